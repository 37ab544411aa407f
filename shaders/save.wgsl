// Copies a field's strips, packed, into the history.

#import strips

@group(0) @binding(2) var<storage, read> field: array<Block>;
@group(0) @binding(3) var<storage, read_write> saved: array<Block>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread < job.threads {
        saved[thread] = field[node_of(thread) * job.blocks + thread % job.blocks];
    }
}
