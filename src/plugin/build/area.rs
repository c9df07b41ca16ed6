//! An area's inputs, and the first half of its rebuild.

use std::{any::Any, mem, sync::Arc, time::Duration};

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::{AreaInput, BuiltArea, job::Job};
use crate::{
    Bounds, BuildError, UnionCache,
    plugin::{
        components::{NavArea, NavLayers},
        diagnostics,
        settings::RebuildMode,
        sync::{AreaId, Placed, Tick},
    },
};

#[derive(Resource)]
pub struct Areas {
    /// The default area first. Never empty after the first tick.
    pub list: Vec<Area>,
    /// Whether an area came or went, or changed its plane, on this tick.
    pub rearranged: bool,
    /// Whether a level is loading. A build without it would lead agents through its walls.
    pub held_back: bool,
    /// Builds that were just replaced.
    pub retired: Vec<Arc<dyn Any + Send + Sync>>,
    pub(super) clock: fn() -> Duration,
}

impl Default for Areas {
    fn default() -> Self {
        Self {
            list: Vec::new(),
            rearranged: false,
            held_back: false,
            retired: Vec::new(),
            clock: diagnostics::clock,
        }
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
    pub built: Option<Arc<BuiltArea>>,
    pub error: Option<BuildError>,
    /// Whether something changed since the last domain build started.
    pub stale: bool,
    /// What became of each obstacle since then.
    edits: EntityHashMap<Option<Placed>>,
    pub(super) stage: Stage,
    /// Away with the task during a domain build.
    cache: BuildCache,
}

pub(super) enum Stage {
    Idle,
    Triangulating(Box<Job<DomainBuild>>),
    /// The new domain waits for its maps.
    Mapping(Arc<BuiltArea>),
}

/// What passes from one domain build to the next, so that the main thread hands over edits alone.
#[derive(Default)]
struct BuildCache {
    obstacles: EntityHashMap<Placed>,
    unions: UnionCache,
}

pub(super) struct DomainBuild {
    cache: BuildCache,
    built: Result<Arc<BuiltArea>, BuildError>,
}

impl Area {
    pub fn new(id: AreaId, settings: NavArea) -> Self {
        Self {
            id,
            settings,
            layers: NavLayers::NONE,
            built: None,
            error: None,
            stale: true,
            edits: EntityHashMap::default(),
            stage: Stage::Idle,
            cache: BuildCache::default(),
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

    pub fn is_idle(&self) -> bool {
        matches!(self.stage, Stage::Idle)
    }

    pub(super) fn start_domain(
        &mut self,
        (mode, now): (RebuildMode, Tick),
        sites: Option<Bounds>,
        agents: Vec<Vec2>,
        clock: fn() -> Duration,
    ) {
        self.stale = false;
        let (mut cache, edits) = (mem::take(&mut self.cache), mem::take(&mut self.edits));
        let area = self.settings.clone();
        self.stage = Stage::Triangulating(Box::new(Job::start(mode, now, move || {
            for (entity, edit) in edits {
                match edit {
                    Some(placed) => cache.obstacles.insert(entity, placed),
                    None => cache.obstacles.remove(&entity),
                };
            }
            let built = BuildError::guard(|| {
                let placed = cache.obstacles.values();
                let obstacles = placed.flat_map(|placed| placed.in_plane(area.plane)).collect();
                AreaInput { area, obstacles, sites, agents, clock }.build(&mut cache.unions)
            });
            let built = built.flatten().map(Arc::new);
            if built.is_err() {
                cache.unions = UnionCache::default();
            }
            DomainBuild { cache, built }
        })));
    }

    /// The domain build's result, if it lands on this tick.
    pub(super) fn finish_domain(
        &mut self,
        now: Tick,
    ) -> Option<Result<Arc<BuiltArea>, BuildError>> {
        let Stage::Triangulating(job) = &mut self.stage else { return None };
        let DomainBuild { cache, built } = job.poll(now)?;
        self.cache = cache;
        self.stage = built.clone().map_or(Stage::Idle, Stage::Mapping);
        Some(built)
    }
}
