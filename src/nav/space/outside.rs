//! Paths that start or end outside automatic bounds.
//!
//! ```text
//!              +-----------------+     From outside, a shortest path heads straight for a corner
//!    from .    |   corner        |     or for its end. So it crosses the edge of the bounds at one
//!          ` - q - .___          |     of finitely many entries q, and each entry gives a real
//!              |   |###|  ` site |     path. The best of them is exact, for one distance query a
//!              +-----------------+     corner.
//! ```
//!
//! Among costs a path may head for the middle of a border instead. The best entry is then improved a few
//! times, which gives a real path that need not be the very cheapest. Under L1 its cost is exact.

use glam::Vec2;

use super::{OpenGround, SpaceFloor};
use crate::{Metric, NavError, NavPath, ShortestPathMap, Site, SiteId};

/// Lengths within this fraction of each other tie: a few roundings of an `f32`.
const TIE: f64 = 4.0 * f32::EPSILON as f64;

/// Bends within this distance between unit headings count as equally straight.
const EQUALLY_STRAIGHT: f32 = 1e-4;

/// How often the best entry is aimed anew at its own waypoint, among costs.
const IMPROVEMENTS: usize = 8;

impl OpenGround {
    fn corners(&self, space: &SpaceFloor) -> &[Vec2] {
        self.corners.get_or_init(|| {
            let vertices = space.engine.mesh().into_iter().flat_map(|it| it.turning_points());
            let mut corners: Vec<Vec2> = vertices.filter(|&p| self.inner.contains(p)).collect();
            corners.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
            corners.dedup();
            corners
        })
    }

    /// Each entry that a shortest path from an outside point may use, and that path's length.
    fn entries(
        &self,
        space: &SpaceFloor,
        map: &ShortestPathMap,
        from: Vec2,
    ) -> Result<Vec<(Vec2, f64)>, NavError> {
        let nearest = space.brought_in(from);
        map.distance(nearest)?;
        let sites = map.sites().iter().map(|site| site.position());
        let aims = self.corners(space).iter().copied().chain(sites);
        let entries = aims.filter_map(|aim| self.clip(from, aim)).map(|[entry, _]| entry);
        let priced =
            |entry| Ok((entry, over_plain(space, from, entry) + f64::from(map.distance(entry)?)));
        let mut entries = entries.chain([nearest]).map(priced).collect::<Result<Vec<_>, _>>()?;
        let mut best = entries.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(nearest, |it| it.0);
        for _ in (0..IMPROVEMENTS).take_while(|_| space.has_terrain) {
            best = self.clip(from, map.next_waypoint(best)?).map_or(best, |[entry, _]| entry);
            entries.push(priced(best)?);
        }
        Ok(entries)
    }

    pub(in crate::nav) fn distance(
        &self,
        space: &SpaceFloor,
        map: &ShortestPathMap,
        from: Vec2,
    ) -> Result<f32, NavError> {
        if space.settings.metric == Metric::L1 {
            // Any way in is as long as going to the nearest point of the edge first.
            let entry = space.brought_in(from);
            return finite(over_plain(space, from, entry) + f64::from(map.distance(entry)?));
        }
        finite(shortest(&self.entries(space, map, from)?))
    }

    /// Of the shortest paths, one that is straight where it enters and short by Euclid.
    pub(in crate::nav) fn path(
        &self,
        space: &SpaceFloor,
        map: &ShortestPathMap,
        from: Vec2,
    ) -> Result<NavPath, NavError> {
        let entries = self.entries(space, map, from)?;
        let length = shortest(&entries);
        let tie = length + length.abs() * TIE + f64::from(space.tolerance());
        // Under L1 many entries tie. One at which the path bends would give the agent a corner in open ground.
        let mut bends = Vec::new();
        for (entry, _) in entries.into_iter().filter(|&(_, length)| length <= tie) {
            let [before, after] = [entry - from, map.next_waypoint(entry)? - entry]
                .map(|step| step.as_dvec2().normalize_or_zero().as_vec2());
            bends.push((entry, before.distance(after)));
        }
        let least = bends.iter().map(|&(_, bend)| bend).fold(f32::INFINITY, f32::min);
        let straightest = bends.iter().filter(|&&(_, bend)| bend <= least + EQUALLY_STRAIGHT);
        let by_euclid = |path: &NavPath| {
            from.as_dvec2().distance(path.points()[0].as_dvec2())
                + f64::from(path.euclidean_length())
        };
        let inside = straightest
            .filter_map(|&(entry, _)| map.path(entry).ok())
            .min_by(|a, b| by_euclid(a).total_cmp(&by_euclid(b)))
            .ok_or(NavError::Unreachable)?;
        Ok(with_costs(space, led_by(space, from, inside.points()), finite(length)?, inside.site()))
    }

    pub(super) fn path_between(
        &self,
        space: &SpaceFloor,
        from: Vec2,
        to: Vec2,
    ) -> Result<NavPath, NavError> {
        let is_in_sight = space.line_of_sight(from, to)?;
        let straight =
            || Ok(with_costs(space, vec![from, to], finite(space.leg_cost(from, to))?, None));
        if is_in_sight && !space.has_terrain {
            return straight();
        }
        let other = self.path_by_corners(space, from, to)?;
        let is_straight =
            is_in_sight && space.ties(space.leg_cost(from, to), other.length().into());
        if is_straight { straight() } else { Ok(other) }
    }

    fn path_by_corners(
        &self,
        space: &SpaceFloor,
        from: Vec2,
        to: Vec2,
    ) -> Result<NavPath, NavError> {
        if space.outside(from).is_none() {
            let back = self.path_by_corners(space, to, from)?;
            return Ok(with_costs(space, reversed(back.points()), back.length(), None));
        }
        if space.outside(to).is_none() {
            let path = self.path(space, &space.mesh()?.map(to)?, from)?;
            return Ok(with_costs(space, path.points().to_vec(), path.length(), None));
        }
        // The ways out toward the end become sites, each costing what is left from there.
        let exits = self.corners(space).iter().filter_map(|&corner| self.clip(to, corner));
        let exits = exits.filter(|&[exit, corner]| space.sees(exit, corner));
        let nearest = space.brought_in(to);
        let offset = over_plain(space, to, nearest);
        let sites = exits.map(|[exit, _]| exit).chain([nearest]);
        let sites = sites
            .map(|exit| Site::new(exit).with_cost((over_plain(space, to, exit) - offset) as f32));
        let path = self.path(space, &space.mesh()?.map_of(sites)?, from)?;
        let points = reversed(&led_by(space, to, &reversed(path.points())));
        Ok(with_costs(space, points, finite(f64::from(path.length()) + offset)?, None))
    }

    /// Orients the part inside by the domain, and each step outside by two moves.
    pub(super) fn orient(&self, space: &SpaceFloor, path: &NavPath) -> Result<NavPath, NavError> {
        let taut = path.points();
        let first = taut[0];
        let last = taut[taut.len() - 1];
        let steps = taut.windows(2).filter_map(|step| self.clip(step[0], step[1]));
        let mut inside: Vec<Vec2> = steps.flatten().collect();
        inside.dedup();
        let mut points = vec![first];
        if let [entry, _, ..] = inside[..] {
            points.push(elbow(space, first, entry)?);
            points.extend(space.mesh()?.orient(&NavPath::new(inside, 0.0, None))?.points());
        }
        points.extend([elbow(space, points[points.len() - 1], last)?, last]);
        points.dedup();
        points.resize(points.len().max(2), last);
        Ok(with_costs(space, points, path.length(), path.site()))
    }
}

/// The cost of a step that keeps to plain ground.
fn over_plain(space: &SpaceFloor, from: Vec2, to: Vec2) -> f64 {
    f64::from(space.settings.prices.plain()) * space.length(from, to)
}

/// A path whose steps each keep to one ground.
fn with_costs(space: &SpaceFloor, points: Vec<Vec2>, length: f32, site: Option<SiteId>) -> NavPath {
    let under = |step: &[Vec2]| space.cost_at(step[0].midpoint(step[1])).unwrap_or(1.0);
    let costs = points.windows(2).take_while(|_| space.has_terrain).map(under).collect();
    NavPath::new(points, length, site).with_costs(costs)
}

fn shortest(entries: &[(Vec2, f64)]) -> f64 {
    entries.iter().map(|&(_, length)| length).fold(f64::INFINITY, f64::min)
}

fn finite(length: f64) -> Result<f32, NavError> {
    Some(length as f32).filter(|length| length.is_finite()).ok_or(NavError::NotFinite)
}

fn reversed(points: &[Vec2]) -> Vec<Vec2> {
    points.iter().rev().copied().collect()
}

/// `from`, then the points less those at the front that it can do without.
fn led_by(space: &SpaceFloor, from: Vec2, points: &[Vec2]) -> Vec<Vec2> {
    let is_needless = |pair: &&[Vec2]| space.is_a_shortcut(&[from, pair[0]], pair[1]);
    let skipped = points.windows(2).take_while(is_needless).count();
    [from].into_iter().chain(points[skipped..].iter().copied()).collect()
}

/// The turn of a shortest way in two oriented moves, for a step that stays outside.
fn elbow(space: &SpaceFloor, from: Vec2, to: Vec2) -> Result<Vec2, NavError> {
    let orientations = space.settings.metric.orientations();
    let turn = orientations.iter().copied().chain(orientations.iter().map(|&unit| -unit));
    let headings: Vec<_> = turn.map(|unit| unit.as_dvec2()).collect();
    let step = to.as_dvec2() - from.as_dvec2();
    let pairs = headings.iter().zip(headings.iter().cycle().skip(1));
    // The step lies between two neighbouring headings. Either may be taken first.
    pairs
        .filter(|(a, b)| a.perp_dot(step) >= 0.0 && step.perp_dot(**b) >= 0.0)
        .flat_map(|(&a, &b)| {
            let along = a * (step.perp_dot(b) / a.perp_dot(b));
            [from.as_dvec2() + along, to.as_dvec2() - along].map(|point| point.as_vec2())
        })
        .find(|&elbow| space.sees(from, elbow) && space.sees(elbow, to))
        .ok_or(NavError::NoStaircase)
}
