//! Links and floors, which version 2 adds.

use bevy_l1_path::{Floor, glam::vec2, level::Level};

const FIXTURE: &str = include_str!("../fixtures/version-2-links.nav.ron");

fn read(text: &str) -> Result<Level, String> {
    Level::from_bytes(text.as_bytes(), "a.nav.ron").map_err(|error| error.to_string())
}

#[test]
fn the_fixture_opens_whole_and_saves_equal() {
    let level = read(FIXTURE).unwrap();
    let (domain, start) =
        (level.linked_domain(&level.area).unwrap(), Floor::new(-1).at(vec2(10.0, 10.0)));
    let map = domain.map_of(level.goals[0].sites.clone()).unwrap();
    assert_eq!(map.distance(start), Ok(50.0 + 10.0 + 3.0 + 10.0 + 12.0 + 110.0));
    assert_eq!(level.builder().build().unwrap().stats().obstacles, 0);
    assert_eq!(read(&level.to_ron().unwrap()), Ok(level));
}

#[test]
fn a_faulty_link_or_floor_names_its_line() {
    for (old, new, place, cause) in [
        ("cost: 3.0", "cost: -3.0", ":11:", "its cost must be from 0"),
        ("cost: 3.0", "cost: NaN", ":11:", "its cost must be from 0"),
        ("cost: 3.0", "cost: 1e60", ":11:", "its cost must be from 0"),
        ("cost: 3.0, ", "", ":11:", "cost"),
        ("capacity: 2", "capacity: 0", ":12:", "nonzero"),
        ("from_floor: -1", "from_floor: 40000", ":13:", "a floor must be from"),
        ("version: 2", "version: 1", ":2", "needs `version: 2`"),
    ] {
        let error = read(&FIXTURE.replacen(old, new, 1)).unwrap_err();
        assert!(error.contains(place) && error.contains(cause), "{new}: {error}");
    }
}
