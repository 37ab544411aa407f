//! One snapshot of the current, at every node and depth.

use super::cells::Cells;
use super::ruler::Ruler;
use super::stencil::{Stencil, mix};
use crate::model::space::Point;
use crate::model::tangent::{Berth, Tangent};
use crate::ocean::grid::{Extent, near};
use std::sync::Arc;

/// The floor of a node that has no water, and of one that has it as deep as the domain goes.
pub(crate) const DRY: f64 = f64::NEG_INFINITY;
pub(crate) const OPEN: f64 = f64::INFINITY;

/// As it was read.
#[derive(Clone)]
pub(crate) struct Snapshot {
    /// In m/s east and north, by node and then by depth. Zero where there is no data.
    pub velocities: Vec<[f64; 2]>,
    /// The greatest depth with water, at each node.
    pub floors: Vec<f64>,
}

impl Snapshot {
    /// Makes it the sum of itself and `other` by these `weights`, with water only where both have it.
    pub fn blend(&mut self, other: &Self, weights: [f64; 2]) {
        self.velocities.iter_mut().zip(&other.velocities).for_each(|(own, other)| *own = mix(*own, *other, weights));
        self.floors.iter_mut().zip(&other.floors).for_each(|(floor, other)| *floor = floor.min(*other));
    }
}

/// Where a snapshot's values lie.
#[derive(Clone)]
pub(crate) struct Volume {
    pub(super) cells: Arc<Cells>,
    /// `None` if one level stands for every depth.
    depths: Option<Ruler>,
    levels: usize,
    /// Whether the floors move with the surface, and so differ a little in every snapshot.
    pub(super) has_moving_surface: bool,
    /// Of the whole grid.
    extent: Extent,
}

/// As it is kept.
pub(super) struct Layers<T> {
    /// As in a snapshot, and then one more node of still water.
    velocities: Box<[[T; 2]]>,
    /// By tile.
    pub floors: Arc<[f64]>,
}

/// A point among the nodes and the levels.
pub(super) struct LayerSpot {
    stencil: Stencil,
    level: usize,
    down: f64,
}

impl Volume {
    pub fn new(cells: Cells, depths: Vec<f64>, has_moving_surface: bool, extent: Extent) -> Self {
        let levels = depths.len().max(1);
        Self {
            cells: Arc::new(cells),
            depths: (levels > 1).then(|| Ruler::new(depths)),
            levels,
            has_moving_surface,
            extent,
        }
    }

    pub fn has_depths_of(&self, other: &Self) -> bool {
        self.depths.as_ref().map(|own| &own.marks) == other.depths.as_ref().map(|own| &own.marks)
    }

    pub(super) fn keep<T>(&self, snapshot: Snapshot, store: fn(f64) -> T) -> Layers<T> {
        let Snapshot { velocities, mut floors } = snapshot;
        if let Cells::Triangles(triangles) = &*self.cells {
            floors = triangles.floors(&floors);
        }
        let all = self.cells.at_all_nodes(velocities, self.levels).into_iter();
        Layers { velocities: all.map(|velocity| velocity.map(store)).collect(), floors: floors.into() }
    }

    /// Whether the file has water at `x`, which may be a little outside the domain.
    pub(super) fn covers(&self, floors: &[f64], [lon, lat, _]: Point) -> bool {
        let on_grid = [near(lon, self.extent.at([0.5; 2])[0]), lat];
        let floor = self.cells.tile([lon, lat]).and_then(|tile| floors.get(tile));
        self.extent.clamp(on_grid) == on_grid && floor.is_some_and(|floor| *floor != DRY)
    }

    #[inline(always)]
    pub(super) fn spot(&self, x: Point) -> Option<LayerSpot> {
        let (level, down) = if let Some(depths) = &self.depths { depths.locate(x[2]) } else { (0, 0.0) };
        Some(LayerSpot { stencil: self.cells.stencil([x[0], x[1]])?, level, down })
    }

    /// The current around `x`, between two snapshots at the time `when`, if the cells are boxes.
    #[inline(always)]
    pub(super) fn tangent(&self, snapshots: [&Layers<f32>; 2], x: Point, when: Berth) -> Option<Tangent> {
        let Cells::Lattice(lattice) = &*self.cells else { return None };
        let (nodes, [east, north]) = lattice.cell([x[0], x[1]]);
        let (level, down) = self.depths.as_ref().map_or((0, Berth::ANYWHERE), |depths| depths.berth(x[2]));
        let (levels, mut corners) = ([level, level + usize::from(self.depths.is_some())], [[0.0; 2]; 16]);
        for (number, corner) in corners.iter_mut().enumerate() {
            let [u, v] = snapshots[number / 8].velocities[nodes[number % 4] * self.levels + levels[number / 4 % 2]];
            *corner = [u.into(), v.into()];
        }
        Some(Tangent::new(corners, [east, north, down, when]))
    }

    #[inline(always)]
    pub(super) fn sample<T: Copy + Into<f64>>(&self, layers: &Layers<T>, spot: &LayerSpot) -> [f64; 2] {
        let upper = spot.stencil.blend(&layers.velocities[spot.level..], self.levels);
        match spot.down {
            0.0 => upper,
            down => {
                mix(upper, spot.stencil.blend(&layers.velocities[spot.level + 1..], self.levels), [1.0 - down, down])
            }
        }
    }
}

impl<T> Layers<T> {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.velocities)
    }
}
