//! [`Jam`], which is what a board keeps of one jam from tick to tick.

use super::solver::{Shift, Solver};
use crate::nav::occupancy::{
    tile::Tile,
    unit::{JamId, UnitId},
};

#[derive(Debug)]
pub struct Jam {
    pub id: JamId,
    /// The leader first.
    pub members: Vec<UnitId>,
    /// The tiles that others must keep off.
    pub kept: Vec<Tile>,
    pub stage: JamStage,
}

#[derive(Debug)]
pub enum JamStage {
    /// `attempt` counts the windows that had no solution, and `digest` stands for the first window.
    Searching { solver: Box<Solver>, attempt: usize, digest: u64 },
    /// `idle` is how many of the leader's steps have passed since any member moved.
    Playing { shifts: Vec<Shift>, idle: f32 },
}
