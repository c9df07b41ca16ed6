//! Tile moves, tile rules and the choice of an engine.

use std::fs;

use crate::{WALL, edited, failures::assert_fails, output, run};

const VERSION_3: &str = "tests/fixtures/version-3.nav.ron";
const HEXAGONS: &str = "tests/fixtures/version-2-tiles.nav.ron";

/// Writes a `.map` file, and returns its path.
fn map_file(name: &str, rows: &[&str]) -> String {
    let path = format!("{}/{name}.map", env!("CARGO_TARGET_TMPDIR"));
    let header = format!("height {}\nwidth {}\nmap\n", rows.len(), rows[0].len());
    fs::write(&path, header + &rows.join("\n")).unwrap();
    path
}

/// A level with so many obstacles for its size that the plugin gives it to the tile engine.
fn pillars(name: &str) -> String {
    map_file(name, &[".........", ".@.@.@.@.", ".........", ".@.@.@.@.", "........S"])
}

#[track_caller]
fn assert_length(arguments: &[&str], question: &str, expected: f32) {
    let answer = output(arguments, question);
    let length: f32 = answer.split_whitespace().next().unwrap().parse().expect(&answer);
    assert!(length == expected || (length - expected).abs() < 1e-4, "{arguments:?}: {answer}");
}

fn checked(arguments: &[&str]) -> String {
    let out = run(&[&["check"], arguments].concat(), "").out;
    out.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn moves_follow_the_grid_on_both_engines() {
    let level = map_file("moves", &["....", ".@..", "...."]);
    for engine in ["--engine=mesh", "--engine=tiles"] {
        for style in ["--style=taut", "--style=oriented"] {
            for (moves, length) in [("--moves=four", 5.0), ("--moves=eight", 3.0 + 2f32.sqrt())] {
                assert_length(&["path", &level, moves, engine, style], "0.5 0.5 3.5 2.5", length);
                let map = ["map", &level, moves, engine, style, "--site=3.5,2.5", "--expand"];
                assert_length(&map, "0.5 0.5", length);
            }
            assert_length(&["path", HEXAGONS, "--moves=six", engine, style], "5 5 25 5", 11.0);
        }
        let ends = "1.5 1.5 0.5 0.5\n9 9 0.5 0.5";
        assert_eq!(output(&["path", &level, "--moves=four", engine], ends), "blocked\nblocked\n");
    }
}

#[test]
fn each_rule_changes_the_length() {
    let road = map_file("road", &["..r", ".r.", "r.."]);
    let on_road = ["path", &road, "--moves=eight", "--cost=r=0.25"];
    assert_length(&on_road, "0.5 0.5 2.5 2.5", 2.0 * 2f32.sqrt());
    let entered = [&on_road[..], &["--step-cost=entered"]].concat();
    assert_length(&entered, "0.5 0.5 2.5 2.5", 0.5 * 2f32.sqrt());

    let corner = map_file("corner", &["@.", ".."]);
    for (option, length) in [("--cut-corners=false", 2.0), ("--cut-corners", 2f32.sqrt())] {
        assert_length(&["path", option, &corner, "--moves=eight"], "0.5 0.5 1.5 1.5", length);
    }

    let door = map_file("door", &["...@...", ".......", "...@..."]);
    for (size, length) in [("--agent-size=1", 4.0), ("--agent-size=3", f32::INFINITY)] {
        assert_length(&["path", &door, "--moves=four", size], "1.5 1.5 5.5 1.5", length);
    }
}

#[test]
fn a_level_brings_its_own_rules_and_layers_and_options_override_them() {
    // Eight steps over the top row, with twice a danger of 0.25, and 2 more for entering the last tile.
    assert_length(&["path", VERSION_3], "0.5 0.5 4.5 0.5", 10.5);
    assert_length(&["map", VERSION_3, "--site=4.5,0.5"], "0.5 0.5", 10.5);
    assert_length(&["path", VERSION_3], "4.5 0.5 0.5 0.5", 8.5);
    assert_length(&["path", VERSION_3, "--step-cost=dearest"], "4.5 0.5 0.5 0.5", 11.0);
    assert_length(&["path", VERSION_3, "--area=2"], "0.5 0.5 4.5 0.5", 8.0);
}

#[test]
fn sites_keep_their_numbers_on_the_tile_engine_and_a_blocked_one_is_an_error() {
    let level = pillars("sites");
    let map = ["map", &level, "--moves=four", "--engine=tiles", "--site=8.5,0.5"];
    let out = output(&[&map[..], &["--site=0.5,0.5,2"]].concat(), "7.5 0.5\n1.5 0.5");
    assert_eq!(out, "1 0 7.5 0.5 8.5 0.5\n3 1 1.5 0.5 0.5 0.5\n");
    let blocked = run(&[&map[..], &["--site=1.5,1.5"]].concat(), "");
    assert_fails(&blocked, 1, "site 1 at 1.5,1.5 is blocked");
}

#[test]
fn the_mesh_answers_where_the_tile_engine_would_differ() {
    let level = pillars("differ");
    assert!(checked(&[&level, "--moves=four"]).contains("engine tiles"));
    let off_center = ["map", &level, "--moves=four", "--site=0.75,0.5"];
    assert_length(&off_center, "4.5 0.5", 3.75);
    assert_length(&[&off_center[..], &["--engine=auto"]].concat(), "4.5 0.5", 4.0);

    for [first, second] in [["0.5,0.5", "8.5,0.5"], ["8.5,0.5", "0.5,0.5"]] {
        let tie = ["map", &level, "--moves=four", "--site", first, "--site", second];
        assert!(output(&tie, "4.5 0.5").starts_with("4 0 "));
    }
}

#[test]
fn links_join_floors_on_the_tile_engine() {
    let link = "links: [(from: (0.5, 1.5), to: (3.5, 0.5), to_floor: 1, cost: 7)], goals: [";
    let level = edited(VERSION_3, "tile-link.nav.ron", "goals: [", link);
    let out = output(&["path", &level, "--floors"], "0.5 0.5 0 4.5 0.5 1");
    assert_eq!(out, "9 0.5 0.5 0 0.5 1.5 0 3.5 0.5 1 4.5 0.5 1\n");
    let walled = edited(&level, "tile-link-walled.nav.ron", "(0.5, 1.5)", "(2.5, 0.5)");
    assert!(checked(&[&walled]).contains("problem: link 0 in area 0: its first end is blocked"));
}

#[test]
fn check_names_the_engine_and_finds_faults_on_tiles() {
    assert!(checked(&[WALL]).contains("engine mesh"));
    assert!(checked(&[VERSION_3, "--area=2"]).contains("engine mesh"));
    let sound = checked(&[VERSION_3, "--area=0"]);
    for part in ["engine tiles", "step cost entered", "components 1", "no problems"] {
        assert!(sound.contains(part), "no `{part}` in {sound}");
    }
    let rows = "\"..@..\",\n\"..@..\",\n//";
    let split = edited(VERSION_3, "split.nav.ron", "\".....\",", "");
    let split = checked(&[&edited(&split, "split.nav.ron", "\".....\",", rows), "--area=0"]);
    assert!(split.contains("note: area 0 has 2 parts that no path joins"), "{split}");
    assert!(split.contains("problem: agent 0 at [0.5, 0.5] and goal 0: no path"), "{split}");
}

#[test]
fn options_that_do_not_fit_the_level_are_refused() {
    let squares = pillars("refused");
    for (arguments, status, cause) in [
        (&[WALL, "--moves=four"][..], 1, "--moves: the area has no grid"),
        (&[&squares, "--moves=six"], 1, "--moves: "),
        (&[&squares, "--moves=four", "--metric=l1"], 2, "cannot be used with"),
        (&[&squares, "--engine=tiles"], 1, "only areas with tile moves"),
        (&[&squares, "--cut-corners"], 1, "cutting corners needs the tile engine"),
        (&[&squares, "--moves=four", "--agent-size=9"], 2, "1..=8"),
        (&[HEXAGONS, "--agent-size=2"], 1, "1 among hexagons"),
        (&[VERSION_3, "--engine=mesh"], 1, "needs the tile engine"),
    ] {
        assert_fails(&run(&[&["path"], arguments].concat(), ""), status, cause);
    }
}
