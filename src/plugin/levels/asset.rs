//! Loads level files as assets, and keeps the children of each [`NavLevel`] in step with its file.

use std::sync::Arc;

use bevy::{
    asset::{AssetLoader, AsyncReadExt, LoadContext, LoadState, io::Reader},
    ecs::entity_disabling::Disabled,
    prelude::*,
};

use super::spawn::{LevelEntities, LevelPart};
use crate::{
    level::{Level, MAX_FILE_BYTES},
    plugin::{
        build::{Areas, same},
        messages::{Rejection, Role},
        query::Pathfinder,
    },
};

/// A [`Level`] as an asset, loaded from a `.nav.ron` or `.map` file.
#[derive(Asset, TypePath, Clone, Debug)]
pub struct LevelAsset(Arc<Level>);

impl LevelAsset {
    /// What the file holds.
    pub fn level(&self) -> &Level {
        &self.0
    }
}

impl From<Level> for LevelAsset {
    fn from(level: Level) -> Self {
        Self(Arc::new(level))
    }
}

/// Spawns a level as this entity's children once it has loaded, and updates them when it reloads.
///
/// No area rebuilds while a level is loading, so nobody walks through its walls meanwhile. A reload
/// keeps the entities of areas and goals, and leaves agents alone unless their entry changed. A file
/// that fails to load is reported as [`NavRejected`](crate::plugin::NavRejected) and changes nothing.
///
/// If the entity comes with its level's children, from a saved world or a deep clone, it keeps them
/// as they are until the next reload.
#[derive(Component, FromTemplate, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, Shown)]
pub struct NavLevel(pub Handle<LevelAsset>);

/// The version of the level that the children stand for.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct Shown {
    level: Option<Arc<Level>>,
    entities: LevelEntities,
    /// Whether a failed load has been reported, and must be cleared once the file loads.
    has_failed: bool,
}

#[derive(TypePath)]
struct LevelLoader;

impl AssetLoader for LevelLoader {
    type Asset = LevelAsset;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<LevelAsset, BevyError> {
        // Reading one byte past the limit is enough for `from_bytes` to refuse a file, however large it is.
        let mut bytes = Vec::new();
        AsyncReadExt::read_to_end(&mut reader.take(MAX_FILE_BYTES as u64 + 1), &mut bytes).await?;
        let name = context.path().path().to_string_lossy();
        let level = Level::from_bytes(&bytes, &name)?;
        for (number, area) in level.areas().enumerate() {
            for warning in level.warnings(area) {
                warn!("{name}: area {number}: {warning}");
            }
        }
        Ok(level.into())
    }

    fn extensions(&self) -> &[&str] {
        &["nav.ron", "map", "NAV.RON", "MAP"]
    }
}

/// Registers the asset and its loader, unless there is no `AssetPlugin` yet or they are registered already.
pub fn register_asset(app: &mut App) {
    let world = app.world();
    if world.contains_resource::<AssetServer>() && !world.contains_resource::<Assets<LevelAsset>>()
    {
        app.init_asset::<LevelAsset>().register_asset_loader(LevelLoader);
    }
}

/// Spawns or updates the children of each level whose file has arrived or changed, and reports failed loads.
pub fn follow(
    server: Option<Res<AssetServer>>,
    assets: Option<Res<Assets<LevelAsset>>>,
    mut levels: Query<(Entity, &NavLevel, &mut Shown, Option<&Children>)>,
    parts: Query<(Entity, &LevelPart), Allow<Disabled>>,
    mut areas: ResMut<Areas>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    let Some((server, assets)) = server.zip(assets) else { return };
    for (root, NavLevel(handle), mut shown, children) in &mut levels {
        let shown = &mut *shown;
        // An entity from a saved world or a clone may have come with its children.
        if shown.level.is_none() && shown.entities.is_empty() {
            shown.entities = LevelEntities::found(parts.iter_many(children.into_iter().flatten()));
        }
        let loaded = assets.get(handle).map(|asset| &asset.0);
        if let Some(level) = loaded.filter(|_| !same(loaded, shown.level.as_ref())) {
            let before = shown.level.replace(level.clone());
            // Such children are left as they were saved when the file first arrives.
            if before.is_some() || shown.entities.is_empty() {
                shown.entities.update(&mut commands, root, before.as_deref(), level);
            }
        }
        match server.load_state(handle) {
            LoadState::Failed(error) => {
                let reason = Rejection::Level(error.to_string());
                pathfinder.bypass_change_detection().reject(&mut commands, Some(root), reason);
                shown.has_failed = true;
            }
            LoadState::Loading => areas.held_back |= loaded.is_none(),
            _ if std::mem::take(&mut shown.has_failed) => {
                pathfinder.clear_rejection(Some(root), Role::Level)
            }
            _ => {}
        }
    }
}

/// Despawns a level's entities when its [`NavLevel`] is removed.
pub fn unload(
    event: On<Remove, NavLevel>,
    mut levels: Query<&mut Shown>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    pathfinder.clear_rejection(Some(event.entity), Role::Level);
    if let Ok(mut shown) = levels.get_mut(event.entity) {
        std::mem::take(&mut *shown).entities.despawn(&mut commands);
    }
}
