//! Point location: a coarse grid of cells names a triangle near the point, and a short walk finds the right one.
//!
//! Where thousands of edges crowd a few cells, the walk is long. Finer cells (`quarters`) and a search tree
//! (`slabs`) over just those places then bound a lookup by O(log n). Few scenes need them, so they are not built
//! until the first map is expanded.

use std::{collections::BTreeMap, sync::OnceLock};

use glam::{DVec2, IVec2};

use super::{
    quarters::{CROWDED_BLOCK, Quarters},
    slabs::Slabs,
    walk::walk,
};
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

/// A margin, as a share of a cell, that is larger than the rounding of a cell's middle.
const ROUNDING_MARGIN: f64 = 1.0 / 64.0;

/// Crowding is counted in blocks of this many cells a side.
const BLOCK: i32 = 4;

/// If the average edge touches more crowded blocks than this, the edges are so long that finer cells would not
/// separate them.
const BLOCKS_AN_EDGE: usize = 4;

/// [`Locator::find_all`] walks this many points together, for the number of steps below.
const WALKERS: usize = 256;
const STEPS_TOGETHER: usize = 8;

/// How many rows of cells are searched for one in line with long slivers.
const ROWS_IN_LINE: i32 = 32;

/// Whether a lookup only walks, or may also use the finer cells and the search tree, if they have been built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lookup {
    Walk,
    Bounded,
}

/// The grid of cells over the frame.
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
        let mut this = Self {
            origin,
            density,
            size: IVec2::ZERO,
            starts: Logged::default(),
            frame,
            crowded: OnceLock::new(),
        };
        this.size = this.cell(max) + 1;
        this.starts = vec![TriangleId(0); this.size.element_product() as usize].into();
        let side = this.cell_side();
        let mut triangle = TriangleId(0);
        for y in 0..this.size.y {
            for step in 0..this.size.x {
                // Go through the rows back and forth, so that each walk starts from the triangle of a neighbouring
                // cell.
                let cell = IVec2::new(if y % 2 == 0 { step } else { this.size.x - 1 - step }, y);
                let middle = this.middle(cell, side);
                triangle = walk(mesh, triangle, middle, |_| {
                    this.start_in_line(mesh, triangle, cell, side)
                });
                let index = this.cell_index(cell);
                *this.starts.at(index) = triangle;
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
        // The cells whose middles may lie between two coordinates. The range is generous, because middles are
        // rounded, and the last one may have been moved into the frame.
        let span = |from: f64, to: f64, count: i32| {
            let last = if to >= f64::from(count - 2) {
                count - 1
            } else {
                (to + 1.0 + ROUNDING_MARGIN) as i32 - 1
            };
            ((from + 1.0 - ROUNDING_MARGIN) as i32).min(count - 1)..=last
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
            // At this height the triangle reaches from its tallest side to one of the other two.
            let across = crossing(low, high);
            let other =
                if height < middle.y { crossing(low, middle) } else { crossing(middle, high) };
            for x in span(across.min(other), across.max(other), self.size.x) {
                if sides_beyond_or_on(corners, self.middle(IVec2::new(x, y), side)) == 0 {
                    let index = self.cell_index(IVec2::new(x, y));
                    *self.starts.at(index) = triangle;
                }
            }
        }
    }

    /// In steps.
    fn cell_side(&self) -> f64 {
        2f64.powi(32) / self.density as f64
    }

    /// The index of a cell in `starts`, given its column and row.
    #[inline]
    fn cell_index(&self, cell: IVec2) -> usize {
        (cell.y * self.size.x + cell.x) as usize
    }

    /// The index of a block, given its column and row.
    fn block_index(&self, block: IVec2) -> usize {
        (block.y * (self.size.x / BLOCK + 1) + block.x) as usize
    }

    /// A better start for a long walk while the grid is being filled. Among long thin triangles side by side, a
    /// walk to the next cell crosses hundreds of them, but a walk along them crosses only a few. So this picks the
    /// cell in the rows below that lies most nearly in line with the triangle `sliver`.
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
        let (_, index) = (1..=rows).filter_map(in_row).min_by(|(a, _), (b, _)| a.total_cmp(b))?;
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
        let start = self.starts[self.cell_index(cell)];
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
                    (point, index, self.starts[self.cell_index(cell)])
                },
            ));
            found.resize(found.len() + walkers.len(), TriangleId(0));
            let mut goes_on = [false; WALKERS];
            for _ in 0..STEPS_TOGETHER {
                for ((point, _, triangle), goes_on) in walkers.iter_mut().zip(&mut goes_on) {
                    let beyond = sides_beyond_or_on(mesh.corner_points(*triangle), *point);
                    // Setting bit 2 gives a valid side even to a point that has arrived. Its step is then thrown
                    // away.
                    let next = mesh.twin(triangle.edge((beyond | 4).trailing_zeros() as usize));
                    *goes_on = beyond != 0;
                    *triangle =
                        std::hint::select_unpredictable(*goes_on, next.triangle(), *triangle);
                }
                // Drop the points that have arrived. This is a loop of its own, because some processors delay reads
                // that follow a write whose address is not known yet.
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
            // The few points that are still walking start again alone, with the guards against long and circular
            // walks.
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

    /// Cuts each crowded block into finer cells. Also returns the edges of the places that stay crowded even so.
    fn cut_crowded_blocks(&self, mesh: &Mesh) -> (Quarters, Vec<EdgeId>) {
        let edges = || {
            // An edge has an id in each of its two triangles, and the comparison picks one.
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
            let corners = [corner(block), corner(block + 1)];
            quarters.add(mesh, self.block_index(block), corners, &edges, &mut left);
        }
        (quarters, left)
    }

    /// Visits the column and row of each block that an edge touches.
    fn blocks_along(&self, mesh: &Mesh, edge: EdgeId, mut visit: impl FnMut(IVec2)) {
        let scale = self.density as f64 / 2f64.powi(32) / f64::from(BLOCK);
        let [a, b] = mesh.segment(edge).map(|end| (end - self.origin.as_dvec2()) * scale);
        let (low, high): (DVec2, DVec2) = if a.y <= b.y { (a, b) } else { (b, a) };
        let last = self.size / BLOCK;
        // Go up row by row. In each row the edge covers the columns between where it enters and where it leaves.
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

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;
    use crate::{Bounds, Domain};

    #[test]
    fn walks_find_the_one_triangle_that_holds_a_point_even_on_a_vertex() {
        let post = |index: u8| {
            let corner = Vec2::new((1 + 3 * (index % 3)).into(), (1 + 3 * (index / 3)).into());
            Bounds::new(corner, corner + 1.0)
        };
        let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(10.0));
        let domain = Domain::builder(bounds).obstacles((0..9).map(post)).build().unwrap();
        let mesh = &domain.space().mesh;
        let [min, max] = domain.space().lattice.frame();
        let locator = Locator::new(mesh, [min, max - 1]);
        let corners = mesh.free_triangles().map(|id| mesh.corner_points(id));
        let points: Vec<IVec2> =
            corners.flat_map(|[a, b, c]| [a, (a + b) / 2, (b + c) / 2]).collect();
        let together = locator.find_all(mesh, points.iter().copied(), Lookup::Walk);
        for (&point, found) in points.iter().zip(together) {
            let holds = |&id: &TriangleId| sides_beyond_or_on(mesh.corner_points(id), point) == 0;
            assert_eq!(mesh.all_triangles().filter(holds).collect::<Vec<_>>(), [found]);
            assert_eq!(locator.find(mesh, point, Lookup::Walk), found);
        }
    }
}
