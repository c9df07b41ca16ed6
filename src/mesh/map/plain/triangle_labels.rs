//! For batches of distances: the labels that can win in one triangle, carried down to it once for all its points.
//!
//! A single query carries its point up to the labels. Carrying the labels down adds the same lengths in
//! another order, which rounds differently. So each result here says how far off it can be.

use glam::DVec2;
use smallvec::SmallVec;
use wide::f64x2;

use crate::{
    Domain, Metric,
    base::lattice::TIE,
    mesh::{
        domain::{
            core::{Core, Label},
            cores::Cores,
            lanes::distance,
        },
        ids::TriangleId,
        map::{
            choice::{OpenGate, doubles_back},
            search::{
                labels::{Labels, Record},
                network::{NodeId, Opened},
                wavefront::tie_margin,
            },
        },
    },
};

/// The most labels that are gathered. A single query may choose any of a chain of labels that each tie with the one
/// before, so the doubt grows with each label, and past this many little is gained.
const MOST_LABELS: usize = 16;

/// The length of the shortest route to a point, in steps.
pub(super) struct BatchLength {
    pub(super) length: f64,
    /// A single query's length is within this of `length`. It is infinite if that query may choose another site.
    pub(super) doubt: f64,
    pub(super) site: u32,
}

pub(super) struct TriangleLabels<'a, const P: usize> {
    cores: &'a Cores<P>,
    labels: SmallVec<[Label<P>; 4]>,
    /// How many labels were met, with those that were dropped because another is never longer.
    met: usize,
    /// Whether no sum with these labels is rounded, and no two lengths tie without being equal.
    are_exact: bool,
}

/// Whether both values are modest multiples of four [`TIE`]s, so that sums of them are exact. Under L1 nearly all
/// lengths are. They often lie just between two `f32` values, where any doubt would leave the rounding open.
#[inline(always)]
fn is_coarse(values: f64x2) -> bool {
    // This number is so large that its last bit is worth four ties. Adding and removing it rounds to such a
    // multiple.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64 * 4.0 * TIE;
    const MODEST: f64 = (1u64 << 36) as f64;
    ((values + ROUNDER - ROUNDER).simd_eq(values) & values.abs().simd_lt(f64x2::splat(MODEST)))
        .all()
}

impl<'a, const P: usize> TriangleLabels<'a, P> {
    /// `None` if no label reaches the triangle, or too many do.
    pub(super) fn gather(
        domain: &Domain,
        cores: &'a Cores<P>,
        opened: &Opened,
        labels: &Labels<P>,
        triangle: TriangleId,
    ) -> Option<Self> {
        let hierarchy = domain.hierarchy();
        let mesh = &domain.space().mesh;
        let are_exact = *domain.metric() == Metric::L1;
        let mut this = Self { cores, labels: SmallVec::new(), met: 0, are_exact };
        // `way` is the core of the climb from the triangle to the node. Applied backward, it carries a label down.
        let mut meet = |node: NodeId, gate: Option<OpenGate>, way: &Option<Core<P>>| {
            // A node that keeps its labels in a tree has too many.
            this.met += MOST_LABELS * usize::from(labels.tree(node).is_some());
            for (_, &Record { label, arrival, .. }) in labels.list(node) {
                if !doubles_back(&arrival, gate) {
                    this.are_exact &= is_coarse(label.at[0]) & is_coarse(f64x2::splat(label.cost));
                    this.add(way.as_ref().map_or(label, |way| way.apply(true, label)));
                }
            }
        };
        if let Some(node) = opened.node(hierarchy, triangle) {
            meet(node, None, &None);
        }
        if matches!(opened, Opened::Some(..)) && hierarchy.junction_index(triangle).is_none() {
            let extend = |way: Option<Core<P>>, stretch| {
                let next = cores.core(mesh, stretch);
                Some(way.map_or(next, |way| way.then(&next)))
            };
            hierarchy.climb(triangle, None, extend, |edge, way| {
                if let Some(gate) = OpenGate::at(edge, opened, hierarchy) {
                    meet(gate.port.node(), Some(gate), way);
                }
                true
            });
        }
        (1..MOST_LABELS).contains(&this.met).then_some(this)
    }

    fn add(&mut self, label: Label<P>) {
        // One label covers another if it is no longer even by way of the other, and so is nowhere longer.
        let covers = |a: &Label<P>, b: &Label<P>| {
            a.site == b.site && a.cost + distance(&a.at, &b.at) <= b.cost
        };
        self.met += 1;
        if !self.labels.iter().any(|known| covers(known, &label)) {
            self.labels.retain(|known| !covers(&label, known));
            self.labels.push(label);
        }
    }

    #[inline]
    pub(super) fn measure_all(&self, points: &[DVec2], out: &mut Vec<BatchLength>) {
        let basis = &self.cores.basis;
        let labels = &self.labels[..];
        let has_one_site = labels.iter().all(|label| label.site == labels[0].site);
        out.extend(points.iter().map(|&point| {
            let at = basis.lanes(point);
            let mut best = (f64::INFINITY, 0);
            for label in labels {
                let own = (label.length_to(&at), label.site);
                best = std::hint::select_unpredictable(own.0 < best.0, own, best);
            }
            let (length, site) = best;
            let is_exact = self.are_exact & is_coarse(at[0]);
            // Each label that a single query meets can move its choice by one tie margin.
            let doubt = if is_exact { 0.0 } else { self.met as f64 * tie_margin(basis, length) };
            let is_rival = |it: &Label<P>| it.site != site && it.length_to(&at) <= length + doubt;
            let is_sure = has_one_site || !labels.iter().any(is_rival);
            BatchLength { length, doubt: if is_sure { doubt } else { f64::INFINITY }, site }
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_modest_multiples_of_four_ties_are_coarse() {
        assert!(is_coarse(f64x2::from([4.0 * TIE, -1e9])));
        assert!(!is_coarse(f64x2::from([1.0, 1.0 + 2.0 * TIE])));
        assert!(!is_coarse(f64x2::from([(1u64 << 36) as f64, 0.0])));
    }
}
