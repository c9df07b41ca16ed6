//! Constrained Delaunay triangulation by i_triangle and by spade.

use anyhow::Result;
use bevy_l1_path::{
    Bounds, NavPolygon,
    glam::{IVec2, Vec2},
};
use i_overlay::{
    core::simplify::Simplify, i_float::int::point::IntPoint, i_shape::int::shape::IntShapes,
};
use i_triangle::{
    advanced::delaunay::IntDelaunay,
    geom::triangle::IntTriangle,
    int::{
        triangulatable::IntTriangulatable, unchecked::IntUncheckedTriangulatable,
        validation::Validation,
    },
};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::measure::timed;

type Rings = Vec<Vec<[f64; 2]>>;

pub fn rings(polygon: &NavPolygon) -> Rings {
    polygon.rings().map(|ring| ring.iter().map(|point| point.as_dvec2().into()).collect()).collect()
}

/// Free space, ready in each peer's own form.
pub struct Input {
    /// Steps of the integer lattice in one unit.
    scale: f64,
    shapes: IntShapes<i32>,
    /// The same without the crossings that rounding makes, which crash an unchecked triangulation.
    repaired: IntShapes<i32>,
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
    pub fn new(free_space: &[NavPolygon], bounds: Bounds) -> Self {
        let scale = (28.0 - f64::from(bounds.size().max_element()).log2()).floor().exp2();
        let snap = |&point: &Vec2| {
            let steps =
                ((point.as_dvec2() - bounds.center().as_dvec2()) * scale).round().as_ivec2();
            IntPoint::new(steps.x, steps.y)
        };
        let snapped =
            |part: &NavPolygon| part.rings().map(|ring| ring.iter().map(snap).collect()).collect();
        let shapes: IntShapes<i32> = free_space.iter().map(snapped).collect();
        let Validation { fill_rule, options } = Validation::<i32>::default();
        let repaired = shapes.simplify(fill_rule, options);

        let mut vertices = Vec::new();
        let mut edges = Vec::new();
        for ring in free_space.iter().flat_map(rings) {
            let first = vertices.len();
            edges.extend((0..ring.len()).map(|i| [first + i, first + (i + 1) % ring.len()]));
            vertices.extend(ring.iter().map(|&vertex| Point2::from(vertex)));
        }
        Self { scale, shapes, repaired, vertices, edges }
    }

    /// `triangulate` repairs its input first, which is work that our stage does not do.
    pub fn i_triangle(&self) -> Outcome {
        covered(timed(|| self.shapes.triangulate().into_delaunay()), self.scale)
    }

    pub fn i_triangle_unchecked(&self) -> Outcome {
        covered(timed(|| self.repaired.uncheck_triangulate().into_delaunay()), self.scale)
    }

    /// spade fills the obstacles too, and telling them from free space is not timed.
    pub fn spade(&self) -> Result<Outcome> {
        let vertices = self.vertices.clone();
        let edges = self.edges.clone();
        let (mesh, seconds) = timed(|| {
            ConstrainedDelaunayTriangulation::<_>::try_bulk_load_cdt(vertices, edges, |_| {})
        });
        Ok(Outcome { seconds, area: area_behind_odd_walls(&mesh?) })
    }
}

fn covered((mesh, seconds): (IntDelaunay<i32>, f64), scale: f64) -> Outcome {
    let area = |triangle: &IntTriangle<i32>| {
        let [a, b, c] = triangle.vertices.map(|at| IVec2::new(at.point.x, at.point.y).as_dvec2());
        (b - a).perp_dot(c - a).abs() / (2.0 * scale * scale)
    };
    Outcome { seconds, area: mesh.triangles.iter().map(area).sum() }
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
