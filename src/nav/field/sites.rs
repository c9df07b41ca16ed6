//! Where a field has the sites that a game asked for. A site may stand in a wall, or be a whole building.

use std::sync::Arc;

use glam::Vec2;

use crate::{
    LinkStep, NavError, Site, SiteId,
    nav::{
        Entrance, Outline, Space, WantedSite,
        engines::{WholeMap, on_either},
    },
};

/// One point that a field leads to, and what it stands for.
#[derive(Clone, Debug)]
pub struct FieldSite {
    pub wanted: WantedSite,
    /// Where the map has it.
    pub position: Vec2,
    /// Why the site was moved to the nearest free point, if it was.
    pub shortfall: Option<NavError>,
    /// The building that it is one point of, in a map for agents.
    pub outline: Option<Arc<Outline>>,
    /// The link that it is the entrance of. The tag and the shortfall are then those of the site beyond.
    pub entrance: Option<Entrance>,
    /// Set only in one floor's list: which of the whole field's sites it leads to, and the crossing of `entrance`.
    pub(super) id: SiteId,
    pub(super) step: Option<LinkStep>,
}

impl FieldSite {
    pub(super) fn new(wanted: WantedSite, position: Vec2, shortfall: Option<NavError>) -> Self {
        Self {
            wanted,
            position,
            shortfall,
            outline: None,
            entrance: None,
            id: SiteId(0),
            step: None,
        }
    }
}

pub(super) fn bare(sites: &[FieldSite]) -> Vec<Site> {
    sites
        .iter()
        .map(|it| Site::new(it.position).with_cost(it.wanted.cost).on_floor(it.wanted.floor))
        .collect()
}

pub(super) fn map_of(space: &Space, sites: &[FieldSite]) -> Result<WholeMap, NavError> {
    space.engine.map_of(&bare(sites), None)
}

/// Where a map has a site: at the nearest free point if it is blocked, unless that is refused.
pub(super) fn placed(
    space: &Space,
    wanted: WantedSite,
    is_strict: bool,
) -> Result<FieldSite, NavError> {
    let floor = space.floor(wanted.floor)?;
    let shortfall = on_either!(&floor.engine, it => it.check(wanted.position)).err();
    let position = match shortfall {
        None => wanted.position,
        Some(cause) if is_strict => return Err(cause),
        Some(cause) => floor.stand_in_for(wanted.position).or(Err(cause))?,
    };
    Ok(FieldSite::new(wanted, position, shortfall))
}

/// The sites, with each one in a building spread round its outline.
pub(super) fn with_sides(space: &Space, singles: &[FieldSite]) -> Vec<FieldSite> {
    let mut sites = Vec::new();
    for site in singles {
        let Ok(floor) = space.floor(site.wanted.floor) else { continue };
        let outline =
            site.shortfall.and_then(|_| Outline::around(floor, &site.wanted)).map(Arc::new);
        let sides = outline.iter().flat_map(|outline| outline.sites());
        let sides = sides.filter(|&side| on_either!(&floor.engine, it => it.check(side)).is_ok());
        let positions = [site.position].into_iter().chain(sides);
        sites.extend(positions.map(|position| FieldSite {
            position,
            outline: outline.clone(),
            ..*site
        }));
    }
    sites
}

/// The sites with their sides, but for those sides of a buried site from which a path leads to a site that
/// is not. A site that is an obstacle itself is not buried by its own shape.
pub(super) fn worth_walking_to(space: &Space, sites: &[FieldSite]) -> Vec<FieldSite> {
    let is_buried = |site: &FieldSite| {
        let WantedSite { position, floor, extent, .. } = site.wanted;
        !extent.is_some_and(|extent| extent.contains(position))
            && space.floor(floor).is_ok_and(|floor| floor.is_buried(position))
    };
    let (buried, others): (Vec<_>, Vec<_>) = sites.iter().cloned().partition(is_buried);
    let has_both = !buried.is_empty() && !others.is_empty();
    let Some(Ok(to_others)) = has_both.then(|| map_of(space, &others)) else {
        return with_sides(space, sites);
    };
    let is_alone = |site: &FieldSite| {
        let own = to_others.floor(site.wanted.floor);
        own.and_then(|map| on_either!(map, it => it.distance(site.position))).is_err()
    };
    let mut sites = with_sides(space, &others);
    sites.extend(with_sides(space, &buried).into_iter().filter(is_alone));
    sites
}
