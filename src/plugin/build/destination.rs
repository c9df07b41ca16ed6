//! A *destination* is one target in one area. All agents that seek that target share its record, and so its field.
//!
//! Every goal gets a field. A point or an entity gets one only if enough agents seek it, and otherwise each of them
//! searches for itself.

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

/// From this many agents on, a point or an entity gets a field, which costs about as much as that many searches.
const AGENTS_FOR_A_FIELD: usize = 4;

/// A [`NavTarget`] in a form that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    Nowhere,
    Goal(Entity),
    /// The bits of the point's coordinates, since floats cannot be hashed.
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

/// What tells one destination from another.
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
    /// Agents take turns to replan over a number of ticks that is a power of two. This is that number less one.
    pub stagger: u16,
}

pub(super) type FieldJob = Job<Result<Arc<Field>, BuildError>>;

pub struct Destination {
    pub key: Key,
    pub ticks: ChangeTicks,
    pub plane: NavPlane,
    /// How many agents seek it.
    pub agents: usize,
    /// Whether the destination gets a field. If not, each agent searches for itself.
    pub is_mapped: bool,
    /// Whether the game allows the field to be *expanded*: made larger in memory so that waypoints are cheaper.
    pub may_expand: bool,
    /// The sites as they are now.
    pub request: Result<Arc<FieldRequest>, NavError>,
    /// The area's space in use.
    pub space: Option<Arc<Space>>,
    /// The field in use. It was built on `space`, but perhaps for an earlier request.
    pub field: Option<Arc<Field>>,
    pub(super) progress: FieldProgress,
}

/// The work on a destination's next field.
#[derive(Default)]
pub(super) struct FieldProgress {
    pub field_job: Option<FieldJob>,
    pub expansion: Option<FieldJob>,
    /// The request that a field was last started for. It keeps a failed build from being tried again.
    pub started_for: Option<Arc<FieldRequest>>,
    /// The request as it was when the latest build of a space started, which made room for those sites.
    pub made_room_for: Option<Arc<FieldRequest>>,
    /// The tick on which the last field landed.
    pub adopted: Option<Tick>,
    /// Whether the expansion of the field in use has been started.
    pub expanding: bool,
}

impl Destination {
    /// The field that the destination's agents follow on one floor.
    #[inline]
    pub fn field_on(&self, floor: Floor) -> Option<&FieldFloor> {
        self.field.as_ref()?.for_agents().floor(floor).ok()
    }

    #[inline]
    pub fn space_on(&self, floor: Floor) -> Option<&Arc<SpaceFloor>> {
        self.space.as_ref()?.floor(floor).ok()
    }

    /// Whether the destination should have a field, and has none for its sites as they are now.
    pub fn is_outdated(&self) -> bool {
        let built_for = self.field.as_ref().map(|field| &field.request);
        self.is_mapped && !same(built_for, self.request.as_ref().ok())
    }

    /// Whether a new field is being built.
    pub fn is_building_field(&self) -> bool {
        self.progress.field_job.is_some()
    }

    /// Whether the field is that of the point which the agents sought before. See [`Destinations::inherit`].
    pub fn is_inherited(&self) -> bool {
        matches!(self.key.aim, Aim::Point(..)) && self.is_outdated()
    }

    /// Takes the sites as they are now, or the reason why there are none.
    pub fn set_request(&mut self, request: Result<FieldRequest, NavError>, now: Tick) {
        if self.request.as_deref() == request.as_ref() {
            return;
        }
        self.request = request.map(Arc::new);
        if self.request.is_err() {
            self.field = None;
            self.progress = FieldProgress::default();
        }
        // Agents keep to an old field until the new one lands. Those without a field must plan again now.
        if self.field.is_none() {
            self.ticks = ChangeTicks { changed: now, stagger: 0, ..self.ticks };
        }
    }

    /// Starts over on another space, or on none.
    pub fn set_space(&mut self, space: Option<Arc<Space>>, now: Tick) {
        self.space = space;
        self.field = None;
        self.progress =
            FieldProgress { made_room_for: self.progress.made_room_for.take(), ..default() };
        self.ticks = ChangeTicks { changed: now, walls_changed: now, stagger: 0 };
    }
}

/// All destinations. A slot stays the same while its destination lives, so an agent needs no hash lookup.
#[derive(Resource, Default)]
pub struct Destinations {
    slots: Vec<Option<Destination>>,
    free: Vec<Slot>,
    by_key: HashMap<Key, Slot>,
    /// The destinations that get a field, in rising order. A tick of rebuilds skips all others.
    pub(super) with_fields: Vec<Slot>,
    /// The destinations whose sites can move: goals and entities.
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

    pub fn with_key(&self, key: Key) -> Option<&Destination> {
        self.get(self.find(key)?)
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
            progress: FieldProgress::default(),
        });
        self.by_key.insert(key, slot);
        slot
    }

    /// Hands the field of a point that all its agents have left to the point they went on to. A crowd
    /// whose point is set anew every tick would otherwise never see a field finish.
    pub fn inherit(&mut self, from: Slot, to: Slot) {
        let Ok([Some(old), Some(new)]) =
            self.slots.get_disjoint_mut([from, to].map(|s| s.0 as usize))
        else {
            return;
        };
        let are_points = matches!((old.key.aim, new.key.aim), (Aim::Point(..), Aim::Point(..)));
        let is_vacated = old.is_mapped && old.agents == 0 && old.key.area == new.key.area;
        let wants_one = !new.is_mapped && new.agents >= AGENTS_FOR_A_FIELD && new.request.is_ok();
        if are_points && is_vacated && wants_one && same(old.space.as_ref(), new.space.as_ref()) {
            old.is_mapped = false;
            new.is_mapped = true;
            new.field = old.field.take();
            new.progress = std::mem::take(&mut old.progress);
        }
    }

    /// Drops each destination that has no agents and is not `kept`, and lists the others by what they need. The
    /// agents must have been counted first.
    pub fn tidy(&mut self, kept: impl Fn(Key) -> bool) {
        self.with_fields.clear();
        self.moving.clear();
        for (slot, entry) in (0..).map(Slot).zip(&mut self.slots) {
            if let Some(unused) = entry.take_if(|entry| entry.agents == 0 && !kept(entry.key)) {
                self.by_key.remove(&unused.key);
                self.free.push(slot);
            }
            let Some(destination) = entry else { continue };
            let aim = destination.key.aim;
            // A destination keeps its field when its crowd shrinks again.
            destination.is_mapped |=
                aim != Aim::Nowhere && destination.agents >= AGENTS_FOR_A_FIELD;
            if destination.is_mapped {
                self.with_fields.push(slot);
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

    /// The destinations of all areas that get a field.
    pub fn with_fields(&self) -> impl Iterator<Item = &Destination> {
        self.with_fields.iter().filter_map(|&slot| self.get(slot))
    }

    /// The destinations of one area that get a field.
    pub(super) fn with_fields_in(&mut self, area: AreaId) -> Vec<&mut Destination> {
        // The slots are listed in rising order, so one pass of an iterator can borrow all of them mutably. For the
        // slots 1 and 4 it skips one entry and then two.
        let mut rest = self.slots.iter_mut();
        let mut passed = 0;
        let with_fields = self.with_fields.iter().filter_map(|&Slot(index)| {
            let entry = rest.nth((index - passed) as usize);
            passed = index + 1;
            entry?.as_mut()
        });
        with_fields.filter(|destination| destination.key.area == area).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Adds the point `(x, 0)`, which this many agents seek.
    fn add_point(all: &mut Destinations, area: AreaId, x: f32, agents: usize) -> Slot {
        let aim = Aim::new(Some(&NavTarget::Point(vec2(x, 0.0))), Floor::GROUND);
        let slot = all.add(Key { area, aim }, Tick(1));
        let destination = all.get_mut(slot).unwrap();
        destination.agents = agents;
        destination.set_request(Ok(FieldRequest::new(Vec::new(), false)), Tick(1));
        slot
    }

    #[test]
    fn only_the_crowds_of_one_area_are_listed_for_its_fields() {
        let mut all = Destinations::default();
        let other = Some(Entity::PLACEHOLDER);
        for (area, agents) in [(None, 3), (None, 4), (None, 0), (other, 5), (None, 1), (None, 6)] {
            add_point(&mut all, area, agents as f32, agents);
        }
        all.tidy(|_| false);
        let crowds: Vec<usize> = all.with_fields_in(None).iter().map(|it| it.agents).collect();
        assert_eq!(crowds, [4, 6]);
        assert_eq!(all.free, [Slot(2)]);
    }

    #[test]
    fn a_field_is_handed_on_only_once_the_last_agent_has_left_its_point() {
        let mut all = Destinations::default();
        let old = add_point(&mut all, None, 0.0, 5);
        all.tidy(|_| false);
        let new = add_point(&mut all, None, 1.0, 4);
        for (agents_left, is_handed_on) in [(1, false), (0, true)] {
            all.get_mut(old).unwrap().agents = agents_left;
            all.inherit(old, new);
            assert_eq!(all.get(new).unwrap().is_mapped, is_handed_on);
            assert_eq!(all.get(old).unwrap().is_mapped, !is_handed_on);
        }
    }
}
