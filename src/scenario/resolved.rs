//! A scenario as a result records it: the same tables, with bare numbers and absolute paths.

use super::geometry::written_part;
use super::{Scenario, custom};
use crate::Deadline;
use crate::model::space::Point;
use serde_json::{Value, json};

impl Scenario {
    pub(crate) fn resolved(&self) -> Value {
        let problem = &self.problem;
        let (domain, target, learning) = (&problem.domain, &problem.target, &problem.learning);
        let position = |x: Point| json!(x[..domain.dimensions]);
        let deadline = match self.deadline {
            Deadline::None => Value::Null,
            Deadline::Time(time) => json!(time),
            Deadline::By(moment) => json!(moment),
            Deadline::Multiple(multiple) => json!(format!("{multiple}x")),
        };
        let custom_parts = self.custom.names(problem);
        let mut tables = json!({
            "domain": {
                "coordinates": if domain.is_geographic() { "geographic" } else { "cartesian" },
                "min": position(domain.min),
                "max": position(domain.max),
            },
            "vehicle": {
                "speed": problem.speed,
                "vertical_speed": problem.vertical_speed,
                "start": position(problem.start),
                "departure": problem.departure,
            },
            "target": {
                "center": written_part(&target.center, domain, target.is_upright),
                "radius": target.radius,
                "deadline": deadline,
            },
            "flow": self.parts.flows.iter().map(|part| &part.resolved).collect::<Vec<_>>(),
            "learning": self.has_learning().then(|| json!({
                "variance": learning.variance,
                "rate": learning.rate,
                "full_information_speed": learning.full_information_speed,
            })),
            "detection": problem.detection.as_ref().map(|detection| json!({
                "background": detection.background,
                "signature": detection.signature,
                "manoeuvre_gain": detection.manoeuvre_gain,
                "budget": detection.budget,
            })),
            "site": self.parts.sites,
            "obstacle": self.parts.obstacles,
            "seabed": self.parts.seabed.as_ref().map(|part| &part.resolved),
            "grid": { "nodes": self.nodes, "variance_nodes": self.variance_nodes, "depth_nodes": self.depth_nodes },
            (custom::KEY): (!custom_parts.is_empty()).then_some(custom_parts),
        });
        drop_nulls(&mut tables);
        tables
    }
}

/// Leaves out the keys that have no value, as TOML would.
pub(super) fn drop_nulls(value: &mut Value) {
    if let Value::Object(entries) = value {
        entries.retain(|_, entry| !entry.is_null());
        entries.values_mut().for_each(drop_nulls);
    }
}
