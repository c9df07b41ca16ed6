//! Turns a polyline with a thickness, such as a fence, into the outlines of solids.
//!
//! The line's shape is the union of one rectangle for each segment. Where segments are far shorter than
//! the line is thick, each rectangle crosses many others, so ten times the points would make a hundred
//! times the crossings. There a whole *run* of rectangles is united into one outline beforehand.

use glam::Vec2;

use super::overlay::{Ring, on_grain, subtract};
use crate::base::shapes::obstacle::wall_pieces;

/// A run is this many times as long as the line is thick, so that it overlaps only the runs beside it.
const RUN_LENGTH: f32 = 8.0;

/// A run of at most this many segments stays as rectangles.
const FEW_SEGMENTS: usize = 8;

/// This many rectangles are united in one go.
const LEAF: usize = 8;

/// A part of a thick line.
pub(super) enum LinePart {
    /// The rectangle of one segment. Rounding may have squashed it flat.
    Rectangle(Ring),
    /// The union of a run of rectangles, as rings with the area on their left.
    Outline(Vec<Ring>),
}

/// Gives `add` the line's parts. `place` puts a ring on the lattice.
pub(super) fn collect(
    points: &[Vec2],
    thickness: f32,
    place: impl Fn(&[Vec2]) -> Ring,
    mut add: impl FnMut(LinePart),
) {
    let mut run = Vec::new();
    let mut length = 0.0;
    for (index, piece) in wall_pieces(points, thickness).enumerate() {
        run.push(place(&piece));
        length += points.get(index + 1).map_or(0.0, |end| end.distance(points[index]));
        // The run goes on until it is long enough, or the line ends.
        if length < RUN_LENGTH * thickness && index + 2 < points.len() {
            continue;
        }
        let outline = if run.len() > FEW_SEGMENTS { on_grain(united(&run)) } else { Vec::new() };
        // A run that is squashed flat has no outline, and its rectangles block as lines.
        if outline.is_empty() {
            run.drain(..).for_each(|ring| add(LinePart::Rectangle(ring)));
        } else {
            add(LinePart::Outline(outline));
            run.clear();
        }
        length = 0.0;
    }
}

/// Unites each half of the rectangles first, so that hidden edges are dropped early.
fn united(rectangles: &[Ring]) -> Vec<Ring> {
    if rectangles.len() <= LEAF {
        return subtract(rectangles, &[]);
    }
    let (first, second) = rectangles.split_at(rectangles.len() / 2);
    let mut halves = united(first);
    halves.extend(united(second));
    subtract(&halves, &[])
}
