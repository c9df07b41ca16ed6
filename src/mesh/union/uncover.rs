//! Cuts out of a zone the other zones that cover it, such as a bridge out of a swamp.
//!
//! Where two covers lie edge to edge, rounding could leave a hairline of the zone between them, which
//! would then grow into a band as wide as the agent. So the covers are nudged outward for the cut.
//! Afterwards each vertex of the result goes back to where it would be without the nudge.

use std::cell::LazyCell;

use glam::{DVec2, IVec2};
use rustc_hash::FxHashSet;

use super::{
    crossings::check_ring_crossings,
    grow::Brush,
    overlay::{Ring, on_grain, ring_corners, subtract, without_repeats},
};
use crate::{
    BuildError,
    base::{
        extent::{Extent, Segment},
        lattice::{GRAIN, NUDGE, snap, unnudged},
        predicates::{gap_squared, nearest_on},
        shapes::polygon::ring_edges,
    },
    mesh::box_tree::BoxTree,
};

/// A crossing that the cut has rounded lies this near the edges that made it, in steps.
const ROUNDING: i32 = 4;

/// No vertex goes back farther than this, in steps, so only an edge under twice as long can have turned round.
const FARTHEST_BACK: i32 = 64 * NUDGE;

/// What the covers leave of `ground`. All rings must be in true coordinates, with their area on their
/// left.
pub(super) fn uncovered<'a>(
    ground: &[Ring],
    covers: impl Iterator<Item = &'a [Ring]>,
) -> Result<Vec<Ring>, BuildError> {
    let mut nudged = Vec::new();
    covers.for_each(|rings| Brush::Seal.grow(rings, &mut nudged));
    check_ring_crossings(&nudged)?;
    let given = || ground.iter().chain(&nudged);
    let given_vertices = LazyCell::new(|| given().flatten().copied().collect::<FxHashSet<IVec2>>());
    let given_edges = LazyCell::new(|| {
        let mut edges = BoxTree::default();
        for edge in given().flat_map(|ring| ring_edges(ring)).map(Segment::from) {
            edges.insert(Extent::of(edge), edge);
        }
        edges
    });
    let restore = |[before, at, after]: [IVec2; 3]| {
        // The low bits of a vertex record its nudge if the vertex was given, or if upright edges cross
        // there. A crossing of slanted edges has no such record, and is computed anew from the true
        // edges.
        let is_upright = |end: IVec2| end.cmpeq(at).any();
        let is_recorded = is_upright(before) && is_upright(after) || given_vertices.contains(&at);
        let crossing = (!is_recorded).then(|| true_crossing([before, at, after], &given_edges));
        crossing.flatten().map_or(unnudged(at) & -GRAIN, snap)
    };
    let restored = |ring: Ring| without_repeats(ring_corners(&ring).map(restore).collect());
    let rings: Vec<Ring> =
        subtract(ground, &nudged).into_iter().map(restored).filter(|ring| ring.len() > 2).collect();
    // A cover that stops just short of a corner notches it only by its nudge. Going back turns that notch
    // into a tiny loop that winds the wrong way, which would grow into a hole as wide as the agent.
    let is_tiny =
        |(from, to): (IVec2, IVec2)| from.chebyshev_distance(to) < 2 * FARTHEST_BACK as u32;
    let may_be_tangled = rings.iter().flat_map(|ring| ring_edges(ring)).any(is_tiny);
    Ok(if may_be_tangled { on_grain(subtract(&rings, &[])) } else { rings })
}

/// Where the true edges cross that a ring follows before and after a vertex.
fn true_crossing([before, at, after]: [IVec2; 3], edges: &BoxTree<Segment>) -> Option<DVec2> {
    let mut near = Vec::new();
    edges.each(
        |extent| extent.grown(ROUNDING).contains(at),
        |edge| {
            let gap = gap_squared(edge.map(DVec2::from), at.into());
            near.extend((gap <= f64::from(ROUNDING * ROUNDING)).then_some(edge));
        },
    );
    // Of the given edges near the vertex, the ring follows the one that passes closest to its next
    // vertex.
    let followed = |end: IVec2| {
        let key = |edge: &&Segment| {
            (gap_squared(edge.map(DVec2::from), end.into()).to_bits(), edge.map(|it| it.to_array()))
        };
        Some(near.iter().min_by_key(key)?.map(|end| DVec2::from(unnudged(end))))
    };
    let first @ [a, b] = followed(before)?;
    let second @ [c, d] = followed(after)?;
    let crossing = a + (b - a) * ((c - a).perp_dot(d - c) / (b - a).perp_dot(d - c));
    let is_on = |edge| gap_squared(edge, crossing) <= f64::from(NUDGE * NUDGE);
    // Edges that run along each other, or only come near, cross far away or nowhere.
    let is_near = crossing.distance(at.into()) <= f64::from(FARTHEST_BACK);
    let foot = || nearest_on(first, nearest_on(second, at.into()));
    Some(if is_near && is_on(first) && is_on(second) { crossing } else { foot() })
}
