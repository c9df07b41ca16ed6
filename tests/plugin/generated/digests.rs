//! Digests of every answer in the seeded worlds. A change that must alter no answer prints the same ones as the
//! commit before it.

use std::{
    fmt::Debug,
    hash::{DefaultHasher, Hash, Hasher},
};

use bevy::prelude::*;
use bevy_l1_path::{FloorPoint, prelude::*};

use super::{
    generate::{has_a_large_crowd, scene_of},
    layout::{Layout, Spot},
    seeds,
    stage::{Part, Stage},
};

/// Long enough for maps to be expanded after the last change.
const TICKS_AFTER_CHANGES: u32 = 30;

/// Printing a float keeps all its bits.
fn add(digest: &mut DefaultHasher, answer: impl Debug) {
    format!("{answer:?}").hash(digest);
}

/// The scene's probes, points beside them, and one far outside.
fn points(stage: &Stage) -> Vec<FloorPoint> {
    let offsets = [Vec2::ZERO, vec2(0.31, -0.12)];
    let probes = stage.layout.probes.iter().map(|&probe| stage.layout.spot(probe));
    let spots = probes.flat_map(|spot| offsets.map(|by| Spot { at: spot.at + by, ..spot }));
    let outside = Spot { floor: 0, at: vec2(-70.0, 45.0) };
    spots.chain([outside]).map(|spot| stage.layout.in_world(spot, stage.tick)).collect()
}

fn ask_about_area(stage: &Stage, points: &[FloorPoint], digest: &mut DefaultHasher) {
    let Ok(area) = stage.pathfinder().default_area() else { return };
    for (&from, &to) in points.iter().zip(points.iter().cycle().skip(3)) {
        let floor = area.on_floor(from.floor);
        let path = area.path_across(from, to);
        add(digest, (path.as_ref().map(|path| area.orient(path)), &path, area.can_reach(from, to)));
        add(digest, (floor.nearest_free(from.position), floor.cost_at(from.position)));
        add(
            digest,
            (floor.ground_at(from.position), floor.line_of_sight(from.position, to.position)),
        );
        add(digest, floor.nearest_reachable(from.position, to.position));
    }
}

fn ask_about_goal(stage: &Stage, goal: Entity, points: &[FloorPoint], digest: &mut DefaultHasher) {
    let grid = stage.entities.get(&Part::Grid(0)).copied().unwrap_or(Entity::PLACEHOLDER);
    for &FloorPoint { floor, position, .. } in points {
        let view = stage.pathfinder().on_floor(floor);
        add(digest, (view.distance(goal, position), view.next_waypoint(goal, position)));
        add(digest, (view.path(goal, position), view.oriented_path(goal, position)));
        add(digest, view.tile_path(goal, position, grid));
        add(digest, view.nearest_site(goal, position).map(|site| stage.part_of(site)));
    }
    let pathfinder = stage.pathfinder();
    let reach = 4.0 * stage.layout.cost_unit();
    add(digest, (pathfinder.range(goal, reach), pathfinder.tile_range(goal, reach, grid)));
    let tower = Rect::from_center_size(points[0].position, Vec2::splat(2.0 * stage.layout.scale));
    let spawn_points = points.iter().skip(4).map(|point| point.position);
    add(digest, pathfinder.would_cut_off(goal, NavObstacle::from(tower), spawn_points));
}

#[test]
#[ignore = "prints digests, to compare with those of another commit"]
fn digests_of_answers_and_walks() {
    for seed in seeds(0..1000).filter(|&seed| !has_a_large_crowd(seed)) {
        let layout = Layout::new(&scene_of(seed));
        let mut stage = Stage::new(&layout, None);
        let mut walks = DefaultHasher::new();
        for tick in 0..layout.last_change() + TICKS_AFTER_CHANGES {
            stage.tick = tick;
            stage.play_tick();
            add(&mut walks, stage.look());
        }
        let mut answers = DefaultHasher::new();
        let points = points(&stage);
        ask_about_area(&stage, &points, &mut answers);
        for goal in (0..layout.goals.len()).map(|goal| stage.entities[&Part::Goal(goal)]) {
            ask_about_goal(&stage, goal, &points, &mut answers);
        }
        println!("seed {seed}: answers {:016x}, walks {:016x}", answers.finish(), walks.finish());
    }
}
