//! Files as people save them give the same level.

use bevy_l1_path::level::Level;

use crate::{ROOM, VERSION_1, WALL, edit, map, ron};

#[path = "../fixtures/forms.rs"]
mod text;

#[test]
fn encodings_line_ends_spaces_and_comments_change_nothing() {
    for (text, name, comment) in
        [(VERSION_1, "a.nav.ron", "//"), (ROOM, "a.map", "#"), (ROOM, "a.map", "//")]
    {
        let expected = Level::from_bytes(text.as_bytes(), name).unwrap();
        for (form, bytes) in text::as_people_save(text, comment) {
            assert_eq!(Level::from_bytes(&bytes, name).as_ref(), Ok(&expected), "{name}: {form}");
            assert_eq!(Level::from_bytes(&bytes, "pipe").as_ref(), Ok(&expected), "{name}: {form}");
        }
    }
}

#[test]
fn an_error_has_the_same_line_under_any_line_end() {
    let ragged = edit(ROOM, "..S..", "..S.");
    for end in ["\n", "\r\n", "\r"] {
        let text = ragged.lines().collect::<Vec<_>>().join(end);
        assert_eq!(map(&text).unwrap_err().line(), Some(7), "{end:?}");
    }
}

#[test]
fn a_long_utf16_file_keeps_characters_and_line_ends_whole_between_pieces() {
    for padding in 0..5 {
        let comments = " ".repeat(padding) + &"//🗺\r\n".repeat(30_000);
        let text = format!("{comments}(version: 2)");
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(Level::from_bytes(&bytes, "a.ron").unwrap_err().line(), Some(30_001));
    }
}

#[test]
fn other_spellings_of_ron_change_nothing() {
    let expected = Ok(ron(VERSION_1).unwrap());
    assert_eq!(ron(&VERSION_1.replace(".0", "")), expected);
    for (old, new) in [
        ("(\n    version", "Level(\n    version"),
        ("(100.0, 60.0)", "(1e2, /* tall */ +60.,)"),
        ("goal: 0", "goal: Some(0)"),
        ("goal: 0", "goal: /* the exits */ 0 // nearest\n"),
        ("layers: 0b10", "layers: 2"),
        ("\"octile\"", "\"Octile\""),
        ("\"@@.\"", "\"TWG\""),
    ] {
        assert_eq!(ron(&edit(&VERSION_1.replace('\r', ""), old, new)), expected, "{new}");
    }
}

#[test]
fn map_headers_come_in_any_case_and_order() {
    let rows = ROOM.split_once("map").unwrap().1;
    for header in [
        "TYPE OCTILE\nHEIGHT 3\nWIDTH 5\nMAP",
        "Type octile\nWidth 5\nHeight 3\nMap",
        "width\t5\n  height   3\ntype octile\nmap",
        "height 3\nwidth 5\nmap",
    ] {
        assert_eq!(map(&format!("{header}{rows}")), Ok(map(ROOM).unwrap()), "{header}");
    }
}

#[test]
fn map_tiles_come_in_any_case_and_endpoints_are_free() {
    let row = |tiles: &str| map(&format!("height 1\nwidth 8\nmap\n{tiles}")).unwrap();
    assert_eq!(row(".GSE@OTW"), row("....@@@@"));
    assert_eq!(row(".gse@otw"), row("....@@@@"));
}

#[test]
fn the_extension_picks_the_format_in_any_case() {
    let read = |text: &str, name| Level::from_bytes(text.as_bytes(), name);
    assert_eq!(read(ROOM, "ROOM.MAP"), Ok(map(ROOM).unwrap()));
    assert_eq!(read(WALL, "Wall.Nav.RON"), Ok(ron(WALL).unwrap()));
    assert!(read(WALL, "WALL.MAP").is_err());
    assert!(read(ROOM, "ROOM.NAV.RON").is_err());
}
