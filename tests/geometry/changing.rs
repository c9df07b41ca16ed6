//! Replays a scenario of the Grid-based Path Planning Competition's dynamic track through an editor.

use std::{env, fs, path::PathBuf};

use bevy_l1_path::{
    Clearance, Domain, Metric, TileGrid,
    glam::{uvec2, vec2},
};

#[test]
#[ignore = "needs `L1_SCENARIO` to name a .scen file, which is not ours to publish"]
fn every_published_length_holds_while_patches_are_applied() {
    let file = PathBuf::from(env::var("L1_SCENARIO").expect("L1_SCENARIO"));
    let scenario = fs::read_to_string(&file).unwrap();
    let header = |key| scenario.lines().find_map(|line| line.strip_prefix(key)).unwrap().trim();
    let patches = fs::read_to_string(file.with_file_name(header("patch "))).unwrap();
    // After its number, height, width and the word `map` come a patch's rows.
    let patches: Vec<Vec<&str>> =
        patches.split("\npatch ").skip(1).map(|patch| patch.lines().skip(4).collect()).collect();

    let [width, height] = ["width ", "height "].map(|key| header(key).parse().unwrap());
    let mut grid = TileGrid::new(width, height).unwrap();
    let builder =
        Domain::builder(grid.bounds()).metric(Metric::OCTILE).clearance(Clearance::Square(0.5));
    let mut editor = builder.editor();
    let tiles = editor.insert(grid.clone());
    let (mut queries, mut patched, mut edited) = (0, 0, 0);
    for line in scenario.lines().skip_while(|&line| line != "commands").skip(1) {
        let numbers: Vec<f32> = line.split(' ').skip(2).map(|word| word.parse().unwrap()).collect();
        match numbers[..] {
            [patch, left, top] => {
                for (y, row) in (top as u32..).zip(&patches[patch as usize]) {
                    for (x, letter) in (left as u32..).zip(row.chars()) {
                        assert!(grid.set_blocked(uvec2(x, y), !".GS".contains(letter)), "{line}");
                    }
                }
                editor.replace(tiles, grid.clone());
                edited += usize::from(editor.build().unwrap().edited_parts().is_some());
                patched += 1;
            }
            [x, y, end_x, end_y, length] => {
                let found =
                    editor.build().unwrap().distance(vec2(x, y) + 0.5, vec2(end_x, end_y) + 0.5);
                assert!(
                    found.is_ok_and(|found| (found - length).abs() < 1e-3),
                    "{line}: {found:?}"
                );
                queries += 1;
            }
            _ => panic!("cannot read `{line}`"),
        }
    }
    println!("{queries} lengths hold through {patched} patches, {edited} of them built as edits");
    assert!(queries > 0 && 10 * edited > 9 * patched);
}
