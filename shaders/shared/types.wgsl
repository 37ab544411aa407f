// The march's tables. Each struct has the layout of its Rust namesake, which documents the fields.

struct Control {
    inner: i32,
    outer: i32,
    share: f32,
    heading: array<f32, 3>,
}

struct Swim {
    open: array<u32, 4>,
    first: u32,
    soonest: f32,
    latest: f32,
}

struct Drift {
    foot: i32,
    share: array<f32, 3>,
    level: u32,
    kind: u32,
}

struct Shift {
    lane: f32,
    variance: f32,
}

struct Track {
    node: u32,
    lane: f32,
    due: u32,
    moves: u32,
    state: u32,
    hold: u32,
    release: u32,
    heading: array<f32, 3>,
    swim_carry: f32,
    drift_carry: array<f32, 3>,
    value: f32,
    regret: f32,
}
