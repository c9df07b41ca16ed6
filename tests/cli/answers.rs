//! What the program answers.

use crate::{ROOM, VERSION_1, VERSION_2, WALL, edited, output, run};

fn numbers(line: &str) -> Vec<f32> {
    line.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

#[track_caller]
fn assert_near(found: &[f32], expected: &[f32]) {
    let near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3);
    assert!(near && found.len() == expected.len(), "{found:?}, expected {expected:?}");
}

#[test]
fn path_gives_the_length_then_both_ends_and_the_corners() {
    let found = numbers(&output(&["path", WALL], "-5 0 5 0\n"));
    assert_near(&found, &[18.0, -5.0, 0.0, -1.0, 4.0, 1.0, 4.0, 5.0, 0.0]);
    assert_eq!(output(&["path", WALL], "3 3 3 3\n"), "0 3 3 3 3\n");
}

#[test]
fn a_cost_prices_a_letter_or_named_ground() {
    let ask = |costs: &[&str]| {
        numbers(&output(&[&["path", VERSION_2], costs].concat(), "26 58 32 58\n"))[0]
    };
    assert_near(
        &[ask(&[]), ask(&["--cost=mud=1.5"]), ask(&["--cost=m=1.2", "--cost", ".=0.5"])],
        &[12.0, 8.0, 5.8],
    );
    for (cost, status, cause) in
        [("m=0", 2, "from 0.001 to 10000"), ("m", 2, "LETTER=COST"), ("mad=2", 1, "`mad`")]
    {
        let run = run(&["path", VERSION_2, "--cost", cost], "");
        assert!(run.status == Some(status) && run.errors.contains(cause), "{}", run.errors);
    }
}

#[test]
fn no_path_is_inf_and_a_bad_end_is_blocked() {
    let out = output(&["path", WALL], "5 0 7.5 7.5\n0 0 5 0\n5 0 0 0\n5 0 11 0\n");
    assert_eq!(out, "inf\nblocked\nblocked\nblocked\n");
    let out = output(&["map", WALL, "--site=5,0"], "7.5 7.5\n0 0\n-1e30 0\n");
    assert_eq!(out, "inf\nblocked\nblocked\n");
}

#[test]
fn map_runs_from_the_point_to_the_nearest_site() {
    for extra in [&[][..], &["--expand"]] {
        let arguments = [&["map", WALL, "--site", "-5,-2", "--site=5,-2"], extra].concat();
        assert_eq!(output(&arguments, "-3 1\n2 -4\n"), "5 0 -3 1 -5 -2\n5 1 2 -4 5 -2\n");
    }
}

#[test]
fn a_starting_cost_counts_in_the_length_and_in_the_choice() {
    assert_eq!(output(&["map", WALL, "--site=3,0,10", "--site=8,0,1"], "4 0\n"), "5 1 4 0 8 0\n");
}

#[test]
fn thousands_of_sites_keep_their_numbers() {
    let sites: Vec<String> = (0..4096).map(|i| format!("--site=-5,{}", i as f32 / 512.0)).collect();
    let arguments: Vec<&str> =
        ["map", WALL].into_iter().chain(sites.iter().map(|s| &**s)).collect();
    assert_eq!(output(&arguments, "-6 7\n"), "1 3584 -6 7 -5 7\n");
}

#[test]
fn oriented_paths_step_along_the_axes_in_both_commands() {
    let path = numbers(&output(&["path", WALL, "--style", "oriented"], "-5 0 5 0\n"));
    let map = numbers(&output(&["map", WALL, "--style=oriented", "--site=5,0"], "-5 0\n"));
    for (length, points) in [(path[0], &path[1..]), (map[0], &map[2..])] {
        let points = points.as_chunks::<2>().0;
        let steps = points.windows(2).map(|ends| [0, 1].map(|i| (ends[1][i] - ends[0][i]).abs()));
        assert!(steps.clone().all(|[x, y]| x.min(y) < 1e-3), "{points:?}");
        assert_near(&[length, steps.flatten().sum()], &[18.0, 18.0]);
        assert_near([points[0], points[points.len() - 1]].as_flattened(), &[-5.0, 0.0, 5.0, 0.0]);
    }
}

#[test]
fn a_map_has_no_clearance_unless_it_is_given() {
    let length =
        |extra: &[&str]| numbers(&output(&[&["path", ROOM], extra].concat(), "0.5 2.5 2.5 2.5"))[0];
    assert_near(&[length(&[]), length(&["--clearance", "square:0.5"])], &[6.0, 8.0]);
}

#[test]
fn options_override_the_levels_own_settings() {
    let ask = |extra: &[&str], line| output(&[&["path", VERSION_1], extra].concat(), line);
    assert_near(&numbers(&ask(&[], "2 2 5 5"))[..1], &[18_f32.sqrt()]);
    assert_eq!(ask(&["--metric", "l1"], "2 2 5 5"), "6 2 2 5 5\n");
    assert_eq!(ask(&[], "0.25 2 5 2"), "blocked\n");
    assert_eq!(ask(&["--clearance", "none"], "0.25 2 5 2"), "4.75 0.25 2 5 2\n");
    assert_near(&numbers(&ask(&["--area", "1"], "-5 2 5 2")), &[10.0, -5.0, 2.0, 5.0, 2.0]);
}

#[test]
fn check_counts_each_area_and_passes_a_sound_level() {
    let far = edited(VERSION_1, "far.nav.ron", "translation: (10.0", "translation: (500.0");
    let out = output(&["check", &far], "").split_whitespace().collect::<Vec<_>>().join(" ");
    for part in ["goals 2", "metric octile", "obstacles 3", "area 1", "obstacles 4", "built in"] {
        assert!(out.contains(part), "no `{part}` in {out}");
    }
    assert!(out.contains("note: obstacle 3 lies outside area 0"), "{out}");
    assert!(out.ends_with("no problems"), "{out}");
}

#[test]
fn paths_cross_links_and_floors() {
    let links = crate::LINKS;
    assert_eq!(
        output(&["path", links], "5 4 95 56\n95 56 5 4"),
        "5 5 4 5 5 95 55 95 56\n142 95 56 5 4\n"
    );
    let answers =
        output(&["path", links, "--floors"], "90 50 0 80 45 1\n50 9 1 5 5 0\n5 5 7 5 5 0");
    assert_eq!(answers, "17 90 50 0 80 50 1 80 45 1\nblocked\nblocked\n");
    assert_eq!(output(&["map", links, "--site=80,45,2@1"], "90 50"), "19 0 90 50 80 50 80 45\n");
    assert!(
        crate::run(&["path", links, "--floors"], "1 1 0.5 2 2 0")
            .errors
            .contains("`0.5` is not the number of a floor")
    );
    assert!(output(&["check", links], "").contains("area 0, floor -1"));
    let walled = edited(links, "walled.nav.ron", "to: (80.0, 50.0)", "to: (50.0, 10.0)");
    assert!(
        crate::run(&["check", &walled], "")
            .out
            .contains("problem: link 1 in area 0: its second end is blocked")
    );
}
