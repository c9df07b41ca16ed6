//! Reflection for the components, and for the engine's types that they hold.
//!
//! The engine's types reflect as opaque values. They serialise through plain forms, so that scenes
//! can hold them and a malformed scene cannot break their invariants.

use bevy::{math::Affine2, prelude::*, reflect::impl_reflect_opaque};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{
    components::{
        AreaOrder, InNavArea, NavAgent, NavArea, NavAvoidance, NavCrossing, NavFacing, NavFloor,
        NavGoal, NavLayers, NavLink, NavObstacle, NavOccupant, NavReservation, NavSite, NavStatus,
        NavTarget, NavTileArea, NavTiles, NavVelocity, NavZone,
    },
    settings::NavSettings,
};
use crate::{
    Bounds, Clearance, Ground, Metric, NavEngine, NavError, NavPolygon, Obstacle, ObstacleShape,
    PathStyle, Prices, StepCost, TileGrid, TileMoves, TileRules, TileShape,
};

pub(super) fn register(app: &mut App) {
    app.register_type::<AreaOrder>()
        .register_type::<InNavArea>()
        .register_type::<NavAgent>()
        .register_type::<NavArea>()
        .register_type::<NavAvoidance>()
        .register_type::<NavCrossing>()
        .register_type::<NavFacing>()
        .register_type::<NavFloor>()
        .register_type::<NavGoal>()
        .register_type::<NavLayers>()
        .register_type::<NavLink>()
        .register_type::<NavObstacle>()
        .register_type::<NavOccupant>()
        .register_type::<NavReservation>()
        .register_type::<NavSettings>()
        .register_type::<NavSite>()
        .register_type::<NavStatus>()
        .register_type::<NavTarget>()
        .register_type::<NavTileArea>()
        .register_type::<NavTiles>()
        .register_type::<NavVelocity>()
        .register_type::<NavZone>();
}

/// A type that is saved as a simpler one, its `Form`, and checked when it is loaded.
trait Stored: Sized {
    type Form;

    fn store(&self) -> Self::Form;
    fn restore(form: Self::Form) -> Result<Self, String>;
}

/// Implements `Reflect`, `Serialize` and `Deserialize` for types that are [`Stored`].
macro_rules! reflect_as_stored {
    ($($name:ident),*) => {$(
        impl_reflect_opaque!((in bevy_l1_path) $name(Clone, Debug, PartialEq, Serialize, Deserialize));

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.store().serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::restore(Deserialize::deserialize(deserializer)?).map_err(de::Error::custom)
            }
        }
    )*};
}

reflect_as_stored!(
    Bounds, Clearance, Metric, NavError, NavPolygon, Obstacle, PathStyle, Prices, TileGrid,
    TileMoves, TileRules
);

/// Stores types as the text that they display and parse.
macro_rules! store_as_text {
    ($($name:ident),*) => {$(
        impl Stored for $name {
            type Form = String;

            fn store(&self) -> String {
                self.to_string()
            }

            fn restore(text: String) -> Result<Self, String> {
                text.parse().map_err(|error: crate::BuildError| error.to_string())
            }
        }
    )*};
}

store_as_text!(Clearance, Metric);

/// Stores an enum without fields as the name of its variant.
macro_rules! store_by_name {
    ($name:ident: $($variant:ident),*) => {
        impl Stored for $name {
            type Form = String;

            fn store(&self) -> String {
                match self {
                    $(Self::$variant => stringify!($variant).to_owned(),)*
                }
            }

            fn restore(name: String) -> Result<Self, String> {
                match name.as_str() {
                    $(stringify!($variant) => Ok(Self::$variant),)*
                    _ => Err(format!("`{name}` is not a {}", stringify!($name))),
                }
            }
        }
    };
}

store_by_name!(PathStyle: Taut, Oriented);
store_by_name!(TileMoves: Four, Eight, Six);
store_by_name!(NavError: NotBuilt, UnknownGoal, UnknownArea, InsideObstacle, OutOfBounds,
    Unreachable, NotFinite, NoStaircase, TooManySteps, OffGrid, TooManyLabels, NoCellsAmongCosts,
    UnknownFloor, PathHasLinks, UnknownAgent, NoMesh);
store_by_name!(NavEngine: Mesh, Tiles);
store_by_name!(StepCost: Dearest, Entered);

/// The engine if one is set, what a step costs, whether corners are cut, and the agents' size.
impl Stored for TileRules {
    type Form = (Option<String>, String, bool, u32);

    fn store(&self) -> Self::Form {
        (
            self.engine().map(|it| it.store()),
            self.step_cost().store(),
            self.cuts_corners(),
            self.agent_size(),
        )
    }

    fn restore((engine, step_cost, cuts_corners, size): Self::Form) -> Result<Self, String> {
        let rules =
            Self::DEFAULT.with_step_cost(StepCost::restore(step_cost)?).with_agent_size(size);
        let rules = if cuts_corners { rules.cutting_corners() } else { rules };
        Ok(engine.map(NavEngine::restore).transpose()?.map_or(rules, |it| rules.with_engine(it)))
    }
}

type Points = Vec<[f32; 2]>;

fn stored_points(points: &[Vec2]) -> Points {
    points.iter().map(Vec2::to_array).collect()
}

fn restored_points(points: Points) -> impl Iterator<Item = Vec2> {
    points.into_iter().map(Vec2::from)
}

impl Stored for Bounds {
    type Form = [[f32; 2]; 2];

    fn store(&self) -> Self::Form {
        [self.min().into(), self.max().into()]
    }

    fn restore([min, max]: Self::Form) -> Result<Self, String> {
        Ok(Self::new(min.into(), max.into()))
    }
}

/// The outer ring, then the holes.
impl Stored for NavPolygon {
    type Form = Vec<Points>;

    fn store(&self) -> Self::Form {
        self.rings().map(stored_points).collect()
    }

    fn restore(rings: Self::Form) -> Result<Self, String> {
        let mut rings = rings.into_iter().map(restored_points);
        let outer = Self::new(rings.next().into_iter().flatten());
        Ok(rings.fold(outer, Self::with_hole))
    }
}

/// Starts the name of a cost layer among those of grounds. Saved scenes fix the form, so it can gain no third list.
const WEIGHT_MARK: char = '\0';

/// The plain price, then each name with its own, and each cost layer with its weight.
impl Stored for Prices {
    type Form = (f32, Vec<(String, f32)>);

    fn store(&self) -> Self::Form {
        let weights =
            self.layer_weights().map(|(name, weight)| (format!("{WEIGHT_MARK}{name}"), weight));
        (
            self.plain(),
            self.named().map(|(name, cost)| (name.to_owned(), cost)).chain(weights).collect(),
        )
    }

    fn restore((plain, named): Self::Form) -> Result<Self, String> {
        Ok(named.into_iter().fold(Self::default().with_plain(plain), |all, (name, number)| {
            match name.strip_prefix(WEIGHT_MARK) {
                Some(layer) => all.with_layer_weight(layer, number),
                None => all.with(name, number),
            }
        }))
    }
}

/// The cost, and after a colon the name if there is one: `3` or `3:swamp`.
fn stored_ground(ground: &Ground) -> String {
    ground.name().map_or(ground.cost().to_string(), |name| format!("{}:{name}", ground.cost()))
}

fn restored_ground(text: &str) -> Result<Ground, String> {
    let (cost, name) = text.split_once(':').map_or((text, None), |(cost, name)| (cost, Some(name)));
    let cost = cost.parse().map_err(|_| format!("`{cost}` is not a cost"))?;
    Ok(name.map_or(Ground::new(cost), |name| Ground::named(name, cost)))
}

/// Starts the line that stores the tiles of one ground.
const GROUND_MARK: char = '=';

/// Starts the line that stores a cost layer, and ends its values.
const LAYER_MARK: char = '|';

/// Starts the line that names the shape of tiles that are not rectangles.
const SHAPE_MARK: char = '#';

/// Rows of `.` for free tiles and `@` for blocked ones, the top row first. Then a line for the shape of the tiles,
/// unless they are rectangles. Then a line for each ground, with its tiles as rectangles of four numbers each: left,
/// bottom, right and top. Then a line for each cost layer, with its values from the bottom row up.
///
/// ```text
/// ..@
/// ...
/// #HexRowOdd
/// =0 0 2 1=3:swamp     the two tiles at the bottom left are swamp, and cost 3
/// |0 0 0 0 5 0|danger  the middle of the top row costs 5 more
/// ```
impl Stored for TileGrid {
    type Form = Vec<String>;

    fn store(&self) -> Self::Form {
        let symbol = |x, y| if self.is_blocked(UVec2::new(x, y)) { '@' } else { '.' };
        let row = |y| (0..self.size().x).map(|x| symbol(x, y)).collect();
        let layer = |(ground, tiles): (&Ground, &Self)| {
            let corners = tiles.rectangles().into_iter().flat_map(|it| [it.min(), it.max()]);
            let numbers: Vec<String> = corners.map(|it| format!("{} {}", it.x, it.y)).collect();
            format!("{GROUND_MARK}{}{GROUND_MARK}{}", numbers.join(" "), stored_ground(ground))
        };
        let shape = Some(self.shape()).filter(|&shape| shape != TileShape::Rectangle);
        let shape = shape.map(|shape| format!("{SHAPE_MARK}{shape:?}"));
        let cost_layers = self.cost_layers().map(|layer| {
            let values: Vec<String> = layer.values().iter().map(f32::to_string).collect();
            format!("{LAYER_MARK}{}{LAYER_MARK}{}", values.join(" "), layer.name())
        });
        (0..self.size().y)
            .rev()
            .map(row)
            .chain(shape)
            .chain(self.layers().map(layer))
            .chain(cost_layers)
            .collect()
    }

    fn restore(lines: Self::Form) -> Result<Self, String> {
        let (cost_layers, lines): (Vec<_>, Vec<_>) =
            lines.into_iter().partition(|it| it.starts_with(LAYER_MARK));
        let (layers, mut rows): (Vec<_>, Vec<_>) =
            lines.into_iter().partition(|it| it.starts_with(GROUND_MARK));
        let named = |line: String| {
            ron::from_str(&line[1..]).or(Err(format!("`{line:.60}` is no tile shape")))
        };
        let shape = rows.pop_if(|it| it.starts_with(SHAPE_MARK)).map(named).transpose()?;
        let width = rows.first().map_or(0, String::len);
        // A length that does not fit is left for the grid to refuse as too large.
        let side = |length: usize| u32::try_from(length).unwrap_or(u32::MAX);
        let mut grid = Self::new(side(width), side(rows.len())).map_err(|e| e.to_string())?;
        for (y, row) in (0..).zip(rows.iter().rev()) {
            if row.len() != width || row.contains(|symbol| symbol != '.' && symbol != '@') {
                return Err(format!("the row `{row}` is not {width} of `.` and `@`"));
            }
            for (x, symbol) in (0..).zip(row.chars()) {
                grid.set_blocked(UVec2::new(x, y), symbol == '@');
            }
        }
        for layer in layers {
            let fault = || format!("`{layer:.60}` is not a ground with its tiles");
            let (numbers, ground) = layer[1..].split_once(GROUND_MARK).ok_or_else(fault)?;
            let numbers: Result<Vec<u32>, _> = numbers.split(' ').map(str::parse).collect();
            let numbers = numbers.map_err(|_| fault())?;
            let ground = restored_ground(ground)?;
            for &[left, bottom, right, top] in numbers.as_chunks().0 {
                // Cutting the rectangle to the grid keeps a damaged file from causing billions of steps.
                let end = UVec2::new(right, top).min(grid.size());
                let tiles =
                    (bottom..end.y).flat_map(|y| (left..end.x).map(move |x| UVec2::new(x, y)));
                tiles.for_each(|tile| _ = grid.set_ground(tile, ground.clone()));
            }
        }
        for line in cost_layers {
            let fault = || format!("`{line:.60}` is not a cost layer with a value for each tile");
            let (numbers, name) = line[1..].split_once(LAYER_MARK).ok_or_else(fault)?;
            let values = grid.cost_layer_mut(name).values_mut();
            let numbers: Option<Vec<f32>> = numbers.split(' ').map(|it| it.parse().ok()).collect();
            values
                .copy_from_slice(&numbers.filter(|it| it.len() == values.len()).ok_or_else(fault)?);
        }
        Ok(grid.with_shape(shape.unwrap_or_default()))
    }
}

#[derive(Serialize, Deserialize)]
enum StoredShape {
    Polygon(NavPolygon),
    Wall(Points, f32),
    Tiles(TileGrid),
    /// Another shape, with its ground if it is a zone, and its priority.
    Ranked(Box<StoredShape>, Option<String>, i32),
}

impl StoredShape {
    fn restore(self) -> Result<Obstacle, String> {
        Ok(match self {
            Self::Polygon(polygon) => polygon.into(),
            Self::Wall(points, thickness) => Obstacle::wall(restored_points(points), thickness),
            Self::Tiles(grid) => grid.into(),
            Self::Ranked(shape, ground, priority) => {
                let ground = ground.as_deref().map(restored_ground).transpose()?;
                ground
                    .into_iter()
                    .fold(shape.restore()?.with_priority(priority), Obstacle::with_ground)
            }
        })
    }
}

/// The shape, then the columns of its transform.
impl Stored for Obstacle {
    type Form = (StoredShape, [f32; 6]);

    fn store(&self) -> Self::Form {
        let shape = match self.shape() {
            ObstacleShape::Polygon(polygon) => StoredShape::Polygon(polygon.clone()),
            ObstacleShape::Wall { points, thickness } => {
                StoredShape::Wall(stored_points(points), *thickness)
            }
            ObstacleShape::Tiles(grid) => StoredShape::Tiles(grid.clone()),
        };
        // A plain obstacle needs no wrapper.
        let shape = match (self.ground(), self.priority()) {
            (None, 0) => shape,
            (ground, priority) => {
                StoredShape::Ranked(shape.into(), ground.map(stored_ground), priority)
            }
        };
        (shape, self.transform().to_cols_array())
    }

    fn restore((shape, columns): Self::Form) -> Result<Self, String> {
        Ok(shape.restore()?.transformed(Affine2::from_cols_array(&columns)))
    }
}
