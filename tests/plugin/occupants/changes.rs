//! What the game does to units and walls in mid-walk, and bad input.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_l1_path::{
    level::Level,
    plugin::{Rejection, capture_level, spawn_level},
    prelude::*,
};

use super::board::{Board, SPEED, center};
use crate::game::{Game, at};

#[test]
fn a_unit_that_is_put_on_a_held_tile_takes_the_nearest_free_one() {
    let mut board = Board::new(&["..#..", "..#.."]);
    let first = board.idler(NavOccupant::default(), center(1, 0));
    board.frame();
    let others = [(); 2].map(|()| board.idler(NavOccupant::default(), center(1, 0) + 0.2));
    let teleported = board.idler(NavOccupant::default(), center(4, 1));
    board.frame();
    let mut taken = others.map(|it| board.position(it).to_array());
    taken.sort_by(|a, b| a[0].total_cmp(&b[0]));
    assert_eq!((board.position(first), taken), (center(1, 0), [[0.5, 0.5], [1.5, 1.5]]));
    board.put(teleported, center(1, 0));
    board.play();
    assert_eq!(board.position(teleported), center(0, 1));
    assert_eq!(board.ask(|it| it.holder(center(4, 1))), None);

    // The room is full, so one more waits off the board until there is a place.
    let extra = board.idler(NavOccupant::default(), center(1, 0));
    board.run(3);
    assert_eq!(board.status(extra), NavStatus::Pending);
    board.entity(teleported).despawn();
    board.play();
    assert_eq!((board.position(extra), board.status(extra)), (center(0, 1), NavStatus::Idle));
}

#[test]
fn two_units_can_be_put_in_each_others_places() {
    let mut board = Board::open(5, 1);
    let units = [0, 4].map(|x| board.idler(NavOccupant::default(), center(x, 0)));
    board.frame();
    board.put(units[0], center(4, 0));
    board.put(units[1], center(0, 0));
    board.play();
    assert_eq!(units.map(|it| board.tile(it).x), [4, 0]);
}

#[test]
fn a_unit_holds_both_tiles_of_a_step_until_it_goes() {
    let ways_to_go: [fn(&mut EntityWorldMut); 3] = [
        |it| _ = it.insert(Disabled),
        |it| _ = it.remove::<NavOccupant>(),
        |it| _ = it.remove::<(NavAgent, NavOccupant)>(),
    ];
    for go in ways_to_go.map(Some).into_iter().chain([None]) {
        let mut board = Board::open(4, 1);
        let unit = board.unit(center(0, 0), center(3, 0));
        board.run(8);
        let holders =
            |board: &mut Board| board.ask(|it| [0, 1, 2].map(|x| it.holder(center(x, 0))));
        assert_eq!(holders(&mut board), [Some(unit), Some(unit), None]);
        match go {
            Some(go) => go(&mut board.entity(unit)),
            None => board.entity(unit).despawn(),
        }
        board.update();
        assert_eq!(holders(&mut board), [None; 3]);
    }
}

#[test]
fn a_wall_that_lands_on_a_unit_sends_it_out_through_no_other() {
    for rebuilds in [RebuildMode::BLOCKING, RebuildMode::AfterTicks(5)] {
        let mut board =
            Board::with(&["..ju#."], NavTileArea::new(TileMoves::Four), Game::with(rebuilds));
        let units = ['u', 'j'].map(|it| board.idler(NavOccupant::default(), board.spot(it)));
        board.run(9);
        let tiles = board.tiles;
        [2, 3]
            .into_iter()
            .for_each(|x| _ = board.edit::<NavTiles>(tiles).set_blocked(uvec2(x, 0), true));
        board.play();
        assert_eq!(
            units.map(|it| (board.tile(it).x, board.status(it))),
            [1, 0].map(|x| (x, NavStatus::Idle))
        );
    }
}

#[test]
fn a_unit_turns_back_from_a_wall_that_lands_ahead() {
    for rebuilds in [RebuildMode::BLOCKING, RebuildMode::AfterTicks(30)] {
        let mut board =
            Board::with(&["a.b", "..."], NavTileArea::new(TileMoves::Four), Game::with(rebuilds));
        board.settle();
        let unit = board.between('a', 'b');
        board.run(4);
        let tiles = board.tiles;
        board.edit::<NavTiles>(tiles).set_blocked(uvec2(1, 0), true);
        assert_eq!(board.trail(unit), [[0, 0], [0, 1], [1, 1], [2, 1], [2, 0]].map(UVec2::from));
    }
}

#[test]
fn a_player_that_the_game_moves_is_walked_round_and_made_room_for() {
    let mut board = Board::new(&["a.p.b", "..i.."]);
    let player = board.spawn((NavOccupant::default(), at(center(2, 0))));
    let idler = board.idler(NavOccupant::default(), board.spot('i'));
    let walker = board.between('a', 'b');
    assert!(!board.trail(walker).contains(&uvec2(2, 0)));
    board.play();
    board.put(player, center(2, 1));
    board.run(40);
    assert_eq!(board.position(idler).distance(center(2, 1)), 1.0);
}

#[test]
fn units_keep_their_steps_when_a_chunk_moves_the_grids_origin() {
    let mut game = Game::new();
    let world = game.spawn((NavTileArea::new(TileMoves::Four), Transform::default()));
    let chunk = |x: f32| (NavTiles::new(8, 2).unwrap(), at(vec2(x, 0.0)), ChildOf(world));
    let old = game.spawn(chunk(-8.0));
    game.spawn(chunk(0.0));
    let unit = game.spawn((
        NavAgent::new(SPEED),
        NavOccupant::default(),
        at(center(0, 0)),
        NavTarget::Point(center(7, 0)),
    ));
    game.run(20);
    game.entity(old).despawn();
    game.spawn(chunk(8.0));
    let mut trail = vec![game.position(unit)];
    trail.extend(game.walk(unit));
    assert!(trail.windows(2).all(|it| (it[1].x - it[0].x - 1.0 / 16.0).abs() < 1e-3), "{trail:?}");
}

#[test]
fn a_faulty_occupant_is_rejected_with_its_cause_until_it_is_mended() {
    let faults = [
        (NavOccupant::default().with_size(0), "its size is not from 1 to 64"),
        (NavOccupant::default().with_flow_cost(f32::NAN), "flow cost"),
        (NavOccupant::default().with_size(2), "with_agent_size(2)"),
    ];
    for (occupant, cause) in faults {
        let mut board = Board::open(5, 5);
        let unit = board.idler(occupant, center(0, 0));
        board.send(unit, center(4, 4));
        board.run(9);
        let heard = board.heard::<NavRejected>();
        assert!(matches!(&heard[..], [it] if it.reason.to_string().contains(cause)), "{heard:?}");
        assert_eq!(board.status(unit), NavStatus::Invalid);
        board.entity(unit).insert(NavOccupant::default());
        board.trail(unit);
        assert_eq!(board.pathfinder().rejected().count(), 0);
    }
    let (mut game, ..) = Game::walled();
    game.spawn((NavAgent::new(1.0), NavOccupant::default()));
    game.run(3);
    assert_eq!(game.heard::<NavRejected>()[0].reason, Rejection::OccupantWithoutTiles);
}

#[test]
fn a_level_file_keeps_its_occupants() {
    let mut board = Board::new(&["a...b", "##.##"]);
    board.between('a', 'b');
    board.between('b', 'a');
    board.frame();
    let text = capture_level(board.world_mut()).to_ron().unwrap();
    assert!(text.contains("version: 3") && text.contains("occupant_size: 1"), "{text}");
    let old = Level::from_bytes(text.replace("version: 3", "version: 2").as_bytes(), "old.nav.ron");
    assert!(old.unwrap_err().to_string().contains("occupants"));

    let mut game = Game::new();
    let level = Level::from_bytes(text.as_bytes(), "new.nav.ron").unwrap();
    spawn_level(&mut game.world_mut().commands(), &level);
    game.run(400);
    let units = game.all::<NavOccupant>();
    assert_eq!(
        units.iter().map(|&it| game.status(it)).collect::<Vec<_>>(),
        [NavStatus::Arrived; 2]
    );
}
