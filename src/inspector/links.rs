//! Draws the links that have an end on one floor.

use std::collections::HashSet;

use bevy::prelude::*;

use super::{
    camera::OverlayCamera,
    overlay as pen, palette,
    sketch::{Pen, Sketch},
};
use crate::{Floor, nav::Space};

/// The diameter of the dot on the end of a link, in pixels.
const END: f32 = 11.0;
/// The length of an arrow's head, in pixels.
const BARB: f32 = 9.0;

/// Draws each link as a line with a dot on each end: large on this floor, and small on another. A one-way
/// link has an arrow.
pub(super) fn sketch(space: &Space, floor: Floor, camera: &OverlayCamera) -> Sketch {
    let broken: HashSet<_> = space.broken_links().map(|(tag, _)| tag).collect();
    let mut sketch = Sketch::default();
    for ((tag, _), link) in space.links.iter().zip(space.built_links()) {
        let [from, to] = link.ends();
        let pen = match [from, to].map(|end| end.floor == floor) {
            [false, false] => continue,
            _ if broken.contains(tag) || link.cost().is_infinite() => pen::SHUT_LINK,
            [true, true] => pen::LINK,
            _ => pen::FLOOR_LINK,
        };
        sketch.segment(pen, [from.position, to.position]);
        if link.is_one_way() {
            arrow(&mut sketch, Pen::line(pen.tint, 2.0), [from.position, to.position], camera);
        }
        for end in [from, to] {
            let is_here = end.floor == floor;
            sketch.dot(
                Pen::disc(pen.tint, if is_here { END + 3.0 } else { END / 2.0 + 2.0 }),
                end.position,
            );
            // A dark centre makes the exit of a one-way link look hollow.
            if is_here && link.is_one_way() && end == to {
                sketch.dot(Pen::disc(palette::SOLID, END / 2.0), end.position);
            }
        }
    }
    sketch
}

/// The head of an arrow in the middle of a segment, of a steady size on the screen.
pub(super) fn arrow(sketch: &mut Sketch, pen: Pen, [from, to]: [Vec2; 2], camera: &OverlayCamera) {
    let Some(pixels) = camera.to_screen(from).zip(camera.to_screen(to)).map(|(a, b)| a.distance(b))
    else {
        return;
    };
    if pixels > 2.0 * BARB {
        // `back` points along the link towards its start, and is about `BARB` pixels long on the screen.
        let back = (from - to) * (BARB / pixels);
        let tip = from.midpoint(to) - back / 2.0;
        sketch
            .polyline(pen, &[tip + back + 0.6 * back.perp(), tip, tip + back - 0.6 * back.perp()]);
    }
}
