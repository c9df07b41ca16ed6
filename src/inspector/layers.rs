//! Puts the meshes of the overlays into the world as entities, stacked in a fixed order and sharing one
//! material.

use std::collections::BTreeMap;

use bevy::{
    camera::visibility::{NoFrustumCulling, RenderLayers},
    prelude::*,
};

use super::{
    Inspector, Overlay,
    camera::OverlayCamera,
    material::{DistanceScale, OverlayMaterial},
};

/// The z of the lowest mesh: above a game's sprites, and within the default range of a `Camera2d`.
const LOWEST_Z: f32 = 900.0;

/// Seconds that the wavefront takes to reach the farthest point.
const SWEEP_SECONDS: f32 = 8.0;

/// A place in the stack of meshes. All `Under` meshes lie below all `Over` meshes, and the sites are on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MeshSlot {
    Under(Overlay),
    Over(Overlay),
    Sites,
}

impl MeshSlot {
    fn z(self) -> f32 {
        let count = Overlay::ALL.len();
        let place = |overlay| Overlay::ALL.iter().position(|&it| it == overlay).unwrap_or(0);
        let height = match self {
            Self::Under(overlay) => place(overlay),
            Self::Over(overlay) => count + place(overlay),
            Self::Sites => 2 * count,
        };
        LOWEST_Z + height as f32
    }
}

/// The meshes that are shown, and those that wait to be.
#[derive(Resource, Default)]
pub(super) struct OverlayMeshes {
    /// What has been drawn since the last frame. `None` empties a slot.
    arrivals: Vec<(MeshSlot, Option<Mesh>)>,
    shown: BTreeMap<MeshSlot, (Entity, Handle<Mesh>)>,
    material: Option<Handle<OverlayMaterial>>,
    /// The range of distances in the map that was drawn last.
    pub scale: DistanceScale,
}

impl OverlayMeshes {
    /// Queues a mesh for a slot, or with `None` the removal of its mesh.
    pub fn put(&mut self, slot: MeshSlot, mesh: Option<Mesh>) {
        self.arrivals.push((slot, mesh));
    }

    /// The slots that have got a new mesh since the last call.
    #[cfg(test)]
    pub fn take_redrawn(&mut self) -> Vec<MeshSlot> {
        self.arrivals.drain(..).filter_map(|(slot, mesh)| mesh.and(Some(slot))).collect()
    }
}

/// Advances the wavefront, updates the material, and spawns, replaces or despawns the queued meshes.
pub(super) fn present(
    mut commands: Commands,
    mut layers: ResMut<OverlayMeshes>,
    mut inspector: ResMut<Inspector>,
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<OverlayMaterial>>),
    (camera, time): (Res<OverlayCamera>, Res<Time<Real>>),
    mut render_layers: Query<&mut RenderLayers, With<MeshMaterial2d<OverlayMaterial>>>,
) -> Result {
    if inspector.playing {
        inspector.front = (inspector.front + time.delta_secs() / SWEEP_SECONDS).min(1.0);
        inspector.playing = inspector.front < 1.0;
    }
    let front = (inspector.front < 1.0).then(|| layers.scale.at(inspector.front));
    let opacity = inspector.opacity;
    let wanted = OverlayMaterial::new(
        camera.world_from_plane,
        layers.scale,
        front,
        opacity,
        camera.pixel_ratio,
    );
    let OverlayMeshes { arrivals, shown, material, .. } = &mut *layers;
    let material = material.get_or_insert_with(|| materials.reserve_handle());
    // Writing an asset uploads it again, so the material is written only when it differs.
    if materials.get(material.id()) != Some(&wanted) {
        materials.insert(material.id(), wanted)?;
    }
    render_layers.iter_mut().for_each(|mut own| _ = own.set_if_neq(camera.layers.clone()));

    // A game may despawn these entities, as when it changes scene. Forget those, so that the next mesh for
    // their slot spawns a new entity.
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
                    // The shader places the vertices. The transform only sets the order of drawing.
                    Transform::from_xyz(0.0, 0.0, slot.z()),
                    // Transforms have already been propagated in this frame.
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

pub(super) fn clear(mut commands: Commands, mut layers: ResMut<OverlayMeshes>) {
    for (entity, _) in std::mem::take(&mut *layers).shown.into_values() {
        commands.entity(entity).try_despawn();
    }
}
