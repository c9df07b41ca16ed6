//! Point location: a grid names a nearby triangle, and a short walk finds the right one.
//!
//! Where thousands of edges crowd a few cells the walk is long. Finer cells and a search tree over
//! just those places then bound it by O(log n). Few scenes need them, so they wait for the first
//! expanded map.

use std::{collections::BTreeMap, sync::OnceLock};

use glam::{DVec2, IVec2};

use super::{quarters::Quarters, slabs::Slabs};
use crate::geometry::{
    ids::{EdgeId, TriangleId},
    predicates::sides_beyond,
    triangulation::mesh::Mesh,
};

/// The grid has a cell for every two vertices, and three more up to this many. More cells shorten the
/// walk little, and lengthen the build in proportion.
const CHEAP_CELLS: usize = 8192;

/// Crowding is counted in blocks of this many cells a side.
const BLOCK: i32 = 4;

/// A block that more edges touch is crowded. An average one has at most about 150.
pub(super) const CROWDED_BLOCK: u32 = 512;

/// If edges touch more crowded blocks than this on average, they are too long for quarters to part.
const BLOCKS_AN_EDGE: usize = 4;

/// After this many steps the tree is the quicker way.
const LONG_WALK: u32 = 24;

/// How many rows of cells are searched for one in line with long slivers.
const ROWS_IN_LINE: i32 = 32;

/// Whether a query may use the tree. One that runs before every expansion must not, or a point
/// on an edge could land on either side depending on what another thread has done.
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
    starts: Vec<TriangleId>,
    /// The corners of the frame.
    frame: [IVec2; 2],
    crowded: OnceLock<(Quarters, Slabs)>,
}

impl Locator {
    pub(super) fn new(mesh: &Mesh, [origin, max]: [IVec2; 2]) -> Self {
        let extent = (max - origin).as_dvec2();
        let vertices = mesh.vertex_count() + 4;
        let cells = (vertices / 2 + (3 * vertices / 2).min(CHEAP_CELLS)) as f64;
        let density = ((cells / extent.element_product()).sqrt() * 2f64.powi(32)).ceil() as i64;
        let (size, starts, crowded) = Default::default();
        let mut this = Self { origin, density, size, starts, frame: [origin, max], crowded };
        this.size = this.cell(max) + 1;
        this.starts = vec![TriangleId(0); this.size.element_product() as usize];
        let side = this.cell_side();
        let mut triangle = TriangleId(0);
        for y in 0..this.size.y {
            for step in 0..this.size.x {
                let cell = IVec2::new(if y % 2 == 0 { step } else { this.size.x - 1 - step }, y);
                let middle = origin + ((cell.as_dvec2() + 0.5) * side).min(extent).as_ivec2();
                triangle = walk(mesh, triangle, middle, |_| {
                    let start = this.start_in_line(mesh, triangle, cell, side)?;
                    Some(walk(mesh, start, middle, |_| None))
                });
                this.starts[(y * this.size.x + cell.x) as usize] = triangle;
            }
        }
        this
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

    /// A triangle that holds a point of the frame.
    #[inline]
    pub(super) fn find(&self, mesh: &Mesh, point: IVec2, lookup: Lookup) -> TriangleId {
        debug_assert_eq!(point.clamp(self.frame[0], self.frame[1]), point);
        let cell = self.cell(point);
        let start = self.starts[(cell.y * self.size.x + cell.x) as usize];
        walk(mesh, start, point, |point| {
            let (quarters, slabs) = self.crowded.get().filter(|_| lookup == Lookup::Bounded)?;
            if let Some(nearer) = quarters.start(self.block_index(cell / BLOCK), point) {
                return Some(walk(mesh, nearer, point, |_| None));
            }
            slabs
                .above(mesh, point)
                .filter(|&found| sides_beyond(mesh.corner_points(found), point) == 0)
        })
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
        let (mut quarters, mut left) = (Quarters::default(), Vec::new());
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
        size_of_val(&self.starts[..])
    }
}

/// The triangle that holds a point of the frame. `shortcut` is asked once if the walk gets long.
#[inline]
pub(super) fn walk(
    mesh: &Mesh,
    mut triangle: TriangleId,
    point: IVec2,
    shortcut: impl Fn(IVec2) -> Option<TriangleId>,
) -> TriangleId {
    let mut steps = 0u32;
    loop {
        let beyond = sides_beyond(mesh.corner_points(triangle), point);
        if beyond == 0 {
            return triangle;
        }
        steps = steps.wrapping_add(1);
        if steps == LONG_WALK
            && let Some(found) = shortcut(point)
        {
            return found;
        }
        // Among walls, always leaving by the first of two sides can go in a circle forever. So the
        // choice varies irregularly from step to step.
        let first = steps.wrapping_mul(steps).wrapping_mul(0x9E37_79B9) >> 31 == 0;
        let side = if first { beyond.trailing_zeros() } else { beyond.ilog2() };
        triangle = mesh.twin(triangle.edge(side as usize)).triangle();
    }
}
