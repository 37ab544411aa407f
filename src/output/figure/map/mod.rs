//! Maps: routes over the water, its walls and the defender's sites.

mod passage;
mod patrols;
mod places;
mod sets;
mod sites;
mod tracks;
mod view;
mod water;

use super::axis::ROOM_BELOW;
use super::drawing::{Anchor, Drawing, Stroke, TITLE_SIZE, WHITE, Xy, series_color};
use super::font;
use super::format::save;
use super::legend::{Legend, Symbol};
use crate::model::problem::Problem;
use crate::model::walls::Walls;
use crate::output::outcome::{Depicted, NamedRoute, position_at, transit};
use crate::output::wording::{Unit, round_up};
use crate::{Allocation, Result, Route, Scenario, TripTrack, Waypoint};
use passage::Passage;
use std::path::Path;
use view::View;

const ROOM_ABOVE: f64 = 40.0;

/// A map of a scenario with routes on it. A box in three dimensions has a plan and a side view.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// let scenario = quietwake::Scenario::open("two-sites", &[])?;
/// quietwake::output::Map::new("Two sites", &scenario).save(folder.path().join("map.png"))?;
/// # Ok::<(), quietwake::Error>(())
/// ```
#[derive(Clone)]
pub struct Map<'a> {
    title: String,
    problem: &'a Problem,
    /// What the contours of leakage are drawn for; by default an equal mixture.
    allocation: Option<Allocation>,
    routes: Vec<NamedRoute<'a>>,
    /// Flown in true seas, and drawn over the routes, which they mostly keep to.
    tracks: &'a [TripTrack],
    waypoints: &'a [Waypoint],
    shows_ends: bool,
}

impl<'a> Map<'a> {
    /// The current, the information rate, the leakage rate against an equal mixture, walls and sites.
    pub fn new(title: &str, scenario: &'a Scenario) -> Self {
        Self {
            title: title.into(),
            problem: &scenario.problem,
            allocation: None,
            routes: Vec::new(),
            tracks: &[],
            waypoints: &[],
            shows_ends: true,
        }
    }

    pub(crate) fn of(problem: &'a Problem, outcome: &Depicted<'a>) -> Self {
        let Depicted { title, allocation, routes, .. } = outcome;
        Self {
            title: title.clone(),
            problem,
            allocation: allocation.clone(),
            routes: routes.clone(),
            tracks: &[],
            waypoints: &[],
            shows_ends: true,
        }
    }

    pub(crate) fn with_tracks(self, tracks: &'a [TripTrack]) -> Self {
        Self { tracks, ..self }
    }

    pub(crate) fn with_waypoints(self, waypoints: &'a [Waypoint]) -> Self {
        Self { waypoints, ..self }
    }

    /// Leaves out the start and the target.
    pub(crate) fn without_ends(self) -> Self {
        Self { shows_ends: false, ..self }
    }

    /// Adds a route through the same scenario. Where the sea moves, the map shows the current that the route meets.
    pub fn route(mut self, label: &str, route: &'a Route) -> Self {
        self.routes.push(NamedRoute { name: label.into(), route, probability: None });
        self
    }

    /// Writes the map, whole or not at all, to a file whose name ends in `.png` or `.svg`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(&self.drawing()?, path.as_ref())
    }

    pub(crate) fn drawing(&self) -> Result<Drawing> {
        let routes = || self.routes.iter().map(|named| named.route);
        let longest = routes().map(transit).fold(0.0, f64::max);
        let problem = &self.problem.charted(longest)?;
        let allocation = Allocation::resolve(self.allocation.as_ref(), &problem.sites)?;
        let passage = Passage::new(problem, routes());
        let views = View::all(problem, &passage, ROOM_ABOVE);
        let (mut drawing, mut legend) = (Drawing::default(), Legend::default());
        let entries = self.routes.iter().enumerate();
        legend
            .add_many(entries.map(|(index, named)| (Symbol::Line(stroke(index, named)), named.name.clone())), "routes");
        tracks::list(self.tracks, &mut legend);
        let step = (problem.moves() && longest > 0.0).then(|| time_step(problem, longest));
        step.iter().for_each(|step| legend.add(Symbol::Dot, format!("every {}", Unit::time(problem).roughly(*step))));
        self.waypoints.iter().for_each(|_| legend.add(Symbol::Waypoint, "waypoint"));
        if self.shows_ends {
            legend.add(Symbol::Start, "start");
            legend.add(Symbol::Target, "target");
        }

        water::draw_shading(&views, &Walls::new(problem), &mut drawing, &mut legend);
        places::draw_seabed(&views[0], &mut drawing, &mut legend);
        water::draw_current(&views, &mut drawing, &mut legend);
        views.iter().for_each(|view| places::draw_walls(view, &mut drawing, &mut legend));
        water::draw_leakage(&views, &allocation, &mut drawing, &mut legend);
        for view in &views {
            view.draw_axes(&mut drawing);
            let lines: Vec<Vec<Xy>> =
                routes().map(|route| route.x.iter().map(|x| view.place_inside(x)).collect()).collect();
            sets::draw(view, &allocation, &mut drawing);
            patrols::draw(view, longest, &mut drawing, &mut legend);
            sites::draw(view, &allocation.site_weights(problem.sites.len()), &lines, &mut drawing);
            self.draw_routes(lines, &mut drawing);
            tracks::draw(view, self.tracks, &mut drawing);
            step.iter().for_each(|step| routes().for_each(|route| draw_times(view, route, *step, &mut drawing)));
            self.waypoints.iter().for_each(|own| Symbol::Waypoint.draw(&mut drawing, view.place_inside(&own.x)));
            if self.shows_ends {
                places::draw_ends(view, &mut drawing);
            }
        }
        sets::list(&allocation, &mut legend);
        sites::list(problem, &allocation, &mut legend);

        let (first, last) = (views[0].frame, views[views.len() - 1].frame);
        drawing.text([first.left, ROOM_ABOVE / 2.0], &self.title, TITLE_SIZE, Anchor::Start);
        let [right, bottom] = legend.draw(&mut drawing, [first.right() + 24.0, first.top]);
        let title_end = first.left + font::width(&self.title, TITLE_SIZE) + 16.0;
        drawing.size = [right.max(title_end), bottom.max(last.bottom() + ROOM_BELOW)];
        Ok(drawing)
    }

    fn draw_routes(&self, lines: Vec<Vec<Xy>>, drawing: &mut Drawing) {
        let strokes = self.routes.iter().enumerate().map(|(index, named)| stroke(index, named));
        // A white casing sets the routes off from the arrows and contours.
        for (stroke, line) in strokes.clone().zip(&lines) {
            drawing.line(line.clone(), Stroke::solid(WHITE, stroke.width + 1.6));
        }
        strokes.zip(lines).for_each(|(stroke, line)| drawing.line(line, stroke));
    }
}

/// In a mixed strategy, a route's line is as heavy as it is probable.
fn stroke(index: usize, named: &NamedRoute) -> Stroke {
    Stroke::solid(series_color(index), named.probability.map_or(2.4, |probability| 1.2 + 6.0 * probability))
}

/// A round time that cuts `transit` into a dozen pieces or fewer.
fn time_step(problem: &Problem, transit: f64) -> f64 {
    const WATCHES: [f64; 5] = [3.0, 6.0, 12.0, 24.0, 48.0];
    let least = transit / 12.0;
    let watch =
        WATCHES.into_iter().find(|hours| problem.domain.is_geographic() && (least..2.0 * least).contains(hours));
    watch.unwrap_or(round_up(least))
}

fn draw_times(view: &View, route: &Route, step: f64, drawing: &mut Drawing) {
    for t in (1..).map(|count| step * f64::from(count)).take_while(|t| *t < transit(route)) {
        Symbol::Dot.draw(drawing, view.place_inside(&position_at(route, t)));
    }
}
