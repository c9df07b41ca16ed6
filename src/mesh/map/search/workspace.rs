//! The buffers of a search on ground without costs, which a domain keeps for the next search.

use rustc_hash::FxHashMap;

use super::{
    bundles::{Bundles, Member},
    hourglasses::Hourglasses,
    labels::{Head, Labels},
    network::Network,
    record::{LabelId, Record, State},
    reuse::Reusable,
};
use crate::Domain;

/// What a search's nodes are. Profiles, bundles and links need each junction to be one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Nodes {
    Junctions,
    Pairs,
}

impl Nodes {
    fn network(self, domain: &Domain) -> Network {
        match self {
            Self::Junctions => Network::of_junctions(domain),
            Self::Pairs => Network::of_pairs(domain),
        }
    }
}

/// The buffers of one search, which the next reuses.
#[derive(Debug)]
pub(crate) struct Workspace<const P: usize> {
    pub(crate) network: Network,
    /// The network with the other kind of [`Nodes`], once searches have needed both.
    other_network: Option<Network>,
    pub(crate) hourglasses: Hourglasses,
    pub(crate) labels: Labels<P>,
    /// By label.
    pub(crate) states: Vec<State>,
    pub(crate) bundles: Bundles<P>,
    /// The label that a member has been given at a bundle's node.
    pub(super) unbundled: FxHashMap<Member, LabelId>,
    /// A search fails past this many labels.
    pub(crate) limit: usize,
    /// How many labels to reserve memory for, after a map has taken the last search's labels away.
    room: usize,
}

impl<const P: usize> Workspace<P> {
    /// The domain keeps room for this many labels, 64 MB, after a search that needed more.
    const KEPT_LABELS: usize = (64 << 20) / size_of::<Record<P>>();

    pub(crate) fn new(network: Network, limit: usize) -> Self {
        Self {
            network,
            other_network: None,
            hourglasses: Hourglasses::default(),
            labels: Labels::default(),
            states: Vec::new(),
            bundles: Bundles::default(),
            unbundled: FxHashMap::default(),
            limit,
            room: 0,
        }
    }

    /// The labels of a finished search. They are moved, because a copy takes a quarter of a map's time.
    pub(crate) fn take_labels(&mut self) -> Labels<P> {
        let count = self.labels.records.len();
        // Maps of one domain are much alike. A size that seldom changes lets the allocator reuse a block.
        if !(count..2 * count).contains(&self.room) {
            self.room = count.min(Self::KEPT_LABELS);
        }
        self.labels.records.shrink_to_fit();
        self.labels.heads.shrink_to_fit();
        std::mem::take(&mut self.labels)
    }

    /// Lends `work` an empty workspace of the domain's junctions.
    #[inline]
    pub(crate) fn borrow<T>(domain: &Domain, nodes: Nodes, work: impl FnOnce(&mut Self) -> T) -> T {
        Self::take(domain, nodes).lend(domain, work)
    }

    /// An empty workspace, which the caller must [give back](Reusable::give_back).
    pub(crate) fn take(domain: &Domain, nodes: Nodes) -> Box<Self> {
        let mut this =
            domain.take_workspace(|| Self::new(nodes.network(domain), domain.label_limit()));
        if this.network.opened.has_pairs() != (nodes == Nodes::Pairs) {
            let other = this.other_network.get_or_insert_with(|| nodes.network(domain));
            std::mem::swap(&mut this.network, other);
        }
        this.labels.records.reserve_exact(this.room);
        this
    }

    /// Makes ready for another search of the same network.
    #[inline]
    pub(crate) fn clear_labels(&mut self) {
        let Labels { records, heads, trees } = &mut self.labels;
        // Only the nodes that got a label are reset, so a short search stays quick in a large level.
        for record in records.drain(..) {
            heads[record.arrival.port.node().index()] = Head::EMPTY;
        }
        records.shrink_to(Self::KEPT_LABELS);
        trees.clear();
        if !self.unbundled.is_empty() || self.bundles.len() > 0 {
            self.bundles = Bundles::default();
            self.unbundled = FxHashMap::default();
        }
        self.states.clear();
    }
}

impl<const P: usize> Reusable for Workspace<P> {
    fn clear(&mut self) {
        self.clear_labels();
        self.network.close();
    }
}
