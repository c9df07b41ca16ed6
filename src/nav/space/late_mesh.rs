//! The mesh of a floor that is on the tile engine. Released functions hand it out, so it is built when one asks.

use std::sync::{Arc, Mutex, OnceLock};

use crate::{Domain, DomainBuilder, DomainEditor, Obstacle, ObstacleId};

/// The editor that made the last such mesh of a floor, and the ids of that build's obstacles. All builds of the floor
/// share it, so a game that asks after every edit pays only for the edit.
pub type SharedEditor = Arc<Mutex<Option<(DomainEditor, Vec<ObstacleId>)>>>;

#[derive(Debug, Default)]
pub(super) struct LateMesh {
    pub obstacles: Vec<Obstacle>,
    editor: SharedEditor,
    domain: OnceLock<Option<Domain>>,
}

impl LateMesh {
    pub(super) fn new(obstacles: Vec<Obstacle>, editor: SharedEditor) -> Self {
        Self { obstacles, editor, domain: OnceLock::new() }
    }

    /// `None` if the mesh cannot build these obstacles.
    pub(super) fn get(&self, settings: impl Fn() -> DomainBuilder) -> Option<&Domain> {
        let build = || {
            let mut shared = self.editor.lock().ok()?;
            let (editor, ids) = shared.get_or_insert_with(|| (settings().editor(), Vec::new()));
            editor.set_settings(&settings());
            // An edit leaves most obstacles at their place in the list, and replacing one by itself changes nothing.
            for id in ids.split_off(ids.len().min(self.obstacles.len())) {
                editor.remove(id);
            }
            for (index, obstacle) in self.obstacles.iter().cloned().enumerate() {
                match ids.get(index) {
                    Some(&id) => drop(editor.replace(id, obstacle)),
                    None => ids.push(editor.insert(obstacle)),
                }
            }
            editor.build().ok()
        };
        self.domain.get_or_init(build).as_ref()
    }
}
