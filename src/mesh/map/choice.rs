//! The route that a point chooses, and the rules for choosing that both kinds of front follow.
//!
//! Most triangles of a map that is not expanded have no labels. So a point *climbs*: it sends a label of its own
//! along the hierarchy's shortcuts to the one or two junctions at the ends of its corridor. It *meets* the labels
//! there and on the way, and takes the least sum. That is the paper's extension into a bay or a canal.
//!
//! ```text
//!   junction ┃←──────── point ────→┃ junction        ┃ gate
//! ```

use smallvec::SmallVec;

use super::search::{
    bundles::Member,
    labels::{Arrival, LabelId},
    network::{Opened, Port},
};
use crate::{
    Domain,
    mesh::{
        domain::hierarchy::{Hierarchy, Stretch},
        ids::EdgeId,
        locate::space::Place,
    },
};

/// The shortest route to a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// In steps, with the seed's cost.
    pub(super) length: f64,
    pub(super) site: u32,
    /// For a member of a bundle, this is the label at its site.
    pub(super) label: LabelId,
    /// Present if the route is stored in a bundle, together with the routes that run beside it.
    pub(super) member: Option<Member>,
    /// The side of the label's triangle that faces the point, unless the point is in that triangle.
    pub(super) gate: Option<EdgeId>,
}

impl Choice {
    /// The stretches from the place that made this choice up the shortcuts to the triangle of its label.
    #[inline]
    pub(super) fn stretches_to_gate(
        self,
        domain: &Domain,
        place: &Place,
    ) -> SmallVec<[Stretch; 16]> {
        let mut to_gate = SmallVec::<[Stretch; 16]>::new();
        // Choosing keeps no record of its climb, since a distance needs none. So the climb is repeated here.
        if let Some(gate) = self.gate {
            let extend = |mut stretches: SmallVec<_>, stretch| {
                stretches.push(stretch);
                stretches
            };
            domain.hierarchy().climb(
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
}

/// The best of the routes that a point has met so far.
pub(super) struct BestChoice {
    choice: Choice,
    /// The route's length in the lanes that break ties, which is close to its length by Euclid.
    tie_length: f32,
}

impl BestChoice {
    pub(super) const NONE: Self = Self {
        choice: Choice {
            length: f64::INFINITY,
            site: 0,
            label: LabelId::NONE,
            member: None,
            gate: None,
        },
        tie_length: 0.0,
    };

    #[inline(always)]
    pub(super) fn length(&self) -> f64 {
        self.choice.length
    }

    /// Takes a route if it is shorter by more than `margin`, or as short within `margin` and straighter.
    #[inline(always)]
    pub(super) fn offer(&mut self, choice: Choice, margin: f64, tie_length: impl FnOnce() -> f32) {
        if choice.length <= self.length() + margin {
            let tie_length = tie_length();
            if choice.length < self.length() - margin || tie_length < self.tie_length {
                *self = Self { choice, tie_length };
            }
        }
    }

    /// `None` if the point has met no route.
    #[inline(always)]
    pub(super) fn finish(self) -> Option<Choice> {
        Some(self.choice).filter(|choice| choice.label != LabelId::NONE)
    }
}

/// The side by which a climbing point enters a triangle that has labels.
#[derive(Clone, Copy)]
pub(super) struct OpenGate {
    pub(super) edge: EdgeId,
    /// The same side, as the wavefront numbers it.
    pub(super) port: Port,
}

impl OpenGate {
    /// `None` if the wavefront did not open the side's triangle.
    #[inline(always)]
    pub(super) fn at(edge: EdgeId, opened: &Opened, hierarchy: &Hierarchy) -> Option<Self> {
        Some(Self { edge, port: opened.port(hierarchy, edge)? })
    }
}

/// Whether a label came into its triangle by the same gate as the point, and so would have to turn round to reach
/// the point. Such a label can be skipped, because the point meets the same route earlier on its way. A point has
/// no gate in its own triangle.
#[inline(always)]
pub(super) fn doubles_back(arrival: &Arrival, gate: Option<OpenGate>) -> bool {
    gate.is_some_and(|gate| arrival.port == gate.port)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The index of the winner among routes, each a length and a tie length, with a margin of 1.
    fn winner(routes: &[(f64, f32)]) -> Option<u32> {
        let mut best = BestChoice::NONE;
        for (site, &(length, tie_length)) in (0..).zip(routes) {
            let choice = Choice { length, site, label: LabelId(site), member: None, gate: None };
            best.offer(choice, 1.0, || tie_length);
        }
        best.finish().map(|choice| choice.site)
    }

    #[test]
    fn the_shorter_route_wins_and_within_the_margin_the_straighter_one() {
        assert_eq!(winner(&[]), None);
        assert_eq!(winner(&[(10.0, 5.0), (8.5, 9.0)]), Some(1));
        assert_eq!(winner(&[(10.0, 5.0), (9.5, 9.0)]), Some(0));
        assert_eq!(winner(&[(10.0, 5.0), (11.0, 4.0)]), Some(1));
        assert_eq!(winner(&[(10.0, 5.0), (11.5, 1.0)]), Some(0));
        assert_eq!(winner(&[(10.0, 5.0), (10.0, 5.0)]), Some(0));
    }
}
