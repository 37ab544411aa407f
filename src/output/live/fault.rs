//! An error on the live page, and what to show it beside.

use super::edit::{Control, Edit};
use crate::Error;
use crate::output::page::places::Thing;
use serde::Serialize;
use serde_json::Value;

#[derive(Serialize)]
pub(super) struct Fault {
    pub message: String,
    cause: Option<Cause>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Cause {
    Marker { thing: Thing, index: usize },
    Field { control: Control },
}

impl Fault {
    /// `error`, which came of the scenario `tables` that `latest` had just changed.
    pub fn new(error: &Error, tables: &Value, latest: Option<&Edit>) -> Self {
        let message = error.to_string();
        let named = |[table, key]: [&str; 2]| message.find(&format!("{table}.{key}"));
        let ends = [(Thing::Start, ["vehicle", "start"]), (Thing::Target, ["target", "center"])];
        let keys = (ends.into_iter().map(|(thing, key)| (named(key), Cause::Marker { thing, index: 0 })))
            .chain(Control::ALL.map(|control| (named(control.key()), Cause::Field { control })));
        let first_named = keys.filter(|(at, _)| at.is_some()).min_by_key(|(at, _)| *at).map(|(_, cause)| cause);
        let cause = match error {
            Error::DeadlineTooTight { .. } => Some(Cause::Field { control: Control::Deadline }),
            Error::Input(_) if first_named.is_some() => first_named,
            _ => latest.and_then(|edit| subject(edit, tables)).or(first_named),
        };
        Self { message, cause }
    }
}

fn subject(edit: &Edit, tables: &Value) -> Option<Cause> {
    match *edit {
        Edit::Move { thing, index, .. } => Some(Cause::Marker { thing, index }),
        Edit::Add { thing, .. } => {
            let entries = tables[if thing == Thing::Site { "site" } else { "obstacle" }].as_array()?;
            Some(Cause::Marker { thing, index: entries.len().checked_sub(1)? })
        }
        Edit::Remove { .. } => None,
        Edit::Set { control, .. } => Some(Cause::Field { control }),
    }
}
