//! Maps: routes over the water, its walls and the defender's sites.

mod places;
mod view;
mod water;

use super::axis::ROOM_BELOW;
use super::drawing::{Anchor, Drawing, Stroke, TITLE_SIZE, WHITE, Xy, series_color};
use super::font;
use super::legend::{Legend, Symbol};
use crate::model::problem::Problem;
use crate::{Allocation, Result, Route, Scenario};
use std::path::Path;
use view::View;

const ROOM_ABOVE: f64 = 40.0;

/// A map of a scenario with routes on it. In three dimensions it has a plan and a side view.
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
    tracks: Vec<Track<'a>>,
}

#[derive(Clone)]
struct Track<'a> {
    label: String,
    route: &'a Route,
    width: f64,
}

impl<'a> Map<'a> {
    /// The current, the information rate, the leakage rate against an equal mixture, walls and sites.
    pub fn new(title: &str, scenario: &'a Scenario) -> Self {
        Self::of(title, &scenario.problem, None)
    }

    pub(crate) fn of(title: &str, problem: &'a Problem, allocation: Option<Allocation>) -> Self {
        Self { title: title.into(), problem, allocation, tracks: Vec::new() }
    }

    /// Adds a route through the same scenario.
    pub fn route(mut self, label: &str, route: &'a Route) -> Self {
        self.tracks.push(Track { label: label.into(), route, width: 2.4 });
        self
    }

    /// Adds a route whose line is as heavy as it is probable.
    pub(crate) fn probable_route(mut self, label: &str, route: &'a Route, probability: f64) -> Self {
        self.tracks.push(Track { label: label.into(), route, width: 1.2 + 6.0 * probability });
        self
    }

    /// Writes the map, whole or not at all, to a file whose name ends in `.png` or `.svg`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.drawing()?.save(path.as_ref())
    }

    pub(crate) fn drawing(&self) -> Result<Drawing> {
        let allocation = Allocation::resolve(self.allocation.as_ref(), &self.problem.sites)?;
        let views = View::all(self.problem, ROOM_ABOVE);
        let (mut drawing, mut legend) = (Drawing::default(), Legend::default());
        let entries = self.tracks.iter().enumerate();
        legend
            .add_many(entries.map(|(index, track)| (Symbol::Line(track.stroke(index)), track.label.clone())), "routes");
        legend.add(Symbol::Start, "start");
        legend.add(Symbol::Target, "target");

        water::draw_shading(&views, &mut drawing, &mut legend);
        water::draw_current(&views, &mut drawing, &mut legend);
        views.iter().for_each(|view| places::draw_walls(view, &mut drawing, &mut legend));
        water::draw_leakage(&views, &allocation, &mut drawing, &mut legend);
        for view in &views {
            view.draw_axes(&mut drawing);
            let place = |track: &Track| track.route.x.iter().map(|x| view.place_inside(x)).collect();
            let lines: Vec<Vec<Xy>> = self.tracks.iter().map(place).collect();
            places::draw_sites(view, &lines, &mut drawing);
            self.draw_tracks(lines, &mut drawing);
            places::draw_ends(view, &mut drawing);
        }
        places::list_sites(self.problem, &allocation, &mut legend);

        let (first, last) = (views[0].frame, views[views.len() - 1].frame);
        drawing.text([first.left, ROOM_ABOVE / 2.0], &self.title, TITLE_SIZE, Anchor::Start);
        let [right, bottom] = legend.draw(&mut drawing, [first.right() + 24.0, first.top]);
        let title_end = first.left + font::width(&self.title, TITLE_SIZE) + 16.0;
        drawing.size = [right.max(title_end), bottom.max(last.bottom() + ROOM_BELOW)];
        Ok(drawing)
    }

    fn draw_tracks(&self, lines: Vec<Vec<Xy>>, drawing: &mut Drawing) {
        // A white casing sets the routes off from the arrows and contours.
        for (track, line) in self.tracks.iter().zip(&lines) {
            drawing.line(line.clone(), Stroke::solid(WHITE, track.width + 1.6));
        }
        for (index, (track, line)) in self.tracks.iter().zip(lines).enumerate() {
            drawing.line(line, track.stroke(index));
        }
    }
}

impl Track<'_> {
    fn stroke(&self, index: usize) -> Stroke {
        Stroke::solid(series_color(index), self.width)
    }
}
