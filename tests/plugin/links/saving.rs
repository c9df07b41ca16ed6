//! Games that are saved and loaded again and again on the way across floors.

use bevy::{
    ecs::{entity::EntityHashMap, relationship::RelationshipHookMode},
    prelude::*,
};
use bevy_l1_path::{
    level::Level,
    plugin::{capture_level, spawn_level},
    prelude::*,
};

use super::*;
use crate::{crowds::yard::*, game::*};

fn empty_game() -> Game {
    let mut game = Game::new();
    game.register_type::<Transform>().register_type::<ChildOf>();
    game.add_systems(Update, |mut riders: Query<(&mut NavCrossing, &NavStatus)>| {
        let riders = riders.iter_mut().filter(|it| *it.1 == NavStatus::HandedOver);
        riders.for_each(|mut it| it.0.finish());
    });
    // The clock starts with the second frame.
    game.update();
    game
}

fn through_a_level(game: &mut Game) -> Game {
    let text = capture_level(game.world_mut()).to_ron().unwrap();
    let level = Level::from_bytes(text.as_bytes(), "saved.nav.ron").unwrap();
    let mut loaded = empty_game();
    spawn_level(&mut loaded.world_mut().commands(), &level);
    loaded.world_mut().flush();
    loaded
}

/// Copies every reflected component into a running game, as a scene does.
fn through_a_scene(game: &mut Game) -> Game {
    let mut loaded = empty_game();
    let entities = game.all::<Transform>();
    let mut copies: EntityHashMap<Entity> =
        entities.iter().rev().map(|&entity| (entity, loaded.spawn(()))).collect();
    let registry = game.world().resource::<AppTypeRegistry>().read();
    for entity in entities {
        for (_, component) in registry.iter_with_data::<ReflectComponent>() {
            if let Some(value) = component.reflect(game.world().entity(entity)) {
                let mut copy = loaded.entity(copies[&entity]);
                let hooks = RelationshipHookMode::Run;
                component.apply_or_insert_mapped(
                    &mut copy,
                    value.as_partial_reflect(),
                    &registry,
                    &mut copies,
                    hooks,
                );
            }
        }
    }
    loaded
}

/// The way from `BELOW` to `FOOT` leads under a wall, through the cellar.
fn cellar(motion: fn(NavLink) -> NavLink, parent: Transform, target: NavTarget) -> Game {
    let mut game = empty_game();
    game.spawn(Yard::area());
    game.block(Rect::new(-10.0, -310.0, 10.0, 310.0));
    for side in [-1.0, 1.0] {
        let link = NavLink::new(vec2(70.0 * side, 0.0), vec2(50.0 * side, 0.0), 20.0);
        game.spawn(motion(link.between_floors(0, -1)));
    }
    let start = at(BELOW - parent.translation.xy());
    let parent = game.spawn(parent);
    game.spawn((NavAgent::new(4.0 * SPEED), body(), target, start, ChildOf(parent)));
    game
}

#[test]
fn a_target_keeps_its_floor_however_often_the_game_is_saved() {
    let motions = [|link| link, NavLink::instant, NavLink::manual];
    // A level puts an agent on a link back at its entrance, so it needs the time to cross.
    let saves = [(through_a_level as fn(&mut Game) -> Game, [9, 14]), (through_a_scene, [3, 7])];
    for target in [NavTarget::Point(FOOT), NavTarget::PointOn(FOOT, NavFloor(0))] {
        for (motion, (save, pauses)) in motions.into_iter().flat_map(|m| saves.map(|s| (m, s))) {
            for ticks in pauses {
                let mut game = cellar(motion, at(vec2(5.0, 7.0)), target);
                for _ in 0..150 / ticks {
                    game.run(ticks);
                    game = save(&mut game);
                }
                let walker = game.all::<NavAgent>()[0];
                game.run(3);
                assert_eq!((game.status(walker), floor_of(&game, walker)), (NavStatus::Arrived, 0));
                assert_at(game.position(walker), FOOT);
            }
        }
    }
}

#[test]
fn a_target_keeps_its_floor_when_the_game_is_saved_on_the_tick_of_a_crossing() {
    for save in [through_a_level, through_a_scene] {
        let mut game = cellar(NavLink::instant, default(), NavTarget::Point(FOOT));
        let walker = game.all::<NavAgent>()[0];
        game.wait_for(|game| floor_of(game, walker) == -1);
        let mut saved_once = save(&mut game);
        let mut game = save(&mut saved_once);
        let walker = game.all::<NavAgent>()[0];
        game.walk(walker);
        assert_eq!(floor_of(&game, walker), 0);
    }
}

#[test]
fn the_same_point_given_anew_is_on_the_floor_where_the_agent_is() {
    let mut game = cellar(NavLink::instant, default(), NavTarget::Point(FOOT));
    let walker = game.all::<NavAgent>()[0];
    game.wait_for(|game| floor_of(game, walker) == -1);
    game.entity(walker).remove::<NavTarget>().insert(NavTarget::Point(FOOT));
    game.update();
    let mut game = through_a_scene(&mut game);
    let walker = game.all::<NavAgent>()[0];
    game.walk(walker);
    assert_eq!(floor_of(&game, walker), -1);
}

#[test]
fn an_agent_that_had_arrived_is_not_announced_again_in_a_game_that_was_running() {
    let mut game = empty_game();
    let walker = game.agent(agent(), FOOT - 5.0, NavTarget::Point(FOOT));
    game.walk(walker);
    let mut loaded = through_a_scene(&mut game);
    loaded.run(10);
    assert_eq!(loaded.heard::<NavArrived>(), []);
}
