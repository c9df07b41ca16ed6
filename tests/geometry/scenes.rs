//! Random scenes on a small integer grid, where ties, touching corners and shared edges are the rule.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bevy_l1_path::{
    Bounds, Clearance, Domain, DomainBuilder, Metric, NavPolygon,
    glam::{DAffine2, DVec2, Vec2},
};
use fastrand::Rng;

use crate::oracle::{Oracle, Spot, gap};

/// The counts that the random tests give [`for_seeds`], added up.
const CI_SCENES: u64 = 15_921;

/// Runs a check on `count` seeds, or on its share of `L1_SCENES`.
pub fn for_seeds(count: u64, check: impl Fn(&mut Rng)) {
    let setting =
        |name| std::env::var(name).ok().map(|text: String| text.parse::<u64>().expect(name));
    let first = setting("L1_SEED").unwrap_or(0);
    let count = setting("L1_SCENES").map_or(count, |total| (total * count).div_ceil(CI_SCENES));
    let fails =
        |&seed: &u64| catch_unwind(AssertUnwindSafe(|| check(&mut Rng::with_seed(seed)))).is_err();
    let failed: Vec<u64> = (first..first + count).filter(fails).take(5).collect();
    assert!(failed.is_empty(), "failed with seeds {failed:?}");
}

/// How a scene is moved into the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Placement {
    AsIs,
    Scaled(f64),
    Shifted(f64),
    Turned(f32),
}

#[derive(Debug)]
pub struct Scene {
    pub size: f32,
    pub obstacles: Vec<NavPolygon>,
    pub half_width: f32,
    pub degrees: Vec<f32>,
    pub placement: Placement,
}

fn grid_point(rng: &mut Rng, low: i16, high: i16) -> Vec2 {
    Vec2::new(rng.i16(low..=high).into(), rng.i16(low..=high).into())
}

/// Whether two edges of a ring run back over each other, which encloses nothing.
fn has_spike(ring: &[Vec2]) -> bool {
    let edges: Vec<[DVec2; 2]> =
        (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]].map(DVec2::from)).collect();
    let retraces = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        let touches = [c, d].iter().any(|&end| gap([a, b], end) < 1e-9);
        touches && (b - a).perp_dot(d - c) == 0.0 && (b - a).dot(d - c) < 0.0
    };
    edges.iter().any(|&first| edges.iter().any(|&second| retraces(first, second)))
}

fn obstacle(rng: &mut Rng, size: i16) -> NavPolygon {
    let origin = grid_point(rng, -2, size - 1);
    let rectangle = |size: Vec2| Bounds::new(origin, origin + size).corners();
    let mut ring = match rng.u8(0..16) {
        0..4 => rectangle(grid_point(rng, 1, 4)).to_vec(),
        4 => {
            return NavPolygon::new(rectangle(Vec2::splat(5.0))).with_hole(loop {
                let hole = [(); 3].map(|()| origin + grid_point(rng, 1, 4));
                if (hole[1] - hole[0]).perp_dot(hole[2] - hole[0]) != 0.0 {
                    break hole;
                }
            });
        }
        5 => vec![origin, origin + Vec2::X + grid_point(rng, 0, 5)],
        _ => loop {
            let reach = if rng.u8(0..6) == 0 { size } else { 5 };
            let ring: Vec<Vec2> =
                (0..rng.u8(3..7)).map(|_| origin + grid_point(rng, 0, reach)).collect();
            if !has_spike(&ring) && ring[0] != ring[1] {
                break ring;
            }
        },
    };
    if rng.bool() {
        ring.reverse();
    }
    if rng.u8(0..8) == 0 {
        ring.push(ring[0]);
    }
    NavPolygon::new(ring)
}

impl Scene {
    pub fn random(rng: &mut Rng) -> Self {
        let size = rng.i16(6..=16);
        let half_width = [0.0, 0.0, 0.0, 0.0, 0.25, 0.5][rng.usize(..6)];
        let most = if half_width > 0.0 { 5 } else { 2 + size as u8 / 2 };
        let mut obstacles: Vec<NavPolygon> =
            (0..rng.u8(0..=most)).map(|_| obstacle(rng, size)).collect();
        if rng.u8(0..8) == 0 {
            obstacles.extend(obstacles.first().cloned());
        }
        let even =
            |count: u8| (0..count).map(|i| 180.0 * f32::from(i) / f32::from(count)).collect();
        let degrees = match rng.u8(0..16) {
            0..6 => even(2),
            6..8 => even(3),
            8..11 => even(4),
            11 => even(12),
            12 => even(rng.u8(5..30)),
            _ => (0..6u8)
                .filter(|&i| i % 3 == 0 || rng.bool())
                .collect::<Vec<_>>()
                .iter()
                .map(|&i| f32::from(30 * i + rng.u8(..25)))
                .collect(),
        };
        Self { size: size.into(), obstacles, half_width, degrees, placement: Placement::AsIs }
    }

    fn transform(&self) -> DAffine2 {
        match self.placement {
            Placement::AsIs => DAffine2::IDENTITY,
            Placement::Scaled(factor) => DAffine2::from_scale(DVec2::splat(factor)),
            Placement::Shifted(offset) => DAffine2::from_translation(DVec2::new(offset, -offset)),
            Placement::Turned(degrees) => DAffine2::from_angle(f64::from(degrees).to_radians()),
        }
    }

    pub fn scale(&self) -> f64 {
        self.transform().x_axis.length()
    }

    pub fn to_world(&self, point: DVec2) -> Vec2 {
        self.transform().transform_point2(point).as_vec2()
    }

    pub fn to_scene(&self, points: &[Vec2]) -> Vec<DVec2> {
        points
            .iter()
            .map(|point| self.transform().inverse().transform_point2(point.as_dvec2()))
            .collect()
    }

    pub fn builder(&self) -> DomainBuilder {
        let place = |polygon: &NavPolygon| polygon.map(|point| self.to_world(point.into()));
        let square = place(&Bounds::new(Vec2::ZERO, Vec2::splat(self.size)).into());
        let mut builder = Domain::builder(Bounds::around(square.outer().iter().copied()).unwrap());
        let mut turn = 0.0;
        if let Placement::Turned(degrees) = self.placement {
            (builder, turn) = (builder.outline(square), degrees);
        }
        builder
            .metric(Metric::from_degrees(self.degrees.iter().map(|angle| angle + turn)).unwrap())
            .clearance(Clearance::Square((f64::from(self.half_width) * self.scale()) as f32))
            .obstacles(self.obstacles.iter().map(place))
    }

    pub fn oracle(&self) -> Oracle {
        Oracle::new(self.size, &self.obstacles, self.half_width, &self.degrees)
    }

    pub fn oracle_for_sight(&self) -> Oracle {
        Oracle::for_sight(self.size, &self.obstacles, self.half_width, &self.degrees)
    }

    /// A vertex, or a point of the half-unit grid, which is often on a wall.
    pub fn point(&self, rng: &mut Rng) -> DVec2 {
        match rng.choice(&self.obstacles).filter(|_| rng.u8(0..4) == 0) {
            Some(obstacle) => obstacle.outer()[rng.usize(..obstacle.outer().len())].into(),
            None => DVec2::from(grid_point(rng, 0, 2 * self.size as i16)) / 2.0,
        }
    }

    /// Up to `count` free points, each with its stand-in for the oracle.
    pub fn free_points(&self, oracle: &Oracle, rng: &mut Rng, count: usize) -> Vec<(Vec2, DVec2)> {
        let free = |point| match oracle.spot(point) {
            Spot::Free(stand_in) => Some((self.to_world(point), stand_in)),
            Spot::Blocked | Spot::Pinched => None,
        };
        (0..4 * count).map(|_| self.point(rng)).filter_map(free).take(count).collect()
    }

    /// A point on no line of the scene.
    pub fn generic_point(&self, rng: &mut Rng) -> DVec2 {
        (Vec2::new(rng.f32(), rng.f32()) * self.size).into()
    }
}

/// How far a length or a position may be off, in a scene at most 16 units wide.
pub const TOLERANCE: f64 = 1e-4;

#[track_caller]
pub fn assert_near(found: f64, expected: f64, what: &str) {
    assert!(
        found == expected || (found - expected).abs() <= TOLERANCE,
        "{what}: {found}, expected {expected}"
    );
}
