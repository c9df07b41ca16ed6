//! Keeps track, through edits, of which ring each wall belongs to and how far each ring reaches.
//!
//! A *ring* is a closed loop of walls. An edit cuts a ring into *arcs*, which are runs of old walls,
//! and joins arcs and new walls into new rings. The longest arc of each old ring keeps that ring's id,
//! so its walls need not be visited. An edit at the shore of a continent therefore does not walk round
//! the continent.

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use slab::Slab;

pub(crate) use super::wall_links::RingId;
use super::wall_links::{WallId, WallLinks};
use crate::mesh::edit::Edit;

/// The directions in which a ring's reach is known.
const WAYS: [[i64; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

/// A ring's outermost vertex in each of the eight directions along the axes and the diagonals.
pub(crate) type Extremes = [IVec2; 8];

/// How far out a point lies in the direction `WAYS[way]`. Ties are broken, so two different points
/// never get the same number.
#[inline]
fn reach(way: usize, point: IVec2) -> i64 {
    let [x, y] = WAYS[way];
    let across = if x == 0 { point.x } else { point.y };
    // Coordinates stay under 2³⁰, so both parts fit.
    ((x * i64::from(point.x) + y * i64::from(point.y)) << 31) + i64::from(across)
}

/// The outermost of some points in each of `ways`, which are indices of the eight directions. There
/// must be at least one point.
#[inline(always)]
pub(crate) fn extremes<const N: usize>(points: &[IVec2], ways: [usize; N]) -> [IVec2; N] {
    let mut best = [(i64::MIN, 0); N];
    for (index, &point) in points.iter().enumerate() {
        for (best, way) in best.iter_mut().zip(ways) {
            let own = (reach(way, point), index);
            *best = std::hint::select_unpredictable(own.0 > best.0, own, *best);
        }
    }
    best.map(|(_, index)| points[index])
}

/// What is stored for each ring.
#[derive(Clone, Copy)]
struct RingSummary {
    walls: usize,
    extremes: Extremes,
    /// The walls that start at the extremes.
    outermost: [WallId; 8],
}

impl RingSummary {
    fn of(links: &WallLinks, first: WallId) -> Self {
        Self { walls: 0, extremes: [links[first].ends[0]; 8], outermost: [first; 8] }
    }

    /// Counts one more wall, which starts at `point`.
    fn take_in(&mut self, id: WallId, point: IVec2) {
        self.walls += 1;
        for way in 0..WAYS.len() {
            if reach(way, point) > reach(way, self.extremes[way]) {
                self.extremes[way] = point;
                self.outermost[way] = id;
            }
        }
    }
}

/// How the links between walls have changed.
pub(super) struct Relinked {
    pub(super) added: Vec<WallId>,
    /// The ring of each wall that went.
    pub(super) removed: Vec<RingId>,
    /// The first and the last walls of the arcs, in no set order.
    pub(super) firsts: Vec<WallId>,
    pub(super) lasts: Vec<WallId>,
}

#[derive(Default)]
pub(crate) struct RingChange {
    /// The extremes of the rings that changed, before and after.
    pub(crate) extremes: Edit<(RingId, Extremes)>,
    /// The old walls that are now in another ring.
    pub(crate) moved: Vec<WallId>,
}

#[derive(Default)]
pub(crate) struct Rings {
    summaries: Slab<RingSummary>,
}

/// The arc of an old ring that was not walked.
#[derive(Clone, Copy)]
struct LongArc {
    first: WallId,
    last: WallId,
    ring: RingId,
    walls: usize,
}

impl Rings {
    /// Makes a new ring of a wall and all that follow it.
    pub(super) fn add(&mut self, links: &mut WallLinks, first: WallId) {
        let id = RingId(self.summaries.vacant_key() as u32);
        self.summaries.insert(walk_round(links, first, id));
    }

    /// `None` if the links do not close up into rings.
    pub(super) fn update(
        &mut self,
        links: &mut WallLinks,
        relinked: Relinked,
    ) -> Option<RingChange> {
        let Relinked { added, removed, mut firsts, lasts } = relinked;
        // The rings that the edit has cut, or has taken walls from.
        let mut old: Vec<RingId> = firsts.iter().map(|&id| links[id].ring).collect();
        old.extend(&removed);
        old.sort_unstable();
        old.dedup();
        let mut change = RingChange::default();
        change
            .extremes
            .removed
            .extend(old.iter().map(|&id| (id, self.summaries[id.0 as usize].extremes)));
        removed.iter().for_each(|id| self.summaries[id.0 as usize].walls -= 1);

        // Find the longest arc of each of those rings. Its last wall is the one left in `open_lasts`,
        // and its length is what the other arcs leave of the ring.
        firsts.sort_unstable_by_key(|&id| links[id].ring);
        let mut open_lasts: FxHashSet<WallId> = lasts.iter().copied().collect();
        let of_one_ring = firsts.chunk_by(|&a, &b| links[a].ring == links[b].ring);
        let longest: Vec<_> =
            of_one_ring.map(|it| longest_arc(links, it, &mut open_lasts)).collect();
        let last_of: FxHashMap<_, _> = open_lasts.iter().map(|&id| (links[id].ring, id)).collect();
        let mut long_arcs = FxHashMap::default();
        for (first, others) in longest {
            let ring = links[first].ring;
            let walls = self.summaries[ring.0 as usize].walls.checked_sub(others)?;
            long_arcs.insert(first, LongArc { first, last: *last_of.get(&ring)?, ring, walls });
        }

        // Follow the links round each new ring. A long arc is crossed in one jump, and all other walls
        // are collected in `short`.
        let mut seen = FxHashSet::default();
        let mut cycles = Vec::new();
        for start in firsts.into_iter().chain(added) {
            let mut at = start;
            let mut short = Vec::new();
            let mut long = Vec::new();
            while seen.insert(at) {
                let arc = long_arcs.get(&at).copied();
                long.extend(arc);
                short.extend(arc.is_none().then_some(at));
                at = links[arc.map_or(at, |arc| arc.last)].next;
            }
            cycles.extend((at == start && short.len() + long.len() > 0).then_some((short, long)));
        }
        // Every wall must be in its new ring before any ring asks which extremes it has kept.
        let settle = |(short, long)| self.settle(links, short, long, &mut change.moved);
        let cycles: Vec<_> = cycles.into_iter().map(settle).collect();
        for (id, short, kept) in cycles {
            old.retain(|&other| other != id);
            let ring = self.measure(links, id, &short, kept);
            self.summaries[id.0 as usize] = ring;
            change.extremes.added.push((id, ring.extremes));
        }
        // The ids that no new ring has taken over are free again.
        old.into_iter().for_each(|id| _ = self.summaries.remove(id.0 as usize));
        Some(change)
    }

    /// Gives a new ring the id of its longest arc, or a new id if it has no long arc. Returns the id,
    /// the ring's walls outside that arc, and the arc.
    fn settle(
        &mut self,
        links: &mut WallLinks,
        mut short: Vec<WallId>,
        mut long: Vec<LongArc>,
        moved: &mut Vec<WallId>,
    ) -> (RingId, Vec<WallId>, Option<LongArc>) {
        long.sort_unstable_by_key(|arc| arc.walls);
        let kept = long.pop();
        for LongArc { first, walls, .. } in long {
            short
                .extend(std::iter::successors(Some(first), |&at| Some(links[at].next)).take(walls));
        }
        let new = || RingId(self.summaries.insert(RingSummary::of(links, short[0])) as u32);
        let id = kept.map_or_else(new, |arc| arc.ring);
        for &wall in &short {
            let before = std::mem::replace(&mut links[wall].ring, id);
            moved.extend((before != id && before != RingId::NONE).then_some(wall));
        }
        (id, short, kept)
    }

    /// The summary of a new ring, found without walking its `kept` arc where that is possible.
    fn measure(
        &self,
        links: &mut WallLinks,
        id: RingId,
        short: &[WallId],
        kept: Option<LongArc>,
    ) -> RingSummary {
        let first = kept.map_or_else(|| short[0], |arc| arc.first);
        let mut ring = RingSummary::of(links, first);
        short.iter().for_each(|&wall| ring.take_in(wall, links[wall].ends[0]));
        let Some(kept) = kept else { return ring };
        let old = self.summaries[id.0 as usize];
        for way in 0..WAYS.len() {
            if reach(way, ring.extremes[way]) >= reach(way, old.extremes[way]) {
                continue;
            }
            // Only a ring that has lost its outermost vertex has to look for the next.
            if links.get(old.outermost[way]).is_none_or(|wall| wall.ring != id) {
                return walk_round(links, first, id);
            }
            ring.extremes[way] = old.extremes[way];
            ring.outermost[way] = old.outermost[way];
        }
        RingSummary { walls: ring.walls + kept.walls, ..ring }
    }
}

/// Walks once round a ring, gives each wall the ring's id, and returns the summary.
fn walk_round(links: &mut WallLinks, first: WallId, id: RingId) -> RingSummary {
    let mut ring = RingSummary::of(links, first);
    let mut at = first;
    while ring.walls == 0 || at != first {
        links[at].ring = id;
        ring.take_in(at, links[at].ends[0]);
        at = links[at].next;
    }
    ring
}

/// Finds the longest arc of one ring without walking all of it: the arcs advance by one wall each in
/// turn, until only one has not ended. Takes the last walls of the other arcs out of `lasts`.
///
/// Returns the longest arc's first wall, and how many walls the others have together.
fn longest_arc(
    links: &WallLinks,
    firsts: &[WallId],
    lasts: &mut FxHashSet<WallId>,
) -> (WallId, usize) {
    struct Walker {
        first: WallId,
        at: WallId,
        walls: usize,
    }
    let mut walkers: Vec<_> =
        firsts.iter().map(|&first| Walker { first, at: first, walls: 1 }).collect();
    let mut index = 0;
    let mut others = 0;
    while walkers.len() > 1 {
        let walker = &mut walkers[index];
        if lasts.remove(&walker.at) {
            others += walkers.swap_remove(index).walls;
        } else {
            walker.at = links[walker.at].next;
            walker.walls += 1;
            index += 1;
        }
        index = if index < walkers.len() { index } else { 0 };
    }
    (walkers[0].first, others)
}
