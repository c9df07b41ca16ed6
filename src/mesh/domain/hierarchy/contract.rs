//! The rule for which triangles each round removes, and the contraction of a whole mesh.
//!
//! A triangle *goes* when a round removes it. One with one or two neighbours goes if its score beats that of each
//! neighbour that could go too. Dead ends score highest, and the others score by a hash of their corners and the
//! round. So each round takes about a third of a corridor. What it takes depends only on the triangles nearby and
//! not on their ids, which lets an edit arrive at the same result as a full build.

use super::{
    FIRST_JUNCTION, Hierarchy, HierarchyNode, Shortcut, Stretch, StretchKind,
    runs::SpareSlices,
    stretch::{Run, Storage},
};
use crate::mesh::{
    ids::{EdgeId, TriangleId},
    triangulation::mesh::Mesh,
};

/// The numbers of the rounds. A million triangles need about forty. If any triangles were left after the last
/// round, they would simply count as junctions.
pub(super) const ROUNDS: std::ops::Range<u32> = 1..FIRST_JUNCTION;

/// A triangle's hash, with its [`HierarchyNode::urgency`] in the two low bits.
#[derive(Clone, Copy)]
pub(super) struct RemovalKey(u64);

impl RemovalKey {
    #[inline]
    pub(super) fn new(mesh: &Mesh, triangle: TriangleId, node: &HierarchyNode) -> Self {
        Self(mix(mesh.key(triangle) as u64)).renewed(mesh, triangle, node)
    }

    /// The same hash, with the urgency that the triangle has now.
    #[inline]
    fn renewed(self, mesh: &Mesh, triangle: TriangleId, node: &HierarchyNode) -> Self {
        Self(self.0 & !3 | node.urgency(mesh, triangle))
    }

    #[inline]
    fn may_go(self) -> bool {
        self.0 & 3 != 0
    }

    /// Of two neighbours that may both go, the one with the higher score does.
    #[inline]
    pub(super) fn score(self, round: u32) -> u64 {
        // The urgency becomes the two highest bits, so it decides first. Below it the hash is mixed anew for each
        // round.
        self.0 << 62 | (self.0 | 3).wrapping_mul(mix(round.into()) | 1) >> 2
    }
}

#[inline]
fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (value ^ value >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

impl HierarchyNode {
    /// A triangle before the first round.
    #[inline]
    pub(super) fn new(mesh: &Mesh, triangle: TriangleId, rank: u32) -> Self {
        let shortcut = |edge| Shortcut {
            to: mesh.open_twin(edge).unwrap_or(EdgeId::NONE),
            stretch: Stretch::diagonal(edge),
        };
        let [a, b, c] = triangle.edges();
        Self { shortcuts: [shortcut(a), shortcut(b), shortcut(c)], rank }
    }

    /// The sides in their order, but with one that is no exit last, if there is one.
    #[inline]
    pub(super) fn sides_of_exits_first(&self) -> [usize; 3] {
        // By which of the first two sides are shut: a lookup, because a branch would be mispredicted.
        const ORDERS: [[usize; 3]; 4] = [[0, 1, 2], [1, 2, 0], [0, 2, 1], [2, 0, 1]];
        let is_shut = |side: usize| usize::from(self.shortcuts[side].to == EdgeId::NONE);
        ORDERS[is_shut(0) | is_shut(1) << 1]
    }

    #[inline]
    pub(super) fn exits_first(&self) -> [Shortcut; 3] {
        let [a, b, c] = self.sides_of_exits_first();
        [self.shortcuts[a], self.shortcuts[b], self.shortcuts[c]]
    }

    /// How soon a triangle should go: 2 for a dead end, 1 for a triangle between two others, and 0 for one that
    /// stays. Junctions stay, and so does the last triangle of a component or of a loop without junctions.
    /// Triangles at a border between costs stay too, because a core cannot measure a way across such a border.
    #[inline]
    pub(super) fn urgency(&self, mesh: &Mesh, own: TriangleId) -> u64 {
        if mesh.is_at_a_border(own) {
            return 0;
        }
        let mut exits = 0;
        let mut is_cycle = false;
        for side in &self.shortcuts {
            exits += u64::from(side.to != EdgeId::NONE);
            is_cycle |= side.to.triangle() == own;
        }
        (3 - exits) * u64::from((exits > 0) & !is_cycle)
    }
}

impl Hierarchy {
    /// The first half of a full build, which makes all runs but the copies.
    pub(crate) fn contracted(mesh: &Mesh) -> Self {
        let nodes: Vec<HierarchyNode> =
            mesh.free_ids().map(|id| HierarchyNode::new(mesh, id, FIRST_JUNCTION)).collect();
        let mut this = Self {
            runs: Vec::with_capacity(nodes.len()).into(),
            portals: Vec::with_capacity(nodes.len() * 3 / 2).into(),
            nodes: nodes.into(),
            ..Self::default()
        };
        this.contract(mesh);
        this
    }

    /// As many runs as there can be after [`Self::finish`], which copies at most each corridor.
    pub(crate) fn most_runs(&self) -> usize {
        self.runs.len()
            + self.nodes.iter().filter(|node| node.rank == FIRST_JUNCTION).count() * 3 / 2
    }

    /// The second half of a full build.
    pub(crate) fn finish(&mut self, mesh: &Mesh) {
        self.store_all(mesh);
        self.number_junctions(mesh);
        self.runs.shrink_to_fit();
        self.portals.shrink_to_fit();
    }

    fn contract(&mut self, mesh: &Mesh) {
        let key = |id: TriangleId| RemovalKey::new(mesh, id, &self.nodes[id.index()]);
        // One extra key with the lowest score stands for a missing neighbour. `min(last)` below turns
        // `EdgeId::NONE` into its index.
        let mut keys: Vec<RemovalKey> = mesh.free_ids().map(key).chain([RemovalKey(0)]).collect();
        let mut pending: Vec<_> = mesh.free_ids().filter(|id| keys[id.index()].may_go()).collect();
        let mut going = Vec::new();
        for round in ROUNDS {
            if pending.is_empty() {
                break;
            }
            // Each triangle is written to both lists, and the outcome only decides which counter moves on. A branch
            // on the outcome would often be mispredicted.
            going.resize(pending.len(), TriangleId(0));
            let mut kept = 0;
            let mut count = 0;
            for index in 0..pending.len() {
                let id = pending[index];
                let last = keys.len() - 1;
                let score =
                    |side: Shortcut| keys[side.to.triangle().index().min(last)].score(round);
                let [a, b, c] = self.nodes[id.index()].shortcuts;
                let own = keys[id.index()];
                let wins = own.score(round) > score(a).max(score(b)).max(score(c));
                pending[kept] = id;
                going[count] = id;
                kept += usize::from(own.may_go() & !wins);
                count += usize::from(own.may_go() & wins);
            }
            pending.truncate(kept);
            for &id in &going[..count] {
                for neighbour in self.remove(id, round, self.runs.len()).into_iter().flatten() {
                    let before = keys[neighbour.index()];
                    let key = before.renewed(mesh, neighbour, &self.nodes[neighbour.index()]);
                    keys[neighbour.index()] = key;
                    // A triangle with three neighbours may go once a dead end beside it has gone.
                    pending.extend((key.may_go() && !before.may_go()).then_some(neighbour));
                }
            }
        }
    }

    /// Removes a triangle, and returns its neighbours. Two are joined by a new run with the given index.
    #[inline]
    pub(super) fn remove(
        &mut self,
        id: TriangleId,
        round: u32,
        run: usize,
    ) -> [Option<TriangleId>; 2] {
        let node = self.nodes.at(id.index());
        let [first, second, _] = node.exits_first();
        let [.., third] = node.sides_of_exits_first();
        node.rank = round;
        // A dead end leaves no run. Its neighbour just loses that exit.
        if second.to == EdgeId::NONE {
            self.shortcut_mut(first.to).to = EdgeId::NONE;
            return [Some(first.to.triangle()), None];
        }
        node.shortcuts[third].stretch = Stretch::run(run);
        // Both shortcuts lead away from this triangle, so the way from one neighbour to the other takes the first
        // backward.
        let len = self.len(first.stretch) + self.len(second.stretch);
        self.runs.put(run, Run::new([first.stretch.reversed(), second.stretch], len));
        self.connect([first.to, second.to], Stretch::run(run));
        [Some(first.to.triangle()), Some(second.to.triangle())]
    }

    #[inline]
    pub(super) fn connect(&mut self, [from, to]: [EdgeId; 2], stretch: Stretch) {
        *self.shortcut_mut(from) = Shortcut { to, stretch };
        *self.shortcut_mut(to) = Shortcut { to: from, stretch: stretch.reversed() };
    }

    /// Replaces the corridor behind a door by a run with the given index that repeats it.
    pub(super) fn copy_corridor(
        &mut self,
        mesh: &Mesh,
        door: EdgeId,
        index: usize,
        spare: &mut SpareSlices,
    ) {
        let Shortcut { to, stretch } = self.shortcut(door);
        let mut run = Run::new([stretch; 2], 1);
        if let StretchKind::Run(source) = stretch.kind() {
            // The copy reads its portals from the slice of the run that it repeats.
            let source = self.runs[source];
            let storage =
                if source.storage == Storage::None { Storage::None } else { Storage::Shared };
            let is_stored_reversed = source.is_stored_reversed != stretch.is_reversed();
            run = Run { parts: run.parts, storage, is_stored_reversed, ..source };
        }
        self.runs.put(index, run);
        self.store(mesh, index, spare);
        self.connect([door, to], Stretch::run(index));
    }

    /// Also makes every corridor a run, so that the wavefront finds all their cores ready. Where
    /// corridors are few among the runs it copies them all, which stores those cores side by side.
    fn number_junctions(&mut self, mesh: &Mesh) {
        let junctions: Vec<_> =
            mesh.free_ids().filter(|&id| self.rank(id) == FIRST_JUNCTION).collect();
        let is_sparse = 8 * junctions.len() < self.nodes.len();
        for (index, &junction) in (0..).zip(&junctions) {
            self.nodes.at(junction.index()).rank += index;
            for (door, shortcut) in self.exits(junction) {
                self.doors += 1;
                // Each corridor is met from both its doors, and the comparison picks one of them.
                if door < shortcut.to && (is_sparse || !shortcut.stretch.is_run()) {
                    self.copy_corridor(mesh, door, self.runs.len(), &mut SpareSlices::default());
                }
            }
        }
        self.junctions = junctions.into();
    }
}
