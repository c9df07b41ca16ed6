//! One grid, with the places that its rows ask about.

use anyhow::Result;
use bevy_l1_path::{Clearance, Domain, TileGrid};

use crate::scenes::{Kind, Places};

/// The levels whose costs change every few tiles.
const RAGGED: [&str; 4] = ["patches", "costs-battleground", "costs-country", "costs-confetti"];

pub struct Course {
    /// The name of the level whose targets apply.
    pub role: String,
    pub grid: TileGrid,
    pub places: Places,
}

impl Course {
    pub fn new(role: &str, grid: &TileGrid) -> Result<Self> {
        let walls = Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5));
        let places = Places::new(&walls.obstacle(grid.clone()).build()?, Kind::Grid)?;
        Ok(Self { role: role.to_owned(), grid: grid.clone(), places })
    }

    pub fn has_costs(&self) -> bool {
        self.grid.grounds().len() > 0
    }

    /// A target that applies only to the [`RAGGED`] levels.
    pub fn if_ragged(&self, target: f64) -> Option<f64> {
        RAGGED.contains(&self.role.as_str()).then_some(target)
    }

    pub fn tiles(&self) -> f64 {
        self.grid.size().element_product().into()
    }

    /// Enough goals that no branch predictor learns them, and few enough for a short round.
    pub fn goals_a_round(&self) -> usize {
        ((4e6 / self.tiles()) as usize).clamp(8, 256)
    }
}
