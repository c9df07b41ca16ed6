//! A whole world and all that happens in it, as plain data.
//!
//! Lengths, speeds and the costs of links and sites count in tile widths, and [`Scene::scale`] makes world
//! units of them. Every scene has a grid, which gives the places even where agents move freely. Any values
//! make a scene that can be played: a tile, a floor or an index that is too large counts as the last one.

use bevy::prelude::*;
use bevy_l1_path::{NavEngine, prelude::*};
use serde::{Deserialize, Serialize};

use super::shrink::{Shrink, plain_data};

plain_data! {
    struct Scene {
        size: (u32, u32) = (1, 1),
        /// The name of a `TileShape`.
        shape: String = "Rectangle".to_owned(),
        tile_height: f32 = 1.0,
        scale: f32 = 1.0,
        upper_floors: u32 = 0,
        /// How many columns the grids of the upper floors lack.
        upper_inset: u32 = 0,
        area: Area = Area::Bounded,
        /// It counts only with tile moves.
        engine: Engine = Engine::Mesh,
        /// Of the metric, without tile moves. They are evenly spread, so 2 is L1 and 4 is octile.
        orientations: u32 = 2,
        clearance: f32 = 0.0,
        has_square_clearance: bool = false,
        plain_price: f32 = 1.0,
        water_price: f32 = f32::INFINITY,
        /// In world units.
        origin: (f32, f32) = (0.0, 0.0),
        angle: f32 = 0.0,
        is_in_xz: bool = false,
        /// A parent of everything.
        ship: Option<Ship> = None,
        ticks_a_second: u32 = 20,
        rebuild_ticks: u32 = 0,
        tiles: Vec<Tile> = Vec::new(),
        shapes: Vec<Shape> = Vec::new(),
        links: Vec<Link> = Vec::new(),
        goals: Vec<Goal> = Vec::new(),
        squads: Vec<Squad> = Vec::new(),
        /// The ticks before which the game is saved, and loaded into a new `App`.
        saves: Vec<u32> = Vec::new(),
        /// Where the `Pathfinder` is asked about each goal.
        probes: Vec<Place> = Vec::new(),
        /// Seeds all that differs in the second run, none of which may matter.
        variation: u32 = 0,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Area {
    /// The rectangle round the grid.
    Bounded,
    Unbounded,
    /// `NavTileArea::FREE`.
    OnTiles,
    /// Tile moves across sides: four or six.
    SideMoves,
    /// Eight tile moves, or six on hexagons.
    CornerMoves,
}

impl Shrink for Area {}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Engine {
    Mesh,
    Tiles,
    /// The plugin's choice, which an edit may change in mid-walk.
    Chosen,
}

impl Shrink for Engine {}

plain_data! {
    struct Ship {
        velocity: (f32, f32) = (0.0, 0.0),
        /// Radians a tick, for the first `turning_ticks`.
        turn: f32 = 0.0,
        turning_ticks: u32 = 0,
    }
}

plain_data! {
    #[derive(Copy)]
    struct Place {
        x: u32 = 0,
        y: u32 = 0,
        floor: u32 = 0,
        /// From the tile's centre.
        off: (f32, f32) = (0.0, 0.0),
    }
}

plain_data! {
    /// The ticks on which a thing is there.
    #[derive(Copy)]
    struct Span {
        from: u32 = 0,
        until: Option<u32> = None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Soil {
    Wall,
    Cost(f32),
    /// Named ground, at the scene's price.
    Water,
}

impl Shrink for Soil {}

plain_data! {
    /// Of several on one place, the last counts.
    struct Tile {
        at: Place = Place::default(),
        soil: Soil = Soil::Wall,
        span: Span = Span::default(),
    }
}

plain_data! {
    /// An obstacle or a zone.
    struct Shape {
        at: Place = Place::default(),
        half_size: (f32, f32) = (0.2, 0.2),
        angle: f32 = 0.0,
        /// Four make a rectangle. Any other number lie on an ellipse.
        corners: u32 = 4,
        soil: Soil = Soil::Wall,
        priority: u32 = 0,
        span: Span = Span::default(),
    }
}

plain_data! {
    struct Link {
        from: Place = Place::default(),
        to: Place = Place::default(),
        cost: f32 = 1.0,
        ride: Ride = Ride::Instant,
        is_one_way: bool = false,
        capacity: u32 = 0,
        span: Span = Span::default(),
        /// Outside its span it is switched off, rather than despawned.
        is_switched: bool = false,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ride {
    Instant,
    Glide,
    /// The game finishes the crossing after this many ticks.
    Manual(u32),
}

impl Shrink for Ride {}

plain_data! {
    struct Goal {
        at: Place = Place::default(),
        /// The tick on which it is put elsewhere.
        moves_at: Option<u32> = None,
        moves_to: Place = Place::default(),
        more_sites: Vec<Site> = Vec::new(),
        is_expanded: bool = true,
    }
}

plain_data! {
    struct Site {
        at: Place = Place::default(),
        cost: f32 = 0.0,
    }
}

plain_data! {
    /// Units with the same settings and orders, which start in a square block.
    struct Squad {
        at: Place = Place::default(),
        count: u32 = 1,
        order: Order = Order::Stay,
        /// Each unit's point is as far from the order's as its start is from the squad's.
        keeps_formation: bool = false,
        speed: f32 = 4.0,
        radius: Option<f32> = None,
        is_solid: bool = false,
        priority: u32 = 0,
        /// A body that is no agent.
        is_fixed: bool = false,
        /// With tile moves its units are occupants, and start on a tile each.
        holds_a_tile: bool = false,
        team: u32 = 0,
        holds_ground: bool = false,
        passes_allies: bool = false,
        flow_cost: f32 = 0.0,
        is_oriented: bool = false,
        is_strict: bool = false,
        /// The game moves it by its `NavVelocity`.
        is_driven: bool = false,
        has_speed_by_ground: bool = false,
        acceleration: Option<f32> = None,
        arrival_distance: f32 = 0.0,
        later: Vec<Change> = Vec::new(),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Order {
    Stay,
    Point(Place),
    Goal(u32),
    /// A goal's own entity, as `NavTarget::Entity`.
    Entity(u32),
    /// The first unit of an earlier squad.
    Follow(u32),
}

impl Shrink for Order {
    fn simpler(&self) -> Vec<Self> {
        match self {
            Self::Point(place) => place.simpler().into_iter().map(Self::Point).collect(),
            _ => vec![Self::Goal(0)],
        }
    }
}

plain_data! {
    struct Change {
        tick: u32 = 1,
        deed: Deed = Deed::Despawn,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Deed {
    Order(Order),
    /// For this many ticks.
    Pause(u32),
    /// Of the squad's first unit.
    Despawn,
}

impl Shrink for Deed {
    fn simpler(&self) -> Vec<Self> {
        let Self::Order(order) = self else { return Vec::new() };
        order.simpler().into_iter().map(Self::Order).collect()
    }
}

impl Span {
    pub fn holds(self, tick: u32) -> bool {
        self.from <= tick && self.until.is_none_or(|until| tick < until)
    }

    pub fn ends(self) -> impl Iterator<Item = u32> {
        std::iter::once(self.from).chain(self.until)
    }
}

impl Squad {
    /// Whether its units and others like them can be in each other's way.
    pub fn takes_room(&self) -> bool {
        self.radius.is_some() || self.holds_a_tile
    }
}

impl Shape {
    /// Counter-clockwise, round its own centre.
    pub fn outline(&self) -> Vec<Vec2> {
        let count = self.corners.max(3);
        let corner = |index: u32| {
            let turn = (index as f32 + 0.5) / count as f32 * std::f32::consts::TAU;
            let way = Vec2::from_angle(turn);
            let way = if count == 4 { way.signum() } else { way };
            Vec2::from_angle(self.angle).rotate(way * Vec2::from(self.half_size))
        };
        (0..count).map(corner).collect()
    }
}

impl Goal {
    pub fn place(&self, tick: u32) -> Place {
        if self.moves_at.is_some_and(|moved| moved <= tick) { self.moves_to } else { self.at }
    }
}

impl Scene {
    pub fn has_tile_moves(&self) -> bool {
        matches!(self.area, Area::SideMoves | Area::CornerMoves)
    }

    pub fn tile_rules(&self) -> TileRules {
        match self.engine {
            Engine::Mesh => TileRules::DEFAULT.with_engine(NavEngine::Mesh),
            Engine::Tiles => TileRules::DEFAULT.with_engine(NavEngine::Tiles),
            Engine::Chosen => TileRules::DEFAULT,
        }
    }

    pub fn has_a_turning_ship(&self) -> bool {
        self.ship.as_ref().is_some_and(|ship| ship.turn != 0.0 && ship.turning_ticks > 0)
    }

    pub fn tile_shape(&self) -> TileShape {
        ron::from_str(&self.shape).unwrap()
    }

    pub fn tick_seconds(&self) -> f32 {
        1.0 / self.ticks_a_second.max(10) as f32
    }

    /// What the plugin calls a cost of one tile width.
    pub fn cost_unit(&self) -> f32 {
        if self.has_tile_moves() { 1.0 } else { self.scale }
    }

    /// A ship that moves needs blocking rebuilds, as the guide says.
    pub fn rebuild_delay(&self) -> u32 {
        if self.ship.is_some() { 0 } else { self.rebuild_ticks }
    }

    /// The most ticks until a change is built in: it may wait for the build before its own.
    pub fn lag(&self) -> u32 {
        2 * self.rebuild_delay() + 2
    }

    pub fn price(&self, soil: Soil) -> f32 {
        match soil {
            Soil::Wall => f32::INFINITY,
            Soil::Cost(cost) => cost,
            Soil::Water => self.water_price,
        }
    }

    /// The ticks on which walls or costs change.
    pub fn edits(&self) -> impl Iterator<Item = u32> {
        let spans = self.tiles.iter().map(|tile| tile.span);
        spans.chain(self.shapes.iter().map(|shape| shape.span)).flat_map(Span::ends)
    }

    /// After this tick the game changes nothing, though a ship sails on.
    pub fn last_change(&self) -> u32 {
        let links = self.links.iter().flat_map(|link| link.span.ends());
        let goals = self.goals.iter().filter_map(|goal| goal.moves_at);
        let deeds = self.squads.iter().flat_map(|squad| &squad.later).map(|it| match it.deed {
            Deed::Pause(ticks) => it.tick + ticks,
            _ => it.tick,
        });
        let turns = self.ship.iter().map(|ship| ship.turning_ticks);
        let saves = self.saves.iter().copied();
        self.edits()
            .chain(links)
            .chain(goals)
            .chain(deeds)
            .chain(turns)
            .chain(saves)
            .fold(0, u32::max)
    }
}
