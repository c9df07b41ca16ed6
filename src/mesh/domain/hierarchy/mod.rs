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
//!
//! `contract` has the rule and the full build, `repair` follows an edit, and `runs` stores diagonals.

mod contract;
mod repair;
mod runs;

pub(crate) use repair::Spares;
pub(crate) use runs::{Portal, Stretch, StretchKind};

use crate::mesh::{
    ids::{EdgeId, TriangleId},
    logged::{Logged, editable},
};
use runs::Run;

/// Where a triangle's side leads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortcut {
    /// The side by which the far triangle is entered: [`EdgeId::NONE`] for a wall or a dead end.
    pub(crate) to: EdgeId,
    pub(crate) stretch: Stretch,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    /// If a triangle went with two exits, its third side has the run that it made.
    shortcuts: [Shortcut; 3],
    /// The round that removed the triangle, or [`FIRST_JUNCTION`] plus its index among junctions.
    /// Zero for a vacant slot.
    rank: u32,
}

const FIRST_JUNCTION: u32 = 1 << 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Hierarchy {
    nodes: Logged<Node>,
    junctions: Logged<TriangleId>,
    runs: Logged<Run>,
    portals: Logged<Portal>,
    /// How many exits all junctions have.
    doors: usize,
}

editable!(Hierarchy: nodes, junctions, runs, portals; doors);

impl Hierarchy {
    #[inline]
    fn shortcut_mut(&mut self, edge: EdgeId) -> &mut Shortcut {
        &mut self.nodes.at(edge.triangle().index()).shortcuts[edge.side()]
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

    pub(crate) fn corridor_count(&self) -> usize {
        self.doors / 2
    }

    /// A junction of a triangle's component.
    pub(crate) fn junction_above(&self, mut triangle: TriangleId) -> TriangleId {
        while self.junction_index(triangle).is_none()
            && let Some((_, shortcut)) = self.exits(triangle).next()
        {
            triangle = shortcut.to.triangle();
        }
        triangle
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
        // Junctions rank alike, because their numbers must not settle which is met first.
        let rank = |edge: EdgeId| self.rank(edge.triangle()).min(FIRST_JUNCTION);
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
        self.nodes.bytes() + self.junctions.bytes() + self.runs.bytes() + self.portals.bytes()
    }
}
