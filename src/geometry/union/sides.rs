//! Where to add vertices along the bounds, so that the triangles there are no longer than others.

use glam::IVec2;

use crate::geometry::lattice::{GRAIN, NUDGE};

/// Stops are this many times as far apart as the scene's vertices are on average, and as the
/// nearest of them is from the side.
const SPARSENESS: f64 = 4.0;

pub(super) struct Stops {
    room: [IVec2; 2],
    /// By the axis that a side runs along, then for the low and the high side: rising coordinates.
    along: [[Vec<i32>; 2]; 2],
}

impl Stops {
    pub(super) fn new(vertices: &[IVec2], room: [IVec2; 2]) -> Self {
        let (size, count) = ((room[1] - room[0]).as_dvec2(), vertices.len().max(1) as f64);
        let spacing =
            SPARSENESS * (size.element_product() / count).sqrt().max(size.element_sum() / count);
        let shift = (spacing as u32).max(GRAIN as u32).ilog2().min(30);
        let along = [0, 1].map(|axis| {
            let origin = room[0][axis] & -GRAIN;
            // For each bucket along the axis: how near a vertex comes to the low and the high side.
            let mut gaps = vec![[i32::MAX; 2]; ((room[1][axis] - origin) >> shift) as usize + 1];
            for vertex in vertices
                .iter()
                .filter(|vertex| vertex.cmpgt(room[0]).all() && vertex.cmplt(room[1]).all())
            {
                let ([low, high], across) =
                    (&mut gaps[((vertex[axis] - origin) >> shift) as usize], 1 - axis);
                *low = (*low).min(vertex[across] - room[0][across]);
                *high = (*high).min(room[1][across] - vertex[across]);
            }
            [0, 1].map(|side| {
                let mut stops = vec![origin];
                for (bucket, gap) in (0..).zip(&gaps) {
                    let at = origin + (bucket << shift);
                    if f64::from(at - stops[stops.len() - 1]) >= SPARSENESS * f64::from(gap[side]) {
                        stops.push(at);
                    }
                }
                stops
            })
        });
        Self { room, along }
    }

    /// Adds the stops well within a wall, in its direction, if it runs along a side.
    #[inline]
    pub(super) fn between(&self, from: IVec2, to: IVec2, points: &mut Vec<IVec2>) {
        for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let line = self.room[side][1 - axis];
            if from[1 - axis] != line || to[1 - axis] != line {
                continue;
            }
            let (stops, margin) = (&self.along[axis][side], 4 * NUDGE);
            let index = |bound: i32| stops.partition_point(|&stop| stop <= bound);
            let (low, high) = (from.min(to)[axis] + margin, from.max(to)[axis] - margin);
            let first = points.len();
            for &stop in stops.get(index(low)..index(high - 1)).unwrap_or_default() {
                let mut point = from;
                point[axis] = stop;
                points.push(point);
            }
            if from[axis] > to[axis] {
                points[first..].reverse();
            }
        }
    }
}
