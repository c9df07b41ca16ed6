//! Convex hulls of the left and of the right ends of blocks of portals.
//!
//! Blocks double in size from level to level. A cone of sight narrows past a whole block with a few
//! binary searches, so a corner far along a run is found in O(log² n), not by walking there.

use std::ops::Range;

use glam::IVec2;

use super::hierarchy::Portal;
use crate::geometry::predicates::orient;

/// Portals in a block of the lowest level. Fewer are quicker to cross one by one.
pub(crate) const SMALLEST_BLOCK: usize = 16;

/// A portal's end, with the portal's index.
pub(crate) type End = (IVec2, u32);

/// The lower chain from left to right, and the upper one back.
type Hull = [Range<u32>; 2];

#[derive(Debug, Default)]
pub(crate) struct Hulls {
    /// For each level and block, the hull of each side.
    levels: Vec<Vec<[Hull; 2]>>,
    ends: Vec<End>,
}

impl Hulls {
    pub(super) fn new(portals: &[Portal]) -> Self {
        let mut this = Self::default();
        let blocks = portals.chunks_exact(SMALLEST_BLOCK).zip((0..).step_by(SMALLEST_BLOCK));
        let sides = |(block, first): (&[Portal], u32)| {
            [0, 1].map(|side| {
                this.add(block.iter().map(|portal| portal[side]).zip(first..).collect())
            })
        };
        let mut level: Vec<[Hull; 2]> = blocks.map(sides).collect();
        while !level.is_empty() {
            let merged = |pair: &[[Hull; 2]]| {
                [0, 1].map(|side| {
                    let chains = pair.iter().flat_map(|block| &block[side]);
                    this.add(chains.flat_map(|chain| this.chain(chain)).copied().collect())
                })
            };
            let next = level.chunks_exact(2).map(merged).collect();
            this.levels.push(std::mem::replace(&mut level, next));
        }
        this
    }

    fn chain(&self, range: &Range<u32>) -> &[End] {
        &self.ends[range.start as usize..range.end as usize]
    }

    fn add(&mut self, mut points: Vec<End>) -> Hull {
        points.sort_by_key(|(point, _)| point.to_array());
        points.dedup_by_key(|(point, _)| *point);
        [(); 2].map(|()| {
            let start = self.ends.len();
            for &end in &points {
                while let [.., before, last] = self.ends[start..]
                    && orient(before.0, last.0, end.0) <= 0
                {
                    self.ends.pop();
                }
                self.ends.push(end);
            }
            points.reverse();
            start as u32..self.ends.len() as u32
        })
    }

    /// Of one side's ends in the block of `len` portals from `start`, the one farthest to the right
    /// of a line.
    pub(crate) fn rightmost(
        &self,
        start: usize,
        len: usize,
        side: usize,
        [from, to]: [IVec2; 2],
    ) -> End {
        let hull = &self.levels[(len / SMALLEST_BLOCK).ilog2() as usize][start / len][side];
        let chain = self.chain(&hull[usize::from(to.x < from.x)]);
        let (mut low, mut high) = (0, chain.len() - 1);
        while low < high {
            let middle = low.midpoint(high);
            if orient(from, to, chain[middle + 1].0) < orient(from, to, chain[middle].0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        chain[low]
    }
}
