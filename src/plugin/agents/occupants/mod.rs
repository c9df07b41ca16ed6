//! Joins entities with `NavOccupant` to the board of `nav::occupancy`, which decides all their steps.
//!
//! ```text
//!  areas.rs     each area with tile moves becomes a graph of the board
//!  fixed.rs     occupants that are no agents, and reservations
//!  intake.rs    agents that are new, have a new order, or were moved by the game
//!  stepping.rs  the board's tick, and its results in the agents' components
//! ```
//!
//! Such an agent takes neither the fast step nor the full step. It shares `bind` and `crossing` with all others.

mod areas;
mod fixed;
mod holding;
mod intake;
mod questions;
mod stepping;

use bevy::{
    ecs::{entity_disabling::Disabled, schedule::ScheduleConfigs, system::ScheduleSystem},
    prelude::*,
};

pub use areas::TileBoard;
use holding::Holding;
pub use questions::Occupants;

use super::state::{Leg, NextTick, State};
use crate::plugin::{
    components::{NavOccupant, NavTurn},
    messages::Role,
    query::Pathfinder,
};

pub fn register(app: &mut App) {
    app.init_resource::<TileBoard>()
        .register_type::<Holding>()
        .add_observer(|_: On<NavTurn>, mut board: ResMut<TileBoard>| {
            board.turns = board.turns.saturating_add(1)
        })
        .add_observer(forget_occupant);
}

/// One tick of all occupants. A game without any pays only for the condition.
pub fn systems() -> ScheduleConfigs<ScheduleSystem> {
    let is_in_use = |board: Res<TileBoard>, all: Query<(), With<NavOccupant>>| {
        board.is_in_use() || !all.is_empty()
    };
    (
        areas::follow_builds,
        fixed::read_fixed,
        intake::read_agents,
        fixed::read_reservations,
        stepping::advance,
    )
        .chain_ignore_deferred()
        .run_if(is_in_use)
}

pub fn add_holdings(
    new: Query<Entity, (With<NavOccupant>, Without<Holding>)>,
    mut commands: Commands,
) {
    if !new.is_empty() {
        commands.try_insert_batch(
            new.iter().map(|entity| (entity, Holding::default())).collect::<Vec<_>>(),
        );
    }
}

/// An agent that is no occupant any more walks on as a plain one, from wherever it is.
fn forget_occupant(
    event: On<Remove, NavOccupant>,
    mut agents: Query<(&mut Leg, &mut State), Allow<Disabled>>,
    mut board: ResMut<TileBoard>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    board.gone.push(event.entity);
    pathfinder.bypass_change_detection().clear_rejection(Some(event.entity), Role::Occupant);
    if let Ok((mut leg, mut state)) = agents.get_mut(event.entity) {
        leg.stand_at(Vec2::NAN, NextTick::FullStep);
        state.plan = default();
    }
    commands.entity(event.entity).try_remove::<Holding>();
}
