//! Constrained Delaunay triangulation by i_triangle and by spade.

use anyhow::Result;
use bevy_l1_path::{NavPolygon, glam::DVec2};
use i_triangle::float::{
    delaunay::Delaunay, triangulatable::Triangulatable, unchecked::UncheckedTriangulatable,
};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::measure::timed;

type Rings = Vec<Vec<[f64; 2]>>;

pub fn rings(polygon: &NavPolygon) -> Rings {
    polygon.rings().map(|ring| ring.iter().map(|point| point.as_dvec2().into()).collect()).collect()
}

/// Free space, ready in each peer's own form.
pub struct Input {
    shapes: Vec<Rings>,
    vertices: Vec<Point2<f64>>,
    edges: Vec<[usize; 2]>,
}

/// One triangulation, and what shows whether it is whole.
pub struct Outcome {
    pub seconds: f64,
    /// The area of the triangles in free space.
    pub area: f64,
}

impl Input {
    pub fn new(free_space: &[NavPolygon]) -> Self {
        let shapes: Vec<Rings> = free_space.iter().map(rings).collect();
        let (mut vertices, mut edges) = (Vec::new(), Vec::new());
        for ring in shapes.iter().flatten() {
            let first = vertices.len();
            edges.extend((0..ring.len()).map(|i| [first + i, first + (i + 1) % ring.len()]));
            vertices.extend(ring.iter().map(|&vertex| Point2::from(vertex)));
        }
        Self { shapes, vertices, edges }
    }

    /// `triangulate` repairs its input first, which is work that our stage does not do.
    pub fn i_triangle(&self) -> Outcome {
        covered(timed(|| self.shapes.triangulate().into_delaunay()))
    }

    pub fn i_triangle_unchecked(&self) -> Outcome {
        covered(timed(|| self.shapes.unchecked_triangulate().into_delaunay()))
    }

    /// spade fills the obstacles too, and telling them from free space is not timed.
    pub fn spade(&self) -> Result<Outcome> {
        let (vertices, edges) = (self.vertices.clone(), self.edges.clone());
        let (mesh, seconds) = timed(|| {
            ConstrainedDelaunayTriangulation::<_>::try_bulk_load_cdt(vertices, edges, |_| {})
        });
        Ok(Outcome { seconds, area: area_behind_odd_walls(&mesh?) })
    }
}

fn covered((mesh, seconds): (Delaunay<[f64; 2]>, f64)) -> Outcome {
    let (points, indices) = (mesh.points(), mesh.triangle_indices::<usize>());
    let area = |corners: &[usize; 3]| {
        let [a, b, c] = corners.map(|corner| DVec2::from(points[corner]));
        (b - a).perp_dot(c - a).abs() / 2.0
    };
    Outcome { seconds, area: indices.as_chunks().0.iter().map(area).sum() }
}

/// Free space is what lies behind an odd number of constraints, seen from outside.
fn area_behind_odd_walls(mesh: &ConstrainedDelaunayTriangulation<Point2<f64>>) -> f64 {
    let mut seen = vec![false; mesh.num_all_faces()];
    let mut pending: Vec<_> = mesh.convex_hull().map(|edge| (edge, false)).collect();
    let mut area = 0.0;
    while let Some((edge, was_free)) = pending.pop() {
        let Some(face) = edge.rev().face().as_inner() else { continue };
        if !std::mem::replace(&mut seen[face.index()], true) {
            let is_free = was_free != edge.is_constraint_edge();
            area += if is_free { face.area() } else { 0.0 };
            pending.extend(face.adjacent_edges().map(|next| (next, is_free)));
        }
    }
    area
}
