//! All bodies of one tick, and the questions that agents ask about them.

use std::time::Duration;

use bevy::{ecs::entity::EntityHashMap, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    body::{Body, BodyId, BodyRole},
    grid::{Grid, GridProbe, Hit},
    kind::BodyKind,
    tuning::{DETOUR_MARGIN, LARGE_CROWD},
};
use crate::Floor;

/// What stands at a point, for a body that looks for a detour. The greater value is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Occupancy {
    Free,
    /// A resting body that would give way.
    Occupied,
    /// A body that would not give way.
    Blocked,
}

#[derive(Resource, Default)]
pub struct Crowd {
    /// The bodies that are no agents, which `index` takes in.
    pub others: Vec<Body>,
    bodies: Vec<Body>,
    /// The agents among them, which come first.
    agents: Vec<Entity>,
    /// Sorted by kind.
    grids: Vec<(BodyKind, Grid)>,
    /// For each body, its number in an order that depends on positions and not on the spawn order.
    places: Vec<u32>,
    /// How many bodies rest at each site.
    gathered: FxHashMap<(Floor, [u32; 2]), u32>,
    /// The nanoseconds that the game has run for. Only differences of it may be used, since the players of a
    /// lockstep game start at different times. Whole numbers keep those exact.
    pub(super) clock: u64,
    /// Whether its bodies may take long steps.
    pub(super) is_large: bool,
}

impl Crowd {
    /// Starts a tick for these agents. Returns whether the crowd is large.
    pub fn begin(&mut self, agents: impl Iterator<Item = Entity> + Clone, tick: Duration) -> bool {
        self.clock += tick.as_nanos() as u64;
        // This drops the last tick's bodies that are no agents.
        self.bodies.truncate(self.agents.len());
        // An agent in a long step goes on from the body that it published before. Bevy reorders agents
        // whenever one gains a component or is despawned, so the bodies must follow.
        if !agents.clone().eq(self.agents.iter().copied()) {
            let rows: EntityHashMap<usize> = self.agents.iter().copied().zip(0..).collect();
            self.agents = agents.collect();
            let earlier = |agent| rows.get(agent).map_or(Body::ABSENT, |&row| self.bodies[row]);
            self.bodies = self.agents.iter().map(earlier).collect();
        }
        self.is_large = self.agents.len() >= LARGE_CROWD;
        self.is_large
    }

    /// Room for each agent to publish its body. Each place still holds what that agent published last.
    pub fn agents_mut(&mut self) -> &mut [Body] {
        &mut self.bodies
    }

    /// Makes the published bodies searchable.
    pub fn index(&mut self) {
        self.bodies.append(&mut self.others);
        self.gathered.clear();
        // Grids are kept for their memory, unless they were empty on the last tick.
        self.grids.retain(|(_, grid)| !grid.entries.is_empty());
        self.grids.iter_mut().for_each(|(_, grid)| grid.clear());
        let mut current = 0;
        for (id, body) in (0..).map(BodyId).zip(&self.bodies) {
            if body.role == BodyRole::Absent {
                continue;
            }
            // Bodies of one kind mostly follow each other, so the last body's grid is tried first.
            if self.grids.get(current).is_none_or(|(kind, _)| *kind != body.kind) {
                current = self.grids.partition_point(|(kind, _)| *kind < body.kind);
                if self.grids.get(current).is_none_or(|(kind, _)| *kind != body.kind) {
                    self.grids.insert(current, (body.kind, Grid::default()));
                }
            }
            self.grids[current].1.add(id, body);
            if let (BodyRole::Resting, Some(goal)) = (body.role, &body.goal) {
                *self
                    .gathered
                    .entry((body.kind.floor, goal.site.to_array().map(f32::to_bits)))
                    .or_default() += 1;
            }
        }
        self.grids.iter_mut().for_each(|(_, grid)| grid.index(&self.bodies));
        self.places.resize(self.bodies.len(), 0);
        for (place, entry) in (0..).zip(self.grids.iter().flat_map(|(_, grid)| &grid.entries)) {
            self.places[entry.id.index()] = place;
        }
    }

    pub fn body(&self, id: BodyId) -> &Body {
        &self.bodies[id.index()]
    }

    /// A number for each body that breaks ties the same way whatever the spawn order.
    pub fn place(&self, id: BodyId) -> u32 {
        self.places[id.index()]
    }

    pub(super) fn gathered_at(&self, body: &Body, site: Vec2) -> u32 {
        self.gathered
            .get(&(body.kind.floor, site.to_array().map(f32::to_bits)))
            .copied()
            .unwrap_or(0)
    }

    /// The grids of the bodies that one must avoid.
    pub(super) fn grids_for(&self, body: &Body) -> impl Iterator<Item = &Grid> {
        self.grids.iter().filter(|(kind, _)| kind.meets(body.kind)).map(|(_, grid)| grid)
    }

    /// Whether `accept` holds for any other body that `body` would touch at a point, if both were
    /// `margin` times as large.
    pub fn any_at(
        &self,
        body: &Body,
        point: Vec2,
        margin: f32,
        mut accept: impl FnMut(&Body) -> bool,
    ) -> bool {
        let mut is_found = false;
        for grid in self.grids_for(body) {
            let close = margin * (body.radius + grid.largest_radius);
            grid.scan(&GridProbe::around(point, close), |Hit { id, .. }| {
                let other = self.body(id);
                let touches = other.position.as_vec2().distance(point)
                    < margin * (body.radius + other.radius);
                is_found |= touches && other.entity != body.entity && accept(other);
                !is_found
            });
        }
        is_found
    }

    /// What `body` would meet at a point. Only the bodies that it goes round count, and not those of a crowd that it
    /// joins.
    pub fn occupancy(&self, body: &Body, point: Vec2) -> Occupancy {
        let mut occupancy = Occupancy::Free;
        self.any_at(body, point, DETOUR_MARGIN, |other| {
            if body.goes_round(other) {
                let is_firm = other.role == BodyRole::Fixed
                    || other.rank.priority > body.rank.priority
                    || other.stands_firm_for(body);
                occupancy =
                    occupancy.max(if is_firm { Occupancy::Blocked } else { Occupancy::Occupied });
            }
            occupancy == Occupancy::Blocked
        });
        occupancy
    }
}
