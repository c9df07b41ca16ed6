//! Resets an agent's `NavStatus` as soon as the game gives it another target, so that the status never describes an
//! old order.
//!
//! A patrol gives the next point when it reads `Arrived`. If it reads again before the plugin's next tick, as it
//! does in `FixedUpdate`, the old `Arrived` would make it skip that point.

use bevy::{
    ecs::{
        schedule::{InternedScheduleLabel, ScheduleLabel},
        system::SystemChangeTick,
    },
    prelude::*,
};

use super::state::State;
use crate::{
    Floor,
    plugin::{
        build::Aim,
        changed::changed_rows,
        components::{NavStatus, NavTarget},
        sync::Tick,
    },
};

pub fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.add_observer(on_inserted_target)
        .add_observer(on_removed_target)
        .add_observer(on_replaced_target);
    // Looking for written targets reads a tick of every agent, so it runs only where the game's own systems
    // can run twice between two of the plugin's ticks.
    let every_frame =
        [First.intern(), PreUpdate.intern(), Update.intern(), PostUpdate.intern(), Last.intern()];
    let fixed = [FixedPreUpdate.intern(), FixedUpdate.intern(), FixedPostUpdate.intern()];
    if every_frame.contains(&schedule) {
        app.add_systems(FixedFirst, find_written_targets.run_if(follows_another_fixed_step));
    } else if fixed.contains(&schedule) {
        app.add_systems(Last, find_written_targets);
    } else {
        app.add_systems(FixedLast, find_written_targets).add_systems(Last, find_written_targets);
    }
}

/// Whether an earlier fixed step has run since the plugin's last tick.
fn follows_another_fixed_step(now: Res<Tick>, mut at_last_step: Local<Option<Tick>>) -> bool {
    at_last_step.replace(*now) == Some(*now)
}

/// Whether a status is the end of an order, which a game may answer with the next.
fn is_final(status: NavStatus) -> bool {
    status.has_arrived() || matches!(status, NavStatus::Idle | NavStatus::NoPath(_))
}

/// Sets a final status back to `Pending`, unless the target is the one that the status is about.
fn note_target(target: &NavTarget, state: &State, status: &mut Mut<NavStatus>) {
    let Some(key) = state.key.filter(|_| is_final(**status)) else { return };
    // Only the targets are compared here, so a point is taken to be on the old point's floor.
    let floor = if let Aim::Point(_, floor) = key.aim { floor } else { Floor::GROUND };
    if **status == NavStatus::Idle || Aim::new(Some(target), floor) != key.aim {
        **status = NavStatus::Pending;
    }
}

fn on_inserted_target(
    event: On<Insert, NavTarget>,
    mut agents: Query<(&NavTarget, &State, &mut NavStatus)>,
) {
    if let Ok((target, state, mut status)) = agents.get_mut(event.entity) {
        note_target(target, state, &mut status);
    }
}

/// An agent that was loaded at rest has had no tick, and so has no old order to compare with. Any replaced target
/// counts as new.
fn on_replaced_target(
    event: On<Discard, NavTarget>,
    mut agents: Query<&mut NavStatus, Without<State>>,
) {
    if let Ok(mut status) = agents.get_mut(event.entity)
        && status.has_arrived()
    {
        *status = NavStatus::Pending;
    }
}

fn on_removed_target(event: On<Remove, NavTarget>, mut agents: Query<&mut NavStatus, With<State>>) {
    if let Ok(mut status) = agents.get_mut(event.entity)
        && is_final(*status)
    {
        status.set_if_neq(NavStatus::Idle);
    }
}

/// Finds the targets that the game has changed through `&mut`, which no observer hears of.
fn find_written_targets(
    targets: Query<(Entity, Ref<NavTarget>)>,
    mut agents: Query<(&NavTarget, &State, &mut NavStatus)>,
    ticks: SystemChangeTick,
) {
    let mut visit = |entity| {
        if let Ok((target, state, mut status)) = agents.get_mut(entity) {
            note_target(target, state, &mut status);
        }
    };
    let Ok(tables) = targets.contiguous_iter() else {
        return targets
            .iter()
            .filter(|(_, target)| target.is_changed())
            .for_each(|(entity, _)| visit(entity));
    };
    for (entities, column) in tables {
        changed_rows(entities, column.changed_ticks_slice(), &ticks).for_each(&mut visit);
    }
}
