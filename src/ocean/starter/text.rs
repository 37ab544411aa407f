//! Starter scenarios as TOML.

use super::area::rounding_step;
use super::trip::{DEADLINE, Trip};
use crate::Moment;
use crate::ocean::charting::Region;
use crate::ocean::grid::{Extent, Position};
use crate::ocean::selection::Selection;
use std::fmt;

/// In m/s: a glider's.
const VERTICAL_SPEED: f64 = 0.2;
/// Rates are set against the length of the trip, so that short and long ones leak alike: learning, the background,
/// the signature and the budget.
const PER_TRIP: [f64; 4] = [8.0, 0.8, 0.1, 8.0];
/// High enough that not knowing the current is most of what leaks.
const MANOEUVRE_GAIN: f64 = 12.0;
/// In m/s, for a sea that hardly moves.
const LEAST_INFORMATIVE_SPEED: f64 = 0.01;

pub(super) struct Starter {
    pub paths: Vec<String>,
    pub selection: Selection,
    pub region: Region,
    /// In hours since 1970.
    pub departure: Option<f64>,
    pub trip: Trip,
    /// Of the vehicle, in m/s.
    pub speed: f64,
}

impl fmt::Display for Starter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { region: Region { area, depths }, selection, trip, speed, .. } = self;
        let (top, bottom) = (depths.map(|depths| depths[0]), depths.map(|depths| depths[1]));
        let [min, start, target] = [area.min, trip.ends[0], trip.ends[1]].map(|x| position(*area, x, top));
        writeln!(
            f,
            "# A starter scenario. The current is the file's; the trip, the vehicle and the sensors are made up."
        )?;
        writeln!(
            f,
            "# Positions are [longitude, latitude]. Speeds are m/s, lengths km, times hours and rates per hour."
        )?;
        if depths.is_some() {
            writeln!(
                f,
                "# A third coordinate is metres down. For a quicker plan at one depth, delete it from `min`, `max`,"
            )?;
            writeln!(f, "# `start` and the target, delete `vertical_speed`, and give the [[flow]] a `depth`.")?;
        }
        writeln!(
            f,
            "\n[domain]\ncoordinates = \"geographic\"\nmin = {min}\nmax = {}",
            position(*area, area.max, bottom)
        )?;
        writeln!(f, "\n[vehicle]\nspeed = {speed:?}  # through the water; faster than the current in this domain")?;
        if depths.is_some() {
            writeln!(f, "vertical_speed = {VERTICAL_SPEED:?}  # up or down")?;
        }
        writeln!(f, "start = {start}")?;
        if let Some(departure) = self.departure {
            writeln!(f, "departure = {}  # the forecast's first time", Moment::Date(departure))?;
        }
        writeln!(f, "\n[target]\ncenter = {target}")?;
        writeln!(f, "deadline = \"{DEADLINE}x\"  # a time, a date-time, or a multiple of the fastest transit")?;

        let [u, v] = [&selection.u, &selection.v].map(|name| quoted(name.as_deref().unwrap_or_default()));
        writeln!(f, "\n[[flow]]\nkind = \"netcdf\"\npath = {}\nu = {u}\nv = {v}", listed(&self.paths))?;
        if let Some(depth) = selection.depth {
            writeln!(f, "# depth = {depth:?}  # metres down; the default: the shallowest")?;
        }
        if self.departure.is_some() {
            let comment = if selection.holds_last { "" } else { "# " };
            writeln!(f, "{comment}beyond = \"hold\"  # keeps the last snapshot once the forecast has ended")?;
        }
        f.write_str(if selection.missing_is_still {
            "missing = \"still\"  # gaps in a radar's coverage are not land, so add any coast as an [[obstacle]]\n"
        } else {
            "missing = \"land\"  # or \"still\", if nodes without data are water\n"
        })?;

        let hours = trip.length / (3.6 * speed);
        let [rate, background, signature, budget] = PER_TRIP.map(|per_trip| two_figures(per_trip / hours));
        writeln!(f, "\n# How unsure the forecast is, and how fast the vehicle learns the real current.\n[learning]")?;
        writeln!(
            f,
            "variance = 1.0\nrate = {rate}\nfull_information_speed = {}",
            two_figures(trip.informative_speed.max(LEAST_INFORMATIVE_SPEED))
        )?;
        writeln!(f, "\n[detection]\nbackground = {background}  # detections with no vehicle")?;
        writeln!(
            f,
            "signature = {signature}  # what the vehicle adds everywhere\nmanoeuvre_gain = {MANOEUVRE_GAIN:?}"
        )?;
        writeln!(f, "budget = {budget}  # what a sensor adds at its centre")?;
        writeln!(f, "\n# A line of sites across the way. Each is half as keen at its `range` as close by.")?;
        for (number, site) in (1..).zip(&trip.sites) {
            let (gap, center) = (if number > 1 { "\n" } else { "" }, position(*area, *site, None));
            writeln!(f, "{gap}[[site]]\nname = \"picket-{number}\"\ncenter = {center}")?;
            writeln!(f, "amplitude = 1.0\nrange = {}\nsigma = 4.0", two_figures(trip.range))?;
        }
        Ok(())
    }
}

pub(super) fn overview(paths: &[String], area: Extent) -> String {
    let [min, max, start, target] = [0.0, 1.0, 0.4, 0.6].map(|share| position(area, area.at([share; 2]), None));
    format!(
        "[domain]\ncoordinates = \"geographic\"\nmin = {min}\nmax = {max}\n\n[vehicle]\nspeed = 1.0\nstart = {start}\n\n\
         [target]\ncenter = {target}\n\n[[flow]]\nkind = \"netcdf\"\npath = {}\n",
        listed(paths)
    )
}

fn position(area: Extent, [lon, lat]: Position, depth: Option<f64>) -> String {
    let decimals = (-rounding_step(area).log10().round()).max(0.0) as usize + 1;
    format!("[{lon:.decimals$}, {lat:.decimals$}{}]", depth.map_or(String::new(), |depth| format!(", {depth:?}")))
}

fn two_figures(value: f64) -> String {
    format!("{:?}", format!("{value:.1e}").parse().unwrap_or(value))
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn listed(paths: &[String]) -> String {
    match paths {
        [only] => quoted(only),
        _ => format!("[\n{}]", paths.iter().map(|path| format!("    {},\n", quoted(path))).collect::<String>()),
    }
}
