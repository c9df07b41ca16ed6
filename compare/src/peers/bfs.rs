//! A flow field by breadth-first search, in flat arrays that are allocated once.

use anyhow::Result;
use bevy_l1_path::{TileGrid, glam::Vec2};

use super::grid::{GridPeer, Padded, per_search};
use crate::verify::Answer;

const UNSEEN: u32 = u32::MAX;
const WALL: u32 = u32::MAX - 1;

pub struct Field {
    grid: Padded,
    /// The field before a search. Walls are in it, so that a step reads one array.
    blank: Vec<u32>,
    steps: Vec<u32>,
    queue: Vec<u32>,
}

impl Field {
    pub fn new(grid: &TileGrid) -> Self {
        let grid = Padded::new(grid);
        let blank: Vec<u32> =
            grid.is_free.iter().map(|&free| if free { UNSEEN } else { WALL }).collect();
        Self { steps: blank.clone(), queue: vec![0; blank.len()], blank, grid }
    }

    pub fn fill(&mut self, goal: Vec2) -> &[u32] {
        self.flood::<false>(goal, None)
    }

    /// The same field with no branch on a tile's state, which can be faster among scattered walls.
    pub fn fill_without_branches(&mut self, goal: Vec2) -> &[u32] {
        self.flood::<true>(goal, None)
    }

    /// Stops early once it reaches the tile at `until`.
    fn flood<const BRANCHLESS: bool>(&mut self, goal: Vec2, until: Option<u32>) -> &[u32] {
        let steps = &mut self.steps[..];
        let queue = &mut self.queue[..];
        steps.copy_from_slice(&self.blank);
        queue[0] = self.grid.index(goal);
        steps[queue[0] as usize] = 0;
        let mut head = 0;
        let mut tail = 1;
        let mut distance = 0;
        while head < tail && until.is_none_or(|tile| steps[tile as usize] == UNSEEN) {
            distance += 1;
            let front = head..tail;
            head = tail;
            for slot in front {
                for next in self.grid.neighbours(queue[slot]) {
                    let step = &mut steps[next as usize];
                    let is_new = *step == UNSEEN;
                    if BRANCHLESS || is_new {
                        *step = std::hint::select_unpredictable(is_new, distance, *step);
                        queue[tail] = next;
                        tail += usize::from(is_new);
                    }
                }
            }
        }
        steps
    }

    /// From the last goal; infinite if there is no path.
    pub fn distance(&self, center: Vec2) -> f32 {
        let steps = self.steps[self.grid.index(center) as usize];
        if steps < WALL { steps as f32 } else { f32::INFINITY }
    }

    fn search(&mut self, [from, to]: [Vec2; 2]) -> Option<Vec<u32>> {
        let start = self.grid.index(from);
        self.flood::<false>(to, Some(start));
        let steps = |index: u32| self.steps[index as usize];
        let downhill =
            |&at: &u32| self.grid.neighbours(at).into_iter().find(|&next| steps(next) < steps(at));

        (steps(start) < WALL).then(|| std::iter::successors(Some(start), downhill).collect())
    }
}

impl GridPeer for Field {
    fn name(&self) -> String {
        "BFS field".to_owned()
    }

    fn path(&mut self, ends: [Vec2; 2]) -> Answer {
        Ok(self.search(ends).map(|tiles| self.grid.centers(tiles)))
    }

    fn time(&mut self, pairs: &[[Vec2; 2]]) -> Result<f64> {
        per_search(pairs, |ends| self.search(ends))
    }
}
