//! The lines where Voronoi regions meet. The region of a site is all the points that are nearest to that site.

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

/// Cuts each region's edges at the other regions' corners, and asks the map which site is nearest just across each
/// part. No site is across a wall.
pub(super) fn borders(map: &ShortestPathMap, regions: &[Vec<Merged>]) -> Vec<Border> {
    let space = map.domain().space();
    let corners =
        SortedPoints::new(regions.iter().flatten().flatten().flatten().copied().collect());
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
                    // Both regions find the border, and only the earlier site reports it.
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
struct SortedPoints([Vec<DVec2>; 2]);

impl SortedPoints {
    fn new(points: Vec<DVec2>) -> Self {
        Self([0, 1].map(|axis| {
            let mut sorted = points.clone();
            sorted.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
            sorted
        }))
    }

    /// A segment's ends, with the points that lie on it between them.
    fn along(&self, [from, to]: [DVec2; 2]) -> Vec<DVec2> {
        // Each axis gives a strip of points that holds the segment, and only the strip with fewer points is
        // searched.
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

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn a_segment_is_cut_once_at_each_point_on_it_in_order() {
        let at = |x: f64, y: f64| dvec2(x, y) * BORDER_GAP;
        let on = [at(70.0, 0.5), at(30.0, 0.0), at(30.5, 0.0), at(100.0, 0.0)];
        let off = [at(50.0, 2.0), at(120.0, 0.0)];
        let points = SortedPoints::new([&on[..], &off].concat());
        let cuts = points.along([DVec2::ZERO, at(100.0, 0.0)]);
        assert_eq!(cuts, [DVec2::ZERO, at(30.0, 0.0), at(70.0, 0.5), at(100.0, 0.0)]);
    }
}
