use super::scene::*;
use crate::game::*;
use bevy::prelude::*;

fn run(scene: &mut Scene, most: f32) -> f32 {
    scene.step();
    while scene.seconds < most && scene.walkers.iter().any(|&w| !scene.status(w).has_arrived()) {
        scene.step();
    }
    scene.seconds
}

#[test]
#[ignore]
fn lab() {
    let only: Option<usize> = std::env::var("ONLY").ok().map(|v| v.parse().unwrap());
    let mut line = String::new();
    for kind in (0..8).filter(|&k| only.is_none_or(|o| o == k)) {
        let (mut times, mut deep) = (Vec::new(), 0f32);
        for seed in 0..4 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut scene = Scene::new();
            if kind < 6 {
                let (w, l) = [
                    (32.0, 16.0),
                    (16.0, 16.0),
                    (26.0, 120.0),
                    (16.0, 120.0),
                    (70.0, 200.0),
                    (24.0, 16.0),
                ][kind];
                scene.door(w, l);
                let shared = seed == 3;
                for from in block_of(Vec2::X * 150.0, uvec2(4, 5), 20.0) {
                    let to = if shared { Vec2::X * 150.0 } else { from };
                    scene.walker(from + random_point(rng, seed as f32), to * vec2(-1.0, 1.0));
                    scene.walker(from * vec2(-1.0, 1.0) + random_point(rng, seed as f32), to);
                }
            } else if kind == 6 {
                for corner in bevy_l1_path::Bounds::from(square(1.0)).corners() {
                    scene.wall(Rect::from_corners(corner * 14.0, corner * 120.0));
                }
                for heading in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y] {
                    for place in 0..5u8 {
                        let place = 15.0 * f32::from(place);
                        scene.walker(
                            heading * -(40.0 + place) + random_point(rng, seed as f32 / 2.0),
                            heading * (260.0 - place),
                        );
                    }
                }
            } else {
                for index in 0..60u8 {
                    let from =
                        Vec2::from_angle(std::f32::consts::TAU * f32::from(index) / 60.0) * 200.0;
                    scene.walker(from + random_point(rng, seed as f32), -from);
                }
            }
            if std::env::var("SOFT").is_err() {
                scene.forbid_squeezing();
            }
            times.push(format!("{:.0}", run(&mut scene, 70.0)));
            deep = deep.max(scene.deepest);
        }
        line += &format!("{} ({:.0}) | ", times.join(" "), deep * 100.0);
    }
    eprintln!("{line}");
}
