use bevy::prelude::*;

use crate::{Bounds, limits::MAX_COORDINATE};

/// Automatic bounds leave out points farther than this, so that their margin keeps to the limit.
const FARTHEST_HELD: f32 = MAX_COORDINATE / 16.0;

/// A site as the game placed it, perhaps inside a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WantedSite {
    pub position: Vec2,
    pub cost: f32,
    /// `None` for a point target.
    pub entity: Option<Entity>,
    /// What the entity blocks, if it is an obstacle itself, such as a building.
    pub extent: Option<Bounds>,
}

/// The sites that a map is wanted for.
#[derive(Debug, PartialEq)]
pub struct Request {
    /// By rising x, then y, then cost, so that the spawn order breaks no tie.
    sites: Vec<WantedSite>,
    bounds: Option<Bounds>,
    pub strict: bool,
}

impl Request {
    pub fn new(mut sites: Vec<WantedSite>, strict: bool) -> Self {
        sites.sort_unstable_by(|a, b| {
            let by_position = a.position.x.total_cmp(&b.position.x);
            let by_position = by_position.then(a.position.y.total_cmp(&b.position.y));
            by_position.then(a.cost.total_cmp(&b.cost)).then(a.entity.cmp(&b.entity))
        });
        let positions = sites.iter().map(|site| site.position);
        let bounds = Bounds::around(positions.filter(|p| p.abs().max_element() <= FARTHEST_HELD));
        Self { sites, bounds, strict }
    }

    pub fn sites(&self) -> &[WantedSite] {
        &self.sites
    }

    /// What automatic bounds must hold.
    pub fn bounds(&self) -> Option<Bounds> {
        self.bounds
    }

    /// The positions within `radius` of a point.
    pub fn near(&self, point: Vec2, radius: f32) -> impl Iterator<Item = Vec2> {
        let first = self.sites.partition_point(|site| site.position.x < point.x - radius);
        let positions = self.sites[first..].iter().map(|site| site.position);
        positions
            .take_while(move |site| site.x <= point.x + radius)
            .filter(move |site| site.distance(point) <= radius)
    }

    /// The site that would be nearest if there were no walls.
    pub fn nearest(&self, point: Vec2) -> Option<WantedSite> {
        let cost = |site: &&WantedSite| site.position.distance(point) + site.cost;
        self.sites.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).copied()
    }
}
