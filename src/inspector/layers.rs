//! The entities that show the overlays: two meshes for each, with one material for all.

use std::collections::BTreeMap;

use bevy::{
    camera::visibility::{NoFrustumCulling, RenderLayers},
    prelude::*,
};

use super::{Inspector, Overlay, camera::OverlayCamera, material::OverlayMaterial, redraw::Redraw};

/// Above a game's sprites, and within the default range of a `Camera2d`.
const LOWEST_Z: f32 = 900.0;

/// Seconds that the wavefront takes to reach the farthest point.
const SWEEP_SECONDS: f32 = 8.0;

/// A place in the stack of meshes, lowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    Under(Overlay),
    Over(Overlay),
    Sites,
}

impl Slot {
    fn z(self) -> f32 {
        let count = Overlay::ALL.len();
        let height = match self {
            Self::Under(overlay) => overlay as usize,
            Self::Over(overlay) => count + overlay as usize,
            Self::Sites => 2 * count,
        };
        LOWEST_Z + height as f32
    }
}

#[derive(Resource, Default)]
pub(super) struct Layers {
    /// What has been drawn since the last frame. `None` empties a slot.
    arrivals: Vec<(Slot, Option<Mesh>)>,
    shown: BTreeMap<Slot, (Entity, Handle<Mesh>)>,
    material: Option<Handle<OverlayMaterial>>,
}

impl Layers {
    pub fn put(&mut self, slot: Slot, mesh: Option<Mesh>) {
        self.arrivals.push((slot, mesh));
    }

    /// The slots that have got a new mesh since the last call.
    #[cfg(test)]
    pub fn take_redrawn(&mut self) -> Vec<Slot> {
        self.arrivals.drain(..).filter_map(|(slot, mesh)| mesh.and(Some(slot))).collect()
    }
}

pub(super) fn present(
    mut commands: Commands,
    mut layers: ResMut<Layers>,
    mut inspector: ResMut<Inspector>,
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<OverlayMaterial>>),
    (camera, redraw, time): (Res<OverlayCamera>, Res<Redraw>, Res<Time<Real>>),
    mut render_layers: Query<&mut RenderLayers, With<MeshMaterial2d<OverlayMaterial>>>,
) -> Result {
    if inspector.playing {
        inspector.front = (inspector.front + time.delta_secs() / SWEEP_SECONDS).min(1.0);
        inspector.playing = inspector.front < 1.0;
    }
    let front = (inspector.front < 1.0).then(|| redraw.scale.at(inspector.front));
    let opacity = inspector.opacity;
    let wanted = OverlayMaterial::new(
        camera.world_from_plane,
        redraw.scale,
        front,
        opacity,
        camera.pixel_ratio,
    );
    let Layers { arrivals, shown, material } = &mut *layers;
    let material = material.get_or_insert_with(|| materials.reserve_handle());
    if materials.get(material.id()) != Some(&wanted) {
        materials.insert(material.id(), wanted)?;
    }
    render_layers.iter_mut().for_each(|mut own| _ = own.set_if_neq(camera.layers.clone()));

    // A game may despawn whatever it finds, as when it changes scene.
    shown.retain(|_, (entity, _)| render_layers.contains(*entity));
    for (slot, mesh) in arrivals.drain(..) {
        match (mesh, shown.get(&slot)) {
            (Some(mesh), Some((_, handle))) => meshes.insert(handle, mesh)?,
            (Some(mesh), None) => {
                let handle = meshes.add(mesh);
                let layer = commands.spawn((
                    Name::new(format!("inspector: {slot:?}")),
                    Mesh2d(handle.clone()),
                    MeshMaterial2d(material.clone()),
                    // The shader places the mesh. This only sorts it.
                    Transform::from_xyz(0.0, 0.0, slot.z()),
                    GlobalTransform::from_xyz(0.0, 0.0, slot.z()),
                    NoFrustumCulling,
                    camera.layers.clone(),
                ));
                shown.insert(slot, (layer.id(), handle));
            }
            (None, Some(&(entity, _))) => {
                commands.entity(entity).try_despawn();
                shown.remove(&slot);
            }
            (None, None) => {}
        }
    }
    Ok(())
}

pub(super) fn clear(mut commands: Commands, mut layers: ResMut<Layers>) {
    for (entity, _) in std::mem::take(&mut *layers).shown.into_values() {
        commands.entity(entity).try_despawn();
    }
}
