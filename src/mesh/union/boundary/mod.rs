//! Finds the outline of a union: the parts of edges that have free space on one side and a solid on the
//! other.
//!
//! Snapping cuts the edges into *fragments*, which meet only at their ends, the *nodes*. The *winding
//! number* of a point tells how many pieces cover it, so it is zero in free space. Counting it from
//! scratch is slow, and is done only once for each connected set of fragments. From there the number is
//! carried round each node and along each fragment, since it changes by a known amount across each
//! edge. A fragment with a winding number of zero on exactly one side is a wall.

pub(super) mod costs;

use std::cmp::Ordering;

use glam::IVec2;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{piece::Piece, snap::snap_points};
use crate::{
    base::{extent::Segment, lattice::pack, predicates::orient},
    mesh::threads::Threads,
};

/// Edges of pieces. The first `wanted` edges are those whose walls the caller asks for. The others are
/// their *context*, which must include every edge that comes within [`CONTEXT`] of a wanted one.
#[derive(Default)]
pub(super) struct Edges {
    segments: Vec<Segment>,
    /// One for each segment.
    owners: Vec<EdgeOwner>,
    wanted: usize,
}

/// The piece that an edge belongs to.
#[derive(Clone, Copy)]
struct EdgeOwner {
    /// See [`Piece::weight`].
    weight: i32,
    /// The number that the caller gave the piece.
    number: u32,
}

/// In steps. Farther edges change neither the fragments of an edge nor what lies beside them.
pub(super) const CONTEXT: i32 = 8;

impl Edges {
    pub(super) fn add_piece(&mut self, piece: &Piece, number: u32) {
        piece.edges().iter().for_each(|&edge| self.add_wanted(edge, piece, number));
    }

    pub(super) fn add_wanted(&mut self, segment: Segment, piece: &Piece, number: u32) {
        debug_assert_eq!(self.wanted, self.segments.len(), "wanted edges come first");
        self.add_context(segment, piece, number);
        self.wanted += 1;
    }

    pub(super) fn add_context(&mut self, segment: Segment, piece: &Piece, number: u32) {
        self.segments.push(segment);
        self.owners.push(EdgeOwner { weight: piece.weight(), number });
    }

    pub(super) fn wanted(&self) -> &[Segment] {
        &self.segments[..self.wanted]
    }

    pub(super) fn all(&self) -> &[Segment] {
        &self.segments
    }
}

const NONE: u32 = u32::MAX;

/// A fragment as seen from one of its ends. Fragment `f` has the halves `2f` and `2f + 1`, so `half ^
/// 1` is the same fragment seen from its other end. The even half has the direction of its edge.
#[derive(Clone, Copy)]
struct Half {
    node: u32,
    /// The next half in the list of those that leave the same node.
    sibling: u32,
    segment: u32,
    /// For a half that is a wall, the wall that follows it.
    onward: u32,
}

/// A half that leaves a node.
#[derive(Clone, Copy)]
struct LeavingHalf {
    half: u32,
    /// The other end of the half's fragment.
    end: IVec2,
}

/// A node: a point at which fragments end.
struct FragmentEnd {
    point: IVec2,
    /// The first half in the list of those that leave it.
    first: u32,
    is_done: bool,
    /// Whether just one wall passes, and does not turn.
    is_straight: bool,
}

pub(super) struct Boundary<'a> {
    edges: &'a Edges,
    halves: Vec<Half>,
    nodes: Vec<FragmentEnd>,
    /// The halves that have free space on their left, and a solid on their right.
    walls: Vec<u32>,
    /// The numbers of the pieces that meet another, some more than once.
    touching: Vec<u32>,
}

impl<'a> Boundary<'a> {
    /// `winding` must sum [`Piece::winding`] over all pieces.
    pub(super) fn new(edges: &'a Edges, threads: Threads, winding: impl Fn(IVec2) -> i32) -> Self {
        let mut this = Self::snapped(edges, threads);
        let mut pending = Vec::new();
        for half in 0..this.halves.len() as u32 {
            let Half { node, segment, .. } = this.halves[half as usize];
            if segment as usize >= edges.wanted {
                break;
            }
            // No earlier walk has reached this node, so its winding number is counted from scratch.
            if !this.nodes[node as usize].is_done {
                let point = this.nodes[node as usize].point;
                this.visit(node, KnownWinding::OnTheLeft(winding(point)), &mut pending);
            }
            while let Some((half, right)) = pending.pop() {
                let (half, right) = this.pass_plain_nodes(half, right);
                let node = this.halves[half as usize].node;
                if !this.nodes[node as usize].is_done {
                    this.visit(node, KnownWinding::RightOf(half, right), &mut pending);
                }
            }
        }
        this
    }

    /// Cuts the edges into fragments, and links the halves at each node.
    fn snapped(edges: &'a Edges, threads: Threads) -> Self {
        let snap_points = snap_points(&edges.segments, threads);
        let count = edges.segments.len() + snap_points.len();
        let mut halves = Vec::with_capacity(2 * count);
        let mut nodes = Vec::with_capacity(count);
        let mut known = FxHashMap::with_capacity_and_hasher(count, Default::default());
        let mut last_point = IVec2::MAX;
        let mut node = NONE;
        let mut snap_points = snap_points.into_iter().peekable();
        for (segment, &[from, to]) in (0..).zip(&edges.segments) {
            let inner =
                std::iter::from_fn(|| snap_points.next_if(|snapped| snapped.segment == segment));
            // Each inner point ends one fragment and starts the next, so it comes twice.
            let points = inner.flat_map(|snapped| [snapped.point; 2]);
            for point in [from].into_iter().chain(points).chain([to]) {
                // Most points repeat the one before, which saves looking them up.
                if point != last_point {
                    node = *known.entry(pack(point)).or_insert_with(|| {
                        nodes.push(FragmentEnd {
                            point,
                            first: NONE,
                            is_done: false,
                            is_straight: false,
                        });
                        nodes.len() as u32 - 1
                    });
                    last_point = point;
                }
                let first = &mut nodes[node as usize].first;
                let sibling = std::mem::replace(first, halves.len() as u32);
                halves.push(Half { node, sibling, segment, onward: NONE });
            }
        }
        Self { edges, halves, nodes, walls: Vec::new(), touching: Vec::new() }
    }

    #[inline]
    fn start(&self, half: u32) -> &FragmentEnd {
        &self.nodes[self.halves[half as usize].node as usize]
    }

    #[inline]
    fn owner(&self, half: u32) -> EdgeOwner {
        self.edges.owners[self.halves[half as usize].segment as usize]
    }

    /// Whether a half is part of a wanted edge, and not of the context.
    #[inline]
    fn is_wanted(&self, half: u32) -> bool {
        (self.halves[half as usize].segment as usize) < self.edges.wanted
    }

    /// How much the winding number rises from a half's right side to its left.
    #[inline]
    fn rise(&self, half: u32) -> i32 {
        let weight = self.owner(half).weight;
        if half.is_multiple_of(2) { weight } else { -weight }
    }

    /// A quicker [`Self::visit`] for a chain of nodes at which only two fragments meet, as they do at
    /// most nodes. `right` is the winding number on the right of `half`. Returns the half at which the
    /// chain ends, and the winding number on its right.
    #[inline]
    fn pass_plain_nodes(&mut self, mut half: u32, right: i32) -> (u32, i32) {
        loop {
            let node = self.start(half);
            let first = node.first;
            let second = self.halves[node.first as usize].sibling;
            if node.is_done || second == NONE || self.halves[second as usize].sibling != NONE {
                return (half, right);
            }
            // `half` is one of the node's two halves, and the exclusive or gives the other.
            let onward = first ^ second ^ half;
            let before = self.start(half ^ 1).point;
            let after = self.start(onward ^ 1).point;
            let is_wanted = self.is_wanted(onward);
            if before == after || !is_wanted || self.rise(half) != -self.rise(onward) {
                return (half, right);
            }
            let left = right + self.rise(half);
            let is_straight = orient(before, node.point, after) == 0;
            if right == 0 || left == 0 {
                let (wall, back) = if left == 0 { (half, onward) } else { (onward, half) };
                self.halves[back as usize ^ 1].onward = wall;
                self.walls.push(wall);
            }
            let node = &mut self.nodes[self.halves[half as usize].node as usize];
            node.is_done = true;
            node.is_straight = is_straight;
            half = onward ^ 1;
        }
    }

    /// Goes round a node, and passes the winding number on along its wanted fragments.
    fn visit(&mut self, node: u32, known: KnownWinding, pending: &mut Vec<(u32, i32)>) {
        let point = self.nodes[node as usize].point;
        let around = self.around(node);
        if around.len() > 2 {
            self.note_touching(&around);
        }
        // Work back from where the winding number is known to the right side of the first half in
        // `around`.
        let mut right = match known {
            KnownWinding::OnTheLeft(winding) => {
                winding - self.missed_by_ray(point, &around).map(|it| self.rise(it)).sum::<i32>()
            }
            KnownWinding::RightOf(half, winding) => {
                let before = around.iter().take_while(|it| it.end != self.start(half ^ 1).point);
                winding - before.map(|it| self.rise(it.half)).sum::<i32>()
            }
        };
        // Counter-clockwise, each wall that leaves the node is followed by the one that leads to it.
        let mut walls = SmallVec::<[(IVec2, u32, bool); 4]>::new();
        // Fragments of several edges may lie on top of each other. They are crossed as one.
        for coinciding in around.chunk_by(|a, b| a.end == b.end) {
            let LeavingHalf { end, half } = coinciding[0];
            let left = right + coinciding.iter().map(|it| self.rise(it.half)).sum::<i32>();
            if self.is_wanted(half) {
                pending.extend((!self.start(half ^ 1).is_done).then_some((half ^ 1, left)));
                walls.extend(((left == 0) != (right == 0)).then_some((end, half, left == 0)));
            }
            right = left;
        }
        for (index, &(_, half, _)) in walls.iter().enumerate().filter(|(_, (.., leaves))| *leaves) {
            let (_, back, _) = *walls.get(index + 1).unwrap_or(&walls[0]);
            self.halves[back as usize ^ 1].onward = half;
            self.walls.push(half);
        }
        let node = &mut self.nodes[node as usize];
        node.is_straight = matches!(walls[..], [(a, ..), (b, ..)] if orient(a, point, b) == 0);
        node.is_done = true;
    }

    /// The halves that leave a node, each with its far end, in the order of [`by_angle`].
    #[inline]
    fn around(&self, node: u32) -> SmallVec<[LeavingHalf; 8]> {
        let FragmentEnd { point, first, .. } = self.nodes[node as usize];
        let sibling = |&half: &u32| Some(self.halves[half as usize].sibling).filter(|&h| h != NONE);
        let with_end = |half: u32| LeavingHalf { half, end: self.start(half ^ 1).point };
        let mut around: SmallVec<[LeavingHalf; 8]> =
            std::iter::successors(Some(first), sibling).map(with_end).collect();
        let order = |a: &LeavingHalf, b: &LeavingHalf| {
            by_angle(point, a.end, b.end).then(a.half.cmp(&b.half))
        };
        match &mut around[..] {
            // Most nodes have just two, which need no call to a sort.
            [a, b] if order(a, b).is_gt() => std::mem::swap(a, b),
            [_, _] => {}
            more => more.sort_unstable_by(order),
        }
        around
    }

    fn note_touching(&mut self, around: &[LeavingHalf]) {
        let Self { edges, halves, touching, .. } = self;
        let piece = |half: u32| edges.owners[halves[half as usize].segment as usize].number;
        let pieces = around.iter().map(|it| piece(it.half));
        if pieces.clone().any(|other| other != piece(around[0].half)) {
            touching.extend(pieces);
        }
    }

    /// The halves whose edges [`Piece::winding`] should have counted for this node. It leaves out all
    /// edges that are snapped to the node. Such an edge still crosses the ray, which runs a hair above
    /// the node, if snapping has laid it straight to the left of the node and it rises further on.
    fn missed_by_ray(&self, point: IVec2, around: &[LeavingHalf]) -> impl Iterator<Item = u32> {
        let rises_later = move |&&LeavingHalf { end, half }: &&LeavingHalf| {
            let ends = self.edges.segments[self.halves[half as usize].segment as usize];
            end.y == point.y && end.x < point.x && ends[1 - half as usize % 2].y > point.y
        };
        around.iter().filter(rises_later).map(|it| it.half)
    }

    /// The numbers of the pieces that meet another, each once.
    pub(super) fn touching(&mut self) -> &[u32] {
        self.touching.sort_unstable();
        self.touching.dedup();
        &self.touching
    }

    /// The fragments of wanted edges that are walls, with free space on their left.
    pub(super) fn fragments(&self) -> Vec<Segment> {
        self.walls
            .iter()
            .map(|&half| [self.start(half).point, self.start(half ^ 1).point])
            .collect()
    }

    /// Adds the corners of each ring of walls to `points`, and where it ends to `ends`. All edges must
    /// have been wanted.
    pub(super) fn trace(mut self, points: &mut Vec<IVec2>, ends: &mut Vec<usize>) {
        debug_assert_eq!(self.edges.wanted, self.edges.segments.len());
        for mut half in std::mem::take(&mut self.walls) {
            let count = points.len();
            while self.halves[half as usize].onward != NONE {
                let node = self.start(half);
                points.extend((!node.is_straight).then_some(node.point));
                // Clearing the link marks the wall as traced, so that each ring is added once.
                half = std::mem::replace(&mut self.halves[half as usize].onward, NONE);
            }
            ends.extend((points.len() > count).then_some(points.len()));
        }
    }
}

/// Where beside a node the winding number is known.
enum KnownWinding {
    /// Just above the line that runs left from it.
    OnTheLeft(i32),
    /// On the right of this half.
    RightOf(u32, i32),
}

/// Orders points counter-clockwise round a centre, starting with those straight to its left.
#[inline]
pub(super) fn by_angle(centre: IVec2, a: IVec2, b: IVec2) -> Ordering {
    let is_upper = |point: IVec2| (point.y, point.x) > (centre.y, centre.x);
    is_upper(a).cmp(&is_upper(b)).then_with(|| 0.cmp(&orient(centre, a, b)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        base::lattice::rectangle,
        mesh::union::{grow::Brush, solid::Solid},
    };

    #[test]
    fn two_overlapping_squares_give_one_clockwise_ring_of_eight_corners() {
        let pieces = [0, 500].map(|low| {
            let solid = Solid::Plain(rectangle([low, low + 1000].map(IVec2::splat)).to_vec());
            Piece::new([&solid].into_iter(), &Brush::Square { half_width: 100 }, 0, |_, _| false)
                .unwrap()
        });
        let mut edges = Edges::default();
        (0..).zip(&pieces).for_each(|(number, piece)| edges.add_piece(piece, number));
        let winding = |point| pieces.iter().map(|piece| piece.winding(point)).sum();
        let mut points = Vec::new();
        let mut ends = Vec::new();
        Boundary::new(&edges, Threads::One, winding).trace(&mut points, &mut ends);

        let first = points.iter().position(|&it| it == IVec2::splat(-100)).unwrap();
        points.rotate_left(first);
        let xs = [-100, -100, 400, 400, 1600, 1600, 1100, 1100];
        let ys = [-100, 1100, 1100, 1600, 1600, 400, 400, -100];
        assert_eq!(points, std::array::from_fn::<_, 8, _>(|i| IVec2::new(xs[i], ys[i])));
        assert_eq!(ends, [8]);
    }
}
