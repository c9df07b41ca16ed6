//! Many points in one call, against a call for each.

use std::fmt::Debug;

use anyhow::{Result, ensure};
use bevy_l1_path::{Metric, NavError, ShortestPathMap, glam::Vec2};

use crate::{
    measure::{Timer, timed},
    scenes::{Places, Scene},
    table::{Row, Rows, Unit},
};

const POINTS: usize = 100_000;

type Answers<T> = Vec<Result<T, NavError>>;

/// `distances` and `next_waypoints` under L1, before and after expanding.
pub fn against_single_calls(scene: &Scene, timer: Timer) -> Rows {
    let domain = scene.domain(Metric::L1)?;
    let places = scene.places(&domain)?;
    let mut rows = Vec::new();
    for (kind, expands) in [("a map", false), ("an expanded map", true)] {
        let map =
            |goal| Ok(domain.map(goal).map(|map| if expands { map.expand() } else { map })?);
        let times = [
            race(&places, map, ShortestPathMap::distances, ShortestPathMap::distance, timer)?,
            race(
                &places,
                map,
                ShortestPathMap::next_waypoints,
                ShortestPathMap::next_waypoint,
                timer,
            )?,
        ];
        for (name, [together, singly]) in ["distances", "next_waypoints"].into_iter().zip(times) {
            let row = Row::new(format!("`{name}` on {kind}, a point"), Unit::Seconds, together);
            rows.push(row.against("single calls", singly).target(2.0));
        }
    }
    Ok(rows)
}

/// The seconds for one point, in one call for all and then in a call for each. Both must agree.
fn race<T: Copy + Debug + PartialEq>(
    places: &Places,
    map: impl Fn(Vec2) -> Result<ShortestPathMap>,
    all: impl Fn(&ShortestPathMap, &[Vec2], &mut Answers<T>),
    one: impl Fn(&ShortestPathMap, Vec2) -> Result<T, NavError>,
    timer: Timer,
) -> Result<[f64; 2]> {
    let mut together = Answers::new();
    let mut singly = Answers::new();
    timer.medians(|round| {
        let points = places.points(round, POINTS + 1);
        let map = map(points[0])?;
        let points = &points[1..];
        singly.clear();
        let seconds = [
            timed(|| all(&map, points, &mut together)).1,
            timed(|| singly.extend(points.iter().map(|&point| one(&map, point)))).1,
        ];
        ensure!(together == singly && singly.iter().all(Result::is_ok), "the answers differ");
        Ok(seconds.map(|seconds| seconds / POINTS as f64))
    })
}
