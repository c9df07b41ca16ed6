//! Brings the hierarchy up to date with an edit, with the same result as contracting the whole mesh again.
//!
//! The repair replays the rounds for the *affected* triangles alone, which at first are the new ones and their
//! neighbours. Every other triangle goes, or is removed, in the same round as before, and its shortcuts in any
//! round can be worked out from what is stored. A triangle becomes affected when it or a neighbour goes in another
//! round than it did before. Affected triangles are removed about as fast as others become affected, so each round
//! has only a few to look at.

use rustc_hash::FxHashMap;

use super::{
    FIRST_JUNCTION, Hierarchy, HierarchyNode, Shortcut, Stretch, StretchKind,
    contract::{ROUNDS, RemovalKey},
    runs::SpareSlices,
    stretch::Storage,
};
use crate::mesh::{
    ids::{EdgeId, TriangleId},
    triangulation::{mesh::Mesh, splice::Spliced},
};

/// The rank of an affected triangle that has not gone yet. Its node holds its shortcuts as of the current round.
const AFFECTED: u32 = u32::MAX;

/// In place of the round that removed a triangle, for one that had three neighbours to the end.
const NEVER_WENT: u32 = u32::MAX;

/// The indices of runs, and the slices of portals, that earlier edits have freed for reuse.
#[derive(Default)]
pub(crate) struct Spares {
    runs: Vec<usize>,
    slices: SpareSlices,
}

/// A triangle as it is at the start of one round.
#[derive(Clone, Copy)]
struct RoundState {
    /// Zero if the triangle cannot go.
    score: u64,
    node: HierarchyNode,
}

/// The state of one repair.
struct Repair<'a> {
    hierarchy: &'a mut Hierarchy,
    mesh: &'a Mesh,
    spares: &'a mut Spares,
    round: u32,
    /// The affected triangles, each with the round that removed it before the edit. For a junction that is past all
    /// rounds.
    affected: Vec<(TriangleId, u32)>,
    /// The states that have been worked out in this round.
    states: FxHashMap<TriangleId, RoundState>,
    /// In the order that they were made, so each after its parts.
    new_runs: Vec<usize>,
    /// The runs that the edit has done away with.
    dead_runs: Vec<usize>,
    /// The parts of the dead runs. Those that live on may have shared a dead run's slice.
    loose_parts: Vec<usize>,
}

impl Hierarchy {
    /// Follows a change of the mesh. Returns the runs that need a core, each after its parts.
    pub(crate) fn repair(
        &mut self,
        mesh: &Mesh,
        change: &Spliced,
        spares: &mut Spares,
    ) -> Vec<usize> {
        let vacant = |id: TriangleId| {
            let shut = Shortcut { to: EdgeId::NONE, stretch: Stretch::diagonal(id.edge(0)) };
            HierarchyNode { shortcuts: [shut; 3], rank: 0 }
        };
        mesh.free_ids().skip(self.nodes.len()).for_each(|id| _ = self.nodes.push(vacant(id)));
        let mut repair = Repair {
            hierarchy: self,
            mesh,
            spares,
            round: ROUNDS.start,
            affected: Vec::new(),
            states: FxHashMap::default(),
            new_runs: Vec::new(),
            dead_runs: Vec::new(),
            loose_parts: Vec::new(),
        };
        for &(id, _) in &change.removed {
            repair.retire(id);
            *repair.hierarchy.nodes.at(id.index()) = vacant(id);
        }
        change.changed(mesh).into_iter().for_each(|id| repair.affect(id));
        let mut going = Vec::new();
        let mut differing = Vec::new();
        while repair.round < ROUNDS.end && repair.decide(&mut going, &mut differing) {
            repair.play(&mut going, &mut differing);
            repair.start_round(repair.round + 1);
        }
        repair.start_round(ROUNDS.end);
        repair.finish()
    }

    /// Where a shortcut leads once the triangle at its end has gone as it did before the edit.
    #[inline]
    fn past(&self, shortcut: Shortcut) -> Shortcut {
        let node = &self.nodes[shortcut.to.triangle().index()];
        let [first, second, made] = node.exits_first();
        // The run that replaced the triangle leads from its first exit to its second.
        if shortcut.to.side() == node.sides_of_exits_first()[0] {
            Shortcut { to: second.to, stretch: made.stretch }
        } else {
            Shortcut { to: first.to, stretch: made.stretch.reversed() }
        }
    }

    /// Where a shortcut leads at the start of a round, once all triangles of earlier rounds have gone.
    #[inline]
    fn advanced(&self, mut shortcut: Shortcut, round: u32) -> Shortcut {
        while shortcut.to != EdgeId::NONE && self.rank(shortcut.to.triangle()) < round {
            shortcut = self.past(shortcut);
        }
        shortcut
    }
}

impl Repair<'_> {
    /// A triangle's shortcuts at the start of this round.
    #[inline]
    fn node(&self, id: TriangleId) -> HierarchyNode {
        let stored = self.hierarchy.nodes[id.index()];
        if stored.rank == AFFECTED || stored.rank == self.round {
            return stored;
        }
        // The stored shortcuts are those of a later round. Start again from the mesh, and skip the triangles that
        // have gone.
        let mut node = HierarchyNode::new(self.mesh, id, stored.rank);
        for shortcut in &mut node.shortcuts {
            *shortcut = self.hierarchy.advanced(*shortcut, self.round);
        }
        node
    }

    /// A triangle's score and shortcuts in this round.
    fn state(&mut self, id: TriangleId) -> RoundState {
        if let Some(&known) = self.states.get(&id) {
            return known;
        }
        let node = self.node(id);
        let score = if node.urgency(self.mesh, id) > 0 {
            RemovalKey::new(self.mesh, id, &node).score(self.round)
        } else {
            0
        };
        let state = RoundState { score, node };
        self.states.insert(id, state);
        state
    }

    /// Whether a triangle beats all its neighbours in this round.
    fn goes(&mut self, RoundState { score, node }: RoundState) -> bool {
        score > 0 && neighbours(&node).all(|other| self.state(other).score < score)
    }

    /// Lists the affected triangles that go in this round, and the others that would now decide
    /// otherwise than they did, with whether they go. Returns false if no round will change anything.
    fn decide(
        &mut self,
        going: &mut Vec<TriangleId>,
        differing: &mut Vec<(TriangleId, bool)>,
    ) -> bool {
        self.states.clear();
        let mut goes_on = false;
        for index in 0..self.affected.len() {
            let (id, went) = self.affected[index];
            // A triangle that cannot go, and never could, has no say in when its neighbours do.
            if went == NEVER_WENT && self.hierarchy.nodes[id.index()].urgency(self.mesh, id) == 0 {
                continue;
            }
            let own @ RoundState { score, node } = self.state(id);
            goes_on |= score > 0 || (self.round..ROUNDS.end).contains(&went);
            going.extend(self.goes(own).then_some(id));
            for other in neighbours(&node) {
                let went = self.hierarchy.rank(other);
                if went != AFFECTED {
                    let state = self.state(other);
                    goes_on |= state.score > 0 || went < FIRST_JUNCTION;
                    let goes = self.goes(state);
                    differing.extend((goes != (went == self.round)).then_some((other, goes)));
                }
            }
        }
        goes_on
    }

    /// Carries out the round that [`Self::decide`] has worked out.
    fn play(&mut self, going: &mut Vec<TriangleId>, differing: &mut Vec<(TriangleId, bool)>) {
        for (id, goes) in differing.drain(..) {
            going.extend((goes && self.hierarchy.rank(id) != AFFECTED).then_some(id));
            self.affect(id);
        }
        // The neighbours of a triangle get other shortcuts than before if it goes now, or if it went in this round
        // before the edit. Either way they become affected.
        let went_now = self.affected.iter().filter(|&&(_, went)| went == self.round);
        let unsettling: smallvec::SmallVec<[_; 16]> = went_now.map(|&(id, _)| id).collect();
        for &id in going.iter().chain(&unsettling) {
            neighbours(&self.node(id)).for_each(|other| self.affect(other));
        }
        for id in going.drain(..) {
            let run = self.spares.runs.last().copied().unwrap_or(self.hierarchy.runs.len());
            if let [_, Some(_)] = self.hierarchy.remove(id, self.round, run) {
                self.spares.runs.pop();
                self.new_runs.push(run);
            }
        }
        self.affected.retain(|&(id, _)| self.hierarchy.rank(id) == AFFECTED);
    }

    /// Leads the shortcuts of the affected triangles past the others that went before a round.
    fn start_round(&mut self, round: u32) {
        let hierarchy = &mut *self.hierarchy;
        self.round = round;
        for side in self.affected.iter().flat_map(|(id, _)| id.edges()) {
            let before = hierarchy.shortcut(side);
            let after = hierarchy.advanced(before, round);
            if after.to != before.to {
                *hierarchy.shortcut_mut(side) = after;
            }
        }
    }

    /// Makes a triangle affected, unless it is already.
    fn affect(&mut self, id: TriangleId) {
        let went = self.hierarchy.rank(id);
        if went != AFFECTED {
            // In the first round the mesh may differ from what is stored.
            let node = if self.round == ROUNDS.start {
                HierarchyNode::new(self.mesh, id, 0)
            } else {
                self.node(id)
            };
            let went = if self.hierarchy.exits(id).count() == 3 { NEVER_WENT } else { went };
            self.retire(id);
            *self.hierarchy.nodes.at(id.index()) = HierarchyNode { rank: AFFECTED, ..node };
            self.affected.push((id, went));
        }
    }

    /// Undoes what a triangle was before the edit: a junction, or the middle of a run.
    fn retire(&mut self, id: TriangleId) {
        let hierarchy = &mut *self.hierarchy;
        let run_of = |shortcut: Shortcut| match shortcut.stretch.kind() {
            StretchKind::Run(run) => Some(run),
            StretchKind::Diagonal(_) => None,
        };
        if let Some(index) = hierarchy.junction_index(id) {
            hierarchy.doors -= hierarchy.exits(id).count();
            let runs = hierarchy.exits(id).filter_map(|(_, shortcut)| run_of(shortcut));
            let is_copy = |&run: &usize| hierarchy.runs[run].is_copy();
            self.dead_runs.extend(runs.filter(is_copy));
            // The last junction moves into the gap, and its rank must tell its new index.
            hierarchy.junctions.swap_remove(index as usize);
            if let Some(&moved) = hierarchy.junctions.get(index as usize) {
                hierarchy.nodes.at(moved.index()).rank = FIRST_JUNCTION + index;
            }
        } else if let [first, second, made] = hierarchy.nodes[id.index()].exits_first()
            && second.to != EdgeId::NONE
        {
            self.dead_runs.extend(run_of(made));
            self.loose_parts.extend([first, second].into_iter().filter_map(run_of));
        }
    }

    /// Makes junctions of the triangles that are left, and stores the new runs.
    fn finish(mut self) -> Vec<usize> {
        let hierarchy = self.hierarchy;
        let Spares { runs: spare_runs, slices } = self.spares;
        self.dead_runs.sort_unstable();
        self.dead_runs.dedup();
        self.dead_runs.iter().for_each(|&run| slices.take_from(hierarchy.runs[run]));
        // A surviving part loses its place in a dead run's slice, and is stored anew below.
        self.loose_parts.retain(|run| self.dead_runs.binary_search(run).is_err());
        for &run in &self.loose_parts {
            if hierarchy.runs[run].storage == Storage::Shared {
                hierarchy.runs.at(run).storage = Storage::None;
            }
        }
        // Longer runs were made later. Storing them first lets their parts share their slices.
        for &run in self.new_runs.iter().rev().chain(&self.loose_parts) {
            hierarchy.store(self.mesh, run, slices);
        }
        for (id, _) in self.affected {
            hierarchy.nodes.at(id.index()).rank =
                FIRST_JUNCTION + hierarchy.junctions.push(id) as u32;
            for door in id.edges() {
                let Shortcut { to, stretch } = hierarchy.shortcut(door);
                if to == EdgeId::NONE {
                    continue;
                }
                hierarchy.doors += 1;
                hierarchy.connect([door, to], stretch);
                // Searches expect a stored core behind every door, so even a corridor of one diagonal becomes a
                // run.
                if !stretch.is_run() {
                    let run = spare_runs.pop().unwrap_or(hierarchy.runs.len());
                    hierarchy.copy_corridor(self.mesh, door, run, slices);
                    self.new_runs.push(run);
                }
            }
        }
        spare_runs.extend(self.dead_runs);
        self.new_runs
    }
}

fn neighbours(node: &HierarchyNode) -> impl Iterator<Item = TriangleId> + use<> {
    let exits = node.shortcuts.into_iter().filter(|shortcut| shortcut.to != EdgeId::NONE);
    exits.map(|shortcut| shortcut.to.triangle())
}
