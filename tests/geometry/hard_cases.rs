//! The geometry's rules one by one, and the cases that once broke them.

use bevy_l1_path::{
    Bounds, Clearance, Domain, DomainBuilder, Metric, NavError, Obstacle, Site, TileGrid,
    UnionCache,
    glam::{Affine2, UVec2, Vec2, vec2},
};

fn room() -> DomainBuilder {
    Domain::builder(block(0.0, 0.0, 10.0, 10.0))
}

fn block(left: f32, bottom: f32, right: f32, top: f32) -> Bounds {
    Bounds::new(vec2(left, bottom), vec2(right, top))
}

#[test]
fn no_path_passes_where_corners_touch() {
    let domain =
        room().obstacles([block(0.0, 5.0, 5.0, 10.0), block(5.0, 0.0, 10.0, 5.0)]).build().unwrap();
    assert_eq!(domain.distance(vec2(1.0, 1.0), vec2(9.0, 9.0)), Err(NavError::Unreachable));
}

#[test]
fn a_gap_exactly_as_wide_as_the_agent_is_open() {
    for (clearance, turn) in
        [(Clearance::Square(0.3), 0.0), (Clearance::Round(0.3), 0.0), (Clearance::Round(0.3), 0.4)]
    {
        let place = Affine2::from_angle_translation(turn, Vec2::splat(5.0));
        let passes = |width: f32| {
            let jambs = [block(-9.0, -1.0, 0.1, 1.0), block(0.1 + width, -1.0, 9.0, 1.0)];
            let domain = room()
                .clearance(clearance)
                .obstacles(jambs.map(|jamb| Obstacle::from(jamb).transformed(place)));
            domain.build().unwrap().connected(vec2(5.0, 1.0), vec2(5.0, 9.0)).unwrap()
        };
        assert!(passes(0.6) && !passes(0.5999));
    }
}

#[test]
fn shapes_without_area_block_as_thin_walls() {
    let line = [vec2(5.0, 0.0), vec2(5.0, 8.0)];
    for wall in [
        Obstacle::polygon(line),
        Obstacle::polygon([line[0], vec2(5.0, 3.0), line[1]]),
        Obstacle::wall(line, 0.0),
    ] {
        let length =
            room().obstacle(wall).build().unwrap().distance(vec2(1.0, 1.0), vec2(9.0, 1.0));
        assert!((length.unwrap() - 22.0).abs() < 1e-4);
    }
}

#[test]
fn a_point_on_a_slanted_wall_without_thickness_is_free() {
    let domain = Domain::builder(block(0.0, 0.0, 8.0, 8.0))
        .obstacle(Obstacle::polygon([vec2(3.0, 0.0), vec2(7.0, 4.0)]));
    assert_eq!(domain.build().unwrap().check(vec2(5.0, 2.0)), Ok(()));
}

#[test]
fn no_stairs_fit_in_a_gap_without_width() {
    let builder = room().metric(Metric::HEX).clearance(Clearance::Square(0.5));
    let domain = builder.obstacle(block(1.0, 0.0, 9.0, 10.0)).build().unwrap();
    assert_eq!(
        domain.orient(&domain.path(vec2(0.5, 4.0), vec2(0.5, 4.5)).unwrap()),
        Err(NavError::NoStaircase)
    );
}

#[test]
fn stairs_thread_between_the_ends_of_two_thin_walls() {
    let walls = [[vec2(4.0, 8.0), vec2(8.0, 10.0)], [vec2(6.0, 8.0), vec2(10.0, 11.0)]];
    let builder = Domain::builder(block(0.0, 0.0, 15.0, 15.0)).metric(Metric::OCTILE);
    let domain = builder.obstacles(walls.map(Obstacle::polygon)).build().unwrap();
    let taut = domain.path(vec2(10.5, 13.0), vec2(6.0, 4.5)).unwrap();
    assert_eq!(domain.orient(&taut).map(|stairs| stairs.length()), Ok(taut.length()));
}

#[test]
fn a_cell_beside_thousands_of_shadows_is_one_polygon() {
    let teeth =
        (0..8000u16).map(|i| vec2(5.0 + f32::from(i % 2) / 20.0, 1.0 + f32::from(i) / 1000.0));
    let domain = room().obstacle(Obstacle::polygon(teeth.chain([vec2(1.0, 9.0), vec2(1.0, 1.0)])));
    let parts = domain.build().unwrap().map(vec2(6.0, 5.0)).unwrap().subdivision().unwrap();
    let cells = parts.cells();
    assert!(cells.len() > 3900);
    assert_eq!(cells.iter().filter(|cell| parts.root(cell.root).parent.is_none()).count(), 1);
}

#[test]
fn a_round_agent_circles_a_lone_point() {
    let builder = room().metric(Metric::euclidean(0.001).unwrap()).clearance(Clearance::Round(2.0));
    let domain = builder.obstacle(Obstacle::polygon([Vec2::splat(5.0)])).build().unwrap();
    let half_circle =
        domain.distance(vec2(3.0, 5.0), vec2(7.0, 5.0)).unwrap() / std::f32::consts::TAU;
    assert!((1.0..1.008).contains(&half_circle));
}

#[test]
fn a_domain_may_have_no_free_space() {
    let builders = [
        room().obstacle(block(-1e12, -1e12, 1e12, 1e12)),
        room().clearance(Clearance::Round(5.1)),
        room().clearance(Clearance::Square(1e30)),
    ];
    for domain in builders.map(|builder| builder.build().unwrap()) {
        assert_eq!(domain.map(Vec2::splat(5.0)).unwrap_err(), NavError::InsideObstacle);
        assert_eq!(domain.nearest_free(Vec2::ONE), Err(NavError::Unreachable));
        assert!(domain.free_space().is_empty() && domain.corridor_structure().ocean.is_empty());
    }
}

#[test]
fn whole_numbers_stay_whole() {
    let domain = room()
        .obstacle(Obstacle::polygon([vec2(3.0, 0.0), vec2(7.0, 0.0), vec2(5.0, 9.0)]))
        .build()
        .unwrap();
    let path = domain.path(vec2(1.0, 1.0), vec2(9.0, 1.0)).unwrap();
    assert_eq!(path.points(), [vec2(1.0, 1.0), vec2(5.0, 9.0), vec2(9.0, 1.0)]);
    assert_eq!(path.length(), 24.0);
}

#[test]
fn the_tip_of_a_sharp_wedge_is_free() {
    let wedge = [
        vec2(9.0, 5.0),
        vec2(1.0, 5.0),
        vec2(9.0, 5.01),
        vec2(9.0, 9.0),
        vec2(0.5, 9.0),
        vec2(0.5, 1.0),
        vec2(9.0, 1.0),
    ];
    let domain = room().obstacle(Obstacle::polygon(wedge)).build().unwrap();
    assert_eq!(domain.distance(vec2(1.0, 5.0), vec2(10.0, 5.0)), Ok(9.0));
    assert_eq!(domain.check(vec2(0.98, 5.0)), Err(NavError::InsideObstacle));
}

#[test]
fn a_walker_taking_tiny_steps_along_a_slanted_wall_keeps_its_way() {
    for slope in (1..40).map(|i| 0.137 * i as f32) {
        let (foot, peak) = (vec2(1.0, 1.0 + slope), vec2(8.3, 9.1));
        let domain =
            room().obstacle(Obstacle::polygon([foot, vec2(9.0, -1.0), peak])).build().unwrap();
        let (map, mut at) = (domain.map(vec2(9.9, 8.0)).unwrap(), foot);
        while at != peak {
            at = at.move_towards(map.next_waypoint(at).unwrap(), 0.004);
        }
        assert_eq!(map.next_waypoint(at), Ok(vec2(9.9, 8.0)));
    }
}

#[test]
fn a_start_on_the_door_of_a_needle_triangle_does_not_double_back() {
    let mut grid = TileGrid::new(3, 9).unwrap();
    for tile in (1..8).map(|y| UVec2::new(1, y)).chain((0..9).step_by(4).map(|y| UVec2::new(2, y)))
    {
        grid.set_blocked(tile, true);
    }
    let domain = Domain::builder(grid.bounds())
        .clearance(Clearance::Square(0.5))
        .obstacle(grid)
        .build()
        .unwrap();
    for goal in [vec2(0.5, 0.5), vec2(0.5, 8.5)] {
        for start in (1..8u8).map(|y| vec2(0.5, f32::from(y) + 0.5)) {
            assert_eq!(domain.map(goal).unwrap().path(start).unwrap().points(), [start, goal]);
        }
    }
}

#[test]
fn a_huge_cost_in_one_room_takes_no_precision_from_another() {
    let domain = room().obstacle(block(4.0, 0.0, 6.0, 10.0)).build().unwrap();
    let map = domain
        .map_of([
            Site::new(Vec2::ONE).with_cost(-1e30),
            Site::new(vec2(9.0, 1.0)),
            Site::new(vec2(9.0, 9.0)),
        ])
        .unwrap();
    assert_eq!(map.distance(vec2(8.0, 6.0)), Ok(4.0));
    assert_eq!(map.distance(vec2(2.0, 6.0)), Ok(-1e30));
}

#[test]
fn equally_near_sites_go_to_the_first() {
    let sites = [vec2(2.0, 4.0), vec2(4.0, 2.0)];
    for sites in [sites, [sites[1], sites[0]]] {
        let map = room().build().unwrap().map_of(sites).unwrap();
        assert_eq!(map.nearest_site(vec2(9.0, 5.0)).map(|site| site.index()), Ok(0));
    }
}

#[test]
fn stairs_that_cannot_be_built_say_why() {
    let slit = |width: f32| {
        let sides = [
            [(0.0, 1.0), (9.0, 10.0), (0.0, 10.0)],
            [(0.0, 1.0 - width), (9.0 + width, 10.0), (10.0, 0.0)],
        ];
        room().obstacles(sides.map(|side| Obstacle::polygon(side.map(Vec2::from)))).build().unwrap()
    };
    let stairs = |domain: Domain, from, to| domain.orient(&domain.path(from, to).unwrap());
    assert!(stairs(slit(0.1), vec2(1.0, 2.0), vec2(8.0, 9.0)).unwrap().points().len() > 70);
    assert_eq!(stairs(slit(4e-4), vec2(1.0, 2.0), vec2(8.0, 9.0)), Err(NavError::TooManySteps));

    let wedge = room().outline(bevy_l1_path::NavPolygon::new([
        vec2(1.0, 1.0),
        vec2(9.0, 7.0),
        vec2(7.0, 9.0),
    ]));
    assert_eq!(
        stairs(wedge.build().unwrap(), vec2(7.0, 7.0), vec2(1.0, 1.0)),
        Err(NavError::NoStaircase)
    );
    assert_eq!(
        stairs(room().build().unwrap(), vec2(1.0, 1.0), vec2(8.0, 5.0)).unwrap().points().len(),
        3
    );
}

#[test]
fn a_cache_redoes_only_the_group_that_changed() {
    let pairs = |shift: f32| {
        let pair = |x: f32, shift: f32| {
            [block(x, 1.0, x + 1.0, 3.0), block(x + 0.5, 2.0 + shift, x + 1.5, 5.0)]
        };
        room().obstacles(pair(1.0, shift)).obstacles(pair(4.0, 0.0)).obstacles(pair(7.0, 0.0))
    };
    let cache = &mut UnionCache::default();
    assert_eq!(pairs(0.0).build_cached(cache).unwrap().stats().united_obstacles, 6);
    assert_eq!(pairs(0.5).build_cached(cache).unwrap().stats().united_obstacles, 2);
}
