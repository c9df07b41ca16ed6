//! Moves whole [profiles](super::profile) across a triangle, or along a shortcut to another triangle, and
//! stores the labels that this makes.

use super::profile::{Profile, ProfileBuilder, Tie, Window};
use crate::{
    Domain, NavError,
    mesh::{
        domain::{core::Label, cores::Cores, hierarchy::Stretch},
        ids::{EdgeId, TriangleId},
        map::search::{
            door::Door,
            labels::{Arrival, LabelId, Labels, Record},
            network::{NodeId, Port},
            wavefront::State,
        },
        triangulation::mesh::Mesh,
    },
};

/// A triangle, with the labels that come into it.
pub(crate) struct Inflow<'a, const P: usize> {
    pub(crate) doors: [Door<P>; 3],
    /// By side.
    pub(crate) profiles: &'a [Profile; 3],
    pub(crate) sites: &'a [LabelId],
    pub(crate) tie: Tie,
}

pub(crate) struct ProfileCarrier<'a, const P: usize> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) cores: &'a Cores<P>,
    pub(crate) labels: &'a mut Labels<P>,
    /// Each label's latest child, so that one with several windows has only one at each port.
    children: Vec<LabelId>,
    states: Vec<State>,
    limit: usize,
}

impl<'a, const P: usize> ProfileCarrier<'a, P> {
    pub(crate) fn new(domain: &'a Domain, cores: &'a Cores<P>, labels: &'a mut Labels<P>) -> Self {
        let count = labels.records.len();
        let children = vec![LabelId::NONE; count];
        let states = vec![State::Dropped; count];
        let mesh = &domain.space().mesh;
        let limit = domain.label_limit();
        Self { mesh, cores, labels, children, states, limit }
    }

    #[inline]
    pub(crate) fn door(&self, edge: EdgeId) -> Door<P> {
        Door::new(&self.mesh.exact_segment(edge).map(|end| self.cores.basis.lanes(end)))
    }

    #[inline]
    pub(crate) fn builder<'s>(&'s self, door: &'s Door<P>) -> ProfileBuilder<'s, P> {
        ProfileBuilder { basis: &self.cores.basis, records: &self.labels.records, door }
    }

    /// Equally short routes into a triangle are compared at its middle.
    #[inline]
    pub(crate) fn tie(&self, triangle: TriangleId) -> Tie {
        Tie::Toward(self.cores.basis.tie_lanes(self.mesh.centroid(triangle)))
    }

    #[inline]
    pub(crate) fn inflow<'i>(
        &self,
        triangle: TriangleId,
        profiles: &'i [Profile; 3],
        sites: &'i [LabelId],
    ) -> Inflow<'i, P> {
        let corners = self.mesh.triangle(triangle).corners;
        let [a, b, c] = corners.map(|corner| self.cores.basis.lanes(self.mesh.exact(corner)));
        let doors = [Door::new(&[a, b]), Door::new(&[b, c]), Door::new(&[c, a])];
        Inflow { doors, profiles, sites, tie: self.tie(triangle) }
    }

    #[inline]
    pub(crate) fn arrival(&self, label: LabelId) -> Arrival {
        self.labels.arrival(label)
    }

    /// The first label of a label's route, which is at its site.
    pub(crate) fn first(&self, mut label: LabelId) -> LabelId {
        while self.arrival(label).parent != LabelId::NONE {
            label = self.arrival(label).parent;
        }
        label
    }

    /// The profile that leaves a triangle by one side: the shortest of the labels that came in by the other two
    /// sides, and of the sites within.
    pub(crate) fn outflow(&self, inflow: &Inflow<P>, side: usize) -> Profile {
        let builder = self.builder(&inflow.doors[side]);
        let across = |other: usize| {
            builder
                .carry(&inflow.doors[other], inflow.profiles[other].windows().iter(), |label| label)
        };
        let passing = builder.merge(across((side + 1) % 3), across((side + 2) % 3), inflow.tie);
        builder.merge(passing, builder.of(inflow.sites, inflow.tie), inflow.tie)
    }

    /// The profile that windows on one door make at the far end of a stretch. It still names the labels of the
    /// near door, so that only those that keep a window need a child: see [`Self::receive`].
    pub(crate) fn send<'w>(
        &self,
        windows: impl DoubleEndedIterator<Item = &'w Window>,
        [from, to]: [&Door<P>; 2],
        stretch: Stretch,
    ) -> Profile {
        self.builder(to).carry(from, windows, |label| self.cores.apply(self.mesh, stretch, label))
    }

    /// Replaces a sent profile's labels with their children at the far end.
    pub(crate) fn receive(&mut self, profile: &mut Profile, stretch: Stretch, port: Port) {
        let mesh = self.mesh;
        let cores = self.cores;
        profile.relabel(|parent| {
            self.child(Arrival { parent, stretch, port }, |label| cores.apply(mesh, stretch, label))
        });
    }

    /// The label with this arrival. If there is none yet, `make` makes it from its parent.
    #[inline]
    pub(crate) fn child(
        &mut self,
        arrival: Arrival,
        make: impl FnOnce(Label<P>) -> Label<P>,
    ) -> LabelId {
        self.child_at(arrival.parent, arrival.port).unwrap_or_else(|| {
            let child = self.add(make(*self.labels.label(arrival.parent)), arrival);
            self.children[arrival.parent.index()] = child;
            child
        })
    }

    /// A label's latest child, if that is at this port.
    #[inline]
    pub(crate) fn child_at(&self, parent: LabelId, port: Port) -> Option<LabelId> {
        let child = *self.children.get(parent.index())?;
        (self.labels.records.get(child.index())?.arrival.port == port).then_some(child)
    }

    #[inline]
    pub(crate) fn add(&mut self, label: Label<P>, arrival: Arrival) -> LabelId {
        let records = &mut self.labels.records;
        if records.len() == records.capacity() {
            // Labels are most of a map's memory, so doubling their room would nearly double its peak.
            records.reserve_exact(records.len() / 4 + 64);
        }
        records.push(Record { label, arrival, next: LabelId::NONE });
        self.children.push(LabelId::NONE);
        self.states.push(State::Dropped);
        LabelId(self.children.len() as u32 - 1)
    }

    /// Makes these a node's labels, without repeats.
    pub(crate) fn list(&mut self, node: NodeId, labels: impl Iterator<Item = LabelId>) {
        let is_new = |id: &LabelId| {
            std::mem::replace(&mut self.states[id.index()], State::Settled) != State::Settled
        };
        self.labels.set(node, labels.filter(is_new).collect());
    }

    /// Makes these a node's labels, though they may be another's too.
    pub(crate) fn share(&mut self, node: NodeId, labels: Vec<LabelId>) {
        labels.iter().for_each(|id| self.states[id.index()] = State::Settled);
        self.labels.set_tree(node, labels);
    }

    pub(crate) fn check_limit(&self) -> Result<(), NavError> {
        let fits = self.children.len() <= self.limit;
        if fits { Ok(()) } else { Err(NavError::TooManyLabels) }
    }

    /// Each label's state: settled if it is in a list.
    pub(crate) fn into_states(self) -> Vec<State> {
        self.states
    }
}
