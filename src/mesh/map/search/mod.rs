//! Dijkstra's algorithm over labels: the graph that it runs on, and which labels it keeps.

pub(crate) mod bundles;
pub(crate) mod bundling;
mod dominance;
pub(super) mod door;
pub(super) mod estimate;
mod guide;
pub(super) mod hourglasses;
pub(super) mod label_tree;
pub(super) mod labels;
pub(super) mod network;
mod pairs;
mod ports;
pub(super) mod queue;
mod record;
pub(super) mod reuse;
mod rivals;
pub(super) mod seeds;
mod settling;
pub(super) mod wavefront;
pub(super) mod workspace;
