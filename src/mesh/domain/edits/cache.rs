//! [`UnionCache`], which gives the speed of edits to a program that lists all its obstacles anew for each build.

use super::{DomainEditor, ObstacleId};
use crate::{BuildError, Domain, DomainBuilder};

/// Keeps one build for the next, which then redoes only the places where obstacles differ. A cache
/// never changes a result.
#[derive(Debug, Default)]
pub struct UnionCache {
    editor: Option<DomainEditor>,
    /// The editor's id for each obstacle of the last builder, in that builder's order.
    ids: Vec<ObstacleId>,
}

impl DomainBuilder {
    /// Builds the domain as an edit of the cache's last one, if the settings are the same. That compares
    /// all obstacles, which an [`editor`](Self::editor) has no need to.
    ///
    /// # Errors
    /// As for [`Self::build`].
    pub fn build_cached(&self, cache: &mut UnionCache) -> Result<Domain, BuildError> {
        self.validate()?;
        cache.build(self)
    }
}

impl UnionCache {
    fn build(&mut self, builder: &DomainBuilder) -> Result<Domain, BuildError> {
        let editor = self.editor.get_or_insert_with(|| Domain::builder(builder.bounds).editor());
        editor.set_settings(builder);
        // Obstacles are matched by their index in the list. The editor ignores a replacement that changes nothing.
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
