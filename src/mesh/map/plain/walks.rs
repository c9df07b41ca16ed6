//! Waypoints for walkers who ask again at each corner, so that their whole walk has no detour.
//!
//! A map breaks ties anew at every point, so the route from a corner need not be the rest of the
//! route that led there. Each corner's waypoint is therefore chosen among the corners that a walker
//! will really pass, and kept. It depends on the map and the corner alone, not on who asked first.

use std::sync::PoisonError;

use glam::Vec2;

use super::{
    front::PlainFront,
    known_waypoints::{KnownWaypoints, WalkPoint},
};
use crate::{
    NavError,
    mesh::{locate::space::Place, map::input::MapInput},
};

/// Where a route goes first.
enum FirstStop {
    Corner(WalkPoint),
    Site(WalkPoint),
}

impl PlainFront {
    /// The first corner on a walker's route, with no test for a detour. `None` if the route has no corner.
    pub(crate) fn first_corner(
        &self,
        input: &MapInput,
        point: Vec2,
    ) -> Result<Option<Vec2>, NavError> {
        Ok(match self.first_stop(input, &input.place_walker(point)?)? {
            FirstStop::Corner(corner) => Some(corner.world),
            FirstStop::Site(_) => None,
        })
    }

    /// The last corner in sight on the whole walk from a point, or else the site.
    pub(crate) fn walking_waypoint(&self, input: &MapInput, point: Vec2) -> Result<Vec2, NavError> {
        let known = self.known_waypoints.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(next) = known.after(point) {
            return Ok(next);
        }
        // The ordinary query deals with a point on the rim of a tile, or else reports why the point is not free.
        let Ok(place) = input.place_walker(point) else { return self.next_waypoint(input, point) };
        let first = match self.first_stop(input, &place)? {
            FirstStop::Corner(corner) => corner,
            FirstStop::Site(site) => return Ok(site.world),
        };
        if let Some(index) = known.find_corner(first.world) {
            return Ok(known.position(known.last_in_sight(&input.domain, &place, index)));
        }
        // Only a walker who heads for a new corner needs the write lock, which makes all others wait.
        drop(known);
        let mut known = self.known_waypoints.write().unwrap_or_else(PoisonError::into_inner);
        Ok(match self.learn(input, &mut known, first) {
            Ok(index) => known.position(known.last_in_sight(&input.domain, &place, index)),
            // The fault lies at a later corner, and this walker can still get that far.
            Err(_) => first.world,
        })
    }

    /// The index of a corner in `known`. A new corner is added, with all new ones between it and the site.
    fn learn(
        &self,
        input: &MapInput,
        known: &mut KnownWaypoints,
        first: WalkPoint,
    ) -> Result<u32, NavError> {
        let mut corner = first;
        let mut new = Vec::new();
        // Go from corner to corner as a walker would, up to a known corner or the site.
        let mut index = loop {
            if let Some(index) = known.find_corner(corner.world) {
                break index;
            }
            // Far from the origin `f32` may merge corners, and lead a walk in a circle.
            if new.len() > input.domain.stats().vertices {
                return Err(NavError::Unreachable);
            }
            let place = input.place_walker(corner.world)?;
            new.push((corner, place));
            match self.first_stop(input, &place)? {
                FirstStop::Corner(next) => corner = next,
                FirstStop::Site(site) => break known.add_site(site),
            }
        };
        // Then go back, so that each new corner can look ahead along a walk that is already final.
        for (corner, place) in new.into_iter().rev() {
            let next = known.last_in_sight(&input.domain, &place, index);
            index = known.add_corner(corner, next);
        }
        Ok(index)
    }

    fn first_stop(&self, input: &MapInput, place: &Place) -> Result<FirstStop, NavError> {
        let mut first = None;
        let site = self.trace(input, place, |corner| {
            first = Some(corner);
            false
        })?;
        Ok(match first {
            Some(in_steps) => {
                let world = input.domain.space().lattice.to_world(in_steps.exact);
                FirstStop::Corner(WalkPoint { world, in_steps })
            }
            None => {
                let in_steps = (&input.seeds[site].place).into();
                FirstStop::Site(WalkPoint { world: input.sites[site].position(), in_steps })
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;
    use crate::{Bounds, Clearance, Domain, Metric, ShortestPathMap};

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
