//! Reads the goals and agents of a `.nav.ron` file, and checks the numbers by which they refer to areas and goals.

use ron::value::RawValue;
use serde::Deserialize;

use super::{
    LevelAgent, LevelGoal,
    error::Fault,
    values::{FinitePoint, FloorNumber, NonNegative, Number, fault_at, options},
};
use crate::{PathStyle, Site};

/// Lets serde read a [`PathStyle`], which does not implement `Deserialize` itself.
#[derive(Deserialize)]
#[serde(remote = "PathStyle", rename = "Style")]
enum StyleName {
    Taut,
    Oriented,
}

/// An entry of `goals`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Goal")]
pub(super) struct GoalEntry<'a> {
    sites: Vec<SiteEntry>,
    #[serde(borrow)]
    area: Option<&'a RawValue>,
    #[serde(default)]
    strict: bool,
    expand: Option<bool>,
}

impl GoalEntry<'_> {
    pub fn resolve(self, areas: &References) -> Result<LevelGoal, Fault> {
        let site = |entry: SiteEntry| {
            Site::new(entry.position.0).with_cost(entry.cost.0).on_floor(entry.floor.0)
        };
        Ok(LevelGoal {
            sites: self.sites.into_iter().map(site).collect(),
            area: areas.resolve(self.area)?.unwrap_or(0),
            strict: self.strict,
            expand: self.expand.unwrap_or(true),
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Site")]
struct SiteEntry {
    position: FinitePoint,
    #[serde(default)]
    cost: Number,
    #[serde(default)]
    floor: FloorNumber,
}

/// An entry of `agents`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Agent")]
pub(super) struct AgentEntry<'a> {
    position: FinitePoint,
    speed: NonNegative,
    #[serde(borrow)]
    goal: Option<&'a RawValue>,
    point: Option<FinitePoint>,
    #[serde(borrow)]
    area: Option<&'a RawValue>,
    #[serde(default)]
    height: Number,
    #[serde(default)]
    arrival_distance: NonNegative,
    #[serde(default, with = "StyleName")]
    style: PathStyle,
    #[serde(default)]
    strict: bool,
    #[serde(default)]
    paused: bool,
    #[serde(default)]
    velocity_only: bool,
    avoidance: Option<AvoidanceEntry>,
    #[serde(default)]
    speed_by_ground: bool,
    occupant_size: Option<u32>,
    #[serde(default)]
    floor: FloorNumber,
    point_floor: Option<FloorNumber>,
}

impl AgentEntry<'_> {
    pub fn resolve(self, areas: &References, goals: &References) -> Result<LevelAgent, Fault> {
        if let (Some(goal), Some(_)) = (self.goal, self.point) {
            return Err(goals.fault(goal, "an agent has a `goal` or a `point`, not both"));
        }
        Ok(LevelAgent {
            position: self.position.0,
            speed: self.speed.0,
            goal: goals.resolve(self.goal)?,
            point: self.point.map(|point| point.0),
            area: areas.resolve(self.area)?.unwrap_or(0),
            height: self.height.0,
            arrival_distance: self.arrival_distance.0,
            style: self.style,
            strict: self.strict,
            paused: self.paused,
            velocity_only: self.velocity_only,
            avoidance: self.avoidance.map(|avoidance| (avoidance.radius.0, avoidance.horizon.0)),
            speed_by_ground: self.speed_by_ground,
            occupant_size: self.occupant_size,
            floor: self.floor.0,
            point_floor: self.point_floor.map(|floor| floor.0),
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Avoidance")]
struct AvoidanceEntry {
    radius: NonNegative,
    horizon: NonNegative,
}

/// Checks the numbers that refer to areas, or those that refer to goals.
///
/// Such a number can be checked only once the whole file is read. Until then it stays a [`RawValue`], a slice
/// of the file's text, from which an error can work out its line.
pub(super) struct References<'a> {
    /// The whole file.
    pub text: &'a str,
    /// "area" or "goal", for messages.
    pub noun: &'static str,
    /// How many areas or goals the file has.
    pub count: usize,
}

impl References<'_> {
    /// The index that a reference stands for, or `None` if the field was left out.
    fn resolve(&self, reference: Option<&RawValue>) -> Result<Option<usize>, Fault> {
        let Some(reference) = reference else { return Ok(None) };
        let Self { noun, count, .. } = *self;
        match options().from_str::<usize>(reference.get_ron()) {
            Ok(index) if index < count => Ok(Some(index)),
            _ => {
                let word = reference.trim().get_ron();
                let cause = format!(
                    "no {noun} `{word:.60}`: the level has {count}, counted in whole numbers from 0"
                );
                Err(self.fault(reference, &cause))
            }
        }
    }

    fn fault(&self, reference: &RawValue, cause: &str) -> Fault {
        fault_at(self.text, reference, Fault::new(cause))
    }
}
