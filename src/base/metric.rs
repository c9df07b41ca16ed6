//! How the length of a path is measured.
//!
//! A metric is a set of *orientations*: the directions that a path may run along, each one both ways. Each
//! orientation has a *lane*, a number that tells how far a point lies to the side of that orientation, times a
//! weight. The length of an offset is the sum of the absolute values of its lanes. Under L1 the lanes are `y` and
//! `-x`, so the offset (3, 4) has the length |4| + |-3| = 7.
//!
//! In general, with `g_j` the gap from orientation `θ_j` to the next, lane `j` of a point is `(tan(g_{j-1} / 2) +
//! tan(g_j / 2)) / 2 · (y cos θ_j − x sin θ_j)`.
//!
//! For tile moves, angles and lanes are measured in the plane of `tile_space`, not in the world.

use std::{f64::consts::PI, fmt, str::FromStr, sync::Arc};

use glam::{Affine2, DVec2, Vec2};

use super::{
    limits::MAX_ORIENTATIONS,
    shapes::TileSteps,
    tile_shape::{TileMoves, TileShape},
};
use crate::BuildError;

/// Orientations closer than this many degrees count as one. If a metric had only two that close, a step to the side
/// would be a thousand times as long as it looks, and rounding errors would grow as much.
const LEAST_GAP: f64 = 0.0999;

/// The directions that paths are measured along.
///
/// A metric prints and parses as `l1`, `octile`, `hex`, `euclid:DELTA` or `angles:DEG,DEG,...`. Tile moves are
/// `four:`, `eight:` or `six:`, then `AX,AY,BX,BY,X,Y`: two neighbouring steps, and any tile's centre.
///
/// ```
/// use bevy_l1_path::{Metric, glam::Vec2};
///
/// assert_eq!(Metric::L1.length(Vec2::new(3.0, 4.0)), 7.0);
/// let almost_euclidean = Metric::euclidean(0.01)?.length(Vec2::new(3.0, 4.0));
/// assert!((5.0..=5.05).contains(&almost_euclidean));
/// # Ok::<(), bevy_l1_path::BuildError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metric(MetricKind);

#[derive(Clone, Debug, Default, PartialEq)]
enum MetricKind {
    #[default]
    L1,
    Hex,
    Octile,
    Euclidean(f32),
    Angles(Arc<[f32]>),
    Tiles(Arc<TileSteps>),
}

impl Metric {
    /// Horizontal and vertical steps: Manhattan distance.
    pub const L1: Self = Self(MetricKind::L1);
    /// Steps at 0°, 60° and 120°.
    pub const HEX: Self = Self(MetricKind::Hex);
    /// Horizontal, vertical and diagonal steps.
    pub const OCTILE: Self = Self(MetricKind::Octile);

    /// Lengths at most `1 + delta` times the Euclidean ones. A `delta` of 0.01 takes 12 orientations.
    ///
    /// # Errors
    /// If `delta` is not above zero, or needs more than [`MAX_ORIENTATIONS`].
    pub fn euclidean(delta: f32) -> Result<Self, BuildError> {
        if !(delta.is_finite() && delta > 0.0) {
            return Err(BuildError::BadDelta(delta));
        }
        BuildError::check_limit("orientations", euclidean_count(delta), MAX_ORIENTATIONS)?;
        Ok(Self(MetricKind::Euclidean(delta)))
    }

    /// Steps along these angles, in degrees from the x axis, and along their opposites.
    ///
    /// # Errors
    /// If an angle is not finite, or there are fewer than two or more than [`MAX_ORIENTATIONS`].
    pub fn from_degrees(angles: impl IntoIterator<Item = f32>) -> Result<Self, BuildError> {
        // `rem_euclid` can round a tiny negative angle up to 180, which `%` takes back to 0. Adding 0 turns -0 into 0.
        let mut angles: Vec<f32> =
            angles.into_iter().map(|angle| angle.rem_euclid(180.0) % 180.0 + 0.0).collect();
        if angles.iter().any(|angle| !angle.is_finite()) {
            return Err(BuildError::BadOrientations);
        }
        angles.sort_by(f32::total_cmp);
        angles.dedup_by(|next, kept| f64::from(*next - *kept) < LEAST_GAP);
        // Angles wrap round, so 179.99° is as close to 0° as 0.01° is.
        if let [first, .., last] = angles[..]
            && f64::from(first + 180.0 - last) < LEAST_GAP
        {
            angles.pop();
        }
        if angles.len() < 2 {
            return Err(BuildError::BadOrientations);
        }
        BuildError::check_limit("orientations", angles.len(), MAX_ORIENTATIONS)?;
        Ok(Self(MetricKind::Angles(angles.into())))
    }

    /// Moves from tile to tile, on a grid of this shape that `transform` places.
    ///
    /// Lengths count steps, and equal those of a breadth-first search on the tiles. Among costs they equal
    /// Dijkstra's, where a step pays for the dearer of its two tiles, and one across a corner for the dearest of four.
    ///
    /// An agent is one tile, and takes no clearance. Other shapes count in whole tiles: each takes the tiles
    /// whose centres it covers or touches. An obstacle also blocks each step that it crosses, such as a thin
    /// wall between two tiles. Among hexagons it blocks the nearer tile of that step instead.
    ///
    /// # Errors
    /// If the moves are not those of the shape, or the transform is not finite or flattens the tiles.
    pub fn tiles(
        moves: TileMoves,
        shape: TileShape,
        transform: Affine2,
    ) -> Result<Self, BuildError> {
        TileSteps::on_grid(moves, shape, transform).map(Self::of_tiles)
    }

    fn of_tiles(steps: TileSteps) -> Self {
        Self(MetricKind::Tiles(Arc::new(steps)))
    }

    /// Its moves, if it is one of [`tiles`](Self::tiles).
    pub fn tile_moves(&self) -> Option<TileMoves> {
        self.tile_steps().map(|steps| steps.moves)
    }

    /// With tile moves, the centre of the tile that holds a point. Otherwise the point itself.
    pub fn tile_center(&self, point: Vec2) -> Vec2 {
        self.tile_steps().filter(|_| point.is_finite()).map_or(point, |it| it.center_near(point))
    }

    #[inline]
    pub(crate) fn tile_steps(&self) -> Option<TileSteps> {
        if let MetricKind::Tiles(steps) = &self.0 { Some(**steps) } else { None }
    }

    /// The metric for an area that `transform` places. Tile moves follow their tiles, and any other metric stays as
    /// it is.
    #[cfg(feature = "plugin")]
    pub(crate) fn placed(&self, transform: Affine2) -> Self {
        self.tile_steps()
            .map_or_else(|| self.clone(), |it| Self::of_tiles(it.transformed(transform)))
    }

    /// One unit vector for each orientation, by rising angle in `[0°, 180°)`.
    pub fn orientations(&self) -> Vec<Vec2> {
        let directions = self.degrees().into_iter().map(direction);
        let Some(steps) = self.tile_steps() else {
            return directions.map(|unit| unit.as_vec2()).collect();
        };
        let in_world = directions.map(|it| steps.to_world().transform_vector2(it).normalize());
        // The transform may turn an orientation downward. Its opposite then stands for it, to stay in [0°, 180°).
        let upward = |way: DVec2| if (way.y, way.x) < (0.0, 0.0) { -way } else { way };
        let mut ways: Vec<Vec2> = in_world.map(|way| upward(way).as_vec2() + 0.0).collect();
        // Among unit vectors that point upward, the angle rises as x falls.
        ways.sort_by(|a, b| b.x.total_cmp(&a.x));
        ways
    }

    /// The length of the shortest unobstructed path that spans `offset`.
    pub fn length(&self, offset: Vec2) -> f32 {
        length_in_lanes(&self.world_normals(), offset.as_dvec2()) as f32
    }

    /// The angle of each orientation, in rising order.
    pub(crate) fn degrees(&self) -> Vec<f64> {
        let even = |count: usize| (0..count).map(|j| 180.0 * j as f64 / count as f64).collect();
        match &self.0 {
            MetricKind::L1 => even(2),
            MetricKind::Hex => even(3),
            MetricKind::Octile => even(4),
            MetricKind::Euclidean(delta) => even(euclidean_count(*delta)),
            MetricKind::Angles(angles) => angles.iter().map(|&angle| angle.into()).collect(),
            MetricKind::Tiles(steps) => match steps.moves {
                TileMoves::Four => even(2),
                TileMoves::Eight => even(4),
                TileMoves::Six => vec![0.0, 90.0, 135.0],
            },
        }
    }

    /// For each lane, the vector whose dot product with a point is that lane's value.
    pub(crate) fn lane_normals(&self) -> Vec<DVec2> {
        match self.tile_moves() {
            // The diagonal step is as long as the other two.
            Some(TileMoves::Six) => [[0.0, 0.5], [-0.5, 0.0], [-0.5, -0.5]].map(DVec2::from).into(),
            _ => lane_normals(&self.degrees()),
        }
    }

    /// [`Self::lane_normals`] for offsets in the world rather than on the lattice.
    pub(crate) fn world_normals(&self) -> Vec<DVec2> {
        let Some(steps) = self.tile_steps() else { return self.lane_normals() };
        // Normals transform by the inverse transpose, which keeps their dot products with transformed offsets.
        let to_world = steps.to_world().matrix2.inverse().transpose();
        self.lane_normals().into_iter().map(|normal| to_world * normal).collect()
    }

    /// Lanes for four more orientations, spread over the widest gaps. Among routes of equal length,
    /// the one shortest in these lanes is close to the shortest by Euclid.
    pub(crate) fn tie_normals(&self) -> [DVec2; 4] {
        let own = self.degrees();
        // Each new orientation goes to the gap whose parts are widest so far. L1 ends up with 30°, 60°, 120° and
        // 150°.
        let mut parts = vec![1.0; own.len()];
        for _ in 0..4 {
            let width = |&j: &usize| gap_after(&own, j) / parts[j];
            let widest = (0..own.len()).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
            parts[widest] += 1.0;
        }
        let divided = |j: usize| {
            let from = own[j];
            let step = gap_after(&own, j) / parts[j];
            (0..parts[j] as u8).map(move |part| from + step * f64::from(part))
        };
        let all: Vec<f64> = (0..own.len()).flat_map(divided).collect();
        let mut added =
            all.iter().zip(lane_normals(&all)).filter(|(angle, _)| !own.contains(angle));
        std::array::from_fn(|_| added.next().map_or(DVec2::ZERO, |(_, normal)| normal))
    }
}

/// The length of an offset, given a metric's [`Metric::lane_normals`].
pub(crate) fn length_in_lanes(normals: &[DVec2], offset: DVec2) -> f64 {
    normals.iter().map(|normal| normal.dot(offset).abs()).sum()
}

/// The angle from orientation `j` to the next, which for the last is the first again.
fn gap_after(degrees: &[f64], j: usize) -> f64 {
    (degrees[(j + 1) % degrees.len()] - degrees[j]).rem_euclid(180.0)
}

fn lane_normals(degrees: &[f64]) -> Vec<DVec2> {
    let count = degrees.len();
    let half_tangent = |j: usize| {
        // Exactly 1 at a right angle, so that L1 lanes are x and y to the last bit.
        let turn = direction(gap_after(degrees, j));
        turn.y / (1.0 + turn.x)
    };
    let weight = |j: usize| (half_tangent((j + count - 1) % count) + half_tangent(j)) / 2.0;
    (0..count).map(|j| direction(degrees[j]).perp() * weight(j)).collect()
}

/// The unit vector at an angle: exact on the axes, and the same on every platform.
pub(crate) fn direction(degrees: f64) -> DVec2 {
    // Only the angle within a quarter turn goes through the sine. Whole quarter turns swap coordinates, which is exact.
    let quarters = (degrees / 90.0).floor();
    let rest = degrees - 90.0 * quarters;
    let sine = |degrees: f64| libm::sin(degrees.to_radians());
    let unit = DVec2::new(sine(90.0 - rest), sine(rest));
    (0..quarters.rem_euclid(4.0) as u8).fold(unit, |turned, _| turned.perp())
}

/// How many evenly spaced orientations keep lengths within `1 + delta` of Euclidean ones. With `c` of them a length
/// is too long by a factor of at most `1 / cos(π / 2c)`.
fn euclidean_count(delta: f32) -> usize {
    let half_gap = libm::acos(1.0 / (1.0 + f64::from(delta)));
    ((PI / (2.0 * half_gap)).ceil() as usize).max(2)
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            MetricKind::L1 => f.write_str("l1"),
            MetricKind::Hex => f.write_str("hex"),
            MetricKind::Octile => f.write_str("octile"),
            MetricKind::Euclidean(delta) => write!(f, "euclid:{delta}"),
            MetricKind::Angles(angles) => {
                let angles: Vec<String> = angles.iter().map(f32::to_string).collect();
                write!(f, "angles:{}", angles.join(","))
            }
            MetricKind::Tiles(steps) => {
                let numbers = steps.axes.to_cols_array().map(|number| (number + 0.0).to_string());
                write!(f, "{}:{}", steps.moves, numbers.join(","))
            }
        }
    }
}

impl FromStr for Metric {
    type Err = BuildError;

    fn from_str(text: &str) -> Result<Self, BuildError> {
        let unreadable = || BuildError::Unreadable {
            text: text.to_owned(),
            expected: "l1, octile, hex, euclid:DELTA, angles:DEG,DEG,... or four, eight or six:AX,AY,BX,BY,X,Y",
        };
        let number = |word: &str| word.trim().parse::<f32>().map_err(|_| unreadable());
        let lower = text.trim().to_ascii_lowercase();
        match (lower.as_str(), lower.split_once(':')) {
            ("l1", _) => Ok(Self::L1),
            ("hex", _) => Ok(Self::HEX),
            ("octile", _) => Ok(Self::OCTILE),
            (_, Some(("euclid", delta))) => Self::euclidean(number(delta)?),
            (_, Some(("angles", list))) => {
                Self::from_degrees(list.split(',').map(number).collect::<Result<Vec<_>, _>>()?)
            }
            (_, Some((name, list))) => {
                let moves = TileMoves::from_name(name).ok_or_else(unreadable)?;
                let numbers = list.split(',').map(number).collect::<Result<Vec<_>, _>>()?;
                let axes = Affine2::from_cols_array(&numbers.try_into().map_err(|_| unreadable())?);
                TileSteps::unit(moves).transformed(axes).checked().map(Self::of_tiles)
            }
            _ => Err(unreadable()),
        }
    }
}
