//! One flat view of the domain: where it lies on the page, and what lies behind each point of it.

use super::passage::Passage;
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp};
use crate::output::figure::axis::{Axis, ROOM_BELOW, Scale, draw_axes};
use crate::output::figure::drawing::{Anchor, Drawing, Frame, Xy};
use crate::output::wording::{as_given, rough};
use rayon::prelude::*;

const NAMES: [&str; 3] = ["x", "y", "z"];
const LONGEST_SIDE: f64 = 620.0;
/// A shorter side than this is drawn at `STRETCHED_SIDE`, and the caption says so.
const SHORTEST_SIDE: f64 = 130.0;
const STRETCHED_SIDE: f64 = 260.0;
const CAPTION_HEIGHT: f64 = 18.0;
/// Samples along each line of sight, in three dimensions.
const DEPTH_SAMPLES: u32 = 17;

pub(super) struct View<'a> {
    pub problem: &'a Problem,
    passage: &'a Passage,
    pub frame: Frame,
    /// The coordinates that run across and up the page.
    pub shown: [usize; 2],
    axes: [Axis; 2],
    caption: String,
}

impl<'a> View<'a> {
    /// The plan, and for a box the side view below it, from `top` down. A sea is too shallow to be seen from the side.
    pub fn all(problem: &'a Problem, passage: &'a Passage, mut top: f64) -> Vec<Self> {
        let ups = 1..if problem.domain.has_depth() { 2 } else { problem.domain.dimensions };
        let mut views: Vec<Self> = ups.map(|up| Self::new(problem, passage, [0, up])).collect();
        let left = views.iter().map(|view| view.axes[1].room_beside()).fold(0.0, f64::max);
        for view in &mut views {
            top += if view.caption.is_empty() { 0.0 } else { CAPTION_HEIGHT };
            view.frame = Frame { left, top, ..view.frame };
            top = view.frame.bottom() + ROOM_BELOW + 8.0;
        }
        views
    }

    fn new(problem: &'a Problem, passage: &'a Passage, shown: [usize; 2]) -> Self {
        let domain = &problem.domain;
        let longest = domain.sides().into_iter().fold(0.0, f64::max);
        let true_sides = shown.map(|k| LONGEST_SIDE * domain.sides()[k] / longest);
        let sides = true_sides.map(|side| if side < SHORTEST_SIDE { STRETCHED_SIDE } else { side.round() });
        let axes = [0, 1].map(|side| {
            let k = shown[side];
            let (title, scale) = match (domain.is_geographic(), k) {
                (true, 0) => ("longitude", Scale::Longitude),
                (true, _) => ("latitude", Scale::Latitude),
                (false, _) => (NAMES[k], Scale::Linear),
            };
            // Degrees make long labels, which need more room side by side.
            let crowding = if scale == Scale::Longitude { 1.25 } else { 1.0 };
            Axis::new(title, [domain.min[k], domain.max[k]], scale, sides[side] / crowding)
        });
        let frame = Frame { left: 0.0, top: 0.0, width: sides[0], height: sides[1] };
        let mut view = Self { problem, passage, frame, shown, axes, caption: String::new() };
        view.caption = view.describe((sides[1] / true_sides[1]) / (sides[0] / true_sides[0]));
        view
    }

    /// What a reader must know of a view whose height is drawn `stretch` times too long for its width.
    fn describe(&self, stretch: f64) -> String {
        let mut notes = Vec::new();
        if let Some(hidden) = self.hidden() {
            let (kind, name) = (if hidden == 2 { "Plan" } else { "Side" }, NAMES[hidden]);
            let plane = as_given(self.event([0.5; 2]).0[hidden]);
            notes.push(format!("{kind}: greatest rates over {name}, current at {name} = {plane}"));
        }
        if self.passage.has_route() && self.shown == [0, 1] {
            notes.push(match (self.problem.moves(), self.problem.domain.has_depth()) {
                (true, true) => "Each place at the time and depth of the route nearby".into(),
                (true, false) => "Each place at the time when the route passes it".into(),
                (false, _) => "Each place at the depth of the route nearby".into(),
            });
        }
        if stretch > 1.02 {
            notes.push(format!("height stretched ×{}", rough(stretch)));
        } else if stretch < 0.98 {
            notes.push(format!("width stretched ×{}", rough(1.0 / stretch)));
        }
        notes.join("; ")
    }

    /// The coordinate along the line of sight, in a box.
    fn hidden(&self) -> Option<usize> {
        (self.problem.domain.dimensions == 3 && !self.problem.domain.has_depth()).then(|| 3 - self.shown[1])
    }

    /// Where the position `x` falls on the page.
    pub fn place(&self, x: Point) -> Xy {
        self.frame.at([0, 1].map(|side| self.axes[side].share(x[self.shown[side]])))
    }

    /// As [`place`](Self::place), for the nearest position in the domain.
    pub fn place_inside(&self, x: &[f64]) -> Xy {
        self.place(self.problem.domain.clamp(std::array::from_fn(|k| x.get(k).copied().unwrap_or(0.0))))
    }

    /// The position and the time that are shown at these shares of the frame. In a box, the position is on the plane
    /// midway from the start to the target.
    pub fn event(&self, shares: Xy) -> (Point, f64) {
        let Problem { domain, start, target, .. } = self.problem;
        let mut x = lerp(*start, target.center, 0.5);
        for (k, share) in self.shown.into_iter().zip(shares) {
            x[k] = domain.min[k] + share * (domain.max[k] - domain.min[k]);
        }
        let (t, depth) = self.passage.near(x);
        ([x[0], x[1], if domain.has_depth() { depth } else { x[2] }], t)
    }

    /// The greatest `field` on each line of sight, about `spacing` apart on the page, in rows from the bottom left.
    pub fn sample(&self, spacing: f64, field: &(dyn Fn(Point, f64) -> f64 + Sync)) -> Vec<Vec<f64>> {
        let domain = &self.problem.domain;
        let greatest = |(mut x, t): (Point, f64)| {
            let Some(k) = self.hidden() else { return field(x, t) };
            let depths = (0..DEPTH_SAMPLES).map(|step| f64::from(step) / f64::from(DEPTH_SAMPLES - 1));
            depths.fold(0.0, |most: f64, share| {
                x[k] = lerp(domain.min, domain.max, share)[k];
                most.max(field(x, t))
            })
        };
        let [across, up] = [self.frame.width, self.frame.height].map(|side| (side / spacing).ceil() as u32);
        let at = |i: u32, j: u32| self.event([f64::from(i) / f64::from(across), f64::from(j) / f64::from(up)]);
        (0..=up).into_par_iter().map(|j| (0..=across).map(|i| greatest(at(i, j))).collect()).collect()
    }

    pub fn draw_axes(&self, drawing: &mut Drawing) {
        draw_axes(drawing, &self.frame, &self.axes[0], &self.axes[1]);
        drawing.text([self.frame.left, self.frame.top - 13.0], &self.caption, 11.5, Anchor::Start);
    }
}
