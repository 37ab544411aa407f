//! Land that a model writes as a current of exactly zero.

use super::sheet::Velocities;
use ndarray::Array2;

/// The nodes of one level that have been exactly zero in every snapshot seen.
pub(super) struct Zeros {
    pub nodes: Array2<bool>,
    /// Whether any node has had a current.
    pub has_current: bool,
    pub snapshots: usize,
}

impl Zeros {
    pub fn of(velocities: &Velocities) -> Self {
        let mut zeros = Self { nodes: Array2::from_elem(velocities.dim(), true), has_current: false, snapshots: 0 };
        zeros.see(velocities);
        zeros
    }

    pub fn see(&mut self, velocities: &Velocities) {
        self.nodes.zip_mut_with(velocities, |is_zero, velocity| *is_zero &= *velocity == [0.0; 2]);
        self.has_current |= velocities.iter().any(|[u, v]| u.abs() + v.abs() > 0.0);
        self.snapshots += 1;
    }

    /// Whether they fill some cell. A real current is zero at points, or along a line.
    pub fn have_area(&self) -> bool {
        self.nodes.windows((2, 2)).into_iter().any(|cell| cell.iter().all(|is_zero| *is_zero))
    }

    /// Leaves out the nodes with no zero beside them, which packing can round to zero by chance.
    pub fn drop_lone(&mut self) {
        let is_zero = |node: [usize; 2]| self.nodes.get(node) == Some(&true);
        self.nodes = Array2::from_shape_fn(self.nodes.dim(), |(j, i)| {
            is_zero([j, i])
                && [[j, i + 1], [j, i.wrapping_sub(1)], [j + 1, i], [j.wrapping_sub(1), i]].into_iter().any(is_zero)
        });
    }
}
