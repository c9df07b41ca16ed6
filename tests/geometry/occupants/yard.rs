//! A board on one area, and the rules that hold on every tick. The benchmark uses it too.

use std::{collections::HashMap, sync::Arc, time::Duration};

use bevy_l1_path::{
    Bounds, Floor, FloorPoint, Metric, TileGrid, TileMoves,
    glam::{Affine2, UVec2, Vec2},
    nav::{
        FieldRequest, FloorInput, FloorSettings, Space, SpaceEditor, Tag, WantedSite,
        occupancy::{
            Board, GraphId, Manner, Nanos, Order, TickInput, Tile, TileGraph, UnitId, UnitStatus,
        },
    },
};

pub const SECOND: Nanos = 1_000_000_000;
/// What the plugin allows in two ticks. These ticks are at least twice as long as a game's.
const SEARCHES: usize = 128;
pub const GRAPH: GraphId = GraphId(0);

pub struct Yard {
    pub board: Board,
    pub units: Vec<UnitId>,
}

pub fn center(tile: UVec2) -> FloorPoint {
    (tile.as_vec2() + 0.5).into()
}

pub fn order_to(point: FloorPoint) -> Order {
    Order::new(Arc::new(FieldRequest::new(vec![WantedSite::at(point)], false)))
}

impl Yard {
    pub fn new(space: Arc<Space>) -> Self {
        let mut board = Board::default();
        board.set_graph(GRAPH, TileGraph::new(space, 0).unwrap());
        Self { board, units: Vec::new() }
    }

    /// Unit squares with four moves.
    pub fn on_squares(grid: &TileGrid) -> Self {
        let mut editor = SpaceEditor::default();
        editor.set(Tag(1), Floor::GROUND, [grid.clone().into()]);
        let metric = Metric::tiles(TileMoves::Four, grid.shape(), Affine2::IDENTITY).unwrap();
        let settings = FloorSettings::new(Bounds::new(Vec2::ZERO, grid.size().as_vec2()), metric);
        let input = |_| FloorInput {
            settings: settings.clone(),
            sites: None,
            agents: Vec::new(),
            clock: Duration::default,
        };
        Self::new(editor.build(&[Floor::GROUND].into(), input, Arc::default()).unwrap().into())
    }

    pub fn graph(&self) -> &TileGraph {
        self.board.graph(GRAPH).unwrap()
    }

    pub fn tile(&self, point: FloorPoint) -> Tile {
        self.graph().tile_at(point, self.graph().size)
    }

    /// `None` if there is no room.
    pub fn add(
        &mut self,
        manner: Manner,
        at: FloorPoint,
        to: Option<FloorPoint>,
    ) -> Option<UnitId> {
        let id =
            self.board.add(Tag(100 + self.units.len() as u64), GRAPH, manner, self.tile(at))?;
        self.board.give_order(id, to.map(order_to));
        self.units.push(id);
        Some(id)
    }

    pub fn advance(&mut self, length: Nanos) {
        self.board.advance(TickInput { length, searches: SEARCHES, new_walls: None });
        // A game ends a ride, which here takes one tick.
        for id in self.board.take_changed() {
            if self.board[id].step.is_some_and(|it| it.link.is_some()) {
                self.board.end_ride(id);
            }
        }
    }

    pub fn is_exactly_there(&self, id: UnitId) -> bool {
        let unit = &self.board[id];
        matches!(unit.status(), UnitStatus::Arrived { is_exact: true, .. })
            && unit.step.is_none()
            && unit.away_from().is_none()
    }

    /// Panics if two units are nearer to one tile than to any other, or about to meet.
    pub fn check_apart(&self) {
        let mut holders = HashMap::new();
        let mut crossed = HashMap::new();
        for (id, unit) in self.board.units() {
            let share =
                |start: Nanos, end: Nanos| (self.board.now() - start) as f64 / (end - start) as f64;
            let nearest =
                unit.step.filter(|it| share(it.start, it.end) < 0.5).map_or(unit.at, |it| it.from);
            let size = unit.manner.size as i32;
            for tile in (0..size * size).map(|it| nearest.plus([it % size, it / size].into())) {
                assert_eq!(holders.insert(tile, id), None, "{id:?} shares {tile:?}");
            }
            // Twice the middle of a step is the same for two that swap, and for two that cross at a corner.
            if let Some(step) = unit.step {
                let middle = unit.at.plus(step.from.minus(self.tile(Vec2::ZERO.into())));
                assert_eq!(crossed.insert(middle, id), None, "{id:?} meets another on {step:?}");
            }
        }
    }
}
