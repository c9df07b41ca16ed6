//! The [`Domain`] type, the data behind it, and access to that data for the rest of the engine.

use std::{
    any::Any,
    fmt,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use super::{DomainStats, cores::AnyCores, corners::CornerTable, hierarchy::Hierarchy};
use crate::{
    Bounds, Clearance, Metric, Obstacle, Prices,
    mesh::{locate::space::FreeSpace, logged::Logged},
};

/// Free space among obstacles, prepared for shortest paths under one metric and clearance.
///
/// It is immutable, `Send` and `Sync`, and clones share it. A [`DomainEditor`](crate::DomainEditor) makes changed ones.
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
/// A query fails with [`NavError::NotFinite`](crate::NavError::NotFinite),
/// [`NavError::OutOfBounds`](crate::NavError::OutOfBounds) or
/// [`NavError::InsideObstacle`](crate::NavError::InsideObstacle) when a point that must be free is not.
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
pub struct Domain(pub(super) Arc<DomainParts>);

/// All the data of a domain, which its clones share.
pub(super) struct DomainParts {
    pub(super) bounds: Bounds,
    pub(super) metric: Metric,
    pub(super) clearance: Clearance,
    pub(super) prices: Prices,
    pub(super) stats: DomainStats,
    pub(super) space: FreeSpace,
    pub(super) hierarchy: Hierarchy,
    pub(super) cores: AnyCores,
    pub(super) corners: OnceLock<CornerTable>,
    /// The most labels that one map or search may have.
    pub(super) label_limit: usize,
    /// The obstacles that the domain was built from. Empty unless it has costs or an editor built it.
    pub(super) obstacles: Logged<Obstacle>,
    /// `None` after a full build.
    pub(super) edited_parts: Option<Vec<Bounds>>,
    pub(super) rebuilt: RebuiltDomains,
    /// Buffers that searches hand on to one another: one for each that has run at the same time.
    pub(super) workspaces: Mutex<Vec<Box<dyn Any + Send>>>,
}

/// Other builds of the same free space, each made on first use. `rebuilt.rs` tells what they are for.
#[derive(Default)]
pub(super) struct RebuiltDomains {
    pub(super) unedited: OnceLock<Option<Domain>>,
    pub(super) without_added_vertices: OnceLock<Option<Domain>>,
}

impl Domain {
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

    /// The corners that paths turn at. The table is built in O(n) on first use, because lengths alone never need it.
    #[inline]
    pub(crate) fn corners(&self) -> &CornerTable {
        debug_assert!(!self.has_costs(), "edits among costs keep no table up to date");
        self.0.corners.get_or_init(|| CornerTable::new(&self.space().mesh))
    }

    /// Builds the table of corners now, so that the first query for a path does not have to.
    pub(crate) fn prepare_for_paths(&self) {
        if !self.has_costs() {
            self.corners();
        }
    }

    /// The obstacles in no set order. Empty unless the domain has costs or an editor built it.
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
        // A spare workspace of another kind of search is dropped, and a new one is made.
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
