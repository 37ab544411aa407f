//! What names and attributes say of land.

use crate::ocean::dataset::{Dataset, Variable};
use crate::ocean::wording::{mentions, words};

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

pub(crate) fn is_mask(variable: &Variable) -> bool {
    let is_off_centre = mentions(&variable.name, OFF_CENTRE);
    variable.holds_numbers() && !is_off_centre && (!clues(variable).is_empty() || is_among(variable, EITHER_WAY))
}

fn is_among(variable: &Variable, names: &[&str]) -> bool {
    names.contains(&words(&variable.name).concat().as_str())
}

/// Whether anything but a name such as `land_mask`, which writers use both ways round, gives its value on land.
pub(super) fn is_firm(variable: &Variable) -> bool {
    clues(variable).len() > usize::from(is_among(variable, &["landmask", "seamask", "oceanmask", "watermask"]))
}

/// Its value on land, by each thing that says so: its labels, its name and its standard name, in that order.
pub(super) fn clues(variable: &Variable) -> Vec<f64> {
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
        let texts = [variable.long_name(), attributes.text("comment"), attributes.text("description")];
        meanings.extend(texts.into_iter().flat_map(described));
    }
    let means = |meaning: &[String], wanted: &[&str]| meaning.iter().any(|word| wanted.contains(&word.as_str()));
    let is_land = |meaning: &[String]| means(meaning, &["land", "dry"]) && !means(meaning, WATER);
    let has_water = meanings.iter().any(|(_, meaning)| means(meaning, WATER) && !means(meaning, &["land", "ice"]));
    meanings.iter().find(|(_, meaning)| has_water && is_land(meaning)).map(|(value, _)| *value)
}

/// Each value and its meaning, from a text such as "land-sea mask: 1 = sea ; 0 = land" or "land is 0, water 1".
fn described(text: &str) -> Vec<(f64, Vec<String>)> {
    let mut terms = words(text);
    terms.retain(|word| ["0", "1", "land", "dry"].contains(&word.as_str()) || WATER.contains(&word.as_str()));
    let value = |term: &String| term.parse::<f64>().ok();
    let is_value_last = terms.last().and_then(value).is_some();
    let pair = |pair: &[String]| {
        let (number, word) = if is_value_last { (&pair[1], &pair[0]) } else { (&pair[0], &pair[1]) };
        Some((value(number)?, vec![word.clone()]))
    };
    terms.windows(2).filter_map(pair).collect()
}

/// Whether the file holds radar observations, whose gaps are mostly water that was not seen.
pub(crate) fn has_gaps_at_sea(file: &Dataset) -> bool {
    let descriptions = ["title", "source", "instrument"].map(|name| file.attributes.text(name));
    let names = file.variables.iter().map(|variable| variable.name.as_str());
    let tells = ["radar", "hfr", "codar", "seasonde", "radials", "gdop", "hdop", "dopx"];
    descriptions.into_iter().chain(names).any(|text| mentions(text, &tells))
}
