//! A *piece* is what one or more solids grow to: a set of edges that wind round the grown area.
//!
//! A point is inside the union if the winding numbers of all pieces there do not sum to zero. Where
//! ground has costs, the point costs as much as the dearest piece that winds round it.
//!
//! Most pieces are made of one solid. Solids that are smaller than the agent share a piece with the
//! others in their *cell*, a square of a grid. A heap of small solids is thus united once, within its
//! piece, and the union of the whole domain sees few of its hidden edges.

use glam::IVec2;

use super::{
    crossings::check_ring_crossings,
    dense,
    grow::Brush,
    hairline,
    overlay::Ring,
    snap::passes,
    solid::{Solid, Untangled},
};
use crate::{
    BuildError,
    base::{
        extent::{Extent, Segment},
        lattice::{NUDGE, rectangle},
        limits::MAX_VERTICES,
        predicates::orient,
        shapes::polygon::ring_edges,
    },
    mesh::cost::Cost,
};

/// A piece of more solids than this is united beforehand.
const HEAP: usize = 8;

/// How many edges or boxes share a box.
const FAN: usize = 8;

/// The winding number outside the bounds. It is so large that no sliver of negative winding, which
/// rounding may leave in a piece, can cancel it.
const OUTSIDE: i32 = 1 << 24;

/// The box that identifies a solid's piece: its cell if the solid is small, and otherwise its own box.
pub(super) fn cell(solid: &Solid, brush: &Brush) -> Extent {
    let extent = solid.extent();
    // No wider than the agent, so that the solids of one cell overlap once they are grown.
    let side = 1 << (2 * brush.inset()).max(1).ilog2();
    if extent.longer_side() >= side as u32 {
        return extent;
    }
    let min = extent.min & -side;
    Extent { min, max: min + (side - 1) }
}

#[derive(Debug)]
pub(super) struct Piece {
    /// With the solid on their left.
    edges: Vec<Segment>,
    /// Boxes round runs of edges, then round runs of those, up to a few. Empty for a small piece.
    boxes: Vec<Vec<Extent>>,
    extent: Extent,
    is_outside: bool,
    /// Whether it holds a wall without thickness, whose ends depend on the vertices of other solids.
    has_line: bool,
    cost: Cost,
}

impl Piece {
    pub(super) const NONE: Self = Self {
        edges: Vec::new(),
        boxes: Vec::new(),
        extent: Extent::EMPTY,
        is_outside: false,
        has_line: false,
        cost: Cost::BLOCKED,
    };

    /// All that lies outside `room`.
    pub(super) fn outside(room: Extent) -> Self {
        // The ring runs clockwise, so that the outside is on its left.
        let ring = rectangle([room.min, room.max]).into_iter().rev().collect();
        let extent = Extent { min: IVec2::MIN, max: IVec2::MAX };
        Self { extent, is_outside: true, ..Self::of_rings(&[ring]) }
    }

    /// The solids must be those of one cell and one cost, sorted and distinct. `is_joint` tells whether another
    /// solid has a vertex at an end of a wall without thickness.
    pub(super) fn new<'a>(
        solids: impl Iterator<Item = &'a Solid>,
        brush: &Brush,
        half_width: i32,
        is_joint: impl Fn(&Solid, IVec2) -> bool,
    ) -> Result<Self, BuildError> {
        let mut parts = Vec::new();
        let mut has_line = false;
        let mut cost = Cost::BLOCKED;
        for solid in solids {
            cost = solid.cost();
            check_ring_crossings(solid.rings())?;
            parts.push(match solid.untangled() {
                Untangled::Area(area) => dense::grow(brush, area)?,
                Untangled::Line(line) if *brush == Brush::Seal => {
                    let outlines =
                        hairline::outlines(&line, half_width, |end| is_joint(solid, end));
                    let mut rings = Vec::new();
                    has_line = true;
                    // The same nudge on both sides, so that the middle of the wall stays its middle.
                    Brush::Square { half_width: NUDGE }.grow(&outlines, &mut rings);
                    rings
                }
                Untangled::Line(line) => dense::grow(brush, vec![line])?,
            });
        }
        let vertices = parts.iter().flatten().map(Vec::len).sum();
        BuildError::check_limit("vertices", vertices, MAX_VERTICES)?;
        let rings = match parts.len() > HEAP {
            true => dense::unite(&mut parts)?,
            false => parts.into_iter().flatten().collect(),
        };
        Ok(Self { has_line, cost, ..Self::of_rings(&rings) })
    }

    fn of_rings(rings: &[Ring]) -> Self {
        let mut edges = Vec::with_capacity(rings.iter().map(Vec::len).sum());
        for ring in rings {
            edges.extend(ring_edges(ring).filter(|(from, to)| from != to).map(Segment::from));
        }
        let mut boxes: Vec<Vec<Extent>> = Vec::new();
        if edges.len() > 4 * FAN {
            let around = |run: &[Segment]| Extent::around(run.as_flattened().iter().copied());
            boxes.push(edges.chunks(FAN).map(around).collect());
        }
        while let Some(last) = boxes.last().filter(|last| last.len() > FAN) {
            let around = |run: &[Extent]| run.iter().copied().fold(Extent::EMPTY, Extent::union);
            boxes.push(last.chunks(FAN).map(around).collect());
        }
        let extent = Extent::around(edges.iter().map(|edge| edge[0]));
        Self { edges, boxes, extent, ..Self::NONE }
    }

    pub(super) fn cost(&self) -> Cost {
        self.cost
    }

    pub(super) fn has_line(&self) -> bool {
        self.has_line
    }

    pub(super) fn edges(&self) -> &[Segment] {
        &self.edges
    }

    /// Outside this box the piece winds round nothing.
    pub(super) fn extent(&self) -> Extent {
        self.extent
    }

    /// How much an edge adds to the winding number on its left.
    pub(super) fn weight(&self) -> i32 {
        if self.is_outside { OUTSIDE } else { 1 }
    }

    /// Visits the edges whose boxes pass `is_near`, with their indices.
    pub(super) fn edges_near(
        &self,
        is_near: &impl Fn(Extent) -> bool,
        visit: &mut impl FnMut(usize, Segment),
    ) {
        let count = self.boxes.last().map_or(self.edges.len(), Vec::len);
        self.search(self.boxes.len(), 0..count, is_near, visit);
    }

    fn search(
        &self,
        level: usize,
        range: std::ops::Range<usize>,
        is_near: &impl Fn(Extent) -> bool,
        visit: &mut impl FnMut(usize, Segment),
    ) {
        // Level 0 is the edges themselves. Each higher level is one list of `boxes`.
        let Some(level) = level.checked_sub(1) else {
            let edges = range.clone().zip(&self.edges[range.start..]);
            let near = edges.filter(|&(_, &edge)| is_near(Extent::of(edge)));
            return near.for_each(|(index, &edge)| visit(index, edge));
        };
        for (index, &extent) in range.clone().zip(&self.boxes[level][range.start..]) {
            if is_near(extent) {
                self.search(level, FAN * index..FAN * (index + 1), is_near, visit);
            }
        }
    }

    /// The winding number just left of a point and a hair above it, found by counting the edges that a
    /// ray to the left crosses. Edges that snapping leads through the point are left out.
    pub(super) fn winding(&self, point: IVec2) -> i32 {
        let mut winding = i32::from(self.is_outside);
        let meets_ray =
            |it: Extent| it.min.y <= point.y && point.y < it.max.y && it.min.x < point.x;
        self.edges_near(&meets_ray, &mut |_, edge @ [from, to]| {
            // An edge that passes left of the point adds 1 if it runs down, and -1 if it runs up.
            let way = (from.y - to.y).signum();
            let side = orient(from, to, point).signum() as i32;
            let is_snapped = Extent::of(edge).contains(point) && passes(edge, point);
            winding += if side == way && !is_snapped { way } else { 0 };
        });
        winding * self.weight()
    }
}
