//! Builds a whole domain from its obstacles, stage by stage.
//!
//! ```text
//! union ──→ triangulation ──┬─→ point location ─┬─→ cores
//!                           └─→ hierarchy ──────┘
//! ```

use std::sync::{Arc, Mutex, OnceLock};

use super::{
    Domain, DomainBuilder, DomainStats,
    cores::{AnyCores, with_cores},
    hierarchy::Hierarchy,
    parts::{DomainParts, RebuiltDomains},
};
use crate::{
    BuildError, Ground, Metric, Obstacle,
    base::{
        lattice::Lattice,
        limits::{MAX_LABEL_LANES, MAX_LABELS, MAX_TRIANGLE_LANES},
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

/// The edges that the union of all shapes leaves, and that the triangulation has to keep.
pub(super) enum UnionEdges {
    /// In a domain without costs: the rings of walls round free space.
    Walls(Walls),
    /// In a domain with costs: every edge at which the cost changes, walls included.
    Borders(Vec<CostBorder>),
}

impl DomainBuilder {
    /// Builds the domain. One without free space is valid, and answers every query with an error.
    ///
    /// # Errors
    /// If the bounds, the clearance, a shape or a cost is malformed, or one of the
    /// [`limits`](crate::base::limits) is passed.
    pub fn build(&self) -> Result<Domain, BuildError> {
        self.validate()?;
        BuildError::guard(|| self.assemble(&self.obstacles))?.map(|parts| Domain(Arc::new(parts)))
    }

    /// Runs all stages with these settings. The obstacles must be valid.
    pub(super) fn assemble(&self, obstacles: &[Obstacle]) -> Result<DomainParts, BuildError> {
        let mut stopwatch = self.stopwatch();
        let (edges, vertices) = self.unite(obstacles)?;
        let union_time = stopwatch.lap();
        let mut parts = self.triangulate(&edges, vertices)?;
        match edges {
            UnionEdges::Walls(walls) => parts.stats.united_obstacles = walls.united,
            // `Domain::ground_at` reads the names of grounds from the zones themselves.
            UnionEdges::Borders(_) => parts.obstacles = obstacles.to_vec().into(),
        }
        parts.stats.obstacles = obstacles.len();
        parts.stats.union_time = union_time;
        Ok(parts)
    }

    /// Grows and unites the shapes. Also tells which vertices the triangulation is to add to their edges.
    fn unite(&self, obstacles: &[Obstacle]) -> Result<(UnionEdges, Vertices), BuildError> {
        let lattice = self.lattice();
        if self.has_costs(obstacles.iter().any(Obstacle::has_ground)) {
            let borders = self.borders(obstacles)?.map(|(_, borders)| borders).unwrap_or_default();
            let has_grid = obstacles.iter().any(|it| it.grid().is_some());
            let vertices = Vertices::among_costs(lattice, self.clearance, has_grid);
            Ok((UnionEdges::Borders(borders), vertices))
        } else {
            let walls = Walls::new(
                lattice,
                obstacles,
                self.outline.as_ref(),
                self.clearance,
                self.threads,
            )?;
            Ok((UnionEdges::Walls(walls), Vertices::WithAdded))
        }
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

    /// Runs all stages after the union.
    pub(super) fn triangulate(
        &self,
        edges: &UnionEdges,
        vertices: Vertices,
    ) -> Result<DomainParts, BuildError> {
        match edges {
            UnionEdges::Walls(walls) => self.triangulate_walls(walls, vertices),
            UnionEdges::Borders(borders) => self.triangulate_borders(borders, vertices),
        }
    }

    fn triangulate_walls(
        &self,
        walls: &Walls,
        vertices: Vertices,
    ) -> Result<DomainParts, BuildError> {
        // Refuse a level that is too large before the time is spent. A ring of n vertices gives at least n - 2
        // triangles.
        check_size(walls.points.len().saturating_sub(2 * walls.ends.len()), &self.metric)?;
        self.prepare(walls.points.len(), |lattice, threads| {
            Mesh::new(walls, lattice, vertices, threads)
        })
    }

    fn triangulate_borders(
        &self,
        borders: &[CostBorder],
        vertices: Vertices,
    ) -> Result<DomainParts, BuildError> {
        // Each border is the side of a triangle, and of two unless it is a wall.
        let sides = borders.iter().map(|it| if it.costs[1] == Cost::BLOCKED { 1 } else { 2 });
        check_size(sides.sum::<usize>() / 3, &self.metric)?;
        self.prepare(borders.len(), |lattice, threads| {
            Mesh::with_costs(borders, &Grading::new(lattice, self.clearance, vertices), threads)
        })
    }

    /// Triangulates, and then builds all that queries need. `vertices` only decides whether to use a second thread.
    fn prepare(
        &self,
        vertices: usize,
        triangulate: impl FnOnce(Lattice, Threads) -> Result<Mesh, BuildError>,
    ) -> Result<DomainParts, BuildError> {
        let mut stopwatch = self.stopwatch();
        let lattice = self.lattice();
        let mut stats = DomainStats::default();
        let threads = self.threads.for_size(vertices);
        let mesh = triangulate(lattice, threads)?;
        let nudge = Walls::none(lattice, self.clearance).nudge;
        check_size(mesh.free_count(), &self.metric)?;
        stats.triangulation_time = stopwatch.lap();

        // Point location and the contraction may run at the same time. So the time reported for location is only
        // what it takes after the contraction has ended.
        let (space, mut hierarchy) = FreeSpace::new(lattice, nudge, mesh, threads, |mesh| {
            let hierarchy = Hierarchy::contracted(mesh);
            stats.corridor_time = stopwatch.lap();
            hierarchy
        });
        stats.location_time = stopwatch.lap();

        // The cores are computed from a copy of the runs' parts, so that the other thread can go on changing the
        // hierarchy.
        let run_parts = hierarchy.all_parts();
        let runs = hierarchy.most_runs();
        let (mut cores, ()) = threads.both(
            || AnyCores::new(&self.metric, &space.mesh, &run_parts, runs),
            || hierarchy.finish(&space.mesh),
        );
        // Finishing the hierarchy has added runs that repeat corridors, and those need cores too.
        cores.compute(&space.mesh, &hierarchy, run_parts.len()..hierarchy.run_count());
        stats.corridor_time += stopwatch.lap();
        let mut parts = DomainParts {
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
            rebuilt: RebuiltDomains::default(),
            workspaces: Mutex::default(),
        };
        parts.count().map(|()| parts)
    }
}

impl DomainParts {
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
