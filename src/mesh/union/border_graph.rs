//! Joins the fragments of borders between costs into whole edges, and keeps those up to date through
//! edits.
//!
//! The union cuts a straight border into a *fragment* wherever any other edge crosses it, even an edge
//! that is hidden. Two fragments are joined again if they are in line and no third one meets them
//! there. So a long road has four vertices, whatever lies under it.

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{
    base::{lattice::pack, predicates::orient},
    mesh::{cost::CostBorder, edit::Edit},
};

#[derive(Default)]
pub(crate) struct BorderGraph {
    /// The fragments that start or end at each point. The key is the point's [`pack`].
    by_end: FxHashMap<i64, SmallVec<[CostBorder; 2]>>,
}

impl BorderGraph {
    /// The graph and all its edges, sorted.
    pub(crate) fn new(fragments: &[CostBorder]) -> (Self, Vec<CostBorder>) {
        let mut this = Self::default();
        this.by_end.reserve(fragments.len());
        fragments.iter().for_each(|&fragment| this.insert(fragment));
        // An edge starts with each fragment that does not continue another one.
        let firsts = fragments.iter().filter(|fragment| this.passing(fragment.ends[0]).is_none());
        let mut edges: Vec<_> = firsts.map(|&first| this.extended(first, 1, &mut drop)).collect();
        edges.sort_unstable_by(CostBorder::order);
        (this, edges)
    }

    /// Returns the edges that change. `None` if a fragment that should be removed is not in the graph.
    pub(crate) fn apply(&mut self, fragments: &Edit<CostBorder>) -> Option<Edit<CostBorder>> {
        let removed = self.edges_at(fragments);
        for fragment in &fragments.removed {
            for key in fragment.ends.map(pack) {
                let list = self.by_end.get_mut(&key)?;
                list.swap_remove(list.iter().position(|other| other == fragment)?);
                if list.is_empty() {
                    self.by_end.remove(&key);
                }
            }
        }
        fragments.added.iter().for_each(|&fragment| self.insert(fragment));
        // An edge that was found both before and after the change is the same, and cancels out.
        Some(Edit { removed, added: self.edges_at(fragments) }.cancelled_by(CostBorder::order))
    }

    fn insert(&mut self, fragment: CostBorder) {
        fragment
            .ends
            .into_iter()
            .for_each(|end| self.by_end.entry(pack(end)).or_default().push(fragment));
    }

    /// The edges that touch an end of a removed or added fragment, each once.
    fn edges_at(&self, fragments: &Edit<CostBorder>) -> Vec<CostBorder> {
        let mut edges = Vec::new();
        let mut seen = FxHashSet::default();
        let ends = fragments.all().flat_map(|fragment| fragment.ends);
        for &fragment in ends.filter_map(|end| self.by_end.get(&pack(end))).flatten() {
            if seen.insert(fragment.ends) {
                edges.push(self.edge_of(fragment, |part| _ = seen.insert(part.ends)));
            }
        }
        edges
    }

    /// The fragment that ends at a point and the one that starts there, if they are joined.
    fn passing(&self, point: IVec2) -> Option<[CostBorder; 2]> {
        let [a, b] = self.by_end.get(&pack(point))?[..] else { return None };
        let pair = if a.ends[1] == point { [a, b] } else { [b, a] };
        (orient(pair[0].ends[0], point, pair[1].ends[1]) == 0 && pair[1].ends[0] == point)
            .then_some(pair)
    }

    /// The edge that a fragment is part of. `visit` gets the other parts.
    fn edge_of(&self, fragment: CostBorder, mut visit: impl FnMut(CostBorder)) -> CostBorder {
        (0..2).fold(fragment, |edge, end| self.extended(edge, end, &mut visit))
    }

    /// Lengthens part of an edge by all fragments that are joined on at its start (`end` is 0) or at
    /// its end (`end` is 1). `visit` gets those fragments.
    fn extended(
        &self,
        mut edge: CostBorder,
        end: usize,
        visit: &mut impl FnMut(CostBorder),
    ) -> CostBorder {
        while let Some(pair) = self.passing(edge.ends[end]) {
            visit(pair[end]);
            edge.ends[end] = pair[end].ends[end];
        }
        edge
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::cost::Cost;

    #[test]
    fn fragments_in_line_are_one_edge_until_a_third_ends_between_them() {
        let border = |from: [i32; 2], to: [i32; 2]| CostBorder {
            ends: [from.into(), to.into()],
            costs: [Cost::ONE, Cost::BLOCKED],
        };
        let halves = [border([0, 0], [4, 0]), border([4, 0], [8, 0])];
        let (mut graph, edges) = BorderGraph::new(&halves);
        assert_eq!(edges, [border([0, 0], [8, 0])]);

        let branch = border([4, 0], [4, 4]);
        let change = graph.apply(&Edit { removed: Vec::new(), added: vec![branch] }).unwrap();
        assert_eq!(change.removed, edges);
        assert_eq!(change.added, [halves[0], branch, halves[1]]);
    }
}
