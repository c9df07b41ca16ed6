//! Who may step onto a link, and who queues for it.

use bevy::{ecs::entity::EntityHashMap, prelude::*, utils::Parallel};
use rustc_hash::FxHashSet;

use crate::plugin::{
    agents::state::Agent,
    build::Entrance,
    components::{NavAvoidance, NavCrossing, NavLinkMotion},
    sync::Links,
};

/// A body enters from this many of its radii, so that a ring of them round the entrance cannot jam. One
/// that gets no nearer, as when a player stands there, enters from the second.
const REACH_RADII: [f32; 2] = [1.5, 2.5];

/// A body counts as held up after this long without progress.
const HELD_UP_SECONDS: f32 = 0.25;

/// Bodies glide this many of their radii apart.
const SPACING_RADII: f32 = 2.2;

/// A link may have moved as far as an agent walks in this long since its map was built.
pub const DRIFT_SECONDS: f32 = 0.25;

/// An agent that asks to enter a link.
pub struct Entry {
    pub entity: Entity,
    pub entrance: Entrance,
    pub at: Vec2,
    /// How far it is from the entrance.
    pub gap: f32,
}

#[derive(Resource, Default)]
pub struct Entries {
    asked: Parallel<Vec<Entry>>,
    /// The entrances that could take nobody at the end of the last tick.
    full: FxHashSet<Entrance>,
    /// For a link that is full, the entrance that was used last. The other has the next turn.
    last_used: EntityHashMap<Entrance>,
}

/// Who is on the links.
#[derive(Default)]
pub struct Traffic {
    counts: EntityHashMap<u32>,
    /// Entrances whose last body has not glided clear of them.
    occupied: FxHashSet<Entrance>,
    /// Entrances at whose far end a body waits for room.
    blocked: FxHashSet<Entrance>,
    used: EntityHashMap<Entrance>,
}

fn entrance_of(crossing: &NavCrossing) -> Entrance {
    Entrance { link: crossing.link, is_backward: crossing.is_backward }
}

impl Traffic {
    pub fn add(&mut self, crossing: &NavCrossing, body: Option<&NavAvoidance>) {
        *self.counts.entry(crossing.link).or_default() += 1;
        let used = self.used.entry(crossing.link).or_insert(entrance_of(crossing));
        used.is_backward |= crossing.is_backward;
        let is_in_the_way = |body: &NavAvoidance| crossing.glided < SPACING_RADII * body.radius;
        if crossing.motion != NavLinkMotion::Manual && body.is_some_and(is_in_the_way) {
            self.occupied.insert(entrance_of(crossing));
        }
    }

    pub fn block(&mut self, crossing: &NavCrossing) {
        self.blocked.insert(entrance_of(crossing));
    }

    fn is_at_capacity(&self, link: Entity, links: &Links) -> bool {
        let capacity = links.get(&link).and_then(|link| link.settings.capacity);
        capacity
            .is_some_and(|most| self.counts.get(&link).is_some_and(|&count| count >= most.get()))
    }
}

impl Entries {
    pub fn ask(&self, entry: Entry) {
        self.asked.borrow_local_mut().push(entry);
    }

    /// This tick's entries in the order of their turns, which no thread or spawn order decides.
    pub(super) fn take(&mut self) -> Vec<Entry> {
        let mut entries: Vec<Entry> = self.asked.drain().collect();
        entries.sort_by_key(|entry| {
            let has_had_its_turn =
                self.last_used.get(&entry.entrance.link) == Some(&entry.entrance);
            (has_had_its_turn, [entry.gap, entry.at.x, entry.at.y].map(f32::to_bits), entry.entity)
        });
        entries
    }

    pub(super) fn admits(&self, entrance: Entrance, traffic: &Traffic, links: &Links) -> bool {
        !(self.full.contains(&entrance)
            || traffic.occupied.contains(&entrance)
            || traffic.is_at_capacity(entrance.link, links))
    }

    pub(super) fn note_full_links(&mut self, traffic: &Traffic, links: &Links) {
        self.full.clone_from(&traffic.blocked);
        self.last_used.retain(|link, _| links.contains_key(link));
        for (&link, &used) in traffic.used.iter().filter(|it| traffic.is_at_capacity(*it.0, links))
        {
            self.full.extend([false, true].map(|is_backward| Entrance { link, is_backward }));
            self.last_used.insert(link, used);
        }
    }
}

/// The link whose entrance an agent is near enough to step onto.
pub fn entrance_reached(agent: &Agent) -> Option<Entrance> {
    let (entrance, end) = (agent.entrance()?, agent.plan.ending.site);
    let radii = REACH_RADII[usize::from(agent.motion.stalled > HELD_UP_SECONDS)];
    let (gap, tolerance) = (agent.at().distance(end), 2.0 * agent.built.tolerance_at(end));
    (gap <= tolerance || gap <= radii * agent.arrival_distance() && agent.sees(end))
        .then_some(entrance)
}

/// Lets an agent stand still once it can get no nearer to a link that is full. Pressing on would count as
/// being stuck, and end in squeezing.
pub fn join_queue(agent: &mut Agent, entries: &Entries) {
    let is_full = agent.entrance().is_some_and(|entrance| entries.full.contains(&entrance));
    let motion = &*agent.motion;
    let is_held_up = motion.has_company && motion.stalled > HELD_UP_SECONDS;
    agent.motion.is_queuing =
        is_full && (motion.is_queuing || is_held_up || entrance_reached(agent).is_some());
}
