//! Makes the rings of one polygon share their vertices wherever they touch.
//!
//! A hole may run along the outer ring, as a doorway does, or along another hole. Rounding moves a
//! slanted edge by a step or so, and the sliver that this opens between the two rings would block like
//! any wall. Edges with the very same ends cancel exactly, so both rings are given the same vertices.
//!
//! ```text
//!   ●───────────────●       ●────●─────●────●
//!        ●─────●        ⇒        │     │
//!        │     │
//! ```

use glam::IVec2;

use super::{
    overlay::{Ring, without_repeats},
    point_tree::PointTree,
};
use crate::base::shapes::polygon::ring_edges;

/// Joins whatever is within `reach` steps and belongs to different rings.
pub(super) fn weld(mut rings: Vec<Ring>, reach: f64) -> Vec<Ring> {
    // A vertex moves onto a near one of an earlier ring, so the outer ring keeps its own.
    let mut vertices = owned_vertices(&rings);
    let mut moved = false;
    for (index, ring) in rings.iter_mut().enumerate().skip(1) {
        for vertex in ring {
            let mut first = (index, vertex.to_array());
            vertices.near([*vertex; 2], reach, &mut |other, owner| {
                if owner < index {
                    first = first.min((owner, other.to_array()));
                }
                true
            });
            let (_, target) = first;
            moved |= target != vertex.to_array();
            *vertex = target.into();
        }
    }
    if moved {
        vertices = owned_vertices(&rings);
    }
    // Then each edge takes in the vertices of other rings that lie beside it, in their order along it.
    let with_neighbours = |(index, ring): (usize, &Ring)| {
        let mut welded = Vec::with_capacity(ring.len());
        for (from, to) in ring_edges(ring) {
            let along = |point: IVec2| (point - from).as_i64vec2().dot((to - from).as_i64vec2());
            let first = welded.len();
            vertices.near([from, to], reach, &mut |other, owner| {
                let is_between = (1..along(to)).contains(&along(other));
                welded.extend((owner != index && is_between).then_some(other));
                true
            });
            welded[first..].sort_unstable_by_key(|&point| (along(point), point.to_array()));
            welded.push(to);
        }
        without_repeats(welded)
    };
    rings.iter().enumerate().map(with_neighbours).collect()
}

/// Each distinct vertex, with the first ring that has it.
fn owned_vertices(rings: &[Ring]) -> PointTree<usize> {
    let mut vertices: Vec<(IVec2, usize)> = rings
        .iter()
        .enumerate()
        .flat_map(|(index, ring)| ring.iter().map(move |&vertex| (vertex, index)))
        .collect();
    vertices.sort_unstable_by_key(|&(vertex, index)| (vertex.to_array(), index));
    vertices.dedup_by_key(|&mut (vertex, _)| vertex);
    PointTree::new(vertices)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outer_edge_takes_in_the_corners_of_a_doorway_that_rounding_moved_off_it() {
        let ring = |points: &[[i32; 2]]| -> Ring { points.iter().map(|&it| it.into()).collect() };
        let outer = ring(&[[0, 0], [100, 0], [100, 100], [0, 100]]);
        let doorway = ring(&[[20, 1], [20, 50], [60, 50], [60, 1]]);
        let welded = ring(&[[0, 0], [20, 1], [60, 1], [100, 0], [100, 100], [0, 100]]);
        assert_eq!(weld(vec![outer, doorway.clone()], 2.0), [welded, doorway]);
    }
}
