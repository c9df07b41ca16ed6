//! Other crates' components as obstacles, each behind a feature.

pub(super) mod avian;
