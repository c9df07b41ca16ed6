use std::{
    sync::{Arc, Mutex, OnceLock},
    time::Duration,
};

use glam::Vec2;

use super::{
    Domain, DomainStats, Shared,
    cores::{AnyCores, with_cores},
    hierarchy::Hierarchy,
};
use crate::{
    Bounds, BuildError, Clearance, Metric, NavPolygon, Obstacle, UnionCache,
    geometry::{
        lattice::Lattice,
        locate::space::FreeSpace,
        triangulation::mesh::{Mesh, Vertices},
        union::walls::Walls,
    },
    limits::{MAX_COORDINATE, MAX_LABEL_LANES, MAX_LABELS, MAX_TRIANGLE_LANES},
};

/// The settings and obstacles of a [`Domain`]. Start with [`Domain::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct DomainBuilder {
    bounds: Bounds,
    metric: Metric,
    clearance: Clearance,
    outline: Option<NavPolygon>,
    obstacles: Vec<Obstacle>,
    clock: fn() -> Duration,
}

impl DomainBuilder {
    pub(super) fn new(bounds: Bounds) -> Self {
        let (metric, clearance, outline, obstacles) = Default::default();
        Self { bounds, metric, clearance, outline, obstacles, clock: system_clock }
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

    /// The clock for [`DomainStats`], as the time since any fixed moment. The default is the
    /// standard library's, and stands still on the web, which has none.
    pub fn clock(self, clock: fn() -> Duration) -> Self {
        Self { clock, ..self }
    }

    /// Builds the domain. One without free space is valid, and answers every query with an error.
    ///
    /// # Errors
    /// If the bounds, the clearance or a shape is malformed, or one of the
    /// [`limits`](crate::limits) is passed.
    pub fn build(&self) -> Result<Domain, BuildError> {
        self.build_cached(&mut UnionCache::default())
    }

    /// Builds the domain, and reuses the unions that the cache's last build has in common with it.
    ///
    /// # Errors
    /// As for [`Self::build`].
    pub fn build_cached(&self, cache: &mut UnionCache) -> Result<Domain, BuildError> {
        self.validate()?;
        // The cache holds only finished unions, so it stays sound after a panic.
        BuildError::guard(|| self.assemble(cache))?
    }

    fn validate(&self) -> Result<(), BuildError> {
        let (min, max) = (self.bounds.min(), self.bounds.max());
        let fits = |corner: Vec2| corner.abs().cmple(Vec2::splat(MAX_COORDINATE)).all();
        if !(fits(min) && fits(max) && min.cmplt(max).all()) {
            return Err(BuildError::BadBounds);
        }
        self.clearance.checked()?;
        if let Some(outline) = &self.outline {
            Obstacle::from(outline.clone()).validate().map_err(BuildError::BadOutline)?;
        }
        self.obstacles.iter().enumerate().try_for_each(|(index, obstacle)| {
            obstacle.validate().map_err(|cause| BuildError::BadObstacle { index, cause })
        })
    }

    fn assemble(&self, cache: &mut UnionCache) -> Result<Domain, BuildError> {
        let (start, lattice) = ((self.clock)(), Lattice::new(self.bounds));
        let walls =
            Walls::new(lattice, &self.obstacles, self.outline.as_ref(), self.clearance, cache)?;
        let union_time = (self.clock)().saturating_sub(start);
        let mut shared = self.triangulate(&walls, Vertices::WithAdded)?;
        shared.stats.union_time = union_time;
        if !shared.space.mesh.added().is_empty() {
            shared.stats.bytes += size_of_val(&walls.points[..]) + size_of_val(&walls.ends[..]);
            shared.plain = Some(Plain { walls, domain: OnceLock::new() });
        }
        Ok(Domain(Arc::new(shared)))
    }

    /// All stages after the union.
    fn triangulate(&self, walls: &Walls, vertices: Vertices) -> Result<Shared, BuildError> {
        let mut last = (self.clock)();
        let mut lap = || {
            let now = (self.clock)();
            now.saturating_sub(std::mem::replace(&mut last, now))
        };
        let lattice = Lattice::new(self.bounds);
        let mesh = Mesh::new(walls, lattice, vertices)?;
        let triangle_lanes = mesh.free_count() * AnyCores::width(&self.metric);
        BuildError::check_limit("triangles times lanes", triangle_lanes, MAX_TRIANGLE_LANES)?;
        let triangulation_time = lap();

        let space = FreeSpace::new(lattice, walls, mesh);
        let location_time = lap();

        let (hierarchy, joins) = Hierarchy::new(&space.mesh);
        let cores = AnyCores::new(&self.metric, &space.mesh, &joins);
        let doors: usize =
            hierarchy.junctions().iter().map(|&junction| hierarchy.exits(junction).count()).sum();
        let stats = DomainStats {
            obstacles: self.obstacles.len(),
            united_obstacles: walls.united,
            vertices: space.mesh.vertex_count(),
            triangles: space.mesh.free_count(),
            junctions: hierarchy.junctions().len(),
            corridors: doors / 2,
            components: space.mesh.component_count(),
            bytes: space.bytes() + hierarchy.bytes() + with_cores!(&cores, cores => cores.bytes()),
            union_time: Duration::ZERO,
            triangulation_time,
            location_time,
            corridor_time: lap(),
        };
        let label_limit = MAX_LABELS
            .max(3 * stats.triangles)
            .min(MAX_LABEL_LANES / AnyCores::width(&self.metric));
        Ok(Shared {
            bounds: self.bounds,
            metric: self.metric.clone(),
            clearance: self.clearance,
            stats,
            space,
            hierarchy,
            cores,
            corners: OnceLock::new(),
            workspaces: Mutex::default(),
            label_limit,
            plain: None,
        })
    }
}

/// What a domain with added vertices needs to build itself again without them.
pub(super) struct Plain {
    walls: Walls,
    domain: OnceLock<Option<Domain>>,
}

impl Domain {
    /// The same free space, triangulated with the vertices of its walls alone. Results that name
    /// the corners of triangles come from it, so that they show no added vertex. It is built on
    /// first use, unless it is this domain itself.
    pub(crate) fn without_added_vertices(&self) -> &Self {
        let Some(Plain { walls, domain }) = &self.0.plain else { return self };
        let build = || {
            let builder = Self::builder(self.bounds()).metric(self.metric().clone());
            let shared = builder.clearance(self.clearance()).triangulate(walls, Vertices::OfWalls);
            debug_assert!(shared.is_ok(), "it repeats steps that succeeded, with fewer triangles");
            Some(Self(Arc::new(shared.ok()?)))
        };
        domain.get_or_init(build).as_ref().unwrap_or(self)
    }
}

fn system_clock() -> Duration {
    use std::{sync::LazyLock, time::Instant};

    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    if cfg!(target_family = "wasm") { Duration::ZERO } else { START.elapsed() }
}
