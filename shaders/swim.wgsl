// The least value within one step's swim of each node. The twin of cpu/swim.rs.

#import strips
#import types

@group(0) @binding(2) var<storage, read> swims: array<Swim>;
@group(0) @binding(3) var<storage, read> controls: array<Control>;
@group(0) @binding(4) var<storage, read> to_go: array<f32>;
@group(0) @binding(5) var<storage, read> before_drift: array<Block>;
@group(0) @binding(6) var<storage, read_write> before_swim: array<Block>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread >= job.threads {
        return;
    }
    let node = node_of(thread);
    let block = thread % job.blocks;
    let first = swims[node].first;
    let limit = max(job.allowance, swims[node].soonest);
    let near_front = swims[node].latest > limit;

    var least = filled(FAR);
    for (var word = 0u; word < 4u; word++) {
        for (var open = swims[node].open[word]; open != 0u; open &= open - 1u) {
            let control = first + 32u * word + firstTrailingBit(open);
            let inner = u32(i32(node) + controls[control].inner);
            let outer = u32(i32(node) + controls[control].outer);
            let share = controls[control].share;
            if near_front && to_go[inner] + share * (to_go[outer] - to_go[inner]) > limit {
                continue;
            }
            var near = before_drift[inner * job.blocks + block];
            var far = before_drift[outer * job.blocks + block];
            // An end with no value yet is dropped, so that infinity is never interpolated.
            if near_front && near[0].x >= KNOWN {
                near = far;
            } else if near_front && far[0].x >= KNOWN {
                far = near;
            }
            let value = near + (far - near) * share;
            least = Block(min(least[0], value[0]), min(least[1], value[1]));
        }
    }
    before_swim[node * job.blocks + block] = least;
}
