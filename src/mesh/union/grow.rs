//! Grows solids by the agent's shape, which is called the *brush*.
//!
//! Each edge moves outward by the brush's reach in that direction, and so sweeps a strip. At a convex
//! corner the grown ring follows the outline of the brush, and sweeps a wedge. At a reflex (inward)
//! corner the ring returns through the corner itself. The grown ring may cross itself, but it winds
//! once round the solid, each strip and each wedge, and never winds negatively. So a single union of
//! all grown rings gives the grown obstacles.

use glam::{DVec2, IVec2};

use super::overlay::{Ring, without_repeats};
use crate::base::{
    lattice::{Lattice, MAX_HAIRLINE, NUDGE, rectangle, snap},
    metric::direction,
    shapes::Clearance,
};

/// A round brush is a polygon of this many tangents to its circle: one every 15°, which includes the
/// axes and the diagonals.
const TANGENTS: usize = 24;

/// A smaller clearance would be mostly nudge, and counts as none.
const LEAST_CLEARANCE: i32 = 4 * NUDGE + 2;

/// The agent's shape on the lattice, nudge included.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Brush {
    /// No clearance: only the nudge that seals touching obstacles.
    Seal,
    Square {
        half_width: i32,
    },
    Round {
        radius: f64,
        tangents: Box<[DVec2; TANGENTS]>,
    },
}

impl Brush {
    /// `None` if the agent does not fit in the bounds.
    pub(crate) fn new(clearance: Clearance, lattice: Lattice) -> Option<Self> {
        // With tile moves the tiles decide the size of the brush, whatever the clearance is.
        let size = lattice.tiles.map_or(clearance.size().into(), |tiles| tiles.half_width());
        let size = lattice.steps(size);
        let narrowest = f64::from((lattice.max - lattice.min).min_element());
        if size > narrowest / 2.0 + f64::from(NUDGE) {
            return None;
        }
        let brush = match clearance {
            _ if size < f64::from(LEAST_CLEARANCE) => Self::Seal,
            Clearance::Round(_) => {
                let tangent = |i| direction(360.0 * i as f64 / TANGENTS as f64);
                Self::Round { radius: size, tangents: Box::new(std::array::from_fn(tangent)) }
            }
            _ => Self::Square { half_width: snap(DVec2::splat(size)).x - NUDGE },
        };
        (f64::from(2 * brush.inset()) < narrowest).then_some(brush)
    }

    /// How far the bounds move in.
    pub(crate) fn inset(&self) -> i32 {
        match *self {
            Self::Seal => 0,
            Self::Square { half_width } => half_width,
            Self::Round { radius, .. } => nudged_in(DVec2::X * radius).x,
        }
    }

    /// More than any ring moves along an axis, even after a union has rounded it.
    pub(crate) fn reach(&self) -> i32 {
        self.inset() + 2 * (MAX_HAIRLINE + NUDGE)
    }

    /// Adds each ring, grown. What it encloses must be on its left.
    pub(crate) fn grow(&self, rings: &[Ring], grown: &mut Vec<Ring>) {
        grown.extend(rings.iter().map(|ring| self.grow_ring(ring)));
    }

    /// A ring round the strips and wedges of some edges in a row, and nothing else of their solid.
    pub(super) fn grow_run(&self, run: &[IVec2]) -> Ring {
        let mut before = EdgeFacing::new(run[0], run[1]);
        let mut grown = vec![run[0] + self.offset(before)];
        for edge in run[1..].windows(2) {
            let after = EdgeFacing::new(edge[0], edge[1]);
            self.corner(before, after, |offset| grown.push(edge[0] + offset));
            before = after;
        }
        grown.push(run[run.len() - 1] + self.offset(before));
        // The ring closes by running back along the edges themselves.
        grown.extend(run.iter().rev());
        without_repeats(grown)
    }

    /// A ring just inside the brush at a point. It never shows in a union with that point's solid.
    pub(super) fn filler(&self, point: IVec2) -> Ring {
        let reach = self.inset() - 2 * NUDGE;
        debug_assert!(reach > 0, "only a clearance has room for a filler");
        match self {
            Self::Round { tangents, .. } => {
                tangents.iter().map(|way| point + (way * f64::from(reach)).as_ivec2()).collect()
            }
            _ => rectangle([point - reach, point + reach]).to_vec(),
        }
    }

    fn grow_ring(&self, ring: &[IVec2]) -> Ring {
        if let [point] = *ring {
            return self.around(point);
        }
        let mut grown = Vec::with_capacity(ring.len());
        let mut before = EdgeFacing::new(ring[ring.len() - 1], ring[0]);
        for (i, &vertex) in ring.iter().enumerate() {
            let after = EdgeFacing::new(vertex, *ring.get(i + 1).unwrap_or(&ring[0]));
            self.corner(before, after, |offset| grown.push(vertex + offset));
            before = after;
        }
        without_repeats(grown)
    }

    /// The brush itself, at a solid that is one point.
    fn around(&self, point: IVec2) -> Ring {
        let Self::Round { radius, tangents } = self else {
            let half_width = self.inset().max(NUDGE);
            return rectangle([point - half_width, point + half_width]).to_vec();
        };
        let corner = |i: usize| mitre(tangents[i], tangents[(i + 1) % TANGENTS], *radius);
        (0..TANGENTS).map(|i| point + corner(i)).collect()
    }

    /// How far a side moves.
    fn offset(&self, side: EdgeFacing) -> IVec2 {
        match *self {
            Self::Seal => side.outward.signum() * NUDGE,
            Self::Square { half_width } => side.outward.signum() * half_width,
            Self::Round { radius, .. } => nudged_in(side.normal * radius),
        }
    }

    /// Gives `emit` the offsets that a grown ring passes between two sides of a vertex.
    fn corner(&self, before: EdgeFacing, after: EdgeFacing, mut emit: impl FnMut(IVec2)) {
        if *self == Self::Seal
            && let Some(offset) = single_nudge(before, after)
        {
            return emit(offset);
        }
        let from = self.offset(before);
        let to = self.offset(after);
        let u = before.outward.as_i64vec2();
        let v = after.outward.as_i64vec2();
        // A ring that turns left is convex there. So is one that turns right back, as at the end of a
        // line.
        let convex = u.perp_dot(v) > 0 || u.perp_dot(v) == 0 && u.dot(v) < 0;
        match self {
            Self::Round { radius, tangents } if convex => {
                arc(before.normal, after.normal, tangents, |a, b| emit(mitre(a, b, *radius)));
            }
            _ if convex => {
                around_square(before.outward, after.outward, from.abs().max_element(), emit)
            }
            // Both edges move by the same offset, so they still meet in one point.
            _ if from == to => emit(from),
            // At a right angle between long upright edges, as in the inner corners of tiles, the moved
            // edges cross at a known point. Using that point leaves the union nothing to untangle.
            _ if u.dot(v) == 0
                && u.element_product() == 0
                && before.length.min(after.length) > f64::from(2 * self.inset().max(NUDGE)) =>
            {
                emit(from + to);
            }
            // Any other reflex corner returns through the vertex, so that the ring never winds
            // negatively.
            _ => [from, IVec2::ZERO, to].into_iter().for_each(emit),
        }
    }
}

/// The direction that an edge of a ring faces, and the edge's length.
#[derive(Clone, Copy)]
struct EdgeFacing {
    /// Exact, and as long as the edge.
    outward: IVec2,
    normal: DVec2,
    length: f64,
}

impl EdgeFacing {
    fn new(from: IVec2, to: IVec2) -> Self {
        let outward = (from - to).perp();
        let length = outward.as_dvec2().length();
        Self { outward, normal: outward.as_dvec2() / length, length }
    }
}

/// One nudge that moves both sides well outward, so that sealing adds no vertex.
fn single_nudge(before: EdgeFacing, after: EdgeFacing) -> Option<IVec2> {
    // On a shorter side, its two ends' nudges could cross.
    if before.length.min(after.length) < f64::from(8 * NUDGE) {
        return None;
    }
    let middle = before.normal + after.normal;
    let diagonal = DVec2::ONE.copysign(middle);
    let axis = if middle.x.abs() > middle.y.abs() { DVec2::X } else { DVec2::Y };
    // Try a diagonal nudge, then one along an axis. Each edge must move out by at least half a nudge.
    [diagonal, diagonal * axis]
        .into_iter()
        .find(|way| way.dot(before.normal).min(way.dot(after.normal)) >= 0.5)
        .map(|way| way.as_ivec2() * NUDGE)
}

/// The corners of a square brush that a convex turn from one facing to another passes.
fn around_square(from: IVec2, to: IVec2, half_width: i32, mut emit: impl FnMut(IVec2)) {
    // A facing along an axis touches two corners: take the one inside the turn.
    let corner = |facing: IVec2, lean: IVec2| (facing.signum() * 2 + lean.signum()).signum();
    let mut at = corner(from, from.perp());
    let last = corner(to, -to.perp());
    emit(at * half_width);
    while at != last {
        at = at.perp();
        emit(at * half_width);
    }
}

/// Each pair of neighbouring tangents in a convex turn from one facing to another.
fn arc(from: DVec2, to: DVec2, tangents: &[DVec2; TANGENTS], mut emit: impl FnMut(DVec2, DVec2)) {
    const DISTINCT: f64 = 1e-6;
    let follows = |i: usize| from.perp_dot(tangents[i % TANGENTS]) > DISTINCT;
    // Start with the first of the brush's tangents that lies counter-clockwise of `from`.
    let first = (0..TANGENTS).find(|&i| !follows(i) && follows(i + 1)).map_or(0, |i| i + 1);
    let mut last = from;
    for &tangent in tangents.iter().cycle().skip(first).take(TANGENTS / 2) {
        if tangent.perp_dot(to) <= DISTINCT {
            break;
        }
        emit(last, tangent);
        last = tangent;
    }
    emit(last, to);
}

/// Where two tangents to a circle about the origin meet. `a` and `b` are their unit normals.
fn mitre(a: DVec2, b: DVec2, radius: f64) -> IVec2 {
    nudged_in((a + b) * (radius / (1.0 + a.dot(b))))
}

/// An offset on the lattice, shortened by the nudge that opens a gap as wide as the agent.
fn nudged_in(offset: DVec2) -> IVec2 {
    let offset = snap(offset);
    offset - offset.signum() * NUDGE
}
