//! Decides which bodies avoid each other: those on the same floor and plane that share a layer.

use crate::{
    Floor,
    plugin::{
        build::Area,
        components::{NavAvoidance, NavLayers, NavPlane},
        sync::AreaId,
    },
};

/// What decides whom a body avoids. Bodies of one kind share a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BodyKind {
    pub(super) floor: Floor,
    layers: u32,
    is_flat: bool,
    /// The area of a body without any layer. Such a body avoids only the like bodies of that area.
    only_area: Option<AreaId>,
    /// Radii within a factor of four share this, so that one giant does not widen everyone's search.
    size: u8,
}

impl BodyKind {
    pub(super) const NONE: Self =
        Self { floor: Floor::GROUND, layers: 0, is_flat: true, only_area: None, size: 0 };

    pub(super) fn new(settings: &NavAvoidance, area: &Area, floor: Floor) -> Self {
        let is_shut_off = settings.layers.is_none() && area.layers == NavLayers::NONE;
        Self {
            floor,
            layers: settings.layers.unwrap_or(area.layers).0,
            is_flat: area.settings.plane == NavPlane::Xy,
            only_area: is_shut_off.then_some(area.id),
            // These are the bits of the exponent without its lowest, so they change with each factor of four.
            size: (settings.radius.to_bits() >> 24) as u8,
        }
    }

    pub fn meets(self, other: Self) -> bool {
        let shares_an_area = self.only_area.is_some() && self.only_area == other.only_area;
        (self.floor, self.is_flat) == (other.floor, other.is_flat)
            && (self.layers & other.layers != 0 || shares_an_area)
    }
}
