//! Takes agents across links, such as stairs, ladders and teleports. An agent that is on a link is a *rider*.
//!
//! ```text
//!  walking --at the entrance--> asks --it is its turn--> NavCrossing --the far end has room--> walking
//!                                 '--- queues            glides, or waits for the game
//! ```
//!
//! | file | decides |
//! | --- | --- |
//! | `entries.rs` | what an agent does before a link: ask to enter, or stand in the queue |
//! | `queue.rs` | whose turn it is |
//! | `ride.rs` | how an agent moves while it is on the link |
//! | `landing.rs` | where it is put down |
//!
//! All that a crossing needs is in the rider's [`NavCrossing`], so it survives a despawned link and a saved game. The
//! riders of each link are counted anew on each tick, so a despawned rider cannot leave a link full.

mod entries;
mod landing;
mod queue;
mod request;
mod resources;
mod ride;
mod traffic;

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

pub use entries::{Entries, ask_to_enter, join_queue, note_rider, status_while_waiting};
use landing::{Landings, LinkEnd, NoSpot, PATIENCE_SECONDS};
use request::EntryRequest;
use resources::CrossingResources;
use ride::{Gliders, RideProgress, Rider};
pub use traffic::entrance_of;
use traffic::{Traffic, opposite};

use super::state::{Stepper, StepperItem};
use crate::plugin::{
    build::Aim,
    components::{NavAgent, NavCrossing, NavLinkMotion, NavStatus},
    levels::PointFloor,
    messages::{NavLinkEntered, NavLinkLeft, announce},
    sync::Placements,
};

/// A rider changes places with an agent that queues on its far end after this long, and so before it turns back.
const SWAP_SECONDS: f32 = 0.75 * PATIENCE_SECONDS;

/// The status of an agent on a link.
pub fn status(crossing: &NavCrossing, agent: &NavAgent) -> NavStatus {
    match crossing.motion {
        NavLinkMotion::Manual if !crossing.is_finished => NavStatus::HandedOver,
        _ if agent.paused => NavStatus::Paused,
        _ => NavStatus::Crossing,
    }
}

/// How a tick on a link ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RideOutcome {
    GoesOn,
    /// It is at the far end, and has no place to step off.
    Blocked,
    Left {
        crossed: bool,
    },
}

/// Lets waiting agents enter their links, moves all riders, and puts down those that have got across.
pub fn cross_links(
    mut queries: ParamSet<(Query<Stepper>, Query<&mut NavCrossing>, Placements)>,
    crossings: Query<Entity, (With<NavCrossing>, With<NavAgent>)>,
    placed: Query<(), (With<Transform>, Allow<Disabled>)>,
    mut entries: ResMut<Entries>,
    resources: CrossingResources,
    mut commands: Commands,
) {
    let mut riders = Vec::new();
    for entity in &crossings {
        let Ok(mut crossing) = queries.p1().get(entity).copied() else { continue };
        // The ends of a crossing move with the ship that it began on, for as long as that exists.
        crossing.deck = crossing.deck.filter(|deck| placed.contains(*deck));
        crossing.ends = crossing.carried_ends(|deck| queries.p2().of(deck));
        riders.push(Rider { entity, crossing, is_new: false });
    }
    // Those that have waited longest land first, and on each link the foremost moves first.
    riders.sort_by_key(|Rider { entity, crossing, .. }| {
        let ends = crossing.ends.map(|end| end.to_array().map(f32::to_bits));
        (!crossing.waited.to_bits(), crossing.left().to_bits(), ends, crossing.to_floor, *entity)
    });
    let mut landings = Landings::new(&resources);
    admit(&mut riders, &queries.p0(), &mut entries, &mut landings, &resources);

    // The traffic is counted again as the riders move, for the agents to read on the next tick.
    let mut gliders = Gliders::default();
    let mut traffic = Traffic::default();
    for mut rider in riders {
        let mut agents = queries.p0();
        let outcome = rider.go_on(&mut agents, &mut gliders, &mut landings, &entries, &resources);
        let Ok(mut agent) = agents.get_mut(rider.entity) else { continue };
        rider.report(&mut agent, outcome, &mut commands);
        if let RideOutcome::Left { .. } = outcome {
            continue;
        }
        traffic.add(rider.entity, &rider.crossing, agent.settings, agent.avoidance);
        if outcome == RideOutcome::Blocked {
            traffic.block(&rider.crossing);
        }
        if let Ok(mut crossing) = queries.p1().get_mut(rider.entity) {
            crossing.set_if_neq(rider.crossing);
        }
    }
    entries.end_tick(traffic, &resources.links);
}

/// Adds to the riders those agents that ask to enter a link, and whose turn it is.
fn admit(
    riders: &mut Vec<Rider>,
    agents: &Query<Stepper>,
    entries: &mut Entries,
    landings: &mut Landings,
    resources: &CrossingResources,
) {
    let mut traffic = Traffic::default();
    for rider in &*riders {
        if let Ok(agent) = agents.get(rider.entity) {
            traffic.add(rider.entity, &rider.crossing, agent.settings, agent.avoidance);
        }
    }
    for entry in entries.begin_tick(&traffic, &resources.links, resources.time.delta_secs()) {
        let entity = entry.entity;
        let may_enter = entries.admits(&entry, &traffic, &resources.links)
            || entry.is_in_reach && makes_room_for_a_rider(&entry, riders, agents, landings);
        if (may_enter || entries.must_look_across(&entry))
            && let Ok(agent) = agents.get(entity)
            && let Some(crossing) = agent.crossing_of(entry.entrance, resources)
        {
            // A body does not enter if resting bodies fill the far end, since it could never step off.
            let is_shut_out =
                landings.find(agents, entity, &crossing, LinkEnd::Far) == Err(NoSpot::Full);
            entries.note_shut_out(&entry, is_shut_out);
            if may_enter && !is_shut_out {
                entries.note_entry(&entry);
                traffic.add(entity, &crossing, agent.settings, agent.avoidance);
                landings.note_gone(entity);
                riders.push(Rider { entity, crossing, is_new: true });
            }
        }
    }
}

/// Whether an agent stands where a rider from the other side has long waited to step off. The two then change
/// places within the tick, which keeps to the link's capacity.
fn makes_room_for_a_rider(
    entry: &EntryRequest,
    riders: &[Rider],
    agents: &Query<Stepper>,
    landings: &mut Landings,
) -> bool {
    // The riders are sorted by how long they have waited, the longest first.
    let mut waiting = riders.iter().take_while(|it| it.crossing.waited > SWAP_SECONDS);
    let faces_it = |rider: &&Rider| entrance_of(&rider.crossing) == opposite(entry.entrance);
    let Some(rider) = waiting.find(faces_it) else { return false };
    landings.needs_place_of(agents, rider.entity, &rider.crossing, entry.entity)
}

impl Rider {
    /// Moves it along its link, and puts it down if it is at an end that has room.
    fn go_on(
        &mut self,
        agents: &mut Query<Stepper>,
        gliders: &mut Gliders,
        landings: &mut Landings,
        entries: &Entries,
        resources: &CrossingResources,
    ) -> RideOutcome {
        // An agent that has just entered has used this tick's stride to get there.
        let seconds = if self.is_new { 0.0 } else { resources.time.delta_secs() };
        let mut side = match self.ride(agents, seconds, gliders, landings, resources) {
            RideProgress::GoesOn => return RideOutcome::GoesOn,
            RideProgress::MovedAway => return RideOutcome::Left { crossed: false },
            RideProgress::At(side) => side,
        };
        let mut spot = landings.find(agents, self.entity, &self.crossing, side);
        if side == LinkEnd::Far && spot.is_err_and(|cause| self.must_go_back(cause, entries)) {
            side = LinkEnd::Near;
            spot = landings.find(agents, self.entity, &self.crossing, side);
        }
        let Ok(spot) = spot else {
            self.crossing.waited += seconds;
            return RideOutcome::Blocked;
        };
        landings.put_down(agents, self.entity, &self.crossing, side, spot);
        RideOutcome::Left { crossed: side == LinkEnd::Far }
    }

    /// Whether waiting at the far end would shut the link for good.
    fn must_go_back(&self, cause: NoSpot, entries: &Entries) -> bool {
        let has_waited = self.crossing.waited > PATIENCE_SECONDS;
        match cause {
            NoSpot::WalledIn => true,
            NoSpot::Full => has_waited,
            // Those that fill the far end may be waiting for this rider's own place on the link.
            NoSpot::NotYet => has_waited && entries.is_awaited_across(entrance_of(&self.crossing)),
        }
    }

    /// Tells the agent's components and the game what this tick came to.
    fn report(&self, agent: &mut StepperItem, outcome: RideOutcome, commands: &mut Commands) {
        let Self { entity, crossing, is_new } = *self;
        let link = crossing.link;
        let RideOutcome::Left { crossed } = outcome else {
            if is_new {
                agent.start_afresh(status(&crossing, agent.settings));
                // An observer of the entry must find the component.
                commands.entity(entity).try_insert(crossing);
                announce(commands, NavLinkEntered { entity, link });
            }
            return;
        };
        // The agent has entered and left within one tick, and the game still hears of both.
        if is_new {
            announce(commands, NavLinkEntered { entity, link });
        }
        let is_paused = agent.settings.paused;
        agent.start_afresh(if is_paused { NavStatus::Paused } else { NavStatus::Moving });
        commands.entity(entity).try_remove::<NavCrossing>();
        if crossed && agent.leg.floor != crossing.to_floor.into() {
            commands.entity(entity).try_insert(crossing.to_floor);
            // The game may save before the next tick, so the target's floor is noted with the agent's.
            if let Some(Aim::Point(bits, floor)) = agent.state.key.map(|key| key.aim)
                && floor != crossing.to_floor.into()
            {
                let point = Vec2::from(bits.map(f32::from_bits));
                commands.entity(entity).try_insert(PointFloor::new(point, floor));
            }
        }
        announce(commands, NavLinkLeft { entity, link, crossed });
    }
}
