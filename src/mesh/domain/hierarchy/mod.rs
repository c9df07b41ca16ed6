//! Finds the junctions and corridors of free space, and shortcuts through the corridors.
//!
//! Think of each free triangle as a node that is joined to its free neighbours. *Contraction* removes nodes in
//! rounds. Each round removes some that have one or two neighbours, but never two that are next to each other. A
//! node with two neighbours leaves a *run* in its place: the diagonals between those two, taken as one link. The
//! nodes that remain are the paper's *junctions*. The runs between them are *corridors*, which are entered by
//! *doors*.
//!
//! ```text
//!   J ─ a ─ b ─ c ─ K      J ───── b ───── K      J ───────────── K
//!           │          ⇒                      ⇒
//!           d              a, c and d removed      b removed
//! ```
//!
//! A removed triangle keeps *shortcuts* to the one or two neighbours that it had when it was removed. Following
//! shortcuts from any triangle reaches the junctions in O(log n) steps, and each step has one core that measures it.
//!
//! `contract` has the rule for each round and the full build, and `repair` follows an edit. `stretch` has the types
//! for runs, and `runs` stores their diagonals.

mod contract;
mod repair;
mod runs;
mod stretch;

pub(crate) use repair::Spares;
pub(crate) use stretch::{Portal, Stretch, StretchKind};

use crate::mesh::{
    ids::{EdgeId, TriangleId},
    logged::{Logged, editable},
};
use stretch::Run;

/// Where a triangle's side leads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortcut {
    /// The side by which the far triangle is entered: [`EdgeId::NONE`] for a wall or a dead end.
    pub(crate) to: EdgeId,
    pub(crate) stretch: Stretch,
}

/// What the hierarchy stores for one free triangle.
#[derive(Clone, Copy, Debug)]
struct HierarchyNode {
    /// One for each side. If the triangle was removed with two exits, the third side holds the run that replaced it.
    shortcuts: [Shortcut; 3],
    /// The round that removed the triangle, or [`FIRST_JUNCTION`] plus its index among junctions.
    /// Zero for a vacant slot.
    rank: u32,
}

/// A triangle that [`Hierarchy::climb`] has reached and has yet to visit.
struct ClimbStop<T> {
    /// The side by which the triangle is entered.
    entry: EdgeId,
    carried: T,
}

/// Ranks from this one on belong to junctions, and lower ones are rounds.
const FIRST_JUNCTION: u32 = 1 << 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Hierarchy {
    nodes: Logged<HierarchyNode>,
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

    /// For each side, by [`EdgeId::bits`], the last triangle to be removed of those that have a shortcut to that
    /// side. That triangle is the middle of the run that starts there, or the top of the dead end behind it.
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

    /// Follows shortcuts from a triangle that is not a junction to the one or two junctions that enclose it.
    ///
    /// `extend` carries a value across a stretch, starting with `seed`. For each triangle on the way, `visit` gets
    /// the side by which it is entered and the value there. The climb goes on from a triangle only if `visit`
    /// returns true.
    #[inline(always)]
    pub(crate) fn climb<T: Clone>(
        &self,
        start: TriangleId,
        seed: T,
        extend: impl Fn(T, Stretch) -> T,
        mut visit: impl FnMut(EdgeId, &T) -> bool,
    ) {
        let follow = |shortcut: Shortcut, from: &T| ClimbStop {
            entry: shortcut.to,
            carried: extend(from.clone(), shortcut.stretch),
        };
        let mut exits = self.exits(start).map(|(_, shortcut)| follow(shortcut, &seed));
        let Some(mut lower) = exits.next() else { return };
        let mut upper = exits.next();
        // All junctions get the same rank here. Their indices depend on past edits, and must not decide which is
        // met first.
        let rank = |edge: EdgeId| self.rank(edge.triangle()).min(FIRST_JUNCTION);
        loop {
            // At most two triangles are pending, one in each direction. Visit the one that was removed earlier.
            if let Some(upper) =
                upper.as_mut().filter(|upper| rank(upper.entry) < rank(lower.entry))
            {
                std::mem::swap(&mut lower, upper);
            }
            let goes_on = visit(lower.entry, &lower.carried) && rank(lower.entry) < FIRST_JUNCTION;
            // The side that was entered by can only lead to `upper`, which is pending already. That leaves the
            // other two.
            let onward = [self.shortcut(lower.entry.next()), self.shortcut(lower.entry.previous())];
            match onward.map(|shortcut| goes_on && shortcut.to != EdgeId::NONE) {
                [true, true] => {
                    upper = Some(follow(onward[1], &lower.carried));
                    lower = follow(onward[0], &lower.carried);
                }
                [false, false] => match upper.take() {
                    Some(only) => lower = only,
                    None => return,
                },
                [_, second] => lower = follow(onward[usize::from(second)], &lower.carried),
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.bytes() + self.junctions.bytes() + self.runs.bytes() + self.portals.bytes()
    }
}
