//! What is known about each corner that a path can turn at, found by its position.
//!
//! Straightening a path asks of many pairs of corners whether they see each other. A corner's two
//! walls, and the extent of its obstacle, settle most pairs without a walk through the triangles.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;
use wide::f32x4;

use crate::geometry::{
    ids::{EdgeId, TriangleId},
    lattice::{GRAZE, unnudged},
    predicates::orient,
    triangulation::mesh::Mesh,
};

/// A convex vertex of an obstacle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallCorner {
    /// The true offsets along its two walls. Seen from the corner, the obstacle lies between them.
    pub(crate) left: IVec2,
    pub(crate) right: IVec2,
    /// A free triangle that has this vertex.
    pub(crate) triangle: TriangleId,
    ring: u32,
}

impl WallCorner {
    /// Whether a line that leaves the corner with this offset enters the obstacle, more than grazing.
    #[inline]
    pub(crate) fn blocks(&self, offset: DVec2) -> bool {
        let (left, right) = (self.left.as_dvec2(), self.right.as_dvec2());
        let margin = |wall: DVec2| GRAZE * (wall.abs() + offset.abs()).element_sum();
        (right.perp_dot(offset) > margin(right)) & (offset.perp_dot(left) > margin(left))
    }
}

#[derive(Debug)]
pub(crate) struct CornerTable {
    /// By the nudged vertex.
    corners: FxHashMap<u64, WallCorner>,
    /// For each ring of walls, its outermost true vertices along the axes and the diagonals: all their
    /// x, then all their y.
    extremes: Vec<[[f32x4; 2]; 2]>,
}

#[inline]
fn key(nudged: IVec2) -> u64 {
    u64::from(nudged.x as u32) << 32 | u64::from(nudged.y as u32)
}

impl CornerTable {
    pub(super) fn new(mesh: &Mesh) -> Self {
        let mut this = Self { corners: FxHashMap::default(), extremes: Vec::new() };
        this.corners.reserve(mesh.vertex_count() / 2);
        let (mut traced, mut ring) = (vec![false; 4 * mesh.free_count()], Vec::new());
        for mut wall in mesh.free_triangles().flat_map(TriangleId::edges) {
            while mesh.open_twin(wall).is_none()
                && !std::mem::replace(&mut traced[wall.bits() as usize], true)
            {
                ring.push((mesh.point(mesh.origin(wall)), wall));
                wall = mesh.next_wall(wall);
            }
            if !ring.is_empty() {
                this.add_ring(&ring);
                ring.clear();
            }
        }
        this
    }

    /// `ring` has each nudged vertex with the wall that leaves it, and free space on its left.
    fn add_ring(&mut self, ring: &[(IVec2, EdgeId)]) {
        let count = ring.len();
        debug_assert!(count >= 3);
        let point = |index: usize| ring[if index < count { index } else { index % count }].0;
        for (index, &(nudged, wall)) in ring.iter().enumerate() {
            let before = |steps: usize| {
                point(if steps <= index { index - steps } else { index + count - steps })
            };
            if orient(before(1), nudged, point(index + 1)) >= 0 {
                continue;
            }
            // A sharp corner is up to three nudged vertices with one true place.
            let offset = |neighbours: [IVec2; 3]| {
                let mut offsets = neighbours.into_iter().map(|at| unnudged(at) - unnudged(nudged));
                offsets.find(|&offset| offset != IVec2::ZERO).unwrap_or_default()
            };
            let corner = WallCorner {
                left: offset([point(index + 1), point(index + 2), point(index + 3)]),
                right: offset([before(1), before(2), before(3)]),
                triangle: wall.triangle(),
                ring: self.extremes.len() as u32,
            };
            self.corners.insert(key(nudged), corner);
        }
        let ways = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
        let extremes = ways.map(|way| {
            let reach = |point: &IVec2| point.as_i64vec2().dot(way.into());
            unnudged(ring.iter().map(|vertex| vertex.0).max_by_key(reach).unwrap_or_default())
        });
        let packed = |axis: usize| {
            [0, 4].map(|first| {
                f32x4::from_array([0, 1, 2, 3].map(|i| extremes[first + i][axis] as f32))
            })
        };
        self.extremes.push([packed(0), packed(1)]);
    }

    #[inline]
    pub(crate) fn get(&self, nudged: IVec2) -> Option<&WallCorner> {
        self.corners.get(&key(nudged))
    }

    /// Whether the corner's obstacle surely has a point whose dot product with `normal` passes `limit`.
    #[inline]
    pub(crate) fn reaches(&self, corner: &WallCorner, normal: DVec2, limit: f64) -> bool {
        let [x, y] = &self.extremes[corner.ring as usize];
        let dot = |half: usize| {
            x[half] * f32x4::splat(normal.x as f32) + y[half] * f32x4::splat(normal.y as f32)
        };
        let [a, b, c, d] = dot(0).fast_max(dot(1)).to_array();
        // More than `f32` can add to a product of lattice coordinates.
        let limit = limit + 2.0 * GRAZE * normal.abs().element_sum();
        f64::from(a.max(b).max(c.max(d))) > limit
    }
}
