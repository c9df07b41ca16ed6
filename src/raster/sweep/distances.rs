//! The distances that a search has found, in whichever width they fit.

use std::cell::Cell;

use glam::IVec2;

use super::{
    repair::repaired,
    row::Distance,
    spread::{Network, Node, Seed, Spread, Table, TooFar, distance_in},
    visit::DistanceBlock,
};
use crate::raster::TileFloor;

/// The distance of a tile that no way leads to.
pub const UNREACHED: u64 = u64::MAX;

/// For each floor, its tiles' distances. Both widths hold the same numbers.
#[derive(Debug)]
pub enum Distances {
    Narrow(Vec<Table<u32>>),
    Wide(Vec<Table<u64>>),
}

thread_local! {
    /// The last single search's buffers. A short search on a large floor must not pay for clearing its tables.
    static SPARE: Cell<Option<Spread<u32>>> = const { Cell::new(None) };
}

fn search<D: Distance>(
    spread: &mut Spread<D>,
    network: Network,
    seeds: &[Seed],
    targets: &[Node],
) -> Result<(), TooFar> {
    spread.make_room(network);
    seeds.iter().try_for_each(|&seed| spread.offer(network, seed))?;
    spread.run(network, targets)
}

impl Distances {
    /// Every tile's distance from the nearest seed.
    pub fn new(network: Network, seeds: &[Seed]) -> Self {
        let mut spread = Spread::new(Vec::new());
        match search(&mut spread, network, seeds, &[]) {
            Ok(()) => Self::Narrow(spread.tables),
            Err(TooFar) => Self::wide(network, seeds, &[]),
        }
    }

    fn wide(network: Network, seeds: &[Seed], targets: &[Node]) -> Self {
        let mut spread = Spread::new(Vec::new());
        let result = search(&mut spread, network, seeds, targets);
        debug_assert!(result.is_ok(), "the limits on costs keep every way within 63 bits");
        Self::Wide(spread.tables)
    }

    /// Lends `read` distances that are the least at some targets of one floor, and along their ways.
    pub fn toward<T>(
        network: Network,
        seeds: &[Seed],
        targets: &[Node],
        read: impl FnOnce(&Self) -> T,
    ) -> T {
        let mut spread = SPARE.take().unwrap_or_else(|| Spread::new(Vec::new()));
        let answer = if search(&mut spread, network, seeds, targets).is_ok() {
            let distances = Self::Narrow(std::mem::take(&mut spread.tables));
            let answer = read(&distances);
            if let Self::Narrow(tables) = distances {
                spread.tables = tables;
            }
            answer
        } else {
            read(&Self::wide(network, seeds, targets))
        };
        spread.clear();
        SPARE.set(Some(spread));
        answer
    }

    /// The same as [`Self::new`], given these distances on `earlier` floors of the same frames, with the same
    /// seeds and hops.
    pub fn after_edit(&self, earlier: &[TileFloor], network: Network, seeds: &[Seed]) -> Self {
        let repaired = match self {
            Self::Narrow(tables) => repaired(tables, earlier, network, seeds).map(Self::Narrow),
            Self::Wide(tables) => repaired(tables, earlier, network, seeds).map(Self::Wide),
        };
        repaired.unwrap_or_else(|| Self::new(network, seeds))
    }

    /// A tile's distance, or [`UNREACHED`]. `floor` is the network's floor at `index`.
    #[inline]
    pub fn at(&self, index: usize, floor: &TileFloor, tile: IVec2) -> u64 {
        fn widened<D: Distance>(distance: D) -> u64 {
            if distance == D::FAR { UNREACHED } else { distance.into() }
        }
        match self {
            Self::Narrow(tables) => widened(distance_in(&tables[index], floor, tile)),
            Self::Wide(tables) => widened(distance_in(&tables[index], floor, tile)),
        }
    }

    pub fn bytes(&self) -> usize {
        fn of<D>(table: &Table<D>) -> usize {
            let with_counts = size_of::<DistanceBlock<D>>() + 2 * size_of::<usize>();
            size_of_val(&table[..]) + with_counts * table.iter().flatten().count()
        }
        match self {
            Self::Narrow(tables) => tables.iter().map(of).sum(),
            Self::Wide(tables) => tables.iter().map(of).sum(),
        }
    }
}
