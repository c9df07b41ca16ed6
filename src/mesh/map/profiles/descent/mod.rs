//! Expands a map with many sites, which gives every triangle its labels. It starts at the junctions, and halves
//! each *run* of triangles between them again and again, a profile at a time.
//!
//! A run's two doors know the true distance along them. That, and what rose from the sites within,
//! settles the triangle in the run's middle, whose doors then serve both halves. Labels that pass
//! side by side through a whole run go into a beam and no further down. So a route is stored
//! O(log n) times, however many triangles it crosses.

mod flood;
mod laying;
mod rays;
mod state;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    beams::{BeamId, Beams},
    carrier::ProfileCarrier,
    profile::{Profile, Tie},
};
use crate::{
    Domain, NavError,
    mesh::{
        domain::{cores::Cores, hierarchy::Stretch},
        ids::{EdgeId, TriangleId},
        map::search::{
            labels::{Arrival, Head, LabelId, Labels},
            network::{NodeId, Port},
            wavefront::State,
        },
    },
};
use rays::RunEnd;
use state::Descent;
pub(crate) use state::Source;

/// The labels of every triangle and beam, with their states.
pub(crate) fn descend<const P: usize>(
    domain: &Domain,
    cores: &Cores<P>,
    source: Source<P>,
) -> Result<(Labels<P>, Vec<State>, Beams), NavError> {
    let mesh = &domain.space().mesh;
    let hierarchy = domain.hierarchy();
    let mut labels = Labels {
        records: source.labels.records.clone(),
        heads: vec![Head::EMPTY; mesh.free_slots()],
        trees: Vec::new(),
    };
    let triangles = source.opened.triangles(hierarchy);
    // In an expanded map a node has its triangle's number, so the copied labels need new ports.
    for Arrival { port, .. } in labels.records.iter_mut().map(|record| &mut record.arrival) {
        *port = port.at(NodeId::of(triangles[port.node().index()]));
    }
    let mut descent = Descent {
        beside_cover: vec![0; source.seeds.len()],
        covered_doors: 0,
        source,
        hierarchy,
        carrier: ProfileCarrier::new(domain, cores, &mut labels),
        normals: domain.metric().lane_normals(),
        middles: hierarchy.middles(),
        beams: Beams::new(mesh.free_slots()),
        members: Vec::new(),
    };
    descent.open_corridors()?;
    let Descent { mut carrier, beams, members, .. } = descent;
    carrier.labels.heads.resize(mesh.free_slots() + members.len(), Head::EMPTY);
    for ((node, _), members) in beams.all().zip(members) {
        carrier.share(node, members);
    }
    let states = carrier.into_states();
    Ok((labels, states, beams))
}

impl<const P: usize> Descent<'_, P> {
    /// Settles every junction, and then the corridors and dead ends that leave it.
    fn open_corridors(&mut self) -> Result<(), NavError> {
        // A corridor needs the profiles at both its ends, so the first end waits here for the second.
        let mut waiting = FxHashMap::default();
        // Which end of a corridor comes first settles ties, so ids must not decide it.
        let mut junctions = self.hierarchy.junctions().to_vec();
        junctions.sort_by_cached_key(|&junction| self.carrier.mesh.key(junction));
        for junction in junctions {
            for end in self.settle(junction, Default::default(), None).into_iter().flatten() {
                let edge = end.edge;
                let far = self.hierarchy.shortcut(end.edge).to;
                if far == EdgeId::NONE {
                    self.open_dead_end(end)?;
                } else if let Some(other) = waiting.remove(&far) {
                    self.open_run([other, end], None)?;
                } else {
                    waiting.insert(edge, end);
                }
            }
        }
        Ok(())
    }

    /// Settles all triangles behind a door that leads to no other junction.
    fn open_dead_end(&mut self, end: RunEnd<P>) -> Result<(), NavError> {
        let Some(middle) = self.middles[end.edge.bits() as usize] else { return Ok(()) };
        if self.flood(middle, &end, None) {
            return Ok(());
        }
        self.open(middle, &mut [Some(end), None], None)
    }

    /// Settles all triangles between two doors. If the hierarchy removed the triangle of either end, the end
    /// that it removed first must be the second.
    fn open_run(&mut self, mut ends: [RunEnd<P>; 2], beam: Option<BeamId>) -> Result<(), NavError> {
        let Some(middle) = self.middles[ends[1].edge.bits() as usize] else { return Ok(()) };
        let [a, b] = &ends;
        if beam.is_none() && (self.flood(middle, a, Some(b)) || self.flood(middle, b, Some(a))) {
            return Ok(());
        }
        let beam = self.lay_beams(&mut ends, middle, beam);
        self.open(middle, &mut ends.map(Some), beam)
    }

    /// Settles the triangle in the middle of a run or at the top of a dead end, and all below it.
    fn open(
        &mut self,
        middle: TriangleId,
        outer: &mut [Option<RunEnd<P>>; 2],
        beam: Option<BeamId>,
    ) -> Result<(), NavError> {
        let shortcuts = middle.edges().map(|edge| self.hierarchy.shortcut(edge));
        let mut outer = shortcuts.map(|shortcut| {
            outer.iter_mut().find_map(|end| end.take_if(|end| end.edge == shortcut.to))
        });
        // Bring the profile at each outer door to the side of the middle triangle that faces it.
        let mut inflow = <[Profile; 3]>::default();
        for (side, end) in outer.iter().enumerate() {
            let Some(end) = end else { continue };
            let edge = middle.edge(side);
            let stretch = shortcuts[side].stretch.reversed();
            let door = self.carrier.door(edge);
            inflow[side] = self.carrier.send(end.sent(&self.carrier), [&end.door, &door], stretch);
            self.uncover(&mut inflow[side], edge, beam);
            self.carrier.receive(&mut inflow[side], stretch, Port::of(edge));
            for (onward, far) in outer.iter().enumerate().filter(|&(onward, _)| onward != side) {
                far.iter()
                    .for_each(|far| self.reparent(far, Port::of(edge), shortcuts[onward].stretch));
            }
        }
        let inner = self.settle(middle, inflow, beam);
        self.carrier.check_limit()?;
        // Each side of the middle triangle now bounds half of the run, or else a dead end.
        for (outer, inner) in outer.iter_mut().zip(inner) {
            match (outer.take(), inner) {
                (Some(outer), Some(inner)) => self.open_run([outer, inner], beam)?,
                (None, Some(inner)) => self.open_dead_end(inner)?,
                (_, None) => {}
            }
        }
        Ok(())
    }

    /// A label that passed the middle triangle on its way to `far` becomes a child of the label that its route
    /// has there. In the end each label is one diagonal from its parent, so its funnel is quick to carry.
    fn reparent(&mut self, far: &RunEnd<P>, stop: Port, stretch: Stretch) {
        for label in far.profile.labels() {
            if far.receives(&self.carrier, label)
                && let Some(parent) =
                    self.carrier.child_at(self.carrier.arrival(label).parent, stop)
            {
                self.carrier.labels.reroute(label, parent, stretch);
            }
        }
    }

    /// Lists a triangle's labels, given those from above, and returns its sides that are not walls.
    fn settle(
        &mut self,
        triangle: TriangleId,
        mut profiles: [Profile; 3],
        beam: Option<BeamId>,
    ) -> [Option<RunEnd<P>>; 3] {
        self.beams.cross(triangle, beam);
        // A beam crosses only the sides that have shortcuts, never one that leads to a dead end.
        let beams = triangle
            .edges()
            .map(|edge| beam.filter(|_| self.hierarchy.shortcut(edge).to != EdgeId::NONE));
        let sites = self.add_own(triangle, &mut profiles, beams);
        let inflow = self.carrier.inflow(triangle, &profiles, &sites);
        let leaving = triangle.edges().map(|edge| {
            self.carrier.mesh.open_twin(edge).map(|_| self.carrier.outflow(&inflow, edge.side()))
        });
        let doors = inflow.doors;
        let mut ends = [None, None, None];
        for (side, (leaving, entering)) in leaving.into_iter().zip(profiles).enumerate() {
            let Some(mut leaving) = leaving else { continue };
            let edge = triangle.edge(side);
            let door = doors[side];
            self.uncover(&mut leaving, edge, beams[side]);
            // The leaving label wins ties. If the entering one did at both ends of a run, neither end
            // would send a label into the run, and its triangles would get none.
            let profile = self.carrier.builder(&door).merge(leaving, entering, Tie::First);
            ends[side] = Some(RunEnd { edge, door, profile });
        }
        let winners = ends.iter().flatten().flat_map(|end| end.profile.labels());
        self.carrier.list(NodeId::of(triangle), winners.chain(sites));
        ends
    }

    /// Adds the labels that the unexpanded map has in a triangle. Returns its sites, less those that
    /// it gives to beams.
    fn add_own(
        &mut self,
        triangle: TriangleId,
        profiles: &mut [Profile; 3],
        beams: [Option<BeamId>; 3],
    ) -> Vec<LabelId> {
        let Some(node) = self.source.opened.node(self.hierarchy, triangle) else {
            return Vec::new();
        };
        let mut entering = <[SmallVec<[LabelId; 8]>; 3]>::default();
        let mut sites = Vec::new();
        for label in self.source.labels.at(node) {
            let place = || &self.source.seeds[self.carrier.labels.label(label).site as usize].place;
            match self.carrier.arrival(label).port.side() {
                // A label that rose is already in the risen profile, which is merged in below.
                Some(_) if self.source.risen.includes(label) => {}
                Some(side) => entering[side].push(label),
                None => match self.beams.node_at(place()) {
                    Some(beam) => {
                        self.members[beam.index() - self.carrier.mesh.free_slots()].push(label)
                    }
                    None => sites.push(label),
                },
            }
        }
        let tie = self.carrier.tie(triangle);
        for (side, edge) in triangle.edges().into_iter().enumerate() {
            let door = self.carrier.door(edge);
            let builder = self.carrier.builder(&door);
            let risen = self.source.risen.profile(node, side);
            let mut own = builder.merge(risen, builder.of(&entering[side], tie), tie);
            self.uncover(&mut own, edge, beams[side]);
            profiles[side] = builder.merge(std::mem::take(&mut profiles[side]), own, tie);
        }
        sites
    }
}
