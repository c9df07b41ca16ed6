//! Navigation without a window, as on a server: an agent walks round a wall, and the app exits.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_l1_path::prelude::*;

const START: Vec2 = vec2(-50.0, 10.0);

fn main() -> AppExit {
    let sixty_a_second = ScheduleRunnerPlugin::run_loop(Duration::from_secs_f64(1.0 / 60.0));
    App::new()
        .add_plugins((MinimalPlugins.set(sixty_a_second), TransformPlugin, L1PathPlugin::default()))
        .add_systems(Startup, setup)
        .add_observer(print_path)
        .add_observer(finish)
        .run()
}

fn setup(mut commands: Commands) {
    commands.spawn(NavObstacle::from(Rectangle::new(20.0, 100.0)));
    let goal = commands.spawn((NavGoal::default(), Transform::from_xyz(50.0, 0.0, 0.0))).id();
    let start = Transform::from_translation(START.extend(0.0));
    commands.spawn((NavAgent::new(120.0), NavTarget::Goal(goal), start));
}

fn print_path(
    _: On<NavRebuilt>,
    pathfinder: Res<Pathfinder>,
    goal: Single<Entity, With<NavGoal>>,
) -> Result {
    let path = pathfinder.path(*goal, START)?;
    println!("the path is {:.1} long by L1:", path.length());
    for point in path.points() {
        println!("  {point:.1}");
    }
    Ok(())
}

fn finish(arrival: On<NavArrived>, time: Res<Time>, mut exit: MessageWriter<AppExit>) {
    println!("agent {} arrived after {:.1} s", arrival.entity, time.elapsed_secs());
    exit.write(AppExit::Success);
}
