//! Pinches: places where free space has no width, and whether a staircase can pass them. A *heading* is one of the
//! two directions along an orientation.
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

use crate::{
    base::{
        lattice::GRAZE,
        predicates::{gap_squared, segments_meet, turn},
    },
    mesh::{
        ids::{EdgeId, TriangleId},
        locate::{
            Lookup,
            space::{FreeSpace, Place},
        },
        triangulation::mesh::Mesh,
    },
};

/// Walls that stay within the tolerance of a line for this many tolerances form a gap, not a wedge.
const GAP_LENGTH: f64 = 1024.0;

/// The vertices that a free step passes within `reach` of, in order, and no two that near each other.
pub(super) fn grazed(space: &FreeSpace, [from, to]: [Place; 2], reach: f64) -> Vec<Place> {
    let mesh = &space.mesh;
    let line = [from.exact, to.exact];
    let mut found = Vec::new();
    // The spread enters only the triangles that the step passes, and this notes their vertices on the way.
    let rank = |exit: EdgeId| {
        let vertex = mesh.origin(exit);
        let triangle = exit.triangle();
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

/// The diagonals that no staircase can cross, each by at least one of its sides.
pub(super) fn shut_diagonals(space: &FreeSpace, headings: &[DVec2]) -> Vec<EdgeId> {
    let mesh = &space.mesh;
    let is_shut = |&exit: &EdgeId| {
        mesh.open_twin(exit).is_some_and(|entry| {
            leads_into_a_wedge(mesh, [exit, entry], headings)
                || runs_in_a_gap(space, exit, headings)
        })
    };
    mesh.free_triangles().flat_map(TriangleId::edges).filter(is_shut).collect()
}

/// Whether a diagonal has walls close by on both sides, and no heading runs along it. A diagonal that
/// reaches into a gap has an end there, so only its ends are tested.
fn runs_in_a_gap(space: &FreeSpace, exit: EdgeId, headings: &[DVec2]) -> bool {
    let mesh = &space.mesh;
    let reach = space.lattice.tolerance();
    let [from, to] = mesh.exact_segment(exit);
    // A gap without width is filled with triangles that have no height.
    let is_flat =
        turn(from, to, mesh.exact(mesh.origin(exit.previous()))).abs() <= GRAZE * from.distance(to);
    // The test points lie a little way in from each end, since any wedge is narrow at its very tip.
    let inward = ((to - from) / 2.0).clamp_length_max(GAP_LENGTH * reach);
    let aside = inward.perp().normalize_or_zero() * reach;
    let is_blocked = |point| !mesh.is_free(space.triangle_at(point, Lookup::Walk).0);
    is_flat
        && headings.iter().all(|heading| heading.perp_dot(inward).abs() > reach)
        && [from + inward, to - inward]
            .iter()
            .any(|at| is_blocked(at + aside) && is_blocked(at - aside))
}

/// Whether a diagonal lies in a pinch, and no heading leads from there into the triangle beyond it.
fn leads_into_a_wedge(mesh: &Mesh, [exit, entry]: [EdgeId; 2], headings: &[DVec2]) -> bool {
    let [right, left] = mesh.exact_segment(exit);
    let is_on_wall = |point: DVec2, wall: EdgeId| {
        mesh.open_twin(wall).is_none()
            && gap_squared(mesh.exact_segment(wall), point) <= GRAZE * GRAZE
    };
    // This gives the direction of the wall that leads on from an end of the diagonal. A sharp corner starts with a
    // wall of no length, which is skipped.
    let onward = |from: DVec2, step: fn(&Mesh, EdgeId) -> EdgeId, end: usize| {
        let walls = std::iter::successors(Some(step(mesh, entry)), |&wall| Some(step(mesh, wall)));
        let mut offsets = walls.take(4).map(|wall| mesh.exact_segment(wall)[end] - from);
        offsets.find(|offset| offset.length() > GRAZE)
    };
    let on_left = || onward(left, Mesh::previous_wall, 0);
    let on_right = || onward(right, Mesh::next_wall, 1);
    // The diagonal is in a pinch if it has no length, or if one of its ends lies on the opposite wall.
    let sides = if left.distance(right) <= GRAZE {
        on_left().zip(on_right())
    } else if is_on_wall(left, exit.previous()) {
        on_left().zip(Some(right - left))
    } else if is_on_wall(right, exit.next()) {
        Some(left - right).zip(on_right())
    } else {
        return false;
    };
    sides.is_some_and(|(left, right)| {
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

/// The places from which a search between `shut` diagonals must start for a path's end.
///
/// The triangles in a gap are flat, and reach far past its mouth along a wall. So an end that touches
/// a shut diagonal may be placed on its wrong side. Such an end starts in each triangle that a short
/// step along a heading leads to.
pub(super) fn ways_out(
    space: &FreeSpace,
    end: Place,
    headings: &[DVec2],
    shut: &[EdgeId],
) -> Vec<Place> {
    let mesh = &space.mesh;
    let reach = 2.0 * space.lattice.tolerance();
    if shut.iter().all(|&exit| gap_squared(mesh.exact_segment(exit), end.exact) > reach * reach) {
        return vec![end];
    }
    let after_a_step = |heading: &DVec2| {
        let (triangle, nudged) =
            space.triangle_at(end.nudged.as_dvec2() + reach * *heading, Lookup::Walk);
        Some(Place { triangle, nudged, ..end })
            .filter(|&place| mesh.is_free(triangle) && space.sees(end, place))
    };
    let mut places: Vec<Place> = headings.iter().filter_map(after_a_step).collect();
    places.dedup_by_key(|place| place.triangle);
    places
}
