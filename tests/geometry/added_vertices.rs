//! The vertices that the mesh gains beside many obstacles change no length and show in no result.

use bevy_l1_path::{
    Bounds, Domain, NavPolygon,
    glam::{Vec2, vec2},
};
use fastrand::Rng;

use crate::{
    crowds::{check_against_searches, random_point},
    growth::{metrics, row_of_posts},
    paths::Trial,
    scenes::{Scene, TOLERANCE, for_seeds},
};

/// A random scene with a short, dense row of posts, and often a long wall close beside the row.
fn scene_with_posts(rng: &mut Rng) -> Scene {
    let mut scene = Scene { half_width: 0.0, ..Scene::random(rng) };
    scene.obstacles.truncate(3);
    let start = vec2(rng.u8(2..5).into(), rng.u8(2..5).into()) + 0.25;
    let step = vec2(2.0, rng.i8(-2..=2).into()) / 256.0;
    let step = if rng.bool() { step } else { step.perp() };
    let post = |i: u8| {
        let corner = start + step * f32::from(i);
        NavPolygon::new([corner, corner + Vec2::X / 256.0, corner + Vec2::Y / 256.0])
    };
    scene.obstacles.extend((0..24).map(post));
    if rng.bool() {
        let (foot, along) = (start + 4.0 * step.perp(), 256.0 * step);
        scene.obstacles.push(NavPolygon::new([foot - along, foot + along, foot + along.perp()]));
    }
    scene
}

pub fn has_added_vertices(domain: &Domain) -> bool {
    domain.stats().triangles > domain.triangles().count()
}

/// A wall without thickness has vertices of its own where it starts to taper toward a free end: 32 half
/// widths from there, each at most 4 ten-millionths of the scene.
fn is_at_a_taper(scene: &Scene, point: Vec2) -> bool {
    let thin = scene.obstacles.iter().map(NavPolygon::outer).filter(|ring| ring.len() == 2);
    thin.flatten().any(|end| end.distance(point) < 32.0 * 4e-7 * scene.size)
}

#[test]
fn scenes_with_added_vertices_match_the_oracle() {
    let with_added = std::cell::Cell::new((0, 0));
    for_seeds(150, |rng| {
        let trial = Trial::new(scene_with_posts(rng));
        let (some, all) = with_added.get();
        with_added.set((some + u32::from(has_added_vertices(&trial.domain)), all + 1));
        trial.check_all(rng);

        // Random points seldom pass the posts, so these are taken from around them.
        let Trial { scene, oracle, domain } = &trial;
        let post = scene.obstacles[scene.obstacles.len() - 12].outer()[0];
        let near = |_| post + (vec2(rng.f32(), rng.f32()) - 0.5) * rng.f32().powi(2) * 3.0;
        let mut points: Vec<Vec2> = (0..10).map(near).collect();
        points.retain(|&p| !oracle.is_blocked(p.into()) && oracle.gap_to_walls(p.into()) > 1e-3);
        let Some((&site, points)) = points.split_first() else { return };
        let map = domain.map(site).unwrap();
        let expanded = map.expand();
        for &point in points {
            let truth = oracle.distance(point.into(), site.into());
            for path in [domain.path(point, site), map.path(point), expanded.path(point)] {
                assert_eq!(path.is_ok(), truth.is_finite());
                let Ok(path) = path else { continue };
                let points = scene.to_scene(path.points());
                let walked: f64 = points.windows(2).map(|s| oracle.length(s[1] - s[0])).sum();
                assert!((walked - truth).abs() < TOLERANCE, "{path:?} is not {truth} long");
                assert!(oracle.allows(&points, TOLERANCE / 4.0), "{path:?} enters a wall");
                let is_corner = |&bend: &Vec2| {
                    let mut corners = scene.obstacles.iter().flat_map(NavPolygon::rings).flatten();
                    corners.any(|corner| corner.distance(bend) < TOLERANCE as f32)
                        || is_at_a_taper(scene, bend)
                };
                assert!(path.points()[1..points.len() - 1].iter().all(is_corner), "{path:?}");
            }
        }
    });
    let (some, all) = with_added.get();
    assert!(all < 20 || 2 * some > all, "only {some} of {all} scenes have added vertices");
}

#[test]
fn no_result_shows_an_added_vertex() {
    let rng = &mut Rng::with_seed(1);
    for (metric, degrees) in metrics().into_iter().zip([0.0, 30.0, 90.0]) {
        let (bounds, mut obstacles) = row_of_posts(200, degrees);
        let (along, middle) = (Vec2::from_angle(f32::to_radians(degrees)), bounds.center());
        let wall = [vec2(-250.0, 4.0), vec2(250.0, 4.0), vec2(0.0, 9.0)];
        obstacles.push(NavPolygon::new(wall.map(|corner| middle + along.rotate(corner))));
        let corners: Vec<Vec2> = obstacles.iter().flat_map(|it| it.outer().to_vec()).collect();
        let domain = Domain::builder(bounds).metric(metric).obstacles(obstacles).build().unwrap();
        assert!(has_added_vertices(&domain));
        let is_corner = |point: Vec2| corners.iter().any(|corner| corner.distance(point) < 1e-3);
        let inside = Bounds::new(bounds.min() + 1e-3, bounds.max() - 1e-3);
        let is_given = |point: Vec2| is_corner(point) || !inside.contains(point);

        assert!(domain.triangles().flatten().all(is_given));
        let free_space = domain.free_space();
        assert!(free_space.iter().flat_map(NavPolygon::rings).flatten().all(|&p| is_given(p)));
        let map = domain.map(vec2(400.0, 1.0)).unwrap();
        check_against_searches(&map, rng, 50);
        let expanded = map.expand();
        for point in (0..300).map(|_| domain.nearest_free(random_point(rng, bounds)).unwrap()) {
            for path in [map.path(point).unwrap(), expanded.path(point).unwrap()] {
                let bends = &path.points()[1..path.points().len() - 1];
                assert!(bends.iter().all(|&bend| is_corner(bend)), "{path:?}");
            }
        }
        let subdivision = map.subdivision().unwrap();
        assert!(subdivision.roots().iter().all(|it| it.parent.is_none() || is_corner(it.position)));
    }
}
