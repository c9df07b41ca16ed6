//! The time from a change of the tiles until the goals answer again.

use std::hint::black_box;

use anyhow::Result;
use bevy_l1_path::{
    NavEngine, TileGrid, TileMoves,
    glam::{UVec2, Vec2},
    nav::Field,
};

use super::{
    area::{Area, engine_name, field, require_lengths},
    course::Course,
};
use crate::{
    measure::{self, Timer},
    peers::{
        dijkstra::{self, Costs, PARTS},
        per_search,
    },
    table::{Row, Rows, Unit},
};

const LIVE_GOALS: usize = 16;

/// Each is blocked and then cleared. A few edits cost far more than the rest, so a fair mean needs many.
const TILES_A_ROUND: usize = 64;

/// An area and the maps of its goals.
struct Game {
    area: Area,
    goals: Vec<Vec2>,
    fields: Vec<Field>,
}

impl Game {
    fn new(grid: &TileGrid, goals: Vec<Vec2>) -> Result<Self> {
        let area = Area::new(grid.bounds(), TileMoves::Four, None)?;
        let mut game = Self { area, goals, fields: Vec::new() };
        game.update(grid)?;
        Ok(game)
    }

    /// Builds the space and every map, and drops the old ones.
    fn update(&mut self, grid: &TileGrid) -> Result<()> {
        let space = self.area.build(grid)?;
        let next = |(index, &goal): (usize, _)| field(&space, goal, self.fields.get(index));
        self.fields = self.goals.iter().enumerate().map(next).collect::<Result<_>>()?;
        Ok(())
    }

    fn require_lengths(&self, costs: &Costs, points: &[Vec2]) -> Result<()> {
        let mut peer = dijkstra::Field::<false>::new(costs);
        self.goals.iter().zip(&self.fields).try_for_each(|(&goal, field)| {
            peer.fill(goal);
            require_lengths(field, points, |point| peer.distance(point))
        })
    }
}

/// A free tile is blocked, or cleared again, while 16 goals are live.
pub fn one_tile(course: &Course, timer: Timer) -> Rows {
    let places = &course.places;
    let goals = places.points(u64::MAX, LIVE_GOALS);
    let mut grid = course.grid.clone();
    let mut game = Game::new(&grid, goals.clone())?;
    let engine = game.fields[0].space.engine();
    // A map on the mesh takes as long after any edit, so a few tell its mean.
    let count = if engine == NavEngine::Tiles { TILES_A_ROUND } else { 4 };
    let edits = |round| -> Vec<(UVec2, bool)> {
        let tiles = places.points(round, count).into_iter().filter(|it| !goals.contains(it));
        tiles.flat_map(|it| [true, false].map(|blocks| (it.as_uvec2(), blocks))).collect()
    };

    // Walls pile up and then go, so that any error of one repair is still there at the check.
    for blocks in [true, false] {
        for (tile, _) in edits(0).into_iter().filter(|edit| edit.1 == blocks) {
            grid.set_blocked(tile, blocks);
            game.update(&grid)?;
        }
        let mut points = places.points(1, 4096);
        points.retain(|point| !grid.is_blocked(point.as_uvec2()));
        game.require_lengths(&Costs::new(&grid), &points)?;
    }

    let costs = Costs::new(&grid);
    let mut peer = dijkstra::Field::<false>::new(&costs);
    let [ours, theirs] = timer.race([
        &mut |round| {
            measure::per_input(&edits(round), |(tile, blocks)| {
                grid.set_blocked(tile, blocks);
                game.update(&grid)
            })
        },
        &mut |_| {
            let one = per_search(&goals, |goal| black_box(peer.fill(goal)).len())?;
            Ok(one * LIVE_GOALS as f64)
        },
    ])?;
    Ok(vec![
        Row::new("one tile's edit, until 16 goals answer", Unit::Seconds, ours)
            .against("16 bucket Dijkstras", theirs)
            .target(course.if_ragged(20.0))
            .note(engine_name(engine)),
    ])
}

/// Rolling hills of danger from 0 to 15 in halves, which drift with each frame.
fn danger(side: u32, frame: u64) -> Vec<f32> {
    let value = |index: u32| {
        let at = UVec2::new(index % side, index / side).as_vec2() + 7.0 * frame as f32;
        let height = (at.x / 41.0 + (at.y / 59.0).cos()).sin() * (at.y / 31.0).sin();
        (7.5 * PARTS * (1.0 + height)).round() / PARTS
    };
    (0..side * side).map(value).collect()
}

/// Every value of a cost layer is written anew. The peer has the same costs in its own array already.
pub fn whole_layer(side: u32, timer: Timer) -> Rows {
    let mut grid = TileGrid::new(side, side)?;
    let frames = [0, 1].map(|frame| danger(side, frame));
    let write = |grid: &mut TileGrid, round: u64| {
        grid.cost_layer_mut("danger").values_mut().copy_from_slice(&frames[round as usize % 2]);
    };
    let costs = frames.each_ref().map(|values| {
        Costs::from_fn(grid.size(), |tile| Some(1.0 + values[(tile.y * side + tile.x) as usize]))
    });
    let goal = Vec2::splat(side as f32 / 3.0).floor() + 0.5;
    let points: Vec<_> = (0..side * side)
        .step_by(61)
        .map(|it| UVec2::new(it % side, it / side).as_vec2() + 0.5)
        .collect();
    write(&mut grid, 0);
    let mut game = Game::new(&grid, vec![goal])?;
    write(&mut grid, 1);
    game.update(&grid)?;
    game.require_lengths(&costs[1], &points)?;

    let mut peers = costs.each_ref().map(dijkstra::Field::<false>::new);
    let [ours, build, theirs] = timer.medians(|round| {
        let build = measure::seconds(|| {
            write(&mut grid, round);
            game.area.build(&grid)
        })?;
        let map = measure::seconds(|| game.update(&grid))?;
        let peer = &mut peers[round as usize % 2];
        Ok([build + map, build, per_search(&[goal], |goal| black_box(peer.fill(goal)).len())?])
    })?;
    Ok(vec![
        Row::new("a whole cost layer is rewritten, until a goal answers", Unit::Seconds, ours)
            .against("bucket Dijkstra", theirs)
            .note(format!("{} of it for the space", Unit::Seconds.show(build))),
    ])
}
