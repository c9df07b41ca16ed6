//! A headless game with a steady clock, and the scenes that several tests use.

use std::time::{Duration, Instant};

use bevy::{
    ecs::{component::Mutable, schedule::SingleThreadedExecutor, system::RunSystemOnce},
    prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_l1_path::prelude::*;

/// The length of a frame, exact in binary.
pub const FRAME: f32 = 1.0 / 64.0;

/// The usual scene: a wall between a start and a goal, 200 apart by L1 and 148.06 by Euclid.
pub const WALL: Rect = Rect { min: vec2(-10.0, -50.0), max: vec2(10.0, 50.0) };
pub const START: Vec2 = vec2(-50.0, 0.0);
pub const GOAL: Vec2 = vec2(50.0, 0.0);
pub const TAUT_LENGTH: f32 = 148.0625;

/// More than the engine's tolerance in scenes a few hundred units wide.
pub const SLACK: f32 = 5e-3;

#[derive(Deref, DerefMut)]
pub struct Game(pub App);

/// Every message of one type so far.
#[derive(Resource)]
struct Heard<M>(Vec<M>);

fn listen<M: Message + Clone>(app: &mut App) {
    app.insert_resource(Heard::<M>(Vec::new())).add_systems(
        Last,
        |mut messages: MessageReader<M>, mut heard: ResMut<Heard<M>>| {
            heard.0.extend(messages.read().cloned());
        },
    );
}

impl Game {
    /// A game whose rebuilds land at once.
    pub fn new() -> Self {
        Self::with(RebuildMode::BLOCKING)
    }

    pub fn with(rebuilds: RebuildMode) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin));
        app.add_plugins(L1PathPlugin::default().with_rebuilds(rebuilds));
        Self::around(app)
    }

    pub fn around(mut app: App) -> Self {
        listen::<NavArrived>(&mut app);
        listen::<NavPathLost>(&mut app);
        listen::<NavStuck>(&mut app);
        listen::<NavLinkEntered>(&mut app);
        listen::<NavLinkLeft>(&mut app);
        listen::<NavRebuilt>(&mut app);
        listen::<NavRejected>(&mut app);
        app.finish();
        // Handing each system to another thread would take most of a small test's time.
        for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        app.world_mut().resource_mut::<Time<Virtual>>().set_max_delta(Duration::from_secs(1000));
        let mut game = Self(app);
        game.set_frame(FRAME);
        game
    }

    /// The usual scene, built: the wall and the goal.
    pub fn walled() -> (Self, Entity, Entity) {
        let mut game = Self::new();
        let (wall, goal) = (game.block(WALL), game.goal(GOAL));
        game.settle();
        (game, wall, goal)
    }

    pub fn set_frame(&mut self, seconds: f32) {
        self.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f32(seconds)));
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    pub fn block(&mut self, rect: Rect) -> Entity {
        self.spawn(NavObstacle::from(rect))
    }

    /// Four walls, 2 thick, around a free square.
    pub fn room(&mut self, center: Vec2, half_size: f32) -> Entity {
        let ring = |half: f32| Bounds::new(center, center).grown(half).corners();
        let walls = NavPolygon::new(ring(half_size + 2.0)).with_hole(ring(half_size));
        self.spawn(NavObstacle::from(walls))
    }

    pub fn goal(&mut self, position: Vec2) -> Entity {
        self.spawn((NavGoal::default(), at(position)))
    }

    pub fn agent(&mut self, agent: NavAgent, position: Vec2, target: NavTarget) -> Entity {
        self.spawn((agent, target, at(position)))
    }

    pub fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.world_mut().entity_mut(entity)
    }

    pub fn get<C: Component>(&self, entity: Entity) -> &C {
        self.world().get(entity).unwrap()
    }

    pub fn edit<C: Component<Mutability = Mutable>>(&mut self, entity: Entity) -> Mut<'_, C> {
        self.world_mut().get_mut(entity).unwrap()
    }

    pub fn all<C: Component>(&mut self) -> Vec<Entity> {
        let world = self.world_mut();
        world.query_filtered::<Entity, With<C>>().iter(world).collect()
    }

    pub fn put(&mut self, entity: Entity, position: Vec2) {
        self.edit::<Transform>(entity).translation = position.extend(0.0);
    }

    /// In world space, as of the last frame.
    pub fn position(&self, entity: Entity) -> Vec2 {
        self.get::<GlobalTransform>(entity).translation().xy()
    }

    pub fn status(&self, agent: Entity) -> NavStatus {
        *self.get(agent)
    }

    pub fn remaining(&mut self, agent: Entity) -> Vec<Vec2> {
        self.world_mut().run_system_once(move |paths: AgentPaths| paths.remaining(agent)).unwrap()
    }

    pub fn settings(&mut self) -> Mut<'_, NavSettings> {
        self.world_mut().resource_mut()
    }

    pub fn pathfinder(&self) -> &Pathfinder {
        self.world().resource()
    }

    /// The messages since the last call.
    pub fn heard<M: Message>(&mut self) -> Vec<M> {
        std::mem::take(&mut self.world_mut().resource_mut::<Heard<M>>().0)
    }

    pub fn run(&mut self, frames: usize) {
        (0..frames).for_each(|_| self.update());
    }

    /// Runs at least one frame, and more until something that other threads do has happened.
    #[track_caller]
    pub fn wait_for(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        self.update();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
            std::thread::sleep(Duration::from_micros(200));
            self.update();
        }
    }

    #[track_caller]
    pub fn settle(&mut self) {
        self.wait_for(|game| game.pathfinder().is_settled());
    }

    /// The distance once all changes have taken effect.
    #[track_caller]
    pub fn distance(&mut self, goal: Entity, from: Vec2) -> Result<f32, NavError> {
        self.settle();
        self.pathfinder().distance(goal, from)
    }

    /// Runs until the agent arrives, and gives its position after each frame.
    #[track_caller]
    pub fn walk(&mut self, agent: Entity) -> Vec<Vec2> {
        let mut trail = Vec::new();
        while trail.is_empty() || !self.status(agent).has_arrived() {
            assert!(trail.len() < 20_000, "{:?} at {:?}", self.status(agent), trail.last());
            self.update();
            trail.push(self.position(agent));
        }
        trail
    }
}

pub fn at(position: Vec2) -> Transform {
    Transform::from_translation(position.extend(0.0))
}

pub fn square(half_size: f32) -> Rect {
    Rect::from_center_half_size(Vec2::ZERO, Vec2::splat(half_size))
}

pub fn length(points: &[Vec2]) -> f32 {
    points.windows(2).map(|step| f64::from(step[0].distance(step[1]))).sum::<f64>() as f32
}

pub fn is_inside(rect: Rect, point: Vec2) -> bool {
    rect.inflate(-SLACK).contains(point)
}

pub fn random_point(rng: &mut fastrand::Rng, half_size: f32) -> Vec2 {
    (vec2(rng.f32(), rng.f32()) * 2.0 - 1.0) * half_size
}

#[track_caller]
pub fn assert_length(actual: Result<f32, NavError>, expected: f32) {
    let is_near = |actual: f32| (actual - expected).abs() <= SLACK + expected.abs() * 1e-5;
    assert!(actual.is_ok_and(is_near), "{actual:?} is not {expected}");
}

#[track_caller]
pub fn assert_at(actual: Vec2, expected: Vec2) {
    assert!(actual.distance(expected) <= SLACK, "{actual} is not {expected}");
}

#[track_caller]
pub fn assert_clear_of(rect: Rect, trail: &[Vec2]) {
    assert_eq!(trail.iter().find(|&&point| is_inside(rect, point)), None, "inside {rect:?}");
}
