//! Units that hold tiles, beside a plain priority-inheritance planner.
//!
//! `cargo bench --bench occupants -- [ROWS] [FILE.map...]`, where the rows are any of `puzzles`, `door` and `frames`.
//! Each `.map` file gets the rows for a crowd that is given new goals for ever.

#[cfg(feature = "plugin")]
mod frames;
mod planner;
#[path = "../../tests/geometry/occupants/puzzles.rs"]
mod puzzles;
mod throughput;
#[path = "../../tests/geometry/occupants/yard.rs"]
mod yard;

use bevy_l1_path::{ObstacleShape, level::Level};

fn main() {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let wants = |row: &str| words.is_empty() || words.iter().any(|word| word == row);
    if wants("puzzles") {
        throughput::puzzles();
    }
    if wants("door") {
        throughput::door();
    }
    for file in words.iter().filter(|word| word.ends_with(".map")) {
        let level = Level::load(file).unwrap();
        let ObstacleShape::Tiles(grid) = level.obstacles[0].obstacle.shape() else { continue };
        throughput::new_goals_for_ever(file, grid);
    }
    #[cfg(feature = "plugin")]
    if wants("frames") {
        frames::all();
    }
}
