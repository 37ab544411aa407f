//! Given routes in a forecast that ends, has a floor, and has flats that dry.

use crate::support::*;
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

const SCENARIO: &str = "domain = { coordinates = 'geographic', min = [0, 0, 0], max = [0.1, 0.1, 40] }
    vehicle = { speed = 1, vertical_speed = 0.1, start = [0.01, 0.05, 0], departure = 2024-03-01T00:00:00Z }
    target.center = [0.09, 0.05, 0]
    flow = [{ kind = 'netcdf', path = 'estuary.nc' }]";

/// Snapshots every 6 h for 30 h, on levels at 0, 20 and 40 m. A bar along 0.05°E has no water at the lowest, and at
/// 18 h none at all.
pub fn estuary() -> Desk {
    let mut file = NcFileBuilder::new();
    let axes = [
        ("time", "time", "hours since 2024-03-01", 6, 6.0),
        ("depth", "depth", "m", 3, 20.0),
        ("lat", "latitude", "degrees_north", 11, 0.01),
        ("lon", "longitude", "degrees_east", 11, 0.01),
    ];
    let dimensions = axes.map(|(name, _, _, count, _)| file.add_dimension(name, count).unwrap());
    let mut add = |name, dimensions: &[_], standard_name: &str, units: &str, values: Vec<f64>| {
        let variable = file.add_variable::<f64>(name, dimensions).unwrap();
        for (attribute, text) in [("standard_name", standard_name), ("units", units)] {
            file.add_variable_attribute(variable, attribute, NcAttrValue::Chars(text.into())).unwrap();
        }
        file.write_variable(variable, &values).unwrap();
    };
    for ((name, standard_name, units, count, step), dimension) in axes.into_iter().zip(dimensions) {
        add(name, &[dimension], standard_name, units, (0..count).map(|node| step * node as f64).collect());
    }
    let speed = |(time, level, _, column)| if column == 5 && (level == 2 || time == 3) { f64::NAN } else { 0.01 };
    for (name, standard_name) in [("uo", "eastward_sea_water_velocity"), ("vo", "northward_sea_water_velocity")] {
        add(
            name,
            &dimensions,
            standard_name,
            "m s-1",
            ndarray::indices((6, 3, 11, 11)).into_iter().map(speed).collect(),
        );
    }
    let desk = Desk::new().with("estuary.toml", SCENARIO);
    std::fs::write(desk.path("estuary.nc"), file.to_vec(NcWriteOptions::default()).unwrap().1).unwrap();
    desk
}

#[test]
fn a_bar_is_crossed_only_above_its_floor_and_while_it_is_wet() {
    let over = |depth: u32| format!("lon,lat,depth\n0.01,0.05,0\n0.03,0.05,{depth}\n0.07,0.05,{depth}\n0.09,0.05,0\n");
    let timed = "t,lon,lat,depth\n0,0.01,0.05,0\n4,0.09,0.05,0\n";
    let desk = estuary().with("20.csv", &over(20)).with("21.csv", &over(21)).with("timed.csv", timed);
    desk.answer("evaluate estuary.toml --route 20.csv --out out");
    assert!(desk.svg_texts("out/section.svg").contains(&"sea floor".into()));
    desk.refuses("evaluate estuary.toml --route 21.csv", 1, "the sea floor");
    for route in ["20.csv", "timed.csv"] {
        desk.refuses(&format!("evaluate estuary.toml --route {route} --departure 2024-03-01T11:30Z"), 1, "dried");
        desk.answer(&format!("evaluate estuary.toml --route {route} --departure 2024-03-01T23:45Z"));
    }
}

#[test]
fn a_route_may_not_outlast_the_forecast_unless_that_is_held() {
    let dated = "time,lon,lat,depth\n2024-03-02T03:00Z,0.01,0.05,0\n2024-03-02T07:00Z,0.09,0.05,0\n";
    let desk = estuary().with("dated.csv", dated).with("legs.csv", "lon,lat\n0.01,0.05\n0.09,0.05\n");
    for route in ["dated.csv", "legs.csv --departure 2024-03-02T05:00Z"] {
        desk.refuses(&format!("evaluate estuary.toml --route {route}"), 1, "ends at 2024-03-02T06:00:00Z");
        desk.answer(&format!("evaluate estuary.toml --route {route} --set flow.0.beyond=hold"));
    }
}

#[test]
fn inspect_draws_the_current_without_a_trip() {
    let desk = estuary();
    let printed = desk.answer("inspect estuary.nc --json --out out");
    assert_eq!(desk.read("out/result.json"), printed);
    let texts = desk.svg_texts("out/map.svg");
    assert!(texts.contains(&"current of 0.014 m/s".into()) && !texts.contains(&"start".into()), "{texts:?}");
}
