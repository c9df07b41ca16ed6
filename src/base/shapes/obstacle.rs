//! [`Obstacle`], a shape that is placed in the world and either blocks it or changes what it costs to cross.

use std::sync::Arc;

use glam::{Affine2, DAffine2, Vec2};

use super::{Bounds, Ground, NavPolygon, TileGrid, ground::is_valid_cost};
use crate::{ShapeError, base::limits::MAX_COORDINATE};

/// What an [`Obstacle`] covers, before its transform.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ObstacleShape {
    /// A polygon. One without area, such as two points, blocks as a wall without thickness.
    Polygon(NavPolygon),
    /// A polyline with a thickness. Each segment is a rectangle that reaches half the thickness
    /// past its ends, which closes the joints.
    Wall {
        /// The middle line.
        points: Vec<Vec2>,
        /// The full width, which may be zero.
        thickness: f32,
    },
    /// The blocked tiles of a grid. Its tiles also bring their own ground.
    Tiles(TileGrid),
}

/// A shape placed in the plane. It blocks, unless [`with_ground`](Self::with_ground) makes it a *zone*,
/// which can be crossed at a cost. Clones share the shape.
#[derive(Clone, Debug, PartialEq)]
pub struct Obstacle {
    shape: Arc<ObstacleShape>,
    transform: Affine2,
    /// Behind a pointer, so that an obstacle without ground stays small.
    ground: Option<Arc<Ground>>,
    priority: i32,
}

impl Obstacle {
    /// The shape, untransformed.
    pub fn new(shape: impl Into<Arc<ObstacleShape>>) -> Self {
        Self { shape: shape.into(), transform: Affine2::IDENTITY, ground: None, priority: 0 }
    }

    /// A polygon without holes.
    pub fn polygon(outer: impl IntoIterator<Item = Vec2>) -> Self {
        NavPolygon::new(outer).into()
    }

    /// A polyline with a thickness.
    pub fn wall(points: impl IntoIterator<Item = Vec2>, thickness: f32) -> Self {
        Self::new(ObstacleShape::Wall { points: points.into_iter().collect(), thickness })
    }

    /// The obstacle with `transform` applied after its own.
    #[must_use]
    pub fn transformed(mut self, transform: Affine2) -> Self {
        self.transform = transform * self.transform;
        self
    }

    /// The shape as a zone of this cost, or of this named ground.
    #[must_use]
    pub fn with_ground(self, ground: impl Into<Ground>) -> Self {
        Self { ground: Some(Arc::new(ground.into())), ..self }
    }

    /// Where zones or tiles with costs overlap, the highest priority wins, and then the dearest. The
    /// default is 0. No zone opens an obstacle: for water under a bridge, use a zone of infinite cost.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// The ground of a zone. `None` for a shape that blocks.
    pub fn ground(&self) -> Option<&Ground> {
        self.ground.as_deref()
    }

    /// The priority of a zone, or of a grid's costs.
    pub fn priority(&self) -> i32 {
        self.priority
    }

    /// The obstacle with another's shape.
    pub(crate) fn with_shape(self, other: Self) -> Self {
        Self { shape: other.shape, ..self }
    }

    /// The part that blocks an agent with these prices, as a plain obstacle: what is solid, and ground of infinite
    /// cost. A zone of higher priority may still bridge that ground, which this does not check.
    pub(crate) fn impassable_part(&self, prices: &super::Prices) -> Option<Self> {
        let blocks = |ground: &Ground| prices.of(ground).is_infinite();
        let is_solid = self.ground().is_none_or(blocks);
        let bare = Self { ground: None, priority: 0, ..self.clone() };
        let Some(grid) = self.grid().filter(|_| self.has_ground()) else {
            return is_solid.then_some(bare);
        };
        // A grid's blocked tiles count only if the grid is solid, but tiles of infinitely dear ground always do.
        let own = if is_solid { grid.clone() } else { TileGrid::free(grid.size(), grid.shape()) };
        let blocking = grid.layers().filter(|(ground, _)| blocks(ground));
        let tiles = blocking.fold(own, |all, (_, tiles)| all.united(tiles));
        Some(bare.with_shape(tiles.into()))
    }

    /// Whether it is a zone, or a grid with costs.
    pub(crate) fn has_ground(&self) -> bool {
        self.ground.is_some() || self.grid().is_some_and(|grid| grid.grounds().len() > 0)
    }

    pub(crate) fn grid(&self) -> Option<&TileGrid> {
        if let ObstacleShape::Tiles(grid) = self.shape() { Some(grid) } else { None }
    }

    /// The grounds that the obstacle has at a point of the world: first its own as a zone, then that of its tile there.
    pub(crate) fn grounds_at(&self, point: Vec2) -> impl Iterator<Item = &Ground> {
        let local = self.exact_transform().inverse().transform_point2(point.as_dvec2());
        let tile = self.grid().and_then(|grid| grid.exact_tile_at(local));
        let is_covered = || match self.shape() {
            ObstacleShape::Polygon(polygon) => polygon.contains(local.as_vec2()),
            ObstacleShape::Wall { points, thickness } => wall_pieces(points, *thickness)
                .any(|piece| NavPolygon::new(piece).contains(local.as_vec2())),
            ObstacleShape::Tiles(grid) => tile.is_some_and(|tile| grid.is_blocked(tile)),
        };
        let of_tile = self.grid().zip(tile).map(|(grid, tile)| grid.ground(tile));
        let of_zone = self.ground().filter(|_| is_covered());
        // A tile that was never given a ground reads as plain, and must not hide the zones under the grid.
        let is_set = |ground: &&Ground| self.grid().is_some_and(|it| it.tiles_of(ground).is_some());
        of_zone.into_iter().chain(of_tile.filter(is_set))
    }

    /// The shape before the transform.
    pub fn shape(&self) -> &ObstacleShape {
        &self.shape
    }

    /// What places the shape.
    pub fn transform(&self) -> Affine2 {
        self.transform
    }

    /// Checks the obstacle as a build would.
    ///
    /// # Errors
    /// With the first fault found. Vertices count from 0, through the outer ring and then the holes.
    pub fn validate(&self) -> Result<(), ShapeError> {
        if !self.transform.is_finite() {
            return Err(ShapeError::BadTransform);
        }
        if self.ground().is_some_and(|ground| !is_valid_cost(ground.cost())) {
            return Err(ShapeError::BadCost);
        }
        self.grid().map_or(Ok(()), TileGrid::validate_grounds)?;
        let fits = |point| self.place(point).abs().cmple(Vec2::splat(MAX_COORDINATE)).all();
        let bad_vertex = match self.shape() {
            ObstacleShape::Polygon(polygon) if polygon.outer().is_empty() => {
                return Err(ShapeError::Empty);
            }
            ObstacleShape::Polygon(polygon) => polygon.rings().flatten().position(|&p| !fits(p)),
            ObstacleShape::Wall { points, .. } if points.is_empty() => {
                return Err(ShapeError::Empty);
            }
            ObstacleShape::Wall { thickness, .. }
                if !(0.0..=MAX_COORDINATE).contains(thickness) =>
            {
                return Err(ShapeError::BadSize);
            }
            ObstacleShape::Wall { points, thickness } => points.iter().position(|&p| {
                !Bounds::new(p, p).grown(*thickness).corners().into_iter().all(fits)
            }),
            ObstacleShape::Tiles(grid) => grid.bounds().corners().iter().position(|&p| !fits(p)),
        };
        bad_vertex.map_or(Ok(()), |index| Err(ShapeError::BadVertex(index)))
    }

    /// The rectangle around the placed shape: for a grid, around its free tiles too.
    pub fn bounds(&self) -> Option<Bounds> {
        let placed = |points: &[Vec2]| Bounds::around(points.iter().map(|&p| self.place(p)));
        match self.shape() {
            ObstacleShape::Polygon(polygon) => placed(polygon.outer()),
            ObstacleShape::Wall { points, thickness } => wall_pieces(points, *thickness)
                .filter_map(|piece| placed(&piece))
                .reduce(Bounds::union),
            ObstacleShape::Tiles(grid) => placed(&grid.bounds().corners()),
        }
    }

    /// Placed polygons whose union is the obstacle, for drawing and picking.
    pub fn polygons(&self) -> Vec<NavPolygon> {
        let quad = |corners: [Vec2; 4]| NavPolygon::new(corners.map(|p| self.place(p)));
        match self.shape() {
            ObstacleShape::Polygon(polygon) => vec![polygon.map(|p| self.place(p))],
            ObstacleShape::Wall { points, thickness } => {
                wall_pieces(points, *thickness).map(quad).collect()
            }
            ObstacleShape::Tiles(grid) => {
                grid.polygons().iter().map(|polygon| polygon.map(|p| self.place(p))).collect()
            }
        }
    }

    /// About how many vertices the shape has, found without tracing a grid.
    pub(crate) fn vertex_bound(&self) -> usize {
        match self.shape() {
            ObstacleShape::Polygon(polygon) => polygon.rings().map(<[Vec2]>::len).sum(),
            ObstacleShape::Wall { points, .. } => 4 * points.len(),
            ObstacleShape::Tiles(grid) => {
                grid.corner_bound()
                    + grid.layers().map(|(_, tiles)| tiles.corner_bound()).sum::<usize>()
            }
        }
    }

    /// At most how many vertices come or go when one obstacle replaces another.
    pub(crate) fn changed_vertices([old, new]: [Option<&Self>; 2]) -> usize {
        match old.zip(new).and_then(|(old, new)| old.grids_in_one_place(new)) {
            // An edit of a grid redoes only the chunks that differ, in their walls or in one of their grounds.
            Some([old, new]) => {
                let of_layer = |(_, tiles): (_, [Option<&TileGrid>; 2])| match tiles {
                    [Some(old), Some(new)] => old.changed_corners(new),
                    _ => tiles.into_iter().flatten().map(TileGrid::corners_by_chunk).sum(),
                };
                old.changed_corners(new) + old.layers_beside(new).map(of_layer).sum::<usize>()
            }
            None => old.into_iter().chain(new).map(Self::vertex_bound).sum(),
        }
    }

    /// The grids of both obstacles, if they are grids that differ only in what their tiles are.
    pub(crate) fn grids_in_one_place<'a>(&'a self, other: &'a Self) -> Option<[&'a TileGrid; 2]> {
        let a = self.grid()?;
        let b = other.grid()?;
        let rest = |it: &'a Self| (it.transform, it.ground(), it.priority);
        ((a.size(), a.shape()) == (b.size(), b.shape()) && rest(self) == rest(other))
            .then_some([a, b])
    }

    /// The transform in double precision, so that placing a vertex adds no rounding of its own.
    pub(crate) fn exact_transform(&self) -> DAffine2 {
        self.transform.as_daffine2()
    }

    fn place(&self, point: Vec2) -> Vec2 {
        self.exact_transform().transform_point2(point.as_dvec2()).as_vec2()
    }
}

/// One rectangle for each segment of a wall, or a square for a lone point.
pub(crate) fn wall_pieces(points: &[Vec2], thickness: f32) -> impl Iterator<Item = [Vec2; 4]> {
    // A lone point gives one window of one point, which serves as both ends.
    points.windows(points.len().clamp(1, 2)).map(move |ends| {
        let from = ends[0];
        let to = ends[ends.len() - 1];
        let along = (to - from).normalize_or(Vec2::X) * (thickness / 2.0);
        let from = from - along;
        let to = to + along;
        let across = along.perp();
        [from - across, to - across, to + across, from + across]
    })
}

impl From<NavPolygon> for Obstacle {
    fn from(polygon: NavPolygon) -> Self {
        Self::new(ObstacleShape::Polygon(polygon))
    }
}

impl From<Bounds> for Obstacle {
    fn from(bounds: Bounds) -> Self {
        NavPolygon::from(bounds).into()
    }
}

impl From<TileGrid> for Obstacle {
    fn from(grid: TileGrid) -> Self {
        Self::new(ObstacleShape::Tiles(grid))
    }
}

impl Obstacle {
    /// The ground that some obstacles give a point, at its price.
    pub(crate) fn ground_among(obstacles: &[Self], prices: &super::Prices, point: Vec2) -> Ground {
        // The highest priority wins, and then the dearest ground. The name settles the rest, so that the order of
        // the obstacles does not matter.
        let ranked = |(priority, ground): &(i32, &'_ Ground)| {
            (*priority, prices.of(ground).to_bits(), ground.name().map(str::to_owned))
        };
        let with_ground =
            obstacles.iter().filter(|it| it.ground().is_some() || it.grid().is_some());
        let found = with_ground.flat_map(|it| it.grounds_at(point).map(|at| (it.priority(), at)));
        match found.max_by_key(ranked) {
            Some((_, ground)) => ground.at_cost(prices.of(ground)),
            None => Ground::new(prices.plain()),
        }
    }

    /// Its cost layers that count at these prices, each with its weight.
    pub(crate) fn weighted_layers(
        &self,
        prices: &super::Prices,
    ) -> impl Iterator<Item = (&super::CostLayer, f32)> {
        let layers = self.grid().into_iter().flat_map(TileGrid::cost_layers);
        layers.map(|layer| (layer, prices.layer_weight(layer.name()))).filter(|it| it.1 > 0.0)
    }

    /// Fails if it has a cost layer that counts at these prices, which the mesh cannot follow.
    pub(crate) fn refuse_layers(&self, prices: &super::Prices) -> Result<(), crate::BuildError> {
        let refusal = |name| {
            crate::BuildError::NeedsTileEngine(format!(
                "the cost layer `{name}`, unless its weight is 0,"
            ))
        };
        self.weighted_layers(prices).next().map_or(Ok(()), |(layer, _)| Err(refusal(layer.name())))
    }
}
