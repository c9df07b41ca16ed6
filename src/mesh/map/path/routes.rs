//! Which routes of an expanded map pass each triangle, and which roots they come from.
//!
//! [Sightlines](super::sightlines) ask this at every triangle that a root sees.

use std::ops::Range;

use super::roots::{BranchId, Roots};
use crate::mesh::{
    ids::{EdgeId, TriangleId},
    map::{
        front::Front,
        search::{labels::LabelId, network::Port, wavefront::State},
    },
    triangulation::mesh::Mesh,
};

#[derive(Clone, Copy)]
struct Route {
    parent: LabelId,
    port: Port,
    /// The next in its triangle.
    next: LabelId,
    /// The places of its funnel's tips in the order of [`Routes::descendants`].
    tips: [u32; 2],
}

pub(super) struct Routes {
    /// By label.
    routes: Vec<Route>,
    /// By triangle: its first label, and whether it is a [dead end](Self::is_dead_end).
    triangles: Vec<(LabelId, bool)>,
    /// By root, the places of itself and then all that hang on it, in a depth-first order of the tree.
    descendants: Vec<Range<u32>>,
}

impl Routes {
    /// Each triangle must have [labels of its own](Front::has_own_labels).
    pub(super) fn new(mesh: &Mesh, front: &dyn Front, roots: &Roots) -> Self {
        let descendants = descendants(roots);
        let mut triangles = vec![(LabelId::NONE, false); mesh.free_slots()];
        let route = |(label, &state): (LabelId, &State)| {
            let arrival = front.arrival(label);
            let mut next = LabelId::NONE;
            let mut tips = [0; 2];
            if let Some(fork) = roots.fork(label).filter(|_| state == State::Settled) {
                next = std::mem::replace(&mut triangles[arrival.port.node().index()].0, label);
                tips = fork.tips.map(|tip| descendants[tip.index()].start);
            }
            Route { parent: arrival.parent, port: arrival.port, next, tips }
        };
        let routes: Vec<Route> = (0..).map(LabelId).zip(front.states()).map(route).collect();

        // In a dead end children come after their parents, so going backward counts them first.
        let mut dead_ends = vec![0; routes.len()];
        for (label, route) in routes.iter().enumerate().rev() {
            let triangle = TriangleId(route.port.node().index() as u32);
            let doors = triangle.edges().into_iter().filter_map(|it| mesh.open_twin(it)).count();
            let (first, is_dead_end) = &mut triangles[triangle.index()];
            let is_alone = first.index() == label && route.next == LabelId::NONE;
            if is_alone && route.parent != LabelId::NONE && dead_ends[label] + 1 == doors {
                *is_dead_end = true;
                dead_ends[route.parent.index()] += 1;
            }
        }
        Self { routes, triangles, descendants }
    }

    /// Whether a triangle has one route, and so have all behind it, where that goes on without a rival.
    #[inline]
    pub(super) fn is_dead_end(&self, triangle: TriangleId) -> bool {
        self.triangles[triangle.index()].1
    }

    /// For a triangle that a root touches: the label whose door ends at that root, and whether any
    /// other route comes from it. `None` if the labels use up the `steps`.
    pub(super) fn beside(
        &self,
        root: BranchId,
        triangle: TriangleId,
        steps: &mut usize,
    ) -> Option<(LabelId, bool)> {
        let place = self.descendants[root.index()].start;
        self.pick(root, triangle, steps, |route| route.tips.contains(&place))
    }

    /// [`Self::beside`] with the label that continues `parent` through `entry`.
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
        is_picked: impl Fn(&Route) -> bool,
    ) -> Option<(LabelId, bool)> {
        let Range { start, end } = self.descendants[root.index()];
        let hangs_on_root = |tip: u32| tip.wrapping_sub(start) < end - start;
        let mut label = self.triangles[triangle.index()].0;
        let mut picked = LabelId::NONE;
        let mut has_others = false;
        *steps = steps.checked_sub(usize::from(label == LabelId::NONE))?;
        while let Some(route) = self.routes.get(label.index()) {
            *steps = steps.checked_sub(1)?;
            let is_picked = is_picked(route);
            picked = std::hint::select_unpredictable(is_picked, label, picked);
            has_others |=
                !is_picked & (hangs_on_root(route.tips[0]) | hangs_on_root(route.tips[1]));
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
