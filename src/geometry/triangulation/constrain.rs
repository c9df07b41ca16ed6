//! Forces the walls into a Delaunay triangulation.
//!
//! The triangles that a wall crosses are removed. The two cavities beside it are seen whole from
//! the wall, so one scan along each triangulates it. Flips then restore the Delaunay property.

use super::delaunay::{Face, Triangulation};
use crate::{
    BuildError,
    geometry::{
        ids::{EdgeId, TriangleId, VertexId},
        predicates::orient,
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

fn crossing() -> BuildError {
    BuildError::Internal("two walls of free space cross".into())
}

impl<'a> Constrainer<'a> {
    pub(super) fn new(mesh: &'a mut Triangulation) -> Self {
        let leaving = vec![TriangleId(0).edge(0); mesh.points.len()];
        let (spare, removed, rims, suspects) = Default::default();
        let mut this = Self { mesh, leaving, spare, removed, rims, suspects, crossed: 0 };
        (0..this.mesh.faces.len()).for_each(|index| this.register(TriangleId(index as u32)));
        this
    }

    /// Marks the walls that are edges already, which is nearly all, and takes them out of `walls`.
    /// That has the end of the wall that starts at each vertex.
    pub(super) fn mark_present(&mut self, walls: &mut [Option<VertexId>]) {
        let mut present = vec![EdgeId::NONE; walls.len() + 1];
        let mut count = 0;
        for (triangle, face) in (0..).map(TriangleId).zip(&self.mesh.faces) {
            let [a, b, c] = face.corners;
            for (edge, (from, to)) in triangle.edges().into_iter().zip([(a, b), (b, c), (c, a)]) {
                present[count] = edge;
                count += usize::from(walls[from.index()] == Some(to));
            }
        }
        for &edge in &present[..count] {
            walls[self.mesh.origin(edge).index()] = None;
            self.mesh.make_wall(edge);
        }
    }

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
            let (start, end) = (self.mesh.point(from), self.mesh.point(to));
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
        let (start, end) = (mesh.point(mesh.origin(first)), mesh.point(to));
        let [mut right, mut left] = std::mem::take(&mut self.rims);
        right.push(first);
        left.push(first.previous());
        self.removed.push(first.triangle());
        let mut crossed = first.next();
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
    fn fill(&mut self, rim: &[EdgeId]) -> Option<EdgeId> {
        let mut open = smallvec::SmallVec::<[(VertexId, Rim); 16]>::new();
        for &edge in rim {
            let tip = self.mesh.origin(edge.next());
            let mut last = (self.mesh.origin(edge), Rim::Old(edge));
            while let Some(&before) = open.last() {
                let corners = [before.0, last.0, tip];
                let [a, b, c] = corners.map(|corner| self.mesh.point(corner));
                if orient(a, b, c) <= 0 {
                    break;
                }
                open.pop();
                last = (before.0, Rim::New(self.add_ear(corners, [before.1, last.1]).edge(2)));
            }
            open.push(last);
        }
        match open[..] {
            [(_, Rim::New(edge))] => Some(edge),
            _ => None,
        }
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
