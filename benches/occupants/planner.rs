//! The peer: priority inheritance with backtracking as its paper has it, with a table of distances for each goal.

use bevy_l1_path::{
    TileGrid,
    glam::{UVec2, uvec2},
};
use fastrand::Rng;

use crate::puzzles::{neighbours, reached};

struct Unit {
    at: usize,
    next: Option<usize>,
    steps_to_goal: Vec<u16>,
    /// The steps since it was last on its goal, and a fraction that breaks ties.
    priority: f32,
}

pub struct Planner<'a> {
    grid: &'a TileGrid,
    units: Vec<Unit>,
    standing: Vec<Option<usize>>,
    is_taken: Vec<bool>,
    rng: Rng,
}

impl<'a> Planner<'a> {
    pub fn new(grid: &'a TileGrid, starts: &[UVec2], goals: &[UVec2]) -> Self {
        let tiles = grid.size().element_product() as usize;
        let mut planner = Self {
            grid,
            units: Vec::new(),
            standing: vec![None; tiles],
            is_taken: vec![false; tiles],
            rng: Rng::with_seed(1),
        };
        for (index, (&start, &goal)) in starts.iter().zip(goals).enumerate() {
            let at = planner.index(start);
            planner.standing[at] = Some(index);
            planner.units.push(Unit {
                at,
                next: None,
                steps_to_goal: Vec::new(),
                priority: planner.rng.f32(),
            });
            planner.send(index, goal);
        }
        planner
    }

    fn index(&self, tile: UVec2) -> usize {
        (tile.y * self.grid.size().x + tile.x) as usize
    }

    pub fn send(&mut self, unit: usize, goal: UVec2) {
        let mut table = vec![u16::MAX; self.standing.len()];
        reached(self.grid, goal)
            .into_iter()
            .for_each(|(tile, steps)| table[self.index(tile)] = steps as u16);
        self.units[unit].steps_to_goal = table;
    }

    pub fn is_on_its_goal(&self, unit: usize) -> bool {
        self.units[unit].steps_to_goal[self.units[unit].at] == 0
    }

    pub fn step(&mut self) {
        let mut order: Vec<usize> = (0..self.units.len()).collect();
        order.sort_by(|&a, &b| self.units[b].priority.total_cmp(&self.units[a].priority));
        for unit in order {
            if self.units[unit].next.is_none() {
                self.choose(unit, None);
            }
        }
        self.units.iter().for_each(|unit| self.standing[unit.at] = None);
        for (index, unit) in self.units.iter_mut().enumerate() {
            unit.at = unit.next.take().unwrap();
            self.standing[unit.at] = Some(index);
            self.is_taken[unit.at] = false;
            unit.priority = if unit.steps_to_goal[unit.at] == 0 {
                unit.priority.fract()
            } else {
                unit.priority + 1.0
            };
        }
    }

    fn choose(&mut self, unit: usize, pushers_tile: Option<usize>) -> bool {
        let at = self.units[unit].at;
        let tile = uvec2(at as u32 % self.grid.size().x, at as u32 / self.grid.size().x);
        let mut choices: Vec<usize> =
            neighbours(self.grid, tile).map(|it| self.index(it)).chain([at]).collect();
        self.rng.shuffle(&mut choices);
        choices
            .sort_by_key(|&it| (self.units[unit].steps_to_goal[it], self.standing[it].is_some()));
        for to in choices {
            if self.is_taken[to] || Some(to) == pushers_tile {
                continue;
            }
            self.is_taken[to] = true;
            self.units[unit].next = Some(to);
            let holder = self.standing[to].filter(|&it| self.units[it].next.is_none());
            if holder.is_none_or(|holder| self.choose(holder, Some(at))) {
                return true;
            }
        }
        self.is_taken[at] = true;
        self.units[unit].next = Some(at);
        false
    }
}
