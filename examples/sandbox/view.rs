//! The camera: pan, zoom and fit.

use bevy::{prelude::*, window::PrimaryWindow};
use bevy_l1_path::prelude::*;

/// Pixels that the whole level spans at least, and at most. `f32` positions jitter past that.
const LEVEL_SPAN: [f32; 2] = [60.0, 1e6];

/// Pixels that a fitted level leaves free for a card, for the legend and at a bare edge.
const PANEL_ROOM: f32 = 266.0;
const LEGEND_ROOM: f32 = 56.0;
const EDGE_ROOM: f32 = 12.0;

/// Screen points are logical pixels from the window's top left corner.
#[derive(Resource)]
pub struct View {
    center: Vec2,
    /// The size of a pixel in the world.
    pub pixel: f32,
    window: Vec2,
    pub panels: bool,
    level: Bounds,
    /// Until the user pans or zooms, the level stays fitted, also when the window changes size.
    fitted: bool,
}

impl View {
    pub fn new(level: Bounds, panels: bool) -> Self {
        Self { center: Vec2::ZERO, pixel: 1.0, window: Vec2::ONE, panels, level, fitted: true }
    }

    pub fn to_world(&self, screen: Vec2) -> Vec2 {
        self.center + (screen - self.window / 2.0) * Vec2::new(self.pixel, -self.pixel)
    }

    pub fn to_screen(&self, world: Vec2) -> Vec2 {
        (world - self.center) / Vec2::new(self.pixel, -self.pixel) + self.window / 2.0
    }

    pub fn fit(&mut self, level: Bounds) {
        self.level = level;
        self.fitted = true;
        self.resize(self.window);
    }

    pub fn pan(&mut self, from: Vec2, to: Vec2) {
        self.pin(self.to_world(from), to);
        self.fitted = false;
    }

    /// Zooms while the point under `screen` stays put.
    pub fn zoom(&mut self, screen: Vec2, factor: f32) {
        let held = self.to_world(screen);
        let size = self.level.size().max_element();
        self.pixel = (self.pixel / factor).clamp(size / LEVEL_SPAN[1], size / LEVEL_SPAN[0]);
        self.pin(held, screen);
        self.fitted = false;
    }

    fn pin(&mut self, world: Vec2, screen: Vec2) {
        self.center += world - self.to_world(screen);
    }

    fn resize(&mut self, window: Vec2) {
        self.window = window;
        if self.fitted {
            let side = if self.panels { PANEL_ROOM } else { EDGE_ROOM };
            let start = Vec2::new(side, EDGE_ROOM);
            let end = Vec2::new(side, LEGEND_ROOM);
            let room = (window - start - end).max(Vec2::splat(LEVEL_SPAN[0]));
            self.pixel = (self.level.size() / room).max_element();
            self.center = self.level.center();
            self.pin(self.level.center(), start + room / 2.0);
        }
    }
}

pub fn spawn_camera(mut commands: Commands) {
    // The inspector smooths its own lines, so multisampling would only cost time.
    commands.spawn((Camera2d, Msaa::Off));
}

pub fn move_camera(
    mut view: ResMut<View>,
    window: Single<&Window, With<PrimaryWindow>>,
    camera: Single<(&mut Transform, &mut Projection), With<Camera2d>>,
) {
    view.resize(window.size());
    let (mut transform, mut projection) = camera.into_inner();
    transform.translation = view.center.extend(0.0);
    if let Projection::Orthographic(projection) = &mut *projection {
        projection.scale = view.pixel;
    }
}
