//! A level editor around the inspector: draw obstacles and watch the shortest paths change.
//!
//! `cargo run --example sandbox --features inspector -- --help` lists the options, and
//! `docs/inspector.md` is the manual.

mod browser;
mod crowd;
mod document;
mod editor;
mod files;
mod headless;
mod input;
mod links;
mod marks;
mod options;
mod panel;
mod picking;
mod screenshot;
mod setup;
mod shapes;
mod stage;
#[cfg(test)]
mod tests;
mod typing;
mod view;

use std::panic;

use bevy::{
    log::{Level, LogPlugin},
    prelude::*,
    render::RenderPlugin,
    window::PrimaryWindow,
};
use bevy_egui::{EguiGlobalSettings, EguiPrimaryContextPass};
use bevy_l1_path::{
    inspector::{Inspector, InspectorPlugin, Overlay},
    prelude::*,
};
use bevy_prototype_lyon::prelude::ShapePlugin;

use document::Document;
use options::{Options, USAGE};
use view::View;

const BACKDROP: Color = Color::srgb_u8(0x10, 0x15, 0x1d);

fn main() -> AppExit {
    run().unwrap_or_else(|cause| {
        eprintln!("sandbox: {cause}");
        AppExit::error()
    })
}

fn run() -> Result<AppExit, String> {
    let options = Options::parse(std::env::args_os().skip(1))
        .map_err(|cause| format!("{cause}\n\n{USAGE}"))?;
    if options.help {
        println!("{USAGE}");
        return Ok(AppExit::Success);
    }
    let document = Document::open(options.level.clone()).map_err(|error| error.to_string())?;
    let document = document.measured_by(options.metric.clone(), options.clearance);
    if options.headless {
        return Ok(headless::run(document, &options));
    }
    match open_window(&options) {
        Ok(app) => Ok(run_editor(app, document, &options)),
        Err(cause) if options.screenshot.is_some() => {
            Err(format!("a screenshot needs a display, such as xvfb-run gives: {cause}"))
        }
        Err(cause) => {
            println!("No display is available ({cause}), so the level runs headless.");
            Ok(headless::run(document, &options))
        }
    }
}

/// Bevy panics when it finds no display or no graphics adapter, and has no way to ask first.
fn open_window(options: &Options) -> Result<App, String> {
    let unset = |name| std::env::var_os(name).is_none_or(|value| value.is_empty());
    if cfg!(target_os = "linux") && unset("DISPLAY") && unset("WAYLAND_DISPLAY") {
        return Err("DISPLAY is not set".into());
    }
    let window = Window { resolution: options.size.into(), title: "sandbox".into(), ..default() };
    let plugins = DefaultPlugins
        .set(WindowPlugin {
            primary_window: Some(window),
            close_when_requested: false,
            ..default()
        })
        .set(LogPlugin { level: Level::WARN, ..default() })
        // A screenshot must not be taken while shaders still compile.
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let app = panic::catch_unwind(panic::AssertUnwindSafe(|| {
        let mut app = App::new();
        app.add_plugins(plugins);
        app
    }));
    panic::set_hook(hook);
    app.map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(_) => "the window cannot be opened".into(),
    })
}

fn run_editor(mut app: App, document: Document, options: &Options) -> AppExit {
    let inspector = Inspector::default()
        .with_overlays(options.overlays.iter().copied().chain([Overlay::Obstacles]))
        // Hiding the inspector would hide the level, which it draws.
        .with_toggle_key(None)
        .with_opacity(1.0);
    app.add_plugins((L1PathPlugin::default(), InspectorPlugin::default(), ShapePlugin))
        .insert_resource(inspector)
        .insert_resource(ClearColor(BACKDROP))
        .insert_resource(View::new(document.level().area.bounds, options.panels))
        .init_resource::<files::Dialogs>()
        .init_resource::<input::Hands>()
        .add_systems(Startup, view::spawn_camera)
        .add_systems(
            Update,
            (
                view::move_camera,
                stage::share_goal,
                stage::share_floor,
                marks::fill_shape_in_hand,
                marks::fill_overhangs,
            )
                .after(stage::sync_stage),
        )
        .add_systems(Update, name_window.run_if(resource_changed::<Document>))
        .add_systems(Update, match_panels)
        .add_systems(
            EguiPrimaryContextPass,
            (panel::show_panel.run_if(|view: Res<View>| view.panels), files::show_dialog).chain(),
        );
    setup::add_level(&mut app, document, options);
    app.world_mut().resource_mut::<editor::Editor>().floor = options.floor.into();
    if let Some(file) = &options.screenshot {
        app.world_mut().resource_mut::<crowd::Crowd>().paused = true;
        let mut egui = app.world_mut().resource_mut::<EguiGlobalSettings>();
        egui.input_system_settings.run_write_window_pointer_moved_messages = false;
        app.insert_resource(screenshot::Destination(file.clone()))
            .add_systems(Last, screenshot::take_when_ready);
    } else {
        // The editor hands keys to egui itself: see `typing.rs`.
        let mut egui = app.world_mut().resource_mut::<EguiGlobalSettings>();
        egui.input_system_settings.run_write_keyboard_input_messages_system = false;
        app.add_systems(Update, input::handle_input.before(stage::sync_stage))
            .add_systems(EguiPrimaryContextPass, marks::paint_marks);
    }
    app.run()
}

fn match_panels(view: Res<View>, mut inspector: ResMut<Inspector>) {
    *inspector = std::mem::take(&mut *inspector).with_panel(view.panels);
}

fn name_window(document: Res<Document>, mut window: Single<&mut Window, With<PrimaryWindow>>) {
    let mark = if document.is_unsaved() { "*" } else { "" };
    let title = format!("{}{mark} - bevy_l1_path sandbox", document.name());
    if window.title != title {
        window.title = title;
    }
}
