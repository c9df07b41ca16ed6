//! The search over ground with costs, such as roads and swamps.
//!
//! It runs on the same junctions and cores as `search`. A label here has several values in a lane, and
//! *refracts* where it crosses a border between costs.
//!
//! ```text
//! kinks ──→ refract, dominance, labels ──→ envelope ──→ crowds ──→ workspace ──→ settling ──→ wavefront
//! ```

mod crowds;
mod dominance;
mod envelope;
pub(super) mod kinks;
pub(super) mod labels;
mod refract;
mod settling;
pub(super) mod wavefront;
mod workspace;
