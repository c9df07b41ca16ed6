//! The walls of free space: rings that never cross, with free space on their left.

use std::{cell::LazyCell, sync::Arc};

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use super::{
    crossings::check_crossings,
    dense, groups,
    grow::Brush,
    hairline,
    point_tree::PointTree,
    sides::Stops,
    slanted,
    solid::{Ring, Solid, Untangled, Winding, counter_clockwise, simple_winding, subtract},
    stitch,
};
use crate::{
    BuildError,
    geometry::{
        lattice::{Lattice, NUDGE, rectangle, snap},
        shapes::{
            Clearance, NavPolygon, Obstacle, ObstacleShape, polygon::ring_edges, tiles::Tiles,
        },
    },
    limits::MAX_VERTICES,
};

/// Keeps the unions of overlapping obstacles from one build for the next.
///
/// Obstacles that lie close, as their bounding boxes tell, directly or through others, are united as one group, and
/// so are all that reach the bounds. A group is redone only when one of its members changes. A
/// cache never changes a result.
#[derive(Debug, Default)]
pub struct UnionCache {
    setting: Option<(Lattice, Brush)>,
    groups: FxHashMap<Group, Arc<[Ring]>>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Group {
    reaches_bounds: bool,
    solids: Vec<Solid>,
}

/// The boundary of free space, in nudged lattice coordinates.
#[derive(Debug, Default)]
pub(crate) struct Walls {
    /// All rings, one after another.
    pub(crate) points: Vec<IVec2>,
    /// Where each ring ends in `points`.
    pub(crate) ends: Vec<usize>,
    /// How far the walls were nudged into free space: negative with a clearance.
    pub(crate) nudge: i32,
    /// How many solids went through a union.
    pub(crate) united: usize,
}

impl Walls {
    /// The obstacles and outline must be valid.
    pub(crate) fn new(
        lattice: Lattice,
        obstacles: &[Obstacle],
        outline: Option<&NavPolygon>,
        clearance: Clearance,
        cache: &mut UnionCache,
    ) -> Result<Self, BuildError> {
        let size = obstacles.iter().map(Obstacle::vertex_bound).sum();
        BuildError::check_limit("vertices", size, MAX_VERTICES)?;
        let Some(brush) = Brush::new(clearance, lattice) else { return Ok(Self::default()) };
        let nudge = if brush == Brush::Seal { NUDGE } else { -NUDGE };
        let mut walls = Self { nudge, ..Self::default() };
        if let ([obstacle], None) = (obstacles, outline)
            && walls.trace_lone_grid(obstacle, lattice, &brush)
        {
            return Ok(walls);
        }
        let mut solids = Vec::with_capacity(obstacles.len());
        obstacles.iter().for_each(|obstacle| Solid::collect(obstacle, lattice, &mut solids));
        if let Some(outline) = outline {
            Solid::collect_outside(outline, lattice, &mut solids);
        }
        walls.unite(solids, lattice, brush, cache)?;
        Ok(walls)
    }

    pub(crate) fn rings(&self) -> impl Iterator<Item = &[IVec2]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.points[start..end])
    }

    fn add(&mut self, ring: impl IntoIterator<Item = IVec2>) {
        let start = self.points.len();
        self.points.extend(ring);
        debug_assert!(self.points.len() >= start + 3, "a ring of walls encloses an area");
        self.ends.push(self.points.len());
    }

    /// When a grid fills the bounds and the agent is no wider than a tile, the walls are the free
    /// tiles' outlines with each corner moved in. Returns whether that is so.
    fn trace_lone_grid(&mut self, obstacle: &Obstacle, lattice: Lattice, brush: &Brush) -> bool {
        let ObstacleShape::Tiles(grid) = obstacle.shape() else { return false };
        let transform = obstacle.exact_transform();
        let place = |corner: DVec2| lattice.to_steps(transform.transform_point2(corner));
        let tile = (lattice.max - lattice.min).as_dvec2() / grid.size().as_dvec2();
        let inset = brush.inset().max(NUDGE);
        let matches = |corner: DVec2, bound: IVec2| {
            place(corner).abs_diff_eq(bound.as_dvec2(), 0.5 * f64::from(NUDGE))
        };
        // The grid must be upright, fill the bounds, and have tiles at least as wide as the agent.
        let fits = !matches!(brush, Brush::Round { .. })
            && transform.matrix2.x_axis.y == 0.0
            && transform.matrix2.y_axis.x == 0.0
            && matches(DVec2::ZERO, lattice.min)
            && matches(grid.size().as_dvec2(), lattice.max)
            && f64::from(2 * inset + NUDGE) < tile.min_element();
        if !fits {
            return false;
        }
        for ring in grid.outlines(Tiles::Free) {
            let following = ring.iter().cycle().skip(1);
            self.add(ring_edges(&ring).zip(following).map(|((before, corner), &after)| {
                let inward = ((corner - before).signum() + (after - corner).signum()).perp();
                snap(place(corner.as_dvec2())) + inward * inset
            }));
        }
        true
    }

    /// Adds the walls of all solids: the lone ones as they are, and the rest group by group.
    fn unite(
        &mut self,
        solids: Vec<Solid>,
        lattice: Lattice,
        brush: Brush,
        cache: &mut UnionCache,
    ) -> Result<(), BuildError> {
        let room = [lattice.min + brush.inset(), lattice.max - brush.inset()];
        // The first group is all that reach the bounds, which must be cut out of them together.
        let mut groups = vec![Group { reaches_bounds: true, solids: Vec::new() }];
        let mut group_of_leader = FxHashMap::default();
        let mut grown = Vec::new();
        let places = places(&solids, &brush, room);
        for (solid, place) in solids.into_iter().zip(places) {
            let group = match place {
                Place::AtBounds => 0,
                Place::Alone if grow_if_simple(&solid, &brush, &mut grown) => {
                    self.add(grown[0].iter().rev().copied());
                    BuildError::check_limit("vertices", self.points.len(), MAX_VERTICES)?;
                    continue;
                }
                Place::Alone => groups.len(),
                Place::With(leader) => *group_of_leader.entry(leader).or_insert(groups.len()),
            };
            if group == groups.len() {
                groups.push(Group { reaches_bounds: false, solids: Vec::new() });
            }
            groups[group].solids.push(solid);
        }

        // The cache keeps only this build's groups, so it never grows past one level.
        let setting = Some((lattice, brush.clone()));
        let known = if cache.setting == setting {
            std::mem::take(&mut cache.groups)
        } else {
            FxHashMap::default()
        };
        *cache = UnionCache { setting, groups: FxHashMap::default() };
        for mut group in groups {
            group.normalise();
            let rings = match known.get(&group) {
                Some(rings) => Arc::clone(rings),
                None => {
                    self.united += group.solids.len();
                    group.walls(&brush, lattice, room)?.into()
                }
            };
            rings.iter().for_each(|ring| self.add(ring.iter().copied()));
            BuildError::check_limit("vertices", self.points.len(), MAX_VERTICES)?;
            cache.groups.insert(group, rings);
        }
        self.divide_sides(room);
        Ok(())
    }

    /// Adds vertices to the bounds where many others line them. Without these, long triangles fan
    /// out from the corners; many routes cross each, and point location walks through them all.
    fn divide_sides(&mut self, room: [IVec2; 2]) {
        let stops = Stops::new(&self.points, room);
        let (points, ends) = (std::mem::take(&mut self.points), std::mem::take(&mut self.ends));
        self.points.reserve(points.len());
        let mut start = 0;
        for end in ends {
            for (from, to) in ring_edges(&points[start..end]) {
                stops.between(from, to, &mut self.points);
                self.points.push(to);
            }
            self.ends.push(self.points.len());
            start = end;
        }
    }
}

/// What a solid must be united with.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Alone,
    /// The others that name the same solid.
    With(usize),
    AtBounds,
}

/// Each solid's upright box, with room to grow.
fn boxes(solids: &[Solid], brush: &Brush) -> Vec<[IVec2; 2]> {
    let reach = brush.reach();
    solids.iter().map(Solid::extent).map(|[min, max]| [min - reach, max + reach]).collect()
}

fn places(solids: &[Solid], brush: &Brush, [min, max]: [IVec2; 2]) -> Vec<Place> {
    let boxes = boxes(solids, brush);
    let mut leaders = groups::group(&boxes);
    slanted::split(solids, &boxes, brush.reach(), &mut leaders);
    let mut places = vec![Place::Alone; solids.len()];
    for (index, &leader) in leaders.iter().enumerate() {
        if boxes[index][0].cmple(min).any() || boxes[index][1].cmpge(max).any() {
            places[leader] = Place::AtBounds;
        } else if leader != index && places[leader] == Place::Alone {
            places[leader] = Place::With(leader);
        }
    }
    leaders.into_iter().map(|leader| places[leader]).collect()
}

/// Leaves the grown solid in `grown` if it is plainly one simple ring.
fn grow_if_simple(solid: &Solid, brush: &Brush, grown: &mut Vec<Ring>) -> bool {
    grown.clear();
    if let Solid::Plain(ring) = solid
        && let Some(ring) = counter_clockwise(ring)
    {
        brush.grow(&[ring], grown);
    }
    matches!(&grown[..], [ring] if simple_winding(ring) == Some(Winding::CounterClockwise))
}

impl Group {
    /// Makes the group the same for any order of the obstacles, and drops duplicates.
    fn normalise(&mut self) {
        fn key(solid: &Solid) -> impl Iterator<Item = [i32; 2]> {
            solid.rings().iter().flatten().map(IVec2::to_array)
        }
        self.solids.sort_unstable_by(|a, b| key(a).cmp(key(b)));
        self.solids.dedup();
    }

    /// The group's rings, with free space on their left. `room` is the bounds less the clearance.
    fn walls(
        &self,
        brush: &Brush,
        lattice: Lattice,
        room: [IVec2; 2],
    ) -> Result<Vec<Ring>, BuildError> {
        check_crossings(self.solids.iter().flat_map(Solid::rings))?;
        let corners = LazyCell::new(|| {
            let corners = self.solids.iter().flat_map(Solid::rings).flatten();
            PointTree::new(corners.map(|&corner| (corner, ())).collect())
        });
        let (mut pieces, mut vertices) = (Vec::with_capacity(self.solids.len()), 0);
        for solid in &self.solids {
            let mut piece = Vec::new();
            match solid.untangled() {
                Untangled::Area(area) => piece = dense::grow(brush, area)?,
                Untangled::Line(line) if *brush == Brush::Seal => {
                    // The same nudge on both sides, so that the middle of the wall stays its middle.
                    let outlines = hairline::outlines(&line, lattice.hairline(), &corners);
                    Brush::Square { half_width: NUDGE }.grow(&outlines, &mut piece);
                }
                Untangled::Line(line) => piece = dense::grow(brush, vec![line])?,
            }
            vertices += piece.iter().map(Vec::len).sum::<usize>();
            BuildError::check_limit("vertices", vertices, MAX_VERTICES)?;
            pieces.push(piece);
        }
        if self.reaches_bounds
            && let Some(parts) = self.slanted_parts(brush, &pieces)?
            && let Some(rings) = stitch::room_without(&parts, room)
        {
            return Ok(rings);
        }
        let grown = dense::flatten(brush, pieces)?;
        check_crossings(grown.iter())?;
        if self.reaches_bounds {
            return Ok(subtract(&[rectangle(room).to_vec()], &grown));
        }
        let mut rings = subtract(&grown, &[]);
        rings.iter_mut().for_each(|ring| ring.reverse());
        Ok(rings)
    }

    /// The grown solids in parts that do not meet, if they are long ones with overlapping boxes.
    fn slanted_parts(
        &self,
        brush: &Brush,
        pieces: &[dense::Piece],
    ) -> Result<Option<Vec<Vec<Ring>>>, BuildError> {
        let boxes = boxes(&self.solids, brush);
        let mut leaders = groups::group(&boxes);
        if !slanted::split(&self.solids, &boxes, brush.reach(), &mut leaders) {
            return Ok(None);
        }
        let mut parts = vec![Vec::new(); pieces.len()];
        pieces.iter().zip(leaders).for_each(|(piece, leader)| parts[leader].push(piece.clone()));
        parts.retain(|part| !part.is_empty());
        if parts.len() == 1 {
            return Ok(None);
        }
        let flatten = |part| {
            let rings = dense::flatten(brush, part)?;
            check_crossings(rings.iter()).map(|()| rings)
        };
        parts.into_iter().map(flatten).collect::<Result<_, _>>().map(Some)
    }
}
