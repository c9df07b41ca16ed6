//! Targets beyond links that cannot be taken back, or whose ends are drawn against walls.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::game::*;

/// A ledge on the left, a room behind a door at the top right, and a pit below that room.
fn ledge(game: &mut Game) -> Entity {
    game.spawn(NavArea::new(square(100.0)));
    game.block(Rect::new(0.0, -100.0, 4.0, 80.0));
    game.block(Rect::new(4.0, 0.0, 100.0, 4.0));
    game.spawn(NavLink::new(vec2(-10.0, -50.0), vec2(20.0, -50.0), 1.0).one_way());
    game.block(Rect::new(0.0, 80.0, 4.0, 100.0))
}

#[test]
fn nobody_takes_a_drop_to_get_nearer_while_a_door_is_shut() {
    let mut game = Game::new();
    let door = ledge(&mut game);
    let room = vec2(80.0, 10.0);
    let targets = [NavTarget::Point(room), NavTarget::Goal(game.goal(room))];
    let agents = targets.map(|target| game.agent(NavAgent::new(200.0), START, target));
    game.run(128);
    for agent in agents {
        assert_eq!(game.status(agent), NavStatus::ArrivedNear);
        assert_at(game.position(agent), vec2(0.0, 10.0));
    }
    game.entity(door).despawn();
    game.run(128);
    assert_eq!(agents.map(|agent| game.status(agent)), [NavStatus::Arrived; 2]);
}

#[test]
fn a_drop_is_taken_if_a_way_leads_back_or_if_the_target_is_a_wall_below() {
    for has_ladder in [false, true] {
        let mut game = Game::new();
        ledge(&mut game);
        if has_ladder {
            game.spawn(NavLink::new(vec2(20.0, -90.0), vec2(-10.0, -90.0), 1.0).one_way());
        }
        let target = NavTarget::Point(vec2(80.0, if has_ladder { 10.0 } else { 1.0 }));
        let agent = game.agent(NavAgent::new(200.0), START, target);
        assert_at(*game.walk(agent).last().unwrap(), vec2(80.0, 0.0));
    }
}

/// Where the build has the foot of a ladder that is drawn at a point, among walls on the ground floor.
fn foot_of(clearance: Clearance, walls: &[NavObstacle], drawn: Vec2) -> Option<Vec2> {
    let mut game = Game::new();
    game.spawn(NavArea::new(square(100.0)).with_clearance(clearance));
    walls.iter().for_each(|wall| _ = game.spawn(wall.clone()));
    game.spawn(NavLink::new(drawn, Vec2::ZERO, 1.0).between_floors(0, 1));
    game.settle();
    let linked = game.pathfinder().default_area().unwrap().linked_domain().unwrap();
    (game.pathfinder().rejected().count() == 0).then(|| linked.links()[0].ends()[0].position)
}

#[test]
fn an_end_in_the_clearance_moves_to_the_nearest_free_point_on_its_own_side() {
    let thin = |from, to| NavObstacle::wall([from, to], 0.0);
    let corner = [thin(vec2(0.0, -90.0), vec2(0.0, 90.0)), thin(Vec2::ZERO, vec2(90.0, 0.0))];
    let slot = [corner[0].clone(), thin(vec2(8.0, -90.0), vec2(8.0, 90.0))];
    let mut grid = TileGrid::new(4, 4).unwrap();
    grid.set_blocked(UVec2::ZERO, true);
    let tile = [Obstacle::from(grid).into()];
    let block = [NavObstacle::from(WALL)];
    for clearance in [Clearance::Square(10.0), Clearance::Round(10.0)] {
        let cases: [(&[NavObstacle], Vec2, Option<Vec2>); 8] = [
            (&block, vec2(12.0, 5.0), Some(vec2(20.0, 5.0))),
            (&block, vec2(10.0, 5.0), Some(vec2(20.0, 5.0))),
            (&block, vec2(9.0, 5.0), None),
            (&[], vec2(100.0, -100.0), Some(vec2(90.0, -90.0))),
            (&[], vec2(101.0, 0.0), None),
            (&corner, vec2(0.2, 0.2), Some(vec2(10.0, 10.0))),
            (&slot, vec2(1.0, 0.0), None),
            (&tile, vec2(0.9, 0.5), None),
        ];
        for (walls, drawn, expected) in cases {
            let foot = foot_of(clearance, walls, drawn);
            let is_right =
                foot.zip(expected).map_or(foot == expected, |it| it.0.distance(it.1) < 0.1);
            assert!(is_right, "{clearance}: {drawn} went to {foot:?}");
        }
    }
}

#[test]
fn agents_of_each_size_climb_a_ladder_that_is_drawn_against_its_wall() {
    let mut game = Game::new();
    game.block(WALL);
    game.spawn((NavObstacle::from(WALL), NavFloor(1)));
    game.spawn(NavLink::new(vec2(-10.0, 0.0), vec2(11.0, 0.0), 5.0).between_floors(0, 1));
    for radius in [4.0, 12.0] {
        let area = NavArea::new(square(100.0)).with_clearance(Clearance::Round(radius));
        let area = InNavArea(game.spawn(area));
        let agent = game.spawn((NavAgent::new(16.0), area, at(START)));
        for (target, floor) in [(GOAL, NavFloor(1)), (START, NavFloor(0))] {
            game.entity(agent).insert(NavTarget::PointOn(target, floor));
            game.run(2);
            game.wait_for(|game| {
                assert_ne!(game.status(agent), NavStatus::Escaping);
                game.status(agent).has_arrived()
            });
            assert_eq!((game.status(agent), *game.get(agent)), (NavStatus::Arrived, floor));
            assert_at(game.position(agent), target);
        }
    }
    assert_eq!(game.heard::<NavRejected>().len(), 0);
}
