//! Links and floors.

mod by_hand;
mod polygons;
mod tiles;
