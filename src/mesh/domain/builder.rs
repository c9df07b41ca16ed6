use std::{
    sync::{Arc, Mutex, OnceLock},
    time::Duration,
};

use glam::Vec2;

use super::{
    Domain, DomainEditor, DomainStats, Shared,
    cores::{AnyCores, with_cores},
    hierarchy::Hierarchy,
    twins::Twins,
};
use crate::{
    Bounds, BuildError, Clearance, Ground, Metric, NavPolygon, Obstacle, Prices, UnionCache,
    base::{
        lattice::Lattice,
        limits::{MAX_COORDINATE, MAX_LABEL_LANES, MAX_LABELS, MAX_TRIANGLE_LANES},
    },
    mesh::{
        cost::{Cost, CostBorder},
        locate::space::FreeSpace,
        logged::Logged,
        threads::Threads,
        triangulation::{added_borders::Grading, build::Vertices, mesh::Mesh},
        union::{borders::Borders, walls::Walls},
    },
};

/// The settings and obstacles of a [`Domain`]. Start with [`Domain::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct DomainBuilder {
    pub(super) bounds: Bounds,
    metric: Metric,
    pub(super) clearance: Clearance,
    pub(super) outline: Option<NavPolygon>,
    pub(super) obstacles: Vec<Obstacle>,
    pub(super) prices: Prices,
    clock: fn() -> Duration,
    threads: Threads,
}

impl DomainBuilder {
    pub(super) fn new(bounds: Bounds) -> Self {
        let (metric, clearance, outline, obstacles, prices) = Default::default();
        Self {
            bounds,
            metric,
            clearance,
            outline,
            obstacles,
            prices,
            clock: system_clock,
            threads: Threads::Two,
        }
    }

    /// How length is measured. The default is [`Metric::L1`].
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// The agent's shape. The default is a point.
    pub fn clearance(self, clearance: Clearance) -> Self {
        Self { clearance, ..self }
    }

    /// Keeps free space inside this polygon as well as inside the bounds.
    pub fn outline(self, outline: NavPolygon) -> Self {
        Self { outline: Some(outline), ..self }
    }

    /// Adds an obstacle.
    pub fn obstacle(self, obstacle: impl Into<Obstacle>) -> Self {
        self.obstacles([obstacle])
    }

    /// Adds obstacles. They may overlap, touch, nest and cross the bounds, and their order never
    /// changes a result.
    pub fn obstacles(mut self, obstacles: impl IntoIterator<Item = impl Into<Obstacle>>) -> Self {
        self.obstacles.extend(obstacles.into_iter().map(Into::into));
        self
    }

    /// Adds a shape that can be crossed at a cost: short for an obstacle
    /// [`with_ground`](Obstacle::with_ground).
    pub fn zone(self, shape: impl Into<Obstacle>, ground: impl Into<Ground>) -> Self {
        self.obstacle(shape.into().with_ground(ground))
    }

    /// What this kind of agent pays for named and for plain ground.
    pub fn prices(self, prices: Prices) -> Self {
        Self { prices, ..self }
    }

    /// The clock for [`DomainStats`], as the time since any fixed moment. The default is the
    /// standard library's, and stands still on the web, which has none.
    pub fn clock(self, clock: fn() -> Duration) -> Self {
        Self { clock, ..self }
    }

    /// Whether a large build shares its work with a second thread, where there is a core for one. It
    /// does by default. The result is the same either way.
    pub fn parallel(self, parallel: bool) -> Self {
        Self { threads: if parallel { Threads::Two } else { Threads::One }, ..self }
    }

    /// Builds the domain. One without free space is valid, and answers every query with an error.
    ///
    /// # Errors
    /// If the bounds, the clearance, a shape or a cost is malformed, or one of the
    /// [`limits`](crate::base::limits) is passed.
    pub fn build(&self) -> Result<Domain, BuildError> {
        self.validate()?;
        BuildError::guard(|| self.assemble(&self.obstacles))?.map(|shared| Domain(Arc::new(shared)))
    }

    /// Builds the domain as an edit of the cache's last one, if the settings are the same. That compares
    /// all obstacles, which an [`editor`](Self::editor) has no need to.
    ///
    /// # Errors
    /// As for [`Self::build`].
    pub fn build_cached(&self, cache: &mut UnionCache) -> Result<Domain, BuildError> {
        self.validate()?;
        cache.build(self)
    }

    /// An editor with these settings and obstacles, for a world that changes.
    pub fn editor(self) -> DomainEditor {
        DomainEditor::new(self)
    }

    pub(super) fn without_obstacles(&self) -> Self {
        let metric = self.metric.clone();
        let outline = self.outline.clone();
        Self { metric, outline, obstacles: Vec::new(), prices: self.prices.clone(), ..*self }
    }

    pub(super) fn has_settings_of(&self, other: &Self) -> bool {
        (self.bounds, &self.metric, self.clearance, &self.outline, &self.prices)
            == (other.bounds, &other.metric, other.clearance, &other.outline, &other.prices)
    }

    pub(super) fn validate(&self) -> Result<(), BuildError> {
        let min = self.bounds.min();
        let max = self.bounds.max();
        let fits = |corner: Vec2| corner.abs().cmple(Vec2::splat(MAX_COORDINATE)).all();
        if !(fits(min) && fits(max) && min.cmplt(max).all()) {
            return Err(BuildError::BadBounds);
        }
        self.clearance.checked()?;
        if let Some(steps) = self.metric.tile_steps() {
            steps.checked()?;
            if self.clearance.size() > 0.0 {
                return Err(BuildError::ClearanceOnTiles);
            }
            if self.lattice().blurs_tiles() {
                return Err(BuildError::TilesTooSmall);
            }
        }
        self.prices.validate()?;
        if let Some(outline) = &self.outline {
            Obstacle::from(outline.clone()).validate().map_err(BuildError::BadOutline)?;
        }
        self.obstacles.iter().enumerate().try_for_each(|(index, obstacle)| {
            obstacle.validate().map_err(|cause| BuildError::BadObstacle { index, cause })
        })
    }

    fn lattice(&self) -> Lattice {
        let for_tiles = |steps| Lattice::for_tiles(self.bounds, steps);
        self.metric.tile_steps().map_or_else(|| Lattice::new(self.bounds), for_tiles)
    }

    pub(super) fn stopwatch(&self) -> Stopwatch {
        Stopwatch { clock: self.clock, last: (self.clock)() }
    }

    /// A full build with these settings, of valid obstacles.
    pub(super) fn assemble(&self, obstacles: &[Obstacle]) -> Result<Shared, BuildError> {
        let mut stopwatch = self.stopwatch();
        let lattice = self.lattice();
        let union_time;
        let mut shared = if self.has_costs(obstacles.iter().any(Obstacle::has_ground)) {
            let borders = self.borders(obstacles)?.map(|(_, borders)| borders).unwrap_or_default();
            union_time = stopwatch.lap();
            let has_grid = obstacles.iter().any(|it| it.grid().is_some());
            let vertices = Vertices::among_costs(lattice, self.clearance, has_grid);
            Shared {
                obstacles: obstacles.to_vec().into(),
                ..self.triangulate_borders(&borders, vertices)?
            }
        } else {
            let walls = Walls::new(
                lattice,
                obstacles,
                self.outline.as_ref(),
                self.clearance,
                self.threads,
            )?;
            union_time = stopwatch.lap();
            let mut shared = self.triangulate(&walls, Vertices::WithAdded)?;
            shared.stats.united_obstacles = walls.united;
            shared
        };
        shared.stats.obstacles = obstacles.len();
        shared.stats.union_time = union_time;
        Ok(shared)
    }

    /// Whether the domain has costs, given whether any obstacle has ground.
    pub(super) fn has_costs(&self, has_ground: bool) -> bool {
        has_ground || self.prices.plain() != Ground::PLAIN.cost()
    }

    /// The union of a domain with costs. `None` if the agent does not fit in the bounds.
    pub(super) fn borders(
        &self,
        obstacles: &[Obstacle],
    ) -> Result<Option<(Borders, Vec<CostBorder>)>, BuildError> {
        let lattice = self.lattice();
        let agent = (self.clearance, &self.prices);
        Borders::new(lattice, obstacles, self.outline.as_ref(), agent, self.threads)
    }

    /// All stages after the union, without costs.
    pub(super) fn triangulate(
        &self,
        walls: &Walls,
        vertices: Vertices,
    ) -> Result<Shared, BuildError> {
        // A ring gives at least two triangles fewer than it has vertices.
        check_size(walls.points.len().saturating_sub(2 * walls.ends.len()), &self.metric)?;
        self.prepare(walls.points.len(), |lattice, threads| {
            Mesh::new(walls, lattice, vertices, threads)
        })
    }

    /// All stages after the union, with costs.
    pub(super) fn triangulate_borders(
        &self,
        borders: &[CostBorder],
        vertices: Vertices,
    ) -> Result<Shared, BuildError> {
        // Each border is the side of a triangle, and of two unless it is a wall.
        let sides = borders.iter().map(|it| if it.costs[1] == Cost::BLOCKED { 1 } else { 2 });
        check_size(sides.sum::<usize>() / 3, &self.metric)?;
        self.prepare(borders.len(), |lattice, threads| {
            Mesh::with_costs(borders, &Grading::new(lattice, self.clearance, vertices), threads)
        })
    }

    fn prepare(
        &self,
        vertices: usize,
        triangulate: impl FnOnce(Lattice, Threads) -> Result<Mesh, BuildError>,
    ) -> Result<Shared, BuildError> {
        let mut stopwatch = self.stopwatch();
        let lattice = self.lattice();
        let mut stats = DomainStats::default();
        let threads = self.threads.for_size(vertices);
        let mesh = triangulate(lattice, threads)?;
        let nudge = Walls::none(lattice, self.clearance).nudge;
        check_size(mesh.free_count(), &self.metric)?;
        stats.triangulation_time = stopwatch.lap();

        // Location counts for the time that it takes beyond the contraction.
        let (space, mut hierarchy) = FreeSpace::new(lattice, nudge, mesh, threads, |mesh| {
            let hierarchy = Hierarchy::contracted(mesh);
            stats.corridor_time = stopwatch.lap();
            hierarchy
        });
        stats.location_time = stopwatch.lap();

        let parts = hierarchy.all_parts();
        let runs = hierarchy.most_runs();
        let (mut cores, ()) = threads.both(
            || AnyCores::new(&self.metric, &space.mesh, &parts, runs),
            || hierarchy.finish(&space.mesh),
        );
        cores.compute(&space.mesh, &hierarchy, parts.len()..hierarchy.run_count());
        stats.corridor_time += stopwatch.lap();
        let mut shared = Shared {
            bounds: self.bounds,
            metric: self.metric.clone(),
            clearance: self.clearance,
            prices: self.prices.clone(),
            stats,
            space,
            hierarchy,
            cores,
            corners: OnceLock::new(),
            label_limit: 0,
            obstacles: Logged::default(),
            edited_parts: None,
            twins: Twins::default(),
            workspaces: Mutex::default(),
        };
        shared.count().map(|()| shared)
    }
}

impl Shared {
    /// Works out the counts and limits that follow from the parts.
    pub(super) fn count(&mut self) -> Result<(), BuildError> {
        let mesh = &self.space.mesh;
        let lanes = AnyCores::width(&self.metric);
        let cores = with_cores!(&self.cores, cores => cores.bytes());
        self.stats = DomainStats {
            vertices: mesh.vertex_count(),
            triangles: mesh.free_count(),
            junctions: self.hierarchy.junctions().len(),
            corridors: self.hierarchy.corridor_count(),
            components: mesh.component_count(),
            bytes: self.space.bytes() + self.hierarchy.bytes() + cores,
            ..self.stats
        };
        self.label_limit = MAX_LABELS.max(3 * mesh.free_count()).min(MAX_LABEL_LANES / lanes);
        check_size(mesh.free_count(), &self.metric)
    }
}

fn check_size(triangles: usize, metric: &Metric) -> Result<(), BuildError> {
    let triangle_lanes = triangles * AnyCores::width(metric);
    BuildError::check_limit("triangles times lanes", triangle_lanes, MAX_TRIANGLE_LANES)
}

/// Times one stage after another.
pub(super) struct Stopwatch {
    clock: fn() -> Duration,
    last: Duration,
}

impl Stopwatch {
    pub(super) fn lap(&mut self) -> Duration {
        let now = (self.clock)();
        now.saturating_sub(std::mem::replace(&mut self.last, now))
    }
}

fn system_clock() -> Duration {
    use std::{sync::LazyLock, time::Instant};

    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    if cfg!(target_family = "wasm") { Duration::ZERO } else { START.elapsed() }
}
