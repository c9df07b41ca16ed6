//! Level files, through the public API.

mod costs;
mod errors;
mod forms;
mod limits;
mod links;
mod messages;
mod saving;
mod tile_moves;
mod tile_rules;

use bevy_l1_path::{
    Bounds, Clearance, Metric, NavError, NavPolygon, Obstacle, PathStyle, Site, TileGrid,
    glam::{Affine2, Vec2, vec2},
    level::{Level, LevelAgent, LevelArea, LevelError, LevelGoal, LevelObstacle, LevelPlane},
};

const VERSION_1: &str = include_str!("../fixtures/version-1.nav.ron");
const WALL: &str = include_str!("../fixtures/wall.nav.ron");
const ROOM: &str = include_str!("../fixtures/room.map");

fn ron(text: &str) -> Result<Level, LevelError> {
    Level::from_bytes(text.as_bytes(), "test.nav.ron")
}

fn map(text: &str) -> Result<Level, LevelError> {
    Level::from_bytes(text.as_bytes(), "test.map")
}

/// Like `str::replacen`, but a test that edits nothing fails.
#[track_caller]
fn edit(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "the text has no `{old}`");
    text.replacen(old, new, 1)
}

#[track_caller]
fn assert_refused(outcome: Result<Level, LevelError>, line: Option<usize>, cause: &str) {
    let error = outcome.expect_err(cause);
    assert!(error.cause().contains(cause), "`{error}` does not say `{cause}`");
    assert_eq!(error.line(), line, "{error}");
}

fn grid(width: u32, height: u32, blocked: &[(u32, u32)]) -> TileGrid {
    let mut grid = TileGrid::new(width, height).unwrap();
    for &tile in blocked {
        grid.set_blocked(tile.into(), true);
    }
    grid
}

fn points<const N: usize>(pairs: [(i16, i16); N]) -> [Vec2; N] {
    pairs.map(|(x, y)| vec2(x.into(), y.into()))
}

#[test]
fn version_1_keeps_its_areas() {
    let mut main = LevelArea::new(Bounds::new(Vec2::ZERO, vec2(100.0, 60.0)));
    main.outline = Some(NavPolygon::new(points([(0, 0), (100, 0), (100, 60), (5, 60), (0, 55)])));
    (main.metric, main.clearance) = (Metric::OCTILE, Clearance::Square(0.5));
    (main.layers, main.grows, main.plane) = (1, true, LevelPlane::Xz);
    let mut other = LevelArea::new(main.bounds.grown(10.0));
    other.metric = Metric::from_degrees([0.0, 45.5, 90.0]).unwrap();
    (other.clearance, other.layers) = (Clearance::Round(2.0), 2);
    assert_eq!(ron(VERSION_1).unwrap().areas().collect::<Vec<_>>(), [&main, &other]);
}

#[test]
fn version_1_keeps_its_obstacles() {
    let placed = Affine2::from_scale_angle_translation(vec2(2.0, 3.0), 0.0, vec2(10.0, 48.0));
    let hollow = NavPolygon::new(points([(50, 5), (90, 5), (90, 50)]));
    let mut expected = [
        Obstacle::polygon(points([(10, 10), (40, 10), (25, 40)])),
        hollow.with_hole(points([(75, 15), (85, 15), (85, 25)])).into(),
        Obstacle::wall(points([(45, 30), (45, 60)]), 1.5),
        Obstacle::from(grid(3, 2, &[(0, 0), (0, 1), (1, 1)])).transformed(placed),
    ]
    .map(LevelObstacle::new);
    expected[2].layers = 2;
    assert_eq!(ron(VERSION_1).unwrap().obstacles, expected);
}

#[test]
fn version_1_keeps_its_goals_and_agents() {
    let exits =
        LevelGoal::new([vec2(95.0, 55.0).into(), Site::new(vec2(95.0, 2.0)).with_cost(12.5)]);
    let mut corner = LevelGoal::new([vec2(-5.0, -5.0)]);
    (corner.area, corner.strict, corner.expand) = (1, true, false);
    let mut plain = LevelAgent::new(vec2(2.0, 2.0), 8.0);
    plain.goal = Some(0);
    let mut odd = LevelAgent::new(vec2(105.0, 65.0), 3.5);
    (odd.point, odd.area, odd.height) = (Some(vec2(0.0, 30.0)), 1, -1.0);
    (odd.arrival_distance, odd.style, odd.avoidance) =
        (0.25, PathStyle::Oriented, Some((2.0, 1.5)));
    (odd.strict, odd.paused, odd.velocity_only) = (true, true, true);
    let level = ron(VERSION_1).unwrap();
    assert_eq!(level.goals, [exits, corner]);
    assert_eq!(level.agents, [plain, odd]);
}

#[test]
fn the_manuals_example_loads() {
    let manual = include_str!("../../docs/level-format.md");
    let example = manual.split("```").find_map(|block| block.strip_prefix("ron")).unwrap();
    assert_eq!(ron(example).unwrap().obstacles.len(), 3);
}

#[test]
fn a_map_has_its_first_row_on_top_and_no_clearance() {
    let tiles = grid(5, 3, &[(1, 2), (4, 2), (1, 1), (2, 1), (4, 1)]);
    let mut expected = Level::new(tiles.bounds());
    expected.obstacles.push(LevelObstacle::new(tiles));
    assert_eq!(map(ROOM), Ok(expected));
}

#[test]
fn each_area_builds_with_its_own_settings_and_layers() {
    let level = ron(VERSION_1).unwrap();
    let main = level.builder().build().unwrap();
    let other = level.builder_for(&level.more_areas[0]).build().unwrap();
    assert_eq!((main.metric(), other.clearance()), (&Metric::OCTILE, Clearance::Round(2.0)));
    let (in_wall, in_tile, off_outline) = (vec2(45.0, 45.0), vec2(13.0, 53.0), vec2(1.0, 59.0));
    assert_eq!(main.check(in_wall), Ok(()));
    assert_eq!(other.check(in_wall), Err(NavError::InsideObstacle));
    assert_eq!(main.check(in_tile), Err(NavError::InsideObstacle));
    assert!(main.check(off_outline).is_err());
    assert_eq!(other.check(off_outline), Ok(()));
}
