//! Labels and records for the unit tests of several files.

use glam::DVec2;

use super::{
    ports::Port,
    record::{Arrival, LabelId, Record},
};
use crate::{
    Metric,
    mesh::{
        domain::{core::Label, hierarchy::Stretch, lanes::Basis},
        ids::TriangleId,
    },
};

/// Under L1 a label at (x, y) has the length `cost + |x - p.x| + |y - p.y|` to a point p.
pub fn label(x: f64, y: f64, cost: f64) -> Label<1> {
    Label { cost, ..Label::start(&Basis::new(&Metric::L1), DVec2::new(x, y)) }
}

pub fn record(label: Label<1>) -> Record<1> {
    let stretch = Stretch::diagonal(TriangleId(0).edge(0));
    let arrival = Arrival { parent: LabelId::NONE, stretch, port: Port::NONE };
    Record { label, arrival, next: LabelId::NONE }
}
