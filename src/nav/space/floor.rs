//! One floor of a [`Space`](super::Space), and the questions about its points.
//!
//! Where the game set no bounds, the answers hold for the whole plane. Each question therefore first asks whether
//! its point is `outside` what was built, where all ground is free and plain.

use std::{cell::LazyCell, time::Duration};

use glam::{DVec2, Vec2, vec2};

use super::{OpenGround, SharedEditor, late_mesh::LateMesh};
use crate::{
    Bounds, Domain, Ground, NavError, NavPath, Obstacle,
    base::metric::length_in_lanes,
    nav::{
        FloorSettings,
        engines::{FloorEngine, on_either},
    },
    raster::TileFloor,
};

/// How often a step along a wall is shortened, before the agent stays where it is.
const SLIDE_TRIES: usize = 4;

/// The size of one floor on the tile engine.
#[derive(Clone, Copy, Debug, Default)]
pub struct TileCounts {
    pub tiles: usize,
    /// The parts of free space that no path joins.
    pub components: usize,
    pub bytes: usize,
}

/// Tiles up to this many steps from a blocked site are compared one by one. Farther off that would take too long.
const DEEPEST_TIE: i32 = 64;

#[derive(Debug)]
pub struct SpaceFloor {
    pub(in crate::nav) engine: FloorEngine,
    /// Empty on the mesh, which keeps its own obstacles.
    late_mesh: LateMesh,
    pub build_time: Duration,
    tolerance: f32,
    pub settings: FloorSettings,
    /// `None` if the game has set bounds, or nothing outside them is free.
    open: Option<OpenGround>,
    /// Whether any ground costs other than 1. See [`Self::terrain`].
    pub(super) has_terrain: bool,
    /// How far a unit of length reaches in the world at most. That is 1, unless lengths count tiles.
    pub reach_of_a_unit: f32,
    /// The metric's lanes, kept because agents measure steps on every tick.
    lanes: Vec<DVec2>,
}

impl SpaceFloor {
    pub(in crate::nav) fn on_mesh(
        domain: Domain,
        settings: FloorSettings,
        open: Option<OpenGround>,
    ) -> Self {
        let build_time = domain.stats().total_time();
        Self { open, ..Self::new(FloorEngine::Mesh(domain), settings, build_time) }
    }

    pub(in crate::nav) fn on_tiles(
        floor: TileFloor,
        obstacles: Vec<Obstacle>,
        mesh_editor: SharedEditor,
        settings: FloorSettings,
        build_time: Duration,
    ) -> Self {
        Self {
            late_mesh: LateMesh::new(obstacles, mesh_editor),
            ..Self::new(FloorEngine::Tiles(floor), settings, build_time)
        }
    }

    fn new(engine: FloorEngine, settings: FloorSettings, build_time: Duration) -> Self {
        Self {
            lanes: settings.metric.world_normals(),
            reach_of_a_unit: settings.reach_of_a_tile().unwrap_or(1.0),
            has_terrain: on_either!(&engine, it => it.has_costs()),
            tolerance: on_either!(&engine, it => it.tolerance()),
            engine,
            late_mesh: LateMesh::default(),
            settings,
            open: None,
            build_time,
        }
    }

    /// The floor on the mesh. Released functions hand that out, so on the tile engine it is built on first use.
    pub(in crate::nav) fn mesh(&self) -> Result<&Domain, NavError> {
        let late = || {
            let settings = || self.settings.builder(self.bounds());
            self.settings.rules.beyond_the_mesh().is_none().then(|| self.late_mesh.get(settings))?
        };
        self.engine.mesh().or_else(late).ok_or(NavError::NoMesh)
    }

    /// Whether both are the very same build of the floor.
    pub fn is_same_build(&self, other: &Self) -> bool {
        self.engine.ptr_eq(&other.engine)
    }

    /// The rectangle that was built, whether the game set it or not.
    pub fn bounds(&self) -> Bounds {
        on_either!(&self.engine, it => it.bounds())
    }

    /// `None` on the mesh, whose domains have their own counts. It looks at every tile.
    pub fn tile_counts(&self) -> Option<TileCounts> {
        let floor = self.engine.tiles()?;
        let bytes = floor.bytes();
        Some(TileCounts { tiles: floor.tile_count(), components: floor.part_count(), bytes })
    }

    /// How far outside free space a point may lie and still count as in it.
    pub fn tolerance(&self) -> f32 {
        self.tolerance
    }

    /// The obstacles and zones that it was built from, in no set order.
    pub fn obstacles(&self) -> &[Obstacle] {
        self.engine.mesh().map_or(&self.late_mesh.obstacles, Domain::obstacles)
    }

    /// The ground at the very point, whatever the clearance.
    pub fn ground_at(&self, point: Vec2) -> Result<Ground, NavError> {
        match &self.engine {
            FloorEngine::Mesh(domain) => domain.ground_at(point),
            FloorEngine::Tiles(_) if !point.is_finite() => Err(NavError::NotFinite),
            FloorEngine::Tiles(_) => {
                Ok(Obstacle::ground_among(&self.late_mesh.obstacles, &self.settings.prices, point))
            }
        }
    }

    /// With tile moves, the centre of the tile that holds a point. Otherwise the point itself.
    pub fn tile_center(&self, point: Vec2) -> Vec2 {
        self.settings.rules.center_near(&self.settings.metric, point)
    }

    /// Where an agent stands to use a point that may be nearer to a wall than its clearance.
    pub(super) fn foothold(&self, point: Vec2) -> Option<Vec2> {
        match &self.engine {
            FloorEngine::Mesh(domain) => domain.foothold(point, self.settings.outline.as_ref()),
            // Tile moves have no clearance.
            FloorEngine::Tiles(tiles) => tiles.check(point).is_ok().then_some(point),
        }
    }

    /// The ground that the point is outside of, if it is a finite point outside automatic bounds.
    pub(in crate::nav) fn outside(&self, point: Vec2) -> Option<&OpenGround> {
        self.open.as_ref().filter(|open| !open.inner.contains(point) && point.is_finite())
    }

    /// Whether a map can be built for sites in this rectangle without growing the bounds.
    pub fn holds(&self, sites: Option<Bounds>) -> bool {
        sites.is_none_or(|sites| self.outside(sites.min()).or(self.outside(sites.max())).is_none())
    }

    /// Whether a rebuild would grow the bounds for an agent here.
    pub fn would_grow_for(&self, point: Vec2) -> bool {
        self.outside(point).is_some_and(|open| open.would_grow_for(point))
    }

    /// Whether the bounds grew for a far site that has gone since.
    pub fn is_too_wide(&self, sites: Option<Bounds>) -> bool {
        self.open.as_ref().is_some_and(|open| open.is_too_wide(sites))
    }

    /// How near two points about here must be to count as one.
    pub fn tolerance_at(&self, point: Vec2) -> f32 {
        self.tolerance.max(4.0 * f32::EPSILON * point.abs().max_element())
    }

    /// The point moved by a hair, so that no two walls are equally near to it. A target in the middle
    /// of a wall or a room could otherwise be led to by another side after each rebuild.
    pub fn off_center(&self, point: Vec2) -> Vec2 {
        let way = vec2(0.9, 0.4);
        // With tile moves, a point within the tolerance of a centre counts as that centre, so the hair is longer.
        let of_a_tile =
            self.settings.metric.tile_steps().map(|it| it.axes.transform_vector2(way) / 32.0);
        point + of_a_tile.unwrap_or(way * self.tolerance_at(point))
    }

    /// The free point that stands for a blocked site. It is the same on both engines, so that they give the same lengths.
    pub(in crate::nav) fn stand_in_for(&self, site: Vec2) -> Result<Vec2, NavError> {
        let point = self.off_center(site);
        let found = on_either!(&self.engine, it => it.nearest_free(point))?;
        let Some(steps) = self.engine.mesh().and(self.settings.metric.tile_steps()) else {
            return Ok(found);
        };
        // The mesh finds the centre by the nearest wall. A wall between two centres can be nearer than any centre is.
        let to_tiles = steps.to_world().inverse();
        let gap = |center: Vec2| {
            let offset = to_tiles.transform_vector2(center.as_dvec2() - point.as_dvec2());
            steps.moves.dot(offset, offset)
        };
        let reach = ((1.2 * gap(found).sqrt()) as i32 + 1).min(DEEPEST_TIE);
        let offsets =
            (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| vec2(x as f32, y as f32)));
        let centers =
            offsets.map(|offset| steps.center_near(site + steps.axes.transform_vector2(offset)));
        let nearer = centers.filter(|&it| gap(it) < gap(found) && self.check(it).is_ok());
        Ok(nearer.min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(found))
    }

    /// The metric's length of a straight step.
    pub fn length(&self, from: Vec2, to: Vec2) -> f64 {
        length_in_lanes(&self.lanes, to.as_dvec2() - from.as_dvec2())
    }

    /// What a unit of length costs an agent at a free point.
    pub fn cost_at(&self, point: Vec2) -> Result<f32, NavError> {
        self.outside(point).map_or_else(
            || on_either!(&self.engine, it => it.cost_at(point)),
            |_| Ok(self.settings.prices.plain()),
        )
    }

    /// What a straight step costs if no wall bars it, and whether it keeps to ground of one cost.
    pub fn price(&self, from: Vec2, to: Vec2) -> (f64, bool) {
        let length = self.length(from, to);
        let plain = f64::from(self.settings.prices.plain());
        if !self.has_terrain {
            return (length, true);
        }
        // The part inside the bounds is priced by the engine, and the rest is plain ground.
        let open = self.outside(from).or(self.outside(to));
        let Some([a, b]) = open.map_or(Some([from, to]), |open| open.clip(from, to)) else {
            return (plain * length, true);
        };
        let (mean, is_even) =
            on_either!(&self.engine, it => it.mean_cost(a, b)).unwrap_or((f64::INFINITY, false));
        let outside = open.map_or(0.0, |_| plain * (length - self.length(a, b)));
        (mean * self.length(a, b) + outside, is_even)
    }

    /// With tile moves, what a unit of length costs on the step between two neighbouring centres. `None` if it is barred.
    #[inline]
    pub(in crate::nav) fn ground_of_step(&self, from: Vec2, to: Vec2) -> Option<f32> {
        match &self.engine {
            FloorEngine::Tiles(tiles) => tiles.ground_of_step(from, to),
            FloorEngine::Mesh(_) if !self.sees(from, to) => None,
            FloorEngine::Mesh(_) if !self.has_terrain => Some(1.0),
            // Rounding can put the ends of a step a hair onto other ground, so only its middle counts.
            FloorEngine::Mesh(_) => self.cost_at(from.midpoint(to)).ok(),
        }
    }

    /// What a step of a planned way costs. Each such step keeps to one ground, so that agents change their
    /// speed only at waypoints. One that no longer does is of infinite cost.
    pub fn leg_cost(&self, from: Vec2, to: Vec2) -> f64 {
        let (cost, is_even) = self.price(from, to);
        if is_even { cost } else { f64::INFINITY }
    }

    /// Whether the step from the first of some points to the last is free, and can be a leg that costs no
    /// more than the way by the others.
    pub fn is_a_shortcut(&self, points: &[Vec2], to: Vec2) -> bool {
        let by_points = || {
            let ends = points[1..].iter().chain([&to]);
            points.iter().zip(ends).map(|(&from, &to)| self.price(from, to).0).sum::<f64>()
        };
        self.sees(points[0], to)
            && (!self.has_terrain || self.ties(self.leg_cost(points[0], to), by_points()))
    }

    /// Whether one cost is no more than another, but for rounding.
    pub fn ties(&self, cost: f64, other: f64) -> bool {
        cost.is_finite()
            && cost
                <= other
                    + other.abs() * f64::from(4.0 * f32::EPSILON)
                    + on_either!(&self.engine, it => it.length_tolerance())
    }

    /// A point of the domain with the same connections.
    pub(super) fn brought_in(&self, point: Vec2) -> Vec2 {
        self.outside(point).map_or(point, |open| point.clamp(open.inner.min(), open.inner.max()))
    }

    /// Succeeds if an agent can stand on the point.
    pub fn check(&self, point: Vec2) -> Result<(), NavError> {
        self.outside(point)
            .map_or_else(|| on_either!(&self.engine, it => it.check(point)), |_| Ok(()))
    }

    /// The point itself if it is free, or else the nearest that is.
    pub fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.outside(point)
            .map_or_else(|| on_either!(&self.engine, it => it.nearest_free(point)), |_| Ok(point))
    }

    /// The walls within `radius` of a blocked point that bound its solid ground, and whether those are all.
    pub(super) fn walls_around(&self, point: Vec2, radius: f32) -> (Vec<[Vec2; 2]>, bool) {
        on_either!(&self.engine, it => it.walls_around(point, radius))
    }

    /// Whether a point is inside a wall itself, rather than free, just beside a wall or off the ground.
    pub fn is_buried(&self, point: Vec2) -> bool {
        self.check(point).is_err()
            && !self.settings.is_off_the_ground(point)
            && self.foothold(point).is_none()
    }

    /// Whether an agent can walk straight from one free point to another.
    pub fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        let Some(open) = self.outside(from).or(self.outside(to)) else {
            return on_either!(&self.engine, it => it.line_of_sight(from, to));
        };
        self.check(from).and(self.check(to))?;
        open.clip(from, to).map_or(
            Ok(true),
            |[from, to]| on_either!(&self.engine, it => it.line_of_sight(from, to)),
        )
    }

    /// Whether both points are free and the way between them is.
    pub fn sees(&self, from: Vec2, to: Vec2) -> bool {
        self.line_of_sight(from, to) == Ok(true)
    }

    /// Where a short step from a free point ends, once walls have turned it aside.
    pub fn slide(&self, from: DVec2, to: DVec2) -> DVec2 {
        let start = from.as_vec2();
        let end = to.as_vec2();
        if self.outside(start).or(self.outside(end)).is_some() {
            return if self.sees(start, end) { to } else { from };
        }
        let is_in_sight = LazyCell::new(|| self.sees(start, end));
        // Over tiles that are not square, a step along a wall can come out longer than it was.
        let most = from.distance(to) + 2.0 * f64::from(self.tolerance_at(start));
        let mut aim = to;
        for _ in 0..SLIDE_TRIES {
            let slid = on_either!(&self.engine, it => it.slide_exactly(from, aim));
            // From a corner, a step along one of its walls can seem to enter the other.
            if slid.distance(from) < slid.distance(to) && *is_in_sight {
                return to;
            } else if slid == to || from.distance(slid) <= most {
                return slid;
            }
            aim = from.lerp(aim, 0.99 * from.distance(to) / from.distance(slid));
        }
        from
    }

    /// A distance from a free point within which there is no wall, and with `similar` no ground whose cost
    /// differs from the point's by more than that factor.
    pub fn room_around(&self, point: Vec2, similar: Option<f32>) -> f32 {
        match self.outside(point) {
            None => {
                on_either!(&self.engine, it => it.distance_to_wall(point, similar))
                    - self.tolerance_at(point)
            }
            Some(_) => point.distance(self.brought_in(point)),
        }
    }

    /// A shortest taut path that takes no link.
    pub fn path(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        match self.outside(from).or(self.outside(to)) {
            None => on_either!(&self.engine, it => it.path(from, to)),
            Some(open) => open.path_between(self, from, to),
        }
    }
}
