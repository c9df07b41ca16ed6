//! One area: what it must be built from, the space in use, and how the two differ.
//!
//! This file starts and finishes the build of the space, which is the first half of a rebuild. The fields and the
//! swap are in `rebuild.rs`.

use std::{
    collections::BTreeSet,
    mem,
    sync::{Arc, OnceLock},
    time::Duration,
};

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::{job::Job, last_swap::LastSwap};
use crate::{
    Bounds, BuildError, Floor, FloorPoint, Link,
    base::limits::MAX_FLOORS,
    nav::{
        FieldRequest, FloorInput, PendingWalls, Space, SpaceEditor, SpaceFloor, TaggedLinks,
        WantedSite,
    },
    plugin::{
        components::{NavArea, NavLayers, NavStatus},
        settings::RebuildMode,
        sync::{AreaId, Links, PlacedShapes, Tick},
    },
};

/// The state of one `NavArea`, or of the area of a world without one.
pub struct Area {
    pub id: AreaId,
    /// The settings as the game has them now, in world space.
    pub settings: NavArea,
    pub layers: NavLayers,
    /// Whether the area is a `NavTileArea`, whose ground comes and goes in chunks.
    pub follows_tiles: bool,
    /// The space in use. `None` until the first rebuild has finished.
    pub space: Option<Arc<Space>>,
    /// The space before `space`, on the tick of the swap alone. An agent on whom a new wall has landed learns from it
    /// which ground was free.
    pub replaced: Option<Arc<Space>>,
    /// Why the latest rebuild failed, if it did.
    pub error: Option<BuildError>,
    /// Whether an obstacle or a setting has changed since the last build of a space started.
    pub stale: bool,
    /// The obstacles that do not count here for now, because the agent that carries them is under way.
    pub lifted: Arc<EntityHashSet>,
    /// The agents that must stand still because their own shape is a wall, each with its status.
    pub parked: EntityHashMap<NavStatus>,
    links: TaggedLinks,
    /// The links' ends, for which automatic bounds must have room as they do for sites.
    pub(super) link_ends: FieldRequest,
    /// Whether the links have changed since the last rebuild started. New links alone need no new floors.
    pub has_new_links: bool,
    /// The floors that agents have asked for, which may have nothing else on them.
    asked_floors: BTreeSet<Floor>,
    /// The obstacles that have changed since the last rebuild started, as they are now. `None` is one that is gone.
    edits: EntityHashMap<Option<PlacedShapes>>,
    /// The obstacles that may be in another state in `space` than in the world.
    unbuilt: EntityHashMap<Unbuilt>,
    /// `unbuilt` in a form that agents can test their steps against, made when the first agent asks.
    pending: OnceLock<Vec<(Floor, PendingWalls)>>,
    pub(super) stage: Stage,
    /// The task takes the editor along while it builds a space, so the main thread hands over only the edits.
    editor: Option<Box<SpaceEditor>>,
    /// `None` until the first swap.
    pub(super) last_swap: Option<LastSwap>,
}

/// The states of one obstacle on its way into a space. A `None` state means that the obstacle is absent.
struct Unbuilt {
    /// The state in the space in use.
    built: Option<PlacedShapes>,
    /// The state that the running rebuild will put in use. The outer `None` means that no rebuild has started since
    /// the obstacle first changed, or since the last swap.
    building: Option<Option<PlacedShapes>>,
    /// The state in the world.
    now: Option<PlacedShapes>,
}

/// How far an area's rebuild has got.
pub(super) enum Stage {
    Idle,
    BuildingSpace(Box<Job<SpaceBuild>>),
    /// The new space waits for its fields.
    BuildingFields(Arc<Space>),
}

/// What the task hands back.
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
            last_swap: None,
        }
    }

    /// Notes that an entity's obstacle went from one state to another.
    pub fn edit(
        &mut self,
        entity: Entity,
        before: Option<&PlacedShapes>,
        after: Option<&PlacedShapes>,
    ) {
        let is_lifted = self.lifted.contains(&entity);
        let counts = |placed: &&PlacedShapes| !is_lifted && placed.layers.intersects(self.layers);
        let before = before.filter(counts);
        let after = after.filter(counts);
        // An entity that only moves off the plane, as for sorting sprites by z, needs no rebuild.
        let is_same = |(a, b): (&PlacedShapes, &PlacedShapes)| {
            let plane = self.settings.plane;
            a.shapes == b.shapes
                && a.floor == b.floor
                && plane.flatten(a.placement) == plane.flatten(b.placement)
        };
        if before.or(after).is_some() && !before.zip(after).is_some_and(is_same) {
            self.record(entity, before, after);
        }
    }

    /// Queues a change of an obstacle that counts here for the next rebuild.
    fn record(
        &mut self,
        entity: Entity,
        before: Option<&PlacedShapes>,
        after: Option<&PlacedShapes>,
    ) {
        self.edits.insert(entity, after.cloned());
        // Only the first of several changes tells which state the space in use has.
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

    /// Takes the links that count in this area from all of the world's.
    pub fn set_links(&mut self, all: &Links) {
        let own = all.iter().filter(|(_, placed)| placed.layers.intersects(self.layers));
        let mut links: Vec<(Entity, Link)> = own
            .map(|(&entity, placed)| {
                // A link that is switched off stays in the list, at a cost that no path pays.
                let link = placed.in_area(&self.settings);
                (entity, if placed.settings.enabled { link } else { link.with_cost(f32::INFINITY) })
            })
            .collect();
        // Paths take the first of two equally cheap links. Sorting by all that an agent could notice, and by the
        // entity only last, keeps the spawn order from changing what agents do.
        links.sort_unstable_by_key(|&(entity, link)| {
            let ends =
                link.ends().map(|end| (end.floor, end.position.to_array().map(f32::to_bits)));
            let ride = all.get(&entity).map(|it| (it.settings.motion as u8, it.settings.capacity));
            (ends, link.is_one_way(), link.cost().to_bits(), ride, entity)
        });
        let links: Vec<_> = links.into_iter().map(|(entity, link)| (entity.into(), link)).collect();
        if links[..] != self.links[..] {
            self.link_ends = FieldRequest::new(
                links.iter().flat_map(|(_, link)| link.ends()).map(WantedSite::at).collect(),
                false,
            );
            self.links = links.into();
            self.has_new_links = true;
        }
    }

    /// Where agents step onto a link and off it, given the link as it is now. An end within a wall's
    /// clearance is moved as the space in use has moved it.
    pub fn ends_of(&self, entity: Entity, link: Link) -> [FloorPoint; 2] {
        self.space.as_ref().map_or(link.ends(), |space| space.moved_ends(entity.into(), link))
    }

    /// For each floor, what the game has changed that the space in use does not show yet, if anything.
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
        self.all_pending_walls().iter().find(|(own, _)| *own == floor).map(|(_, walls)| walls)
    }

    /// Swaps in the result of the running rebuild.
    pub(super) fn put_in_use(&mut self, space: Arc<Space>) {
        self.replaced = self.space.replace(space);
        self.pending = OnceLock::new();
        self.unbuilt.retain(|entity, edit| {
            if let Some(state) = edit.building.take() {
                edit.built = state;
            }
            // An obstacle that changed again during the rebuild is still not built as it is now.
            self.edits.contains_key(entity)
        });
    }

    /// Changes the area's layers, and adds or removes the obstacles that this brings in or leaves out.
    pub fn set_layers(&mut self, layers: NavLayers, obstacles: &EntityHashMap<PlacedShapes>) {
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

    /// Replaces [`lifted`](Self::lifted), and adds or removes the obstacles that have left or joined that set.
    pub(super) fn set_lifted(
        &mut self,
        lifted: EntityHashSet,
        obstacles: &EntityHashMap<PlacedShapes>,
    ) {
        if lifted == *self.lifted {
            return;
        }
        let before = mem::replace(&mut self.lifted, Arc::new(lifted));
        for &entity in before.symmetric_difference(&self.lifted.clone()) {
            if let Some(placed) =
                obstacles.get(&entity).filter(|it| it.layers.intersects(self.layers))
            {
                // The entity is in only one of the two sets, so it counts now exactly if it was lifted before.
                let counts = before.contains(&entity);
                self.record(entity, (!counts).then_some(placed), counts.then_some(placed));
            }
        }
    }

    /// Whether a lifted obstacle is still in the space in use, or in the space that is being built.
    pub(super) fn still_has(&self, entity: Entity) -> bool {
        let has = |edit: &Unbuilt| edit.built.is_some() || matches!(edit.building, Some(Some(_)));
        self.unbuilt.get(&entity).is_some_and(has)
    }

    /// Asks for wider automatic bounds, unless a rebuild is under way or would only fail again.
    pub fn grow(&mut self) {
        self.stale |= self.is_idle() && self.error.is_none();
    }

    /// Asks for a floor that an agent stands on and the space lacks.
    pub fn add_floor(&mut self, floor: Floor) {
        // Floors that agents have long left must not add up to the limit. Those in use are asked for again.
        if self.asked_floors.len() >= MAX_FLOORS / 2 {
            self.asked_floors.clear();
        }
        self.stale |= self.asked_floors.insert(floor);
    }

    /// Whether a change has yet to reach a rebuild.
    pub fn wants_rebuild(&self) -> bool {
        self.stale || self.has_new_links
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.stage, Stage::Idle)
    }

    /// Starts to build a space from all changes so far. It will have `floors` even if they are empty, and automatic
    /// bounds will grow for `sites` and `agents`.
    pub(super) fn start_space(
        &mut self,
        mode: RebuildMode,
        now: Tick,
        sites: Option<Bounds>,
        mut floors: BTreeSet<Floor>,
        agents: Vec<FloorPoint>,
        clock: fn() -> Duration,
    ) {
        // If only links have changed, the floors in use serve again. They do not after a failed rebuild, which may
        // have left edits in the editor that those floors lack.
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
        self.stage = Stage::BuildingSpace(Box::new(Job::start(mode, now, move || {
            // The guard turns a panic into an error, so the editor comes back and the old space keeps answering.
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

    /// The new space or the reason why there is none, if the task lands on this tick.
    pub(super) fn finish_space(&mut self, now: Tick) -> Option<Result<Arc<Space>, BuildError>> {
        let Stage::BuildingSpace(job) = &mut self.stage else { return None };
        let SpaceBuild { editor, space } = job.poll(now)?;
        self.editor = Some(editor);
        self.stage = space.clone().map_or(Stage::Idle, Stage::BuildingFields);
        Some(space)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::components::NavObstacle;

    fn area_on(layers: NavLayers) -> Area {
        let mut area = Area::new(None, NavArea::new(Rect::new(-9.0, -9.0, 9.0, 9.0)));
        area.layers = layers;
        area
    }

    fn wall(position: Vec3, layers: NavLayers) -> PlacedShapes {
        PlacedShapes {
            shapes: [NavObstacle::default().into()].into(),
            placement: Transform::from_translation(position).compute_affine(),
            layers,
            floor: Floor::GROUND,
        }
    }

    fn start(area: &mut Area) {
        let floors = BTreeSet::new();
        area.start_space(
            RebuildMode::BLOCKING,
            Tick(1),
            None,
            floors,
            Vec::new(),
            Duration::default,
        );
    }

    fn swap(area: &mut Area) {
        let space = area.finish_space(Tick(1)).unwrap().unwrap();
        area.stage = Stage::Idle;
        area.put_in_use(space);
    }

    #[test]
    fn an_obstacle_that_goes_during_its_rebuild_stays_until_the_next_swap() {
        let mut area = area_on(NavLayers::ALL);
        let wall = wall(Vec3::ZERO, NavLayers::ALL);
        area.edit(Entity::PLACEHOLDER, None, Some(&wall));
        assert!(!area.still_has(Entity::PLACEHOLDER));

        start(&mut area);
        area.edit(Entity::PLACEHOLDER, Some(&wall), None);
        assert!(area.still_has(Entity::PLACEHOLDER));
        swap(&mut area);
        assert!(area.still_has(Entity::PLACEHOLDER));
        assert!(area.pending_walls(Floor::GROUND).unwrap().may_free(Vec2::ZERO, false));

        start(&mut area);
        swap(&mut area);
        assert!(!area.still_has(Entity::PLACEHOLDER));
        assert!(area.all_pending_walls().is_empty());
    }

    #[test]
    fn a_move_off_the_plane_or_on_another_layer_needs_no_rebuild() {
        let needs_rebuild = |to: Vec3, layers: NavLayers| {
            let mut area = area_on(NavLayers(1));
            area.stale = false;
            area.edit(
                Entity::PLACEHOLDER,
                Some(&wall(Vec3::ZERO, layers)),
                Some(&wall(to, layers)),
            );
            area.wants_rebuild()
        };
        assert!(needs_rebuild(Vec3::X, NavLayers(1)));
        assert!(!needs_rebuild(Vec3::Z, NavLayers(1)));
        assert!(!needs_rebuild(Vec3::X, NavLayers(2)));
    }
}
