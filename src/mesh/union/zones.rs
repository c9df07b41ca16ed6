//! Decides which ground lies where when zones overlap, and hands the result on as solids with costs.
//!
//! An agent pays for the dearest ground that it overlaps. So the solids may overlap too, and a zone
//! only has to lose the parts that its *covers* hide. Those are the zones that are cheaper and have a
//! higher priority.
//!
//! ```text
//!    ▒▒▒║▒▒▒        ▒▒▒ ▒▒▒      ║      ▒ swamp
//!    ▒▒▒║▒▒▒   ⇒    ▒▒▒ ▒▒▒  and ║      ║ bridge
//! ```
//!
//! *Plain* ground, which is where no zone is, lies under all zones, so every cheaper zone covers it. It
//! is cut into *sheets*, the leaves of a quadtree over the cheaper zones, so that an edit redoes only a
//! few sheets and not the whole level.
//!
//! With tile moves each zone is first rounded to whole tiles, and its covers then take their tiles from
//! it.
//!
//! Invariant: the solids depend only on the set of zones, and not on their order or on earlier edits.

use rustc_hash::FxHashMap;
use slab::Slab;

use super::{
    crossings::{check_ring_crossings, check_zone_crossings},
    grow::Brush,
    overlay::{Ring, on_grain, subtract},
    solid::{Solid, Untangled},
    uncover::uncovered,
    whole_tiles::uncovered_tiles,
};
use crate::{
    BuildError,
    base::{
        extent::Extent,
        lattice::{GRAIN, Lattice, NUDGE, rectangle},
        shapes::{Ground, Obstacle, Prices},
    },
    mesh::{box_tree::BoxTree, cost::Cost, edit::Edit},
};

/// A sheet in which more cheap zones than this start is cut into four.
const ZONES_PER_SHEET: usize = 16;

/// In steps: no sheet is cut that is narrower.
const LEAST_SHEET: u32 = 1 << 16;

/// Half the width that a zone without area gets, so that a road without width stays open for a point
/// when the ground on both sides is nudged over it.
const LINE_HALF_WIDTH: i32 = 3 * (NUDGE - 1);

/// A zone, or one ground in one chunk of a grid.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Zone {
    shape: Solid,
    priority: i32,
    cost: Cost,
}

impl Zone {
    /// Adds what changes in the zones when one valid obstacle replaces another.
    pub(crate) fn collect_edit(
        change: [Option<&Obstacle>; 2],
        prices: &Prices,
        lattice: Lattice,
        edit: &mut Edit<Self>,
    ) {
        let grids = change[0].zip(change[1]).and_then(|(old, new)| old.grids_in_one_place(new));
        // Only a grid that stays in its place can be compared chunk by chunk. Any other change is a
        // removal and an addition.
        if grids.is_none() && change.iter().all(Option::is_some) {
            Self::collect_edit([change[0], None], prices, lattice, edit);
            return Self::collect_edit([None, change[1]], prices, lattice, edit);
        }
        let Some(obstacle) = change[0].or(change[1]) else { return };
        let mut add = |ground: &Ground, collect: &dyn Fn(&mut Edit<Solid>)| {
            let mut shapes = Edit::default();
            let cost = Cost::new(prices.of(ground));
            collect(&mut shapes);
            let zone = |shape| Self { shape, priority: obstacle.priority(), cost };
            edit.removed.extend(shapes.removed.into_iter().map(zone));
            edit.added.extend(shapes.added.into_iter().map(zone));
        };
        if let Some(ground) = obstacle.ground() {
            add(ground, &|shapes| Solid::collect_edit(change, lattice, shapes));
        }
        // A tile grid has one layer for each kind of ground in it.
        let layers: Vec<_> = match (grids, obstacle.grid()) {
            (Some([old, new]), _) => old.layers_beside(new).collect(),
            (None, grid) => {
                let layers = grid.into_iter().flat_map(|grid| grid.layers());
                layers
                    .map(|(ground, tiles)| (ground, change.map(|it| it.and(Some(tiles)))))
                    .collect()
            }
        };
        for (ground, tiles) in layers {
            let transform = obstacle.exact_transform();
            add(ground, &|shapes| Solid::collect_tiles(tiles, transform, lattice, shapes));
        }
    }

    fn covers(&self, other: &Self) -> bool {
        self.priority > other.priority && self.cost < other.cost
    }
}

struct ZoneEntry {
    zone: Zone,
    /// With the zone on their left.
    rings: Vec<Ring>,
    extent: Extent,
    /// What its covers leave of it.
    visible: Vec<Solid>,
}

pub(crate) struct Zones {
    pub(super) plain: Cost,
    lattice: Lattice,
    frame: Extent,
    entries: Slab<ZoneEntry>,
    tree: BoxTree<usize>,
    /// What the cheap zones leave of each sheet.
    sheets: FxHashMap<Extent, Vec<Solid>>,
}

impl Zones {
    /// The zones, and the solids that they make with the plain ground.
    pub(crate) fn new(
        zones: Vec<Zone>,
        plain: Cost,
        lattice: Lattice,
    ) -> Result<(Self, Vec<Solid>), BuildError> {
        let frame = Extent::of(lattice.frame());
        let mut this = Self {
            plain,
            lattice,
            frame,
            entries: Slab::new(),
            tree: BoxTree::default(),
            sheets: FxHashMap::default(),
        };
        let mut solids = Edit::default();
        let ids: Vec<usize> =
            zones.into_iter().map(|zone| this.insert(zone)).collect::<Result<_, _>>()?;
        check_zone_crossings(this.entries.iter().flat_map(|(_, entry)| &entry.rings))?;
        ids.into_iter().try_for_each(|id| this.settle(id, &mut solids))?;
        let sheets = this.sheets_near(&[frame]);
        sheets.into_iter().try_for_each(|sheet| this.settle_sheet(sheet, &mut solids))?;
        Ok((this, solids.added))
    }

    /// Adds the solids that change. After an error the zones are of no further use.
    pub(crate) fn apply(
        &mut self,
        edit: Edit<Zone>,
        solids: &mut Edit<Solid>,
    ) -> Result<(), BuildError> {
        let edit = edit.cancelled_by(Zone::cmp);
        let margin = self.margin();
        let reach = |zone: &Zone| zone.shape.extent().grown(margin + NUDGE);
        let cheap: Vec<_> = edit.all().filter(|zone| zone.cost < self.plain).map(reach).collect();
        let old_sheets = self.sheets_near(&cheap);
        // A zone is stale, and must be cut again, if it is new or if a zone that affects it has
        // changed.
        let mut stale = Vec::new();
        for zone in &edit.removed {
            let same = self.find(reach(zone), |other| other.zone == *zone).pop();
            let id = same.expect("only what was added is removed");
            let entry = self.entries.remove(id);
            self.tree.remove(entry.extent, id);
            solids.removed.extend(entry.visible);
        }
        for zone in &edit.added {
            stale.push(self.insert(zone.clone())?);
        }
        for zone in edit.all() {
            let depends = |other: &ZoneEntry| {
                zone.covers(&other.zone) || zone.cost < self.plain && self.is_as_plain(&other.zone)
            };
            stale.extend(self.find(reach(zone), depends));
        }
        stale.sort_unstable();
        stale.dedup();
        stale.into_iter().try_for_each(|id| self.settle(id, solids))?;

        // The edit may have split or merged sheets, and those reach beyond the changed zones. Shrinking
        // a sheet by a step keeps it from meeting its neighbours.
        let inner = |sheet: &Extent| sheet.grown(-1);
        let new_sheets = self.sheets_near(&cheap);
        let both: Vec<Extent> = old_sheets.iter().chain(&new_sheets).map(inner).collect();
        let mut pending = new_sheets;
        let mut gone = old_sheets;
        // A new sheet replaces all the smaller sheets that are stored within it.
        while let Some(square) = pending.pop() {
            gone.push(square);
            pending
                .extend(self.holds_sheets(square).then(|| quarters(square)).into_iter().flatten());
        }
        solids.removed.extend(gone.iter().filter_map(|sheet| self.sheets.remove(sheet)).flatten());
        self.sheets_near(&both).into_iter().try_for_each(|sheet| self.settle_sheet(sheet, solids))
    }

    /// Whether a square of the quadtree has stored sheets within it, as told by its first corner.
    fn holds_sheets(&self, square: Extent) -> bool {
        let smaller = |it: &Extent| (it.longer_side() >= LEAST_SHEET).then(|| quarters(*it)[0]);
        std::iter::successors(smaller(&square), smaller).any(|it| self.sheets.contains_key(&it))
    }

    fn insert(&mut self, zone: Zone) -> Result<usize, BuildError> {
        check_ring_crossings(zone.shape.rings())?;
        let rings = match zone.shape.untangled() {
            Untangled::Area(rings) => rings,
            Untangled::Line(line) => {
                let mut rings = Vec::new();
                Brush::Square { half_width: LINE_HALF_WIDTH }.grow(&[line], &mut rings);
                on_grain(subtract(&rings, &[]))
            }
        };
        let extent = zone.shape.extent().grown(self.margin());
        let id = self.entries.insert(ZoneEntry { zone, rings, extent, visible: Vec::new() });
        self.tree.insert(extent, id);
        Ok(id)
    }

    /// How far beyond its shape a zone may count: it is nudged when it covers another, and rounded to tiles.
    fn margin(&self) -> i32 {
        let half_a_tile = self.lattice.tiles.map_or(0, |_| self.lattice.steps(0.5) as i32);
        LINE_HALF_WIDTH + NUDGE + half_a_tile
    }

    /// Whether the sheets already give a zone's cost, except where a cheaper zone cuts them.
    fn is_as_plain(&self, zone: &Zone) -> bool {
        zone.cost == self.plain && zone.cost != Cost::BLOCKED
    }

    fn find(&self, near: Extent, accept: impl Fn(&ZoneEntry) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        self.tree.each(
            |extent| extent.meets(near),
            |id| found.extend(accept(&self.entries[id]).then_some(id)),
        );
        found
    }

    /// Works out anew what is visible of one zone, and adds the change to `solids`.
    fn settle(&mut self, id: usize, solids: &mut Edit<Solid>) -> Result<(), BuildError> {
        let ZoneEntry { zone, rings, extent, .. } = &self.entries[id];
        // A zone that costs the same as plain ground matters only where a cheaper zone has cut the
        // sheets.
        let is_redundant = self.is_as_plain(zone)
            && self.find(*extent, |other| other.zone.cost < self.plain).is_empty();
        let visible = if is_redundant {
            Vec::new()
        } else {
            let covers = self.rings_of(self.find(*extent, |other| other.zone.covers(zone)));
            self.visible(rings, zone.cost, &covers)?
        };
        solids.added.extend(visible.iter().cloned());
        solids.removed.extend(std::mem::replace(&mut self.entries[id].visible, visible));
        Ok(())
    }

    /// Works out anew what the cheaper zones leave of one sheet, and adds the change to `solids`.
    fn settle_sheet(&mut self, sheet: Extent, solids: &mut Edit<Solid>) -> Result<(), BuildError> {
        let covers = self.rings_of(self.find(sheet, |other| other.zone.cost < self.plain));
        let whole = [rectangle([sheet.min, sheet.max]).to_vec()];
        let visible = match self.lattice.tiles {
            // The edges of a sheet are not real borders, so they must not block any step between tiles.
            Some(_) => uncovered_tiles((&whole, self.plain), &[], covers.into_iter(), self.lattice),
            None => self.visible(&whole, self.plain, &covers)?,
        };
        solids.added.extend(visible.iter().cloned());
        solids.removed.extend(self.sheets.insert(sheet, visible).into_iter().flatten());
        Ok(())
    }

    /// The rings of some zones, in an order that depends on the zones alone.
    fn rings_of(&self, mut ids: Vec<usize>) -> Vec<&[Ring]> {
        ids.sort_unstable_by_key(|&id| &self.entries[id].zone);
        ids.into_iter().map(|id| &self.entries[id].rings[..]).collect()
    }

    /// What some covers leave of an area.
    fn visible(
        &self,
        rings: &[Ring],
        cost: Cost,
        covers: &[&[Ring]],
    ) -> Result<Vec<Solid>, BuildError> {
        let cut = || uncovered(rings, covers.iter().copied());
        if self.lattice.tiles.is_some() && !covers.is_empty() {
            let barrier = if cost == Cost::BLOCKED { cut()? } else { Vec::new() };
            return Ok(uncovered_tiles(
                (rings, cost),
                &barrier,
                covers.iter().copied(),
                self.lattice,
            ));
        }
        let rest = if covers.is_empty() { rings.to_vec() } else { cut()? };
        Ok(if rest.is_empty() { Vec::new() } else { vec![Solid::with_cost(rest, cost)] })
    }

    /// The sheets, as the zones are now, that meet any of some boxes.
    fn sheets_near(&self, boxes: &[Extent]) -> Vec<Extent> {
        let mut pending = vec![self.frame];
        let mut sheets = Vec::new();
        while let Some(square) = pending.pop() {
            if !boxes.iter().any(|extent| extent.meets(square)) {
                continue;
            }
            let mut count = 0;
            let is_full = |id: usize| {
                let ZoneEntry { zone, extent, .. } = &self.entries[id];
                count += usize::from(zone.cost < self.plain && square.contains(extent.min));
                count > ZONES_PER_SHEET
            };
            if square.longer_side() >= LEAST_SHEET
                && self.tree.any(0, |extent| extent.meets(square), is_full)
            {
                pending.extend(quarters(square));
            } else {
                sheets.push(square);
            }
        }
        sheets
    }
}

/// The four quarters of a box. The first has the box's least corner.
fn quarters(Extent { min, max }: Extent) -> [Extent; 4] {
    let middle = (min + (max - min) / 2) & -GRAIN;
    rectangle([min, max]).map(|corner| Extent::of([corner, middle]))
}
