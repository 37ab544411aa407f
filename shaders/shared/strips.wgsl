// The strips that a pass works on. Neighbouring threads touch neighbouring memory.

#import pass

@group(0) @binding(1) var<storage, read> strips: array<u32>;

// The node of a thread, counted from the first that the buffers hold.
fn node_of(thread: u32) -> u32 {
    let number = thread / job.blocks;
    return strips[job.first_strip + number / STRIP] * STRIP + number % STRIP - job.slab.first_held;
}

// For an array with `job.blocks` blocks in each strip, where the block of a thread is.
fn block_of(thread: u32) -> u32 {
    return (strips[job.first_strip + thread / job.blocks] - job.slab.first_held / STRIP) * job.blocks + thread % job.blocks;
}
