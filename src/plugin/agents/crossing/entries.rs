//! What an agent does before a link: it asks to enter, and stands in the queue until it may.

use bevy::{ecs::entity::EntityHashMap, prelude::*, utils::Parallel};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    landing::{PATIENCE_SECONDS, STUCK_SECONDS},
    queue::{QueueTicket, Queues},
    request::EntryRequest,
    traffic::{Traffic, opposite},
};
use crate::{
    nav::Entrance,
    plugin::{
        agents::state::{Agent, NextTick},
        components::{NavCrossing, NavStatus},
        sync::Links,
    },
};

/// A body enters from this many of its radii, so that a ring of bodies round the entrance cannot jam.
const REACH_RADII: f32 = 1.5;

/// A body that gets no nearer, as when a player stands on the entrance, enters from this many radii.
const HELD_UP_REACH_RADII: f32 = 2.5;

/// A body is at a queue from this many radii beyond the place where it would stand in it.
const QUEUE_MARGIN_RADII: f32 = 3.0;

/// A body counts as held up after this long without progress.
const HELD_UP_SECONDS: f32 = 0.25;

/// A body that is shut out looks for room at the far end this often.
const LOOK_SECONDS: f32 = 0.5;

/// A body is *shut out* of a link if resting bodies leave it no room at the far end. It then does not enter.
struct ShutOut {
    entrance: Entrance,
    /// For how long that has been so.
    seconds: f32,
    /// The seconds since the body last looked for room.
    unchecked: f32,
}

/// Who waits at which link, kept from tick to tick.
#[derive(Resource, Default)]
pub struct Entries {
    asked: Parallel<Vec<EntryRequest>>,
    queues: Queues,
    shut_out: EntityHashMap<ShutOut>,
    /// Who was on the links at the end of the last tick.
    traffic: Traffic,
    /// The entrances at which a newcomer must wait, each with whether any body there is shut out.
    busy: FxHashMap<Entrance, bool>,
    /// The entrances that somebody went through on the last tick, so that their queues move up.
    used: FxHashSet<Entrance>,
}

impl Entries {
    pub fn is_a_rider(&self, entity: Entity) -> bool {
        self.traffic.riders.contains(&entity)
    }

    /// Asks for a turn for an occupant, which holds the very tile of the entrance.
    pub fn ask_at_entrance(&self, entity: Entity, entrance: Entrance, at: Vec2) {
        let order = [0.0, at.x, at.y, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0].map(f32::to_bits);
        let request = EntryRequest {
            entity,
            entrance,
            is_in_reach: true,
            is_at_the_queue: true,
            walk_seconds: 0.0,
            order,
        };
        self.asked.borrow_local_mut().push(request);
    }

    /// Gives this tick's entries in the order of their turns, which no thread or spawn order decides.
    pub(super) fn begin_tick(
        &mut self,
        traffic: &Traffic,
        links: &Links,
        seconds: f32,
    ) -> Vec<EntryRequest> {
        let mut entries: Vec<EntryRequest> = self.asked.drain().collect();
        entries
            .sort_unstable_by_key(|entry| (entry.order, entry.entrance.is_backward, entry.entity));
        self.used.clear();
        self.shut_out.retain(|_, it| {
            // A body that has stopped looking has gone elsewhere.
            let is_still_there = it.unchecked <= 2.0 * LOOK_SECONDS;
            it.seconds += seconds;
            it.unchecked += seconds;
            is_still_there
        });
        let hopeful = entries.iter().filter(|entry| !self.shut_out.contains_key(&entry.entity));
        self.queues.renew(hopeful, links, seconds);
        self.queues.call(traffic, links);
        // The sort is stable, so agents with the same place in their queues keep the order from above.
        entries.sort_by_key(|it| self.queues.ticket(it.entity, it.entrance).map(|it| it.place));
        entries
    }

    /// Whether an agent may step onto its link now.
    pub(super) fn admits(&self, entry: &EntryRequest, traffic: &Traffic, links: &Links) -> bool {
        let EntryRequest { entity, entrance, is_in_reach, is_at_the_queue, .. } = *entry;
        // A called body that cannot get through the queue enters from where it stands.
        let may_use = |ticket: QueueTicket| {
            ticket.is_called() && (is_in_reach || is_at_the_queue && ticket.is_overdue(entry))
        };
        // A link without a capacity has no queue.
        let is_its_turn = match traffic.free_places(entrance.link.into(), links) {
            None => is_in_reach,
            Some(_) => self.queues.ticket(entity, entrance).is_some_and(may_use),
        };
        is_its_turn
            && self.shut_out(entity, entrance).is_none()
            && !self.traffic.blocked.contains(&entrance)
            && !traffic.occupied.contains(&entrance)
    }

    fn shut_out(&self, entity: Entity, entrance: Entrance) -> Option<&ShutOut> {
        self.shut_out.get(&entity).filter(|it| it.entrance == entrance)
    }

    /// Whether an agent that cannot enter now should find out if the far end has room for it.
    pub(super) fn must_look_across(&self, entry: &EntryRequest) -> bool {
        match self.shut_out(entry.entity, entry.entrance) {
            Some(shut_out) => shut_out.unchecked >= LOOK_SECONDS,
            None => self.busy.get(&entry.entrance) == Some(&true),
        }
    }

    pub(super) fn note_shut_out(&mut self, entry: &EntryRequest, is_shut_out: bool) {
        let EntryRequest { entity, entrance, .. } = *entry;
        if is_shut_out {
            let seconds = self.shut_out(entity, entrance).map_or(0.0, |it| it.seconds);
            self.shut_out.insert(entity, ShutOut { entrance, seconds, unchecked: 0.0 });
            self.queues.leave(entity);
        } else {
            self.shut_out.remove(&entity);
        }
    }

    pub(super) fn note_entry(&mut self, entry: &EntryRequest) {
        self.queues.serve(entry);
        self.used.insert(entry.entrance);
    }

    /// Whether anybody queues at the far end for a place on the link.
    pub(super) fn is_awaited_across(&self, entrance: Entrance) -> bool {
        self.queues.length(opposite(entrance)) > 0
    }

    /// Notes which entrances are busy, for the agents' next full steps.
    pub(super) fn end_tick(&mut self, traffic: Traffic, links: &Links) {
        let calls = self.queues.calls();
        // A link is full if each of its free places is kept for an agent that has been called.
        let is_full = |link: &Entity| {
            let called = calls.get(link).copied().unwrap_or(0);
            traffic.free_places(*link, links).is_some_and(|free| free <= called)
        };
        let full = traffic.links_in_use().chain(calls.keys().copied()).filter(is_full);
        let full = full.flat_map(|link| {
            [false, true].map(|is_backward| Entrance { link: link.into(), is_backward })
        });
        self.busy.clear();
        self.busy.extend(full.chain(traffic.blocked.iter().copied()).map(|it| (it, false)));
        self.busy.extend(self.shut_out.values().map(|it| (it.entrance, true)));
        self.traffic = traffic;
    }
}

/// A game that is loaded has riders before any tick has counted them.
pub fn note_rider(event: On<Add, NavCrossing>, mut entries: ResMut<Entries>) {
    entries.traffic.riders.insert(event.entity);
}

/// Whether an agent is near enough to the entrance that its way leads to, to step onto the link.
fn is_in_reach(agent: &Agent) -> bool {
    let end = agent.plan.ending.site;
    let radii =
        if agent.motion.stalled > HELD_UP_SECONDS { HELD_UP_REACH_RADII } else { REACH_RADII };
    // An agent that is near enough along its way stops there, even round a corner, so it must be let in from there.
    agent.motion.step.reaches.is_some()
        || agent.at().distance(end) <= 2.0 * agent.space.tolerance_at(end)
        || is_within(agent, radii * agent.arrival_distance())
}

fn is_within(agent: &Agent, distance: f32) -> bool {
    let end = agent.plan.ending.site;
    agent.at().distance(end) <= distance && agent.sees(end)
}

/// How many radii from the entrance a body stands that has `place` others before it: outside the disc
/// that those fill, so that they can all get to the entrance without passing it.
fn radii_in_queue(place: u32) -> f32 {
    REACH_RADII + 2.0 * (place as f32).sqrt()
}

/// Asks for a turn at the link that the agent's way leads to, if it is near that or waits for it.
pub fn ask_to_enter(entity: Entity, agent: &Agent, entries: &Entries) {
    let Some(entrance) = agent.entrance() else { return };
    let is_in_reach = is_in_reach(agent);
    let has_ticket = entries.queues.ticket(entity, entrance).is_some();
    let radii = radii_in_queue(entries.queues.length(entrance)) + QUEUE_MARGIN_RADII;
    let has_a_queue = has_ticket || entries.busy.contains_key(&entrance);
    let is_at_the_queue = is_in_reach || has_a_queue && is_within(agent, radii * agent.radius());
    if !(is_at_the_queue || has_ticket || agent.motion.is_queuing) {
        return;
    }
    let at = agent.at();
    let gap = at.distance(agent.plan.ending.site);
    let speed = agent.settings.speed;
    let before = agent.motion.start.as_vec2();
    let sites = agent.destination.request.iter().flat_map(|request| request.sites().first());
    let target = sites.map(|site| site.position).next().unwrap_or_default();
    entries.asked.borrow_local_mut().push(EntryRequest {
        entity,
        entrance,
        is_in_reach,
        is_at_the_queue,
        walk_seconds: gap / agent.speed(),
        order: [gap, at.x, at.y, speed, agent.radius(), target.x, target.y, before.x, before.y]
            .map(f32::to_bits),
    });
}

/// Lets an agent stand still at its place before a link that is busy, or where it can get no nearer.
/// Pressing on would count as being stuck, and end in squeezing.
pub fn join_queue(entity: Entity, agent: &mut Agent, entries: &Entries) {
    let Some(entrance) = agent.entrance().filter(|it| entries.busy.contains_key(it)) else {
        agent.motion.is_queuing = false;
        return;
    };
    let ticket = entries.queues.ticket(entity, entrance);
    let is_called =
        ticket.is_some_and(QueueTicket::is_called) && !entries.traffic.blocked.contains(&entrance);
    let is_at_its_place =
        |ticket: QueueTicket| is_within(agent, radii_in_queue(ticket.place) * agent.radius());
    let motion = &*agent.motion;
    // A queue stands until somebody has entered, and then all move up to their new places.
    let stays = motion.is_queuing && !entries.used.contains(&entrance);
    // One that is stuck for good stays so. Queuing would stop its clock, and riders would again wait for it to move on.
    let is_held_up =
        motion.has_company && motion.stalled > HELD_UP_SECONDS && motion.stalled <= STUCK_SECONDS;
    // A rider that finds no room to step off makes way only for those with a ticket. An agent that is held up short of
    // the queue must press on to get one, or each would wait for the other.
    let may_stand_back = ticket.is_some() || !entries.traffic.blocked.contains(&opposite(entrance));
    agent.motion.is_queuing = entries.shut_out(entity, entrance).is_some()
        || !is_called
            && ((stays || is_held_up) && may_stand_back
                || is_in_reach(agent)
                || ticket.is_some_and(is_at_its_place));
}

/// Corrects the status of an agent that stands still because of a link.
///
/// An agent that stays shut out is as near to its target as it can get. An agent that chases a rider, and has got to
/// where that rider will step off, has not arrived until the rider has.
pub fn status_while_waiting(
    entity: Entity,
    agent: &mut Agent,
    entries: &Entries,
    status: NavStatus,
) -> NavStatus {
    if let Some(entrance) = agent.entrance() {
        let shut_out = entries.shut_out(entity, entrance);
        let is_for_good = shut_out.is_some_and(|it| it.seconds > PATIENCE_SECONDS);
        return if is_for_good { NavStatus::ArrivedNear } else { status };
    }
    let riders = &entries.traffic.riders;
    if riders.is_empty() || !status.has_arrived() {
        return status;
    }
    let request = agent.destination.request.as_ref().ok();
    let site = request.and_then(|it| it.nearest(agent.leg.floor, agent.plan.ending.site));
    let awaits_a_rider =
        site.and_then(|it| it.tag).is_some_and(|it| riders.contains(&Entity::from(it)));
    if !awaits_a_rider {
        return status;
    }
    // The rider may step off on the very point, and then nothing else would wake the agent.
    if agent.leg.next_tick == NextTick::Stand {
        agent.leg.next_tick = NextTick::FullStep;
    }
    NavStatus::Moving
}
