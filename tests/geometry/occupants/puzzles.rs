//! Seeded puzzles of up to eight units that an exhaustive search can solve. The benchmark plays them too.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashSet, VecDeque},
};

use bevy_l1_path::{
    TileGrid,
    glam::{IVec2, UVec2, uvec2},
};
use fastrand::Rng;

/// The exhaustive search gives up after this many states, and the puzzle is then not used.
const MOST_STATES: usize = 100_000;

pub struct Puzzle {
    pub grid: TileGrid,
    pub starts: Vec<UVec2>,
    pub goals: Vec<UVec2>,
}

/// The free tiles that can be reached from one by four moves, each with its distance, the nearest first.
pub fn reached(grid: &TileGrid, from: UVec2) -> Vec<(UVec2, u32)> {
    let mut seen = vec![false; grid.size().element_product() as usize];
    let mut is_new = |tile: UVec2| {
        !std::mem::replace(&mut seen[(tile.y * grid.size().x + tile.x) as usize], true)
    };
    let mut tiles = Vec::new();
    let mut pending = VecDeque::from([(from, 0)]);
    while let Some((tile, steps)) = pending.pop_front() {
        if is_new(tile) {
            tiles.push((tile, steps));
            pending.extend(neighbours(grid, tile).map(|it| (it, steps + 1)));
        }
    }
    tiles
}

pub fn neighbours(grid: &TileGrid, tile: UVec2) -> impl Iterator<Item = UVec2> {
    let all =
        [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].map(|it| tile.wrapping_add_signed(it));
    all.into_iter().filter(|&it| it.cmplt(grid.size()).all() && !grid.is_blocked(it))
}

impl Puzzle {
    /// Cramped ground: few tiles, and many corridors and dead ends.
    pub fn any_solvable(rng: &mut Rng) -> Self {
        let count = rng.usize(2..=8);
        loop {
            let size = uvec2(rng.u32(3..=9), rng.u32(2..=5));
            let mut grid = TileGrid::new(size.x, size.y).unwrap();
            let any_tile = |rng: &mut Rng| uvec2(rng.u32(..size.x), rng.u32(..size.y));
            for _ in 0..rng.u32(..=size.element_product() * 2 / 3) {
                grid.set_blocked(any_tile(rng), true);
            }
            let first = any_tile(rng);
            let mut tiles: Vec<UVec2> = reached(&grid, first).iter().map(|it| it.0).collect();
            if grid.is_blocked(first) || !(count..=3 * count + 4).contains(&tiles.len()) {
                continue;
            }
            let [starts, goals] = [(); 2].map(|()| {
                rng.shuffle(&mut tiles);
                tiles[..count].to_vec()
            });
            let puzzle = Self { grid, starts, goals };
            if puzzle.is_solvable(&tiles) {
                return puzzle;
            }
        }
    }

    /// A move is one unit's step onto a free tile, or a turn of a ring of units.
    fn is_solvable(&self, tiles: &[UVec2]) -> bool {
        let index = |tile: UVec2| tiles.iter().position(|&it| it == tile).unwrap() as u8;
        let beside: Vec<Vec<u8>> =
            tiles.iter().map(|&it| neighbours(&self.grid, it).map(index).collect()).collect();
        let table = |&goal: &UVec2| {
            let mut steps = vec![0; tiles.len()];
            reached(&self.grid, goal)
                .into_iter()
                .for_each(|it| steps[usize::from(index(it.0))] = it.1);
            steps
        };
        let tables: Vec<Vec<u32>> = self.goals.iter().map(table).collect();
        let count = self.starts.len();
        let left = |state: &[u8; 8]| {
            (0..count).map(|unit| tables[unit][usize::from(state[unit])]).sum::<u32>()
        };
        let start =
            std::array::from_fn(|unit| self.starts.get(unit).map_or(u8::MAX, |&it| index(it)));
        let mut seen = HashSet::from([start]);
        let mut open = BinaryHeap::from([Reverse((left(&start), start))]);
        while let Some(Reverse((steps, state))) = open.pop().filter(|_| seen.len() < MOST_STATES) {
            if steps == 0 {
                return true;
            }
            let mut chains: Vec<Vec<usize>> = (0..count).map(|unit| vec![unit]).collect();
            while let Some(chain) = chains.pop() {
                let last = chain[chain.len() - 1];
                for &to in &beside[usize::from(state[last])] {
                    let holder = state.iter().position(|&it| it == to);
                    if holder.is_none() && chain.len() == 1
                        || holder == Some(chain[0]) && chain.len() > 2
                    {
                        let mut next = state;
                        chain.windows(2).for_each(|pair| next[pair[0]] = state[pair[1]]);
                        next[last] = to;
                        open.extend(seen.insert(next).then(|| Reverse((left(&next), next))));
                    } else if let Some(holder) =
                        holder.filter(|it| *it > chain[0] && !chain.contains(it))
                    {
                        chains.push([&chain[..], &[holder]].concat());
                    }
                }
            }
        }
        false
    }
}

/// The ground, with each unit's start as a capital on the left and its goal as a small letter on the right.
impl std::fmt::Display for Puzzle {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        for y in 0..self.grid.size().y {
            let row = |units: &[UVec2], first: u8| -> String {
                let letter = |tile| match units.iter().position(|&it| it == tile) {
                    Some(index) => char::from(first + index as u8),
                    None if self.grid.is_blocked(tile) => '#',
                    None => '.',
                };
                (0..self.grid.size().x).map(|x| letter(uvec2(x, y))).collect()
            };
            writeln!(f, "{}  {}", row(&self.starts, b'A'), row(&self.goals, b'a'))?;
        }
        Ok(())
    }
}
