//! Reads the `NavLink`s that have changed, and leaves out the malformed ones.

use bevy::{
    ecs::{entity::EntityHashMap, query::QueryData},
    math::Affine3A,
    prelude::*,
};

use super::{Changes, Placements};
use crate::{
    Floor, Link, LinkError,
    plugin::{
        components::{NavArea, NavFloor, NavLayers, NavLink, NavPlane},
        messages::{Rejection, Role},
    },
};

/// The sound links as of this tick, switched on or not.
#[derive(Resource, Default, Deref)]
pub struct Links(EntityHashMap<PlacedLink>);

/// A link, with all that its entity adds to it.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedLink {
    pub settings: NavLink,
    pub layers: NavLayers,
    floors: [Floor; 2],
    placement: Affine3A,
}

impl PlacedLink {
    /// In world space, at its own cost even while it is switched off.
    pub fn in_plane(&self, plane: NavPlane) -> Link {
        let NavLink { from, to, cost, one_way, .. } = self.settings;
        let place = plane.flatten(self.placement);
        let link = Link::new(
            self.floors[0].at(place.transform_point2(from)),
            self.floors[1].at(place.transform_point2(to)),
            cost,
        );
        if one_way { link.one_way() } else { link }
    }

    /// [`Self::in_plane`], with each end on the centre of its tile if the area has tile moves.
    pub fn in_area(&self, area: &NavArea) -> Link {
        let link = self.in_plane(area.plane);
        let [from, to] = link.ends().map(|end| end.floor.at(area.tile_center(end.position)));
        let centred = Link::new(from, to, link.cost());
        if link.is_one_way() { centred.one_way() } else { centred }
    }

    /// Checks both planes, so that no area can meet a malformed link.
    fn validate(&self) -> Result<(), LinkError> {
        [NavPlane::Xy, NavPlane::Xz]
            .into_iter()
            .try_for_each(|plane| self.in_plane(plane).validate())?;
        if self.settings.rise.is_finite() { Ok(()) } else { Err(LinkError::BadEnd) }
    }
}

/// The components that make an entity a link.
#[derive(QueryData)]
pub struct LinkParts {
    link: &'static NavLink,
    layers: Option<&'static NavLayers>,
    floor: Option<&'static NavFloor>,
}

impl LinkPartsItem<'_, '_> {
    pub fn placed(&self, entity: Entity, placements: &Placements) -> PlacedLink {
        PlacedLink {
            settings: *self.link,
            layers: self.layers.copied().unwrap_or_default(),
            floors: self
                .link
                .floors
                .map_or([NavFloor::of(self.floor); 2], |own| own.map(Floor::from)),
            placement: placements.of(entity),
        }
    }
}

pub fn read(
    mut changes: ResMut<Changes>,
    parts: Query<LinkParts>,
    placements: Placements,
    mut known: ResMut<Links>,
) {
    let Changes { tracked, links: has_changed, checked, .. } = &mut *changes;
    *has_changed = false;
    for &entity in &*tracked {
        let after = parts.get(entity).ok().map(|parts| parts.placed(entity, &placements));
        let fault = after.as_ref().and_then(|placed| placed.validate().err());
        checked.push((entity, Role::Link, fault.map(Rejection::Link)));
        // A malformed link counts as gone.
        let after = after.filter(|_| fault.is_none());
        if after.as_ref() != known.get(&entity) {
            *has_changed = true;
            match after {
                Some(placed) => known.0.insert(entity, placed),
                None => known.0.remove(&entity),
            };
        }
    }
}
