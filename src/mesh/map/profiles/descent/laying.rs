//! Lays [beams](crate::mesh::map::profiles::beams) across a run. A label that passes through a beam is then
//! linked straight to the far door, so that pulling its path taut skips the run's triangles.

use smallvec::SmallVec;

use super::{
    rays::{Ray, RayFinder, RunEnd},
    state::Descent,
};
use crate::{
    base::{lattice::snap, predicates::orient},
    mesh::{
        domain::hierarchy::{Portal, Stretch},
        ids::{EdgeId, TriangleId},
        map::{
            profiles::{
                beams::{Beam, BeamId, Cover, LaneLine},
                profile::Window,
            },
            search::{
                labels::{Arrival, LabelId},
                network::{NodeId, Port},
                seeds::rank,
                wavefront::tie_margin,
            },
        },
    },
};

/// A beam is laid if its rays times its diagonals come to this much. A smaller one saves less than
/// it costs.
const WORTH_A_BEAM: usize = 12;

/// Rays nearer than this share of a door are one.
const APART: f64 = 1e-9;

/// A beam, in one direction.
#[derive(Clone, Copy)]
struct Passage {
    /// Its doors, as sides of the triangles outside it.
    near: EdgeId,
    far: EdgeId,
    sides: Cover,
    entry: Port,
}

impl<const P: usize> Descent<'_, P> {
    /// Widens a run's cover as far as that is worth it, and returns its latest beam.
    pub(super) fn lay_beams(
        &mut self,
        ends: &mut [RunEnd<P>; 2],
        middle: TriangleId,
        mut latest: Option<BeamId>,
    ) -> Option<BeamId> {
        for (sides, cover) in self.plan_beams(ends, latest) {
            latest = Some(self.lay_beam(ends, middle, sides, cover, latest));
        }
        latest
    }

    /// The beams that a run is worth, each as its own sides and the cover that it makes.
    fn plan_beams(
        &self,
        ends: &[RunEnd<P>; 2],
        beam: Option<BeamId>,
    ) -> SmallVec<[(Cover, Cover); 2]> {
        let carrier = &self.carrier;
        let mut plans = SmallVec::new();
        let stretch = self.hierarchy.shortcut(ends[1].edge).stretch.reversed();
        let least = WORTH_A_BEAM.div_ceil(self.hierarchy.len(stretch));
        // The two outermost rays are the beam's sides. Their labels stay in the triangles too, so
        // they save nothing.
        if ends.iter().any(|end| end.profile.windows().len() < least + 2) {
            return plans;
        }
        let run = RayFinder { carrier, ends, core: carrier.cores.core(carrier.mesh, stretch) };
        let rays = run.rays(&self.normals);
        let doors = [0, 1].map(|end| carrier.mesh.exact_segment(ends[end].edge));
        // The first beam of a run lies between the outermost rays that can be proven.
        let Some(beam) = beam else {
            let inner = rays.len().saturating_sub(least + 1);
            if let Some(low) = run.first_proven(rays[..inner].iter())
                && let Some(high) = run.first_proven(
                    rays[rays.len() - inner..]
                        .iter()
                        .rev()
                        .take_while(|ray| ray.order() > low.order()),
                )
            {
                let cover = Cover([low.line, high.line.flipped()]);
                plans.push((cover, cover));
            }
            return plans;
        };
        // The run has a cover already. A new beam may lie on each side of it, out to the farthest proven ray.
        let [mut low, high] = self.beams.cover(beam).in_order(doors[0]);
        let order = |line: LaneLine| line.along(doors[0]) - line.along(doors[1]);
        let count_before = |order| rays.partition_point(|ray: &Ray| ray.order() < order);
        let before = &rays[..count_before(order(low) - APART)];
        let after = &rays[count_before(order(high) + APART)..];
        if let Some(ray) = run.first_proven(before.iter().rev().skip(least - 1).rev()) {
            plans.push((Cover([ray.line, low.flipped()]), Cover([ray.line, high])));
            low = ray.line;
        }
        if let Some(ray) = run.first_proven(after.iter().skip(least - 1).rev()) {
            let line = ray.line.flipped();
            plans.push((Cover([high.flipped(), line]), Cover([low, line])));
        }
        plans
    }

    /// Moves the labels between two lines from a run's doors into a new beam.
    fn lay_beam(
        &mut self,
        ends: &mut [RunEnd<P>; 2],
        middle: TriangleId,
        sides: Cover,
        cover: Cover,
        beside: Option<BeamId>,
    ) -> BeamId {
        let mesh = self.carrier.mesh;
        let [first, second] = [0, 1].map(|end| mesh.segment(ends[end].edge));
        let [low, high] = sides.in_order(first);
        let corners = [
            high.point_on(first),
            low.point_on(first),
            low.point_on(second),
            high.point_on(second),
        ];
        let beam = self.beams.add(Beam { corners, cover, beside });
        let node = self.beams.node(beam);
        let mut members = Vec::new();
        let mut passing = [Vec::new(), Vec::new()];
        let edges = [ends[0].edge, ends[1].edge];
        let passage = |near: usize| Passage {
            near: edges[near],
            far: edges[1 - near],
            sides,
            entry: node.port(near),
        };
        for (index, end) in ends.iter_mut().enumerate() {
            let span = sides.span(mesh.exact_segment(end.edge));
            for &Window { label, .. } in end.profile.within(span) {
                // A label that comes out of the beam here entered it at the other door. Any other goes in here,
                // and becomes a member: as it is, or as a child that is held to the beam's width.
                if end.receives(&self.carrier, label) {
                    passing[index].push(label);
                } else if self.serves_as_it_is(label, passage(index)) {
                    members.push(label);
                } else {
                    let stretch = Stretch::diagonal(end.edge);
                    let port = node.port(index);
                    let narrow = |parent| end.door.narrow(&parent, span);
                    members
                        .push(self.carrier.child(Arrival { parent: label, stretch, port }, narrow));
                }
            }
            self.uncover(&mut end.profile, end.edge, Some(beam));
        }
        self.members.push(members);
        for (far, passing) in passing.into_iter().enumerate() {
            let stand_in = self.stand_in(passage(1 - far), cover);
            for label in self.confined(&ends[far], passing) {
                self.land(label, middle, passage(1 - far), stand_in);
            }
        }
        beam
    }

    /// Whether a label of the triangle before a beam needs no child in it. Its routes must keep
    /// between the beam's sides by themselves, and its funnel must be able to take the far door.
    fn serves_as_it_is(&self, label: LabelId, Passage { near, far, sides, .. }: Passage) -> bool {
        let mesh = self.carrier.mesh;
        let port = self.carrier.arrival(label).port;
        let takes_far_door = |side| {
            let [right, left] = mesh.portal_points(near.triangle().edge(side));
            mesh.portal_points(far).into_iter().all(|end| orient(left, right, end) >= 0)
        };
        port.node() == NodeId::of(near.triangle())
            && sides.flanks(self.carrier.labels.label(label))
            && port.side().is_none_or(takes_far_door)
    }

    /// Keeps those of `labels` that tie with the best label nowhere on the uncovered part of a door. Their
    /// paths stay within the cover, and so touch no wall of the run.
    fn confined(&mut self, end: &RunEnd<P>, mut labels: Vec<LabelId>) -> Vec<LabelId> {
        let stored = &self.carrier.labels;
        let rank = |label| rank(stored.label(label).site as usize);
        self.covered_doors += 1;
        end.profile.labels().for_each(|label| self.beside_cover[rank(label)] = self.covered_doors);
        labels.retain(|&id| {
            let label = stored.label(id);
            let margin = tie_margin(&self.carrier.cores.basis, label.cost);
            let ties = |window: &Window| {
                let mut places = end.door.kinks(label, window.span).chain(window.span);
                places
                    .any(|along| end.door.lead(label, stored.label(window.label), along) >= -margin)
            };
            // Sites of different ranks start different handicaps behind, so only labels of the same
            // rank can tie with this one.
            let mut kin =
                end.profile.windows().iter().filter(|window| rank(window.label) == rank(id));
            self.beside_cover[rank(id)] != self.covered_doors || !kin.any(ties)
        });
        labels
    }

    /// A funnel can take only points beyond its door. If an end of the far door is not beyond the
    /// near one, this is the portal with the cover's corner in its place.
    fn stand_in(&self, Passage { near, far, .. }: Passage, cover: Cover) -> Option<Portal> {
        let mesh = self.carrier.mesh;
        let [left, right] = mesh.portal_points(near);
        let door = mesh.segment(far);
        let ends = door.map(|end| end.as_ivec2());
        let lines = cover.in_order(door);
        let portal = [0, 1].map(|side| match ends[side] {
            end if orient(left, right, end) >= 0 => end,
            _ => snap(lines[side].point_on(door)),
        });
        (portal != ends).then_some(portal)
    }

    /// Makes a confined label come straight to the far door, from the beam's entry or from its site.
    fn land(
        &mut self,
        label: LabelId,
        middle: TriangleId,
        passage: Passage,
        stand_in: Option<Portal>,
    ) {
        let mesh = self.carrier.mesh;
        let arrival = self.carrier.arrival(label);
        let parent = arrival.parent;
        let stretch = Stretch::diagonal(mesh.twin(passage.far));
        let home = self.carrier.arrival(parent).port.node().index();
        // The triangles within a run were removed no later than its middle, so their rank tells them apart.
        let starts_within = home < mesh.free_slots()
            && self.hierarchy.rank(TriangleId(home as u32)) <= self.hierarchy.rank(middle);
        let (parent, stretch) = match (self.carrier.child_at(parent, passage.entry), stand_in) {
            (Some(child), None) => (child, stretch),
            (Some(child), Some(portal)) => {
                self.beams.land(label, portal);
                (child, arrival.stretch)
            }
            _ if self.serves_as_it_is(parent, passage) => (parent, stretch),
            _ if starts_within => (self.carrier.first(label), stretch),
            _ => return,
        };
        self.carrier.labels.reroute(label, parent, stretch);
    }
}
