// One step of drifting, leaking and learning from each node. The twin of cpu/drift.rs.

#import strips
#import types

@group(0) @binding(2) var<storage, read> drifts: array<Drift>;
@group(0) @binding(3) var<storage, read> costs: array<vec2<f32>>;
@group(0) @binding(4) var<storage, read> shifts: array<Shift>;
@group(0) @binding(5) var<storage, read> before_swim: array<f32>;
@group(0) @binding(6) var<storage, read_write> before_drift: array<Block>;
// One more than the last step that moved a value.
@group(0) @binding(7) var<storage, read_write> unsettled: atomic<u32>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread >= job.threads {
        return;
    }
    let node = node_of(thread);
    let block = thread % job.blocks;
    let lanes = 8u * job.blocks;
    let drift = drifts[node];
    if drift.kind == DEAD {
        return;
    }

    var lane: Block;
    var variance: Block;
    for (var i = 0u; i < 8u; i++) {
        let shift = shifts[drift.level * lanes + 8u * block + i];
        lane[i / 4u][i % 4u] = shift.lane;
        variance[i / 4u][i % 4u] = shift.variance;
    }

    // The values at the foot, from the corners that have one.
    var sum = filled(0.0);
    var total = select(0.0, 1.0, drift.kind == ARRIVES);
    let share = vec3(drift.share[0], drift.share[1], drift.share[2]);
    // Counting within the bits of the axes that have a share passes over corners with no weight.
    let axes = dot(vec3<u32>(share > vec3(0.0)), vec3(1u, 2u, 4u));
    for (var corner = 0u; drift.kind != ARRIVES; corner = (corner - axes) & axes) {
        let upper = (vec3(corner) >> vec3(0u, 1u, 2u)) & vec3(1u);
        let weights = select(1.0 - share, share, upper == vec3(1u));
        let weight = weights.x * weights.y * weights.z;
        let first = (u32(i32(node) + drift.foot) + dot(upper, job.slab.strides)) * lanes;
        if weight > 0.0 && before_swim[first] < KNOWN {
            sum += Block(sample(first, lanes, lane[0]), sample(first, lanes, lane[1])) * weight;
            total += weight;
        }
        if corner == axes {
            break;
        }
    }

    var value = filled(FAR);
    if total > 0.0 {
        value = sum * (1.0 / total) + filled(costs[node].x) + variance * costs[node].y;
        if block == 0u && abs(value[0].x - before_drift[node * job.blocks][0].x) > SETTLED * value[0].x {
            if atomicLoad(&unsettled) <= job.step {
                atomicMax(&unsettled, job.step + 1u);
            }
        }
    }
    before_drift[node * job.blocks + block] = value;
}

// A node's values at four fractional lanes.
fn sample(first: u32, lanes: u32, lane: vec4<f32>) -> vec4<f32> {
    let lower = vec4<u32>(lane);
    return mix(gather(first + lower), gather(first + min(lower + 1u, vec4(lanes - 1u))), fract(lane));
}

fn gather(at: vec4<u32>) -> vec4<f32> {
    return vec4(before_swim[at.x], before_swim[at.y], before_swim[at.z], before_swim[at.w]);
}
