//! Random areas with tile moves, and how `nav` builds them.

use std::{sync::Arc, time::Duration};

use bevy_l1_path::{
    Bounds, BuildError, Floor, FloorPoint, Ground, Link, Metric, NavEngine, NavPolygon, Obstacle,
    Prices, StepCost, TileGrid, TileMoves, TileRules, TileShape,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
    nav::{Field, FieldRequest, FloorInput, FloorSettings, Space, SpaceEditor, Tag, WantedSite},
};
use fastrand::Rng;

use crate::tile_moves::{random::Layout, search::all_tiles};

pub const ON_TILES: TileRules = TileRules::DEFAULT.with_engine(NavEngine::Tiles);
pub const ON_MESH: TileRules = TileRules::DEFAULT.with_engine(NavEngine::Mesh);
pub const LAYERS: [&str; 2] = ["danger", "light"];

/// The costs that a world draws its ground from.
pub const NO_COSTS: &[f32] = &[1.0];
pub const FRACTIONS: &[f32] = &[1.0, 1.0 / 3.0, 0.5, 2.0, 7.0];
pub const ODD_COSTS: &[f32] = &[1.0, 0.731, 1.618, 31.4];
/// Ways across these do not fit in 32 bits.
pub const DEAR_COSTS: &[f32] = &[1.0, 900.0, 10_000.0];
pub const EXTREME_COSTS: &[f32] = &[0.001, 1.0, 10_000.0];

#[derive(Clone)]
pub struct World {
    pub layout: Layout,
    pub settings: FloorSettings,
    pub costs: &'static [f32],
    /// One for each floor.
    pub grids: Vec<TileGrid>,
    /// More obstacles on the ground floor, in the grid's coordinates.
    pub shapes: Vec<Obstacle>,
    /// Thin walls on the ground floor, each between two tiles' centres in the grid's coordinates.
    pub fences: Vec<[Vec2; 2]>,
    pub links: Vec<Link>,
}

impl World {
    /// One floor of plain, free tiles.
    pub fn empty(layout: Layout, size: UVec2) -> Self {
        let grid = TileGrid::new(size.x, size.y).unwrap().with_shape(layout.shape);
        let mut full = grid.clone();
        all_tiles(size).for_each(|tile| _ = full.set_blocked(tile, true));
        let [outline] = &Obstacle::from(full).transformed(layout.transform).polygons()[..] else {
            panic!("the grid is not in one piece");
        };
        let bounds = Bounds::around(outline.outer().iter().copied()).unwrap();
        let metric = Metric::tiles(layout.moves, layout.shape, layout.transform).unwrap();
        let settings = FloorSettings {
            outline: Some(outline.clone()),
            rules: ON_TILES,
            ..FloorSettings::new(bounds, metric)
        };
        let grids = vec![grid];
        Self {
            layout,
            settings,
            costs: NO_COSTS,
            grids,
            shapes: Vec::new(),
            fences: Vec::new(),
            links: Vec::new(),
        }
    }

    /// Unit squares from the origin.
    pub fn squares(moves: TileMoves, size: UVec2) -> Self {
        Self::empty(
            Layout { shape: TileShape::Rectangle, moves, transform: Affine2::IDENTITY },
            size,
        )
    }

    /// Walls and ground on some floors. Most sides end near the edge of a block of 16 tiles.
    pub fn any(rng: &mut Rng, floors: usize, costs: &[&'static [f32]]) -> Self {
        let layout = Layout::any(rng);
        let least = if layout.shape == TileShape::Staggered { 2 } else { 1 };
        let mut side = || match rng.u8(..3) {
            0 => rng.u32(least..40),
            _ => 16 * rng.u32(1..=3) + rng.u32(..=2) - 1,
        };
        let mut world = Self::empty(layout, uvec2(side(), side()));
        world.costs = rng.choice(costs).unwrap();
        world.grids = vec![world.grids[0].clone(); floors];
        for floor in 0..floors {
            let most = rng.choice([1, 1, 4, 20]).unwrap();
            let count = world.size().element_product() / most / rng.choice([1, 4, 40]).unwrap();
            (0..rng.u32(..=count)).for_each(|_| world.paint_a_patch(rng, floor, most));
        }
        world.settings.prices = world.any_prices(rng);
        world
    }

    pub fn size(&self) -> UVec2 {
        self.grids[0].size()
    }

    pub fn any_tile(&self, rng: &mut Rng) -> UVec2 {
        uvec2(rng.u32(..self.size().x), rng.u32(..self.size().y))
    }

    pub fn any_ground(&self, rng: &mut Rng) -> Ground {
        match rng.u8(..10) {
            0 => Ground::named("water", f32::INFINITY),
            1 => Ground::named("mud", self.costs[self.costs.len() - 1]),
            2 => Ground::PLAIN,
            _ => (*rng.choice(self.costs).unwrap()).into(),
        }
    }

    pub fn any_prices(&self, rng: &mut Rng) -> Prices {
        let cost = *rng.choice(self.costs).unwrap();
        let prices = match rng.u8(..10) {
            0 => Prices::default().with("water", cost).with_plain(f32::INFINITY),
            1 => Prices::default().with("mud", f32::INFINITY).with("water", cost),
            2 => Prices::default().with_plain(cost),
            _ => Prices::default(),
        };
        prices.with_layer_weight(LAYERS[0], rng.choice([0.0, 0.3, 1.0, 4.0]).unwrap())
    }

    /// A wall, or ground of one kind, at most `most` tiles long.
    pub fn paint_a_patch(&mut self, rng: &mut Rng, floor: usize, most: u32) {
        let first = self.any_tile(rng);
        let ground = self.any_ground(rng);
        let is_wall = rng.u8(..4) == 0;
        let sides = uvec2(rng.u32(1..=most), rng.u32(1..=most.min(3)));
        for offset in all_tiles(if rng.bool() { sides } else { uvec2(sides.y, sides.x) }) {
            self.grids[floor].set_blocked(first + offset, is_wall);
            self.grids[floor].set_ground(first + offset, ground.clone());
        }
    }

    /// Among hexagons a thin wall would block a tile, so those get none.
    pub fn add_fences(&mut self, rng: &mut Rng) {
        let sides = match self.layout.shape {
            TileShape::Rectangle => [Vec2::X, Vec2::Y],
            TileShape::Diamond | TileShape::Staggered => [vec2(0.5, -0.5), vec2(0.5, 0.5)],
            _ => return,
        };
        for _ in 0..rng.choice([0, 10, 100]).unwrap() {
            let center = self.grids[0].center(self.any_tile(rng));
            self.fences.push([center, center + rng.choice(sides).unwrap()]);
        }
    }

    pub fn fill_a_layer(&mut self, rng: &mut Rng, floor: usize) {
        let share = rng.choice([0.05, 1.0]).unwrap();
        let layer = self.grids[floor].cost_layer_mut(rng.choice(LAYERS).unwrap());
        layer.values_mut().fill_with(|| if rng.f32() < share { 5.0 * rng.f32() } else { 0.0 });
    }

    pub fn any_rules(&self, rng: &mut Rng) -> TileRules {
        let step_cost = rng.choice([StepCost::Dearest, StepCost::Entered]).unwrap();
        let is_large = self.layout.moves != TileMoves::Six && rng.u8(..3) == 0;
        let most = rng.choice([3, 8]).unwrap();
        let size = if is_large { rng.u32(2..=most) } else { 1 };
        let rules = ON_TILES.with_step_cost(step_cost).with_agent_size(size);
        if rng.bool() { rules.cutting_corners() } else { rules }
    }

    /// A point on the grid or just beside it, in the grid's coordinates.
    pub fn any_spot(&self, rng: &mut Rng) -> Vec2 {
        self.grids[0].center(self.any_tile(rng)) + vec2(rng.f32(), rng.f32()) * 2.0 - 1.0
    }

    /// A polygon, a wall or another grid. It blocks, or is a zone with a priority.
    pub fn any_shape(&self, rng: &mut Rng) -> Obstacle {
        let middle = self.any_spot(rng);
        let radius = rng.choice([0.3, 1.5, 7.0]).unwrap();
        let ring = |rng: &mut Rng, radius: f32| -> Vec<Vec2> {
            let count = rng.u8(3..7);
            let turn = rng.f32() * 7.0;
            let angle =
                |index: u8| turn + f32::from(index) / f32::from(count) * std::f32::consts::TAU;
            let corner =
                |index| middle + Vec2::from_angle(angle(index)) * radius * (0.5 + rng.f32());
            (0..count).map(corner).collect()
        };
        let shape = match rng.u8(..8) {
            0..3 => Obstacle::polygon(ring(rng, radius)),
            3 => NavPolygon::new(ring(rng, radius)).with_hole(ring(rng, radius / 2.0)).into(),
            4 | 5 => Obstacle::wall(ring(rng, radius), rng.choice([0.0, 0.1, 0.9]).unwrap()),
            kind => {
                let grid = TileGrid::new(rng.u32(2..9), rng.u32(2..9)).unwrap();
                let mut grid = grid.with_shape(self.layout.shape);
                for tile in all_tiles(grid.size()) {
                    grid.set_blocked(tile, rng.u8(..5) == 0);
                    grid.set_ground(tile, self.any_ground(rng));
                }
                let in_line = self.grids[0].center(self.any_tile(rng)) - grid.center(UVec2::ZERO);
                let askew = Affine2::from_scale_angle_translation(
                    Vec2::splat(0.4 + rng.f32()),
                    rng.f32(),
                    middle,
                );
                let transform = if kind == 6 { Affine2::from_translation(in_line) } else { askew };
                return Obstacle::from(grid).transformed(transform).with_priority(rng.i32(-1..3));
            }
        };
        match rng.bool() {
            true => shape.with_ground(self.any_ground(rng)).with_priority(rng.i32(-1..3)),
            false => shape,
        }
    }

    /// Joins some of these points, which may be blocked.
    pub fn add_links(&mut self, rng: &mut Rng, points: &[FloorPoint]) {
        for _ in 0..rng.usize(..8).min(points.len()) {
            let [from, to] = [(); 2].map(|()| *rng.choice(points).unwrap());
            let cost = rng.choice([0.0, 0.37, 1.0, 12.0, 1e5, f32::INFINITY]).unwrap();
            let link = Link::new(from, to, cost);
            self.links.extend((from != to).then(|| if rng.bool() { link.one_way() } else { link }));
        }
    }

    /// The centre of every tile of every floor.
    pub fn centers(&self) -> Vec<FloorPoint> {
        let of_floor = |floor| {
            all_tiles(self.size()).map(move |it| floor_at(floor).at(self.layout.center(it)))
        };
        (0..self.grids.len()).flat_map(of_floor).collect()
    }

    pub fn with_rules(&self, rules: TileRules) -> Self {
        Self { settings: FloorSettings { rules, ..self.settings.clone() }, ..self.clone() }
    }

    pub fn build(&self) -> Result<Arc<Space>, BuildError> {
        self.build_in(&mut SpaceEditor::default())
    }

    pub fn build_in(&self, editor: &mut SpaceEditor) -> Result<Arc<Space>, BuildError> {
        let placed = |obstacle: Obstacle| obstacle.transformed(self.layout.transform);
        for (index, grid) in self.grids.iter().enumerate() {
            editor.set(Tag(2 + index as u64), floor_at(index), [placed(grid.clone().into())]);
        }
        let fences = self.fences.iter().map(|&[a, b]| {
            Obstacle::wall([-0.5, 0.5].map(|side| a.midpoint(b) + (b - a).perp() * side), 0.0)
        });
        editor.set(Tag(1), Floor::GROUND, self.shapes.iter().cloned().chain(fences).map(placed));
        let input = |_| FloorInput {
            settings: self.settings.clone(),
            sites: None,
            agents: Vec::new(),
            clock: Duration::default,
        };
        let links = (1..).map(Tag).zip(self.links.iter().copied()).collect();
        editor.build(&[Floor::GROUND].into(), input, links).map(Arc::new)
    }
}

pub fn floor_at(index: usize) -> Floor {
    Floor::new(index as i16)
}

/// A point and its starting cost.
pub type Goal = (FloorPoint, f32);

/// One of some points, or a few with costs.
pub fn any_goals(rng: &mut Rng, points: &[FloorPoint]) -> Vec<Goal> {
    let count = if rng.bool() { 1 } else { rng.usize(2..6) };
    let goal = |_| Some((*rng.choice(points)?, rng.choice([0.0, 0.0, 1.0, 2.7, 40.0])?));
    (0..count).filter_map(goal).collect()
}

/// Each goal's tag is its index.
pub fn field_of(space: &Arc<Space>, goals: &[Goal], earlier: Option<&Field>) -> Field {
    let site = |(index, &(FloorPoint { floor, position, .. }, cost)): (u64, &Goal)| WantedSite {
        position,
        floor,
        cost,
        tag: Some(Tag(index)),
        extent: None,
    };
    let request = FieldRequest::new((0..).zip(goals).map(site).collect(), false);
    Field::build(space.clone(), request.into(), earlier, Duration::default)
}
