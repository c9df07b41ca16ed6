//! Walls that the game has placed or removed, and that no build has yet.
//!
//! Agents plan on the build in use, which may be many ticks old. So that none walks through a new
//! wall meanwhile, each step near one is tested against the shape itself.

use glam::{DVec2, UVec2, Vec2};

use super::{FloorSettings, SpaceFloor};
use crate::{
    Bounds, Clearance, NavPolygon, Obstacle,
    base::{
        predicates::{nearest_on, segments_meet},
        segments::overlap,
        shapes::polygon::ring_edges,
    },
};

/// The shapes are listed in a grid of this many cells a side, so that a step tests few of them.
const CELLS: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Added,
    /// The new place or shape of an obstacle that the build has too.
    Moved,
    /// The area's new bounds or outline, of which only the edges block.
    Border,
    Removed,
}

struct Shape {
    polygon: NavPolygon,
    /// Around the polygon and the clearance.
    reach: Bounds,
    change: Change,
}

pub struct PendingWalls {
    shapes: Vec<Shape>,
    /// Around all shapes, and for each cell of that the shapes that reach it.
    extent: Option<Bounds>,
    cells: Vec<Vec<u32>>,
    clearance: Clearance,
    /// How far into a clearance a step may graze, as a path along a wall does.
    tolerance: f64,
    /// Whether the clearance, the bounds or the outline have changed.
    has_new_settings: bool,
}

impl PendingWalls {
    /// Each edit is what one thing blocked when `space` was built, and what it blocks now.
    pub fn new(
        space: &SpaceFloor,
        settings: &FloorSettings,
        edits: impl Iterator<Item = [impl Iterator<Item = Obstacle>; 2]>,
    ) -> Self {
        let has_new_border = (settings.bounds, &settings.outline)
            != (space.settings.bounds, &space.settings.outline);
        let mut walls = Self {
            shapes: Vec::new(),
            extent: None,
            cells: Vec::new(),
            clearance: space.settings.clearance,
            tolerance: 2.0 * f64::from(space.tolerance()),
            has_new_settings: has_new_border || settings.clearance != space.settings.clearance,
        };
        for edit in edits {
            let [before, after] = edit.map(|shapes| {
                shapes.filter_map(|it| it.impassable_part(&settings.prices)).collect::<Vec<_>>()
            });
            for index in 0..before.len().max(after.len()) {
                walls.add_edit(before.get(index), after.get(index));
            }
        }
        let border =
            settings.bounds.map(NavPolygon::from).into_iter().chain(settings.outline.clone());
        walls.add(border.filter(|_| has_new_border), Change::Border);

        walls.extent = walls.shapes.iter().map(|shape| shape.reach).reduce(Bounds::union);
        let mut cells = vec![Vec::new(); CELLS * CELLS];
        for (index, shape) in (0..).zip(&walls.shapes) {
            walls.cells_under(shape.reach).for_each(|cell| cells[cell].push(index));
        }
        Self { cells, ..walls }
    }

    fn add_edit(&mut self, before: Option<&Obstacle>, after: Option<&Obstacle>) {
        if let (Some(before), Some(after)) = (before, after)
            && let Some([old, new]) = before.grids_in_one_place(after)
        {
            let placed = |grid| Obstacle::from(grid).transformed(after.transform()).polygons();
            self.add(placed(old.without(new)), Change::Removed);
            return self.add(placed(new.without(old)), Change::Added);
        }
        let change = if before.is_some() { Change::Moved } else { Change::Added };
        self.add(before.into_iter().flat_map(Obstacle::polygons), Change::Removed);
        self.add(after.into_iter().flat_map(Obstacle::polygons), change);
    }

    fn add(&mut self, polygons: impl IntoIterator<Item = NavPolygon>, change: Change) {
        let margin = self.clearance.size() + self.tolerance as f32;
        self.shapes.extend(polygons.into_iter().filter_map(|polygon| {
            let reach = Bounds::around(polygon.outer().iter().copied())?.grown(margin);
            reach.size().is_finite().then_some(Shape { polygon, reach, change })
        }));
    }

    fn cells_under(&self, bounds: Bounds) -> impl Iterator<Item = usize> + use<> {
        let range = self.extent.filter(|&extent| overlap(extent, bounds)).map(|extent| {
            let cell = |point: Vec2| (point - extent.min()) / extent.size() * CELLS as f32;
            let last = UVec2::splat(CELLS as u32 - 1);
            [bounds.min(), bounds.max()].map(|corner| cell(corner).as_uvec2().min(last))
        });
        range.into_iter().flat_map(|[min, max]| {
            let row = move |y| (min.x..=max.x).map(move |x| y as usize * CELLS + x as usize);
            (min.y..=max.y).flat_map(row)
        })
    }

    /// The shapes that may reach into a rectangle, some more than once.
    fn shapes_in(&self, bounds: Bounds) -> impl Iterator<Item = &Shape> {
        let indices = self.cells_under(bounds).flat_map(|cell| &self.cells[cell]);
        let shapes = indices.map(|&index| &self.shapes[index as usize]);
        shapes.filter(move |shape| overlap(shape.reach, bounds))
    }

    /// Whether any change may lie within `radius` of a point.
    pub fn are_near(&self, point: Vec2, radius: f32) -> bool {
        self.shapes_in(Bounds::new(point, point).grown(radius)).next().is_some()
    }

    /// Whether the next build may free a point that is blocked now, so that an agent there should
    /// wait for it. An obstacle that has only moved on, and still covers the point, frees nothing.
    pub fn may_free(&self, point: Vec2, is_out_of_bounds: bool) -> bool {
        let is_covered_by = |change| {
            let mut shapes = self.shapes_in(Bounds::new(point, point));
            shapes.any(|shape| shape.change == change && self.covers(shape, point))
        };
        let is_wall_going = is_covered_by(Change::Removed) && !is_covered_by(Change::Moved);
        is_wall_going || self.has_new_settings && is_out_of_bounds
    }

    fn covers(&self, shape: &Shape, point: Vec2) -> bool {
        let reach = f64::from(self.clearance.size()) * 1.01 + self.tolerance;
        shape.polygon.contains(point) || shape.edges().any(|e| self.gap(e, point.into()) <= reach)
    }

    /// Where a step ends if it runs along a new wall rather than into it. One that starts inside a
    /// new wall goes nowhere, since only a build can tell the way out. An escaping agent does not
    /// heed the moved obstacle that it is escaping from.
    pub fn slide(&self, from: DVec2, to: DVec2, is_escaping: bool) -> DVec2 {
        let Some(wall) = self.first_wall(from, to, is_escaping) else { return to };
        let toward = (nearest_on(wall, from) - from).normalize_or_zero();
        let along = to - toward * (to - from).dot(toward).max(0.0);
        if self.first_wall(from, along, is_escaping).is_none() { along } else { from }
    }

    /// Whether a step keeps clear of all new walls.
    pub fn allow(&self, from: DVec2, to: DVec2) -> bool {
        self.first_wall(from, to, false).is_none()
    }

    /// The nearest edge that bars a step.
    fn first_wall(&self, from: DVec2, to: DVec2, is_escaping: bool) -> Option<[DVec2; 2]> {
        let start = from.as_vec2();
        let end = to.as_vec2();
        let is_heeded = |shape: &&Shape| match shape.change {
            Change::Added | Change::Border => true,
            Change::Moved => !(is_escaping && self.covers(shape, start)),
            Change::Removed => false,
        };
        let shapes = self.shapes_in(Bounds::new(start.min(end), start.max(end))).filter(is_heeded);
        let walls = shapes.flat_map(|shape| {
            let is_inside = |point| shape.change != Change::Border && shape.polygon.contains(point);
            let is_entered =
                is_inside(end) && shape.edges().all(|e| self.gap(e, to) > self.tolerance);
            shape.edges().filter(move |&edge| is_entered || self.bars(edge, [from, to]))
        });
        // The coordinates settle a tie, since the shapes come in no set order.
        let key = |wall: &[DVec2; 2]| {
            (
                nearest_on(*wall, from).distance(from).to_bits(),
                wall.map(|p| p.to_array().map(f64::to_bits)),
            )
        };
        walls.min_by_key(key)
    }

    /// Whether a step crosses an edge, or ends up deeper in its clearance than it starts.
    fn bars(&self, edge: [DVec2; 2], step: [DVec2; 2]) -> bool {
        let gaps = [self.gap(edge, step[1]), self.gap(step, edge[0]), self.gap(step, edge[1])];
        let before = self.gap(edge, step[0]);
        let least = gaps.into_iter().fold(f64::MAX, f64::min);
        let kept = (f64::from(self.clearance.size()) - self.tolerance).min(before * (1.0 - 1e-9));
        // Rounding a corner touches its edges. Stopping on an edge's middle would let the next step
        // pass through a wall without thickness.
        let grazes_an_end = gaps[1].min(gaps[2]) <= self.tolerance;
        let meets = !grazes_an_end && before > 0.0 && segments_meet(edge, step, 0.0);
        least < kept || meets
    }

    /// The distance from a point to a segment, measured so that the clearance is a ball.
    fn gap(&self, [a, b]: [DVec2; 2], point: DVec2) -> f64 {
        if !matches!(self.clearance, Clearance::Square(_)) {
            return nearest_on([a, b], point).distance(point);
        }
        // The largest coordinate is least at an end, or where the segment crosses a diagonal.
        let start = a - point;
        let along = b - a;
        let diagonals = [1.0, -1.0].map(|s| -(start.x + s * start.y) / (along.x + s * along.y));
        let shares = diagonals.into_iter().filter(|share| (0.0..1.0).contains(share));
        let gaps = shares.chain([0.0, 1.0]).map(|t| (start + along * t).abs().max_element());
        gaps.fold(f64::MAX, f64::min)
    }
}

impl Shape {
    fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.polygon.rings().flat_map(ring_edges).map(|(from, to)| [from.into(), to.into()])
    }
}
