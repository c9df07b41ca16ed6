//! Where an agent is, how it got there, and the step that it takes on this tick.

use bevy::{math::DVec2, prelude::*};

use super::progress::Progress;
use crate::plugin::sync::Tick;

/// Where an agent is, and how it has been getting on.
#[derive(Debug, Default)]
pub struct Motion {
    /// Where the agent stood when this tick began. The transform holds this rounded to `f32`, which far from the
    /// origin would lose a slow agent's whole step.
    pub start: DVec2,
    /// Where this tick's step sets out from: `start`, or the way out of a wall that it only grazed.
    pub at: DVec2,
    /// Where it stood when the last tick began.
    pub before: Vec2,
    /// How far it has moved since then, leaving out what a moving parent did.
    pub own_move: Vec2,
    /// Whether a parent moves, turns or scales the agent.
    pub is_carried: bool,
    /// The agent's own translation at the end of the last tick.
    pub translation: Vec3,
    /// How far that parent has moved the agent since the last tick.
    ///
    /// An agent remembers points in world space, so on a ship they must move with the deck. Each is moved or compared
    /// where it is used, because they differ in when that is right. `Agent::walls_carried_by` is this offset on ticks
    /// with a new build, and zero on others.
    ///
    /// | what | moved by | where |
    /// | --- | --- | --- |
    /// | `post`, `halt` and the detour | this | `read_position` |
    /// | the site of the last arrival | this | `choose_step` |
    /// | `before` | the walls' offset | `read_position` |
    /// | a route, when it is outdated | the walls' offset | `keep_plan_current` |
    /// | the old build that an escape uses | the walls' offset | `find_escape` |
    /// | the last site and waypoint, only to compare them | the walls' offset | `note_progress` |
    pub carried_by: Vec2,
    /// Whether the game moved it before the last tick, by less than a teleport.
    pub was_moved_by_the_game: bool,
    /// The velocity that the last full step gave it.
    pub velocity: Vec2,
    pub shift: Shift,
    /// Whether the agent was pushed and has put off checking its way. It counts as pushed until it has checked.
    pub is_way_unchecked: bool,
    pub step: Step,
    /// How many ticks after this one the step lasts.
    pub more_ticks: u8,
    /// A disc round the agent without walls, so that steps within it need no test against them. For a body, the disc
    /// also has no much dearer or cheaper ground.
    pub room: Room,
    /// The cost of the ground ahead, if its speed follows that.
    pub ground: Option<f32>,
    /// The highest cost of ground that avoidance may turn this tick's step onto.
    pub dearest: Option<f32>,
    /// The speed along its path that it has accelerated to.
    pub pace: f32,
    /// The corner that its controller was last told to slow for.
    pub braked_for: Option<Vec2>,
    pub overshoot: Option<Overshoot>,
    /// With tile moves, whether the agent had a way on the last tick.
    pub was_walking: bool,
    /// With tile moves, the centre of the tile that the agent walks on to after losing its way.
    pub halt: Option<Vec2>,
    /// Where it stood before it gave way, if it has no spot of its own to return to.
    pub post: Option<Vec2>,
    /// Whether another body has settled on the spot that it would return to.
    pub is_spot_taken: bool,
    /// Whether it stands in the queue for a link that is full.
    pub is_queuing: bool,
    /// Whether its detour leads onto a road.
    pub is_merging: bool,
    /// Whether any other body was near on the last tick.
    pub has_company: bool,
    pub progress: Progress,
    /// The seconds since its remaining cost last fell to a new least.
    pub stalled: f32,
    /// The direction in which it last wanted to go.
    pub heading: Vec2,
}

impl Motion {
    /// What is left of a stride once the agent is out of a wall that it grazed.
    pub fn rest_of(&self, stride: f64) -> f64 {
        (stride - self.start.distance(self.at)).max(0.0)
    }
}

/// An end that a controller has carried its agent past, so that the agent is led back slowly.
#[derive(Clone, Copy, Debug)]
pub struct Overshoot {
    pub end: Vec2,
    /// How many more times the controller has overshot the same end.
    pub repeats: u8,
    /// Whether the agent was moving away from the end on the last tick.
    pub is_receding: bool,
}

impl Overshoot {
    pub const MOST_REPEATS: u8 = 16;
}

/// How an agent came to be where this tick found it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shift {
    /// By its way.
    #[default]
    None,
    /// By a short step off its way: a neighbour's doing, its controller's or the game's.
    Pushed,
    /// By a jump of several strides.
    Jumped,
    /// By a jump of more than a second's walk.
    Teleported,
}

/// One tick's move.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    pub to: DVec2,
    /// Whether it is known to keep out of all walls.
    pub is_clear: bool,
    /// Whether a neighbour or a wall has turned it off the way.
    pub is_deflected: bool,
    /// Whether a neighbour, rather than a wall, has turned the step off the way.
    pub is_avoiding: bool,
    /// Whether it ends on or just past a waypoint, so that the next step will turn.
    pub is_at_a_corner: bool,
    /// Whether it has turned a corner, which is then gone from the route.
    pub has_turned: bool,
    /// The way's end, if the step gets within the arrival distance of it.
    pub reaches: Option<Vec2>,
    /// What is left of the leg after this step, if the step ends in the middle of a leg.
    pub rest_of_leg: Option<RestOfLeg>,
}

/// A straight run of length `left` up to `end`, which the fast step can take over.
#[derive(Clone, Copy, Debug)]
pub struct RestOfLeg {
    pub end: Vec2,
    pub heading: Vec2,
    pub left: f64,
}

/// A disc that was free of walls on the tick `measured`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Room {
    pub center: Vec2,
    pub radius: f32,
    pub measured: Tick,
}

impl Step {
    pub fn stay(at: DVec2) -> Self {
        Self { to: at, is_clear: true, ..default() }
    }
}
