//! The `quietwake` command.

fn main() {}
