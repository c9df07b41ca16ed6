//! [`DomainBuilder`], which collects and checks the settings and obstacles of a domain. `full_build` builds from them.

use std::time::Duration;

use glam::{Affine2, Vec2};

use super::{
    Domain,
    stats::{Stopwatch, system_clock},
};
use crate::{
    Bounds, BuildError, Clearance, Ground, Metric, NavPolygon, Obstacle, Prices, TileGrid,
    TileMoves, TileRules,
    base::{lattice::Lattice, limits::MAX_COORDINATE},
    mesh::threads::Threads,
};

/// The settings and obstacles of a [`Domain`]. Start with [`Domain::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct DomainBuilder {
    pub(super) bounds: Bounds,
    pub(super) metric: Metric,
    pub(super) clearance: Clearance,
    pub(super) outline: Option<NavPolygon>,
    pub(super) obstacles: Vec<Obstacle>,
    pub(super) prices: Prices,
    tile_rules: TileRules,
    clock: fn() -> Duration,
    pub(super) threads: Threads,
}

impl Domain {
    /// Starts a domain whose free space lies within the bounds.
    pub fn builder(bounds: Bounds) -> DomainBuilder {
        DomainBuilder {
            bounds,
            metric: Metric::default(),
            clearance: Clearance::None,
            outline: None,
            obstacles: Vec::new(),
            prices: Prices::default(),
            tile_rules: TileRules::DEFAULT,
            clock: system_clock,
            threads: Threads::Two,
        }
    }

    /// Starts a domain for moving from tile to tile on a grid, which `transform` places. The grid is its first
    /// obstacle and its outline, and its metric is [`Metric::tiles`].
    ///
    /// Free space ends at the centres of the tiles beside a wall. Any other point of a free tile counts as the nearest
    /// point of a step from its centre, in all but [`check`](Self::check), [`nearest_free`](Self::nearest_free),
    /// [`line_of_sight`](Self::line_of_sight), [`cost_at`](Self::cost_at) and [`slide`](Self::slide).
    ///
    /// # Errors
    /// As for [`Metric::tiles`].
    pub fn on_tiles(
        grid: TileGrid,
        transform: Affine2,
        moves: TileMoves,
    ) -> Result<DomainBuilder, BuildError> {
        let metric = Metric::tiles(moves, grid.shape(), transform)?;
        let outline = grid.outline().map(|corner| transform.transform_point2(corner));
        let bounds =
            Bounds::around(outline.outer().iter().copied()).ok_or(BuildError::BadBounds)?;
        let grid = Obstacle::from(grid).transformed(transform);
        let builder = Self::builder(bounds).metric(metric).obstacle(grid);
        Ok(if bounds.is_filled_by(&outline) { builder } else { builder.outline(outline) })
    }
}

impl DomainBuilder {
    /// How length is measured. The default is [`Metric::L1`].
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// The agent's shape. The default is a point.
    pub fn clearance(self, clearance: Clearance) -> Self {
        Self { clearance, ..self }
    }

    /// Keeps free space inside this polygon as well as inside the bounds.
    pub fn outline(self, outline: NavPolygon) -> Self {
        Self { outline: Some(outline), ..self }
    }

    /// Adds an obstacle.
    pub fn obstacle(self, obstacle: impl Into<Obstacle>) -> Self {
        self.obstacles([obstacle])
    }

    /// Adds obstacles. They may overlap, touch, nest and cross the bounds, and their order never
    /// changes a result.
    pub fn obstacles(mut self, obstacles: impl IntoIterator<Item = impl Into<Obstacle>>) -> Self {
        self.obstacles.extend(obstacles.into_iter().map(Into::into));
        self
    }

    /// Adds a shape that can be crossed at a cost: short for an obstacle
    /// [`with_ground`](Obstacle::with_ground).
    pub fn zone(self, shape: impl Into<Obstacle>, ground: impl Into<Ground>) -> Self {
        self.obstacle(shape.into().with_ground(ground))
    }

    /// What this kind of agent pays for named and for plain ground.
    pub fn prices(self, prices: Prices) -> Self {
        Self { prices, ..self }
    }

    /// The rules of the level's area that the builder is made from. The build refuses those that the mesh cannot follow.
    pub(crate) fn tile_rules(self, tile_rules: TileRules) -> Self {
        Self { tile_rules, ..self }
    }

    /// The clock for [`DomainStats`](crate::DomainStats), as the time since any fixed moment. The default is the
    /// standard library's, and stands still on the web, which has none.
    pub fn clock(self, clock: fn() -> Duration) -> Self {
        Self { clock, ..self }
    }

    /// Whether a large build shares its work with a second thread, where there is a core for one. It
    /// does by default. The result is the same either way.
    pub fn parallel(self, parallel: bool) -> Self {
        Self { threads: if parallel { Threads::Two } else { Threads::One }, ..self }
    }

    pub(super) fn without_obstacles(&self) -> Self {
        let metric = self.metric.clone();
        let outline = self.outline.clone();
        Self { metric, outline, obstacles: Vec::new(), prices: self.prices.clone(), ..*self }
    }

    /// Whether the same obstacles would give the same domain. The clock and the threads change no result.
    pub(super) fn has_settings_of(&self, other: &Self) -> bool {
        (self.bounds, &self.metric, self.clearance, &self.outline, &self.prices)
            == (other.bounds, &other.metric, other.clearance, &other.outline, &other.prices)
            && self.tile_rules == other.tile_rules
    }

    /// Finds the first fault in the settings or the obstacles.
    pub(crate) fn validate(&self) -> Result<(), BuildError> {
        let min = self.bounds.min();
        let max = self.bounds.max();
        let fits = |corner: Vec2| corner.abs().cmple(Vec2::splat(MAX_COORDINATE)).all();
        if !(fits(min) && fits(max) && min.cmplt(max).all()) {
            return Err(BuildError::BadBounds);
        }
        self.clearance.checked()?;
        if let Some(steps) = self.metric.tile_steps() {
            steps.checked()?;
            if self.clearance.size() > 0.0 {
                return Err(BuildError::ClearanceOnTiles);
            }
            if self.lattice().blurs_tiles() {
                return Err(BuildError::TilesTooSmall);
            }
        }
        self.tile_rules.validate(self.metric.tile_moves())?;
        if let Some(rule) = self.tile_rules.beyond_the_mesh() {
            return Err(BuildError::NeedsTileEngine(rule.into()));
        }
        self.prices.validate()?;
        if let Some(outline) = &self.outline {
            Obstacle::from(outline.clone()).validate().map_err(BuildError::BadOutline)?;
        }
        self.obstacles.iter().enumerate().try_for_each(|(index, obstacle)| {
            obstacle.validate().map_err(|cause| BuildError::BadObstacle { index, cause })?;
            obstacle.refuse_layers(&self.prices)
        })
    }

    pub(super) fn lattice(&self) -> Lattice {
        let for_tiles = |steps| Lattice::for_tiles(self.bounds, steps);
        self.metric.tile_steps().map_or_else(|| Lattice::new(self.bounds), for_tiles)
    }

    pub(super) fn stopwatch(&self) -> Stopwatch {
        Stopwatch::start(self.clock)
    }
}
