//! The options for moving from tile to tile, and how they change an area.
//!
//! clap prints the doc comments in this file as the text of `--help`.

use bevy_l1_path::{
    Metric, NavEngine, ObstacleShape, StepCost, TileMoves, TileRules,
    level::{Level, LevelArea},
    limits::MAX_AGENT_SIZE,
};
use clap::{Args, ValueEnum, value_parser};

#[derive(Args)]
pub struct TileOptions {
    /// Move from tile to tile of the area's first grid, in place of a metric
    #[arg(long, value_enum, ignore_case = true, conflicts_with = "metric")]
    moves: Option<Moves>,
    /// What a step costs [default: the level's own, or dearest]
    #[arg(long, value_enum, ignore_case = true)]
    step_cost: Option<Step>,
    /// Whether a diagonal step may pass the corner of one wall [default: the level's own, or false]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    cut_corners: Option<bool>,
    /// The side of an agent [default: the level's own, or 1]
    #[arg(long, value_name = "TILES", value_parser = value_parser!(u32).range(1..=i64::from(MAX_AGENT_SIZE)))]
    agent_size: Option<u32>,
    /// How paths are found [default: the level's own, or auto wherever that gives the mesh's answers]
    #[arg(long, value_enum, ignore_case = true)]
    engine: Option<Engine>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Moves {
    /// Across the sides of squares
    Four,
    /// Across their corners too
    Eight,
    /// Across the sides of hexagons
    Six,
}

#[derive(Clone, Copy, ValueEnum)]
enum Step {
    /// As much as the dearest tile that it touches
    Dearest,
    /// As much as the tile that it enters
    Entered,
}

#[derive(Clone, Copy, ValueEnum)]
enum Engine {
    /// As the plugin chooses, from the area's content
    Auto,
    /// A shortest path map over triangles
    Mesh,
    /// Sweeps over the tiles
    Tiles,
}

impl TileOptions {
    /// Whether `--engine` is given.
    pub fn names_an_engine(&self) -> bool {
        self.engine.is_some()
    }

    /// The metric that `--moves` stands for in an area, if that option is given.
    pub fn metric(&self, level: &Level, area: &LevelArea) -> Result<Option<Metric>, String> {
        let moves = match self.moves {
            None => return Ok(None),
            Some(Moves::Four) => TileMoves::Four,
            Some(Moves::Eight) => TileMoves::Eight,
            Some(Moves::Six) => TileMoves::Six,
        };
        let mut own = level.obstacles.iter().filter(|entry| entry.layers & area.layers != 0);
        let first = own.find_map(|entry| match entry.obstacle.shape() {
            ObstacleShape::Tiles(grid) => Some((grid, entry.obstacle.transform())),
            _ => None,
        });
        let (grid, transform) = first.ok_or("the area has no grid of tiles among its obstacles")?;
        Metric::tiles(moves, grid.shape(), transform).map(Some).map_err(|cause| cause.to_string())
    }

    /// An area's own rules, with the options in place of those that they name.
    pub fn rules(&self, own: TileRules) -> TileRules {
        let step_cost = match self.step_cost {
            None => own.step_cost(),
            Some(Step::Dearest) => StepCost::Dearest,
            Some(Step::Entered) => StepCost::Entered,
        };
        let engine = match self.engine {
            None => own.engine(),
            Some(Engine::Auto) => None,
            Some(Engine::Mesh) => Some(NavEngine::Mesh),
            Some(Engine::Tiles) => Some(NavEngine::Tiles),
        };
        let mut rules = TileRules::DEFAULT
            .with_step_cost(step_cost)
            .with_agent_size(self.agent_size.unwrap_or(own.agent_size()));
        if self.cut_corners.unwrap_or(own.cuts_corners()) {
            rules = rules.cutting_corners();
        }
        engine.map_or(rules, |engine| rules.with_engine(engine))
    }
}
