//! A world with tile moves gives the same costs on both engines, before and after each edit.

use super::{
    layout::Layout,
    play::Sabotage,
    rules::{Fault, Rule, Verdict, require},
    scene::{Engine, Scene},
    stage::{Part, Stage},
};

pub fn compare(scene: &Scene, sabotage: Sabotage) -> Verdict {
    if !scene.has_tile_moves() {
        return Ok(());
    }
    // Agents change no answer, and a tie may send them different ways.
    let scenes = [Engine::Mesh, Engine::Tiles].map(|engine| Scene {
        engine,
        squads: Vec::new(),
        ..scene.clone()
    });
    let layouts = scenes.each_ref().map(Layout::new);
    let [mut mesh, mut tiles] = layouts.each_ref().map(|layout| Stage::new(layout, None));
    let changes: Vec<u32> = scene.edits().chain([0, scenes[0].last_change()]).collect();
    for tick in 0..=scenes[0].last_change() + scene.lag() {
        for stage in [&mut mesh, &mut tiles] {
            stage.tick = tick;
        }
        sabotage(&mut tiles);
        mesh.play_tick();
        tiles.play_tick();
        if !changes.iter().any(|change| change + scene.lag() == tick) {
            continue;
        }
        for ((question, on_mesh), (_, on_tiles)) in costs(&mesh).into_iter().zip(costs(&tiles)) {
            let slack = 1e-5 * on_mesh.min(on_tiles) + 4.0 * mesh.layout.slack(tick);
            let agree = on_mesh == on_tiles || (on_mesh - on_tiles).abs() <= slack;
            require!(
                agree,
                EnginesDiffer,
                "tick {tick}: {question}: {on_mesh} on the mesh, {on_tiles} on tiles"
            );
        }
    }
    Ok(())
}

/// From the tile of each probe to each goal and to each other probe. A cost is infinite where there is no way.
fn costs(stage: &Stage) -> Vec<(String, f32)> {
    let layout = stage.layout;
    let pathfinder = stage.pathfinder();
    let area = pathfinder.default_area().unwrap();
    let center = |&probe| {
        let point = layout.in_world(layout.spot(probe), stage.tick);
        point.floor.at(area.settings().metric.tile_center(point.position))
    };
    let mut costs = Vec::new();
    for from in layout.probes.iter().map(center) {
        for goal in 0..layout.goals.len() {
            let cost = pathfinder
                .on_floor(from.floor)
                .distance(stage.entities[&Part::Goal(goal)], from.position);
            costs.push((format!("{from:?} to goal {goal}"), cost.unwrap_or(f32::INFINITY)));
        }
        for to in layout.probes.iter().map(center) {
            let cost = area.path_across(from, to).map_or(f32::INFINITY, |path| path.length());
            costs.push((format!("{from:?} to {to:?}"), cost));
        }
    }
    costs
}
