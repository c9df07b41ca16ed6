//! One record for each target in each area, shared by all agents that seek it.

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};

use super::{job::Job, same};
use crate::{
    BuildError, Floor, NavError,
    nav::{Field, FieldFloor, FieldRequest, Space, SpaceFloor},
    plugin::{
        components::{NavPlane, NavTarget},
        sync::{AreaId, Tick},
    },
};

/// From this many agents on, a point or an entity gets a map, which costs about as many searches.
const AGENTS_FOR_A_MAP: usize = 4;

/// A [`NavTarget`] in a form that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    Nowhere,
    Goal(Entity),
    Point([u32; 2], Floor),
    Entity(Entity),
}

impl Aim {
    /// A point that names no floor is on `floor`.
    pub fn new(target: Option<&NavTarget>, floor: Floor) -> Self {
        match target {
            None => Self::Nowhere,
            Some(&NavTarget::Goal(goal)) => Self::Goal(goal),
            Some(&NavTarget::Point(point)) => {
                Self::Point(point.to_array().map(f32::to_bits), floor)
            }
            Some(&NavTarget::PointOn(point, floor)) => {
                Self::Point(point.to_array().map(f32::to_bits), floor.into())
            }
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);

impl Slot {
    pub const NONE: Self = Self(u32::MAX);
}

/// All that a walking agent reads of its destination on an ordinary tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChangeTicks {
    /// A plan made before this may not be the shortest any more.
    pub changed: Tick,
    /// A plan made before this may lead into a wall.
    pub walls_changed: Tick,
    /// One less than the power of two of ticks over which agents take turns to replan.
    pub stagger: u16,
}

pub(super) type MapJob = Job<Result<Arc<Field>, BuildError>>;

pub struct Destination {
    pub key: Key,
    pub ticks: ChangeTicks,
    pub plane: NavPlane,
    pub agents: usize,
    /// Whether it gets a map. If not, each agent searches for itself.
    pub is_mapped: bool,
    pub may_expand: bool,
    /// The sites as they are now.
    pub request: Result<Arc<FieldRequest>, NavError>,
    pub space: Option<Arc<Space>>,
    /// On `space`, but perhaps for an earlier request.
    pub field: Option<Arc<Field>>,
    pub(super) progress: Progress,
}

#[derive(Default)]
pub(super) struct Progress {
    pub mapping: Option<MapJob>,
    pub expansion: Option<MapJob>,
    /// The request that a map was last started for. One that failed is not tried again.
    pub mapped: Option<Arc<FieldRequest>>,
    /// The request that the latest domain build made room for.
    pub made_room_for: Option<Arc<FieldRequest>>,
    /// The tick on which its last map landed.
    pub adopted: Option<Tick>,
    /// Whether the map's expansion has been started.
    pub expanding: bool,
}

impl Destination {
    /// The map that its agents follow on one floor.
    #[inline]
    pub fn field_on(&self, floor: Floor) -> Option<&FieldFloor> {
        self.field.as_ref()?.for_agents().floor(floor).ok()
    }

    #[inline]
    pub fn space_on(&self, floor: Floor) -> Option<&Arc<SpaceFloor>> {
        self.space.as_ref()?.floor(floor).ok()
    }

    /// Whether its sites have changed since the map was started.
    pub fn is_outdated(&self) -> bool {
        let mapped = self.field.as_ref().map(|field| &field.request);
        self.is_mapped && !same(mapped, self.request.as_ref().ok())
    }

    /// Whether a new map is being built for it.
    pub fn is_mapping(&self) -> bool {
        self.progress.mapping.is_some()
    }

    /// Whether the map is that of the point which its agents sought before.
    pub fn is_inherited(&self) -> bool {
        matches!(self.key.aim, Aim::Point(..)) && self.is_outdated()
    }

    pub fn set_request(&mut self, request: Result<FieldRequest, NavError>, now: Tick) {
        if self.request.as_deref() == request.as_ref() {
            return;
        }
        self.request = request.map(Arc::new);
        if self.request.is_err() {
            self.field = None;
            self.progress = Progress::default();
        }
        if self.field.is_none() {
            self.ticks = ChangeTicks { changed: now, stagger: 0, ..self.ticks };
        }
    }

    /// Starts over on another build of the area, or on none.
    pub fn set_space(&mut self, space: Option<Arc<Space>>, now: Tick) {
        self.space = space;
        self.field = None;
        self.progress = Progress { made_room_for: self.progress.made_room_for.take(), ..default() };
        self.ticks = ChangeTicks { changed: now, walls_changed: now, stagger: 0 };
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
            ticks: ChangeTicks { changed: now, walls_changed: now, stagger: 0 },
            plane: NavPlane::Xy,
            agents: 0,
            is_mapped: matches!(key.aim, Aim::Goal(_)),
            may_expand: true,
            request: Err(NavError::NotBuilt),
            space: None,
            field: None,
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
        let are_points = matches!((old.key.aim, new.key.aim), (Aim::Point(..), Aim::Point(..)));
        let is_vacated = old.is_mapped && old.agents == 0 && old.key.area == new.key.area;
        let wants_one = !new.is_mapped && new.agents >= AGENTS_FOR_A_MAP && new.request.is_ok();
        if are_points && is_vacated && wants_one && same(old.space.as_ref(), new.space.as_ref()) {
            (old.is_mapped, new.is_mapped) = (false, true);
            new.field = old.field.take();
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

    pub fn mapped(&self) -> impl Iterator<Item = &Destination> {
        self.mapped.iter().filter_map(|&slot| self.get(slot))
    }

    /// The destinations of one area that get a map.
    pub(super) fn mapped_in(&mut self, area: AreaId) -> Vec<&mut Destination> {
        let mut rest = self.slots.iter_mut();
        let mut passed = 0;
        let mapped = self.mapped.iter().filter_map(|&Slot(index)| {
            let entry = rest.nth((index - passed) as usize);
            passed = index + 1;
            entry?.as_mut()
        });
        mapped.filter(|destination| destination.key.area == area).collect()
    }
}
