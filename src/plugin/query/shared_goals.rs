//! Goals as seen from other areas than their own.
//!
//! While agents of such an area seek a goal, the plugin keeps a field for them, and questions use that. At all
//! other times the first question builds one. Asking changes nothing that agents read, so the players of a
//! lockstep game may ask different things.

use std::sync::{Arc, OnceLock};

use bevy::{platform::collections::HashMap, prelude::*};

use super::{AreaState, GoalState};
use crate::{
    NavError,
    nav::{Field, FieldRequest, Space},
    plugin::{build::same, diagnostics::clock, sync::AreaId},
};

pub type SharedGoals = HashMap<(Entity, AreaId), SharedGoal>;

/// One goal on one space of an area.
#[derive(Debug)]
pub struct SharedGoal {
    space: Option<Arc<Space>>,
    request: Result<Arc<FieldRequest>, NavError>,
    state: OnceLock<GoalState>,
}

impl SharedGoal {
    /// A goal whose field is built when somebody first asks.
    pub fn unasked(space: Option<Arc<Space>>, request: Result<FieldRequest, NavError>) -> Self {
        Self { space, request: request.map(Arc::new), state: OnceLock::new() }
    }

    /// A goal with the field that agents use.
    pub fn of_agents(state: GoalState, field: &Field) -> Self {
        Self {
            space: Some(field.space.clone()),
            request: Ok(field.request.clone()),
            state: state.into(),
        }
    }

    /// The state, if it needs no build.
    pub fn known_state(&self) -> Option<&GoalState> {
        self.state.get()
    }

    /// Whether this was made for that space, and holds no field that was already outdated then.
    pub fn is_current_on(&self, space: Option<&Arc<Space>>) -> bool {
        same(self.space.as_ref(), space) && self.state.get().is_none_or(|state| !state.building)
    }

    pub fn has_request(&self, request: &Result<FieldRequest, NavError>) -> bool {
        self.request.as_deref() == request.as_ref()
    }

    /// The state. The first call builds the field, unless agents have one.
    pub fn state(&self, goal: Entity, area: &AreaState) -> &GoalState {
        self.state.get_or_init(|| GoalState {
            entity: goal,
            area: area.entity,
            field: self.build(area),
            building: false,
        })
    }

    fn build(&self, area: &AreaState) -> Result<Arc<Field>, NavError> {
        let request = self.request.clone()?;
        let mut space = self.space.clone().ok_or(NavError::NotBuilt)?;
        // The area's own space has room only for the goals that it has fields of, so this goal may need a wider copy.
        if !space.holds(&request) {
            let wider = space.with_room_for(&request, |floor| area.settings.on_floor(floor));
            space = Arc::new(wider.or(Err(NavError::OutOfBounds))?);
        }
        Ok(Arc::new(Field::build(space, request, None, clock)))
    }
}
