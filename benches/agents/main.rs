//! What the plugin costs a frame, as ratios within one run.
//!
//! `cargo bench --bench agents` runs on one thread. Add `--features bevy/multi_threaded` for the
//! rows that need threads: builds in the background, and what a second core gains.
//! `-- edits [FILE.map...]` runs only the rows for edits, on those grids as well.
//! `-- cores [RUNS]` runs only the rows that compare one core with two, as ranges over several runs.
//!
//! With `multi_threaded` the main thread works beside the compute pool. So the first rows, whose pool
//! has one thread, use two cores where the bare system uses one.

mod cores;
mod edits;

use std::{
    env,
    process::Command,
    time::{Duration, Instant},
};

use bevy::{
    ecs::schedule::SingleThreadedExecutor,
    prelude::*,
    tasks::{AsyncComputeTaskPool, ComputeTaskPool, TaskPoolBuilder},
    time::TimeUpdateStrategy,
};
use bevy_l1_path::prelude::*;

const AGENTS: usize = 100_000;
const FRAMES: usize = 200;

/// Obstacles stand this far apart, and agents cross that in a second.
const SPACING: f32 = 10.0;

/// Set for the child processes that measure one size of task pool.
const THREADS: &str = "L1_PATH_BENCH_THREADS";

fn main() {
    if cores::run_as_child() {
        return;
    }
    let threads = env::var(THREADS).ok().and_then(|count| count.parse().ok());
    let pool = || TaskPoolBuilder::new().num_threads(threads.unwrap_or(1)).build();
    ComputeTaskPool::get_or_init(pool);
    let has_threads =
        AsyncComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(2).build())
            .thread_num()
            > 1;
    if threads.is_some() {
        let mut crowd = crowd(32, AGENTS);
        return println!("{}", median((0..FRAMES).map(|_| frame(&mut crowd.0))));
    }

    if env::args().any(|word| word == "edits") {
        return edits::all();
    }
    if env::args().any(|word| word == "cores") {
        return cores::all(has_threads);
    }
    walking();
    for side in [32, 100] {
        moving_goal(side);
    }
    moving_obstacle(has_threads);
    if has_threads {
        second_core();
    }
    cores::all(has_threads);
    edits::all();
}

fn app() -> App {
    let mut app = App::new();
    app.add_plugins(MinimalPlugins)
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 60.0)));
    // Handing systems to other threads would add the same wait to both sides of each ratio.
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
    app.edit_schedule(PostUpdate, |schedule| {
        _ = schedule.set_executor(SingleThreadedExecutor::new())
    });
    app
}

/// Milliseconds.
fn frame(app: &mut App) -> f64 {
    let start = Instant::now();
    app.update();
    start.elapsed().as_secs_f64() * 1e3
}

fn median(times: impl IntoIterator<Item = f64>) -> f64 {
    let mut times: Vec<f64> = times.into_iter().collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn pathfinder(app: &App) -> &Pathfinder {
    app.world().resource()
}

fn at(position: Vec2) -> Transform {
    Transform::from_translation(position.extend(0.0))
}

/// A field of `side` by `side` hexagons, some overlapping, with a goal in one corner.
fn field(side: u16, rebuilds: RebuildMode) -> (App, Entity, Vec<Entity>) {
    let mut app = app();
    let mut rng = fastrand::Rng::with_seed(1);
    app.add_plugins(L1PathPlugin::default().with_rebuilds(rebuilds));
    let world = app.world_mut();
    let far = Vec2::splat(f32::from(side) * SPACING);
    world.spawn(NavArea::new(Bounds::new(Vec2::ZERO, far).grown(2.0 * SPACING)));
    let hexagon = NavObstacle::from(RegularPolygon::new(0.33 * SPACING, 6));
    let obstacles = (0..side * side).map(|i| {
        let cell = vec2((i % side).into(), (i / side).into()) + 0.6 * vec2(rng.f32(), rng.f32());
        (hexagon.clone(), at(cell * SPACING))
    });
    let obstacles = world.spawn_batch(obstacles).collect();
    let goal = world.spawn((NavGoal::default(), at(far + SPACING))).id();
    while !pathfinder(&app).is_settled() {
        app.update();
    }
    (app, goal, obstacles)
}

/// The field with agents all over it, under way on an expanded map.
fn crowd(side: u16, agents: usize) -> (App, Entity) {
    let (mut app, goal, _) = field(side, RebuildMode::BLOCKING);
    let mut rng = fastrand::Rng::with_seed(2);
    let places = std::iter::repeat_with(|| vec2(rng.f32(), rng.f32()) * f32::from(side) * SPACING);
    // None is near enough to arrive and stand still while frames are timed.
    let is_far =
        |&place: &Vec2| pathfinder(&app).distance(goal, place).is_ok_and(|d| d > 8.0 * SPACING);
    let places: Vec<Vec2> = places.filter(is_far).take(agents).collect();
    let agent = |place| (NavAgent::new(SPACING), NavTarget::Goal(goal), at(place));
    app.world_mut().spawn_batch(places.into_iter().map(agent));
    (0..20).for_each(|_| app.update());
    (app, goal)
}

/// A system that only adds a velocity to each transform.
fn bare(agents: usize) -> App {
    #[derive(Component)]
    struct Velocity(Vec3);

    let mut app = app();
    app.add_systems(
        PostUpdate,
        |time: Res<Time>, mut movers: Query<(&mut Transform, &Velocity)>| {
            let seconds = time.delta_secs();
            movers.iter_mut().for_each(|(mut transform, velocity)| {
                transform.translation += velocity.0 * seconds;
            });
        },
    );
    app.world_mut().spawn_batch((0..agents).map(|_| (Transform::default(), Velocity(Vec3::ONE))));
    app
}

/// The medians of both, timed in alternating runs so that they meet the same load.
fn against_bare(agents: usize, mut timed: impl FnMut() -> f64) -> (f64, f64) {
    let mut bare = bare(agents);
    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for _ in 0..FRAMES / 20 {
        ours.extend((0..20).map(|_| timed()));
        theirs.extend((0..20).map(|_| frame(&mut bare)));
    }
    (median(ours), median(theirs))
}

fn walking() {
    let (mut app, _) = crowd(32, AGENTS);
    let (ours, bare) = against_bare(AGENTS, || frame(&mut app));
    let mut statuses = app.world_mut().query::<&NavStatus>();
    assert!(statuses.iter(app.world()).all(|&status| status == NavStatus::Moving));
    println!(
        "{AGENTS} agents among 1024 obstacles: {ours:.3} ms a frame, {:.1} times a bare system's {bare:.3} ms",
        ours / bare
    );
}

/// Milliseconds for a frame without its goal's map, and for that map. The frame builds the map and
/// waits for it, which a game would leave to the background.
fn frame_and_map(app: &mut App, goal: Entity) -> (f64, f64) {
    let whole = frame(app);
    let state = pathfinder(app).goal(goal).unwrap();
    let build = state.build_time().unwrap() + state.expansion_time().unwrap_or_default();
    (whole - build.as_secs_f64() * 1e3, build.as_secs_f64() * 1e3)
}

/// Moves the goal one frame further on its way to and fro.
fn sway(app: &mut App, goal: Entity, step: &mut f32) {
    *step += 0.05;
    app.world_mut().get_mut::<Transform>(goal).unwrap().translation.x += 0.1 * step.cos();
}

fn moving_goal(side: u16) {
    let (mut app, goal) = crowd(side, AGENTS);
    let mut step = 0.0;
    let mut builds = Vec::new();
    let (ours, bare) = against_bare(AGENTS, || {
        sway(&mut app, goal, &mut step);
        let (rest, build) = frame_and_map(&mut app, goal);
        builds.push(build);
        rest
    });
    println!(
        "their goal moving every frame among {} obstacles: {ours:.3} ms a frame, {:.1} times a bare system, and {:.3} ms for its map",
        side * side,
        ours / bare,
        median(builds)
    );
}

/// Adds up the frames that start and land a rebuild, and sleeps through the rest of it.
fn moving_obstacle(has_threads: bool) {
    let (mut app, goal, obstacles) = field(100, RebuildMode::Background);
    app.world_mut().get_mut::<NavGoal>(goal).unwrap().expand = false;
    let stats = |app: &App| pathfinder(app).default_area().unwrap().domain().unwrap().stats();
    let first = stats(&app);
    let full = first.total_time().as_secs_f64() * 1e3;
    let idle = median((0..FRAMES).map(|_| frame(&mut app)));
    print!(
        "10000 still obstacles: {idle:.3} ms a frame, {:.2}% of a full build's {full:.1} ms",
        100.0 * idle / full
    );
    let mut united = 0;
    let shares = median(obstacles.iter().step_by(401).map(|&obstacle| {
        app.world_mut().get_mut::<Transform>(obstacle).unwrap().translation.x += 1.0;
        let mut spent = frame(&mut app);
        while !pathfinder(&app).is_settled() {
            std::thread::sleep(first.total_time() * 3);
            spent += frame(&mut app);
        }
        united = united.max(stats(&app).united_obstacles);
        spent
    }));
    println!("\none of them moving: at most {united} united again, of {}", first.united_obstacles);
    if has_threads {
        println!(
            "  all frames of a rebuild: {shares:.3} ms, {:.2}% of a full build",
            100.0 * shares / full
        );
    }
}

fn second_core() {
    let [one, two] = ["1", "2"].map(|threads| {
        let output = Command::new(env::current_exe().unwrap()).env(THREADS, threads).output();
        String::from_utf8(output.unwrap().stdout).unwrap().trim().parse::<f64>().unwrap()
    });
    println!("walking on two compute threads: {:.2} times as fast as on one", one / two);

    let (mut app, _, _) = field(100, RebuildMode::Background);
    let far = Vec2::splat(101.0 * SPACING);
    let spawn = |_| app.world_mut().spawn((NavGoal::default().without_expansion(), at(far))).id();
    let goals: Vec<Entity> = (0..16).map(spawn).collect();
    let gains = (0..9).map(|round| {
        let site = |index: usize| far - Vec2::X * (index as f32 * 50.0 + round as f32);
        let domain = pathfinder(&app).default_area().unwrap().domain().unwrap().clone();
        let start = Instant::now();
        (0..goals.len()).for_each(|index| drop(domain.map(site(index)).unwrap()));
        let in_turn = start.elapsed();
        for (index, &goal) in goals.iter().enumerate() {
            app.world_mut().entity_mut(goal).insert(at(site(index)));
        }
        let start = Instant::now();
        app.update();
        while !pathfinder(&app).is_settled() {
            std::thread::sleep(Duration::from_millis(1));
            app.update();
        }
        in_turn.as_secs_f64() / start.elapsed().as_secs_f64()
    });
    println!("16 goals on two background threads: {:.2} times as fast as in turn", median(gains));
}
