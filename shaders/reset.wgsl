// Gives an array its content before the first step: one word throughout or, if that is negative, each node's time.

#import pass

@group(0) @binding(1) var<storage, read> times: array<f32>;
@group(0) @binding(2) var<storage, read_write> words: array<vec4<f32>>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread < job.threads {
        let node = (4u * thread + vec4(0u, 1u, 2u, 3u)) / job.blocks;
        words[thread] = select(vec4(job.word), vec4(times[node.x], times[node.y], times[node.z], times[node.w]), job.word < 0.0);
    }
}
