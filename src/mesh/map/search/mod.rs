//! Dijkstra's algorithm over labels: the graph that it runs on, and which labels it keeps.

pub(crate) mod bundles;
pub(crate) mod bundling;
mod dominance;
pub(super) mod door;
pub(super) mod estimate;
pub(super) mod hourglasses;
pub(super) mod label_tree;
pub(super) mod labels;
pub(super) mod network;
mod pairs;
pub(super) mod queue;
pub(super) mod seeds;
pub(super) mod wavefront;
pub(super) mod workspace;
