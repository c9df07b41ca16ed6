//! Units get past each other wherever that is possible, and say so where it is not.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::board::{Board, SPEED, center};
use crate::game::{Game, at};

#[test]
fn two_units_pass_in_a_bay_a_dead_end_a_door_and_a_crossroads() {
    let levels: [&[&str]; 4] = [
        &["a.......b", "######.##"],
        &["...######", "......a.b", "...######"],
        &["..#..", "a...b", "..#.."],
        &["###.###", "a.....b", "###.###"],
    ];
    for rows in levels {
        let mut board = Board::new(rows);
        let [there, back] = [board.between('a', 'b'), board.between('b', 'a')];
        board.play();
        board.assert_on(there, 'b', NavStatus::Arrived);
        board.assert_on(back, 'a', NavStatus::Arrived);
        assert_eq!((board.heard::<NavArrived>().len(), board.heard::<NavStuck>().len()), (2, 0));
    }
}

#[test]
fn an_idle_unit_steps_aside_and_goes_back() {
    let mut board = Board::new(&["a..i....b", "######.##"]);
    let idler = board.idler(NavOccupant::default(), board.spot('i'));
    let walker = board.between('a', 'b');
    board.play();
    board.assert_on(walker, 'b', NavStatus::Arrived);
    board.assert_on(idler, 'i', NavStatus::Idle);
}

#[test]
fn a_queue_moves_as_fast_as_one_unit() {
    let mut board = Board::open(20, 1);
    for x in 0..5 {
        board.unit(center(x, 0), center(x + 15, 0));
    }
    assert!((15 * 16..=15 * 16 + 2).contains(&board.play()));
}

#[test]
fn a_fast_unit_overtakes_a_slow_one_where_there_is_room() {
    for has_a_field in [false, true] {
        let mut board = Board::open(30, 3);
        let slow = board.unit(center(2, 1), center(29, 1));
        board.edit::<NavAgent>(slow).speed = SPEED / 4.0;
        let fast = board.unit(center(0, 1), center(25, 1));
        if has_a_field {
            let goal = board.goal(center(25, 1));
            board.entity(fast).insert(NavTarget::Goal(goal));
        }
        board.trail(fast);
        assert!(board.tile(slow).x < 13, "the slow one is at {}", board.tile(slow));
    }
}

#[test]
fn a_unit_that_cannot_get_through_names_who_is_in_its_way_and_goes_on_when_that_has_gone() {
    for blocker in [
        NavOccupant::default(),
        NavOccupant::default().holding_ground(),
        NavOccupant::default().with_team(1),
    ] {
        let mut board = Board::new(&["a..i.b"]);
        let idler = board.idler(blocker, board.spot('i'));
        let walker = board.between('a', 'b');
        board.play();
        board.run(2000);
        let stuck: Vec<_> =
            board.heard::<NavStuck>().iter().map(|it| (it.entity, it.blocker)).collect();
        assert_eq!(stuck, [(walker, Some(idler))]);
        assert_eq!(board.ask(move |it| it.blocker(walker)), Some(idler));
        board.entity(idler).despawn();
        board.play();
        board.assert_on(walker, 'b', NavStatus::Arrived);
    }
}

#[test]
fn ten_units_use_most_of_a_doors_capacity() {
    let mut board = Board::new(&["...#...", "...#...", ".......", "...#...", "...#..."]);
    let units: Vec<Entity> = (0..10)
        .map(|it| board.unit(center(it / 5 * 6, it % 5), center(6 - it / 5 * 6, it % 5)))
        .collect();
    let mut trips = [0; 10];
    for _ in 0..500 * 16 {
        board.frame();
        for (&unit, trips) in units.iter().zip(&mut trips) {
            if board.status(unit) == NavStatus::Arrived {
                *trips += 1;
                let at = board.position(unit);
                board.send(unit, vec2(7.0 - at.x, at.y));
            }
        }
    }
    assert!(trips.iter().sum::<u32>() >= 350 && trips.iter().all(|&it| it >= 20), "{trips:?}");
}

#[test]
fn diagonal_steps_never_cross() {
    let mut board = Board::with(&["ab", "cd"], NavTileArea::new(TileMoves::Eight), Game::new());
    let units = [board.between('a', 'd'), board.between('b', 'c')];
    board.play();
    board.assert_on(units[0], 'd', NavStatus::Arrived);
    board.assert_on(units[1], 'c', NavStatus::Arrived);
}

#[test]
fn units_pass_each_other_on_stairs_of_every_kind() {
    let stairs = NavLink::new(center(4, 0), center(0, 0), 1.0).between_floors(0, 1);
    for link in [stairs, stairs.instant(), stairs.manual(), stairs.with_capacity(1)] {
        let mut board = Board::new(&["a....", "##.##"]);
        let upstairs = board.get::<NavTiles>(board.tiles).clone();
        let parent = ChildOf(board.tiles);
        board.spawn((upstairs, NavFloor(1), parent));
        board.spawn(link);
        board.add_systems(Update, |mut riders: Query<&mut NavCrossing>| {
            riders.iter_mut().filter(|it| it.from() != it.to()).for_each(|mut it| it.finish());
        });
        let ends = [(center(0, 0), 0), (center(1, 0), 0), (center(3, 0), 1), (center(4, 0), 1)];
        let units = [0, 1, 2, 3].map(|index| {
            let unit = board.idler(NavOccupant::default(), ends[index].0);
            let (point, floor) = ends[3 - index];
            board
                .entity(unit)
                .insert((NavFloor(ends[index].1), NavTarget::PointOn(point, NavFloor(floor))))
                .id()
        });
        board.play();
        let reached = units.map(|it| (board.position(it), board.get::<NavFloor>(it).0));
        assert!(reached.into_iter().eq(ends.into_iter().rev()), "{link:?}: {reached:?}");
        assert_eq!(board.heard::<NavLinkEntered>().len(), board.heard::<NavLinkLeft>().len());
    }
}

#[test]
fn large_units_pass_each_other_and_small_ones_of_another_area() {
    let rows = ["..........", "..........", "####..####", "####..####"];
    let mut board = Board::new(&rows);
    board.frame();
    let small_area = board.pathfinder().default_area().unwrap().settings().clone();
    let large_area = board.spawn(small_area.with_tile_rules(TileRules::DEFAULT.with_agent_size(2)));
    let ends = [vec2(1.0, 1.0), vec2(9.0, 1.0)];
    let large = [0, 1].map(|index| {
        let unit =
            (NavAgent::new(SPEED), NavOccupant::default().with_size(2), InNavArea(large_area));
        board.spawn((unit, at(ends[index]), NavTarget::Point(ends[1 - index])))
    });
    let small = board.idler(NavOccupant::default(), center(3, 0));
    board.frame();
    assert_eq!(
        board.ask(|it| [center(1, 1), center(8, 0), center(5, 3)].map(|at| it.holder(at))),
        [Some(large[0]), Some(large[1]), None]
    );
    board.play();
    assert_eq!(large.map(|it| board.position(it)), [ends[1], ends[0]]);
    assert_eq!(board.position(small), center(3, 0));
}

#[test]
fn a_flow_cost_sends_oncoming_units_down_different_corridors() {
    let frames_with = |flow_cost| {
        let mut board = Board::new(&["..............", "...########...", ".............."]);
        for (from, to) in [(0, 12), (1, 13), (12, 0), (13, 1)] {
            let unit =
                board.idler(NavOccupant::default().with_flow_cost(flow_cost), center(from, 0));
            board.send(unit, center(to, 0));
        }
        board.play()
    };
    assert!(frames_with(1.0) <= 19 * 16 && frames_with(0.0) > 19 * 16);
}
