//! Where Voronoi regions meet.

use glam::{DVec2, Vec2};

use crate::{
    base::{
        lattice::{BORDER_GAP, NUDGE},
        predicates::gap_squared,
        shapes::polygon::ring_edges,
        site::SiteId,
    },
    mesh::{
        locate::{Lookup, space::Place},
        map::query::ShortestPathMap,
        union::merge::Merged,
    },
};

/// A straight piece of the line between two Voronoi regions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Border {
    /// The site on the segment's left, which is the earlier one, and the site on its right.
    pub sites: [SiteId; 2],
    /// Its ends.
    pub segment: [Vec2; 2],
}

/// Cuts each region's edges at the other regions' corners, and asks who is just across each part.
pub(super) fn borders(map: &ShortestPathMap, regions: &[Vec<Merged>]) -> Vec<Border> {
    let space = map.domain().space();
    let corners = Corners::new(regions.iter().flatten().flatten().flatten().copied().collect());
    let site_at = |exact: DVec2| {
        let (triangle, nudged) = space.triangle_at(exact, Lookup::Bounded);
        let place = space.mesh.is_free(triangle).then_some(Place { triangle, exact, nudged })?;
        Some(map.choose(&place).ok()?.site)
    };
    let mut borders = Vec::new();
    for (site, region) in (0..).zip(regions) {
        for (from, to) in region.iter().flatten().flat_map(|ring| ring_edges(ring)) {
            let across = (from - to).perp().normalize_or_zero();
            for part in corners.along([from, to]).windows(2) {
                let segment = [part[0], part[1]].map(|end| space.lattice.to_world(end));
                let probe = |depth: f64| site_at(part[0].midpoint(part[1]) + across * depth);
                // A border along a door follows the nudged door, and the true one may be a little farther.
                match probe(BORDER_GAP).and_then(|near| {
                    if near == site { probe(3.0 * f64::from(NUDGE)) } else { Some(near) }
                }) {
                    Some(other) if other > site && segment[0] != segment[1] => {
                        borders.push(Border { sites: [SiteId(site), SiteId(other)], segment });
                    }
                    _ => {}
                }
            }
        }
    }
    borders
}

/// Points sorted by x, and again by y.
struct Corners([Vec<DVec2>; 2]);

impl Corners {
    fn new(points: Vec<DVec2>) -> Self {
        Self([0, 1].map(|axis| {
            let mut sorted = points.clone();
            sorted.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
            sorted
        }))
    }

    /// A segment's ends, with the points that lie on it between them.
    fn along(&self, [from, to]: [DVec2; 2]) -> Vec<DVec2> {
        let [by_x, by_y] = [0, 1].map(|axis| {
            let index = |bound: f64| self.0[axis].partition_point(|point| point[axis] < bound);
            &self.0[axis]
                [index(from.min(to)[axis] - BORDER_GAP)..index(from.max(to)[axis] + BORDER_GAP)]
        });
        let is_between = |point: &DVec2| {
            gap_squared([from, to], *point) <= BORDER_GAP * BORDER_GAP
                && point.distance(to) > BORDER_GAP
        };
        let mut points = vec![from];
        points.extend(
            std::cmp::min_by_key(by_x, by_y, |strip| strip.len())
                .iter()
                .copied()
                .filter(is_between),
        );
        points.sort_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)));
        points.dedup_by(|next, kept| next.distance(*kept) <= BORDER_GAP);
        points.push(to);
        points
    }
}
