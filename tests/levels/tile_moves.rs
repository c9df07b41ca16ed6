//! Tile shapes and tile moves in files.

use bevy_l1_path::{glam::vec2, level::Level};

const FIXTURE: &str = include_str!("../fixtures/version-2-tiles.nav.ron");

/// The fixture as Windows saves it: with a byte order mark, and a carriage return on each line.
const FROM_WINDOWS: &[u8] = include_bytes!("../fixtures/version-2-tiles-windows.nav.ron");

fn read(text: &str) -> Result<Level, String> {
    Level::from_bytes(text.as_bytes(), "a.nav.ron").map_err(|error| error.to_string())
}

#[test]
fn the_fixture_opens_whole_and_saves_equal() {
    let level = read(FIXTURE).unwrap();
    let domain = level.builder_for(&level.area).build().unwrap();
    // Seven steps round the wall, two of which touch the swamp.
    assert_eq!(domain.distance(vec2(5.0, 5.0), vec2(25.0, 5.0)), Ok(11.0));
    assert_eq!(read(&level.to_ron().unwrap()), Ok(level.clone()));
    assert_eq!(Level::from_bytes(FROM_WINDOWS, "a.nav.ron"), Ok(level));
}

#[test]
fn faults_name_their_line() {
    let plain = FIXTURE.replace("(tile: 's', cost: 3.0),", "").replace("..s.", "....");
    let old = plain.replace("version: 2", "version: 1");
    for (text, expected) in [
        (old.replace("shape: HexRowOdd, ", ""), "a.nav.ron:3"),
        (old.replace("six:10,0,5,7.5,5,5", "l1"), "a.nav.ron:3"),
        (FIXTURE.replace("HexRowOdd", "Hex"), "a.nav.ron:13"),
        (FIXTURE.replace("5,7.5,", "5,0,"), "a.nav.ron:5"),
    ] {
        let error = read(&text).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}
