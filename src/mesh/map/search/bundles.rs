//! Bundles: the routes of many sites that cross the same junctions, stored once. A door's *profile* lists the
//! labels that are shortest on it, each with the *window* of the door where it is.
//!
//! A line of m sites that faces a street of d junctions would make m · d labels. Instead the profile
//! that leaves the sites' own junction becomes a list of *members*, in window order. A bundle is a
//! range of that list, with the core of the way since. So it crosses a corridor in O(log m).
//!
//! ```text
//!   members 0 ─┃───────────────────▶ ▪
//!           1 ─┃─────────┃─────────┃─────────┃──▶      ▪ pillar
//!           2 ─┃─────────┃─────────┃─────────┃──▶      ┃ door
//!           3 ─┃─────────┃───────▶ ▪
//!            0..=3     0..=3     1..=2     1..=2
//! ```
//!
//! Invariant: each member is held to its own window. Routes therefore cannot cross, and every member
//! that is the shortest somewhere on a door lies between the two that are shortest at its ends.

use glam::DVec2;

use super::{
    label_tree::LabelTree,
    ports::{NodeId, Port},
    record::{Arrival, LabelId, Record},
};
use crate::{
    base::{lattice::CLEAR_LEAD, predicates::orient},
    mesh::{
        domain::{
            core::{Core, Label},
            hierarchy::Stretch,
            lanes::{Basis, Lanes, Packed, sum},
        },
        ids::EdgeId,
        triangulation::mesh::Mesh,
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BundleId(u32);

impl BundleId {
    /// Bundles wait in the same queue as labels, under ids that no label reaches.
    const QUEUED: u32 = 1 << 31;

    pub(super) fn queued(self) -> LabelId {
        LabelId(Self::QUEUED | self.0)
    }

    #[inline]
    pub(super) fn from_queued(id: LabelId) -> Option<Self> {
        id.0.checked_sub(Self::QUEUED).map(Self)
    }
}

/// One route of a bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub(super) bundle: BundleId,
    pub(super) index: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Bundle<const P: usize> {
    /// The index in [`Bundles::lists`] of its members.
    list: u32,
    /// Its first and its last member.
    pub(super) range: [u32; 2],
    /// What the whole way does to a member, from the door of the members' windows to the bundle's own door.
    pub(super) core: Core<P>,
    pub(super) parent: Option<BundleId>,
    pub(super) step: BundleStep,
}

/// The corridor that a bundle comes by: from its parent's junction, or from the members' own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BundleStep {
    pub(crate) stretch: Stretch,
    pub(crate) port: Port,
    /// The port as a side of its triangle.
    pub(crate) entry: EdgeId,
}

impl<const P: usize> Bundle<P> {
    pub(super) fn len(&self) -> usize {
        (self.range[1] - self.range[0]) as usize + 1
    }

    /// The same members, one corridor further on.
    pub(super) fn child(&self, id: BundleId, core: &Core<P>, step: BundleStep) -> Self {
        Self { core: self.core.then(core), parent: Some(id), step, ..*self }
    }
}

/// The members that start at one door. Each one's parent is the label that it was narrowed from.
#[derive(Debug)]
struct MemberList<const P: usize> {
    door: EdgeId,
    records: Vec<Record<P>>,
    tree: LabelTree<P>,
}

/// A bundle at its node, with the box around the labels of its first and last member.
#[derive(Debug)]
struct Settled<const P: usize> {
    id: BundleId,
    least_cost: f64,
    low: Lanes<P>,
    high: Lanes<P>,
}

impl<const P: usize> Settled<P> {
    /// About the least length of any member to a point. A member in the middle may be shorter.
    fn estimate(&self, point: &Lanes<P>) -> f64 {
        let gap = |i: usize| (point[i].greater(self.low[i]).lesser(self.high[i]) - point[i]).abs();
        self.least_cost + sum::<_, P>(gap)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Bundles<const P: usize> {
    lists: Vec<MemberList<P>>,
    /// Dropped bundles stay here, at no node.
    bundles: Vec<Bundle<P>>,
    /// By junction. Empty until the first bundle settles.
    settled: Vec<Vec<Settled<P>>>,
    /// How the labels that members start from came to their junctions. This is a copy, because
    /// expanding gives those labels other parents.
    arrivals: Vec<Arrival>,
}

impl<const P: usize> Bundles<P> {
    /// Makes a bundle of labels that are held to their windows on a door, each with the label that it
    /// was narrowed from. `core` is that of `step`, which leads on from the door.
    pub(crate) fn start(
        &mut self,
        door: EdgeId,
        members: impl Iterator<Item = (Label<P>, LabelId)>,
        core: Core<P>,
        step: BundleStep,
    ) {
        let BundleStep { stretch, port, .. } = step;
        let record = |(label, parent)| Record {
            label,
            arrival: Arrival { parent, stretch, port },
            next: LabelId::NONE,
        };
        let records: Vec<_> = members.map(record).collect();
        let list = self.lists.len() as u32;
        let count = records.len() as u32;
        let tree = LabelTree::new((0..count).map(LabelId).collect(), &records);
        debug_assert!(tree.members().is_sorted(), "a range of members is a range of the tree");
        self.lists.push(MemberList { door, records, tree });
        self.add(Bundle { list, range: [0, count - 1], core, parent: None, step });
    }

    /// Keeps the routes from the sites to the junctions where bundles start.
    pub(crate) fn keep_arrivals(&mut self, risen: &[Record<P>]) {
        if !self.lists.is_empty() {
            self.arrivals = risen.iter().map(|record| record.arrival).collect();
        }
    }

    pub(super) fn add(&mut self, bundle: Bundle<P>) -> BundleId {
        self.bundles.push(bundle);
        BundleId(self.bundles.len() as u32 - 1)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = BundleId> + use<P> {
        (0..self.bundles.len() as u32).map(BundleId)
    }

    /// How many were ever made.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.bundles.len()
    }

    pub(super) fn get(&self, id: BundleId) -> &Bundle<P> {
        &self.bundles[id.0 as usize]
    }

    /// Puts a bundle at its node, with only this range of its members.
    pub(super) fn settle(&mut self, id: BundleId, range: [u32; 2]) {
        self.bundles[id.0 as usize].range = range;
        let bundle = self.get(id);
        let node = bundle.step.port.node().index();
        let [a, b] = range.map(|at| self.label(bundle, at));
        let low = std::array::from_fn(|i| a.at[i].lesser(b.at[i]));
        let high = std::array::from_fn(|i| a.at[i].greater(b.at[i]));
        self.settled.resize_with(self.settled.len().max(node + 1), Vec::new);
        self.settled[node].push(Settled { id, least_cost: a.cost.min(b.cost), low, high });
    }

    #[inline]
    fn at(&self, node: NodeId) -> &[Settled<P>] {
        self.settled.get(node.index()).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub(super) fn count_at(&self, node: NodeId) -> usize {
        self.at(node).len()
    }

    /// How many labels the settled bundles stand for.
    pub(crate) fn labels_saved(&self) -> usize {
        self.settled.iter().flatten().map(|settled| self.get(settled.id).len()).sum()
    }

    fn record(&self, bundle: &Bundle<P>, index: u32) -> &Record<P> {
        &self.lists[bundle.list as usize].records[index as usize]
    }

    /// A member's label at the bundle's node.
    pub(super) fn label(&self, bundle: &Bundle<P>, index: u32) -> Label<P> {
        bundle.core.apply(false, self.record(bundle, index).label)
    }

    /// The label that a member was narrowed from, at the junction where it starts.
    pub(super) fn source(&self, bundle: &Bundle<P>, index: u32) -> LabelId {
        self.record(bundle, index).arrival.parent
    }

    /// The shortest member to a point of the bundle's node, if it is shorter than `limit`. The point
    /// goes back through the core, so the members never have to come forward.
    fn shortest(&self, bundle: &Bundle<P>, point: Label<P>, limit: f64) -> Option<u32> {
        let list = &self.lists[bundle.list as usize];
        let back = bundle.core.apply(true, point);
        let range = bundle.range.map(LabelId);
        let found = list.tree.shortest_within(&list.records, &back.at, limit - back.cost, range);
        (found != LabelId::NONE).then_some(found.0)
    }

    /// Drops the members that are the shortest nowhere on a door, as far as they are not between
    /// two that are.
    pub(super) fn trim(&mut self, id: BundleId, basis: &Basis<P>, door: [DVec2; 2]) {
        let bundle = self.get(id);
        let shortest = |end| self.shortest(bundle, Label::start(basis, end), f64::INFINITY);
        if let [Some(a), Some(b)] = door.map(shortest) {
            self.bundles[id.0 as usize].range = [a.min(b), a.max(b)];
        }
    }

    /// A member of a node's bundles that is shorter than `limit` to a point, and mostly the shortest. Missing a
    /// member does no harm: it only lets a needless label live on.
    pub(super) fn rival(&self, node: NodeId, point: Label<P>, mut limit: f64) -> Option<Label<P>> {
        let mut best = None;
        for settled in self.at(node) {
            if settled.estimate(&point.at) < limit
                && let bundle = self.get(settled.id)
                && let Some(index) = self.shortest(bundle, point, limit)
            {
                limit = best.insert(self.label(bundle, index)).length_to(&point.at);
            }
        }
        best
    }

    /// For each bundle at a node that did not come in by `except`, its shortest member to a point, if
    /// that is shorter than `limit`. The point's own cost counts.
    pub(crate) fn shortest_of_each(
        &self,
        node: NodeId,
        except: Port,
        point: Label<P>,
        limit: f64,
    ) -> impl Iterator<Item = (Member, Label<P>)> {
        self.at(node).iter().filter_map(move |settled| {
            let bundle = Some(self.get(settled.id)).filter(|bundle| bundle.step.port != except)?;
            let index = self.shortest(bundle, point, limit)?;
            Some((Member { bundle: settled.id, index }, self.label(bundle, index)))
        })
    }

    /// Two diagonals that can stand in for a member's whole way to a settled bundle's door: the member's first
    /// door, and the bundle's door. `None` unless the member's shortest paths touch no wall on that way.
    ///
    /// A path that touched a wall would cross the path of the outer member on that side. The member would then
    /// be as short as that outer member all along the door. So it is enough that each outer member is clearly
    /// shorter somewhere on the door.
    pub(super) fn shortcut(
        &self,
        mesh: &Mesh,
        basis: &Basis<P>,
        Member { bundle, index }: Member,
    ) -> Option<[Stretch; 2]> {
        let bundle = self.get(bundle);
        // An outer member has no neighbour between itself and the wall.
        if index <= bundle.range[0] || index >= bundle.range[1] {
            return None;
        }
        let doors = [self.lists[bundle.list as usize].door, mesh.twin(bundle.step.entry)];
        let ends = mesh.exact_segment(doors[1]).map(|end| basis.lanes(end));
        let own = self.label(bundle, index);
        let leads = |outer: u32| {
            let outer = self.label(bundle, outer);
            ends.iter().any(|end| outer.length_to(end) + CLEAR_LEAD < own.length_to(end))
        };
        // A funnel can take the two doors in a row only if they make a convex quadrilateral.
        let [[a, d], [b, c]] = doors.map(|door| mesh.portal_points(door));
        let is_convex = [[a, d, c], [d, c, b], [c, b, a], [b, a, d]]
            .iter()
            .all(|&[p, q, r]| orient(p, q, r) > 0);
        (is_convex && bundle.range.into_iter().all(leads)).then(|| doors.map(Stretch::diagonal))
    }

    /// A member's route from its node back to its site. It is right only where the member is the
    /// shortest, and then mostly has O(log n) stretches.
    pub(crate) fn route(&self, mesh: &Mesh, basis: &Basis<P>, member: Member) -> Vec<Stretch> {
        let mut route = Vec::new();
        let mut next = Some(member.bundle);
        while let Some(bundle) = next {
            if let Some([first, last]) = self.shortcut(mesh, basis, Member { bundle, ..member }) {
                route.extend([last.reversed(), first.reversed()]);
                break;
            }
            route.push(self.get(bundle).step.stretch.reversed());
            next = self.get(bundle).parent;
        }
        // The rest of the route is the way by which the member's label rose from its site to its junction.
        let mut arrival = self.arrivals[self.source(self.get(member.bundle), member.index).index()];
        while let Some(&earlier) = self.arrivals.get(arrival.parent.index()) {
            route.push(arrival.stretch.reversed());
            arrival = earlier;
        }
        route
    }

    pub(crate) fn bytes(&self) -> usize {
        let list = |list: &MemberList<P>| size_of_val(&list.records[..]) + list.tree.bytes();
        self.lists.iter().map(list).sum::<usize>()
            + self.settled.iter().map(|at| size_of_val(at) + size_of_val(&at[..])).sum::<usize>()
            + size_of_val(&self.bundles[..])
            + size_of_val(&self.arrivals[..])
    }
}
