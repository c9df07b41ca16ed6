//! Stores the labels of a search among costs. Each node has a linked list of its labels, until it becomes
//! [crowded](super::crowds).

use std::sync::OnceLock;

use wide::f64x2;

use super::kinks::{Kinks, Row};
use crate::mesh::{
    cost::Cost,
    domain::lanes::{Lanes, TieLanes, distance},
    map::search::{
        label_tree::{LabelTree, Store},
        labels::{Arrival, Head, LabelId},
        network::NodeId,
        wavefront::State,
    },
};

/// A route as seen at its last door. Its kinks are in [`CostLabels::rows`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct CostLabel {
    /// The part of its cost that is the same at every point.
    pub(super) base: f64,
    /// Its lowest cost on its door.
    pub(super) least: f64,
    /// The route pulled taut as if there were no costs, in the lanes that break ties.
    pub(super) tie_at: TieLanes,
    pub(super) tie_cost: f32,
    /// Where its rows start and end in [`CostLabels::rows`].
    pub(super) rows: [u32; 2],
    /// The cost of its node's ground.
    pub(crate) ground: Cost,
    pub(crate) site: u32,
    pub(crate) arrival: Arrival,
    /// The next in the node's list.
    pub(super) next: LabelId,
}

impl CostLabel {
    #[inline]
    pub(crate) fn tie_length_to(&self, point: &TieLanes) -> f32 {
        self.tie_cost + distance(&self.tie_at, point)
    }
}

/// What a crowded node has in place of a list.
#[derive(Clone, Debug)]
struct CrowdedNode<const P: usize> {
    node: NodeId,
    ground: Cost,
    /// The node's labels that have settled.
    members: Vec<LabelId>,
    /// Built by the first query that ends here.
    tree: OnceLock<LabelTree<P>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CostLabels<const P: usize> {
    /// Dropped labels stay here, in no list.
    labels: Vec<CostLabel>,
    rows: Vec<Row<P>>,
    /// The newest of each node's labels, or its crowd.
    pub(super) heads: Vec<Head>,
    crowds: Vec<CrowdedNode<P>>,
    /// Dropped labels that have one pair of rows, and that nothing refers to. A crowded node reuses their
    /// memory.
    spares: Vec<LabelId>,
    pub(crate) states: Vec<State>,
    /// How many labels and rows the last map [took](Self::taken) away. The next map needs about as many.
    expected: [usize; 2],
}

impl<const P: usize> CostLabels<P> {
    #[inline]
    pub(crate) fn get(&self, id: LabelId) -> &CostLabel {
        &self.labels[id.index()]
    }

    #[inline]
    pub(crate) fn kinks(&self, label: &CostLabel) -> Kinks<'_, P> {
        Kinks { base: label.base, rows: &self.rows[label.rows[0] as usize..label.rows[1] as usize] }
    }

    /// A node's list. Empty for a crowded node.
    #[inline]
    pub(crate) fn list(&self, node: NodeId) -> impl Iterator<Item = (LabelId, &CostLabel)> + Clone {
        let mut next = self.heads[node.index()].first();
        std::iter::from_fn(move || {
            let label = self.labels.get(next.index())?;
            Some((std::mem::replace(&mut next, label.next), label))
        })
    }

    /// The number of a node's crowd, if it is crowded.
    #[inline]
    pub(super) fn crowd(&self, node: NodeId) -> Option<usize> {
        self.heads[node.index()].tree()
    }

    pub(super) fn crowd_ground(&self, node: NodeId) -> Option<Cost> {
        Some(self.crowds[self.crowd(node)?].ground)
    }

    /// The settled labels of a crowded node. Empty for any other.
    #[inline]
    pub(crate) fn members(&self, node: NodeId) -> &[LabelId] {
        self.crowd(node).map_or(&[], |crowd| &self.crowds[crowd].members)
    }

    /// The members of a crowded node as a tree. The search must have ended.
    pub(crate) fn tree(&self, node: NodeId) -> Option<&LabelTree<P>> {
        let crowd = &self.crowds[self.crowd(node)?];
        Some(crowd.tree.get_or_init(|| LabelTree::of(crowd.members.clone(), self, true)))
    }

    /// Makes a node crowded, and returns the labels that its list had, from old to new.
    pub(super) fn make_crowded(&mut self, node: NodeId, ground: Cost) -> Vec<LabelId> {
        let mut listed: Vec<LabelId> = self.list(node).map(|(id, _)| id).collect();
        listed.reverse();
        let settled = listed.iter().filter(|id| self.states[id.index()] == State::Settled);
        let members = settled.copied().collect();
        self.heads[node.index()] = Head::of_tree(self.crowds.len());
        self.crowds.push(CrowdedNode { node, ground, members, tree: OnceLock::new() });
        listed
    }

    pub(super) fn add_member(&mut self, crowd: usize, id: LabelId) {
        self.crowds[crowd].members.push(id);
    }

    /// Stores a label with its kinks, as the newest of its node.
    #[inline(always)]
    pub(super) fn add(&mut self, mut label: CostLabel, rows: &[Row<P>]) -> LabelId {
        let head = Head::list(LabelId(self.labels.len() as u32));
        label.next =
            std::mem::replace(&mut self.heads[label.arrival.port.node().index()], head).first();
        self.push(label, rows)
    }

    /// Stores a label of a crowded node, which is in no list.
    pub(super) fn add_unlisted(&mut self, label: CostLabel, rows: &[Row<P>]) -> LabelId {
        // A spare has room for exactly one pair of rows.
        let Some(id) = self.spares.pop_if(|_| rows.len() == 2) else {
            return self.push(label, rows);
        };
        let room = self.get(id).rows;
        self.rows[room[0] as usize..room[1] as usize].copy_from_slice(rows);
        self.labels[id.index()] = CostLabel { rows: room, ..label };
        self.states[id.index()] = State::Waiting;
        id
    }

    #[inline(always)]
    fn push(&mut self, mut label: CostLabel, rows: &[Row<P>]) -> LabelId {
        let id = LabelId(self.labels.len() as u32);
        if self.rows.capacity() - self.rows.len() < rows.len() {
            grow(&mut self.rows, rows.len().max(std::mem::take(&mut self.expected[1])));
        }
        if self.labels.capacity() == self.labels.len() {
            grow(&mut self.labels, std::mem::take(&mut self.expected[0]));
        }
        label.rows = [self.rows.len() as u32, (self.rows.len() + rows.len()) as u32];
        rows.as_chunks::<2>().0.iter().for_each(|&pair| self.rows.extend(pair));
        self.labels.push(label);
        self.states.push(State::Waiting);
        id
    }

    /// Lets a later label reuse the memory of a dropped label. Nothing may refer to the dropped label any more.
    pub(super) fn release(&mut self, id: LabelId) {
        let [first, end] = self.get(id).rows;
        self.spares.extend((end - first == 2).then_some(id));
    }

    /// How many labels it has, where one with many kinks counts as several.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.rows.len() / 2
    }

    /// Forgets all labels, in time that follows their number, and keeps room for up to 64 MB of them.
    pub(super) fn clear(&mut self) {
        let Self { labels, rows, heads, crowds, spares, states, .. } = self;
        labels.drain(..).for_each(|it| heads[it.arrival.port.node().index()] = Head::EMPTY);
        crowds.drain(..).for_each(|it| heads[it.node.index()] = Head::EMPTY);
        spares.clear();
        rows.clear();
        states.clear();
        let kept = (64 << 20) / (size_of::<CostLabel>() + 2 * size_of::<Row<P>>());
        labels.shrink_to(kept);
        rows.shrink_to(2 * kept);
    }

    /// The labels of a finished search. Few are copied, so that the next search has its buffers. Many are
    /// moved, so that they are never in memory twice.
    pub(crate) fn taken(&mut self) -> Self {
        const MOST_COPIED_BYTES: usize = 16 << 20;
        if self.bytes() <= MOST_COPIED_BYTES {
            return self.clone();
        }
        let mut taken = std::mem::take(self);
        self.expected = [taken.labels.len(), taken.rows.len()];
        taken.labels.shrink_to_fit();
        taken.rows.shrink_to_fit();
        taken
    }

    /// Drops a label, and takes it out of its node's list. The node must not be crowded.
    pub(super) fn drop_waiting(&mut self, id: LabelId) {
        let CostLabel { arrival, next, .. } = *self.get(id);
        let before = self.list(arrival.port.node()).find(|(_, it)| it.next == id).map(|it| it.0);
        match before {
            Some(before) => self.labels[before.index()].next = next,
            None => self.heads[arrival.port.node().index()] = Head::list(next),
        }
        self.states[id.index()] = State::Dropped;
    }

    pub(crate) fn bytes(&self) -> usize {
        let by_label = size_of_val(&self.labels[..]) + self.states.len();
        let members: usize = self.crowds.iter().map(|it| size_of_val(&it.members[..])).sum();
        let by_crowd = size_of_val(&self.crowds[..]) + members;
        by_label + by_crowd + size_of_val(&self.rows[..]) + size_of_val(&self.heads[..])
    }
}

/// Labels are most of a large map's memory, so their room grows by a quarter and does not double.
#[cold]
fn grow<T>(list: &mut Vec<T>, least: usize) {
    list.reserve_exact((list.len() / 4).max(least).max(256));
}

/// Lengths are costs over that of the ground, which all labels of a node share.
impl<const P: usize> Store<P> for CostLabels<P> {
    #[inline]
    fn length(&self, id: LabelId, point: &Lanes<P>) -> f64 {
        let label = self.get(id);
        self.kinks(label).cost_to(point) / label.ground.to_f64()
    }

    /// Moving a lane's kinks to their centre of mass makes no point dearer.
    #[inline]
    fn lower_bound(&self, id: LabelId) -> (f64, Lanes<P>) {
        let label = self.get(id);
        let ground = label.ground.to_f64();
        let moments =
            |i: usize| self.kinks(label).rows.iter().map(move |row| row.at[i] * row.mass[i]);
        let centre = |i| moments(i).fold(f64x2::ZERO, |sum, it| sum + it) / ground;
        (label.base / ground, std::array::from_fn(centre))
    }
}
