//! Distances and waypoints of many points, where the points of one triangle share its labels or its roots.

use glam::{DVec2, Vec2};

use super::{
    front::PlainFront,
    roots::{Fork, Roots},
    triangle_labels::BatchLength,
    triangle_roots::TriangleRoots,
};
use crate::{
    NavError,
    mesh::{
        domain::hierarchy::Stretch,
        ids::EdgeId,
        locate::space::Place,
        map::{
            batch::{BatchPoint, answer_by_triangle},
            input::MapInput,
            search::labels::LabelId,
        },
    },
};

/// Fewer points than this are answered sooner one by one than by gathering their triangle's labels or roots.
const POINTS_TO_SHARE: usize = 3;

/// Where many routes run side by side, points that need more roots or funnels than these get single queries.
const ROOTS_A_TRIANGLE: usize = 32;
const MOST_FORKS: usize = 16;

/// The funnel of one route into the triangle whose points are being answered.
struct RouteFork {
    label: LabelId,
    gate: Option<EdgeId>,
    fork: Fork,
}

impl PlainFront {
    pub(crate) fn distances(
        &self,
        input: &MapInput,
        points: &[Vec2],
        out: &mut Vec<Result<f32, NavError>>,
    ) {
        let space = input.domain.space();
        let mut exact = Vec::<DVec2>::new();
        let mut lengths = Vec::new();
        let at_place = |place: &Place| Ok(input.distance(self.choose(input, place)?));
        let single = |point| at_place(&input.place(point)?);
        answer_by_triangle(input, points, out, single, |triangle, points, out| {
            exact.clear();
            exact.extend(points.iter().map(|it| space.place_in(triangle, it.point).exact));
            lengths.clear();
            if points.len() >= POINTS_TO_SHARE {
                self.wavefront.measure_all(&input.domain, triangle, &exact, &mut lengths);
            }
            for (at, &BatchPoint { point, index }) in points.iter().enumerate() {
                let sure = lengths.get(at).and_then(|length| sure_distance(input, length));
                out[index as usize] =
                    sure.map_or_else(|| at_place(&space.place_in(triangle, point)), Ok);
            }
        });
    }

    pub(crate) fn next_waypoints(
        &self,
        input: &MapInput,
        points: &[Vec2],
        out: &mut Vec<Result<Vec2, NavError>>,
    ) {
        let space = input.domain.space();
        // A map that is not expanded has no tree of roots, so the batch grows one as far as its points need.
        let lacks_roots = self.roots.is_none();
        let mut own_roots = None;
        let mut forks = Vec::new();
        let single = |point| self.next_waypoint(input, point);
        answer_by_triangle(input, points, out, single, |triangle, points, out| {
            forks.clear();
            let listed = (points.len() >= POINTS_TO_SHARE)
                .then(|| TriangleRoots::gather(input, self, triangle))
                .flatten();
            for &BatchPoint { point, index } in points {
                let place = space.place_in(triangle, point);
                out[index as usize] = if lacks_roots {
                    let roots = own_roots
                        .get_or_insert_with(|| Roots::of_sites(&input.seeds, self.label_count));
                    self.waypoint_sharing_funnels(input, &place, roots, &mut forks)
                } else {
                    let sure = listed.as_ref().and_then(|listed| listed.waypoint(&place));
                    sure.map_or_else(|| self.waypoint_at(input, &place), Ok)
                };
            }
        });
    }

    /// A waypoint on a map that is not expanded. A single query pulls its own route taut. Here all routes
    /// share `roots`, and the points of one triangle share `forks`.
    fn waypoint_sharing_funnels(
        &self,
        input: &MapInput,
        place: &Place,
        roots: &mut Roots,
        forks: &mut Vec<RouteFork>,
    ) -> Result<Vec2, NavError> {
        let domain = &input.domain;
        let choice = self.choose(input, place)?;
        let is_full =
            roots.len() > ROOTS_A_TRIANGLE * domain.stats().triangles || forks.len() == MOST_FORKS;
        let fork = match forks.iter().find(|it| it.label == choice.label && it.gate == choice.gate)
        {
            // A route in a bundle has no labels, and so no funnel.
            _ if choice.member.is_some() => return self.waypoint_at(input, place),
            Some(known) => known.fork,
            None if is_full => return self.waypoint_at(input, place),
            None => {
                // The label's funnel ends at its own triangle. From there it goes back down the point's climb.
                let from_gate = choice
                    .stretches_to_gate(domain, place)
                    .into_iter()
                    .rev()
                    .map(Stretch::reversed);
                let at_label = self.wavefront.fork_of(domain, choice.label, roots);
                let fork = roots.fork_beyond(domain, at_label, from_gate);
                forks.push(RouteFork { label: choice.label, gate: choice.gate, fork });
                fork
            }
        };
        self.waypoint_in_funnel(input, roots, fork, place)
    }
}

/// The distance that a single query gives. `None` if the doubt leaves open which `f32` that is.
#[inline(always)]
fn sure_distance(
    input: &MapInput,
    &BatchLength { length, doubt, site }: &BatchLength,
) -> Option<f32> {
    let low = input.in_units(length - doubt, site) as f32;
    (doubt == 0.0 || low == input.in_units(length + doubt, site) as f32).then_some(low)
}
