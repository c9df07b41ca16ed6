//! Gathers fills, lines and dots into one mesh for the [`OverlayMaterial`](super::material::OverlayMaterial).
//!
//! Positions are in the area's plane. Widths are in logical pixels, and applied by the shader.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat},
    prelude::*,
};
use bevy_prototype_lyon::prelude::{FillOptions, tess};

use super::palette::Tint;
use crate::{Bounds, NavPolygon};

pub(super) const STROKE: MeshVertexAttribute =
    MeshVertexAttribute::new("OverlayStroke", 0x11_5a7b_0001, VertexFormat::Float32x4);
pub(super) const TINT: MeshVertexAttribute =
    MeshVertexAttribute::new("OverlayTint", 0x11_5a7b_0002, VertexFormat::Unorm8x4);

/// A distance beyond any real one, yet safe to interpolate. The shader hides what lies farther than the
/// wavefront, so shapes that must always show are given the distance `-FAR`.
pub(super) const FAR: f32 = 1e25;

/// How the shader treats a vertex. `material.wgsl` has the same numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PenKind {
    Flat = 0,
    Hatched = 1,
    Distance = 2,
    /// One distance for a whole tile, which gives bands but no contour lines.
    Band = 3,
    Line = 4,
    Dashed = 5,
    /// A dot with a dark rim.
    Disc = 6,
}

/// A way to draw, shared by the overlays and their legend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pen {
    pub kind: PenKind,
    pub tint: Tint,
    pub width: f32,
}

impl Pen {
    pub const fn fill(tint: Tint) -> Self {
        Self { kind: PenKind::Flat, tint, width: 0.0 }
    }

    pub const fn line(tint: Tint, width: f32) -> Self {
        Self { kind: PenKind::Line, tint, width }
    }

    pub const fn dashed(tint: Tint, width: f32) -> Self {
        Self { kind: PenKind::Dashed, tint, width }
    }

    pub const fn disc(tint: Tint, width: f32) -> Self {
        Self { kind: PenKind::Disc, tint, width }
    }
}

/// A mesh in the making. The `Vertex` struct in `material.wgsl` describes its attributes.
#[derive(Default)]
pub(super) struct Sketch {
    points: Vec<[f32; 3]>,
    strokes: Vec<[f32; 4]>,
    tints: Vec<[u8; 4]>,
    indices: Vec<u32>,
}

impl Sketch {
    /// A convex polygon whose corners carry their distance from the goal.
    pub fn facet(&mut self, pen: Pen, corners: impl IntoIterator<Item = (Vec2, f32)>) {
        let first = self.next_index();
        for (point, distance) in corners {
            self.fill_vertex(pen, point, distance);
        }
        // A convex polygon is a fan of triangles round its first corner.
        let fan = (first + 2..self.next_index()).flat_map(|last| [first, last - 1, last]);
        self.indices.extend(fan);
    }

    pub fn convex(&mut self, pen: Pen, corners: &[Vec2]) {
        self.facet(pen, corners.iter().map(|&corner| (corner, -FAR)));
    }

    pub fn polygon(&mut self, pen: Pen, polygon: &NavPolygon) {
        match polygon.outer() {
            // A triangle needs no tessellator.
            triangle @ [_, _, _] if polygon.holes().is_empty() => self.convex(pen, triangle),
            _ => self.even_odd(pen, polygon.rings()),
        }
    }

    /// Fills what an odd number of the rings surround.
    pub fn even_odd<'a>(&mut self, pen: Pen, rings: impl IntoIterator<Item = &'a [Vec2]>) {
        let rings: Vec<_> = rings.into_iter().filter(|ring| ring.len() > 2).collect();
        let Some(bounds) = Bounds::around(rings.iter().copied().flatten().copied()) else { return };
        // Lyon's tolerances are absolute, so every shape is scaled to about 1024 units across. The scale is a
        // power of two, which rounds nothing, so points on one line stay on it.
        let size = bounds.size().max_element().max(1e-20);
        let scale = (10.0 - size.log2().round()).exp2();
        let mut path = tess::path::Path::builder();
        for ring in rings {
            let scaled = ring.iter().map(|&point| ((point - bounds.min()) * scale).to_array());
            let points: Vec<_> = scaled.map(tess::math::Point::from).collect();
            path.add_polygon(tess::path::Polygon { points: &points, closed: true });
        }
        let mut triangles = tess::VertexBuffers::<Vec2, u32>::new();
        let restore = |vertex: tess::FillVertex| {
            Vec2::from(vertex.position().to_array()) / scale + bounds.min()
        };
        let outcome = tess::FillTessellator::new().tessellate_path(
            &path.build(),
            &FillOptions::even_odd().with_tolerance(1e-3),
            &mut tess::BuffersBuilder::new(&mut triangles, restore),
        );
        if let Err(error) = outcome {
            warn!("the inspector cannot fill a shape near {}: {error}", bounds.center());
            return;
        }
        let first = self.next_index();
        self.indices.extend(triangles.indices.iter().map(|index| first + index));
        for point in triangles.vertices {
            self.fill_vertex(pen, point, -FAR);
        }
    }

    /// A segment that shows only as far as the wavefront has come.
    pub fn timed_segment(&mut self, pen: Pen, ends: [(Vec2, f32); 2]) {
        let first = self.next_index();
        // A segment is a quad with two vertices on each end. The shader pushes them apart on the screen, so
        // each vertex carries the other end and its own side:
        //   1 ----------- 3    side +0.5
        //   start       end
        //   0 ----------- 2    side -0.5
        for (end, (point, distance)) in ends.into_iter().enumerate() {
            let other = ends[1 - end].0;
            // One number carries both the kind of pen and which end this is.
            let code = (2 * pen.kind as usize + end) as f32;
            self.points.extend([[point.x, point.y, distance]; 2]);
            self.strokes.extend([-0.5, 0.5].map(|side| [other.x, other.y, side * pen.width, code]));
        }
        self.tints.extend([pen.tint.0; 4]);
        self.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
    }

    pub fn segment(&mut self, pen: Pen, ends: [Vec2; 2]) {
        self.timed_segment(pen, ends.map(|end| (end, -FAR)));
    }

    pub fn polyline(&mut self, pen: Pen, points: &[Vec2]) {
        for ends in points.windows(2) {
            self.segment(pen, [ends[0], ends[1]]);
        }
    }

    pub fn outline(&mut self, pen: Pen, ring: &[Vec2]) {
        self.polyline(pen, ring);
        if let [first, _, .., last] = *ring {
            self.segment(pen, [last, first]);
        }
    }

    /// A dot is a segment without length, whose two round caps make a disc.
    pub fn dot(&mut self, pen: Pen, point: Vec2) {
        self.segment(pen, [point; 2]);
    }

    /// One pixel, which takes one vertex where a dot takes four. A sketch with specks can hold nothing else,
    /// because its mesh is a list of points.
    pub fn speck(&mut self, tint: Tint, point: Vec2) {
        self.fill_vertex(Pen::fill(tint), point, -FAR);
    }

    /// The mesh, unless nothing was drawn.
    pub fn into_mesh(self) -> Option<Mesh> {
        if self.points.is_empty() {
            return None;
        }
        let usage = RenderAssetUsages::RENDER_WORLD;
        // Only specks add vertices without indices.
        let mesh = if self.indices.is_empty() {
            Mesh::new(PrimitiveTopology::PointList, usage)
        } else {
            Mesh::new(PrimitiveTopology::TriangleList, usage)
                .with_inserted_indices(Indices::U32(self.indices))
        };
        let mesh = mesh
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.points)
            .with_inserted_attribute(STROKE, self.strokes)
            .with_inserted_attribute(TINT, VertexAttributeValues::Unorm8x4(self.tints));
        Some(mesh)
    }

    fn next_index(&self) -> u32 {
        self.points.len() as u32
    }

    fn fill_vertex(&mut self, pen: Pen, point: Vec2, distance: f32) {
        self.points.push([point.x, point.y, distance]);
        self.strokes.push([0.0, 0.0, 0.0, (2 * pen.kind as usize) as f32]);
        self.tints.push(pen.tint.0);
    }
}

#[cfg(test)]
mod tests {
    use super::{super::palette::SOLID, *};

    #[test]
    fn a_fill_leaves_its_holes_open_at_any_scale() {
        for (origin, unit) in [(0.0, 1e-4), (0.0, 1.0), (1e6, 1.0), (0.0, 1e6)] {
            let square = |min: f32, max: f32| {
                Bounds::new(Vec2::splat(origin + min * unit), Vec2::splat(origin + max * unit))
            };
            let frame = NavPolygon::from(square(0.0, 4.0)).with_hole(square(1.0, 3.0).corners());
            let mut sketch = Sketch::default();
            sketch.polygon(Pen::fill(SOLID), &frame);

            let corner = |&index: &u32| Vec2::from_slice(&sketch.points[index as usize]);
            let triangles = sketch.indices.chunks(3).map(|t| NavPolygon::new(t.iter().map(corner)));
            let area: f32 = triangles.map(|triangle| triangle.area()).sum();
            assert!((area / (unit * unit) - 12.0).abs() < 1e-3, "{origin} {unit}: {area}");
        }
    }
}
