//! The errors that tell why a build or a query has failed.

use std::panic::{AssertUnwindSafe, catch_unwind};

use thiserror::Error;

use super::limits::{
    MAX_AGENT_SIZE, MAX_COORDINATE, MAX_COST, MAX_GRID_GROUNDS, MAX_GRID_SIDE, MAX_GRID_TILES,
    MAX_LINK_COST, MAX_ORIENTED_STEPS, MIN_COST,
};
use crate::{TileMoves, TileShape};

/// Why a query has no answer.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NavError {
    /// The first build of the area or of the goal's map has not finished.
    #[error("the map is not built yet")]
    NotBuilt,
    /// The entity is not a goal.
    #[error("the entity is not a goal")]
    UnknownGoal,
    /// The entity is not an area.
    #[error("the entity is not an area")]
    UnknownArea,
    /// A point lies in an obstacle, or closer to a wall than the clearance.
    #[error("the point is inside an obstacle or its clearance")]
    InsideObstacle,
    /// A point lies outside the bounds.
    #[error("the point is out of bounds")]
    OutOfBounds,
    /// No path joins the ends.
    #[error("no path joins the points")]
    Unreachable,
    /// A coordinate, cost or distance is NaN or infinite.
    #[error("a value is not a finite number")]
    NotFinite,
    /// The path enters a wedge that holds none of the metric's orientations.
    #[error("no finite staircase along the metric's orientations fits in free space")]
    NoStaircase,
    /// A [`Domain`](crate::Domain) or one of its maps is asked of an area that the mesh cannot build.
    #[error(
        "the area has no mesh: it has tile rules or cost layers that only the tile engine follows, or is past the mesh's limits"
    )]
    NoMesh,
    /// An oriented path would pass [`MAX_ORIENTED_STEPS`].
    #[error("the oriented path needs more than {MAX_ORIENTED_STEPS} steps")]
    TooManySteps,
    /// A path asked for as tiles does not run from tile centre to tile centre.
    #[error("the path does not follow the centres of free tiles")]
    OffGrid,
    /// A map would pass [`MAX_LABELS`](crate::base::limits::MAX_LABELS) or
    /// [`MAX_LABEL_LANES`](crate::base::limits::MAX_LABEL_LANES).
    #[error(
        "the map needs too many labels: too many routes run side by side past separate obstacles; \
         join obstacles that stand in rows, thin out any dense line of sites, \
         or use a metric with fewer orientations"
    )]
    TooManyLabels,
    /// Cells and roots were asked of a map with terrain costs.
    #[error(
        "a map with terrain costs has no cells or roots, because its paths also turn on borders"
    )]
    NoCellsAmongCosts,
    /// A point lies on a floor that the domain does not have.
    #[error("there is no such floor")]
    UnknownFloor,
    /// A path that crosses links was given to the domain of one floor.
    #[error("the path crosses a link, so only its linked domain can redraw it")]
    PathHasLinks,
    /// The entity is not an agent.
    #[error("the entity is not an agent")]
    UnknownAgent,
}

/// What is wrong with one link.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkError {
    /// An end holds NaN or infinity.
    #[error("an end is not a finite point")]
    BadEnd,
    /// Its cost is negative, NaN, or finite and past [`MAX_LINK_COST`].
    #[error("its cost must be from 0 to {MAX_LINK_COST:e}, or infinite")]
    BadCost,
    /// Nobody can stand on its first end.
    #[error("its first end is blocked: {0}")]
    FromBlocked(NavError),
    /// Nobody can stand on its second end.
    #[error("its second end is blocked: {0}")]
    ToBlocked(NavError),
}

/// What is wrong with one shape.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShapeError {
    /// The shape has no vertex.
    #[error("it has no vertices")]
    Empty,
    /// A vertex is NaN, infinite or past [`MAX_COORDINATE`] once transformed.
    #[error("vertex {0} is not a finite number of magnitude at most {MAX_COORDINATE:e}")]
    BadVertex(usize),
    /// The transform holds NaN or infinity.
    #[error("its transform is not finite")]
    BadTransform,
    /// A thickness, radius or other size is negative or not finite.
    #[error("its size is negative or not finite")]
    BadSize,
    /// A grid has no tiles, or passes [`MAX_GRID_SIDE`] or [`MAX_GRID_TILES`].
    #[error(
        "a grid of {0} by {1} tiles is outside the limits of 1 to {MAX_GRID_SIDE} a side \
         and {MAX_GRID_TILES} in all"
    )]
    BadGridSize(u32, u32),
    /// A zone's cost is NaN, or is finite and not between [`MIN_COST`] and [`MAX_COST`].
    #[error("its cost must be from {MIN_COST} to {MAX_COST}, or infinite")]
    BadCost,
    /// The cost of the tile in this column and row is as in [`Self::BadCost`].
    #[error("the cost of tile ({0}, {1}) must be from {MIN_COST} to {MAX_COST}, or infinite")]
    BadTileCost(u32, u32),
    /// A grid passes [`MAX_GRID_GROUNDS`].
    #[error("its tiles have more than {MAX_GRID_GROUNDS} kinds of ground: round their costs")]
    TooManyGrounds,
    /// The ground of the tile in this column and row is a kind past [`MAX_GRID_GROUNDS`].
    #[error(
        "tile ({0}, {1}) has one more than the {MAX_GRID_GROUNDS} kinds of ground that a grid can hold: \
         round the costs"
    )]
    ExtraGround(u32, u32),
    /// A [`CostLayer`](crate::CostLayer)'s value at the tile in this column and row is negative, NaN or past
    /// [`MAX_COST`].
    #[error("the cost layer's value at tile ({0}, {1}) must be from 0 to {MAX_COST}")]
    BadLayerValue(u32, u32),
}

/// Why a [`Metric`](crate::Metric) or a [`Domain`](crate::Domain) cannot be built.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum BuildError {
    /// The bounds have no area, or a corner is not finite or past [`MAX_COORDINATE`].
    #[error(
        "the bounds must be finite, at most {MAX_COORDINATE:e}, with min below max on both axes"
    )]
    BadBounds,
    /// The clearance is negative or not finite.
    #[error("the clearance must be a finite number that is not negative, but is {0}")]
    BadClearance(f32),
    /// The Euclidean δ is not a positive finite number.
    #[error("the Euclidean delta must be a finite number above zero, but is {0}")]
    BadDelta(f32),
    /// An angle is not finite, or fewer than two differ by a tenth of a degree.
    #[error("a metric needs at least two finite orientations, a tenth of a degree or more apart")]
    BadOrientations,
    /// The moves are not those of the tiles' shape.
    #[error(
        "{0}-way moves do not fit {1:?} tiles: hexagons have six ways, and others four or eight"
    )]
    BadTileMoves(TileMoves, TileShape),
    /// The transform of the tiles for tile moves is not finite, or leaves them no area.
    #[error("tile moves need tiles of a finite size above zero, at a finite place")]
    BadTileSize,
    /// The bounds are more than about 65,000 tiles across, or 100,000 tiles from the origin.
    #[error(
        "the tiles are too small for tile moves, against the size of the bounds or their distance from the origin"
    )]
    TilesTooSmall,
    /// A domain has both tile moves and a clearance.
    #[error("with tile moves an agent is one tile, so the clearance must be none")]
    ClearanceOnTiles,
    /// An agent's [size](crate::TileRules::with_agent_size) is zero or past [`MAX_AGENT_SIZE`], or more than 1
    /// among hexagons.
    #[error(
        "an agent's size must be 1 to {MAX_AGENT_SIZE} tiles, and 1 among hexagons, but is {0}"
    )]
    BadAgentSize(u32),
    /// Something that only the [tile engine](crate::NavEngine::Tiles) can do is asked of the mesh, or of an area
    /// without tile moves.
    #[error(
        "{0} needs the tile engine, which serves only areas with tile moves and no plain `Domain`"
    )]
    NeedsTileEngine(String),
    /// The weight of a [`CostLayer`](crate::CostLayer) is negative, NaN or past [`MAX_COST`].
    #[error("the weight of the cost layer `{layer}` must be from 0 to {MAX_COST}, but is {weight}")]
    BadLayerWeight {
        /// The layer's name.
        layer: String,
        /// The weight as given.
        weight: f32,
    },
    /// The text names no metric or clearance.
    #[error("cannot read `{text}`: expected {expected}")]
    Unreadable {
        /// The text as given.
        text: String,
        /// The forms that are understood.
        expected: &'static str,
    },
    /// An obstacle is malformed.
    #[error("obstacle {index}: {cause}")]
    BadObstacle {
        /// Its place among the builder's obstacles, from 0.
        index: usize,
        /// What is wrong with it.
        cause: ShapeError,
    },
    /// One of the [`Prices`](crate::Prices) is as in [`ShapeError::BadCost`].
    #[error(
        "the price of {ground} must be from {MIN_COST} to {MAX_COST}, or infinite, but is {cost}"
    )]
    BadPrice {
        /// Which ground, in words.
        ground: String,
        /// The price as given.
        cost: f32,
    },
    /// A link is malformed.
    #[error("link {index}: {cause}")]
    BadLink {
        /// Its place among the links, from 0.
        index: usize,
        /// What is wrong with it.
        cause: LinkError,
    },
    /// A floor was given twice, or has another metric than the others.
    #[error("floor {0} is given twice, or has another metric than the others")]
    BadFloor(i16),
    /// The outline is malformed.
    #[error("the outline: {0}")]
    BadOutline(ShapeError),
    /// One of the [`limits`](crate::base::limits) is passed.
    #[error("too many {what}: {count}, and the limit is {limit}")]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// How many there are, or at least are.
        count: usize,
        /// How many there may be.
        limit: usize,
    },
    /// The build hit a fault in this crate or a dependency. Please report it with the level.
    ///
    /// A panic becomes this error only where panics unwind: not on the web, and not with
    /// `panic = "abort"`.
    #[error("internal fault: {0}")]
    Internal(String),
}

impl BuildError {
    /// Runs a build, and turns a panic in it or in a dependency into an error, if panics unwind.
    pub(crate) fn guard<T>(work: impl FnOnce() -> T) -> Result<T, Self> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
            // A panic carries a `String` if its message was formatted, and a `&str` if it was a literal.
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
            Self::Internal(text.unwrap_or("a panic without a message").to_owned())
        })
    }

    /// Fails if `count` is above `limit`. `what` names the things counted, in the plural, for the message.
    pub(crate) fn check_limit(what: &'static str, count: usize, limit: usize) -> Result<(), Self> {
        if count > limit {
            return Err(Self::TooLarge { what, count, limit });
        }
        Ok(())
    }
}
