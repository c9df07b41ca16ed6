//! The obstacles, zones and outlines of a `.nav.ron` file, checked as a build would check them.

use serde::Deserialize;

use super::{
    Legend, LevelObstacle,
    error::Fault,
    legend::Tile,
    rows::{self, Letters},
    values::{Cost, FloorNumber, Layers, Point, Rows, Size, Transform, fault_at},
};
use crate::{Ground, NavPolygon, Obstacle, TileGrid, TileShape};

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
pub(super) struct Outline(pub NavPolygon);

impl TryFrom<Polygon> for Outline {
    type Error = String;

    fn try_from(polygon: Polygon) -> Result<Self, String> {
        let outline = NavPolygon::from(polygon);
        let checked = Obstacle::from(outline.clone()).validate();
        checked.map(|()| Self(outline)).map_err(|cause| format!("bad outline: {cause}"))
    }
}

/// The variants repeat their last fields, because serde cannot both flatten and refuse unknown fields.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Obstacle")]
enum Shape<'a> {
    Polygon {
        outer: Vec<Point>,
        #[serde(default)]
        holes: Vec<Vec<Point>>,
        #[serde(default)]
        transform: Transform,
        #[serde(default)]
        layers: Layers,
        cost: Option<Cost>,
        name: Option<String>,
        #[serde(default)]
        priority: i32,
        #[serde(default)]
        floor: FloorNumber,
    },
    Wall {
        points: Vec<Point>,
        thickness: Size,
        #[serde(default)]
        transform: Transform,
        #[serde(default)]
        layers: Layers,
        cost: Option<Cost>,
        name: Option<String>,
        #[serde(default)]
        priority: i32,
        #[serde(default)]
        floor: FloorNumber,
    },
    Tiles {
        #[serde(borrow)]
        rows: Rows<'a>,
        #[serde(default)]
        legend: CheckedLegend,
        #[serde(default)]
        shape: TileShape,
        #[serde(default)]
        transform: Transform,
        #[serde(default)]
        layers: Layers,
        cost: Option<Cost>,
        name: Option<String>,
        #[serde(default)]
        priority: i32,
        #[serde(default)]
        floor: FloorNumber,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Letter")]
struct Entry {
    tile: char,
    cost: Cost,
    name: Option<String>,
    #[serde(default)]
    blocked: bool,
}

#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<Entry>")]
struct CheckedLegend(Legend);

impl TryFrom<Vec<Entry>> for CheckedLegend {
    type Error = String;

    fn try_from(entries: Vec<Entry>) -> Result<Self, String> {
        let mut legend = Legend::default();
        for Entry { tile, cost, name, blocked } in entries {
            if !legend.insert(tile, Tile { ground: ground(cost, name), is_blocked: blocked }) {
                return Err(format!("the legend has the tile `{tile}` twice"));
            }
        }
        Ok(Self(legend))
    }
}

fn ground(Cost(cost): Cost, name: Option<String>) -> Ground {
    name.map_or(Ground::new(cost), |name| Ground::named(name, cost))
}

/// An entry of `zones` if `IS_ZONE`, and otherwise of `obstacles`.
#[derive(Deserialize)]
#[serde(try_from = "Shape<'a>", bound(deserialize = "'de: 'a"))]
pub(super) struct CheckedShape<'a, const IS_ZONE: bool> {
    /// For tiles, as yet with an empty grid of their size.
    entry: LevelObstacle,
    tiles: Option<(Rows<'a>, Legend)>,
}

impl<'a, const IS_ZONE: bool> TryFrom<Shape<'a>> for CheckedShape<'a, IS_ZONE> {
    type Error = String;

    fn try_from(shape: Shape<'a>) -> Result<Self, String> {
        let mut tiles = None;
        let (obstacle, (transform, Layers(layers), cost, name, priority, floor)): (Obstacle, _) =
            match shape {
                Shape::Polygon { outer, holes, transform, layers, cost, name, priority, floor } => {
                    let polygon = NavPolygon::from(Polygon { outer, holes });
                    (polygon.into(), (transform, layers, cost, name, priority, floor))
                }
                Shape::Wall {
                    points,
                    thickness,
                    transform,
                    layers,
                    cost,
                    name,
                    priority,
                    floor,
                } => {
                    let points = points.into_iter().map(|point| point.0);
                    (
                        Obstacle::wall(points, thickness.0),
                        (transform, layers, cost, name, priority, floor),
                    )
                }
                Shape::Tiles {
                    rows,
                    legend,
                    shape,
                    transform,
                    layers,
                    cost,
                    name,
                    priority,
                    floor,
                } => {
                    let width = rows.rows.first().map_or(0, |row| row.chars().count());
                    let size =
                        rows::check_size(width, rows.rows.len()).map_err(|fault| fault.cause)?;
                    tiles = Some((rows, legend.0));
                    let grid = TileGrid::new(size.x, size.y).map_err(|cause| cause.to_string())?;
                    (
                        grid.with_shape(shape).into(),
                        (transform, layers, cost, name, priority, floor),
                    )
                }
            };
        let obstacle = obstacle.transformed(transform.into()).with_priority(priority);
        let obstacle = match (cost, name) {
            (Some(cost), name) if IS_ZONE => obstacle.with_ground(ground(cost, name)),
            (None, None) if !IS_ZONE => obstacle,
            _ if IS_ZONE => return Err("a zone needs a `cost`".to_owned()),
            _ => return Err("a shape with a `cost` or a `name` belongs in `zones`".to_owned()),
        };
        let noun = if IS_ZONE { "zone" } else { "obstacle" };
        obstacle.validate().map_err(|cause| format!("bad {noun}: {cause}"))?;
        Ok(Self { entry: LevelObstacle { obstacle, layers, floor: floor.0 }, tiles })
    }
}

impl<const IS_ZONE: bool> CheckedShape<'_, IS_ZONE> {
    /// Whether it has a field that version 1 lacks.
    pub(super) fn is_of_version_2(&self) -> bool {
        let has_legend = self.tiles.as_ref().is_some_and(|(_, legend)| legend.entries().len() > 0);
        has_legend || self.entry.needs_version_2()
    }

    /// Fills in a grid's tiles. `text` is the whole file, and `given` overrides the grid's legend.
    pub(super) fn resolve(mut self, text: &str, given: &Legend) -> Result<LevelObstacle, Fault> {
        let Some((Rows { rows, sources }, legend)) = self.tiles else { return Ok(self.entry) };
        let legend = legend.overridden_by(given);
        let letters = Letters::new(&legend);
        let width = rows[0].chars().count();
        for (row, source) in rows.iter().zip(&sources) {
            letters.check(row, width).map_err(|fault| fault_at(text, source, fault))?;
        }
        let grid = letters.grid(&rows).map_err(|fault| fault_at(text, sources[0], fault))?;
        let shape = self.entry.obstacle.grid().map(TileGrid::shape).unwrap_or_default();
        self.entry.obstacle = self.entry.obstacle.with_shape(grid.with_shape(shape).into());
        Ok(self.entry)
    }
}
