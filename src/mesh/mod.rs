//! The engine of Chen and Wang's paper: shortest paths over a triangulation of free space.
//!
//! ```text
//! union ──→ triangulation ──→ locate ──→ domain ──→ map
//! Walls     Mesh              FreeSpace  Domain     ShortestPathMap, LinkedMap
//! ```
//!
//! - `union` grows the obstacles by the clearance, and unites them into walls.
//! - `triangulation` cuts the plane into triangles that keep to those walls.
//! - `locate` finds the triangle that holds a point.
//! - `domain` sums up the corridors between the obstacles, so that a search need not visit every triangle.
//! - `map` searches for paths, and answers queries.
//!
//! Each folder imports only those before it, and all compute on the [lattice](crate::base::lattice). The files
//! beside the folders are small tools that several of them use. The stages up to `domain` can also redo just the
//! place where an obstacle has changed: see `edit` and `logged`.

mod box_tree;
mod cost;
pub(crate) mod domain;
mod edit;
mod ids;
pub(crate) mod locate;
mod logged;
pub(crate) mod map;
mod threads;
mod triangulation;
mod union;
