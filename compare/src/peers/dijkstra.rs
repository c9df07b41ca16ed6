//! Searches over tiles with costs. A step pays for the dearest tile that it touches, as ours do.

use bevy_l1_path::{
    TileGrid,
    glam::{UVec2, Vec2},
};
use pathfinding::directed::astar::astar;

/// Costs must be whole numbers of halves, as they are in all levels here.
pub const PARTS: f32 = 2.0;

/// A straight and a diagonal step, whose ratio is √2 to within a twenty-thousandth.
const STEPS: [u32; 2] = [70, 99];

const BLOCKED: u8 = u8::MAX;

/// Tiles as one array with a blocked border.
pub struct Costs {
    stride: u32,
    tiles: Vec<u8>,
    cheapest: u32,
}

impl Costs {
    pub fn new(grid: &TileGrid) -> Self {
        Self::from_fn(grid.size(), |tile| {
            (!grid.is_blocked(tile)).then(|| grid.ground(tile).cost())
        })
    }

    /// `cost_of` gives `None` for a blocked tile.
    pub fn from_fn(inner: UVec2, cost_of: impl Fn(UVec2) -> Option<f32>) -> Self {
        let size = inner + 2;
        let cost = |index: u32| {
            let tile = UVec2::new(index % size.x, index / size.x).wrapping_sub(UVec2::ONE);
            let cost = tile.cmplt(inner).all().then(|| cost_of(tile)).flatten();
            cost.map_or(BLOCKED, |cost| (cost * PARTS) as u8)
        };
        let tiles: Vec<u8> = (0..size.element_product()).map(cost).collect();
        Self { stride: size.x, cheapest: tiles.iter().copied().min().unwrap_or(1).into(), tiles }
    }

    fn index(&self, center: Vec2) -> u32 {
        (center.y as u32 + 1) * self.stride + center.x as u32 + 1
    }

    fn neighbours(&self, at: u32) -> [u32; 4] {
        [at - 1, at - self.stride, at + 1, at + self.stride]
    }

    /// The cost of a four-way path from tile to tile.
    pub fn price(&self, centers: &[Vec2]) -> f32 {
        let cost = |center: Vec2| f32::from(self.tiles[self.index(center) as usize]) / PARTS;
        centers
            .windows(2)
            .map(|step| cost(step[0]).max(cost(step[1])) * step[0].distance(step[1]))
            .sum()
    }

    /// The cost of the four-way path that the `pathfinding` crate's A* finds.
    pub fn a_star(&self, ends: [Vec2; 2]) -> Option<f32> {
        let [from, to] = ends.map(|end| self.index(end));
        let x = to % self.stride;
        let y = to / self.stride;
        let successors = |&at: &u32| {
            let own = self.tiles[at as usize];
            let steps = self.neighbours(at).map(|next| (next, own.max(self.tiles[next as usize])));
            steps
                .into_iter()
                .filter(|step| step.1 != BLOCKED)
                .map(|(next, cost)| (next, u32::from(cost)))
        };
        let estimate = |&at: &u32| {
            self.cheapest * ((at % self.stride).abs_diff(x) + (at / self.stride).abs_diff(y))
        };
        astar(&from, successors, estimate, |&at| at == to).map(|(_, cost)| cost as f32 / PARTS)
    }
}

/// Dijkstra's algorithm with a ring of buckets, each no wider than the cheapest step. It allocates once.
pub struct Field<'a, const IS_OCTILE: bool> {
    costs: &'a Costs,
    distances: Vec<u32>,
    buckets: Vec<Vec<u32>>,
}

impl<'a, const IS_OCTILE: bool> Field<'a, IS_OCTILE> {
    const STRAIGHT: u32 = if IS_OCTILE { STEPS[0] } else { 1 };
    const BUCKETS: usize = 512;

    pub fn new(costs: &'a Costs) -> Self {
        Self {
            costs,
            distances: vec![0; costs.tiles.len()],
            buckets: vec![Vec::new(); Self::BUCKETS],
        }
    }

    pub fn fill(&mut self, goal: Vec2) -> &[u32] {
        let Self { costs, distances, buckets } = self;
        let shift = (Self::STRAIGHT * costs.cheapest).ilog2();
        let goal = costs.index(goal);
        // A blocked tile starts at zero, so that no step improves on it.
        for (distance, &cost) in distances.iter_mut().zip(&costs.tiles) {
            *distance = if cost == BLOCKED { 0 } else { u32::MAX };
        }
        distances[goal as usize] = 0;
        buckets[0].push(goal);
        let mut waiting = 1;
        let mut current = 0;
        while waiting > 0 {
            let mut bucket = std::mem::take(&mut buckets[current % Self::BUCKETS]);
            waiting -= bucket.len();
            for at in bucket.drain(..) {
                let here = distances[at as usize];
                let own = costs.tiles[at as usize];
                if (here >> shift) as usize != current {
                    continue;
                }
                let mut relax = |next: u32, distance: u32| {
                    if distance < distances[next as usize] {
                        distances[next as usize] = distance;
                        buckets[(distance >> shift) as usize % Self::BUCKETS].push(next);
                        waiting += 1;
                    }
                };
                let sides =
                    costs.neighbours(at).map(|next| (next, own.max(costs.tiles[next as usize])));
                sides
                    .iter()
                    .for_each(|&(next, cost)| relax(next, here + Self::STRAIGHT * u32::from(cost)));
                for side in (0..4).filter(|_| IS_OCTILE) {
                    let (a, first) = sides[side];
                    let (b, second) = sides[(side + 1) % 4];
                    let cost = first.max(second).max(costs.tiles[(a + b - at) as usize]);
                    if cost != BLOCKED {
                        relax(a + b - at, here + STEPS[1] * u32::from(cost));
                    }
                }
            }
            buckets[current % Self::BUCKETS] = bucket;
            current += 1;
        }
        distances
    }

    /// From the last goal to a free tile; infinite if there is no path.
    pub fn distance(&self, center: Vec2) -> f32 {
        match self.distances[self.costs.index(center) as usize] {
            u32::MAX => f32::INFINITY,
            distance => distance as f32 / (PARTS * Self::STRAIGHT as f32),
        }
    }
}
