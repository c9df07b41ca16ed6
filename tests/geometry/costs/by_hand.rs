//! Cases whose answers can be worked out on paper.

use bevy_l1_path::{
    Bounds, BuildError, Clearance, Domain, DomainBuilder, Ground, Metric, NavError, Obstacle,
    Prices, ShapeError, TileGrid,
    glam::{Affine2, Vec2, uvec2, vec2},
};

fn field() -> DomainBuilder {
    Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(100.0)))
}

fn strip(from: f32, to: f32) -> Bounds {
    Bounds::new(vec2(from, 0.0), vec2(to, 100.0))
}

#[track_caller]
fn assert_cost(domain: &Domain, [from, to]: [Vec2; 2], expected: f32) {
    for found in [domain.distance(from, to), domain.map(to).and_then(|map| map.distance(from))] {
        assert!((found.unwrap() - expected).abs() < 2e-3, "{found:?}, expected {expected}");
    }
}

#[test]
fn of_equally_cheap_crossings_the_straightest_is_taken() {
    let (from, to) = (vec2(10.0, 10.0), vec2(90.0, 70.0));
    let domain = field().zone(strip(30.0, 50.0), 3.0).build().unwrap();
    for path in [domain.path(from, to), domain.map(to).unwrap().path(from)].map(Result::unwrap) {
        assert_eq!(path.points(), [from, vec2(30.0, 30.0), vec2(50.0, 30.0), to]);
        assert!(path.step_costs().eq([1.0, 3.0, 1.0]) && path.length() == 180.0);
    }
}

#[test]
fn a_path_bends_by_snells_law() {
    // Sines of 0.8 and 0.6, so the costs are as 3 to 4.
    let builder = field().metric(Metric::euclidean(0.0004).unwrap());
    let domain = builder.zone(strip(0.0, 30.0), 3.0).zone(strip(30.0, 100.0), 4.0).build().unwrap();
    let path = domain.path(vec2(0.0, 10.0), vec2(70.0, 80.0)).unwrap();
    assert!((350.0..350.14).contains(&path.length()));
    // The orientations are about 3° apart, and half of that moves the crossing by 2.2.
    assert!(
        path.points().len() == 3 && path.points()[1].distance(vec2(30.0, 50.0)) < 2.2,
        "{path:?}"
    );
}

#[test]
fn a_road_as_wide_as_the_agent_is_ridden_at_any_angle_and_a_narrower_one_is_not() {
    for degrees in (0..90).step_by(7) {
        let turn =
            Affine2::from_angle_translation((degrees as f32).to_radians(), Vec2::splat(50.0));
        let ends = [-30.0, 30.0].map(|x| turn.transform_point2(vec2(x, 0.0)));
        let length = Metric::OCTILE.length(ends[1] - ends[0]);
        for (radius, width, cost) in [(2.0, 4.0, 0.25), (2.0, 3.9, 1.0), (0.0, 0.0, 0.25)] {
            // In two pieces that abut, which must leave no strip of plain ground between them.
            let half = |x: f32| Bounds::new(vec2(x, -width / 2.0), vec2(x + 40.0, width / 2.0));
            let halves =
                [-40.0, 0.0].map(|x| Obstacle::from(half(x)).transformed(turn).with_ground(0.25));
            let builder = field().metric(Metric::OCTILE).clearance(Clearance::Round(radius));
            let domain = builder.obstacles(halves).build().unwrap();
            assert_cost(&domain, ends, cost * length);
            assert_eq!(domain.cost_at(ends[0]), Ok(cost), "at {degrees}°");
        }
    }
}

#[test]
fn a_bridge_needs_a_priority_and_opens_no_obstacle() {
    let (ends, deck) =
        ([vec2(10.0, 50.0), vec2(90.0, 50.0)], Bounds::new(vec2(40.0, 48.0), vec2(60.0, 52.0)));
    let bridge = Obstacle::from(deck).with_ground(0.5);
    let over = |water: Obstacle, priority| {
        field().obstacles([bridge.clone().with_priority(priority), water]).build().unwrap()
    };
    let water = Obstacle::from(strip(40.0, 60.0));
    assert_cost(&over(water.clone().with_ground(5.0), 0), ends, 160.0);
    assert_cost(&over(water.clone().with_ground(5.0), 1), ends, 70.0);
    assert_cost(&over(water.clone().with_ground(f32::INFINITY), 1), ends, 70.0);
    assert_eq!(over(water, 1).connected(ends[0], ends[1]), Ok(false));
}

#[test]
fn a_border_pays_the_cheaper_side_and_a_seam_between_two_swamps_is_swamp() {
    let domain =
        field().zone(strip(20.0, 40.0), 3.0).zone(strip(40.0, 100.0), 2.0).build().unwrap();
    for (x, cost) in [(20.0, 1.0), (40.0, 2.0), (100.0, 2.0)] {
        assert_cost(&domain, [vec2(x, 10.0), vec2(x, 20.0)], 10.0 * cost);
        assert_eq!(domain.cost_at(vec2(x, 10.0)), Ok(cost));
    }
}

#[test]
fn boats_infantry_and_hovercraft_share_one_grid() {
    let mut grid = TileGrid::new(9, 1).unwrap();
    (3..6).for_each(|x| _ = grid.set_ground(uvec2(x, 0), Ground::named("water", f32::INFINITY)));
    let build = |prices| {
        Domain::builder(grid.bounds()).obstacle(grid.clone()).prices(prices).build().unwrap()
    };
    let (infantry, hovercraft) =
        (build(Prices::default()), build(Prices::default().with("water", 2.0)));
    let boats = build(Prices::default().with("water", 0.5).with_plain(f32::INFINITY));
    let [west, east, shore, lake] = [0.0, 9.0, 3.0, 5.0].map(|x| vec2(x, 0.5));
    assert_eq!(infantry.distance(west, east), Err(NavError::Unreachable));
    assert_cost(&hovercraft, [west, east], 12.0);
    assert_cost(&boats, [shore, lake], 1.0);
    assert_eq!(boats.check(west), Err(NavError::InsideObstacle));
    assert_eq!(boats.ground_at(lake), Ok(Ground::named("water", 0.5)));
    assert_eq!(infantry.ground_at(west), Ok(Ground::PLAIN));
}

#[test]
fn equally_near_sites_go_to_the_first_and_cells_are_refused() {
    let domain = field().zone(strip(20.0, 80.0), 7.0).build().unwrap();
    for sites in [[10.0, 90.0], [90.0, 10.0]] {
        let map = domain.map_of(sites.map(|x| vec2(x, 30.0))).unwrap();
        assert_eq!(map.nearest_site(vec2(50.0, 70.0)).unwrap().index(), 0);
        assert_eq!(map.subdivision().unwrap().try_cells().err(), Some(NavError::NoCellsAmongCosts));
    }
}

#[test]
fn the_extreme_costs_stay_exact() {
    let domain =
        field().zone(strip(0.0, 50.0), 0.001).zone(strip(50.0, 51.0), 10_000.0).build().unwrap();
    assert_cost(&domain, [vec2(0.0, 0.0), vec2(60.0, 100.0)], 0.15 + 10_000.0 + 9.0);
}

#[test]
fn a_faulty_cost_is_reported_with_its_place() {
    let fault = |cause| Some(BuildError::BadObstacle { index: 1, cause });
    for cost in [0.0, -1.0, f32::NAN, f32::NEG_INFINITY, 1e-4, 1e5] {
        let first = field().obstacle(strip(0.0, 1.0));
        assert_eq!(
            first.clone().zone(strip(2.0, 3.0), cost).build().err(),
            fault(ShapeError::BadCost)
        );
        let mut grid = TileGrid::new(9, 9).unwrap();
        grid.set_ground(uvec2(4, 7), cost);
        assert_eq!(first.obstacle(grid).build().err(), fault(ShapeError::BadTileCost(4, 7)));
        let error = field().prices(Prices::default().with("mud", cost)).build().unwrap_err();
        assert!(error.to_string().starts_with("the price of `mud` must be from 0.001 to 10000"));
    }
    let mut grid = TileGrid::new(256, 1).unwrap();
    (0..256).for_each(|x| _ = grid.set_ground(uvec2(x, 0), 2.0 + x as f32));
    assert_eq!(Obstacle::from(grid.clone()).validate(), Err(ShapeError::TooManyGrounds));
    grid.set_ground(uvec2(0, 0), 1.0);
    assert_cost(&field().obstacle(grid).build().unwrap(), [vec2(0.0, 1.0), vec2(9.0, 1.0)], 9.0);
}
