//! The tree of roots, and each label's funnel in it.
//!
//! A root is a site or a vertex, with the next root on the way to the site as its parent. A label's
//! funnel is the two branches from the ends of its door up to their common apex, so it takes three
//! ids however long they are. Jump pointers find the root that a point hangs on in O(log n).

use glam::{DVec2, IVec2};

use super::taut::{Corner, Corners, is_straight};
use crate::{
    Domain,
    base::{lattice::unnudged, predicates::orient},
    mesh::{
        domain::{
            funnel::{OUTWARD, is_on},
            hierarchy::{Portal, Stretch},
            release::Release,
        },
        ids::TriangleId,
        locate::space::Place,
        map::{
            front::Front,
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
    /// The parent's place, which spares a search of the funnel a read.
    behind: IVec2,
    /// An ancestor at a skew-binary distance.
    jump: BranchId,
    /// In an expanded map the first ancestor where the path truly turns, or the site. Otherwise the parent.
    pub(crate) onward: BranchId,
    depth: u32,
}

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

/// A point, known by how far to the left of any line it is.
pub(crate) trait Probe: Fn(IVec2, IVec2) -> i64 + Copy {}

impl<F: Fn(IVec2, IVec2) -> i64 + Copy> Probe for F {}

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
    /// The sites alone. Funnels are added as they are asked for.
    pub(crate) fn of_sites(front: &dyn Front, seeds: &[Seed]) -> Self {
        let labels = front.states().len();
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
    pub(crate) fn new(domain: &Domain, front: &dyn Front, seeds: &[Seed]) -> Self {
        let mut this = Self::of_sites(front, seeds);
        let lineage = front.lineage();
        let labels = (0..).map(LabelId).zip(front.states());
        let pending = &mut Vec::new();
        for (label, _) in labels.filter(|&(_, &state)| state == State::Settled) {
            this.carry_to(domain, front, label, |label| lineage[label.index()], pending);
        }
        let mesh = &domain.space().mesh;
        let sole = |triangle| this.fork(front.sole_label(triangle)?);
        this.sole_forks =
            mesh.free_ids().map(|triangle| sole(triangle).unwrap_or(Fork::NONE)).collect();
        this.branches.shrink_to_fit();
        this.skip_straight_roots();
        this.mark_added(mesh.added());
        this
    }

    /// Lets each root's `onward` skip the ancestors that are in line. Where they are only nearly so, that
    /// can leave another corner than a funnel would. So batches on a map that is not expanded, which must
    /// agree with its funnels, skip none.
    fn skip_straight_roots(&mut self) {
        for id in self.ids().skip(self.sites.len()) {
            let parent = self.branch(id).parent;
            let beyond = self.branch(parent).onward;
            if is_straight(self.exact(id), self.exact(parent), self.exact(beyond)) {
                self.branches[id.index()].onward = beyond;
            }
        }
    }

    /// The funnel of a label's route, carried on across more stretches.
    pub(crate) fn fork_beyond(
        &mut self,
        domain: &Domain,
        front: &dyn Front,
        label: LabelId,
        stretches: impl Iterator<Item = Stretch>,
    ) -> Fork {
        let origin = |label| {
            let arrival = front.arrival(label);
            (arrival.parent, arrival.stretch)
        };
        let mut fork = self.carry_to(domain, front, label, origin, &mut Vec::new());
        stretches.for_each(|stretch| self.cross(domain, &mut fork, stretch));
        self.mark_added(domain.space().mesh.added());
        fork
    }

    /// Climbs to a label's nearest ancestor that has a funnel, and carries that back down. `origin` gives
    /// a label's parent and its stretch from there, and `pending` is a buffer.
    #[inline]
    fn carry_to(
        &mut self,
        domain: &Domain,
        front: &dyn Front,
        mut label: LabelId,
        origin: impl Fn(LabelId) -> (LabelId, Stretch),
        pending: &mut Vec<(LabelId, Stretch)>,
    ) -> Fork {
        let mut fork = loop {
            if let Some(fork) = self.fork(label) {
                break fork;
            }
            let (parent, stretch) = origin(label);
            if parent == LabelId::NONE {
                self.forks[label.index()] = Fork::at(BranchId(front.site(label)));
            } else {
                pending.push((std::mem::replace(&mut label, parent), stretch));
            }
        };
        while let Some((label, stretch)) = pending.pop() {
            match stretch.is_run().then(|| front.beams().landing(label)).flatten() {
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
    fn corner(&self, id: BranchId) -> Corner {
        Corner { exact: self.exact(id), nudged: self.branch(id).nudged }
    }

    /// Carries a funnel across the next diagonal, with a new branch for each end that is new.
    fn advance(&mut self, fork: &mut Fork, portal: Portal) {
        let before = *fork;
        if before.tips[0] == before.tips[1] && is_on(portal, self.branch(before.apex).nudged) {
            return;
        }
        for (side, end) in portal.into_iter().enumerate() {
            if self.branch(before.tips[side]).nudged == end {
                continue;
            }
            let point = |from, to| orient(from, to, end);
            let other = self.shade(before, 1 - side, point);
            fork.apex = other.unwrap_or(fork.apex);
            let parent = other.or_else(|| self.shade(before, side, point)).unwrap_or(before.apex);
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
    fn hides(&self, id: BranchId, side: usize, point: impl Probe) -> bool {
        let branch = self.branch(id);
        OUTWARD[side] * point(branch.behind, branch.nudged) > 0
    }

    /// The last root on one side of a funnel that hides the point from its parent.
    #[inline(always)]
    fn shade(&self, fork: Fork, side: usize, point: impl Probe) -> Option<BranchId> {
        let mut id = fork.tips[side];
        while id != fork.apex {
            if self.hides(id, side, point) {
                return Some(id);
            }
            // Ancestors have lower ids, so this tells whether the jump stays below the apex.
            let Branch { parent, jump, .. } = *self.branch(id);
            let leaps = jump != parent && jump > fork.apex && !self.hides(jump, side, point);
            id = if leaps { self.branch(jump).parent } else { parent };
        }
        None
    }

    /// The root that a point behind a funnel's door goes to first.
    #[inline]
    pub(crate) fn root(&self, fork: Fork, point: impl Probe) -> BranchId {
        self.shade(fork, 0, point).or_else(|| self.shade(fork, 1, point)).unwrap_or(fork.apex)
    }

    /// A funnel's roots in the order that [`Self::root`] tries them, each with a line that has on its left
    /// the points which that root hides from its parent.
    pub(crate) fn shading_lines(&self, fork: Fork) -> impl Iterator<Item = (BranchId, [IVec2; 2])> {
        [0, 1].into_iter().flat_map(move |side| {
            let chain =
                std::iter::successors(Some(fork.tips[side]), |&id| Some(self.branch(id).parent));
            chain.take_while(move |&id| id != fork.apex).map(move |id| {
                let Branch { behind, nudged, .. } = *self.branch(id);
                (id, if OUTWARD[side] > 0 { [behind, nudged] } else { [nudged, behind] })
            })
        })
    }

    /// Gives `accept` the corners from a place behind a funnel's door, until it wants no more.
    /// Returns the last root looked at, which is the site if it wanted them all.
    #[inline]
    pub(crate) fn trace(
        &self,
        domain: &Domain,
        fork: Fork,
        place: &Place,
        accept: impl FnMut(Corner) -> bool,
    ) -> BranchId {
        let mut id = self.root(fork, |from, to| orient(from, to, place.nudged));
        let mut corners = Corners::new(domain, place.exact, accept);
        if self.passes_added(id) {
            return self.trace_released(domain, id, place, &mut |corner| corners.add(corner));
        }
        while corners.add(self.corner(id)) && !self.is_site(id) {
            id = self.branch(id).onward;
        }
        id
    }

    /// [`Self::trace`] from a root whose path bends at an added vertex. It takes every parent, since
    /// releasing needs steps that are free between the nudged vertices.
    #[cold]
    fn trace_released(
        &self,
        domain: &Domain,
        mut id: BranchId,
        place: &Place,
        add: &mut dyn FnMut(Corner) -> bool,
    ) -> BranchId {
        let Some(mut release) = Release::if_needed(domain.space(), place.nudged) else { return id };
        let corner = &mut |vertex: IVec2| add(vertex.into());
        while !self.is_site(id) {
            if !release.add(self.branch(id).nudged, corner) {
                return id;
            }
            id = self.branch(id).parent;
        }
        if release.finish(self.branch(id).nudged, corner) {
            add(self.corner(id));
        }
        id
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.branches[..])
            + size_of_val(&self.sites[..])
            + size_of_val(&self.forks[..])
            + size_of_val(&self.sole_forks[..])
            + self.passes_added.len()
    }
}
