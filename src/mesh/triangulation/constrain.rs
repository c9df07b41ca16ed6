//! Forces the walls into a Delaunay triangulation, so that each wall is an edge.
//!
//! The triangles that a wall crosses are removed, which leaves a *cavity* on each side of the wall.
//! Each cavity is filled by cutting off *ears*: triangles made of two neighbouring sides of its
//! outline. The whole cavity is visible from the wall, so every convex vertex gives a valid ear.
//! Flipping edges then restores the Delaunay property.

use std::{cmp::Reverse, collections::BinaryHeap};

use glam::IVec2;

use super::delaunay::{Face, Triangulation};
use crate::{
    BuildError,
    base::predicates::orient,
    mesh::{
        ids::{EdgeId, TriangleId, VertexId},
        threads::Threads,
    },
};

pub(super) struct Constrainer<'a> {
    mesh: &'a mut Triangulation,
    /// An edge that leaves each vertex.
    leaving: Vec<EdgeId>,
    /// Slots of removed triangles. A cavity's own slots are reused only after it is filled.
    spare: Vec<TriangleId>,
    removed: Vec<TriangleId>,
    /// The edges around the cavity, on the wall's right and on its left.
    rims: [Vec<EdgeId>; 2],
    sides: Vec<CavitySide>,
    ears: BinaryHeap<Ear>,
    /// New edges that have yet to pass the Delaunay test.
    suspects: Vec<EdgeId>,
    /// How many triangles the walls have crossed so far.
    crossed: usize,
}

/// An edge of what is left of a cavity.
#[derive(Clone, Copy)]
enum Rim {
    /// An edge of a removed triangle, to be replaced.
    Old(EdgeId),
    /// An edge of a new triangle, to be joined.
    New(EdgeId),
}

/// A side of what is left of a cavity.
#[derive(Clone, Copy)]
struct CavitySide {
    ends: [VertexId; 2],
    rim: Rim,
    /// The indices of the sides before and after it, which are out of range at the wall.
    neighbours: [usize; 2],
}

/// The size of an ear's circle, and the index of its second side.
type Ear = Reverse<(u64, usize)>;

fn crossing() -> BuildError {
    BuildError::Internal("two walls of free space cross".into())
}

impl<'a> Constrainer<'a> {
    /// `walls` is either empty, or has for each vertex the end of the wall that starts there. Nearly
    /// all walls are edges of the triangulation already. Those are marked as walls here, and taken out
    /// of `walls`.
    pub(super) fn new(
        mesh: &'a mut Triangulation,
        walls: &mut [Option<VertexId>],
        threads: Threads,
    ) -> Self {
        let sides = |(triangle, face): (TriangleId, &Face)| {
            let [a, b, c] = face.corners;
            [(triangle.edge(0), a, b), (triangle.edge(1), b, c), (triangle.edge(2), c, a)]
        };
        let edges = || (0..).map(TriangleId).zip(&mesh.faces).flat_map(sides);
        let mut leaving = vec![TriangleId(0).edge(0); mesh.points.len()];
        let mut present = vec![EdgeId::NONE; walls.len() + 1];
        let find_present = || {
            edges().fold(0, |count, (edge, from, to)| {
                // Every edge is written, but the count only moves past a wall. That avoids a branch.
                present[count] = edge;
                count + usize::from(walls.get(from.index()) == Some(&Some(to)))
            })
        };
        let (count, ()) = threads.both(find_present, || {
            edges().for_each(|(edge, from, _)| leaving[from.index()] = edge)
        });
        for &edge in &present[..count] {
            walls[mesh.origin(edge).index()] = None;
            mesh.make_wall(edge);
        }
        Self {
            mesh,
            leaving,
            spare: Vec::new(),
            removed: Vec::new(),
            rims: Default::default(),
            sides: Vec::new(),
            ears: BinaryHeap::new(),
            suspects: Vec::new(),
            crossed: 0,
        }
    }

    /// Makes a new or changed triangle's edges the ones by which its corners are found.
    fn register(&mut self, triangle: TriangleId) {
        for edge in triangle.edges() {
            self.leaving[self.mesh.origin(edge).index()] = edge;
        }
    }

    /// Adds walls in their order, which suits the cache, for as long as they cross few triangles.
    ///
    /// Long walls side by side, taken in turn, would each cross all the triangles that the one before
    /// made. Taken middle first, each halves the space between two others, for O(n log n) in all.
    pub(super) fn add_walls(
        &mut self,
        mut walls: impl Iterator<Item = (VertexId, VertexId)>,
    ) -> Result<(), BuildError> {
        while self.crossed <= 2 * self.mesh.points.len()
            && let Some((from, to)) = walls.next()
        {
            self.add_wall(from, to)?;
        }
        self.add_by_halves(&walls.collect::<Vec<_>>())
    }

    /// Finishing one half before the other keeps its triangles in the cache.
    fn add_by_halves(&mut self, walls: &[(VertexId, VertexId)]) -> Result<(), BuildError> {
        let (before, after) = walls.split_at(walls.len() / 2);
        let Some((&(from, to), after)) = after.split_first() else { return Ok(()) };
        self.add_wall(from, to)?;
        self.add_by_halves(before)?;
        self.add_by_halves(after)
    }

    /// Adds a wall with free space on its left, split at any vertices that lie on it.
    fn add_wall(&mut self, mut from: VertexId, to: VertexId) -> Result<(), BuildError> {
        while from != to {
            let start = self.mesh.point(from);
            let end = self.mesh.point(to);
            let mut edge = self.leaving[from.index()];
            let side = |edge: EdgeId| orient(start, end, self.mesh.point(self.mesh.origin(edge)));
            // Turn about `from` to the triangle that the wall enters or runs along.
            while side(edge.next()) > 0 || side(edge.previous()) <= 0 {
                edge = self.mesh.across(edge.previous()).twin().ok_or_else(crossing)?;
            }
            from = if side(edge.next()) == 0 {
                self.mesh.make_wall(edge);
                self.mesh.origin(edge.next())
            } else {
                self.cut(edge, to)?
            };
        }
        Ok(())
    }

    /// Builds the wall from the origin of `first` toward `to`, up to the first vertex on it.
    fn cut(&mut self, first: EdgeId, to: VertexId) -> Result<VertexId, BuildError> {
        let mesh = &*self.mesh;
        let start = mesh.point(mesh.origin(first));
        let end = mesh.point(to);
        let [mut right, mut left] = std::mem::take(&mut self.rims);
        right.push(first);
        left.push(first.previous());
        self.removed.push(first.triangle());
        let mut crossed = first.next();
        // Walk along the wall. The far corner of each triangle lies right of the wall, left of it or on
        // it, which tells the rim that gains an edge and the edge that the wall crosses next.
        let reached = loop {
            let across = Some(mesh.across(crossed)).filter(|across| !across.is_wall());
            let entry = across.and_then(|across| across.twin()).ok_or_else(crossing)?;
            self.removed.push(entry.triangle());
            let apex = mesh.origin(entry.previous());
            let side = orient(start, end, mesh.point(apex));
            if side <= 0 {
                right.push(entry.next());
                crossed = entry.previous();
            }
            if side >= 0 {
                left.push(entry.previous());
                crossed = entry.next();
            }
            if side == 0 {
                break apex;
            }
        };
        left.reverse();
        let (Some(blocked), Some(free)) = (self.fill(&right), self.fill(&left)) else {
            return Err(crossing());
        };
        self.mesh.join(free, blocked);
        self.mesh.make_wall(free);
        self.crossed += self.removed.len();
        for triangle in self.removed.drain(..) {
            self.mesh.faces[triangle.index()] = Face::UNUSED;
            self.spare.push(triangle);
        }
        right.clear();
        left.clear();
        self.rims = [right, left];
        self.restore_delaunay();
        Ok(reached)
    }

    /// Triangulates the cavity inside a counter-clockwise rim, and returns its edge along the wall.
    ///
    /// The ear with the smallest circle goes first. That is close to Delaunay, where ears taken in
    /// their order along a row of obstacles can need a flip for each pair of vertices.
    fn fill(&mut self, rim: &[EdgeId]) -> Option<EdgeId> {
        let mut sides = std::mem::take(&mut self.sides);
        let mut ears = std::mem::take(&mut self.ears);
        sides.clear();
        sides.extend(rim.iter().enumerate().map(|(index, &edge)| CavitySide {
            ends: [self.mesh.origin(edge), self.mesh.origin(edge.next())],
            rim: Rim::Old(edge),
            neighbours: [index.wrapping_sub(1), index + 1],
        }));
        ears.extend((1..rim.len()).filter_map(|index| self.ear(&sides, index)));
        while let Some(queued @ Reverse((_, index))) = ears.pop() {
            // An ear that has changed since it was queued is there again with its new circle.
            if self.ear(&sides, index) != Some(queued) {
                continue;
            }
            let first = sides[index].neighbours[0];
            let second = sides[index];
            let CavitySide { ends: [from, _], rim, neighbours: [before, _] } = sides[first];
            let ear = self.add_ear([from, second.ends[0], second.ends[1]], [rim, second.rim]);
            // The ear's third edge takes the place of its two sides in the outline.
            let ends = [from, second.ends[1]];
            let after = second.neighbours[1];
            sides[first] =
                CavitySide { ends, rim: Rim::New(ear.edge(2)), neighbours: [before, after] };
            sides[index].neighbours[0] = usize::MAX;
            sides.get_mut(after).into_iter().for_each(|side| side.neighbours[0] = first);
            ears.extend([first, after].into_iter().filter_map(|index| self.ear(&sides, index)));
        }
        let CavitySide { rim: last, neighbours: [_, after], .. } = sides[0];
        self.sides = sides;
        self.ears = ears;
        // A filled cavity has one side left, which runs along the wall.
        match last {
            Rim::New(edge) if after == rim.len() => Some(edge),
            _ => None,
        }
    }

    /// The ear at the start of a side, if the rim is convex there.
    fn ear(&self, sides: &[CavitySide], index: usize) -> Option<Ear> {
        let side = sides.get(index)?;
        let point = |vertex| self.mesh.point(vertex);
        let a = point(sides.get(side.neighbours[0])?.ends[0]);
        let b = point(side.ends[0]);
        let c = point(side.ends[1]);
        let area = Some(orient(a, b, c)).filter(|&area| area > 0)? as f64;
        let squared = |from: IVec2, to: IVec2| from.as_dvec2().distance_squared(to.into());
        // The circle's radius is abc / (4 × area), and this is proportional to its square. Positive
        // floats are ordered as their bits are.
        let size = squared(a, b) * squared(b, c) * squared(c, a) / (area * area);
        Some(Reverse((size.to_bits(), index)))
    }

    fn add_ear(&mut self, corners: [VertexId; 3], sides: [Rim; 2]) -> TriangleId {
        let ear = self.spare.pop().unwrap_or_else(|| {
            self.mesh.faces.push(Face::UNUSED);
            TriangleId(self.mesh.faces.len() as u32 - 1)
        });
        self.mesh.faces[ear.index()].corners = corners;
        for (edge, side) in ear.edges().into_iter().zip(sides) {
            match side {
                Rim::Old(old) => self.mesh.adopt(edge, self.mesh.across(old)),
                Rim::New(twin) => {
                    self.mesh.join(edge, twin);
                    self.suspects.push(edge);
                }
            }
        }
        self.register(ear);
        ear
    }

    fn restore_delaunay(&mut self) {
        while let Some(edge) = self.suspects.pop() {
            if let Some(second) = self.mesh.flip_if_illegal(edge) {
                let first = edge.triangle();
                self.suspects.extend([
                    first.edge(0),
                    first.edge(2),
                    second.edge(0),
                    second.edge(1),
                ]);
                self.register(first);
                self.register(second);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{base::predicates::in_circle, mesh::triangulation::hilbert};

    #[test]
    fn a_long_wall_becomes_an_edge_and_all_other_edges_stay_delaunay() {
        let mut rng = fastrand::Rng::with_seed(1);
        // The wall runs along y = 501, and all other points have even coordinates, so none lies on it.
        let mut points = vec![IVec2::new(1, 501), IVec2::new(999, 501)];
        points.extend((0..100).map(|_| 2 * IVec2::new(rng.i32(1..500), rng.i32(1..500))));
        let frame = [IVec2::ZERO, IVec2::splat(1000)];
        let (sorted, ids) = hilbert::sort(&points, frame[0], Threads::One);
        let mut mesh = Triangulation::new(sorted, frame, Threads::One);
        let mut constrainer = Constrainer::new(&mut mesh, &mut [], Threads::One);
        constrainer.add_walls([(ids[0], ids[1])].into_iter()).unwrap();
        assert!(constrainer.crossed > 5);

        let mut walls = Vec::new();
        let mut twice_the_area = 0;
        for (id, face) in (0..).map(TriangleId).zip(&mesh.faces).filter(|(_, it)| it.is_used()) {
            let [a, b, c] = face.corners.map(|corner| mesh.point(corner));
            assert!(orient(a, b, c) > 0);
            twice_the_area += orient(a, b, c);
            for edge in id.edges() {
                let across = mesh.across(edge);
                if across.is_free_side() {
                    walls.push([mesh.origin(edge), mesh.origin(edge.next())]);
                } else if let Some(twin) = across.twin().filter(|_| !across.is_wall()) {
                    assert!(!in_circle(a, b, c, mesh.point(mesh.origin(twin.previous()))));
                }
            }
        }
        assert_eq!(walls, [[ids[0], ids[1]]]);
        assert_eq!(twice_the_area, 2 * 1000 * 1000);
    }
}
