//! The distances that a search has found, in the fewest bits that hold them.

use std::cell::Cell;

use glam::IVec2;

use super::{
    repair::repaired,
    spread::{Network, Node, Seed, Spread},
    table::Table,
};
use crate::raster::{TileFloor, block::SmallSteps, scale::Weight};

/// For each floor, its tiles' distances. All widths stand for the same numbers.
#[derive(Debug)]
pub enum Distances {
    /// Counted in the unit of the blocks' [`SmallSteps`].
    Short(Vec<Table<u16>>),
    Narrow(Vec<Table<u32>>),
    Wide(Vec<Table<u64>>),
}

/// Runs the same code on the tables of whichever width.
macro_rules! on_any {
    ($distances:expr, $tables:ident => $body:expr) => {
        match $distances {
            Distances::Short($tables) => $body,
            Distances::Narrow($tables) => $body,
            Distances::Wide($tables) => $body,
        }
    };
}

/// A search in each width.
#[derive(Default)]
struct Searches {
    short: Spread<u16>,
    narrow: Spread<u32>,
    wide: Spread<u64>,
}

thread_local! {
    /// The last single search's buffers. A short search on a large floor must not pay for clearing its tables.
    static SPARE: Cell<Option<Searches>> = const { Cell::new(None) };
}

impl Searches {
    /// Tries each width in turn.
    fn run(&mut self, network: Network, seeds: &[Seed], targets: &[Node]) -> Distances {
        let in_units = |unit| self.short.search(network, unit, seeds, targets);
        if let Some(tables) = short_unit(network, seeds).and_then(in_units) {
            return Distances::Short(tables);
        }
        if let Some(tables) = self.narrow.search(network, 1, seeds, targets) {
            return Distances::Narrow(tables);
        }
        let tables = self.wide.search(network, 1, seeds, targets);
        debug_assert!(tables.is_some(), "the limits on costs keep every way within 63 bits");
        Distances::Wide(tables.unwrap_or_else(|| std::mem::take(&mut self.wide.tables)))
    }

    /// Takes back the tables of the last run, and gets ready for the next.
    fn clear(&mut self, distances: Distances) {
        match distances {
            Distances::Short(tables) => self.short.tables = tables,
            Distances::Narrow(tables) => self.narrow.tables = tables,
            Distances::Wide(tables) => self.wide.tables = tables,
        }
        self.short.clear();
        self.narrow.clear();
        self.wide.clear();
    }
}

/// The weight of which every distance is a multiple, if 16 bits are worth trying. A link's toll is no such multiple.
fn short_unit(network: Network, seeds: &[Seed]) -> Option<Weight> {
    let unit = SmallSteps::unit(network.rule, network.floors.first()?.scale())?;
    let is_whole = |seed: &Seed| seed.distance.is_multiple_of(unit.into());
    (network.hops.all.is_empty() && seeds.iter().all(is_whole)).then_some(unit)
}

impl Distances {
    /// Every tile's distance from the nearest seed.
    pub fn new(network: Network, seeds: &[Seed]) -> Self {
        Searches::default().run(network, seeds, &[]).finished()
    }

    fn finished(mut self) -> Self {
        on_any!(&mut self, tables => tables.iter_mut().for_each(Table::finish));
        self
    }

    /// Lends `read` distances that are the least at some targets of one floor, and along their ways.
    pub fn toward<T>(
        network: Network,
        seeds: &[Seed],
        targets: &[Node],
        read: impl FnOnce(&Self) -> T,
    ) -> T {
        let mut searches = SPARE.take().unwrap_or_default();
        let distances = searches.run(network, seeds, targets);
        let answer = read(&distances);
        searches.clear(distances);
        SPARE.set(Some(searches));
        answer
    }

    /// The same as [`Self::new`], given these distances on `earlier` floors of the same frames, with the same
    /// seeds and hops.
    pub fn after_edit(&self, earlier: &[TileFloor], network: Network, seeds: &[Seed]) -> Self {
        let repaired = match self {
            Self::Short(tables) => repaired(tables, earlier, network, seeds).map(Self::Short),
            Self::Narrow(tables) => repaired(tables, earlier, network, seeds).map(Self::Narrow),
            Self::Wide(tables) => repaired(tables, earlier, network, seeds).map(Self::Wide),
        };
        repaired.map_or_else(|| Self::new(network, seeds), Self::finished)
    }

    /// A tile's distance, or [`UNREACHED`](super::UNREACHED). `floor` is the network's floor at `index`.
    #[inline]
    pub fn at(&self, index: usize, floor: &TileFloor, tile: IVec2) -> u64 {
        on_any!(self, tables => tables[index].at(floor, tile))
    }

    pub fn bytes(&self) -> usize {
        on_any!(self, tables => tables.iter().map(Table::bytes).sum())
    }
}
