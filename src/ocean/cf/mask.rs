//! The variables that tell land from water, for files whose current does not.

use super::coordinates::Coordinates;
use super::depth::is_vertical_name;
use super::horizontal::Horizontal;
use crate::Result;
use crate::ocean::dataset::{Dataset, Dimension, Plane, Variable, Window};
use crate::ocean::grid::distance;
use crate::ocean::selection::Selection;
use crate::ocean::wording::{listing, mentions, words};

/// The names of masks that are 0 on land, and of those that are 1, in lower case and without underscores.
const ZERO_ON_LAND: &[&str] = &[
    "maskrho",
    "wetdrymaskrho",
    "tmask",
    "tmaskutil",
    "maskc",
    "maskinc",
    "wet",
    "wetcells",
    "wetnodes",
    "seamask",
    "oceanmask",
    "watermask",
    "wetmask",
];
const ONE_ON_LAND: &[&str] = &["dryflagnode", "dryflagelement", "wetdrynode", "wetdryelem", "landmask"];
/// The names of masks that come either way round.
const EITHER_WAY: &[&str] =
    &["mask", "lsm", "lsmask", "landseamask", "sealandmask", "maskt", "maskh", "mask2d", "mask3d", "maskland", "land"];
/// The words of a name that put a mask on the faces or the corners of cells.
const OFF_CENTRE: &[&str] =
    &["u", "v", "psi", "w", "s", "umask", "vmask", "fmask", "maskw", "masks", "maskinw", "maskins"];
const WATER: &[&str] = &["water", "sea", "ocean", "wet"];
/// Where more than this share of the nodes have a current they are water, and where fewer than the second, land.
const MOSTLY: f64 = 0.5;
const HARDLY: f64 = 0.1;

#[derive(Clone)]
pub(crate) struct Mask {
    pub variable: Variable,
    /// Its value on land, by each thing that says so: its labels, its name and its standard name, in that order.
    clues: Vec<f64>,
    /// Whether the scenario names it, or gives its value on land.
    is_asked: bool,
    is_told: bool,
}

/// Whether a mask's `value` is the one that it has on `land`. Packing leaves values only near whole numbers.
pub(crate) fn is_land(value: f64, land: f64) -> bool {
    if land == 0.0 { value.is_nan() || value.abs() < 0.5 } else { (value - land).abs() <= 0.5 }
}

pub(crate) fn is_mask(variable: &Variable) -> bool {
    let is_off_centre = mentions(&variable.name, OFF_CENTRE);
    variable.holds_numbers() && !is_off_centre && (!clues(variable).is_empty() || is_among(variable, EITHER_WAY))
}

impl Mask {
    /// The masks over the nodes of a current that also has the dimensions of its times and its levels.
    pub fn find(
        file: &Dataset,
        horizontal: &Horizontal,
        [time, level]: [Option<&Dimension>; 2],
        asked: &Selection,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        let plane = &horizontal.plane;
        let candidates: Vec<&Variable> = match asked.mask.as_deref().map(|name| (name, file.variable(name))) {
            None => file.variables.iter().filter(|variable| is_mask(variable)).collect(),
            Some((_, Some(variable))) => vec![variable],
            Some((name, None)) if name.eq_ignore_ascii_case("none") => return Ok(Vec::new()),
            Some((_, None)) => Vec::new(),
        };
        let mut found: Vec<Variable> =
            candidates.iter().copied().filter(|own| plane.is_spanned_by(own)).cloned().collect();
        if found.is_empty() && !plane.is_line() {
            for candidate in candidates {
                found.extend(moved_onto(file, candidate, horizontal, warnings)?);
            }
        }
        if found.is_empty() && (asked.mask.is_some() || asked.mask_land.is_some()) {
            let fields = file.variables.iter().filter(|own| plane.is_spanned_by(own)).map(|own| own.label.clone());
            return Err(file.error(format!(
                "there is no mask {}on the current's grid. Set `mask` to \"none\", or to one of: {}",
                asked.mask.as_ref().map_or(String::new(), |name| format!("`{name}` ")),
                listing(&fields.collect::<Vec<_>>())
            )));
        }
        let mask = |mut variable: Variable| {
            // A mask from a model's mesh file has its own names for the same levels.
            for own in
                variable.dimensions.clone().iter().filter(|own| !plane.has(own) && ![time, level].contains(&Some(own)))
            {
                let is_time = mentions(&own.name, &["t", "time"]) && !is_vertical_name(&own.name);
                if let Some(same) = if is_time { time } else { level }.filter(|same| same.length == own.length) {
                    variable.identify(own, same);
                }
            }
            let clues = asked.mask_land.map_or_else(|| clues(&variable), |land| vec![land]);
            Self { variable, clues, is_asked: asked.mask.is_some(), is_told: asked.mask_land.is_some() }
        };
        Ok(found.into_iter().map(mask).collect())
    }

    /// Its value on land, or `None` if it cannot be used. `nodes` gives its value at each, and whether the current
    /// there is anything but missing or exactly zero.
    pub fn settle(
        &self,
        file: &Dataset,
        nodes: impl Iterator<Item = (f64, bool)>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<f64>> {
        let (name, stated) = (&self.variable.label, self.clues.first().copied());
        let is_unanimous = stated.is_some() && self.clues.iter().all(|clue| Some(*clue) == stated);
        if self.is_told || stated.is_some_and(|land| land != 0.0 && land != 1.0) {
            return Ok(stated);
        }
        let mut counts = [[0.0; 2]; 2];
        nodes.for_each(|(value, flows)| counts[usize::from(!is_land(value, 0.0))][usize::from(flows)] += 1.0);
        // NaN for a value that no node has.
        let flowing = counts.map(|[still, flowing]: [f64; 2]| flowing / (still + flowing));
        let is_land_value = |land: usize| {
            flowing[1 - land] > MOSTLY && (flowing[land] < HARDLY || flowing[land].is_nan() && !is_unanimous)
        };
        let seen = [0, 1].into_iter().find(|land| is_land_value(*land)).map(|land| land as f64);
        let fix = "Set `mask_land` to its value on land, or `mask = \"none\"`";
        let doubt = match (seen, stated) {
            (Some(seen), Some(stated)) if is_unanimous && seen != stated => {
                format!("`{name}` is labelled as {stated} on land, but is taken as {seen}, where there is no current")
            }
            (Some(_), _) => return Ok(seen),
            (None, Some(_)) if is_unanimous => return Ok(stated),
            (None, Some(stated)) => format!("the labels of `{name}` disagree, and it is taken to be {stated} on land"),
            (None, None) if self.is_asked => {
                return Err(file.error(format!("`{name}` does not say which of its values is land. {fix}")));
            }
            (None, None) if flowing.iter().any(|share| share.is_nan()) => return Ok(None),
            (None, None) => format!("`{name}` does not say which of its values is land, so it is not used"),
        };
        warnings.push(file.remark(format!("{doubt}. {fix}")));
        Ok(seen.or(stated))
    }
}

/// A mask with horizontal dimensions of its own, if they are the current's under other names.
fn moved_onto(
    file: &Dataset,
    mask: &Variable,
    horizontal: &Horizontal,
    warnings: &mut Vec<String>,
) -> Result<Option<Variable>> {
    let (plane, grid) = (&horizontal.plane, &horizontal.grid);
    let coordinates = Coordinates::find(file, mask, &mask.varying()).ok().flatten();
    let last_two = mask.varying().last_chunk().map(|[y, x]| Plane::new(y, x));
    let Some(own) = coordinates.as_ref().map(|own| own.plane.clone()).or(last_two) else { return Ok(None) };
    let mut fits = (own.y.length, own.x.length) == (plane.y.length, plane.x.length);
    if let (true, Some(coordinates)) = (fits, coordinates) {
        let whole = grid.whole();
        let (j, i) = (whole.rows.len() / 4, whole.columns.len() / 4);
        let node = Window { rows: vec![whole.rows[j]], columns: vec![whole.columns[i]] };
        let apart = distance(coordinates.positions(file, &node)?[[0, 0]], grid.position(j, i));
        fits = apart.is_nan() || apart < grid.spacing() / 3.0;
    }
    if !fits {
        let name = &mask.label;
        warnings
            .push(file.remark(format!("`{name}` is on another grid than the current, so it is not used as a mask")));
        return Ok(None);
    }
    let mut mask = mask.clone();
    mask.identify(&own.x, &plane.x);
    mask.identify(&own.y, &plane.y);
    Ok(Some(mask))
}

fn is_among(variable: &Variable, names: &[&str]) -> bool {
    names.contains(&words(&variable.name).concat().as_str())
}

fn clues(variable: &Variable) -> Vec<f64> {
    let by_name = [ZERO_ON_LAND, ONE_ON_LAND].iter().position(|names| is_among(variable, names));
    let kinds = ["sea_binary_mask", "land_binary_mask"];
    let by_standard_name = kinds.iter().position(|kind| variable.standard_name().starts_with(kind));
    labelled_land(variable)
        .into_iter()
        .chain(by_name.into_iter().chain(by_standard_name).map(|land| land as f64))
        .collect()
}

/// The value that the flags, the options or the description call land, if they call another water.
fn labelled_land(variable: &Variable) -> Option<f64> {
    let attributes = &variable.attributes;
    let flags = attributes.numbers("flag_values").into_iter().zip(attributes.text("flag_meanings").split_whitespace());
    let options = [(0.0, attributes.text("option_0")), (1.0, attributes.text("option_1"))];
    let mut meanings: Vec<(f64, Vec<String>)> =
        flags.chain(options).map(|(value, text)| (value, words(text))).collect();
    if variable.description().to_lowercase().contains("mask") {
        // As in "1 = sea ; 0 = land", or "0 if land, 1 if ocean".
        let text = [variable.long_name(), attributes.text("comment"), attributes.text("description")].join(";");
        for phrase in text.split([',', ';', '(', ')']).map(words) {
            if let [value] = phrase.iter().filter_map(|word| word.parse::<u8>().ok()).collect::<Vec<_>>()[..] {
                meanings.push((value.into(), phrase));
            }
        }
    }
    let means = |meaning: &[String], wanted: &[&str]| meaning.iter().any(|word| wanted.contains(&word.as_str()));
    let is_land = |meaning: &[String]| means(meaning, &["land", "dry"]) && !means(meaning, WATER);
    let has_water = meanings.iter().any(|(_, meaning)| means(meaning, WATER) && !means(meaning, &["land", "ice"]));
    meanings.iter().find(|(_, meaning)| has_water && is_land(meaning)).map(|(value, _)| *value)
}

/// Whether the file holds radar observations, whose gaps are mostly water that was not seen.
pub(crate) fn has_gaps_at_sea(file: &Dataset) -> bool {
    let descriptions = ["title", "source", "instrument"].map(|name| file.attributes.text(name));
    let names = file.variables.iter().map(|variable| variable.name.as_str());
    let tells = ["radar", "hfr", "codar", "seasonde", "radials", "gdop", "hdop", "dopx"];
    descriptions.into_iter().chain(names).any(|text| mentions(text, &tells))
}
