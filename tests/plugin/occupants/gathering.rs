//! Where units come to rest.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::board::{Board, SPEED, center};
use crate::game::at;

/// Each unit's steps from a point, in rising order.
fn gaps(board: &Board, units: &[Entity], to: Vec2) -> Vec<u32> {
    let mut gaps: Vec<u32> =
        units.iter().map(|&it| (board.position(it) - to).abs().element_sum() as u32).collect();
    gaps.sort_unstable();
    gaps
}

#[test]
fn many_units_take_the_nearest_tiles_and_move_up_when_one_leaves() {
    for count in [3, 13, 25] {
        let mut board = Board::open(24, 13);
        let rally = center(17, 6);
        let mut units: Vec<Entity> =
            (0..count).map(|it| board.unit(center(it / 5, it % 5), rally)).collect();
        board.play();
        let nearest = |count| {
            (0..4)
                .flat_map(|gap| vec![gap; (4 * gap as usize).max(1)])
                .take(count)
                .collect::<Vec<u32>>()
        };
        assert_eq!(gaps(&board, &units, rally), nearest(units.len()));
        let arrivals = board.heard::<NavArrived>();
        assert_eq!(
            (arrivals.len(), arrivals.iter().filter(|it| it.exact).count()),
            (units.len(), 1)
        );

        let first = units.iter().position(|&it| board.position(it) == rally).unwrap();
        board.entity(units.swap_remove(first)).despawn();
        board.play();
        assert_eq!(gaps(&board, &units, rally)[..2], nearest(2));
        assert!(matches!(board.heard::<NavArrived>()[..], [NavArrived { exact: true, .. }]));
    }
}

#[test]
fn units_take_the_tiles_beside_a_building_or_a_unit() {
    for kind in 0..3 {
        let mut board = Board::open(15, 9);
        let middle = center(10, 4);
        let thing = match kind {
            0 => board.spawn((NavObstacle::from(Rectangle::new(0.9, 0.9)), at(middle))),
            1 => board.spawn((NavOccupant::default(), at(middle))),
            _ => board.idler(NavOccupant::default(), middle),
        };
        let seeker = |y| {
            (
                NavAgent::new(SPEED),
                NavOccupant::default(),
                NavTarget::Entity(thing),
                at(center(0, y)),
            )
        };
        let units: Vec<Entity> = (0..6).map(|y| board.spawn(seeker(y))).collect();
        board.play();
        assert_eq!(gaps(&board, &units, middle), [1, 1, 1, 1, 2, 2], "kind {kind}");
        assert!(units.iter().all(|&it| board.status(it).has_arrived()));
        assert_eq!(board.position(thing), middle);
    }
}

#[test]
fn a_follower_keeps_beside_its_leader() {
    let mut board = Board::open(15, 5);
    let leader = board.unit(center(3, 2), center(13, 2));
    let pet = board.idler(NavOccupant::default(), center(0, 2));
    board.entity(pet).insert(NavTarget::Entity(leader));
    board.play();
    assert_eq!((board.tile(leader), board.status(pet)), (uvec2(13, 2), NavStatus::Arrived));
    assert_eq!(gaps(&board, &[pet], center(13, 2)), [1]);
}

#[test]
fn an_arrival_distance_and_an_order_to_stop_end_on_a_tile() {
    let mut board = Board::open(12, 2);
    let archer = board.unit(center(0, 0), center(11, 0));
    board.edit::<NavAgent>(archer).arrival_distance = 3.5;
    let stopped = board.unit(center(0, 1), center(11, 1));
    board.run(40);
    board.entity(stopped).remove::<NavTarget>();
    board.play();
    assert_eq!((board.position(archer), board.status(archer)), (center(8, 0), NavStatus::Arrived));
    assert_eq!((board.position(stopped), board.status(stopped)), (center(3, 1), NavStatus::Idle));
}

#[test]
fn an_idle_unit_gives_up_the_tile_that_another_is_sent_to() {
    let mut board = Board::new(&["a..b."]);
    let idler = board.idler(NavOccupant::default(), board.spot('b'));
    let walker = board.between('a', 'b');
    board.play();
    board.assert_on(walker, 'b', NavStatus::Arrived);
    assert_eq!(board.position(idler), center(4, 0));
}

#[test]
fn a_reserved_tile_is_kept_for_its_unit() {
    let mut board = Board::new(&["a.r.b", "....."]);
    let desk = board.spot('r');
    let idler = board.idler(NavOccupant::default(), desk);
    let owner = board.idler(NavOccupant::default(), board.spot('b'));
    let reservation = board.spawn((NavReservation::new(owner), at(desk)));
    let rival = board.between('a', 'r');
    board.play();
    assert_eq!(board.ask(move |it| (it.reserved_for(desk), it.holder(desk))), (Some(owner), None));
    assert_eq!(
        (board.status(rival), board.status(idler)),
        (NavStatus::ArrivedNear, NavStatus::Idle)
    );
    board.entity(reservation).despawn();
    board.play();
    board.assert_on(rival, 'r', NavStatus::Arrived);
}

#[test]
fn a_target_that_cannot_be_reached_is_approached_unless_the_unit_is_strict() {
    let mut board = Board::new(&["a...#.b", "s...#.."]);
    let [near, strict] = [board.between('a', 'b'), board.between('s', 'b')];
    board.edit::<NavAgent>(strict).strict = true;
    board.play();
    assert_eq!((board.tile(near), board.status(near)), (uvec2(3, 0), NavStatus::ArrivedNear));
    board.assert_on(strict, 's', NavStatus::NoPath(NavError::Unreachable));
    let tiles = board.tiles;
    board.edit::<NavTiles>(tiles).set_blocked(uvec2(4, 0), false);
    board.play();
    board.assert_on(near, 'b', NavStatus::Arrived);
    assert_eq!(board.status(strict), NavStatus::ArrivedNear);
}
