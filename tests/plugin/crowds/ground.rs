//! Bodies that avoid each other still mind what the ground costs.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::yard::*;

#[test]
fn a_body_that_is_pushed_off_a_causeway_climbs_back() {
    for style in [PathStyle::Taut, PathStyle::Oriented] {
        let mut yard = Yard::new();
        for side in [1.0, -1.0] {
            yard.spawn(NavZone::new(Rect::new(-300.0, 8.0 * side, 300.0, 310.0 * side), 10.0));
        }
        let settings = agent().with_style(style).with_speed_by_ground();
        let walker =
            yard.add(vec2(-320.0, 0.0), (settings, body(), NavTarget::Point(vec2(320.0, 0.0))));
        yard.play(1.0);
        for _ in 0..12 {
            yard.edit::<Transform>(walker).translation.y += 1.5;
            yard.step();
        }
        assert!(yard.position(walker).y > 12.0);
        // The rest of the causeway takes under 10 s, and the swamp beside it 95 s.
        yard.arrive_within(13.0);
    }
}

#[test]
fn a_crowd_passes_a_lake_and_gathers_beside_it_without_stepping_in() {
    let lake = Rect::new(-100.0, -80.0, 100.0, 80.0);
    for target in [vec2(200.0, 0.0), vec2(110.0, 0.0)] {
        let mut yard = Yard::new();
        yard.spawn(NavZone::new(lake, 1000.0));
        for start in block_of(vec2(-220.0, 10.0), uvec2(6, 6), 15.0) {
            yard.add(start, (agent().with_speed_by_ground(), body(), NavTarget::Point(target)));
        }
        while yard.seconds < 30.0 {
            yard.step();
            let wet = yard.positions().into_iter().find(|&at| lake.inflate(-0.01).contains(at));
            assert_eq!(wet, None, "after {} s", yard.seconds);
        }
        yard.come_to_rest_within(5.0);
    }
}
