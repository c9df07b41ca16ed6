//! The quick way to expand a run or a dead end that only one label enters, as most are. That label is the
//! shortest in every triangle there, so no profiles are needed.

use smallvec::{SmallVec, smallvec};

use super::{rays::RunEnd, state::Descent};
use crate::mesh::{
    domain::hierarchy::Stretch,
    ids::TriangleId,
    map::search::{
        labels::Arrival,
        network::{NodeId, Port},
    },
};

impl<const P: usize> Descent<'_, P> {
    /// Gives each triangle behind `near`, up to `far`, a child of the one label that enters there.
    /// Does nothing and returns false if there may be any other.
    pub(super) fn flood(
        &mut self,
        middle: TriangleId,
        near: &RunEnd<P>,
        far: Option<&RunEnd<P>>,
    ) -> bool {
        let &[only] = near.profile.windows() else { return false };
        // Another label is involved if this one comes out of the run, if the far end sends one in, or if a site
        // lies within.
        if near.receives(&self.carrier, only.label)
            || far.is_some_and(|far| far.sent(&self.carrier).next().is_some())
            || self.source.opened.node(self.hierarchy, middle).is_some()
        {
            return false;
        }
        let mesh = self.carrier.mesh;
        let cores = self.carrier.cores;
        let mut pending: SmallVec<[_; 32]> = smallvec![(only.label, near.edge)];
        while let Some((parent, exit)) = pending.pop() {
            let Some(entry) = mesh.open_twin(exit) else { continue };
            let stretch = Stretch::diagonal(exit);
            // The labels beyond the far door exist already. They only get a parent that is one diagonal away.
            if let Some(far) = far.filter(|far| far.edge == entry) {
                for label in far.profile.labels() {
                    if self.carrier.arrival(label).parent == only.label {
                        self.carrier.labels.reroute(label, parent, stretch);
                    }
                }
            } else {
                let label = cores.apply(mesh, stretch, *self.carrier.labels.label(parent));
                let label =
                    self.carrier.add(label, Arrival { parent, stretch, port: Port::of(entry) });
                self.carrier.list(NodeId::of(entry.triangle()), std::iter::once(label));
                pending.extend([(label, entry.next()), (label, entry.previous())]);
            }
        }
        true
    }
}
