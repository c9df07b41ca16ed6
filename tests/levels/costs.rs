//! Zones, prices and tiles with costs, which version 2 adds.

use bevy_l1_path::{
    Bounds, Ground, Obstacle, TileGrid,
    glam::{Vec2, uvec2, vec2},
    level::{Legend, Level, LevelObstacle},
};

const FIXTURE: &str = include_str!("../fixtures/version-2.nav.ron");

fn read(text: &str) -> Result<Level, String> {
    Level::from_bytes(text.as_bytes(), "a.nav.ron").map_err(|error| error.to_string())
}

#[test]
fn the_fixture_opens_whole_and_saves_equal() {
    let level = read(FIXTURE).unwrap();
    let [walkers, boats] =
        [0, 1].map(|it| level.builder_for(level.areas().nth(it).unwrap()).build().unwrap());
    for (at, cost) in [
        ((25.0, 20.0), 4.0),
        ((15.0, 55.0), 2.5),
        ((15.0, 45.0), 0.5),
        ((65.0, 30.0), 0.5),
        ((80.5, 0.5), 2.0),
        ((81.5, 0.5), 1.0),
    ] {
        assert_eq!(walkers.cost_at(at.into()), Ok(cost), "at {at:?}");
    }
    assert!(walkers.check(vec2(25.0, 45.0)).is_err() && walkers.check(vec2(65.0, 5.0)).is_err());
    assert_eq!(boats.distance(vec2(65.0, 5.0), vec2(65.0, 55.0)), Ok(25.0));
    assert!(level.agents[0].speed_by_ground);
    assert_eq!(read(&level.to_ron().unwrap()), Ok(level));
}

#[test]
fn only_a_level_with_costs_is_saved_as_version_2() {
    let mut level = Level::new(Bounds::new(Vec2::ZERO, Vec2::ONE));
    assert!(level.to_ron().unwrap().contains("version: 1,"));
    level.zones.push(LevelObstacle::new(Obstacle::from(level.area.bounds).with_ground(2.0)));
    assert!(level.to_ron().unwrap().contains("version: 2,"));
}

#[test]
fn a_grid_with_the_most_grounds_and_odd_names_saves_equal() {
    let mut grid = TileGrid::new(255, 2).unwrap();
    for x in 0..255 {
        let ground = Ground::named(format!("\"{x}\"\n'é\\"), 0.1 + x as f32);
        (0..2).for_each(|y| _ = grid.set_ground(uvec2(x, y), ground.clone()));
        grid.set_blocked(uvec2(x, 1), true);
    }
    let mut level = Level::new(grid.bounds());
    level.obstacles.push(LevelObstacle::new(grid));
    assert_eq!(read(&level.to_ron().unwrap()), Ok(level));
}

#[test]
fn a_fault_names_its_line() {
    for (old, new, line, cause) in [
        (
            "cost: 4.0),",
            "cost: 0.0),",
            20,
            "a cost must be from 0.001 to 10000, or `inf`, but is 0.0",
        ),
        ("cost: 4.0),", "cost: -2),", 20, "but is -2.0"),
        ("cost: 4.0),", "cost: NaN),", 20, "but is NaN"),
        ("cost: 4.0),", "cost: 1e60),", 20, "but is 1e60"),
        (", cost: 4.0),", "),", 20, "a zone needs a `cost`"),
        ("'r', cost: 0.5", "'r', cost: 0", 15, "a cost must be"),
        ("'r'", "'m'", 17, "the legend has the tile `m` twice"),
        ("Sr#.", "Sx#.", 12, "12:15: unknown tile `x`"),
        ("priority: -1", "cost: 2", 17, "belongs in `zones`"),
        ("cost: 2.5)", "cost: 2.5), (name: \"mud\", cost: 1)", 5, "`mud` has two prices"),
        ("plain_cost: inf", "plain_cost: -inf", 7, "but is -inf"),
        ("version: 2,", "version: 1,", 3, "needs `version: 2`"),
    ] {
        let error = read(&FIXTURE.replace(old, new)).unwrap_err();
        assert!(
            error.starts_with(&format!("a.nav.ron:{line}:")) && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn any_letter_of_a_map_can_be_given_a_cost() {
    let costs = [('#', 2.0), ('x', 3.0), ('@', 4.0), ('.', 0.5), ('S', f32::INFINITY)];
    let legend =
        costs.into_iter().try_fold(Legend::default(), |all, it| all.with(it.0, it.1)).unwrap();
    let text = b"height 2\nwidth 6\nmap\n# a comment\n#xX@.G\nssssss";
    let domain = Level::from_bytes_with(text, "a.map", &legend).unwrap().builder().build().unwrap();
    assert_eq!(domain.distance(vec2(0.0, 1.5), vec2(6.0, 1.5)), Ok(13.5));
    assert!(domain.check(vec2(3.0, 0.5)).is_err());
}

#[test]
fn tiles_of_cost_one_keep_it_through_loading_and_saving() {
    let text = "(version: 2, bounds: (min: (0, 0), max: (4, 1)), plain_cost: 3,
        obstacles: [Tiles(rows: [\"rr.r\"], legend: [(tile: 'r', cost: 1)])])";
    let mut level = read(&read(text).unwrap().to_ron().unwrap()).unwrap();
    assert_eq!(level.builder().build().unwrap().distance(vec2(0.0, 0.5), vec2(4.0, 0.5)), Ok(6.0));
    // A game may price plain ground later, so they are saved even where they change nothing.
    level.area.prices = Default::default();
    assert_eq!(read(&level.to_ron().unwrap()), Ok(level));
}
