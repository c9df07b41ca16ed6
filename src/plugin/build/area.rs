//! An area's inputs, and the first half of its rebuild.

use std::{any::Any, mem, sync::Arc, time::Duration};

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::job::{Job, Tick};
use crate::{
    Bounds, BuildError, UnionCache,
    plugin::{
        NavArea, NavLayers, RebuildMode, diagnostics,
        query::{Blueprint, Placed, Terrain},
    },
};

/// A `NavArea`, or `None` for the area of a world without one.
pub type AreaId = Option<Entity>;

#[derive(Resource)]
pub struct Areas {
    /// The default area first. Never empty after the first tick.
    pub list: Vec<Area>,
    /// Whether a level is loading. A build without it would lead agents through its walls.
    pub held_back: bool,
    /// Builds that were just replaced.
    pub(super) retired: Vec<Arc<dyn Any + Send + Sync>>,
    pub(super) clock: fn() -> Duration,
}

impl Default for Areas {
    fn default() -> Self {
        Self { list: Vec::new(), held_back: false, retired: Vec::new(), clock: diagnostics::clock }
    }
}

impl Areas {
    pub fn get(&self, id: AreaId) -> Option<&Area> {
        self.list.iter().find(|area| area.id == id)
    }

    /// The area that an `InNavArea` names, or the default one.
    pub fn resolve(&self, named: Option<Entity>) -> AreaId {
        named.or_else(|| self.list.first()?.id)
    }
}

pub struct Area {
    pub id: AreaId,
    /// In world space.
    pub settings: NavArea,
    pub layers: NavLayers,
    pub terrain: Option<Arc<Terrain>>,
    pub error: Option<BuildError>,
    /// Whether something changed since the last survey started.
    pub stale: bool,
    /// What became of each obstacle since then.
    edits: EntityHashMap<Option<Placed>>,
    pub(super) stage: Stage,
    /// Away with the task during a survey.
    workshop: Workshop,
}

pub(super) enum Stage {
    Idle,
    Surveying(Box<Job<Survey>>),
    /// The terrain waits for its maps.
    Mapping(Arc<Terrain>),
}

/// What passes from one survey to the next, so that the main thread hands over edits alone.
#[derive(Default)]
struct Workshop {
    obstacles: EntityHashMap<Placed>,
    unions: UnionCache,
}

pub(super) struct Survey {
    workshop: Workshop,
    terrain: Result<Arc<Terrain>, BuildError>,
}

impl Area {
    pub fn new(id: AreaId, settings: NavArea) -> Self {
        Self {
            id,
            settings,
            layers: NavLayers::NONE,
            terrain: None,
            error: None,
            stale: true,
            edits: EntityHashMap::default(),
            stage: Stage::Idle,
            workshop: Workshop::default(),
        }
    }

    /// Notes that an entity's obstacle went from one state to another.
    pub fn edit(&mut self, entity: Entity, before: Option<&Placed>, after: Option<&Placed>) {
        let counts = |placed: &&Placed| placed.layers.intersects(self.layers);
        let (before, after) = (before.filter(counts), after.filter(counts));
        let is_same = |(a, b): (&Placed, &Placed)| {
            let plane = self.settings.plane;
            a.shapes == b.shapes && plane.flatten(a.placement) == plane.flatten(b.placement)
        };
        if before.or(after).is_some() && !before.zip(after).is_some_and(is_same) {
            self.edits.insert(entity, after.cloned());
            self.stale = true;
        }
    }

    pub fn set_layers(&mut self, layers: NavLayers, obstacles: &EntityHashMap<Placed>) {
        if layers == self.layers {
            return;
        }
        for (&entity, placed) in obstacles {
            let counts = placed.layers.intersects(layers);
            if counts != placed.layers.intersects(self.layers) {
                self.edits.insert(entity, counts.then(|| placed.clone()));
                self.stale = true;
            }
        }
        self.layers = layers;
    }

    /// Asks for wider automatic bounds, unless a rebuild is under way or would only fail again.
    pub fn grow(&mut self) {
        self.stale |= self.is_idle() && self.error.is_none();
    }

    pub(super) fn is_idle(&self) -> bool {
        matches!(self.stage, Stage::Idle)
    }

    pub(super) fn start_survey(
        &mut self,
        (mode, now): (RebuildMode, Tick),
        sites: Option<Bounds>,
        visitors: Vec<Vec2>,
        clock: fn() -> Duration,
    ) {
        self.stale = false;
        let (mut workshop, edits) = (mem::take(&mut self.workshop), mem::take(&mut self.edits));
        let area = self.settings.clone();
        self.stage = Stage::Surveying(Box::new(Job::start(mode, now, move || {
            for (entity, edit) in edits {
                match edit {
                    Some(placed) => workshop.obstacles.insert(entity, placed),
                    None => workshop.obstacles.remove(&entity),
                };
            }
            let terrain = BuildError::guard(|| {
                let placed = workshop.obstacles.values();
                let obstacles = placed.flat_map(|placed| placed.in_plane(area.plane)).collect();
                Blueprint { area, obstacles, sites, visitors, clock }.build(&mut workshop.unions)
            });
            let terrain = terrain.flatten().map(Arc::new);
            if terrain.is_err() {
                workshop.unions = UnionCache::default();
            }
            Survey { workshop, terrain }
        })));
    }

    /// The survey's result, if it lands on this tick.
    pub(super) fn finish_survey(&mut self, now: Tick) -> Option<Result<Arc<Terrain>, BuildError>> {
        let Stage::Surveying(job) = &mut self.stage else { return None };
        let Survey { workshop, terrain } = job.poll(now)?;
        self.workshop = workshop;
        self.stage = terrain.clone().map_or(Stage::Idle, Stage::Mapping);
        Some(terrain)
    }
}
