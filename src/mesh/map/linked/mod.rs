//! Floors joined by links, such as stairs, ladders and teleporters. A link is entered at its *entrance* and
//! left at its *exit*.
//!
//! Each floor has a wavefront of its own, and all advance together. When one reaches the end at which a
//! link is left, the link's entrance becomes one more site of its own floor, with the cost so far:
//!
//! ```text
//!   floor 1    site <--- 30 --- exit                 A floor's finished map is an ordinary one. Its
//!                                 ^ link of cost 5   sites are the true ones on that floor, and the
//!   floor 0    point --- 12 --> entrance: 35         entrances that are worth taking.
//! ```
//!
//! Each part imports only those before it:
//! `ends`, `watches`, `lower_bound`, `floor_search`, `spread`, `domain`, `map`.

mod domain;
mod ends;
mod floor_search;
mod lower_bound;
mod map;
mod spread;
mod watches;

pub use domain::LinkedDomain;
pub use map::LinkedMap;
