//! Stores the diagonals of runs as portals, in the order in which the funnel reads them.
//!
//! A run is part of at most one longer run. So a short run and all its parts can share one *slice* of the list of
//! portals. A long run has no slice and is crossed part by part, so that an edit never has to rewrite a long slice.
//!
//! ```text
//!   portals   a b c d e
//!   run       ├───────┤   owns the slice
//!   parts     ├───┤ ├─┤   share it
//! ```

use glam::IVec2;

use super::{
    Hierarchy,
    stretch::{Portal, Run, Storage, Stretch, StretchKind},
};
use crate::mesh::triangulation::mesh::Mesh;

/// The most diagonals in one slice.
pub(super) const SLICE: usize = 128;

/// The starts of unused slices, by their length.
#[derive(Default)]
pub(super) struct SpareSlices {
    by_length: Vec<Vec<u32>>,
}

impl SpareSlices {
    /// Takes a run's slice, if it has its own.
    #[inline]
    pub(super) fn take_from(&mut self, run: Run) {
        if run.storage == Storage::Own {
            self.by_length.resize(SLICE + 1, Vec::new());
            self.by_length[run.len as usize].push(run.start);
        }
    }
}

impl Hierarchy {
    /// How many diagonals a stretch crosses.
    #[inline]
    pub(crate) fn len(&self, stretch: Stretch) -> usize {
        match stretch.kind() {
            StretchKind::Diagonal(_) => 1,
            StretchKind::Run(run) => self.runs[run].len as usize,
        }
    }

    /// If a stretch is a run that only repeats one diagonal, that diagonal in the same direction.
    pub(crate) fn as_diagonal(&self, stretch: Stretch) -> Option<Stretch> {
        let StretchKind::Run(run) = stretch.kind() else { return None };
        let (first, _) = self.parts_along(run, stretch.is_reversed());
        Some(first).filter(|_| self.runs[run].len == 1)
    }

    pub(crate) fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// The two parts of each run. Only valid before any copies of corridors are made.
    pub(crate) fn all_parts(&self) -> Vec<[Stretch; 2]> {
        self.runs.iter().map(|run| run.parts).collect()
    }

    /// What a run is made of, in its forward direction.
    #[inline]
    pub(crate) fn parts(&self, run: usize) -> (Stretch, Option<Stretch>) {
        let run = &self.runs[run];
        (run.parts[0], (!run.is_copy()).then_some(run.parts[1]))
    }

    /// The parts of a stretch that is this run, in the order and the direction that it crosses them.
    #[inline]
    fn parts_along(&self, run: usize, is_reversed: bool) -> (Stretch, Option<Stretch>) {
        match self.parts(run) {
            (first, Some(second)) if is_reversed => (second.reversed(), Some(first.reversed())),
            (first, None) if is_reversed => (first.reversed(), None),
            parts => parts,
        }
    }

    /// Gives a short run a slice of its own, unless it has a place, and all its parts their places.
    pub(super) fn store(&mut self, mesh: &Mesh, run: usize, spare: &mut SpareSlices) {
        if self.reserve(run, spare) {
            let mut pending = smallvec::SmallVec::<[usize; 16]>::from_slice(&[run]);
            while let Some(run) = pending.pop() {
                self.place_parts(mesh, run, spare, |part| pending.push(part));
            }
        }
    }

    /// [`Self::store`] for all runs. A run comes after its parts in the list, so going backward gives each part its
    /// place before its own turn comes.
    pub(super) fn store_all(&mut self, mesh: &Mesh) {
        let spare = &mut SpareSlices::default();
        for run in (0..self.runs.len()).rev() {
            if self.runs[run].storage == Storage::Shared || self.reserve(run, spare) {
                self.place_parts(mesh, run, spare, drop);
            }
        }
    }

    /// Gives a run a slice if it is short and has no place. Returns whether it did.
    #[inline]
    fn reserve(&mut self, run: usize, spare: &mut SpareSlices) -> bool {
        let Run { len, storage, .. } = self.runs[run];
        if storage != Storage::None || len as usize > SLICE {
            return false;
        }
        let start = spare
            .by_length
            .get_mut(len as usize)
            .and_then(Vec::pop)
            .unwrap_or_else(|| self.portals.grow(len as usize, [IVec2::ZERO; 2]) as u32);
        let run = self.runs.at(run);
        run.start = start;
        run.storage = Storage::Own;
        run.is_stored_reversed = false;
        true
    }

    /// Writes the parts of a stored run that are diagonals. The others get their places, and go to `placed`.
    #[inline]
    fn place_parts(
        &mut self,
        mesh: &Mesh,
        run: usize,
        spare: &mut SpareSlices,
        mut placed: impl FnMut(usize),
    ) {
        let Run { mut start, is_stored_reversed, .. } = self.runs[run];
        let (first, second) = self.parts_along(run, is_stored_reversed);
        for part in std::iter::once(first).chain(second) {
            match part.kind() {
                StretchKind::Diagonal(edge) => {
                    *self.portals.at(start as usize) =
                        facing(mesh.portal_points(edge), part.is_reversed());
                    start += 1;
                }
                StretchKind::Run(index) => {
                    let run = self.runs.at(index);
                    // The part moves into the longer run's slice, so any slice of its own can be used again.
                    spare.take_from(*run);
                    run.start = start;
                    run.storage = Storage::Shared;
                    run.is_stored_reversed = part.is_reversed();
                    start += run.len;
                    placed(index);
                }
            }
        }
    }

    /// Visits a stretch's diagonals in order, for as long as `visit` returns true.
    #[inline]
    pub(crate) fn cross(
        &self,
        mesh: &Mesh,
        stretch: Stretch,
        mut visit: impl FnMut(Portal) -> bool,
    ) -> bool {
        let mut stretch = stretch;
        let mut later = smallvec::SmallVec::<[Stretch; 16]>::new();
        loop {
            let goes_on = match stretch.kind() {
                StretchKind::Diagonal(edge) => {
                    visit(facing(mesh.portal_points(edge), stretch.is_reversed()))
                }
                StretchKind::Run(run) if self.runs[run].storage == Storage::None => {
                    // A long run has no slice. Cross its first part now, and keep the second for later.
                    let second;
                    (stretch, second) = self.parts_along(run, stretch.is_reversed());
                    later.extend(second);
                    continue;
                }
                StretchKind::Run(run) => {
                    let Run { start, len, is_stored_reversed, .. } = self.runs[run];
                    let mut portals = self.portals[start as usize..][..len as usize].iter();
                    if is_stored_reversed != stretch.is_reversed() {
                        portals.rev().all(|&portal| visit(facing(portal, true)))
                    } else {
                        portals.all(|&portal| visit(portal))
                    }
                }
            };
            match later.pop() {
                Some(next) if goes_on => stretch = next,
                _ => return goes_on,
            }
        }
    }
}

#[inline]
fn facing([left, right]: Portal, reversed: bool) -> Portal {
    if reversed { [right, left] } else { [left, right] }
}
