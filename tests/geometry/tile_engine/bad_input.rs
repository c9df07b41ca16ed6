//! Faulty settings get an error that names them, and no point makes a query panic.

use bevy_l1_path::{
    Bounds, BuildError, Floor, FloorPoint, Metric, NavEngine, NavError, Obstacle, Prices,
    ShapeError, StepCost, TileMoves, TileRules, TileShape,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
};

use super::world::*;
use crate::{scenes::for_seeds, tile_moves::random::Layout};

const BAD_NUMBERS: [f32; 5] = [f32::NAN, -1.0, -1e-30, 10_001.0, f32::INFINITY];

fn small() -> World {
    World::squares(TileMoves::Eight, UVec2::splat(5))
}

#[track_caller]
fn assert_refused(world: &World, words: &str) {
    let message = world.build().unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_faulty_layer_value_names_its_tile() {
    for value in BAD_NUMBERS {
        let mut grid = small().grids.remove(0);
        grid.cost_layer_mut("danger").set(uvec2(3, 2), value);
        assert_eq!(Obstacle::from(grid.clone()).validate(), Err(ShapeError::BadLayerValue(3, 2)));
        grid.cost_layer_mut("danger").set(uvec2(3, 2), -0.0);
        assert_eq!(Obstacle::from(grid).validate(), Ok(()));
    }
}

#[test]
fn a_faulty_weight_names_its_layer() {
    for weight in BAD_NUMBERS {
        let mut world = small();
        world.settings.prices = Prices::default().with_layer_weight("danger", weight);
        assert_refused(&world, "the weight of the cost layer `danger`");
    }
}

#[test]
fn a_faulty_agent_size_is_refused() {
    let layout =
        Layout { shape: TileShape::HexRow, moves: TileMoves::Six, transform: Affine2::IDENTITY };
    let hexagons = World::empty(layout, UVec2::splat(5));
    for (world, size) in [(small(), 0), (small(), 9), (small(), u32::MAX), (hexagons, 2)] {
        let built = world.with_rules(TileRules::DEFAULT.with_agent_size(size)).build();
        assert_eq!(built.unwrap_err(), BuildError::BadAgentSize(size));
    }
}

#[test]
fn what_only_the_tile_engine_does_is_refused_on_the_mesh_and_without_tile_moves() {
    let mut free_moves = small().with_rules(TileRules::DEFAULT);
    free_moves.settings.metric = Metric::L1;
    assert_refused(&free_moves.with_rules(ON_TILES), "`NavEngine::Tiles`");
    for mut world in [free_moves, small().with_rules(ON_MESH)] {
        let rules = world.settings.rules;
        assert_refused(&world.with_rules(rules.cutting_corners()), "cutting corners");
        assert_refused(&world.with_rules(rules.with_agent_size(2)), "more than one tile");
        assert_refused(&world.with_rules(rules.with_step_cost(StepCost::Entered)), "entered");
        world.grids[0].cost_layer_mut("danger");
        assert_refused(&world, "the cost layer `danger`");
        world.settings.prices = Prices::default().with_layer_weight("danger", 0.0);
        assert_eq!(world.build().unwrap().engine(), NavEngine::Mesh);
    }
}

#[test]
fn too_many_tiles_are_refused_or_left_to_the_mesh() {
    let mut world = small();
    world.settings.outline = None;
    world.settings.bounds = Some(Bounds::new(Vec2::ZERO, vec2(8193.0, 8192.0)));
    assert_refused(&world, "tiles within the bounds");
    assert_eq!(world.with_rules(TileRules::DEFAULT).build().unwrap().engine(), NavEngine::Mesh);
    for size in [vec2(1e9, 1.0), vec2(1e6, 1e6), vec2(1e17, 1e17), vec2(f32::NAN, 1.0)] {
        world.settings.bounds = Some(Bounds::new(Vec2::ZERO, size));
        assert!(world.build().is_err(), "{size}");
    }
}

#[test]
fn shapes_far_larger_than_the_area_paint_it_as_on_the_mesh() {
    for far in [1e4, 1e7, 1e12] {
        let mut world = small();
        world.shapes = vec![
            Obstacle::wall([vec2(-far, 2.0), vec2(far, 2.0)], 0.0),
            Obstacle::from(Bounds::new(vec2(3.0, -far), vec2(far, far))).with_ground(2.0),
            Obstacle::from(Bounds::new(Vec2::splat(far), Vec2::splat(2.0 * far))),
        ];
        let space = world.build().unwrap();
        let from = FloorPoint::from(vec2(0.5, 0.5));
        assert_eq!(space.can_reach(from, vec2(0.5, 4.5).into()), Ok(false), "{far}");
        assert_eq!(space.path(from, vec2(4.5, 0.5).into()).map(|it| it.length()), Ok(6.0), "{far}");
    }
}

#[test]
fn points_that_are_far_off_or_not_finite_get_errors() {
    for_seeds(20, |rng| {
        let world = World::any(rng, 1, &[NO_COSTS, FRACTIONS]);
        let space = world.with_rules(world.any_rules(rng)).build().unwrap();
        let floor = space.floor(Floor::GROUND).unwrap();
        let Ok(free) = floor.nearest_free(world.layout.center(world.any_tile(rng))) else { return };
        let field = field_of(&space, &[(free.into(), 0.0)], None);
        for number in [f32::NAN, f32::INFINITY, f32::MIN, 3e38, 1e18, -3e9, 3e9, 1e7, -1e6] {
            for point in [Vec2::splat(number), free.with_x(number), free.with_y(number)] {
                let cause =
                    if number.is_finite() { NavError::OutOfBounds } else { NavError::NotFinite };
                let errors = [
                    floor.check(point).err(),
                    floor.cost_at(point).err(),
                    floor.line_of_sight(free, point).err(),
                    space.can_reach(free.into(), point.into()).err(),
                    space.path(free.into(), point.into()).err(),
                    space.path(point.into(), free.into()).err(),
                    field.distance(point.into()).err(),
                    field.next_waypoint(point.into()).err(),
                    field.path(point.into()).err(),
                ];
                assert_eq!(errors, [Some(cause); 9], "{point}");
                let to_it = field_of(&space, &[(point.into(), 0.0)], None);
                assert_eq!(to_it.for_agents().check().is_ok(), number.is_finite(), "{point}");
                for nearest in
                    [floor.nearest_free(point), space.nearest_reachable(free.into(), point.into())]
                {
                    let expected = if number.is_finite() { Ok(()) } else { Err(cause) };
                    assert_eq!(nearest.and_then(|it| floor.check(it)), expected, "{point}");
                }
                assert!(floor.room_around(point, None) <= 0.0 || !number.is_finite());
                let slid = floor.slide(free.into(), point.into()).as_vec2();
                assert_eq!(floor.check(slid), Ok(()), "a slide to {point} ends at {slid}");
            }
        }
    });
}
