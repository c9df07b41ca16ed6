//! Footholds: where an agent stands to use a point that is nearer to a wall than its clearance, such as the end of a
//! link.
//!
//! ```text
//!   ####|L    f          L a ladder, drawn against its wall     f its foothold
//!   ####|<--->           The nearest free point may lie behind a thin wall, and is then passed over.
//!       clearance
//! ```

use glam::{DVec2, Vec2};

use crate::{
    Bounds, Domain, FloorPoint, Link, NavPolygon, Obstacle,
    base::{
        predicates::{nearest_on, segments_meet},
        shapes::polygon::ring_edges,
    },
};

/// A foothold is at most this many times the clearance away. From a square corner it is √2 times.
const REACH: f32 = 1.5;

/// Tiles and impassable ground are looked for at this many points between a point and its foothold.
const SAMPLES: u8 = 16;

impl Domain {
    /// The point itself if it is free. If only the clearance blocks it, the nearest free point within
    /// [`REACH`] that no wall parts from it. `outline` is the one that the domain was built with.
    pub(crate) fn foothold(&self, point: Vec2, outline: Option<&NavPolygon>) -> Option<Vec2> {
        self.nearest_foot(point, |foot| {
            self.body_covers(foot, point) || !self.has_wall_between(point, foot, outline)
        })
    }

    /// A foothold no farther off than the clearance. That needs none of the shapes that the domain was built from.
    pub(crate) fn near_foothold(&self, point: Vec2) -> Option<Vec2> {
        self.nearest_foot(point, |foot| self.body_covers(foot, point))
    }

    /// The point itself if it is free. Otherwise the nearest point on a wall of free space within reach that passes
    /// `accept`.
    fn nearest_foot(&self, point: Vec2, accept: impl Fn(Vec2) -> bool) -> Option<Vec2> {
        if self.check(point).is_ok() {
            return Some(point);
        }
        let reach = REACH * self.clearance().size();
        if reach == 0.0 || !self.bounds().grown(self.tolerance()).contains(point) {
            return None;
        }
        let walls = self.walls_around(point, reach).0.into_iter();
        let feet = walls.map(|wall| nearest_on(wall.map(DVec2::from), point.into()).as_vec2());
        let mut feet: Vec<Vec2> = feet.filter_map(|foot| self.nearest_free(foot).ok()).collect();
        // The coordinates settle a tie, so that the order of the walls does not.
        feet.sort_by_key(|foot| [foot.distance(point), foot.x, foot.y].map(f32::to_bits));
        feet.dedup();
        feet.into_iter().find(|&foot| accept(foot))
    }

    /// Whether an agent that stands at the free point `center` covers `point`. No wall can then lie between the two.
    fn body_covers(&self, center: Vec2, point: Vec2) -> bool {
        let gap = self.clearance().size_to_reach(center - point);
        gap <= self.clearance().size() + self.tolerance()
    }

    /// Whether the step from a point to a free one meets the shapes as they were given, without the
    /// clearance. It may start on a wall's very edge.
    fn has_wall_between(&self, point: Vec2, free: Vec2, outline: Option<&NavPolygon>) -> bool {
        // Starting a little way along the step leaves out a wall that the point only touches.
        let start = point.move_towards(free, 2.0 * self.tolerance());
        let in_steps = |point: Vec2| self.space().lattice.to_steps(point.as_dvec2());
        let crosses = |polygon: &NavPolygon| {
            let mut edges = polygon.rings().flat_map(ring_edges);
            edges
                .any(|(a, b)| segments_meet([a, b].map(in_steps), [start, free].map(in_steps), 0.0))
        };
        let samples =
            || (0..SAMPLES).map(|it| start.lerp(free, f32::from(it) / f32::from(SAMPLES)));
        let step = Bounds::new(start.min(free), start.max(free));
        let is_near = |it: Bounds| (it.min().cmple(step.max()) & step.min().cmple(it.max())).all();
        let blocks = |obstacle: &Obstacle| match obstacle.grid() {
            // Tracing a whole grid would take far longer.
            Some(grid) => {
                let to_grid = obstacle.exact_transform().inverse();
                let tile_at = |at: Vec2| grid.exact_tile_at(to_grid.transform_point2(at.into()));
                samples().filter_map(tile_at).any(|tile| grid.is_blocked(tile))
            }
            None => obstacle.polygons().iter().any(|it| it.contains(start) || crosses(it)),
        };
        let is_impassable = |at| self.ground_at(at).is_ok_and(|it| it.cost().is_infinite());
        let solids = self.obstacles().iter().filter(|it| it.ground().is_none());
        // Three things can be in the way: the outline, a solid obstacle, and ground that cannot be passed.
        outline.is_some_and(|outline| !outline.contains(start) || crosses(outline))
            || solids.filter(|it| it.bounds().is_some_and(is_near)).any(blocks)
            || self.has_costs() && samples().any(is_impassable)
    }
}

impl Link {
    /// The link with each end on its foothold. An end that has none stays, and so breaks
    /// the link.
    pub(crate) fn on_footholds(self, foothold: impl Fn(FloorPoint) -> Option<Vec2>) -> Self {
        let [from, to] = self.ends().map(|end| end.floor.at(foothold(end).unwrap_or(end.position)));
        let link = Self::new(from, to, self.cost());
        if self.is_one_way() { link.one_way() } else { link }
    }
}
