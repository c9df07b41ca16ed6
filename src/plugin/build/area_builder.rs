//! Builds one [`BuiltArea`] after another from the obstacles of entities, each as an edit of the last.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
    time::Duration,
};

use bevy::{ecs::entity::EntityHashMap, prelude::*};
use smallvec::SmallVec;

use super::built_area::{BuiltArea, OpenGround};
use crate::{
    Bounds, BuildError, Domain, DomainEditor, Floor, Obstacle, ObstacleId,
    base::limits::MAX_FLOORS,
    plugin::{
        components::{NavArea, NavPlane},
        diagnostics,
        sync::Placed,
    },
};

/// What a [`BuiltArea`] is built from, besides obstacles.
pub struct AreaInput {
    /// In world space.
    pub area: NavArea,
    /// What automatic bounds must hold besides the obstacles.
    pub sites: Option<Bounds>,
    /// What they hold if it is within reach.
    pub agents: Vec<Vec2>,
    pub clock: fn() -> Duration,
}

#[derive(Debug)]
pub struct AreaBuilder {
    editor: DomainEditor,
    ids: EntityHashMap<SmallVec<[ObstacleId; 1]>>,
    /// The rectangle round all obstacles, if that is known. Only automatic bounds ask for it.
    extent: Option<Bounds>,
}

impl Default for AreaBuilder {
    fn default() -> Self {
        // Each build brings its own settings.
        let editor = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::ONE)).editor();
        Self { editor, ids: EntityHashMap::default(), extent: None }
    }
}

impl AreaBuilder {
    /// A full build for one question that reaches beyond the build in use.
    pub fn build_once(
        area: NavArea,
        obstacles: &[Obstacle],
        sites: Option<Bounds>,
    ) -> Result<BuiltArea, BuildError> {
        let mut builder = Self::default();
        builder.set(Entity::PLACEHOLDER, obstacles.iter().cloned());
        builder.build(AreaInput { area, sites, agents: Vec::new(), clock: diagnostics::clock })
    }

    /// Replaces all that an entity blocks. The obstacles must be valid.
    pub fn set(&mut self, entity: Entity, obstacles: impl IntoIterator<Item = Obstacle>) {
        let (mut old_ids, mut ids) =
            (self.ids.remove(&entity).unwrap_or_default().into_iter(), SmallVec::new());
        for obstacle in obstacles {
            let bounds = self.extent.and_then(|_| obstacle.bounds());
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
            self.ids.insert(entity, ids);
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

    pub fn extent(&mut self) -> Option<Bounds> {
        let all =
            || self.editor.obstacles().filter_map(|(_, it)| it.bounds()).reduce(Bounds::union);
        self.extent = self.extent.or_else(all);
        self.extent
    }

    pub fn build(&mut self, input: AreaInput) -> Result<BuiltArea, BuildError> {
        let AreaInput { area, sites, agents, clock } = input;
        let clearance = area.clearance.checked()?;
        let (bounds, open) = match area.bounds {
            Some(bounds) => (bounds, None),
            // Steps between tiles do not carry on beyond the bounds, so those end with the obstacles.
            None if area.metric.tile_moves().is_some() => {
                (self.extent().ok_or(BuildError::BadBounds)?, None)
            }
            None => {
                let (bounds, open) =
                    OpenGround::around(self.extent(), sites, &agents, clearance.size());
                // Where plain ground blocks, nothing outside the bounds is free.
                (bounds, area.prices.plain().is_finite().then_some(open))
            }
        };
        let mut settings = Domain::builder(bounds)
            .metric(area.metric.clone())
            .clearance(clearance)
            .prices(area.prices.clone())
            .clock(clock);
        if let Some(outline) = &area.outline {
            settings = settings.outline(outline.clone());
        }
        self.editor.set_settings(&settings);
        Ok(BuiltArea::new(self.editor.build()?, area, open))
    }
}

/// A builder for each floor of an area.
#[derive(Debug, Default)]
pub(super) struct FloorBuilders {
    builders: BTreeMap<Floor, AreaBuilder>,
    /// The floor of each entity that is not on the ground floor.
    floors: EntityHashMap<Floor>,
}

impl FloorBuilders {
    pub(super) fn set(&mut self, entity: Entity, placed: Option<&Placed>, plane: NavPlane) {
        let before = self.floors.remove(&entity).unwrap_or_default();
        if placed.is_none_or(|placed| placed.floor != before) {
            self.builders.entry(before).or_default().set(entity, []);
        }
        if let Some(placed) = placed {
            self.floors.extend((placed.floor != Floor::GROUND).then_some((entity, placed.floor)));
            self.builders.entry(placed.floor).or_default().set(entity, placed.in_plane(plane));
        }
    }

    /// Builds the floors that have obstacles or are `needed`. One that has not changed keeps its domain.
    pub(super) fn build(
        &mut self,
        needed: &BTreeSet<Floor>,
        input: impl Fn(Floor) -> AreaInput,
    ) -> Result<Vec<(Floor, Arc<BuiltArea>)>, BuildError> {
        self.builders.retain(|floor, builder| needed.contains(floor) || !builder.ids.is_empty());
        needed.iter().for_each(|&floor| _ = self.builders.entry(floor).or_default());
        BuildError::check_limit("floors", self.builders.len(), MAX_FLOORS)?;
        let build = |(&floor, builder): (&Floor, &mut AreaBuilder)| {
            Ok((floor, Arc::new(builder.build(input(floor))?)))
        };
        self.builders.iter_mut().map(build).collect()
    }
}
