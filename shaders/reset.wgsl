// Marks every value of a field as unknown.

#import pass

@group(0) @binding(1) var<storage, read_write> field: array<Block>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread < job.threads {
        field[thread] = filled(FAR);
    }
}
