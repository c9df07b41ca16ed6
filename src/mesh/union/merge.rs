//! Merges many small polygons, such as the facets of a map's region, into the outlines of their union.
//!
//! The small polygons, called pieces here, meet at rounded points and in T shapes, which leaves
//! hairline cracks between them. Growing them by two steps closes the cracks, and is far too little to
//! reach across a wall.

use std::{cmp::Ordering, iter::repeat_n};

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    grow::Brush,
    overlay::{Ring, subtract_polygons},
};
use crate::base::{
    lattice::{Lattice, OUTLINE_DETAIL},
    predicates::gap_squared,
    shapes::{NavPolygon, polygon::ring_edges},
};

/// An outer ring and its holes, in steps.
pub(crate) type Merged = Vec<Vec<DVec2>>;

/// The polygons that the pieces cover together.
pub(crate) fn merge(pieces: impl Iterator<Item = impl AsRef<[DVec2]>>) -> Vec<Merged> {
    let mut grown = Vec::new();
    Brush::Square { half_width: 2 }.grow(&unshared_edges(pieces), &mut grown);
    let polygon = |rings: Vec<Ring>| {
        let mut rings = rings.into_iter().map(simplified);
        let outer = rings.next().flatten()?;
        Some(std::iter::once(outer).chain(rings.flatten()).collect())
    };
    subtract_polygons(&grown, &[]).into_iter().filter_map(polygon).collect()
}

/// The polygon in the world, unless `f32` leaves it no area.
pub(crate) fn to_world(lattice: Lattice, merged: &Merged) -> Option<NavPolygon> {
    let rings = merged.iter().map(|ring| {
        let mut points: Vec<_> = ring.iter().map(|&point| lattice.to_world(point)).collect();
        points.dedup();
        points
    });
    Some(NavPolygon::from_rings(rings)).filter(|polygon| polygon.area() > 0.0)
}

/// Closed curves of the edges that no two pieces share. They wind as the pieces do.
fn unshared_edges(pieces: impl Iterator<Item = impl AsRef<[DVec2]>>) -> Vec<Ring> {
    // An edge counts +1 if it runs from its lesser end, and -1 if it runs the other way. So an edge
    // that two neighbouring pieces share sums to zero.
    let mut counts = FxHashMap::<[IVec2; 2], i32>::default();
    for piece in pieces {
        for (from, to) in ring_edges(piece.as_ref()) {
            let from = from.round().as_ivec2();
            let to = to.round().as_ivec2();
            match from.to_array().cmp(&to.to_array()) {
                Ordering::Less => *counts.entry([from, to]).or_default() += 1,
                Ordering::Greater => *counts.entry([to, from]).or_default() -= 1,
                Ordering::Equal => {}
            }
        }
    }
    let directed = |([a, b], count): ([IVec2; 2], i32)| {
        repeat_n(if count > 0 { [a, b] } else { [b, a] }, count.unsigned_abs() as usize)
    };
    let mut edges: Vec<[IVec2; 2]> = counts.into_iter().flat_map(directed).collect();
    // Sort, because a hash table's order differs between platforms.
    edges.sort_unstable_by_key(|[from, to]| [from.to_array(), to.to_array()]);
    let mut leaving = FxHashMap::<IVec2, SmallVec<[IVec2; 2]>>::default();
    edges.iter().for_each(|&[from, to]| leaving.entry(from).or_default().push(to));
    // As many edges leave each point as arrive there, so following unused edges always closes a ring.
    let mut next = |from: &IVec2| leaving.get_mut(from)?.pop();
    let mut ring = |start| Some(std::iter::successors(Some(next(&start)?), &mut next).collect());
    edges.iter().map(|edge| edge[0]).filter_map(&mut ring).collect()
}

/// Whether `b` is on the way from `a` to `c`, or is the tip of a spike without width.
fn is_needless(a: DVec2, b: DVec2, c: DVec2) -> bool {
    let is_on = |segment, point| gap_squared(segment, point) <= OUTLINE_DETAIL * OUTLINE_DETAIL;
    is_on([a, c], b) || is_on([a, b], c) || is_on([b, c], a)
}

/// The ring without needless vertices. `None` if fewer than three are left.
fn simplified(ring: Ring) -> Option<Vec<DVec2>> {
    let mut points: Vec<DVec2> = ring.iter().map(|point| point.as_dvec2()).collect();
    // The second pass starts halfway round, to reach the points that the first began and ended with.
    for _ in 0..2 {
        let mut kept: Vec<DVec2> = Vec::with_capacity(points.len());
        for point in points {
            while let [.., before, last] = kept[..]
                && is_needless(before, last, point)
            {
                kept.pop();
            }
            kept.push(point);
        }
        let half = kept.len() / 2;
        kept.rotate_left(half);
        points = kept;
    }
    (points.len() > 2).then_some(points)
}
