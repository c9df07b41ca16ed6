//! Makes the distances of an edited network from those before the edit.
//!
//! A sweep can only lower a distance. So the distances that an edit has made too low are first taken away:
//!
//! ```text
//!   0 1 2 3 4        0 1 # . .      A tile keeps its distance while a neighbour *supports* it: that one's
//!   1 2 3 4 5   ->   1 2 3 4 5      distance plus the step is no greater. Ties support most tiles behind
//!   2 3 4 5 6        2 3 4 5 6      a new wall, so the shadow (.) is thin.
//! ```
//!
//! The blocks that lost a distance or got other weights are then swept again, and wake others as usual.

use glam::IVec2;
use rustc_hash::FxHashMap;

use super::{
    row::Distance,
    spread::{Network, Node, Seed, Spread},
    table::{Table, UNREACHED},
};
use crate::raster::{
    TileFloor,
    block::{SIDE, WITH_RING, WeightBlock, within_block},
    scale::WALL,
};

/// Testing one tile's support takes about as long as sweeping this many tiles. A repair that has used up half
/// the time of a new field gives way to that.
const TILES_A_TEST: usize = 24;

/// Small fields are repaired all the same, up to this many tests.
const LEAST_TESTS: usize = 256;

/// `tables` are those of the `earlier` floors, for the same seeds and hops. `None` if new ones are quicker, or a
/// distance does not fit any more.
pub fn repaired<D: Distance>(
    tables: &[Table<D>],
    earlier: &[TileFloor],
    network: Network,
    seeds: &[Seed],
) -> Option<Vec<Table<D>>> {
    let tiles: usize = network.floors.iter().map(|floor| floor.frame().tile_count()).sum();
    let mut tests_left = (tiles / (2 * TILES_A_TEST)).max(LEAST_TESTS);
    let mut doubtful = Vec::new();
    let mut changed = Vec::new();
    for (index, (old, new)) in earlier.iter().zip(network.floors).enumerate() {
        for block in new.blocks_unlike(old) {
            changed.push((index, block));
            let first = new.frame().first_tile(block);
            let near = tiles_near_changes(old.block(block), new.block(block));
            doubtful.extend(near.map(|at| Node { floor: index, tile: first + at }));
            if doubtful.len() > tests_left {
                return None;
            }
        }
    }

    let mut spread = Spread::resuming(tables.to_vec(), network);
    let mut seeded: FxHashMap<Node, u64> = FxHashMap::default();
    for seed in seeds {
        seeded
            .entry(seed.node)
            .and_modify(|it| *it = seed.distance.min(*it))
            .or_insert(seed.distance);
    }
    while let Some(node) = doubtful.pop() {
        tests_left = tests_left.checked_sub(1)?;
        let own = spread.distance(network, node);
        if own == UNREACHED
            || seeded.get(&node) == Some(&own)
            || is_supported(&spread, network, node)
        {
            continue;
        }
        spread.set(network, node, D::FAR, own);
        let neighbours =
            network.rule.moves.steps().iter().map(|&step| Node { tile: node.tile + step, ..node });
        let across_links = network.hops.near(node).filter(|hop| hop.from == node).map(|hop| hop.to);
        let may_depend = |&other: &Node| {
            let theirs = spread.distance(network, other);
            theirs > own && theirs != UNREACHED
        };
        doubtful.extend(neighbours.chain(across_links).filter(may_depend));
    }

    for (floor, block) in changed {
        // A block that was out of reach may have been opened, so it is woken too, after all others.
        let table = &spread.tables[floor];
        let least = table.block(block).rows.as_flattened().iter().fold(D::FAR, |a, &b| a.min(b));
        spread.wake(floor, block, table.weight_of(least).min(UNREACHED - 1));
    }
    seeds.iter().try_for_each(|&seed| spread.offer(network, seed)).ok()?;
    network.hops.all.iter().try_for_each(|hop| spread.cross(network, hop)).ok()?;
    spread.run(network, &[]).ok()?;
    Some(spread.tables)
}

fn is_supported<D: Distance>(spread: &Spread<D>, network: Network, node: Node) -> bool {
    let own = spread.distance(network, node);
    let block = network.floors[node.floor].block_at(node.tile);
    let at = within_block(node.tile);
    let by_step = |&step: &IVec2| {
        let before = spread.distance(network, Node { tile: node.tile + step, ..node });
        before < own && {
            let weight = block.step(at + step, at, network.rule);
            weight != WALL && before + u64::from(weight) <= own
        }
    };
    network.rule.moves.steps().iter().any(by_step)
        || network
            .hops
            .to(node)
            .any(|(_, hop)| spread.distance(network, hop.from).saturating_add(hop.weight) <= own)
}

/// The places of a block's own tiles at which some step may weigh otherwise than it did.
fn tiles_near_changes(old: &WeightBlock, new: &WeightBlock) -> impl Iterator<Item = IVec2> + use<> {
    let barred =
        |block: &WeightBlock, x: usize, y: usize| block.barred.as_ref().map_or(0, |it| it[y][x]);
    let differs = |x: usize, y: usize| {
        old.weights[y][x] != new.weights[y][x] || barred(old, x, y) != barred(new, x, y)
    };
    let has_same_bars = old.barred == new.barred;
    let rows: [u32; WITH_RING] = std::array::from_fn(|y| {
        if has_same_bars && old.weights[y] == new.weights[y] {
            return 0;
        }
        (0..WITH_RING).fold(0, |bits, x| bits | u32::from(differs(x, y)) << x)
    });
    (0..SIDE).flat_map(move |y| {
        let near = rows[y] | rows[y + 1] | rows[y + 2];
        (0..if near == 0 { 0 } else { SIDE })
            .filter(move |x| near >> x & 0b111 != 0)
            .map(move |x| IVec2::new(x as i32, y as i32))
    })
}
