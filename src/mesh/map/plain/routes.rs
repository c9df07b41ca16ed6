//! Which routes of an expanded map pass each triangle, and which roots they come from.
//!
//! [Sightlines](super::sightlines) ask this at every triangle that a root sees.

use std::ops::Range;

use super::{
    roots::{BranchId, Roots},
    wavefront::Wavefront,
};
use crate::mesh::{
    ids::{EdgeId, TriangleId},
    map::search::{labels::LabelId, network::Port, wavefront::State},
    triangulation::mesh::Mesh,
};

#[derive(Clone, Copy)]
struct LabelRoute {
    parent: LabelId,
    port: Port,
    /// The next label in the same triangle.
    next: LabelId,
    /// The numbers of its funnel's tips, as [`Routes::descendants`] counts them.
    tips: [u32; 2],
}

#[derive(Clone, Copy)]
struct TriangleRoutes {
    /// The start of the triangle's list of labels.
    first: LabelId,
    is_dead_end: bool,
}

pub(super) struct Routes {
    /// By label.
    routes: Vec<LabelRoute>,
    triangles: Vec<TriangleRoutes>,
    /// By root, the range of numbers that the root and its descendants have in a depth-first order of the tree. The
    /// root's own number comes first.
    descendants: Vec<Range<u32>>,
}

impl Routes {
    /// Each triangle must have [labels of its own](Wavefront::has_own_labels).
    pub(super) fn new<const P: usize>(
        mesh: &Mesh,
        wavefront: &Wavefront<P>,
        roots: &Roots,
    ) -> Self {
        let descendants = descendants(roots);
        let mut triangles =
            vec![TriangleRoutes { first: LabelId::NONE, is_dead_end: false }; mesh.free_slots()];
        let route = |(label, &state): (LabelId, &State)| {
            let arrival = wavefront.labels.arrival(label);
            let mut next = LabelId::NONE;
            let mut tips = [0; 2];
            if let Some(fork) = roots.fork(label).filter(|_| state == State::Settled) {
                next = std::mem::replace(&mut triangles[arrival.port.node().index()].first, label);
                tips = fork.tips.map(|tip| descendants[tip.index()].start);
            }
            LabelRoute { parent: arrival.parent, port: arrival.port, next, tips }
        };
        let routes: Vec<LabelRoute> =
            (0..).map(LabelId).zip(&wavefront.states).map(route).collect();

        // In a dead end children come after their parents, so going backward counts them first.
        let mut dead_ends = vec![0; routes.len()];
        for (label, route) in routes.iter().enumerate().rev() {
            let triangle = TriangleId(route.port.node().index() as u32);
            let doors = triangle.edges().into_iter().filter_map(|it| mesh.open_twin(it)).count();
            let TriangleRoutes { first, is_dead_end } = &mut triangles[triangle.index()];
            let is_alone = first.index() == label && route.next == LabelId::NONE;
            // A triangle is a dead end if each of its doors, but the one that its route came in by, leads to a dead
            // end.
            if is_alone && route.parent != LabelId::NONE && dead_ends[label] + 1 == doors {
                *is_dead_end = true;
                dead_ends[route.parent.index()] += 1;
            }
        }
        Self { routes, triangles, descendants }
    }

    /// Whether only one route enters a triangle, and it is also the only one in all triangles behind. No path there
    /// can have come round another side of an obstacle.
    #[inline]
    pub(super) fn is_dead_end(&self, triangle: TriangleId) -> bool {
        self.triangles[triangle.index()].is_dead_end
    }

    /// For a triangle that a root touches: the label whose door ends at that root, and whether any other route of
    /// the triangle comes from that root. Each label takes one of the `steps`, and the result is `None` if they run
    /// out.
    pub(super) fn beside(
        &self,
        root: BranchId,
        triangle: TriangleId,
        steps: &mut usize,
    ) -> Option<(LabelId, bool)> {
        let place = self.descendants[root.index()].start;
        self.pick(root, triangle, steps, |route| route.tips.contains(&place))
    }

    /// [`Self::beside`] for a triangle farther off, where the label picked is the child of `parent` that came in by
    /// `entry`.
    #[inline(always)]
    pub(super) fn past(
        &self,
        root: BranchId,
        entry: EdgeId,
        parent: LabelId,
        steps: &mut usize,
    ) -> Option<(LabelId, bool)> {
        let port = Port::of(entry);
        self.pick(root, entry.triangle(), steps, |it| (it.parent == parent) & (it.port == port))
    }

    #[inline(always)]
    fn pick(
        &self,
        root: BranchId,
        triangle: TriangleId,
        steps: &mut usize,
        is_picked: impl Fn(&LabelRoute) -> bool,
    ) -> Option<(LabelId, bool)> {
        let Range { start, end } = self.descendants[root.index()];
        // Wrapping round tests both ends of the range in one comparison.
        let descends_from_root = |tip: u32| tip.wrapping_sub(start) < end - start;
        let mut label = self.triangles[triangle.index()].first;
        let mut picked = LabelId::NONE;
        let mut has_others = false;
        // A triangle without labels takes a step too, so that the limit bounds all work.
        *steps = steps.checked_sub(usize::from(label == LabelId::NONE))?;
        while let Some(route) = self.routes.get(label.index()) {
            *steps = steps.checked_sub(1)?;
            let is_picked = is_picked(route);
            picked = std::hint::select_unpredictable(is_picked, label, picked);
            has_others |= !is_picked
                & (descends_from_root(route.tips[0]) | descends_from_root(route.tips[1]));
            label = route.next;
        }
        Some((picked, has_others))
    }
}

fn descendants(roots: &Roots) -> Vec<Range<u32>> {
    // Ancestors have lower ids, so one pass backward counts each subtree and one forward places it.
    let mut counts = vec![1; roots.len()];
    for id in roots.ids().rev().filter(|&id| !roots.is_site(id)) {
        counts[roots.branch(id).parent.index()] += counts[id.index()];
    }
    let mut ranges = Vec::<Range<u32>>::with_capacity(roots.len());
    let mut taken = 0;
    for id in roots.ids() {
        let end = match roots.is_site(id) {
            true => &mut taken,
            false => &mut ranges[roots.branch(id).parent.index()].end,
        };
        let start = std::mem::replace(end, *end + counts[id.index()]);
        // Each range grows to its full length as its children are placed.
        ranges.push(start..start + 1);
    }
    ranges
}
