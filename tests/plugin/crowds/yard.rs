//! A game with walls and walkers, which checks on every tick that no walker crosses a wall.

use std::{env, panic};

use bevy::prelude::*;
use bevy_l1_path::prelude::*;
use fastrand::Rng;

use crate::game::*;

pub const SPEED: f32 = 60.0;
pub const RADIUS: f32 = 6.0;

/// Bodies that do not squeeze overlap by no more than this share of the sum of their radii.
pub const TOUCHING: f32 = 0.03;

#[derive(Deref, DerefMut)]
pub struct Yard {
    #[deref]
    pub game: Game,
    pub walls: Vec<Rect>,
    pub walkers: Vec<Entity>,
    /// The deepest overlap so far, as a share of the sum of two radii.
    pub deepest: f32,
    pub seconds: f32,
    tick: f32,
}

/// The velocity of a body that gains at most `acceleration` a second toward its `NavVelocity`.
#[derive(Component)]
pub struct Controller {
    acceleration: f32,
    velocity: Vec2,
}

pub fn controller(acceleration: f32) -> Controller {
    Controller { acceleration, velocity: Vec2::ZERO }
}

fn drive(time: Res<Time>, mut bodies: Query<(&NavVelocity, &mut Controller, &mut Transform)>) {
    for (wanted, mut body, mut transform) in &mut bodies {
        let most = body.acceleration * time.delta_secs();
        body.velocity =
            if most.is_finite() { body.velocity.move_towards(**wanted, most) } else { **wanted };
        transform.translation += body.velocity.extend(0.0) * time.delta_secs();
    }
}

/// Runs a check on `count` seeds, or on `L1_SCENES` of them from `L1_SEED` on.
pub fn for_seeds(count: u64, check: fn(&mut Rng)) {
    let number = |name, usual| env::var(name).map_or(usual, |text| text.parse().unwrap());
    let first = number("L1_SEED", 0);
    let fails = |&seed: &u64| panic::catch_unwind(|| check(&mut Rng::with_seed(seed))).is_err();
    let failed: Vec<u64> = (first..first + number("L1_SCENES", count)).filter(fails).collect();
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
}

pub fn agent() -> NavAgent {
    NavAgent::new(SPEED)
}

pub fn body() -> NavAvoidance {
    NavAvoidance::new(RADIUS)
}

/// The points of a block, row by row from its middle's `center`.
pub fn block_of(center: Vec2, size: UVec2, spacing: f32) -> impl Iterator<Item = Vec2> {
    let corner = center - (size - 1).as_vec2() * spacing / 2.0;
    (0..size.x * size.y).map(move |i| corner + uvec2(i % size.x, i / size.x).as_vec2() * spacing)
}

impl Yard {
    /// 800 by 600, with a round clearance of the usual radius, at 60 ticks a second.
    pub fn new() -> Self {
        Self::with(RebuildMode::BLOCKING, Self::area())
    }

    pub fn area() -> NavArea {
        NavArea::new(Rect::new(-400.0, -300.0, 400.0, 300.0))
            .with_clearance(Clearance::Round(RADIUS))
    }

    pub fn with(rebuilds: RebuildMode, area: impl Bundle) -> Self {
        let mut game = Game::with(rebuilds);
        game.add_systems(Update, drive);
        game.spawn(area);
        let mut yard = Self {
            game,
            walls: Vec::new(),
            walkers: Vec::new(),
            deepest: 0.0,
            seconds: 0.0,
            tick: 0.0,
        };
        yard.set_rate(60.0);
        yard
    }

    pub fn set_rate(&mut self, ticks_a_second: f32) {
        self.tick = ticks_a_second.recip();
        self.game.set_frame(self.tick);
    }

    pub fn wall(&mut self, rect: Rect) -> Entity {
        self.walls.push(rect);
        self.block(rect)
    }

    /// A wall across the area at x = 0, with a gap in its middle.
    pub fn door(&mut self, width: f32, length: f32) {
        for side in [1.0, -1.0] {
            self.wall(Rect::new(-length / 2.0, side * width / 2.0, length / 2.0, side * 310.0));
        }
    }

    pub fn add(&mut self, position: Vec2, bundle: impl Bundle) -> Entity {
        let entity = self.spawn((bundle, at(position), GlobalTransform::from(at(position))));
        self.walkers.push(entity);
        entity
    }

    /// The usual avoiding agent.
    pub fn walker(&mut self, from: Vec2, to: Vec2) -> Entity {
        self.add(from, (agent(), body(), NavTarget::Point(to)))
    }

    pub fn forbid_squeezing(&mut self) {
        for walker in self.walkers.clone() {
            self.edit::<NavAvoidance>(walker).solid = true;
        }
    }

    pub fn positions(&self) -> Vec<Vec2> {
        self.walkers.iter().map(|&walker| self.position(walker)).collect()
    }

    #[track_caller]
    pub fn step(&mut self) {
        let before = self.positions();
        self.update();
        self.seconds += self.tick;
        let after = self.positions();
        for (&from, &to) in before.iter().zip(&after).filter(|(from, to)| from != to) {
            let is_crossed = |&&wall: &&Rect| !wall.contains(from) && enters(wall, from, to);
            if let Some(wall) = self.walls.iter().find(is_crossed) {
                panic!("{from} to {to} enters {wall:?} after {} s", self.seconds);
            }
        }
        let radius = |&walker| Some(self.world().get::<NavAvoidance>(walker)?.radius);
        let bodies = after.into_iter().zip(self.walkers.iter().map(radius));
        let mut bodies: Vec<_> = bodies.filter_map(|(at, radius)| Some((at, radius?))).collect();
        bodies.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let largest = bodies.iter().map(|body| body.1).fold(0.0, f32::max);
        for (index, a) in bodies.iter().enumerate() {
            for b in bodies[index + 1..].iter().take_while(|b| b.0.x - a.0.x < a.1 + largest) {
                self.deepest = self.deepest.max(1.0 - a.0.distance(b.0) / (a.1 + b.1));
            }
        }
    }

    #[track_caller]
    pub fn play(&mut self, seconds: f32) {
        for _ in 0..(seconds / self.tick).round() as usize {
            self.step();
        }
    }

    /// The walkers that have a target, are not paused and have not arrived.
    fn under_way(&self) -> impl Iterator<Item = Entity> {
        self.walkers.iter().copied().filter(|&walker| {
            let is_done = |status: NavStatus| status.has_arrived() || status == NavStatus::Paused;
            self.world().get::<NavTarget>(walker).is_some() && !is_done(self.status(walker))
        })
    }

    /// Plays until all have arrived, and gives the seconds that took.
    #[track_caller]
    pub fn arrive_within(&mut self, most: f32) -> f32 {
        let start = self.seconds;
        self.step();
        while self.under_way().next().is_some() {
            if self.seconds - start > most {
                let late = self.under_way().map(|late| (self.position(late), self.status(late)));
                panic!("after {most} s these are under way: {:?}", late.collect::<Vec<_>>());
            }
            self.step();
        }
        self.seconds - start
    }

    /// Plays until nobody has moved for two seconds, and then five more in which nobody may.
    #[track_caller]
    pub fn come_to_rest_within(&mut self, most: f32) {
        let (start, mut moved_at) = (self.seconds, self.seconds);
        while self.seconds - moved_at < 2.0 {
            let before = self.positions();
            self.step();
            let moved = before.into_iter().zip(self.positions()).find(|(from, to)| from != to);
            if moved.is_some() {
                moved_at = self.seconds;
                assert!(moved_at - start < most, "after {most} s one still moves: {moved:?}");
            }
        }
        self.stay_still(5.0);
        assert_eq!(self.under_way().count(), 0);
    }

    #[track_caller]
    pub fn stay_still(&mut self, seconds: f32) {
        let (positions, end) = (self.positions(), self.seconds + seconds);
        while self.seconds < end {
            self.step();
            assert_eq!(self.positions(), positions, "after {} s", self.seconds);
        }
    }

    /// Each walker with a target has been announced once since the last call.
    #[track_caller]
    pub fn assert_one_arrival_each(&mut self) {
        let mut heard: Vec<Entity> = self.heard::<NavArrived>().iter().map(|e| e.entity).collect();
        let is_sent = |&walker: &Entity| {
            self.world().get::<NavTarget>(walker).is_some()
                && self.status(walker) != NavStatus::Paused
        };
        let mut sent: Vec<Entity> = self.walkers.iter().copied().filter(is_sent).collect();
        heard.sort();
        sent.sort();
        assert_eq!(heard, sent);
    }

    /// Each walker that was sent to a point stands on it.
    #[track_caller]
    pub fn assert_on_their_spots(&self) {
        for &walker in &self.walkers {
            if let Some(&NavTarget::Point(spot)) = self.world().get(walker) {
                assert_at(self.position(walker), spot);
            }
        }
    }

    #[track_caller]
    pub fn assert_nobody_overlapped(&self) {
        assert!(self.deepest <= TOUCHING, "two overlapped by {}", self.deepest);
    }
}

/// Whether a step passes through the inside of a rectangle.
fn enters(wall: Rect, from: Vec2, to: Vec2) -> bool {
    let wall = wall.inflate(-SLACK);
    let [a, b] = [wall.min, wall.max].map(|corner| (corner - from) / (to - from));
    a.min(b).max_element().max(0.0) < a.max(b).min_element().min(1.0)
}
