// Adds one site's step costs, weighted, to those that the march pays.

#import slab

@group(0) @binding(0) var<uniform> weight: f32;
@group(0) @binding(1) var<storage, read> layer: array<vec2<f32>>;
@group(0) @binding(2) var<storage, read_write> costs: array<vec2<f32>>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let node = thread_number(id, groups);
    if node < arrayLength(&costs) {
        costs[node] += weight * layer[node];
    }
}
