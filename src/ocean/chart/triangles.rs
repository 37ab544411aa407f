//! The cells of a triangular mesh, whose edge is the coast.
//!
//! The current is linear within a triangle. Data on faces stand at the triangles' centres, and each vertex takes the
//! mean of the faces round it, so that the current is continuous and is the file's own at each centre.

use super::buckets::Buckets;
use super::stencil::{Patch, Stencil};
use crate::model::land::Edge;
use crate::ocean::grid::{Extent, Position, Triangulation, cross, distance, from};

const BUCKETS_PER_TRIANGLE: f64 = 1.0;
/// Past the coast the current fades over this share of a triangle, so that a route along the coast meets no jump.
const FADE: f64 = 0.5;
const NO_TRIANGLE: u32 = u32::MAX;

pub(crate) struct Triangles {
    mesh: Triangulation,
    /// The triangle across the side that follows each corner.
    neighbours: Vec<[u32; 3]>,
    buckets: Buckets,
    /// The number of faces that hold data. The vertices are numbered after them.
    face_count: usize,
}

impl Triangles {
    pub fn new(area: Extent, mesh: Triangulation) -> Self {
        let neighbours = neighbours(&mesh.corners);
        let bounds = |(corners, beside): (&[u32; 3], &[u32; 3])| {
            let bounds = Extent::around(&corners.map(|vertex| mesh.vertices[vertex as usize]));
            if beside.contains(&NO_TRIANGLE) { bounds.padded(2.0 * FADE) } else { bounds }
        };
        let shapes: Vec<_> = (0..).zip(mesh.corners.iter().zip(&neighbours).map(bounds)).collect();
        let face_count = mesh.faces.as_ref().and_then(|faces| faces.last()).map_or(0, |last| *last as usize + 1);
        Self { buckets: Buckets::new(area, &shapes, BUCKETS_PER_TRIANGLE), mesh, neighbours, face_count }
    }

    pub fn spacing(&self) -> f64 {
        self.mesh.spacing()
    }

    #[inline]
    fn corners(&self, triangle: usize) -> [Position; 3] {
        let ([a, b, c], at) = (self.mesh.corners[triangle], &self.mesh.vertices);
        [at[a as usize], at[b as usize], at[c as usize]]
    }

    /// Twice the area that `x` makes with the side opposite each corner. None is negative if the triangle holds it.
    #[inline]
    fn areas(&self, triangle: usize, x: Position) -> [f64; 3] {
        // Two triangles work out the same product for the side that they share, so rounding leaves no crack.
        let [a, b, c] = self.corners(triangle);
        let [a, b, c] = [from(x, a), from(x, b), from(x, c)];
        [cross(b, c), cross(c, a), cross(a, b)]
    }

    #[inline]
    fn nearby(&self, x: Position) -> impl Iterator<Item = (usize, [f64; 3])> {
        let x = self.buckets.area.clamp(x);
        self.buckets.at(x).iter().map(move |triangle| (*triangle as usize, self.areas(*triangle as usize, x)))
    }

    pub fn tile(&self, x: Position) -> Option<usize> {
        self.nearby(x).find(|(_, areas)| least(*areas) >= 0.0).map(|(triangle, _)| triangle)
    }

    #[inline]
    pub fn stencil(&self, x: Position) -> Option<Stencil> {
        let inside = self.nearby(x).find(|(_, areas)| least(*areas) >= 0.0).map(|found| (found, 1.0));
        let ((triangle, areas), strength) = inside.or_else(|| {
            let strength = |areas: [f64; 3]| 1.0 + least(areas) / (FADE * areas.iter().sum::<f64>());
            let fading =
                self.nearby(x).map(|(triangle, areas)| ((triangle, areas.map(|a| a.max(0.0))), strength(areas)));
            fading.filter(|(_, strength)| *strength > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
        })?;
        let whole = areas[0] + areas[1] + areas[2];
        let [a, b, c] = [areas[0] / whole, areas[1] / whole, areas[2] / whole];
        let vertex = |corner: usize| self.face_count + self.mesh.corners[triangle][corner] as usize;
        let (centre, shared) = match &self.mesh.faces {
            Some(faces) => (faces[triangle] as usize, least([a, b, c])),
            None => (vertex(0), 0.0),
        };
        Some(Stencil {
            nodes: [[vertex(0), vertex(1)], [vertex(2), centre]],
            within: [[a - shared, b - shared], [c - shared, 3.0 * shared]],
            between: [strength; 2],
        })
    }

    /// Adds the vertices' values after the faces', of which each has `levels`.
    pub fn spread(&self, values: &mut Vec<[f64; 2]>, levels: usize) {
        let Some(faces) = &self.mesh.faces else { return };
        let mut weights = vec![0.0; self.mesh.vertices.len()];
        values.resize((self.face_count + weights.len()) * levels, [0.0; 2]);
        let (on_faces, on_vertices) = values.split_at_mut(self.face_count * levels);
        for (triangle, face) in faces.iter().enumerate() {
            let corners = self.corners(triangle);
            let centre = [0, 1].map(|k| corners.iter().map(|corner| corner[k]).sum::<f64>() / 3.0);
            for (vertex, corner) in self.mesh.corners[triangle].map(|vertex| vertex as usize).into_iter().zip(corners) {
                let weight = distance(centre, corner).recip().min(f64::from(f32::MAX));
                weights[vertex] += weight;
                let share = weight / weights[vertex];
                let own = &on_faces[*face as usize * levels..][..levels];
                for (mean, own) in on_vertices[vertex * levels..].iter_mut().zip(own) {
                    *mean = [0, 1].map(|k| mean[k] + share * (own[k] - mean[k]));
                }
            }
        }
    }

    /// A triangle has water only where its face has, or all its vertices.
    pub fn floors(&self, floors: &[f64]) -> Vec<f64> {
        match &self.mesh.faces {
            Some(faces) => faces.iter().map(|face| floors[*face as usize]).collect(),
            None => self.mesh.corners.iter().map(|corners| least(corners.map(|at| floors[at as usize]))).collect(),
        }
    }

    pub fn coast(&self, is_land: &[bool]) -> Vec<Edge> {
        let mut edges = Vec::new();
        for (triangle, beside) in self.neighbours.iter().enumerate().filter(|(triangle, _)| !is_land[*triangle]) {
            let corners = self.corners(triangle);
            let shores = (0..3).filter(|side| is_land.get(beside[*side] as usize).is_none_or(|is_land| *is_land));
            edges.extend(shores.map(|side| [corners[side], corners[(side + 1) % 3]]));
        }
        edges
    }

    pub fn patches(&self, tiles: &[(usize, usize)]) -> Vec<Patch> {
        tiles
            .iter()
            .map(|&(kind, triangle)| (kind, [0, 1, 2, 2].map(|corner| self.corners(triangle)[corner])))
            .collect()
    }
}

#[inline]
fn least([a, b, c]: [f64; 3]) -> f64 {
    a.min(b).min(c)
}

fn neighbours(corners: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let mut sides: Vec<(u32, u32, u32)> = Vec::with_capacity(3 * corners.len());
    for (triangle, corners) in (0..).zip(corners) {
        for side in 0..3 {
            let (a, b) = (corners[side], corners[(side + 1) % 3]);
            sides.push((a.min(b), a.max(b), 3 * triangle + side as u32));
        }
    }
    sides.sort_unstable();
    let mut neighbours = vec![[NO_TRIANGLE; 3]; corners.len()];
    for shared in sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|shared| shared.len() > 1) {
        for (k, own) in shared.iter().enumerate() {
            neighbours.as_flattened_mut()[own.2 as usize] = shared[(k + 1) % shared.len()].2 / 3;
        }
    }
    neighbours
}
