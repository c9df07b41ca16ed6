//! What the `Pathfinder` answers across links, and what changing one costs.

use bevy::prelude::*;
use bevy_l1_path::{
    Floor, LinkError,
    level::Level,
    plugin::{Rejection, capture_level, spawn_level},
    prelude::*,
};

use super::*;
use crate::game::*;

fn house(game: &mut Game, link: NavLink) -> (Entity, Entity) {
    let ends = (game.spawn(link), game.spawn((NavGoal::default(), NavFloor(1), at(ABOVE))));
    game.settle();
    ends
}

#[test]
fn one_map_leads_from_every_floor_past_that_floors_walls() {
    for mode in [RebuildMode::BLOCKING, RebuildMode::Background, RebuildMode::AfterTicks(3)] {
        let mut game = Game::with(mode);
        let wall = game.spawn((NavObstacle::from(WALL), NavFloor(1)));
        let (link, goal) = house(&mut game, stairs());
        assert_length(game.distance(goal, BELOW), 200.0 + 70.0 + 360.0);
        assert_length(game.pathfinder().on_floor(NavFloor(1)).distance(goal, FOOT), 300.0);
        assert_eq!(
            game.pathfinder().on_floor(NavFloor(5)).distance(goal, FOOT),
            Err(NavError::UnknownFloor)
        );

        let (pathfinder, far) = (game.pathfinder(), vec2(-90_000.0, 0.0));
        let (area, up) = (pathfinder.default_area().unwrap(), Floor::new(1));
        for path in [pathfinder.path(goal, far), area.path_across(far.into(), up.at(ABOVE))] {
            let path = path.unwrap();
            assert_eq!(path.points()[..3], [far, FOOT, HEAD]);
            assert_eq!(
                Vec::from_iter(path.links().map(|step| area.link_entity(step.link))),
                [Some(link)]
            );
            assert_length(Ok(path.length()), 90_530.0);
        }
        assert_eq!(pathfinder.on_floor(NavFloor(0)).next_waypoint(goal, FOOT), Ok(up.at(HEAD)));
        assert_eq!(pathfinder.nearest_site(goal, BELOW), Ok(goal));
        assert_eq!(pathfinder.oriented_path(goal, BELOW).unwrap().links().len(), 1);

        game.entity(wall).remove::<NavFloor>();
        assert_length(game.distance(goal, BELOW), 300.0 + 70.0 + 260.0);
        assert_length(game.pathfinder().on_floor(NavFloor(1)).distance(goal, FOOT), 200.0);
        game.entity(goal).insert(NavFloor(0));
        assert_length(game.distance(goal, BELOW), 0.0);
    }
}

#[test]
fn switching_a_link_or_changing_its_cost_rebuilds_no_domain() {
    let mut game = Game::new();
    game.block(WALL);
    let (link, goal) = house(&mut game, stairs());
    let domain = |game: &Game| game.pathfinder().default_area().unwrap().domain().unwrap().clone();
    let before = domain(&game);
    game.heard::<NavRebuilt>();
    game.edit::<NavLink>(link).cost = 0.0;
    assert_length(game.distance(goal, BELOW), 560.0);
    game.edit::<NavLink>(link).enabled = false;
    assert_eq!(game.distance(goal, BELOW), Err(NavError::Unreachable));
    game.edit::<NavLink>(link).enabled = true;
    game.entity(link).insert(NavLayers::NONE);
    assert_eq!(game.distance(goal, BELOW), Err(NavError::Unreachable));
    game.entity(link).remove::<NavLayers>().insert(at(vec2(-20.0, 0.0)));
    assert_length(game.distance(goal, BELOW), 520.0);
    assert!(domain(&game).ptr_eq(&before));
    assert_eq!(
        Vec::from_iter(game.heard::<NavRebuilt>().iter().map(|it| it.goal)),
        [Some(goal); 4]
    );
}

#[test]
fn a_faulty_link_is_reported_for_as_long_as_it_is_faulty() {
    let mut game = Game::new();
    let (link, goal) = house(&mut game, stairs());
    let faults = |game: &Game| {
        Vec::from_iter(game.pathfinder().rejected().map(|(who, why)| (who, why.clone())))
    };
    let wall = game.spawn((NavObstacle::from(square(5.0)), NavFloor(1), at(HEAD)));
    assert_eq!(game.distance(goal, BELOW), Err(NavError::Unreachable));
    assert_eq!(
        faults(&game),
        [(link, Rejection::Link(LinkError::ToBlocked(NavError::InsideObstacle)))]
    );
    game.entity(wall).despawn();
    assert_length(game.distance(goal, BELOW), 530.0);
    assert_eq!(faults(&game), []);
    for cost in [-1.0, f32::NAN] {
        game.edit::<NavLink>(link).cost = cost;
        assert_eq!(game.distance(goal, BELOW), Err(NavError::Unreachable));
        assert_eq!(faults(&game), [(link, Rejection::Link(LinkError::BadCost))]);
    }
    game.entity(link).despawn();
    game.settle();
    assert_eq!((faults(&game), game.heard::<NavRejected>().len()), (vec![], 2));
}

#[test]
fn one_way_links_count_in_their_direction() {
    let mut game = Game::new();
    let (_, goal) =
        house(&mut game, NavLink::new(ABOVE + 10.0, FOOT, 5.0).between_floors(1, 0).one_way());
    let (pathfinder, up) = (game.pathfinder(), Floor::new(1));
    let area = pathfinder.default_area().unwrap();
    assert_eq!(area.can_reach(up.at(ABOVE), BELOW.into()), Ok(true));
    assert_eq!(area.can_reach(BELOW.into(), up.at(ABOVE)), Ok(false));
    assert_eq!(pathfinder.distance(goal, FOOT), Err(NavError::Unreachable));
    for reach in [10.0, 5000.0] {
        let range = pathfinder.range(goal, 25.0 + reach).unwrap();
        let holds = |share: f32| {
            range.iter().any(|polygon| polygon.contains(FOOT + Vec2::X * reach * share))
        };
        assert!(holds(0.9) && !holds(1.1));
    }
}

#[test]
fn a_tower_on_the_only_stairs_would_cut_the_way() {
    let mut game = Game::new();
    let (_, goal) = house(&mut game, stairs());
    let cuts = |game: &Game, floor, center: Vec2| {
        let tower = Bounds::new(center - 5.0, center + 5.0);
        game.pathfinder()
            .on_floor(NavFloor(floor))
            .would_cut_off(goal, tower, [BELOW.into()])
            .unwrap()
    };
    assert_eq!(
        [(0, FOOT), (1, FOOT), (0, HEAD), (1, HEAD)].map(|it| cuts(&game, it.0, it.1)),
        [true, false, false, true]
    );
    game.spawn((stairs(), at(vec2(0.0, 80.0))));
    game.settle();
    assert!(!cuts(&game, 0, FOOT) && !cuts(&game, 1, HEAD));
}

#[test]
fn a_tile_path_goes_up_a_ladder() {
    let mut game = Game::new();
    let tiles = NavTiles::new(3, 1).unwrap();
    game.spawn(NavArea::new(tiles.rect()).with_clearance(Clearance::Square(0.5)));
    let (tiles, goal) =
        (game.spawn(tiles), game.spawn((NavGoal::default(), NavFloor(1), at(vec2(1.5, 0.5)))));
    game.spawn(NavLink::new(vec2(2.5, 0.5), vec2(2.5, 0.5), 1.0).between_floors(0, 1));
    game.settle();
    let path =
        game.pathfinder().on_floor(NavFloor(0)).tile_path(goal, vec2(0.5, 0.5), tiles).unwrap();
    assert_eq!(
        Vec::from_iter(path.iter().map(|it| (it.0.number(), it.1.x))),
        [(0, 0), (0, 1), (0, 2), (1, 2), (1, 1)]
    );
}

#[test]
fn a_level_with_links_and_floors_is_spawned_and_captured_whole() {
    let (mut game, level) =
        (Game::new(), Level::load("tests/fixtures/version-2-links.nav.ron").unwrap());
    spawn_level(&mut game.world_mut().commands(), &level);
    game.world_mut().flush();
    assert_eq!(capture_level(game.world_mut()), level);
    for agent in game.all::<NavAgent>() {
        game.walk(agent);
        assert_eq!((floor_of(&game, agent), game.status(agent)), (1, NavStatus::Arrived));
    }
}
