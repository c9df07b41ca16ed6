//! Keeps the obstacles of one floor, and builds each [`SpaceFloor`] as an edit of the last, on either engine.

use std::time::Duration;

use glam::Vec2;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    FloorSettings, Space, SpaceFloor, Tag,
    choice::Content,
    space::{OpenGround, SharedEditor},
};
use crate::{
    Bounds, BuildError, Domain, DomainBuilder, DomainEditor, Obstacle, ObstacleId,
    base::shapes::tile_changes::Raggedness,
    raster::{Frame, Scale, TileEditor},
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
    /// Holds the obstacles for both engines.
    editor: DomainEditor,
    /// `None` unless the last build was on the tile engine.
    tiles: Option<Box<TileEditor>>,
    late_mesh_editor: SharedEditor,
    /// Of all obstacles. `None` until a build with tile moves has asked for it.
    raggedness: Option<Raggedness>,
    ids: FxHashMap<Tag, SmallVec<[ObstacleId; 1]>>,
    /// The rectangle round all obstacles, if that is known. Only automatic bounds ask for it.
    extent: Option<Bounds>,
}

impl Default for FloorEditor {
    fn default() -> Self {
        // Each build brings its own settings.
        let editor = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::ONE)).editor();
        Self {
            editor,
            tiles: None,
            late_mesh_editor: SharedEditor::default(),
            raggedness: None,
            ids: FxHashMap::default(),
            extent: None,
        }
    }
}

impl FloorEditor {
    /// A full build for one question that reaches beyond the build in use.
    pub(super) fn build_once(
        settings: FloorSettings,
        obstacles: &[Obstacle],
        sites: Option<Bounds>,
        like: &Space,
    ) -> Result<SpaceFloor, BuildError> {
        let mut builder = Self::default();
        builder.set(Tag::NOBODY, obstacles.iter().cloned());
        builder.build(
            FloorInput { settings, sites, agents: Vec::new(), clock: Duration::default },
            like,
        )
    }

    /// Replaces all that a tag blocks. The obstacles must be valid.
    pub fn set(&mut self, tag: Tag, obstacles: impl IntoIterator<Item = Obstacle>) {
        let mut old_ids = self.ids.remove(&tag).unwrap_or_default().into_iter();
        let mut ids = SmallVec::new();
        for obstacle in obstacles {
            let bounds = self.extent.and_then(|_| obstacle.bounds());
            let old_id = old_ids.next();
            self.count(old_id, Some(&obstacle));
            // Replacing an obstacle lets the build compare the two, and redo only the tiles that differ.
            ids.push(match old_id {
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
            self.count(Some(id), None);
            let old = self.editor.remove(id);
            self.note_gone(old, None);
        }
        if let Some(tiles) = &mut self.tiles {
            tiles.set(tag.0, ids.iter().filter_map(|&id| self.editor.get(id)));
        }
        if !ids.is_empty() {
            self.ids.insert(tag, ids);
        }
    }

    /// Keeps the raggedness up to date for an obstacle that is about to be replaced.
    fn count(&mut self, old: Option<ObstacleId>, new: Option<&Obstacle>) {
        if let Some(sum) = &mut self.raggedness {
            *sum =
                *sum + Obstacle::raggedness_gained([old.and_then(|id| self.editor.get(id)), new]);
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

    pub(super) fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// Builds a floor that can stand in a copy of `like`, since it is on the same engine.
    pub fn build(&mut self, input: FloorInput, like: &Space) -> Result<SpaceFloor, BuildError> {
        let survey = self.survey(input)?;
        self.build_surveyed(survey, like.scale())
    }

    /// Checks the settings and finds the bounds.
    pub(super) fn survey(&mut self, input: FloorInput) -> Result<Survey, BuildError> {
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
        let builder = settings.builder(bounds).clock(clock);
        settings.rules.validate(settings.metric.tile_moves())?;
        let mut content = None;
        if let Some(steps) = settings.metric.tile_steps() {
            builder.validate()?;
            let obstacles = || self.editor.obstacles().map(|it| it.1);
            let count = || {
                obstacles().fold(Raggedness::default(), |sum, it| {
                    sum + Obstacle::raggedness_gained([None, Some(it)])
                })
            };
            let raggedness = *self.raggedness.get_or_insert_with(count);
            content = Some(Content::new(
                Frame::new(bounds, steps, settings.rules),
                obstacles(),
                &settings.prices,
                raggedness,
            ));
        }
        Ok(Survey { settings, content, builder, open, clock })
    }

    /// Builds on the tile engine if there is a `scale`, and otherwise on the mesh.
    pub(super) fn build_surveyed(
        &mut self,
        survey: Survey,
        scale: Option<&Scale>,
    ) -> Result<SpaceFloor, BuildError> {
        let Survey { settings, content, builder, open, clock } = survey;
        let Some((scale, content)) = scale.zip(content) else {
            if self.tiles.take().is_some() {
                self.late_mesh_editor = SharedEditor::default();
            }
            self.editor.set_settings(&builder);
            return Ok(SpaceFloor::on_mesh(self.editor.build()?, settings, open));
        };
        let start = clock();
        self.editor.forget_builds();
        let frame = content.frame.clone()?;
        let outline = settings.outline.as_ref();
        self.tiles.take_if(|it| !it.serves(&frame, scale, &settings.prices, outline));
        let tiles = self.tiles.get_or_insert_with(|| {
            let mut tiles = TileEditor::new(frame, scale.clone(), &settings.prices, outline);
            for (tag, ids) in &self.ids {
                tiles.set(tag.0, ids.iter().filter_map(|&id| self.editor.get(id)));
            }
            Box::new(tiles)
        });
        let floor = tiles.build(scale, content.cost_range());
        let obstacles = self.editor.obstacles().map(|it| it.1.clone()).collect();
        Ok(SpaceFloor::on_tiles(
            floor,
            obstacles,
            self.late_mesh_editor.clone(),
            settings,
            clock().saturating_sub(start),
        ))
    }
}

/// A floor whose settings are checked, and whose engine is yet to be chosen.
pub(super) struct Survey {
    pub settings: FloorSettings,
    /// `None` without tile moves.
    pub content: Option<Content>,
    builder: DomainBuilder,
    open: Option<OpenGround>,
    clock: fn() -> Duration,
}
