//! What all goals share: free space, its junctions and corridors, and their cores.

mod builder;
pub(crate) mod core;
pub(crate) mod cores;
pub(crate) mod corners;
mod edits;
pub(crate) mod funnel;
mod ground;
pub(crate) mod hierarchy;
pub(crate) mod lanes;
pub(crate) mod release;
mod solid_ground;
mod steering;
mod structure;
mod twins;

use std::{
    any::Any,
    fmt,
    sync::{Arc, Mutex, OnceLock, PoisonError},
    time::Duration,
};

pub use builder::DomainBuilder;
pub use edits::{DomainEditor, ObstacleId, UnionCache};
use glam::{Affine2, Vec2};
pub use structure::{Bay, Canal, Corridor, CorridorStructure, Hourglass};

use super::{
    locate::{
        Lookup,
        space::{FreeSpace, Place},
    },
    logged::Logged,
};
use crate::{
    Bounds, BuildError, Clearance, Metric, NavError, NavPolygon, Obstacle, Prices, TileGrid,
    TileMoves,
};
use cores::AnyCores;
use corners::CornerTable;
use hierarchy::Hierarchy;

/// Free space among obstacles, prepared for shortest paths under one metric and clearance.
///
/// It is immutable, `Send` and `Sync`, and clones share it. A [`DomainEditor`] makes changed ones.
///
/// - Many paths to one goal: [`map`](Self::map), [`map_of`](Self::map_of)
/// - One path: [`path`](Self::path), [`distance`](Self::distance), [`orient`](Self::orient),
///   [`tile_path`](Self::tile_path)
/// - Points: [`check`](Self::check), [`connected`](Self::connected),
///   [`line_of_sight`](Self::line_of_sight), [`nearest_free`](Self::nearest_free),
///   [`nearest_reachable`](Self::nearest_reachable)
/// - Terrain costs: [`has_costs`](Self::has_costs), [`cost_at`](Self::cost_at),
///   [`ground_at`](Self::ground_at)
/// - Steering: [`slide`](Self::slide), [`walls_near`](Self::walls_near)
/// - Drawing: [`free_space`](Self::free_space), [`triangles`](Self::triangles),
///   [`corridor_structure`](Self::corridor_structure), [`stats`](Self::stats)
///
/// A query fails with [`NavError::NotFinite`], [`NavError::OutOfBounds`] or
/// [`NavError::InsideObstacle`] when a point that must be free is not.
///
/// ```
/// use bevy_l1_path::{Bounds, Domain, glam::vec2};
///
/// let domain = Domain::builder(Bounds::new(vec2(0.0, 0.0), vec2(10.0, 10.0)))
///     .obstacle(Bounds::new(vec2(4.0, 0.0), vec2(6.0, 8.0)))
///     .build()?;
/// let path = domain.path(vec2(1.0, 1.0), vec2(9.0, 1.0))?;
/// assert_eq!(path.length(), 22.0);
/// assert_eq!(path.points()[1], vec2(4.0, 8.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Domain(Arc<Shared>);

struct Shared {
    bounds: Bounds,
    metric: Metric,
    clearance: Clearance,
    prices: Prices,
    stats: DomainStats,
    space: FreeSpace,
    hierarchy: Hierarchy,
    cores: AnyCores,
    corners: OnceLock<CornerTable>,
    /// The most labels that one map or search may have.
    label_limit: usize,
    /// What it was built from, if it has costs or an editor built it.
    obstacles: Logged<Obstacle>,
    /// `None` after a full build.
    edited_parts: Option<Vec<Bounds>>,
    twins: twins::Twins,
    /// Buffers that searches hand on to one another: one for each that has run at the same time.
    workspaces: Mutex<Vec<Box<dyn Any + Send>>>,
}

/// The size of a [`Domain`], and how long its build or its edit took.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DomainStats {
    /// Obstacles given to the builder.
    pub obstacles: usize,
    /// Obstacles that this build or edit united with another. Each segment of a wall counts as one,
    /// and so does each chunk of a grid. Zero in a domain with costs.
    pub united_obstacles: usize,
    /// Vertices of free space.
    pub vertices: usize,
    /// Triangles of free space, as searches see it. Open ground beside many obstacles is divided
    /// further than [`Domain::triangles`] shows, which also adds junctions and corridors.
    pub triangles: usize,
    /// Triangles where corridors meet, or that lie at a border between costs. A goal's time and memory follow this count.
    pub junctions: usize,
    /// Chains of triangles between junctions.
    pub corridors: usize,
    /// Parts of free space that no path joins.
    pub components: usize,
    /// Memory held, without the buffers that searches reuse.
    pub bytes: usize,
    /// Time to grow and unite the obstacles.
    pub union_time: Duration,
    /// Time to triangulate.
    pub triangulation_time: Duration,
    /// Time to prepare point location.
    pub location_time: Duration,
    /// Time to find junctions, corridors and cores.
    pub corridor_time: Duration,
}

impl DomainStats {
    /// The time of all stages together.
    pub fn total_time(&self) -> Duration {
        self.union_time + self.triangulation_time + self.location_time + self.corridor_time
    }
}

impl Domain {
    /// Starts a domain whose free space lies within the bounds.
    pub fn builder(bounds: Bounds) -> DomainBuilder {
        DomainBuilder::new(bounds)
    }

    /// Starts a domain for moving from tile to tile on a grid, which `transform` places. The grid is its first
    /// obstacle and its outline, and its metric is [`Metric::tiles`].
    ///
    /// Free space ends at the centres of the tiles beside a wall. Any other point of a free tile counts as the nearest
    /// point of a step from its centre, in all but [`check`](Self::check), [`nearest_free`](Self::nearest_free),
    /// [`line_of_sight`](Self::line_of_sight), [`cost_at`](Self::cost_at) and [`slide`](Self::slide).
    ///
    /// # Errors
    /// As for [`Metric::tiles`].
    pub fn on_tiles(
        grid: TileGrid,
        transform: Affine2,
        moves: TileMoves,
    ) -> Result<DomainBuilder, BuildError> {
        let metric = Metric::tiles(moves, grid.shape(), transform)?;
        let outline = grid.outline().map(|corner| transform.transform_point2(corner));
        let bounds =
            Bounds::around(outline.outer().iter().copied()).ok_or(BuildError::BadBounds)?;
        let grid = Obstacle::from(grid).transformed(transform);
        let builder = Self::builder(bounds).metric(metric).obstacle(grid);
        Ok(if bounds.is_filled_by(&outline) { builder } else { builder.outline(outline) })
    }

    /// The bounds, before any clearance.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// How length is measured.
    pub fn metric(&self) -> &Metric {
        &self.0.metric
    }

    /// The agent's shape.
    pub fn clearance(&self) -> Clearance {
        self.0.clearance
    }

    /// Counts, memory and build times.
    pub fn stats(&self) -> DomainStats {
        self.0.stats
    }

    /// Rectangles round the triangles that the edit which made this domain replaced, one for each place
    /// that it touched. `None` if the domain was built whole.
    pub fn edited_parts(&self) -> Option<&[Bounds]> {
        self.0.edited_parts.as_deref()
    }

    /// How far outside free space a point may lie and still count as in it: just under a millionth
    /// of the scene's size, or one `f32` rounding of its coordinates if that is more.
    pub fn tolerance(&self) -> f32 {
        let lattice = self.space().lattice;
        lattice.radius_to_world(lattice.tolerance()) as f32
    }

    /// Whether both are clones of one build.
    pub fn ptr_eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Succeeds if the point is in free space.
    pub fn check(&self, point: Vec2) -> Result<(), NavError> {
        self.place_strictly(point).map(drop)
    }

    /// Whether any path joins two free points. It takes no search.
    pub fn connected(&self, a: Vec2, b: Vec2) -> Result<bool, NavError> {
        let component = |point| Ok(self.space().mesh.component(self.place(point)?.triangle));
        Ok(component(a)? == component(b)?)
    }

    /// Whether the straight line between two free points stays in free space. It may run along a wall.
    /// Among costs it need not be the cheapest way.
    pub fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        Ok(self.space().sees(self.place_strictly(from)?, self.place_strictly(to)?))
    }

    /// The point itself if it is free, and otherwise the free point nearest to it by Euclid. With
    /// [tile moves](Metric::tiles) that is the centre of a free tile nearby.
    ///
    /// # Errors
    /// [`NavError::Unreachable`] if there is no free space.
    pub fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.space().nearest(point, |_| true)
    }

    /// The point nearest to `point` by Euclid that a path joins to the free point `from`.
    pub fn nearest_reachable(&self, from: Vec2, point: Vec2) -> Result<Vec2, NavError> {
        let home = self.space().mesh.component(self.place(from)?.triangle);
        self.space().nearest(point, |component| component == home)
    }

    /// Where a step from the free point `from` toward `to` ends, if it slides along the first wall
    /// that it meets. The result is free, and never beyond a wall.
    pub fn slide(&self, from: Vec2, to: Vec2) -> Result<Vec2, NavError> {
        let space = self.space();
        let stop = space.slide(self.place_strictly(from)?, space.to_steps(to)?);
        Ok(stop.map_or(to, |stop| space.lattice.to_world(stop)))
    }

    /// The walls that can be reached from a free point without going farther than `radius` from it.
    /// Each has free space on its left. On tiles that are not square, some farther ones may come too.
    ///
    /// With [tile moves](Self::on_tiles), a point of a free tile that is outside free space always has a wall.
    /// On a tile with no free neighbour, that is one of no length at its centre.
    pub fn walls_near(&self, point: Vec2, radius: f32) -> Result<Vec<[Vec2; 2]>, NavError> {
        if !radius.is_finite() {
            return Err(NavError::NotFinite);
        }
        let space = self.space();
        let place = self.place(point)?;
        let mut walls = Vec::new();
        space.walls_in_disc(
            place.triangle,
            place.nudged.into(),
            space.lattice.radius_to_steps(radius.max(0.0).into()),
            |wall| {
                let [to, from] = space.mesh.portal(wall).map(|end| space.world(end));
                walls.extend((from != to).then_some([from, to]));
            },
        );
        if walls.is_empty() {
            walls.extend(space.footing_in_world(point).map(|footing| [footing; 2]));
        }
        Ok(walls)
    }

    /// One polygon for each component. A gap exactly as wide as the agent has no width here.
    pub fn free_space(&self) -> Vec<NavPolygon> {
        self.unedited().space().polygons()
    }

    /// The triangles of free space, counter-clockwise. Those in a gap without width, or at a sharp
    /// corner, may have no area.
    pub fn triangles(&self) -> impl Iterator<Item = [Vec2; 3]> {
        let space = self.without_added_vertices().space();
        space.mesh.free_triangles().map(|triangle| space.world_corners(triangle))
    }

    /// The junctions, corridors, hourglasses, ocean, bays and canals, computed anew in O(n).
    pub fn corridor_structure(&self) -> CorridorStructure {
        CorridorStructure::new(self.without_added_vertices())
    }

    #[inline]
    pub(crate) fn place(&self, point: Vec2) -> Result<Place, NavError> {
        self.space().place(point, Lookup::Walk)
    }

    /// [`Self::place`] without its leave for the rim of a free tile, for questions about free space itself.
    #[inline]
    fn place_strictly(&self, point: Vec2) -> Result<Place, NavError> {
        let space = self.space();
        space.place_within(space.to_steps(point)?, space.tolerance, Lookup::Walk)
    }

    /// The places of two points that a path joins.
    #[inline]
    pub(crate) fn place_joined(&self, [from, to]: [Vec2; 2]) -> Result<[Place; 2], NavError> {
        let from = self.place(from)?;
        let to = self.place(to)?;
        let mesh = &self.space().mesh;
        let is_joined = mesh.component(from.triangle) == mesh.component(to.triangle);
        if is_joined { Ok([from, to]) } else { Err(NavError::Unreachable) }
    }

    #[inline]
    pub(crate) fn space(&self) -> &FreeSpace {
        &self.0.space
    }

    #[inline]
    pub(crate) fn hierarchy(&self) -> &Hierarchy {
        &self.0.hierarchy
    }

    #[inline]
    pub(crate) fn cores(&self) -> &AnyCores {
        &self.0.cores
    }

    /// Built in O(n) on first use, because lengths never need it.
    #[inline]
    pub(crate) fn corners(&self) -> &CornerTable {
        debug_assert!(!self.has_costs(), "edits among costs keep no table up to date");
        self.0.corners.get_or_init(|| CornerTable::new(&self.space().mesh))
    }

    /// Builds now what the first path would have to.
    pub(crate) fn prepare_for_paths(&self) {
        if !self.has_costs() {
            self.corners();
        }
    }

    /// In no set order, and only if an editor built the domain.
    pub(crate) fn obstacles(&self) -> &[Obstacle] {
        &self.0.obstacles
    }

    pub(crate) fn label_limit(&self) -> usize {
        self.0.label_limit
    }

    /// A new domain with a limit that a small test can reach.
    #[cfg(test)]
    pub(crate) fn with_label_limit(mut self, limit: usize) -> Self {
        Arc::get_mut(&mut self.0).expect("the domain has no clones yet").label_limit = limit;
        self
    }

    /// Buffers that an earlier search left behind, or else new ones.
    pub(crate) fn take_workspace<W: Any + Send>(&self, new: impl FnOnce() -> W) -> Box<W> {
        let spare = self.0.workspaces.lock().unwrap_or_else(PoisonError::into_inner).pop();
        spare.and_then(|spare| spare.downcast().ok()).unwrap_or_else(|| Box::new(new()))
    }

    /// Keeps an emptied workspace for the next search.
    pub(crate) fn return_workspace(&self, workspace: Box<dyn Any + Send>) {
        self.0.workspaces.lock().unwrap_or_else(PoisonError::into_inner).push(workspace);
    }
}

impl fmt::Debug for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Domain")
            .field("bounds", &self.0.bounds)
            .field("metric", &self.0.metric)
            .field("clearance", &self.0.clearance)
            .field("stats", &self.0.stats)
            .finish_non_exhaustive()
    }
}
