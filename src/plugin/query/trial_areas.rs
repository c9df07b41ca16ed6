//! Copies of areas on which a game can try obstacles out.
//!
//! A copy is made when the game first asks, and then follows the world by edits. What is on trial
//! stays in it, so asking about a pointer that moves costs one small edit a frame.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex, PoisonError},
};

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::AreaState;
use crate::{
    Bounds, BuildError, Floor, Obstacle,
    nav::{FloorEditor, FloorInput, Space, SpaceFloor, Tag},
    plugin::{
        components::{NavLayers, NavPlane},
        diagnostics::clock,
        sync::{AreaId, ObstacleEdit, PlacedShapes},
    },
};

/// A copy is dropped once its unread changes outnumber the obstacles by this many. The game has then stopped asking,
/// and the list must not grow for ever.
const MOST_CHANGES: usize = 1024;

/// Automatic bounds that have held a far obstacle or site are given up once they are this many times
/// too wide, because they cost precision.
const TOO_WIDE: f32 = 8.0;

#[derive(Debug, Default)]
pub struct TrialAreas {
    /// Behind a lock, since questions have only shared access to the `Pathfinder`.
    copies: Mutex<Vec<FloorCopy>>,
    /// The floors on which obstacles have changed since all areas were last built. `None` stands for all.
    outdated: Option<BTreeSet<Floor>>,
}

#[derive(Debug)]
struct FloorCopy {
    /// What it is a copy of.
    key: (AreaId, NavLayers, NavPlane, Floor),
    editor: FloorEditor,
    /// The entities whose obstacles it has yet to read.
    changed: EntityHashSet,
    /// The obstacles that it leaves out, as the area did, because their agents were under way.
    lifted: Arc<EntityHashSet>,
    /// All that its automatic bounds have had to hold. They only grow, since each change is a full build.
    held: Option<Bounds>,
}

impl TrialAreas {
    /// Notes the obstacles that have changed. The world has `count` obstacles in all.
    pub fn note(&mut self, edits: &[ObstacleEdit], count: usize) {
        self.copies.get_mut().unwrap_or_else(PoisonError::into_inner).retain_mut(|copy| {
            copy.changed.extend(edits.iter().map(|edit| edit.entity));
            copy.changed.len() <= count + MOST_CHANGES
        });
        if let Some(outdated) = &mut self.outdated {
            let states = edits.iter().flat_map(|edit| edit.before.iter().chain(&edit.after));
            outdated.extend(states.map(|placed| placed.floor));
        }
    }

    /// Notes that every area's space has all changes so far.
    pub fn note_all_built(&mut self) {
        self.outdated = Some(BTreeSet::new());
    }

    /// Whether the spaces in use may lack a change to this floor.
    pub fn may_be_outdated(&self, floor: Floor) -> bool {
        self.outdated.as_ref().is_none_or(|outdated| outdated.contains(&floor))
    }

    /// Drops all copies, for when the areas have changed.
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// A floor of the area as it would be with all of the world's obstacles, and some more. It is on the engine of `like`.
    pub fn build(
        &self,
        area: &AreaState,
        like: &Space,
        floor: Floor,
        world: &EntityHashMap<PlacedShapes>,
        added: Vec<Obstacle>,
        sites: Option<Bounds>,
    ) -> Result<SpaceFloor, BuildError> {
        let mut copies = self.copies.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (area.entity, area.layers, area.plane(), floor);
        // A new copy starts empty, with every obstacle of the world as a change.
        let index = copies.iter().position(|copy| copy.key == key).unwrap_or_else(|| {
            copies.push(FloorCopy {
                key,
                editor: FloorEditor::default(),
                changed: world.keys().copied().collect(),
                lifted: Arc::default(),
                held: None,
            });
            copies.len() - 1
        });
        let FloorCopy { editor, changed, lifted, held, .. } = &mut copies[index];
        // An obstacle that was lifted or put down since the last question has changed for this area.
        changed.extend(lifted.symmetric_difference(&area.lifted));
        *lifted = area.lifted.clone();
        for entity in std::mem::take(changed) {
            let counts = |placed: &&PlacedShapes| {
                placed.layers.intersects(area.layers)
                    && placed.floor == floor
                    && !lifted.contains(&entity)
            };
            let placed = world.get(&entity).filter(counts);
            editor
                .set(entity.into(), placed.iter().flat_map(|placed| placed.in_plane(area.plane())));
        }
        // The obstacles on trial share one tag, so they replace those of the last question.
        editor.set(Tag::NOBODY, added);
        if let Some(needed) = sites.into_iter().chain(editor.extent()).reduce(Bounds::union) {
            let fits =
                |held: &Bounds| held.size().max_element() <= TOO_WIDE * needed.size().max_element();
            let roomy = needed.grown(2.0 * area.settings.clearance.size());
            *held = Some(held.filter(fits).map_or(roomy, |held| held.union(roomy)));
        }
        let input = FloorInput {
            settings: area.settings.on_floor(floor),
            sites: *held,
            agents: Vec::new(),
            clock,
        };
        editor.build(input, like)
    }
}
