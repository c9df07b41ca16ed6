//! Puts obstacles on the lattice, as *solids*.
//!
//! An obstacle's points are transformed, cut off at the *frame* (a rectangle a little outside the
//! bounds) and rounded to the lattice. A solid's rings may still cross themselves. [`Solid::untangled`]
//! resolves that when the solid is about to grow.

use std::cmp::Ordering;

use glam::{DAffine2, DVec2, IVec2, UVec2, Vec2};

pub(super) use super::overlay::{Ring, on_grain, subtract};
use super::{
    overlay::without_repeats,
    simple::counter_clockwise,
    thick_lines::{self, LinePart},
    weld::weld,
};
use crate::{
    base::{
        extent::Extent,
        lattice::{GRAZE, Lattice, pack, rectangle, snap},
        predicates::clip_ring,
        shapes::{NavPolygon, Obstacle, ObstacleShape, tiles::TileGrid},
    },
    mesh::{cost::Cost, edit::Edit},
};

/// Something that blocks or costs, in true lattice coordinates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Solid {
    /// One ring that may wind either way and cross itself.
    Plain(Ring),
    /// An outer ring and its holes. Each may wind either way and cross itself.
    Holed(Vec<Ring>),
    /// Rings known not to cross, with the solid on their left.
    Traced(Vec<Ring>),
    /// Rings like those of `Traced`, round ground that can be crossed at this cost. Where a dearer
    /// solid overlaps the ground, that solid's cost applies.
    Passable(Vec<Ring>, Cost),
}

/// An order that depends on the solids alone, so that the order of obstacles changes no result.
impl Ord for Solid {
    fn cmp(&self, other: &Self) -> Ordering {
        fn key(solid: &Solid) -> impl Iterator<Item = i64> {
            let kind = match solid {
                Solid::Plain(_) => 0,
                Solid::Holed(_) => 1,
                Solid::Traced(_) => 2,
                Solid::Passable(..) => 3,
            };
            let lengths = solid.rings().iter().map(|ring| ring.len() as i64);
            solid.vertices().map(pack).chain(lengths).chain([kind])
        }
        key(self).cmp(key(other)).then_with(|| self.cost().cmp(&other.cost()))
    }
}

impl PartialOrd for Solid {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A solid in the form that growing needs.
pub(crate) enum Untangled {
    /// Rings with the solid on their left.
    Area(Vec<Ring>),
    /// A closed polyline that encloses nothing.
    Line(Ring),
}

impl Solid {
    /// Rings known not to cross, round ground of a cost that may be infinite.
    pub(super) fn with_cost(rings: Vec<Ring>, cost: Cost) -> Self {
        if cost == Cost::BLOCKED { Self::Traced(rings) } else { Self::Passable(rings, cost) }
    }

    /// The solids of the valid obstacles that are no zones, and of all that lies outside an outline.
    pub(crate) fn collect_all(
        obstacles: &[Obstacle],
        outline: Option<&NavPolygon>,
        lattice: Lattice,
    ) -> Vec<Self> {
        let mut solids = Vec::with_capacity(obstacles.len());
        for obstacle in obstacles.iter().filter(|obstacle| obstacle.ground().is_none()) {
            Self::collect(obstacle, lattice, &mut solids);
        }
        // The lattice of tile moves reaches beyond the bounds, which are an outline there.
        let bounds = lattice.tiles.map(|tiles| NavPolygon::from(tiles.bounds));
        for outline in outline.into_iter().chain(&bounds) {
            Self::collect_outside(outline, lattice, &mut solids);
        }
        solids
    }

    /// Adds what changes when one valid obstacle replaces another. Of a grid that stays in its place,
    /// that is only the chunks that differ.
    pub(crate) fn collect_edit(
        [old, new]: [Option<&Obstacle>; 2],
        lattice: Lattice,
        edit: &mut Edit<Self>,
    ) {
        if let (Some(old), Some(new)) = (old, new)
            && let Some(grids) = old.grids_in_one_place(new)
        {
            return Self::collect_tiles(grids.map(Some), new.exact_transform(), lattice, edit);
        }
        old.into_iter().for_each(|old| Self::collect(old, lattice, &mut edit.removed));
        new.into_iter().for_each(|new| Self::collect(new, lattice, &mut edit.added));
    }

    /// Adds the chunks of blocked tiles that differ between two grids of one size in one place.
    pub(super) fn collect_tiles(
        [old, new]: [Option<&TileGrid>; 2],
        transform: DAffine2,
        lattice: Lattice,
        edit: &mut Edit<Self>,
    ) {
        let chunks: Vec<UVec2> = match (old, new) {
            (Some(old), Some(new)) => old.chunks_unlike(new).collect(),
            _ => old.into_iter().chain(new).flat_map(TileGrid::blocked_chunks).collect(),
        };
        for chunk in chunks {
            let solid = |grid| Self::of_chunk(grid, chunk, transform, lattice);
            edit.removed.extend(old.and_then(solid));
            edit.added.extend(new.and_then(solid));
        }
    }

    /// The blocked tiles of the chunk that starts at a tile, if any lie in the frame.
    fn of_chunk(
        grid: &TileGrid,
        first: UVec2,
        transform: DAffine2,
        lattice: Lattice,
    ) -> Option<Self> {
        let outlines = grid.chunk_outlines(first).into_iter().map(|mut ring| {
            // A mirroring transform would put the solid on the ring's right.
            if transform.matrix2.determinant() < 0.0 {
                ring.reverse();
            }
            place_ring(ring.iter().copied(), transform, lattice)
        });
        let rings: Vec<Ring> = outlines.filter(|ring| !ring.is_empty()).collect();
        (!rings.is_empty()).then_some(Self::Traced(rings))
    }

    /// Adds the parts of a valid obstacle that lie in the frame.
    fn collect(obstacle: &Obstacle, lattice: Lattice, solids: &mut Vec<Self>) {
        let transform = obstacle.exact_transform();
        let place =
            |ring: &[Vec2]| place_ring(ring.iter().map(|p| p.as_dvec2()), transform, lattice);
        // A solid that lies wholly outside the frame has been clipped to nothing, and is dropped.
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
                thick_lines::collect(points, *thickness, place, |part| match part {
                    LinePart::Rectangle(ring) => add(Self::Plain(ring)),
                    LinePart::Outline(rings) => add(Self::Traced(rings)),
                });
            }
            ObstacleShape::Tiles(grid) => {
                let chunks = grid.blocked_chunks();
                solids.extend(chunks.filter_map(|at| Self::of_chunk(grid, at, transform, lattice)));
            }
        }
    }

    /// Adds everything outside an area's outline, and the outline's holes.
    fn collect_outside(outline: &NavPolygon, lattice: Lattice, solids: &mut Vec<Self>) {
        let mut rings = outline
            .rings()
            .map(|ring| place_ring(ring.iter().map(|p| p.as_dvec2()), DAffine2::IDENTITY, lattice));
        // The outside is the whole frame, with the outline's outer ring as a hole in it.
        let frame = rectangle(lattice.frame()).to_vec();
        solids.push(Self::Holed(std::iter::once(frame).chain(rings.next()).collect()));
        solids.extend(rings.filter(|hole| !hole.is_empty()).map(Self::Plain));
    }

    pub(crate) fn rings(&self) -> &[Ring] {
        match self {
            Self::Plain(ring) => std::slice::from_ref(ring),
            Self::Holed(rings) | Self::Traced(rings) | Self::Passable(rings, _) => rings,
        }
    }

    pub(crate) fn cost(&self) -> Cost {
        if let Self::Passable(_, cost) = self { *cost } else { Cost::BLOCKED }
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = IVec2> {
        self.rings().iter().flatten().copied()
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent::around(self.vertices())
    }

    /// The solid as rings that do not cross, or as a line if it has no area.
    pub(crate) fn untangled(&self) -> Untangled {
        let (outer, holes) = match self {
            Self::Traced(rings) | Self::Passable(rings, _) => {
                return Untangled::Area(rings.clone());
            }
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
    // Clip by each of the frame's four sides. Clamping the points instead would turn slanted edges.
    let mut clipped: Vec<DVec2> = placed.collect();
    for axis in 0..2 {
        clipped = clip_ring(&clipped, |point| min[axis] - point[axis]);
        clipped = clip_ring(&clipped, |point| point[axis] - max[axis]);
    }
    without_repeats(clipped.into_iter().map(|point| snap(point.clamp(min, max))).collect())
}

/// What a ring winds around, as rings with that on their left.
fn filled(ring: &Ring) -> Vec<Ring> {
    let by_union = || on_grain(subtract(std::slice::from_ref(ring), &[]));
    counter_clockwise(ring).map_or_else(by_union, |ring| vec![ring])
}
