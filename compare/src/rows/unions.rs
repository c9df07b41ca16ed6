//! Levels that are hard to unite, at one and at ten times the size.

use std::f32::consts::TAU;

use anyhow::{Result, ensure};
use bevy_l1_path::{
    Clearance, NavPolygon, Obstacle,
    glam::Vec2,
    level::{Level, LevelObstacle},
};
use fastrand::Rng;

use super::builds::stages;
use crate::{
    measure::{self, Timer},
    scenes::shapes,
    table::{Row, Rows, Unit},
};

/// Long slanted walls side by side. They never touch, but all their boxes overlap.
pub fn fences(count: usize) -> Level {
    let side = 3.0 * count as f32;
    let fence = |index: usize| {
        let foot = Vec2::new(1.5 * index as f32, 8.0);
        LevelObstacle::new(Obstacle::wall([foot, Vec2::new(foot.x + side / 2.0, side - 8.0)], 0.1))
    };
    let mut level = Level::new(shapes::square(side));
    level.obstacles.extend((0..count).map(fence));
    level
}

/// One island of `3 * count` vertices, with detail far finer than its round clearance of 10.
pub fn coast(count: usize) -> Level {
    let mut rng = Rng::with_seed(1);
    let vertices = 3 * count;
    let wave = |turns: usize| (turns, 40.0 / turns as f32 * rng.f32(), TAU * rng.f32());
    let waves: Vec<_> = (2..vertices / 4).step_by(vertices / 1000).map(wave).collect();
    let angle = |index: usize| TAU * (index % vertices) as f32 / vertices as f32;
    let shore = |index: usize| {
        let swell =
            waves.iter().map(|(turns, size, phase)| size * (angle(turns * index) + phase).sin());
        Vec2::from_angle(angle(index)) * (350.0 + swell.sum::<f32>()) + 500.0
    };
    let mut level =
        shapes::level(shapes::square(1000.0), [NavPolygon::new((0..vertices).map(shore))]);
    level.area.clearance = Clearance::Round(10.0);
    level
}

/// The build of a level of size 10,000 against one of size 1,000.
pub fn growth(level: fn(usize) -> Level, timer: Timer) -> Rows {
    let small = level(1000).builder().parallel(false);
    let large = level(10_000).builder().parallel(false);
    let (small_domain, small_memory) = measure::cold_memory(|| small.build());
    let (large_domain, large_memory) = measure::cold_memory(|| large.build());
    let small_domain = small_domain?;
    let large_domain = large_domain?;
    for domain in [&small_domain, &large_domain] {
        let bounds = domain.bounds().grown(-domain.clearance().size() - 1.0);
        ensure!(domain.connected(bounds.min(), bounds.max())?, "the way round is shut");
    }
    let [small_build, large_build] = timer.race([
        &mut |_| -> Result<f64> { measure::seconds(|| small.build()) },
        &mut |_| -> Result<f64> { measure::seconds(|| large.build()) },
    ])?;
    let row = |name: &str, unit, large: f64, small: f64| {
        Row::new(name, unit, large).over("a tenth of the level", small).target(15.0)
    };
    let small_peak = small_memory.peak as f64;
    let large_peak = large_memory.peak as f64;
    Ok(vec![
        row("a domain", Unit::Seconds, large_build, small_build)
            .note(stages(&large_domain.stats())),
        row("peak memory of its build", Unit::Bytes, large_peak, small_peak),
    ])
}
