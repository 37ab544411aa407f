//! A file's snapshots, and the ones that a date falls between.

use super::calendar::{Calendar, is_datable};
use super::{Blend, blend, listing, span, units, words};
use crate::Result;
use crate::ocean::netcdf::{Dimension, File, Variable};

pub(crate) struct Times<'a> {
    pub dimension: Option<&'a Dimension>,
    /// The dates, or why the file has none.
    dates: std::result::Result<Dates, String>,
}

struct Dates {
    calendar: Calendar,
    instants: Vec<f64>,
    /// Seconds within which a date is taken to be a snapshot's own.
    tolerance: f64,
}

impl<'a> Times<'a> {
    /// The times of `current`, whose dimensions other than the horizontal ones are `spare`.
    pub fn find(file: &'a File, current: &Variable, spare: &[&'a Dimension]) -> Result<Self> {
        let coordinate = |dimension| {
            file.along(dimension).into_iter().filter(|variable| is_time(variable)).min_by_key(|v| is_run_time(v))
        };
        let is_named = |dimension: &Dimension| dimension.name.to_lowercase().contains("time");
        let dimension = (spare.iter().copied())
            .filter(|dimension| coordinate(dimension).is_some() || is_named(dimension))
            .min_by_key(|dimension| (dimension.length == 1, coordinate(dimension).is_none_or(is_run_time)));
        let scalar = || {
            let scalars = file.variables.iter().filter(|v| v.holds_numbers() && v.varying().is_empty());
            scalars.filter(|v| is_time(v) && !is_run_time(v)).find(|v| current.refers_to(v) || v.name == "time")
        };
        let dates = match dimension.map_or_else(scalar, coordinate) {
            Some(variable) => Dates::decode(variable, &file.read_all(variable)?),
            None => Err("the file gives no dates".into()),
        };
        Ok(Self { dimension, dates })
    }

    /// The date of each snapshot, if they are known.
    pub fn dates(&self) -> Vec<String> {
        self.dates.iter().flat_map(|dates| dates.instants.iter().map(|at| dates.calendar.format(*at))).collect()
    }

    /// The snapshots that make up the time `wanted`, by default the first, and that time in full.
    pub fn select(&self, file: &File, wanted: Option<&str>) -> Result<(Blend, Option<String>)> {
        let Some(wanted) = wanted else {
            return Ok((
                vec![(0, 1.0)],
                self.dates.as_ref().ok().map(|dates| dates.calendar.format(dates.instants[0])),
            ));
        };
        let dates = self.dates.as_ref().map_err(|why| {
            file.error(format!("cannot find the time {wanted}: {why}. Leave `time` out to use the first snapshot"))
        })?;
        let Dates { calendar, instants, tolerance } = dates;
        let offer = || match span(instants.iter().copied()).map(|instant| calendar.format(instant)) {
            [first, last] if first == last => {
                format!("Its only snapshot is at {first}: set `time` to that, or omit it")
            }
            [first, last] => {
                format!("Set `time` between {first} and {last}. Its snapshots are at {}", listing(&self.dates()))
            }
        };
        let instant = calendar.parse(wanted).ok_or_else(|| {
            file.error(format!("the time \"{wanted}\" is not a date in the file's calendar. {}", offer()))
        })?;
        let snapshots = blend(instants, instant, *tolerance)
            .ok_or_else(|| file.error(format!("the time {wanted} is outside the file. {}", offer())))?;
        Ok((snapshots, Some(calendar.format(instant))))
    }
}

impl Dates {
    fn decode(variable: &Variable, values: &[f64]) -> std::result::Result<Self, String> {
        let name = &variable.name;
        let calendar = variable.attributes.text("calendar");
        let calendar = Calendar::named(calendar).ok_or(format!("`{name}` has the unknown calendar \"{calendar}\""))?;
        let unreadable = || format!("the units of `{name}`, \"{}\", do not give dates", variable.units());
        let units = variable.units().to_lowercase();
        let (step, epoch) = units.split_once(" since ").ok_or_else(unreadable)?;
        let (step, epoch) = units::seconds(step).zip(calendar.parse(epoch)).ok_or_else(unreadable)?;
        let instants: Vec<f64> = values.iter().map(|value| epoch + value * step).collect();
        if !instants.iter().all(|instant| is_datable(*instant)) {
            return Err(format!("`{name}` has missing or impossible values"));
        }
        let [_, largest] = span(values.iter().map(|value| value.abs()));
        Ok(Self { calendar, instants, tolerance: 1.0 + largest * step * variable.precision() })
    }
}

fn is_time(variable: &Variable) -> bool {
    words(variable.units()).iter().any(|word| word == "since")
        || variable.standard_name() == "time"
        || variable.attributes.text("axis") == "T"
}

/// Whether this is when the model was run, and not the time that it forecasts.
fn is_run_time(variable: &Variable) -> bool {
    variable.standard_name() == "forecast_reference_time"
        || variable.attributes.text("_CoordinateAxisType") == "RunTime"
}
