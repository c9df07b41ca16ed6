//! The sites that a game wants a [`Field`](super::Field) for.

use glam::Vec2;

use super::Tag;
use crate::{Bounds, Floor, FloorPoint, limits::MAX_COORDINATE};

/// Automatic bounds leave out points farther than this, so that their margin keeps to the limit.
const FARTHEST_HELD: f32 = MAX_COORDINATE / 16.0;

/// A site as the game placed it, perhaps inside a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WantedSite {
    pub position: Vec2,
    pub floor: Floor,
    pub cost: f32,
    /// `None` for a point target.
    pub tag: Option<Tag>,
    /// What the site blocks, if it is an obstacle itself, such as a building.
    pub extent: Option<Bounds>,
}

impl WantedSite {
    /// A bare point, with no starting cost.
    pub fn at(point: FloorPoint) -> Self {
        Self { position: point.position, floor: point.floor, cost: 0.0, tag: None, extent: None }
    }
}

/// The sites that a map is wanted for.
#[derive(Debug, PartialEq)]
pub struct FieldRequest {
    /// By floor with the ground floor first, then by rising x, y and cost, so that the spawn order breaks no tie.
    sites: Vec<WantedSite>,
    bounds: Option<Bounds>,
    pub strict: bool,
}

fn order(floor: Floor) -> u16 {
    floor.number().cast_unsigned()
}

impl FieldRequest {
    pub fn new(mut sites: Vec<WantedSite>, strict: bool) -> Self {
        sites.sort_unstable_by(|a, b| {
            let by_position =
                order(a.floor).cmp(&order(b.floor)).then(a.position.x.total_cmp(&b.position.x));
            let by_position = by_position.then(a.position.y.total_cmp(&b.position.y));
            by_position.then(a.cost.total_cmp(&b.cost)).then(a.tag.cmp(&b.tag))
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

    /// The floors of the sites, each once.
    pub fn floors(&self) -> impl Iterator<Item = Floor> {
        let after = |&first: &usize| {
            let floor = self.sites.get(first)?.floor;
            Some(self.sites.partition_point(|site| order(site.floor) <= order(floor)))
        };
        std::iter::successors(Some(0), after).filter_map(|first| Some(self.sites.get(first)?.floor))
    }

    /// The positions on a floor within `radius` of a point.
    pub fn near(&self, floor: Floor, point: Vec2, radius: f32) -> impl Iterator<Item = Vec2> {
        let start = (order(floor), point.x - radius);
        let first = self.sites.partition_point(|site| (order(site.floor), site.position.x) < start);
        let sites = self.sites[first..].iter();
        sites
            .take_while(move |site| site.floor == floor && site.position.x <= point.x + radius)
            .map(|site| site.position)
            .filter(move |site| site.distance(point) <= radius)
    }

    /// The site that would be nearest if there were no walls, on the same floor if that has any.
    pub fn nearest(&self, floor: Floor, point: Vec2) -> Option<WantedSite> {
        let cost = |site: &&WantedSite| site.position.distance(point) + site.cost;
        let by_floor = |a: &WantedSite, b: &WantedSite| (a.floor != floor).cmp(&(b.floor != floor));
        self.sites.iter().min_by(|a, b| by_floor(a, b).then(cost(a).total_cmp(&cost(b)))).copied()
    }
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;

    #[test]
    fn the_order_of_sites_changes_nothing_and_a_search_keeps_to_its_floor() {
        let site = |(floor, x)| WantedSite {
            position: vec2(x, 0.0),
            floor: Floor::new(floor),
            cost: 0.0,
            tag: None,
            extent: None,
        };
        let sites = [(-1, 1.0), (0, 9.0), (2, 1.0), (0, 2.0)].map(site);
        let request = FieldRequest::new(sites.to_vec(), false);
        assert_eq!(request, FieldRequest::new(sites.into_iter().rev().collect(), false));
        assert!(request.floors().eq([0, 2, -1].map(Floor::new)));
        assert!(request.near(Floor::GROUND, Vec2::ZERO, 3.0).eq([vec2(2.0, 0.0)]));
    }
}
