//! Finds the rays that a beam can lie between.
//!
//! Routes stay side by side through a run only in lanes that its core leaves open. A label whose
//! value is within such a lane has a *ray*: the straight line along that orientation, from door to
//! door. If the label is strictly the shortest where the ray ends, no shortest path crosses the ray.

use glam::DVec2;

use crate::{
    base::lattice::NUDGE,
    mesh::{
        domain::{
            core::Core,
            lanes::{self, distance},
        },
        ids::EdgeId,
        map::{
            profiles::{
                beams::LaneLine,
                carrier::ProfileCarrier,
                profile::{Profile, Window},
            },
            search::{door::Door, labels::LabelId, network::Port, wavefront::tie_margin},
        },
    },
};

/// A ray keeps this far from every vertex along each axis, so that it clears the nudged ones too.
const CLEARANCE: f64 = 4.0 * NUDGE as f64;

/// Proving a ray takes a pass over both doors, and fails only where routes tie. A side of a beam
/// gives up after this many.
const ATTEMPTS: usize = 8;

/// A door at the end of a run, as a side of the triangle outside the run, with the shortest labels along it.
pub(super) struct RunEnd<const P: usize> {
    pub(super) edge: EdgeId,
    pub(super) door: Door<P>,
    /// It has a gap where the run is covered.
    pub(super) profile: Profile,
}

impl<const P: usize> RunEnd<P> {
    /// Whether a label of its profile comes out of the run.
    #[inline]
    pub(super) fn receives(&self, carrier: &ProfileCarrier<P>, label: LabelId) -> bool {
        carrier.arrival(label).port == Port::of(self.edge)
    }

    /// The windows whose labels go into the run.
    pub(super) fn sent(
        &self,
        carrier: &ProfileCarrier<P>,
    ) -> impl DoubleEndedIterator<Item = &Window> {
        self.profile.windows().iter().filter(|window| !self.receives(carrier, window.label))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ray {
    /// Its covered side is toward the end of the first door.
    pub(super) line: LaneLine,
    /// Where it crosses each door.
    along: [f64; 2],
    /// The door that it leads to, and its label there.
    far: usize,
    label: LabelId,
}

impl Ray {
    /// Rises along the first door, also among rays from one point of a door.
    pub(super) fn order(&self) -> f64 {
        self.along[0] - self.along[1]
    }
}

/// Finds and proves the rays of one run.
pub(super) struct RayFinder<'a, const P: usize> {
    pub(super) carrier: &'a ProfileCarrier<'a, P>,
    pub(super) ends: &'a [RunEnd<P>; 2],
    /// From the first end to the second.
    pub(super) core: Core<P>,
}

impl<const P: usize> RayFinder<'_, P> {
    /// The rays that end in their labels' windows, in order. They are not yet proven.
    pub(super) fn rays(&self, normals: &[DVec2]) -> Vec<Ray> {
        let doors = [0, 1].map(|end| self.carrier.mesh.exact_segment(self.ends[end].edge));
        let mut rays = Vec::new();
        for (lane, (&normal, [low, high])) in normals.iter().zip(self.core.openings()).enumerate() {
            let clearance = CLEARANCE * normal.abs().element_sum();
            let open = low + clearance..high - clearance;
            for (far, end) in self.ends.iter().enumerate().filter(|_| !open.is_empty()) {
                for &Window { span: [from, to], label } in end.profile.windows() {
                    let stored = self.carrier.labels.label(label);
                    let line = LaneLine::of(stored, lane, normal);
                    // The line must pass the whole run, and end in the window of a label that came through the
                    // run.
                    if open.contains(&lanes::lane(&stored.at, lane))
                        && (from..to).contains(&line.along(doors[far]))
                        && end.receives(self.carrier, label)
                    {
                        let along = doors.map(|door| line.along(door));
                        let line =
                            if line.height(doors[0][0]) > 0.0 { line } else { line.flipped() };
                        rays.push(Ray { line, along, far, label });
                    }
                }
            }
        }
        // Within a lane and a door they are in order already, which a stable sort makes use of.
        rays.sort_by(|a, b| a.order().total_cmp(&b.order()));
        rays
    }

    /// The first of some rays that is proven.
    pub(super) fn first_proven<'r>(&self, rays: impl Iterator<Item = &'r Ray>) -> Option<&'r Ray> {
        rays.filter(|ray| self.is_shortest(ray)).take(ATTEMPTS).find(|ray| self.is_unrivalled(ray))
    }

    /// Whether the label's parent owns the ray's start, and the ray is as long as the label's route.
    fn is_shortest(&self, &Ray { along, far, label, .. }: &Ray) -> bool {
        let labels = &self.carrier.labels;
        let near = 1 - far;
        let parent = self.carrier.arrival(label).parent;
        self.ends[near].profile.label_at(along[near]) == Some(parent) && {
            let [start, end] = [near, far].map(|end| self.ends[end].door.point(along[end]));
            let length = labels.label(label).length_to(&end);
            let straight = labels.label(parent).length_to(&start) + distance(&start, &end);
            (straight - length).abs() <= tie_margin(&self.carrier.cores.basis, length)
        }
    }

    /// Whether every other route is clearly longer at the ray's end. Testing the end is enough, because a route
    /// that ties with the label anywhere on the ray also ties there.
    fn is_unrivalled(&self, &Ray { along, far, label, .. }: &Ray) -> bool {
        let labels = &self.carrier.labels;
        let end = self.ends[far].door.point(along[far]);
        let length = labels.label(label).length_to(&end);
        let parent = self.carrier.arrival(label).parent;
        let limit = length + tie_margin(&self.carrier.cores.basis, length);
        // The rivals are the far door's other labels, and those that the near door sends through the run.
        let there = self.ends[far].profile.labels().filter(|&rival| rival != label);
        let sent = self.ends[1 - far].sent(self.carrier).filter(|window| window.label != parent);
        there
            .map(|rival| *labels.label(rival))
            .chain(sent.map(|window| self.core.apply(far == 0, *labels.label(window.label))))
            .all(|rival| rival.length_to(&end) > limit)
    }
}
