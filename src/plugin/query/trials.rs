//! Copies of areas on which a game can try an obstacle out.
//!
//! A copy is made when the game first asks, and then follows the world by edits. The obstacle on trial
//! stays in it, so asking about a pointer that moves costs one small edit a frame.

use std::sync::{Mutex, PoisonError};

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::AreaState;
use crate::{
    Bounds, BuildError, Floor, Obstacle,
    plugin::{
        build::{AreaBuilder, AreaInput, BuiltArea},
        components::{NavLayers, NavPlane},
        diagnostics::clock,
        sync::{AreaId, Placed},
    },
};

/// A copy that this many more entities have changed under than there are obstacles is dropped, since
/// the game has stopped asking.
const MOST_CHANGES: usize = 1024;

/// Automatic bounds that have held a far obstacle or site are given up once they are this many times
/// too wide, because they cost precision.
const TOO_WIDE: f32 = 8.0;

#[derive(Debug, Default)]
pub struct Trials(Mutex<Vec<Trial>>);

#[derive(Debug)]
struct Trial {
    area: (AreaId, NavLayers, NavPlane, Floor),
    builder: AreaBuilder,
    /// The entities whose obstacles it has yet to read.
    changed: EntityHashSet,
    /// All that its automatic bounds have had to hold. They only grow, since each change is a full build.
    held: Option<Bounds>,
}

impl Trials {
    /// Notes the entities whose obstacles have changed, among `count` that have one.
    pub fn note(&mut self, entities: impl Iterator<Item = Entity> + Clone, count: usize) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).retain_mut(|trial| {
            trial.changed.extend(entities.clone());
            trial.changed.len() <= count + MOST_CHANGES
        });
    }

    /// Drops all copies, for when the areas have changed.
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// A floor of the area as it would be with all of the world's obstacles, and one more.
    pub fn build(
        &self,
        (area, floor): (&AreaState, Floor),
        world: &EntityHashMap<Placed>,
        obstacle: Obstacle,
        sites: Option<Bounds>,
    ) -> Result<BuiltArea, BuildError> {
        let mut trials = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (area.entity, area.layers, area.plane(), floor);
        let index = trials.iter().position(|trial| trial.area == key).unwrap_or_else(|| {
            let changed = world.keys().copied().collect();
            trials.push(Trial { area: key, builder: AreaBuilder::default(), changed, held: None });
            trials.len() - 1
        });
        let Trial { builder, changed, held, .. } = &mut trials[index];
        for entity in std::mem::take(changed) {
            let placed = world
                .get(&entity)
                .filter(|placed| placed.layers.intersects(area.layers) && placed.floor == floor);
            builder.set(entity, placed.iter().flat_map(|placed| placed.in_plane(area.plane())));
        }
        builder.set(Entity::PLACEHOLDER, [obstacle]);
        if let Some(needed) = sites.into_iter().chain(builder.extent()).reduce(Bounds::union) {
            let fits =
                |held: &Bounds| held.size().max_element() <= TOO_WIDE * needed.size().max_element();
            let roomy = needed.grown(2.0 * area.settings.clearance.size());
            *held = Some(held.filter(fits).map_or(roomy, |held| held.union(roomy)));
        }
        builder.build(AreaInput {
            area: area.settings.clone(),
            sites: *held,
            agents: Vec::new(),
            clock,
        })
    }
}
