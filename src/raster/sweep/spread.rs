//! Visits blocks in the order of their distances, over all floors and links, until none is awake.

use std::{cmp::Reverse, collections::BinaryHeap};

use fearless_simd::Simd;
use glam::IVec2;
use rustc_hash::FxHashMap;

use super::{
    row::Distance,
    table::{Table, UNREACHED},
    visit::{NEIGHBOURS, Ring, Visitor},
};
use crate::{
    TileMoves,
    raster::{
        TileFloor,
        block::{SIDE, StepRule, within_block},
        scale::Weight,
    },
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

/// A distance does not fit in the numbers of a search.
pub struct TooFar;

/// The key of a block that nothing has woken.
const ASLEEP: u64 = u64::MAX;

/// A key, a floor and a block in one number, which the heap compares without a branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Waking(u128);

impl Waking {
    #[inline]
    fn new(key: u64, floor: usize, block: usize) -> Self {
        Self(u128::from(key) << 64 | (floor as u128) << 32 | block as u128)
    }

    #[inline]
    fn parts(self) -> (u64, usize, usize) {
        ((self.0 >> 64) as u64, (self.0 >> 32) as u32 as usize, self.0 as u32 as usize)
    }
}

/// A search, and the distances that it has found so far.
pub struct Spread<D> {
    /// For each floor.
    pub tables: Vec<Table<D>>,
    /// For each block of each floor, the key under which it is in `awake`.
    keys: Vec<Vec<u64>>,
    /// An entry whose key is not the block's any more is out of date.
    awake: BinaryHeap<Reverse<Waking>>,
    /// The floors and blocks that have got distances, so that clearing costs no more than searching did.
    reached: Vec<(usize, usize)>,
}

impl<D> Default for Spread<D> {
    fn default() -> Self {
        Self { tables: Vec::new(), keys: Vec::new(), awake: BinaryHeap::new(), reached: Vec::new() }
    }
}

impl<D: Distance> Spread<D> {
    /// A search that goes on from earlier tables of a network with the same frames.
    pub fn resuming(tables: Vec<Table<D>>, network: Network) -> Self {
        let mut spread = Self { tables, ..Self::default() };
        spread.make_keys(network);
        spread
    }

    fn make_keys(&mut self, network: Network) {
        self.keys.resize_with(network.floors.len(), Vec::new);
        for (keys, floor) in self.keys.iter_mut().zip(network.floors) {
            keys.resize(floor.frame().block_count(), ASLEEP);
        }
    }

    /// Searches from some seeds as [`Self::run`] does, and hands the tables over. It must be new or
    /// [cleared](Self::clear). `unit` is the weight that a distance of 1 stands for. `None` if any does not fit.
    pub fn search(
        &mut self,
        network: Network,
        unit: Weight,
        seeds: &[Seed],
        targets: &[Node],
    ) -> Option<Vec<Table<D>>> {
        self.make_keys(network);
        self.tables.resize_with(network.floors.len(), Table::new);
        for (table, floor) in self.tables.iter_mut().zip(network.floors) {
            table.make_room(floor, unit, targets.is_empty());
        }
        seeds.iter().try_for_each(|&seed| self.offer(network, seed)).ok()?;
        self.run(network, targets).ok()?;
        Some(std::mem::take(&mut self.tables))
    }

    /// Empties the tables for the next search.
    pub fn clear(&mut self) {
        for (floor, block) in self.reached.drain(..) {
            self.tables[floor].forget(block);
        }
        self.tables.iter_mut().for_each(Table::clear);
        for (_, floor, block) in self.awake.drain().map(|it| it.0.parts()) {
            self.keys[floor][block] = ASLEEP;
        }
    }

    /// A node's distance as a weight, or [`UNREACHED`].
    #[inline]
    pub fn distance(&self, network: Network, node: Node) -> u64 {
        self.tables[node.floor].at(&network.floors[node.floor], node.tile)
    }

    /// Sets a node's distance, and wakes its block under `key`.
    pub fn set(&mut self, network: Network, node: Node, distance: D, key: u64) {
        let block = network.floors[node.floor].frame().block_of(node.tile);
        let table = &mut self.tables[node.floor];
        self.reached.extend((!table.is_reached(block)).then_some((node.floor, block)));
        table.block_mut(block).set(within_block(node.tile), distance);
        self.wake(node.floor, block, key);
    }

    /// Gives a node a distance, if that is less than the one that it has.
    pub fn offer(&mut self, network: Network, Seed { node, distance }: Seed) -> Result<(), TooFar> {
        if distance < self.distance(network, node) {
            let stored = self.tables[node.floor].stored(distance).ok_or(TooFar)?;
            self.set(network, node, stored, distance);
        }
        Ok(())
    }

    pub fn cross(&mut self, network: Network, hop: &Hop) -> Result<(), TooFar> {
        match self.distance(network, hop.from) {
            UNREACHED => Ok(()),
            before => self.offer(network, Seed { node: hop.to, distance: before + hop.weight }),
        }
    }

    #[inline]
    pub fn wake(&mut self, floor: usize, block: usize, key: u64) {
        if key < self.keys[floor][block] {
            self.keys[floor][block] = key;
            self.awake.push(Reverse(Waking::new(key, floor, block)));
        }
    }

    /// Visits blocks until all distances are the least, or just those of some `targets` of one floor.
    pub fn run(&mut self, network: Network, targets: &[Node]) -> Result<(), TooFar> {
        let level = super::level::widest();
        // Each level is another copy of all the sweeps, which is slow to compile. So x86-64 gets only two of its four.
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = level.as_avx2() {
            simd.vectorize(
                #[inline(always)]
                || self.run_with(simd, network, targets),
            )
        } else {
            let simd = level.as_sse2().expect("every x86-64 has SSE2");
            simd.vectorize(
                #[inline(always)]
                || self.run_with(simd, network, targets),
            )
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(level, simd => self.run_with(simd, network, targets))
    }

    /// All vector code is inlined into this, which is compiled once for each kind of vector.
    #[inline(always)]
    fn run_with<S: Simd>(
        &mut self,
        simd: S,
        network: Network,
        targets: &[Node],
    ) -> Result<(), TooFar> {
        let unit = self.tables.first().map_or(1, Table::unit);
        let mut visitor = Visitor::new(network.rule, unit);
        while let Some((key, index, block)) = self.awake.pop().map(|it| it.0.parts()) {
            if self.keys[index][block] != key {
                continue;
            }
            self.keys[index][block] = ASLEEP;
            let is_settled = |&target: &Node| self.distance(network, target) <= key;
            if !targets.is_empty() && targets.iter().all(is_settled) {
                break;
            }

            let floor = &network.floors[index];
            let frame = floor.frame();
            let offset = |step: IVec2| {
                block.wrapping_add_signed((step.y * frame.blocks.x + step.x) as isize)
            };
            let table = &mut self.tables[index];
            let ring = ring_of(table, |side| offset(NEIGHBOURS[side]), visitor.moves());
            if !table.is_reached(block) {
                self.reached.push((index, block));
            }
            let own = table.block_mut(block);
            let gains = visitor
                .visit(simd, own, floor.block(block), &ring, floor.heaviest_step())
                .ok_or(TooFar)?;

            // A link may lead to the target from anywhere, so with links no estimate is safe.
            let has_aim = !targets.is_empty() && network.hops.all.is_empty();
            let first_tile = || frame.first_tile(block);
            let mut gaining =
                (0..8).fold(0u32, |bits, it| bits | u32::from(gains[it] != D::FAR) << it);
            while gaining != 0 {
                let side = gaining.trailing_zeros() as usize;
                gaining &= gaining - 1;
                let step = NEIGHBOURS[side];
                let to_go = match has_aim {
                    true => least_to_go(floor, first_tile() + step * SIDE as i32, targets),
                    false => 0,
                };
                self.wake(index, offset(step), gains[side].into() * u64::from(unit) + to_go);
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

/// `neighbour` gives the index of the block at one of the [`NEIGHBOURS`].
#[inline(always)]
fn ring_of<D: Distance>(
    table: &Table<D>,
    neighbour: impl Fn(usize) -> usize,
    moves: TileMoves,
) -> Ring<D> {
    const LAST: usize = SIDE - 1;
    let sides = [
        table.block(neighbour(0)).rows[LAST],
        table.block(neighbour(1)).rows[0],
        table.block(neighbour(2)).columns[1],
        table.block(neighbour(3)).columns[0],
    ];
    if moves == TileMoves::Four {
        return Ring { sides, corners: [D::FAR; 4] };
    }
    let corners = [
        table.block(neighbour(4)).columns[1][LAST],
        table.block(neighbour(5)).columns[0][LAST],
        table.block(neighbour(6)).columns[1][0],
        table.block(neighbour(7)).columns[0][0],
    ];
    Ring { sides, corners }
}
