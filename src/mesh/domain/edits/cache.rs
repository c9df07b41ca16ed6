//! Edits for programs that describe their whole world to each build.

use super::{DomainEditor, ObstacleId};
use crate::{BuildError, Domain, DomainBuilder};

/// Keeps one build for the next, which then redoes only the places where obstacles differ. A cache
/// never changes a result.
#[derive(Debug, Default)]
pub struct UnionCache {
    editor: Option<DomainEditor>,
    /// By place in the last builder's list.
    ids: Vec<ObstacleId>,
}

impl UnionCache {
    pub(in crate::mesh::domain) fn build(
        &mut self,
        builder: &DomainBuilder,
    ) -> Result<Domain, BuildError> {
        let editor = self.editor.get_or_insert_with(|| Domain::builder(builder.bounds).editor());
        editor.set_settings(builder);
        let kept = self.ids.len().min(builder.obstacles.len());
        self.ids.drain(kept..).for_each(|id| _ = editor.remove(id));
        for (&id, obstacle) in self.ids.iter().zip(&builder.obstacles) {
            editor.replace(id, obstacle.clone());
        }
        self.ids.extend(
            builder.obstacles[kept..].iter().map(|obstacle| editor.insert(obstacle.clone())),
        );
        editor.build()
    }
}
