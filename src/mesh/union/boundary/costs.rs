//! Finds the borders between costs: the fragments that have different costs on their two sides.
//!
//! This works like the search for walls in the parent module, but it carries one winding number for
//! each cost. The ground at a point has the dearest cost whose winding number is not zero.

use glam::IVec2;
use smallvec::SmallVec;

use super::{Boundary, Edges, LeavingHalf};
use crate::mesh::{
    cost::{Cost, CostBorder},
    threads::Threads,
};

/// The winding numbers that are not zero, by rising cost.
#[derive(Clone, Default)]
pub(in crate::mesh::union) struct Windings {
    by_cost: SmallVec<[(Cost, i32); 4]>,
}

impl Windings {
    pub(in crate::mesh::union) fn add(&mut self, cost: Cost, turns: i32) {
        match self.by_cost.binary_search_by_key(&cost, |&(cost, _)| cost) {
            Ok(index) => {
                let (_, winding) = &mut self.by_cost[index];
                *winding += turns;
                if *winding == 0 {
                    self.by_cost.remove(index);
                }
            }
            Err(index) if turns != 0 => self.by_cost.insert(index, (cost, turns)),
            Err(_) => {}
        }
    }

    /// The cost of the ground. A point has no winding number at all only in a hairline that rounding
    /// has left beside a cheap zone, and counts as plain ground there.
    fn cost(&self, plain: Cost) -> Cost {
        self.by_cost.last().map_or(plain, |&(cost, _)| cost)
    }
}

impl<'a> Boundary<'a> {
    /// The borders along the wanted edges. `cost_of` gives a piece's cost by its number, and `windings`
    /// must add up [`Piece::winding`](super::Piece::winding) over all pieces.
    pub(in crate::mesh::union) fn cost_borders(
        edges: &'a Edges,
        threads: Threads,
        plain: Cost,
        cost_of: impl Fn(u32) -> Cost,
        windings: impl Fn(IVec2) -> Windings,
    ) -> Vec<CostBorder> {
        let this = Self::snapped(edges, threads);
        let cross = |windings: &mut Windings, half: u32, way: i32| {
            windings.add(cost_of(this.owner(half).number), way * this.rise(half));
        };
        let mut is_done = vec![false; this.nodes.len()];
        let mut borders = Vec::new();
        // Halves that leave nodes yet to be visited, with the windings on their right if those are known.
        let mut pending: Vec<(u32, Option<Windings>)> = Vec::new();
        for first in (0..this.halves.len() as u32).take_while(|&half| this.is_wanted(half)) {
            pending.push((first, None));
            while let Some((entry, known)) = pending.pop() {
                let node = this.halves[entry as usize].node;
                if std::mem::replace(&mut is_done[node as usize], true) {
                    continue;
                }
                let point = this.start(entry).point;
                let around = this.around(node);
                // Find the winding numbers on the right of the node's first half, and then go round
                // from there.
                let mut beside;
                if let Some(known) = known {
                    let before =
                        around.iter().take_while(|it| it.end != this.start(entry ^ 1).point);
                    beside = known;
                    before.for_each(|it| cross(&mut beside, it.half, -1));
                } else {
                    beside = windings(point);
                    this.missed_by_ray(point, &around).for_each(|it| cross(&mut beside, it, -1));
                }
                for coinciding in around.chunk_by(|a, b| a.end == b.end) {
                    let LeavingHalf { end, half } = coinciding[0];
                    let right = beside.cost(plain);
                    coinciding.iter().for_each(|it| cross(&mut beside, it.half, 1));
                    if !this.is_wanted(half) {
                        continue;
                    }
                    if !is_done[this.halves[half as usize ^ 1].node as usize] {
                        pending.push((half ^ 1, Some(beside.clone())));
                    }
                    // A border has the cheaper ground on its left, so only one half of each fragment
                    // adds it.
                    if beside.cost(plain) < right {
                        borders.push(CostBorder {
                            ends: [point, end],
                            costs: [beside.cost(plain), right],
                        });
                    }
                }
            }
        }
        borders
    }
}
