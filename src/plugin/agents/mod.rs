//! Agents: matching them with destinations, planning, avoiding each other, and moving.
//!
//! One tick of one agent:
//!
//! ```text
//!  bind            which destination is its target?
//!   |
//!   +- fast step   nothing has changed, or a moved site leaves its corner right: walk on. Done.
//!   +- long step   a body of a large crowd, between two decisions: go on too. Done.
//!   |
//!  full step
//!   |- planning    in a wall? Find the way out. Else `reason_to_replan`, and if so a new way.
//!   |- follow      the step that the way asks for
//!   |- avoidance   bodies only: that step, turned aside by the neighbours
//!   |- make_move   the one place that moves the entity, or sets its controller's velocity
//!   |- arrive      the one place that ends a way
//!   '- reports     the status, and any events
//!   |
//!  searches        for those that asked, within the tick's budget. They walk it next tick.
//!  occupants       agents with `NavOccupant` skip all of the above but `bind`, and step from tile to tile here
//!  crossing        takes over at a link's entrance, and hands the agent back at its far end
//! ```
//!
//! Imports run one way: `state`, then `avoidance`, `planning` and `movement`, then `crossing`, then the rest.
//!
//! The words that these files share:
//!
//! | word | meaning |
//! | --- | --- |
//! | order | An agent's target, with the settings that shape the way there. |
//! | destination | What all agents with one target in one area share: the sites, and perhaps a field. |
//! | site | One point that a target consists of. A goal may have many. |
//! | field | Knows the shortest way to the nearest site from every point, and so serves a whole crowd. |
//! | way | How an agent means to get to a site: by following a field, or along a *route* of its own. |
//! | leg | The straight part of a way up to the next waypoint. |
//! | stride | How far an agent walks in one step at full speed. |
//! | body | An entity with `NavAvoidance`. An agent without that is *plain*. |
//! | controller | The game's own code that moves an agent with `NavMotion::Velocity`. |
//! | steered | Moved by avoidance or by a controller, and so seldom exactly on its way. |
//! | stalled | Not getting nearer to the target than ever before. See `state/progress.rs`. |
//! | build | One finished version of an area's walls. Shapes that no build holds yet are *pending* walls. |
//! | ship | Any moving parent that carries agents, perhaps with walls. They stand on its *deck*. |

mod avoidance;
mod bind;
mod crossing;
mod full_step;
mod movement;
mod occupants;
mod orders;
mod paths;
mod planning;
mod reports;
mod state;

use bevy::{
    ecs::{entity_disabling::Disabled, schedule::InternedScheduleLabel},
    prelude::*,
};

pub use occupants::Occupants;
pub use paths::AgentPaths;

use super::{
    components::{NavAgent, NavAvoidance, NavCrossing, NavStatus, NavVelocity},
    schedule::{NavSystems, SyncStep},
};
use avoidance::Steering;
use state::{Leg, State, Told};

/// Adds the agents' resources, observers and systems.
pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<avoidance::Crowd>()
        .init_resource::<crossing::Entries>()
        .init_resource::<movement::Carriers>()
        .init_resource::<movement::KnownCorners>()
        .init_resource::<movement::NeedFullStep>()
        .init_resource::<planning::Searches>()
        .init_resource::<reports::Reports>()
        .add_observer(crossing::note_rider)
        .add_observer(forget_agent)
        .add_observer(forget_body);
    orders::register(app, schedule);
    occupants::register(app);
    // The order is that of the drawing above. Commands wait until the end, so all of these systems see the same
    // components.
    let moving = (
        movement::find_carriers,
        movement::fast_step,
        full_step::step_plain_agents,
        full_step::read_other_bodies,
        full_step::step_bodies,
        planning::search_paths,
        planning::search_detours,
        occupants::systems(),
        crossing::cross_links,
        movement::turn_to_face,
        reports::deliver,
    );
    app.add_systems(
        schedule,
        (
            (add_state, occupants::add_holdings).in_set(SyncStep::Apply),
            bind::bind.in_set(SyncStep::Bind),
            moving.chain_ignore_deferred().in_set(NavSystems::Move),
        ),
    );
}

type NewAgent = (With<NavAgent>, Without<Leg>);

/// The private components are added here rather than required, so that scenes and clones hold only
/// what the game wrote.
fn add_state(
    agents: Query<(Entity, &NavStatus), NewAgent>,
    bodies: Query<Entity, (With<NavAvoidance>, Without<Steering>)>,
    mut commands: Commands,
) {
    if !agents.is_empty() {
        let states = agents.iter().map(|(agent, status)| {
            // A new agent that has already arrived comes from a saved game, and must not announce that again.
            let told = Told { loaded_as: status.has_arrived().then_some(*status), ..default() };
            (agent, (Leg::default(), State { told, ..default() }))
        });
        commands.try_insert_batch(states.collect::<Vec<_>>());
    }
    if !bodies.is_empty() {
        let states = bodies.iter().map(|body| (body, Steering::default()));
        commands.try_insert_batch(states.collect::<Vec<_>>());
    }
}

/// An entity that is no agent any more must not keep its controller pushing.
fn forget_agent(
    event: On<Remove, NavAgent>,
    mut outputs: Query<(&mut NavVelocity, &mut NavStatus), Allow<Disabled>>,
    mut commands: Commands,
) {
    if let Ok((mut velocity, mut status)) = outputs.get_mut(event.entity) {
        velocity.set_if_neq(NavVelocity::default());
        status.set_if_neq(NavStatus::Idle);
    }
    commands.entity(event.entity).try_remove::<(Leg, State, Steering, NavCrossing)>();
}

fn forget_body(event: On<Remove, NavAvoidance>, mut commands: Commands) {
    commands.entity(event.entity).try_remove::<Steering>();
}
