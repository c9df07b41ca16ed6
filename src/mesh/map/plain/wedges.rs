//! Follows what a root can see through the triangles, to find the wedges that [sightlines](super::sightlines) keep.
//!
//! A *wedge* is a range of directions from a root. Each vertex in its way splits it in two, and a wall ends it. A
//! wedge has *outer* bounds that are a little too wide and *inner* bounds that are a little too narrow, so that
//! rounding can only matter to a point between the two.

use glam::DVec2;

use super::{roots::BranchId, routes::Routes};
use crate::{
    base::{lattice::GRAZE, predicates::gap_squared},
    mesh::{
        ids::{EdgeId, TriangleId},
        map::search::labels::LabelId,
        triangulation::mesh::Mesh,
    },
};

/// The outer bounds pass this far behind a vertex, and the inner ones this far before it.
const MARGIN: f64 = 4.0 * GRAZE;

/// An edge this near a root does not bound its view, and a child this near an orientation lies on both
/// sides of it.
pub(super) const NEAR: f64 = 32.0 * GRAZE;

/// Storing a slope as `f32` changes it by less than this.
pub(super) const SLOPE_ROUNDING: f64 = 2.0 * f32::EPSILON as f64;

/// Directions from a root, as the least and the greatest slope against the middle of their sector.
#[derive(Clone, Copy, Debug)]
struct Slopes<T> {
    outer: [T; 2],
    inner: [T; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wedge {
    pub(crate) root: BranchId,
    at: DVec2,
    /// The middle of its sector.
    axis: DVec2,
    slopes: Slopes<f32>,
}

impl Wedge {
    #[inline]
    pub(crate) fn may_hold(&self, point: DVec2) -> bool {
        self.is_between(self.slopes.outer, point)
    }

    #[inline]
    pub(crate) fn surely_holds(&self, point: DVec2) -> bool {
        self.is_between(self.slopes.inner, point)
    }

    #[inline]
    fn is_between(&self, [low, high]: [f32; 2], point: DVec2) -> bool {
        let offset = point - self.at;
        let ahead = self.axis.dot(offset);
        let left = self.axis.perp_dot(offset);
        (f64::from(low) * ahead <= left) & (left <= f64::from(high) * ahead) & (ahead > 0.0)
    }
}

/// A root that looks into one sector.
#[derive(Clone, Copy)]
pub(super) struct RootView {
    pub(super) root: BranchId,
    pub(super) at: DVec2,
    /// The middle of the sector.
    pub(super) axis: DVec2,
}

impl RootView {
    /// How far ahead a point is, and how far to the left.
    #[inline(always)]
    fn local(&self, point: DVec2) -> DVec2 {
        DVec2::new(self.axis.dot(point - self.at), self.axis.perp_dot(point - self.at))
    }
}

impl Slopes<f64> {
    /// The directions that have a vertex on their left, for `sign` 1, or on their right, for -1.
    #[inline(always)]
    fn passing(mut self, vertex: DVec2, sign: f64) -> Option<Self> {
        for (bounds, margin) in [(&mut self.outer, MARGIN), (&mut self.inner, -MARGIN)] {
            // A direction passes on the wanted side if `slope * ahead <= aside`. Dividing by `ahead` gives an upper
            // bound on the slope, or a lower one if `ahead` is negative.
            let ahead = sign * vertex.x;
            let aside = sign * vertex.y + margin;
            let limit = aside / ahead;
            if ahead.is_sign_positive() {
                bounds[1] = bounds[1].min(limit);
            } else {
                bounds[0] = bounds[0].max(limit);
            }
        }
        (self.outer[0] <= self.outer[1]).then_some(self)
    }

    fn rounded(self) -> Slopes<f32> {
        let widen = |[low, high]: [f64; 2], by: f64| [(low - by) as f32, (high + by) as f32];
        Slopes {
            outer: widen(self.outer, SLOPE_ROUNDING),
            inner: widen(self.inner, -SLOPE_ROUNDING),
        }
    }
}

/// A wedge about to enter a triangle.
struct PendingWedge {
    entry: EdgeId,
    slopes: Slopes<f64>,
    /// The label whose route has crossed the same diagonals since the root, if one is left.
    direct: LabelId,
}

#[derive(Clone, Copy)]
struct FanTriangle {
    triangle: TriangleId,
    /// One bit for each side that the root does not touch. The root looks out through those.
    far_sides: u8,
}

pub(super) struct WedgeSearch<'a> {
    mesh: &'a Mesh,
    routes: &'a Routes,
    /// How much work the search may still do. Its methods return `None` once this runs out.
    pub(super) steps: usize,
    pub(super) found: Vec<(TriangleId, Wedge)>,
    /// The triangles that the root touches.
    fan: Vec<FanTriangle>,
    pending: Vec<PendingWedge>,
}

impl<'a> WedgeSearch<'a> {
    pub(super) fn new(mesh: &'a Mesh, routes: &'a Routes, steps: usize) -> Self {
        Self { mesh, routes, steps, found: Vec::new(), fan: Vec::new(), pending: Vec::new() }
    }

    /// Finds the triangles that a root touches. Returns whether the root is *sure*: exactly on all the edges that it
    /// is near, so that none of them hides anything.
    pub(super) fn find_fan(&mut self, at: DVec2, start: TriangleId) -> Option<bool> {
        let mut index = 0;
        let mut is_sure = true;
        self.fan.clear();
        self.fan.push(FanTriangle { triangle: start, far_sides: 0 });
        while let Some(&FanTriangle { triangle, .. }) = self.fan.get(index) {
            self.steps = self.steps.checked_sub(self.fan.len().div_ceil(8))?;
            for edge in triangle.edges() {
                let gap = gap_squared(self.mesh.exact_segment(edge), at);
                if gap > NEAR * NEAR {
                    self.fan[index].far_sides |= 1 << edge.side();
                    continue;
                }
                is_sure &= gap <= 1.0;
                let next = self.mesh.open_twin(edge).map(EdgeId::triangle);
                let is_new =
                    |&next: &TriangleId| self.fan.iter().all(|known| known.triangle != next);
                self.fan.extend(
                    next.filter(is_new).map(|triangle| FanTriangle { triangle, far_sides: 0 }),
                );
            }
            index += 1;
        }
        Some(is_sure)
    }

    /// Finds the wedges of a root whose fan is known, in a sector whose sides have `slope` against its axis.
    pub(super) fn look(&mut self, view: RootView, slope: f64, is_sure: bool) -> Option<()> {
        // Inner bounds in the wrong order hold no point, so that no query relies on a root that is not sure.
        let inner = if is_sure { [-slope, slope] } else { [slope, -slope] };
        let sector = Slopes { outer: [-slope, slope], inner };
        for index in 0..self.fan.len() {
            let FanTriangle { triangle, far_sides } = self.fan[index];
            let (direct, has_others) = self.routes.beside(view.root, triangle, &mut self.steps)?;
            if has_others {
                self.keep(view, triangle, sector);
            }
            for exit in triangle.edges().into_iter().filter(|it| far_sides >> it.side() & 1 != 0) {
                let [right, left] = self.mesh.exact_segment(exit);
                let right = view.local(right);
                let left = view.local(left);
                if left.x.max(right.x) > 0.0
                    && let Some(entry) = self.mesh.open_twin(exit)
                    && let Some(slopes) = sector.passing(left, 1.0)
                    && let Some(slopes) = slopes.passing(right, -1.0)
                {
                    self.pending.push(PendingWedge { entry, slopes, direct });
                }
            }
        }
        while let Some(wedge) = self.pending.pop() {
            self.follow(view, wedge)?;
        }
        Some(())
    }

    /// Follows a wedge until it ends, and leaves its left part pending wherever a vertex splits it.
    fn follow(&mut self, view: RootView, wedge: PendingWedge) -> Option<()> {
        let mesh = self.mesh;
        let PendingWedge { mut entry, mut slopes, mut direct } = wedge;
        loop {
            let has_others;
            (direct, has_others) = self.routes.past(view.root, entry, direct, &mut self.steps)?;
            if has_others {
                self.keep(view, entry.triangle(), slopes);
            } else if self.routes.is_dead_end(entry.triangle()) {
                return Some(());
            }
            let apex = view.local(mesh.exact(mesh.origin(entry.previous())));
            let aside = |slope: f64| apex.y - slope * apex.x;
            let low = aside(slopes.outer[0]);
            let high = aside(slopes.outer[1]);
            // If the triangle's far corner is left of the whole wedge, the wedge leaves by the right side, and the
            // other way round. Otherwise that corner splits the wedge.
            let exit = if low.min(high) > MARGIN {
                entry.next()
            } else if low.max(high) < -MARGIN {
                entry.previous()
            } else {
                if let Some(entry) = mesh.open_twin(entry.previous())
                    && let Some(slopes) = slopes.passing(apex, -1.0)
                {
                    self.pending.push(PendingWedge { entry, slopes, direct });
                }
                let Some(right) = slopes.passing(apex, 1.0) else { return Some(()) };
                slopes = right;
                entry.next()
            };
            let Some(next) = mesh.open_twin(exit) else { return Some(()) };
            entry = next;
        }
    }

    fn keep(
        &mut self,
        RootView { root, at, axis }: RootView,
        triangle: TriangleId,
        slopes: Slopes<f64>,
    ) {
        self.found.push((triangle, Wedge { root, at, axis, slopes: slopes.rounded() }));
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn a_vertex_narrows_a_wedge_with_a_margin_to_either_side() {
        let sector = Slopes { outer: [-1.0, 1.0], inner: [-1.0, 1.0] };
        // The vertex is at slope 1/4, and the margin is worth 1/16 at its distance.
        let vertex = dvec2(16.0, 4.0) * MARGIN;
        let right = sector.passing(vertex, 1.0).unwrap();
        assert_eq!([right.outer, right.inner], [[-1.0, 5.0 / 16.0], [-1.0, 3.0 / 16.0]]);
        let left = sector.passing(vertex, -1.0).unwrap();
        assert_eq!([left.outer, left.inner], [[3.0 / 16.0, 1.0], [5.0 / 16.0, 1.0]]);
        assert!(right.passing(dvec2(16.0, 8.0) * MARGIN, -1.0).is_none());
    }
}
