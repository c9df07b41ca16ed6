//! Grids with terrain costs, from a folder or generated.

use std::{fs, path::Path};

use anyhow::{Context, Result};
use bevy_l1_path::{
    Obstacle, TileGrid,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
    level::{Legend, Level, LevelObstacle},
};
use fastrand::Rng;

use super::shapes;
use crate::obstacles::grid_of;

/// Each `NAME.map` whose `NAME.cases` starts with a line of options such as `--cost=S=2`.
pub fn in_folder(folder: &Path) -> Result<Vec<(String, TileGrid)>> {
    let mut grids = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let file = entry?.path();
        if file.extension().is_none_or(|extension| extension != "map") {
            continue;
        }
        let cases = fs::read_to_string(file.with_extension("cases"))?;
        let mut legend = Legend::default();
        let options = cases.lines().take(1).flat_map(str::split_whitespace);
        for (letter, cost) in
            options.filter_map(|word| word.strip_prefix("--cost=")?.split_once('='))
        {
            legend = legend.with(letter.parse()?, cost.parse::<f32>()?)?;
        }
        let level = Level::load_with(&file, &legend)?;
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        grids.push((name, grid_of(&level).context("the level is not a grid")?.clone()));
    }
    grids.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(grids)
}

/// 1024 by 1024 tiles with 36 zones and six upright roads. The zones are rectangles, or else ellipses,
/// whose outlines have a vertex every tile or two.
pub fn world(is_ragged: bool) -> TileGrid {
    let rng = &mut Rng::with_seed(14);
    let mut grid = TileGrid::new(1024, 1024).expect("within the limits");
    let mut paint = |first: UVec2, size: UVec2, is_round: bool, cost: f32| {
        let is_inside =
            |tile: &UVec2| ((tile.as_vec2() + 0.5) / size.as_vec2() - 0.5).length() < 0.5;
        let tiles = (0..size.element_product()).map(|it| uvec2(it % size.x, it / size.x));
        tiles
            .filter(|it| !is_round || is_inside(it))
            .for_each(|it| _ = grid.set_ground(first + it, cost));
    };
    for index in 0..36 {
        let first = uvec2(rng.u32(..960), rng.u32(..960));
        let size = uvec2(rng.u32(30..150), rng.u32(30..150));
        paint(first, size, is_ragged, [2.0, 3.0, 6.0][index % 3]);
    }
    for _ in 0..3 {
        paint(uvec2(0, rng.u32(..1000)), uvec2(1024, 3), false, 0.5);
        paint(uvec2(rng.u32(..1000), 0), uvec2(3, 1024), false, 0.5);
    }
    grid
}

/// Turned quadrilaterals of four costs, many of which overlap, at a density that is the same for any count.
pub fn zones(count: usize) -> Level {
    let rng = &mut Rng::with_seed(3);
    let side = 30.0 * (count as f32).sqrt();
    let mut level = shapes::level(shapes::square(side), []);
    for index in 0..count {
        let corners =
            [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|way| way * (5.0 + 12.0 * rng.f32()));
        let place = Affine2::from_angle_translation(rng.f32(), vec2(rng.f32(), rng.f32()) * side);
        let zone = Obstacle::polygon(corners)
            .transformed(place)
            .with_ground([0.5, 2.0, 3.0, 6.0][index % 4]);
        level.zones.push(LevelObstacle::new(zone));
    }
    level
}
