//! Point location: a grid names a nearby triangle, and a short walk finds the right one.
//!
//! Where thousands of edges crowd a few cells the walk is long. A search tree over just those
//! places then bounds it by O(log n). Few scenes need the tree, so it waits for the first
//! expanded map.

use std::sync::OnceLock;

use glam::{DVec2, IVec2};

use super::slabs::Slabs;
use crate::geometry::{
    ids::{EdgeId, TriangleId},
    predicates::{side_to_cross, sides_beyond},
    triangulation::mesh::Mesh,
};

/// The grid has a cell for every two vertices, and three more up to this many. More cells shorten the
/// walk little, and lengthen the build in proportion.
const CHEAP_CELLS: usize = 8192;

/// Crowding is counted in blocks of this many cells a side.
const BLOCK: i32 = 4;

/// A block that more edges touch is crowded. An average one has at most about 150.
const CROWDED_BLOCK: u32 = 512;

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
    slabs: OnceLock<Slabs>,
}

impl Locator {
    pub(super) fn new(mesh: &Mesh, [origin, max]: [IVec2; 2]) -> Self {
        let extent = (max - origin).as_dvec2();
        let vertices = mesh.vertex_count() + 4;
        let cells = (vertices / 2 + (3 * vertices / 2).min(CHEAP_CELLS)) as f64;
        let density = ((cells / extent.element_product()).sqrt() * 2f64.powi(32)).ceil() as i64;
        let mut this =
            Self { origin, density, size: IVec2::ZERO, starts: Vec::new(), slabs: OnceLock::new() };
        this.size = this.cell(max) + 1;
        this.starts = vec![TriangleId(0); this.size.element_product() as usize];
        let side = 2f64.powi(32) / density as f64;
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
        let cell = self.cell(point);
        let start = self.starts[(cell.y * self.size.x + cell.x) as usize];
        walk(mesh, start, point, |point| {
            let slabs = self.slabs.get().filter(|_| lookup == Lookup::Bounded)?;
            slabs
                .above(mesh, point)
                .filter(|&found| sides_beyond(mesh.corner_points(found), point) == 0)
        })
    }

    /// Builds the tree for [`Lookup::Bounded`], once.
    pub(super) fn prepare(&self, mesh: &Mesh) {
        self.slabs.get_or_init(|| {
            let edges = || {
                mesh.all_triangles()
                    .flat_map(TriangleId::edges)
                    .filter(|&edge| edge < mesh.twin(edge))
            };
            let mut counts = vec![0u32; (self.size / BLOCK + 1).element_product() as usize];
            edges().for_each(|edge| self.blocks_along(mesh, edge, |block| counts[block] += 1));
            let mut triangles = Vec::new();
            if counts.iter().any(|&count| count > CROWDED_BLOCK) {
                for edge in edges() {
                    let mut crowded = false;
                    self.blocks_along(mesh, edge, |block| crowded |= counts[block] > CROWDED_BLOCK);
                    let sides = [edge, mesh.twin(edge)]
                        .into_iter()
                        .filter(|&side| crowded && side != EdgeId::NONE);
                    triangles.extend(sides.map(EdgeId::triangle));
                }
            }
            triangles.sort_unstable();
            triangles.dedup();
            Slabs::new(mesh, &triangles)
        });
    }

    fn blocks_along(&self, mesh: &Mesh, edge: EdgeId, mut visit: impl FnMut(usize)) {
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
                visit((y * (last.x + 1) + x) as usize);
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
        triangle = mesh.twin(triangle.edge(side_to_cross(beyond, steps))).triangle();
    }
}
