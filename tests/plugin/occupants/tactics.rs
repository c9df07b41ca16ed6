//! Who yields, turns, and previews that take other units into account.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;
use fastrand::Rng;

use super::board::{Board, center};

const ENEMY: fn() -> NavOccupant = || NavOccupant::default().with_team(1);

fn range(board: &mut Board, unit: Entity, distance: f32) -> Vec<(UVec2, f32)> {
    let tiles = board.tiles;
    let range = board.ask(move |it| it.tile_range(unit, distance, tiles)).unwrap();
    range.into_iter().map(|(_, tile, cost)| (tile, cost)).collect()
}

fn preview(board: &mut Board, unit: Entity, to: Vec2) -> Result<Vec<UVec2>, NavError> {
    let tiles = board.tiles;
    Ok(board.ask(move |it| it.tile_path(unit, to, tiles))?.into_iter().map(|it| it.1).collect())
}

#[test]
fn units_go_round_one_that_will_not_yield() {
    for (occupant, is_paused) in [
        (ENEMY(), false),
        (NavOccupant::default().holding_ground(), false),
        (NavOccupant::default(), true),
    ] {
        let mut board = Board::new(&["a.i.b", ".###.", "....."]);
        let firm = board.idler(occupant, board.spot('i'));
        board.edit::<NavAgent>(firm).paused = is_paused;
        let walker = board.between('a', 'b');
        assert_eq!(board.trail(walker).len(), 9);
        assert_eq!(board.position(firm), board.spot('i'));
    }
}

#[test]
fn allies_are_passed_through_and_never_stopped_on() {
    let mut board = Board::new(&["a.ij.b"]);
    let allies =
        ['i', 'j'].map(|it| board.idler(NavOccupant::default().holding_ground(), board.spot(it)));
    let unit = board.idler(NavOccupant::default().passing_allies(), board.spot('a'));
    board.frame();
    assert_eq!(
        range(&mut board, unit, 4.0),
        [(uvec2(0, 0), 0.0), (uvec2(1, 0), 1.0), (uvec2(4, 0), 4.0)]
    );
    let [end, taken] = ['b', 'i'].map(|it| board.spot(it));
    board.send(unit, end);
    assert_eq!(board.trail(unit).len(), 6);
    board.send(unit, taken);
    board.play();
    assert_eq!((board.position(unit), board.status(unit)), (center(1, 0), NavStatus::ArrivedNear));

    // Told to stop on an ally, it goes on to a free tile.
    board.send(unit, end);
    board.run(12);
    board.entity(unit).remove::<NavTarget>();
    board.play();
    assert_eq!(board.position(unit), center(1, 0));
    assert_eq!(allies.map(|it| board.tile(it).x), [2, 3]);
}

#[test]
fn a_zone_of_control_ends_a_move() {
    let mut board = Board::new(&["a.z.b", "##e##"]);
    board.idler(ENEMY().with_zone_of_control(), board.spot('e'));
    let unit = board.idler(NavOccupant::default(), board.spot('a'));
    board.frame();
    let end = board.spot('b');
    assert_eq!(range(&mut board, unit, 9.0).last(), Some(&(uvec2(2, 0), 2.0)));
    assert_eq!(preview(&mut board, unit, end), Err(NavError::Unreachable));
    board.send(unit, end);
    board.play();
    board.assert_on(unit, 'z', NavStatus::ArrivedNear);
    // It may leave the zone that it starts in.
    board.entity(unit).remove::<NavTarget>();
    board.frame();
    board.send(unit, end);
    board.play();
    board.assert_on(unit, 'b', NavStatus::Arrived);
}

#[test]
fn the_preview_is_the_way_that_is_walked_at_the_cost_that_the_range_states() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..6 {
        let rows: Vec<String> = (0..9)
            .map(|_| {
                (0..9).map(|_| rng.choice(['.', '.', '.', '.', '.', '~', '#']).unwrap()).collect()
            })
            .collect();
        let mut board = Board::new(&rows.iter().map(String::as_str).collect::<Vec<_>>());
        let kinds =
            [ENEMY(), ENEMY().with_zone_of_control(), NavOccupant::default().holding_ground()];
        for kind in kinds.into_iter().cycle().take(7) {
            board.idler(kind, center(rng.u32(..9), rng.u32(..9)));
        }
        let unit = board.idler(NavOccupant::default().passing_allies(), center(4, 4));
        board.play();
        for _ in 0..8 {
            let (tile, cost) = rng.choice(range(&mut board, unit, 14.0)).unwrap();
            let way = preview(&mut board, unit, center(tile.x, tile.y)).unwrap();
            let ground = |tile: UVec2| {
                if rows[tile.y as usize].as_bytes()[tile.x as usize] == b'~' { 5.0f32 } else { 1.0 }
            };
            assert_eq!(
                way.windows(2).map(|step| ground(step[0]).max(ground(step[1]))).sum::<f32>(),
                cost
            );
            board.send(unit, center(tile.x, tile.y));
            assert_eq!(board.trail(unit), way);
        }
    }
}

#[test]
fn a_lone_occupant_walks_the_pathfinders_tile_path() {
    let mut board = Board::new(&["........", "..##..~.", "....#...", "........"]);
    let unit = board.idler(NavOccupant::default(), center(0, 0));
    let goal = board.goal(center(7, 3));
    board.settle();
    let way = board.pathfinder().tile_path(goal, center(0, 0), board.tiles).unwrap();
    board.send(unit, center(7, 3));
    assert_eq!(board.trail(unit), way);
}

#[test]
fn one_turn_moves_every_unit_one_step_whatever_its_speed() {
    let mut board = Board::open(9, 3);
    let units = [(0, 0, 1.0), (1, 0, 9.0), (0, 2, f32::INFINITY)].map(|(x, y, speed)| {
        let unit = board.idler(NavOccupant::default().moving_by_turns(), center(x, y));
        board.edit::<NavAgent>(unit).speed = speed;
        board.send(unit, center(x + 7, y));
        unit
    });
    // The first turn comes before the area is even built.
    for (turns, expected) in [(1, [1, 2, 1]), (0, [1, 2, 1]), (3, [4, 5, 4])] {
        (0..turns).for_each(|_| board.world_mut().trigger(NavTurn));
        assert_eq!(board.ask(|it| it.is_in_a_turn()), turns > 0);
        board.play();
        assert_eq!(
            (units.map(|it| board.tile(it).x), board.ask(|it| it.is_in_a_turn())),
            (expected, false)
        );
    }
}

#[test]
fn units_that_move_by_turns_clear_a_dead_end() {
    let mut board = Board::new(&["...###", "....ab", "...###"]);
    let units = [board.between('a', 'b'), board.between('b', 'a')];
    units.iter().for_each(|&it| board.edit::<NavOccupant>(it).moves_by_turns = true);
    (0..20).for_each(|_| board.world_mut().trigger(NavTurn));
    board.play();
    board.assert_on(units[0], 'b', NavStatus::Arrived);
    board.assert_on(units[1], 'a', NavStatus::Arrived);
}
