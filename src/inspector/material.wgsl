// Draws the meshes of `sketch.rs`. Strokes get their width here, in pixels, so that zooming and
// playing the wavefront rebuild nothing.

#import bevy_sprite::mesh2d_view_bindings::view

struct OverlayMaterial {
    world_from_plane: mat4x4<f32>,
    ramp: array<vec4<f32>, 5>,
    // The least and the greatest distance, the step between contours, and the wavefront.
    scale: vec4<f32>,
    // The opacity of fills, and physical pixels to a logical one.
    look: vec4<f32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> material: OverlayMaterial;

// The values of `PenKind` in `sketch.rs`.
const HATCHED = 1u;
const DISTANCE = 2u;
const BAND = 3u;
const LINE = 4u;
const DASHED = 5u;
const DISC = 6u;

struct Vertex {
    // A point of the plane, and its distance from the goal.
    @location(0) point: vec3<f32>,
    // The stroke's other end, its half width signed by side, and twice the kind plus 1 at its end.
    @location(1) stroke: vec4<f32>,
    @location(2) tint: vec4<f32>,
}

struct Fragment {
    @builtin(position) position: vec4<f32>,
    @location(0) tint: vec4<f32>,
    // In pixels: along the stroke, across it, its length and its half width.
    @location(1) capsule: vec4<f32>,
    @location(2) distance: f32,
    @location(3) @interpolate(flat, either) kind: u32,
}

fn linear(srgb: vec3<f32>) -> vec3<f32> {
    return select(pow((srgb + 0.055) / 1.055, vec3(2.4)), srgb / 12.92, srgb < vec3(0.04045));
}

fn project(point: vec2<f32>) -> vec4<f32> {
    return view.clip_from_world * (material.world_from_plane * vec4(point, 0.0, 1.0));
}

// The pixel of a stroke's end, which is first pulled in front of a perspective camera.
fn pixel(end: vec4<f32>, other: vec4<f32>) -> vec2<f32> {
    let near = 0.01 * other.w;
    var seen = end;
    if end.w < near {
        seen = mix(end, other, (near - end.w) / (other.w - end.w));
    }
    return seen.xy / seen.w * view.viewport.zw * 0.5;
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    var out: Fragment;
    out.kind = u32(in.stroke.w) / 2u;
    out.tint = vec4(linear(in.tint.rgb), in.tint.a);
    out.distance = in.point.z;
    out.position = project(in.point.xy);
    if out.kind < LINE {
        return out;
    }
    let other = project(in.stroke.xy);
    if max(out.position.w, other.w) <= 0.0 {
        return out;
    }
    // Work out the stroke's direction in pixels, then push this vertex outwards and sideways to a corner of
    // the quad. A dot has no direction, so it takes the x axis.
    let at_end = f32(u32(in.stroke.w) % 2u);
    let outward = 2.0 * at_end - 1.0;
    let here = pixel(out.position, other);
    let span = (here - pixel(other, out.position)) * outward;
    let size = length(span);
    let along = select(vec2(1.0, 0.0), span / size, size > 1e-3);
    let half_width = abs(in.stroke.z) * material.look.y;
    // Half a pixel more leaves room for a smooth edge.
    let reach = half_width + 0.5;
    let across = sign(in.stroke.z) * reach;
    let corner = here + along * outward * reach + vec2(-along.y, along.x) * across;
    out.position = vec4(corner * 2.0 / view.viewport.zw, 0.5, 1.0);
    out.capsule = vec4(at_end * size + outward * reach, across, size, half_width);
    return out;
}

// How much of a pixel a line covers whose middle is `offset` pixels away.
fn cover(offset: f32, half_width: f32) -> f32 {
    return saturate(half_width + 0.5 - abs(offset));
}

// Each band between two contours has one colour: that of the ramp at the middle of the band.
fn band_colour(index: f32) -> vec3<f32> {
    let middle = (index + 0.5) * material.scale.z;
    let place = saturate((middle - material.scale.x) / (material.scale.y - material.scale.x)) * 4.0;
    let stop = min(u32(place), 3u);
    return linear(mix(material.ramp[stop].rgb, material.ramp[stop + 1u].rgb, place - f32(stop)));
}

// Tiles have no contour lines, so every other band is darker instead.
fn shade_tile(distance: f32) -> vec4<f32> {
    // Many tiles lie exactly between two bands, where rounding would speckle them with both.
    let index = floor(distance / material.scale.z + 1e-3);
    return vec4(band_colour(index) * (1.0 - 0.2 * abs(index % 2.0)), material.look.x);
}

fn shade_distance(distance: f32, per_pixel: f32) -> vec4<f32> {
    let step = material.scale.z;
    let band = band_colour(floor(distance / step));
    let to_contour = (distance - round(distance / step) * step) / per_pixel;
    // Contours fade out before they crowd into a blur.
    let contour = cover(to_contour, 0.5 * material.look.y) * saturate(step / per_pixel / 4.0 - 0.5);
    let behind_front = (material.scale.w - distance) / per_pixel / material.look.y;
    let front = max(cover(behind_front - 1.0, 1.0), 0.3 * exp(-max(behind_front, 0.0) / 9.0));
    let lit = mix(band, band * 1.7 + 0.03, contour);
    return vec4(mix(lit, vec3(1.0), front), mix(material.look.x, 1.0, max(contour, front)));
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    let per_pixel = max(length(vec2(dpdx(in.distance), dpdy(in.distance))), 1e-6 * material.scale.z);
    var tint = in.tint;
    if in.kind == DISTANCE {
        tint = shade_distance(in.distance, per_pixel);
    } else if in.kind == BAND {
        tint = shade_tile(in.distance);
    } else if in.kind < LINE {
        tint.a *= material.look.x;
        if in.kind == HATCHED {
            let stripe = (in.position.x + in.position.y) / material.look.y % 5.0;
            tint.a *= select(0.15, 1.0, stripe < 1.0);
        }
    } else {
        // The distance to the nearest point of the segment gives the stroke its round caps.
        let beyond = in.capsule.x - clamp(in.capsule.x, 0.0, in.capsule.z);
        let offset = length(vec2(beyond, in.capsule.y));
        tint.a *= cover(offset, in.capsule.w);
        if in.kind == DASHED {
            tint.a *= cover(abs(in.capsule.x) / material.look.y % 8.0 - 3.0, 2.3);
        } else if in.kind == DISC {
            tint = vec4(tint.rgb * mix(0.03, 1.0, cover(offset, in.capsule.w - material.look.y)), tint.a);
        }
    }
    // Hide whatever the wavefront has not reached yet.
    tint.a *= f32(in.distance <= material.scale.w);
    return tint;
}
