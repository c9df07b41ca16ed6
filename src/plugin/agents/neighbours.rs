//! The nearest few of many points, by a k-d tree that is one array.

use bevy::prelude::*;
use smallvec::SmallVec;

/// How many neighbours an agent heeds. Six fit round a disc, and a few more cover those coming.
pub const HEEDED: usize = 10;

/// Squared distances and indices, nearest first.
pub type Nearest = SmallVec<[(f32, u32); HEEDED + 1]>;

/// The middle point of each stretch splits it, by x and y in turn.
pub struct Neighbours(Vec<(Vec2, u32)>);

impl Neighbours {
    pub fn new(points: impl Iterator<Item = Vec2>) -> Self {
        let mut points: Vec<_> = points.zip(0..).collect();
        split(&mut points, 0);
        Self(points)
    }

    /// The points within `range` of a point, other than the one numbered `own`.
    pub fn nearest(&self, point: Vec2, own: u32, range: f32) -> Nearest {
        let mut search = Search { point, own, reach: range * range, found: Nearest::new() };
        search.visit(&self.0, 0);
        search.found
    }
}

fn split(points: &mut [(Vec2, u32)], axis: usize) {
    if points.len() > 1 {
        let (low, _, high) = points.select_nth_unstable_by(points.len() / 2, |a, b| {
            a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1))
        });
        split(low, 1 - axis);
        split(high, 1 - axis);
    }
}

struct Search {
    point: Vec2,
    own: u32,
    /// The squared distance that a point must beat.
    reach: f32,
    found: Nearest,
}

impl Search {
    fn visit(&mut self, points: &[(Vec2, u32)], axis: usize) {
        let (low, rest) = points.split_at(points.len() / 2);
        let Some((&(middle, index), high)) = rest.split_first() else { return };
        let across = self.point[axis] - middle[axis];
        let is_low = across < 0.0 || across == 0.0 && self.own < index;
        let (near, far) = if is_low { (low, high) } else { (high, low) };
        self.visit(near, 1 - axis);

        let distance = self.point.distance_squared(middle);
        if distance < self.reach && index != self.own {
            let place = self.found.partition_point(|&(other, _)| other <= distance);
            self.found.insert(place, (distance, index));
            self.found.truncate(HEEDED);
            if self.found.len() == HEEDED {
                self.reach = self.found[HEEDED - 1].0;
            }
        }
        if across * across < self.reach {
            self.visit(far, 1 - axis);
        }
    }
}
