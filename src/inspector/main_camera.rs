//! Chooses which of the game's cameras the inspector draws through, and keeps its panels on that camera.
//!
//! bevy_egui puts its primary context on the first camera that is spawned, and never moves it. That camera
//! may be a minimap's, or a menu's that is soon despawned, so this file moves the context when needed.

use std::cmp::Reverse;

use bevy::{camera::RenderTarget, prelude::*, window::WindowRef};
use bevy_egui::{EguiGlobalSettings, PrimaryEguiContext};

/// Ranks a camera: first by whether it draws to the primary window, then by the size of its viewport. `None`
/// if it is inactive or draws to no window.
fn fitness(camera: &Camera, target: &RenderTarget) -> Option<(bool, u64)> {
    let RenderTarget::Window(window) = target else { return None };
    let pixels =
        camera.viewport.as_ref().map(|view| view.physical_size.as_u64vec2().element_product());
    // A camera without a viewport fills its whole window, so it counts as the largest.
    camera.is_active.then_some((matches!(window, WindowRef::Primary), pixels.unwrap_or(u64::MAX)))
}

/// The camera with the largest viewport, and of equals the one that draws first.
pub(super) fn choose<'a, T>(
    cameras: impl Iterator<Item = (T, &'a Camera, &'a RenderTarget)>,
) -> Option<T> {
    let ranked = cameras.filter_map(|(found, camera, target)| {
        Some(((fitness(camera, target)?, Reverse(camera.order)), found))
    });
    ranked.max_by_key(|(rank, _)| *rank).map(|(_, found)| found)
}

/// Moves egui's primary context to the best camera, unless the game places the context itself, which it shows
/// by turning `auto_create_primary_context` off.
pub(super) fn keep_panels_on_it(
    settings: Res<EguiGlobalSettings>,
    cameras: Query<(Entity, &Camera, &RenderTarget)>,
    holders: Query<Entity, With<PrimaryEguiContext>>,
    mut was_created: Local<bool>,
    mut commands: Commands,
) {
    // Wait until bevy_egui has created its context, or there would be two.
    *was_created |= !holders.is_empty();
    if !(*was_created && settings.auto_create_primary_context) {
        return;
    }
    let Some(main) = choose(cameras.iter()) else { return };
    let fitness =
        |entity| cameras.get(entity).ok().and_then(|(_, camera, target)| fitness(camera, target));
    // The context stays where it is unless another camera is strictly better.
    if holders.iter().all(|holder| fitness(holder) < fitness(main)) {
        for holder in &holders {
            commands.entity(holder).remove_with_requires::<PrimaryEguiContext>();
        }
        commands.entity(main).try_insert(PrimaryEguiContext);
    }
}

#[cfg(test)]
mod tests {
    use bevy::camera::Viewport;

    use super::*;

    #[test]
    fn the_panels_leave_a_minimap_and_outlive_their_camera() {
        let mut app = App::new();
        app.init_resource::<EguiGlobalSettings>().add_systems(First, keep_panels_on_it);
        let holders = |app: &mut App| {
            app.update();
            let mut query = app.world_mut().query_filtered::<Entity, With<PrimaryEguiContext>>();
            query.iter(app.world()).collect::<Vec<_>>()
        };
        let viewport = Some(Viewport { physical_size: UVec2::splat(100), ..default() });
        let minimap = Camera { viewport, order: -1, ..default() };
        let minimap = app.world_mut().spawn((minimap, PrimaryEguiContext)).id();
        assert_eq!(holders(&mut app), [minimap]);
        let menu = app.world_mut().spawn(Camera::default()).id();
        assert_eq!(holders(&mut app), [menu]);
        let game = app.world_mut().spawn(Camera { order: -2, ..default() }).id();
        assert_eq!(holders(&mut app), [menu]);
        app.world_mut().despawn(menu);
        assert_eq!(holders(&mut app), [game]);
    }
}
