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
//! A removed triangle keeps its links to the one or two that outlasted it. Following links from
//! anywhere reaches junctions in O(log n) steps, and sums up the way there in as many cores.

use glam::IVec2;

use crate::geometry::{
    ids::{EdgeId, TriangleId},
    triangulation::mesh::Mesh,
};

/// A diagonal or a run of diagonals, in one of its two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Way(u32);

pub(crate) enum Stretch {
    /// Forward is out of the edge's triangle.
    Diagonal(EdgeId),
    Run(usize),
}

impl Way {
    #[inline]
    pub(crate) fn diagonal(exit: EdgeId) -> Self {
        Self(exit.bits() << 2)
    }

    fn run(index: usize) -> Self {
        Self((index as u32) << 2 | 2)
    }

    #[inline]
    pub(crate) fn stretch(self) -> Stretch {
        if self.0 & 2 == 0 {
            Stretch::Diagonal(EdgeId::from_bits(self.0 >> 2))
        } else {
            Stretch::Run((self.0 >> 2) as usize)
        }
    }

    #[inline]
    pub(crate) fn is_run(self) -> bool {
        matches!(self.stretch(), Stretch::Run(_))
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
pub(crate) struct Link {
    /// The side by which the far triangle is entered: [`EdgeId::NONE`] for a wall or a dead end.
    pub(crate) to: EdgeId,
    pub(crate) way: Way,
}

/// What a run is made of. One that only repeats a corridor has no second part.
pub(super) struct Join {
    pub(super) first: Way,
    pub(super) second: Option<Way>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    links: [Link; 3],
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
        let link = |edge| Link {
            to: mesh.open_twin(edge).unwrap_or(EdgeId::NONE),
            way: Way::diagonal(edge),
        };
        let node = |triangle: TriangleId| {
            let [a, b, c] = triangle.edges();
            Node { links: [link(a), link(b), link(c)], rank: FIRST_JUNCTION }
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
        // A round removes at least a sixth of what can go, so these are far more than enough.
        for round in 1..=u8::MAX {
            for triangle in pending.drain(..) {
                if spared_in[triangle.index()] == round {
                    postponed.push(triangle);
                    continue;
                }
                let (first, second) = {
                    let mut exits = self.exits(triangle).map(|(_, link)| link);
                    (exits.next(), exits.next())
                };
                // One triangle stays in each component and on each bare cycle.
                let Some(first) = first.filter(|link| link.to.triangle() != triangle) else {
                    continue;
                };
                self.nodes[triangle.index()].rank = round.into();
                spared_in[first.to.triangle().index()] = round;
                if let Some(second) = second {
                    spared_in[second.to.triangle().index()] = round;
                    self.join(
                        joins,
                        [first.to, second.to],
                        Join { first: first.way.reversed(), second: Some(second.way) },
                    );
                } else {
                    self.link_mut(first.to).to = EdgeId::NONE;
                    if self.exits(first.to.triangle()).count() == 2 {
                        postponed.push(first.to.triangle());
                    }
                }
            }
            std::mem::swap(&mut pending, &mut postponed);
        }
    }

    fn join(&mut self, joins: &mut Vec<Join>, [from, to]: [EdgeId; 2], join: Join) {
        let way = Way::run(joins.len());
        let len = self.len(join.first) + join.second.map_or(0, |second| self.len(second));
        self.runs.push(Run { start: u32::MAX, len: len as u32, stored_reversed: false });
        joins.push(join);
        *self.link_mut(from) = Link { to, way };
        *self.link_mut(to) = Link { to: from, way: way.reversed() };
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
            for (edge, link) in self.exits(triangle) {
                if edge < link.to
                    && (is_sparse || matches!(link.way.stretch(), Stretch::Diagonal(_)))
                {
                    self.join(joins, [edge, link.to], Join { first: link.way, second: None });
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
                match part.stretch() {
                    Stretch::Run(part) => self.runs[part] = Run { start, len, stored_reversed },
                    Stretch::Diagonal(edge) => {
                        self.portals[start as usize] =
                            facing(mesh.portal_points(edge), stored_reversed)
                    }
                }
                offset += len;
            }
        }
    }

    fn link_mut(&mut self, edge: EdgeId) -> &mut Link {
        &mut self.nodes[edge.triangle().index()].links[edge.side()]
    }

    #[inline]
    pub(crate) fn link(&self, edge: EdgeId) -> Link {
        self.nodes[edge.triangle().index()].links[edge.side()]
    }

    /// The sides that lead to a junction or to a triangle that outlasted this one.
    #[inline]
    pub(crate) fn exits(
        &self,
        triangle: TriangleId,
    ) -> impl Iterator<Item = (EdgeId, Link)> + use<> {
        let links = self.nodes[triangle.index()].links;
        triangle.edges().into_iter().zip(links).filter(|(_, link)| link.to != EdgeId::NONE)
    }

    pub(crate) fn junctions(&self) -> &[TriangleId] {
        &self.junctions
    }

    #[inline]
    pub(crate) fn junction_index(&self, triangle: TriangleId) -> Option<u32> {
        self.nodes[triangle.index()].rank.checked_sub(FIRST_JUNCTION)
    }

    /// How many diagonals a way crosses.
    #[inline]
    pub(crate) fn len(&self, way: Way) -> usize {
        match way.stretch() {
            Stretch::Diagonal(_) => 1,
            Stretch::Run(run) => self.runs[run].len as usize,
        }
    }

    /// Visits a way's diagonals in order, for as long as `visit` returns true.
    #[inline]
    pub(crate) fn cross(
        &self,
        mesh: &Mesh,
        way: Way,
        mut visit: impl FnMut(Portal) -> bool,
    ) -> bool {
        let Run { start, len, stored_reversed } = match way.stretch() {
            Stretch::Diagonal(edge) => {
                return visit(facing(mesh.portal_points(edge), way.is_reversed()));
            }
            Stretch::Run(run) => self.runs[run],
        };
        let mut portals = self.portals[start as usize..][..len as usize].iter();
        if stored_reversed != way.is_reversed() {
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

    /// By side, the last removed triangle that links to it: the middle of the run that starts there,
    /// or the top of the dead end.
    pub(crate) fn middles(&self) -> Vec<Option<TriangleId>> {
        let mut middles = vec![None; 4 * self.nodes.len()];
        let all = (0..self.nodes.len() as u32).map(TriangleId);
        for triangle in all.filter(|&triangle| self.junction_index(triangle).is_none()) {
            for (_, link) in self.exits(triangle) {
                let middle = &mut middles[link.to.bits() as usize];
                if middle.is_none_or(|other| self.rank(other) < self.rank(triangle)) {
                    *middle = Some(triangle);
                }
            }
        }
        middles
    }

    /// Follows links from a triangle that is no junction to the one or two junctions that enclose it.
    /// Gives `visit` the side by which each triangle on the way is entered, and `seed` as `extend`
    /// has carried it there. It goes on from a triangle only if `visit` returns true.
    #[inline(always)]
    pub(crate) fn climb<T: Clone>(
        &self,
        start: TriangleId,
        seed: T,
        extend: impl Fn(T, Way) -> T,
        mut visit: impl FnMut(EdgeId, &T) -> bool,
    ) {
        let follow = |link: Link, from: &T| (link.to, extend(from.clone(), link.way));
        let mut exits = self.exits(start).map(|(_, link)| follow(link, &seed));
        let (Some(mut lower), mut upper) = (exits.next(), exits.next()) else { return };
        let rank = |edge: EdgeId| self.rank(edge.triangle());
        loop {
            if let Some(upper) = upper.as_mut().filter(|upper| rank(upper.0) < rank(lower.0)) {
                std::mem::swap(&mut lower, upper);
            }
            let goes_on = visit(lower.0, &lower.1) && rank(lower.0) < FIRST_JUNCTION;
            // The side entered by leads to `upper`, if anywhere.
            let onward = [self.link(lower.0.next()), self.link(lower.0.previous())];
            match onward.map(|link| goes_on && link.to != EdgeId::NONE) {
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
