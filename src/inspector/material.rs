//! The material that draws every overlay. Its shader is `material.wgsl`.

use bevy::{
    asset::embedded_asset,
    mesh::MeshVertexBufferLayoutRef,
    prelude::*,
    render::render_resource::{
        AsBindGroup, CompareFunction, RenderPipelineDescriptor, SpecializedMeshPipelineError,
    },
    shader::ShaderRef,
    sprite_render::{AlphaMode2d, Material2d, Material2dKey, Material2dPlugin},
};

use super::{palette, sketch};

const SHADER: &str = "embedded://bevy_l1_path/inspector/material.wgsl";

/// About this many contours cross a map: enough to show its shape, few enough to count.
const CONTOURS: f32 = 30.0;

pub(super) fn plugin(app: &mut App) {
    embedded_asset!(app, "material.wgsl");
    app.add_plugins(Material2dPlugin::<OverlayMaterial>::default());
}

/// The distances that the colour ramp spans.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct DistanceScale {
    pub near: f32,
    pub far: f32,
}

impl Default for DistanceScale {
    fn default() -> Self {
        Self { near: 0.0, far: 1.0 }
    }
}

impl DistanceScale {
    /// The range from the least of the sites' starting costs to the greatest distance.
    pub fn new(starting_costs: impl Iterator<Item = f32>, far: f32) -> Self {
        let near = starting_costs.reduce(f32::min).unwrap_or(0.0);
        // The shader divides by the width of the range, so the range must not be empty.
        Self { near, far: if far > near { far } else { near + 1.0 } }
    }

    /// The gap between contour lines: 1, 2 or 5 times a power of ten.
    pub fn step(self) -> f32 {
        // For a range of 170, the rough gap is 5.67 and its power of ten is 1, which gives a gap of 5.
        let rough = ((self.far - self.near) / CONTOURS).max(f32::MIN_POSITIVE);
        let power = 10f32.powf(rough.log10().floor());
        power * [1.0, 2.0, 5.0].into_iter().find(|m| rough <= 1.5 * m * power).unwrap_or(10.0)
    }

    /// The distance at a fraction of the range, from 0 for `near` to 1 for `far`.
    pub fn at(self, fraction: f32) -> f32 {
        self.near.lerp(self.far, fraction)
    }
}

/// The fields are those of `OverlayMaterial` in the shader.
#[derive(Asset, AsBindGroup, Clone, Default, PartialEq, TypePath)]
pub(super) struct OverlayMaterial {
    #[uniform(0)]
    world_from_plane: Mat4,
    #[uniform(0)]
    ramp: [Vec4; 5],
    #[uniform(0)]
    scale: Vec4,
    #[uniform(0)]
    look: Vec4,
}

impl OverlayMaterial {
    pub fn new(
        world_from_plane: Mat4,
        scale: DistanceScale,
        front: Option<f32>,
        opacity: f32,
        pixel_ratio: f32,
    ) -> Self {
        Self {
            world_from_plane,
            ramp: palette::DISTANCE.map(|tint| Vec4::from(tint.0.map(f32::from)) / 255.0),
            scale: Vec4::new(scale.near, scale.far, scale.step(), front.unwrap_or(sketch::FAR)),
            look: Vec4::new(opacity, pixel_ratio, 0.0, 0.0),
        }
    }
}

impl Material2d for OverlayMaterial {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode2d {
        AlphaMode2d::Blend
    }

    fn specialize(
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        _: Material2dKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.vertex.buffers = vec![layout.0.get_layout(&[
            Mesh::ATTRIBUTE_POSITION.at_shader_location(0),
            sketch::STROKE.at_shader_location(1),
            sketch::TINT.at_shader_location(2),
        ])?];
        // Overlays are stacked by their order of drawing, so the depth buffer must not hide any of them.
        if let Some(depth) = &mut descriptor.depth_stencil {
            depth.depth_compare = Some(CompareFunction::Always);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contours_fall_on_round_numbers_at_any_scale() {
        for (far, step) in [(30.0, 1.0), (170.0, 5.0), (0.006, 0.0002), (2.7e6, 1e5)] {
            let found = DistanceScale { near: 0.0, far }.step();
            assert!((found / step - 1.0).abs() < 1e-4, "{far}: {found}");
        }
    }
}
