//! Bays and canals of many vertices, behind gates that many sites' routes cross.
//!
//! Each lies between x = 0 and [`WIDTH`] and opens at y = 0, where a line of sites faces it. A canal
//! opens at y = [`DEPTH`] too, and two baffles halfway close its hourglass.

use std::f32::consts::PI;

use bevy_l1_path::{Bounds, NavPolygon, glam::Vec2, level::Level};

use super::shapes;

const WIDTH: f32 = 1000.0;
const DEPTH: f32 = 2000.0;
/// How thick the walls are, and how wide the way around them.
const MARGIN: f32 = 200.0;

#[derive(Clone, Copy)]
pub enum Pocket {
    /// Saw-toothed sides, so that every diagonal crosses every site's strip.
    Shaft,
    /// Half an ellipse: convex, with no corner to turn at.
    Bowl,
    /// Sides that bulge in and meet in a point: every vertex is a corner to turn at.
    Horn,
    /// Narrow slots in the far wall, along the strips.
    Comb,
    /// A canal with saw-toothed sides.
    RoughCanal,
    /// A canal with hollow, smooth sides.
    SmoothCanal,
}

impl Pocket {
    pub const ALL: [(&str, Self); 6] = [
        ("bay-shaft", Self::Shaft),
        ("bay-bowl", Self::Bowl),
        ("bay-horn", Self::Horn),
        ("bay-comb", Self::Comb),
        ("canal-rough", Self::RoughCanal),
        ("canal-smooth", Self::SmoothCanal),
    ];

    /// The rectangle behind the gates.
    pub fn inside() -> Bounds {
        Bounds::new(Vec2::ZERO, Vec2::new(WIDTH, DEPTH))
    }

    pub fn build(self, vertices: usize, sites: usize) -> (Level, Vec<Vec2>) {
        let line = |y: f32, count: usize| {
            (0..count).map(move |index| Vec2::new(WIDTH * (index as f32 + 0.5) / count as f32, y))
        };
        let left = self.left_side(vertices / 2);
        let (walls, sites) = match self {
            Self::RoughCanal | Self::SmoothCanal => (
                canal(&left),
                line(-20.0, sites / 2).chain(line(DEPTH + 20.0, sites / 2)).collect(),
            ),
            _ => (vec![bay(&left)], line(-20.0, sites).collect()),
        };
        (shapes::level(Self::inside().grown(2.0 * MARGIN), walls), sites)
    }

    /// The left half of the wall, from the mouth inward.
    fn left_side(self, count: usize) -> Vec<Vec2> {
        let vertex = |index: usize| {
            let share = index as f32 / count as f32;
            let quarter = Vec2::from_angle(share * PI / 2.0);
            match self {
                // The teeth keep their angle, because a sharp corner is triangulated as two.
                Self::Shaft | Self::RoughCanal => {
                    DEPTH * Vec2::new(-4.0 * (index % 2) as f32 / count as f32, share)
                }
                Self::Bowl => Vec2::new(WIDTH / 2.0 * (1.0 - quarter.x), DEPTH * quarter.y),
                Self::Horn => Vec2::new(0.49 * WIDTH * quarter.y, DEPTH * (1.0 - quarter.x)),
                Self::Comb => {
                    let depth = if index % 4 < 2 { DEPTH / 2.0 } else { DEPTH };
                    let x = WIDTH * index.div_ceil(2) as f32 / (count + 1) as f32;
                    Vec2::new(x, if index == 0 { 0.0 } else { depth })
                }
                Self::SmoothCanal => Vec2::new(-MARGIN / 2.0 * (share * PI).sin(), DEPTH * share),
            }
        };
        (0..count).map(vertex).collect()
    }
}

fn bay(left: &[Vec2]) -> NavPolygon {
    let right = left.iter().rev().map(|vertex| Vec2::new(WIDTH - vertex.x, vertex.y));
    let near = -MARGIN;
    let far = WIDTH + MARGIN;
    let back = [(far, 0.0), (far, DEPTH + MARGIN), (near, DEPTH + MARGIN), (near, 0.0)];
    NavPolygon::new(left.iter().copied().chain(right).chain(back.map(Vec2::from)))
}

/// The right bank is the left one, turned half round.
fn canal(left: &[Vec2]) -> Vec<NavPolygon> {
    let mut bank = left.to_vec();
    bank[left.len() * 45 / 100].x = 0.6 * WIDTH;
    bank.extend([Vec2::new(0.0, DEPTH), Vec2::new(-MARGIN, DEPTH), Vec2::new(-MARGIN, 0.0)]);
    let bank = NavPolygon::new(bank);
    vec![bank.map(|vertex| Vec2::new(WIDTH, DEPTH) - vertex), bank]
}
