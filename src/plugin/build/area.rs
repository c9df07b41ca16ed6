//! An area's inputs, and the first half of its rebuild.

use std::{
    any::Any,
    collections::BTreeSet,
    mem,
    sync::{Arc, OnceLock},
    time::Duration,
};

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::job::Job;
use crate::{
    Bounds, BuildError, Floor, FloorPoint, Link,
    base::limits::MAX_FLOORS,
    nav::{
        FieldRequest, FloorInput, PendingWalls, Space, SpaceEditor, SpaceFloor, TaggedLinks,
        WantedSite,
    },
    plugin::{
        components::{NavArea, NavLayers, NavStatus},
        diagnostics,
        settings::RebuildMode,
        sync::{AreaId, Links, Placed, Tick},
    },
};

#[derive(Resource)]
pub struct Areas {
    /// The default area first. Never empty after the first tick.
    pub list: Vec<Area>,
    /// Whether an area came or went, or changed its plane or its tile moves, on this tick.
    pub rearranged: bool,
    /// Whether a level or a map is loading, as each import tells anew on every tick. A build without it would lead agents through its walls.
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
    /// Whether it is a `NavTileArea`, whose ground comes and goes in chunks.
    pub follows_tiles: bool,
    pub space: Option<Arc<Space>>,
    /// The build before `space`, on the tick of the swap alone. It tells an agent that a new wall
    /// has landed on which ground was free.
    pub replaced: Option<Arc<Space>>,
    pub error: Option<BuildError>,
    /// Whether something changed since the last domain build started.
    pub stale: bool,
    /// The obstacles that do not count here for now, because the agent that carries them is under way.
    pub lifted: Arc<EntityHashSet>,
    /// The agents that must stand still because their own shape is a wall, each with its status.
    pub parked: EntityHashMap<NavStatus>,
    links: TaggedLinks,
    /// The links' ends, which the build must hold as it does sites.
    pub(super) link_ends: FieldRequest,
    /// Whether the links have changed since the last build started. That alone needs no new domain.
    pub has_new_links: bool,
    /// The floors that agents have asked for, which may have nothing else on them.
    asked_floors: BTreeSet<Floor>,
    /// What became of each obstacle since then.
    edits: EntityHashMap<Option<Placed>>,
    /// Each obstacle that `space` has in another state than the world, as built and as it is now.
    unbuilt: EntityHashMap<Unbuilt>,
    /// The same for agents to test their steps against, made when the first one asks.
    pending: OnceLock<Vec<(Floor, PendingWalls)>>,
    pub(super) stage: Stage,
    /// Away with the task during a domain build, so that the main thread hands over edits alone.
    editor: Option<Box<SpaceEditor>>,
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
    Building(Box<Job<SpaceBuild>>),
    /// The new domain waits for its maps.
    Mapping(Arc<Space>),
}

pub(super) struct SpaceBuild {
    editor: Box<SpaceEditor>,
    space: Result<Arc<Space>, BuildError>,
}

impl Area {
    pub fn new(id: AreaId, settings: NavArea) -> Self {
        Self {
            id,
            settings,
            layers: NavLayers::NONE,
            follows_tiles: false,
            space: None,
            replaced: None,
            error: None,
            stale: true,
            lifted: Arc::default(),
            parked: EntityHashMap::default(),
            links: TaggedLinks::default(),
            link_ends: FieldRequest::new(Vec::new(), false),
            has_new_links: false,
            asked_floors: BTreeSet::new(),
            edits: EntityHashMap::default(),
            unbuilt: EntityHashMap::default(),
            pending: OnceLock::new(),
            stage: Stage::Idle,
            editor: None,
            swapped: None,
        }
    }

    /// Notes that an entity's obstacle went from one state to another.
    pub fn edit(&mut self, entity: Entity, before: Option<&Placed>, after: Option<&Placed>) {
        let is_lifted = self.lifted.contains(&entity);
        let counts = |placed: &&Placed| !is_lifted && placed.layers.intersects(self.layers);
        let before = before.filter(counts);
        let after = after.filter(counts);
        let is_same = |(a, b): (&Placed, &Placed)| {
            let plane = self.settings.plane;
            a.shapes == b.shapes
                && a.floor == b.floor
                && plane.flatten(a.placement) == plane.flatten(b.placement)
        };
        if before.or(after).is_some() && !before.zip(after).is_some_and(is_same) {
            self.record(entity, before, after);
        }
    }

    fn record(&mut self, entity: Entity, before: Option<&Placed>, after: Option<&Placed>) {
        self.edits.insert(entity, after.cloned());
        let unbuilt = || Unbuilt { built: before.cloned(), building: None, now: None };
        self.unbuilt.entry(entity).or_insert_with(unbuilt).now = after.cloned();
        self.stale = true;
        self.pending = OnceLock::new();
    }

    pub fn set_settings(&mut self, settings: &NavArea) {
        if self.settings != *settings {
            self.settings = settings.clone();
            self.stale = true;
            self.pending = OnceLock::new();
        }
    }

    pub fn set_links(&mut self, all: &Links) {
        let own = all.iter().filter(|(_, placed)| placed.layers.intersects(self.layers));
        let mut links: Vec<(Entity, Link)> = own
            .map(|(&entity, placed)| {
                let link = placed.in_area(&self.settings);
                (entity, if placed.settings.enabled { link } else { link.with_cost(f32::INFINITY) })
            })
            .collect();
        links.sort_unstable_by_key(|&(entity, link)| {
            let ends =
                link.ends().map(|end| (end.floor, end.position.to_array().map(f32::to_bits)));
            // Of two equally cheap links the first is taken, so how they are crossed must not be left to the entity.
            let ride = all.get(&entity).map(|it| (it.settings.motion as u8, it.settings.capacity));
            (ends, link.is_one_way(), link.cost().to_bits(), ride, entity)
        });
        let links: Vec<_> = links.into_iter().map(|(entity, link)| (entity.into(), link)).collect();
        if links[..] != self.links[..] {
            let site = |FloorPoint { floor, position }| WantedSite {
                position,
                floor,
                cost: 0.0,
                tag: None,
                extent: None,
            };
            self.link_ends = FieldRequest::new(
                links.iter().flat_map(|it| it.1.ends()).map(site).collect(),
                false,
            );
            self.links = links.into();
            self.has_new_links = true;
        }
    }

    /// Where agents step onto a link and off it, given the link as it is now. An end within a wall's
    /// clearance is moved as the build in use has moved it.
    pub fn ends_of(&self, entity: Entity, link: Link) -> [FloorPoint; 2] {
        self.space.as_ref().map_or(link.ends(), |space| space.moved_ends(entity.into(), link))
    }

    /// For each floor, what the game has changed that the build in use does not show yet, if anything.
    pub fn all_pending_walls(&self) -> &[(Floor, PendingWalls)] {
        let is_current = !self.stale && self.is_idle() && self.unbuilt.is_empty();
        let Some(space) = self.space.as_ref().filter(|_| !is_current) else { return &[] };
        let on_floor = |&(floor, ref space): &(Floor, Arc<SpaceFloor>)| {
            let edits = self.unbuilt.values().map(|edit| {
                [&edit.built, &edit.now].map(|placed| {
                    let own = placed.iter().filter(|it| it.floor == floor);
                    own.flat_map(|it| it.in_plane(self.settings.plane))
                })
            });
            // Settings that failed to build will never bound anything.
            let wanted = self.settings.on_floor(floor);
            let settings = if self.error.is_some() { &space.settings } else { &wanted };
            (floor, PendingWalls::new(space, settings, edits))
        };
        self.pending.get_or_init(|| space.floors.iter().map(on_floor).collect())
    }

    #[inline]
    pub fn pending_walls(&self, floor: Floor) -> Option<&PendingWalls> {
        self.all_pending_walls().iter().find(|it| it.0 == floor).map(|it| &it.1)
    }

    /// Swaps in the result of the running rebuild.
    pub(super) fn put_in_use(&mut self, space: Arc<Space>) {
        self.replaced = self.space.replace(space);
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
            if counts != placed.layers.intersects(self.layers) && !self.lifted.contains(&entity) {
                self.record(entity, (!counts).then_some(placed), counts.then_some(placed));
            }
        }
        self.layers = layers;
    }

    pub(super) fn set_lifted(&mut self, lifted: EntityHashSet, obstacles: &EntityHashMap<Placed>) {
        if lifted == *self.lifted {
            return;
        }
        let before = mem::replace(&mut self.lifted, Arc::new(lifted));
        for &entity in before.symmetric_difference(&self.lifted.clone()) {
            if let Some(placed) =
                obstacles.get(&entity).filter(|it| it.layers.intersects(self.layers))
            {
                let counts = before.contains(&entity);
                self.record(entity, (!counts).then_some(placed), counts.then_some(placed));
            }
        }
    }

    /// Whether a lifted obstacle is still in the build in use, or in the one that is under way.
    pub(super) fn still_has(&self, entity: Entity) -> bool {
        let has = |edit: &Unbuilt| edit.built.is_some() || matches!(edit.building, Some(Some(_)));
        self.unbuilt.get(&entity).is_some_and(has)
    }

    /// Asks for wider automatic bounds, unless a rebuild is under way or would only fail again.
    pub fn grow(&mut self) {
        self.stale |= self.is_idle() && self.error.is_none();
    }

    /// Asks for a floor that an agent stands on and the build lacks.
    pub fn add_floor(&mut self, floor: Floor) {
        // Floors that agents have long left must not add up to the limit. Those in use are asked for again.
        if self.asked_floors.len() >= MAX_FLOORS / 2 {
            self.asked_floors.clear();
        }
        self.stale |= self.asked_floors.insert(floor);
    }

    /// Whether a change has yet to reach a build.
    pub fn wants_rebuild(&self) -> bool {
        self.stale || self.has_new_links
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.stage, Stage::Idle)
    }

    pub(super) fn start_space(
        &mut self,
        (mode, now): (RebuildMode, Tick),
        (sites, mut floors): (Option<Bounds>, BTreeSet<Floor>),
        agents: Vec<FloorPoint>,
        clock: fn() -> Duration,
    ) {
        // A build that failed may have left edits in the editor.
        let unchanged = self
            .space
            .clone()
            .filter(|_| !self.stale && self.unbuilt.is_empty() && self.error.is_none());
        self.stale = false;
        self.has_new_links = false;
        self.unbuilt.values_mut().for_each(|edit| edit.building = Some(edit.now.clone()));
        let mut editor = self.editor.take().unwrap_or_default();
        let edits = mem::take(&mut self.edits);
        let area = self.settings.clone();
        let links = self.links.clone();
        floors.extend(self.asked_floors.iter().chain([&Floor::GROUND]));
        self.stage = Stage::Building(Box::new(Job::start(mode, now, move || {
            let space = BuildError::guard(|| {
                if let Some(unchanged) = unchanged {
                    return Space::new(unchanged.floors.clone(), links);
                }
                for (&entity, placed) in &edits {
                    match placed {
                        Some(it) => editor.set(entity.into(), it.floor, it.in_plane(area.plane)),
                        None => editor.remove(entity.into()),
                    }
                }
                let input = |floor| {
                    let agents = agents
                        .iter()
                        .filter(|it| it.floor == floor)
                        .map(|it| it.position)
                        .collect();
                    FloorInput { settings: area.on_floor(floor), sites, agents, clock }
                };
                editor.build(&floors, input, links)
            });
            SpaceBuild { editor, space: space.flatten().map(Arc::new) }
        })));
    }

    /// The domain build's result, if it lands on this tick.
    pub(super) fn finish_space(&mut self, now: Tick) -> Option<Result<Arc<Space>, BuildError>> {
        let Stage::Building(job) = &mut self.stage else { return None };
        let SpaceBuild { editor, space } = job.poll(now)?;
        self.editor = Some(editor);
        self.stage = space.clone().map_or(Stage::Idle, Stage::Mapping);
        Some(space)
    }
}
