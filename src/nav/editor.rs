//! Builds one [`Space`] after another from tagged obstacles, each as an edit of the last.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use rustc_hash::FxHashMap;

use super::{
    FieldRequest, FloorEditor, FloorInput, FloorSettings, Space, Tag, TaggedLinks, choice::choose,
};
use crate::{Bounds, BuildError, Floor, Obstacle, limits::MAX_FLOORS};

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
        self.editors.retain(|floor, editor| needed.contains(floor) || !editor.is_empty());
        for &floor in needed {
            self.editors.entry(floor).or_default();
        }
        BuildError::check_limit("floors", self.editors.len(), MAX_FLOORS)?;
        let surveys = self.editors.iter_mut().map(|(&floor, editor)| editor.survey(input(floor)));
        let surveys = surveys.collect::<Result<Vec<_>, _>>()?;
        // Links join the floors' distances, so all floors get one engine and one scale.
        let contents: Vec<_> = surveys.iter().filter_map(|it| it.content.as_ref()).collect();
        let scale = surveys.first().map_or(Ok(None), |first| choose(&first.settings, &contents))?;
        let floors = self.editors.iter_mut().zip(surveys).map(|((&floor, editor), survey)| {
            Ok((floor, Arc::new(editor.build_surveyed(survey, scale.as_ref())?)))
        });
        Space::new(floors.collect::<Result<_, BuildError>>()?, links)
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
                Ok(old) => {
                    FloorEditor::build_once(old.settings.clone(), old.obstacles(), held, self)
                }
                Err(_) => FloorEditor::build_once(settings(floor), &[], held, self),
            };
            Ok((floor, Arc::new(built?)))
        });
        Self::new(floors.collect::<Result<_, BuildError>>()?, self.links.clone())
    }
}
