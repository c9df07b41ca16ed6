//! Small areas whose answers are known.

use bevy_l1_path::{
    Floor, StepCost, TileMoves,
    glam::{UVec2, Vec2, uvec2, vec2},
};

use super::world::*;

fn length(world: &World, from: Vec2, to: Vec2) -> f32 {
    let space = world.build().unwrap();
    let length = space.path(from.into(), to.into()).unwrap().length();
    let distance = field_of(&space, &[(to.into(), 0.0)], None).distance(from.into()).unwrap();
    assert!((distance - length).abs() <= 1e-6 * length, "{distance}, but {length} by a search");
    length
}

#[test]
fn a_diagonal_road_is_cheap_only_if_a_step_pays_for_the_tile_that_it_enters() {
    let mut world = World::squares(TileMoves::Eight, UVec2::splat(10));
    (0..10).for_each(|index| _ = world.grids[0].set_ground(UVec2::splat(index), 1.0 / 3.0));
    let along_it = |rules| length(&world.with_rules(rules), Vec2::splat(0.5), Vec2::splat(9.5));
    assert_eq!(format!("{:.2}", along_it(ON_TILES)), "12.73");
    assert_eq!(format!("{:.2}", along_it(ON_TILES.with_step_cost(StepCost::Entered))), "4.24");
}

#[test]
fn a_road_that_zigzags_between_two_rows_is_followed_to_its_end() {
    for row in 0..15 {
        let rules = ON_TILES.with_step_cost(StepCost::Entered);
        let mut world = World::squares(TileMoves::Eight, UVec2::splat(16)).with_rules(rules);
        world.settings.prices = world.settings.prices.with_plain(100.0);
        let road = [0, 1, 2].map(|x| uvec2(x, row + x % 2));
        road.iter().for_each(|&tile| _ = world.grids[0].set_ground(tile, 1.0));
        let [from, _, to] = road.map(|tile| world.grids[0].center(tile));
        assert!((length(&world, from, to) - 8f32.sqrt()).abs() < 1e-5, "row {row}");
    }
}

#[test]
fn a_step_cuts_past_one_wall_and_never_between_two() {
    let mut world =
        World::squares(TileMoves::Eight, UVec2::splat(2)).with_rules(ON_TILES.cutting_corners());
    let [from, to] = [Vec2::splat(0.5), Vec2::splat(1.5)];
    world.grids[0].set_blocked(uvec2(1, 0), true);
    assert!((length(&world, from, to) - 2f32.sqrt()).abs() < 1e-6);
    world.grids[0].set_blocked(uvec2(0, 1), true);
    assert_eq!(world.build().unwrap().can_reach(from.into(), to.into()), Ok(false));
}

#[test]
fn the_heaviest_layer_leaves_plain_ground_exact() {
    let mut world = World::squares(TileMoves::Four, uvec2(12, 1));
    world.grids[0].cost_layer_mut("danger").set(uvec2(11, 0), 10_000.0);
    world.settings.prices = world.settings.prices.with_layer_weight("danger", 10_000.0);
    assert_eq!(length(&world, vec2(0.5, 0.5), vec2(10.5, 0.5)), 10.0);
    let space = world.build().unwrap();
    assert_eq!(space.floor(Floor::GROUND).unwrap().cost_at(vec2(11.5, 0.5)), Ok(10_001.0));
}
