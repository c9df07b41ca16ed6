//! The sides of a building that agents are sent to.
//!
//! A target inside an obstacle usually means the nearest free point: a click on a wall's edge leads
//! to that edge. But a target in the middle of an obstacle, or one that is the obstacle, means any
//! of its sides, and each agent takes the side that it reaches first.

use glam::Vec2;

use super::SpaceFloor;
use crate::{
    Bounds,
    base::{
        segments::{clip, foot},
        shapes::TileSteps,
    },
    nav::WantedSite,
};

/// An obstacle is a building if all of it lies within this many times the target's depth in it.
/// That takes in the middle of a rectangle almost four times as long as it is wide.
const BUILDING: f32 = 4.0;

/// In a larger obstacle, a target is in the middle if the far side is within this many times the
/// depth. Only the walls that near count, so that agents stop by the target.
const MIDDLE: f32 = 1.5;

/// A map leads to about this many points round an outline, besides its corners.
const POINTS: f32 = 32.0;

/// Stretches of wall, at any of which an agent has arrived.
#[derive(Debug)]
pub struct Outline(Vec<[Vec2; 2]>);

impl Outline {
    /// The outline that a blocked site stands for, if it stands for more than one point.
    pub fn around(space: &SpaceFloor, site: &WantedSite) -> Option<Self> {
        let center = site.position;
        if let Some(steps) = space.settings.metric.tile_steps() {
            return Self::of_tiles(space, site, steps);
        }
        let nearest = space.nearest_free(center).ok()?;
        let depth = nearest.distance(center);
        let within = |walls: Vec<[Vec2; 2]>, bounds| {
            let walls: Vec<_> = walls.into_iter().filter_map(|wall| clip(wall, bounds)).collect();
            (!walls.is_empty()).then_some(Self(walls))
        };
        if let Some(extent) = site.extent.filter(|extent| extent.contains(center)) {
            // A round clearance is drawn up to 0.9% wider than its radius.
            let margin = 1.01 * space.settings.clearance.size() + 2.0 * space.tolerance_at(center);
            let extent = extent.grown(margin);
            return within(space.walls_around(center, extent.size().length()).0, extent);
        }
        // A target that only the clearance blocks stands beside the obstacle, however small that is.
        let gap = space.settings.clearance.size_to_reach(nearest - center);
        let is_within_reach =
            gap < space.settings.clearance.size() - 2.0 * space.tolerance_at(center);
        // Where the clearances of two obstacles meet, free ground is farther off than either is wide.
        if is_within_reach || space.foothold(center).is_some() {
            return None;
        }
        let (walls, are_all) = space.walls_around(center, BUILDING * depth);
        if are_all && space.bounds().contains(center) {
            return (!walls.is_empty()).then_some(Self(walls));
        }
        let is_far_side = |&wall: &[Vec2; 2]| {
            let offset = foot(wall, center) - center;
            let is_opposite = offset.dot(nearest - center) < -0.5 * offset.length() * depth;
            is_opposite && offset.length() <= MIDDLE * depth
        };
        let near = Bounds::new(center, center).grown(MIDDLE * depth);
        walls.iter().any(is_far_side).then(|| within(walls, near))?
    }

    /// With tile moves: the free centres beside the site's own tile, or beside any that its obstacle covers.
    fn of_tiles(space: &SpaceFloor, site: &WantedSite, steps: TileSteps) -> Option<Self> {
        let center = site.position;
        let extent = site
            .extent
            .filter(|extent| extent.contains(center))
            .unwrap_or(Bounds::new(center, center));
        let extent = extent.grown(2.0 * space.tolerance_at(center));
        let walls =
            space.walls_around(center, extent.size().length() + space.settings.wall_reach()).0;
        let centers = walls.into_iter().flat_map(|[from, to]| {
            let count = space.length(from, to).round().max(1.0) as f32;
            (0..=count as u32)
                .map(move |index| space.tile_center(from.lerp(to, index as f32 / count)))
        });
        // A large agent's centre stays farther from the obstacle that it touches.
        let spare = 0.5 * (space.settings.rules.agent_size() - 1) as f32 * space.reach_of_a_unit;
        let is_covered =
            |point: Vec2| extent.grown(spare).contains(point) && space.check(point).is_err();
        let beside = centers.filter(|&it| steps.sides().any(|step| is_covered(it + step)));
        let mut points: Vec<[Vec2; 2]> = beside.map(|point| [point; 2]).collect();
        points.sort_unstable_by_key(|it| it[0].to_array().map(f32::to_bits));
        points.dedup();
        (!points.is_empty()).then_some(Self(points))
    }

    /// The point of the outline that is nearest by Euclid.
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        let feet = self.0.iter().map(|&wall| foot(wall, point));
        let by_distance = |a: &Vec2, b: &Vec2| a.distance(point).total_cmp(&b.distance(point));
        feet.min_by(by_distance).unwrap_or(point)
    }

    /// The start of each wall. With tile moves those are all its tiles.
    pub(in crate::nav) fn corners(&self) -> impl Iterator<Item = Vec2> {
        self.0.iter().map(|wall| wall[0])
    }

    /// The points that stand for the outline in a map.
    pub fn sites(&self) -> impl Iterator<Item = Vec2> {
        self.points(f32::INFINITY)
    }

    /// Each wall's start, and points along it at most `spacing` apart, and no sparser than in a map.
    pub fn points(&self, spacing: f32) -> impl Iterator<Item = Vec2> {
        let length: f32 = self.0.iter().map(|&[from, to]| from.distance(to)).sum();
        // The lower limit keeps a tiny body beside a huge building from listing millions.
        let spacing = spacing.clamp(length / (POINTS * POINTS), length / POINTS);
        self.0.iter().flat_map(move |&[from, to]| {
            let count = (from.distance(to) / spacing).ceil().max(1.0);
            (0..count as u32).map(move |index| from + (to - from) * (index as f32 / count))
        })
    }
}
