//! Oriented paths through and round gaps without width.

use bevy_l1_path::{
    Bounds, Clearance, Domain, Metric, NavError, NavPath, TileGrid,
    glam::{UVec2, Vec2, vec2},
};
use fastrand::Rng;

use crate::{
    oracle::Oracle,
    scenes::{TOLERANCE, assert_near, for_seeds},
};

fn tiles(side: u32, blocked: &[[u32; 2]], metric: Metric) -> Domain {
    let mut grid = TileGrid::new(side, side).unwrap();
    for &tile in blocked {
        grid.set_blocked(tile.into(), true);
    }
    let builder = Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5));
    builder.metric(metric).obstacle(grid).build().unwrap()
}

#[track_caller]
fn assert_staircase(domain: &Domain, path: &NavPath, length: f32) {
    let (orientations, mut walked) = (domain.metric().orientations(), 0.0);
    for step in path.points().windows(2) {
        let is_along = |way: &Vec2| f64::from(way.perp_dot(step[1] - step[0]).abs()) < TOLERANCE;
        assert!(orientations.iter().any(is_along), "{step:?} is skew in {path:?}");
        assert_eq!(domain.line_of_sight(step[0], step[1]), Ok(true), "{step:?} in {path:?}");
        walked += f64::from(domain.metric().length(step[1] - step[0]));
    }
    assert_near(walked, length.into(), "the steps");
    assert_near(path.length().into(), length.into(), "the length");
}

#[test]
fn stairs_meet_a_pinch_that_the_taut_path_runs_straight_through() {
    let domain = tiles(5, &[[1, 3], [3, 1]], Metric::L1);
    let taut = domain.path(vec2(1.3, 0.7), vec2(3.1, 3.4)).unwrap();
    assert_staircase(&domain, &domain.orient(&taut).unwrap(), 4.5);
}

#[test]
fn hex_goes_round_an_upright_doorway_only_when_asked() {
    let domain = tiles(7, &[[0, 3], [2, 3], [3, 3]], Metric::HEX);
    let taut = domain.path(vec2(1.5, 1.5), vec2(1.5, 5.5)).unwrap();
    assert_eq!(domain.orient(&taut), Err(NavError::NoStaircase));
    let round =
        domain.metric().length(vec2(3.0, 1.0)) * 2.0 + domain.metric().length(2.0 * Vec2::Y);
    assert_staircase(&domain, &domain.orient_or_reroute(&taut).unwrap(), round);
}

/// The gaps are shut at a mouth where the path ends, beside the bounds, and between two side gaps.
#[test]
fn hex_goes_round_upright_gaps_of_every_kind() {
    let check = |blocked: &[[u32; 2]], way: [[f32; 2]; 4]| {
        let (domain, way) = (tiles(7, blocked, Metric::HEX), way.map(Vec2::from));
        let length = way.windows(2).map(|step| domain.metric().length(step[1] - step[0])).sum();
        for [from, to] in [[way[0], way[3]], [way[3], way[0]]] {
            let taut = domain.path(from, to).unwrap();
            assert_staircase(&domain, &domain.orient_or_reroute(&taut).unwrap(), length);
        }
    };
    check(&[[1, 3], [2, 3], [5, 3], [5, 4]], [[1.6, 1.0], [3.5, 2.5], [3.5, 4.5], [0.5, 4.5]]);
    check(&[[5, 2], [5, 4]], [[5.5, 3.5], [4.5, 3.5], [4.5, 1.5], [6.5, 1.5]]);
    check(&[[4, 4], [4, 2], [2, 3], [2, 5]], [[2.9, 1.5], [1.5, 2.5], [1.5, 4.5], [3.5, 4.5]]);
}

/// Halving a step closes in on a corner that it grazes, until a leg cuts that by nearly the tolerance.
#[test]
fn stairs_past_a_grazed_corner_stay_in_sight_after_rounding() {
    [500_664, 1_000_486].into_iter().for_each(|seed| check_among_tiles(&mut Rng::with_seed(seed)));
}

#[test]
fn stairs_among_tiles_are_refused_only_where_none_exist() {
    for_seeds(200, check_among_tiles);
}

/// Under L1 and octile every gap between tiles holds an orientation. Under hex the upright ones do
/// not, so the truth comes from the oracle with a thin wall across each of those.
fn check_among_tiles(rng: &mut Rng) {
    const SIDE: u32 = 7;
    let blocked = [(); 5].map(|()| [rng.u32(..SIDE), rng.u32(..SIDE)]);
    let is_blocked = |x: u32, y: u32| x >= SIDE || blocked.contains(&[x, y]);
    let (metric, degrees): (_, &[f32]) = match rng.u8(..4) {
        0 => (Metric::L1, &[0.0, 90.0]),
        1 => (Metric::OCTILE, &[0.0, 45.0, 90.0, 135.0]),
        _ => (Metric::HEX, &[0.0, 60.0, 120.0]),
    };
    // The tiles are grown here, a hair short, so that the oracle can take the thin walls ungrown.
    let grown = |centre: Vec2, half: Vec2| Bounds::new(centre - half, centre + half).into();
    let centre = |x, y| UVec2::new(x, y).as_vec2() + 0.5;
    let short = Vec2::splat(1.0 - 2e-6);
    let mut solids: Vec<_> = blocked.iter().map(|&[x, y]| grown(centre(x, y), short)).collect();
    for side in [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y] {
        solids.push(grown(3.5 + 13.0 * side, Vec2::splat(10.0 - 2e-6)));
    }
    for (x, y) in (0..SIDE).flat_map(|x| (0..SIDE - 1).map(move |y| (x, y))) {
        let is_walled = |x| is_blocked(x, y) || is_blocked(x, y + 1);
        if metric == Metric::HEX && is_walled(x.wrapping_sub(1)) && is_walled(x + 1) {
            solids.push(grown(centre(x, y) + 0.5 * Vec2::Y, vec2(0.1, 0.01)));
        }
    }
    let oracle = Oracle::new(SIDE as f32, &solids, 0.0, degrees);
    let domain = tiles(SIDE, &blocked, metric);
    // Tile centres often lie on walls and in gaps. Other points keep clear of them.
    let mut point = || match rng.bool() {
        true => centre(rng.u32(..SIDE), rng.u32(..SIDE)),
        false => vec2(rng.u8(5..=65).into(), rng.u8(5..=65).into()) / 10.0,
    };
    let is_clear = |at: Vec2| {
        let is_centre = at.fract() == Vec2::splat(0.5);
        !oracle.is_blocked(at.into()) && (is_centre || oracle.gap_to_walls(at.into()) > 0.01)
    };
    for [from, to] in [(); 40].map(|()| [point(), point()]) {
        let Ok(taut) = domain.path(from, to) else { continue };
        if !is_clear(from) || !is_clear(to) {
            continue;
        }
        let truth = oracle.distance(from.into(), to.into());
        match domain.orient_or_reroute(&taut) {
            Ok(stairs) => assert_staircase(&domain, &stairs, truth as f32),
            Err(error) => assert!(truth.is_infinite(), "{error}: {taut:?} among {blocked:?}"),
        }
        let is_as_short = truth < f64::from(taut.length()) + TOLERANCE;
        assert_eq!(domain.orient(&taut).is_ok(), is_as_short, "{taut:?} among {blocked:?}");
    }
}
