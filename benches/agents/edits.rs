//! What one edit costs through the plugin: the whole frame in which a blocking rebuild lands.

use std::{env, time::Instant};

use bevy::prelude::*;
use bevy_l1_path::{ObstacleShape, level::Level, prelude::*};
use fastrand::Rng;

use super::{app, at, frame, median, pathfinder};

const EDITS: usize = 400;

/// Changes the world by one tile or one obstacle, given the edit's number.
type Change = Box<dyn FnMut(&mut World, &mut Rng, usize)>;

pub fn all() {
    for file in env::args().filter(|word| word.ends_with(".map")) {
        let level = Level::load(&file).unwrap();
        let ObstacleShape::Tiles(grid) = level.obstacles[0].obstacle.shape() else { continue };
        compare(&format!("one tile of {file}"), |times| tiles(grid, times));
    }
    compare("one of 10000 crates", crates);
}

fn world_of(area: NavArea) -> App {
    let mut app = app();
    app.add_plugins(L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING));
    app.world_mut().spawn(area);
    app
}

/// A grid repeated `times` each way. A free tile is blocked, and then cleared again.
fn tiles(grid: &TileGrid, times: u32) -> (App, Change) {
    let size = grid.size() * times;
    let mut tiles = NavTiles::new(size.x, size.y).unwrap();
    for tile in (0..size.x * size.y).map(|index| uvec2(index % size.x, index / size.x)) {
        tiles.set_blocked(tile, grid.is_blocked(tile % grid.size()));
    }
    let mut app = world_of(NavArea::new(tiles.rect()).with_clearance(Clearance::Square(0.5)));
    let entity = app.world_mut().spawn(tiles).id();
    let mut tile = UVec2::ZERO;
    let change = move |world: &mut World, rng: &mut Rng, edit: usize| {
        let mut tiles = world.get_mut::<NavTiles>(entity).unwrap();
        let blocks = edit.is_multiple_of(2);
        if blocks {
            let mut any = std::iter::repeat_with(|| uvec2(rng.u32(..size.x), rng.u32(..size.y)));
            tile = any.find(|&tile| !tiles.is_blocked(tile)).unwrap();
        }
        tiles.set_blocked(tile, blocks);
    };
    (app, Box::new(change))
}

/// Rotated crates with a round clearance, some overlapping. One moves a little.
fn crates(times: u32) -> (App, Change) {
    let side = 3000.0 * times as f32;
    let mut rng = Rng::with_seed(1);
    let area = NavArea::new(Bounds::new(Vec2::ZERO, Vec2::splat(side)));
    let mut app = world_of(area.with_clearance(Clearance::Round(2.0)));
    let shape = NavObstacle::from(Rectangle::new(8.0, 6.0));
    let placed = (0..10_000 * times * times).map(|_| {
        let turn = Quat::from_rotation_z(3.0 * rng.f32());
        (shape.clone(), at(vec2(rng.f32(), rng.f32()) * side).with_rotation(turn))
    });
    let crates: Vec<Entity> = app.world_mut().spawn_batch(placed).collect();
    let change = move |world: &mut World, rng: &mut Rng, _| {
        let mut place = world.get_mut::<Transform>(crates[rng.usize(..crates.len())]).unwrap();
        place.translation += vec3(rng.f32(), rng.f32(), 0.0);
    };
    (app, Box::new(change))
}

fn compare(what: &str, new: impl Fn(u32) -> (App, Change)) {
    let mut rng = Rng::with_seed(2);
    let mut small = new(1);
    let mut large = new(3);
    let full = median((0..3).map(|_| frame(&mut new(1).0)));
    let mut edit = |(app, change): &mut (App, Change), number| {
        change(app.world_mut(), &mut rng, number);
        frame(app)
    };
    let [first, _] = [&mut small, &mut large].map(|world| {
        world.0.update();
        [0, 1].map(|number| edit(world, number))[0]
    });
    let mut in_small = Vec::new();
    let mut in_large = Vec::new();
    for start in (0..EDITS).step_by(50) {
        in_small.extend((start..start + 50).map(|number| edit(&mut small, number)));
        in_large.extend((start..start + 50).map(|number| edit(&mut large, number)));
    }
    let one = median(in_small);
    let nine = median(in_large);
    let idle = [&mut small, &mut large].map(|world| median((0..50).map(|_| frame(&mut world.0))));
    println!(
        "{what}: {one:.3} ms, 1/{:.0} of a full build's {full:.1} ms; the first edit {first:.1} ms",
        full / one
    );
    println!("  in a world nine times as large: {nine:.3} ms, {:.2} times as long", nine / one);
    println!("  a frame without an edit: {:.3} and {:.3} ms", idle[0], idle[1]);
    pointer(&mut small.0, &mut rng);
}

/// `would_cut_off` for a square that lies on the path in question, so that no call is spared its edit.
fn pointer(app: &mut App, rng: &mut Rng) {
    let domain = pathfinder(app).default_area().unwrap().domain().unwrap().clone();
    let bounds = domain.bounds();
    let mut any = || bounds.min() + bounds.size() * vec2(rng.f32(), rng.f32());
    let mut paths = std::iter::repeat_with(|| domain.path(any(), any())).flatten();
    let path = paths.find(|path| path.length() > bounds.size().x / 2.0).unwrap().into_points();
    let goal = app.world_mut().spawn((NavGoal::default(), at(path[path.len() - 1]))).id();
    app.update();
    let corners = pathfinder(app).path(goal, path[0]).unwrap().into_points();
    let times = corners.iter().cycle().take(EDITS).map(|&corner| {
        let start = Instant::now();
        let tower = Bounds::new(corner - 0.5, corner + 0.5);
        pathfinder(app).would_cut_off(goal, tower, [path[0]]).unwrap();
        start.elapsed().as_secs_f64() * 1e3
    });
    println!("  would_cut_off on the path: {:.3} ms", median(times));
}
