//! Saving loses nothing, and a failed save leaves the old file.

use std::{fs, path::PathBuf};

use bevy_l1_path::{
    Bounds, Clearance, Metric, NavPolygon, Obstacle, Site,
    glam::{Affine2, Vec2},
    level::{Level, LevelAgent, LevelGoal, LevelObstacle},
};
use fastrand::Rng;

use crate::{ROOM, VERSION_1, WALL, grid, map, ron};

/// An empty folder of this test's own.
pub fn folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("levels").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Any bits at all, as long as the product of two stays a valid coordinate.
fn number(rng: &mut Rng) -> f32 {
    std::iter::repeat_with(|| f32::from_bits(rng.u32(..)))
        .find(|number| number.abs() < 1e8)
        .unwrap()
}

fn point(rng: &mut Rng) -> Vec2 {
    Vec2::new(number(rng), number(rng))
}

fn ring(rng: &mut Rng, least: usize) -> Vec<Vec2> {
    (0..rng.usize(least..6)).map(|_| point(rng)).collect()
}

fn obstacle(rng: &mut Rng) -> LevelObstacle {
    let obstacle: Obstacle = match rng.u8(..3) {
        0 => NavPolygon::new(ring(rng, 1)).with_hole(ring(rng, 0)).with_hole(ring(rng, 0)).into(),
        1 => Obstacle::wall(ring(rng, 1), number(rng).abs()),
        _ => {
            let blocked: Vec<_> = (0..99).map(|_| (rng.u32(..130), rng.u32(..4))).collect();
            grid(rng.u32(1..130), rng.u32(1..5), &blocked).into()
        }
    };
    let transform = Affine2::from_cols(point(rng), point(rng), point(rng));
    let mut entry = LevelObstacle::new(obstacle.transformed(transform));
    entry.layers = rng.u32(..);
    entry
}

#[test]
fn random_levels_load_back_equal() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut level = Level::new(Bounds::new(-point(rng).abs(), point(rng).abs() + 1.0));
        level.area.metric =
            Metric::from_degrees([rng.f32(), 90.0 + rng.f32(), number(rng)]).unwrap();
        level.area.clearance = Clearance::Round(number(rng).abs());
        level.more_areas.push(level.area.clone());
        level.more_areas[0].metric = Metric::euclidean(0.001 + rng.f32()).unwrap();
        level.obstacles.extend((0..rng.u8(..5)).map(|_| obstacle(rng)));
        let sites = ring(rng, 0).into_iter().map(|at| Site::new(at).with_cost(number(rng)));
        level.goals.push(LevelGoal::new(sites));
        level.agents.push(LevelAgent::new(point(rng), number(rng).abs()));
        assert_eq!(ron(&level.to_ron().unwrap()), Ok(level), "seed {seed}");
    }
}

#[test]
fn the_fixtures_save_as_they_are_written() {
    for text in [VERSION_1, WALL] {
        let saved = ron(text).unwrap().to_ron().unwrap();
        assert!(saved.lines().eq(text.lines().filter(|line| !line.starts_with("//"))), "{saved}");
    }
}

#[test]
fn a_map_saves_as_ron_over_an_older_file() {
    let (folder, level) = (folder("replace"), map(ROOM).unwrap());
    let path = folder.join("room.nav.ron");
    ron(VERSION_1).unwrap().save(&path).unwrap();
    level.save(&path).unwrap();
    assert_eq!(Level::load(&path), Ok(level));
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}

#[test]
fn a_failed_save_leaves_the_folder_as_it_was() {
    let (folder, good) = (folder("fail"), ron(VERSION_1).unwrap());
    let path = folder.join("old.nav.ron");
    fs::write(&path, WALL).unwrap();
    let (mut not_finite, mut lost_goal) = (good.clone(), good.clone());
    not_finite.agents[0].position.x = f32::NAN;
    lost_goal.goals.clear();
    assert!(not_finite.save(&path).unwrap_err().cause().contains("(NaN, 2.0)"));
    assert!(lost_goal.save(&path).unwrap_err().cause().contains("no goal `0`"));
    assert!(good.save(folder.join("new.MAP")).unwrap_err().cause().contains(".nav.ron"));
    assert!(good.save(folder.join("missing/new.nav.ron")).unwrap_err().io_kind().is_some());
    assert!(good.save(&folder).unwrap_err().io_kind().is_some());
    assert_eq!(fs::read_to_string(path).unwrap(), WALL);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_reader_never_sees_half_a_save() {
    let path = folder("race").join("shared.nav.ron");
    let levels = [ron(VERSION_1).unwrap(), ron(WALL).unwrap()];
    levels[0].save(&path).unwrap();
    std::thread::scope(|scope| {
        let save = |level: &Level| (0..30).for_each(|_| level.save(&path).unwrap());
        let writers = levels.each_ref().map(|level| scope.spawn(move || save(level)));
        while writers.iter().any(|writer| !writer.is_finished()) {
            assert!(levels.contains(&Level::load(&path).unwrap()));
        }
    });
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (folder, level) = (folder("link"), ron(VERSION_1).unwrap());
    let (file, link) = (folder.join("file.nav.ron"), folder.join("link.nav.ron"));
    fs::write(&file, WALL).unwrap();
    symlink(&file, &link).unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o400)).unwrap();
    assert!(level.save(&link).unwrap_err().cause().contains("read-only"));
    fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
    level.save(&link).unwrap();
    assert_eq!(Level::load(&file), Ok(level));
    assert!(link.is_symlink());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
