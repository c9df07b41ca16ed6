//! Makes a *patch*: the triangles that fill an edit's cavity, before they have a place in the mesh.
//!
//! The cavity is triangulated anew, with its rim as a constraint. If every edge of the rim then passes
//! the Delaunay test, the whole mesh does, and so it is the very mesh that a full build would make.
//! Otherwise the cavity grows, and is tried again. The triangles of a patch are called its *parts*.

use glam::IVec2;
use rustc_hash::FxHashMap;

use super::{
    cavity::{Cavity, MeshEdit},
    constrain::Constrainer,
    delaunay::Triangulation,
    hilbert,
    mesh::{Mesh, first_corner, old_side_zero},
};
use crate::{
    base::{
        lattice::{pack, rectangle},
        predicates::in_circle,
    },
    mesh::{
        cost::Cost,
        ids::{EdgeId, TriangleId, VertexId},
        threads::Threads,
    },
};

/// What lies across a side of a [`PatchPart`].
#[derive(Clone, Copy)]
pub(super) enum Neighbour {
    /// A side of another part, whose index stands for its triangle.
    Part(EdgeId),
    /// A side of a triangle outside the cavity, or nothing.
    Outer(EdgeId),
}

/// A triangle of a patch, with its corners in the mesh's order.
pub(super) struct PatchPart {
    pub(super) corners: [IVec2; 3],
    pub(super) neighbours: [Neighbour; 3],
    pub(super) cost: Cost,
    /// The triangle of the cavity that is the very same.
    pub(super) kept: Option<TriangleId>,
}

impl PatchPart {
    pub(super) fn is_free(&self) -> bool {
        self.cost != Cost::BLOCKED
    }
}

pub(crate) struct Patch {
    pub(super) parts: Vec<PatchPart>,
    /// The triangles of the cavity that no part keeps.
    pub(super) replaced: Vec<TriangleId>,
    /// The cavity's vertices that stay, by [`pack`], and those that go.
    pub(super) kept_vertices: FxHashMap<i64, VertexId>,
    pub(super) lost_vertices: Vec<VertexId>,
}

/// What is known beforehand of an edge, in one direction.
#[derive(Clone, Copy, Default)]
struct EdgeMark {
    /// On the rim, with the cavity on its left: what lies across.
    outer: Option<EdgeId>,
    /// On a wall or a border: the cost on its left.
    cost: Option<Cost>,
}

/// Why the cavity must take in the triangle behind an edge of its rim.
enum Misfit {
    /// That triangle's circle holds this vertex.
    Circle(EdgeId, IVec2),
    /// It has another cost than it should, or is free where it should be blocked.
    Cost(EdgeId),
}

impl Mesh {
    /// The patch for an edit. `locate` gives a triangle that holds a point. `None` if the edit does not
    /// fit the mesh.
    pub(crate) fn patch(
        &self,
        edit: &MeshEdit,
        frame: [IVec2; 2],
        locate: impl Fn(IVec2) -> TriangleId,
    ) -> Option<Patch> {
        let mut cavity = Cavity::new(self, edit, locate)?;
        for attempt in 0.. {
            let misfits = match Patch::new(&cavity, frame)? {
                Ok(patch) => return Some(patch),
                Err(misfits) => misfits,
            };
            let count = cavity.triangles.len();
            for misfit in misfits {
                match misfit {
                    Misfit::Circle(edge, point) => cavity.add_circles(edge.triangle(), point),
                    Misfit::Cost(edge) => {
                        cavity.spread(edge.triangle(), |it, exit| !it.is_kept_wall(exit))
                    }
                }
            }
            // From the third failure on, the cavity also takes in neighbours until it has doubled. That
            // keeps the number of attempts small.
            let mut index = count;
            while attempt > 1 && index < cavity.triangles.len().min(2 * count) {
                let exits = cavity.triangles[index].edges().map(|exit| self.twin(exit));
                exits
                    .into_iter()
                    .filter(|&it| it != EdgeId::NONE)
                    .for_each(|it| _ = cavity.enter(it.triangle()));
                index += 1;
            }
        }
        None
    }
}

impl Patch {
    /// The patch that fills a cavity, or the places where the cavity must grow first. `None` if the
    /// walls contradict each other.
    fn new(cavity: &Cavity, frame: [IVec2; 2]) -> Option<Result<Self, Vec<Misfit>>> {
        let mesh = cavity.mesh;
        let mut this = Self {
            parts: Vec::with_capacity(cavity.triangles.len() + 2 * cavity.new_points.len()),
            replaced: Vec::new(),
            kept_vertices: FxHashMap::default(),
            lost_vertices: Vec::new(),
        };
        this.kept_vertices.reserve(cavity.triangles.len() + cavity.new_points.len() + 2);
        let mut points = cavity.new_points.clone();
        for vertex in cavity.triangles.iter().flat_map(|&id| mesh.triangle(id).corners) {
            let point = mesh.point(vertex);
            if cavity.lost_points.contains(&point) {
                this.lost_vertices.push(vertex);
            } else if this.kept_vertices.insert(pack(point), vertex).is_none() {
                // Every triangulation has the frame's corners already.
                points.extend((!rectangle(frame).contains(&point)).then_some(point));
            }
        }
        this.lost_vertices.sort_unstable();
        this.lost_vertices.dedup();
        let (faces, marks) = triangulate(cavity, &points, frame)?;
        let side_costs = this.collect_parts(&faces, &marks);
        this.flood_costs(cavity, &side_costs)?;
        let misfits = this.misfits(cavity, &side_costs);
        if !misfits.is_empty() {
            return Some(Err(misfits));
        }
        this.keep_same(cavity);
        Some(Ok(this))
    }

    /// Makes a part of each face within the rim. Returns, for each side, the cost that a wall
    /// or a border there gives the part.
    fn collect_parts(
        &mut self,
        source: &Triangulation,
        marks: &[[EdgeMark; 3]],
    ) -> Vec<[Option<Cost>; 3]> {
        let has_rim = |&face: &usize| marks[face].iter().any(|mark| mark.outer.is_some());
        let mut faces: Vec<usize> = (0..marks.len()).filter(has_rim).collect();
        // For each face within the rim, the name of its side 0 as a side of a part.
        let mut names = vec![EdgeId::NONE; marks.len()];
        let corners = |face: usize| source.faces[face].corners.map(|corner| source.point(corner));
        let name =
            |part: usize, face| old_side_zero(TriangleId(part as u32), first_corner(corners(face)));
        faces.iter().enumerate().for_each(|(part, &face)| names[face] = name(part, face));
        let mut side_costs = Vec::with_capacity(self.parts.capacity());
        // `faces` is a queue that starts at the rim and spreads inward. It never crosses the rim, so
        // the faces outside the cavity are left out.
        while let Some(&face) = faces.get(self.parts.len()) {
            let first = first_corner(corners(face));
            let sides = [first, (first + 1) % 3, (first + 2) % 3];
            let neighbours = sides.map(|side| {
                let Some(twin) = source.faces[face].across[side]
                    .twin()
                    .filter(|_| marks[face][side].outer.is_none())
                else {
                    return Neighbour::Outer(marks[face][side].outer.unwrap_or(EdgeId::NONE));
                };
                let behind = twin.triangle().index();
                if names[behind] == EdgeId::NONE {
                    names[behind] = name(faces.len(), behind);
                    faces.push(behind);
                }
                Neighbour::Part(names[behind].turned(twin.side()))
            });
            let corners = sides.map(|side| corners(face)[side]);
            self.parts.push(PatchPart { corners, neighbours, cost: Cost::BLOCKED, kept: None });
            side_costs.push(sides.map(|side| marks[face][side].cost));
        }
        side_costs
    }

    /// Gives the parts their costs: by the walls, and where there are none by the rim.
    fn flood_costs(&mut self, cavity: &Cavity, side_costs: &[[Option<Cost>; 3]]) -> Option<()> {
        let by_wall = |part: usize| Some((part, side_costs[part].into_iter().flatten().next()?));
        let by_rim = |(index, part): (usize, &PatchPart)| {
            part.neighbours.iter().find_map(|neighbour| match neighbour {
                Neighbour::Outer(edge) => Some((index, cavity.mesh.cost(edge.triangle()))),
                Neighbour::Part(_) => None,
            })
        };
        // `pending` is a stack, so the costs given by walls spread first. A cost from the rim only
        // reaches parts that no wall's cost has reached.
        let mut pending: Vec<_> = self.parts.iter().enumerate().filter_map(by_rim).collect();
        pending.extend((0..side_costs.len()).filter_map(by_wall));
        let mut is_known = vec![false; side_costs.len()];
        while let Some((index, cost)) = pending.pop() {
            if std::mem::replace(&mut is_known[index], true) {
                continue;
            }
            self.parts[index].cost = cost;
            for (neighbour, side_cost) in
                self.parts[index].neighbours.into_iter().zip(side_costs[index])
            {
                match (neighbour, side_cost) {
                    (_, Some(side_cost)) if side_cost != cost => return None,
                    (Neighbour::Part(edge), None) => pending.push((edge.triangle().index(), cost)),
                    _ => {}
                }
            }
        }
        Some(())
    }

    fn misfits(&self, cavity: &Cavity, side_costs: &[[Option<Cost>; 3]]) -> Vec<Misfit> {
        let mesh = cavity.mesh;
        let mut misfits = Vec::new();
        for (part, side_costs) in self.parts.iter().zip(side_costs) {
            for (side, &neighbour) in part.neighbours.iter().enumerate() {
                let Neighbour::Outer(outer) = neighbour else { continue };
                if outer == EdgeId::NONE {
                    continue;
                }
                let [a, b, c] = part.corners;
                let is_wall = side_costs[side].is_some();
                // The cost must change across the rim exactly where the rim is a wall or a border.
                if (mesh.cost(outer.triangle()) != part.cost) != is_wall {
                    misfits.push(Misfit::Cost(outer));
                } else if !is_wall && in_circle(a, b, c, mesh.point(mesh.origin(outer.previous())))
                {
                    misfits.push(Misfit::Circle(outer, part.corners[(side + 2) % 3]));
                }
            }
        }
        misfits
    }

    /// A triangle that comes back as it was keeps its id, so that nothing above it has to change.
    fn keep_same(&mut self, cavity: &Cavity) {
        let mesh = cavity.mesh;
        let mut old: FxHashMap<_, _> =
            cavity.triangles.iter().map(|&id| (mesh.key(id), id)).collect();
        for part in &mut self.parts {
            let key = part.corners.into_iter().map(pack).sum();
            let is_same = |&id: &TriangleId| {
                mesh.corner_points(id) == part.corners && mesh.cost(id) == part.cost
            };
            if old.get(&key).is_some_and(is_same) {
                part.kept = old.remove(&key);
            }
        }
        self.replaced.extend(old.into_values());
    }

    /// How many new ids its free parts need.
    pub(crate) fn new_free_count(&self) -> usize {
        self.parts.iter().filter(|part| part.is_free() && part.kept.is_none()).count()
    }
}

/// Triangulates the frame and some points, with the cavity's rim and walls as edges. Also returns
/// the marks of each face's sides.
fn triangulate(
    cavity: &Cavity,
    points: &[IVec2],
    frame: [IVec2; 2],
) -> Option<(Triangulation, Vec<[EdgeMark; 3]>)> {
    let mesh = cavity.mesh;
    let count = points.len() as u32;
    let (sorted, _) = hilbert::sort(points, frame[0], Threads::One);
    let mut source = Triangulation::new(sorted, frame, Threads::One);
    let ids: FxHashMap<i64, VertexId> =
        source.points.iter().map(|&at| pack(at)).zip((0..).map(VertexId)).collect();
    let ends = |from: IVec2, to: IVec2| Some((*ids.get(&pack(from))?, *ids.get(&pack(to))?));
    let mut marks = FxHashMap::<(VertexId, VertexId), EdgeMark>::default();
    marks.reserve(cavity.triangles.len() + 2 * cavity.edit.walls.added.len());
    for edge in cavity.triangles.iter().flat_map(|id| id.edges()) {
        let outer = Some(mesh.twin(edge)).filter(|twin| !cavity.holds(twin.triangle()));
        let cost = cavity.is_kept_wall(edge).then(|| mesh.cost(edge.triangle()));
        if outer.is_some() || cost.is_some() {
            let [to, from] = mesh.portal_points(edge);
            marks.insert(ends(from, to)?, EdgeMark { outer, cost });
        }
    }
    for (index, &[from, to]) in cavity.edit.walls.added.iter().enumerate() {
        let [left, right] = *cavity.edit.costs.get(index).unwrap_or(&[Cost::ONE, Cost::BLOCKED]);
        marks.entry(ends(from, to)?).or_default().cost = Some(left);
        marks.entry(ends(to, from)?).or_default().cost = Some(right);
    }
    // A constraint cannot start at a corner of the frame, and those have the highest ids.
    let mut edges: Vec<_> = marks.keys().map(|&(a, b)| (a.min(b), a.max(b))).collect();
    edges.sort_unstable();
    edges.dedup();
    edges.retain(|(from, _)| from.0 < count);
    Constrainer::new(&mut source, &mut [], Threads::One).add_walls(edges.into_iter()).ok()?;
    let mut found = 0;
    let mut mark =
        |from, to| marks.get(&(from, to)).inspect(|_| found += 1).copied().unwrap_or_default();
    let sides = source.faces.iter().map(|face| {
        let [a, b, c] = face.corners;
        [mark(a, b), mark(b, c), mark(c, a)]
    });
    let sides = sides.collect();
    // A marked edge is missing if a vertex lies on it and has split it, which valid walls never cause.
    (found == marks.len()).then_some((source, sides))
}
