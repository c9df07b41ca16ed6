//! What an area with tile moves can set, besides the moves.

use glam::{Affine2, Vec2};

use super::limits::MAX_AGENT_SIZE;
use crate::{BuildError, Metric, TileGrid, TileMoves};

/// The two ways in which paths are found. Both give the same lengths between tiles, but a tie between equal paths
/// may fall differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NavEngine {
    /// A shortest path map over triangles. Its work follows the corners of walls and borders, so it is the
    /// faster in open levels. It serves every area.
    Mesh,
    /// Sweeps over the tiles. Its work follows their number, so it is the faster among many small obstacles or
    /// ragged costs. It serves only areas with tile moves.
    ///
    /// It rounds each tile's cost, by up to a billionth of the dearest in the area if that is very dear. From a
    /// point between centres, or to one, a way may cost up to half a step more than on the mesh.
    Tiles,
}

/// What a step from one tile to the next costs, for each unit of its length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StepCost {
    /// As much as the dearer of its two tiles. A step across a corner pays for the dearest of four.
    #[default]
    Dearest,
    /// As much as the tile that it enters. Roads whose tiles meet only at their corners are then roads, and a
    /// way may cost more in one direction than in the other.
    Entered,
}

/// The rules of an area with tile moves. Any but the default ones put the area on the [tile engine](NavEngine::Tiles).
///
/// ```
/// use bevy_l1_path::{StepCost, TileRules};
///
/// const ROGUELIKE: TileRules = TileRules::DEFAULT.with_step_cost(StepCost::Entered).cutting_corners();
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TileRules {
    engine: Option<NavEngine>,
    step_cost: StepCost,
    cuts_corners: bool,
    agent_size: u32,
}

impl Default for TileRules {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl TileRules {
    /// Agents of one tile, which pay for the [dearest](StepCost::Dearest) tile of a step and cut no corner. The
    /// engine is chosen from the area's content.
    pub const DEFAULT: Self =
        Self { engine: None, step_cost: StepCost::Dearest, cuts_corners: false, agent_size: 1 };

    /// The rules with this engine, whatever the area holds.
    #[must_use]
    pub const fn with_engine(self, engine: NavEngine) -> Self {
        Self { engine: Some(engine), ..self }
    }

    /// The rules with another cost for a step.
    #[must_use]
    pub const fn with_step_cost(self, step_cost: StepCost) -> Self {
        Self { step_cost, ..self }
    }

    /// The rules, under which a diagonal step may pass the corner of one wall. It never slips between two, or past
    /// a thin wall. It changes only [`TileMoves::Eight`].
    #[must_use]
    pub const fn cutting_corners(self) -> Self {
        Self { cuts_corners: true, ..self }
    }

    /// The rules for agents that cover `size` by `size` tiles, and pay for the dearest of them.
    ///
    /// Such an agent stands in the middle of its tiles. For an even size that is the corner between four, and the
    /// one of those with the least coordinates counts as its own tile in paths and ranges.
    #[must_use]
    pub const fn with_agent_size(self, size: u32) -> Self {
        Self { agent_size: size, ..self }
    }

    /// `None` if the engine is chosen from the area's content.
    pub const fn engine(self) -> Option<NavEngine> {
        self.engine
    }

    /// What a step costs.
    pub const fn step_cost(self) -> StepCost {
        self.step_cost
    }

    /// Whether a diagonal step may pass the corner of one wall.
    pub const fn cuts_corners(self) -> bool {
        self.cuts_corners
    }

    /// The side of an agent, in tiles.
    pub const fn agent_size(self) -> u32 {
        self.agent_size
    }

    pub(crate) fn validate(self, moves: Option<TileMoves>) -> Result<(), BuildError> {
        let most = if moves == Some(TileMoves::Six) { 1 } else { MAX_AGENT_SIZE };
        if (1..=most).contains(&self.agent_size) {
            Ok(())
        } else {
            Err(BuildError::BadAgentSize(self.agent_size))
        }
    }

    /// The first rule that the mesh cannot follow, in words.
    pub(crate) fn beyond_the_mesh(self) -> Option<&'static str> {
        let rules = [
            (self.agent_size > 1, "an agent of more than one tile"),
            (self.step_cost != StepCost::Dearest, "paying for the tile that is entered"),
            (self.cuts_corners, "cutting corners"),
        ];
        rules.into_iter().find(|rule| rule.0).map(|rule| rule.1)
    }

    /// How far along both steps an agent's centre is from that of its own tile.
    pub(crate) fn center_shift(self) -> f64 {
        if self.agent_size.is_multiple_of(2) { 0.5 } else { 0.0 }
    }

    /// Where an agent stands that is sent to a point. That is the point itself unless the metric has tile moves.
    pub(crate) fn center_near(self, metric: &Metric, point: Vec2) -> Vec2 {
        let Some(steps) =
            metric.tile_steps().filter(|_| self.center_shift() > 0.0 && point.is_finite())
        else {
            return metric.tile_center(point);
        };
        // A tile's own centre lies between four corners. Shifting it by less than a half settles that tie.
        let shift = steps.axes.transform_vector2(Vec2::splat(0.5));
        steps.center_near(point - 0.9 * shift) + shift
    }

    /// What places a grid so that its tiles' centres are where their agents stand.
    pub(crate) fn placed_for_agents(
        self,
        metric: &Metric,
        grid: &TileGrid,
        transform: Affine2,
    ) -> Affine2 {
        let center = transform.transform_point2(grid.center(glam::UVec2::ZERO));
        match self.center_shift() > 0.0 {
            true => {
                Affine2::from_translation(self.center_near(metric, center) - center) * transform
            }
            false => transform,
        }
    }
}
