//! Follows the route that a place has chosen in a map, corner by corner.

use smallvec::SmallVec;

use super::{
    ShortestPathMap,
    cost_front::trace_route,
    front::Choice,
    path::{
        crossings::Route,
        steps::Steps,
        taut::{self, Corner},
    },
    query::Shared,
};
use crate::{
    NavError,
    mesh::{domain::hierarchy::Stretch, locate::space::Place},
};

impl ShortestPathMap {
    /// [`Self::follow`] for a place's shortest route. Returns the index of its site, which means
    /// nothing if `accept` stopped early.
    #[inline]
    pub(super) fn trace(
        &self,
        place: &Place,
        accept: impl FnMut(Corner) -> bool,
    ) -> Result<usize, NavError> {
        if let Some(roots) = &self.0.roots
            && let Some(fork) = roots.sole_fork(place.triangle)
        {
            return Ok(roots.trace(self.domain(), fork, place, accept).index());
        }
        let choice = self.choose(place)?;
        self.follow(place, choice, accept);
        Ok(choice.site as usize)
    }

    /// The stretches from a place up the shortcuts to the triangle of its label.
    #[inline]
    pub(super) fn to_gate(&self, place: &Place, choice: Choice) -> SmallVec<[Stretch; 16]> {
        let mut to_gate = SmallVec::<[Stretch; 16]>::new();
        if let Some(gate) = choice.gate {
            let extend = |mut stretches: SmallVec<_>, stretch| {
                stretches.push(stretch);
                stretches
            };
            self.domain().hierarchy().climb(
                place.triangle,
                SmallVec::new(),
                extend,
                |found, stretches| {
                    if found == gate {
                        to_gate = stretches.clone();
                    }
                    to_gate.is_empty()
                },
            );
        }
        to_gate
    }

    pub(super) fn follow_among_costs(&self, place: &Place, choice: Choice, steps: &mut Steps) {
        let to_gate = &self.to_gate(place, choice);
        let site = &self.0.seeds[choice.site as usize].place;
        trace_route(
            self.domain(),
            &*self.0.front,
            Route { to_gate, label: choice.label, site },
            steps,
        );
    }

    /// Gives `accept` the corners between a place and its site, until it wants no more.
    pub(super) fn follow(&self, place: &Place, choice: Choice, accept: impl FnMut(Corner) -> bool) {
        let Shared { domain, seeds, front, roots, .. } = &*self.0;
        if let (Some(roots), None) = (roots, choice.member)
            && let Some(fork) = roots.fork(choice.label)
        {
            roots.trace(domain, fork, place, accept);
            return;
        }
        // The route has two parts: up the shortcuts from the place to the label's triangle, and from
        // there along the label's parents to the site.
        let mut to_gate = self.to_gate(place, choice);
        if let Some(member) = choice.member {
            to_gate.extend(front.route_of(domain, member));
        }
        let mut label = choice.label;
        let to_site = std::iter::from_fn(|| {
            let arrival = front.arrival(label);
            label = arrival.parent;
            arrival.port.side().map(|_| arrival.stretch.reversed())
        });
        let ends = [place, &seeds[choice.site as usize].place];
        taut::pull_taut(domain, ends, to_gate.into_iter().chain(to_site), None, accept);
    }
}
