//! [`FreeSpace`]: the mesh together with its point location. It turns a point of the world into a [`Place`].
//!
//! A point that rounding has left a little inside a wall still gets a place, beside that wall.

use std::ops::ControlFlow;

use glam::{DVec2, IVec2, Vec2};

use super::{Lookup, grid::Locator, walk::walk_to_edge};
use crate::{
    NavError,
    base::{
        lattice::{DRIFT_TOLERANCES, Lattice, WEDGE_REACH},
        predicates::{gap_squared, nearest_on, turn},
        shapes::{NavPolygon, polygon::signed_area},
    },
    mesh::{
        ids::{EdgeId, TriangleId, VertexId},
        logged::editable,
        threads::Threads,
        triangulation::{
            cavity::MeshEdit,
            mesh::Mesh,
            splice::{Spliced, Vacancies},
        },
    },
};

#[derive(Clone, Debug)]
pub(crate) struct FreeSpace {
    pub(crate) lattice: Lattice,
    pub(crate) mesh: Mesh,
    locator: Locator,
    /// How deep behind a nudged wall a point still counts as free, in steps.
    pub(crate) tolerance: f64,
}

editable!(FreeSpace: mesh, locator);

/// A point of free space, in steps, with the triangle that holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub(crate) triangle: TriangleId,
    /// The point as given, which lengths are measured from.
    pub(crate) exact: DVec2,
    /// A lattice point beside it that is in the triangle, for exact predicates.
    pub(crate) nudged: IVec2,
}

/// When the mesh runs out of slots for free triangles, it gets this many more than the edit needs.
const SPARE_SLOTS: usize = 128;

/// The least and the greatest point that any triangle holds. A point on an edge belongs to the triangle to its
/// right or above it, so the frame's right and top sides belong to none.
#[inline]
fn held_range(lattice: Lattice) -> [IVec2; 2] {
    let [min, max] = lattice.frame();
    [min, max - 1]
}

impl FreeSpace {
    /// Prepares point location, while `meanwhile` does other work on the mesh. `nudge` is that of the walls.
    pub(crate) fn new<T>(
        lattice: Lattice,
        nudge: i32,
        mesh: Mesh,
        threads: Threads,
        meanwhile: impl FnOnce(&Mesh) -> T,
    ) -> (Self, T) {
        let (done, locator) =
            threads.both(|| meanwhile(&mesh), || Locator::new(&mesh, held_range(lattice)));
        (Self { lattice, mesh, locator, tolerance: lattice.tolerance() + f64::from(nudge) }, done)
    }

    /// Changes the walls and the added vertices. `None` if the edit does not fit.
    pub(crate) fn edit(&mut self, edit: &MeshEdit, vacancies: &mut Vacancies) -> Option<Spliced> {
        // Free triangles have the lowest ids, so more slots for them means moving blocked triangles. That outdates
        // a patch. So make room by a guess first, and start again if the patch needs more.
        let mut needed = 2 * edit.walls.added.len();
        let patch = loop {
            if let Some(lack @ 1..) = needed.checked_sub(vacancies.free_count()) {
                let moved = self.mesh.add_free_slots(lack + SPARE_SLOTS, vacancies);
                moved.into_iter().for_each(|id| self.locator.claim_cells(&self.mesh, id));
            }
            let locate = |point| self.locator.find(&self.mesh, point, Lookup::Walk);
            let patch = self.mesh.patch(edit, self.lattice.frame(), locate)?;
            needed = patch.new_free_count();
            if needed <= vacancies.free_count() {
                break patch;
            }
        };
        let done = self.mesh.splice(patch, edit, vacancies);
        done.created.iter().for_each(|&id| self.locator.claim_cells(&self.mesh, id));
        Some(done)
    }

    /// Whether edits have changed its size so much that a full build would serve it better.
    pub(crate) fn is_outgrown(&self) -> bool {
        let is_sparse = self.mesh.free_slots() > 4 * self.mesh.free_count() + 32 * SPARE_SLOTS;
        is_sparse || self.locator.is_outgrown(&self.mesh)
    }

    /// Makes [`Lookup::Bounded`] take effect.
    pub(crate) fn bound_lookups(&self) {
        self.locator.prepare(&self.mesh);
    }

    /// The triangle, free or not, at the point of the frame that is nearest to `point`.
    #[inline]
    pub(crate) fn triangle_at(&self, point: DVec2, lookup: Lookup) -> (TriangleId, IVec2) {
        let [min, max] = held_range(self.lattice);
        let point = point.as_ivec2().clamp(min, max);
        (self.locator.find(&self.mesh, point, lookup), point)
    }

    #[inline]
    pub(crate) fn to_steps(&self, point: Vec2) -> Result<DVec2, NavError> {
        if point.is_finite() {
            Ok(self.lattice.to_steps(point.as_dvec2()))
        } else {
            Err(NavError::NotFinite)
        }
    }

    /// A vertex's true place in the world.
    #[inline]
    pub(crate) fn world(&self, vertex: VertexId) -> Vec2 {
        self.lattice.to_world(self.mesh.exact(vertex))
    }

    pub(crate) fn world_corners(&self, triangle: TriangleId) -> [Vec2; 3] {
        self.mesh.triangle(triangle).corners.map(|corner| self.world(corner))
    }

    /// With tile moves, a point on the rim of a free tile gets the place of its [footing](Self::footing).
    #[inline]
    pub(crate) fn place(&self, point: Vec2, lookup: Lookup) -> Result<Place, NavError> {
        let exact = self.to_steps(point)?;
        let place = self.place_within(exact, self.tolerance, lookup);
        place.or_else(|cause| self.footing(exact, lookup).ok_or(cause))
    }

    /// [`Self::place`] without footings, for questions about free space itself. The rim of a free tile is blocked.
    #[inline]
    pub(crate) fn place_strictly(&self, point: Vec2) -> Result<Place, NavError> {
        self.place_within(self.to_steps(point)?, self.tolerance, Lookup::Walk)
    }

    /// Each point's triangle, free or not. One that is not in the frame gets a blocked one.
    pub(crate) fn triangles_at(&self, points: &[Vec2], lookup: Lookup) -> Vec<TriangleId> {
        let [min, max] = held_range(self.lattice).map(DVec2::from);
        // The frame's rim is outside the bounds, and so blocked. NaN ends up there too.
        let in_frame = |&point: &Vec2| {
            let steps = self.lattice.to_steps(point.as_dvec2());
            let above = DVec2::select(steps.cmpgt(min), steps, min);
            DVec2::select(above.cmplt(max), above, max).as_ivec2()
        };
        self.locator.find_all(&self.mesh, points.iter().map(in_frame), lookup)
    }

    /// [`Self::place`] for a point whose triangle is known, and free.
    #[inline(always)]
    pub(crate) fn place_in(&self, triangle: TriangleId, point: Vec2) -> Place {
        let exact = self.lattice.to_steps(point.as_dvec2());
        Place { triangle, exact, nudged: exact.as_ivec2() }
    }

    /// The lattice point that a point is located by, unless it is outside the frame.
    #[inline]
    pub(crate) fn in_frame(&self, point: DVec2) -> Option<IVec2> {
        let [min, max] = held_range(self.lattice);
        let rounded = point.as_ivec2();
        (rounded.cmpge(min) & rounded.cmple(max)).all().then_some(rounded)
    }

    /// The place of a walker in free space, who may have drifted into a wall by adding up roundings.
    #[inline]
    pub(crate) fn place_walker(&self, point: Vec2, lookup: Lookup) -> Result<Place, NavError> {
        let drift = (DRIFT_TOLERANCES * self.tolerance).min(WEDGE_REACH / 8.0);
        self.place_within(self.to_steps(point)?, drift.max(self.tolerance), lookup)
    }

    /// The place of a point in steps, which may lie up to `depth` steps inside a wall.
    #[inline]
    pub(crate) fn place_within(
        &self,
        exact: DVec2,
        depth: f64,
        lookup: Lookup,
    ) -> Result<Place, NavError> {
        let (triangle, rounded) = self.triangle_at(exact, lookup);
        if self.mesh.is_free(triangle) {
            return Ok(Place { triangle, exact, nudged: rounded });
        }
        self.place_behind_wall(exact, triangle, depth)
    }

    #[cold]
    fn place_behind_wall(
        &self,
        exact: DVec2,
        blocked: TriangleId,
        depth: f64,
    ) -> Result<Place, NavError> {
        // Search the blocked triangles for a wall near enough. The second, wider search is only for the tips of
        // thin wedges, which the nudge has pulled far back.
        for reach in [depth, WEDGE_REACH] {
            let gap = |edge| {
                Some(gap_squared(self.mesh.segment(edge), exact))
                    .filter(|&gap| gap <= reach * reach)
            };
            let found = self.spread(blocked, gap, |wall, gap| {
                if self.mesh.is_free(wall.triangle()) {
                    if gap <= depth * depth || self.is_in_wedge_tip(wall, exact) {
                        return ControlFlow::Break(wall);
                    }
                    return ControlFlow::Continue(false);
                }
                ControlFlow::Continue(true)
            });
            if let Some(wall) = found {
                return Ok(self.place_beside(wall, exact));
            }
        }
        let inside = exact.clamp(self.lattice.min.as_dvec2(), self.lattice.max.as_dvec2()) == exact;
        Err(if inside { NavError::InsideObstacle } else { NavError::OutOfBounds })
    }

    /// Whether the point is in the tip that the nudge cut off a wedge at an end of this wall.
    fn is_in_wedge_tip(&self, wall: EdgeId, point: DVec2) -> bool {
        let mesh = &self.mesh;
        let is_close = |wall: EdgeId| {
            let [a, b] = mesh.segment(wall);
            turn(a, b, point) >= -self.tolerance * a.distance(b)
        };
        [(mesh.previous_wall(wall), wall), (wall, mesh.next_wall(wall))].into_iter().any(
            |(first, second)| {
                let [a, tip] = mesh.segment(first);
                let [_, b] = mesh.segment(second);
                let is_past = |end: DVec2| (point - tip).dot(end - tip) <= 0.0;
                // Free space must form a wedge here, and the point must lie past its tip, close to the lines of
                // both walls.
                turn(a, tip, b) > 0.0
                    && is_past(a)
                    && is_past(b)
                    && is_close(first)
                    && is_close(second)
            },
        )
    }

    /// The place of a point behind a wall: a free lattice point at its foot on that wall.
    fn place_beside(&self, wall: EdgeId, exact: DVec2) -> Place {
        let foot = nearest_on(self.mesh.segment(wall), exact).floor().as_ivec2();
        // The foot on a slanted wall is no lattice point, so try the four lattice points round it.
        let around =
            [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].into_iter().map(|step| foot + step);
        let mut places = around.map(|nudged| Place {
            triangle: walk_to_edge(&self.mesh, wall.triangle(), nudged),
            exact,
            nudged,
        });
        places.find(|place| self.mesh.is_free(place.triangle)).unwrap_or_else(|| {
            // Free space is narrower than a step here, so only its vertices are sure to be in it.
            let [a, b] = self.mesh.portal_points(wall);
            let nudged = std::cmp::min_by_key(a, b, |end| end.chebyshev_distance(foot));
            Place { triangle: wall.triangle(), exact, nudged }
        })
    }

    /// One polygon for each component. The mesh must not have been edited, so that their ids have no gaps.
    pub(crate) fn polygons(&self) -> Vec<NavPolygon> {
        let mesh = &self.mesh;
        let mut rings = vec![Vec::new(); mesh.component_count()];
        mesh.rings(|walls| {
            let ring: Vec<VertexId> = walls.iter().map(|&wall| mesh.origin(wall)).collect();
            let is_hole = signed_area(ring.iter().map(|&vertex| mesh.nudged(vertex))) < 0.0;
            let component = mesh.component(walls[0].triangle());
            rings[component.0 as usize].push((is_hole, self.world_points(&ring)));
        });
        let polygon = |mut rings: Vec<(bool, Vec<Vec2>)>| {
            // A component has one outer ring, which must come first.
            rings.sort_by_key(|&(is_hole, _)| is_hole);
            NavPolygon::from_rings(rings.into_iter().map(|(_, ring)| ring))
        };
        rings.into_iter().map(polygon).collect()
    }

    /// The vertices' true places, with neighbours that share one given once.
    pub(crate) fn world_points(&self, vertices: &[VertexId]) -> Vec<Vec2> {
        let mut points: Vec<Vec2> = vertices.iter().map(|&vertex| self.world(vertex)).collect();
        points.dedup();
        points
    }

    pub(crate) fn bytes(&self) -> usize {
        self.mesh.bytes() + self.locator.bytes()
    }
}
