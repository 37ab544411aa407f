//! Reading a result's fields back from JSON.

use serde::de::{Deserialize, Deserializer, Error};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

/// The version of the JSON layout that this release writes.
pub(crate) const FORMAT: u32 = 1;

/// A version, or a stage's name. Serde would try to borrow a field that is spelt `&'static str` from its input.
pub(crate) type Name = &'static str;

pub(crate) fn format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        known @ ..=FORMAT => Ok(known),
        newer => Err(Error::custom(format!("the result has format {newer}, which needs a later release of Quietwake"))),
    }
}

pub(crate) fn name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Name, D::Error> {
    intern(String::deserialize(deserializer)?)
}

pub(crate) fn by_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<Name, f64>, D::Error> {
    let entries = BTreeMap::<String, f64>::deserialize(deserializer)?;
    entries.into_iter().map(|(name, value)| Ok((intern(name)?, value))).collect()
}

/// JSON has no infinity, and holds null in its place.
pub(crate) fn null_as_infinite<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::INFINITY))
}

/// Each distinct name is kept until the program ends, so their number and length are limited.
fn intern<E: Error>(name: String) -> Result<Name, E> {
    const MOST_NAMES: usize = 4096;
    const MOST_BYTES: usize = 256;
    static NAMES: Mutex<BTreeSet<Name>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = names.get(name.as_str()) {
        return Ok(known);
    }
    if names.len() == MOST_NAMES || name.len() > MOST_BYTES {
        return Err(E::custom("the result names a version or a stage that no release has written"));
    }
    let name = name.leak();
    names.insert(name);
    Ok(name)
}
