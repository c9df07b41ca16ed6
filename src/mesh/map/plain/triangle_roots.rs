//! For batches of waypoints: the roots that the points of one triangle can go to first, listed once for all of them.
//!
//! A single query searches its funnel, and the processor guesses wrong at most steps. Here each point
//! tests the few lines that cross its triangle, with no branch.

use glam::{DVec2, IVec2, Vec2};
use smallvec::SmallVec;

use super::{
    front::PlainFront,
    roots::{BranchId, Roots},
    waypoint::{clearly_turns, is_in_the_open, last_in_a_wedge, root_in_world},
    wedges::Wedge,
};
use crate::{
    base::predicates::orient,
    mesh::{ids::TriangleId, locate::space::Place, map::input::MapInput},
};

/// A funnel with more roots than this is searched sooner than it is listed.
const MOST_ROOTS: usize = 32;

struct Listed {
    id: BranchId,
    /// A point goes to the first root whose line has it on its left, or else to the last.
    line: [IVec2; 2],
    /// The root, and the corner after it.
    bend: [DVec2; 2],
    is_site: bool,
    waypoint: Vec2,
}

pub(super) struct TriangleRoots<'a> {
    roots: &'a Roots,
    corners: [IVec2; 3],
    wedges: &'a [Wedge],
    reach: f64,
    listed: SmallVec<[Listed; 8]>,
}

impl<'a> TriangleRoots<'a> {
    /// `None` unless the map has sightlines, and the triangle has one route with a short funnel.
    pub(super) fn gather(
        input: &MapInput,
        front: &'a PlainFront,
        triangle: TriangleId,
    ) -> Option<Self> {
        let roots = front.roots.as_ref()?;
        let space = input.domain.space();
        let wedges = front.sightlines.as_ref()?.wedges(triangle);
        let fork = roots.sole_fork(triangle)?;
        let corners = space.mesh.corner_points(triangle);
        let reach = space.lattice.footprint();
        let mut this = Self { roots, corners, wedges, reach, listed: SmallVec::new() };
        let mut list = |id: BranchId, line| {
            let bend = [roots.exact(id), roots.exact(roots.branch(id).onward)];
            let is_site = roots.is_site(id);
            let waypoint = root_in_world(input, roots, id);
            this.listed.push(Listed { id, line, bend, is_site, waypoint });
        };
        let mut last = fork.apex;
        for (count, (id, line @ [from, to])) in roots.hiding_lines(fork).enumerate() {
            // A root that hides none of the triangle's corners is first for no point. One that hides all three takes
            // every point that is left, so the list ends with it.
            match corners.iter().filter(|&&corner| orient(from, to, corner) > 0).count() {
                _ if count == MOST_ROOTS => return None,
                0 => {}
                3 => {
                    last = id;
                    break;
                }
                _ => list(id, line),
            }
        }
        list(last, [IVec2::ZERO; 2]);
        Some(this)
    }

    /// A single query's answer, if that is surely the place's first root.
    #[inline(always)]
    pub(super) fn waypoint(&self, place: &Place) -> Option<Vec2> {
        let (last, others) = self.listed.split_last()?;
        // Going backward leaves the first root that hides the point.
        let root = others.iter().rfold(last, |later, root| {
            let hides = orient(root.line[0], root.line[1], place.nudged) > 0;
            std::hint::select_unpredictable(hides, root, later)
        });
        let turns = clearly_turns([place.exact, root.bend[0], root.bend[1]], self.reach);
        let seen = || last_in_a_wedge(self.roots, self.wedges, root.id, place.exact, self.reach);
        (is_in_the_open(self.corners, place) & (turns | root.is_site) && seen() == Some(root.id))
            .then_some(root.waypoint)
    }
}
