//! The engine against brute force, on seeded random scenes and on named hard cases.
//!
//! `L1_SCENES=1000000` runs that many scenes in place of CI's few, shared among the random tests,
//! and `L1_SEED` picks the first. A failure prints its seed.

mod added_vertices;
mod bad_values;
mod bundles;
mod changing;
mod costs;
mod crowds;
mod detours;
mod digests;
mod edits;
mod fast_paths;
mod gates;
mod grids;
mod growth;
mod hard_cases;
mod links;
mod occupants;
mod oracle;
mod paths;
mod regions;
mod roads;
mod scenes;
mod staircases;
mod tile_engine;
mod tile_moves;
mod touching;
mod unions;
