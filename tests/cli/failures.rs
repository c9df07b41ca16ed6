//! Errors name their place and cause, and the exit status tells.

use crate::{ROOM, Run, VERSION_1, VERSION_2, WALL, edited, run};

#[track_caller]
pub fn assert_fails(run: &Run, status: i32, message: &str) {
    assert!(run.errors.contains(message), "`{}` does not say `{message}`", run.errors);
    assert_eq!(run.status, Some(status), "{}", run.errors);
}

#[test]
fn a_bad_line_stops_the_run_after_the_answers_before_it() {
    for (line, cause) in [
        ("1 2 3", "expected 4 numbers, `x y x y`, found 3"),
        ("1 2 3 4 5", "expected 4 numbers, `x y x y`, found 5"),
        ("1 2 3 four", "`four` is not a finite number"),
        ("1 2 3 NaN", "`NaN` is not a finite number"),
        ("1 2 3 1e39", "`1e39` is not a finite number"),
        ("#N/A,2,3,4", "`#N/A` is not a finite number"),
        ("1,2,,3,4", "a number is missing"),
        ("1,5;2,5", "commas and semicolons are mixed"),
        (&"1".repeat(2 << 20), "the line is longer than the limit"),
    ] {
        let run = run(&["path", WALL], format!("2 0 3 0\n\n{line}\n2 0 4 0\n"));
        assert_fails(&run, 1, &format!("standard input, line 3: {cause}"));
        assert_eq!(run.out, "1 2 0 3 0\n");
    }
}

#[test]
fn a_path_without_a_staircase_costs_no_other_line_its_answer() {
    let wedge =
        edited(WALL, "wedge.nav.ron", "(8.0, 7.0), (8.0, 8.0), (7.0, 8.0)", "(8, 7.5), (8, 7.75)");
    let run = run(&["path", &wedge, "--style=oriented"], "7 7 7.9 7.6\n2 0 3 0\n");
    assert_eq!(run.out, "error\n1 2 0 3 0\n");
    assert_fails(&run, 1, "standard input, line 1: no finite staircase");
}

#[test]
fn a_bad_level_is_named_with_its_line() {
    let ragged = edited(ROOM, "ragged.map", "..S..", "..S.");
    for command in ["path", "check"] {
        assert_fails(&run(&[command, &ragged], ""), 1, "ragged.map:7: the row has 4 tiles");
        assert_fails(&run(&[command, "missing.map"], ""), 1, "missing.map: ");
        assert_fails(&run(&[command, WALL, "--area=1"], ""), 1, "there is no area 1");
    }
}

#[test]
fn a_blocked_site_is_an_error() {
    for (site, cause) in [("0,0", "inside an obstacle"), ("-11,0", "out of bounds")] {
        let run = run(&["map", WALL, "--site=5,0", "--site", site], "5 1\n");
        assert_fails(&run, 1, &format!("site 1 at {site} is blocked: the point is {cause}"));
        assert_eq!(run.out, "");
    }
}

#[test]
fn bad_options_are_usage_errors() {
    for (option, cause) in [
        ("--metric=l2", "expected l1, octile"),
        ("--metric=euclid:0", "above zero"),
        ("--metric=angles:45", "two finite orientations"),
        ("--clearance=round:-1", "not negative"),
        ("--style=wavy", "oriented"),
        ("--site=1", "expected X,Y"),
        ("--site=inf,1", "not a finite number"),
    ] {
        assert_fails(&run(&["map", WALL, "--site=5,0", option], ""), 2, cause);
    }
    assert_fails(&run(&["map", WALL], ""), 2, "--site");
}

#[test]
fn check_fails_on_goals_and_agents_that_cannot_work() {
    for (old, new, problem) in [
        ("(95.0, 2.0)", "(25.0, 20.0)", "problem: goal 0, site 1 at [25, 20]: the point is inside"),
        ("(2.0, 2.0)", "(25.0, 20.0)", "problem: agent 0 at [25, 20]: the point is inside"),
        ("(2.0, 2.0)", "(83.0, 17.0)", "problem: agent 0 at [83, 17] and goal 0: no path"),
    ] {
        let run = run(&["check", &edited(VERSION_1, "problem.nav.ron", old, new)], "");
        assert!(run.out.contains(problem), "{}", run.out);
        assert_fails(&run, 1, "problem.nav.ron: 1 problem");
    }
}

#[test]
fn a_price_that_matches_no_ground_gets_a_word_and_the_level_still_answers() {
    for (name, finding, status) in [("Mud", "problem", 1), ("lava", "note", 0)] {
        let level = edited(VERSION_2, "price.nav.ron", "\"mud\"", &format!("{name:?}"));
        let words = format!("the price of {name:?} matches no ground: the names are \"mud\"");
        let checked = run(&["check", &level], "");
        assert!(checked.out.contains(&format!("{finding}: area 0: {words}")), "{}", checked.out);
        assert_eq!(checked.status, Some(status));
        let asked = run(&["path", &level], "1 1 2 1\n");
        assert_fails(&asked, 0, &format!("warning: {words}"));
        assert_eq!(asked.out, "1 1 1 2 1\n");
    }
}
