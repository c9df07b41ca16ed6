//! Obstacles on the lattice: clipped to the frame, snapped, and untangled on request.

use glam::{DAffine2, DVec2, IVec2, Vec2};
use i_overlay::{
    core::{
        fill_rule::FillRule,
        overlay::{Overlay, ShapeType},
        overlay_rule::OverlayRule,
        solver::Solver,
    },
    i_float::int::point::IntPoint,
};

use super::weld::weld;
use crate::geometry::{
    lattice::{GRAZE, Lattice, rectangle, snap},
    predicates::{clip_ring, orient},
    shapes::{
        NavPolygon, Obstacle, ObstacleShape, obstacle::wall_pieces, polygon::ring_edges,
        tiles::Tiles,
    },
};

pub(crate) type Ring = Vec<IVec2>;

/// Something that blocks, in true lattice coordinates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Solid {
    /// One ring that may wind either way and cross itself.
    Plain(Ring),
    /// The first ring less the others, each as free in form as a plain one.
    Holed(Vec<Ring>),
    /// Rings known not to cross, with the solid on their left.
    Traced(Vec<Ring>),
}

/// A solid in the form that growing needs.
pub(crate) enum Untangled {
    /// Rings with the solid on their left.
    Area(Vec<Ring>),
    /// A closed polyline that encloses nothing.
    Line(Ring),
}

impl Solid {
    /// Adds the parts of a valid obstacle that lie in the frame.
    pub(crate) fn collect(obstacle: &Obstacle, lattice: Lattice, solids: &mut Vec<Self>) {
        let transform = obstacle.exact_transform();
        let place =
            |ring: &[Vec2]| place_ring(ring.iter().map(|p| p.as_dvec2()), transform, lattice);
        let mut add = |solid: Self| {
            solids
                .extend(solid.rings().first().is_some_and(|ring| !ring.is_empty()).then_some(solid))
        };
        match obstacle.shape() {
            ObstacleShape::Polygon(polygon) if polygon.holes().is_empty() => {
                add(Self::Plain(place(polygon.outer())));
            }
            ObstacleShape::Polygon(polygon) => {
                let reach = lattice.steps(rounding(polygon, transform)).max(GRAZE);
                add(Self::Holed(weld(polygon.rings().map(place).collect(), reach)));
            }
            ObstacleShape::Wall { points, thickness } => {
                wall_pieces(points, *thickness).for_each(|piece| add(Self::Plain(place(&piece))));
            }
            ObstacleShape::Tiles(grid) => {
                let outlines = grid.outlines(Tiles::Blocked).into_iter().map(|mut ring| {
                    if transform.matrix2.determinant() < 0.0 {
                        ring.reverse();
                    }
                    place_ring(ring.iter().map(|p| p.as_dvec2()), transform, lattice)
                });
                add(Self::Traced(outlines.filter(|ring| !ring.is_empty()).collect()));
            }
        }
    }

    /// Adds everything outside an area's outline, and the outline's holes.
    pub(crate) fn collect_outside(outline: &NavPolygon, lattice: Lattice, solids: &mut Vec<Self>) {
        let mut rings = outline
            .rings()
            .map(|ring| place_ring(ring.iter().map(|p| p.as_dvec2()), DAffine2::IDENTITY, lattice));
        let frame = rectangle(lattice.frame()).to_vec();
        solids.push(Self::Holed(std::iter::once(frame).chain(rings.next()).collect()));
        solids.extend(rings.filter(|hole| !hole.is_empty()).map(Self::Plain));
    }

    pub(crate) fn rings(&self) -> &[Ring] {
        match self {
            Self::Plain(ring) => std::slice::from_ref(ring),
            Self::Holed(rings) | Self::Traced(rings) => rings,
        }
    }

    pub(crate) fn extent(&self) -> [IVec2; 2] {
        extent(self.rings().iter().flatten().copied())
    }

    /// The solid as rings that do not cross, or as a line if it has no area.
    pub(crate) fn untangled(&self) -> Untangled {
        let (outer, holes) = match self {
            Self::Traced(rings) => return Untangled::Area(rings.clone()),
            Self::Plain(ring) => (ring, &[][..]),
            Self::Holed(rings) => (&rings[0], &rings[1..]),
        };
        let mut area = filled(outer);
        if area.is_empty() {
            return Untangled::Line(outer.clone());
        }
        if !holes.is_empty() {
            let holes: Vec<Ring> = holes.iter().flat_map(filled).collect();
            area = on_grain(subtract(&area, &holes));
        }
        Untangled::Area(area)
    }
}

/// The least and the greatest coordinates among some points.
pub(super) fn extent(points: impl Iterator<Item = IVec2>) -> [IVec2; 2] {
    points.fold([IVec2::MAX, IVec2::MIN], |[min, max], point| [min.min(point), max.max(point)])
}

/// How far `f32` may have moved a vertex of a hole off the edge that it was meant to lie on.
fn rounding(polygon: &NavPolygon, transform: DAffine2) -> f64 {
    // The holes alone, because an outer ring may reach far beyond the scene.
    let largest = polygon.holes().iter().flatten().fold(Vec2::ZERO, |max, p| max.max(p.abs()));
    let placed = transform.matrix2.abs() * largest.as_dvec2();
    1.5 * f64::from(f32::EPSILON) * placed.max_element()
}

/// A ring on the lattice, cut off at the frame so that its coordinates fit.
fn place_ring(
    ring: impl Iterator<Item = DVec2> + Clone,
    transform: DAffine2,
    lattice: Lattice,
) -> Ring {
    let placed = ring.map(|point| lattice.to_steps(transform.transform_point2(point)));
    let [min, max] = lattice.frame().map(|corner| corner.as_dvec2());
    if placed.clone().all(|point| point.clamp(min, max) == point) {
        return without_repeats(placed.map(snap).collect());
    }
    let mut clipped: Vec<DVec2> = placed.collect();
    for axis in 0..2 {
        clipped = clip_ring(&clipped, |point| min[axis] - point[axis]);
        clipped = clip_ring(&clipped, |point| point[axis] - max[axis]);
    }
    without_repeats(clipped.into_iter().map(|point| snap(point.clamp(min, max))).collect())
}

pub(crate) fn without_repeats(mut ring: Ring) -> Ring {
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    ring
}

/// What a ring winds around, as rings with that on their left.
fn filled(ring: &Ring) -> Vec<Ring> {
    let by_union = || on_grain(subtract(std::slice::from_ref(ring), &[]));
    counter_clockwise(ring).map_or_else(by_union, |ring| vec![ring])
}

/// The ring with its inside on the left, if it is quickly seen not to touch itself.
pub(crate) fn counter_clockwise(ring: &Ring) -> Option<Ring> {
    Some(match simple_winding(ring)? {
        Winding::CounterClockwise => ring.clone(),
        Winding::Clockwise => ring.iter().rev().copied().collect(),
    })
}

/// Snaps the crossings that a union made, whose low bits would otherwise read as a nudge.
fn on_grain(rings: Vec<Ring>) -> Vec<Ring> {
    let snapped = |ring: Ring| without_repeats(ring.iter().map(|p| snap(p.as_dvec2())).collect());
    rings.into_iter().map(snapped).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Winding {
    CounterClockwise,
    Clockwise,
}

/// The winding of a ring that is quickly seen not to touch itself. That spares most obstacles a
/// polygon union.
pub(crate) fn simple_winding(ring: &[IVec2]) -> Option<Winding> {
    star_winding(ring).or_else(|| short_winding(ring))
}

/// Tests all pairs of edges, for a ring short enough that this beats a union.
fn short_winding(ring: &[IVec2]) -> Option<Winding> {
    const SHORT: usize = 48;
    let count = Some(ring.len()).filter(|count| (4..=SHORT).contains(count))?;
    let edge = |i: usize| [ring[i], ring[(i + 1) % count]];
    let reaches = |[a, b]: [IVec2; 2], [c, d]: [IVec2; 2]| {
        orient(a, b, c).signum() * orient(a, b, d).signum() <= 0
    };
    for i in 0..count {
        // An edge that turns back along its neighbour touches the one beyond, so neighbours need no test.
        let first @ [a, b] = edge(i);
        for second @ [c, d] in (i + 2..count - usize::from(i == 0)).map(edge) {
            let is_near = a.min(b).cmple(c.max(d)).all() && c.min(d).cmple(a.max(b)).all();
            if is_near && reaches(first, second) && reaches(second, first) {
                return None;
            }
        }
    }
    let lowest = (0..count).min_by_key(|&i| ring[i].to_array())?;
    let turn = orient(ring[(lowest + count - 1) % count], ring[lowest], edge(lowest)[1]);
    Some(if turn > 0 { Winding::CounterClockwise } else { Winding::Clockwise })
}

/// For a ring that circles its mean vertex once and never turns back.
fn star_winding(ring: &[IVec2]) -> Option<Winding> {
    let sum: glam::I64Vec2 = ring.iter().map(|point| point.as_i64vec2()).sum();
    let middle = (sum / (ring.len() as i64).max(1)).as_ivec2();
    let (mut left, mut right, mut laps) = (0, 0, 0);
    for (from, to) in ring_edges(ring) {
        let side = orient(from, to, middle);
        left += usize::from(side > 0);
        right += usize::from(side < 0);
        laps += usize::from(from.y <= middle.y && to.y > middle.y);
    }
    match laps {
        1 if left == ring.len() => Some(Winding::CounterClockwise),
        1 if right == ring.len() => Some(Winding::Clockwise),
        _ => None,
    }
}

/// What `kept` winds around and `removed` does not, as polygons: an outer ring, then its holes.
pub(crate) fn subtract_polygons(kept: &[Ring], removed: &[Ring]) -> Vec<Vec<Ring>> {
    /// Past this many edges, the solver that `i_overlay` would pick is quadratic on a saw-toothed wall.
    const MANY_EDGES: usize = 4000;
    let edges = kept.iter().chain(removed).map(Vec::len).sum();
    let mut overlay = Overlay::<i32>::new(edges);
    if edges > MANY_EDGES {
        overlay.solver = Solver::FRAG;
    }
    for (rings, role) in [(kept, ShapeType::Subject), (removed, ShapeType::Clip)] {
        for ring in rings {
            overlay.add_path_iter(ring.iter().map(|p| IntPoint::new(p.x, p.y)), role);
        }
    }
    let ring = |ring: Vec<IntPoint<i32>>| ring.into_iter().map(|p| IVec2::new(p.x, p.y)).collect();
    let polygons = overlay.overlay(OverlayRule::Difference, FillRule::NonZero);
    polygons.into_iter().map(|rings| rings.into_iter().map(ring).collect()).collect()
}

/// [`subtract_polygons`] as bare rings, with the result on their left.
pub(crate) fn subtract(kept: &[Ring], removed: &[Ring]) -> Vec<Ring> {
    subtract_polygons(kept, removed).into_iter().flatten().collect()
}
