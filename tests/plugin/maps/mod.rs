//! Tiled and LDtk files, through the loaders of bevy_ecs_tiled and bevy_ecs_ldtk.
//!
//! `L1_MAPS=FOLDER cargo test --all-features --test plugin maps:: -- --ignored` tries every such file in a folder.

mod ldtk;
mod tiled;
mod tiled_places;
mod tiled_rules;
mod tmx;

use std::path::{Path, PathBuf};

use bevy::{
    asset::io::{
        AssetSourceBuilder, AssetSourceId,
        memory::{Dir, MemoryAssetReader},
    },
    image::{CompressedImageFormats, ImageLoader, TextureAtlasPlugin},
    prelude::*,
    render::{RenderApp, sync_world::SyncWorldPlugin},
};
use bevy_l1_path::{plugin::Rejection, prelude::*};

use crate::game::*;

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

enum Files {
    /// Where a test can change them.
    InMemory(Dir),
    /// Where a map can name its tileset by a path with `..`.
    OnDisk(PathBuf),
}

impl Files {
    fn of_examples() -> Self {
        let dir = Dir::default();
        for path in files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/maps")) {
            dir.insert_asset(path.file_name().unwrap().as_ref(), std::fs::read(&path).unwrap());
        }
        Self::InMemory(dir)
    }

    /// The folder that `L1_MAPS` names, and the files in it with an extension.
    fn of_environment(extension: &str) -> (Self, Vec<PathBuf>) {
        let folder =
            std::fs::canonicalize(std::env::var("L1_MAPS").expect("L1_MAPS is set")).unwrap();
        let paths =
            files_in(&folder).into_iter().filter(|it| it.extension() == Some(extension.as_ref()));
        let names = paths.map(|path| path.strip_prefix(&folder).unwrap().to_owned()).collect();
        (Self::OnDisk(folder), names)
    }

    fn memory(&self) -> &Dir {
        let Self::InMemory(dir) = self else { panic!("files on disk are left alone") };
        dir
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.memory().get_asset(Path::new(name)).unwrap().value().to_vec())
            .unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        self.memory().insert_asset_text(Path::new(name), text);
    }

    /// Replaces some text, and tells the game as a file watcher would.
    fn edit(&self, game: &Game, name: &'static str, old: &str, new: &str) {
        assert!(self.text(name).contains(old), "{name} has no `{old}`");
        self.write(name, &self.text(name).replacen(old, new, 1));
        game.world().resource::<AssetServer>().reload(name);
    }

    /// A game without a window that loads from these files.
    fn game(&self, editor: impl Plugin) -> Game {
        self.game_with(editor, L1PathPlugin::default())
    }

    fn game_with(&self, editor: impl Plugin, navigation: L1PathPlugin) -> Game {
        let source = match self {
            Self::InMemory(root) => {
                let root = root.clone();
                AssetSourceBuilder::new(move || Box::new(MemoryAssetReader { root: root.clone() }))
            }
            Self::OnDisk(folder) => {
                AssetSourceBuilder::platform_default(folder.to_str().unwrap(), None)
            }
        };
        let mut app = App::new();
        app.register_asset_source(AssetSourceId::Default, source);
        let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
        app.add_plugins((
            MinimalPlugins,
            TransformPlugin,
            assets,
            ImagePlugin::default(),
            TextureAtlasPlugin,
        ));
        app.register_asset_loader(ImageLoader::new(CompressedImageFormats::NONE));
        // The examples turn on those crates' drawing, which expects a renderer while it is being added.
        app.add_plugins(SyncWorldPlugin).init_asset::<Shader>().init_resource::<ClearColor>();
        app.insert_sub_app(RenderApp, SubApp::new());
        app.add_plugins(editor).remove_sub_app(RenderApp);
        app.add_plugins(navigation.with_rebuilds(RebuildMode::BLOCKING));
        Game::around(app)
    }
}

/// Loads a map and edits its file, with several ticks to a frame and with several frames to a tick. The edit
/// must change the cost at `edited`, and no frame may have `wall` free.
fn assert_follows_in_fixed_steps<P: Plugin>(
    (files, editor): (impl Fn() -> Files, impl Fn() -> P),
    spawn: impl Fn(&mut Game, &AssetServer),
    [free, wall, edited]: [Vec2; 3],
    [name, old, new]: [&'static str; 3],
) {
    for frames in [0.3, 1.7, 5.0] {
        let files = files();
        let mut game = files.game_with(editor(), L1PathPlugin::new(FixedUpdate));
        game.insert_resource(Time::<Fixed>::from_seconds(frames * f64::from(FRAME)));
        let server = game.world().resource::<AssetServer>().clone();
        spawn(&mut game, &server);
        let has_walls = |game: &mut Game| {
            assert_eq!(cost(game, wall), None, "{name} with {frames} frames a tick");
            cost(game, free).is_some()
        };
        game.wait_for(|game| has_walls(game) && game.pathfinder().is_settled());
        let before = cost(&game, edited);
        files.edit(&game, name, old, new);
        game.wait_for(|game| has_walls(game) && cost(game, edited) != before);
        for _ in 0..40 {
            game.update();
            assert!(has_walls(&mut game) && cost(&game, edited) != before);
        }
    }
}

/// `None` where it is blocked.
fn cost(game: &Game, point: Vec2) -> Option<f32> {
    game.pathfinder().cost_at(point).ok()
}

fn complaints(game: &Game) -> Vec<String> {
    let text = |(_, reason): (_, &Rejection)| match reason {
        Rejection::Map(text) => text.clone(),
        other => other.to_string(),
    };
    game.pathfinder().rejected().map(text).collect()
}
