//! Counts who is on the links. The count starts anew on each tick, so it cannot go out of step.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};
use rustc_hash::FxHashSet;

use crate::{
    nav::Entrance,
    plugin::{
        components::{NavAgent, NavAvoidance, NavCrossing, NavLinkMotion},
        sync::Links,
    },
};

/// Bodies glide this many times the sum of their radii apart.
pub const SPACING: f32 = 1.1;

#[derive(Default)]
pub struct Traffic {
    pub riders: EntityHashSet,
    counts: EntityHashMap<u32>,
    /// Entrances whose last body has not glided clear of them.
    pub occupied: FxHashSet<Entrance>,
    /// Entrances at whose far end a rider waits for room.
    pub blocked: FxHashSet<Entrance>,
}

pub fn entrance_of(crossing: &NavCrossing) -> Entrance {
    Entrance { link: crossing.link.into(), is_backward: crossing.is_backward }
}

/// The entrance at the other end of the same link.
pub fn opposite(entrance: Entrance) -> Entrance {
    Entrance { is_backward: !entrance.is_backward, ..entrance }
}

/// Whether a rider will move on. Others pass through a rider that will not, since it would otherwise shut the link.
pub fn is_under_way(agent: &NavAgent) -> bool {
    !agent.paused && agent.speed > 0.0 && agent.is_valid()
}

impl Traffic {
    pub fn add(
        &mut self,
        rider: Entity,
        crossing: &NavCrossing,
        agent: &NavAgent,
        body: Option<&NavAvoidance>,
    ) {
        self.riders.insert(rider);
        *self.counts.entry(crossing.link).or_default() += 1;
        let is_in_the_way = |body: &NavAvoidance| crossing.glided < SPACING * 2.0 * body.radius;
        if crossing.motion != NavLinkMotion::Manual
            && is_under_way(agent)
            && body.is_some_and(is_in_the_way)
        {
            self.occupied.insert(entrance_of(crossing));
        }
    }

    pub fn block(&mut self, crossing: &NavCrossing) {
        self.blocked.insert(entrance_of(crossing));
    }

    /// How many more agents a link can take, if it has a capacity.
    pub fn free_places(&self, link: Entity, links: &Links) -> Option<u32> {
        let capacity = links.get(&link)?.settings.capacity?;
        Some(capacity.get().saturating_sub(self.counts.get(&link).copied().unwrap_or(0)))
    }

    /// The links that anybody is on.
    pub fn links_in_use(&self) -> impl Iterator<Item = Entity> {
        self.counts.keys().copied()
    }
}
