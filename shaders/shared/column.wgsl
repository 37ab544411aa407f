// Walking through the levels within a climb or a dive. It reads `ground` and `drifts`. The twin of `Column` in
// cpu/climb.rs.

struct Level {
    ends: vec2<u32>,
    share: f32,
    toll: vec2<f32>,
    // The state of the walk: the costs passed, the nodes gone, and whether it is going back (0), on (1) or has ended.
    passed: vec2<f32>,
    gone: f32,
    side: u32,
}

fn own_level(node: u32) -> Level {
    return Level(vec2(node), 0.0, vec2(0.0), vec2(0.0), 0.0, 0u);
}

fn can_climb(level: Level, reach: f32) -> bool {
    return level.side < 2u && reach - level.gone > 1e-3 && (ground[level.ends.y] >> (4u + level.side) & 1u) == 1u;
}

fn next_level(node: u32, reach: f32, before: Level) -> Level {
    var level = before;
    while level.side < 2u && !can_climb(level, reach) {
        level = Level(vec2(node), 0.0, vec2(0.0), vec2(0.0), 0.0, level.side + 1u);
    }
    if level.side == 2u {
        return level;
    }
    let next = level.ends.y + (2u * level.side - 1u) * job.slab.strides.z;
    let cost = drifts[next].cost;
    let toll = max(level.passed - 0.5 * level.gone * (drifts[node].cost + cost), vec2(0.0)) / job.now.climb;
    let is_part = reach - level.gone < 0.999;
    let ends = vec2(select(next, level.ends.y, is_part), next);
    return Level(ends, select(0.0, reach - level.gone, is_part), toll, level.passed + cost, level.gone + 1.0, level.side);
}
