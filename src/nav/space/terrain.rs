//! The questions that only a floor with costs raises.

use glam::{DVec2, Vec2};

use super::SpaceFloor;
use crate::nav::engines::on_either;

/// The ground of a floor on which not every step costs its length. Whatever agents do about roads and swamps
/// needs one of these, so on any other floor that work is never begun.
#[derive(Clone, Copy)]
pub struct Terrain<'a>(&'a SpaceFloor);

impl SpaceFloor {
    /// `None` if all ground costs 1.
    #[inline]
    pub fn terrain(&self) -> Option<Terrain<'_>> {
        self.has_terrain.then_some(Terrain(self))
    }
}

impl Terrain<'_> {
    /// What a unit of length costs at a point. `None` if that is not free.
    pub fn cost_at(self, point: Vec2) -> Option<f32> {
        self.0.cost_at(point).ok()
    }

    /// The mean cost of the ground under a straight step between free points, or at one point.
    pub fn mean_cost(self, from: Vec2, to: Vec2) -> Option<f32> {
        let floor = self.0;
        if from.distance(to) <= floor.tolerance_at(from) {
            return self.cost_at(from);
        }
        Some((floor.price(from, to).0 / floor.length(from, to)) as f32).filter(|it| it.is_finite())
    }

    /// Whether a straight step keeps to ground of one cost.
    pub fn is_even(self, from: Vec2, to: Vec2) -> bool {
        self.0.price(from, to).1
    }

    /// Where a short step ends if it must keep to ground that costs at most `most`, which its start does.
    pub fn keep_to_ground(self, from: DVec2, to: DVec2, most: f32) -> DVec2 {
        let Some(border) = on_either!(&self.0.engine, it => it.nearest_cheaper(to, most)) else {
            return to;
        };
        let slid = self.0.slide(from, border);
        let is_kept = slid.distance(from) <= to.distance(from) && slid == border;
        if is_kept { slid } else { from }
    }
}
