//! Point location: a grid names a nearby triangle, and a short walk finds the right one.
//!
//! Where thousands of edges crowd a few cells the walk is long. Finer cells and a search tree over
//! just those places then bound it by O(log n). Few scenes need them, so they wait for the first
//! expanded map.

use std::{collections::BTreeMap, sync::OnceLock};

use glam::{DVec2, IVec2};

use super::{quarters::Quarters, slabs::Slabs};
use crate::{
    base::predicates::{sides_beyond, sides_beyond_or_on},
    mesh::{
        ids::{EdgeId, TriangleId},
        logged::{Editable, Logged},
        triangulation::mesh::Mesh,
    },
};

/// The grid has a cell for every two vertices, and three more up to this many. More cells shorten the
/// walk little, and lengthen the build in proportion.
const CHEAP_CELLS: usize = 8192;

/// More than rounding moves the middle of a cell, as a share of the cell.
const LEEWAY: f64 = 1.0 / 64.0;

/// Crowding is counted in blocks of this many cells a side.
const BLOCK: i32 = 4;

/// A block that more edges touch is crowded. An average one has at most about 150.
pub(super) const CROWDED_BLOCK: u32 = 512;

/// If edges touch more crowded blocks than this on average, they are too long for quarters to part.
const BLOCKS_AN_EDGE: usize = 4;

/// After this many steps the tree is the quicker way.
const LONG_WALK: u32 = 24;

/// How many points walk together, and for how many steps.
const WALKERS: usize = 256;
const STEPS_TOGETHER: usize = 8;

/// How many rows of cells are searched for one in line with long slivers.
const ROWS_IN_LINE: i32 = 32;

/// Whether a query may use the tree, once an expansion has built it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lookup {
    Walk,
    Bounded,
}

#[derive(Debug)]
pub(super) struct Locator {
    origin: IVec2,
    /// Cells per step, times 2³².
    density: i64,
    size: IVec2,
    /// The triangle at the middle of each cell.
    starts: Logged<TriangleId>,
    /// The least and the greatest point that a triangle holds.
    frame: [IVec2; 2],
    crowded: OnceLock<(Quarters, Slabs)>,
}

impl Clone for Locator {
    fn clone(&self) -> Self {
        Self { starts: self.starts.clone(), crowded: OnceLock::new(), ..*self }
    }
}

impl Editable for Locator {
    fn begin_edit(&mut self) {
        self.starts.begin_edit();
        self.crowded = OnceLock::new();
    }

    fn catch_up(&mut self, newer: &Self) {
        self.starts.catch_up(&newer.starts);
    }
}

fn cell_count(mesh: &Mesh) -> usize {
    let vertices = mesh.vertex_count() + 4;
    vertices / 2 + (3 * vertices / 2).min(CHEAP_CELLS)
}

impl Locator {
    pub(super) fn new(mesh: &Mesh, frame @ [origin, max]: [IVec2; 2]) -> Self {
        let area = (max - origin).as_dvec2().element_product();
        let density = ((cell_count(mesh) as f64 / area).sqrt() * 2f64.powi(32)).ceil() as i64;
        let (size, starts, crowded) = Default::default();
        let mut this = Self { origin, density, size, starts, frame, crowded };
        this.size = this.cell(max) + 1;
        this.starts = vec![TriangleId(0); this.size.element_product() as usize].into();
        let side = this.cell_side();
        let mut triangle = TriangleId(0);
        for y in 0..this.size.y {
            for step in 0..this.size.x {
                let cell = IVec2::new(if y % 2 == 0 { step } else { this.size.x - 1 - step }, y);
                let middle = this.middle(cell, side);
                triangle = walk(mesh, triangle, middle, |_| {
                    this.start_in_line(mesh, triangle, cell, side)
                });
                *this.starts.at((y * this.size.x + cell.x) as usize) = triangle;
            }
        }
        this
    }

    #[inline]
    fn middle(&self, cell: IVec2, side: f64) -> IVec2 {
        let extent = (self.frame[1] - self.origin).as_dvec2();
        self.origin + ((cell.as_dvec2() + 0.5) * side).min(extent).as_ivec2()
    }

    /// Whether edits have left the mesh several times as large or small as the grid was made for.
    pub(super) fn is_outgrown(&self, mesh: &Mesh) -> bool {
        let has = self.starts.len();
        let needs = cell_count(mesh);
        has.max(needs) > 4 * has.min(needs) + CHEAP_CELLS / 2
    }

    /// Makes a new triangle the start of the cells whose middles it holds.
    pub(super) fn claim_cells(&mut self, mesh: &Mesh, triangle: TriangleId) {
        let corners = mesh.corner_points(triangle);
        let side = self.cell_side();
        let mut ends = corners;
        ends.sort_unstable_by_key(|corner| corner.y);
        let [low, middle, high] = ends;
        let cells =
            |steps: f64, axis: usize| (steps - f64::from(self.origin[axis])) * side.recip() - 0.5;
        // The rounding of a middle, and a last one that is moved into the frame, need some leeway.
        let span = |from: f64, to: f64, count: i32| {
            let last =
                if to >= f64::from(count - 2) { count - 1 } else { (to + 1.0 + LEEWAY) as i32 - 1 };
            ((from + 1.0 - LEEWAY) as i32).min(count - 1)..=last
        };
        for y in span(cells(low.y.into(), 1), cells(high.y.into(), 1), self.size.y) {
            let height = self.middle(IVec2::new(0, y), side).y;
            if !(low.y..high.y).contains(&height) {
                continue;
            }
            let crossing = |from: IVec2, to: IVec2| {
                let share = f64::from(height - from.y) / f64::from(to.y - from.y);
                cells(f64::from(from.x) + share * f64::from(to.x - from.x), 0)
            };
            let across = crossing(low, high);
            let other =
                if height < middle.y { crossing(low, middle) } else { crossing(middle, high) };
            for x in span(across.min(other), across.max(other), self.size.x) {
                if sides_beyond_or_on(corners, self.middle(IVec2::new(x, y), side)) == 0 {
                    *self.starts.at((y * self.size.x + x) as usize) = triangle;
                }
            }
        }
    }

    /// In steps.
    fn cell_side(&self) -> f64 {
        2f64.powi(32) / self.density as f64
    }

    /// The index of a block, given its column and row.
    fn block_index(&self, block: IVec2) -> usize {
        (block.y * (self.size.x / BLOCK + 1) + block.x) as usize
    }

    /// Among long slivers side by side, a walk to the next cell crosses hundreds, but a cell in line
    /// with them is only a few away. This is the start of the best such cell in the rows below.
    #[cold]
    fn start_in_line(
        &self,
        mesh: &Mesh,
        sliver: TriangleId,
        cell: IVec2,
        side: f64,
    ) -> Option<TriangleId> {
        let edges = sliver.edges().map(|edge| mesh.segment(edge)).map(|[from, to]| to - from);
        let along = edges.into_iter().max_by(|a, b| a.y.abs().total_cmp(&b.y.abs()))?;
        let rows = ((along.y.abs() / side / 2.0) as i32).min(cell.y).min(ROWS_IN_LINE);
        let slope = along.x / along.y;
        let in_row = |down: i32| {
            let x = f64::from(cell.x) - slope * f64::from(down) + 0.5;
            let miss = (x - f64::from(x as i32) - 0.5).abs();
            let index = ((cell.y - down) * self.size.x).wrapping_add(x as i32);
            (0.0..f64::from(self.size.x)).contains(&x).then_some((miss, index))
        };
        let (_, index) = (1..=rows).filter_map(in_row).min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(self.starts[index as usize])
    }

    #[inline]
    fn cell(&self, point: IVec2) -> IVec2 {
        (((point - self.origin).as_i64vec2() * self.density) >> 32_i32).as_ivec2()
    }

    /// The one triangle that holds a point of the frame.
    #[inline]
    pub(super) fn find(&self, mesh: &Mesh, point: IVec2, lookup: Lookup) -> TriangleId {
        debug_assert_eq!(point.clamp(self.frame[0], self.frame[1]), point);
        let cell = self.cell(point);
        let start = self.starts[(cell.y * self.size.x + cell.x) as usize];
        walk(mesh, start, point, |point| {
            let (quarters, slabs) = self.crowded.get().filter(|_| lookup == Lookup::Bounded)?;
            let holds = |&found: &TriangleId| sides_beyond(mesh.corner_points(found), point) == 0;
            let nearer = quarters.start(self.block_index(cell / BLOCK), point);
            nearer.or_else(|| slabs.above(mesh, point).filter(holds))
        })
    }

    /// [`Self::find`] for many points. They take each step together, so that no branch depends on a point
    /// and no read waits for the one before.
    #[inline]
    pub(super) fn find_all(
        &self,
        mesh: &Mesh,
        mut points: impl ExactSizeIterator<Item = IVec2>,
        lookup: Lookup,
    ) -> Vec<TriangleId> {
        let mut found = Vec::with_capacity(points.len());
        let mut walkers = Vec::with_capacity(points.len().min(WALKERS));
        while points.len() > 0 {
            walkers.extend(points.by_ref().take(WALKERS).zip(found.len() as u32..).map(
                |(point, index)| {
                    let cell = self.cell(point);
                    (point, index, self.starts[(cell.y * self.size.x + cell.x) as usize])
                },
            ));
            found.resize(found.len() + walkers.len(), TriangleId(0));
            let mut goes_on = [false; WALKERS];
            for _ in 0..STEPS_TOGETHER {
                for ((point, _, triangle), goes_on) in walkers.iter_mut().zip(&mut goes_on) {
                    let beyond = sides_beyond_or_on(mesh.corner_points(*triangle), *point);
                    let next = mesh.twin(triangle.edge((beyond | 4).trailing_zeros() as usize));
                    *goes_on = beyond != 0;
                    *triangle =
                        std::hint::select_unpredictable(*goes_on, next.triangle(), *triangle);
                }
                // In a loop of its own, because some processors hold reads back behind a write whose place is unknown.
                let all = &mut walkers[..];
                let mut kept = 0;
                for (at, &goes_on) in (0..all.len()).zip(&goes_on) {
                    let walker @ (_, index, triangle) = all[at];
                    found[index as usize] = triangle;
                    all[kept] = walker;
                    kept += usize::from(goes_on);
                }
                walkers.truncate(kept);
            }
            for (point, index, _) in walkers.drain(..) {
                found[index as usize] = self.find(mesh, point, lookup);
            }
        }
        found
    }

    /// Builds what [`Lookup::Bounded`] needs, once.
    pub(super) fn prepare(&self, mesh: &Mesh) {
        self.crowded.get_or_init(|| {
            let (quarters, edges) = self.cut_crowded_blocks(mesh);
            let sides = edges.into_iter().flat_map(|edge| [edge, mesh.twin(edge)]);
            let mut triangles: Vec<_> =
                sides.filter(|&side| side != EdgeId::NONE).map(EdgeId::triangle).collect();
            triangles.sort_unstable();
            triangles.dedup();
            (quarters, Slabs::new(mesh, &triangles))
        });
    }

    /// Also returns the edges in the places that are crowded even so.
    fn cut_crowded_blocks(&self, mesh: &Mesh) -> (Quarters, Vec<EdgeId>) {
        let edges = || {
            mesh.all_triangles().flat_map(TriangleId::edges).filter(|&edge| edge < mesh.twin(edge))
        };
        let mut counts = vec![0u32; (self.size / BLOCK + 1).element_product() as usize];
        for edge in edges() {
            self.blocks_along(mesh, edge, |block| counts[self.block_index(block)] += 1);
        }
        let is_crowded = |block| counts[self.block_index(block)] > CROWDED_BLOCK;
        let touches: usize = counts
            .iter()
            .filter(|&&count| count > CROWDED_BLOCK)
            .map(|&count| count as usize)
            .sum();
        let mut quarters = Quarters::default();
        let mut left = Vec::new();
        if touches == 0 {
            return (quarters, left);
        }
        let are_long = touches > BLOCKS_AN_EDGE * edges().count();
        let mut by_block = BTreeMap::<[i32; 2], Vec<EdgeId>>::new();
        for edge in edges() {
            self.blocks_along(mesh, edge, |block| match is_crowded(block) {
                true if are_long => left.extend((left.last() != Some(&edge)).then_some(edge)),
                true => by_block.entry(block.into()).or_default().push(edge),
                false => {}
            });
        }
        let side = f64::from(BLOCK) * self.cell_side();
        let corner = |block: IVec2| {
            (self.origin.as_dvec2() + block.as_dvec2() * side).min(self.frame[1].into())
        };
        for (block, edges) in by_block {
            let block = IVec2::from(block);
            let square = (self.block_index(block), [corner(block), corner(block + 1)]);
            quarters.add(mesh, square, &edges, &mut left);
        }
        (quarters, left)
    }

    /// Visits the column and row of each block that an edge touches.
    fn blocks_along(&self, mesh: &Mesh, edge: EdgeId, mut visit: impl FnMut(IVec2)) {
        let scale = self.density as f64 / 2f64.powi(32) / f64::from(BLOCK);
        let [a, b] = mesh.segment(edge).map(|end| (end - self.origin.as_dvec2()) * scale);
        let (low, high): (DVec2, DVec2) = if a.y <= b.y { (a, b) } else { (b, a) };
        let last = self.size / BLOCK;
        let mut from = low.x;
        for y in low.y as i32..=(high.y as i32).min(last.y) {
            let top = f64::from(y + 1);
            let to = if top >= high.y {
                high.x
            } else {
                low.x + (high.x - low.x) * (top - low.y) / (high.y - low.y)
            };
            for x in from.min(to) as i32..=(from.max(to) as i32).min(last.x) {
                visit(IVec2::new(x, y));
            }
            from = to;
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.starts.bytes()
    }
}

/// The one triangle that holds a point of the frame, wherever the walk starts. `shortcut` is asked
/// once for a better start, if the walk gets long.
#[inline]
pub(super) fn walk(
    mesh: &Mesh,
    start: TriangleId,
    point: IVec2,
    shortcut: impl Fn(IVec2) -> Option<TriangleId>,
) -> TriangleId {
    walk_by(mesh, start, |corners| sides_beyond_or_on(corners, point), || shortcut(point))
}

/// The first triangle on the way that holds a point, be it on its edge.
pub(super) fn walk_to_edge(mesh: &Mesh, start: TriangleId, point: IVec2) -> TriangleId {
    walk_by(mesh, start, |corners| sides_beyond(corners, point), || None)
}

#[inline(always)]
fn walk_by(
    mesh: &Mesh,
    mut triangle: TriangleId,
    sides_beyond: impl Fn([IVec2; 3]) -> u32,
    shortcut: impl Fn() -> Option<TriangleId>,
) -> TriangleId {
    let mut steps = 0u32;
    loop {
        let beyond = sides_beyond(mesh.corner_points(triangle));
        if beyond == 0 {
            return triangle;
        }
        steps = steps.wrapping_add(1);
        if steps == LONG_WALK
            && let Some(found) = shortcut()
        {
            triangle = found;
            continue;
        }
        // Among walls, always leaving by the first of two sides can go in a circle forever. So the
        // choice varies irregularly from step to step.
        let first = steps.wrapping_mul(steps).wrapping_mul(0x9E37_79B9) >> 31 == 0;
        let side = if first { beyond.trailing_zeros() } else { beyond.ilog2() };
        triangle = mesh.twin(triangle.edge(side as usize)).triangle();
    }
}
