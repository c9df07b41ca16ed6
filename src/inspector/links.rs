//! Draws the links that have an end on one floor.

use std::collections::HashSet;

use bevy::prelude::*;

use super::{
    camera::OverlayCamera,
    overlay as pen, palette,
    sketch::{Pen, Sketch},
};
use crate::{Floor, LinkedDomain};

/// In pixels: the dot on an end, and the length of an arrow's barbs.
const END: f32 = 11.0;
const BARB: f32 = 9.0;

/// An end on this floor is a full dot, and one on another a small one. A one-way link has an arrow.
pub(super) fn sketch(domain: &LinkedDomain, floor: Floor, camera: &OverlayCamera) -> Sketch {
    let broken: HashSet<usize> = domain.broken_links().iter().map(|it| it.0.index()).collect();
    let mut sketch = Sketch::default();
    for (index, link) in domain.links().iter().enumerate() {
        let [from, to] = link.ends();
        let pen = match [from, to].map(|end| end.floor == floor) {
            [false, false] => continue,
            _ if broken.contains(&index) || link.cost().is_infinite() => pen::SHUT_LINK,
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
            if is_here && link.is_one_way() && end == to {
                sketch.dot(Pen::disc(palette::SOLID, END / 2.0), end.position);
            }
        }
    }
    sketch
}

/// The head of an arrow in the middle of a segment, of a steady size on the screen.
fn arrow(sketch: &mut Sketch, pen: Pen, [from, to]: [Vec2; 2], camera: &OverlayCamera) {
    let Some(pixels) = camera.to_screen(from).zip(camera.to_screen(to)).map(|(a, b)| a.distance(b))
    else {
        return;
    };
    if pixels > 2.0 * BARB {
        let back = (from - to) * (BARB / pixels);
        let tip = from.midpoint(to) - back / 2.0;
        sketch
            .polyline(pen, &[tip + back + 0.6 * back.perp(), tip, tip + back - 0.6 * back.perp()]);
    }
}
