//! A value of the wrong kind gets a message that names its field and what that takes.

use bevy_l1_path::level::Level;

use crate::{VERSION_1, assert_refused, edit, ron};

const COSTS: &str = include_str!("../fixtures/version-2.nav.ron");
const LINKS: &str = include_str!("../fixtures/version-2-links.nav.ron");
const TILES: &str = include_str!("../fixtures/version-2-tiles.nav.ron");

#[test]
fn common_slips_are_named() {
    for (text, old, new, line, cause) in [
        (LINKS, "capacity: 2", "capacity: 1.0", 12, "`capacity` takes a whole number"),
        (LINKS, "capacity: 2", "capacity: 0", 12, "from 1 to 4294967295, but found `0`"),
        (LINKS, "capacity: 2", "capacity: 1,000", 12, "but found `1,000`"),
        (
            LINKS,
            "cost: 12.0",
            "cost: 3,5",
            12,
            "decimals take a point, as in 3.5, but `cost` is `3,5`",
        ),
        (
            LINKS,
            "cost: 12.0",
            "cost: 1/2",
            12,
            "`cost` takes a number, such as 2.5 or inf, but found `1/2`",
        ),
        (LINKS, "cost: 12.0", "cost: Infinity", 12, "or inf, but found `Infinity`"),
        (LINKS, "cost: 12.0", "cost: ", 12, "`cost` has no value"),
        (LINKS, "cost: 12.0,", "cost: 12.0", 12, "after the value of `cost`"),
        (LINKS, "cost: 12.0,", "cost: 12.0;", 12, "after the value of `cost`"),
        (LINKS, "(90.0, 50.0)", "(90,5, 50,5)", 12, "`from` takes two numbers with decimal points"),
        (
            LINKS,
            "(90.0, 50.0)",
            "[90.0, 50.0]",
            12,
            "in round brackets, such as (1.5, 2), but found `[`",
        ),
        (LINKS, "one_way: true", "one_way: True", 11, "`one_way` takes true or false"),
        (LINKS, "motion: Instant", "motion: \"Instant\"", 13, "without quotes"),
        (COSTS, "tile: 'r'", "tile: \"r\"", 15, "`tile` takes one letter in single quotes"),
        (COSTS, "tile: 'r'", "/* é ( */ tile: 'rr'", 15, "but found `'rr'`"),
        (COSTS, "name: \"mud\"", "name: 'mud'", 5, "`name` takes text in double quotes"),
        (COSTS, "name: \"mud\"", "name: “mud”", 5, "but found `“mud”`"),
        (COSTS, "\"Sr#.\"", "'S'", 12, "`rows` takes text in double quotes"),
        (VERSION_1, "square:0.5", "square:0,5", 7, "decimals take a point"),
        (VERSION_1, "goal: 0", "goal: 0.0", 28, "whole numbers"),
    ] {
        assert_refused(ron(&edit(text, old, new)), Some(line), cause);
    }
}

/// Puts values of each kind in place of every value of every field.
#[test]
fn every_field_with_a_value_of_the_wrong_kind_is_named() {
    let mut refused = 0;
    for text in [VERSION_1, COSTS, LINKS, TILES] {
        for (colon, _) in text.match_indices(": ") {
            let (before, rest) = text.split_at(colon + 2);
            let name = before[..colon].rsplit([' ', '(']).next().unwrap();
            let after = &rest[value_length(rest)..];
            for value in ["1.5", "2,5", "-", "\"7\"", "'m'", "yes", "[1]", "{}", "5%", ""] {
                let Err(error) = ron(&format!("{before}{value}{after}")) else { continue };
                refused += 1;
                // A string or a word is of the right kind for some fields, which then quote it.
                let cause = error.cause();
                let quotes_it = cause.contains("`7`") || cause.contains("`yes`");
                assert!(cause.contains(name) || quotes_it, "`{name}: {value}` gives `{error}`");
            }
        }
    }
    assert!(refused > 1000);
}

fn value_length(text: &str) -> usize {
    let (mut depth, mut is_quoted) = (0, false);
    let ends = |letter| {
        is_quoted ^= letter == '"';
        depth += i32::from(matches!(letter, '(' | '[')) - i32::from(matches!(letter, ')' | ']'));
        !is_quoted && (depth < 0 || depth == 0 && letter == ',')
    };
    text.find(ends).unwrap()
}

fn warnings(level: &Level) -> Vec<(bool, String)> {
    level.warnings(&level.area).iter().map(|it| (it.is_mistake(), it.to_string())).collect()
}

#[test]
fn settings_that_do_nothing_load_with_a_warning() {
    for text in [VERSION_1, COSTS, LINKS, TILES] {
        assert_eq!(warnings(&ron(text).unwrap()), []);
    }
    for (text, old, new, is_mistake, words) in [
        (
            COSTS,
            "\"mud\"",
            "\"Mud\"",
            true,
            "\"Mud\" matches no ground: the names are \"mud\", \"water\"",
        ),
        (COSTS, "\"mud\"", "\"lava\"", false, "\"lava\" matches no ground"),
        (TILES, "six:", "eight:", true, "the metric \"six:10,0,5,7.5,5,5\" would fit"),
        (TILES, "HexRowOdd", "Rectangle", true, "six-way moves do not fit Rectangle tiles"),
        (
            TILES,
            "10,0,5,7.5,5,5",
            "1,0,0.5,0.75,0.5,0.5",
            false,
            "\"six:10,0,5,7.5,5,5\" would fit",
        ),
    ] {
        let found = warnings(&ron(&edit(text, old, new)).unwrap());
        assert!(
            matches!(&found[..], [one] if one.0 == is_mistake && one.1.contains(words)),
            "{found:?}"
        );
    }
}
