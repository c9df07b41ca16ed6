//! Writes a patch into the mesh, in the place of the triangles that it replaces.
//!
//! New triangles and vertices take the slots that earlier edits left vacant, so the ids of all others
//! stay the same.

use super::{
    added::Added,
    cavity::MeshEdit,
    mesh::{Mesh, Triangle},
    patch::{Neighbour, Patch},
};
use crate::{
    base::lattice::pack,
    mesh::{
        cost::Cost,
        ids::{ComponentId, EdgeId, TriangleId, VertexId},
    },
};

/// The slots of a mesh that earlier edits left vacant.
#[derive(Default)]
pub(crate) struct Vacancies {
    vertices: Vec<VertexId>,
    free: Vec<TriangleId>,
    /// Slots for blocked triangles. [`Mesh::add_free_slots`] may since have turned some into free
    /// slots, and those are skipped.
    blocked: Vec<TriangleId>,
}

impl Vacancies {
    pub(crate) fn free_count(&self) -> usize {
        self.free.len()
    }

    fn blocked_slot(&mut self, mesh: &mut Mesh) -> TriangleId {
        let vacant = std::iter::from_fn(|| self.blocked.pop()).find(|&id| !mesh.is_free(id));
        vacant.unwrap_or_else(|| TriangleId(mesh.triangles.push(Triangle::VACANT) as u32))
    }
}

/// What a patch did to the triangles. No id is in two of the lists.
#[derive(Default)]
pub(crate) struct Spliced {
    /// Free or blocked.
    pub(crate) created: Vec<TriangleId>,
    /// Free ones that are gone, with their components.
    pub(crate) removed: Vec<(TriangleId, ComponentId)>,
    /// Free ones that stay and have a new neighbour.
    pub(crate) rewired: Vec<TriangleId>,
}

impl Spliced {
    /// The free triangles that are new or have a new neighbour.
    pub(crate) fn changed(&self, mesh: &Mesh) -> Vec<TriangleId> {
        self.created.iter().chain(&self.rewired).copied().filter(|&id| mesh.is_free(id)).collect()
    }
}

impl Mesh {
    /// Makes more slots for free triangles, by moving the first blocked ones to the end. Returns
    /// where those are now.
    pub(crate) fn add_free_slots(
        &mut self,
        count: usize,
        vacancies: &mut Vacancies,
    ) -> Vec<TriangleId> {
        let first = self.free_slots();
        let mut moved = Vec::new();
        for index in first..first + count {
            self.components.push(ComponentId::NONE);
            if self.has_costs {
                self.costs.push(Cost::ONE);
            }
            if index == self.triangles.len() {
                self.triangles.push(Triangle::VACANT);
            }
        }
        for index in (first..first + count).rev() {
            vacancies.free.push(TriangleId(index as u32));
            let triangle = std::mem::replace(self.triangles.at(index), Triangle::VACANT);
            if !triangle.is_vacant() {
                let id = vacancies.blocked_slot(self);
                *self.triangles.at(id.index()) = triangle;
                id.edges()
                    .into_iter()
                    .zip(triangle.twins)
                    .for_each(|(edge, twin)| _ = self.point_back(twin, edge));
                moved.push(id);
            }
        }
        moved
    }

    /// Makes `edge` the twin of `outer`, and returns whether it was not.
    fn point_back(&mut self, outer: EdgeId, edge: EdgeId) -> bool {
        let changes = outer != EdgeId::NONE && self.twin(outer) != edge;
        if changes {
            self.triangles.at(outer.triangle().index()).twins[outer.side()] = edge;
        }
        changes
    }

    /// There must be a vacant slot for each new free part. New triangles have no component yet.
    pub(crate) fn splice(
        &mut self,
        mut patch: Patch,
        edit: &MeshEdit,
        vacancies: &mut Vacancies,
    ) -> Spliced {
        edit.vertices.removed.iter().for_each(|&(point, _)| self.added.set(point, None));
        edit.vertices.added.iter().for_each(|&(point, kind)| self.added.set(point, Some(kind)));
        let mut done = Spliced::default();
        // Every part gets its id first, since parts refer to each other as neighbours.
        let mut ids = Vec::with_capacity(patch.parts.len());
        for part in &patch.parts {
            ids.push(match part.kept {
                Some(id) => id,
                None if part.is_free() => {
                    vacancies.free.pop().expect("there are enough free slots")
                }
                None => vacancies.blocked_slot(self),
            });
        }
        for (part, &id) in patch.parts.iter().zip(&ids) {
            let corners = part.corners.map(|point| {
                *patch.kept_vertices.entry(pack(point)).or_insert_with(|| {
                    let index = vacancies.vertices.pop().map_or(self.points.len(), VertexId::index);
                    self.points.put(index, point);
                    self.point_count += 1;
                    VertexId(index as u32)
                })
            });
            let mut twins = [EdgeId::NONE; 3];
            for (edge, neighbour) in id.edges().into_iter().zip(part.neighbours) {
                twins[edge.side()] = match neighbour {
                    Neighbour::Part(other) => ids[other.triangle().index()].edge(other.side()),
                    Neighbour::Outer(outer) => {
                        done.rewired.extend(self.point_back(outer, edge).then(|| outer.triangle()));
                        outer
                    }
                };
            }
            let triangle = Triangle { corners, twins };
            // A kept triangle is written only if it has a new neighbour.
            if *self.triangle(id) != triangle {
                *self.triangles.at(id.index()) = triangle;
                if part.kept.is_some() { &mut done.rewired } else { &mut done.created }.push(id);
            }
            if self.has_costs && part.is_free() {
                *self.costs.at(id.index()) = part.cost;
            }
            self.free_count += usize::from(part.is_free() && part.kept.is_none());
            // An obstacle may have moved onto an open vertex, or off a buried one.
            let kind = if part.is_free() { Added::Open } else { Added::Buried };
            for point in part.corners {
                if self.added.at(point).is_some_and(|old| !old.is_on_a_wall() && old != kind) {
                    self.added.set(point, Some(kind));
                }
            }
        }
        // Slots fall vacant last, so that no new triangle has the id of one that it replaces.
        for id in patch.replaced {
            *self.triangles.at(id.index()) = Triangle::VACANT;
            if self.is_free(id) {
                let component =
                    std::mem::replace(self.components.at(id.index()), ComponentId::NONE);
                done.removed.push((id, component));
                self.free_count -= 1;
            }
            if self.is_free(id) { &mut vacancies.free } else { &mut vacancies.blocked }.push(id);
        }
        self.point_count -= patch.lost_vertices.len();
        vacancies.vertices.extend(patch.lost_vertices);
        done.rewired.retain(|&id| self.is_free(id));
        done.rewired.sort_unstable();
        done.rewired.dedup();
        done
    }
}
