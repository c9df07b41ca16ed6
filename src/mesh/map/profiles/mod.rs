//! Maps with many sites, whose routes run side by side through the same corridors.
//!
//! Carrying m labels one by one through n triangles would take m · n steps. Here all labels on a door travel
//! together as one [`profile`]. They first [`rise`] from the sites to the junctions. To expand the map, a
//! [`descent`] brings them down to every triangle, and stores those that pass straight through a corridor in
//! [`beams`].

pub(super) mod beams;
mod carrier;
pub(super) mod descent;
mod profile;
pub(super) mod rise;
