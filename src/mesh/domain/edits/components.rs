//! Keeps track of which *component*, or connected part of free space, each free triangle is in after an edit.
//!
//! To learn whether a component has split, searches start from all sides of the edit and take turns. They run on
//! the junctions, which are far fewer than the triangles. Only the smaller side of a split or of a join gets a new
//! label, so shutting the door of a small room costs no more than that room.

use std::collections::{VecDeque, hash_map::Entry};

use rustc_hash::FxHashMap;
use slab::Slab;
use smallvec::SmallVec;

use crate::{
    base::sets::Sets,
    mesh::{
        domain::hierarchy::Hierarchy,
        ids::{ComponentId, TriangleId},
        triangulation::{mesh::Mesh, splice::Spliced},
    },
};

/// How many triangles each component has.
pub(super) struct Components {
    sizes: Slab<usize>,
}

type NextTriangles = SmallVec<[TriangleId; 3]>;

fn neighbours(mesh: &Mesh, triangle: TriangleId) -> NextTriangles {
    let entries = triangle.edges().into_iter().filter_map(|exit| mesh.open_twin(exit));
    entries.map(|entry| entry.triangle()).collect()
}

impl Components {
    /// Counts the triangles of a mesh from a full build, whose component ids have no gaps.
    pub(super) fn new(mesh: &Mesh) -> Self {
        let mut sizes: Slab<usize> = (0..mesh.component_count()).map(|index| (index, 0)).collect();
        mesh.free_triangles().for_each(|id| sizes[mesh.component(id).0 as usize] += 1);
        Self { sizes }
    }

    /// Labels the triangles after a change of the mesh. The hierarchy must have been repaired already.
    pub(super) fn repair(&mut self, mesh: &mut Mesh, hierarchy: &Hierarchy, change: &Spliced) {
        change.removed.iter().for_each(|&(_, component)| self.lose_one(component));
        // Any part that the edit has cut off touches a new triangle. So it is enough to ask which of the old
        // triangles beside the edit are still connected, for each old component in turn.
        let mut sides = change.rewired.clone();
        sides.sort_unstable_by_key(|&id| mesh.component(id).0);
        let of_one = sides.chunk_by(|&a, &b| mesh.component(a) == mesh.component(b));
        let above =
            |ids: &[TriangleId]| ids.iter().map(|&id| hierarchy.junction_above(id)).collect();
        let onward = |id| hierarchy.exits(id).map(|(_, shortcut)| shortcut.to.triangle()).collect();
        let parts: Vec<_> = of_one.map(|ids| one_start_per_part(above(ids), onward)).collect();
        for parts in parts.into_iter().filter(|parts| parts.len() > 1) {
            // The component has split. Search again by triangles to find the largest part, which keeps the old
            // label.
            let mut by_size = one_start_per_part(parts, |id| neighbours(mesh, id));
            by_size.pop();
            for part in by_size {
                let new = ComponentId(self.sizes.insert(0) as u32);
                self.flood(mesh, part, new);
            }
        }
        // The new triangles come last, and may join components to each other.
        for &id in &change.created {
            if mesh.is_free(id) && mesh.component(id) == ComponentId::NONE {
                self.label_new(mesh, id);
            }
        }
        mesh.set_component_count(self.sizes.len());
    }

    /// Labels a new triangle, and all that it joins, as the largest component among those.
    fn label_new(&mut self, mesh: &mut Mesh, first: TriangleId) {
        // Spread a temporary label over the connected new triangles, and note the largest old component that they
        // touch.
        let own = ComponentId(self.sizes.insert(0) as u32);
        let mut pending = vec![first];
        let mut largest = own;
        let mut largest_size = 0;
        while let Some(id) = pending.pop() {
            match mesh.component(id) {
                ComponentId::NONE => {
                    self.relabel(mesh, id, own);
                    pending.extend(neighbours(mesh, id));
                }
                other if other != own && self.sizes[other.0 as usize] > largest_size => {
                    largest = other;
                    largest_size = self.sizes[other.0 as usize];
                }
                _ => {}
            }
        }
        self.flood(mesh, first, largest);
    }

    /// Gives a label to all triangles that can be reached from `first` without passing one that has it already.
    fn flood(&mut self, mesh: &mut Mesh, first: TriangleId, component: ComponentId) {
        let mut pending = vec![first];
        while let Some(id) = pending.pop() {
            if mesh.component(id) != component {
                self.relabel(mesh, id, component);
                pending.extend(neighbours(mesh, id));
            }
        }
    }

    fn relabel(&mut self, mesh: &mut Mesh, id: TriangleId, component: ComponentId) {
        self.lose_one(mesh.component(id));
        self.sizes[component.0 as usize] += 1;
        mesh.set_component(id, component);
    }

    /// Counts one triangle fewer in a component, and frees the component's id with its last triangle.
    fn lose_one(&mut self, component: ComponentId) {
        match self.sizes.get_mut(component.0 as usize) {
            Some(size @ 2..) => *size -= 1,
            Some(_) => _ = self.sizes.remove(component.0 as usize),
            None => {}
        }
    }
}

/// Picks one of the starts for each connected part of a graph that holds any, roughly from the smallest part to the
/// largest. The searches from all starts take one step each in turn. They stop when only one is left, so the
/// largest part is never searched to its end.
fn one_start_per_part(
    mut starts: Vec<TriangleId>,
    onward: impl Fn(TriangleId) -> NextTriangles,
) -> Vec<TriangleId> {
    starts.sort_unstable();
    starts.dedup();
    if starts.len() < 2 {
        return starts;
    }
    let mut found_by: FxHashMap<TriangleId, usize> = starts.iter().copied().zip(0..).collect();
    let mut queues: Vec<VecDeque<TriangleId>> = starts.iter().map(|&id| [id].into()).collect();
    let mut sets = Sets::new(starts.len());
    let mut parts = Vec::new();
    let mut running: Vec<usize> = (0..starts.len()).collect();
    let mut turn = 0;
    while running.len() > 1 {
        turn = (turn + 1) % running.len();
        let mut own = running[turn];
        // A search that runs out of triangles has seen a whole part.
        let Some(id) = queues[own].pop_front() else {
            parts.push(starts[running.swap_remove(turn)]);
            continue;
        };
        for next in onward(id) {
            match found_by.entry(next) {
                Entry::Vacant(slot) => {
                    slot.insert(own);
                    queues[own].push_back(next);
                }
                Entry::Occupied(other) if sets.leader(*other.get()) != own => {
                    // Two searches that meet go on as one.
                    let other = sets.leader(*other.get());
                    sets.join(own, other);
                    let ended = own.max(other);
                    own = own.min(other);
                    let queue = std::mem::take(&mut queues[ended]);
                    queues[own].extend(queue);
                    running.retain(|&search| search != ended);
                }
                Entry::Occupied(_) => {}
            }
        }
    }
    parts.push(starts[running[0]]);
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_of_a_graph_come_from_small_to_large() {
        // Three chains, each with its own hundreds: 0 to 50, 100 to 102, and 200 to 210.
        let exists = |id: &u32| matches!(id, 0..=50 | 100..=102 | 200..=210);
        let onward = |TriangleId(id)| {
            [id.wrapping_sub(1), id + 1].into_iter().filter(exists).map(TriangleId).collect()
        };
        let starts = [0, 3, 101, 200, 210].map(TriangleId).to_vec();
        let chains: Vec<u32> =
            one_start_per_part(starts, onward).iter().map(|id| id.0 / 100).collect();
        assert_eq!(chains, [1, 2, 0]);
    }
}
