//! Terrain costs: against a price list for polygons, against Dijkstra for tiles, and by hand.

mod by_hand;
mod polygons;
pub mod price_list;
mod priorities;
pub mod tiles;
