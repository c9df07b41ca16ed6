//! The waypoint after each corner that a crowd has turned, so that a map is asked about it once.
//!
//! The answers outlast their map. While a goal keeps moving, a corner keeps its waypoint for as long as
//! that lies on a shortest way, which is several times as cheap to check as to find.
//!
//! Invariant: what a tick learns is added after that tick. So an answer depends on the ticks before,
//! and never on the thread or the agent that asked first.

use bevy::prelude::*;
use rustc_hash::FxHashMap;

use crate::{
    Floor,
    geometry::locate::space::Place,
    plugin::{
        agents::state::Leg,
        build::{Destination, Destinations, GoalMap, Slot},
        sync::Tick,
    },
};

/// A waypoint is chosen anew once its site has moved by this share of its distance from the corner. Under
/// L1 the old one may still be on a shortest way, but it would no longer point toward the site.
const MOST_DRIFT: f32 = 1.0 / 8.0;

/// A floor, and the bits of a point.
type Corner = (Floor, [u32; 2]);

fn key(floor: Floor, point: Vec2) -> Corner {
    (floor, point.to_array().map(f32::to_bits))
}

/// Tells apart the maps of one destination that may give different waypoints.
#[derive(Clone, Copy, PartialEq)]
struct MapVersion {
    landed: Tick,
    is_expanded: bool,
    is_short_lived: bool,
}

#[derive(Clone, Copy)]
struct Onward {
    waypoint: Vec2,
    /// The last map that gave or confirmed the waypoint.
    version: MapVersion,
    /// The index of the site that it was chosen for, and where that was.
    site: (u32, Vec2),
}

#[derive(Default)]
struct Table {
    /// When the walls were built that all of this holds for.
    walls: Tick,
    onward: FxHashMap<Corner, Onward>,
    /// Where each corner lies among the triangles. Finding that is half the cost of a distance.
    places: FxHashMap<Corner, Place>,
}

#[derive(Resource, Default)]
pub struct KnownCorners(FxHashMap<Slot, Table>);

/// What one batch of agents has learned on this tick.
#[derive(Default)]
pub struct NewCorners {
    onward: FxHashMap<(Slot, Corner), Onward>,
    places: Vec<((Slot, Corner), Place)>,
}

impl KnownCorners {
    /// A slot that has gone to another destination counts as having new walls too.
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
        let map = destination.map(leg.floor)?;
        let version = MapVersion {
            landed: destination.ticks.changed,
            is_expanded: map.map().ok()?.is_expanded(),
            is_short_lived: map.is_short_lived(),
        };
        let corner = key(leg.floor, leg.end);
        let known = self.0.get(&leg.slot).and_then(|table| table.onward.get(&corner));
        let current = known.filter(|known| known.version == version);
        if let Some(current) = current.or_else(|| new.onward.get(&(leg.slot, corner))) {
            return Some(current.waypoint);
        }
        let still_serves = |known: &&Onward| {
            let (index, was_at) = known.site;
            let is_near = |at: Vec2| at.distance(was_at) <= MOST_DRIFT * leg.end.distance(was_at);
            map.sites.get(index as usize).is_some_and(|site| is_near(site.position))
                && self.keeps(leg, map, [leg.end, known.waypoint], new)
        };
        let onward = match known.into_iter().find(still_serves) {
            Some(&known) => Onward { version, ..known },
            None => {
                let waypoint = map.walking_waypoint(leg.end).ok()?;
                let site = map.nearest_site_index(leg.end).ok()?;
                Onward { waypoint, version, site: (site as u32, map.sites[site].position) }
            }
        };
        new.onward.insert((leg.slot, corner), onward);
        Some(onward.waypoint)
    }

    /// [`GoalMap::keeps`] for the step from a point to a corner, on the map of a leg.
    pub fn keeps(
        &self,
        leg: &Leg,
        map: &GoalMap,
        [from, to]: [Vec2; 2],
        new: &mut NewCorners,
    ) -> bool {
        let corner = key(leg.floor, to);
        map.keeps(from, to, || {
            let known = self.0.get(&leg.slot).and_then(|table| table.places.get(&corner));
            known.copied().or_else(|| {
                map.place(to).inspect(|&place| new.places.push(((leg.slot, corner), place)))
            })
        })
    }

    pub fn add(&mut self, learned: Vec<NewCorners>, destinations: &Destinations) {
        for new in learned {
            for ((slot, corner), onward) in new.onward {
                self.table(slot, destinations).onward.insert(corner, onward);
            }
            for ((slot, corner), place) in new.places {
                self.table(slot, destinations).places.insert(corner, place);
            }
        }
        // The places where a site was, and where agents cross a border among costs, would pile up.
        self.0.retain(|&slot, table| {
            let floors = destinations.get(slot).into_iter().flat_map(|it| &it.built);
            let vertices =
                floors.flat_map(|built| built.all()).map(|it| it.domain.stats().vertices);
            table.onward.len().max(table.places.len()) <= 2 * vertices.sum::<usize>()
        });
    }

    fn table(&mut self, slot: Slot, destinations: &Destinations) -> &mut Table {
        self.0.entry(slot).or_insert_with(|| {
            let ticks = destinations.get(slot).map(|it| it.ticks).unwrap_or_default();
            Table { walls: ticks.walls_changed, ..default() }
        })
    }
}
