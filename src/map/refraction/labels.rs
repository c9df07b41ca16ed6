//! The labels of a wavefront among costs, and each node's list of them.

use super::kinks::{Kinks, Row};
use crate::{
    domain::lanes::{TieLanes, distance},
    geometry::cost::Cost,
    map::search::{
        labels::{Arrival, LabelId},
        network::NodeId,
        wavefront::State,
    },
};

/// A route as seen at its last door. Its kinks are in [`CostLabels::rows`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct CostLabel {
    pub(super) base: f64,
    /// Its lowest cost on its door.
    pub(super) least: f64,
    /// The route pulled taut as if there were no costs, in the lanes that break ties.
    pub(super) tie_at: TieLanes,
    pub(super) tie_cost: f32,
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

#[derive(Clone, Debug, Default)]
pub(crate) struct CostLabels<const P: usize> {
    /// Dropped labels stay here, in no list.
    labels: Vec<CostLabel>,
    rows: Vec<Row<P>>,
    /// The newest of each node's labels.
    pub(super) heads: Vec<LabelId>,
    pub(crate) states: Vec<State>,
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

    #[inline]
    pub(crate) fn at(&self, node: NodeId) -> impl Iterator<Item = (LabelId, &CostLabel)> + Clone {
        let mut next = self.heads[node.index()];
        std::iter::from_fn(move || {
            let label = self.labels.get(next.index())?;
            Some((std::mem::replace(&mut next, label.next), label))
        })
    }

    /// Stores a label with its kinks, as the newest of its node.
    #[inline(always)]
    pub(super) fn add(&mut self, mut label: CostLabel, rows: &[Row<P>]) -> LabelId {
        let id = LabelId(self.labels.len() as u32);
        label.rows = [self.rows.len() as u32, (self.rows.len() + rows.len()) as u32];
        label.next = std::mem::replace(&mut self.heads[label.arrival.port.node().index()], id);
        rows.as_chunks::<2>().0.iter().for_each(|&pair| self.rows.extend(pair));
        self.labels.push(label);
        self.states.push(State::Waiting);
        id
    }

    /// How many labels it has, where one with many kinks counts as several.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.rows.len() / 2
    }

    /// Forgets all labels, in time that follows their number, and keeps room for up to 64 MB of them.
    pub(super) fn clear(&mut self) {
        let Self { labels, rows, heads, states } = self;
        labels.drain(..).for_each(|it| heads[it.arrival.port.node().index()] = LabelId::NONE);
        rows.clear();
        states.clear();
        let kept = (64 << 20) / (size_of::<CostLabel>() + 2 * size_of::<Row<P>>());
        labels.shrink_to(kept);
        rows.shrink_to(2 * kept);
    }

    pub(super) fn drop_waiting(&mut self, id: LabelId) {
        let CostLabel { arrival, next, .. } = *self.get(id);
        let before = self.at(arrival.port.node()).find(|(_, it)| it.next == id).map(|it| it.0);
        match before {
            Some(before) => self.labels[before.index()].next = next,
            None => self.heads[arrival.port.node().index()] = next,
        }
        self.states[id.index()] = State::Dropped;
    }

    pub(crate) fn bytes(&self) -> usize {
        let by_label = size_of_val(&self.labels[..]) + self.states.len();
        by_label + size_of_val(&self.rows[..]) + size_of_val(&self.heads[..])
    }
}
