//! The ways out for an agent that a wall has landed on. The nearest free point may lie behind another wall.

use glam::{DVec2, Vec2};

use super::SpaceFloor;
use crate::{
    Bounds, Clearance, NavPolygon, Obstacle, ObstacleShape,
    base::{
        predicates::segments_meet,
        segments::{foot, overlap},
        shapes::polygon::ring_edges,
    },
};

/// An agent that was shut in looks for a new opening this many times as far as free ground is.
const EXIT_SEARCH: f32 = 8.0;

impl SpaceFloor {
    /// The shortest way in an `old` build from `start` to a point that is free in this one, with the exit first.
    /// `at` is the agent itself, which is blocked here. A ship has carried the walls by `drift` since the old build.
    pub fn route_over(&self, old: &Self, drift: Vec2, start: Vec2, at: Vec2) -> Option<Vec<Vec2>> {
        let nearest = self.nearest_free(at).ok()?;
        // With tile moves a thin wall bars a whole step, and the nearer end of that may lie beyond the wall.
        if self.has_a_shape_between(at, nearest)
            && let Some(exit) = self.open_exit(Some(old), at)
            && old.sees(start - drift, exit - drift)
        {
            return Some(vec![exit]);
        }
        if old.sees(start - drift, nearest - drift) {
            return Some(vec![nearest]);
        }
        let farthest = self.bounds().union(old.bounds()).size().length();
        let mut radius = nearest.distance(at).max(self.tolerance());
        // The search widens, since listing all walls round a large heap would cost far more than the near ones.
        loop {
            radius *= 2.0;
            let (exits, are_all) = self.exits(at, radius);
            let mut best: Option<(f32, Vec<Vec2>)> = None;
            for exit in exits {
                let shortest = best.as_ref().map_or(f32::INFINITY, |best| best.0);
                // Exits come nearest first, and no walk is shorter than the straight line.
                if exit.distance(start) >= shortest {
                    break;
                }
                if let Ok(path) =
                    self.check(exit).and_then(|()| old.path(start - drift, exit - drift))
                    && path.euclidean_length() < shortest
                {
                    best = Some((path.euclidean_length(), path.into_points()));
                }
            }
            // A wall beyond the radius could still be nearer by walking than a long way round.
            if are_all || radius > farthest || best.as_ref().is_some_and(|best| best.0 <= radius) {
                return best
                    .map(|(_, points)| points[1..].iter().rev().map(|&it| it + drift).collect());
            }
        }
    }

    /// Whether a step crosses an obstacle that is no grid, and that its start is not in. Only with tile moves can the
    /// step to the nearest free point do so.
    fn has_a_shape_between(&self, from: Vec2, to: Vec2) -> bool {
        let step = Bounds::new(from.min(to), from.max(to));
        let is_near = |obstacle: &&Obstacle| {
            !matches!(obstacle.shape(), ObstacleShape::Tiles(_))
                && obstacle.bounds().is_some_and(|bounds| overlap(bounds, step))
        };
        let is_crossed = |polygon: NavPolygon| {
            let meets = |(a, b): (Vec2, Vec2)| {
                segments_meet([a, b].map(DVec2::from), [from, to].map(DVec2::from), 0.0)
            };
            !polygon.contains(from) && polygon.rings().flat_map(ring_edges).any(meets)
        };
        let near = self.obstacles().iter().filter(is_near);
        let solid = near.filter_map(|it| it.impassable_part(&self.settings.prices));
        self.settings.metric.tile_steps().is_some()
            && solid.flat_map(|it| it.polygons()).any(is_crossed)
    }

    /// The nearest exit that a straight step leads to, past no obstacle but those on top of the agent.
    /// Without an `old` build, the tile under the agent counts as the one on top of it.
    pub fn open_exit(&self, old: Option<&Self>, at: Vec2) -> Option<Vec2> {
        let radius = EXIT_SEARCH * self.nearest_free(at).ok()?.distance(at);
        let radius = radius.max(self.settings.reach_of_a_tile().unwrap_or(0.0));
        let around = Bounds::new(at, at).grown(radius + self.settings.clearance.size());
        let is_near = |obstacle: &&Obstacle| obstacle.bounds().is_some_and(|b| overlap(b, around));
        let mut walls: Vec<NavPolygon> = Vec::new();
        let solid = |space: &SpaceFloor| -> Vec<Obstacle> {
            let near = space.obstacles().iter().filter(is_near);
            near.filter_map(|it| it.impassable_part(&space.settings.prices)).collect()
        };
        // An agent that stood against a wall may be a hair inside that, and is still not under it.
        let hair = 4.0 * self.tolerance_at(at);
        let covers = |polygon: &NavPolygon, point: Vec2| {
            let mut edges = polygon.rings().flat_map(ring_edges);
            polygon.contains(point)
                && edges.all(|edge| foot(edge.into(), point).distance(point) > hair)
        };
        let earlier = old.map(solid).unwrap_or_default();
        for obstacle in &solid(self) {
            let ObstacleShape::Tiles(grid) = obstacle.shape() else {
                walls
                    .extend(obstacle.polygons().into_iter().filter(|polygon| !covers(polygon, at)));
                continue;
            };
            // New tiles merge with old ones, so only the old grid tells the heap from the walls.
            let before = earlier.iter().find_map(|it| Some(it.grids_in_one_place(obstacle)?[0]));
            let mut kept =
                before.map_or_else(|| grid.clone(), |before| grid.without(&grid.without(before)));
            if old.is_none()
                && let Some(tile) =
                    grid.tile_at(obstacle.transform().inverse().transform_point2(at))
            {
                kept.set_blocked(tile, false);
            }
            walls.extend(Obstacle::from(kept).transformed(obstacle.transform()).polygons());
        }
        walls.extend(self.settings.outline.clone().filter(|outline| outline.contains(at)));
        // A gap that is too narrow for the agent is no opening.
        let clearance = self.settings.clearance.size();
        let is_square = matches!(self.settings.clearance, Clearance::Square(_));
        let bars = |edge: [Vec2; 2], exit: Vec2| {
            let gap = |segment, point: Vec2| {
                let (way, length) = (foot(segment, point) - point).normalize_and_length();
                // A square reaches farther along its diagonals.
                if is_square { length / way.abs().element_sum() } else { length }
            };
            let least = gap(edge, exit).min(gap([at, exit], edge[0])).min(gap([at, exit], edge[1]));
            least < clearance.min(gap(edge, at)) - 2.0 * self.tolerance_at(at)
                || segments_meet(
                    edge.map(DVec2::from),
                    [at.move_towards(exit, 4.0 * hair), exit].map(DVec2::from),
                    0.0,
                )
        };
        let is_open = |exit: &Vec2| {
            let mut edges = walls.iter().flat_map(NavPolygon::rings).flat_map(ring_edges);
            // A step from one side of a wall to another crosses neither.
            let is_within =
                walls.iter().any(|wall| covers(wall, at.midpoint(*exit)) && !covers(wall, at));
            self.check(*exit).is_ok()
                && !is_within
                && !edges.any(|(from, to)| bars([from, to], *exit))
        };
        self.exits(at, radius).0.into_iter().find(is_open)
    }

    /// Points on the edge of the solid ground round `at`, the nearest first, and whether `radius` takes
    /// in all of that edge.
    pub fn exits(&self, at: Vec2, radius: f32) -> (Vec<Vec2>, bool) {
        let (walls, are_all) = self.walls_around(at, radius);
        let mut exits: Vec<Vec2> =
            walls.into_iter().flat_map(|wall| [foot(wall, at), wall[0], wall[1]]).collect();
        exits.sort_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
        exits.dedup();
        (exits, are_all)
    }
}
