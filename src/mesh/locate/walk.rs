//! Finds the triangle that holds a point by *walking*: from any triangle, cross a side that the point lies beyond,
//! and repeat until there is none.

use glam::IVec2;

use crate::{
    base::predicates::{sides_beyond, sides_beyond_or_on},
    mesh::{ids::TriangleId, triangulation::mesh::Mesh},
};

/// After this many steps, a search tree is quicker than walking on.
const LONG_WALK: u32 = 24;

/// The one triangle that holds a point of the frame, wherever the walk starts. `shortcut` is asked
/// once for a better start, if the walk gets long.
#[inline]
pub(super) fn walk(
    mesh: &Mesh,
    start: TriangleId,
    point: IVec2,
    shortcut: impl Fn(IVec2) -> Option<TriangleId>,
) -> TriangleId {
    walk_by(mesh, start, |corners| sides_beyond_or_on(corners, point), || shortcut(point))
}

/// The first triangle on the way that holds a point, where a point on an edge counts for both its triangles.
pub(super) fn walk_to_edge(mesh: &Mesh, start: TriangleId, point: IVec2) -> TriangleId {
    walk_by(mesh, start, |corners| sides_beyond(corners, point), || None)
}

#[inline(always)]
fn walk_by(
    mesh: &Mesh,
    mut triangle: TriangleId,
    sides_beyond: impl Fn([IVec2; 3]) -> u32,
    shortcut: impl Fn() -> Option<TriangleId>,
) -> TriangleId {
    let mut steps = 0u32;
    loop {
        let beyond = sides_beyond(mesh.corner_points(triangle));
        if beyond == 0 {
            return triangle;
        }
        steps = steps.wrapping_add(1);
        if steps == LONG_WALK
            && let Some(found) = shortcut()
        {
            triangle = found;
            continue;
        }
        // Among walls, always leaving by the first of two sides can go in a circle forever. So the
        // choice varies irregularly from step to step.
        let first = steps.wrapping_mul(steps).wrapping_mul(0x9E37_79B9) >> 31 == 0;
        let side = if first { beyond.trailing_zeros() } else { beyond.ilog2() };
        triangle = mesh.twin(triangle.edge(side as usize)).triangle();
    }
}
