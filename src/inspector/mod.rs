//! Shows what the plugin has built: overlays on the world, and a panel of counts and times.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_l1_path::{inspector::InspectorPlugin, prelude::*};
//!
//! App::new()
//!     .add_plugins((DefaultPlugins, L1PathPlugin::default(), InspectorPlugin::default()))
//!     .run();
//! ```
//!
//! F12 hides and shows it. The [`Inspector`] resource chooses what it draws.

mod agents;
mod camera;
mod drawing;
mod history;
mod layers;
mod legend;
mod links;
mod main_camera;
mod material;
mod occupants;
mod overlay;
mod palette;
mod panel;
mod probe;
mod redraw;
mod settings;
mod sketch;
mod tile_drawing;
mod tile_window;
mod widgets;

use bevy::{asset::AssetEventSystems, prelude::*, render::RenderPlugin};
use bevy_egui::{EguiContext, EguiPlugin, EguiPrimaryContextPass, egui};

pub use overlay::Overlay;
pub use settings::Inspector;

use crate::plugin::Pathfinder;

/// Draws the areas, maps and agents of [`L1PathPlugin`](crate::plugin::L1PathPlugin) over a game.
///
/// Add it after `DefaultPlugins`, and after `EguiPlugin` if the game has that. Otherwise it adds
/// egui itself, with a theme of its own. In an app without a renderer it draws nothing.
///
/// It draws through the camera with the largest viewport on the window, the first of equals. If that
/// is not a `Camera2d`, it keeps a second camera, which renders to an image, for as long as it is visible.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct InspectorPlugin;

impl Plugin for InspectorPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Inspector>();
        if !app.is_plugin_added::<RenderPlugin>() {
            warn!("the inspector draws nothing: add it after `DefaultPlugins`, with a renderer");
            return;
        }
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default()).add_observer(apply_theme);
        }
        // Each frame: find the camera, collect the overlays that were drawn in the background, draw what
        // moves, put all those meshes into the world, and record the times of new builds.
        let draw =
            (camera::follow, redraw::refresh, agents::draw, layers::present, history::record);
        let put_away = (redraw::clear, layers::clear, camera::clear);
        let show = (camera::show_overlay_image, probe::show, panel::show, legend::show);
        app.add_plugins(material::plugin)
            .init_resource::<Pathfinder>()
            .init_resource::<camera::OverlayCamera>()
            .init_resource::<redraw::Redraw>()
            .init_resource::<layers::OverlayMeshes>()
            .init_resource::<history::History>()
            .init_resource::<probe::PickedAgent>()
            .add_systems(Update, settings::toggle)
            .add_systems(First, main_camera::keep_panels_on_it)
            .add_systems(
                PostUpdate,
                // Drawing needs this frame's transforms, and its new meshes must be in this frame's asset
                // events.
                (draw.chain().run_if(is_visible), put_away.run_if(was_just_hidden))
                    .after(TransformSystems::Propagate)
                    .before(AssetEventSystems),
            )
            .add_systems(EguiPrimaryContextPass, show.chain().run_if(is_visible));
    }
}

fn is_visible(inspector: Res<Inspector>) -> bool {
    inspector.visible
}

fn was_just_hidden(inspector: Res<Inspector>) -> bool {
    inspector.is_changed() && !inspector.visible
}

fn apply_theme(added: On<Add, EguiContext>, mut contexts: Query<&mut EguiContext>) {
    if let Ok(mut context) = contexts.get_mut(added.entity) {
        context.get_mut().set_theme(egui::Theme::Dark);
        context.get_mut().global_style_mut(palette::apply_theme);
    }
}
