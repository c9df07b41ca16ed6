//! Follows the game's camera, and converts between the screen and the plane of the inspected area.
//!
//! Overlays are 2D meshes, which a 3D camera does not draw. In a 3D game a second, 2D camera with the same
//! projection therefore draws them into an image, and egui lays that image under its panels.

use bevy::{
    camera::{ImageRenderTarget, RenderTarget, visibility::RenderLayers},
    prelude::*,
    render::render_resource::TextureFormat,
};
use bevy_egui::{EguiContexts, EguiTextureHandle, egui};

use super::{Inspector, main_camera};
use crate::plugin::{NavPlane, Pathfinder};

/// The render layer of the image camera: one that games are unlikely to use.
const IMAGE_LAYER: usize = 61;

/// Marks the 2D camera that draws the overlays of a 3D game into an image.
#[derive(Component)]
pub(super) struct ImageCamera;

/// How the game's camera sees the inspected area in this frame.
#[derive(Resource, Default)]
pub(super) struct OverlayCamera {
    pub plane: NavPlane,
    pub world_from_plane: Mat4,
    /// This and its inverse map homogeneous coordinates between the plane and logical pixels of the window.
    screen_from_plane: Mat3,
    plane_from_screen: Mat3,
    pub viewport: Rect,
    /// Physical pixels per logical pixel.
    pub pixel_ratio: f32,
    /// The render layers that the overlays' meshes must be on to be seen.
    pub layers: RenderLayers,
    image_camera: Option<(Entity, Handle<Image>)>,
}

impl OverlayCamera {
    /// The pixel that shows a point of the plane. `None` if the point is behind the camera.
    pub fn to_screen(&self, point: Vec2) -> Option<Vec2> {
        perspective_divide(self.screen_from_plane * point.extend(1.0))
    }

    /// The point of the plane under a pixel. `None` outside the viewport, and above the horizon.
    pub fn to_plane(&self, screen: Vec2) -> Option<Vec2> {
        perspective_divide(self.plane_from_screen * screen.extend(1.0))
            .filter(|_| self.viewport.contains(screen))
    }

    /// Works out the matrices between the plane and the screen.
    fn look(&mut self, clip_from_world: Mat4) {
        let clip = clip_from_world * self.world_from_plane;
        // Points of the plane have no z, and the screen needs no depth. Dropping that column and that row
        // leaves a 3 by 3 matrix, which can be inverted.
        let clip = Mat3::from_cols(clip.x_axis.xyw(), clip.y_axis.xyw(), clip.w_axis.xyw());
        // Clip space has y up, and the screen has y down.
        let half = self.viewport.half_size() * Vec2::new(1.0, -1.0);
        let screen = Mat3::from_scale_angle_translation(half, 0.0, self.viewport.center());
        self.screen_from_plane = screen * clip;
        self.plane_from_screen = self.screen_from_plane.as_dmat3().inverse().as_mat3();
    }

    fn despawn_image_camera(&mut self, commands: &mut Commands) {
        if let Some((image_camera, _)) = self.image_camera.take() {
            commands.entity(image_camera).try_despawn();
        }
    }
}

/// Turns homogeneous coordinates into a point, unless that is behind the camera or at infinity.
fn perspective_divide(point: Vec3) -> Option<Vec2> {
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

/// Updates [`OverlayCamera`] from the game's camera, and keeps an image camera if the game's is not 2D.
pub(super) fn follow(
    mut commands: Commands,
    mut overlay: ResMut<OverlayCamera>,
    mut images: ResMut<Assets<Image>>,
    (inspector, pathfinder): (Res<Inspector>, Res<Pathfinder>),
    cameras: Query<GameCamera, Without<ImageCamera>>,
    transforms: Query<&GlobalTransform>,
) {
    let main = main_camera::choose(
        cameras.iter().map(|found @ (camera, target, ..)| (found, camera, target)),
    );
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
    // A 2D camera draws the meshes itself, as long as they are on its render layers.
    if is_2d {
        overlay.layers = layers.cloned().unwrap_or_default();
        return overlay.despawn_image_camera(&mut commands);
    }

    overlay.layers = RenderLayers::layer(IMAGE_LAYER);
    let size = camera.physical_viewport_size().unwrap_or_default().max(UVec2::ONE);
    // The image must have the size of the viewport, so a resized window gets a new image and camera.
    let fits = |image: &Handle<Image>| images.get(image).is_some_and(|image| image.size() == size);
    if !overlay.image_camera.as_ref().is_some_and(|(_, image)| fits(image)) {
        overlay.despawn_image_camera(&mut commands);
        let format = TextureFormat::Rgba8UnormSrgb;
        let handle = images.add(Image::new_target_texture(size.x, size.y, format, None));
        let target =
            ImageRenderTarget { handle: handle.clone(), scale_factor: overlay.pixel_ratio };
        let camera =
            Camera { order: camera.order - 1, clear_color: Color::NONE.into(), ..default() };
        let bundle = (ImageCamera, Camera2d, camera, RenderTarget::Image(target), Msaa::Off);
        let entity = commands.spawn((bundle, overlay.layers.clone())).id();
        overlay.image_camera = Some((entity, handle));
    }
    if let Some((image_camera, _)) = overlay.image_camera {
        commands.entity(image_camera).try_insert((
            eye.compute_transform(),
            *eye,
            projection.clone(),
        ));
    }
}

/// Paints the image camera's picture over the game and under the panels.
pub(super) fn show_overlay_image(mut contexts: EguiContexts, overlay: Res<OverlayCamera>) {
    let Some((_, image)) = &overlay.image_camera else { return };
    let texture = contexts.add_image(EguiTextureHandle::Weak(image.id()));
    let Ok(context) = contexts.ctx_mut() else { return };
    let corner = |corner: Vec2| egui::Pos2::from(corner.to_array()) / context.zoom_factor();
    let rect = egui::Rect::from_min_max(corner(overlay.viewport.min), corner(overlay.viewport.max));
    let whole = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
    let painter = context.layer_painter(egui::LayerId::background());
    painter.image(texture, rect, whole, egui::Color32::WHITE);
}

pub(super) fn clear(mut commands: Commands, mut overlay: ResMut<OverlayCamera>) {
    overlay.despawn_image_camera(&mut commands);
}
