//! A table of the corners that a path can turn at, which are the convex vertices of obstacles, found by position.
//!
//! Straightening a path asks of many pairs of corners whether they see each other. A corner's two
//! walls, and the extent of its obstacle, settle most pairs without a walk through the triangles.

use glam::{DVec2, IVec2, Vec2};
use rustc_hash::FxHashMap;
use wide::f32x4;

use crate::{
    base::{
        lattice::{GRAZE, pack, unnudged},
        predicates::orient,
    },
    mesh::{
        ids::{EdgeId, TriangleId},
        locate::{Lookup, space::FreeSpace},
        logged::{Logged, LoggedMap, editable},
        triangulation::{mesh::Mesh, splice::Spliced},
        union::{
            rings::{self, Extremes, RingId},
            wall_graph::{Links, Wall, WallChange, WallId},
        },
    },
};

/// Nudging the walls splits a sharp corner into at most this many vertices, which all have the same true place.
const SHARP: usize = 3;

/// A convex vertex of an obstacle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallCorner {
    /// The true offsets along its two walls. Seen from the corner, the obstacle lies between them.
    pub(crate) left: IVec2,
    pub(crate) right: IVec2,
    /// The free triangle along the wall that leaves it.
    pub(crate) triangle: TriangleId,
    ring: RingId,
}

impl WallCorner {
    /// `None` unless the vertex is convex. `around` has the vertices before it and those after it,
    /// the nearest first.
    #[inline]
    fn new(
        at: IVec2,
        [before, after]: [[IVec2; SHARP]; 2],
        triangle: impl FnOnce() -> TriangleId,
        ring: RingId,
    ) -> Option<Self> {
        // A wall's direction comes from the nearest neighbour whose true place differs from the corner's.
        let offset = |neighbours: [IVec2; SHARP]| {
            let mut offsets = neighbours.into_iter().map(|other| unnudged(other) - unnudged(at));
            offsets.find(|&offset| offset != IVec2::ZERO).unwrap_or_default()
        };
        let corner =
            || Self { left: offset(after), right: offset(before), triangle: triangle(), ring };
        // Walls have free space on their left, so a turn to the right goes round the obstacle.
        (orient(before[0], at, after[0]) < 0).then(corner)
    }

    /// Whether a line that leaves the corner with this offset enters the obstacle, more than grazing.
    #[inline]
    pub(crate) fn blocks(&self, offset: DVec2) -> bool {
        let left = self.left.as_dvec2();
        let right = self.right.as_dvec2();
        let margin = |wall: DVec2| GRAZE * (wall.abs() + offset.abs()).element_sum();
        (right.perp_dot(offset) > margin(right)) & (offset.perp_dot(left) > margin(left))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CornerTable {
    /// By the packed nudged vertex.
    corners: LoggedMap<i64, WallCorner>,
    /// For each ring of walls, its outermost true vertices in eight directions: all their x, then all their y.
    extremes: Logged<[[f32x4; 2]; 2]>,
}

editable!(CornerTable: corners, extremes);

/// A ring's outermost vertices, laid out so that four dot products take one operation.
fn packed(extremes: Extremes) -> [[f32x4; 2]; 2] {
    let four = |axis: usize, first: usize| {
        f32x4::from_array([0, 1, 2, 3].map(|i| unnudged(extremes[first + i])[axis] as f32))
    };
    [0, 1].map(|axis| [four(axis, 0), four(axis, 4)])
}

/// The triangle of the convex corner at the start of an edge.
fn triangle_at(mesh: &Mesh, edge: EdgeId) -> TriangleId {
    let is_convex = |wall: EdgeId| {
        let [after, at] = mesh.portal_points(wall);
        orient(mesh.point(mesh.origin(mesh.previous_wall(wall))), at, after) < 0
    };
    let walls = mesh.fan(edge).filter(|&edge| mesh.is_free(edge.triangle()) && mesh.is_wall(edge));
    // Where two rings touch, only one has a convex corner.
    walls
        .reduce(|wall, other| if is_convex(other) { other } else { wall })
        .unwrap_or(edge)
        .triangle()
}

impl CornerTable {
    /// The rings are numbered in the order of [`Mesh::rings`].
    pub(super) fn new(mesh: &Mesh) -> Self {
        let mut corners =
            FxHashMap::with_capacity_and_hasher(mesh.vertex_count() / 2, Default::default());
        let mut extremes = Vec::new();
        let mut points = Vec::new();
        mesh.rings(|walls| {
            let ring = RingId(extremes.len() as u32);
            let count = walls.len();
            points.clear();
            points.extend(walls.iter().map(|&wall| mesh.point(mesh.origin(wall))));
            extremes.push(packed(rings::extremes(&points, [0, 1, 2, 3, 4, 5, 6, 7])));
            // Repeat the ring's first vertices at its end, so that every vertex is the middle of one window of
            // seven.
            (0..2 * SHARP).for_each(|index| points.push(points[index]));
            for (index, &[a, b, c, at, d, e, f]) in points.array_windows().enumerate() {
                let triangle = || walls[(index + SHARP) % count].triangle();
                let corner = WallCorner::new(at, [[c, b, a], [d, e, f]], triangle, ring);
                corners.extend(corner.map(|corner| (pack(at), corner)));
            }
        });
        Self { corners: corners.into(), extremes: extremes.into() }
    }

    /// Brings the table up to date with an edit of the walls. The mesh must have been edited already.
    pub(super) fn repair(
        &mut self,
        space: &FreeSpace,
        links: &Links,
        walls: &WallChange,
        triangles: &Spliced,
    ) {
        let mesh = &space.mesh;
        for &(RingId(ring), extremes) in &walls.rings.extremes.added {
            // New rings may come in any order, so fill the list up to this one. The others overwrite their slots in
            // turn.
            while self.extremes.len() <= ring as usize {
                self.extremes.push(packed(extremes));
            }
            self.extremes.put(ring as usize, packed(extremes));
        }
        // Forget the corners at the changed points. Those that are still corners are added again below.
        walls.points.iter().for_each(|&point| _ = self.corners.set(pack(point), None));
        // A corner that stays may have had its triangle replaced.
        for edge in
            triangles.created.iter().filter(|&&id| mesh.is_free(id)).flat_map(|id| id.edges())
        {
            let key = pack(mesh.point(mesh.origin(edge)));
            if let Some(&corner) = mesh.is_wall(edge).then(|| self.corners.get(&key)).flatten() {
                self.corners
                    .set(key, Some(WallCorner { triangle: triangle_at(mesh, edge), ..corner }));
            }
        }
        let around = |id: WallId| {
            let walk = |step: fn(&Wall) -> WallId| {
                let mut at = id;
                [(); SHARP].map(|()| {
                    at = step(&links[at]);
                    at
                })
            };
            [walk(|wall| wall.previous), walk(|wall| wall.next)]
        };
        // A corner must be worked out again if it now belongs to another ring, or if a wall within `SHARP` of it
        // has changed.
        let mut stale = walls.rings.moved.clone();
        stale.extend(
            walls.starting.iter().flat_map(|&id| around(id).into_iter().flatten().chain([id])),
        );
        stale.sort_unstable();
        stale.dedup();
        for id in stale {
            let at = links[id].ends[0];
            let known = self.get(links[id].ends[0]);
            let triangle = || {
                known.map(|corner| corner.triangle).unwrap_or_else(|| {
                    let triangle = space.triangle_at(at.into(), Lookup::Walk).0;
                    mesh.side_from(triangle, at).map_or(triangle, |edge| triangle_at(mesh, edge))
                })
            };
            let points = around(id).map(|walls| walls.map(|wall| links[wall].ends[0]));
            if let corner @ Some(_) = WallCorner::new(at, points, triangle, links[id].ring) {
                self.corners.set(pack(at), corner);
            }
        }
    }

    #[inline]
    pub(crate) fn get(&self, nudged: IVec2) -> Option<&WallCorner> {
        self.corners.get(&pack(nudged))
    }

    /// Whether the corner's obstacle lies in a box, as far as `f32` can tell.
    #[inline]
    pub(crate) fn fits(&self, corner: &WallCorner, [min, max]: [DVec2; 2]) -> bool {
        // The first of each four is the outermost along x, and the third along y.
        let [x, y] = self.extremes[corner.ring.0 as usize].map(|it| it.map(f32x4::to_array));
        let [low, high] = [1, 0].map(|half| Vec2::new(x[half][0], y[half][2]));
        (min.as_vec2().cmple(low) & high.cmple(max.as_vec2())).all()
    }

    /// Whether the corner's obstacle surely has a point whose dot product with `normal` passes `limit`.
    #[inline]
    pub(crate) fn reaches(&self, corner: &WallCorner, normal: DVec2, limit: f64) -> bool {
        // The margin is more than `f32` can get wrong in a product of lattice coordinates.
        self.reach(corner, normal) > limit + 2.0 * GRAZE * normal.abs().element_sum()
    }

    /// The greatest dot product with `normal` among the outermost points of the corner's obstacle.
    #[inline]
    pub(crate) fn reach(&self, corner: &WallCorner, normal: DVec2) -> f64 {
        let [x, y] = &self.extremes[corner.ring.0 as usize];
        let dot = |half: usize| {
            x[half] * f32x4::splat(normal.x as f32) + y[half] * f32x4::splat(normal.y as f32)
        };
        let [a, b, c, d] = dot(0).fast_max(dot(1)).to_array();
        a.max(b).max(c.max(d)).into()
    }
}
