//! Oriented and tile paths under octile, against the taut paths that they start from.

use anyhow::{Result, ensure};
use bevy_l1_path::{
    Metric,
    glam::{Affine2, Vec2},
};

use crate::{
    measure::{Timer, per_input},
    scenes::Scene,
    table::{Row, Rows, Unit},
    verify::Walls,
};

const PATHS_A_ROUND: usize = 256;

/// Each time includes the search for the taut path.
pub fn against_taut(scene: &Scene, timer: Timer) -> Rows {
    let grid = scene.grid()?;
    let domain = scene.domain(Metric::OCTILE)?;
    let places = scene.places(&domain)?;
    let walls = Walls::of(scene.level()?);
    let taut = |[from, to]: [Vec2; 2]| domain.path(from, to);
    let oriented = |ends| domain.orient(&taut(ends)?);
    let tiles = |ends| domain.tile_path(&taut(ends)?, grid, Affine2::IDENTITY);
    for ends in places.pairs(u64::MAX, PATHS_A_ROUND) {
        let centres = tiles(ends)?.into_iter().map(|tile| tile.as_vec2() + 0.5).collect();
        for points in [oriented(ends)?.into_points(), centres] {
            check(&walls, &points, ends, taut(ends)?.length())?;
        }
    }
    let pairs = |round| places.pairs(round, PATHS_A_ROUND);
    let [taut, oriented, tiles] = timer.race([
        &mut |round| per_input(&pairs(round), taut),
        &mut |round| per_input(&pairs(round), oriented),
        &mut |round| per_input(&pairs(round), tiles),
    ])?;
    let target = scene.target(&[("Cauldron", 2.0)]);
    let row =
        |name, ours| Row::new(name, Unit::Seconds, ours).over("a taut path", taut).target(target);
    Ok(vec![row("an oriented path, eight ways", oriented), row("a tile path, eight ways", tiles)])
}

/// A path is right if it is free, keeps to the eight ways, and is as long as the taut one.
fn check(walls: &Walls, points: &[Vec2], ends: [Vec2; 2], length: f32) -> Result<()> {
    let steps = || points.windows(2).map(|step| (step[1] - step[0]).abs());
    let is_oriented = steps().all(|step| step.x == step.y || step.min_element() == 0.0);
    let is_as_long = (steps().map(Vec2::length).sum::<f32>() - length).abs() <= 1e-4 * length;
    ensure!(walls.allow(points, ends) && is_oriented && is_as_long, "wrong path for {ends:?}");
    Ok(())
}
