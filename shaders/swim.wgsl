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
    for (var word = 0u; word < CONTROL_WORDS; word++) {
        let base = first + 32u * word;
        var open = swims[node].open[word];
        for (var untested = select(0u, open, near_front); untested != 0u; untested &= untested - 1u) {
            let bit = firstTrailingBit(untested);
            let inner = to_go[i32(node) + controls[base + bit].inner];
            let outer = to_go[i32(node) + controls[base + bit].outer];
            open ^= u32(inner + controls[base + bit].share * (outer - inner) > limit) << bit;
        }
        // The controls that end on a node come first, and need half the loads.
        for (; open != 0u && controls[base + firstTrailingBit(open)].share == 0.0; open &= open - 1u) {
            least = lesser(least, value_at(node, controls[base + firstTrailingBit(open)].inner, block));
        }
        for (; open != 0u; open &= open - 1u) {
            let control = base + firstTrailingBit(open);
            var inner = value_at(node, controls[control].inner, block);
            var outer = value_at(node, controls[control].outer, block);
            // An end with no value yet is dropped, so that infinity is never interpolated.
            if near_front && inner[0].x >= KNOWN {
                inner = outer;
            } else if near_front && outer[0].x >= KNOWN {
                outer = inner;
            }
            least = lesser(least, inner + (outer - inner) * controls[control].share);
        }
    }
    before_swim[node * job.blocks + block] = least;
}

fn value_at(node: u32, offset: i32, block: u32) -> Block {
    return before_drift[u32(i32(node) + offset) * job.blocks + block];
}

fn lesser(a: Block, b: Block) -> Block {
    return Block(min(a[0], b[0]), min(a[1], b[1]));
}
