//! Reads `.nav.ron`. Unknown fields are errors, so that a misspelling never changes a level quietly.

use ron::{error::SpannedError, extensions::Extensions, value::RawValue};
use serde::Deserialize;

use super::{
    Legend, Level, LevelAgent, LevelArea, LevelGoal, LevelPlane, MAX_BRACKETS, MAX_NESTING,
    error::Fault,
    fields, links,
    shapes::{CheckedShape, Outline},
    values::{
        Cost, FloorNumber, Layers, Number, Parsed, Point, Rectangle, Size, Version, fault_at,
    },
};
use crate::{Clearance, Metric, PathStyle, Prices, Site};

/// It repeats the fields of [`Area`], because serde cannot both flatten and refuse unknown fields.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Level")]
struct File<'a> {
    version: Version,
    bounds: Rectangle,
    outline: Option<Outline>,
    #[serde(default)]
    metric: Parsed<Metric>,
    #[serde(default)]
    clearance: Parsed<Clearance>,
    #[serde(default)]
    layers: Layers,
    #[serde(default)]
    grows: bool,
    #[serde(default, with = "Plane")]
    plane: LevelPlane,
    plain_cost: Option<Cost>,
    #[serde(default)]
    prices: PriceList,
    #[serde(default)]
    areas: Vec<Area>,
    #[serde(default, borrow)]
    obstacles: Vec<CheckedShape<'a, false>>,
    #[serde(default, borrow)]
    zones: Vec<CheckedShape<'a, true>>,
    #[serde(default)]
    links: Vec<links::Entry>,
    #[serde(default, borrow)]
    goals: Vec<Goal<'a>>,
    #[serde(default, borrow)]
    agents: Vec<Agent<'a>>,
}

/// Any version's file, of which only the version is read.
#[derive(Deserialize)]
#[serde(rename = "Level")]
struct AnyFile {
    #[serde(rename = "version")]
    _version: Version,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Area {
    bounds: Rectangle,
    outline: Option<Outline>,
    #[serde(default)]
    metric: Parsed<Metric>,
    #[serde(default)]
    clearance: Parsed<Clearance>,
    #[serde(default)]
    layers: Layers,
    #[serde(default)]
    grows: bool,
    #[serde(default, with = "Plane")]
    plane: LevelPlane,
    plain_cost: Option<Cost>,
    #[serde(default)]
    prices: PriceList,
}

impl From<Area> for LevelArea {
    fn from(area: Area) -> Self {
        Self {
            bounds: area.bounds.0,
            outline: area.outline.map(|outline| outline.0),
            metric: area.metric.0,
            clearance: area.clearance.0,
            layers: area.layers.0,
            grows: area.grows,
            plane: area.plane,
            prices: area.prices.0.with_plain(area.plain_cost.map_or(1.0, |cost| cost.0)),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Price {
    name: String,
    cost: Cost,
}

#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<Price>")]
struct PriceList(Prices);

impl TryFrom<Vec<Price>> for PriceList {
    type Error = String;

    fn try_from(list: Vec<Price>) -> Result<Self, String> {
        let mut prices = Prices::default();
        for (count, Price { name, cost }) in list.iter().enumerate() {
            prices = prices.with(name.as_str(), cost.0);
            if prices.named().len() == count {
                return Err(format!("`{name:.60}` has two prices"));
            }
        }
        Ok(Self(prices))
    }
}

#[derive(Deserialize)]
#[serde(remote = "LevelPlane")]
enum Plane {
    Xy,
    Xz,
}

#[derive(Deserialize)]
#[serde(remote = "PathStyle")]
enum Style {
    Taut,
    Oriented,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Goal<'a> {
    sites: Vec<CostedPoint>,
    #[serde(borrow)]
    area: Option<&'a RawValue>,
    #[serde(default)]
    strict: bool,
    expand: Option<bool>,
}

impl Goal<'_> {
    fn resolve(self, areas: &References) -> Result<LevelGoal, Fault> {
        let site = |point: CostedPoint| {
            Site::new(point.position.0).with_cost(point.cost.0).on_floor(point.floor.0)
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
struct CostedPoint {
    position: Point,
    #[serde(default)]
    cost: Number,
    #[serde(default)]
    floor: FloorNumber,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Agent<'a> {
    position: Point,
    speed: Size,
    #[serde(borrow)]
    goal: Option<&'a RawValue>,
    point: Option<Point>,
    #[serde(borrow)]
    area: Option<&'a RawValue>,
    #[serde(default)]
    height: Number,
    #[serde(default)]
    arrival_distance: Size,
    #[serde(default, with = "Style")]
    style: PathStyle,
    #[serde(default)]
    strict: bool,
    #[serde(default)]
    paused: bool,
    #[serde(default)]
    velocity_only: bool,
    avoidance: Option<Avoidance>,
    #[serde(default)]
    speed_by_ground: bool,
    #[serde(default)]
    floor: FloorNumber,
    point_floor: Option<FloorNumber>,
}

impl Agent<'_> {
    fn resolve(self, areas: &References, goals: &References) -> Result<LevelAgent, Fault> {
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
            floor: self.floor.0,
            point_floor: self.point_floor.map(|floor| floor.0),
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Avoidance {
    radius: Size,
    horizon: Size,
}

/// The numbers that refer to areas or to goals. They can be checked only once the whole file is
/// read, so until then they stay slices of its text, which remember their line.
struct References<'a> {
    text: &'a str,
    noun: &'static str,
    count: usize,
}

impl References<'_> {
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

pub(super) fn parse(text: &str, legend: &Legend) -> Result<Level, Fault> {
    let brackets = text.bytes().filter(|byte| matches!(byte, b'(' | b'[')).count();
    if brackets > MAX_BRACKETS {
        let cause =
            format!("too many points and lists: {brackets}, and the limit is {MAX_BRACKETS}");
        return Err(Fault::new(cause));
    }
    if text.trim().is_empty() {
        return Err(Fault::new("the file is empty").on_line(1));
    }
    let file: File = options().from_str(text).map_err(|error| explain(error, text))?;
    let areas = References { text, noun: "area", count: 1 + file.areas.len() };
    let goals = References { text, noun: "goal", count: file.goals.len() };
    let has_new_shapes =
        !file.zones.is_empty() || file.obstacles.iter().any(|it| it.is_of_version_2());
    let File {
        bounds, outline, metric, clearance, layers, grows, plane, plain_cost, prices, ..
    } = file;
    let level = Level {
        area: Area { bounds, outline, metric, clearance, layers, grows, plane, plain_cost, prices }
            .into(),
        more_areas: file.areas.into_iter().map(LevelArea::from).collect(),
        obstacles: file
            .obstacles
            .into_iter()
            .map(|it| it.resolve(text, legend))
            .collect::<Result<_, _>>()?,
        zones: file
            .zones
            .into_iter()
            .map(|it| it.resolve(text, legend))
            .collect::<Result<_, _>>()?,
        links: file.links.into_iter().map(Into::into).collect(),
        goals: file.goals.into_iter().map(|goal| goal.resolve(&areas)).collect::<Result<_, _>>()?,
        agents: file
            .agents
            .into_iter()
            .map(|agent| agent.resolve(&areas, &goals))
            .collect::<Result<_, _>>()?,
    };
    if file.version.0 < 2 && (has_new_shapes || level.has_settings_of_version_2()) {
        let line = text
            .lines()
            .position(|line| line.split("//").take(1).any(|it| it.contains("version")))
            .unwrap_or(0);
        return Err(Fault::new("a level with terrain costs, links, floors, tile shapes or tile moves needs `version: 2`")
            .on_line(line + 1));
    }
    Ok(level)
}

fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(MAX_NESTING)
}

/// A newer file may fail on a new field before its version comes up, and the version is the cause.
fn explain(error: SpannedError, text: &str) -> Fault {
    let is_unknown_name = matches!(
        error.code,
        ron::Error::NoSuchStructField { .. } | ron::Error::NoSuchEnumVariant { .. }
    );
    let mut unread = text.lines().skip(error.span.end.line.saturating_sub(1));
    let may_be_newer = is_unknown_name && unread.any(|line| line.contains("version"));
    let error = match may_be_newer.then(|| options().from_str::<AnyFile>(text)) {
        Some(Err(version @ SpannedError { code: ron::Error::Message(_), .. })) => version,
        _ => error,
    };
    let fault = match error.code {
        ron::Error::ExceededRecursionLimit => {
            Fault::new(format!("values nest deeper than the limit of {MAX_NESTING}"))
        }
        code @ (ron::Error::Message(_)
        | ron::Error::NoSuchStructField { .. }
        | ron::Error::NoSuchEnumVariant { .. }
        | ron::Error::MissingStructField { .. }
        | ron::Error::DuplicateStructField { .. }
        | ron::Error::UnclosedBlockComment
        | ron::Error::TrailingCharacters) => Fault::new(code),
        code => {
            let lines = text.split_inclusive('\n');
            let before: usize = lines.take(error.span.end.line - 1).map(str::len).sum();
            let letters = text[before..].chars().take(error.span.end.col - 1);
            let at = before + letters.map(char::len_utf8).sum::<usize>();
            Fault::new(fields::explain(text, at, &code.to_string()))
        }
    };
    fault.on_line(error.span.end.line).at_column(error.span.end.col)
}
