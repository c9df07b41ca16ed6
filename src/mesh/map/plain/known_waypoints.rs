//! The corners that walkers have headed for on one map, each with its own next waypoint.
//!
//! Invariant: each waypoint is stored after its `next`, and sees none of the waypoints that follow its `next`.

use glam::Vec2;
use rustc_hash::FxHashMap;

use crate::{
    Domain,
    mesh::{
        locate::space::Place,
        map::path::{straighten::Stops, taut::PathPoint},
    },
};

/// A corner or a site that walkers head for.
#[derive(Clone, Copy)]
pub(super) struct WalkPoint {
    pub(super) world: Vec2,
    pub(super) in_steps: PathPoint,
}

struct KnownWaypoint {
    point: WalkPoint,
    /// The index of the waypoint after this one. A site has none.
    next: Option<u32>,
}

#[derive(Default)]
pub(super) struct KnownWaypoints {
    waypoints: Vec<KnownWaypoint>,
    /// The indices of the corners among them, by the bits of their positions in the world.
    corners: FxHashMap<[u32; 2], u32>,
}

#[inline]
fn key(point: Vec2) -> [u32; 2] {
    point.to_array().map(f32::to_bits)
}

impl KnownWaypoints {
    /// The index of the corner that is exactly at a point.
    #[inline]
    pub(super) fn find_corner(&self, point: Vec2) -> Option<u32> {
        self.corners.get(&key(point)).copied()
    }

    /// The waypoint of a walker who stands exactly on a known corner.
    #[inline]
    pub(super) fn after(&self, point: Vec2) -> Option<Vec2> {
        Some(self.position(self.get(self.find_corner(point)?).next?))
    }

    #[inline]
    pub(super) fn position(&self, index: u32) -> Vec2 {
        self.get(index).point.world
    }

    /// The last waypoint in sight of a place, on the walk that starts with `first`.
    pub(super) fn last_in_sight(&self, domain: &Domain, place: &Place, first: u32) -> u32 {
        let walk = || std::iter::successors(Some(first), |&index| self.get(index).next);
        let mut stops = Stops::new(domain, place);
        walk().all(|index| stops.push_if_tied(self.get(index).point.in_steps));
        // Stop 0 is the place itself, so stop 1 is the walk's first waypoint.
        walk().nth(stops.last_in_sight(usize::MAX) - 1).unwrap_or(first)
    }

    pub(super) fn add_site(&mut self, point: WalkPoint) -> u32 {
        self.add(KnownWaypoint { point, next: None })
    }

    pub(super) fn add_corner(&mut self, point: WalkPoint, next: u32) -> u32 {
        let index = self.add(KnownWaypoint { point, next: Some(next) });
        self.corners.insert(key(point.world), index);
        index
    }

    fn add(&mut self, waypoint: KnownWaypoint) -> u32 {
        self.waypoints.push(waypoint);
        self.waypoints.len() as u32 - 1
    }

    #[inline]
    fn get(&self, index: u32) -> &KnownWaypoint {
        &self.waypoints[index as usize]
    }
}
