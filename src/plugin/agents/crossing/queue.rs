//! Whose turn it is at the links that have a capacity: first come, first served.
//!
//! An agent draws a ticket when it gets to the queue. As many agents are *called* as the link has free
//! places, in the order of their tickets and from its two sides in turn. Only those may enter, so a
//! newcomer cannot take the place while the agent that has waited longest still walks up to it.

use bevy::{ecs::entity::EntityHashMap, prelude::*};
use rustc_hash::FxHashMap;

use super::{request::EntryRequest, traffic::Traffic};
use crate::{nav::Entrance, plugin::sync::Links};

/// An agent keeps its ticket for this long without asking. One in a large crowd does not ask on each tick.
const ABSENT_SECONDS: f32 = 0.25;

/// A called agent has this long to get to the entrance, besides the time that the walk takes.
const CALL_SECONDS: f32 = 1.0;

/// A slow agent's walk counts for at most this long, since the link stands idle meanwhile.
const WALK_SECONDS: f32 = 2.0;

/// The queues at all links that have a capacity.
#[derive(Default)]
pub struct Queues {
    tickets: EntityHashMap<QueueTicket>,
    next_number: u64,
    lengths: FxHashMap<Entrance, u32>,
    /// For each link, the entrance that was used last. The other has the next turn.
    last_used: EntityHashMap<Entrance>,
    /// For each link, how many agents are called to it.
    calls: EntityHashMap<u32>,
}

#[derive(Clone, Copy)]
pub struct QueueTicket {
    entrance: Entrance,
    number: u64,
    /// How many are before it at its entrance.
    pub place: u32,
    /// The seconds since the agent last asked to enter.
    absent: f32,
    /// The seconds since it was called, if it is.
    called: Option<f32>,
}

impl QueueTicket {
    pub fn is_called(self) -> bool {
        self.called.is_some()
    }

    /// Whether the agent has had the time to walk up to the entrance, so that others must be in its way.
    pub fn is_overdue(self, entry: &EntryRequest) -> bool {
        self.called.is_some_and(|it| it > CALL_SECONDS + entry.walk_seconds.min(WALK_SECONDS))
    }
}

impl Queues {
    pub fn ticket(&self, agent: Entity, entrance: Entrance) -> Option<QueueTicket> {
        self.tickets.get(&agent).copied().filter(|ticket| ticket.entrance == entrance)
    }

    pub fn length(&self, entrance: Entrance) -> u32 {
        self.lengths.get(&entrance).copied().unwrap_or(0)
    }

    /// The links whose free places are kept for agents that are called, and how many those are.
    pub fn calls(&self) -> &EntityHashMap<u32> {
        &self.calls
    }

    /// Renews the tickets of the agents that ask, and gives one to those that have just come.
    pub fn renew<'a>(
        &mut self,
        entries: impl Iterator<Item = &'a EntryRequest>,
        links: &Links,
        seconds: f32,
    ) {
        let has_capacity =
            |link: Entity| links.get(&link).is_some_and(|it| it.settings.capacity.is_some());
        for ticket in self.tickets.values_mut() {
            ticket.absent += seconds;
            ticket.called = ticket.called.map(|called| called + seconds);
        }
        for entry in entries.filter(|entry| has_capacity(Entity::from(entry.entrance.link))) {
            match self.ticket(entry.entity, entry.entrance) {
                // An agent that was driven out of the queue must not keep the link waiting.
                Some(ticket) if !entry.is_at_the_queue && ticket.is_overdue(entry) => {
                    self.leave(entry.entity);
                }
                Some(ticket) => {
                    self.tickets.insert(entry.entity, QueueTicket { absent: 0.0, ..ticket });
                }
                None if entry.is_at_the_queue => self.join(entry),
                None => {}
            }
        }
        self.tickets.retain(|_, it| {
            it.absent <= ABSENT_SECONDS && has_capacity(Entity::from(it.entrance.link))
        });
        self.last_used.retain(|&link, _| has_capacity(link));
    }

    fn join(&mut self, entry: &EntryRequest) {
        let ticket = QueueTicket {
            entrance: entry.entrance,
            number: self.next_number,
            place: 0,
            absent: 0.0,
            called: None,
        };
        self.tickets.insert(entry.entity, ticket);
        self.next_number += 1;
    }

    /// Counts each agent's place, and calls as many as their links can take.
    pub fn call(&mut self, traffic: &Traffic, links: &Links) {
        let mut tickets: Vec<&mut QueueTicket> = self.tickets.values_mut().collect();
        tickets.sort_unstable_by_key(|ticket| ticket.number);
        self.lengths.clear();
        for ticket in &mut tickets {
            let length = self.lengths.entry(ticket.entrance).or_default();
            ticket.place = *length;
            *length += 1;
        }
        // The heads of both queues come first, and of those the side that did not have the last turn. The sort is
        // stable, so at a link that nobody has used yet the older ticket goes first.
        tickets.sort_by_key(|ticket| {
            let was_used_last =
                self.last_used.get(&Entity::from(ticket.entrance.link)) == Some(&ticket.entrance);
            (ticket.place, was_used_last)
        });
        self.calls.clear();
        for ticket in tickets {
            let link = Entity::from(ticket.entrance.link);
            let calls = self.calls.entry(link).or_default();
            let is_called = traffic.free_places(link, links).is_some_and(|free| *calls < free);
            *calls += u32::from(is_called);
            // An agent that was called before keeps its clock running.
            ticket.called = is_called.then(|| ticket.called.unwrap_or(0.0));
        }
    }

    pub fn leave(&mut self, agent: Entity) {
        self.tickets.remove(&agent);
    }

    /// Takes the ticket of an agent that steps onto the link.
    pub fn serve(&mut self, entry: &EntryRequest) {
        let link = Entity::from(entry.entrance.link);
        if self.tickets.remove(&entry.entity).is_some() {
            self.last_used.insert(link, entry.entrance);
            self.calls.entry(link).and_modify(|calls| *calls = calls.saturating_sub(1));
        }
    }
}
