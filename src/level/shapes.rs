//! Reads the obstacles, zones and outlines of a `.nav.ron` file. A zone is a shape with a cost, such as a
//! marsh.
//!
//! Each shape is checked here as a build would check it, so that its error can name a line of the file.

use serde::Deserialize;

use super::{
    Legend, LevelObstacle,
    cost_layers::LayerList,
    error::Fault,
    legend::LetterMeaning,
    rows::{self, Letters},
    values::{
        FinitePoint, FloorNumber, GroundCost, LayerMask, NonNegative, Rows, Transform, fault_at,
    },
};
use crate::{Ground, NavPolygon, Obstacle, TileGrid, TileShape};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Polygon {
    outer: Vec<FinitePoint>,
    #[serde(default)]
    holes: Vec<Vec<FinitePoint>>,
}

impl From<Polygon> for NavPolygon {
    fn from(Polygon { outer, holes }: Polygon) -> Self {
        let ring = |points: Vec<FinitePoint>| points.into_iter().map(|point| point.0);
        holes.into_iter().map(ring).fold(Self::new(ring(outer)), Self::with_hole)
    }
}

/// The outline of an area, which has passed the same checks as a polygon obstacle.
#[derive(Deserialize)]
#[serde(try_from = "Polygon")]
pub(super) struct CheckedOutline(pub NavPolygon);

impl TryFrom<Polygon> for CheckedOutline {
    type Error = String;

    fn try_from(polygon: Polygon) -> Result<Self, String> {
        let outline = NavPolygon::from(polygon);
        let checked = Obstacle::from(outline.clone()).validate();
        checked.map(|()| Self(outline)).map_err(|cause| format!("bad outline: {cause}"))
    }
}

/// The fields that every kind of shape has after its own.
struct CommonFields {
    transform: Transform,
    layers: LayerMask,
    cost: Option<GroundCost>,
    name: Option<String>,
    priority: i32,
    floor: FloorNumber,
}

/// Declares `ShapeEntry`, with the [`CommonFields`] added to each of the given variants.
///
/// `#[serde(flatten)]` cannot share the fields, because it does not work with `deny_unknown_fields`.
macro_rules! shape_entry {
    ($($variant:ident { $($own:tt)* })*) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, rename = "Obstacle")]
        enum ShapeEntry<'a> {
            $($variant {
                $($own)*
                #[serde(default)]
                transform: Transform,
                #[serde(default)]
                layers: LayerMask,
                cost: Option<GroundCost>,
                name: Option<String>,
                #[serde(default)]
                priority: i32,
                #[serde(default)]
                floor: FloorNumber,
            },)*
        }

        impl ShapeEntry<'_> {
            /// Moves the common fields out, and leaves the variant's own fields as they are.
            fn take_common_fields(&mut self) -> CommonFields {
                match self {
                    $(Self::$variant { transform, layers, cost, name, priority, floor, .. } => CommonFields {
                        transform: std::mem::take(transform),
                        layers: std::mem::take(layers),
                        cost: *cost,
                        name: name.take(),
                        priority: *priority,
                        floor: *floor,
                    },)*
                }
            }
        }
    };
}

shape_entry! {
    Polygon {
        outer: Vec<FinitePoint>,
        #[serde(default)]
        holes: Vec<Vec<FinitePoint>>,
    }
    Wall {
        points: Vec<FinitePoint>,
        thickness: NonNegative,
    }
    Tiles {
        #[serde(borrow)]
        rows: Rows<'a>,
        #[serde(default)]
        legend: CheckedLegend,
        #[serde(default)]
        shape: TileShape,
        #[serde(default, borrow)]
        cost_layers: LayerList<'a>,
    }
}

/// An entry of a grid's `legend`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Letter")]
struct LetterEntry {
    tile: char,
    cost: GroundCost,
    name: Option<String>,
    #[serde(default)]
    blocked: bool,
}

/// A legend in which no letter stands twice.
#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<LetterEntry>")]
struct CheckedLegend(Legend);

impl TryFrom<Vec<LetterEntry>> for CheckedLegend {
    type Error = String;

    fn try_from(entries: Vec<LetterEntry>) -> Result<Self, String> {
        let mut legend = Legend::default();
        for LetterEntry { tile, cost, name, blocked } in entries {
            if !legend
                .insert(tile, LetterMeaning { ground: ground(cost, name), is_blocked: blocked })
            {
                return Err(format!("the legend has the tile `{tile}` twice"));
            }
        }
        Ok(Self(legend))
    }
}

fn ground(GroundCost(cost): GroundCost, name: Option<String>) -> Ground {
    name.map_or(Ground::new(cost), |name| Ground::named(name, cost))
}

/// An entry of `zones` if `IS_ZONE`, and otherwise of `obstacles`.
#[derive(Deserialize)]
#[serde(try_from = "ShapeEntry<'a>", bound(deserialize = "'de: 'a"))]
pub(super) struct CheckedShape<'a, const IS_ZONE: bool> {
    /// For tiles this holds an empty grid of the right size, until [`Self::resolve`] fills it in.
    entry: LevelObstacle,
    /// The rows, the legend and the cost layers, if the shape is a grid.
    tiles: Option<(Rows<'a>, Legend, LayerList<'a>)>,
}

impl<'a, const IS_ZONE: bool> TryFrom<ShapeEntry<'a>> for CheckedShape<'a, IS_ZONE> {
    type Error = String;

    fn try_from(mut shape: ShapeEntry<'a>) -> Result<Self, String> {
        let CommonFields { transform, layers, cost, name, priority, floor } =
            shape.take_common_fields();
        let mut tiles = None;
        let obstacle: Obstacle = match shape {
            ShapeEntry::Polygon { outer, holes, .. } => {
                NavPolygon::from(Polygon { outer, holes }).into()
            }
            ShapeEntry::Wall { points, thickness, .. } => {
                Obstacle::wall(points.into_iter().map(|point| point.0), thickness.0)
            }
            ShapeEntry::Tiles { rows, legend, shape, cost_layers, .. } => {
                let width = rows.rows.first().map_or(0, |row| row.chars().count());
                let size = rows::check_size(width, rows.rows.len()).map_err(|fault| fault.cause)?;
                // The letters must wait for the caller's legend, which serde cannot pass in. An empty grid
                // stands in for them, so that the transform can be checked now.
                tiles = Some((rows, legend.0, cost_layers));
                let grid = TileGrid::new(size.x, size.y).map_err(|cause| cause.to_string())?;
                grid.with_shape(shape).into()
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
        Ok(Self { entry: LevelObstacle { obstacle, layers: layers.0, floor: floor.0 }, tiles })
    }
}

impl<const IS_ZONE: bool> CheckedShape<'_, IS_ZONE> {
    /// Whether the shape has a field that version 1 lacks.
    pub(super) fn is_of_version_2(&self) -> bool {
        let has_legend =
            self.tiles.as_ref().is_some_and(|(_, legend, _)| legend.entries().len() > 0);
        has_legend || self.entry.needs_version_2()
    }

    /// Fills in a grid's tiles. `text` is the whole file, and `given` overrides the grid's legend.
    pub(super) fn resolve(mut self, text: &str, given: &Legend) -> Result<LevelObstacle, Fault> {
        let Some((Rows { rows, sources }, legend, cost_layers)) = self.tiles else {
            return Ok(self.entry);
        };
        let legend = legend.overridden_by(given);
        let letters = Letters::new(&legend);
        // The first row exists, because `try_from` has refused a grid without tiles.
        let width = rows[0].chars().count();
        for (row, source) in rows.iter().zip(&sources) {
            letters.check(row, width).map_err(|fault| fault_at(text, source, fault))?;
        }
        let mut grid = letters.grid(&rows).map_err(|fault| fault_at(text, sources[0], fault))?;
        cost_layers.add_to(&mut grid, text)?;
        let shape = self.entry.obstacle.grid().map(TileGrid::shape).unwrap_or_default();
        // Swap the real grid for the empty one, and keep the transform, ground and priority.
        self.entry.obstacle = self.entry.obstacle.with_shape(grid.with_shape(shape).into());
        Ok(self.entry)
    }
}
