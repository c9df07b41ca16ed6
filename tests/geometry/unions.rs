//! Levels whose union is made piece by piece: long slanted walls, and detail finer than the agent.

use std::f32::consts::TAU;

use bevy_l1_path::{
    Bounds, Clearance, Domain, NavPolygon, Obstacle,
    glam::{DVec2, Vec2, vec2},
};

use crate::{oracle::Oracle, scenes::for_seeds};

#[test]
fn slanted_fences_are_united_only_with_what_they_touch() {
    let fence = |i: u16| {
        let x = 5.0 + 1.5 * f32::from(i);
        Obstacle::wall([vec2(x, 8.0), vec2(x + 300.0, 600.0)], 0.1)
    };
    // Two rails close the lane between the tenth fence and the next.
    let rail = |y: f32| {
        let x = 20.0 + 300.0 * (y - 8.0) / 592.0;
        Obstacle::wall([vec2(x - 0.2, y), vec2(x + 1.7, y)], 0.1)
    };
    let builder = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(620.0)));
    let domain = builder.obstacles((0..200).map(fence)).obstacles([rail(100.0), rail(400.0)]);
    let domain = domain.build().unwrap();
    assert_eq!((domain.stats().united_obstacles, domain.stats().components), (4, 2));
    assert_eq!(domain.connected(vec2(170.75, 304.0), Vec2::ONE), Ok(false));
    assert_eq!(domain.connected(vec2(172.25, 304.0), Vec2::ONE), Ok(true));
}

#[test]
fn slanted_fences_may_end_in_the_bounds_or_cross_them() {
    for_seeds(60, |rng| {
        let (lean, half_width) =
            (rng.choice([-8.0, 4.0, 16.0]).unwrap(), rng.choice([0.0, 0.05]).unwrap());
        let fence = |i: i8| {
            let ends = [[-1.0, 0.0, 1.0], [15.0, 16.0, 17.0]].map(|ys| rng.choice(ys).unwrap());
            let [foot, top] = ends.map(|y| vec2(f32::from(i) / 2.0 + lean * y / 16.0, y));
            NavPolygon::new([foot, foot + 0.125 * Vec2::X, top + 0.125 * Vec2::X, top])
        };
        let fences: Vec<NavPolygon> = (-32..48).map(fence).collect();
        let builder = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(16.0)))
            .clearance(Clearance::Square(half_width))
            .obstacles(fences.clone());
        // An outline meets every fence, so that they all go through one union.
        let outline = Bounds::new(Vec2::NEG_ONE / 64.0, Vec2::splat(16.0 + 1.0 / 64.0));
        let [apart, whole] =
            [builder.clone(), builder.outline(outline.into())].map(|it| it.build().unwrap());
        let oracle = Oracle::for_sight(16.0, &fences, half_width, &[]);
        for [from, to] in [(); 50].map(|()| [(); 2].map(|()| 16.0 * vec2(rng.f32(), rng.f32()))) {
            let is_right = apart.check(from).is_err() == oracle.is_blocked(from.into());
            assert!(is_right || oracle.gap_to_walls(from.into()) < 1e-4);
            match [&apart, &whole].map(|domain| domain.distance(from, to)) {
                [Ok(apart), Ok(whole)] => assert!((apart - whole).abs() < 1e-4),
                [apart, whole] => assert_eq!(apart, whole),
            }
        }
    });
}

#[test]
fn fine_detail_grows_by_just_the_clearance() {
    for_seeds(40, |rng| {
        let (size, roughness) = (0.5 + rng.f32(), 0.5 * rng.f32().powi(3));
        let (kind, count) = (rng.u8(..3), rng.u16(150..400));
        let mut shore = |i: u16| {
            let angle = TAU * f32::from(i) / f32::from(count);
            let radius = 4.0 + 0.3 * (9.0 * angle).sin() + roughness * rng.f32();
            8.0 + radius * Vec2::from_angle(angle)
        };
        let ring: Vec<Vec2> = (0..count).map(&mut shore).collect();
        let pebble = |&at: &Vec2| NavPolygon::from(Bounds::new(at / 4.0 + 6.0, at / 4.0 + 6.02));
        let obstacles = match kind {
            0 => vec![NavPolygon::new(ring)],
            1 => vec![NavPolygon::from(Bounds::new(Vec2::ZERO, Vec2::splat(16.0))).with_hole(ring)],
            _ => ring.iter().map(pebble).collect(),
        };
        let builder = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(16.0)));
        let [round, square] = [Clearance::Round(size), Clearance::Square(size)].map(|clearance| {
            builder.clone().clearance(clearance).obstacles(obstacles.clone()).build().unwrap()
        });
        // A crack left by rounding would be a part of free space of its own, with next to no area.
        let is_crack = |part: &NavPolygon| {
            part.area() < 1e-5 && {
                let bare = Oracle::for_sight(16.0, &obstacles, 0.0, &[]);
                bare.gap_to_walls(part.outer()[0].into()) < 0.999 * f64::from(size)
            }
        };
        assert!(!round.free_space().iter().chain(&square.free_space()).any(is_crack));
        let [bare, squared] =
            [0.0, size].map(|half| Oracle::for_sight(16.0, &obstacles, half, &[]));
        for point in (0..300).map(|_| 16.0 * vec2(rng.f32(), rng.f32())) {
            let at = DVec2::from(point);
            let room =
                if bare.is_blocked(at) { 0.0 } else { bare.gap_to_walls(at) / f64::from(size) };
            assert!(round.check(point).is_ok() == (room > 1.0) || (0.999..1.01).contains(&room));
            let is_right = square.check(point).is_err() == squared.is_blocked(at);
            assert!(is_right || squared.gap_to_walls(at) < 1e-4);
        }
    });
}

#[test]
fn a_second_thread_changes_no_triangle() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut triangle = || {
        let at = 400.0 * vec2(rng.f32(), rng.f32());
        Obstacle::polygon([(); 3].map(|()| at + 6.0 * vec2(rng.f32(), rng.f32())))
    };
    let builder = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(400.0)))
        .obstacles((0..2500).map(|_| triangle()));
    // A wide clearance makes one large group of many small ones.
    for clearance in [Clearance::None, Clearance::Round(2.5)] {
        let build =
            |parallel| builder.clone().clearance(clearance).parallel(parallel).build().unwrap();
        let [one, two] = [false, true].map(build);
        assert!(one.stats().vertices > 8192 && one.triangles().eq(two.triangles()));
    }
}
