//! One record for each target in each area, shared by all agents that seek it.

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};

use super::{
    AreaId,
    job::{Job, Tick},
};
use crate::{
    BuildError, NavError,
    plugin::{
        NavPlane, NavTarget,
        query::{Chart, Request, Terrain, same},
    },
};

/// From this many agents on, a point or an entity gets a map, which costs about as many searches.
const AGENTS_FOR_A_MAP: usize = 4;

/// A [`NavTarget`] in a form that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    Nowhere,
    Goal(Entity),
    Point([u32; 2]),
    Entity(Entity),
}

impl From<Option<&NavTarget>> for Aim {
    fn from(target: Option<&NavTarget>) -> Self {
        match target {
            None => Self::Nowhere,
            Some(&NavTarget::Goal(goal)) => Self::Goal(goal),
            Some(&NavTarget::Point(point)) => Self::Point(point.to_array().map(f32::to_bits)),
            Some(&NavTarget::Entity(entity)) => Self::Entity(entity),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub area: AreaId,
    pub aim: Aim,
}

/// A destination's place among the [`Destinations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u32);

impl Slot {
    pub const NONE: Self = Self(u32::MAX);
}

/// All that a walking agent reads of its destination on an ordinary tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pulse {
    /// A plan made before this may not be the shortest any more.
    pub changed: Tick,
    /// A plan made before this may lead into a wall.
    pub walls_changed: Tick,
    /// One less than the power of two of ticks over which agents take turns to replan.
    pub stagger: u16,
}

pub(super) type MapJob = Job<Result<Arc<Chart>, BuildError>>;

pub struct Destination {
    pub key: Key,
    pub pulse: Pulse,
    pub plane: NavPlane,
    pub agents: usize,
    /// Whether it gets a map. If not, each agent searches for itself.
    pub is_mapped: bool,
    pub may_expand: bool,
    /// The sites as they are now.
    pub request: Result<Arc<Request>, NavError>,
    pub terrain: Option<Arc<Terrain>>,
    /// On `terrain`, but perhaps for an earlier request.
    pub chart: Option<Arc<Chart>>,
    pub(super) progress: Progress,
}

#[derive(Default)]
pub(super) struct Progress {
    pub mapping: Option<MapJob>,
    pub expansion: Option<MapJob>,
    /// The request that a map was last started for. One that failed is not tried again.
    pub mapped: Option<Arc<Request>>,
    /// The request that the latest survey made room for.
    pub surveyed: Option<Arc<Request>>,
    /// Whether the chart's expansion has been started.
    pub expanding: bool,
}

impl Destination {
    pub fn chart(&self) -> Option<&Chart> {
        self.chart.as_deref()
    }

    /// Whether its sites have changed since the chart was started.
    pub fn is_outdated(&self) -> bool {
        let charted = self.chart.as_ref().map(|chart| &chart.request);
        self.is_mapped && !same(charted, self.request.as_ref().ok())
    }

    /// Whether the chart is that of the point which its agents sought before.
    pub fn is_inherited(&self) -> bool {
        matches!(self.key.aim, Aim::Point(_)) && self.is_outdated()
    }

    pub fn set_request(&mut self, request: Result<Request, NavError>, now: Tick) {
        if self.request.as_deref() == request.as_ref() {
            return;
        }
        self.request = request.map(Arc::new);
        if self.request.is_err() {
            (self.chart, self.progress) = (None, Progress::default());
        }
        if self.chart.is_none() {
            self.pulse = Pulse { changed: now, stagger: 0, ..self.pulse };
        }
    }

    /// Starts over on another terrain, or on none.
    pub fn set_terrain(&mut self, terrain: Option<Arc<Terrain>>, now: Tick) {
        self.terrain = terrain;
        self.chart = None;
        self.progress = Progress { surveyed: self.progress.surveyed.take(), ..default() };
        self.pulse = Pulse { changed: now, walls_changed: now, stagger: 0 };
    }
}

#[derive(Resource, Default)]
pub struct Destinations {
    slots: Vec<Option<Destination>>,
    free: Vec<Slot>,
    by_key: HashMap<Key, Slot>,
    /// Those with a map, and those whose sites can move, so that a tick can skip all others.
    pub(super) mapped: Vec<Slot>,
    pub moving: Vec<Slot>,
}

impl Destinations {
    #[inline]
    pub fn get(&self, slot: Slot) -> Option<&Destination> {
        self.slots.get(slot.0 as usize)?.as_ref()
    }

    pub fn get_mut(&mut self, slot: Slot) -> Option<&mut Destination> {
        self.slots.get_mut(slot.0 as usize)?.as_mut()
    }

    pub fn find(&self, key: Key) -> Option<Slot> {
        self.by_key.get(&key).copied()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Destination> {
        self.slots.iter_mut().flatten()
    }

    /// Adds a destination that has no sites yet.
    pub fn add(&mut self, key: Key, now: Tick) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            Slot(self.slots.len() as u32 - 1)
        });
        self.slots[slot.0 as usize] = Some(Destination {
            key,
            pulse: Pulse { changed: now, walls_changed: now, stagger: 0 },
            plane: NavPlane::Xy,
            agents: 0,
            is_mapped: matches!(key.aim, Aim::Goal(_)),
            may_expand: true,
            request: Err(NavError::NotBuilt),
            terrain: None,
            chart: None,
            progress: Progress::default(),
        });
        self.by_key.insert(key, slot);
        slot
    }

    /// Hands the map of a point that all its agents have left to the point they went on to. A crowd
    /// whose point is set anew every tick would otherwise never see a map finish.
    pub fn inherit(&mut self, from: Slot, to: Slot) {
        let Ok([Some(old), Some(new)]) =
            self.slots.get_disjoint_mut([from, to].map(|s| s.0 as usize))
        else {
            return;
        };
        let are_points = matches!((old.key.aim, new.key.aim), (Aim::Point(_), Aim::Point(_)));
        let is_vacated = old.is_mapped && old.agents == 0 && old.key.area == new.key.area;
        let wants_one = !new.is_mapped && new.agents >= AGENTS_FOR_A_MAP && new.request.is_ok();
        if are_points && is_vacated && wants_one && same(old.terrain.as_ref(), new.terrain.as_ref())
        {
            (old.is_mapped, new.is_mapped) = (false, true);
            new.chart = old.chart.take();
            new.progress = std::mem::take(&mut old.progress);
        }
    }

    /// After the agents were counted: drops what has none and is not `kept`, and sorts out the rest.
    pub fn tidy(&mut self, kept: impl Fn(Key) -> bool) {
        self.mapped.clear();
        self.moving.clear();
        for (slot, entry) in (0..).map(Slot).zip(&mut self.slots) {
            if let Some(unused) = entry.take_if(|entry| entry.agents == 0 && !kept(entry.key)) {
                self.by_key.remove(&unused.key);
                self.free.push(slot);
            }
            let Some(destination) = entry else { continue };
            let aim = destination.key.aim;
            destination.is_mapped |= aim != Aim::Nowhere && destination.agents >= AGENTS_FOR_A_MAP;
            if destination.is_mapped {
                self.mapped.push(slot);
            }
            if matches!(aim, Aim::Goal(_) | Aim::Entity(_)) {
                self.moving.push(slot);
            }
        }
    }

    #[cfg(test)]
    pub(super) fn capacity(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn mapped(&self) -> impl Iterator<Item = &Destination> {
        self.mapped.iter().filter_map(|&slot| self.get(slot))
    }

    /// The destinations of one area that get a map.
    pub(super) fn mapped_in(&mut self, area: AreaId) -> Vec<&mut Destination> {
        let (mut rest, mut passed) = (self.slots.iter_mut(), 0);
        let mapped = self.mapped.iter().filter_map(|&Slot(index)| {
            let entry = rest.nth((index - passed) as usize);
            passed = index + 1;
            entry?.as_mut()
        });
        mapped.filter(|destination| destination.key.area == area).collect()
    }
}
