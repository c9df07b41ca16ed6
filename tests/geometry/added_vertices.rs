//! The vertices that the mesh gains beside many obstacles change no length and show in no result.

use bevy_l1_path::{
    Bounds, Domain, NavPolygon,
    glam::{DVec2, Vec2, vec2},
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
        let foot = start + 4.0 * step.perp();
        let along = 256.0 * step;
        scene.obstacles.push(NavPolygon::new([foot - along, foot + along, foot + along.perp()]));
    }
    scene
}

pub fn has_added_vertices(domain: &Domain) -> bool {
    domain.stats().triangles > domain.triangles().count()
}

/// Half the width that a wall without thickness gets in a scene near the origin, in lattice steps.
const HALF_WIDTH: f64 = 128.0;

/// Such a wall tapers to a point over this many half widths.
const TAPER: f64 = 32.0;

/// One step of a scene's lattice: the least power of two of which 0.9 × 2³⁰ span the scene.
fn lattice_step(scene: &Scene) -> f64 {
    (f64::from(scene.size) / (0.9 * 2f64.powi(30))).log2().ceil().exp2()
}

/// Each free end of a wall without thickness, with the unit vector from there along the wall. An end is free
/// if no other obstacle has a vertex there.
fn free_ends(scene: &Scene) -> Vec<(DVec2, DVec2)> {
    let mut ends = Vec::new();
    for wall in &scene.obstacles {
        let (&[a, b] | &[a, b, _]) = wall.outer() else { continue };
        // A ring may repeat its first point at its end. Any other third point makes a triangle.
        if wall.outer().get(2).is_some_and(|&last| last != a) {
            continue;
        }
        for (end, other) in [(a, b), (b, a)] {
            // A copy of the wall is the same solid, and makes no joint.
            let is_copy = |it: &NavPolygon| it.outer().starts_with(&[a, b]) && it.area() == 0.0;
            let others = scene.obstacles.iter().filter(|it| !is_copy(it));
            if !others.flat_map(NavPolygon::rings).flatten().any(|&vertex| vertex == end) {
                ends.push((end.into(), (other - end).as_dvec2().normalize()));
            }
        }
    }
    ends
}

/// Whether a path bends at a *shoulder*, and has to.
///
/// A wall without thickness gets a hair's width, so that `f32` can tell its two sides apart. At a free end it
/// tapers to its true end point. The shoulders are the two vertices at which that taper starts:
///
/// ```text
///            ●───────────     ● shoulder: 32 half widths along the wall, and one half width to its side
///   end  ·<
///            ●───────────
/// ```
///
/// A shoulder is a convex corner of the wall itself, and no added vertex. A path that runs along the wall to
/// its end would cut through the wall if it did not bend there. The wall's outline turns by a slope of only
/// 1 in 32 at a shoulder, so a taut path can bend there only if it runs that close to the wall's direction
/// both before and after.
fn rounds_a_shoulder(scene: &Scene, [before, bend, after]: [DVec2; 3]) -> bool {
    let step = lattice_step(scene);
    // Along each axis the lattice rounds a vertex by up to 2 steps, and `f32` by half of its last place.
    let rounding = 2.0 * step + f64::from(f32::EPSILON) / 2.0 * bend.abs().max_element();
    free_ends(scene).into_iter().any(|(end, along)| {
        let is_shoulder = |side: f64| {
            let shoulder = end + (TAPER * along + side * along.perp()) * HALF_WIDTH * step;
            shoulder.abs_diff_eq(bend, rounding)
        };
        let follows_the_wall =
            |leg: DVec2| along.perp_dot(leg).abs() <= along.dot(leg).abs() / TAPER + 3.0 * rounding;
        [-1.0, 1.0].into_iter().any(is_shoulder)
            && [bend - before, after - bend].into_iter().all(follows_the_wall)
    })
}

#[test]
fn only_a_path_close_along_a_thin_wall_bends_at_its_shoulder() {
    let end = vec2(12.0, 8.0);
    let obstacles = vec![NavPolygon::new([vec2(4.0, 8.0), end])];
    let scene =
        Scene { size: 16.0, obstacles, half_width: 0.0, ..Scene::random(&mut Rng::with_seed(1)) };
    let domain = scene.builder().build().unwrap();
    assert!(!has_added_vertices(&domain));
    let goal = vec2(11.0, 7.0);

    let steep = vec2(11.0, 8.1);
    assert_eq!(domain.path(steep, goal).unwrap().points(), [steep, end, goal]);

    // A step is 2⁻²⁵ here, so the shoulder lies 2⁻¹³ before the end and 2⁻¹⁸ beside the wall.
    let shallow = vec2(11.0, 8.01);
    let shoulder = end + vec2(-1.0 / 8192.0, 1.0 / 262_144.0);
    assert_eq!(domain.path(shallow, goal).unwrap().points(), [shallow, shoulder, end, goal]);
    let accepts = |points: [Vec2; 3]| rounds_a_shoulder(&scene, points.map(DVec2::from));
    assert!(accepts([shallow, shoulder, end]));
    assert!(!accepts([steep, shoulder, end]));
    assert!(!accepts([shallow, shoulder.midpoint(end), end]));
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
                for &[before, bend, after] in points.array_windows() {
                    let mut corners = scene.obstacles.iter().flat_map(NavPolygon::rings).flatten();
                    let is_corner =
                        corners.any(|corner| corner.as_dvec2().distance(bend) < TOLERANCE);
                    assert!(
                        is_corner || rounds_a_shoulder(scene, [before, bend, after]),
                        "{path:?}"
                    );
                }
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
        let along = Vec2::from_angle(f32::to_radians(degrees));
        let middle = bounds.center();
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
