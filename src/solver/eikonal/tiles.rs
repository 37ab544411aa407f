//! The grid cut into cubes and coloured like a chessboard. Each round sweeps the awake tiles of one colour.

use crate::solver::grid::Grid;

pub(crate) struct Tiles {
    grid: Grid,
    /// Nodes along a tile's side.
    pub edge: usize,
    /// Tiles along each axis.
    pub shape: [usize; 3],
}

impl Tiles {
    pub fn new(grid: &Grid, edge: usize) -> Self {
        Self { grid: grid.clone(), edge, shape: grid.shape.map(|nodes| nodes.div_ceil(edge)) }
    }

    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// Enough for a maze that winds through every tile many times. Stopping early only leaves times too high.
    pub fn most_rounds(&self) -> usize {
        1000 + 4 * self.edge * self.len()
    }

    fn index(&self, tile: u32) -> [usize; 3] {
        let row = tile as usize / self.shape[0];
        [tile as usize % self.shape[0], row % self.shape[1], row / self.shape[1]]
    }

    fn tile(&self, [x, y, z]: [usize; 3]) -> u32 {
        (x + self.shape[0] * (y + self.shape[1] * z)) as u32
    }

    /// The index of a tile's first node.
    pub fn origin(&self, tile: u32) -> [usize; 3] {
        self.index(tile).map(|i| i * self.edge)
    }

    /// The tiles beyond those `faces` of `tile`, which are given as links.
    pub fn neighbours(&self, tile: u32, faces: u8) -> impl Iterator<Item = u32> {
        let center = self.index(tile);
        (0..6).filter(move |side| faces >> side & 1 == 1).filter_map(move |side| {
            let (axis, mut index) = (side / 2, center);
            index[axis] = (center[axis] + 2 * (side % 2)).checked_sub(1).filter(|&i| i < self.shape[axis])?;
            Some(self.tile(index))
        })
    }

    /// The tiles that hold a seed or touch one that does, by colour, in order.
    pub fn seeded(&self, seeds: &[(usize, f32)]) -> [Vec<u32>; 2] {
        let mut holding: Vec<u32> =
            seeds.iter().map(|(node, _)| self.tile(self.grid.index(*node).map(|i| i / self.edge))).collect();
        holding.dedup();
        let mut tiles: Vec<u32> =
            holding.into_iter().flat_map(|tile| self.neighbours(tile, u8::MAX).chain([tile])).collect();
        tiles.sort_unstable();
        tiles.dedup();
        let (even, odd) = tiles.into_iter().partition(|&tile| self.index(tile).iter().sum::<usize>() % 2 == 0);
        [even, odd]
    }
}
