//! Crowded gates: where many routes run side by side, they travel together as one profile.

pub(super) mod beams;
mod carrier;
pub(super) mod descent;
mod profile;
pub(super) mod rise;
