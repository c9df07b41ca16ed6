//! Goals as seen from other areas than their own.
//!
//! While agents of such an area seek a goal, the plugin keeps a map for them, and questions use that. At all
//! other times the first question builds one. Asking changes nothing that agents read, so the players of a
//! lockstep game may ask different things.

use std::sync::{Arc, OnceLock};

use bevy::{platform::collections::HashMap, prelude::*};

use super::{AreaState, GoalState};
use crate::{
    NavError,
    plugin::{
        build::{BuiltFloors, GoalMaps, same},
        diagnostics::clock,
        sync::{AreaId, Request},
    },
};

pub type SharedGoals = HashMap<(Entity, AreaId), SharedGoal>;

/// One goal on one build of an area.
#[derive(Debug)]
pub struct SharedGoal {
    built: Option<Arc<BuiltFloors>>,
    request: Result<Arc<Request>, NavError>,
    state: OnceLock<GoalState>,
}

impl SharedGoal {
    /// One whose map is built when somebody asks.
    pub fn unasked(built: Option<Arc<BuiltFloors>>, request: Result<Request, NavError>) -> Self {
        Self { built, request: request.map(Arc::new), state: OnceLock::new() }
    }

    /// One with the map that agents use.
    pub fn of_agents(state: GoalState, maps: &GoalMaps) -> Self {
        Self {
            built: Some(maps.built.clone()),
            request: Ok(maps.request.clone()),
            state: state.into(),
        }
    }

    pub fn known_state(&self) -> Option<&GoalState> {
        self.state.get()
    }

    /// Whether it was made for this build, and for the sites as they were then.
    pub fn is_current_on(&self, built: Option<&Arc<BuiltFloors>>) -> bool {
        same(self.built.as_ref(), built) && self.state.get().is_none_or(|state| !state.building)
    }

    pub fn has_request(&self, request: &Result<Request, NavError>) -> bool {
        self.request.as_deref() == request.as_ref()
    }

    pub fn state(&self, goal: Entity, area: &AreaState) -> &GoalState {
        self.state.get_or_init(|| GoalState {
            entity: goal,
            area: area.entity,
            goal_map: self.build(area),
            building: false,
        })
    }

    fn build(&self, area: &AreaState) -> Result<Arc<GoalMaps>, NavError> {
        let request = self.request.clone()?;
        let mut built = self.built.clone().ok_or(NavError::NotBuilt)?;
        // The area's own builds make room only for the goals that it has maps of.
        if !built.holds(&request) {
            let wider = built.with_room_for(&request, &area.settings);
            built = Arc::new(wider.or(Err(NavError::OutOfBounds))?);
        }
        Ok(Arc::new(GoalMaps::build(built, request, clock)))
    }
}
