//! Drifting with the sampled current, sliding along any wall in the way.

use crate::solver::lattice::{Lattice, Spot};
use std::array::from_fn;

/// A parcel of water among the nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parcel {
    pub node: usize,
    row: usize,
    /// From `node`, up to half a cell along each axis.
    pub offset: [f32; 3],
    /// The ticks of swimming that it would have taken to hold it off the walls.
    pub held: f32,
}

impl Parcel {
    pub fn new(lattice: &Lattice, node: usize, offset: [f32; 3]) -> Self {
        Self { node, row: lattice.grid.index(node)[1], offset, held: 0.0 }
    }

    pub fn spot(&self, lattice: &Lattice) -> Spot {
        lattice.spot(self.node, self.offset)
    }

    /// In nodes per tick.
    fn velocity(&self, lattice: &Lattice) -> [f32; 3] {
        let mut sum = [0.0; 3];
        for (node, weight) in self.spot(lattice).corners(&lattice.grid) {
            let current = lattice.current(node);
            sum = from_fn(|k| sum[k] + weight * current[k]);
        }
        from_fn(|k| sum[k] * lattice.paces[self.row][k])
    }

    fn moved(mut self, lattice: &Lattice, velocity: [f32; 3], ticks: f32) -> Self {
        for (axis, speed) in velocity.into_iter().enumerate().take(lattice.grid.dimensions()) {
            self.offset[axis] += speed * ticks;
            while self.offset[axis] != 0.0 {
                let forward = self.offset[axis] > 0.0;
                match lattice.neighbour(self.node, axis, forward) {
                    Some(_) if self.offset[axis].abs() <= 0.5 => break,
                    Some(next) => {
                        self.node = next;
                        self.offset[axis] -= self.offset[axis].signum();
                        if axis == 1 {
                            self.row = if forward { self.row + 1 } else { self.row - 1 };
                        }
                    }
                    None => self.held += std::mem::take(&mut self.offset[axis]).abs() / lattice.paces[self.row][axis],
                }
            }
        }
        self
    }

    /// The parcel `ticks` later, by the midpoint rule in steps of about a cell.
    pub fn drifted(mut self, lattice: &Lattice, ticks: f32) -> Self {
        const MOST_STEPS: f32 = 16.0;
        let mut velocity = self.velocity(lattice);
        let cells = (0..lattice.grid.dimensions()).map(|k| velocity[k].abs() / lattice.paces[self.row][k]);
        let steps = (cells.fold(0.0, f32::max) * ticks).ceil().min(MOST_STEPS);
        for step in 0..steps as usize {
            if step > 0 {
                velocity = self.velocity(lattice);
            }
            let middle = self.moved(lattice, velocity, 0.5 * ticks / steps);
            self = self.moved(lattice, middle.velocity(lattice), ticks / steps);
        }
        self
    }
}
