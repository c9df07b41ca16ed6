//! Dijkstra's algorithm over labels: the graph that it runs on, and which labels it keeps.
//!
//! A *site* is a goal that paths lead to. A *route* is the sequence of triangle sides that a path from a site
//! crosses, and a *label* sums up a route so that its length to any point of the next triangle is quick to
//! compute. The *door* of a label is the side by which it came into that triangle. A *lane* is one of the
//! coordinates in which the metric measures length, and a *core* is what a whole corridor does to a label.
//!
//! Start with [`wavefront`], which holds the main loop, and then read [`settling`].

pub(crate) mod bundles;
pub(crate) mod bundling;
mod dominance;
pub(super) mod door;
pub(super) mod estimate;
#[cfg(test)]
pub(super) mod examples;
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
