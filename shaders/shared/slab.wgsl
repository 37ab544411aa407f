// The part of the grid that one set of buffers holds. A buffer begins at node `first_held`.

struct Slab {
    strides: vec3<u32>,
    first_held: u32,
    first_owned: u32,
    end_owned: u32,
}

// The number of a thread, in a dispatch that is folded into rows to stay within the limit on workgroups.
fn thread_number(id: vec3<u32>, groups: vec3<u32>) -> u32 {
    return id.x + id.y * groups.x * THREADS;
}
