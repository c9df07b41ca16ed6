//! Fields whose distances outgrow the bits that they were kept in, and fields that are repaired many times.

use bevy_l1_path::{
    TileMoves,
    glam::{UVec2, uvec2, vec2},
    nav::SpaceEditor,
};

use super::world::*;

#[test]
fn a_door_that_opens_a_way_too_dear_for_16_bits_leaves_every_length_exact() {
    // 16 bits hold 515 steps over this ground.
    let mut world = World::squares(TileMoves::Four, uvec2(700, 1));
    (0..700).for_each(|x| _ = world.grids[0].set_ground(uvec2(x, 0), 127.0));
    let center = |x: u32| vec2(x as f32 + 0.5, 0.5).into();
    let mut editor = SpaceEditor::default();
    let mut field = None;
    for wall in (510..520).chain([699]) {
        (0..700).for_each(|x| _ = world.grids[0].set_blocked(uvec2(x, 0), x == wall));
        let space = world.build_in(&mut editor).unwrap();
        let repaired = field_of(&space, &[(center(0), 0.0)], field.as_ref());
        for x in 0..wall {
            assert_eq!(repaired.distance(center(x)), Ok(127.0 * x as f32), "wall at {wall}");
        }
        let path = space.path(center(wall - 1), center(0)).unwrap();
        assert_eq!(path.length(), 127.0 * (wall - 1) as f32);
        field = Some(repaired);
    }
}

#[test]
fn a_field_does_not_grow_with_its_repairs() {
    for (moves, most_bytes_a_tile) in [(TileMoves::Four, 2.5), (TileMoves::Eight, 4.9)] {
        let mut world = World::squares(moves, UVec2::splat(128));
        let goals = [(vec2(0.5, 0.5).into(), 0.0)];
        let mut editor = SpaceEditor::default();
        let mut field = field_of(&world.build_in(&mut editor).unwrap(), &goals, None);
        for index in 0..64 {
            world.grids[0].set_blocked(16 * uvec2(index % 8, index / 8) + uvec2(3, 9), true);
            field = field_of(&world.build_in(&mut editor).unwrap(), &goals, Some(&field));
            let bytes = field.bytes().unwrap() as f32 / (128.0 * 128.0);
            assert!(bytes <= most_bytes_a_tile, "{bytes} bytes a tile after edit {index}");
        }
    }
}
