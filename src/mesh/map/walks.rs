//! Waypoints for walkers who ask again at each corner, so that their whole walk has no detour.
//!
//! A map breaks ties anew at every point, so the route from a corner need not be the rest of the
//! route that led there. Each corner's waypoint is therefore chosen among the corners that a walker
//! will really pass, and kept. It depends on the map and the corner alone, not on who asked first.

use std::sync::{PoisonError, RwLock};

use glam::Vec2;
use rustc_hash::FxHashMap;

use super::{
    ShortestPathMap,
    path::{straighten::Stops, taut::Corner},
};
use crate::{NavError, mesh::locate::space::Place};

/// A corner or a site that walkers head for.
#[derive(Clone, Copy)]
struct Waypoint {
    point: Vec2,
    corner: Corner,
    /// The index of the waypoint after it. A site has none.
    next: Option<u32>,
}

/// The waypoints that have been asked for so far. Invariant: each is stored after its `next`, and
/// sees none of the waypoints that follow that one.
#[derive(Default)]
struct Known {
    waypoints: Vec<Waypoint>,
    /// The corners among them, by the bits of their points.
    corners: FxHashMap<[u32; 2], u32>,
}

#[derive(Default)]
pub(super) struct Walks(RwLock<Known>);

fn key(point: Vec2) -> [u32; 2] {
    point.to_array().map(f32::to_bits)
}

impl Known {
    fn get(&self, index: u32) -> &Waypoint {
        &self.waypoints[index as usize]
    }

    fn add(&mut self, waypoint: Waypoint) -> u32 {
        self.waypoints.push(waypoint);
        self.waypoints.len() as u32 - 1
    }

    /// The last waypoint in sight of a place, on the walk that starts with `first`.
    fn last_in_sight(&self, map: &ShortestPathMap, place: &Place, first: u32) -> u32 {
        let walk = || std::iter::successors(Some(first), |&index| self.get(index).next);
        let mut stops = Stops::new(map.domain(), place);
        walk().all(|index| stops.push_if_tied(self.get(index).corner));
        walk().nth(stops.last_in_sight(usize::MAX) - 1).unwrap_or(first)
    }

    /// The index of a corner. If it is new, so may be all the corners between it and the site.
    fn learn(&mut self, map: &ShortestPathMap, first: Waypoint) -> Result<u32, NavError> {
        let mut waypoint = first;
        let mut new = Vec::new();
        let mut index = loop {
            if let Some(&index) = self.corners.get(&key(waypoint.point)) {
                break index;
            }
            // Far from the origin `f32` may merge corners, and lead a walk in a circle.
            if new.len() > map.domain().stats().vertices {
                return Err(NavError::Unreachable);
            }
            let place = map.place_walker(waypoint.point)?;
            new.push((waypoint, place));
            let is_site;
            (waypoint, is_site) = first_waypoint(map, &place)?;
            if is_site {
                break self.add(waypoint);
            }
        };
        for (waypoint, place) in new.into_iter().rev() {
            let next = Some(self.last_in_sight(map, &place, index));
            index = self.add(Waypoint { next, ..waypoint });
            self.corners.insert(key(waypoint.point), index);
        }
        Ok(index)
    }
}

/// The first corner on a place's route, or else its site, and whether it is the site.
fn first_waypoint(map: &ShortestPathMap, place: &Place) -> Result<(Waypoint, bool), NavError> {
    let mut first = None;
    let site = map.trace(place, |corner| {
        first = Some(corner);
        false
    })?;
    let (point, corner) = match first {
        Some(corner) => (map.domain().space().lattice.to_world(corner.exact), corner),
        None => (map.0.sites[site].position(), (&map.0.seeds[site].place).into()),
    };
    Ok((Waypoint { point, corner, next: None }, first.is_none()))
}

impl ShortestPathMap {
    /// A place's distance, and the index of its nearest site, for the price of one query.
    pub(crate) fn distance_and_site(&self, place: &Place) -> Result<(f64, usize), NavError> {
        let choice = self.choose(place)?;
        Ok((self.in_units(choice.length, choice.site), choice.site as usize))
    }

    /// The first corner on a walker's route, with no test for a detour. `None` if that is the site.
    pub(crate) fn first_corner(&self, point: Vec2) -> Result<Option<Vec2>, NavError> {
        if self.domain().has_costs() {
            let next = self.next_waypoint(point)?;
            let site = self.sites()[self.choose(&self.place_walker(point)?)?.site as usize];
            return Ok((next != site.position()).then_some(next));
        }
        let (first, is_site) = first_waypoint(self, &self.place_walker(point)?)?;
        Ok((!is_site).then_some(first.point))
    }

    /// [`next_waypoint`](Self::next_waypoint) without its limit on looking ahead. A walk that asks
    /// again at each answer has no detour.
    ///
    /// On a corner that any walker has headed for, it is one look-up. The first walker along a route
    /// pays a waypoint query and a look ahead for each of its corners.
    pub(crate) fn walking_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        // Walkers cross a border each at a place of their own, so they have no waypoints to share.
        if self.domain().has_costs() {
            return self.next_waypoint(point);
        }
        let known = self.0.walks.0.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(next) = known.corners.get(&key(point)).and_then(|&at| known.get(at).next) {
            return Ok(known.get(next).point);
        }
        let Ok(place) = self.place_walker(point) else { return self.next_waypoint(point) };
        let (first, is_site) = first_waypoint(self, &place)?;
        if is_site {
            return Ok(first.point);
        }
        if let Some(&index) = known.corners.get(&key(first.point)) {
            return Ok(known.get(known.last_in_sight(self, &place, index)).point);
        }
        drop(known);
        let mut known = self.0.walks.0.write().unwrap_or_else(PoisonError::into_inner);
        Ok(match known.learn(self, first) {
            Ok(index) => known.get(known.last_in_sight(self, &place, index)).point,
            // The fault lies at a later corner, and this walker can still get that far.
            Err(_) => first.point,
        })
    }
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;
    use crate::{Bounds, Clearance, Domain, Metric};

    fn walk(map: &ShortestPathMap, start: Vec2) -> Vec<Vec2> {
        let goal = map.sites()[0].position();
        let next = |&point: &Vec2| (point != goal).then(|| map.walking_waypoint(point).unwrap());
        std::iter::successors(Some(start), next).take(1000).collect()
    }

    #[test]
    fn a_walk_is_shortest_has_no_detour_and_ignores_who_walked_before() {
        for seed in 0..120 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut point = || vec2(rng.u8(..60).into(), rng.u8(..60).into());
            let posts = [(); 150].map(|()| point()).map(|at| Bounds::new(at, at + 1.0));
            let metric = [Metric::L1, Metric::HEX, Metric::OCTILE][seed as usize % 3].clone();
            let domain = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(60.0)))
                .metric(metric.clone())
                .clearance(Clearance::Square(0.25 * (seed % 2) as f32))
                .obstacles(posts)
                .build()
                .unwrap();
            let goal = point() + 0.5;
            let new_map = || domain.map(goal).map(|map| if seed < 60 { map.expand() } else { map });
            let Ok(map) = new_map() else { continue };
            for start in [(); 20].map(|()| point() + 0.5) {
                let Ok(length) = map.distance(start) else { continue };
                let points = walk(&map, start);
                let walked: f32 = points.windows(2).map(|at| metric.length(at[1] - at[0])).sum();
                assert!((walked - length).abs() < 1e-3, "seed {seed}: {points:?}");
                for (i, j) in (0..points.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
                    let sees = domain.line_of_sight(points[i], points[j]).unwrap();
                    assert_eq!(sees, j == i + 1, "seed {seed}: {i} and {j} of {points:?}");
                }
                assert_eq!(walk(&new_map().unwrap(), start), points);
            }
        }
    }
}
