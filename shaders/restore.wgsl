// Copies packed strips from the history back into an array.

#import strips

@group(0) @binding(2) var<storage, read_write> blocks: array<array<vec4<u32>, 2>>;
@group(0) @binding(3) var<storage, read> saved: array<array<vec4<u32>, 2>>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread < job.threads {
        blocks[block_of(thread)] = saved[job.first_other + thread];
    }
}
