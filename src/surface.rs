//! Signatures of the domain and the map, ahead of their bodies.
#![allow(unused_variables, missing_docs, dead_code)]
use crate::*;
use glam::{Affine2, UVec2, Vec2};
use std::time::Duration;

/// Immutable, an `Arc` inside.
#[derive(Clone, Debug)]
pub struct Domain;
#[derive(Clone, Debug)]
pub struct DomainBuilder;
/// Keeps the unions of groups of overlapping obstacles from one build for the next. Never changes a result.
#[derive(Debug, Default)]
pub struct UnionCache;
impl DomainBuilder {
    pub fn metric(self, metric: Metric) -> Self {
        todo!()
    }
    pub fn clearance(self, clearance: Clearance) -> Self {
        todo!()
    }
    /// Keeps free space inside this polygon too.
    pub fn outline(self, outline: NavPolygon) -> Self {
        todo!()
    }
    pub fn obstacle(self, obstacle: impl Into<Obstacle>) -> Self {
        todo!()
    }
    pub fn obstacles(self, obstacles: impl IntoIterator<Item = impl Into<Obstacle>>) -> Self {
        todo!()
    }
    /// The clock for `DomainStats`: time since any fixed moment. Default: std's `Instant`, and zero on wasm.
    pub fn clock(self, clock: fn() -> Duration) -> Self {
        todo!()
    }
    /// The obstacles' order never matters. Panics inside become `BuildError::Internal`. No free space is `Ok`.
    pub fn build(&self) -> Result<Domain, BuildError> {
        todo!()
    }
    pub fn build_cached(&self, cache: &mut UnionCache) -> Result<Domain, BuildError> {
        todo!()
    }
}
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DomainStats {
    pub obstacles: usize,
    pub vertices: usize,
    pub triangles: usize,
    pub junctions: usize,
    pub corridors: usize,
    pub components: usize,
    pub bytes: usize,
    /// Obstacles that went through a polygon union in this build (not cached, not standing alone).
    pub united_obstacles: usize,
    pub union_time: Duration,
    pub triangulation_time: Duration,
    pub location_time: Duration,
    pub corridor_time: Duration,
}
impl DomainStats {
    pub fn total_time(&self) -> Duration {
        todo!()
    }
}
impl Domain {
    pub fn builder(bounds: Bounds) -> DomainBuilder {
        todo!()
    }
    pub fn bounds(&self) -> Bounds {
        todo!()
    }
    pub fn metric(&self) -> &Metric {
        todo!()
    }
    pub fn clearance(&self) -> Clearance {
        todo!()
    }
    pub fn stats(&self) -> DomainStats {
        todo!()
    }
    /// How far outside free space a point may lie and still count as in it.
    pub fn tolerance(&self) -> f32 {
        todo!()
    }
    /// Whether both are clones of one build.
    pub fn ptr_eq(&self, other: &Domain) -> bool {
        todo!()
    }
    /// Ok if the point is in free space; else InsideObstacle, OutOfBounds or NotFinite.
    pub fn check(&self, point: Vec2) -> Result<(), NavError> {
        todo!()
    }
    /// A*, no map. Taut.
    pub fn path(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        todo!()
    }
    pub fn distance(&self, from: Vec2, to: Vec2) -> Result<f32, NavError> {
        todo!()
    }
    /// The same length along the metric's orientations. `path` must be a taut path of this domain.
    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        todo!()
    }
    /// Every tile along an L1 or octile path between tile centres, for half-tile square clearance. `transform` places the grid.
    pub fn tile_path(
        &self,
        path: &NavPath,
        grid: &TileGrid,
        transform: Affine2,
    ) -> Result<Vec<UVec2>, NavError> {
        todo!()
    }
    pub fn connected(&self, a: Vec2, b: Vec2) -> Result<bool, NavError> {
        todo!()
    }
    /// Running along a wall counts as seeing.
    pub fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        todo!()
    }
    /// By Euclid; the point itself if free; works out of bounds. Unreachable if there is no free space.
    pub fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        todo!()
    }
    /// The point nearest to `point` that can be reached from the free point `from`.
    pub fn nearest_reachable(&self, from: Vec2, point: Vec2) -> Result<Vec2, NavError> {
        todo!()
    }
    /// Moves from the free point `from` toward `to`, sliding along walls and never through one. Meant for short steps.
    pub fn slide(&self, from: Vec2, to: Vec2) -> Result<Vec2, NavError> {
        todo!()
    }
    /// Wall segments (free space on the left) within `radius` of a free point, on its side of the walls.
    pub fn walls_near(&self, point: Vec2, radius: f32) -> Result<Vec<[Vec2; 2]>, NavError> {
        todo!()
    }
    /// One polygon per component. Gaps exactly as wide as the agent have zero width.
    pub fn free_space(&self) -> Vec<NavPolygon> {
        todo!()
    }
    pub fn triangles(&self) -> impl Iterator<Item = [Vec2; 3]> {
        std::iter::empty()
    }
    /// Computed on demand, O(n).
    pub fn corridor_structure(&self) -> CorridorStructure {
        todo!()
    }
    /// Same as `map_of([site])`.
    pub fn map(&self, site: Vec2) -> Result<ShortestPathMap, NavError> {
        todo!()
    }
    /// Fails if any site is not free. No sites give a map where all is Unreachable.
    pub fn map_of(
        &self,
        sites: impl IntoIterator<Item = impl Into<Site>>,
    ) -> Result<ShortestPathMap, NavError> {
        todo!()
    }
}
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site(Vec2, f32);
impl From<Vec2> for Site {
    fn from(p: Vec2) -> Self {
        Self(p, 0.0)
    }
}
impl Site {
    pub fn new(position: Vec2) -> Self {
        todo!()
    }
    /// Any finite starting cost; it is part of every distance.
    pub fn with_cost(self, cost: f32) -> Self {
        todo!()
    }
    pub fn position(self) -> Vec2 {
        todo!()
    }
    pub fn cost(self) -> f32 {
        todo!()
    }
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(u32);
impl SiteId {
    pub fn index(self) -> usize {
        todo!()
    }
}
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathStyle {
    #[default]
    Taut,
    Oriented,
}
#[derive(Clone, Debug, PartialEq)]
pub struct NavPath;
impl NavPath {
    /// Both ends and every corner: at least two points.
    pub fn points(&self) -> &[Vec2] {
        todo!()
    }
    pub fn into_points(self) -> Vec<Vec2> {
        todo!()
    }
    /// By the metric, plus the site's starting cost.
    pub fn length(&self) -> f32 {
        todo!()
    }
    pub fn euclidean_length(&self) -> f32 {
        todo!()
    }
    /// The site it ends at, for a map's path.
    pub fn site(&self) -> Option<SiteId> {
        todo!()
    }
}
/// Immutable, `Arc`s inside.
#[derive(Clone, Debug)]
pub struct ShortestPathMap;
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MapStats {
    pub labels: usize,
    pub roots: usize,
    pub bytes: usize,
}
impl ShortestPathMap {
    pub fn domain(&self) -> &Domain {
        todo!()
    }
    pub fn sites(&self) -> &[Site] {
        todo!()
    }
    pub fn stats(&self) -> MapStats {
        todo!()
    }
    pub fn ptr_eq(&self, other: &Self) -> bool {
        todo!()
    }
    /// About 50 ns.
    pub fn distance(&self, point: Vec2) -> Result<f32, NavError> {
        todo!()
    }
    pub fn nearest_site(&self, point: Vec2) -> Result<SiteId, NavError> {
        todo!()
    }
    /// The next corner, never the one stood on; the site at the end. About 1 µs, or 50 ns once expanded.
    pub fn next_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        todo!()
    }
    /// From the point to its nearest site.
    pub fn path(&self, point: Vec2) -> Result<NavPath, NavError> {
        todo!()
    }
    /// Batch forms: clear `out`, then one answer a point.
    pub fn distances(&self, points: &[Vec2], out: &mut Vec<Result<f32, NavError>>) {
        todo!()
    }
    pub fn next_waypoints(&self, points: &[Vec2], out: &mut Vec<Result<Vec2, NavError>>) {
        todo!()
    }
    /// The point nearest to `point` from which a site can be reached.
    pub fn nearest_reachable(&self, point: Vec2) -> Result<Vec2, NavError> {
        todo!()
    }
    /// The full map: same lengths, faster waypoints. Costs about one triangulation; a clone if already expanded.
    pub fn expand(&self) -> ShortestPathMap {
        todo!()
    }
    pub fn is_expanded(&self) -> bool {
        todo!()
    }
    /// Cells and the tree of roots, computed on demand (expands a copy if needed). Milliseconds to a second.
    pub fn subdivision(&self) -> Result<Subdivision, NavError> {
        todo!()
    }
}
#[derive(Clone, Debug)]
pub struct Subdivision;
impl Subdivision {
    /// They tile the reachable space.
    pub fn cells(&self) -> Vec<Cell> {
        todo!()
    }
    pub fn roots(&self) -> &[Root] {
        todo!()
    }
    pub fn root(&self, id: RootId) -> Root {
        todo!()
    }
    /// Convex pieces on which distance is linear, for a vertex-coloured mesh.
    pub fn facets(&self) -> Vec<Facet> {
        todo!()
    }
    /// Voronoi regions, indexed by site.
    pub fn regions(&self) -> Vec<Vec<NavPolygon>> {
        todo!()
    }
    pub fn borders(&self) -> Vec<Border> {
        todo!()
    }
    /// Everything within this distance.
    pub fn range(&self, distance: f32) -> Result<Vec<NavPolygon>, NavError> {
        todo!()
    }
    /// The part of the range's outline that is not wall, as segments.
    pub fn contour(&self, distance: f32) -> Result<Vec<[Vec2; 2]>, NavError> {
        todo!()
    }
    pub fn max_distance(&self) -> f32 {
        todo!()
    }
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RootId(u32);
impl RootId {
    pub fn index(self) -> usize {
        todo!()
    }
}
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Root {
    pub position: Vec2,
    pub distance: f32,
    pub parent: Option<RootId>,
    pub site: SiteId,
}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    pub root: RootId,
    pub polygon: NavPolygon,
}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facet {
    pub root: RootId,
    /** Position and distance, counter-clockwise. */
    pub corners: Vec<(Vec2, f32)>,
}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Border {
    pub sites: [SiteId; 2],
    pub segment: [Vec2; 2],
}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CorridorStructure {
    pub junctions: Vec<[Vec2; 3]>,
    pub corridors: Vec<Corridor>,
    /// Junction triangles, open hourglasses and funnels, as separate pieces.
    pub ocean: Vec<NavPolygon>,
    pub bays: Vec<Bay>,
    pub canals: Vec<Canal>,
}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Corridor {
    pub doors: [[Vec2; 2]; 2],
    pub polygon: NavPolygon,
    pub hourglass: Hourglass,
    pub core_vertices: Vec<Vec2>,
}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hourglass {
    /** Taut chains from the first door to the second. */
    pub sides: [Vec<Vec2>; 2],
    /** None if open. */
    pub corridor_path: Option<Vec<Vec2>>,
}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bay {
    pub gate: [Vec2; 2],
    pub polygon: NavPolygon,
}
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Canal {
    pub gates: [[Vec2; 2]; 2],
    pub polygon: NavPolygon,
}
