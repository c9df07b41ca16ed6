//! Removes the bends that a path has at vertices which are not corners of any obstacle.
//!
//! To speed up searches, the mesh has added vertices: *open vertices* in open ground, and *stops* along long walls.
//! A funnel keeps a path on its route's side of every vertex, so the path may bend at an open one for no visible
//! reason. The route on the other side is often exactly as long by the metric, so the search may have dropped it.
//!
//! The path is therefore *released* at each open vertex, and pulled taut against the walls alone. That never
//! lengthens it in any lane. A stop does hold the path, but is not reported as a corner. Among costs this is done
//! for each ground in turn, and the borders of that ground count as walls.

use glam::IVec2;
use smallvec::{SmallVec, smallvec};

use crate::{
    base::predicates::orient,
    mesh::{cost::Cost, locate::space::FreeSpace, triangulation::added::Added},
};

/// A nudged vertex of the path.
#[derive(Clone, Copy)]
struct Bend {
    at: IVec2,
    /// The sign of the turn that presses the path against its wall, or zero if that is not known yet.
    turn: i64,
    is_open: bool,
}

/// Filters a path's nudged vertices as they come, so that a caller can stop at the first corner.
pub(crate) struct Release<'a> {
    space: &'a FreeSpace,
    ground: Cost,
    /// The last vertex that was passed on, and then those that may still change. Only the very last
    /// can be open.
    held: SmallVec<[Bend; 8]>,
    /// The vertex that was given before the last one.
    before: IVec2,
}

impl<'a> Release<'a> {
    /// `None` if the mesh has no added vertex that a funnel may bend at.
    #[inline]
    pub(crate) fn if_needed(space: &'a FreeSpace, start: IVec2) -> Option<Self> {
        Self::on_ground(space, start, Cost::ONE)
    }

    /// [`Self::if_needed`] for the part of a path that keeps to one ground.
    #[inline]
    pub(crate) fn on_ground(space: &'a FreeSpace, start: IVec2, ground: Cost) -> Option<Self> {
        let held = || smallvec![Bend { at: start, turn: 0, is_open: false }];
        space.mesh.added().may_bend_a_path().then(|| Self {
            space,
            ground,
            held: held(),
            before: start,
        })
    }

    /// Takes the path's next vertex. Gives `settle` each corner that can no longer change, and stops
    /// with false as soon as it returns false.
    #[inline(never)]
    pub(crate) fn add(&mut self, at: IVec2, settle: &mut impl FnMut(IVec2) -> bool) -> bool {
        let is_open = self.space.mesh.added().at(at) == Some(Added::Open);
        // A step from one wall vertex to another can no longer move, and neither can anything before it.
        let stays = !self.extend(Bend { at, turn: 0, is_open }) && !is_open;
        !stays || self.settle_all_but_last(settle)
    }

    /// Settles the rest of the way to the path's end, all but the end itself.
    pub(crate) fn finish(mut self, end: IVec2, settle: &mut impl FnMut(IVec2) -> bool) -> bool {
        self.extend(Bend { at: end, turn: 0, is_open: false });
        self.settle_all_but_last(settle)
    }

    fn settle_all_but_last(&mut self, settle: &mut impl FnMut(IVec2) -> bool) -> bool {
        let count = self.held.len().saturating_sub(2);
        debug_assert!(self.held.iter().all(|bend| !bend.is_open));
        let is_stop = |point| self.space.mesh.added().at(point).is_some();
        let goes_on =
            self.held[1..][..count].iter().all(|bend| is_stop(bend.at) || settle(bend.at));
        self.held.drain(..count);
        goes_on
    }

    /// Appends a vertex, and returns whether the one before it was open and so was released.
    fn extend(&mut self, next: Bend) -> bool {
        let index = self.held.len() - 1;
        let last = &mut self.held[index];
        last.turn = orient(self.before, last.at, next.at).signum();
        self.before = last.at;
        if !last.is_open {
            self.held.push(next);
            return false;
        }
        // Once released, the path may catch on new corners, and may lift off corners that it touched before.
        // `pending` is a stack of the vertices that it has yet to reach, with the nearest on top.
        let mut pending: SmallVec<[Bend; 8]> = smallvec![next];
        while let Some(&to) = pending.last() {
            match self.held[..] {
                [.., from, bend]
                    if bend.is_open || bend.turn * orient(from.at, bend.at, to.at) < 0 =>
                {
                    // The last bend is open, or now turns away from its wall, so it no longer holds the path.
                    self.held.pop();
                    if self.space.is_plainly_in_sight(from.at, to.at, self.ground) {
                        continue;
                    }
                    let turn = orient(from.at, bend.at, to.at).signum();
                    let first = pending.len();
                    let catch = |&from: &IVec2| self.space.first_catch([from, bend.at, to.at]);
                    let caught = std::iter::successors(catch(&from.at), catch);
                    pending.extend(caught.map(|at| Bend { at, turn, is_open: false }));
                    pending[first..].reverse();
                }
                _ => self.held.extend(pending.pop()),
            }
        }
        true
    }
}
