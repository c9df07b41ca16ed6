//! Junctions and corridors, found by contracting the triangulation's dual graph.
//!
//! Each round removes triangles that have one or two neighbours, no two of them adjacent. One with
//! two leaves a run that joins them. What remains are the paper's junctions, with corridors between.
//!
//! ```text
//!   J ─ a ─ b ─ c ─ K      J ───── b ───── K      J ───────────── K
//!           │          ⇒                      ⇒
//!           d              a, c and d removed      b removed
//! ```
//!
//! A removed triangle keeps its shortcuts to the one or two that outlasted it. Following shortcuts from
//! anywhere reaches junctions in O(log n) steps, and sums up the way there in as many cores.

use glam::IVec2;

use crate::geometry::{
    ids::{EdgeId, TriangleId},
    triangulation::mesh::Mesh,
};

/// A diagonal or a run of diagonals, in one of its two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stretch(u32);

pub(crate) enum StretchKind {
    /// Forward is out of the edge's triangle.
    Diagonal(EdgeId),
    Run(usize),
}

impl Stretch {
    #[inline]
    pub(crate) fn diagonal(exit: EdgeId) -> Self {
        Self(exit.bits() << 2)
    }

    fn run(index: usize) -> Self {
        Self((index as u32) << 2 | 2)
    }

    #[inline]
    pub(crate) fn kind(self) -> StretchKind {
        if self.0 & 2 == 0 {
            StretchKind::Diagonal(EdgeId::from_bits(self.0 >> 2))
        } else {
            StretchKind::Run((self.0 >> 2) as usize)
        }
    }

    #[inline]
    pub(crate) fn is_run(self) -> bool {
        matches!(self.kind(), StretchKind::Run(_))
    }

    #[inline]
    pub(crate) fn is_reversed(self) -> bool {
        self.0 & 1 != 0
    }

    #[inline]
    pub(crate) fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Where a triangle's side leads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortcut {
    /// The side by which the far triangle is entered: [`EdgeId::NONE`] for a wall or a dead end.
    pub(crate) to: EdgeId,
    pub(crate) stretch: Stretch,
}

/// What a run is made of. One that only repeats a corridor has no second part.
pub(super) struct Join {
    pub(super) first: Stretch,
    pub(super) second: Option<Stretch>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    shortcuts: [Shortcut; 3],
    /// The round that removed the triangle, or [`FIRST_JUNCTION`] plus its index among junctions.
    rank: u32,
}

const FIRST_JUNCTION: u32 = 1 << 8;

/// Where a run's diagonals lie in [`Hierarchy::portals`].
#[derive(Clone, Copy, Debug)]
struct Run {
    start: u32,
    len: u32,
    stored_reversed: bool,
}

/// The nudged left and right ends of a diagonal, for a walker who crosses it.
pub(crate) type Portal = [IVec2; 2];

#[derive(Debug)]
pub(crate) struct Hierarchy {
    nodes: Vec<Node>,
    junctions: Vec<TriangleId>,
    runs: Vec<Run>,
    portals: Vec<Portal>,
}

impl Hierarchy {
    pub(super) fn new(mesh: &Mesh) -> (Self, Vec<Join>) {
        let shortcut = |edge| Shortcut {
            to: mesh.open_twin(edge).unwrap_or(EdgeId::NONE),
            stretch: Stretch::diagonal(edge),
        };
        let node = |triangle: TriangleId| {
            let [a, b, c] = triangle.edges();
            Node { shortcuts: [shortcut(a), shortcut(b), shortcut(c)], rank: FIRST_JUNCTION }
        };
        let nodes = mesh.free_triangles().map(node).collect();
        let mut this = Self {
            nodes,
            junctions: Vec::new(),
            runs: Vec::with_capacity(mesh.free_count()),
            portals: Vec::new(),
        };
        let mut joins = Vec::with_capacity(mesh.free_count());
        this.contract(&mut joins);
        this.number_junctions(&mut joins);
        this.runs.shrink_to_fit();
        this.lay_out_portals(mesh, &joins);
        (this, joins)
    }

    fn contract(&mut self, joins: &mut Vec<Join>) {
        let all = (0..self.nodes.len() as u32).map(TriangleId);
        let mut pending: Vec<TriangleId> =
            all.filter(|&triangle| self.exits(triangle).count() < 3).collect();
        let (mut postponed, mut spared_in) = (Vec::new(), vec![0u8; self.nodes.len()]);
        // A round removes at least a sixth of the triangles that can go, so 255 rounds are enough for
        // any mesh.
        for round in 1..=u8::MAX {
            for triangle in pending.drain(..) {
                // Neighbours never go in the same round, so that shortcuts lead to a greater rank.
                if spared_in[triangle.index()] == round {
                    postponed.push(triangle);
                    continue;
                }
                let (first, second) = {
                    let mut exits = self.exits(triangle).map(|(_, shortcut)| shortcut);
                    (exits.next(), exits.next())
                };
                // One triangle stays in each component and on each bare cycle.
                let Some(first) = first.filter(|shortcut| shortcut.to.triangle() != triangle)
                else {
                    continue;
                };
                self.nodes[triangle.index()].rank = round.into();
                spared_in[first.to.triangle().index()] = round;
                if let Some(second) = second {
                    spared_in[second.to.triangle().index()] = round;
                    self.join(
                        joins,
                        [first.to, second.to],
                        Join { first: first.stretch.reversed(), second: Some(second.stretch) },
                    );
                } else {
                    self.shortcut_mut(first.to).to = EdgeId::NONE;
                    if self.exits(first.to.triangle()).count() == 2 {
                        postponed.push(first.to.triangle());
                    }
                }
            }
            std::mem::swap(&mut pending, &mut postponed);
        }
        debug_assert!(pending.is_empty(), "the contraction must finish within its rounds");
    }

    fn join(&mut self, joins: &mut Vec<Join>, [from, to]: [EdgeId; 2], join: Join) {
        let stretch = Stretch::run(joins.len());
        let len = self.len(join.first) + join.second.map_or(0, |second| self.len(second));
        self.runs.push(Run { start: u32::MAX, len: len as u32, stored_reversed: false });
        joins.push(join);
        *self.shortcut_mut(from) = Shortcut { to, stretch };
        *self.shortcut_mut(to) = Shortcut { to: from, stretch: stretch.reversed() };
    }

    /// Also makes every corridor a run, so that the wavefront finds all their cores ready. Where
    /// corridors are few among the runs it makes them all anew, which stores those cores side by side.
    fn number_junctions(&mut self, joins: &mut Vec<Join>) {
        let is_sparse = 8 * self.nodes.iter().filter(|node| node.rank == FIRST_JUNCTION).count()
            < self.nodes.len();
        for triangle in (0..self.nodes.len() as u32).map(TriangleId) {
            if self.junction_index(triangle).is_none() {
                continue;
            }
            self.nodes[triangle.index()].rank += self.junctions.len() as u32;
            self.junctions.push(triangle);
            for (edge, shortcut) in self.exits(triangle) {
                if edge < shortcut.to
                    && (is_sparse || matches!(shortcut.stretch.kind(), StretchKind::Diagonal(_)))
                {
                    self.join(
                        joins,
                        [edge, shortcut.to],
                        Join { first: shortcut.stretch, second: None },
                    );
                }
            }
        }
    }

    /// A run is part of at most one longer run, so each can be a slice of one list.
    fn lay_out_portals(&mut self, mesh: &Mesh, joins: &[Join]) {
        self.portals.reserve(self.nodes.len() + self.junctions.len());
        for (index, join) in joins.iter().enumerate().rev() {
            let run = &mut self.runs[index];
            if run.start == u32::MAX {
                run.start = self.portals.len() as u32;
                self.portals.resize((run.start + run.len) as usize, [IVec2::ZERO; 2]);
            }
            let run = *run;
            let mut offset = 0;
            for part in std::iter::once(join.first).chain(join.second) {
                let len = self.len(part) as u32;
                let start =
                    run.start + if run.stored_reversed { run.len - offset - len } else { offset };
                let stored_reversed = run.stored_reversed != part.is_reversed();
                match part.kind() {
                    StretchKind::Run(part) => self.runs[part] = Run { start, len, stored_reversed },
                    StretchKind::Diagonal(edge) => {
                        self.portals[start as usize] =
                            facing(mesh.portal_points(edge), stored_reversed)
                    }
                }
                offset += len;
            }
        }
    }

    fn shortcut_mut(&mut self, edge: EdgeId) -> &mut Shortcut {
        &mut self.nodes[edge.triangle().index()].shortcuts[edge.side()]
    }

    #[inline]
    pub(crate) fn shortcut(&self, edge: EdgeId) -> Shortcut {
        self.nodes[edge.triangle().index()].shortcuts[edge.side()]
    }

    /// The sides that lead to a junction or to a triangle that outlasted this one.
    #[inline]
    pub(crate) fn exits(
        &self,
        triangle: TriangleId,
    ) -> impl Iterator<Item = (EdgeId, Shortcut)> + use<> {
        let shortcuts = self.nodes[triangle.index()].shortcuts;
        triangle
            .edges()
            .into_iter()
            .zip(shortcuts)
            .filter(|(_, shortcut)| shortcut.to != EdgeId::NONE)
    }

    pub(crate) fn junctions(&self) -> &[TriangleId] {
        &self.junctions
    }

    #[inline]
    pub(crate) fn junction_index(&self, triangle: TriangleId) -> Option<u32> {
        self.nodes[triangle.index()].rank.checked_sub(FIRST_JUNCTION)
    }

    /// How many diagonals a stretch crosses.
    #[inline]
    pub(crate) fn len(&self, stretch: Stretch) -> usize {
        match stretch.kind() {
            StretchKind::Diagonal(_) => 1,
            StretchKind::Run(run) => self.runs[run].len as usize,
        }
    }

    /// Visits a stretch's diagonals in order, for as long as `visit` returns true.
    #[inline]
    pub(crate) fn cross(
        &self,
        mesh: &Mesh,
        stretch: Stretch,
        mut visit: impl FnMut(Portal) -> bool,
    ) -> bool {
        let Run { start, len, stored_reversed } = match stretch.kind() {
            StretchKind::Diagonal(edge) => {
                return visit(facing(mesh.portal_points(edge), stretch.is_reversed()));
            }
            StretchKind::Run(run) => self.runs[run],
        };
        let mut portals = self.portals[start as usize..][..len as usize].iter();
        if stored_reversed != stretch.is_reversed() {
            portals.rev().all(|&portal| visit(facing(portal, true)))
        } else {
            portals.all(|&portal| visit(portal))
        }
    }

    /// Greater for a triangle that outlasted another.
    #[inline]
    pub(crate) fn rank(&self, triangle: TriangleId) -> u32 {
        self.nodes[triangle.index()].rank
    }

    /// By side, the last removed triangle with a shortcut to it: the middle of the run that starts there,
    /// or the top of the dead end.
    pub(crate) fn middles(&self) -> Vec<Option<TriangleId>> {
        let mut middles = vec![None; 4 * self.nodes.len()];
        let all = (0..self.nodes.len() as u32).map(TriangleId);
        for triangle in all.filter(|&triangle| self.junction_index(triangle).is_none()) {
            for (_, shortcut) in self.exits(triangle) {
                let middle = &mut middles[shortcut.to.bits() as usize];
                if middle.is_none_or(|other| self.rank(other) < self.rank(triangle)) {
                    *middle = Some(triangle);
                }
            }
        }
        middles
    }

    /// Follows shortcuts from a triangle that is no junction to the one or two junctions that enclose it.
    /// Gives `visit` the side by which each triangle on the way is entered, and `seed` as `extend`
    /// has carried it there. It goes on from a triangle only if `visit` returns true.
    #[inline(always)]
    pub(crate) fn climb<T: Clone>(
        &self,
        start: TriangleId,
        seed: T,
        extend: impl Fn(T, Stretch) -> T,
        mut visit: impl FnMut(EdgeId, &T) -> bool,
    ) {
        let follow =
            |shortcut: Shortcut, from: &T| (shortcut.to, extend(from.clone(), shortcut.stretch));
        let mut exits = self.exits(start).map(|(_, shortcut)| follow(shortcut, &seed));
        let (Some(mut lower), mut upper) = (exits.next(), exits.next()) else { return };
        let rank = |edge: EdgeId| self.rank(edge.triangle());
        loop {
            if let Some(upper) = upper.as_mut().filter(|upper| rank(upper.0) < rank(lower.0)) {
                std::mem::swap(&mut lower, upper);
            }
            let goes_on = visit(lower.0, &lower.1) && rank(lower.0) < FIRST_JUNCTION;
            // The side entered by leads to `upper`, if anywhere.
            let onward = [self.shortcut(lower.0.next()), self.shortcut(lower.0.previous())];
            match onward.map(|shortcut| goes_on && shortcut.to != EdgeId::NONE) {
                [true, true] => {
                    upper = Some(follow(onward[1], &lower.1));
                    lower = follow(onward[0], &lower.1);
                }
                [false, false] => match upper.take() {
                    Some(only) => lower = only,
                    None => return,
                },
                [_, second] => lower = follow(onward[usize::from(second)], &lower.1),
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + size_of_val(&self.junctions[..])
            + size_of_val(&self.runs[..])
            + size_of_val(&self.portals[..])
    }
}

#[inline]
fn facing([left, right]: Portal, reversed: bool) -> Portal {
    if reversed { [right, left] } else { [left, right] }
}
