//! Holes that touch other rings of their polygon, and walls without thickness.

use bevy_l1_path::{
    Bounds, Clearance, Domain, NavPolygon, Obstacle,
    glam::{Affine2, Vec2, vec2},
};

fn block(left: f32, bottom: f32, right: f32, top: f32) -> Bounds {
    Bounds::new(vec2(left, bottom), vec2(right, top))
}

/// Asserts whether the middle of a house is joined to the outside, however the house is placed.
#[track_caller]
fn assert_house(holes: &[&[Vec2]], is_open: bool) {
    let walls = NavPolygon::from(block(-5.0, -5.0, 5.0, 5.0));
    let house = holes.iter().fold(walls, |house, hole| house.with_hole(hole.to_vec()));
    for degrees in (0..360u16).step_by(3).map(f32::from) {
        let middle = Vec2::splat(if degrees < 180.0 { 0.0 } else { 1000.0 });
        let place = Affine2::from_angle_translation(degrees.to_radians(), middle);
        let placed = Obstacle::from(house.clone()).transformed(place);
        let rounded = Obstacle::from(house.map(|point| place.transform_point2(point)));
        for (obstacle, clearance) in [
            (placed.clone(), Clearance::None),
            (placed, Clearance::Round(0.5)),
            (rounded.clone(), Clearance::None),
            (rounded, Clearance::Square(0.25)),
        ] {
            let builder = Domain::builder(Bounds::new(middle - 20.0, middle + 20.0));
            let domain = builder.clearance(clearance).obstacle(obstacle).build().unwrap();
            assert_eq!(domain.connected(middle, middle + 15.0), Ok(is_open), "at {degrees}°");
        }
    }
}

#[test]
fn a_hole_that_runs_along_the_outer_edge_is_a_doorway() {
    let room = [(-4, -4), (-1, -4), (-1, -5), (1, -5), (1, -4), (4, -4), (4, 4), (-4, 4)];
    assert_house(&[&room.map(|(x, y): (i8, i8)| vec2(x.into(), y.into()))], true);
    assert_house(&[&block(-5.0, -5.0, 2.0, 2.0).corners()], true);
}

#[test]
fn holes_that_run_along_each_other_are_one_room() {
    let (room, door) = (block(-4.0, -4.0, 4.0, 4.0), block(-1.0, -5.0, 1.0, -4.0));
    assert_house(&[&room.corners(), &door.corners()], true);
    assert_house(&[&block(2.0, -5.0, 4.0, -4.0).corners(), &room.corners()], true);
}

#[test]
fn a_hole_that_touches_at_a_point_or_stops_short_stays_shut() {
    assert_house(&[&[vec2(1.0, -5.0), vec2(4.0, 4.0), vec2(-4.0, 4.0)]], false);
    assert_house(&[&block(-4.0, -4.999, 4.0, 4.0).corners()], false);
}

#[test]
fn the_free_ends_of_walls_without_thickness_add_no_length() {
    let wall = |i: u8| {
        let (x, low) = (f32::from(i) + 1.0, f32::from(i % 2) * 2.0);
        Obstacle::wall([vec2(x, low), vec2(x, low + 8.0)], 0.0)
    };
    let domain = Domain::builder(block(0.0, 0.0, 41.0, 10.0)).obstacles((0..40).map(wall));
    let path = domain.build().unwrap().path(vec2(0.0, 2.0), vec2(41.0, 8.0)).unwrap();
    assert_eq!(path.length(), 41.0 + 41.0 * 6.0);
    assert_eq!(path.points()[1..3], [vec2(1.0, 8.0), vec2(2.0, 2.0)]);
}

#[test]
fn a_walker_keeps_to_its_side_of_a_bent_wall_without_thickness() {
    for bend in (1..30u8).map(|i| 0.1 * f32::from(i)) {
        let line = [vec2(5.0, 0.0), vec2(5.0 - bend, 4.3), vec2(5.0, 10.0)];
        let domain =
            Domain::builder(block(0.0, 0.0, 10.0, 10.0)).obstacle(Obstacle::wall(line, 0.0));
        let goal = vec2(5.0 - bend / 2.0, 9.5);
        let map = domain.build().unwrap().map(goal).unwrap();
        let mut at = vec2(5.0 - bend / 2.0, 0.5);
        for _ in 0..200 {
            at = at.move_towards(map.next_waypoint(at).unwrap(), 0.1);
        }
        assert_eq!(at, goal);
    }
}
