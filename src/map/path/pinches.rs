//! Places where free space has no width, and whether a staircase can pass them.
//!
//! A clearance leaves a gap open that is exactly as wide as the agent. A path through it has no room
//! to either side, so it must arrive and leave along orientations that fit between the walls.
//!
//! ```text
//!   ▒▒▒▒│                    ▒▒▒▒│▒▒▒▒
//!   ────●────  any metric    ▒▒▒▒│▒▒▒▒   only with a vertical
//!       │▒▒▒▒                ▒▒▒▒│▒▒▒▒   orientation, so not hex
//! ```

use std::ops::ControlFlow;

use glam::DVec2;

use crate::geometry::{
    ids::EdgeId,
    lattice::GRAZE,
    locate::space::{FreeSpace, Place},
    predicates::{gap_squared, segments_meet},
    triangulation::mesh::Mesh,
};

/// The vertices that a free step passes within `reach` of, in order, and no two that near each other.
pub(super) fn grazed(space: &FreeSpace, [from, to]: [Place; 2], reach: f64) -> Vec<Place> {
    let (mesh, line, mut found) = (&space.mesh, [from.exact, to.exact], Vec::new());
    let rank = |exit: EdgeId| {
        let (vertex, triangle) = (mesh.origin(exit), exit.triangle());
        let place = Place { triangle, exact: mesh.exact(vertex), nudged: mesh.point(vertex) };
        found.extend((gap_squared(line, place.exact) <= reach * reach).then_some(place));
        mesh.open_twin(exit)?;
        segments_meet(mesh.exact_segment(exit), line, reach).then_some(0.0)
    };
    space.spread(from.triangle, rank, |_, _| ControlFlow::<(), _>::Continue(true));
    let along = |place: &Place| (place.exact - from.exact).dot(to.exact - from.exact);
    found.sort_by(|a, b| along(a).total_cmp(&along(b)));
    let is_near = |a: &Place, b: &Place| a.exact.abs_diff_eq(b.exact, 2.0 * reach);
    found.retain(|place| !is_near(place, &from) && !is_near(place, &to));
    found.dedup_by(|place, kept| is_near(place, kept));
    found
}

/// Whether a diagonal lies in a pinch, and no heading leads from there into the triangle beyond it.
/// `ends` are those of the path.
pub(super) fn is_shut(
    space: &FreeSpace,
    exit: EdgeId,
    headings: &[DVec2],
    ends: &[Place; 2],
) -> bool {
    let mesh = &space.mesh;
    let Some(entry) = mesh.open_twin(exit) else { return false };
    let [right, left] = mesh.exact_segment(exit);
    let is_on_wall = |point: DVec2, wall: EdgeId| {
        mesh.open_twin(wall).is_none()
            && gap_squared(mesh.exact_segment(wall), point) <= GRAZE * GRAZE
    };
    // From an end of the diagonal, along its wall beyond. A sharp corner starts with a wall of no length.
    let onward = |from: DVec2, step: fn(&Mesh, EdgeId) -> EdgeId, end: usize| {
        let walls = std::iter::successors(Some(step(mesh, entry)), |&wall| Some(step(mesh, wall)));
        let mut offsets = walls.take(4).map(|wall| mesh.exact_segment(wall)[end] - from);
        offsets.find(|offset| offset.length() > GRAZE)
    };
    let on_left = || onward(left, Mesh::previous_wall, 0);
    let on_right = || onward(right, Mesh::next_wall, 1);
    let (pinch, sides) = if left.distance(right) <= GRAZE {
        (left, on_left().zip(on_right()))
    } else if is_on_wall(left, exit.previous()) {
        (left, on_left().zip(Some(right - left)))
    } else if is_on_wall(right, exit.next()) {
        (right, Some(left - right).zip(on_right()))
    } else {
        return false;
    };
    // An end may be placed across the diagonal from its way out: in the flat triangle although it
    // lies well past the pinch, or in the gap although it stands just at its mouth.
    let is_misplaced = |end: &Place| {
        let is_at_pinch = end.exact.distance(pinch) <= space.lattice.tolerance();
        if end.triangle != exit.triangle() {
            return is_at_pinch;
        }
        !is_at_pinch && gap_squared([left, right], end.exact).sqrt() <= space.lattice.tolerance()
    };
    !ends.iter().any(is_misplaced)
        && sides.is_some_and(|(left, right)| {
            let fits = |heading: &DVec2| {
                right.perp_dot(*heading) >= -GRAZE
                    && heading.perp_dot(left) >= -GRAZE
                    && (heading.dot(left) > 0.0 || heading.dot(right) > 0.0)
            };
            // A wedge of half a turn or more holds one way along every orientation.
            let is_narrow = right.perp_dot(left) > 0.0
                || right.dot(left) > 0.0
                    && right.perp_dot(left) >= -GRAZE * left.length().max(right.length());
            is_narrow && !headings.iter().any(fits)
        })
}
