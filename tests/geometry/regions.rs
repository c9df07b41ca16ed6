//! Cells, Voronoi regions, ranges and the corridor structure against the oracle.

use bevy_l1_path::{
    NavPolygon, Site,
    glam::{DVec2, Vec2},
};

use crate::{
    oracle::gap,
    scenes::{Scene, TOLERANCE, assert_near, for_seeds},
};

pub fn area<'a>(polygons: impl IntoIterator<Item = &'a NavPolygon>) -> f64 {
    polygons.into_iter().map(|polygon| f64::from(polygon.area())).sum()
}

#[track_caller]
fn assert_same_area(found: f64, expected: f64) {
    // Outlines may be a tolerance off all along.
    assert!((found - expected).abs() < 30.0 * TOLERANCE, "area {found}, expected {expected}");
}

fn edges(polygon: &NavPolygon) -> impl Iterator<Item = [DVec2; 2]> {
    polygon.rings().flat_map(|ring| {
        (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]].map(DVec2::from))
    })
}

/// The indices of the polygons that hold a point, unless it is on an edge of one.
pub fn holders<'a>(
    polygons: impl IntoIterator<Item = &'a NavPolygon> + Clone,
    point: DVec2,
    tolerance: f64,
) -> Option<Vec<usize>> {
    let is_clear =
        polygons.clone().into_iter().flat_map(edges).all(|edge| gap(edge, point) > tolerance);
    let holding =
        polygons.into_iter().enumerate().filter(|(_, polygon)| polygon.contains(point.as_vec2()));
    is_clear.then(|| holding.map(|(index, _)| index).collect())
}

#[test]
fn cells_regions_and_ranges_match_the_oracle() {
    for_seeds(600, |rng| {
        let scene = Scene::random(rng);
        let (oracle, domain) = (scene.oracle(), scene.builder().build().unwrap());
        let count = rng.usize(1..=4);
        let sites = scene.free_points(&oracle, rng, count);
        let costs: Vec<f32> = sites.iter().map(|_| rng.i8(-4..4).max(0).into()).collect();
        let map = domain
            .map_of(sites.iter().zip(&costs).map(|(site, &cost)| Site::new(site.0).with_cost(cost)))
            .unwrap();
        let by_site =
            |point, site: usize| f64::from(costs[site]) + oracle.distance(point, sites[site].1);
        let truth =
            |point| (0..sites.len()).map(|site| by_site(point, site)).fold(f64::INFINITY, f64::min);

        let subdivision = map.subdivision().unwrap();
        let reach = f32::from(rng.u8(1..12));
        let (cells, regions, range) =
            (subdivision.cells(), subdivision.regions(), subdivision.range(reach).unwrap());
        let owners: Vec<usize> = regions
            .iter()
            .enumerate()
            .flat_map(|(site, region)| region.iter().map(move |_| site))
            .collect();
        let reachable = domain
            .triangles()
            .map(NavPolygon::new)
            .filter(|t| map.distance(t.outer().iter().sum::<Vec2>() / 3.0).is_ok());
        let reachable = area(&reachable.collect::<Vec<_>>());
        assert_same_area(area(cells.iter().map(|cell| &cell.polygon)), reachable);
        assert_same_area(area(regions.iter().flatten()), reachable);

        for point in (0..16)
            .map(|_| scene.generic_point(rng))
            .filter(|&point| oracle.gap_to_walls(point) > TOLERANCE)
        {
            let truth = if oracle.is_blocked(point) { f64::INFINITY } else { truth(point) };
            if let Some(found) = holders(cells.iter().map(|cell| &cell.polygon), point, TOLERANCE) {
                assert_eq!(
                    found.len(),
                    usize::from(truth.is_finite()),
                    "cells at {point} in {scene:?}"
                );
                for root in found.into_iter().map(|cell| subdivision.root(cells[cell].root)) {
                    let step = [point, root.position.into()];
                    assert_near(
                        f64::from(root.distance) + oracle.length(step[1] - step[0]),
                        truth,
                        "by the root",
                    );
                    assert!(oracle.allows(&step, TOLERANCE));
                    assert!(f64::from(subdivision.max_distance()) >= truth);
                }
            }
            if let Some(found) = holders(regions.iter().flatten(), point, TOLERANCE) {
                let nearest = map.nearest_site(point.as_vec2()).map(|site| site.index());
                assert_eq!(
                    found.iter().map(|&polygon| owners[polygon]).collect::<Vec<_>>(),
                    Vec::from_iter(nearest)
                );
                nearest.into_iter().for_each(|site| {
                    assert_near(by_site(point, site), truth, "by the region's site")
                });
            }
            if let Some(found) = holders(&range, point, TOLERANCE) {
                assert_eq!(
                    found.len(),
                    usize::from(truth <= reach.into()),
                    "range at {point} in {scene:?}"
                );
            }
        }

        let middle = |[from, to]: [Vec2; 2]| {
            Some(DVec2::from(from.lerp(to, 0.437))).filter(|&p| oracle.gap_to_walls(p) > TOLERANCE)
        };
        for point in subdivision.contour(reach).unwrap().into_iter().filter_map(middle).take(6) {
            assert_near(truth(point), reach.into(), "on the contour");
        }
        let borders = subdivision.borders();
        for (border, point) in
            borders.iter().filter_map(|border| Some((border, middle(border.segment)?))).take(6)
        {
            border.sites.iter().for_each(|site| {
                assert_near(by_site(point, site.index()), truth(point), "on a border")
            });
        }
        for edge in
            regions.iter().flatten().flat_map(edges).filter(|[from, to]| from.distance(*to) > 0.01)
        {
            let on_border = |point| {
                borders.iter().any(|border| gap(border.segment.map(DVec2::from), point) < TOLERANCE)
            };
            assert!(
                middle(edge.map(|end| end.as_vec2())).is_none_or(on_border),
                "no border at {edge:?} in {scene:?}"
            );
        }
    });
}

#[test]
fn ocean_bays_and_canals_tile_free_space() {
    for_seeds(400, |rng| {
        let scene = Scene::random(rng);
        let (oracle, domain) = (scene.oracle(), scene.builder().build().unwrap());
        let structure = domain.corridor_structure();
        let bays = structure.bays.iter().map(|bay| &bay.polygon);
        let parts = structure
            .ocean
            .iter()
            .chain(bays)
            .chain(structure.canals.iter().map(|canal| &canal.polygon));
        assert_same_area(area(parts.clone()), area(&domain.free_space()));
        for point in (0..32).map(|_| scene.generic_point(rng)) {
            if let Some(found) = holders(parts.clone(), point, TOLERANCE) {
                assert_eq!(
                    found.len(),
                    usize::from(!oracle.is_blocked(point)),
                    "{point} in {scene:?}"
                );
            }
        }
        let closed = structure
            .corridors
            .iter()
            .filter(|corridor| corridor.hourglass.corridor_path.is_some());
        assert_eq!(closed.count(), structure.canals.len());

        let length = |points: &[Vec2]| {
            points.windows(2).map(|step| oracle.length((step[1] - step[0]).into())).sum::<f64>()
        };
        for corridor in
            structure.corridors.iter().filter(|corridor| corridor.hourglass.corridor_path.is_none())
        {
            for side in &corridor.hourglass.sides {
                let core: Vec<Vec2> = side
                    .iter()
                    .copied()
                    .filter(|vertex| corridor.core_vertices.contains(vertex))
                    .collect();
                assert_near(length(&core), length(side), "along the core's vertices");
            }
        }
    });
}
