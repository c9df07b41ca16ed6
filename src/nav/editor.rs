//! Builds one [`Space`] after another from tagged obstacles, each as an edit of the last.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
    time::Duration,
};

use glam::Vec2;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{FieldRequest, FloorSettings, Space, SpaceFloor, Tag, TaggedLinks, space::OpenGround};
use crate::{
    Bounds, BuildError, Domain, DomainEditor, Floor, Obstacle, ObstacleId, limits::MAX_FLOORS,
};

/// What a [`SpaceFloor`] is built from, besides obstacles.
pub struct FloorInput {
    pub settings: FloorSettings,
    /// What automatic bounds must hold besides the obstacles.
    pub sites: Option<Bounds>,
    /// What they hold if it is within reach.
    pub agents: Vec<Vec2>,
    pub clock: fn() -> Duration,
}

/// The obstacles of one floor, and what its last build has kept so that the next costs only the change.
#[derive(Debug)]
pub struct FloorEditor {
    editor: DomainEditor,
    ids: FxHashMap<Tag, SmallVec<[ObstacleId; 1]>>,
    /// The rectangle round all obstacles, if that is known. Only automatic bounds ask for it.
    extent: Option<Bounds>,
}

impl Default for FloorEditor {
    fn default() -> Self {
        // Each build brings its own settings.
        let editor = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::ONE)).editor();
        Self { editor, ids: FxHashMap::default(), extent: None }
    }
}

impl FloorEditor {
    /// A full build for one question that reaches beyond the build in use.
    pub(super) fn build_once(
        settings: FloorSettings,
        obstacles: &[Obstacle],
        sites: Option<Bounds>,
    ) -> Result<SpaceFloor, BuildError> {
        let mut builder = Self::default();
        builder.set(Tag::NOBODY, obstacles.iter().cloned());
        builder.build(FloorInput { settings, sites, agents: Vec::new(), clock: Duration::default })
    }

    /// Replaces all that a tag blocks. The obstacles must be valid.
    pub fn set(&mut self, tag: Tag, obstacles: impl IntoIterator<Item = Obstacle>) {
        let mut old_ids = self.ids.remove(&tag).unwrap_or_default().into_iter();
        let mut ids = SmallVec::new();
        for obstacle in obstacles {
            let bounds = self.extent.and_then(|_| obstacle.bounds());
            // Replacing an obstacle lets the build compare the two, and redo only the tiles that differ.
            ids.push(match old_ids.next() {
                Some(id) => {
                    let old = self.editor.replace(id, obstacle);
                    self.note_gone(old, bounds);
                    id
                }
                None => self.editor.insert(obstacle),
            });
            self.extent = self.extent.zip(bounds).map(|(extent, bounds)| extent.union(bounds));
        }
        for id in old_ids {
            let old = self.editor.remove(id);
            self.note_gone(old, None);
        }
        if !ids.is_empty() {
            self.ids.insert(tag, ids);
        }
    }

    /// Forgets the extent if an obstacle on its edge has gone, and none as large takes its place.
    fn note_gone(&mut self, old: Option<Obstacle>, new: Option<Bounds>) {
        self.extent.take_if(|all| {
            let is_on_edge =
                |old: Bounds| (old.min().cmpeq(all.min()) | old.max().cmpeq(all.max())).any();
            old.and_then(|old| old.bounds()).is_some_and(|old| is_on_edge(old) && Some(old) != new)
        });
    }

    /// The rectangle round all obstacles.
    pub fn extent(&mut self) -> Option<Bounds> {
        let all =
            || self.editor.obstacles().filter_map(|(_, it)| it.bounds()).reduce(Bounds::union);
        self.extent = self.extent.or_else(all);
        self.extent
    }

    pub fn build(&mut self, input: FloorInput) -> Result<SpaceFloor, BuildError> {
        let FloorInput { settings, sites, agents, clock } = input;
        let clearance = settings.clearance.checked()?;
        let (bounds, open) = match settings.bounds {
            Some(bounds) => (bounds, None),
            // Steps between tiles do not carry on beyond the bounds, so those end with the obstacles.
            None if settings.metric.tile_moves().is_some() => {
                (self.extent().ok_or(BuildError::BadBounds)?, None)
            }
            None => {
                let (bounds, open) =
                    OpenGround::around(self.extent(), sites, &agents, clearance.size());
                // Where plain ground blocks, nothing outside the bounds is free.
                (bounds, settings.prices.plain().is_finite().then_some(open))
            }
        };
        let mut builder = Domain::builder(bounds)
            .metric(settings.metric.clone())
            .clearance(clearance)
            .prices(settings.prices.clone())
            .clock(clock);
        if let Some(outline) = &settings.outline {
            builder = builder.outline(outline.clone());
        }
        self.editor.set_settings(&builder);
        Ok(SpaceFloor::new(self.editor.build()?, settings, open))
    }
}

/// An editor for each floor of an area.
#[derive(Debug, Default)]
pub struct SpaceEditor {
    editors: BTreeMap<Floor, FloorEditor>,
    /// The floor of each tag that is not on the ground floor.
    floors: FxHashMap<Tag, Floor>,
}

impl SpaceEditor {
    /// Replaces all that a tag blocks, on whichever floor that was. The obstacles must be valid.
    pub fn set(&mut self, tag: Tag, floor: Floor, obstacles: impl IntoIterator<Item = Obstacle>) {
        let before = self.floors.remove(&tag).unwrap_or_default();
        if floor != before {
            self.editors.entry(before).or_default().set(tag, []);
        }
        self.floors.extend((floor != Floor::GROUND).then_some((tag, floor)));
        self.editors.entry(floor).or_default().set(tag, obstacles);
    }

    /// Takes away all that a tag blocks.
    pub fn remove(&mut self, tag: Tag) {
        self.set(tag, Floor::GROUND, []);
    }

    /// Builds the floors that have obstacles or are `needed`. One that has not changed is not built again.
    pub fn build(
        &mut self,
        needed: &BTreeSet<Floor>,
        input: impl Fn(Floor) -> FloorInput,
        links: TaggedLinks,
    ) -> Result<Space, BuildError> {
        self.editors.retain(|floor, editor| needed.contains(floor) || !editor.ids.is_empty());
        for &floor in needed {
            self.editors.entry(floor).or_default();
        }
        BuildError::check_limit("floors", self.editors.len(), MAX_FLOORS)?;
        let build = |(&floor, editor): (&Floor, &mut FloorEditor)| {
            Ok((floor, Arc::new(editor.build(input(floor))?)))
        };
        Space::new(self.editors.iter_mut().map(build).collect::<Result<_, BuildError>>()?, links)
    }
}

impl Space {
    /// A copy that [holds](Self::holds) these sites. A floor that it lacks is empty, and gets `settings`.
    pub fn with_room_for(
        &self,
        request: &FieldRequest,
        settings: impl Fn(Floor) -> FloorSettings,
    ) -> Result<Self, BuildError> {
        let ends = self.links.iter().flat_map(|it| it.1.ends()).map(|end| end.position);
        let held = Bounds::around(ends).into_iter().chain(request.bounds()).reduce(Bounds::union);
        let numbers: BTreeSet<_> =
            self.floors.iter().map(|it| it.0).chain(request.floors()).collect();
        BuildError::check_limit("floors", numbers.len(), MAX_FLOORS)?;
        let floors = numbers.into_iter().map(|floor| {
            let built = match self.floor(floor) {
                Ok(old) if old.holds(request.bounds()) => return Ok((floor, old.clone())),
                Ok(old) => FloorEditor::build_once(old.settings.clone(), old.obstacles(), held),
                Err(_) => FloorEditor::build_once(settings(floor), &[], held),
            };
            Ok((floor, Arc::new(built?)))
        });
        Self::new(floors.collect::<Result<_, BuildError>>()?, self.links.clone())
    }
}
