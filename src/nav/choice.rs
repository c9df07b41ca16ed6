//! Chooses the engine of an area from its content.
//!
//! The choice has no memory of earlier builds, so that an area answers the same whichever edits led to it.

use super::FloorSettings;
use crate::{
    BuildError, NavEngine, Obstacle, Prices, TileMoves,
    base::shapes::tile_changes::Raggedness,
    limits::MAX_COST,
    raster::{Frame, Scale},
};

// A goal's map on the mesh takes about as long for each of these as the sweeps take for so many tiles.
// `docs/performance.md` has the levels that they were fitted to.
const TILES_PER_ISLAND: i64 = 60;
/// Corners alone cost the mesh next to nothing. They stand for the islands that closed rooms hide from the count.
const TILES_PER_CORNER: i64 = 2;
const TILES_PER_CORNER_AMONG_COSTS: i64 = 1500;

/// Diagonals slow the sweeps about this many times as much as they slow the mesh.
const COST_OF_DIAGONALS: i64 = 2;

/// What the choice needs to know of one floor with tile moves.
pub(super) struct Content {
    /// An error if the floor has more tiles than the tile engine takes.
    pub frame: Result<Frame, BuildError>,
    /// The finite costs of its grounds, rising.
    costs: Vec<f32>,
    /// The most that cost layers add to those.
    most_added: f32,
    /// Why the mesh cannot build it, if it has a cost layer.
    refusal: Option<BuildError>,
    raggedness: Raggedness,
}

impl Content {
    pub(super) fn new<'a>(
        frame: Result<Frame, BuildError>,
        obstacles: impl Iterator<Item = &'a Obstacle>,
        prices: &Prices,
        raggedness: Raggedness,
    ) -> Self {
        let mut costs = vec![prices.plain()];
        let mut added = Vec::new();
        let mut refusal = None;
        for obstacle in obstacles {
            let of_tiles =
                obstacle.grid().into_iter().flat_map(|grid| grid.layers().map(|it| it.0));
            costs.extend(of_tiles.chain(obstacle.ground()).map(|ground| prices.of(ground)));
            added.extend(
                obstacle
                    .weighted_layers(prices)
                    .map(|(layer, weight)| MAX_COST.min(weight * layer.greatest().unwrap_or(0.0))),
            );
            refusal = refusal.or_else(|| obstacle.refuse_layers(prices).err());
        }
        costs.retain(|cost| cost.is_finite());
        costs.sort_unstable_by(f32::total_cmp);
        costs.dedup();
        // Obstacles come in no set order, and the order of a sum would change its rounding.
        added.sort_unstable_by(f32::total_cmp);
        Self { frame, costs, most_added: added.iter().sum(), refusal, raggedness }
    }

    /// The least and the greatest cost that a free tile can have.
    pub(super) fn cost_range(&self) -> [f32; 2] {
        let [least, most] =
            [self.costs.first(), self.costs.last()].map(|it| it.copied().unwrap_or(1.0));
        [least, most + self.most_added]
    }

    /// The work of one goal's map on the mesh, counted in tiles.
    fn mesh_work(&self) -> i64 {
        let Raggedness { corners, turns } = self.raggedness;
        match self.costs.len() > 1 {
            true => TILES_PER_CORNER_AMONG_COSTS * corners,
            false => TILES_PER_ISLAND * turns.max(0) / 4 + TILES_PER_CORNER * corners,
        }
    }
}

/// The scale of the tile engine, or `None` for the mesh. `floors` is empty in an area without tile moves.
pub(super) fn choose(
    settings: &FloorSettings,
    floors: &[&Content],
) -> Result<Option<Scale>, BuildError> {
    let rules = settings.rules;
    let wanted = rules.engine();
    let rule = rules.beyond_the_mesh().map(|rule| BuildError::NeedsTileEngine(rule.into()));
    let refusal = rule.or_else(|| floors.iter().find_map(|it| it.refusal.clone()));
    let is_needed = refusal.is_some() || wanted == Some(NavEngine::Tiles);
    if floors.is_empty() || wanted == Some(NavEngine::Mesh) {
        let setting = is_needed.then(|| BuildError::NeedsTileEngine("`NavEngine::Tiles`".into()));
        return refusal.or(setting).map_or(Ok(None), Err);
    }
    let frames: Vec<&Frame> = match floors.iter().map(|it| it.frame.as_ref()).collect() {
        Ok(frames) => frames,
        Err(error) if is_needed => return Err(error.clone()),
        Err(_) => return Ok(None),
    };
    let scale = Scale::new(
        floors.iter().flat_map(|it| it.costs.iter().copied()),
        floors.iter().map(|it| it.most_added).fold(0.0, f32::max),
        frames.iter().map(|it| it.longest_side()).max().unwrap_or(1),
    );
    let tiles: usize = frames.iter().map(|it| it.tile_count()).sum();
    let has_diagonals = settings.metric.tile_moves() != Some(TileMoves::Four);
    let sweep_work = tiles as i64 * if has_diagonals { COST_OF_DIAGONALS } else { 1 };
    let is_faster = floors.iter().map(|it| it.mesh_work()).sum::<i64>() > sweep_work;
    Ok((is_needed || is_faster && scale.is_precise()).then_some(scale))
}
