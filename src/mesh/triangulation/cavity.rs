//! Finds the *cavity* of an edit: the triangles of the mesh that the edit replaces.
//!
//! The cavity starts as the triangles that the edit touches. `patch` triangulates it anew, and makes it
//! grow if the new triangles do not fit those round its *rim*, its outline.

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{added::Added, mesh::Mesh};
use crate::{
    base::{
        extent::Segment,
        lattice::pack,
        predicates::{in_circle, touch},
    },
    mesh::{
        cost::{Cost, CostBorder},
        edit::Edit,
        ids::{EdgeId, TriangleId},
    },
};

/// The search for triangles whose circles hold a new vertex passes through at most this many that are
/// in the cavity already. If that makes it miss one, the later test of the rim finds it.
const MOST_REVISITS: usize = 32;

/// The walls and the added vertices that a mesh loses and gains.
#[derive(Default)]
pub(crate) struct MeshEdit {
    /// Sorted, and divided at their stops. Borders between costs count as walls here.
    pub(crate) walls: Edit<Segment>,
    /// The costs on the left and the right of each wall that comes. Empty in a mesh without costs.
    pub(crate) costs: Vec<[Cost; 2]>,
    pub(crate) vertices: Edit<(IVec2, Added)>,
}

impl MeshEdit {
    /// The borders must have been cancelled. One that only changes its costs both goes and comes.
    pub(crate) fn of_borders(borders: &Edit<CostBorder>) -> Self {
        let ends = |borders: &[CostBorder]| borders.iter().map(|border| border.ends).collect();
        Self {
            walls: Edit { removed: ends(&borders.removed), added: ends(&borders.added) },
            costs: borders.added.iter().map(|border| border.costs).collect(),
            vertices: Edit::default(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.walls.is_empty() && self.vertices.is_empty()
    }
}

pub(super) struct Cavity<'a> {
    pub(super) mesh: &'a Mesh,
    pub(super) edit: &'a MeshEdit,
    pub(super) triangles: Vec<TriangleId>,
    /// For each of those, the last search that entered it.
    entered: FxHashMap<TriangleId, u32>,
    searches: u32,
    /// The vertices that the mesh lacks, and those that it loses.
    pub(super) new_points: Vec<IVec2>,
    pub(super) lost_points: FxHashSet<IVec2>,
}

impl<'a> Cavity<'a> {
    pub(super) fn new(
        mesh: &'a Mesh,
        edit: &'a MeshEdit,
        locate: impl Fn(IVec2) -> TriangleId,
    ) -> Option<Self> {
        let mut this = Self {
            mesh,
            edit,
            triangles: Vec::new(),
            entered: FxHashMap::default(),
            searches: 0,
            new_points: Vec::new(),
            lost_points: FxHashSet::default(),
        };
        let points = |walls: &[Segment], vertices: &[(IVec2, Added)]| {
            let mut points: Vec<_> = vertices.iter().map(|&(point, _)| point).collect();
            points.extend(walls.as_flattened());
            points.sort_unstable_by_key(|&point| pack(point));
            points.dedup();
            points
        };
        // Take in all triangles round the ends of removed walls. Such a vertex goes, unless a wall
        // there stays.
        for point in points(&edit.walls.removed, &edit.vertices.removed) {
            let first = mesh.side_from(locate(point), point)?;
            mesh.fan(first).for_each(|edge| _ = this.enter(edge.triangle()));
            if !mesh.fan(first).any(|edge| this.is_kept_wall(edge)) {
                this.lost_points.insert(point);
            }
        }
        // A new vertex destroys each triangle whose circle holds it.
        for point in points(&edit.walls.added, &edit.vertices.added) {
            let triangle = locate(point);
            if mesh.side_from(triangle, point).is_none() {
                this.new_points.push(point);
                this.add_circles(triangle, point);
            }
            this.lost_points.remove(&point);
        }
        // A new wall destroys each triangle that it crosses.
        for &wall in &edit.walls.added {
            this.spread(locate(wall[0]), |_, exit| touch(mesh.portal_points(exit), wall));
        }
        Some(this)
    }

    pub(super) fn holds(&self, triangle: TriangleId) -> bool {
        self.entered.contains_key(&triangle)
    }

    /// Whether an edge of any triangle is a wall that stays.
    pub(super) fn is_kept_wall(&self, edge: EdgeId) -> bool {
        let [to, from] = self.mesh.portal_points(edge);
        let [own, other] = [edge, self.mesh.twin(edge)].map(|it| self.mesh.cost(it.triangle()));
        // A wall is stored in the direction that has the cheaper side on its left.
        own != other && !self.edit.walls.removes(if own < other { [from, to] } else { [to, from] })
    }

    /// Takes in a triangle, and returns whether the current search had yet to enter it.
    pub(super) fn enter(&mut self, triangle: TriangleId) -> bool {
        let before = self.entered.insert(triangle, self.searches);
        self.triangles.extend(before.is_none().then_some(triangle));
        before != Some(self.searches)
    }

    /// Takes in a triangle, and all that can be reached from it through the exits that are open.
    pub(super) fn spread(
        &mut self,
        start: TriangleId,
        mut is_open: impl FnMut(&Self, EdgeId) -> bool,
    ) {
        self.searches += 1;
        self.enter(start);
        let mut pending = smallvec::SmallVec::<[TriangleId; 16]>::from_slice(&[start]);
        while let Some(triangle) = pending.pop() {
            for exit in triangle.edges() {
                let entry = self.mesh.twin(exit);
                if entry != EdgeId::NONE && is_open(self, exit) && self.enter(entry.triangle()) {
                    pending.push(entry.triangle());
                }
            }
        }
    }

    /// Takes in a triangle, and those round it whose circles hold a point.
    pub(super) fn add_circles(&mut self, start: TriangleId, point: IVec2) {
        let mut revisits = 0;
        self.spread(start, |this, exit| {
            let behind = this.mesh.twin(exit).triangle();
            let corners @ [a, b, c] = this.mesh.corner_points(behind);
            let conflicts = !corners.contains(&point) && in_circle(a, b, c, point);
            conflicts && !this.is_kept_wall(exit) && {
                revisits += usize::from(this.holds(behind));
                revisits <= MOST_REVISITS || !this.holds(behind)
            }
        });
    }
}
