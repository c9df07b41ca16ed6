//! A spatial hash that finds the bodies near a point, testing four at a time with SIMD.
//!
//! Cells are numbered row by row, and the numbers wrap round a table about as long as there are
//! bodies. So the world may have any size, and a row of cells is one run of each array. Far bodies
//! that share a number fail the test for distance.

use bevy::prelude::*;
use wide::f32x4;

use super::body::{Body, BodyId};

/// The shortest table, which leaves room for searches of 29 cells a side.
const MIN_CELLS: usize = 1024;

/// With this few bodies, testing all is quicker than finding cells.
const FEW_BODIES: usize = 16;

/// The bodies of one kind.
#[derive(Default)]
pub struct Grid {
    pub largest_radius: f32,
    /// The longest of the bodies' pushes.
    pub longest_push: f32,
    cells_per_unit: f64,
    /// How far the numbers of two cells are apart, if one is above the other.
    row_length: usize,
    /// Where each cell's bodies start, and then where the last ends.
    starts: Vec<u32>,
    /// By cell, and within a cell by position, so that the spawn order changes no result.
    pub entries: Vec<GridEntry>,
    /// The entries' values, one array for each. Each has three to spare, so that any four in a row can be loaded.
    columns: [Vec<f32>; 5],
    unsorted: Vec<GridEntry>,
    /// The sum of the bits of the bodies' sights, which averages their logarithms.
    sight_bits: u64,
}

#[derive(Clone, Copy, Default)]
pub struct GridEntry {
    pub id: BodyId,
    cell: u32,
    /// Position, velocity and radius.
    values: [f32; 5],
}

/// What a body looks for.
pub struct GridProbe {
    pub position: Vec2,
    /// Bodies whose edge is this near to the position are close.
    pub close: f32,
    /// Those this near are in sight.
    pub sight: f32,
    /// Of those, it would meet the ones that a disc of this radius and velocity touches within the
    /// horizon.
    pub radius: f32,
    pub velocity: Vec2,
    pub horizon: f32,
}

impl GridProbe {
    /// Looks for close bodies only.
    pub fn around(position: Vec2, close: f32) -> Self {
        Self { position, close, sight: close, radius: 0.0, velocity: Vec2::ZERO, horizon: 0.0 }
    }
}

#[derive(Clone, Copy)]
pub struct Hit {
    pub id: BodyId,
    pub is_close: bool,
    pub would_meet: bool,
}

impl Grid {
    pub fn clear(&mut self) {
        self.unsorted.clear();
        self.largest_radius = 0.0;
        self.longest_push = 0.0;
        self.sight_bits = 0;
    }

    pub fn add(&mut self, id: BodyId, body: &Body) {
        let Vec2 { x, y } = body.position.as_vec2();
        let velocity = body.velocity;
        self.unsorted.push(GridEntry {
            id,
            cell: 0,
            values: [x, y, velocity.x, velocity.y, body.radius],
        });
        self.largest_radius = self.largest_radius.max(body.radius);
        // Until `index` takes the root, this holds the square.
        self.longest_push = self.longest_push.max(body.push.length_squared());
        self.sight_bits += u64::from(body.sight.to_bits());
    }

    /// Sorts the bodies that were added into cells.
    pub fn index(&mut self, bodies: &[Body]) {
        let count = self.unsorted.len();
        self.longest_push = self.longest_push.sqrt();
        // A cell is about as wide as a usual search reaches, so most searches read three rows of three cells.
        let usual_sight = f32::from_bits((self.sight_bits / count.max(1) as u64) as u32);
        let side = (usual_sight + self.largest_radius).max(3.0 * self.largest_radius);
        self.cells_per_unit = f64::from(side.max(f32::MIN_POSITIVE)).recip();
        let cells = if count <= FEW_BODIES { 1 } else { count.next_power_of_two().max(MIN_CELLS) };
        // Odd, and no neighbour of a multiple of eight, so that columns and diagonals of bodies
        // spread over the whole table as rows do.
        self.row_length = cells.isqrt() & !7 | 3;

        // A counting sort. Each cell's count goes two places on, so that summing leaves its start one place on.
        // Filling the cell then moves that to the cell's end, which is the next cell's start.
        self.starts.clear();
        self.starts.resize(cells + 2, 0);
        for index in 0..count {
            let [x, y, ..] = self.unsorted[index].values;
            let cell = self.number([x, y].map(|value| self.line(value))) & (cells - 1);
            self.unsorted[index].cell = cell as u32;
            self.starts[cell + 2] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(count, GridEntry::default());
        for entry in &self.unsorted {
            let next = &mut self.starts[entry.cell as usize + 1];
            self.entries[*next as usize] = *entry;
            *next += 1;
        }
        self.starts.pop();

        let position = |entry: &GridEntry| (entry.values[0].to_bits(), entry.values[1].to_bits());
        let rest = |entry: &GridEntry| bodies[entry.id.index()].sort_key();
        for cell in self.entries.chunk_by_mut(|a, b| a.cell == b.cell) {
            cell.sort_unstable_by(|a, b| {
                position(a).cmp(&position(b)).then_with(|| rest(a).cmp(&rest(b)))
            });
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.clear();
            column.extend(self.entries.iter().map(|entry| entry.values[index]));
            column.extend([0.0; 3]);
        }
    }

    /// The column or row that a coordinate is in.
    #[inline]
    fn line(&self, coordinate: f32) -> i64 {
        // The offset makes the cast round down, without a call into the maths library.
        const OFFSET: f64 = (1u64 << 40) as f64;
        (f64::from(coordinate) * self.cells_per_unit + OFFSET) as i64
    }

    #[inline]
    fn number(&self, [column, row]: [i64; 2]) -> usize {
        (row as usize).wrapping_mul(self.row_length).wrapping_add(column as usize)
    }

    /// Gives `visit` each body that is close or would be met, until it returns `false`. Returns how
    /// many are in sight.
    #[inline]
    pub fn scan(&self, probe: &GridProbe, mut visit: impl FnMut(Hit) -> bool) -> u32 {
        let cells = self.starts.len() - 1;
        let reach = probe.sight.max(probe.close) + self.largest_radius;
        let [min, max] =
            [-reach, reach].map(|by| (probe.position + by).to_array().map(|c| self.line(c)));
        let [columns, rows] = [0, 1].map(|axis| max[axis].wrapping_sub(min[axis]) as usize);
        let mut in_sight = 0;
        let mut run = |from: usize, to: usize| {
            let range = self.starts[from] as usize..self.starts[to] as usize;
            self.scan_run(probe, range, &mut in_sight, &mut visit)
        };
        // Rows that overlapped in the table would show a body twice.
        if columns >= self.row_length || rows >= cells / self.row_length {
            run(0, cells);
            return in_sight;
        }
        for row in min[1]..=max[1] {
            let first = self.number([min[0], row]) & (cells - 1);
            // A row of cells that passes the end of the table goes on at its start.
            let end = first + columns + 1;
            if !(run(first, end.min(cells)) && (end <= cells || run(0, end - cells))) {
                break;
            }
        }
        in_sight
    }

    /// Scans the entries in `range`. Returns `false` if `visit` has ended the search.
    #[inline(always)]
    fn scan_run(
        &self,
        probe: &GridProbe,
        range: std::ops::Range<usize>,
        in_sight: &mut u32,
        visit: &mut impl FnMut(Hit) -> bool,
    ) -> bool {
        let splat = f32x4::splat;
        for first in range.clone().step_by(4) {
            let load = |column: usize| {
                let four: &[f32] = &self.columns[column][first..first + 4];
                f32x4::from_array([four[0], four[1], four[2], four[3]])
            };
            let x = load(0) - splat(probe.position.x);
            let y = load(1) - splat(probe.position.y);
            let radius = load(4);
            let distance = (x * x + y * y).sqrt();
            let to_edge = distance - radius;
            // The last four may reach past the run, so this mask has a bit for each that belongs to it.
            let in_range = (1u32 << (range.end - first).min(4)) - 1;
            let seen = to_edge.simd_lt(splat(probe.sight)).to_bitmask() & in_range;
            let close = to_edge.simd_lt(splat(probe.close)).to_bitmask() & in_range;
            *in_sight += seen.count_ones();

            // With the relative velocity `v`, the probe passes a body at `miss / |v|`, and nears it at `closing /
            // distance` a second. Both tests are multiplied out, to need no division.
            let vx = splat(probe.velocity.x) - load(2);
            let vy = splat(probe.velocity.y) - load(3);
            let closing = x * vx + y * vy;
            let miss = x * vy - y * vx;
            let spacing = radius + splat(probe.radius);
            let is_on_course = (miss * miss).simd_lt(spacing * spacing * (vx * vx + vy * vy));
            let is_soon = ((distance - spacing) * distance).simd_lt(closing * splat(probe.horizon));
            let met = (is_on_course & is_soon & closing.simd_gt(f32x4::ZERO)).to_bitmask() & seen;

            let mut hits = close | met;
            while hits != 0 {
                let index = hits.trailing_zeros() as usize;
                let bit = hits & hits.wrapping_neg();
                hits ^= bit;
                let id = self.entries[first + index].id;
                if !visit(Hit { id, is_close: close & bit != 0, would_meet: met & bit != 0 }) {
                    return false;
                }
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_finds_each_close_body_once_although_cells_share_numbers() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut point = || vec2(rng.f32(), rng.f32()) * 200.0 - 100.0;
        let body = |at: Vec2| Body { position: at.into(), radius: 0.5, sight: 1.0, ..Body::ABSENT };
        // The bodies are spread over 17,000 cells, and the table has 1,024.
        let bodies: Vec<Body> = (0..600).map(|_| body(point())).collect();
        let mut grid = Grid::default();
        (0..).map(BodyId).zip(&bodies).for_each(|(id, body)| grid.add(id, body));
        grid.index(&bodies);
        for close in [2.0, 9.0, 15.0, 60.0].repeat(20) {
            let center = point();
            let mut found = Vec::new();
            grid.scan(&GridProbe::around(center, close), |hit| {
                found.push(hit.id.index());
                true
            });
            found.sort_unstable();
            let is_close =
                |&index: &usize| bodies[index].position.as_vec2().distance(center) - 0.5 < close;
            assert_eq!(found, (0..bodies.len()).filter(is_close).collect::<Vec<_>>());
        }
    }
}
