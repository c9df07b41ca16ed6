//! Stores the [core](super::core) of every run in the hierarchy.
//!
//! The code for cores is compiled for a few fixed numbers of lanes, so that its loops unroll. [`AnyCores`] holds
//! whichever version the metric needs, and `with_cores!` runs generic code on it.

use std::{any::Any, sync::Arc};

use glam::DVec2;

use super::{
    core::{Core, Label},
    hierarchy::{Hierarchy, Stretch, StretchKind},
    lanes::Basis,
};
use crate::{
    Metric,
    base::metric::direction,
    mesh::{
        ids::EdgeId,
        logged::{Editable, Logged},
        triangulation::mesh::Mesh,
    },
};

/// The cores for a metric with at most `P` pairs of lanes.
#[derive(Clone, Debug)]
pub(crate) struct Cores<const P: usize> {
    pub(crate) basis: Basis<P>,
    headings: Vec<DVec2>,
    runs: Logged<Core<P>>,
}

impl<const P: usize> Cores<P> {
    fn new(metric: &Metric, mesh: &Mesh, parts: &[[Stretch; 2]], room: usize) -> Arc<Self> {
        let degrees = metric.degrees();
        let half_turn = |half: f64| degrees.iter().map(move |angle| direction(angle + half));
        let headings = half_turn(0.0).chain(half_turn(180.0)).collect();
        let runs = Vec::with_capacity(room).into();
        let mut this = Self { basis: Basis::new(metric), headings, runs };
        for (run, &[first, second]) in parts.iter().enumerate() {
            this.compute(mesh, run, first, Some(second));
        }
        Arc::new(this)
    }

    /// Stores a run's core, which is that of its first part followed by that of its second.
    #[inline(always)]
    fn compute(&mut self, mesh: &Mesh, run: usize, first: Stretch, second: Option<Stretch>) {
        let first = self.core(mesh, first);
        self.runs.put(run, second.map_or(first, |second| first.then(&self.core(mesh, second))));
    }

    #[inline(always)]
    fn diagonal(&self, mesh: &Mesh, edge: EdgeId) -> Core<P> {
        Core::diagonal(&self.basis, mesh.exact_segment(edge))
    }

    /// The core of a stretch, in its direction. That of a single diagonal is not stored, but made when needed.
    #[inline(always)]
    pub(crate) fn core(&self, mesh: &Mesh, stretch: Stretch) -> Core<P> {
        match stretch.kind() {
            StretchKind::Diagonal(edge) => self.diagonal(mesh, edge),
            StretchKind::Run(run) if stretch.is_reversed() => self.runs[run].reversed(),
            StretchKind::Run(run) => self.runs[run],
        }
    }

    /// The label at the far end of a stretch.
    #[inline(always)]
    pub(crate) fn apply(&self, mesh: &Mesh, stretch: Stretch, label: Label<P>) -> Label<P> {
        match stretch.kind() {
            StretchKind::Diagonal(edge) => self.diagonal(mesh, edge).apply(false, label),
            StretchKind::Run(run) => self.runs[run].apply(stretch.is_reversed(), label),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.runs.bytes()
    }
}

/// The lane counts that the engine is compiled for. A metric takes the first that holds it.
#[derive(Clone, Debug)]
pub(crate) enum AnyCores {
    Lanes2(Arc<Cores<1>>),
    Lanes4(Arc<Cores<2>>),
    Lanes8(Arc<Cores<4>>),
    Lanes12(Arc<Cores<6>>),
    Lanes24(Arc<Cores<12>>),
    Lanes64(Arc<Cores<32>>),
}

impl AnyCores {
    /// How many lanes a metric is padded to.
    pub(super) fn width(metric: &Metric) -> usize {
        let lanes = metric.degrees().len();
        [2, 4, 8, 12, 24].into_iter().find(|&width| lanes <= width).unwrap_or(64)
    }

    /// The cores of the runs with these parts, with room for more.
    pub(super) fn new(metric: &Metric, mesh: &Mesh, parts: &[[Stretch; 2]], room: usize) -> Self {
        match Self::width(metric) {
            2 => Self::Lanes2(Cores::new(metric, mesh, parts, room)),
            4 => Self::Lanes4(Cores::new(metric, mesh, parts, room)),
            8 => Self::Lanes8(Cores::new(metric, mesh, parts, room)),
            12 => Self::Lanes12(Cores::new(metric, mesh, parts, room)),
            24 => Self::Lanes24(Cores::new(metric, mesh, parts, room)),
            _ => Self::Lanes64(Cores::new(metric, mesh, parts, room)),
        }
    }

    /// Both ways along each orientation, counter-clockwise.
    pub(crate) fn headings(&self) -> &[DVec2] {
        with_cores!(self, cores => &cores.headings)
    }

    /// Computes the cores of new runs. A run must come after its parts, and runs that lengthen the list must come
    /// in the order of their indices.
    pub(super) fn compute(
        &mut self,
        mesh: &Mesh,
        hierarchy: &Hierarchy,
        runs: impl Iterator<Item = usize>,
    ) {
        with_cores!(self, cores => {
            let cores = Arc::make_mut(cores);
            runs.for_each(|run| {
                let (first, second) = hierarchy.parts(run);
                cores.compute(mesh, run, first, second);
            });
        });
    }
}

impl Editable for AnyCores {
    fn begin_edit(&mut self) {
        with_cores!(self, cores => Arc::make_mut(cores).runs.begin_edit());
    }

    fn catch_up(&mut self, newer: &Self) {
        fn follow<const P: usize>(own: &mut Arc<Cores<P>>, newer: &dyn Any) {
            let newer: &Cores<P> = newer.downcast_ref().expect("an edit keeps the metric");
            Arc::make_mut(own).runs.catch_up(&newer.runs);
        }
        // Both sides have the same number of lanes, but the compiler cannot know that. Going through `Any` avoids a
        // match on every pair of variants.
        let newer = with_cores!(newer, cores => &**cores as &dyn Any);
        with_cores!(self, cores => follow(cores, newer));
    }
}

/// Evaluates an expression with the cores at their compiled lane count.
macro_rules! with_cores {
    ($any:expr, $cores:ident => $body:expr) => {{
        use $crate::mesh::domain::cores::AnyCores;
        match $any {
            AnyCores::Lanes2($cores) => $body,
            AnyCores::Lanes4($cores) => $body,
            AnyCores::Lanes8($cores) => $body,
            AnyCores::Lanes12($cores) => $body,
            AnyCores::Lanes24($cores) => $body,
            AnyCores::Lanes64($cores) => $body,
        }
    }};
}
pub(crate) use with_cores;
