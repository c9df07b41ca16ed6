//! The two engines behind one face, at each of the four levels at which an engine has a type of its own.
//!
//! | | one floor | all floors |
//! | --- | --- | --- |
//! | space | [`FloorEngine`] | [`Engine`] |
//! | field | [`FloorMap`] | [`WholeMap`] |
//!
//! Where both engines have a method of one name, callers use [`on_either`]. Only what differs is here.

use std::sync::Arc;

use glam::Vec2;

use crate::{
    BuildError, Domain, Floor, Link, LinkStep, LinkedDomain, LinkedMap, NavError, ShortestPathMap,
    Site, SiteId,
    raster::{FloorField, TileField, TileFloor, TileFloors},
};

/// One engine's value or the other's.
#[derive(Clone, Copy, Debug)]
pub(super) enum ByEngine<M, T> {
    Mesh(M),
    Tiles(T),
}

pub(super) type FloorEngine = ByEngine<Domain, TileFloor>;
pub(super) type Engine = ByEngine<LinkedDomain, TileFloors>;
pub(super) type FloorMap = ByEngine<ShortestPathMap, Arc<FloorField>>;
pub(super) type WholeMap = ByEngine<LinkedMap, TileField>;

/// `on_either!(&engine, it => it.check(point))` runs the same code on whichever engine it is.
macro_rules! on_either {
    ($value:expr, $name:ident => $body:expr) => {
        match $value {
            $crate::nav::engines::ByEngine::Mesh($name) => $body,
            $crate::nav::engines::ByEngine::Tiles($name) => $body,
        }
    };
}
pub(super) use on_either;

impl<M, T> ByEngine<M, T> {
    #[inline]
    pub(super) fn mesh(&self) -> Option<&M> {
        if let Self::Mesh(mesh) = self { Some(mesh) } else { None }
    }

    #[inline]
    pub(super) fn tiles(&self) -> Option<&T> {
        if let Self::Tiles(tiles) = self { Some(tiles) } else { None }
    }
}

impl FloorEngine {
    pub(super) fn ptr_eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Mesh(own), Self::Mesh(other)) => own.ptr_eq(other),
            (Self::Tiles(own), Self::Tiles(other)) => own.ptr_eq(other),
            _ => false,
        }
    }
}

impl Engine {
    /// The floors come by rising number, and all are of one engine.
    pub(super) fn join<'a>(
        floors: impl Iterator<Item = (Floor, &'a FloorEngine)> + Clone,
        links: Vec<Link>,
    ) -> Result<Self, BuildError> {
        if floors.clone().any(|it| it.1.tiles().is_some()) {
            let tiles = floors.filter_map(|(floor, it)| Some((floor, it.tiles()?.clone())));
            return TileFloors::new(tiles, links).map(Self::Tiles);
        }
        let domains = floors.filter_map(|(floor, it)| Some((floor, it.mesh()?.clone())));
        LinkedDomain::new(domains, links).map(Self::Mesh)
    }

    /// The tile engine repairs an `earlier` map if that has the same sites.
    pub(super) fn map_of(
        &self,
        sites: &[Site],
        earlier: Option<&WholeMap>,
    ) -> Result<WholeMap, NavError> {
        match self {
            Self::Mesh(mesh) => mesh.map_of(sites.iter().copied()).map(WholeMap::Mesh),
            Self::Tiles(tiles) => {
                tiles.field_of(sites, earlier.and_then(WholeMap::tiles)).map(WholeMap::Tiles)
            }
        }
    }

    /// Whether the cost from a site can differ from the cost to it.
    pub(super) fn has_direction(&self) -> bool {
        match self {
            Self::Mesh(mesh) => mesh.links().iter().any(Link::is_one_way),
            Self::Tiles(tiles) => tiles.has_direction(),
        }
    }

    /// The map of the costs from some sites, rather than to them.
    pub(super) fn map_from(&self, sites: &[Site]) -> Result<WholeMap, NavError> {
        match self {
            Self::Mesh(mesh) => mesh.reversed().map_of(sites.iter().copied()).map(WholeMap::Mesh),
            Self::Tiles(tiles) => tiles.field_from(sites).map(WholeMap::Tiles),
        }
    }
}

impl WholeMap {
    pub(super) fn floor(&self, floor: Floor) -> Result<FloorMap, NavError> {
        match self {
            Self::Mesh(map) => map.floor(floor).cloned().map(FloorMap::Mesh),
            Self::Tiles(field) => field.floor(floor).cloned().map(FloorMap::Tiles),
        }
    }

    /// For each site of one floor's map, the true site that it leads to, and the link that it is the entrance of.
    pub(super) fn floor_sites(&self, floor: Floor) -> Vec<(SiteId, Option<LinkStep>)> {
        on_either!(self, it => it.floor_sites(floor).collect())
    }
}

impl FloorMap {
    #[inline]
    pub(super) fn sites(&self) -> &[Site] {
        on_either!(self, it => it.sites())
    }

    /// Whether the way from a point bends before it comes to its site.
    pub(super) fn has_a_corner(&self, from: Vec2, site: Vec2) -> bool {
        match self {
            Self::Mesh(map) => matches!(map.first_corner(from), Ok(Some(_))),
            Self::Tiles(field) => field.next_waypoint(from).is_ok_and(|next| next != site),
        }
    }
}
