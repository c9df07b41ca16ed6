//! The connected parts of a floor, which tell without a search whether any path joins two tiles.
//!
//! Each block numbers its own parts on first use, and keeps them through edits elsewhere. The floor then joins
//! those across the blocks' sides. A diagonal step of squares joins nothing that two side steps would not.

use glam::{DVec2, IVec2, ivec2};
use rustc_hash::FxHashSet;

use super::TileFloor;
use crate::{
    TileMoves,
    base::sets::Sets,
    raster::{
        block::{SIDE, StepRule, WeightBlock, within_block},
        frame::cell_of,
        scale::WALL,
    },
};

/// One connected part of a floor's free space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::raster) struct Part(u32);

/// The steps that join tiles, one of each opposite pair.
fn joining_steps(rule: StepRule) -> &'static [IVec2] {
    const STEPS: [IVec2; 3] = [IVec2::X, IVec2::Y, ivec2(-1, 1)];
    &STEPS[..if rule.moves == TileMoves::Six { 3 } else { 2 }]
}

fn all_places() -> impl Iterator<Item = IVec2> {
    (0..(SIDE * SIDE) as i32).map(|index| ivec2(index % SIDE as i32, index / SIDE as i32))
}

fn parts_of(block: &WeightBlock, rule: StepRule) -> &[[u8; SIDE]; SIDE] {
    block.parts.get_or_init(|| {
        let mut numbers = Box::new([[0; SIDE]; SIDE]);
        let mut is_seen = [[false; SIDE]; SIDE];
        let mut pending = Vec::new();
        let mut count = 0u16;
        for first in all_places().filter(|&at| block.weight(at) != WALL) {
            if std::mem::replace(&mut is_seen[first.y as usize][first.x as usize], true) {
                continue;
            }
            pending.push(first);
            while let Some(at) = pending.pop() {
                numbers[at.y as usize][at.x as usize] = count as u8;
                for next in joining_steps(rule).iter().flat_map(|&step| [at + step, at - step]) {
                    if within_block(next) == next
                        && block.ground_of_step(at, next, rule) != WALL
                        && !std::mem::replace(&mut is_seen[next.y as usize][next.x as usize], true)
                    {
                        pending.push(next);
                    }
                }
            }
            count += 1;
        }
        numbers
    })
}

impl TileFloor {
    /// The part that a free tile belongs to.
    pub(in crate::raster) fn part_of(&self, tile: IVec2) -> Part {
        let (firsts, parts) = self.known_parts().get_or_init(|| self.join_blocks());
        Part(parts[self.local_part(firsts, tile) as usize])
    }

    /// How many parts it has.
    pub(crate) fn part_count(&self) -> usize {
        let mut parts = FxHashSet::default();
        for index in self.frame().blocks_over(IVec2::ZERO, IVec2::MAX) {
            let first = self.frame().first_tile(index);
            let free = all_places().filter(|&at| self.block(index).weight(at) != WALL);
            parts.extend(free.map(|at| self.part_of(first + at)));
        }
        parts.len()
    }

    /// A free tile that a straight step joins to a free place.
    pub(in crate::raster) fn tile_by(&self, place: DVec2) -> IVec2 {
        let nearest = self.tile_at(place);
        let cell = cell_of(place);
        let corners = [nearest, cell, cell + IVec2::X, cell + IVec2::Y, cell + 1].into_iter();
        let mut seen = corners.filter(|it| self.sees_within(place, it.as_dvec2(), WALL - 1));
        seen.next().unwrap_or(nearest)
    }

    /// Counts the parts of all blocks in a row.
    fn local_part(&self, firsts: &[u32], tile: IVec2) -> u32 {
        let block = self.frame().block_of(tile);
        let at = within_block(tile);
        firsts[block]
            + u32::from(
                parts_of(self.block(block), self.frame().rule)[at.y as usize][at.x as usize],
            )
    }

    fn join_blocks(&self) -> (Vec<u32>, Vec<u32>) {
        let frame = self.frame();
        let mut count = 0;
        let mut firsts = Vec::with_capacity(frame.block_count());
        for block in self.blocks() {
            firsts.push(count);
            count += 1 + u32::from(
                parts_of(block, frame.rule).as_flattened().iter().fold(0, |a, &b| b.max(a)),
            );
        }
        let steps = joining_steps(frame.rule);
        let leaving = all_places().flat_map(|at| steps.iter().map(move |&step| (at, at + step)));
        let leaving: Vec<_> = leaving.filter(|&(_, next)| within_block(next) != next).collect();
        let mut sets = Sets::new(count as usize);
        for index in frame.blocks_over(IVec2::ZERO, IVec2::MAX) {
            let first = frame.first_tile(index);
            for &(at, next) in &leaving {
                if self.block(index).ground_of_step(at, next, frame.rule) != WALL {
                    let [a, b] = [at, next].map(|it| self.local_part(&firsts, first + it) as usize);
                    sets.join(a, b);
                }
            }
        }
        let parts = (0..count).map(|local| sets.leader(local as usize) as u32).collect();
        (firsts, parts)
    }
}
