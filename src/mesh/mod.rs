//! The engine of Chen and Wang's paper: shortest paths over a triangulation of free space.
//!
//! ```text
//! union ──→ triangulation ──→ locate ──→ domain ──→ map
//! Walls     Mesh              FreeSpace  Domain     ShortestPathMap, LinkedMap
//! ```
//!
//! Each folder imports only those before it, and all compute on the [lattice](crate::base::lattice). The stages
//! up to `domain` can also redo just the place of an `edit`, and write that into `logged` lists.

mod box_tree;
mod cost;
pub(crate) mod domain;
mod edit;
mod ids;
pub(crate) mod locate;
mod logged;
pub(crate) mod map;
mod sets;
mod threads;
mod triangulation;
mod union;
