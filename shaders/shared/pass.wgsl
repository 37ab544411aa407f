// What one pass of the march is given. A thread works on one block of eight lanes at one node.

#import slab

struct Pass {
    slab: Slab,
    // Blocks of lanes at each node.
    blocks: u32,
    threads: u32,
    step: u32,
    steps: u32,
    // The most ticks that may remain after the swim.
    allowance: f32,
    step_ticks: f32,
}

alias Block = mat2x4<f32>;

@group(0) @binding(0) var<uniform> job: Pass;

fn filled(value: f32) -> Block {
    return Block(vec4(value), vec4(value));
}
