//! The camera that the inspector looks through, and the way between the screen and the plane.
//!
//! Overlays are 2D meshes. A 3D camera does not draw those, so a 2D twin with the same projection
//! draws them into an image, which egui lays under its panels.

use bevy::{
    camera::{ImageRenderTarget, RenderTarget, visibility::RenderLayers},
    prelude::*,
    render::render_resource::TextureFormat,
};
use bevy_egui::{EguiContexts, EguiTextureHandle, egui};

use super::{Inspector, main_camera};
use crate::plugin::{NavPlane, Pathfinder};

/// The twin's render layer: one that games are unlikely to use.
const TWIN_LAYER: usize = 61;

#[derive(Component)]
pub(super) struct Twin;

#[derive(Resource, Default)]
pub(super) struct OverlayCamera {
    pub plane: NavPlane,
    pub world_from_plane: Mat4,
    /// Homogeneous, to and from logical pixels of the window.
    screen_from_plane: Mat3,
    plane_from_screen: Mat3,
    pub viewport: Rect,
    pub pixel_ratio: f32,
    pub layers: RenderLayers,
    twin: Option<(Entity, Handle<Image>)>,
}

impl OverlayCamera {
    /// `None` behind the camera.
    pub fn to_screen(&self, point: Vec2) -> Option<Vec2> {
        divide(self.screen_from_plane * point.extend(1.0))
    }

    /// `None` outside the viewport, and above the horizon.
    pub fn to_plane(&self, screen: Vec2) -> Option<Vec2> {
        divide(self.plane_from_screen * screen.extend(1.0))
            .filter(|_| self.viewport.contains(screen))
    }

    fn look(&mut self, clip_from_world: Mat4) {
        let clip = clip_from_world * self.world_from_plane;
        let clip = Mat3::from_cols(clip.x_axis.xyw(), clip.y_axis.xyw(), clip.w_axis.xyw());
        let half = self.viewport.half_size() * Vec2::new(1.0, -1.0);
        let screen = Mat3::from_scale_angle_translation(half, 0.0, self.viewport.center());
        self.screen_from_plane = screen * clip;
        self.plane_from_screen = self.screen_from_plane.as_dmat3().inverse().as_mat3();
    }

    fn drop_twin(&mut self, commands: &mut Commands) {
        if let Some((twin, _)) = self.twin.take() {
            commands.entity(twin).try_despawn();
        }
    }
}

fn divide(point: Vec3) -> Option<Vec2> {
    Some(point.xy() / point.z).filter(|divided| point.z > 0.0 && divided.is_finite())
}

type GameCamera<'a> = (
    &'a Camera,
    &'a RenderTarget,
    &'a GlobalTransform,
    &'a Projection,
    Option<&'a RenderLayers>,
    Has<Camera2d>,
);

pub(super) fn follow(
    mut commands: Commands,
    mut overlay: ResMut<OverlayCamera>,
    mut images: ResMut<Assets<Image>>,
    (inspector, pathfinder): (Res<Inspector>, Res<Pathfinder>),
    cameras: Query<GameCamera, Without<Twin>>,
    transforms: Query<&GlobalTransform>,
) {
    let main = main_camera::choose(cameras.iter().map(|found| (found, found.0, found.1)));
    let Some((camera, _, eye, projection, layers, is_2d)) = main else { return };
    let Some(area) = inspector.area_in(&pathfinder) else { return };

    let plane = area.plane();
    let origin = area.entity().and_then(|area| transforms.get(area).ok());
    let height = origin.map_or(0.0, |origin| plane.height(origin.translation()));
    let axes = [plane.lift(Vec2::X, 0.0), plane.lift(Vec2::Y, 0.0), Vec3::ZERO];
    let [x, y, z] = axes.map(|axis| axis.extend(0.0));
    overlay.world_from_plane = Mat4::from_cols(x, y, z, plane.lift(Vec2::ZERO, height).extend(1.0));
    overlay.plane = plane;
    overlay.viewport = camera.logical_viewport_rect().unwrap_or_default();
    overlay.pixel_ratio = camera.target_scaling_factor().unwrap_or(1.0);
    overlay.look(camera.clip_from_view() * eye.to_matrix().inverse());
    if is_2d {
        overlay.layers = layers.cloned().unwrap_or_default();
        return overlay.drop_twin(&mut commands);
    }

    overlay.layers = RenderLayers::layer(TWIN_LAYER);
    let size = camera.physical_viewport_size().unwrap_or_default().max(UVec2::ONE);
    let fits = |image: &Handle<Image>| images.get(image).is_some_and(|image| image.size() == size);
    if !overlay.twin.as_ref().is_some_and(|(_, image)| fits(image)) {
        overlay.drop_twin(&mut commands);
        let format = TextureFormat::Rgba8UnormSrgb;
        let handle = images.add(Image::new_target_texture(size.x, size.y, format, None));
        let target =
            ImageRenderTarget { handle: handle.clone(), scale_factor: overlay.pixel_ratio };
        let camera =
            Camera { order: camera.order - 1, clear_color: Color::NONE.into(), ..default() };
        let twin = (Twin, Camera2d, camera, RenderTarget::Image(target), Msaa::Off);
        overlay.twin = Some((commands.spawn((twin, overlay.layers.clone())).id(), handle));
    }
    if let Some((twin, _)) = overlay.twin {
        commands.entity(twin).try_insert((eye.compute_transform(), *eye, projection.clone()));
    }
}

pub(super) fn show_overlay_image(mut contexts: EguiContexts, overlay: Res<OverlayCamera>) {
    let Some((_, image)) = &overlay.twin else { return };
    let texture = contexts.add_image(EguiTextureHandle::Weak(image.id()));
    let Ok(context) = contexts.ctx_mut() else { return };
    let corner = |corner: Vec2| egui::Pos2::from(corner.to_array()) / context.zoom_factor();
    let rect = egui::Rect::from_min_max(corner(overlay.viewport.min), corner(overlay.viewport.max));
    let whole = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
    let painter = context.layer_painter(egui::LayerId::background());
    painter.image(texture, rect, whole, egui::Color32::WHITE);
}

pub(super) fn clear(mut commands: Commands, mut overlay: ResMut<OverlayCamera>) {
    overlay.drop_twin(&mut commands);
}
