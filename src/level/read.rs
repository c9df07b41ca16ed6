//! Reads `.nav.ron`. Unknown fields are errors, so that a misspelling never changes a level quietly.

use ron::{error::SpannedError, extensions::Extensions, value::RawValue};
use serde::Deserialize;

use super::{
    Level, LevelAgent, LevelArea, LevelGoal, LevelObstacle, MAX_BRACKETS, MAX_NESTING,
    error::Fault,
    values::{Layers, Number, Parsed, Point, Rectangle, Rows, Size, Transform, Version},
};
use crate::{Clearance, Metric, NavPolygon, Obstacle, ShapeError, Site};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Level")]
struct File<'a> {
    #[serde(rename = "version")]
    _version: Version,
    bounds: Rectangle,
    outline: Option<Outline>,
    #[serde(default)]
    metric: Parsed<Metric>,
    #[serde(default)]
    clearance: Parsed<Clearance>,
    #[serde(default)]
    layers: Layers,
    #[serde(default)]
    areas: Vec<Area>,
    #[serde(default)]
    obstacles: Vec<CheckedShape>,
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
}

impl From<Area> for LevelArea {
    fn from(area: Area) -> Self {
        Self {
            bounds: area.bounds.0,
            outline: area.outline.map(|outline| outline.0),
            metric: area.metric.0,
            clearance: area.clearance.0,
            layers: area.layers.0,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Polygon {
    outer: Vec<Point>,
    #[serde(default)]
    holes: Vec<Vec<Point>>,
}

impl From<Polygon> for NavPolygon {
    fn from(Polygon { outer, holes }: Polygon) -> Self {
        let ring = |points: Vec<Point>| points.into_iter().map(|point| point.0);
        holes.into_iter().map(ring).fold(Self::new(ring(outer)), Self::with_hole)
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Polygon")]
struct Outline(NavPolygon);

impl TryFrom<Polygon> for Outline {
    type Error = String;

    fn try_from(polygon: Polygon) -> Result<Self, String> {
        let outline = NavPolygon::from(polygon);
        let checked = Obstacle::from(outline.clone()).validate();
        checked.map(|()| Self(outline)).map_err(|cause| format!("bad outline: {cause}"))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Obstacle")]
enum Shape {
    Polygon {
        outer: Vec<Point>,
        #[serde(default)]
        holes: Vec<Vec<Point>>,
        #[serde(default)]
        transform: Transform,
        #[serde(default)]
        layers: Layers,
    },
    Wall {
        points: Vec<Point>,
        thickness: Size,
        #[serde(default)]
        transform: Transform,
        #[serde(default)]
        layers: Layers,
    },
    Tiles {
        rows: Rows,
        #[serde(default)]
        transform: Transform,
        #[serde(default)]
        layers: Layers,
    },
}

#[derive(Deserialize)]
#[serde(try_from = "Shape")]
struct CheckedShape(LevelObstacle);

impl TryFrom<Shape> for CheckedShape {
    type Error = String;

    fn try_from(shape: Shape) -> Result<Self, String> {
        let (obstacle, transform, Layers(layers)): (Obstacle, _, _) = match shape {
            Shape::Polygon { outer, holes, transform, layers } => {
                (NavPolygon::from(Polygon { outer, holes }).into(), transform, layers)
            }
            Shape::Wall { points, thickness, transform, layers } => {
                let points = points.into_iter().map(|point| point.0);
                (Obstacle::wall(points, thickness.0), transform, layers)
            }
            Shape::Tiles { rows, transform, layers } => (rows.0.into(), transform, layers),
        };
        let obstacle = obstacle.transformed(transform.into());
        obstacle.validate().map_err(|cause: ShapeError| format!("bad obstacle: {cause}"))?;
        Ok(Self(LevelObstacle { obstacle, layers }))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Goal<'a> {
    sites: Sites,
    #[serde(borrow)]
    area: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Site")]
struct CostedPoint {
    position: Point,
    #[serde(default)]
    cost: Number,
}

#[derive(Deserialize)]
#[serde(try_from = "Vec<CostedPoint>")]
struct Sites(Vec<Site>);

impl TryFrom<Vec<CostedPoint>> for Sites {
    type Error = &'static str;

    fn try_from(points: Vec<CostedPoint>) -> Result<Self, Self::Error> {
        if points.is_empty() {
            return Err("a goal needs at least one site");
        }
        let site = |point: CostedPoint| Site::new(point.position.0).with_cost(point.cost.0);
        Ok(Self(points.into_iter().map(site).collect()))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Agent<'a> {
    position: Point,
    speed: Size,
    #[serde(borrow)]
    goal: Option<&'a RawValue>,
    #[serde(borrow)]
    area: Option<&'a RawValue>,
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
        let Self { text, noun, count } = *self;
        match options().from_str::<usize>(reference.get_ron()) {
            Ok(index) if index < count => Ok(Some(index)),
            _ => {
                let word = reference.trim().get_ron();
                let offset = word.as_ptr().addr().saturating_sub(text.as_ptr().addr());
                let cause = format!("no such {noun}: the level has {count}, counted from 0");
                let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
                Err(Fault::new(format!("{cause}, so not `{word}`")).on_line(line))
            }
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Level, Fault> {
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
    let goal = |goal: Goal| -> Result<_, Fault> {
        Ok(LevelGoal { sites: goal.sites.0, area: areas.resolve(goal.area)?.unwrap_or(0) })
    };
    let agent = |agent: Agent| -> Result<_, Fault> {
        Ok(LevelAgent {
            position: agent.position.0,
            speed: agent.speed.0,
            goal: goals.resolve(agent.goal)?,
            area: areas.resolve(agent.area)?.unwrap_or(0),
        })
    };
    let File { bounds, outline, metric, clearance, layers, .. } = file;
    Ok(Level {
        area: Area { bounds, outline, metric, clearance, layers }.into(),
        more_areas: file.areas.into_iter().map(LevelArea::from).collect(),
        obstacles: file.obstacles.into_iter().map(|shape| shape.0).collect(),
        goals: file.goals.into_iter().map(goal).collect::<Result<_, _>>()?,
        agents: file.agents.into_iter().map(agent).collect::<Result<_, _>>()?,
    })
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
    let error = match is_unknown_name.then(|| options().from_str::<AnyFile>(text)) {
        Some(Err(version @ SpannedError { code: ron::Error::Message(_), .. })) => version,
        _ => error,
    };
    let fault = match error.code {
        ron::Error::ExceededRecursionLimit => {
            Fault::new(format!("values nest deeper than the limit of {MAX_NESTING}"))
        }
        code => Fault::new(code),
    };
    fault.on_line(error.span.end.line).at_column(error.span.end.col)
}
