//! Builds a whole mesh from its walls, for a domain without costs.
//!
//! The vertices are triangulated, the walls are forced in as edges, and a flood from the free side of
//! the walls finds the free triangles and their *components*, the connected parts of free space.

use glam::IVec2;

pub(crate) use super::added::Vertices;
use super::{
    added::{Added, AddedVertices},
    busy::Busy,
    constrain::Constrainer,
    delaunay::{Face, Triangulation},
    hilbert,
    long_walls::divide_long_walls,
    mesh::{Mesh, Triangle, first_corner, old_side_zero},
    open_ground::open_vertices,
};
use crate::{
    BuildError,
    base::{lattice::Lattice, shapes::polygon::ring_edges},
    mesh::{
        ids::{ComponentId, EdgeId, TriangleId, VertexId},
        logged::Logged,
        threads::Threads,
        union::walls::Walls,
    },
};

impl Mesh {
    pub(crate) fn new(
        walls: &Walls,
        lattice: Lattice,
        vertices: Vertices,
        threads: Threads,
    ) -> Result<Self, BuildError> {
        let busy = match vertices {
            Vertices::OfWalls => Busy::none(lattice),
            Vertices::WithAdded | Vertices::AddedBesideSlants => Busy::new(walls, lattice).0,
        };
        let busy = busy.levels();
        let divided = divide_long_walls(walls, busy);
        let open = open_vertices(&walls.points, walls.edges(), busy, lattice);
        let (divided, stops) =
            divided.as_ref().map_or((walls, &[][..]), |(walls, stops)| (walls, stops));
        // Added vertices only save time, so a mesh that would be too large with them does without.
        if divided.points.len() + open.len() > hilbert::MAX_POINTS && !busy.is_empty() {
            return Self::new(walls, lattice, Vertices::OfWalls, threads);
        }
        let (triangulation, open) = Self::triangulate(divided, &open, lattice, threads)?;
        let mut this = Self::free_first(&triangulation, flood, threads)?;
        this.points = triangulation.points.into();
        debug_assert!(
            this.all_triangles().flat_map(TriangleId::edges).all(|edge| {
                this.twin(edge) == EdgeId::NONE || this.twin(this.twin(edge)) == edge
            })
        );
        this.note_added(vertices, stops, &open);
        Ok(this)
    }

    /// Records which vertices were added, and by which rule.
    pub(super) fn note_added(
        &mut self,
        vertices: Vertices,
        stops: &[(IVec2, Added)],
        open: &[VertexId],
    ) {
        self.vertices = vertices;
        stops.iter().for_each(|&(stop, kind)| self.added.set(stop, Some(kind)));
        if !open.is_empty() {
            // An open vertex that is a corner of no free triangle lies inside an obstacle.
            let mut kinds = vec![Added::Buried; self.points.len()];
            let corners = self.triangles[..self.components.len()].iter().flat_map(|it| it.corners);
            corners.for_each(|corner| kinds[corner.index()] = Added::Open);
            for index in open.iter().map(|id| id.index()) {
                self.added.set(self.points[index], Some(kinds[index]));
            }
        }
    }

    /// Also returns the ids that the open vertices got.
    fn triangulate(
        walls: &Walls,
        open: &[IVec2],
        lattice: Lattice,
        threads: Threads,
    ) -> Result<(Triangulation, Vec<VertexId>), BuildError> {
        let frame = lattice.frame();
        let (points, places) = match open {
            [] => hilbert::sort(&walls.points, frame[0], threads),
            _ => hilbert::sort(&[&walls.points, open].concat(), frame[0], threads),
        };
        // Walls are listed by the vertex that they start at, so that the result does not depend on the
        // order of the rings. Where several start at one vertex, all but one go to `shared`.
        let mut following = vec![None; points.len() + 4];
        let mut shared = Vec::new();
        let mut start = 0;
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
        let mut triangulation = Triangulation::new(points, frame, threads);
        let mut constrainer = Constrainer::new(&mut triangulation, &mut following, threads);
        let edges = (0..).map(VertexId).zip(following).filter_map(|(from, to)| Some((from, to?)));
        constrainer.add_walls(edges.chain(shared))?;
        Ok((triangulation, places[walls.points.len()..].to_vec()))
    }

    /// Turns a triangulation into a mesh, which does not have its points yet. The free triangles are
    /// numbered first, and each triangle is turned so that its [`first_corner`] comes first.
    pub(super) fn free_first(
        source: &Triangulation,
        flood: impl FnOnce(&Triangulation) -> Flooded + Send,
        threads: Threads,
    ) -> Result<Self, BuildError> {
        let first_of = |face: &Face| {
            let [a, b, c] = face.corners;
            first_corner([source.point(a), source.point(b), source.point(c)]) as u8
        };
        let (flooded, firsts) = threads
            .both(|| flood(source), || source.faces.iter().map(first_of).collect::<Vec<_>>());
        let (components, component_count) = flooded?;
        let free: Vec<ComponentId> =
            components.iter().copied().filter(|&id| id != ComponentId::NONE).collect();
        // `names` maps each face to the mesh's edge that is the face's side 0. `origins` maps each
        // triangle of the mesh back to the side of a face that becomes the triangle's side 0.
        let mut names = Vec::with_capacity(firsts.len());
        let mut origins = vec![EdgeId::NONE; firsts.len() + 1];
        // The next id for a blocked triangle, and for a free one.
        let mut next = [free.len(), 0];
        for (index, (face, first)) in source.faces.iter().zip(firsts).enumerate() {
            let next = &mut next[usize::from(components[index] != ComponentId::NONE)];
            names.push(old_side_zero(TriangleId(*next as u32), first.into()));
            origins[*next] = TriangleId(index as u32).edge(first.into());
            *next += usize::from(face.is_used());
        }
        let triangle = |&first: &EdgeId| {
            let twin = |edge| match source.across(edge).twin() {
                Some(twin) => names[twin.triangle().index()].turned(twin.side()),
                None => EdgeId::NONE,
            };
            let second = first.next();
            let third = first.previous();
            let corners = [source.origin(first), source.origin(second), source.origin(third)];
            Triangle { corners, twins: [twin(first), twin(second), twin(third)] }
        };
        let mut triangles = vec![Triangle::VACANT; next[0]];
        let (low, high) = triangles.split_at_mut(next[0] / 2);
        let fill = |triangles: &mut [Triangle], origins: &[EdgeId]| {
            triangles.iter_mut().zip(origins).for_each(|(slot, origin)| *slot = triangle(origin));
        };
        threads.both(|| fill(low, &origins), || fill(high, &origins[next[0] / 2..]));
        Ok(Self {
            point_count: source.points.len(),
            free_count: free.len(),
            points: Logged::default(),
            costs: Logged::default(),
            has_costs: false,
            noise_bits: 0,
            vertices: Vertices::OfWalls,
            added: AddedVertices::default(),
            triangles: triangles.into(),
            components: free.into(),
            component_count,
        })
    }
}

/// The component of each free face, and how many components there are.
pub(super) type Flooded = Result<(Vec<ComponentId>, usize), BuildError>;

/// Spreads from the free side of each wall, across all edges that are not walls.
fn flood(source: &Triangulation) -> Flooded {
    let mut components = vec![ComponentId::NONE; source.faces.len()];
    let mut count = 0;
    let mut pending = Vec::new();
    for (seed, face) in source.faces.iter().enumerate() {
        if components[seed] != ComponentId::NONE
            || !face.across.iter().any(|across| across.is_free_side())
        {
            continue;
        }
        components[seed] = ComponentId(count);
        pending.push(seed);
        while let Some(index) = pending.pop() {
            for across in
                source.faces[index].across.into_iter().filter(|across| !across.is_free_side())
            {
                // The flood must never reach the frame, or a wall from its blocked side.
                let Some(twin) = across.twin().filter(|_| !across.is_wall()) else {
                    return Err(BuildError::Internal("free space leaks into an obstacle".into()));
                };
                if std::mem::replace(&mut components[twin.triangle().index()], ComponentId(count))
                    == ComponentId::NONE
                {
                    pending.push(twin.triangle().index());
                }
            }
        }
        count += 1;
    }
    Ok((components, count as usize))
}
