//! Runs a level without a window until its agents have stopped, and prints what happened.

use std::time::Duration;

use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_l1_path::{NavEngine, prelude::*};

use crate::{crowd::Crowd, document::Document, options::Options, setup, stage::Stage};

const TICK: Duration = Duration::from_millis(100);

/// Two hours of walking: hundreds of times across a level, and an end for agents too slow to arrive.
const MOST_TICKS: u32 = 72_000;

pub fn run(document: Document, options: &Options) -> AppExit {
    let name = document.name();
    let mut app = App::new();
    let plugin = L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING);
    app.add_plugins((MinimalPlugins, TransformPlugin, plugin))
        .insert_resource(TimeUpdateStrategy::ManualDuration(TICK));
    setup::add_level(&mut app, document, options);
    let mut crowd = app.world_mut().resource_mut::<Crowd>();
    crowd.paused = false;
    crowd.looping = false;
    app.finish();

    let mut statuses = app.world_mut().query::<&NavStatus>();
    let is_busy = |status: &NavStatus| {
        use NavStatus::{Crossing, Escaping, HandedOver, Moving, MovingNear, Pending};
        matches!(status, Pending | Moving | MovingNear | Escaping | Crossing | HandedOver)
    };
    // The crowd is spawned in the first tick, and sets off in the second.
    app.update();
    for _ in 0..MOST_TICKS {
        app.update();
        if !statuses.iter(app.world()).any(is_busy) {
            break;
        }
    }
    let world = app.world();
    if let Err(cause) = describe_level(world, &name) {
        eprintln!("sandbox: {name}: {cause}");
        return AppExit::error();
    }
    let arrived = statuses.iter(world).filter(|status| **status == NavStatus::Arrived).count();
    let total = statuses.iter(world).count();
    let time = world.resource::<Time>().elapsed_secs();
    println!("{arrived} of {total} agents arrived after {time:.1} s of game time");
    if statuses.iter(world).any(is_busy) { AppExit::error() } else { AppExit::Success }
}

fn describe_level(world: &World, name: &str) -> Result<(), String> {
    let pathfinder = world.resource::<Pathfinder>();
    if let Some((_, reason)) = pathfinder.rejected().next() {
        return Err(reason.to_string());
    }
    let (goal, area) =
        world.resource::<Stage>().goal(0).ok_or("there is no free space for a goal")?;
    // Asking the tile engine for a map would build a whole mesh.
    if let Ok(area) = pathfinder.area(area)
        && area.engine() == Some(NavEngine::Tiles)
    {
        let goal = pathfinder.goal(goal).map_err(|error| error.to_string())?;
        println!("{name}: metric {}, on the tile engine", area.settings().metric);
        let time = goal.build_time().ok_or("the goal has no field")?;
        println!("the goal's field was built in {time:.1?}");
        return Ok(());
    }
    let map =
        pathfinder.goal(goal).and_then(|goal| goal.map()).map_err(|error| error.to_string())?;
    let domain = map.domain();
    let stats = map.domain().stats();
    println!("{name}: metric {}, clearance {}", domain.metric(), domain.clearance());
    println!(
        "{} obstacles, {} vertices, {} triangles, {} junctions and {} corridors, built in {:.1?}",
        stats.obstacles,
        stats.vertices,
        stats.triangles,
        stats.junctions,
        stats.corridors,
        stats.total_time(),
    );
    let kind = if map.is_expanded() { "full map" } else { "map" };
    println!("the goal's {kind} has {} labels in {} bytes", map.stats().labels, map.stats().bytes);
    Ok(())
}
