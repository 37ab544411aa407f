use crate::{assert_refused, recorded, reopened};
use quietwake::{Result, Scenario};

const TANK: &str = r#"
domain = { min = [-4, -4], max = [4, 4] }
vehicle = { speed = 1, start = [-3, 0] }
target = { center = [3, 0] }
[[flow]]
kind = "formula"
"#;

fn tank(keys: &str) -> Result<Scenario> {
    Scenario::from_toml(&format!("{TANK}{keys}"))
}

fn east(formula: &str) -> Result<Scenario> {
    tank(&format!("u = '''{formula}'''"))
}

#[test]
fn formulas_mean_what_they_do_in_python() {
    let (x, y, t) = (1.5_f64, -0.5_f64, 2.0_f64);
    let overrides =
        ["domain={min=[1,-1],max=[2,-0.25]}", "vehicle={speed=1,start=[1,-1],departure=2}", "target.center=2,-1"];
    let patch = Scenario::open("tide", &overrides).unwrap();
    for (formula, expected) in [
        ("-x^2", -2.25),
        ("−x ** 2", -2.25),
        ("2^3^2", 512.0),
        ("2^-x", 2f64.powf(-x)),
        ("-2^2 + (-2)^2 * 3", 8.0),
        ("x - y - t", 0.0),
        ("x / y / t * 4", -6.0),
        ("x - -y + +t", 3.0),
        ("y^3 + y^-2 + y^0 + x^0.5 + x^2.5", -0.125 + 4.0 + 1.0 + x.sqrt() + x.powf(2.5)),
        ("1e-3 + .5 + 2. + 1E+1", 12.501),
        ("sin(x) + cos (y) * tan(t) - tanh(pi)", x.sin() + y.cos() * t.tan() - std::f64::consts::PI.tanh()),
        ("atan2(y, x) + exp(y) + log(x) + sqrt(t) + abs(y)", y.atan2(x) + y.exp() + x.ln() + t.sqrt() + 0.5),
        ("min(x, max(y, 0.25), t) +\n max(min(x, y), -3)", -0.25),
    ] {
        let [u, v, _] = patch.with("flow.0.u", &format!("'''{formula}'''")).unwrap().current_at([x, y, 0.0], 0.0);
        assert!((u - expected).abs() < 1e-12 && v == 0.0, "{formula} is {u}, not {expected}");
    }
}

#[test]
fn names_are_defined_in_the_order_written_and_a_result_keeps_it() {
    let scenario = tank("u = 'a'\nv = 2\nwhere = { r = 'x + 1', x = '2 * r', a = 'x + r' }").unwrap();
    assert_eq!(scenario.current([1.0, 0.0, 0.0]), [6.0, 2.0, 0.0]);
    assert_eq!(reopened(&scenario).current([1.0, 0.0, 0.0]), [6.0, 2.0, 0.0]);
    assert_eq!(scenario.with("flow.0.where.r", "5").unwrap().current([1.0, 0.0, 0.0])[0], 15.0);
    assert_refused(tank("u = 'a'\nwhere = { a = 'b', b = 'x' }"), &["where.a, column 1", "before it is defined"]);
}

#[test]
fn time_is_the_departure_plus_the_time_under_way_or_on_the_earth_the_hours_since_it() {
    assert_eq!(east("t").unwrap().with("vehicle.departure", "-3").unwrap().current_at([0.0; 3], 1.0)[0], -2.0);
    let overrides = ["domain.coordinates=geographic", "vehicle.departure=2024-03-01T06:00:00+02:00"];
    let on_earth = Scenario::open("tide", &overrides).unwrap();
    assert_eq!(on_earth.current_at([0.0; 3], 1.0)[0], 2.0 * 1f64.sin());
    assert_eq!(recorded(&on_earth)["vehicle"]["departure"], "2024-03-01T04:00:00Z");
}

#[test]
fn a_formula_need_only_be_finite_in_the_water() {
    assert_eq!(east("sqrt(4 - x)").unwrap().current([4.5, 0.0, 0.0])[0], 0.0);
    assert_refused(east("max(0, sqrt(3 - x))"), &["flow.0.u is not a finite number at (3.250, -4.000)"]);
    let dipole = "u = '1 - (x^2 - y^2) / (x^2 + y^2)^2'\n";
    assert_refused(tank(dipole), &["(0.000, 0.000)"]);
    assert!(tank(&format!("{dipole}[[obstacle]]\nkind = 'disk'\ncenter = [0, 0]\nradius = 1")).is_ok());
}

#[test]
fn a_mistake_points_at_its_column() {
    for (formula, column, fix) in [
        ("2 * x +", 8, "ends where"),
        ("2x", 2, "2 * x"),
        ("sin(x", 6, "never closed"),
        ("x + y)", 6, "closes nothing"),
        ("x * / y", 5, "not '/'"),
        ("1,5 * x", 2, "with a point"),
        ("x % 2", 3, "not an operator"),
        ("−x + speed", 6, "unknown name `speed`"),
        ("1 + sine(x)", 5, "Did you mean `sin`?"),
        ("atan2(x)", 1, "takes 2 argument"),
        ("x * z", 5, "only two coordinates"),
        ("", 1, "ends where"),
    ] {
        let mark = format!("\n  {formula}\n  {}^", " ".repeat(column - 1));
        assert_refused(east(formula), &[&format!("scenario:7: flow.0.u, column {column}:"), fix, &mark]);
    }
    assert_refused(tank("w = 'x'"), &["three coordinates"]);
}

#[test]
fn length_and_nesting_are_limited() {
    let modes = |count: i32| (1..=count).map(|k| format!("sin({k} * x)")).collect::<Vec<_>>().join("+");
    let expected: f64 = (1..=1000).map(|k| f64::from(k).sin()).sum();
    assert!((east(&modes(1000)).unwrap().current([1.0, 0.0, 0.0])[0] - expected).abs() < 1e-9);
    assert_refused(east(&modes(3000)), &["limit of 8192 terms"]);
    assert_refused(east(&("x+".repeat(30_000) + "1")), &["50000 characters"]);
    for opening in ["(", "-", "sin(", "x^"] {
        assert_refused(east(&(opening.repeat(10_000) + "x")), &["nested more than 64 deep"]);
    }
}
