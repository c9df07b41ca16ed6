//! A change to the world rebuilds only its own place, and disturbs nothing far from it.

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_l1_path::prelude::*;
use fastrand::Rng;

use crate::game::*;

fn domain(game: &Game) -> &Domain {
    game.pathfinder().default_area().unwrap().domain().unwrap()
}

/// The longest side of any part that the last edit rebuilt. `None` after a full build.
fn rebuilt(game: &Game) -> Option<f32> {
    let sides = domain(game).edited_parts()?.iter().map(|part| part.size().max_element());
    Some(sides.fold(0.0, f32::max))
}

/// A grid with a post on every fourth tile of every fourth row, and some other tiles by chance.
fn posts(side: u32, rng: &mut Rng) -> NavTiles {
    let mut tiles = NavTiles::new(side, side).unwrap();
    for tile in (0..side * side).map(|index| uvec2(index % side, index / side)) {
        tiles.set_blocked(tile, tile % 4 == UVec2::ONE || tile.y % 4 == 1 && rng.u8(..4) == 0);
    }
    tiles
}

fn town(rebuilds: RebuildMode, clearance: Clearance) -> (Game, Entity) {
    let (mut game, tiles) = (Game::with(rebuilds), posts(96, &mut Rng::with_seed(1)));
    game.spawn(NavArea::new(tiles.rect()).with_clearance(clearance));
    let tiles = game.spawn(tiles);
    game.settle();
    (game, tiles)
}

#[test]
fn tiles_and_obstacles_that_come_move_and_go_rebuild_only_their_places() {
    for rebuilds in [RebuildMode::BLOCKING, RebuildMode::Background] {
        for clearance in [Clearance::None, Clearance::Square(0.5), Clearance::Round(0.4)] {
            let (mut game, tiles) = town(rebuilds, clearance);
            assert_eq!(rebuilt(&game), None);
            let settle = |game: &mut Game, place: Vec2, is_free: bool| {
                game.settle();
                assert!(rebuilt(game).unwrap() < 20.0);
                assert_eq!(domain(game).check(place).is_ok(), is_free);
            };
            game.edit::<NavTiles>(tiles).set_blocked(uvec2(43, 43), true);
            settle(&mut game, Vec2::splat(43.5), false);
            let turned = at(Vec2::splat(11.5)).with_rotation(Quat::from_rotation_z(0.3));
            let cart = game.spawn((NavObstacle::from(Rectangle::new(3.0, 1.0)), turned));
            settle(&mut game, Vec2::splat(11.5), false);
            game.put(cart, Vec2::splat(83.5));
            game.edit::<NavTiles>(tiles).set_blocked(uvec2(43, 43), false);
            settle(&mut game, Vec2::splat(11.5), true);
            assert_eq!(domain(&game).edited_parts().unwrap().len(), 3);
            game.entity(cart).despawn();
            settle(&mut game, Vec2::splat(83.5), true);
            assert_eq!(game.pathfinder().default_area().unwrap().obstacles().len(), 1);
        }
    }
}

#[test]
fn a_streamed_world_answers_as_one_that_was_loaded_whole() {
    const SIDE: u32 = 8;
    let chunk = |place: IVec2| {
        let tiles = posts(SIDE, &mut Rng::with_seed((place.x * 1000 + place.y) as u64));
        (tiles, at(place.as_vec2() * SIDE as f32))
    };
    let around = |home: IVec2| (0..81).map(move |index| home + ivec2(index % 9, index / 9) - 4);
    for area in [NavArea::default(), NavArea::new(square(1000.0))] {
        let area = area.with_clearance(Clearance::Square(0.5));
        let (mut game, mut loaded, mut edits) = (Game::new(), HashMap::new(), 0);
        game.spawn(area.clone());
        for step in 0..24 {
            let home = ivec2(3 - step, 2 - step / 2);
            let is_far = |place: &IVec2, _: &mut Entity| (*place - home).abs().max_element() > 4;
            loaded.extract_if(is_far).for_each(|(_, entity)| game.entity(entity).despawn());
            for place in around(home) {
                game.update();
                loaded.entry(place).or_insert_with(|| game.spawn(chunk(place)));
            }
            game.settle();
            edits += usize::from(rebuilt(&game).is_some());

            let mut whole = Game::new();
            whole.spawn(area.clone());
            around(home).for_each(|place| _ = whole.spawn(chunk(place)));
            whole.settle();
            let [from, to] = [-3, 4].map(|chunks| ((home + chunks) * SIDE as i32).as_vec2() - 0.5);
            let path = game.pathfinder().path_between(from, to).unwrap();
            assert_eq!(Ok(path), whole.pathfinder().path_between(from, to));
        }
        assert!(edits >= 20, "{edits}");
    }
}

#[test]
fn agents_far_from_edits_walk_as_if_there_were_none() {
    for rebuilds in [RebuildMode::BLOCKING, RebuildMode::AfterTicks(3)] {
        let trail = |is_edited: bool| {
            let (mut game, tiles) = town(rebuilds, Clearance::Square(0.5));
            let goal = game.goal(vec2(39.5, 3.5));
            let targets = [NavTarget::Goal(goal), NavTarget::Point(vec2(39.5, 7.5))];
            let agents =
                targets.map(|target| game.agent(NavAgent::new(10.0), vec2(3.5, 19.5), target));
            game.run(8);
            let step = |frame: u32| {
                game.edit::<NavTiles>(tiles)
                    .set_blocked(uvec2(83, 83), is_edited && frame.is_multiple_of(2));
                game.update();
                agents.map(|agent| game.position(agent))
            };
            (0..200).map(step).collect::<Vec<_>>()
        };
        let (calm, edited) = (trail(false), trail(true));
        // A tie may go the other way when an agent looks again, so this compares their pace.
        for (calm, edited) in calm.windows(2).zip(edited.windows(2)) {
            for agent in 0..2 {
                let [calm, edited] = [calm, edited].map(|it| it[0][agent].distance(it[1][agent]));
                assert!(calm > 0.0 && edited > 0.7 * 10.0 * FRAME, "{edited} against {calm}");
            }
        }
    }
}

#[test]
fn a_map_is_not_expanded_again_and_again_while_edits_keep_coming() {
    for pause in [10, 25, 90] {
        let (mut game, tiles) = town(RebuildMode::BLOCKING, Clearance::None);
        let goal = game.goal(Vec2::splat(3.5));
        let is_expanded =
            |game: &Game| game.pathfinder().goal(goal).unwrap().map().unwrap().is_expanded();
        game.run(200);
        let mut expansions = 0;
        for edit in 0..12 {
            game.edit::<NavTiles>(tiles).set_blocked(uvec2(83, 83), edit % 2 == 0);
            game.run(pause + edit % 3);
            expansions += usize::from(is_expanded(&game));
        }
        assert_eq!(expansions, 1);
        game.run(2 * pause);
        assert!(is_expanded(&game));
    }
}

#[test]
fn would_cut_off_follows_the_pointer_and_the_world() {
    let (rng, mut tiles) = (&mut Rng::with_seed(2), NavTiles::new(9, 9).unwrap());
    let area = NavArea::new(tiles.rect()).with_clearance(Clearance::Square(0.5));
    let mut game = Game::new();
    game.spawn(area.clone());
    let (grid, goal, start) =
        (game.spawn(tiles.clone()), game.goal(Vec2::splat(8.5)), Vec2::splat(0.5));
    let mut cuts = 0;
    for _ in 0..300 {
        game.settle();
        let tile = uvec2(rng.u32(..9), rng.u32(..9));
        let mut after = tiles.clone();
        after.set_blocked(tile, true);
        let builder = Domain::builder(tiles.rect().into()).clearance(area.clearance);
        let built = builder.obstacle(after.grid().clone()).build().unwrap();
        let is_cut = built.connected(start, Vec2::splat(8.5)) != Ok(true);
        let asked =
            game.pathfinder().would_cut_off(goal, Bounds::from(tiles.tile_rect(tile)), [start]);
        assert_eq!(asked, Ok(is_cut));
        cuts += usize::from(is_cut);
        tiles.set_blocked(tile, !is_cut && rng.u8(..3) > 0);
        game.entity(grid).insert(tiles.clone());
    }
    assert!(cuts > 20);
}
