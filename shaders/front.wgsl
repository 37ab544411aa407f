// The least and the most time to go after each node's controls. The twin of cpu/front.rs.

#import strips
#import controls

@group(0) @binding(6) var<storage, read_write> fronts: array<Front>;
@group(0) @binding(7) var<storage, read_write> ahead: array<f32>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let thread = thread_number(id, groups);
    if thread < job.threads {
        let node = node_of(thread);
        let front = front_of(node);
        fronts[node] = front;
        if job.now.marches_time == 1u && job.now.climb == 0.0 {
            ahead[node] = front.soonest;
        }
    }
}
