//! Real sizes load, and what passes a limit is refused.

use std::fs::File;

use bevy_l1_path::{
    Bounds, BuildError, Domain, Obstacle,
    glam::{Vec2, vec2},
    level::{Legend, Level, LevelObstacle, MAX_BRACKETS, MAX_FILE_BYTES},
};

use crate::{VERSION_1, WALL, assert_refused, edit, grid, map, ron, saving::folder};

#[test]
fn a_4096_by_4096_grid_loads() {
    let rows = (".".repeat(4095) + "@\n").repeat(4096);
    let level = map(&format!("type octile\nheight 4096\nwidth 4096\nmap\n{rows}")).unwrap();
    let last_column: Vec<_> = (0..4096).map(|y| (4095, y)).collect();
    assert!(level.obstacles == [LevelObstacle::new(grid(4096, 4096, &last_column))]);
}

#[test]
fn a_million_vertices_save_and_load() {
    let mut level = Level::new(Bounds::new(Vec2::ZERO, Vec2::splat(1e6)));
    let saw = (0..1_000_000).map(|index| vec2(index as f32, (index % 2) as f32));
    level.obstacles.push(LevelObstacle::new(Obstacle::polygon(saw)));
    assert!(ron(&level.to_ron().unwrap()) == Ok(level));
}

#[test]
fn a_header_that_claims_a_huge_grid_is_refused_before_any_row() {
    for (height, width, line, cause) in [
        ("16385", "1", 2, "limit of 16384"),
        ("4294967297", "1", 2, "limit of 16384"),
        ("1", "99999999999999999999999999", 3, "limit of 16384"),
        ("16384", "16384", 3, "67108864 in all"),
    ] {
        let text = format!("type octile\nheight {height}\nwidth {width}\nmap\n.\n");
        assert_refused(map(&text), Some(line), cause);
    }
}

#[test]
fn a_grid_in_ron_is_refused_at_the_row_that_passes_the_limit() {
    let tiles =
        |rows: String| edit(WALL, "obstacles: [", &format!("obstacles: [Tiles(rows: [{rows}]),"));
    assert_refused(ron(&tiles("\".\",\n".repeat(20_000))), Some(4 + 16_384), "1 by 16385");
    assert_refused(ron(&tiles(format!("{:?}", ".".repeat(16_385)))), Some(4), "16385 by 1");
    assert_refused(ron(&tiles(String::new())), Some(4), "0 by 0");
}

#[test]
fn deep_nesting_is_refused_wherever_it_stands() {
    for open in ["[", "(", "{", "Some(", "(a: ", "A("] {
        let deep = open.repeat(100_000);
        for (old, new, line) in [
            ("version: 1", format!("later: {deep}"), 3),
            ("obstacles: [", format!("obstacles: [{deep}"), 14),
            ("goal: 0", format!("goal: {deep}"), 28),
        ] {
            assert_eq!(ron(&edit(VERSION_1, old, &new)).unwrap_err().line(), Some(line), "{open}");
        }
    }
    let lists = format!("goal: {}", "[".repeat(100));
    assert_refused(ron(&edit(VERSION_1, "goal: 0", &lists)), Some(28), "nest deeper");
}

#[test]
fn too_many_lists_are_refused_before_any_is_stored() {
    let holes = format!("holes: [{}", "[],".repeat(MAX_BRACKETS));
    assert_refused(ron(&edit(WALL, "holes: [", &holes)), None, "too many points and lists");
}

#[test]
fn a_large_binary_file_is_refused() {
    assert_refused(Level::from_bytes(&vec![0x80; 2 << 20], "a.map"), None, "not text");
}

#[test]
fn a_file_past_the_size_limit_is_refused() {
    let path = folder("huge").join("huge.map");
    File::create(&path).unwrap().set_len(MAX_FILE_BYTES as u64 + 1).unwrap();
    let outcome = Level::load(&path);
    std::fs::remove_file(path).unwrap();
    assert_refused(outcome, None, "limit of 256 MiB");
    assert_refused(Level::from_bytes(&vec![0; MAX_FILE_BYTES + 1], "a.map"), None, "256 MiB");
}

#[test]
fn too_many_borders_between_costs_are_refused_before_any_is_traced() {
    let rows = (".".repeat(1600) + "\n" + &".S".repeat(800) + "\n").repeat(800);
    let text = format!("height 1600\nwidth 1600\nmap\n{rows}");
    let legend = Legend::default().with('S', 3.0).unwrap();
    let level = Level::from_bytes_with(text.as_bytes(), "dots.map", &legend).unwrap();
    let refusal = level.builder().build().unwrap_err();
    assert!(matches!(refusal, BuildError::TooLarge { count: 2_560_000, .. }), "{refusal}");

    let along = (0..700).map(|index| [0.0, 7000.0].map(|x| vec2(x, 5.0 + 10.0 * index as f32)));
    let roads = along.flat_map(|ends| [ends, ends.map(|end| vec2(end.y, end.x))]);
    let town = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(7000.0)))
        .obstacles(roads.map(|ends| Obstacle::wall(ends, 2.0).with_ground(0.5)));
    assert!(matches!(town.build(), Err(BuildError::TooLarge { what: "edge crossings", .. })));
}
