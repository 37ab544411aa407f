// One step of drifting, leaking and learning from each node. The twin of cpu/drift.rs.

#import strips
#import types

@group(0) @binding(2) var<storage, read> drifts: array<Drift>;
@group(0) @binding(3) var<storage, read> shifts: array<Shift>;
@group(0) @binding(4) var<storage, read> before_swim: array<f32>;
@group(0) @binding(5) var<storage, read_write> before_drift: array<Block>;
// One more than the last step that moved a value.
@group(0) @binding(6) var<storage, read_write> unsettled: atomic<u32>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread < job.threads {
        let node = node_of(thread);
        let block = thread % job.blocks;
        let value = value_before(node, block);
        let has_moved = abs(value[0].x - before_drift[node * job.blocks + block][0].x) > SETTLED * value[0].x;
        if block == 0u && value[0].x < KNOWN && has_moved && atomicLoad(&unsettled) <= job.now.step {
            atomicMax(&unsettled, job.now.step + 1u);
        }
        before_drift[node * job.blocks + block] = value;
    }
}

fn value_before(node: u32, block: u32) -> Block {
    let drift = drifts[node];
    if drift.kind == DEAD {
        return filled(FAR);
    }
    let lower = four_shifts(drift.level * job.now.lanes + 8u * block);
    let upper = four_shifts(drift.level * job.now.lanes + 8u * block + 4u);

    // The values at the foot, from the corners that have one.
    var sum = filled(0.0);
    var total = select(0.0, 1.0, drift.kind == ARRIVES);
    let share = vector(drift.share);
    // Counting within the bits of the axes that have a share passes over corners with no weight.
    let axes = axes_of(share);
    for (var corner = 0u; drift.kind != ARRIVES; corner = (corner - axes) & axes) {
        let weight = corner_weight(share, corner);
        let first = (u32(i32(node) + drift.foot) + dot(corner_bits(corner), job.slab.strides)) * job.now.lanes;
        if weight > 0.0 && before_swim[first] < KNOWN {
            sum += Block(sample(first, lower[0]), sample(first, upper[0])) * weight;
            total += weight;
        }
        if corner == axes {
            break;
        }
    }
    if total == 0.0 {
        return filled(FAR);
    }
    return (sum * ((1.0 + job.now.wariness * (1.0 - total)) / total) + filled(drift.cost.x) + Block(lower[1], upper[1]) * drift.cost.y) * job.now.impatience;
}

// The lanes of four shifts, and then their variances.
fn four_shifts(first: u32) -> mat2x4<f32> {
    let four = array(shifts[first], shifts[first + 1u], shifts[first + 2u], shifts[first + 3u]);
    return mat2x4(
        vec4(four[0].lane, four[1].lane, four[2].lane, four[3].lane),
        vec4(four[0].variance, four[1].variance, four[2].variance, four[3].variance),
    );
}

// A node's values at four fractional lanes.
fn sample(first: u32, lane: vec4<f32>) -> vec4<f32> {
    let lower = vec4<u32>(lane);
    return mix(gather(first + lower), gather(first + min(lower + 1u, vec4(job.now.lanes - 1u))), fract(lane));
}

fn gather(at: vec4<u32>) -> vec4<f32> {
    return vec4(before_swim[at.x], before_swim[at.y], before_swim[at.z], before_swim[at.w]);
}
