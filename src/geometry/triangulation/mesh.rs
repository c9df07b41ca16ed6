//! The constrained Delaunay triangulation of the whole frame.
//!
//! Free triangles come first. Blocked ones are kept so that point location and the search for the
//! nearest free point can walk through obstacles.

use glam::{DVec2, IVec2};

use super::{
    added::{Added, AddedVertices},
    busy::busy_cells,
    constrain::Constrainer,
    delaunay::{Face, Triangulation},
    hilbert,
    long_walls::divide_long_walls,
    open_ground::open_vertices,
};
use crate::{
    BuildError,
    geometry::{
        ids::{ComponentId, EdgeId, TriangleId, VertexId},
        lattice::{Lattice, unnudged},
        shapes::polygon::ring_edges,
        union::walls::Walls,
    },
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    pub(crate) corners: [VertexId; 3],
    /// [`EdgeId::NONE`] along the frame.
    pub(crate) twins: [EdgeId; 3],
}

/// Which vertices a mesh has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Vertices {
    OfWalls,
    /// Also open vertices and stops, which keep a map's labels few.
    WithAdded,
}

#[derive(Debug)]
pub(crate) struct Mesh {
    /// Nudged. The frame's four corners are last.
    points: Vec<IVec2>,
    wall_vertex_count: usize,
    added: AddedVertices,
    triangles: Vec<Triangle>,
    /// One for each free triangle.
    components: Vec<ComponentId>,
    component_count: usize,
}

impl Mesh {
    pub(crate) fn new(
        walls: &Walls,
        lattice: Lattice,
        vertices: Vertices,
    ) -> Result<Self, BuildError> {
        let busy = match vertices {
            Vertices::OfWalls => Vec::new(),
            Vertices::WithAdded => busy_cells(walls, lattice),
        };
        let (divided, open) =
            (divide_long_walls(walls, &busy), open_vertices(walls, &busy, lattice));
        let (divided, stops) =
            divided.as_ref().map_or((walls, &[][..]), |(walls, stops)| (walls, stops));
        if divided.points.len() + open.len() > hilbert::MAX_POINTS && !busy.is_empty() {
            return Self::new(walls, lattice, Vertices::OfWalls);
        }
        let (triangulation, open) = Self::triangulate(divided, &open, lattice)?;
        let (components, count) = flood(&triangulation)?;
        let mut this = Self::free_first(triangulation, &components, count);
        debug_assert!(
            this.all_triangles().flat_map(TriangleId::edges).all(|edge| {
                this.twin(edge) == EdgeId::NONE || this.twin(this.twin(edge)) == edge
            })
        );
        this.wall_vertex_count = this.points.len() - 4 - stops.len() - open.len();
        this.added.extend(stops.iter().copied(), Added::Stop);
        if !open.is_empty() {
            // Those inside obstacles are on no path, and a mesh with only those counts as without any.
            let mut is_free = vec![false; this.points.len()];
            let corners = this.triangles[..this.components.len()].iter().flat_map(|it| it.corners);
            corners.for_each(|corner| is_free[corner.index()] = true);
            let free = open.into_iter().map(VertexId::index).filter(|&index| is_free[index]);
            this.added.extend(free.map(|index| this.points[index]), Added::Open);
        }
        Ok(this)
    }

    /// Also returns the ids that the open vertices got.
    fn triangulate(
        walls: &Walls,
        open: &[IVec2],
        lattice: Lattice,
    ) -> Result<(Triangulation, Vec<VertexId>), BuildError> {
        let frame = lattice.frame();
        let (points, places) = match open {
            [] => hilbert::sort(&walls.points, frame[0]),
            _ => hilbert::sort(&[&walls.points, open].concat(), frame[0]),
        };
        // In vertex order, so that the result does not depend on the order of the rings.
        let mut following = vec![None; points.len() + 4];
        let (mut shared, mut start) = (Vec::new(), 0);
        for &end in &walls.ends {
            for (from, to) in ring_edges(&places[start..end]) {
                if let Some(other) = following[from.index()].replace(to) {
                    following[from.index()] = Some(to.min(other));
                    shared.push((from, to.max(other)));
                }
            }
            start = end;
        }
        shared.sort_unstable();
        let mut triangulation = Triangulation::new(points, frame);
        let mut constrainer = Constrainer::new(&mut triangulation);
        constrainer.mark_present(&mut following);
        let edges = (0..).map(VertexId).zip(following).filter_map(|(from, to)| Some((from, to?)));
        constrainer.add_walls(edges.chain(shared))?;
        Ok((triangulation, places[walls.points.len()..].to_vec()))
    }

    fn free_first(
        source: Triangulation,
        components: &[Option<ComponentId>],
        component_count: usize,
    ) -> Self {
        let free: Vec<ComponentId> = components.iter().flatten().copied().collect();
        let mut next = [free.len() as u32, 0];
        let number = |(face, component): (&Face, &Option<ComponentId>)| {
            let next = &mut next[usize::from(component.is_some())];
            let id = TriangleId(*next);
            *next += u32::from(face.is_used());
            id
        };
        let ids: Vec<TriangleId> = source.faces.iter().zip(components).map(number).collect();
        let blank = Triangle { corners: [VertexId(0); 3], twins: [EdgeId::NONE; 3] };
        let mut triangles = vec![blank; next[0] as usize];
        let renumbered = |twin: EdgeId| ids[twin.triangle().index()].edge(twin.side());
        for (face, id) in source.faces.iter().zip(&ids).filter(|(face, _)| face.is_used()) {
            let twin = |side: usize| face.across[side].twin().map_or(EdgeId::NONE, renumbered);
            let twins = [twin(0), twin(1), twin(2)];
            triangles[id.index()] = Triangle { corners: face.corners, twins };
        }
        let (points, (wall_vertex_count, added)) = (source.points, Default::default());
        Self { points, wall_vertex_count, added, triangles, components: free, component_count }
    }

    /// The vertices of the walls, without any that were added.
    pub(crate) fn vertex_count(&self) -> usize {
        self.wall_vertex_count
    }

    #[inline]
    pub(crate) fn added(&self) -> &AddedVertices {
        &self.added
    }

    #[inline]
    pub(crate) fn free_count(&self) -> usize {
        self.components.len()
    }

    pub(crate) fn component_count(&self) -> usize {
        self.component_count
    }

    pub(crate) fn free_triangles(&self) -> impl Iterator<Item = TriangleId> + use<> {
        (0..self.free_count() as u32).map(TriangleId)
    }

    pub(crate) fn all_triangles(&self) -> impl Iterator<Item = TriangleId> + use<> {
        (0..self.triangles.len() as u32).map(TriangleId)
    }

    #[inline]
    pub(crate) fn is_free(&self, triangle: TriangleId) -> bool {
        triangle.index() < self.free_count()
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

    #[inline]
    pub(crate) fn exact(&self, vertex: VertexId) -> DVec2 {
        unnudged(self.point(vertex)).as_dvec2()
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
        size_of_val(&self.points[..])
            + size_of_val(&self.triangles[..])
            + size_of_val(&self.components[..])
            + self.added.bytes()
    }
}

/// The component of each free face, and how many components there are.
fn flood(source: &Triangulation) -> Result<(Vec<Option<ComponentId>>, usize), BuildError> {
    let mut components = vec![None; source.faces.len()];
    let (mut count, mut pending) = (0, Vec::new());
    for (seed, face) in source.faces.iter().enumerate() {
        if components[seed].is_some() || !face.across.iter().any(|across| across.is_free_side()) {
            continue;
        }
        components[seed] = Some(ComponentId(count));
        pending.push(seed);
        while let Some(index) = pending.pop() {
            for across in
                source.faces[index].across.into_iter().filter(|across| !across.is_free_side())
            {
                let Some(twin) = across.twin().filter(|_| !across.is_wall()) else {
                    return Err(BuildError::Internal("free space leaks into an obstacle".into()));
                };
                if components[twin.triangle().index()].replace(ComponentId(count)).is_none() {
                    pending.push(twin.triangle().index());
                }
            }
        }
        count += 1;
    }
    Ok((components, count as usize))
}
