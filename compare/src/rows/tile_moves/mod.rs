//! Grids as areas with tile moves, on the engine that the product chooses, against the grid peers.

mod area;
mod changes;
mod queries;
mod sizes;

use anyhow::Result;
use bevy_l1_path::{Clearance, Domain, TileGrid};

use super::{Job, job};
use crate::{
    measure::Timer,
    scenes::{Kind, Places, Scene, terrain},
    table::Rows,
};

/// The levels whose costs change every few tiles.
const RAGGED: [&str; 4] = ["patches", "costs-battleground", "costs-country", "costs-confetti"];

/// One grid, ready to be measured.
struct Course {
    /// The name of the level whose targets apply.
    role: String,
    grid: TileGrid,
    places: Places,
}

impl Course {
    fn new(role: &str, grid: &TileGrid) -> Result<Self> {
        let walls = Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5));
        let places = Places::new(&walls.obstacle(grid.clone()).build()?, Kind::Grid)?;
        Ok(Self { role: role.to_owned(), grid: grid.clone(), places })
    }

    fn has_costs(&self) -> bool {
        self.grid.grounds().len() > 0
    }

    /// A target that applies only to the [`RAGGED`] levels.
    fn if_ragged(&self, target: f64) -> Option<f64> {
        RAGGED.contains(&self.role.as_str()).then_some(target)
    }

    fn tiles(&self) -> f64 {
        self.grid.size().element_product().into()
    }

    /// Enough goals that no branch predictor learns them, and few enough for a short round.
    fn goals_a_round(&self) -> usize {
        ((4e6 / self.tiles()) as usize).clamp(8, 256)
    }
}

type Measure = fn(&Course, Timer) -> Rows;

pub fn jobs<'a>(scenes: &'a [Scene], with_costs: &'a [(String, TileGrid)]) -> Vec<Job<'a>> {
    // The flag says whether levels without costs are measured too.
    let groups: [(&str, Measure, bool); 5] = [
        ("map", queries::maps, true),
        ("choice", queries::both_engines, true),
        ("one-path", queries::path, false),
        ("repair", changes::one_tile, false),
        ("first-build", sizes::first_build, true),
    ];
    let mut jobs = Vec::new();
    for (group, measure, takes_plain) in groups {
        let name = |level: &str| format!("tile-moves/{group}/{level}");
        for scene in scenes.iter().filter(|scene| takes_plain && scene.kind == Kind::Grid) {
            let run = move |t| measure(&Course::new(&scene.role, scene.grid()?)?, t);
            jobs.push(job(name(&scene.name), run));
        }
        for (level, is_ragged) in [("estates", false), ("patches", true)] {
            let run = move |t| measure(&Course::new(level, &terrain::world(is_ragged))?, t);
            jobs.push(job(name(level), run));
        }
        for (level, grid) in with_costs {
            jobs.push(job(name(level), move |t| measure(&Course::new(level, grid)?, t)));
        }
    }
    for side in [256, 1024] {
        jobs.push(job(format!("tile-moves/layer/{side}"), move |t| changes::whole_layer(side, t)));
    }
    jobs.push(job("tile-moves/4096", sizes::sixteenfold));
    jobs.push(job("tile-moves/too-large", sizes::past_the_limit));
    jobs
}
