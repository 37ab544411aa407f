use crate::{DOG_LEG, assert_close, assert_fails, audit, detour, timed, waypoints};
use quietwake::Scenario;

/// Still water from (−3, 0) to (3, 0), with these polygons in it.
fn channel(polygons: &[&str]) -> Scenario {
    let polygons: Vec<String> =
        polygons.iter().map(|corners| format!("{{ kind = 'polygon', vertices = {corners} }}")).collect();
    detour(&["flow=[]", "vehicle.start=[-3,0]", "target.center=[3,0]", &format!("obstacle=[{}]", polygons.join(","))])
}

fn via(points: &[[f64; 2]]) -> quietwake::audit::GivenRoute {
    waypoints(&[&[[-3.0, 0.0]], points, &[[3.0, 0.0]]].concat())
}

#[test]
fn a_route_may_touch_corners_and_run_along_walls_and_the_edge() {
    let block = channel(&["[[-1, -1], [1, -1], [1, 1], [-1, 1]]"]);
    assert_close(audit(&block, &via(&[[-1.0, 1.0], [1.0, 1.0]])).unwrap().transit, 2.0 + 2.0 * 5_f64.sqrt(), 1e-12);
    assert!(audit(&block, &via(&[[-1.0, 0.0], [-1.0, 0.9995], [1.0, 0.9995]])).is_ok());
    assert!(audit(&block, &via(&[[-4.0, 4.0], [4.0, 4.0]])).is_ok());
    assert_fails(audit(&block, &via(&[[-1.0, 0.99], [1.0, 0.99]])), true, &["leg 2", "obstacle.0"]);
    assert_fails(audit(&block, &via(&[[-1.0, 2.0], [0.0, 4.01]])), true, &["leg 2", "leaves the domain"]);

    let slalom = channel(&["[[-2, 1], [-1, 1], [-1.5, -0.0005]]", "[[2, -1], [1, -1], [1.5, 0.0005]]"]);
    assert!(audit(&slalom, &via(&[])).is_ok());
}

#[test]
fn a_route_may_not_cross_a_thin_wall_or_a_closed_corner() {
    let sheet = channel(&["[[0, -4], [1e-9, -4], [1e-9, 1], [0, 1]]"]);
    assert_fails(audit(&sheet, &via(&[])), true, &["leg 1", "obstacle.0"]);
    assert_fails(audit(&sheet, &via(&[[0.0, 0.5]])), true, &["leg 2"]);
    assert_fails(audit(&sheet, &via(&[[-1.0, -4.0], [1.0, -4.0]])), true, &["leg 2"]);
    assert!(audit(&sheet, &via(&[[0.0, 1.0]])).is_ok());

    let pinch = channel(&["[[0, 0], [1, 1], [-1, 1]]", "[[0, 0], [1, -1], [-1, -1]]"]);
    assert_fails(audit(&pinch, &via(&[])), true, &["leg 1"]);
}

#[test]
fn a_ball_can_be_passed_over_but_not_through() {
    let scenario = Scenario::open("seamount", &[]).unwrap();
    let at_height = |z| quietwake::audit::GivenRoute::from_waypoints(&[[-0.6, -1.2, z]]);
    assert!(audit(&scenario, &at_height(1.4)).is_ok());
    assert_fails(audit(&scenario, &at_height(-0.4)), true, &["leg 1", "obstacle.0"]);
    assert_fails(
        audit(&scenario.with("obstacle.radius", "9").unwrap(), &at_height(1.4)),
        true,
        &["start", "obstacle.0"],
    );
}

#[test]
fn timed_routes_keep_to_the_top_speed() {
    let still = channel(&[]);
    let arriving = |time| timed(&[[100.0, -3.0, 0.0], [103.0, 0.0, 0.0], [time, 3.0, 0.0]]);
    assert_close(audit(&still, &arriving(105.995)).unwrap().transit, 5.995, 1e-12);
    assert!(audit(&still, &arriving(1e12)).is_ok());
    assert_fails(audit(&still, &arriving(105.99)), true, &["leg 2", "speed"]);
    assert_fails(audit(&still, &arriving(104.5)), true, &["leg 2", "2.0000"]);
    assert_fails(audit(&still, &arriving(103.0)), true, &["leg 2", "no time"]);
    assert_fails(audit(&still, &arriving(102.0)), true, &["leg 2", "backwards"]);
    assert_fails(audit(&still, &arriving(f64::NAN)), false, &["point 3"]);
}

#[test]
fn a_strong_current_forbids_going_upstream_and_waiting() {
    let race = channel(&[]).with("flow.0", "{ kind = 'linear', velocity = [2, 0] }").unwrap();
    assert_close(audit(&race, &via(&[])).unwrap().transit, 2.0, 1e-12);
    assert_fails(audit(&race, &via(&[[1.0, 0.0], [0.0, 0.0]])), true, &["leg 2", "current of 2.0000"]);
    let waiting = timed(&[[0.0, -3.0, 0.0], [1.0, -3.0, 0.0], [3.0, 3.0, 0.0]]);
    assert_fails(audit(&race, &waiting), true, &["leg 1"]);
}

#[test]
fn waypoints_may_leave_out_both_ends_but_not_one() {
    let (scenario, [start, middle, target]) = (detour(&["learning.variance=0"]), DOG_LEG);
    let whole = audit(&scenario, &waypoints(&DOG_LEG)).unwrap();
    assert!(whole.warnings.is_empty());
    let bare = audit(&scenario, &waypoints(&[middle])).unwrap();
    assert!(bare.leakage == whole.leakage && bare.warnings[0].contains("both were added"));
    let rounded = audit(&scenario, &waypoints(&[[2.801, 2.4], middle, target])).unwrap();
    assert!(rounded.route.x[0] == start && rounded.warnings[0].contains("joined"));

    assert_fails(audit(&scenario, &waypoints(&[start, middle])), true, &["short of the target"]);
    assert_fails(audit(&scenario, &waypoints(&[middle, target])), true, &["from the start"]);
    assert_fails(audit(&scenario, &waypoints(&[target, middle, start])), true, &["reverse"]);
    assert_fails(audit(&scenario, &timed(&[[0.0, 1.0, 1.0], [9.0, 0.0, 0.0]])), true, &["from the start"]);
    assert_fails(audit(&scenario, &waypoints(&[])), false, &["no points"]);
}

#[test]
fn a_disk_target_is_reached_at_its_rim_or_at_once() {
    let wide = channel(&[]).with("target.radius", "1").unwrap();
    assert_close(audit(&wide, &waypoints(&[[0.0, 0.0]])).unwrap().transit, 5.0, 1e-12);
    let there = audit(&wide.with("target.radius", "7").unwrap(), &timed(&[[0.0, -3.0, 0.0]])).unwrap();
    assert_eq!([there.transit, there.leakage, there.d_leakage_d_rate], [0.0; 3]);
}

#[test]
fn a_route_past_the_limits_is_refused() {
    assert_fails(audit(&channel(&[]), &via(&vec![[0.0, 0.0]; 1_000_000])), false, &["the limit is 1000000"]);
    assert_fails(audit(&channel(&[]), &via(&[[-4.0, 0.0], [4.0, 0.0]].repeat(5_000))), false, &["too long"]);
}
