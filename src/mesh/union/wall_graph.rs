//! Keeps the walls of a domain that is being edited, and applies changes to them.
//!
//! Each wall is linked to the next one of its ring, and a tree of boxes finds walls by their place. An
//! edit arrives as *fragments*, which may be only parts of walls. So the walls are cut at the
//! fragments' ends, the fragments are swapped, and parts that are in line are joined again.

use glam::IVec2;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

pub(crate) use super::wall_links::{Wall, WallId, WallLinks as Links};
use super::{
    boundary::by_angle,
    rings::{Relinked, RingChange, Rings},
    wall_links::{RingId, WallLinks},
    walls::Walls,
};
use crate::{
    base::{
        extent::{Extent, Segment},
        lattice::pack,
        predicates::orient,
    },
    mesh::{box_tree::BoxTree, edit::Edit},
};

#[derive(Default)]
pub(crate) struct WallGraph {
    pub(crate) links: WallLinks,
    pub(crate) rings: Rings,
    tree: BoxTree<WallId>,
}

/// What an edit did to the walls.
pub(crate) struct WallChange {
    pub(crate) walls: Edit<Segment>,
    /// The ends of those walls.
    pub(crate) points: Vec<IVec2>,
    /// The walls that now start at those points.
    pub(crate) starting: Vec<WallId>,
    pub(crate) rings: RingChange,
}

impl WallGraph {
    /// The rings are numbered in their order.
    pub(crate) fn new(walls: &Walls) -> Self {
        let mut this = Self::default();
        this.links.reserve(walls.points.len());
        for ring in walls.rings() {
            let first = this.links.len();
            let id = |index: usize| WallId((first + index % ring.len()) as u32);
            for index in 0..ring.len() {
                let added = this.insert([ring[index], ring[(index + 1) % ring.len()]]);
                let wall = &mut this.links[added];
                wall.next = id(index + 1);
                wall.previous = id(index + ring.len() - 1);
            }
            this.rings.add(&mut this.links, id(0));
        }
        this
    }

    fn insert(&mut self, ends: Segment) -> WallId {
        let id = self.links.insert(ends);
        self.tree.insert(Extent::of(ends), id);
        id
    }

    /// Whether `accept` holds for any wall whose box meets `extent`. Walls that span less than
    /// `least_span` along both axes may be left out.
    pub(crate) fn any_near(
        &self,
        extent: Extent,
        least_span: i64,
        mut accept: impl FnMut(Segment) -> bool,
    ) -> bool {
        self.tree.any(least_span, |other| other.meets(extent), |id| accept(self.links[id].ends))
    }

    /// The walls that pass through a point or end there.
    fn walls_at(&self, point: IVec2) -> SmallVec<[WallId; 4]> {
        let mut found = SmallVec::new();
        self.tree.each(
            |extent| extent.contains(point),
            |id| {
                let [from, to] = self.links[id].ends;
                found.extend((orient(from, to, point) == 0).then_some(id));
            },
        );
        found
    }

    /// Takes some fragments out of the walls and puts others in. `None` if they do not fit the walls,
    /// after which the graph is half changed and must be dropped.
    pub(crate) fn apply(&mut self, fragments: &Edit<Segment>) -> Option<WallChange> {
        let cuts = distinct_ends(fragments);
        // Find each wall that a fragment ends on, and sort those points along the wall.
        let mut met: Vec<(WallId, IVec2)> = Vec::new();
        for &point in &cuts {
            met.extend(self.walls_at(point).into_iter().map(|id| (id, point)));
        }
        met.sort_unstable_by_key(|&(id, at)| (id, self.links[id].ends[0].manhattan_distance(at)));
        let gone: FxHashSet<Segment> = fragments.removed.iter().copied().collect();
        // `loose` collects what will be walls afterwards: the new fragments, and the rests of the cut
        // walls.
        let mut loose = fragments.added.clone();
        let mut old = Vec::new();
        let mut found = 0;
        for on_wall in met.chunk_by(|(a, _), (b, _)| a == b) {
            let (id, _) = on_wall[0];
            let [from, to] = self.links[id].ends;
            old.push(id);
            // The marks are the wall's own ends and the cuts between them, in order.
            let mut marks: SmallVec<[IVec2; 8]> = on_wall.iter().map(|&(_, point)| point).collect();
            marks.insert(0, from);
            marks.push(to);
            marks.dedup();
            let mut at = 0;
            while at + 1 < marks.len() {
                // A removed fragment may span several marks, since added fragments can end in the
                // middle of it.
                match (at + 1..marks.len()).find(|&end| gone.contains(&[marks[at], marks[end]])) {
                    Some(end) => {
                        at = end;
                        found += 1;
                    }
                    None => {
                        loose.push([marks[at], marks[at + 1]]);
                        at += 1;
                    }
                }
            }
        }
        // Every removed fragment must have been part of some wall.
        if found != gone.len() {
            return None;
        }
        let removed = old.iter().map(|&id| self.links[id].ends).collect();
        let walls = Edit { removed, added: join_straight(loose, &cuts) }.cancelled();
        old.retain(|&id| walls.removes(self.links[id].ends));
        self.replace(old, walls)
    }

    /// Replaces the walls `old` by `walls.added`, and repairs the links and the rings.
    fn replace(&mut self, old: Vec<WallId>, walls: Edit<Segment>) -> Option<WallChange> {
        old.iter().for_each(|&id| self.tree.remove(Extent::of(self.links[id].ends), id));
        let added = walls.added.iter().map(|&ends| self.insert(ends)).collect();
        // The old walls are removed after the new ones are in. Otherwise a new wall could take over an
        // id that a link or a ring's extreme still refers to.
        let removed = old.into_iter().map(|id| self.links.remove(id).ring).collect();
        let mut relinked = Relinked { added, removed, firsts: Vec::new(), lasts: Vec::new() };
        let points = distinct_ends(&walls);
        let mut starting = Vec::new();
        for &point in &points {
            let far =
                |id: WallId| self.links[id].ends[usize::from(self.links[id].ends[0] == point)];
            let mut around = self.walls_at(point);
            around.retain(|id| self.links[*id].ends.contains(&point));
            around.sort_unstable_by(|&a, &b| by_angle(point, far(a), far(b)));
            // Counter-clockwise, each wall that leaves is followed by the one that leads to it.
            for (index, &leaving) in around.iter().enumerate() {
                let arriving = around[(index + 1) % around.len()];
                let leaves = |id: WallId| self.links[id].ends[0] == point;
                // Free space and obstacles alternate round a point, so leaving and arriving walls must
                // too.
                if leaves(leaving) == leaves(arriving) {
                    return None;
                }
                if leaves(leaving) {
                    starting.push(leaving);
                    self.link(arriving, leaving, &mut relinked);
                }
            }
        }
        let rings = self.rings.update(&mut self.links, relinked)?;
        Some(WallChange { walls, points, starting, rings })
    }

    /// Makes `leaving` follow `arriving`. If that is a change, an arc of old walls may end or start
    /// there.
    fn link(&mut self, arriving: WallId, leaving: WallId, relinked: &mut Relinked) {
        if std::mem::replace(&mut self.links[arriving].next, leaving) != leaving {
            self.links[leaving].previous = arriving;
            let is_old = |&id: &WallId| self.links[id].ring != RingId::NONE;
            relinked.lasts.extend(Some(arriving).filter(is_old));
            relinked.firsts.extend(Some(leaving).filter(is_old));
        }
    }
}

/// Sorted by [`pack`].
fn distinct_ends(edit: &Edit<Segment>) -> Vec<IVec2> {
    let mut points: Vec<IVec2> = edit.all().flatten().copied().collect();
    points.sort_unstable_by_key(|&point| pack(point));
    points.dedup();
    points
}

/// Joins two segments wherever they are the only ones at a cut, and in line.
fn join_straight(mut loose: Vec<Segment>, cuts: &[IVec2]) -> Vec<Segment> {
    loose.sort_unstable_by_key(|segment| pack(segment[0]));
    let onward = |&[from, to]: &Segment| {
        let index = loose.partition_point(|other| pack(other[0]) < pack(to));
        let leaves = |index: usize| loose.get(index).filter(|other| other[0] == to);
        let is_cut = cuts.binary_search_by_key(&pack(to), |&cut| pack(cut)).is_ok();
        let is_straight = orient(from, to, leaves(index)?[1]) == 0;
        (is_cut && is_straight && leaves(index + 1).is_none()).then_some(index)
    };
    let onward: Vec<Option<usize>> = loose.iter().map(onward).collect();
    let mut is_first = vec![true; loose.len()];
    onward.iter().flatten().for_each(|&index| is_first[index] = false);
    let joined = |first: usize| {
        let last = std::iter::successors(Some(first), |&index| onward[index]).last();
        [loose[first][0], loose[last.unwrap_or(first)][1]]
    };
    (0..loose.len()).filter(|&index| is_first[index]).map(joined).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::lattice::rectangle;

    #[test]
    fn a_bump_splits_a_wall_and_removing_the_bump_makes_the_wall_whole_again() {
        let room = Extent { min: IVec2::ZERO, max: IVec2::splat(100) };
        let points = rectangle([room.min, room.max]).to_vec();
        let mut graph = WallGraph::new(&Walls { points, ends: vec![4], nudge: 0, room, united: 0 });
        let [left, tip, right] = [[40, 0], [50, 10], [60, 0]].map(IVec2::from);
        let floor = [IVec2::ZERO, IVec2::new(100, 0)];
        let parts = [[floor[0], left], [left, tip], [tip, right], [right, floor[1]]];

        let bump = Edit { removed: vec![[left, right]], added: vec![[left, tip], [tip, right]] };
        let change = graph.apply(&bump).unwrap();
        assert_eq!(change.walls.removed, [floor]);
        assert_eq!(change.walls.added, parts);
        assert!(change.rings.moved.is_empty());

        let change = graph.apply(&Edit { removed: bump.added, added: bump.removed }).unwrap();
        assert_eq!(change.walls.removed, parts);
        assert_eq!(change.walls.added, [floor]);
    }
}
