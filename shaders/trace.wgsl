// One move of each track that is due: the best swim, then the drift. The twin of cpu/trace.rs.

#import pass
#import types

@group(0) @binding(1) var<storage, read> swims: array<Swim>;
@group(0) @binding(2) var<storage, read> controls: array<Control>;
@group(0) @binding(3) var<storage, read> to_go: array<f32>;
@group(0) @binding(4) var<storage, read> drifts: array<Drift>;
@group(0) @binding(5) var<storage, read> shifts: array<Shift>;
@group(0) @binding(6) var<storage, read> before_drift: array<f32>;
@group(0) @binding(7) var<storage, read_write> tracks: array<Track>;
@group(0) @binding(8) var<storage, read_write> trails: array<vec2<u32>>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let number = thread_number(id, groups);
    if number >= job.threads {
        return;
    }
    var track = tracks[number];
    let is_here = job.slab.first_owned <= track.node && track.node < job.slab.end_owned;
    if track.state != MOVING || track.due != job.step || !is_here {
        return;
    }
    let node = track.node - job.slab.first_held;
    let lanes = 8u * job.blocks;
    let around = vec2(u32(track.lane), min(u32(track.lane) + 1u, lanes - 1u));
    let blend = fract(track.lane);
    let soonest = swims[node].soonest;
    let is_held = track.hold <= track.moves && track.moves < track.release;

    var least = FAR;
    var best_rank = FAR;
    // The chosen control's two ends, its outer share and its value.
    var ends = vec2(0u);
    var chosen = vec2(0.0, FAR);
    for (var word = 0u; word < CONTROL_WORDS; word++) {
        for (var open = swims[node].open[word]; open != 0u; open &= open - 1u) {
            let control = controls[swims[node].first + 32u * word + firstTrailingBit(open)];
            let to = vec2<u32>(i32(node) + vec2(control.inner, control.outer));
            let ticks = to_go[to.x] + control.share * (to_go[to.y] - to_go[to.x]);
            if ticks > max(job.allowance, soonest) {
                continue;
            }
            let inner = value_at(to.x * lanes + around, blend);
            let outer = value_at(to.y * lanes + around, blend);
            let share = select(control.share, f32(outer < KNOWN), (inner < KNOWN) != (outer < KNOWN));
            let value = select(inner + share * (outer - inner), outer, share == 1.0);
            let delay = min((ticks - soonest) / job.step_ticks, 4.0);
            var rank = (value + 1e-25) * (1.0 + HASTE * delay);
            if value >= KNOWN {
                rank = KNOWN * (2.0 + delay);
            } else if is_held {
                rank = -dot(vector(control.heading), vector(track.heading));
            }
            least = min(least, value);
            if rank < best_rank {
                best_rank = rank;
                ends = to;
                chosen = vec2(share, value);
            }
        }
    }
    track.value = select(track.value, least, track.moves == 0u);
    track.state = STOPPED;
    if best_rank < FAR {
        track.regret += select(0.0, chosen.y - least, chosen.y < KNOWN);
        let outwards = chosen.x == 1.0 || (chosen.x > 0.0 && chosen.x + track.swim_carry >= 0.5);
        track.swim_carry += chosen.x - f32(outwards);
        let swum = select(ends.x, ends.y, outwards);
        let drift = drifts[swum];
        let share = vector(drift.share);
        let upwards = (share > vec3(0.0)) & (share + vector(track.drift_carry) >= vec3(0.5));
        let carry = vector(track.drift_carry) + share - vec3<f32>(upwards);
        track.drift_carry = array(carry.x, carry.y, carry.z);
        track.node = u32(i32(swum) + drift.foot) + dot(vec3<u32>(upwards), job.slab.strides) + job.slab.first_held;
        track.lane = mix(shifts[drift.level * lanes + around.x].lane, shifts[drift.level * lanes + around.y].lane, blend);
        trails[number * job.steps + track.moves] = vec2(swum + job.slab.first_held, track.node);
        track.moves++;
        track.due--;
        if drift.kind != DEAD && track.regret <= MOST_REGRET * track.value {
            track.state = select(MOVING, ARRIVED, drift.kind == ARRIVES);
        }
    }
    tracks[number] = track;
}

fn value_at(around: vec2<u32>, blend: f32) -> f32 {
    return before_drift[around.x] + blend * (before_drift[around.y] - before_drift[around.x]);
}

fn vector(components: array<f32, 3>) -> vec3<f32> {
    return vec3(components[0], components[1], components[2]);
}
