//! The sizes past which the crate refuses work, with an error, rather than exhaust the machine.

/// Vertices in one domain, before and after growing by the clearance. About 300 bytes each under L1.
pub const MAX_VERTICES: usize = 16_000_000;

/// Vertices of the borders between costs in one domain, before and after growing by the clearance. Each
/// crossing of two zones' edges counts as one. About 600 bytes each under L1, and twice that for a map.
pub const MAX_BORDER_VERTICES: usize = 1_600_000;

/// Tiles along one side of a grid.
pub const MAX_GRID_SIDE: u32 = 16_384;

/// Tiles in one grid: four times 4096 by 4096.
pub const MAX_GRID_TILES: u64 = 1 << 26;

/// Orientations in one metric, enough for a Euclidean δ of 0.000302.
pub const MAX_ORIENTATIONS: usize = 64;

/// Triangles times lanes in one domain. Each costs up to 48 bytes.
pub const MAX_TRIANGLE_LANES: usize = 64_000_000;

/// Crossings between the edges of one group of overlapping obstacles or of one edit, as estimated by sampling.
pub const MAX_CROSSINGS: usize = 4_000_000;

/// Labels in one map, or three for each of the domain's triangles if that is more. Refusing a map
/// there takes about 1 GB. [`MAX_LABEL_LANES`] holds as well.
pub const MAX_LABELS: usize = 8_000_000;

/// Labels times lanes in one map. A label costs about 8 bytes a lane, and 60 more.
pub const MAX_LABEL_LANES: usize = 64_000_000;

/// Steps that orienting may add to one path.
pub const MAX_ORIENTED_STEPS: usize = 20_000;

/// The magnitude of a coordinate, so that any path's length still fits an `f32`.
pub const MAX_COORDINATE: f32 = 1e18;

/// The least cost of ground.
pub const MIN_COST: f32 = 0.001;

/// The greatest cost of ground, other than infinity. An answer is exact to about a millionth of the
/// scene's size times the dearest ground that its path touches.
pub const MAX_COST: f32 = 10_000.0;

/// Kinds of [`Ground`](crate::Ground) in one grid, beside the plain one. Zones have no such limit.
pub const MAX_GRID_GROUNDS: usize = 255;

/// The greatest cost of a link, other than infinity. Beyond a dearer one, a step would be lost in the
/// rounding of the sum.
pub const MAX_LINK_COST: f32 = 1e9;

/// Links in one domain. Each costs about a kilobyte.
pub const MAX_LINKS: usize = 1_000_000;

/// Floors in one area of a level or of a Bevy world.
pub const MAX_FLOORS: usize = 1024;

/// Tiles within the bounds of one floor, on the tile engine: 8,192 by 8,192. The rows of hexagons and of
/// isometric tiles run askew in their bounds, so such a floor counts up to three times its grid's tiles.
pub const MAX_AREA_TILES: usize = 1 << 26;

/// The side of an agent with tile moves, in tiles.
pub const MAX_AGENT_SIZE: u32 = 8;

/// The most tiles that a `NavOccupant` holds each way. One that is an agent has at most [`MAX_AGENT_SIZE`].
pub const MAX_OCCUPANT_SIZE: u32 = 64;
