// Ends every submission by counting it. A driver that abandons work without saying so leaves the count short.

@group(0) @binding(1) var<storage, read_write> submissions: u32;

@compute @workgroup_size(1)
fn main() {
    submissions += 1u;
}
