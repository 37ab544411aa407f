use quietwake::{
    Backend, Deadline, Fastest, Frontier, FrontierPoint, FrontierRequest, Plan, Report, Scenario, Settings,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

const STORED: &str = include_str!("../cli/stored/format-1.json");

fn coarse() -> Settings {
    let mut settings = Settings::default();
    (settings.backend, settings.nodes, settings.variance_nodes) = (Backend::Cpu, Some(21), Some(4));
    settings
}

/// The report read back from its JSON, which it must then write again to the letter.
fn read_back<T: Serialize + DeserializeOwned>(report: &Report<T>) -> Report<T> {
    let json = serde_json::to_string(report).unwrap();
    let again: Report<T> = serde_json::from_str(&json).unwrap();
    assert_eq!(serde_json::to_string(&again).unwrap(), json);
    again
}

#[test]
fn a_stored_result_deserialises() {
    let mut json: Value = serde_json::from_str(STORED).unwrap();
    let plan: Report<Plan> = serde_json::from_str(STORED).unwrap();
    assert_eq!((json!(plan.leakage), json!(plan.route.x)), (json["leakage"].clone(), json["route"]["x"].clone()));
    assert_eq!((plan.version, json!(plan.run.seconds["total"])), ("0.1.0", json["run"]["seconds"]["total"].clone()));

    json["grid_value"] = Value::Null;
    assert_eq!(serde_json::from_value::<Report<Plan>>(json.clone()).unwrap().grid_value, f64::INFINITY);
    json["format"] = json!(2);
    assert!(serde_json::from_value::<Report<Plan>>(json).unwrap_err().to_string().contains("later release"));
}

#[test]
fn results_are_read_back_whole() {
    let fastest: Report<Fastest> = quietwake::fastest(&Scenario::open("shear", &[]).unwrap(), &coarse()).unwrap();
    assert!(read_back(&fastest).route.leakage.is_empty());

    let scenario = Scenario::open("two-sites", &[]).unwrap();
    let mut request = FrontierRequest::default();
    (request.deadlines, request.limit) = (Some(vec![Deadline::Multiple(1.2)]), Some(10.0));
    let plans: Report<Frontier> = read_back(&quietwake::frontier(&scenario, &request, &coarse()).unwrap());
    assert!(matches!(plans.points[0], FrontierPoint::Plan(_)) && plans.covertness.is_some());
    (request.game, request.gap, request.limit) = (true, Some(0.2), None);
    let games = read_back(&quietwake::frontier(&scenario, &request, &coarse()).unwrap());
    assert!(matches!(games.points[0], FrontierPoint::Game(_)) && games.allocation.is_none());
}
