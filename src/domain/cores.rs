//! The core of every run in the hierarchy, for the metric's number of lanes.

use std::sync::Arc;

use super::{
    core::{Core, Label},
    hierarchy::{Join, Stretch, StretchKind},
    lanes::Basis,
};
use crate::{
    Metric,
    geometry::{ids::EdgeId, triangulation::mesh::Mesh},
};

#[derive(Debug)]
pub(crate) struct Cores<const P: usize> {
    pub(crate) basis: Basis<P>,
    runs: Vec<Core<P>>,
}

impl<const P: usize> Cores<P> {
    fn new(metric: &Metric, mesh: &Mesh, joins: &[Join]) -> Arc<Self> {
        let mut this = Self { basis: Basis::new(metric), runs: Vec::with_capacity(joins.len()) };
        for join in joins {
            let first = this.core(mesh, join.first);
            let core = join.second.map_or(first, |second| first.then(&this.core(mesh, second)));
            this.runs.push(core);
        }
        Arc::new(this)
    }

    #[inline(always)]
    fn diagonal(&self, mesh: &Mesh, edge: EdgeId) -> Core<P> {
        Core::diagonal(&self.basis, mesh.exact_segment(edge))
    }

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
        size_of_val(&self.runs[..])
    }
}

/// The lane counts that the engine is compiled for. A metric takes the first that holds it.
#[derive(Debug)]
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

    pub(super) fn new(metric: &Metric, mesh: &Mesh, joins: &[Join]) -> Self {
        match Self::width(metric) {
            2 => Self::Lanes2(Cores::new(metric, mesh, joins)),
            4 => Self::Lanes4(Cores::new(metric, mesh, joins)),
            8 => Self::Lanes8(Cores::new(metric, mesh, joins)),
            12 => Self::Lanes12(Cores::new(metric, mesh, joins)),
            24 => Self::Lanes24(Cores::new(metric, mesh, joins)),
            _ => Self::Lanes64(Cores::new(metric, mesh, joins)),
        }
    }
}

/// Evaluates an expression with the cores at their compiled lane count.
macro_rules! with_cores {
    ($any:expr, $cores:ident => $body:expr) => {{
        use $crate::domain::cores::AnyCores;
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
