//! [`DomainEditor`], which holds the obstacles of a changing world, and chooses between an edit and a full build.

use std::{collections::BTreeMap, fmt, sync::Arc};

use rustc_hash::FxHashMap;

use super::{effort::Effort, local::EditIndex, versions::Versions};
use crate::{
    BuildError, DomainBuilder, Obstacle,
    base::limits::MAX_VERTICES,
    mesh::{
        domain::{Domain, parts::DomainParts},
        edit::Edit,
        logged::{Editable, Logged},
        triangulation::build::Vertices,
        union::{grow::Brush, pieces, solid::Solid, zones::Zone},
    },
};

/// Names one of a [`DomainEditor`]'s obstacles. No other obstacle ever gets the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObstacleId(u64);

impl ObstacleId {
    /// How many obstacles the editor was given before this one, those of its builder first.
    /// [`BuildError::BadObstacle`] names it by that.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Builds one [`Domain`] after another while obstacles change, each in time that follows the change
/// and not the world's size. Start with [`DomainBuilder::editor`].
///
/// Each domain answers exactly as a full build would, and stays as it is for as long as it is held.
/// The editor reuses the memory of those that nobody holds any more. While all of the last few are
/// held, an edit has to copy one.
///
/// ```
/// use bevy_l1_path::{Bounds, Domain, glam::vec2};
///
/// let mut editor = Domain::builder(Bounds::new(vec2(0.0, 0.0), vec2(10.0, 10.0))).editor();
/// let door = editor.insert(Bounds::new(vec2(4.0, 0.0), vec2(6.0, 10.0)));
/// let shut = editor.build()?;
/// editor.remove(door);
/// let open = editor.build()?;
/// assert!(!shut.connected(vec2(1.0, 1.0), vec2(9.0, 1.0))?);
/// assert_eq!(open.distance(vec2(1.0, 1.0), vec2(9.0, 1.0))?, 8.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct DomainEditor {
    /// The builder that the editor came from, without its obstacles.
    settings: DomainBuilder,
    obstacles: Logged<Obstacle>,
    /// The id of each entry in `obstacles`. `indices` leads the other way.
    ids: Vec<ObstacleId>,
    indices: FxHashMap<ObstacleId, usize>,
    next_id: ObstacleId,
    /// How many obstacles are zones, or grids with costs.
    with_ground: usize,
    /// How many are grids.
    grids: usize,
    /// For each obstacle that has changed since the last build, what it was then. `None` if it is new.
    built: BTreeMap<ObstacleId, Option<Obstacle>>,
    versions: Versions,
    /// Prepared by the first edit after a full build.
    edit_index: Option<Box<EditIndex>>,
    /// Whether the last change was [`Effort::Large`].
    was_large: bool,
}

impl DomainBuilder {
    /// An editor with these settings and obstacles, for a world that changes.
    pub fn editor(self) -> DomainEditor {
        DomainEditor::new(self)
    }
}

impl DomainEditor {
    fn new(mut settings: DomainBuilder) -> Self {
        let given = std::mem::take(&mut settings.obstacles);
        let mut this = Self {
            settings,
            obstacles: Logged::default(),
            ids: Vec::new(),
            indices: FxHashMap::default(),
            next_id: ObstacleId(0),
            with_ground: 0,
            grids: 0,
            built: BTreeMap::new(),
            versions: Versions::default(),
            edit_index: None,
            was_large: false,
        };
        given.into_iter().for_each(|obstacle| _ = this.insert(obstacle));
        this
    }

    /// Takes a builder's settings, but not its obstacles. If they differ from the old ones, the next build is a
    /// full one.
    pub(crate) fn set_settings(&mut self, builder: &DomainBuilder) {
        if !self.settings.has_settings_of(builder) {
            self.forget_builds();
        }
        self.settings = builder.without_obstacles();
    }

    /// Lets go of all that earlier builds have kept, so that the next is a full one.
    pub(crate) fn forget_builds(&mut self) {
        self.versions = Versions::default();
        self.edit_index = None;
        self.built.clear();
        self.obstacles.begin_edit();
    }

    /// The obstacles as they are now, built or not, in no set order.
    pub fn obstacles(&self) -> impl ExactSizeIterator<Item = (ObstacleId, &Obstacle)> {
        self.ids.iter().copied().zip(&*self.obstacles)
    }

    /// An obstacle as it is now, unless it was removed.
    pub fn get(&self, id: ObstacleId) -> Option<&Obstacle> {
        self.indices.get(&id).map(|&index| &self.obstacles[index])
    }

    /// Adds an obstacle or a zone.
    pub fn insert(&mut self, obstacle: impl Into<Obstacle>) -> ObstacleId {
        let id = self.next_id;
        self.next_id.0 += 1;
        self.indices.insert(id, self.obstacles.push(obstacle.into()));
        self.ids.push(id);
        self.note_change(id, None);
        id
    }

    /// Moves or reshapes an obstacle, and returns what it was. Returns `None`, and changes nothing, if
    /// it was removed. For other tiles, give it a changed clone of its grid.
    pub fn replace(&mut self, id: ObstacleId, obstacle: impl Into<Obstacle>) -> Option<Obstacle> {
        let index = *self.indices.get(&id)?;
        let obstacle = obstacle.into();
        if self.obstacles[index] == obstacle {
            return Some(obstacle);
        }
        let old = std::mem::replace(self.obstacles.at(index), obstacle);
        self.note_change(id, Some(&old));
        Some(old)
    }

    /// Removes an obstacle and returns it, unless it was removed before.
    pub fn remove(&mut self, id: ObstacleId) -> Option<Obstacle> {
        let index = self.indices.remove(&id)?;
        self.ids.swap_remove(index);
        // The last obstacle has moved into the gap, unless it was the removed one.
        self.indices.extend(self.ids.get(index).map(|&moved| (moved, index)));
        let old = self.obstacles.swap_remove(index);
        self.note_change(id, Some(&old));
        Some(old)
    }

    /// Updates the counts after an obstacle has changed, and remembers what the last build knew of it.
    fn note_change(&mut self, id: ObstacleId, before: Option<&Obstacle>) {
        let count =
            |obstacle: Option<&Obstacle>| usize::from(obstacle.is_some_and(Obstacle::has_ground));
        self.with_ground = self.with_ground + count(self.get(id)) - count(before);
        let is_grid =
            |obstacle: Option<&Obstacle>| usize::from(obstacle.and_then(Obstacle::grid).is_some());
        self.grids = self.grids + is_grid(self.get(id)) - is_grid(before);
        if self.versions.latest().is_some() {
            // After several changes between two builds, only the state before the first matters.
            self.built.entry(id).or_insert_with(|| before.cloned());
        }
    }

    /// The domain of the obstacles as they are now.
    ///
    /// The first is a full build, and the first edit after it prepares for edits, which takes about
    /// as long. A change to much of the world is a full build too.
    ///
    /// # Errors
    /// As for [`DomainBuilder::build`]. The editor keeps all changes, so mend the cause and build again.
    pub fn build(&mut self) -> Result<Domain, BuildError> {
        self.validate()?;
        let latest = self.versions.latest().cloned();
        let edited = match latest {
            Some(latest) if self.built.is_empty() => return Ok(latest),
            Some(latest) => BuildError::guard(|| self.edit(&latest)).ok().flatten(),
            None => None,
        };
        // Whatever stops an edit, a full build takes over. If the level is at fault, that build reports the error.
        let parts = match edited {
            Some(parts) => parts,
            None => {
                self.edit_index = None;
                let mut parts = BuildError::guard(|| self.settings.assemble(&self.obstacles))??;
                parts.obstacles = self.obstacles.to_vec().into();
                Arc::new(parts)
            }
        };
        self.built.clear();
        self.obstacles.begin_edit();
        Ok(self.versions.add(Domain(parts)))
    }

    fn validate(&self) -> Result<(), BuildError> {
        let fault =
            |(id, obstacle): (ObstacleId, &Obstacle)| Some((id, obstacle.validate().err()?));
        // After a successful build, only the obstacles that have changed since can be at fault.
        let first = if self.versions.latest().is_some() {
            self.built.keys().find_map(|&id| fault((id, self.get(id)?)))
        } else {
            self.settings.validate()?;
            self.obstacles().filter_map(fault).min_by_key(|&(id, _)| id)
        };
        if let Some((id, cause)) = first {
            return Err(BuildError::BadObstacle { index: id.index(), cause });
        }
        let refuse = |obstacle: &Obstacle| obstacle.refuse_layers(&self.settings.prices);
        match self.versions.latest() {
            Some(_) => self.built.keys().filter_map(|&id| self.get(id)).try_for_each(refuse),
            None => self.obstacles.iter().try_for_each(refuse),
        }
    }

    /// Applies the changes to a copy of the latest domain. `None` if a full build is needed instead.
    fn edit(&mut self, latest: &Domain) -> Option<Arc<DomainParts>> {
        let mut stopwatch = self.settings.stopwatch();
        let space = latest.space();
        let effort = Effort::of(latest, self.changes());
        let was_large = std::mem::replace(&mut self.was_large, effort == Effort::Large);
        // Building the index for a large edit pays only if more edits follow. A second large one in a row suggests
        // that.
        if effort == Effort::TooLarge
            || effort == Effort::Large && self.edit_index.is_none() && !was_large
        {
            return None;
        }
        // Only a full build can tell exactly whether the limit on vertices is passed, so edits stop well short of it.
        if latest.stats().vertices > MAX_VERTICES / 4 || space.is_outgrown() {
            return None;
        }
        // Domains with and without costs are built differently, and an edit cannot turn one into the other.
        let has_costs = latest.has_costs();
        if has_costs != self.settings.has_costs(self.with_ground > 0) {
            return None;
        }
        // Among costs, the first or the last grid may change the rule for added vertices all over the mesh.
        let vertices = Vertices::among_costs(space.lattice, latest.clearance(), self.grids > 0);
        if has_costs && vertices != space.mesh.vertices {
            return None;
        }
        // An agent that does not fit in the bounds has no free space for an edit to change.
        let Some(brush) = Brush::new(latest.clearance(), space.lattice) else {
            return self.next_version(|_| Some(()));
        };
        let mut solids = Edit::default();
        let mut zones = Edit::default();
        for change in self.changes() {
            let blocking = change.map(|obstacle| obstacle.filter(|it| it.ground().is_none()));
            Solid::collect_edit(blocking, space.lattice, &mut solids);
            if has_costs {
                Zone::collect_edit(change, latest.prices(), space.lattice, &mut zones);
            }
        }
        // The index is taken out and only put back on success, so a failed edit leaves no half-changed index
        // behind.
        let mut index = self.edit_index.take().or_else(|| self.prepare(latest))?;
        if !zones.is_empty() {
            index.settle_zones(zones, &mut solids)?;
        }
        let places = pieces::split(solids, space.lattice, &brush);
        let version = self.next_version(|parts| {
            places.into_iter().try_for_each(|place| index.edit(parts, place, &mut stopwatch))
        })?;
        self.edit_index = Some(index);
        Some(version)
    }

    /// Each changed obstacle as the last domain has it, and as it is now.
    fn changes(&self) -> impl Iterator<Item = [Option<&Obstacle>; 2]> {
        self.built.iter().map(|(&id, before)| [before.as_ref(), self.get(id)])
    }

    /// A copy of the latest domain, with today's obstacles and the change that they make.
    fn next_version(
        &mut self,
        change: impl FnOnce(&mut DomainParts) -> Option<()>,
    ) -> Option<Arc<DomainParts>> {
        let mut version = self.versions.copy_of_latest()?;
        let parts = Arc::get_mut(&mut version)?;
        parts.obstacles.catch_up(&self.obstacles);
        parts.stats.obstacles = self.obstacles.len();
        change(parts)?;
        parts.count().ok()?;
        Some(version)
    }

    fn prepare(&mut self, latest: &Domain) -> Option<Box<EditIndex>> {
        // An index can only be made for a full build. An edited domain has unused ids, which only the lost index
        // knew of.
        if latest.edited_parts().is_some() {
            return None;
        }
        EditIndex::new(latest, &self.settings).map(Box::new)
    }
}

impl fmt::Debug for DomainEditor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DomainEditor")
            .field("settings", &self.settings)
            .field("obstacles", &self.ids.len())
            .finish_non_exhaustive()
    }
}
