//! Reads the `tile_rules` of an area in a `.nav.ron` file.

use serde::Deserialize;

use crate::{BuildError, NavEngine, StepCost, TileRules};

#[derive(Deserialize)]
#[serde(rename = "Engine")]
enum EngineName {
    Mesh,
    Tiles,
}

/// Lets serde read a [`StepCost`], which does not implement `Deserialize` itself.
#[derive(Deserialize)]
#[serde(remote = "StepCost", rename = "StepCost")]
enum StepCostName {
    Dearest,
    Entered,
}

/// A size that some tile moves allow. Whether the area's own moves do is a question for its build.
#[derive(Deserialize)]
#[serde(try_from = "u32")]
struct AgentSize(u32);

impl TryFrom<u32> for AgentSize {
    type Error = BuildError;

    fn try_from(size: u32) -> Result<Self, BuildError> {
        TileRules::DEFAULT.with_agent_size(size).validate(None).map(|()| Self(size))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "TileRules")]
pub(super) struct TileRulesEntry {
    engine: Option<EngineName>,
    #[serde(with = "StepCostName")]
    step_cost: StepCost,
    cuts_corners: bool,
    agent_size: Option<AgentSize>,
}

impl TileRulesEntry {
    pub fn rules(&self) -> TileRules {
        let mut rules = TileRules::DEFAULT.with_step_cost(self.step_cost);
        if let Some(AgentSize(size)) = self.agent_size {
            rules = rules.with_agent_size(size);
        }
        if self.cuts_corners {
            rules = rules.cutting_corners();
        }
        match self.engine {
            Some(EngineName::Mesh) => rules.with_engine(NavEngine::Mesh),
            Some(EngineName::Tiles) => rules.with_engine(NavEngine::Tiles),
            None => rules,
        }
    }
}
