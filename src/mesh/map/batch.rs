//! Answers many points triangle by triangle.
//!
//! A lone query spends most of its time on branches that the processor guesses wrong, and on memory that
//! is not in its cache. So all points are located together, and then sorted by their triangles. Those in
//! one triangle share its labels or its roots. The answers are those of single queries, to the last bit.

use glam::{DVec2, Vec2};

use super::{
    ShortestPathMap,
    path::roots::{Fork, Roots},
    search::labels::LabelId,
    shared_labels::Reach,
    shared_roots::SharedRoots,
};
use crate::{
    NavError,
    mesh::{
        domain::hierarchy::Stretch,
        ids::{EdgeId, TriangleId},
        locate::space::Place,
    },
};

/// Sorting pays from this many points on, if there is also one for every few triangles.
const LEAST_POINTS: usize = 512;
const TRIANGLES_A_POINT: usize = 4;

/// Points are sorted this many at a time, which bounds the memory that it takes.
const MOST_POINTS: usize = 1 << 17;

/// Fewer points than this are answered sooner one by one than by gathering their triangle's labels.
const POINTS_TO_SHARE: usize = 3;

/// Where many routes run side by side, points that need more roots or funnels than these get single queries.
const ROOTS_A_TRIANGLE: usize = 32;
const MOST_FORKS: usize = 16;

/// A point, and its index among all.
type Numbered = (Vec2, u32);

impl ShortestPathMap {
    pub(super) fn all_distances(&self, points: &[Vec2], out: &mut Vec<Result<f32, NavError>>) {
        let domain = self.domain();
        let mut exact = Vec::<DVec2>::new();
        let mut reaches = Vec::new();
        let space = domain.space();
        let single = |point| self.distance(point);
        self.answer_all(points, out, single, |triangle, points, out| {
            exact.clear();
            exact.extend(points.iter().map(|&(point, _)| space.place_in(triangle, point).exact));
            reaches.clear();
            if points.len() >= POINTS_TO_SHARE {
                self.0.front.reach_all(domain, triangle, &exact, &mut reaches);
            }
            for (at, &(point, index)) in points.iter().enumerate() {
                let shared = reaches.get(at).and_then(|reach| self.rounded(reach));
                out[index as usize] =
                    shared.map_or_else(|| self.distance_at(&space.place_in(triangle, point)), Ok);
            }
        });
    }

    pub(super) fn all_waypoints(&self, points: &[Vec2], out: &mut Vec<Result<Vec2, NavError>>) {
        let domain = self.domain();
        let mut roots = None;
        let mut forks = Vec::new();
        let lacks_roots = self.0.roots.is_none() && !domain.has_costs();
        let single = |point| self.next_waypoint(point);
        self.answer_all(points, out, single, |triangle, points, out| {
            forks.clear();
            let shared = (points.len() >= POINTS_TO_SHARE)
                .then(|| SharedRoots::gather(self, triangle))
                .flatten();
            for &(point, index) in points {
                let place = domain.space().place_in(triangle, point);
                out[index as usize] = if lacks_roots {
                    let new = || Roots::of_sites(&*self.0.front, &self.0.seeds);
                    self.waypoint_sharing_funnels(&place, roots.get_or_insert_with(new), &mut forks)
                } else {
                    let plain = shared.as_ref().and_then(|shared| shared.waypoint(&place));
                    plain.map_or_else(|| self.waypoint_at(&place), Ok)
                };
            }
        });
    }

    /// A waypoint on a map that is not expanded. A single query pulls its own route taut. Here all routes
    /// share `roots`, and those of one triangle share `forks`, each known by its label and its gate.
    fn waypoint_sharing_funnels(
        &self,
        place: &Place,
        roots: &mut Roots,
        forks: &mut Vec<((LabelId, Option<EdgeId>), Fork)>,
    ) -> Result<Vec2, NavError> {
        let domain = self.domain();
        let choice = self.choose(place)?;
        let is_full =
            roots.len() > ROOTS_A_TRIANGLE * domain.stats().triangles || forks.len() == MOST_FORKS;
        let route = (choice.label, choice.gate);
        let fork = match forks.iter().find(|known| known.0 == route) {
            _ if choice.member.is_some() => return self.waypoint_at(place),
            Some(&(_, fork)) => fork,
            None if is_full => return self.waypoint_at(place),
            None => {
                let from_gate =
                    self.to_gate(place, choice).into_iter().rev().map(Stretch::reversed);
                let fork = roots.fork_beyond(domain, &*self.0.front, choice.label, from_gate);
                forks.push((route, fork));
                fork
            }
        };
        self.waypoint_in_funnel(roots, fork, place)
    }

    /// The distance that a single query gives, unless that may round the other way.
    #[inline(always)]
    fn rounded(&self, &Reach { length, doubt, site }: &Reach) -> Option<f32> {
        let low = self.in_units(length - doubt, site) as f32;
        (doubt == 0.0 || low == self.in_units(length + doubt, site) as f32).then_some(low)
    }

    /// Replaces the contents of `out` with each point's answer. `group` answers the points of a free
    /// triangle, and `single` any other.
    #[inline]
    fn answer_all<T: Copy>(
        &self,
        points: &[Vec2],
        out: &mut Vec<Result<T, NavError>>,
        single: impl Fn(Vec2) -> Result<T, NavError>,
        mut group: impl FnMut(TriangleId, &[Numbered], &mut [Result<T, NavError>]),
    ) {
        out.clear();
        let slots = self.domain().space().mesh.free_slots();
        if points.len().min(MOST_POINTS) < LEAST_POINTS.max(slots / TRIANGLES_A_POINT) {
            return out.extend(points.iter().map(|&point| single(point)));
        }
        out.resize(points.len(), Err(NavError::Unreachable));
        for (points, out) in points.chunks(MOST_POINTS).zip(out.chunks_mut(MOST_POINTS)) {
            let (sorted, ends) = self.by_triangle(points);
            let mut start = 0;
            for (triangle, &end) in (0..).map(TriangleId).zip(&ends[..slots]) {
                if end as usize > start {
                    group(triangle, &sorted[start..end as usize], out);
                    start = end as usize;
                }
            }
            sorted[start..].iter().for_each(|&(point, index)| out[index as usize] = single(point));
        }
    }

    /// The points in the order of their free triangles, with all others last, and where each triangle's end.
    fn by_triangle(&self, points: &[Vec2]) -> (Vec<Numbered>, Vec<u32>) {
        let space = self.domain().space();
        let triangles = space.triangles_at(points, self.lookup());
        let last = space.mesh.free_slots();
        let mut ends = vec![0u32; last + 1];
        triangles.iter().for_each(|triangle| ends[triangle.index().min(last)] += 1);
        ends.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
        let mut sorted = vec![(Vec2::ZERO, 0); points.len()];
        for ((&point, index), triangle) in points.iter().zip(0..).zip(&triangles) {
            let end = &mut ends[triangle.index().min(last)];
            sorted[*end as usize] = (point, index);
            *end += 1;
        }
        (sorted, ends)
    }
}
