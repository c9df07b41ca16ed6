//! Malformed input gets an error that names its cause.

use bevy_l1_path::{
    Bounds, BuildError, Clearance, Domain, Metric, NavError, Obstacle, ShapeError, Site, TileGrid,
    glam::{Affine2, UVec2, Vec2, vec2},
};

const ROOM: Bounds = Bounds::new(Vec2::ZERO, Vec2::splat(10.0));

#[test]
fn malformed_settings_are_refused() {
    let error = |builder: bevy_l1_path::DomainBuilder| builder.build().unwrap_err();
    for max in [Vec2::ZERO, vec2(1.0, 0.0), vec2(-1.0, 1.0), Vec2::NAN, Vec2::INFINITY, Vec2::MAX] {
        assert_eq!(error(Domain::builder(Bounds::new(Vec2::ZERO, max))), BuildError::BadBounds);
    }
    assert_eq!(
        error(Domain::builder(ROOM).clearance(Clearance::Round(-1.0))),
        BuildError::BadClearance(-1.0)
    );
    assert!(matches!(
        error(Domain::builder(ROOM).clearance(Clearance::Square(f32::NAN))),
        BuildError::BadClearance(_)
    ));
    assert_eq!(Metric::euclidean(0.0), Err(BuildError::BadDelta(0.0)));
    for tiny in [1e-4, 1e-30] {
        assert!(matches!(
            Metric::euclidean(tiny),
            Err(BuildError::TooLarge { what: "orientations", .. })
        ));
    }
    for angles in [&[][..], &[30.0], &[30.0, 210.0], &[0.0, 179.99], &[0.0, f32::NAN, 90.0]] {
        assert_eq!(Metric::from_degrees(angles.iter().copied()), Err(BuildError::BadOrientations));
    }
}

#[test]
fn a_malformed_obstacle_is_named_with_its_cause() {
    let faults = [
        (Obstacle::polygon([]), ShapeError::Empty),
        (Obstacle::polygon([Vec2::ZERO, Vec2::X, Vec2::NAN]), ShapeError::BadVertex(2)),
        (Obstacle::polygon([Vec2::ZERO, Vec2::MAX]), ShapeError::BadVertex(1)),
        (Obstacle::wall([Vec2::ZERO, Vec2::X], -1.0), ShapeError::BadSize),
        (Obstacle::from(ROOM).transformed(Affine2::NAN), ShapeError::BadTransform),
    ];
    for (obstacle, cause) in faults {
        let built = Domain::builder(ROOM)
            .obstacle(Obstacle::polygon([Vec2::ONE]))
            .obstacle(obstacle)
            .build();
        assert_eq!(built.unwrap_err(), BuildError::BadObstacle { index: 1, cause });
    }
}

#[test]
fn queries_tell_their_faults_apart() {
    let domain = Domain::builder(ROOM)
        .obstacle(Bounds::new(vec2(4.0, -1.0), vec2(6.0, 11.0)))
        .build()
        .unwrap();
    let map = domain.map(Vec2::ONE).unwrap();
    let faults = [
        (vec2(f32::NAN, 1.0), NavError::NotFinite),
        (vec2(1.0, f32::INFINITY), NavError::NotFinite),
        (vec2(5.0, 5.0), NavError::InsideObstacle),
        (vec2(-0.01, 5.0), NavError::OutOfBounds),
        (Vec2::MAX, NavError::OutOfBounds),
        (vec2(9.0, 5.0), NavError::Unreachable),
    ];
    for (point, fault) in faults {
        for map in [&map, &map.expand()] {
            assert_eq!(map.distance(point), Err(fault));
            assert_eq!(map.next_waypoint(point), Err(fault));
            assert_eq!(map.path(point), Err(fault));
        }
        assert_eq!(domain.path(Vec2::ONE, point), Err(fault));
    }
    assert_eq!(
        domain.map_of([Site::new(Vec2::ONE).with_cost(f32::NAN)]).unwrap_err(),
        NavError::NotFinite
    );
    assert_eq!(map.subdivision().unwrap().range(f32::NAN), Err(NavError::NotFinite));
    assert_eq!(
        domain.map_of(Vec::<Vec2>::new()).unwrap().expand().distance(Vec2::ONE),
        Err(NavError::Unreachable)
    );
    assert!(domain.nearest_free(Vec2::MAX).unwrap().abs_diff_eq(ROOM.max(), 1e-4));
    assert!(
        domain.slide(Vec2::ONE, vec2(f32::MAX, 1.0)).unwrap().abs_diff_eq(vec2(4.0, 1.0), 1e-4)
    );
}

#[test]
fn too_many_crossings_are_refused_before_the_union() {
    let bar = |i: u16| {
        let at = f32::from(i / 2) / 1000.0;
        if i.is_multiple_of(2) {
            Bounds::new(vec2(at, 0.0), vec2(at + 4e-4, 10.0))
        } else {
            Bounds::new(vec2(0.0, at), vec2(10.0, at + 4e-4))
        }
    };
    let built = Domain::builder(ROOM).obstacles((0..20_000).map(bar)).build();
    assert!(matches!(built, Err(BuildError::TooLarge { what: "edge crossings", .. })));
}

#[test]
fn too_many_vertices_are_refused_before_tracing() {
    assert_eq!(TileGrid::new(100_000, 1), Err(ShapeError::BadGridSize(100_000, 1)));
    let mut board = TileGrid::new(3000, 3000).unwrap();
    for tile in (0..3000 * 3000).map(|i| UVec2::new(i % 3000, i / 3000)) {
        board.set_blocked(tile, tile.element_sum() % 2 == 0);
    }
    let built = Domain::builder(board.bounds()).obstacle(board).build();
    assert!(matches!(built, Err(BuildError::TooLarge { what: "vertices", .. })));
}

#[test]
fn a_panic_during_a_build_becomes_an_error() {
    let built = Domain::builder(ROOM).clock(|| panic!("the clock broke")).build();
    assert_eq!(built.unwrap_err(), BuildError::Internal("the clock broke".into()));
}
