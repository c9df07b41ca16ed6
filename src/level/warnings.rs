//! Finds settings that load and build, but are probably not what the author of a level meant.

use std::{collections::BTreeSet, fmt};

use glam::{IVec2, Vec2};

use super::{Level, LevelArea};
use crate::{BuildError, CostLayer, Ground, Metric, Obstacle, TileGrid, TileMoves};

/// A warning lists at most this many names of ground.
const MOST_NAMES: usize = 12;

/// How far, in tiles, the centres of a grid's tiles may lie from where the metric's tile moves put them.
const NEAR_CENTER: f32 = 0.05;

/// Something that is allowed in a level, but may be a slip. It prints as a sentence for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelWarning {
    text: String,
    is_mistake: bool,
}

impl LevelWarning {
    /// Whether this is almost surely a mistake, such as a misspelt name, and not merely something unused.
    pub fn is_mistake(&self) -> bool {
        self.is_mistake
    }
}

impl fmt::Display for LevelWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Level {
    /// The names of all ground in zones and tiles.
    pub fn ground_names(&self) -> BTreeSet<&str> {
        let shapes = self.obstacles.iter().chain(&self.zones).map(|entry| &entry.obstacle);
        let grounds = shapes.flat_map(|shape| {
            shape.grid().into_iter().flat_map(TileGrid::grounds).chain(shape.ground())
        });
        grounds.filter_map(Ground::name).collect()
    }

    /// The prices of an area that match no ground, its weights that match no cost layer, and tile moves that fit
    /// none of its grids. None keeps the level from loading, since a game may add what is missing.
    pub fn warnings(&self, area: &LevelArea) -> Vec<LevelWarning> {
        let names = self.ground_names();
        let unused = area.prices.named().filter(|(name, _)| !names.contains(name));
        let of_prices = unused.map(|(name, _)| unused_price(name, &names, area));
        of_prices.chain(self.unused_weights(area)).chain(self.unfitting_moves(area)).collect()
    }

    fn unused_weights(&self, area: &LevelArea) -> impl Iterator<Item = LevelWarning> {
        let names: BTreeSet<&str> = self.cost_layers().map(CostLayer::name).collect();
        let unused = area.prices.layer_weights().filter(move |(name, _)| !names.contains(name));
        unused.map(|(name, _)| LevelWarning {
            text: format!("the weight of {name:?} matches no cost layer"),
            is_mistake: false,
        })
    }

    /// A warning if the area's metric moves from tile to tile, but along the tiles of none of its grids.
    fn unfitting_moves(&self, area: &LevelArea) -> Option<LevelWarning> {
        let moves = area.metric.tile_moves()?;
        let own = self.obstacles.iter().filter(|entry| entry.layers & area.layers != 0);
        let grids = own.filter_map(|entry| Some((&entry.obstacle, entry.obstacle.grid()?)));
        // Six moves need hexagonal tiles, and other moves need tiles that are not hexagonal.
        let has_right_shape = |grid: &TileGrid| grid.shape().is_hex() == (moves == TileMoves::Six);
        if grids
            .clone()
            .any(|(obstacle, grid)| has_right_shape(grid) && fits(obstacle, grid, &area.metric))
        {
            return None;
        }
        // The advice is about the first grid of the right shape, or else the first grid. No grid means no
        // warning.
        let (obstacle, grid) = grids.min_by_key(|(_, grid)| !has_right_shape(grid))?;
        let (cause, fitting) = if has_right_shape(grid) {
            ("the steps of the metric join the centres of no grid's tiles".to_owned(), moves)
        } else {
            let fitting = if grid.shape().is_hex() { TileMoves::Six } else { TileMoves::Four };
            (BuildError::BadTileMoves(moves, grid.shape()).to_string(), fitting)
        };
        let metric = Metric::tiles(fitting, grid.shape(), obstacle.transform());
        let advice =
            metric.map(|it| format!("; the metric \"{it}\" would fit")).unwrap_or_default();
        Some(LevelWarning { text: cause + &advice, is_mistake: !has_right_shape(grid) })
    }
}

/// The warning for a price whose name no ground has. `names` are the names that grounds do have.
fn unused_price(name: &str, names: &BTreeSet<&str>, area: &LevelArea) -> LevelWarning {
    let listed: Vec<String> = names.iter().take(MOST_NAMES).map(|it| format!("{it:?}")).collect();
    let known = match names.len() {
        0 => "no ground has a name".to_owned(),
        1..=MOST_NAMES => format!("the names are {}", listed.join(", ")),
        count => format!("the names are {} and {} more", listed.join(", "), count - MOST_NAMES),
    };
    let bare = |name: &str| name.trim().to_lowercase();
    // The price is a misspelling if some ground without a price differs from it only in case or outer spaces.
    let is_meant = |other: &&str| {
        bare(other) == bare(name) && area.prices.named().all(|(priced, _)| priced != *other)
    };
    LevelWarning {
        text: format!("the price of {name:?} matches no ground: {known}"),
        is_mistake: names.iter().any(is_meant),
    }
}

/// Whether a grid lines up with a metric's tile moves: each neighbour of the grid's first tile must lie on
/// one of the metric's tile centres, one step away.
fn fits(obstacle: &Obstacle, grid: &TileGrid, metric: &Metric) -> bool {
    let center = |tile| obstacle.exact_transform().transform_point2(grid.shape().center(tile));
    let first = center(IVec2::ZERO).as_vec2();
    let is_a_step = |to: Vec2| {
        metric.length(metric.tile_center(to) - to) <= NEAR_CENTER
            && (metric.length(to - first) - 1.0).abs() <= NEAR_CENTER
    };
    grid.shape().neighbours(IVec2::ZERO).all(|tile| is_a_step(center(tile).as_vec2()))
}
