//! The roots that the points of one triangle can go to first, listed once for all those points.
//!
//! A single query searches its funnel, and the processor guesses wrong at most steps. Here each point
//! tests the few lines that cross its triangle, with no branch.

use glam::{DVec2, IVec2, Vec2};
use smallvec::SmallVec;

use super::{
    ShortestPathMap,
    path::{
        roots::{BranchId, Roots},
        sightlines::Wedge,
    },
    waypoint::{clearly_turns, is_in_the_open, last_in_a_wedge},
};
use crate::{
    base::predicates::orient,
    mesh::{ids::TriangleId, locate::space::Place},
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

pub(super) struct SharedRoots<'a> {
    roots: &'a Roots,
    corners: [IVec2; 3],
    wedges: &'a [Wedge],
    reach: f64,
    listed: SmallVec<[Listed; 8]>,
}

impl<'a> SharedRoots<'a> {
    /// `None` unless the map has sightlines, and the triangle has one route with a short funnel.
    pub(super) fn gather(map: &'a ShortestPathMap, triangle: TriangleId) -> Option<Self> {
        let roots = map.0.roots.as_ref()?;
        let space = map.domain().space();
        let wedges = map.0.sightlines.as_ref()?.wedges(triangle);
        let fork = roots.sole_fork(triangle)?;
        let corners = space.mesh.corner_points(triangle);
        let reach = space.lattice.footprint();
        let mut this = Self { roots, corners, wedges, reach, listed: SmallVec::new() };
        let mut list = |id: BranchId, line| {
            let bend = [roots.exact(id), roots.exact(roots.branch(id).onward)];
            let is_site = roots.is_site(id);
            let waypoint = map.root_in_world(roots, id);
            this.listed.push(Listed { id, line, bend, is_site, waypoint });
        };
        let mut last = fork.apex;
        for (count, (id, line @ [from, to])) in roots.shading_lines(fork).enumerate() {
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

    /// A single query's answer, if that is plainly the place's first root.
    #[inline(always)]
    pub(super) fn waypoint(&self, place: &Place) -> Option<Vec2> {
        let (last, others) = self.listed.split_last()?;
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
