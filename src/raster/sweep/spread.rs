//! Visits blocks in the order of their distances, over all floors and links, until none is awake.

use std::{cmp::Reverse, collections::BinaryHeap, sync::Arc};

use fearless_simd::{Level, dispatch};
use glam::IVec2;
use rustc_hash::FxHashMap;

use super::{
    row::Distance,
    visit::{DistanceBlock, Gains, NEIGHBOURS, Ring, Scratch, Visit},
};
use crate::raster::{
    TileFloor,
    block::{SIDE, StepRule, WITH_RING, within_block},
};

/// A tile of one floor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// Its place in [`Network::floors`].
    pub floor: usize,
    pub tile: IVec2,
}

/// Where a search starts, and the distance that it has there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seed {
    pub node: Node,
    pub distance: u64,
}

/// One direction of a link, as a search spreads across it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hop {
    pub from: Node,
    pub to: Node,
    /// At least 1, so that following a way back never runs in a circle.
    pub weight: u64,
}

#[derive(Debug, Default, PartialEq)]
pub struct Hops {
    pub all: Vec<Hop>,
    /// The places in `all` of the hops from each block of each floor, and of those to each tile.
    from_block: FxHashMap<(usize, IVec2), Vec<usize>>,
    to_node: FxHashMap<Node, Vec<usize>>,
}

impl Hops {
    pub fn new(all: Vec<Hop>) -> Self {
        let mut hops = Self::default();
        for (index, hop) in all.iter().enumerate() {
            hops.from_block.entry((hop.from.floor, hop.from.tile >> 4i32)).or_default().push(index);
            hops.to_node.entry(hop.to).or_default().push(index);
        }
        Self { all, ..hops }
    }

    /// The hops from any tile of a node's block.
    pub fn near(&self, node: Node) -> impl Iterator<Item = &Hop> {
        let indices = self.from_block.get(&(node.floor, node.tile >> 4i32));
        indices.into_iter().flatten().map(|&index| &self.all[index])
    }

    /// The hops that end on a node, each with its place in `all`.
    pub fn to(&self, node: Node) -> impl Iterator<Item = (usize, &Hop)> {
        self.to_node.get(&node).into_iter().flatten().map(|&index| (index, &self.all[index]))
    }
}

/// What a search spreads over.
#[derive(Clone, Copy)]
pub struct Network<'a> {
    pub floors: &'a [TileFloor],
    pub hops: &'a Hops,
    pub rule: StepRule,
}

/// A distance did not fit in 32 bits.
pub struct TooFar;

/// For each block of a floor, its distances. A repaired field shares those that did not change.
pub type Table<D> = Vec<Option<Arc<DistanceBlock<D>>>>;

/// The key of a block that nothing has woken.
const ASLEEP: u64 = u64::MAX;

/// A search, and the distances that it has found so far.
pub struct Spread<D> {
    /// For each floor.
    pub tables: Vec<Table<D>>,
    /// For each block of each floor, the key under which it is in `awake`.
    keys: Vec<Vec<u64>>,
    /// Keys, floors and blocks. An entry whose key is not the block's any more is out of date.
    awake: BinaryHeap<Reverse<(u64, u16, u32)>>,
    /// The floors and blocks that have got distances, so that clearing costs no more than searching did.
    reached: Vec<(usize, usize)>,
    scratch: Box<Scratch<D>>,
}

/// Runs a visit with the widest vectors that this processor has.
pub trait Dispatch: Distance {
    fn visit(level: Level, visit: Visit<Self>) -> Option<Gains<Self>>;
}

impl Dispatch for u32 {
    fn visit(level: Level, visit: Visit<Self>) -> Option<Gains<Self>> {
        dispatch!(level, simd => visit.run(simd))
    }
}

impl Dispatch for u64 {
    fn visit(level: Level, visit: Visit<Self>) -> Option<Gains<Self>> {
        dispatch!(level, simd => visit.run(simd))
    }
}

impl<D: Dispatch> Spread<D> {
    pub fn new(tables: Vec<Table<D>>) -> Self {
        let keys = Vec::new();
        Self {
            tables,
            keys,
            awake: BinaryHeap::new(),
            reached: Vec::new(),
            scratch: Scratch::new(),
        }
    }

    /// Gives the tables room for a network. They must be empty, or be for that network already.
    pub fn make_room(&mut self, network: Network) {
        self.tables.resize_with(network.floors.len(), Vec::new);
        self.keys.resize_with(network.floors.len(), Vec::new);
        for (index, floor) in network.floors.iter().enumerate() {
            self.tables[index].resize(floor.frame().block_count(), None);
            self.keys[index].resize(floor.frame().block_count(), ASLEEP);
        }
        self.scratch.forget_steps();
    }

    /// Empties the tables for the next search.
    pub fn clear(&mut self) {
        for (floor, block) in self.reached.drain(..) {
            self.tables[floor][block] = None;
        }
        for Reverse((_, floor, block)) in self.awake.drain() {
            self.keys[usize::from(floor)][block as usize] = ASLEEP;
        }
    }

    pub fn distance(&self, network: Network, node: Node) -> D {
        distance_in(&self.tables[node.floor], &network.floors[node.floor], node.tile)
    }

    fn block_mut<'a>(
        tables: &'a mut [Table<D>],
        reached: &mut Vec<(usize, usize)>,
        floor: usize,
        block: usize,
    ) -> &'a mut DistanceBlock<D> {
        Arc::make_mut(tables[floor][block].get_or_insert_with(|| {
            reached.push((floor, block));
            Arc::new(DistanceBlock::UNREACHED)
        }))
    }

    /// Sets a node's distance, and wakes its block under `key`.
    pub fn set(&mut self, network: Network, node: Node, distance: D, key: u64) {
        let block = network.floors[node.floor].frame().block_of(node.tile);
        Self::block_mut(&mut self.tables, &mut self.reached, node.floor, block)
            .set(within_block(node.tile), distance);
        self.wake(node.floor, block, key);
    }

    /// Gives a node a distance, if that is less than the one that it has.
    pub fn offer(&mut self, network: Network, Seed { node, distance }: Seed) -> Result<(), TooFar> {
        let known = self.distance(network, node);
        if known == D::FAR || distance < known.into() {
            self.set(network, node, D::new(distance).ok_or(TooFar)?, distance);
        }
        Ok(())
    }

    pub fn cross(&mut self, network: Network, hop: &Hop) -> Result<(), TooFar> {
        match self.distance(network, hop.from) {
            before if before == D::FAR => Ok(()),
            before => {
                self.offer(network, Seed { node: hop.to, distance: before.into() + hop.weight })
            }
        }
    }

    #[inline]
    pub fn wake(&mut self, floor: usize, block: usize, key: u64) {
        if key < self.keys[floor][block] {
            self.keys[floor][block] = key;
            self.awake.push(Reverse((key, floor as u16, block as u32)));
        }
    }

    /// Visits blocks until all distances are the least, or just those of some `targets` of one floor.
    pub fn run(&mut self, network: Network, targets: &[Node]) -> Result<(), TooFar> {
        let level = Level::new();
        let mut ring = [[D::FAR; WITH_RING]; 4];
        while let Some(Reverse((key, floor, block))) = self.awake.pop() {
            let index = usize::from(floor);
            let block = block as usize;
            if self.keys[index][block] != key {
                continue;
            }
            self.keys[index][block] = ASLEEP;
            let is_settled = |&target: &Node| {
                let distance = self.distance(network, target);
                distance != D::FAR && distance.into() <= key
            };
            if !targets.is_empty() && targets.iter().all(is_settled) {
                break;
            }

            let floor = &network.floors[index];
            let frame = floor.frame();
            let offset = |step: IVec2| {
                block.wrapping_add_signed((step.y * frame.blocks.x + step.x) as isize)
            };
            read_ring(&self.tables[index], NEIGHBOURS.map(offset), &mut ring);
            let visit = Visit {
                weights: floor.block(block),
                rule: network.rule,
                heaviest_step: floor.heaviest_step(),
                ring: &ring,
                block: Self::block_mut(&mut self.tables, &mut self.reached, index, block),
                scratch: &mut self.scratch,
            };
            let gains = D::visit(level, visit).ok_or(TooFar)?;

            // A link may lead to the target from anywhere, so with links no estimate is safe.
            let aim = targets.first().filter(|_| network.hops.all.is_empty());
            let first_tile = || frame.first_tile(block);
            for (gain, step) in gains.into_iter().zip(NEIGHBOURS).filter(|it| it.0 != D::FAR) {
                let to_go = aim
                    .map_or(0, |_| least_to_go(floor, first_tile() + step * SIDE as i32, targets));
                self.wake(index, offset(step), gain.into() + to_go);
            }
            if !network.hops.all.is_empty() {
                for hop in network.hops.near(Node { floor: index, tile: first_tile() }) {
                    self.cross(network, hop)?;
                }
            }
        }
        Ok(())
    }
}

/// The least that the way from any tile of a block to any of the targets can weigh.
fn least_to_go(floor: &TileFloor, first_tile: IVec2, targets: &[Node]) -> u64 {
    let gap = |target: &Node| {
        let offset = target.tile - target.tile.clamp(first_tile, first_tile + (SIDE as i32 - 1));
        floor.least_weight_of(offset)
    };
    targets.iter().map(gap).min().unwrap_or(0)
}

#[inline]
pub fn distance_in<D: Distance>(table: &Table<D>, floor: &TileFloor, tile: IVec2) -> D {
    let at = within_block(tile);
    let block = table[floor.frame().block_of(tile)].as_deref();
    block.map_or(D::FAR, |block| block.rows[at.y as usize][at.x as usize])
}

/// `neighbours` are the indices of the blocks round one, in the order of [`NEIGHBOURS`].
#[inline]
fn read_ring<D: Distance>(table: &Table<D>, neighbours: [usize; 8], ring: &mut Ring<D>) {
    const LAST: usize = SIDE - 1;
    let [below, above, left, right, corners @ ..] = neighbours.map(|index| table[index].as_deref());
    let lines = [
        below.map(|it| &it.rows[LAST]),
        above.map(|it| &it.rows[0]),
        left.map(|it| &it.columns[1]),
        right.map(|it| &it.columns[0]),
    ];
    let corner = |index: usize, column: usize, row: usize| {
        corners[index].map_or(D::FAR, |it| it.columns[column][row])
    };
    let [a, b, c, d] = [corner(0, 1, LAST), corner(1, 0, LAST), corner(2, 1, 0), corner(3, 0, 0)];
    for ((side, line), [first, last]) in
        ring.iter_mut().zip(lines).zip([[a, b], [c, d], [a, c], [b, d]])
    {
        side[1..=SIDE].copy_from_slice(line.unwrap_or(&[D::FAR; SIDE]));
        side[0] = first;
        side[SIDE + 1] = last;
    }
}
