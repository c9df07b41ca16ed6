//! All bodies of one tick, and the questions that agents ask about them.

use bevy::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    body::{Body, Role},
    grid::{Grid, Hit, Probe},
    kind::Kind,
};
use crate::Floor;

/// A detour keeps this many times the sum of two radii from a standing body. Its points are a radius
/// apart, and must not step over the place where two bodies' margins meet.
const DETOUR_MARGIN: f32 = 1.08;

/// From this many bodies on, those in open ground decide on several ticks at a time.
pub const LARGE_CROWD: usize = 512;

/// A body's place in this tick's [`Crowd`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BodyId(pub u32);

impl BodyId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What stands at a point, from a walking body's view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ground {
    Free,
    /// A resting body that would give way.
    Occupied,
    Blocked,
}

#[derive(Resource, Default)]
pub struct Crowd {
    /// The bodies that are no agents, which `index` takes in.
    pub others: Vec<Body>,
    bodies: Vec<Body>,
    /// Sorted by kind.
    grids: Vec<(Kind, Grid)>,
    /// For each body, its rank in an order that depends on positions alone.
    places: Vec<u32>,
    /// How many bodies rest at each site.
    gathered: FxHashMap<(Floor, [u32; 2]), u32>,
    /// The seconds that the game has run for.
    pub(super) clock: f64,
}

impl Crowd {
    /// Starts a tick, and gives room for each agent to publish its body. Each place still holds
    /// the body that had it on the last tick.
    pub fn begin(&mut self, agents: usize, seconds: f32) -> &mut [Body] {
        self.clock += f64::from(seconds);
        self.bodies.resize(agents, Body::ABSENT);
        &mut self.bodies
    }

    /// Makes the published bodies searchable.
    pub fn index(&mut self) {
        self.bodies.append(&mut self.others);
        self.gathered.clear();
        self.grids.retain(|(_, grid)| !grid.entries.is_empty());
        self.grids.iter_mut().for_each(|(_, grid)| grid.clear());
        let mut current = 0;
        for (id, body) in (0..).map(BodyId).zip(&self.bodies) {
            if body.role == Role::Absent {
                continue;
            }
            if self.grids.get(current).is_none_or(|(kind, _)| *kind != body.kind) {
                current = self.grids.partition_point(|(kind, _)| *kind < body.kind);
                if self.grids.get(current).is_none_or(|(kind, _)| *kind != body.kind) {
                    self.grids.insert(current, (body.kind, Grid::default()));
                }
            }
            self.grids[current].1.add(id, body);
            if let (Role::Resting, Some(goal)) = (body.role, &body.goal) {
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

    /// Whether its bodies may take long steps.
    pub(super) fn is_large(&self) -> bool {
        self.bodies.len() >= LARGE_CROWD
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
            grid.scan(&Probe::around(point, close), |Hit { id, .. }| {
                let other = self.body(id);
                let touches = other.position.as_vec2().distance(point)
                    < margin * (body.radius + other.radius);
                is_found |= touches && other.entity != body.entity && accept(other);
                !is_found
            });
        }
        is_found
    }

    /// The bodies of its own gathering do not count, since an agent joins those.
    pub fn ground(&self, body: &Body, point: Vec2) -> Ground {
        let mut ground = Ground::Free;
        self.any_at(body, point, DETOUR_MARGIN, |other| {
            if other.is_standing() && !other.shares_site_with(body) {
                let is_firm = other.role == Role::Fixed
                    || other.rank.priority > body.rank.priority
                    || other.stands_firm_for(body);
                ground = ground.max(if is_firm { Ground::Blocked } else { Ground::Occupied });
            }
            ground == Ground::Blocked
        });
        ground
    }
}
