//! The labels that can win in one triangle, brought down to it once for all its points.
//!
//! A single query carries its point up to the labels. Carrying the labels down adds the same lengths in
//! another order, so a result here comes with the most that it can differ by.

use glam::DVec2;
use smallvec::SmallVec;
use wide::f64x2;

use super::search::{
    labels::{Labels, Record},
    network::{NodeId, Opened, Port},
    wavefront::tie_margin,
};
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
    },
};

/// A single query may choose any of a chain of labels that each tie with the one before. Past this many,
/// gathering them gains little.
const MOST_LABELS: usize = 16;

/// The shortest route to a point. A single query's length is within `doubt` of this one, in steps.
/// That is infinite if it may choose another site.
pub(super) struct Reach {
    pub(super) length: f64,
    pub(super) doubt: f64,
    pub(super) site: u32,
}

pub(super) struct SharedLabels<'a, const P: usize> {
    cores: &'a Cores<P>,
    labels: SmallVec<[Label<P>; 4]>,
    /// How many there were, with those that others made needless.
    met: usize,
    /// Whether no sum with them is rounded, and none ties without being equal.
    are_exact: bool,
}

/// Whether both are modest multiples of four [`TIE`]s. Under L1 nearly all lengths are, and they often lie just
/// between two `f32` values, where any doubt would leave the rounding open.
#[inline(always)]
fn is_coarse(values: f64x2) -> bool {
    // Adding and removing this rounds to such a multiple.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64 * 4.0 * TIE;
    const MODEST: f64 = (1u64 << 36) as f64;
    ((values + ROUNDER - ROUNDER).simd_eq(values) & values.abs().simd_lt(f64x2::splat(MODEST)))
        .all()
}

impl<'a, const P: usize> SharedLabels<'a, P> {
    /// `None` if there are none, or too many.
    pub(super) fn gather(
        domain: &Domain,
        cores: &'a Cores<P>,
        (opened, labels): (&Opened, &Labels<P>),
        triangle: TriangleId,
    ) -> Option<Self> {
        let hierarchy = domain.hierarchy();
        let mesh = &domain.space().mesh;
        let are_exact = *domain.metric() == Metric::L1;
        let mut this = Self { cores, labels: SmallVec::new(), met: 0, are_exact };
        let mut meet = |node: NodeId, gate: Port, way: &Option<Core<P>>| {
            this.met += MOST_LABELS * usize::from(labels.tree(node).is_some());
            for (_, &Record { label, arrival, .. }) in labels.list(node) {
                if arrival.port != gate {
                    this.are_exact &= is_coarse(label.at[0]) & is_coarse(f64x2::splat(label.cost));
                    this.add(way.as_ref().map_or(label, |way| way.apply(true, label)));
                }
            }
        };
        if let Some(node) = opened.node(hierarchy, triangle) {
            meet(node, Port::NONE, &None);
        }
        if matches!(opened, Opened::Some(..)) && hierarchy.junction_index(triangle).is_none() {
            let extend = |way: Option<Core<P>>, stretch| {
                let next = cores.core(mesh, stretch);
                Some(way.map_or(next, |way| way.then(&next)))
            };
            hierarchy.climb(triangle, None, extend, |gate, way| {
                opened.port(hierarchy, gate).into_iter().for_each(|it| meet(it.node(), it, way));
                true
            });
        }
        (1..MOST_LABELS).contains(&this.met).then_some(this)
    }

    fn add(&mut self, label: Label<P>) {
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
    pub(super) fn reach_all(&self, points: &[DVec2], out: &mut Vec<Reach>) {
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
            let doubt = if is_exact { 0.0 } else { self.met as f64 * tie_margin(basis, length) };
            let is_rival = |it: &Label<P>| it.site != site && it.length_to(&at) <= length + doubt;
            let is_sure = has_one_site || !labels.iter().any(is_rival);
            Reach { length, doubt: if is_sure { doubt } else { f64::INFINITY }, site }
        }));
    }
}
