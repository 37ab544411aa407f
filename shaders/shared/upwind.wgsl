// The upwind update of the eikonal equation. In each argument the current is positive towards the neighbour.

// The time by heading between the neighbours on the axes where `on` is 1, or FAR if the best heading is
// not between them. On the other axes the vehicle cancels the current.
fn across(on: vec3<f32>, time: vec3<f32>, pace: vec3<f32>, current: vec3<f32>) -> f32 {
    let off = (1.0 - on) * current;
    let spare = 1.0 - dot(off, off);
    let used = on * time;
    let base = max(used.x, max(used.y, used.z));
    if base >= KNOWN || spare <= 0.0 {
        return FAR;
    }
    // With q = paces · t − lead, solve spare · |q|² = (1 − current · q)² for t.
    let paces = on * pace;
    let lead = paces * (used - base);
    let slope = dot(current, paces);
    let level = 1.0 + dot(current, lead);
    let a = spare * dot(paces, paces) - slope * slope;
    let b = spare * dot(paces, lead) - slope * level;
    let c = spare * dot(lead, lead) - level * level;
    let discriminant = b * b - a * c;
    if discriminant < 0.0 || (b >= 0.0 && a == 0.0) {
        return FAR;
    }
    let root = sqrt(discriminant);
    let t = select(b + root, c, b < 0.0) / select(a, b - root, b < 0.0);
    let length = level - slope * t;
    let heading = spare * (paces * t - lead) + current * length;
    return select(FAR, base + t, length > 0.0 && all((heading > vec3(0.0)) | (on == vec3(0.0))));
}

// The least time through the neighbours of one orthant. Going straight to one may be a jump.
fn upwind(time: vec3<f32>, pace: vec3<f32>, current: vec3<f32>, jump: f32) -> f32 {
    let spare = 1.0 - dot(current, current) + current * current;
    let speed = select(vec3(0.0), current + sqrt(max(spare, vec3(0.0))), spare >= vec3(0.0));
    let along = time + 1.0 / (max(speed, vec3(1.0 / jump)) * pace);
    var least = min(min(along.x, along.y), across(vec3(1.0, 1.0, 0.0), time, pace, current));
    if DIMENSIONS == 3u {
        least = min(least, min(along.z, across(vec3(1.0), time, pace, current)));
        least = min(least, across(vec3(1.0, 0.0, 1.0), time, pace, current));
        least = min(least, across(vec3(0.0, 1.0, 1.0), time, pace, current));
    }
    return max(least, 0.0);
}
