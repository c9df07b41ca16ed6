//! The finished mesh: a constrained Delaunay triangulation of the whole frame, and ways to walk through
//! it.
//!
//! Triangles and vertices are stored in numbered *slots*. Free triangles come first. Blocked ones are
//! kept too, so that locating a point and searching for the nearest free point can walk through
//! obstacles. After an edit, some slots of both kinds are vacant. An edge belongs to one triangle, and
//! its *twin* is the same edge in the neighbouring triangle.
//!
//! Invariant: the triangles, and which corner of each is first, depend on the walls alone. Only their
//! ids depend on the edits that led to them.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use super::added::{AddedVertices, Vertices};
use crate::{
    base::{
        lattice::{pack, unnudged},
        predicates::orient,
    },
    mesh::{
        cost::{Cost, CostBorder},
        ids::{ComponentId, EdgeId, TriangleId, VertexId},
        logged::{Logged, editable},
    },
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Triangle {
    pub(crate) corners: [VertexId; 3],
    /// [`EdgeId::NONE`] along the frame.
    pub(crate) twins: [EdgeId; 3],
}

impl Triangle {
    pub(super) const VACANT: Self = Self { corners: [VertexId(0); 3], twins: [EdgeId::NONE; 3] };

    #[inline]
    pub(super) fn is_vacant(&self) -> bool {
        self.corners[0] == self.corners[1]
    }
}

/// Which of a triangle's corners comes first in the mesh: the least by x and then y.
#[inline]
pub(super) fn first_corner([a, b, c]: [IVec2; 3]) -> usize {
    let a = pack(a);
    let b = pack(b);
    let c = pack(c);
    usize::from(b < a.min(c)) + 2 * usize::from(c < a.min(b))
}

/// The edge that used to be side 0 of a triangle, before the triangle was turned to put its corner
/// `first` first. If corner 1 comes first, for example, the old side 0 is the new side 2.
#[inline]
pub(super) fn old_side_zero(triangle: TriangleId, first: usize) -> EdgeId {
    triangle.edge([0, 2, 1][first])
}

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    /// The nudged position of each vertex.
    pub(super) points: Logged<IVec2>,
    pub(super) added: AddedVertices,
    /// The rule that chose the added vertices.
    pub(crate) vertices: Vertices,
    pub(super) triangles: Logged<Triangle>,
    /// One for each free slot.
    pub(super) components: Logged<ComponentId>,
    /// One for each free slot, or none in a mesh without costs.
    pub(super) costs: Logged<Cost>,
    pub(super) has_costs: bool,
    /// See [`Lattice::noise_bits`](crate::base::lattice::Lattice::noise_bits).
    pub(super) noise_bits: i32,
    /// How many vertices are in use. The next two fields also leave out what is vacant.
    pub(super) point_count: usize,
    pub(super) free_count: usize,
    pub(super) component_count: usize,
}

editable!(Mesh: points, added, triangles, components, costs; point_count, free_count, component_count);

impl Mesh {
    /// The vertices of the walls, without the frame's corners and any that were added.
    pub(crate) fn vertex_count(&self) -> usize {
        self.point_count - 4 - self.added.len()
    }

    #[inline]
    pub(crate) fn added(&self) -> &AddedVertices {
        &self.added
    }

    pub(crate) fn free_count(&self) -> usize {
        self.free_count
    }

    /// The size of a table by free triangle.
    #[inline]
    pub(crate) fn free_slots(&self) -> usize {
        self.components.len()
    }

    pub(crate) fn component_count(&self) -> usize {
        self.component_count
    }

    /// The ids for free triangles. A vacant one has only walls, and no area.
    pub(crate) fn free_ids(&self) -> impl ExactSizeIterator<Item = TriangleId> + use<> {
        (0..self.free_slots() as u32).map(TriangleId)
    }

    pub(crate) fn free_triangles(&self) -> impl Iterator<Item = TriangleId> {
        self.free_ids().filter(|&id| !self.triangle(id).is_vacant())
    }

    pub(crate) fn all_triangles(&self) -> impl Iterator<Item = TriangleId> {
        (0..self.triangles.len() as u32)
            .map(TriangleId)
            .filter(|&id| !self.triangle(id).is_vacant())
    }

    #[inline]
    pub(crate) fn is_free(&self, triangle: TriangleId) -> bool {
        triangle.index() < self.free_slots()
    }

    pub(crate) fn set_component(&mut self, free: TriangleId, component: ComponentId) {
        *self.components.at(free.index()) = component;
    }

    pub(crate) fn set_component_count(&mut self, count: usize) {
        self.component_count = count;
    }

    /// A number for a triangle that no other has, and that depends on its corners alone.
    #[inline]
    pub(crate) fn key(&self, triangle: TriangleId) -> i64 {
        // Three times the centroid, which lies in no other triangle.
        let [a, b, c] = self.corner_points(triangle);
        pack(a) + pack(b) + pack(c)
    }

    /// The edges that leave a vertex, counter-clockwise from one of them. It must be no corner of the frame.
    pub(crate) fn fan(&self, first: EdgeId) -> impl Iterator<Item = EdgeId> {
        let turn = move |edge: &EdgeId| Some(self.twin(edge.previous())).filter(|&it| it != first);
        std::iter::successors(Some(first), turn)
    }

    /// The side by which a segment leaves a triangle that it passes, unless it ends there.
    #[inline]
    pub(crate) fn exit_toward(
        &self,
        triangle: TriangleId,
        start: IVec2,
        end: IVec2,
    ) -> Option<EdgeId> {
        triangle.edges().into_iter().find(|&edge| {
            let [left, right] = self.portal_points(edge);
            orient(right, left, end) < 0
                && orient(start, end, right) <= 0
                && orient(start, end, left) >= 0
        })
    }

    /// The side of a triangle that starts at a point.
    pub(crate) fn side_from(&self, triangle: TriangleId, point: IVec2) -> Option<EdgeId> {
        triangle.edges().into_iter().find(|&edge| self.point(self.origin(edge)) == point)
    }

    /// Visits each ring of walls, as the edges that start at its vertices. Added ones are left out.
    pub(crate) fn rings(&self, mut visit: impl FnMut(&[EdgeId])) {
        // An edge's id is four times its triangle's, plus its side.
        let mut traced = vec![false; 4 * self.free_slots()];
        let mut ring = Vec::new();
        for mut wall in self.free_triangles().flat_map(TriangleId::edges) {
            while self.open_twin(wall).is_none()
                && !std::mem::replace(&mut traced[wall.bits() as usize], true)
            {
                ring.extend(self.added.at(self.point(self.origin(wall))).is_none().then_some(wall));
                wall = self.next_wall(wall);
            }
            if !ring.is_empty() {
                visit(&ring);
                ring.clear();
            }
        }
    }

    #[inline]
    pub(crate) fn component(&self, free: TriangleId) -> ComponentId {
        self.components[free.index()]
    }

    #[inline]
    pub(crate) fn triangle(&self, triangle: TriangleId) -> &Triangle {
        &self.triangles[triangle.index()]
    }

    #[inline]
    pub(crate) fn twin(&self, edge: EdgeId) -> EdgeId {
        self.triangle(edge.triangle()).twins[edge.side()]
    }

    /// The other side of a free triangle's edge, unless the edge is a wall.
    #[inline]
    pub(crate) fn open_twin(&self, edge: EdgeId) -> Option<EdgeId> {
        Some(self.twin(edge)).filter(|twin| self.is_free(twin.triangle()))
    }

    /// Whether an edge of any triangle has free space on just one side.
    #[inline]
    pub(crate) fn is_wall(&self, edge: EdgeId) -> bool {
        self.is_free(edge.triangle()) != self.is_free(self.twin(edge).triangle())
    }

    /// Whether an edge of any triangle is a wall, or a border between costs.
    #[inline]
    pub(crate) fn ends_a_ground(&self, edge: EdgeId) -> bool {
        self.is_wall(edge)
            || self.has_costs && self.cost(edge.triangle()) != self.cost(self.twin(edge).triangle())
    }

    #[inline]
    pub(crate) fn has_costs(&self) -> bool {
        self.has_costs
    }

    /// The cost of any triangle's ground.
    #[inline]
    pub(crate) fn cost(&self, triangle: TriangleId) -> Cost {
        let otherwise = if self.is_free(triangle) { Cost::ONE } else { Cost::BLOCKED };
        self.costs.get(triangle.index()).copied().unwrap_or(otherwise)
    }

    /// Whether a free triangle has a free neighbour of another cost.
    #[inline]
    pub(crate) fn is_at_a_border(&self, free: TriangleId) -> bool {
        let differs = |entry: EdgeId| self.cost(entry.triangle()) != self.cost(free);
        self.has_costs && free.edges().into_iter().filter_map(|it| self.open_twin(it)).any(differs)
    }

    /// The walls and the borders between costs, sorted. Their stops are left out.
    pub(crate) fn borders(&self) -> Vec<CostBorder> {
        let border = |edge: EdgeId| {
            let costs = [edge, self.twin(edge)].map(|side| self.cost(side.triangle()));
            let [to, from] = self.portal_points(edge);
            // Each border is seen from both sides, and is taken from the cheaper one.
            (costs[0] < costs[1]).then_some(CostBorder { ends: [from, to], costs })
        };
        let edges = self.free_triangles().flat_map(TriangleId::edges);
        // An edge that starts at a stop continues another edge, and is joined back onto it.
        let (mut borders, onward): (Vec<_>, Vec<_>) =
            edges.filter_map(border).partition(|it| self.added.at(it.ends[0]).is_none());
        let onward: FxHashMap<IVec2, IVec2> = onward.iter().map(|it| it.ends.into()).collect();
        for CostBorder { ends: [_, end], .. } in &mut borders {
            while let Some(&next) = onward.get(end) {
                *end = next;
            }
        }
        borders.sort_unstable_by(CostBorder::order);
        borders
    }

    /// The wall that follows a wall, with free space on the left of both.
    pub(crate) fn next_wall(&self, wall: EdgeId) -> EdgeId {
        let mut edge = wall.next();
        while let Some(twin) = self.open_twin(edge) {
            edge = twin.next();
        }
        edge
    }

    pub(crate) fn previous_wall(&self, wall: EdgeId) -> EdgeId {
        let mut edge = wall.previous();
        while let Some(twin) = self.open_twin(edge) {
            edge = twin.previous();
        }
        edge
    }

    #[inline]
    pub(crate) fn origin(&self, edge: EdgeId) -> VertexId {
        self.triangle(edge.triangle()).corners[edge.side()]
    }

    /// The left and the right end of an edge, for a walker who leaves the triangle through it.
    #[inline]
    pub(crate) fn portal(&self, edge: EdgeId) -> [VertexId; 2] {
        [self.origin(edge.next()), self.origin(edge)]
    }

    #[inline]
    pub(crate) fn point(&self, vertex: VertexId) -> IVec2 {
        self.points[vertex.index()]
    }

    #[inline]
    pub(crate) fn nudged(&self, vertex: VertexId) -> DVec2 {
        self.point(vertex).as_dvec2()
    }

    /// A vertex's [true place](Self::true_place).
    #[inline]
    pub(crate) fn exact(&self, vertex: VertexId) -> DVec2 {
        self.true_place(self.point(vertex)).as_dvec2()
    }

    /// Where a vertex of this mesh would be without the nudge. This is right for the vertices of every
    /// mesh, so use it wherever a vertex may belong to a mesh with costs.
    ///
    /// [`unnudged`] alone gives the same point unless the mesh has both costs and tile moves. In such a
    /// mesh a slanted border between hexagons can end three nudges from its true place, which is more
    /// than a coordinate's low bits can record. All true vertices there lie on multiples of half a
    /// tile, so this function also rounds to the nearest of those.
    ///
    /// Call [`unnudged`] directly in only two cases: in code that never sees a mesh with costs, and for
    /// a point that is no vertex of a mesh, such as a corner of a zone, which that rounding would move.
    #[inline(always)]
    pub(crate) fn true_place(&self, nudged: IVec2) -> IVec2 {
        (unnudged(nudged) + (self.noise_bits >> 1)) & !self.noise_bits
    }

    /// An edge's nudged origin and end.
    #[inline]
    pub(crate) fn segment(&self, edge: EdgeId) -> [DVec2; 2] {
        [self.nudged(self.origin(edge)), self.nudged(self.origin(edge.next()))]
    }

    /// An edge's true origin and end.
    #[inline(always)]
    pub(crate) fn exact_segment(&self, edge: EdgeId) -> [DVec2; 2] {
        [self.exact(self.origin(edge)), self.exact(self.origin(edge.next()))]
    }

    // These spell out their arrays because `array::map` often stays a call in the hot loops.
    #[inline(always)]
    pub(crate) fn corner_points(&self, triangle: TriangleId) -> [IVec2; 3] {
        let [a, b, c] = self.triangle(triangle).corners;
        [self.point(a), self.point(b), self.point(c)]
    }

    #[inline(always)]
    pub(crate) fn portal_points(&self, edge: EdgeId) -> [IVec2; 2] {
        let [left, right] = self.portal(edge);
        [self.point(left), self.point(right)]
    }

    pub(crate) fn nudged_corners(&self, triangle: TriangleId) -> [DVec2; 3] {
        self.corner_points(triangle).map(DVec2::from)
    }

    pub(crate) fn centroid(&self, triangle: TriangleId) -> DVec2 {
        self.nudged_corners(triangle).into_iter().sum::<DVec2>() / 3.0
    }

    pub(crate) fn bytes(&self) -> usize {
        let by_triangle = self.triangles.bytes() + self.components.bytes() + self.costs.bytes();
        self.points.bytes() + by_triangle + self.added.bytes()
    }
}
