//! Plane scenarios that the tests build, and a second flight of any route through one, sharing no code with the solver.

use quietwake::{Route, Scenario};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::fmt::Write;

pub type Place = [f64; 2];

const BACKGROUND: f64 = 0.15;
const GAIN: f64 = 3.0;
const FULL_INFORMATION_SPEED: f64 = 0.75;

/// The vehicle's speed is 1.
#[derive(Clone, Debug)]
pub struct World {
    pub min: Place,
    pub max: Place,
    pub start: Place,
    pub target: Place,
    pub radius: f64,
    pub stream: Place,
    /// Each one's centre, radius and peak speed.
    pub vortices: Vec<(Place, f64, f64)>,
    pub variance: f64,
    pub rate: f64,
    pub signature: f64,
    /// Each one's centre and width.
    pub sites: Vec<(Place, f64)>,
    pub disks: Vec<(Place, f64)>,
    pub polygons: Vec<Vec<Place>>,
}

pub fn distance(a: Place, b: Place) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn rectangle([left, bottom]: Place, [right, top]: Place) -> Vec<Place> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

impl World {
    /// Still, empty water.
    pub fn calm(start: Place, target: Place) -> Self {
        Self {
            min: [-4.0; 2],
            max: [4.0; 2],
            start,
            target,
            radius: 0.0,
            stream: [0.0; 2],
            vortices: Vec::new(),
            variance: 1.0,
            rate: 6.0,
            signature: 0.08,
            sites: Vec::new(),
            disks: Vec::new(),
            polygons: Vec::new(),
        }
    }

    pub fn detour() -> Self {
        let target = [-2.6, -2.2];
        Self { vortices: vec![([1.5, -0.4], 1.25, 0.75)], sites: vec![(target, 0.9)], ..Self::calm([2.8, 2.4], target) }
    }

    /// Two vortices, a stream, up to three sites, a disk and a thin wall.
    pub fn random(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut between = |low: f64, high: f64| random.random_range(low..high);
        let mut world = Self::calm([between(3.0, 3.8), between(-3.5, 3.5)], [between(-3.8, -3.0), between(-3.5, 3.5)]);
        (world.variance, world.rate, world.signature) = (between(0.3, 2.0), between(0.5, 10.0), between(0.02, 0.15));
        (world.radius, world.stream) = (between(-0.3, 0.3).max(0.0), [between(-0.1, 0.1), between(-0.1, 0.1)]);
        for side in [-1.5, 1.5] {
            world.vortices.push((
                [side + between(-0.5, 0.5), between(-2.0, 2.0)],
                between(0.8, 1.5),
                between(0.3, 0.8),
            ));
        }
        world.sites = (0..=seed % 3).map(|_| ([between(-3.5, 2.0), between(-2.5, 2.5)], between(0.6, 1.2))).collect();
        world.disks.push(([between(-2.0, -0.7), between(-2.0, 2.0)], between(0.2, 0.6)));
        let foot = [between(0.5, 2.5), between(-2.5, 1.0)];
        world.polygons.push(rectangle(foot, [foot[0] + 0.003, foot[1] + between(0.5, 2.0)]));
        world
    }

    pub fn scenario(&self) -> Scenario {
        let Self { min, max, start, target, radius, stream, variance, rate, signature, .. } = self;
        let mut text = format!(
            "domain = {{ min = {min:?}, max = {max:?} }}
             vehicle = {{ speed = 1, start = {start:?} }}
             target = {{ center = {target:?}, radius = {radius:?} }}
             learning = {{ variance = {variance:?}, rate = {rate:?}, full_information_speed = {FULL_INFORMATION_SPEED} }}
             detection = {{ background = {BACKGROUND}, signature = {signature:?}, manoeuvre_gain = {GAIN}, budget = 1 }}
             [[flow]]\nkind = 'linear'\nvelocity = {stream:?}\n"
        );
        for (center, radius, peak) in &self.vortices {
            writeln!(
                text,
                "[[flow]]\nkind = 'vortex'\ncenter = {center:?}\nradius = {radius:?}\npeak_speed = {peak:?}"
            )
            .unwrap();
        }
        for (number, (center, width)) in self.sites.iter().enumerate() {
            writeln!(text, "[[site]]\nname = 's{number}'\ncenter = {center:?}\namplitude = 1\nwidth = {width:?}")
                .unwrap();
        }
        for (center, radius) in &self.disks {
            writeln!(text, "[[obstacle]]\nkind = 'disk'\ncenter = {center:?}\nradius = {radius:?}").unwrap();
        }
        for vertices in &self.polygons {
            writeln!(text, "[[obstacle]]\nkind = 'polygon'\nvertices = {vertices:?}").unwrap();
        }
        Scenario::from_toml(&text).unwrap()
    }

    fn current(&self, x: Place) -> Place {
        self.vortices.iter().fold(self.stream, |sum, &(center, radius, peak)| {
            let (speed, bearing) =
                (peak * (1.0 - distance(x, center) / radius).max(0.0), (x[1] - center[1]).atan2(x[0] - center[0]));
            [sum[0] - speed * bearing.sin(), sum[1] + speed * bearing.cos()]
        })
    }

    fn crosses_a_wall(&self, a: Place, b: Place) -> bool {
        let side = |p: Place, q: Place, x: Place| (q[0] - p[0]) * (x[1] - p[1]) - (q[1] - p[1]) * (x[0] - p[0]);
        let mut edges = self.polygons.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        edges.any(|(&p, &q)| side(p, q, a) * side(p, q, b) < 0.0 && side(a, b, p) * side(a, b, q) <= 0.0)
    }

    /// Asserts that `route` can be flown from the start to the target, and returns its leakage against each site.
    #[track_caller]
    pub fn fly(&self, route: &Route) -> Vec<f64> {
        const SAMPLES: usize = 24;
        let points: Vec<Place> = route.x.iter().map(|x| [x[0], x[1]]).collect();
        let tolerance = 1e-6 * distance(self.min, self.max);
        assert!(distance(points[0], self.start) <= tolerance, "it begins at {:?}", points[0]);
        assert!(distance(points[points.len() - 1], self.target) <= self.radius + tolerance, "it misses the target");
        let (mut leakage, mut precision, mut overspeed) = (vec![0.0; self.sites.len()], 1.0 / self.variance, 0.0);
        for (ends, times) in points.windows(2).zip(route.t.windows(2)) {
            assert!(times[1] >= times[0] && !self.crosses_a_wall(ends[0], ends[1]), "the leg {ends:?} is not valid");
            let (interval, mut carried) = ((times[1] - times[0]) / SAMPLES as f64, ends[0]);
            for sample in 0..SAMPLES {
                let x = [0, 1].map(|k| ends[0][k] + (sample as f64 + 0.5) / SAMPLES as f64 * (ends[1][k] - ends[0][k]));
                assert!((0..2).all(|k| self.min[k] <= x[k] && x[k] <= self.max[k]), "{x:?} is outside the domain");
                assert!(self.disks.iter().all(|&(center, radius)| distance(x, center) >= radius), "{x:?} is in a disk");
                let current = self.current(x);
                carried = [0, 1].map(|k| carried[k] + current[k] * interval);
                let gain = self.rate * (distance(current, [0.0; 2]) / FULL_INFORMATION_SPEED).min(1.0) * interval;
                for (leakage, &(center, width)) in leakage.iter_mut().zip(&self.sites) {
                    let sensing = (-distance(x, center).powi(2) / (2.0 * width * width)).exp();
                    let loud = BACKGROUND + self.signature + sensing;
                    let manoeuvre = GAIN * sensing * sensing / loud / (precision + gain / 2.0);
                    *leakage += (loud * (loud / BACKGROUND).ln() - loud + BACKGROUND + manoeuvre) * interval;
                }
                precision += gain;
            }
            overspeed += (distance(carried, ends[1]) - (times[1] - times[0])).max(0.0);
        }
        assert!(overspeed <= 2e-4 * route.t[route.t.len() - 1], "it needs {overspeed} more through the water");
        leakage
    }
}
