//! The tree of roots, and each label's funnel in it.
//!
//! A *root* is a site, or a vertex that paths turn at. Its parent is the next root on the way to the site. A label's
//! *door* is the last diagonal that its route crossed, and its *funnel* is the two paths from the door's ends up to
//! the *apex*, where they join. All funnels share the tree, so each takes three ids however long it is.
//!
//! ```text
//!                       ●───● left tip
//!                     ╱     ┃
//!   site ●─── apex ●        ┃ door     p      p goes straight to the last root that hides it from that
//!                     ╲     ┃                 root's parent, or else to the apex
//!                       ────● right tip
//! ```
//!
//! Jump pointers find a point's first root in O(log n).

use glam::{DVec2, IVec2};

use super::wavefront::Wavefront;
use crate::{
    Domain,
    base::{lattice::unnudged, predicates::orient},
    mesh::{
        domain::{
            funnel::{OUTWARD, is_on},
            hierarchy::{Portal, Stretch},
        },
        ids::TriangleId,
        map::{
            path::taut::{PathPoint, is_straight},
            search::{
                labels::LabelId,
                wavefront::{Seed, State},
            },
        },
        triangulation::added::AddedVertices,
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BranchId(u32);

impl BranchId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A root with its way to the site. The first branches are the sites, each its own parent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub(crate) nudged: IVec2,
    pub(crate) parent: BranchId,
    /// A copy of the parent's position, which spares a search of the funnel one read.
    behind: IVec2,
    /// An ancestor 1, 3, 7, 15 or more generations up, by which a search skips many roots at once.
    jump: BranchId,
    /// In an expanded map the first ancestor where the path truly turns, or the site. Otherwise the parent.
    pub(crate) onward: BranchId,
    depth: u32,
}

/// A funnel, as three roots of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fork {
    /// The door's left and right end.
    pub(crate) tips: [BranchId; 2],
    pub(crate) apex: BranchId,
}

impl Fork {
    const NONE: Self = Self::at(BranchId(u32::MAX));

    const fn at(root: BranchId) -> Self {
        Self { tips: [root; 2], apex: root }
    }

    #[inline]
    fn if_any(self) -> Option<Self> {
        (self.apex != Self::NONE.apex).then_some(self)
    }
}

/// A point, given as a function that tells how far to the left of the line through two vertices the point is.
pub(crate) trait SideTest: Fn(IVec2, IVec2) -> i64 + Copy {}

impl<F: Fn(IVec2, IVec2) -> i64 + Copy> SideTest for F {}

#[derive(Debug)]
pub(crate) struct Roots {
    branches: Vec<Branch>,
    sites: Vec<DVec2>,
    /// By label.
    forks: Vec<Fork>,
    /// By triangle of an expanded map, where it has only one label. Most queries read no label at all.
    sole_forks: Vec<Fork>,
    /// By branch, whether it or an ancestor is an added vertex. Empty if the mesh has none.
    passes_added: Vec<bool>,
}

impl Roots {
    /// A tree of the sites alone, with room for the funnels of so many labels. Those are added as they are asked
    /// for.
    pub(crate) fn of_sites(seeds: &[Seed], labels: usize) -> Self {
        let nudged = seeds.iter().map(|seed| seed.place.nudged);
        let site = |(id, nudged)| Branch {
            nudged,
            parent: id,
            behind: nudged,
            jump: id,
            onward: id,
            depth: 0,
        };
        let mut branches = Vec::with_capacity(labels + 3 * seeds.len());
        branches.extend((0..).map(BranchId).zip(nudged).map(site));
        Self {
            branches,
            sites: seeds.iter().map(|seed| seed.place.exact).collect(),
            forks: vec![Fork::NONE; labels],
            sole_forks: Vec::new(),
            passes_added: Vec::new(),
        }
    }

    /// The funnels of all labels. Every triangle must be open.
    pub(crate) fn new<const P: usize>(
        domain: &Domain,
        wavefront: &Wavefront<P>,
        seeds: &[Seed],
    ) -> Self {
        let mut this = Self::of_sites(seeds, wavefront.states.len());
        // Labels are large. A packed copy of their parents stays in the cache while the parents are followed.
        let arrivals =
            (0..wavefront.states.len() as u32).map(|id| wavefront.labels.arrival(LabelId(id)));
        let lineage: Vec<_> = arrivals.map(|arrival| (arrival.parent, arrival.stretch)).collect();
        let labels = (0..).map(LabelId).zip(&wavefront.states);
        let pending = &mut Vec::new();
        for (label, _) in labels.filter(|&(_, &state)| state == State::Settled) {
            this.carry_to(domain, wavefront, label, |label| lineage[label.index()], pending);
        }
        let mesh = &domain.space().mesh;
        let sole = |triangle| this.fork(wavefront.sole_label(triangle)?);
        this.sole_forks =
            mesh.free_ids().map(|triangle| sole(triangle).unwrap_or(Fork::NONE)).collect();
        this.branches.shrink_to_fit();
        this.skip_straight_roots();
        this.mark_added(mesh.added());
        this
    }

    /// Lets each root's `onward` skip the ancestors that lie on a straight line.
    ///
    /// Where roots are only nearly in line, this can leave another corner than pulling a route taut would. A batch
    /// on a map that is not expanded must agree with single queries, which pull taut, so its tree skips none.
    fn skip_straight_roots(&mut self) {
        for id in self.ids().skip(self.sites.len()) {
            let parent = self.branch(id).parent;
            let beyond = self.branch(parent).onward;
            if is_straight(self.exact(id), self.exact(parent), self.exact(beyond)) {
                self.branches[id.index()].onward = beyond;
            }
        }
    }

    /// A label's funnel. If it is missing, it is added with those of the label's ancestors. The caller must go on
    /// with [`Self::fork_beyond`], which marks the new roots.
    pub(super) fn add_fork<const P: usize>(
        &mut self,
        domain: &Domain,
        wavefront: &Wavefront<P>,
        label: LabelId,
    ) -> Fork {
        let origin = |label| {
            let arrival = wavefront.labels.arrival(label);
            (arrival.parent, arrival.stretch)
        };
        self.carry_to(domain, wavefront, label, origin, &mut Vec::new())
    }

    /// Carries a funnel on across more stretches.
    pub(super) fn fork_beyond(
        &mut self,
        domain: &Domain,
        mut fork: Fork,
        stretches: impl Iterator<Item = Stretch>,
    ) -> Fork {
        stretches.for_each(|stretch| self.cross(domain, &mut fork, stretch));
        self.mark_added(domain.space().mesh.added());
        fork
    }

    /// Climbs to a label's nearest ancestor that has a funnel, and carries that back down. `origin` gives
    /// a label's parent and its stretch from there, and `pending` is a buffer.
    #[inline]
    fn carry_to<const P: usize>(
        &mut self,
        domain: &Domain,
        wavefront: &Wavefront<P>,
        mut label: LabelId,
        origin: impl Fn(LabelId) -> (LabelId, Stretch),
        pending: &mut Vec<(LabelId, Stretch)>,
    ) -> Fork {
        let mut fork = loop {
            if let Some(fork) = self.fork(label) {
                break fork;
            }
            let (parent, stretch) = origin(label);
            // A label without a parent is at its site, so its funnel is that one point.
            if parent == LabelId::NONE {
                self.forks[label.index()] = Fork::at(BranchId(wavefront.labels.label(label).site));
            } else {
                pending.push((std::mem::replace(&mut label, parent), stretch));
            }
        };
        while let Some((label, stretch)) = pending.pop() {
            // A route in a beam touches no wall, so its funnel goes to the far end of the beam in one step.
            match stretch.is_run().then(|| wavefront.beams.landing(label)).flatten() {
                Some(portal) => self.advance(&mut fork, portal),
                None => self.cross(domain, &mut fork, stretch),
            }
            self.forks[label.index()] = fork;
        }
        fork
    }

    #[inline]
    fn cross(&mut self, domain: &Domain, fork: &mut Fork, stretch: Stretch) {
        domain.hierarchy().cross(&domain.space().mesh, stretch, |portal| {
            self.advance(fork, portal);
            true
        });
    }

    /// Fills `passes_added` for the branches that are new.
    fn mark_added(&mut self, added: &AddedVertices) {
        if added.may_bend_a_path() {
            self.passes_added.resize(self.passes_added.len().max(self.sites.len()), false);
            for branch in &self.branches[self.passes_added.len()..] {
                let passes = self.passes_added[branch.parent.index()];
                self.passes_added.push(passes || added.at(branch.nudged).is_some());
            }
        }
    }

    #[inline]
    pub(crate) fn fork(&self, label: LabelId) -> Option<Fork> {
        self.forks[label.index()].if_any()
    }

    #[inline]
    pub(crate) fn sole_fork(&self, triangle: TriangleId) -> Option<Fork> {
        self.sole_forks[triangle.index()].if_any()
    }

    #[inline]
    pub(crate) fn branch(&self, id: BranchId) -> &Branch {
        &self.branches[id.index()]
    }

    /// Ancestors come first.
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = BranchId> + use<> {
        (0..self.branches.len() as u32).map(BranchId)
    }

    pub(crate) fn len(&self) -> usize {
        self.branches.len()
    }

    #[inline]
    pub(crate) fn is_site(&self, id: BranchId) -> bool {
        id.index() < self.sites.len()
    }

    /// Whether a root or one of its ancestors is an added vertex.
    #[inline]
    pub(crate) fn passes_added(&self, id: BranchId) -> bool {
        self.passes_added.get(id.index()) == Some(&true)
    }

    #[inline]
    pub(crate) fn exact(&self, id: BranchId) -> DVec2 {
        let vertex = || unnudged(self.branch(id).nudged).as_dvec2();
        self.sites.get(id.index()).copied().unwrap_or_else(vertex)
    }

    #[inline]
    pub(super) fn corner(&self, id: BranchId) -> PathPoint {
        PathPoint { exact: self.exact(id), nudged: self.branch(id).nudged }
    }

    /// Carries a funnel across the next diagonal, with a new branch for each end that is new.
    fn advance(&mut self, fork: &mut Fork, portal: Portal) {
        let before = *fork;
        // A funnel that is still one point does not open at a diagonal through that point.
        if before.tips[0] == before.tips[1] && is_on(portal, self.branch(before.apex).nudged) {
            return;
        }
        for (side, end) in portal.into_iter().enumerate() {
            if self.branch(before.tips[side]).nudged == end {
                continue;
            }
            let point = |from, to| orient(from, to, end);
            // If the other side hides the new end, the path to that end wraps round the other side, and the apex
            // moves on to the root where the two paths now part.
            let other = self.last_hiding(before, 1 - side, point);
            fork.apex = other.unwrap_or(fork.apex);
            let parent =
                other.or_else(|| self.last_hiding(before, side, point)).unwrap_or(before.apex);
            fork.tips[side] = self.grow(parent, end);
        }
    }

    /// Adds a vertex whose path goes on to `parent`.
    fn grow(&mut self, parent: BranchId, nudged: IVec2) -> BranchId {
        let above = *self.branch(parent);
        let landing = *self.branch(above.jump);
        // Two jumps of one length in a row merge into one, so that any ancestor is O(log n) away.
        let doubles =
            above.depth - landing.depth == landing.depth - self.branch(landing.jump).depth;
        let jump = if doubles { landing.jump } else { parent };
        debug_assert!(jump <= parent, "ancestors have lower ids");
        let behind = above.nudged;
        let depth = above.depth + 1;
        self.branches.push(Branch { nudged, parent, behind, jump, onward: parent, depth });
        BranchId(self.branches.len() as u32 - 1)
    }

    /// Whether a root on one side of a funnel hides the point from its parent.
    #[inline]
    fn hides(&self, id: BranchId, side: usize, point: impl SideTest) -> bool {
        let branch = self.branch(id);
        OUTWARD[side] * point(branch.behind, branch.nudged) > 0
    }

    /// The last root on one side of a funnel that hides the point from its parent.
    #[inline(always)]
    fn last_hiding(&self, fork: Fork, side: usize, point: impl SideTest) -> Option<BranchId> {
        let mut id = fork.tips[side];
        while id != fork.apex {
            if self.hides(id, side, point) {
                return Some(id);
            }
            // If the root at the jump does not hide the point, no root before it does. Ancestors have lower ids, so
            // comparing ids tells whether the jump stops short of the apex.
            let Branch { parent, jump, .. } = *self.branch(id);
            let leaps = jump != parent && jump > fork.apex && !self.hides(jump, side, point);
            id = if leaps { self.branch(jump).parent } else { parent };
        }
        None
    }

    /// The root that a point behind a funnel's door goes to first.
    #[inline]
    pub(crate) fn root(&self, fork: Fork, point: impl SideTest) -> BranchId {
        self.last_hiding(fork, 0, point)
            .or_else(|| self.last_hiding(fork, 1, point))
            .unwrap_or(fork.apex)
    }

    /// A funnel's roots in the order that [`Self::root`] tries them, each with a line that has on its left
    /// the points which that root hides from its parent.
    pub(crate) fn hiding_lines(&self, fork: Fork) -> impl Iterator<Item = (BranchId, [IVec2; 2])> {
        [0, 1].into_iter().flat_map(move |side| {
            let chain =
                std::iter::successors(Some(fork.tips[side]), |&id| Some(self.branch(id).parent));
            chain.take_while(move |&id| id != fork.apex).map(move |id| {
                let Branch { behind, nudged, .. } = *self.branch(id);
                (id, if OUTWARD[side] > 0 { [behind, nudged] } else { [nudged, behind] })
            })
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.branches[..])
            + size_of_val(&self.sites[..])
            + size_of_val(&self.forks[..])
            + size_of_val(&self.sole_forks[..])
            + self.passes_added.len()
    }
}

#[cfg(test)]
mod tests {
    use glam::ivec2;

    use super::*;

    #[test]
    fn jumps_find_the_same_root_as_trying_each_in_turn() {
        let mut roots = Roots::of_sites(&[], 0);
        let apex = BranchId(0);
        let nudged = IVec2::ZERO;
        roots.branches.push(Branch {
            nudged,
            parent: apex,
            behind: nudged,
            jump: apex,
            onward: apex,
            depth: 0,
        });
        // The funnel opens toward +x between two parabolas of 40 roots each.
        let tips = [1, -1]
            .map(|sign| (1..=40).fold(apex, |tip, i| roots.grow(tip, ivec2(10 * i, sign * i * i))));
        let fork = Fork { tips, apex };
        let mut found = Vec::new();
        for point in (-7000..7000).step_by(20).map(|y| ivec2(500, y)) {
            let hiding =
                roots.hiding_lines(fork).find(|&(_, [from, to])| orient(from, to, point) > 0);
            let root = roots.root(fork, |from, to| orient(from, to, point));
            assert_eq!(root, hiding.map_or(apex, |(id, _)| id), "{point}");
            found.push(root);
        }
        found.dedup();
        assert!(found.len() > 60 && found.contains(&apex), "{found:?}");
    }
}
