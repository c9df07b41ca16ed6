//! Cuts many separate solids out of the bounds one by one, and joins their walls along the sides.
//!
//! Long slanted solids that all reach the bounds would otherwise share one quadratic union, although
//! they never meet each other.
//!
//! ```text
//!   ──────╮  ╭───╮  ╭────     each chain leaves the side and comes back to it;
//!        ╱  ╱   ╱  ╱          the side leads from one's end to the next one's start
//!       ╰──╯   ╰──╯
//! ```

use glam::IVec2;

use super::solid::{Ring, subtract, without_repeats};
use crate::geometry::lattice::rectangle;

/// The walls of a room less some parts, which are grown solids that do not meet. `None` if a wall
/// only touches a side, or none reaches one: a single union must then settle it.
pub(super) fn room_without(parts: &[Vec<Ring>], room: [IVec2; 2]) -> Option<Vec<Ring>> {
    let (mut rings, mut chains) = (Vec::new(), Vec::<Ring>::new());
    for ring in parts.iter().flat_map(|part| subtract(&[rectangle(room).to_vec()], part)) {
        let Some(first) = ring.iter().position(|&point| sides_at(room, point) != 0) else {
            rings.push(ring);
            continue;
        };
        let mut chain = vec![ring[first]];
        for &point in ring[first + 1..].iter().chain(&ring[..=first]) {
            chain.push(point);
            if sides_at(room, point) != 0 {
                let chain = std::mem::replace(&mut chain, vec![point]);
                let is_side =
                    chain.len() == 2 && sides_at(room, chain[0]) & sides_at(room, point) != 0;
                chains.extend((!is_side).then_some(chain));
            }
        }
    }
    let place = |point: IVec2| distance_round(room, point);
    chains.sort_unstable_by_key(|chain| place(chain[0]));
    let starts: Vec<i64> = chains.iter().map(|chain| place(chain[0])).collect();
    let (girth, corners) = (2 * (room[1] - room[0]).as_i64vec2().element_sum(), rectangle(room));
    let mut is_used = vec![false; chains.len()];
    for first in 0..chains.len() {
        if is_used[first] {
            continue;
        }
        let (mut index, mut ring) = (first, Ring::new());
        while !std::mem::replace(&mut is_used[index], true) {
            ring.extend(&chains[index]);
            let end = place(*ring.last()?);
            index = starts.binary_search(&end).err()? % chains.len();
            let ahead = |place: i64| (place - end).rem_euclid(girth);
            let mut passed = corners.to_vec();
            passed.retain(|&corner| ahead(place(corner)) < ahead(starts[index]));
            passed.sort_unstable_by_key(|&corner| ahead(place(corner)));
            ring.extend(passed);
        }
        rings.push((index == first).then(|| without_repeats(ring))?);
    }
    (!chains.is_empty()).then_some(rings)
}

/// One bit for each side of the room that a point lies on.
fn sides_at([min, max]: [IVec2; 2], point: IVec2) -> u32 {
    point.cmpeq(min).bitmask() | point.cmpeq(max).bitmask() << 2
}

/// How far a point of the sides is from the lowest corner, going counter-clockwise.
fn distance_round([min, max]: [IVec2; 2], point: IVec2) -> i64 {
    let (offset, size) = ((point - min).as_i64vec2(), (max - min).as_i64vec2());
    if point.y == min.y || point.x == max.x {
        offset.element_sum()
    } else {
        2 * size.element_sum() - offset.element_sum()
    }
}
