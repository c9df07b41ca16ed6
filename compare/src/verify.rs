//! Checks of answers against the level itself and against true lengths.

use std::{
    fmt,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use bevy_l1_path::{
    Bounds, NavError, NavPolygon, ShortestPathMap, TileGrid, glam::Vec2, level::Level,
};

use crate::obstacles::{grid_of, polygons_of};

/// The relative error of a length in `f32` and in the cases' files.
const ROUNDING: f32 = 1e-4;

/// How long a slow peer is checked for, beyond [`LEAST_CASES`].
const PEER_PATIENCE: Duration = Duration::from_millis(500);
const LEAST_CASES: usize = 32;

/// Two ends and the true lengths between them, where known. Infinite if there is no path.
#[derive(Clone, Copy)]
pub struct Case {
    pub ends: [Vec2; 2],
    pub l1: Option<f32>,
    pub euclid: Option<f32>,
}

/// What a path must keep out of, taken from the level and not from a `Domain`.
pub struct Walls<'a> {
    bounds: Bounds,
    grid: Option<&'a TileGrid>,
    polygons: Vec<(Bounds, NavPolygon)>,
    tolerance: f32,
}

impl<'a> Walls<'a> {
    pub fn of(level: &'a Level) -> Self {
        let bounds = level.area.bounds;
        let grid = grid_of(level);
        let polygons = if grid.is_some() { Vec::new() } else { polygons_of(level) };
        let boxed =
            |polygon: NavPolygon| Some((Bounds::around(polygon.outer().to_vec())?, polygon));
        let tolerance = 4e-6 * bounds.min().abs().max(bounds.max().abs()).max_element();
        Self { bounds, grid, polygons: polygons.into_iter().filter_map(boxed).collect(), tolerance }
    }

    /// Whether the points lead through free space from one end to the other.
    pub fn allow(&self, points: &[Vec2], [from, to]: [Vec2; 2]) -> bool {
        let is_at =
            |point: Option<&Vec2>, end| point.is_some_and(|p| p.distance(end) <= self.tolerance);
        is_at(points.first(), from)
            && is_at(points.last(), to)
            && points.iter().all(|&point| self.bounds.grown(self.tolerance).contains(point))
            && points.windows(2).all(|step| self.is_clear(step[0], step[1]))
    }

    fn is_clear(&self, from: Vec2, to: Vec2) -> bool {
        if let Some(grid) = self.grid {
            // A tile-sized agent, tried every eighth of a tile.
            let body = Bounds::new(Vec2::ZERO, Vec2::ZERO).grown(0.5 - self.tolerance).corners();
            let count = (8.0 * from.distance(to)) as usize + 1;
            let places = (0..=count).map(|step| from.lerp(to, step as f32 / count as f32));
            return places
                .flat_map(|at| body.map(|corner| at + corner))
                .all(|at| !grid.is_blocked(at.as_uvec2()));
        }
        let low = from.min(to);
        let high = from.max(to);
        let is_near =
            |bounds: &Bounds| bounds.min().cmple(high).all() && bounds.max().cmpge(low).all();
        let mut near = self.polygons.iter().filter(|(bounds, _)| is_near(bounds));
        near.all(|(_, polygon)| !self.enters(polygon, from, to))
    }

    /// Cuts the step where it meets edges, and tries the middle of each piece.
    fn enters(&self, polygon: &NavPolygon, from: Vec2, to: Vec2) -> bool {
        let start = from.as_dvec2();
        let step = to.as_dvec2() - from.as_dvec2();
        let mut cuts = vec![0.0, 1.0];
        for [a, b] in edges(polygon).map(|edge| edge.map(|end| end.as_dvec2() - start)) {
            if step.perp_dot(a) * step.perp_dot(b) <= 0.0 {
                cuts.push(a.perp_dot(b - a) / step.perp_dot(b - a));
            }
        }
        cuts.retain(|cut| (0.0..=1.0).contains(cut));
        cuts.sort_by(f64::total_cmp);
        cuts.windows(2).map(|piece| (start + step * piece[0].midpoint(piece[1])).as_vec2()).any(
            |middle| {
                polygon.contains(middle)
                    && edges(polygon).all(|edge| distance_to_edge(middle, edge) > self.tolerance)
            },
        )
    }
}

fn edges(polygon: &NavPolygon) -> impl Iterator<Item = [Vec2; 2]> {
    polygon.rings().flat_map(|ring| (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]]))
}

fn distance_to_edge(point: Vec2, [a, b]: [Vec2; 2]) -> f32 {
    let along = (point - a).dot(b - a) / a.distance_squared(b).max(f32::MIN_POSITIVE);
    (point - a).distance((b - a) * along.clamp(0.0, 1.0))
}

/// How paths are measured, and how far over the truth they may be.
#[derive(Clone, Copy)]
pub enum Ruler {
    L1,
    Euclid { delta: f32 },
}

impl Ruler {
    fn truth(self, case: &Case) -> Option<f32> {
        match self {
            Self::L1 => case.l1,
            Self::Euclid { .. } => case.euclid,
        }
    }

    fn length(self, points: &[Vec2]) -> f32 {
        let steps = points.windows(2).map(|step| step[1] - step[0]);
        match self {
            Self::L1 => steps.map(|step| step.abs().element_sum()).sum(),
            Self::Euclid { .. } => steps.map(Vec2::length).sum(),
        }
    }

    fn allowance(self) -> f32 {
        match self {
            Self::L1 => 0.0,
            Self::Euclid { delta } => delta,
        }
    }
}

/// How someone did on the cases.
#[derive(Default)]
pub struct Verdict {
    checked: usize,
    /// Paths that are missing, pass through a wall or are shorter than can be.
    invalid: usize,
    too_long: usize,
    /// The sum over those of how much too long they are, as a share.
    excess: f32,
    first_fault: Option<[Vec2; 2]>,
}

impl Verdict {
    pub fn require_right(self) -> Result<()> {
        ensure!(self.checked > 0, "no case has a known length");
        ensure!(self.first_fault.is_none(), "{self}, first {:?}", self.first_fault);
        Ok(())
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { checked, invalid, too_long, excess, .. } = *self;
        write!(f, "{} of {checked} right", checked - invalid - too_long)?;
        if too_long > 0 {
            write!(f, ", {too_long} longer by a mean {:.1}%", 100.0 * excess / too_long as f32)?;
        }
        if invalid > 0 {
            write!(f, ", {invalid} invalid")?;
        }
        Ok(())
    }
}

/// A path's points with both ends, or `None` for no path.
pub type Answer = Result<Option<Vec<Vec2>>>;

pub fn our_answer(path: Result<bevy_l1_path::NavPath, NavError>) -> Answer {
    match path {
        Err(NavError::Unreachable) => Ok(None),
        path => Ok(Some(path?.into_points())),
    }
}

pub struct Judge<'a> {
    pub walls: Walls<'a>,
    pub cases: Vec<Case>,
    pub ruler: Ruler,
}

impl Judge<'_> {
    /// Ours must be right on every case.
    pub fn require(&self, answer: impl FnMut([Vec2; 2]) -> Answer) -> Result<()> {
        self.grade(Duration::MAX, answer)?.require_right().context("our answers")
    }

    /// A peer's faults are reported beside its time.
    pub fn peer(&self, answer: impl FnMut([Vec2; 2]) -> Answer) -> Result<Verdict> {
        self.grade(PEER_PATIENCE, answer)
    }

    fn grade(
        &self,
        patience: Duration,
        mut answer: impl FnMut([Vec2; 2]) -> Answer,
    ) -> Result<Verdict> {
        let start = Instant::now();
        let mut verdict = Verdict::default();
        for case in &self.cases {
            let Some(truth) = self.ruler.truth(case) else { continue };
            let slack = ROUNDING * truth + self.walls.tolerance;
            let faults = verdict.invalid + verdict.too_long;
            match answer(case.ends)?.map(|points| (self.ruler.length(&points), points)) {
                None => verdict.invalid += usize::from(truth.is_finite()),
                Some((length, points)) => {
                    if truth.is_infinite()
                        || length < truth - slack
                        || !self.walls.allow(&points, case.ends)
                    {
                        verdict.invalid += 1;
                    } else if length > truth * (1.0 + self.ruler.allowance()) + slack {
                        verdict.too_long += 1;
                        verdict.excess += length / truth - 1.0;
                    }
                }
            }
            if verdict.invalid + verdict.too_long > faults {
                verdict.first_fault.get_or_insert(case.ends);
            }
            verdict.checked += 1;
            if verdict.checked >= LEAST_CASES && start.elapsed() > patience {
                break;
            }
        }
        Ok(verdict)
    }
}

/// Checks a map where no true lengths are known. Each path must keep to free space and measure
/// what the map says, and a search of its own to each site that could be nearer must be no shorter.
pub fn map(walls: &Walls, map: &ShortestPathMap, points: &[Vec2]) -> Result<()> {
    let domain = map.domain();
    let metric = map.domain().metric();
    for &point in points {
        let path = map.path(point)?;
        let distance = map.distance(point)?;
        let site = map.sites()[path.site().context("a map's path names no site")?.index()];
        let slack = ROUNDING * distance + walls.tolerance;
        let walked: f32 =
            path.points().windows(2).map(|step| metric.length(step[1] - step[0])).sum();
        ensure!(walls.allow(path.points(), [point, site.position()]), "bad path from {point}");
        ensure!(
            (walked - distance).abs() <= slack,
            "from {point}: walked {walked}, not {distance}"
        );
        let rivals = map.sites().iter().map(|site| site.position());
        for rival in rivals.filter(|&rival| metric.length(rival - point) < distance - slack) {
            let searched = domain.distance(point, rival)?;
            ensure!(searched >= distance - slack, "{point} to {rival}: {searched} < {distance}");
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use bevy_l1_path::{glam::vec2, level::LevelObstacle};

    use super::*;
    use crate::scenes;

    /// Grades one path past the middle tile of a 3 by 3 square, as a grid and as a polygon.
    fn grade(corners: Option<&[(f32, f32)]>) -> [String; 2] {
        let mut grid = TileGrid::new(3, 3).unwrap();
        grid.set_blocked((1, 1).into(), true);
        let ends = [vec2(0.5, 1.5), vec2(2.5, 1.5)];
        let grown_tile = LevelObstacle::new(grid.bounds().grown(-0.5));
        [LevelObstacle::new(grid), grown_tile].map(|obstacle| {
            let mut level = Level::new(scenes::shapes::square(3.0));
            level.obstacles.push(obstacle);
            let cases = vec![Case { ends, l1: Some(4.0), euclid: None }];
            let judge = Judge { walls: Walls::of(&level), cases, ruler: Ruler::L1 };
            let path = corners.map(|corners| {
                let corners = corners.iter().copied().map(Vec2::from);
                [ends[0]].into_iter().chain(corners).chain([ends[1]]).collect::<Vec<_>>()
            });
            judge.peer(|_| Ok(path.clone())).unwrap().to_string()
        })
    }

    #[test]
    fn a_shortest_path_along_the_walls_is_right() {
        assert_eq!(grade(Some(&[(0.5, 2.5), (2.5, 2.5)])), ["1 of 1 right"; 2]);
    }

    #[test]
    fn a_path_of_the_true_length_that_cuts_a_corner_is_invalid() {
        assert_eq!(grade(Some(&[(1.0, 2.5), (2.5, 2.5)])), ["0 of 1 right, 1 invalid"; 2]);
    }

    #[test]
    fn a_missing_path_is_invalid() {
        assert_eq!(grade(None), ["0 of 1 right, 1 invalid"; 2]);
    }

    #[test]
    fn a_detour_is_too_long() {
        let detour = [(0.5, 2.5), (0.5, 2.0), (0.5, 2.5), (2.5, 2.5)];
        assert_eq!(grade(Some(&detour)), ["0 of 1 right, 1 longer by a mean 25.0%"; 2]);
    }
}
