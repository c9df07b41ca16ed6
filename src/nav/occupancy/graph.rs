//! [`TileGraph`]: a [`Space`] with tile moves, seen as tiles and the moves between them.

use std::sync::Arc;

use glam::{DAffine2, DVec2, IVec2, Vec2};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::tile::Tile;
use crate::{
    FloorPoint, TileMoves,
    base::{shapes::TileSteps, tile_shape::nearest_center},
    nav::{Entrance, PendingWalls, Space},
};

/// Two areas are on one grid if their centres are no farther apart than this many tiles.
const IN_LINE: f64 = 0.01;

/// A longer passage is a corridor. Where there are many, giving those in them the right of way halves the throughput.
const LONGEST_DOOR: i32 = 3;

/// Which of a board's graphs. Each area has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GraphId(pub usize);

/// A step to a neighbour, or a ride along a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Move {
    pub to: Tile,
    pub cost: f32,
    pub link: Option<Entrance>,
}

#[derive(Debug)]
pub struct TileGraph {
    pub space: Arc<Space>,
    /// Units of graphs with one number share their tiles.
    grid: u8,
    steps: TileSteps,
    /// From the grid's axial coordinates to the centres of tiles, and back.
    to_world: DAffine2,
    from_world: DAffine2,
    /// The side of this area's units, in tiles.
    pub size: u32,
    links: FxHashMap<Tile, SmallVec<[Move; 1]>>,
}

impl TileGraph {
    /// `None` unless the space has tile moves.
    pub fn new(space: Arc<Space>, grid: u8) -> Option<Self> {
        let to_world = space.all().next()?.settings.metric.tile_steps()?.to_world();
        Self::counted_by(space, grid, to_world)
    }

    /// The graph of another space with this one's names for tiles. `None` unless both have the same tiles.
    pub fn on_same_grid(&self, space: Arc<Space>) -> Option<Self> {
        let other = Self::counted_by(space, self.grid, self.to_world)?;
        let between = self.from_world * other.steps.to_world();
        let is_in_line = between.matrix2.abs_diff_eq(glam::DMat2::IDENTITY, 1e-5)
            && between.translation.abs_diff_eq(between.translation.round(), IN_LINE);
        (is_in_line && self.is_hex() == other.is_hex()).then_some(other)
    }

    fn counted_by(space: Arc<Space>, grid: u8, to_world: DAffine2) -> Option<Self> {
        let settings = &space.all().next()?.settings;
        let mut graph = Self {
            steps: settings.metric.tile_steps()?,
            size: settings.rules.agent_size(),
            from_world: to_world.inverse(),
            links: FxHashMap::default(),
            space: space.clone(),
            grid,
            to_world,
        };
        let broken: FxHashSet<_> = space.broken_links().map(|it| it.0).collect();
        for (&(tag, _), link) in space.links.iter().zip(space.built_links()) {
            let ends = link.ends().map(|end| graph.tile_at(end, graph.size));
            let is_open = link.cost().is_finite() && !broken.contains(&tag) && ends[0] != ends[1];
            for side in (0..if link.is_one_way() { 1 } else { 2 }).filter(|_| is_open) {
                let entrance = Some(Entrance { link: tag, is_backward: side == 1 });
                let ride = Move { to: ends[1 - side], cost: link.cost(), link: entrance };
                graph.links.entry(ends[side]).or_default().push(ride);
            }
        }
        Some(graph)
    }

    /// Whether each tile of another graph has the same name and place in this one.
    pub fn has_names_of(&self, other: &Self) -> bool {
        (self.grid, self.to_world, self.size) == (other.grid, other.to_world, other.size)
    }

    fn is_hex(&self) -> bool {
        self.steps.moves == TileMoves::Six
    }

    /// How far the middle of a unit is from its own tile's centre, along both axes.
    fn shift(size: u32) -> f64 {
        if size.is_multiple_of(2) { 0.5 } else { 0.0 }
    }

    /// The own tile of a unit of this size that stands nearest to a point.
    pub fn tile_at(&self, point: FloorPoint, size: u32) -> Tile {
        // A tile's centre lies between four corners. Shifting it by less than a half settles that tie.
        let axial =
            self.from_world.transform_point2(point.position.into()) - 0.9 * Self::shift(size);
        Tile::new(self.grid, point.floor, nearest_center(axial, self.is_hex()).as_ivec2())
    }

    /// Where one of this area's units stands on a tile.
    #[inline]
    pub fn center(&self, tile: Tile) -> Vec2 {
        self.center_for(tile, self.size)
    }

    #[inline]
    pub fn center_for(&self, tile: Tile, size: u32) -> Vec2 {
        self.to_world.transform_point2(tile.axial().as_dvec2() + Self::shift(size)).as_vec2()
    }

    pub(super) fn point(&self, tile: Tile) -> FloorPoint {
        tile.floor().at(self.center(tile))
    }

    /// The corners of one tile, counter-clockwise.
    pub fn outline(&self, tile: Tile) -> Vec<Vec2> {
        // A corner lies in the middle of the tiles that meet there: three hexagons, or four squares.
        let share = if self.is_hex() { 1.0 / 3.0 } else { 0.5 };
        let sides = self.steps.moves.sides();
        let corner =
            |index: usize| self.in_world(sides[index] + sides[(index + 1) % sides.len()]) * share;
        (0..sides.len()).map(|index| self.center_for(tile, 1) + corner(index)).collect()
    }

    /// An axial offset in the world.
    #[inline]
    pub fn in_world(&self, offset: IVec2) -> Vec2 {
        self.to_world.transform_vector2(offset.as_dvec2()).as_vec2()
    }

    /// How many tiles long an offset of the world is, about.
    pub fn tiles_in(&self, offset: Vec2) -> f32 {
        self.from_world.transform_vector2(DVec2::from(offset)).length() as f32
    }

    /// The offsets to a tile's neighbours.
    pub(super) fn offsets(&self) -> &'static [IVec2] {
        self.steps.moves.steps()
    }

    /// Whether a unit that enters a tile by one step would run into one that leaves it by another.
    #[inline]
    pub(super) fn turns_back(&self, entering: IVec2, leaving: IVec2) -> bool {
        self.steps.moves.dot(entering.as_dvec2(), leaving.as_dvec2()) < 0.0
    }

    /// The length of an offset in steps, if nothing were in the way.
    #[inline]
    pub(super) fn length(&self, offset: IVec2) -> f32 {
        self.steps.moves.length(offset.as_dvec2()) as f32
    }

    pub(super) fn is_free(&self, tile: Tile) -> bool {
        self.space.floor(tile.floor()).is_ok_and(|floor| floor.check(self.center(tile)).is_ok())
    }

    /// The step from a free tile by one of [`Self::offsets`], unless it is barred.
    #[inline]
    pub(super) fn step(&self, from: Tile, offset: IVec2) -> Option<Move> {
        let to = from.plus(offset);
        let floor = self.space.floor(from.floor()).ok()?;
        let ground = floor.ground_of_step(self.center(from), self.center(to))?;
        Some(Move { to, cost: ground * self.length(offset), link: None })
    }

    pub(super) fn steps_from(&self, from: Tile) -> impl Iterator<Item = Move> {
        self.offsets().iter().filter_map(move |&offset| self.step(from, offset))
    }

    pub(super) fn rides_from(&self, from: Tile) -> impl Iterator<Item = Move> {
        self.links.get(&from).into_iter().flatten().copied()
    }

    pub(super) fn moves_from(&self, from: Tile) -> impl Iterator<Item = Move> {
        self.steps_from(from).chain(self.rides_from(from))
    }

    pub fn are_neighbours(&self, a: Tile, b: Tile) -> bool {
        a.floor() == b.floor() && self.offsets().contains(&b.minus(a))
    }

    /// The cheapest single move from one tile to another.
    pub(super) fn move_between(&self, from: Tile, to: Tile) -> Option<Move> {
        let step = self.are_neighbours(from, to).then(|| self.step(from, to.minus(from))).flatten();
        let rides = self.rides_from(from).filter(|it| it.to == to);
        step.into_iter().chain(rides).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Whether a tile that was entered by this offset is part of a passage of at most [`LONGEST_DOOR`] tiles.
    #[inline]
    pub(super) fn is_a_door(&self, tile: Tile, entered_by: IVec2) -> bool {
        let narrow_tiles = |step: IVec2| {
            (1..=LONGEST_DOOR).take_while(|&it| self.is_narrow(tile.plus(step * it), step)).count()
                as i32
        };
        self.is_narrow(tile, entered_by)
            && narrow_tiles(entered_by) + narrow_tiles(-entered_by) < LONGEST_DOOR
    }

    /// Whether a tile has walls on two opposite sides, across this offset.
    #[inline]
    fn is_narrow(&self, tile: Tile, entered_by: IVec2) -> bool {
        let sides = self.steps.moves.sides();
        let mut across =
            sides[..sides.len() / 2].iter().filter(|side| side.perp_dot(entered_by) != 0);
        across.any(|&side| self.step(tile, side).is_none() && self.step(tile, -side).is_none())
    }

    /// Whether a step between two centres takes no tile that a unit covers into a wall which is not built in yet.
    pub fn keeps_clear_of(&self, walls: &PendingWalls, [from, to]: [Vec2; 2]) -> bool {
        let first = (self.size - 1) as f64 / -2.0;
        let offsets = (0..self.size * self.size)
            .map(|it| first + DVec2::new((it % self.size).into(), (it / self.size).into()));
        let mut offsets = offsets.map(|it| self.to_world.transform_vector2(it));
        offsets.all(|offset| walls.allow(from.as_dvec2() + offset, to.as_dvec2() + offset))
    }

    /// Whether a move can be undone. Nobody is pushed along one that cannot.
    pub(super) fn leads_back(&self, from: Tile, taken: Move) -> bool {
        taken.link.is_none() || self.move_between(taken.to, from).is_some()
    }
}
