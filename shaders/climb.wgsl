// The least value over the levels within one step's climb or dive. The twin of cpu/climb.rs.

#import strips
#import types
#import column

@group(0) @binding(2) var<storage, read> ground: array<u32>;
@group(0) @binding(3) var<storage, read> drifts: array<Drift>;
@group(0) @binding(4) var<storage, read> fronts: array<Front>;
@group(0) @binding(5) var<storage, read> on_level: array<Block>;
@group(0) @binding(6) var<storage, read_write> ahead: array<f32>;
@group(0) @binding(7) var<storage, read_write> before_swim: array<Block>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread < job.threads {
        climb(node_of(thread), thread % job.blocks);
    }
}

fn climb(node: u32, block: u32) {
    var soonest = FAR;
    for (var level = own_level(node); level.side < 2u; level = next_level(node, job.now.climb, level)) {
        soonest = min(soonest, ticks_from(level));
    }
    if block == 0u {
        ahead[node] = soonest;
    }
    if job.now.lanes == 0u {
        return;
    }
    let lane = f32(8u * block) + vec4(0.0, 1.0, 2.0, 3.0);
    let variance = Block(variance_at(lane), variance_at(lane + 4.0));
    var least = filled(FAR);
    for (var level = own_level(node); level.side < 2u; level = next_level(node, job.now.climb, level)) {
        if soonest < job.now.hopeless && ticks_from(level) <= limit_after(soonest) {
            // An end with no value yet is dropped, so that infinity is never interpolated.
            let is_known = vec2(on_level[level.ends.x * job.blocks][0].x, on_level[level.ends.y * job.blocks][0].x) < vec2(KNOWN);
            let ends = select(level.ends.yx, level.ends, is_known) * job.blocks + block;
            let inner = on_level[ends.x];
            least = lesser(least, inner + (on_level[ends.y] - inner) * level.share + filled(level.toll.x) + variance * level.toll.y);
        }
    }
    before_swim[node * job.blocks + block] = least;
}

fn ticks_from(level: Level) -> f32 {
    let inner = fronts[level.ends.x].soonest;
    return inner + level.share * (fronts[level.ends.y].soonest - inner);
}

fn variance_at(lane: vec4<f32>) -> vec4<f32> {
    return exp(-job.now.log_step * min(lane, vec4(job.now.last_lane)));
}
