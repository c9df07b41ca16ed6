//! A label's length as a formula, which is the same for both kinds of front. Facets are cut along its bends.

use super::{refraction::kinks::Kink, search::labels::LabelId};

/// The length to a point p is `cost + Σ mass · |lane(p) − at|`, summed over the kinks. A label without terrain
/// costs has one kink of mass 1 in each lane.
pub(super) struct LengthFormula {
    pub(super) label: LabelId,
    pub(super) site: u32,
    pub(super) cost: f64,
    pub(super) kinks: Vec<Kink>,
}
