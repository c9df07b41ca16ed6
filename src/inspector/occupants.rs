//! Draws who holds which tile, and who waits for whom.

use bevy::prelude::*;

use super::{camera::OverlayCamera, links::arrow, overlay as pen, sketch::Sketch};
use crate::{Floor, nav::occupancy::Board};

/// With more units than this in view, tiles are too small to tell apart, and only the waits are drawn.
const MOST_UNITS: usize = 3_000;

/// Draws the units of all areas, since units of one area may be in the way of another's.
pub(super) fn sketch(board: &Board, floor: Floor, camera: &OverlayCamera) -> Sketch {
    let is_in_view =
        |point| camera.to_screen(point).is_some_and(|pixel| camera.viewport.contains(pixel));
    let seen: Vec<_> = board
        .units()
        .filter(|(id, unit)| unit.at.floor() == floor && is_in_view(board.position(*id)))
        .collect();
    let mut sketch = Sketch::default();
    for &(id, unit) in seen.iter().filter(|_| seen.len() <= MOST_UNITS) {
        let Some(graph) = board.graph(unit.graph) else { continue };
        let pen = if unit.is_stuck() { pen::STUCK } else { pen::HELD };
        board
            .tiles_of(id)
            .filter(|it| it.floor() == floor)
            .for_each(|tile| sketch.convex(pen, &graph.outline(tile)));
    }
    for (tile, tag) in board.reservations().filter(|it| it.0.floor() == floor) {
        let graph = board.find(tag).and_then(|id| board.graph(board[id].graph));
        graph.into_iter().for_each(|graph| sketch.outline(pen::RESERVED, &graph.outline(tile)));
    }
    for (id, unit) in seen {
        if let Some(blocker) =
            unit.blocker.filter(|&it| board.get(it).is_some_and(|it| it.at.floor() == floor))
        {
            let ends = [id, blocker].map(|it| board.position(it));
            sketch.segment(pen::WAIT, ends);
            arrow(&mut sketch, pen::WAIT, ends, camera);
        }
    }
    sketch
}
