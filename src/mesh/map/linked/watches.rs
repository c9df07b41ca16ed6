//! Lets the ends of links learn their distance while a floor's search is still running.
//!
//! A query sends a label from its point up to the junctions, and meets the labels on the way. A watch is
//! one stop of that climb, kept so that each label which settles there can be met at once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ends::EndId;
use crate::{
    Domain,
    mesh::{
        domain::{core::Label, cores::Cores},
        ids::TriangleId,
        locate::space::Place,
    },
};

pub(super) struct EndWatch<const P: usize> {
    pub(super) end: EndId,
    /// The route from the point to the triangle.
    pub(super) route: Label<P>,
    /// The side by which the route enters the triangle. `None` if the point is in the triangle.
    side: Option<u8>,
}

pub(super) struct Watches<const P: usize> {
    watches: Vec<EndWatch<P>>,
    by_triangle: FxHashMap<TriangleId, Range<u32>>,
}

impl<const P: usize> Watches<P> {
    pub(super) fn new(
        domain: &Domain,
        cores: &Cores<P>,
        points: impl Iterator<Item = (EndId, Place)>,
    ) -> Self {
        let hierarchy = domain.hierarchy();
        let mut stops = Vec::new();
        for (end, place) in points {
            let start = Label::start(&cores.basis, place.exact);
            stops.push((place.triangle, EndWatch { end, route: start, side: None }));
            // A point within a corridor also watches each triangle on its way up to the junctions.
            if hierarchy.junction_index(place.triangle).is_none() {
                let extend = |label, stretch| cores.apply(&domain.space().mesh, stretch, label);
                hierarchy.climb(place.triangle, start, extend, |gate, &route| {
                    stops.push((
                        gate.triangle(),
                        EndWatch { end, route, side: Some(gate.side() as u8) },
                    ));
                    true
                });
            }
        }
        // Sorting puts the watches of one triangle side by side, so that a range names them.
        stops.sort_by_key(|(triangle, _)| triangle.0);
        let mut by_triangle = FxHashMap::<_, Range<u32>>::default();
        for (index, (triangle, _)) in (0..).zip(&stops) {
            by_triangle.entry(*triangle).or_insert(index..index).end = index + 1;
        }
        Self { watches: stops.into_iter().map(|(_, watch)| watch).collect(), by_triangle }
    }

    /// The watches to tell of a label that has entered a triangle by a side. Watches that came in by the same
    /// side are left out, because the label has passed their points already.
    #[inline]
    pub(super) fn met(
        &self,
        triangle: TriangleId,
        side: Option<usize>,
    ) -> impl Iterator<Item = &EndWatch<P>> {
        let range =
            self.by_triangle.get(&triangle).map_or(0..0, |it| it.start as usize..it.end as usize);
        self.watches[range]
            .iter()
            .filter(move |it| side.is_none() || it.side.map(usize::from) != side)
    }
}
