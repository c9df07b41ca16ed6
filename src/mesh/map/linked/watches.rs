//! Points of a floor that learn their distance while a wavefront is still spreading.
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
    /// The side by which that enters, unless the point is in the triangle.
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
        stops.sort_by_key(|(triangle, _)| triangle.0);
        let mut by_triangle = FxHashMap::<_, Range<u32>>::default();
        for (index, (triangle, _)) in (0..).zip(&stops) {
            by_triangle.entry(*triangle).or_insert(index..index).end = index + 1;
        }
        Self { watches: stops.into_iter().map(|(_, watch)| watch).collect(), by_triangle }
    }

    /// The watches that a label meets which has entered a triangle by a side. It meets none that came
    /// by the same side, since it has passed their points already.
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
