//! Keeps each free triangle's component through edits.
//!
//! Whether a component has split is settled among the junctions, by searching from all sides of the
//! edit in turn. Only the smaller side of a split, or of a join, is labelled anew.

use std::collections::{VecDeque, hash_map::Entry};

use rustc_hash::FxHashMap;
use slab::Slab;
use smallvec::SmallVec;

use crate::mesh::{
    domain::hierarchy::Hierarchy,
    ids::{ComponentId, TriangleId},
    sets::Sets,
    triangulation::{mesh::Mesh, splice::Spliced},
};

/// How many triangles each component has.
pub(super) struct Components(Slab<usize>);

type Neighbours = SmallVec<[TriangleId; 3]>;

fn neighbours(mesh: &Mesh, triangle: TriangleId) -> Neighbours {
    let entries = triangle.edges().into_iter().filter_map(|exit| mesh.open_twin(exit));
    entries.map(|entry| entry.triangle()).collect()
}

impl Components {
    /// The mesh must not have been edited.
    pub(super) fn new(mesh: &Mesh) -> Self {
        let mut sizes: Slab<usize> = (0..mesh.component_count()).map(|index| (index, 0)).collect();
        mesh.free_triangles().for_each(|id| sizes[mesh.component(id).0 as usize] += 1);
        Self(sizes)
    }

    /// The hierarchy must have been repaired already.
    pub(super) fn repair(&mut self, mesh: &mut Mesh, hierarchy: &Hierarchy, change: &Spliced) {
        change.removed.iter().for_each(|&(_, component)| self.lose_one(component));
        // Whatever part of a component the edit has cut off borders on a new triangle.
        let mut sides = change.rewired.clone();
        sides.sort_unstable_by_key(|&id| mesh.component(id).0);
        let of_one = sides.chunk_by(|&a, &b| mesh.component(a) == mesh.component(b));
        let above =
            |ids: &[TriangleId]| ids.iter().map(|&id| hierarchy.junction_above(id)).collect();
        let onward = |id| hierarchy.exits(id).map(|(_, shortcut)| shortcut.to.triangle()).collect();
        let parts: Vec<_> = of_one.map(|ids| apart(above(ids), onward)).collect();
        for parts in parts.into_iter().filter(|parts| parts.len() > 1) {
            let mut by_size = apart(parts, |id| neighbours(mesh, id));
            by_size.pop();
            for part in by_size {
                let new = ComponentId(self.0.insert(0) as u32);
                self.flood(mesh, part, new);
            }
        }
        for &id in &change.created {
            if mesh.is_free(id) && mesh.component(id) == ComponentId::NONE {
                self.label_new(mesh, id);
            }
        }
        mesh.set_component_count(self.0.len());
    }

    /// Labels a new triangle, and all that it joins, as the largest component among those.
    fn label_new(&mut self, mesh: &mut Mesh, first: TriangleId) {
        let own = ComponentId(self.0.insert(0) as u32);
        let mut pending = vec![first];
        let mut largest = (0, own);
        while let Some(id) = pending.pop() {
            match mesh.component(id) {
                ComponentId::NONE => {
                    self.relabel(mesh, id, own);
                    pending.extend(neighbours(mesh, id));
                }
                other if other != own && self.0[other.0 as usize] > largest.0 => {
                    largest = (self.0[other.0 as usize], other);
                }
                _ => {}
            }
        }
        self.flood(mesh, first, largest.1);
    }

    /// Labels all that can be reached from a triangle without passing one that has the label.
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
        self.0[component.0 as usize] += 1;
        mesh.set_component(id, component);
    }

    fn lose_one(&mut self, component: ComponentId) {
        match self.0.get_mut(component.0 as usize) {
            Some(size @ 2..) => *size -= 1,
            Some(_) => _ = self.0.remove(component.0 as usize),
            None => {}
        }
    }
}

/// One of the starts for each connected part of a graph that holds any, from the smallest part to
/// the largest. It searches from all starts in turn, and never finishes the largest part.
fn apart(
    mut starts: Vec<TriangleId>,
    onward: impl Fn(TriangleId) -> Neighbours,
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
    let (mut running, mut turn): (Vec<usize>, _) = ((0..starts.len()).collect(), 0);
    while running.len() > 1 {
        turn = (turn + 1) % running.len();
        let mut own = running[turn];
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
