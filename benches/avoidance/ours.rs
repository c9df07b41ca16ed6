//! The plugin's row: whole frames of a headless app, with planning and Bevy's own work in them.

use std::{
    io::{self, Write},
    time::{Duration, Instant},
};

use bevy::{
    ecs::schedule::SingleThreadedExecutor,
    prelude::*,
    tasks::{ComputeTaskPool, TaskPoolBuilder},
    time::TimeUpdateStrategy,
};
use bevy_l1_path::prelude::*;

/// Set for the child processes, to the number of cores that they may use.
pub const CORES: &str = "L1_PATH_BENCH_CORES";

pub fn serve(cores: &str) -> Result {
    // The thread that runs the schedule works through a pool's tasks too.
    let workers = cores.parse::<usize>()? - 1;
    if workers > 0 && !bevy::tasks::cfg::multi_threaded!() {
        return Err("a second core needs `--features bevy/multi_threaded`".into());
    }
    ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(workers).build());
    let mut lines = io::stdin().lines();
    let request = lines.next().ok_or("no scene")??;
    let numbers: Vec<f32> = request.split(' ').map(str::parse).collect::<Result<_, _>>()?;
    let (&[radius, speed, tick], walks) = numbers.split_first_chunk().ok_or("no settings")?;

    let mut app = App::new();
    app.add_plugins((MinimalPlugins, L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING)))
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f32(tick)));
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
    let world = app.world_mut();
    // The peers start all agents at once too.
    world.resource_mut::<NavSettings>().searches_per_tick = walks.len() / 4;
    let ground = Rect::from_center_half_size(Vec2::ZERO, Vec2::splat(4000.0));
    world.spawn(NavArea::new(ground).with_clearance(Clearance::Round(radius)));
    let agents = walks.as_chunks().0.iter().map(|&[x, y, end_x, end_y]| {
        let target = NavTarget::Point(vec2(end_x, end_y));
        (NavAgent::new(speed), NavAvoidance::new(radius), target, Transform::from_xyz(x, y, 0.0))
    });
    let agents: Vec<Entity> = world.spawn_batch(agents).collect();
    app.update();
    app.insert_resource(NavSettings::default());

    for line in lines {
        let mut numbers = Vec::new();
        for _ in 0..line?.parse()? {
            let start = Instant::now();
            app.update();
            numbers.push(start.elapsed().as_secs_f32() * 1e3);
            let transforms = agents.iter().filter_map(|&agent| app.world().get::<Transform>(agent));
            numbers.extend(transforms.flat_map(|transform| transform.translation.xy().to_array()));
        }
        let mut output = io::stdout().lock();
        output.write_all(&numbers.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<_>>())?;
        output.flush()?;
    }
    Ok(())
}
