//! Maps show things where they are, and stay readable for awkward domains.

use crate::support::*;

/// Maps the straight route through a scenario, and returns the map's texts.
fn map(scenario: &str, waypoints: &str) -> (Desk, Vec<String>) {
    let desk = Desk::new().with("scenario.toml", scenario).with("legs.csv", waypoints);
    desk.answer("evaluate scenario.toml --route legs.csv --out out");
    let texts = desk.svg_texts("out/map.svg");
    (desk, texts)
}

fn map_box(min: [f64; 2], max: [f64; 2]) -> (Desk, Vec<String>) {
    let scenario = format!(
        "[domain]\nmin = {min:?}\nmax = {max:?}\n[vehicle]\nspeed = 1\nstart = {min:?}\n[target]\ncenter = {max:?}"
    );
    map(&scenario, &format!("x,y\n{},{}\n{},{}\n", min[0], min[1], max[0], max[1]))
}

/// The left, top, width and height of the map's first view.
fn frame(desk: &Desk) -> [f64; 4] {
    let svg = desk.read("out/map.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let shading = document.descendants().find(|node| node.has_tag_name("image")).unwrap();
    ["x", "y", "width", "height"].map(|name| shading.attribute(name).unwrap().parse().unwrap())
}

fn mentions(texts: &[String], words: &str) -> bool {
    texts.iter().any(|text| text.contains(words))
}

#[test]
fn the_png_shows_the_route_and_an_obstacle_where_they_are() {
    let scenario = format!("{POND}[[obstacle]]\nkind = 'polygon'\nvertices = [[4, -9], [1e9, -9], [1e9, 1], [4, 1]]");
    let (desk, texts) = map(&scenario, "x,y\n1,1\n5,4\n");
    let ([left, top, width, height], png) = (frame(&desk), image::open(desk.path("out/map.png")).unwrap().into_rgb8());
    let color = |x: f64, y: f64| {
        png[((2.0 * (left + width * x / 6.0)) as u32, (2.0 * (top + height * (1.0 - y / 5.0))) as u32)].0
    };
    assert_eq!(color(3.0, 2.5), [0, 114, 178], "the route is blue");
    assert_eq!(color(5.0, 0.5), [190, 190, 194], "the obstacle is grey");
    assert!(color(1.0, 4.0).iter().all(|channel| *channel > 240), "still water is pale");
    assert!(["route", "start", "target", "obstacle"].iter().all(|entry| mentions(&texts, entry)));
    assert!(desk.read("out/map.svg").len() < 50_000);
}

#[test]
fn scales_and_offsets_move_to_the_axis_titles() {
    for (min, max, title) in [
        ([0.0; 2], [8e-6; 2], "x, in units of 10⁻⁶"),
        ([0.0; 2], [8e6; 2], "y, in units of 10⁶"),
        ([1e7; 2], [1e7 + 8.0; 2], "x − 10000000"),
    ] {
        let (_, texts) = map_box(min, max);
        assert!(mentions(&texts, title) && texts.contains(&"4".into()), "{texts:?}");
    }
}

#[test]
fn a_thin_domain_is_stretched_and_says_so() {
    for (max, note) in [([1000.0, 1.0], "height stretched"), ([1.0, 1000.0], "width stretched")] {
        let (desk, texts) = map_box([0.0; 2], max);
        assert!(mentions(&texts, note) && frame(&desk)[2..].iter().all(|side| *side >= 150.0), "{texts:?}");
    }
}

#[test]
fn a_degree_of_longitude_is_half_as_long_at_60_north() {
    let scenario = "[domain]\ncoordinates = 'geographic'\nmin = [-1, 59]\nmax = [1, 61]
        [vehicle]\nspeed = 1\nstart = [0, 59.5]\n[target]\ncenter = [0, 60.5]";
    let (desk, texts) = map(scenario, "lon,lat\n0,59.5\n0,60.5\n");
    let [_, _, width, height] = frame(&desk);
    assert_near(width / height, 0.5, 0.01);
    assert!(["°W", "°E", "°N"].iter().all(|unit| mentions(&texts, unit)), "{texts:?}");
}

#[test]
fn a_crowd_of_sites_is_numbered_and_the_legend_cut_short() {
    let sites: String = (0..25).map(|k| site(&format!("s{k}"), [f64::from(k % 5), f64::from(k / 5)], 0.3)).collect();
    let (_, texts) = map(&format!("{POND}{DETECTION}{sites}"), "x,y\n1,1\n5,4\n");
    assert!(["16: s15 (0.04)", "25", "and 5 more sites"].iter().all(|text| mentions(&texts, text)), "{texts:?}");
}

#[test]
fn three_dimensions_get_a_plan_and_a_side_view() {
    let scenario = Desk::new().answer("example seamount");
    let (desk, texts) = map(&scenario, "x,y,z\n2.8,2.4,1\n-2,1,0\n-2.6,-2.2,-0.5\n");
    assert!(mentions(&texts, "Plan") && mentions(&texts, "Side") && texts.contains(&"z".into()), "{texts:?}");
    assert!(desk.read("out/route.csv").starts_with("t,x,y,z,"));
}

#[test]
fn a_hole_in_a_polygon_shows_the_water() {
    let square = |r: f64| format!("[[-{r}, -{r}], [{r}, -{r}], [{r}, {r}], [-{r}, {r}], [-{r}, -{r}]]");
    let desk = Desk::new()
        .with("atoll.json", &format!(r#"{{"type": "Polygon", "coordinates": [{}, {}]}}"#, square(0.6), square(0.3)))
        .with("legs.csv", "lon,lat\n-0.9,0.9\n0.9,0.9\n")
        .with(
            "sea.toml",
            "domain = { coordinates = 'geographic', min = [-1, -1], max = [1, 1] }
            vehicle = { speed = 1, start = [-0.9, 0.9] }
            target.center = [0.9, 0.9]
            obstacle = [{ kind = 'geojson', path = 'atoll.json' }]",
        );
    desk.answer("evaluate sea.toml --route legs.csv --out out");
    let ([left, top, width, height], png) = (frame(&desk), image::open(desk.path("out/map.png")).unwrap().into_rgb8());
    let color = |lon: f64| png[((2.0 * left + width * (1.0 + lon)) as u32, (2.0 * top + height) as u32)].0;
    assert_eq!([color(0.45), color(0.0)], [[190, 190, 194], color(0.8)]);
}

#[test]
fn a_map_shows_the_current_at_the_time_that_the_vehicle_passes() {
    // Still at the departure, and twice as strong at the end of the route as in its middle.
    let scenario = format!("{POND}[[flow]]\nkind = 'formula'\nu = '0.01 * t'");
    let (desk, texts) = map(&scenario, "t,x,y\n0,1,1\n10,5,4\n");
    assert!(mentions(&texts, "when the route passes") && mentions(&texts, "every 1"), "{texts:?}");
    let ([left, top, width, height], png) = (frame(&desk), image::open(desk.path("out/map.png")).unwrap().into_rgb8());
    // The palest of a few pixels, since an arrow may cover some.
    let paleness = |x: f64, y: f64| {
        let (across, down) = ((2.0 * (left + width * x / 6.0)) as u32, (2.0 * (top + height * (1.0 - y / 5.0))) as u32);
        f64::from((0..12).map(|step| png[(across + step, down + step)].0[0]).max().unwrap())
    };
    let [first, middle, last] = [paleness(0.7, 1.2), paleness(2.85, 2.7), paleness(5.1, 4.3)];
    assert!(first > 230.0 && last < 115.0 && (middle - first.midpoint(last)).abs() < 12.0, "{first} {middle} {last}");
}

#[test]
fn of_hundreds_of_sites_only_those_in_use_are_listed() {
    let sites: String =
        (0..200).map(|k| site(&format!("s{k}"), [0.3 * f64::from(k % 20), 0.5 * f64::from(k / 20)], 0.3)).collect();
    let weights: Vec<&str> = (0..200)
        .map(|k| {
            if k == 7 {
                "3"
            } else if k == 150 {
                "1"
            } else {
                "0"
            }
        })
        .collect();
    let desk = Desk::new().with("crowd.toml", &format!("{POND}{DETECTION}{sites}")).with("legs.csv", "x,y\n1,1\n5,4\n");
    let summary =
        desk.answer(&format!("evaluate crowd.toml --route legs.csv --mixture {} --out out", weights.join(",")));
    assert_eq!(summary.lines().filter(|line| line.starts_with("  s")).count(), 3, "a header and two sites: {summary}");
    let texts = desk.svg_texts("out/map.svg");
    assert!(
        ["8: s7 (0.75)", "151: s150 (0.25)", "198 not in use"].iter().all(|text| mentions(&texts, text)),
        "{texts:?}"
    );
}

#[test]
fn a_map_has_a_key_for_waypoints_only_if_the_plan_has_them() {
    let desk = Desk::new();
    for (flags, has_key) in [("", false), ("--waypoints 3", true)] {
        desk.answer(&format!("fastest detour --nodes 41 --out out {flags}"));
        assert_eq!(desk.svg_texts("out/map.svg").contains(&"waypoint".to_owned()), has_key);
    }
}
