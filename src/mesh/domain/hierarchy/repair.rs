//! Brings the hierarchy up to date with an edit, as the contraction of the whole mesh would leave it.
//!
//! It plays the rounds again for the *affected* triangles alone: at first the new ones and their
//! neighbours. All others go when they went before, and their shortcuts at any round can be read off
//! what is stored. A triangle becomes affected when it, or a neighbour, goes otherwise than it did.
//! The rounds shrink that set about as fast as it spreads, so each has a few to look at.

use rustc_hash::FxHashMap;

use super::{
    FIRST_JUNCTION, Hierarchy, Node, Shortcut, Stretch, StretchKind,
    contract::{ROUNDS, Ticket},
    runs::{SpareSlices, Storage},
};
use crate::mesh::{
    ids::{EdgeId, TriangleId},
    triangulation::{mesh::Mesh, splice::Spliced},
};

/// The rank of an affected triangle that is still there. Its node has its shortcuts of this round.
const AFFECTED: u32 = u32::MAX;

/// In place of the round that removed a triangle, for one that had three neighbours to the end.
const NEVER_WENT: u32 = u32::MAX;

/// What earlier edits left unused.
#[derive(Default)]
pub(crate) struct Spares {
    runs: Vec<usize>,
    slices: SpareSlices,
}

struct Repair<'a> {
    hierarchy: &'a mut Hierarchy,
    mesh: &'a Mesh,
    spares: &'a mut Spares,
    round: u32,
    /// Each with the round that removed it before the edit, which is past all for a junction.
    affected: Vec<(TriangleId, u32)>,
    /// The scores of this round that have been asked for.
    scores: FxHashMap<TriangleId, (u64, Node)>,
    /// In the order that they were made, so each after its parts.
    new_runs: Vec<usize>,
    dead_runs: Vec<usize>,
    /// The parts of those.
    orphans: Vec<usize>,
}

impl Hierarchy {
    /// Returns the runs that need a core, each after its parts.
    pub(crate) fn repair(
        &mut self,
        mesh: &Mesh,
        change: &Spliced,
        spares: &mut Spares,
    ) -> Vec<usize> {
        let vacant = |id: TriangleId| {
            let shut = Shortcut { to: EdgeId::NONE, stretch: Stretch::diagonal(id.edge(0)) };
            Node { shortcuts: [shut; 3], rank: 0 }
        };
        mesh.free_ids().skip(self.nodes.len()).for_each(|id| _ = self.nodes.push(vacant(id)));
        let (affected, scores, new_runs, dead_runs, orphans) = Default::default();
        let hierarchy = self;
        let round = ROUNDS.start;
        let mut repair = Repair {
            hierarchy,
            mesh,
            spares,
            round,
            affected,
            scores,
            new_runs,
            dead_runs,
            orphans,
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
        if shortcut.to.side() == node.sides_of_exits_first()[0] {
            Shortcut { to: second.to, stretch: made.stretch }
        } else {
            Shortcut { to: first.to, stretch: made.stretch.reversed() }
        }
    }

    /// A shortcut led past all triangles that went before a round.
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
    fn node(&self, id: TriangleId) -> Node {
        let stored = self.hierarchy.nodes[id.index()];
        if stored.rank == AFFECTED || stored.rank == self.round {
            return stored;
        }
        let mut node = Node::new(self.mesh, id, stored.rank);
        for shortcut in &mut node.shortcuts {
            *shortcut = self.hierarchy.advanced(*shortcut, self.round);
        }
        node
    }

    /// A triangle's score in this round, which is zero if it cannot go, and its shortcuts.
    fn standing(&mut self, id: TriangleId) -> (u64, Node) {
        if let Some(&known) = self.scores.get(&id) {
            return known;
        }
        let node = self.node(id);
        let score = if node.urgency(self.mesh, id) > 0 {
            Ticket::new(self.mesh, id, &node).score(self.round)
        } else {
            0
        };
        self.scores.insert(id, (score, node));
        (score, node)
    }

    fn goes(&mut self, (score, node): (u64, Node)) -> bool {
        score > 0 && neighbours(&node).all(|other| self.standing(other).0 < score)
    }

    /// Lists the affected triangles that go in this round, and the others that would now decide
    /// otherwise than they did, with whether they go. Returns false if no round will change anything.
    fn decide(
        &mut self,
        going: &mut Vec<TriangleId>,
        differing: &mut Vec<(TriangleId, bool)>,
    ) -> bool {
        self.scores.clear();
        let mut goes_on = false;
        for index in 0..self.affected.len() {
            let (id, went) = self.affected[index];
            // A triangle that cannot go, and never could, has no say in when its neighbours do.
            if went == NEVER_WENT && self.hierarchy.nodes[id.index()].urgency(self.mesh, id) == 0 {
                continue;
            }
            let own @ (score, node) = self.standing(id);
            goes_on |= score > 0 || (self.round..ROUNDS.end).contains(&went);
            going.extend(self.goes(own).then_some(id));
            for other in neighbours(&node) {
                let went = self.hierarchy.rank(other);
                if went != AFFECTED {
                    let standing = self.standing(other);
                    goes_on |= standing.0 > 0 || went < FIRST_JUNCTION;
                    let goes = self.goes(standing);
                    differing.extend((goes != (went == self.round)).then_some((other, goes)));
                }
            }
        }
        goes_on
    }

    fn play(&mut self, going: &mut Vec<TriangleId>, differing: &mut Vec<(TriangleId, bool)>) {
        for (id, goes) in differing.drain(..) {
            going.extend((goes && self.hierarchy.rank(id) != AFFECTED).then_some(id));
            self.affect(id);
        }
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

    fn affect(&mut self, id: TriangleId) {
        let went = self.hierarchy.rank(id);
        if went != AFFECTED {
            // In the first round the mesh may differ from what is stored.
            let node = if self.round == ROUNDS.start {
                Node::new(self.mesh, id, 0)
            } else {
                self.node(id)
            };
            let went = if self.hierarchy.exits(id).count() == 3 { NEVER_WENT } else { went };
            self.retire(id);
            *self.hierarchy.nodes.at(id.index()) = Node { rank: AFFECTED, ..node };
            self.affected.push((id, went));
        }
    }

    /// Gives up what a triangle was before the edit: a junction, or the middle of a run.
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
            hierarchy.junctions.swap_remove(index as usize);
            if let Some(&moved) = hierarchy.junctions.get(index as usize) {
                hierarchy.nodes.at(moved.index()).rank = FIRST_JUNCTION + index;
            }
        } else if let [first, second, made] = hierarchy.nodes[id.index()].exits_first()
            && second.to != EdgeId::NONE
        {
            self.dead_runs.extend(run_of(made));
            self.orphans.extend([first, second].into_iter().filter_map(run_of));
        }
    }

    /// Makes junctions of the triangles that are left, and stores the new runs.
    fn finish(mut self) -> Vec<usize> {
        let hierarchy = self.hierarchy;
        let Spares { runs: spare_runs, slices } = self.spares;
        self.dead_runs.sort_unstable();
        self.dead_runs.dedup();
        self.dead_runs.iter().for_each(|&run| slices.take_from(hierarchy.runs[run]));
        self.orphans.retain(|run| self.dead_runs.binary_search(run).is_err());
        for &run in &self.orphans {
            if hierarchy.runs[run].storage == Storage::Shared {
                hierarchy.runs.at(run).storage = Storage::None;
            }
        }
        for &run in self.new_runs.iter().rev().chain(&self.orphans) {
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

fn neighbours(node: &Node) -> impl Iterator<Item = TriangleId> + use<> {
    let exits = node.shortcuts.into_iter().filter(|shortcut| shortcut.to != EdgeId::NONE);
    exits.map(|shortcut| shortcut.to.triangle())
}
