//! Several kinds of agent share one goal, as in a tower defence.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;
use fastrand::Rng;

use crate::game::*;

const GROUND: NavLayers = NavLayers(0b01);
const AIR: NavLayers = NavLayers(0b10);
const SPAWN: Vec2 = vec2(1.5, 4.5);
const EXIT: Vec2 = vec2(10.5, 4.5);

/// Twelve by nine tiles, with a wall at x = 6 that leaves the top two rows open.
struct Field {
    game: Game,
    tiles: Entity,
    goal: Entity,
    small: Entity,
    big: Entity,
    flying: Entity,
}

impl Field {
    fn new(mode: RebuildMode) -> Self {
        let mut game = Game::with(mode);
        let mut tiles = NavTiles::new(12, 9).unwrap();
        (0..7).for_each(|y| _ = tiles.set_blocked(uvec2(6, y), true));
        let area = |half| NavArea::new(tiles.rect()).with_clearance(Clearance::Square(half));
        let small = game.spawn((area(0.5), GROUND));
        let big = game.spawn((area(1.0), GROUND));
        let flying = game.spawn((area(0.5), AIR));
        let tiles = game.spawn((tiles, GROUND));
        let goal = game.goal(EXIT);
        game.settle();
        Self { game, tiles, goal, small, big, flying }
    }

    fn creep(&mut self, area: Entity, position: Vec2) -> Entity {
        let orders = (NavAgent::new(16.0), NavTarget::Goal(self.goal), InNavArea(area));
        self.game.spawn((orders, at(position)))
    }

    fn cuts_off(&self, plots: &[Bounds], spawn: Vec2) -> Result<bool, NavError> {
        let trial = self.game.pathfinder().trial(self.goal);
        trial.with_obstacles(plots.iter().copied(), GROUND).with_spawn_points([spawn]).cuts_off()
    }
}

fn plot(x: u32, y: u32) -> Bounds {
    Bounds::new(uvec2(x, y).as_vec2(), uvec2(x + 1, y + 1).as_vec2())
}

#[test]
fn each_area_has_its_answer_on_every_frame_as_agents_and_towers_come_and_go() {
    for mode in [RebuildMode::BLOCKING, RebuildMode::AfterTicks(3), RebuildMode::Background] {
        let mut field = Field::new(mode);
        let mut creeps = Vec::new();
        for frame in 0..120 {
            match frame % 20 {
                3 => creeps = [field.big, field.flying].map(|it| field.creep(it, SPAWN)).into(),
                12 => creeps.drain(..).for_each(|it| field.game.entity(it).despawn()),
                _ => {}
            }
            field.game.edit::<NavTiles>(field.tiles).set_blocked(uvec2(0, 0), frame / 7 % 2 == 0);
            let pathfinder = field.game.pathfinder();
            for (area, length) in [(field.small, 15.0), (field.big, 16.0), (field.flying, 9.0)] {
                assert_length(pathfinder.for_area(area).distance(field.goal, SPAWN), length);
            }
            for (&creep, length) in creeps.iter().zip([16.0, 9.0]) {
                assert_length(pathfinder.for_agent(creep).distance(field.goal, SPAWN), length);
            }
            assert_length(pathfinder.distance(field.goal, SPAWN), 15.0);
            field.game.update();
        }
        field.game.put(field.goal, vec2(4.5, 4.5));
        field.game.settle();
        let flying = field.game.pathfinder().for_area(field.flying);
        assert_length(flying.distance(field.goal, SPAWN), 3.0);
        assert_eq!(flying.goal(field.goal).unwrap().area(), Some(field.flying));
        assert_eq!(flying.tile_path(field.goal, SPAWN, field.tiles).unwrap().len(), 4);
    }
}

#[test]
fn a_question_follows_its_agent_to_another_area_or_floor() {
    let mut field = Field::new(RebuildMode::BLOCKING);
    let creep = field.game.spawn(NavAgent::new(1.0));
    let goal = field.goal;
    let distance = |game: &Game| game.pathfinder().for_agent(creep).distance(goal, SPAWN);
    let game = &mut field.game;
    assert_length(distance(game), 15.0);
    game.entity(creep).insert(InNavArea(field.big));
    assert_length(distance(game), 16.0);
    game.edit::<InNavArea>(creep).0 = field.flying;
    game.update();
    assert_length(distance(game), 9.0);
    let area = game.pathfinder().for_agent(creep).area().unwrap();
    assert_eq!(area.line_of_sight(SPAWN, EXIT), Ok(true));

    game.entity(creep).remove::<InNavArea>().insert(NavFloor(1));
    game.spawn(NavLink::new(EXIT, EXIT, 2.0).between_floors(1, 0));
    game.settle();
    assert_length(distance(game), 11.0);
    game.entity(creep).despawn();
    assert_eq!(distance(game), Err(NavError::UnknownAgent));
    assert_eq!(game.pathfinder().for_area(goal).distance(goal, SPAWN), Err(NavError::UnknownArea));
}

#[test]
fn an_area_answers_for_a_goal_beyond_its_automatic_bounds_and_its_floors() {
    let mut game = Game::new();
    game.spawn((NavArea::default(), GROUND));
    let other = game.spawn((NavArea::default(), AIR));
    game.spawn((NavObstacle::from(WALL), AIR));
    let far = game.goal(vec2(5000.0, 0.0));
    let above = game.spawn((NavGoal::default(), NavFloor(2), at(GOAL)));
    game.settle();
    let view = game.pathfinder().for_area(other);
    assert_length(view.distance(far, START), 5150.0);
    assert_length(view.on_floor(NavFloor(2)).distance(above, START), 100.0);
    assert_eq!(view.distance(above, START), Err(NavError::Unreachable));
}

#[test]
fn a_tower_that_seals_only_big_creeps_in_is_refused_before_any_has_spawned() {
    let mut field = Field::new(RebuildMode::BLOCKING);
    assert_eq!(field.cuts_off(&[plot(6, 7)], SPAWN), Ok(true));
    assert_eq!(field.cuts_off(&[plot(3, 1)], SPAWN), Ok(false));
    let pathfinder = field.game.pathfinder();
    assert_eq!(pathfinder.would_cut_off(field.goal, plot(6, 7), [SPAWN]), Ok(false));
    let big = pathfinder.for_area(field.big);
    assert_eq!(big.would_cut_off(field.goal, plot(6, 7), [SPAWN.into()]), Ok(true));

    // A living creep counts for its own kind alone, and a tower does not stop flyers.
    for (area, plots, is_cut) in [
        (field.small, vec![plot(6, 7)], false),
        (field.big, vec![plot(6, 7)], true),
        (field.flying, vec![plot(1, 4)], false),
        (field.small, vec![plot(6, 7), plot(6, 8)], true),
    ] {
        let creep = field.creep(area, SPAWN);
        let trial = field.game.pathfinder().trial(field.goal).with_obstacles(plots, GROUND);
        assert_eq!(trial.with_agents([(creep, SPAWN)]).cuts_off(), Ok(is_cut));
    }
}

#[test]
fn a_spawn_point_off_the_map_or_in_the_clearance_counts_from_where_creeps_come_in() {
    let mut field = Field::new(RebuildMode::BLOCKING);
    field.game.edit::<NavTiles>(field.tiles).set_blocked(uvec2(6, 7), true);
    field.game.settle();
    for spawn in [vec2(-3.0, 4.5), vec2(0.1, 4.5), vec2(5.9, 2.0)] {
        let asked = |plot| field.game.pathfinder().would_cut_off(field.goal, plot, [spawn]);
        assert_eq!(asked(plot(6, 8)), Ok(true), "{spawn}");
        assert_eq!(asked(plot(3, 4)), Ok(false), "{spawn}");
    }
    assert_eq!(field.cuts_off(&[plot(0, 4)], vec2(-3.0, 4.5)), Ok(true), "it covers the way in");
}

#[test]
fn only_the_obstacles_on_trial_are_to_blame_while_others_are_being_built_in() {
    let mut field = Field::new(RebuildMode::AfterTicks(5));
    let set = |field: &mut Field, y, is_blocked| {
        field.game.edit::<NavTiles>(field.tiles).set_blocked(uvec2(6, y), is_blocked);
        field.game.update();
        assert!(!field.game.pathfinder().is_settled());
    };
    set(&mut field, 7, true);
    set(&mut field, 8, true);
    assert_eq!(field.cuts_off(&[plot(3, 1)], SPAWN), Ok(false), "it is sealed already");
    field.game.settle();
    set(&mut field, 8, false);
    assert_eq!(field.cuts_off(&[plot(6, 8)], SPAWN), Ok(true), "the way has just been opened");
}

#[test]
fn towers_on_two_floors_count_together() {
    let mut game = Game::with(RebuildMode::AfterTicks(5));
    let stairs = [vec2(0.0, 30.0), vec2(0.0, -30.0)];
    stairs.iter().for_each(|&at| _ = game.spawn(NavLink::new(at, at, 1.0).between_floors(0, 1)));
    let goal = game.spawn((NavGoal::default(), NavFloor(1), at(GOAL)));
    game.settle();
    let [below, above] = stairs.map(|at| NavObstacle::from(Rect::from_center_size(at, Vec2::ONE)));
    let trial = game.pathfinder().trial(goal).with_spawn_points([START]);
    let trial = trial.with_obstacles([below.clone()], NavLayers::ALL);
    assert_eq!(trial.cuts_off(), Ok(false));
    let trial = trial.on_floor(NavFloor(1)).with_obstacles([above.clone()], NavLayers::ALL);
    assert_eq!(trial.cuts_off(), Ok(true));

    game.spawn((above, NavFloor(1)));
    game.update();
    assert_eq!(game.pathfinder().would_cut_off(goal, below, [START]), Ok(true));
}

#[test]
fn a_trial_agrees_with_building_each_kind_of_area_anew() {
    let mut rng = Rng::with_seed(5);
    let mut field = Field::new(RebuildMode::AfterTicks(2));
    let mut cuts = 0;
    for _ in 0..200 {
        let before = field.game.get::<NavTiles>(field.tiles).clone();
        let mut after = before.clone();
        let wanted = [(); 2].map(|()| uvec2(rng.u32(..12), rng.u32(..9)));
        wanted.iter().for_each(|&tile| _ = after.set_blocked(tile, true));
        let is_cut = [0.5, 1.0].into_iter().any(|half| {
            let builder = Domain::builder(after.rect().into()).clearance(Clearance::Square(half));
            builder.obstacle(after.grid().clone()).build().unwrap().connected(SPAWN, EXIT)
                != Ok(true)
        });
        assert_eq!(field.cuts_off(&wanted.map(|it| plot(it.x, it.y)), SPAWN), Ok(is_cut));
        cuts += usize::from(is_cut);
        let mut next = if is_cut { before } else { after };
        next.set_blocked(uvec2(rng.u32(..12), rng.u32(..9)), false);
        field.game.entity(field.tiles).insert(next);
        field.game.run(rng.usize(1..6));
    }
    assert!((30..170).contains(&cuts), "{cuts}");
}
