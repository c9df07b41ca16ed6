//! Finer cells for the blocks of the grid that many short edges crowd, as along a row of posts. They shorten the walks.
//!
//! A crowded block is cut into quarters until each has few edges. That is several times cheaper to
//! build than the search tree in `slabs`, which is left with the places that long edges crowd.

use glam::{BVec2, DVec2, IVec2};
use rustc_hash::FxHashMap;

use super::walk::walk;
use crate::{
    base::predicates::touches_box,
    mesh::{
        ids::{EdgeId, TriangleId},
        triangulation::mesh::Mesh,
    },
};

/// A block is crowded if more edges than this touch it. An average block has at most about 150.
pub(super) const CROWDED_BLOCK: u32 = 512;

/// A square with at most this many edges is not cut, since a walk crosses only a part of them.
const FEW_EDGES: usize = 256;

#[derive(Clone, Copy, Debug)]
enum BlockSquare {
    /// The triangle at its middle.
    Start(TriangleId),
    /// Its middle, and the first of its four quarters.
    Cut(IVec2, u32),
    /// Too many edges touch it, and cutting does not part them.
    Crowded,
}

#[derive(Debug, Default)]
pub(super) struct Quarters {
    /// The square of each crowded block, by the block's index.
    blocks: FxHashMap<usize, u32>,
    squares: Vec<BlockSquare>,
}

impl Quarters {
    /// Adds a block with the edges that touch it. Gives `crowded` those that stay in crowded squares.
    pub(super) fn add(
        &mut self,
        mesh: &Mesh,
        block: usize,
        corners: [DVec2; 2],
        edges: &[EdgeId],
        crowded: &mut Vec<EdgeId>,
    ) {
        let index = self.squares.len();
        self.blocks.insert(block, index as u32);
        self.squares.push(BlockSquare::Crowded);
        self.squares[index] = self.cut(mesh, corners, edges, edges[0].triangle(), crowded);
    }

    fn cut(
        &mut self,
        mesh: &Mesh,
        [min, max]: [DVec2; 2],
        edges: &[EdgeId],
        near: TriangleId,
        crowded: &mut Vec<EdgeId>,
    ) -> BlockSquare {
        let middle = min.midpoint(max).floor();
        let near = edges.first().map_or(near, |it| it.triangle());
        if edges.len() > FEW_EDGES {
            let mut quarters = [0, 1, 2, 3].map(|quarter| {
                let is_high = BVec2::new(quarter & 1 != 0, quarter & 2 != 0);
                (
                    [DVec2::select(is_high, middle, min), DVec2::select(is_high, max, middle)],
                    Vec::new(),
                )
            });
            for &edge in edges {
                let ends = mesh.segment(edge);
                match ends.map(|end| end.cmpge(middle).bitmask() as usize) {
                    // An edge with both ends in one quarter touches no other.
                    [from, to] if from == to => {
                        let (_, edges) = &mut quarters[from];
                        edges.push(edge);
                    }
                    _ => {
                        for (corners, edges) in &mut quarters {
                            edges.extend(touches_box(ends, *corners).then_some(edge));
                        }
                    }
                }
            }
            // An edge that crosses the whole square lands in two quarters or more, and so in the end do edges that
            // fan out from one vertex. Cutting only pays while the quarters have at most half as many edges again
            // as the square.
            let copies: usize = quarters.iter().map(|(_, edges)| edges.len()).sum();
            if 2 * copies <= 3 * edges.len() && (max - min).min_element() >= 2.0 {
                let first = self.squares.len();
                self.squares.extend([BlockSquare::Crowded; 4]);
                for (index, (corners, edges)) in (first..).zip(quarters) {
                    self.squares[index] = self.cut(mesh, corners, &edges, near, crowded);
                }
                return BlockSquare::Cut(middle.as_ivec2(), first as u32);
            }
            if edges.len() > CROWDED_BLOCK as usize {
                crowded.extend(edges);
                return BlockSquare::Crowded;
            }
        }
        BlockSquare::Start(walk(mesh, near, middle.as_ivec2(), |_| None))
    }

    /// A triangle near a point of a block, unless the block was not added or the place stays crowded.
    pub(super) fn start(&self, block: usize, point: IVec2) -> Option<TriangleId> {
        let mut index = *self.blocks.get(&block)?;
        loop {
            match self.squares[index as usize] {
                BlockSquare::Start(triangle) => return Some(triangle),
                BlockSquare::Cut(middle, first) => index = first + point.cmpge(middle).bitmask(),
                BlockSquare::Crowded => return None,
            }
        }
    }
}
