//! An area's inputs, and the first half of its rebuild.

use std::{
    any::Any,
    mem,
    sync::{Arc, OnceLock},
    time::Duration,
};

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::{AreaBuilder, AreaInput, BuiltArea, PendingWalls, job::Job};
use crate::{
    Bounds, BuildError,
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
    /// The build before `built`, on the tick of the swap alone. It tells an agent that a new wall
    /// has landed on which ground was free.
    pub replaced: Option<Arc<BuiltArea>>,
    pub error: Option<BuildError>,
    /// Whether something changed since the last domain build started.
    pub stale: bool,
    /// What became of each obstacle since then.
    edits: EntityHashMap<Option<Placed>>,
    /// Each obstacle that `built` has in another state than the world, as built and as it is now.
    unbuilt: EntityHashMap<Unbuilt>,
    /// The same for agents to test their steps against, made when the first one asks.
    pending: OnceLock<PendingWalls>,
    pub(super) stage: Stage,
    /// Away with the task during a domain build, so that the main thread hands over edits alone.
    builder: Option<Box<AreaBuilder>>,
    /// The tick of the last swap, if there was one, and how many more must pass before maps are expanded.
    pub(super) swapped: Option<(Tick, u32)>,
}

struct Unbuilt {
    built: Option<Placed>,
    /// The state that the running rebuild will put in use, unless it started before the change.
    building: Option<Option<Placed>>,
    now: Option<Placed>,
}

pub(super) enum Stage {
    Idle,
    Triangulating(Box<Job<DomainBuild>>),
    /// The new domain waits for its maps.
    Mapping(Arc<BuiltArea>),
}

pub(super) struct DomainBuild {
    builder: Box<AreaBuilder>,
    built: Result<Arc<BuiltArea>, BuildError>,
}

impl Area {
    pub fn new(id: AreaId, settings: NavArea) -> Self {
        Self {
            id,
            settings,
            layers: NavLayers::NONE,
            built: None,
            replaced: None,
            error: None,
            stale: true,
            edits: EntityHashMap::default(),
            unbuilt: EntityHashMap::default(),
            pending: OnceLock::new(),
            stage: Stage::Idle,
            builder: None,
            swapped: None,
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
            self.record(entity, before, after);
        }
    }

    fn record(&mut self, entity: Entity, before: Option<&Placed>, after: Option<&Placed>) {
        self.edits.insert(entity, after.cloned());
        let unbuilt = || Unbuilt { built: before.cloned(), building: None, now: None };
        self.unbuilt.entry(entity).or_insert_with(unbuilt).now = after.cloned();
        (self.stale, self.pending) = (true, OnceLock::new());
    }

    pub fn set_settings(&mut self, settings: &NavArea) {
        if self.settings != *settings {
            (self.settings, self.stale, self.pending) = (settings.clone(), true, OnceLock::new());
        }
    }

    /// What the game has changed that the build in use does not show yet, if anything.
    pub fn pending_walls(&self) -> Option<&PendingWalls> {
        let built = self.built.as_ref()?;
        let is_current = !self.stale && self.is_idle() && self.unbuilt.is_empty();
        let edits = self.unbuilt.values().map(|edit| [edit.built.as_ref(), edit.now.as_ref()]);
        // Settings that failed to build will never bound anything.
        let settings = if self.error.is_some() { &built.area } else { &self.settings };
        (!is_current)
            .then(|| self.pending.get_or_init(|| PendingWalls::new(built, settings, edits)))
    }

    /// Swaps in the result of the running rebuild.
    pub(super) fn put_in_use(&mut self, built: Arc<BuiltArea>) {
        self.replaced = self.built.replace(built);
        self.pending = OnceLock::new();
        self.unbuilt.retain(|entity, edit| {
            if let Some(state) = edit.building.take() {
                edit.built = state;
            }
            self.edits.contains_key(entity)
        });
    }

    pub fn set_layers(&mut self, layers: NavLayers, obstacles: &EntityHashMap<Placed>) {
        if layers == self.layers {
            return;
        }
        for (&entity, placed) in obstacles {
            let counts = placed.layers.intersects(layers);
            if counts != placed.layers.intersects(self.layers) {
                self.record(entity, (!counts).then_some(placed), counts.then_some(placed));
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
        self.unbuilt.values_mut().for_each(|edit| edit.building = Some(edit.now.clone()));
        let (mut builder, edits) =
            (self.builder.take().unwrap_or_default(), mem::take(&mut self.edits));
        let area = self.settings.clone();
        self.stage = Stage::Triangulating(Box::new(Job::start(mode, now, move || {
            let built = BuildError::guard(|| {
                for (entity, placed) in edits {
                    builder
                        .set(entity, placed.iter().flat_map(|placed| placed.in_plane(area.plane)));
                }
                builder.build(AreaInput { area, sites, agents, clock })
            });
            DomainBuild { builder, built: built.flatten().map(Arc::new) }
        })));
    }

    /// The domain build's result, if it lands on this tick.
    pub(super) fn finish_domain(
        &mut self,
        now: Tick,
    ) -> Option<Result<Arc<BuiltArea>, BuildError>> {
        let Stage::Triangulating(job) = &mut self.stage else { return None };
        let DomainBuild { builder, built } = job.poll(now)?;
        self.builder = Some(builder);
        self.stage = built.clone().map_or(Stage::Idle, Stage::Mapping);
        Some(built)
    }
}
