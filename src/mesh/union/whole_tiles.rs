//! Rounds solids to whole tiles, in a domain where agents move from tile to tile.
//!
//! Imagine a line from each tile's centre to the centre of each neighbour. Those lines cut the plane
//! into *cells*: squares, or triangles if the tiles are hexagons. A blocked centre takes away every
//! line and cell that it is a corner of. The space that remains holds a shortest path along the lines
//! between any two centres, so path lengths equal those of a search on the tiles.
//!
//! ```text
//!   ·───·───·───·        a solid takes each centre that it covers or touches;
//!   │       │   │        one that only crosses a line takes that step, so a thin wall
//!   ·   ▒   ·───·        between two tiles blocks neither
//!   │       │   │
//!   ·───·───·───·
//! ```
//!
//! The solids made here are shaped so that a square brush grows them to exactly the parts that are
//! taken away. For tiles with four sides, the solids are the tiles themselves and the brush is one tile
//! wide. For hexagons, the six triangles round a centre are a smaller hexagon grown by a square of half
//! a tile. No solid grows to just the two triangles beside a step, so a wall that crosses a step
//! between hexagons blocks the nearer centre instead.
//!
//! Invariant: each solid is rounded on its own, so an edit rounds only the solids that it changes.

use std::collections::BTreeMap;

use glam::{DVec2, IVec2, dvec2, ivec2};

use super::solid::{Ring, Solid, Untangled, on_grain, subtract};
use crate::{
    base::{
        lattice::{Lattice, snap},
        shapes::polygon::ring_edges,
        tile_space::crossed_steps,
    },
    mesh::cost::Cost,
};

/// Rounds the solids to tiles. In a domain without tile moves it returns them unchanged.
pub(super) fn rounded(solids: Vec<Solid>, lattice: Lattice) -> Vec<Solid> {
    if lattice.tiles.is_none() {
        return solids;
    }
    let rounder = Rounder::new(lattice);
    let mut all = Vec::with_capacity(solids.len());
    solids.iter().for_each(|solid| rounder.round(solid, &mut all));
    all
}

/// The tiles that some ground takes and its covers do not, as solids that rounding again does not change.
/// Cutting the shapes first would leave scraps of a tile beside a narrow bridge, which would shut it.
///
/// `barrier` is what the covers leave of ground that blocks the steps which it crosses.
pub(super) fn uncovered_tiles<'a>(
    (ground, cost): (&[Ring], Cost),
    barrier: &[Ring],
    covers: impl Iterator<Item = &'a [Ring]>,
    lattice: Lattice,
) -> Vec<Solid> {
    let rounder = Rounder::new(lattice);
    let mut runs = rounder.covered(&rounder.rings_in_tiles(ground), true);
    let mut solids = Vec::new();
    rounder.block_steps(&rounder.rings_in_tiles(barrier), &mut runs, &mut solids);
    for (y, taken) in covers.flat_map(|it| rounder.covered(&rounder.rings_in_tiles(it), true)) {
        if let Some(row) = runs.get_mut(&y) {
            taken.into_iter().for_each(|run| remove(row, run));
        }
    }
    solids.extend(rounder.solid(&runs, cost));
    solids
}

/// Works in coordinates in which the centres are whole numbers, counted from the lattice's first.
struct Rounder {
    is_hex: bool,
    /// The first centre, and a tile's width, in steps.
    origin: DVec2,
    width: f64,
    last: IVec2,
    /// An edge this near a centre touches it.
    touch: f64,
}

/// For each row, runs of centres from the first to the last.
type Runs = BTreeMap<i32, Vec<[i32; 2]>>;

impl Rounder {
    fn new(lattice: Lattice) -> Self {
        let is_hex = lattice.tiles.is_some_and(|tiles| tiles.is_hex());
        let width = lattice.steps(1.0);
        let last = ((lattice.max - lattice.min).as_dvec2() / width).as_ivec2() - 1;
        let origin = lattice.min.as_dvec2() + width / 2.0;
        Self { is_hex, origin, width, last, touch: 2.0 * lattice.tolerance() / width }
    }

    fn to_tiles(&self, point: IVec2) -> DVec2 {
        (point.as_dvec2() - self.origin) / self.width
    }

    fn to_steps(&self, point: DVec2) -> IVec2 {
        snap(point * self.width + self.origin)
    }

    fn rings_in_tiles(&self, rings: &[Ring]) -> Vec<Vec<DVec2>> {
        rings.iter().map(|ring| ring.iter().map(|&point| self.to_tiles(point)).collect()).collect()
    }

    fn round(&self, solid: &Solid, all: &mut Vec<Solid>) {
        let cost = solid.cost();
        if let Some(rings) = self.as_whole_squares(solid) {
            return all.push(Solid::with_cost(rings, cost));
        }
        let (rings, has_area) = match solid.untangled() {
            Untangled::Area(rings) => (rings, true),
            Untangled::Line(line) => (vec![line], false),
        };
        let rings = self.rings_in_tiles(&rings);
        let mut runs = self.covered(&rings, has_area);
        if cost == Cost::BLOCKED {
            self.block_steps(&rings, &mut runs, all);
        }
        all.extend(self.solid(&runs, cost));
    }

    /// What grows to the cells round some centres, if there are any.
    fn solid(&self, runs: &Runs, cost: Cost) -> Option<Solid> {
        let shapes: Vec<Ring> = rectangles(runs).into_iter().map(|it| self.shape(it)).collect();
        let rings = if shapes.len() > 1 { on_grain(subtract(&shapes, &[])) } else { shapes };
        (!rings.is_empty()).then(|| Solid::with_cost(rings, cost))
    }

    /// The rings of a solid that is made of whole square tiles already, as a grid's own are.
    fn as_whole_squares(&self, solid: &Solid) -> Option<Vec<Ring>> {
        let (Solid::Traced(rings) | Solid::Passable(rings, _)) = solid else { return None };
        let corner = |&point: &IVec2| {
            let own = self.to_tiles(point);
            let nearest = self.to_tiles(point).floor() + 0.5;
            (!self.is_hex && own.abs_diff_eq(nearest, self.touch)).then(|| self.to_steps(nearest))
        };
        let ring = |ring: &Ring| {
            let ring: Ring = ring.iter().map(corner).collect::<Option<_>>()?;
            let is_upright = ring_edges(&ring).all(|(a, b)| (a.x == b.x) != (a.y == b.y));
            is_upright.then_some(ring)
        };
        rings.iter().map(ring).collect()
    }

    /// The centres that rings touch, or wind round if they have an area.
    fn covered(&self, rings: &[Vec<DVec2>], has_area: bool) -> Runs {
        let mut runs = Runs::new();
        let mut crossings = Vec::new();
        for (from, to) in rings.iter().flat_map(|ring| ring_edges(ring)) {
            let (low, high) = if from.y < to.y { (from, to) } else { (to, from) };
            let x_at = |y: f64| low.x + (high.x - low.x) * ((y - low.y) / (high.y - low.y));
            for row in (low.y - self.touch).ceil() as i32..=(high.y + self.touch).floor() as i32 {
                let y = f64::from(row);
                // The edge touches the centres beside the part of it that lies within `touch` of this
                // row.
                let start = if y - self.touch <= low.y { low.x } else { x_at(y - self.touch) };
                let end = if y + self.touch >= high.y { high.x } else { x_at(y + self.touch) };
                self.add(
                    &mut runs,
                    row,
                    [start.min(end) - self.touch, start.max(end) + self.touch],
                );
                crossings.extend((has_area && low.y <= y && y < high.y).then(|| (row, x_at(y))));
            }
        }
        // Untangled rings wind once or not at all, so a row's crossings pair up.
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for &[(row, start), (_, end)] in crossings.as_chunks().0 {
            self.add(&mut runs, row, [start, end]);
        }
        runs.values_mut().for_each(merge);
        runs
    }

    fn add(&self, runs: &mut Runs, row: i32, [start, end]: [f64; 2]) {
        let run = [(start.ceil() as i32).max(0), (end.floor() as i32).min(self.last.x)];
        if run[0] <= run[1] && (0..=self.last.y).contains(&row) {
            runs.entry(row).or_default().push(run);
        }
    }

    /// Blocks each step between two free centres that the rings cross, and each cell that holds a whole ring.
    fn block_steps(&self, rings: &[Vec<DVec2>], runs: &mut Runs, all: &mut Vec<Solid>) {
        let is_free = |center: IVec2| {
            let row = runs.get(&center.y).map_or(&[][..], Vec::as_slice);
            let run = row.get(row.partition_point(|run| run[1] < center.x));
            center.clamp(IVec2::ZERO, self.last) == center && run.is_none_or(|it| it[0] > center.x)
        };
        let steps = &[IVec2::X, IVec2::Y, ivec2(-1, 1)][..if self.is_hex { 3 } else { 2 }];
        let mut borders = Vec::new();
        let mut nearer = Vec::new();
        for (edge, &step) in rings
            .iter()
            .flat_map(|ring| ring_edges(ring))
            .flat_map(|edge| steps.iter().map(move |step| (edge, step)))
        {
            for (start, along) in crossed_steps(edge, step, self.touch, i32::MIN..=i32::MAX) {
                if !(is_free(start) && is_free(start + step)) {
                    continue;
                }
                if self.is_hex {
                    nearer.push(if along < 0.5 { start } else { start + step });
                } else {
                    // A line along the border between the two tiles grows to the two cells beside the
                    // step.
                    let middle = start.as_dvec2() + step.as_dvec2() / 2.0;
                    let half = step.perp();
                    let end = |side: f64| self.to_steps(middle + half.as_dvec2() * side);
                    borders.push(vec![end(-0.5), end(0.5)]);
                }
            }
        }
        // A small ring may lie within one cell and cross no step. A point in the middle of the cell
        // grows to fill it.
        for first in rings.iter().filter_map(|ring| ring.first()).filter(|_| !self.is_hex) {
            let cell = first.floor().as_ivec2();
            if [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].iter().all(|&it| is_free(cell + it)) {
                borders.push(vec![self.to_steps(first.floor() + 0.5)]);
            }
        }
        all.extend(borders.into_iter().map(Solid::Plain));
        nearer.into_iter().for_each(|at| runs.entry(at.y).or_default().push([at.x; 2]));
        runs.values_mut().for_each(merge);
    }

    /// What grows to the cells round a rectangle of centres, counter-clockwise.
    fn shape(&self, [min, max]: [IVec2; 2]) -> Ring {
        let margin = if self.is_hex { 0.25 } else { 0.5 };
        let min = min.as_dvec2() - margin;
        let max = max.as_dvec2() + margin;
        let right = dvec2(max.x, min.y);
        let left = dvec2(min.x, max.y);
        let lean = dvec2(0.5, -0.5);
        let corners = match self.is_hex {
            true => {
                &[min + lean, right + lean, max + lean, max - lean, left - lean, min - lean][..]
            }
            false => &[min, right, max, left],
        };
        corners.iter().map(|&corner| self.to_steps(corner)).collect()
    }
}

/// Sorts a row's runs, and joins those that overlap or follow each other.
fn merge(row: &mut Vec<[i32; 2]>) {
    row.sort_unstable();
    row.dedup_by(|next, kept| {
        let is_joined = next[0] <= kept[1] + 1;
        kept[1] = if is_joined { kept[1].max(next[1]) } else { kept[1] };
        is_joined
    });
}

/// Takes some centres out of a row's sorted runs.
fn remove(row: &mut Vec<[i32; 2]>, [first, last]: [i32; 2]) {
    let met = row.partition_point(|run| run[1] < first)..row.partition_point(|run| run[0] <= last);
    if !met.is_empty() {
        // Only the first and the last of the runs that are met can stick out, and keep a rest.
        let rests = [[row[met.start][0], first - 1], [last + 1, row[met.end - 1][1]]];
        row.splice(met, rests.into_iter().filter(|run| run[0] <= run[1]));
    }
}

/// The least and greatest centre of rectangles that cover the runs: equal runs of stacked rows are one.
fn rectangles(runs: &Runs) -> Vec<[IVec2; 2]> {
    let mut all: Vec<[IVec2; 2]> = Vec::new();
    let mut latest: BTreeMap<[i32; 2], usize> = BTreeMap::new();
    for (y, run) in runs.iter().flat_map(|(&y, row)| row.iter().map(move |&run| (y, run))) {
        match latest.get(&run).map(|&index| &mut all[index][1]).filter(|max| max.y + 1 == y) {
            Some(max) => max.y = y,
            None => {
                latest.insert(run, all.len());
                all.push(run.map(|x| ivec2(x, y)));
            }
        }
    }
    all
}
