//! The files in `web/src` and a page's data, as one HTML file.

use crate::output::wording::xml_text;
use serde::Serialize;
use std::hash::{BuildHasher, RandomState};

macro_rules! sources {
    ($($name:literal),+) => { &[$(include_str!(concat!("../../../web/src/", $name))),+] };
}

const TEMPLATE: &str = include_str!("../../../web/src/page.html");
const STYLES: &[&str] = sources!("theme.css", "layout.css", "map.css", "plots.css");
/// Joined without their imports, these share one scope. So no two may use the same name at their top level.
const MODULES: &[&str] = sources!(
    "dom.js",
    "format.js",
    "series.js",
    "camera.js",
    "gestures.js",
    "current.js",
    "rasters.js",
    "basemap.js",
    "graticule.js",
    "tracks.js",
    "markers.js",
    "legend.js",
    "map.js",
    "plot.js",
    "profiles.js",
    "overview.js",
    "weights.js",
    "words.js",
    "timeline.js",
    "page.js"
);

/// Which page to make.
pub(crate) struct Kind {
    modules: &'static [&'static str],
    /// Where its policy lets it send requests.
    connects_to: &'static str,
}

pub(crate) const REPORT: Kind = Kind { modules: sources!("report.js"), connects_to: "'none'" };
#[cfg(feature = "cli")]
pub(crate) const LIVE: Kind =
    Kind { modules: sources!("session.js", "controls.js", "dragging.js", "editor.js"), connects_to: "'self'" };

pub(crate) fn html(kind: &Kind, name: &str, data: &impl Serialize) -> String {
    // The keys of a `RandomState` come from the system, so no text in a scenario can know this.
    let nonce = format!("{:016x}{:016x}", RandomState::new().hash_one(0), RandomState::new().hash_one(1));
    let fill = |slot: &str| match slot {
        "name" => xml_text(name),
        "nonce" => nonce.clone(),
        "connect" => kind.connects_to.into(),
        "style" => STYLES.concat(),
        "script" => MODULES.iter().chain(kind.modules).flat_map(|module| without_imports(module)).collect(),
        // With no `<` in it, no name can end the element that holds it.
        "data" => serde_json::to_string(data).expect("a page's data has only text as keys").replace('<', "\\u003c"),
        _ => unreachable!("page.html has no slot `{slot}`"),
    };
    // One pass, so that a user's text is never searched for slots.
    TEMPLATE
        .split("@@")
        .enumerate()
        .map(|(index, part)| if index % 2 == 0 { part.into() } else { fill(part) })
        .collect()
}

fn without_imports(module: &str) -> impl Iterator<Item = &str> {
    module.split_inclusive('\n').filter(|line| !line.starts_with("import "))
}
