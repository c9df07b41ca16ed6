//! The obstacles and outlines of a `.nav.ron` file, checked as a build would check them.

use serde::Deserialize;

use super::{
    LevelObstacle,
    values::{Layers, Point, Rows, Size, Transform},
};
use crate::{NavPolygon, Obstacle};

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
pub(super) struct CheckedShape(pub LevelObstacle);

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
        obstacle.validate().map_err(|cause| format!("bad obstacle: {cause}"))?;
        Ok(Self(LevelObstacle { obstacle, layers }))
    }
}
