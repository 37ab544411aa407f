//! A scratch folder to run the command in, and readers for what it leaves there.

use serde_json::Value;
use std::collections::HashMap;
use std::path::PathBuf;
use std::process::{Command, Output};

pub const EXECUTABLE: &str = env!("CARGO_BIN_EXE_quietwake");
/// Flags that make a solve quick.
pub const COARSE: &str = "--nodes 41 --variance-nodes 6 --backend cpu";

/// Still water, where the fastest route is the straight one and takes 5.
pub const POND: &str = "
[domain]
min = [0, 0]
max = [6, 5]
[vehicle]
speed = 1
start = [1, 1]
[target]
center = [5, 4]
";

/// Still water across the 180th meridian.
pub const PACIFIC: &str = r#"
[domain]
coordinates = "geographic"
min = [179, -1]
max = [181, 1]
[vehicle]
speed = "2 kn"
start = [179.5, 0]
[target]
center = [180.5, 0]
"#;

pub const DETECTION: &str = "
[detection]
background = 0.15
signature = 0.08
manoeuvre_gain = 0.1
budget = 1
";

pub fn site(name: &str, center: [f64; 2], width: f64) -> String {
    format!("[[site]]\nname = '{name}'\ncenter = {center:?}\namplitude = 1\nwidth = {width:?}\n")
}

pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, text: &str) -> Self {
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn csv(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    pub fn column(&self, name: &str, column: &str) -> Vec<f64> {
        self.csv(name).iter().map(|row| row[column].parse().unwrap()).collect()
    }

    /// Every text in an SVG, which must be well formed.
    pub fn svg_texts(&self, name: &str) -> Vec<String> {
        let svg = self.read(name);
        assert!(!svg.contains("NaN,") && !svg.contains(r#""NaN""#), "{name} has a shape with no position");
        xml_texts(&svg, "text")
    }

    /// The command with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(EXECUTABLE);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a command that must succeed, and returns its standard output.
    pub fn answer(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, Some(0), "{arguments}: {}", outcome.stderr);
        outcome.stdout
    }

    pub fn json(&self, arguments: &str) -> Value {
        let object: Value = serde_json::from_str(&self.answer(&format!("{arguments} --json"))).unwrap();
        assert_eq!(object["format"], 1);
        object
    }

    /// Runs a command that must exit with `status`, print no result, and name `cause`.
    pub fn refuses(&self, arguments: &str, status: i32, cause: &str) {
        let outcome = self.run(arguments);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(status), ""), "{arguments}: {}", outcome.stderr);
        assert!(outcome.stderr.contains(cause), "{arguments}: no '{cause}' in {}", outcome.stderr);
    }
}

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }
}

pub fn xml_texts(xml: &str, tag: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let elements = document.descendants().filter(|node| node.has_tag_name(tag));
    elements.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// The number at `pointer` in each element of the array `list`.
pub fn each(list: &Value, pointer: &str) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|element| number(element.pointer(pointer).unwrap())).collect()
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, relative: f64) {
    assert!((value - expected).abs() <= relative * expected.abs(), "{value} is not within {relative} of {expected}");
}
