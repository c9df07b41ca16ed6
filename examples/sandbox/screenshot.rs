//! `--screenshot`: waits until everything is built and drawn, saves the window and exits.

use std::path::PathBuf;

use bevy::{
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
};
use bevy_l1_path::{inspector::Inspector, prelude::*};

use crate::crowd::Crowd;

/// Frames that must pass with nothing left to do: meshes reach the GPU, and egui sizes its cards.
const QUIET_FRAMES: u32 = 8;

#[derive(Resource)]
pub struct Destination(pub PathBuf);

pub fn take_when_ready(
    mut commands: Commands,
    (pathfinder, inspector, crowd): (Res<Pathfinder>, Res<Inspector>, Res<Crowd>),
    mut quiet_frames: Local<u32>,
) {
    let ready = pathfinder.is_settled() && inspector.is_up_to_date() && crowd.is_gathered();
    *quiet_frames = if ready { *quiet_frames + 1 } else { 0 };
    if *quiet_frames == QUIET_FRAMES {
        commands.spawn(Screenshot::primary_window()).observe(save);
    }
}

fn save(shot: On<ScreenshotCaptured>, file: Res<Destination>, mut exit: MessageWriter<AppExit>) {
    let saved = match shot.image.clone().try_into_dynamic() {
        Ok(image) => image.to_rgb8().save(&file.0).map_err(|error| error.to_string()),
        Err(error) => Err(error.to_string()),
    };
    if let Err(cause) = &saved {
        eprintln!("sandbox: {}: {cause}", file.0.display());
    }
    exit.write(saved.map_or(AppExit::error(), |()| AppExit::Success));
}
