//! A malformed file gets its name, line and cause.

use std::io::ErrorKind;

use bevy_l1_path::level::Level;

use crate::{ROOM, VERSION_1, WALL, assert_refused, edit, map, ron};

#[test]
fn a_bad_map_names_its_line_and_cause() {
    for (old, new, line, cause) in [
        ("G@O.W", "G@O.", 6, "has 4 tiles, but the grid's width is 5"),
        ("G@O.W", "G@O.W.", 6, "has 6 tiles"),
        ("G@O.W", "G@x.W", 6, "unknown tile `x`"),
        ("G@O.W", "G@é.W", 6, "unknown tile `é`"),
        ("G@O.W", "G@ .W", 6, "unknown tile ` `"),
        ("G@O.W", "q@O.W", 6, "unknown tile `q`"),
        ("G@O.W", "#...#", 6, "unknown tile `#`"),
        ("G@O.W", "G@O.W#", 6, "unknown tile `#`"),
        ("height 3", "height 4", 7, "ends after 3 rows, but the height is 4"),
        ("height 3", "height 2", 7, "more rows than the height of 2"),
        ("height 3", "hieght 3", 2, "found `hieght 3`"),
        ("height 3", "height three", 2, "whole number above zero"),
        ("height 3", "height -3", 2, "whole number above zero"),
        ("height 3", "height 0", 2, "whole number above zero"),
        ("height 3", "width 5", 3, "`width` is given twice"),
        ("height 3", "", 4, "no `height`"),
        ("map", "", 5, "expected `type`, `height`, `width` or `map`"),
    ] {
        assert_refused(map(&edit(ROOM, old, new)), Some(line), cause);
    }
}

#[test]
fn bad_ron_names_its_line_and_cause() {
    for (old, new, line, cause) in [
        ("version: 1", "version: 4", 3, "version 4 is newer"),
        ("version: 1", "version: 0", 3, "no version 0"),
        ("version: 1", "weather: Rain(4), version: 7", 3, "version 7 is newer"),
        ("version: 1,", "", 31, "version"),
        ("max: (100.0", "max: (0.0", 4, "min below max"),
        ("max: (100.0", "max: (1e30", 4, "at most"),
        ("metric: \"octile\"", "metric: \"euclid:0\"", 6, "delta"),
        ("metric: \"octile\"", "metric: \"angles:30\"", 6, "two finite orientations"),
        ("square:0.5", "square:-1", 7, "not negative"),
        ("grows: true", "layers: 1", 9, "duplicate"),
        ("(40.0, 10.0)", "(40.0, NaN)", 15, "finite"),
        ("(40.0, 10.0)", "(40.0, 1e39)", 15, "finite"),
        ("(40.0, 10.0)", "(40.0, 1e20)", 15, "vertex 1"),
        ("(40.0, 10.0)", "(40.0)", 15, "tuple of size 2"),
        ("(40.0, 10.0)", "(40.0, 10.0, 0.0)", 15, "Expected"),
        ("[(10.0, 10.0), (40.0, 10.0), (25.0, 40.0)]", "[]", 15, "no vertices"),
        ("Wall", "Fence", 17, "Fence"),
        ("thickness: 1.5", "thickness: -1.5", 17, "not negative"),
        ("\"@@.\"", "\"@x.\"", 19, "unknown tile `x`"),
        ("\"@..\"", "\"@.\"", 20, "has 2 tiles, but the grid's width is 3"),
        ("area: 1, strict", "area: 2, strict", 25, "no area `2`"),
        ("goal: 0", "goal: 2", 28, "no goal `2`"),
        ("goal: 0", "goal:\n-1", 29, "no goal `-1`"),
        ("goal: 0", "goal: 0, point: (1, 1)", 28, "not both"),
    ] {
        assert_refused(ron(&edit(VERSION_1, old, new)), Some(line), cause);
    }
}

#[test]
fn every_misspelt_field_is_refused_on_its_line() {
    let fields = VERSION_1.match_indices(": ").map(|(end, _)| end);
    assert!(fields.clone().count() > 50);
    for end in fields {
        let (before, after) = VERSION_1.split_at(end);
        let name = before.rsplit([' ', '(']).next().unwrap();
        let line = before.lines().count();
        assert_refused(ron(&format!("{before}z{after}")), Some(line), &format!("{name}z"));
    }
}

#[test]
fn a_file_cut_short_anywhere_is_refused() {
    for end in 0..VERSION_1.trim_end().len() {
        assert!(ron(&VERSION_1[..end]).is_err_and(|error| error.line().is_some()), "cut at {end}");
    }
    for end in 0..ROOM.trim_end().len() {
        assert!(map(&ROOM[..end]).is_err_and(|error| error.line().is_some()), "cut at {end}");
    }
}

#[test]
fn a_second_level_in_one_file_is_refused() {
    assert_refused(ron(&WALL.repeat(2)), Some(9), "trailing");
    assert_refused(map(&ROOM.repeat(2)), Some(8), "more rows");
}

#[test]
fn an_error_prints_as_one_short_line_that_starts_with_its_place() {
    let error = map(&edit(ROOM, "G@O.W", "  G@\x07.W")).unwrap_err();
    assert!(error.to_string().starts_with("test.map:6:5: unknown tile `\\u{7}`"), "{error}");
    let error = ron(&edit(WALL, "obstacles", &"o".repeat(100_000))).unwrap_err();
    assert!(error.to_string().len() < 300);
}

#[test]
fn a_missing_file_is_named() {
    let error = Level::load("no/such.nav.ron").unwrap_err();
    assert_eq!((error.file(), error.io_kind()), ("no/such.nav.ron", Some(ErrorKind::NotFound)));
}
