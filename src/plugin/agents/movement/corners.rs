//! Caches the waypoint that follows each corner of the walls, since a crowd turns the same few corners and would
//! otherwise ask its field the same question many times.
//!
//! The answers outlast their field. While a goal keeps moving, a corner keeps its waypoint for as long as
//! that lies on a shortest way, which is several times as cheap to check as to find.
//!
//! That check needs the corner's distance, and in a large field such a query mostly waits for memory. So a
//! corner also keeps a later point of its way, which many corners share:
//!
//! ```text
//!   a --- b --- c --- d ----- site      If the way from `a` by `d` is as short as the straight line,
//!        e ----'                        no way is shorter. `a`, `b`, `c` and `e` all ask about `d`.
//! ```
//!
//! Invariant: what a tick learns depends only on the corner, the field and the ticks before, and is added
//! after the tick. So no answer depends on the thread or the agent that asked first.

use bevy::prelude::*;
use rustc_hash::FxHashMap;

use crate::{
    Floor,
    nav::{FieldFloor, Located},
    plugin::{
        agents::state::Leg,
        build::{Destination, Destinations, Slot},
        sync::Tick,
    },
};

/// A waypoint is chosen anew once its site has moved by this share of its distance from the corner. Under
/// L1 the old one may still be on a shortest way, but it would no longer point toward the site.
const MOST_DRIFT: f32 = 1.0 / 8.0;

/// Shared points stay this share of the area's size away from the site, so that it can move a while before
/// it has passed them.
const SHARED_POINT_GAP: f32 = 1.0 / 16.0;

/// A floor, and the bits of a point.
type CornerKey = (Floor, [u32; 2]);

fn key(floor: Floor, point: Vec2) -> CornerKey {
    (floor, point.to_array().map(f32::to_bits))
}

/// Tells apart the fields of one destination that may give different waypoints.
#[derive(Clone, Copy, PartialEq)]
struct FieldVersion {
    landed: Tick,
    is_expanded: bool,
    is_short_lived: bool,
}

#[derive(Clone, Copy)]
struct OnwardWaypoint {
    waypoint: Vec2,
    /// The field that gave it.
    version: FieldVersion,
    /// The site that the waypoint was chosen for, and where that site was.
    site_index: u32,
    site_position: Vec2,
}

/// The point that the field is asked about in place of a corner: a later corner of its way, or at first the corner
/// itself.
#[derive(Clone, Copy)]
struct Via {
    point: Vec2,
    place: Located,
    /// The length of a free way from the corner to the point.
    length: f64,
}

impl Via {
    fn new(field: &FieldFloor, corner: Vec2, point: Vec2) -> Option<Self> {
        Some(Self { point, place: field.locate(point)?, length: field.space.length(corner, point) })
    }
}

/// What is known about the corners on the ways to one destination.
#[derive(Default)]
struct CornerCache {
    /// When the walls were built that all of this holds for.
    walls: Tick,
    onward: FxHashMap<CornerKey, OnwardWaypoint>,
    vias: FxHashMap<CornerKey, Via>,
}

#[derive(Resource, Default)]
pub struct KnownCorners(FxHashMap<Slot, CornerCache>);

/// What one batch of agents has learned on this tick.
#[derive(Default)]
pub struct NewCorners {
    onward: FxHashMap<(Slot, CornerKey), OnwardWaypoint>,
    vias: Vec<((Slot, CornerKey), Via)>,
}

impl KnownCorners {
    /// Drops the tables of destinations whose walls have changed. A slot that has gone to another destination counts
    /// as having new walls too.
    pub fn forget_old_walls(&mut self, destinations: &Destinations) {
        self.0.retain(|&slot, table| {
            destinations.get(slot).is_some_and(|it| it.ticks.walls_changed == table.walls)
        });
    }

    /// The waypoint after the end of a leg.
    pub fn after(
        &self,
        leg: &Leg,
        destination: &Destination,
        new: &mut NewCorners,
    ) -> Option<Vec2> {
        let field = destination.field_on(leg.floor)?;
        let version = FieldVersion {
            landed: destination.ticks.changed,
            is_expanded: field.is_expanded().ok()?,
            is_short_lived: field.is_short_lived(),
        };
        let corner = key(leg.floor, leg.end);
        let known = self.onward(leg, leg.end);
        // The cheapest answer is one from this very field, found on an earlier tick or by this batch.
        let current = known.filter(|known| known.version == version);
        if let Some(current) = current.or_else(|| new.onward.get(&(leg.slot, corner))) {
            return Some(current.waypoint);
        }
        // An answer from an older field holds if its site has moved only a little, and it is still on a shortest way.
        if let Some(&OnwardWaypoint { waypoint, site_index, site_position: was_at, .. }) = known
            && let Some(site) = field.sites.get(site_index as usize)
            && site.position.distance(was_at) <= MOST_DRIFT * leg.end.distance(was_at)
            && self.keeps(leg, field, leg.end, waypoint, new)
        {
            return Some(waypoint);
        }
        let waypoint = field.walking_waypoint(leg.end).ok()?;
        let index = field.nearest_site_index(leg.end).ok()?;
        let onward = OnwardWaypoint {
            waypoint,
            version,
            site_index: index as u32,
            site_position: field.sites[index].position,
        };
        new.onward.insert((leg.slot, corner), onward);
        Some(waypoint)
    }

    /// [`FieldFloor::keeps`] for the step from a point to a corner, on the field of a leg.
    pub fn keeps(
        &self,
        leg: &Leg,
        field: &FieldFloor,
        from: Vec2,
        corner: Vec2,
        new: &mut NewCorners,
    ) -> bool {
        field.keeps(from, corner, || self.distance(leg, field, corner, new))
    }

    /// A corner's distance, and where its site is.
    fn distance(
        &self,
        leg: &Leg,
        field: &FieldFloor,
        corner: Vec2,
        new: &mut NewCorners,
    ) -> Option<(f64, Vec2)> {
        let mut learn = |via| new.vias.push(((leg.slot, key(leg.floor, corner)), via));
        if let Some(via) = self.via(leg, corner)
            && let Some((beyond, site)) = field.distance_and_site(&via.place)
        {
            let distance = via.length + beyond;
            // The way by the shared point only bounds the distance from above. It is the true distance if it is as
            // short as the straight line, or if the point is the corner itself.
            if field.is_straight(corner, distance) {
                self.later_via(leg, field, corner, via, site).into_iter().for_each(learn);
                return Some((distance, site));
            } else if via.point == corner {
                return Some((distance, site));
            }
        }
        // The shared point is missing or no longer proves anything, so the corner starts again from itself.
        let own = Via::new(field, corner, corner)?;
        learn(own);
        field.distance_and_site(&own.place)
    }

    /// A point farther along the way than `via`. That is the via of `via`'s own point, which doubles the reach, or
    /// else the waypoint after that point.
    fn later_via(
        &self,
        leg: &Leg,
        field: &FieldFloor,
        corner: Vec2,
        via: &Via,
        site: Vec2,
    ) -> Option<Via> {
        let gap = SHARED_POINT_GAP * field.space.bounds().size().max_element();
        let is_of_use = |point: Vec2| point != via.point && point.distance(site) >= gap;
        // A point that no agent heads for any more keeps an old way, which the site may have left.
        let is_straight = |later: &&Via| {
            let beyond = field.distance_and_site(&later.place);
            beyond.is_some_and(|(rest, _)| {
                field.is_straight(corner, via.length + later.length + rest)
            })
        };
        let leap = self.via(leg, via.point).filter(|it| is_of_use(it.point)).filter(is_straight);
        let later = leap.copied().or_else(|| {
            let waypoint = self.onward(leg, via.point)?.waypoint;
            is_of_use(waypoint).then(|| Via::new(field, via.point, waypoint))?
        })?;
        Some(Via { length: via.length + later.length, ..later })
    }

    #[inline]
    fn onward(&self, leg: &Leg, corner: Vec2) -> Option<&OnwardWaypoint> {
        self.0.get(&leg.slot)?.onward.get(&key(leg.floor, corner))
    }

    #[inline]
    fn via(&self, leg: &Leg, corner: Vec2) -> Option<&Via> {
        self.0.get(&leg.slot)?.vias.get(&key(leg.floor, corner))
    }

    /// Takes in what the batches have learned on this tick.
    pub fn add(&mut self, learned: Vec<NewCorners>, destinations: &Destinations) {
        for new in learned {
            for ((slot, corner), onward) in new.onward {
                self.table(slot, destinations).onward.insert(corner, onward);
            }
            for ((slot, corner), via) in new.vias {
                self.table(slot, destinations).vias.insert(corner, via);
            }
        }
        // Not every waypoint is a corner of the walls: old places of a site and crossings of cost borders would pile
        // up. So a table that has outgrown the corners is dropped.
        self.0.retain(|&slot, table| {
            let space = destinations.get(slot).and_then(|it| it.space.as_ref());
            table.onward.len().max(table.vias.len()) <= 2 * space.map_or(0, |it| it.corner_count())
        });
    }

    fn table(&mut self, slot: Slot, destinations: &Destinations) -> &mut CornerCache {
        self.0.entry(slot).or_insert_with(|| {
            let ticks = destinations.get(slot).map(|it| it.ticks).unwrap_or_default();
            CornerCache { walls: ticks.walls_changed, ..default() }
        })
    }
}
