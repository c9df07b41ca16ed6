//! Splits a group of long solids, whose upright boxes overlap although the solids never meet.
//!
//! A union tests every two edges with overlapping boxes, so a thousand slanted fences side by side
//! would cost it a million tests. Here each solid gets a box turned along its longest edge, and a
//! tree of such boxes finds the few that do meet.

use glam::{DVec2, IVec2};

use super::{
    groups::Sets,
    solid::{Solid, extent},
};
use crate::geometry::shapes::polygon::ring_edges;

/// A group of at most this many solids is quick to unite whole.
const SMALL_GROUP: usize = 16;

/// Splitting pays when the squares round a group's solids cover the group's own this many times.
const DEEP_OVERLAP: f64 = 4.0;

/// Gives the solids of each group that is worth splitting the leaders of its parts. `boxes` are the
/// upright ones, with `reach` added. Returns whether any group was worth it.
pub(super) fn split(
    solids: &[Solid],
    boxes: &[[IVec2; 2]],
    reach: i32,
    leaders: &mut [usize],
) -> bool {
    let square = |[min, max]: [IVec2; 2]| i128::from((max - min).max_element()).pow(2);
    let mut members: Vec<usize> = (0..solids.len()).filter(|&i| leaders[i] != i).collect();
    members.sort_by_key(|&i| leaders[i]);
    let groups: Vec<Vec<usize>> = members
        .chunk_by(|&a, &b| leaders[a] == leaders[b])
        .filter(|followers| followers.len() >= SMALL_GROUP)
        .map(|followers| [&[leaders[followers[0]]], followers].concat())
        .collect();
    let mut is_split = false;
    for group in groups {
        let whole = extent(group.iter().flat_map(|&i| boxes[i]));
        let covered: i128 = group.iter().map(|&i| square(boxes[i])).sum();
        if (covered as f64) < DEEP_OVERLAP * square(whole) as f64 {
            continue;
        }
        is_split = true;
        let mut leaves: Vec<_> =
            group.iter().map(|&i| TurnedBox::around(&solids[i], reach)).zip(0..).collect();
        let mut tree = Tree { nodes: Vec::new(), sets: Sets::new(group.len()) };
        tree.add(&mut leaves);
        for (position, &member) in group.iter().enumerate() {
            leaders[member] = group[tree.sets.leader(position)];
        }
    }
    is_split
}

#[derive(Clone, Copy)]
struct TurnedBox {
    centre: DVec2,
    /// A unit vector along its length.
    axis: DVec2,
    /// Half its length and half its width.
    half: DVec2,
}

impl TurnedBox {
    fn around(solid: &Solid, reach: i32) -> Self {
        let edges = solid.rings().iter().flat_map(|ring| ring_edges(ring));
        let longest =
            edges.map(|(from, to)| to - from).max_by_key(|e| e.as_i64vec2().length_squared());
        let axis = longest.unwrap_or_default().as_dvec2().normalize_or(DVec2::X);
        let points = solid.rings().iter().flatten().map(|point| point.as_dvec2());
        Self::fit(axis, points, f64::from(reach) * axis.abs().element_sum())
    }

    fn fit(axis: DVec2, points: impl Iterator<Item = DVec2>, margin: f64) -> Self {
        let turned = points.map(|point| DVec2::new(axis.dot(point), axis.perp_dot(point)));
        let (min, max) = turned.fold((DVec2::MAX, DVec2::MIN), |(a, b), p| (a.min(p), b.max(p)));
        Self { centre: axis.rotate(min.midpoint(max)), axis, half: (max - min) / 2.0 + margin }
    }

    /// A box round both, a step larger so that rounding hides nothing.
    fn with(&self, other: &Self) -> Self {
        let axis = if self.half.x > other.half.x { self.axis } else { other.axis };
        Self::fit(axis, self.corners().into_iter().chain(other.corners()), 1.0)
    }

    fn corners(&self) -> [DVec2; 4] {
        let flipped = self.half * DVec2::new(1.0, -1.0);
        [self.half, flipped, -self.half, -flipped].map(|half| self.centre + self.axis.rotate(half))
    }

    /// Half its extent along a unit vector.
    fn reach(&self, way: DVec2) -> f64 {
        self.half.dot(DVec2::new(self.axis.dot(way), self.axis.perp_dot(way)).abs())
    }

    fn meets(&self, other: &Self) -> bool {
        [self.axis.perp(), other.axis.perp(), self.axis, other.axis].into_iter().all(|way| {
            (self.centre - other.centre).dot(way).abs() <= self.reach(way) + other.reach(way)
        })
    }
}

#[derive(Clone, Copy)]
struct Node {
    bounds: TurnedBox,
    children: Option<[usize; 2]>,
    /// One of its solids, if all of them are known to be in one set.
    joined: Option<usize>,
}

struct Tree {
    nodes: Vec<Node>,
    sets: Sets,
}

impl Tree {
    /// Adds the node over some solids, and joins those among them whose boxes meet.
    fn add(&mut self, leaves: &mut [(TurnedBox, usize)]) -> usize {
        let node = if let [(bounds, solid)] = *leaves {
            Node { bounds, children: None, joined: Some(solid) }
        } else {
            let (way, middle) = (parting_way(leaves), leaves.len() / 2);
            let along = |leaf: &(TurnedBox, usize)| leaf.0.centre.dot(way);
            leaves.select_nth_unstable_by(middle, |a, b| along(a).total_cmp(&along(b)));
            let (low, high) = leaves.split_at_mut(middle);
            let children @ [a, b] = [self.add(low), self.add(high)];
            self.join(a, b);
            let first = self.sets.leader(leaves[0].1);
            let is_joined = leaves.iter().all(|leaf| self.sets.leader(leaf.1) == first);
            let bounds = self.nodes[a].bounds.with(&self.nodes[b].bounds);
            Node { bounds, children: Some(children), joined: is_joined.then_some(first) }
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Joins each solid under one node with those that it meets under another.
    fn join(&mut self, a: usize, b: usize) {
        let (first, second) = (self.nodes[a], self.nodes[b]);
        let solids = first.joined.zip(second.joined);
        // Without this test, a heap of solids that all overlap would take every pair.
        let is_done = solids.is_some_and(|(a, b)| self.sets.leader(a) == self.sets.leader(b));
        if is_done || !first.bounds.meets(&second.bounds) {
            return;
        }
        let is_larger = first.bounds.half.element_product() > second.bounds.half.element_product();
        match (first.children, second.children) {
            (Some(children), other) if other.is_none() || is_larger => {
                children.into_iter().for_each(|child| self.join(child, b));
            }
            (_, Some(children)) => children.into_iter().for_each(|child| self.join(a, child)),
            _ => solids.into_iter().for_each(|(a, b)| self.sets.join(a, b)),
        }
    }
}

/// Along or across one of the boxes: whichever way their centres spread most, for their size.
fn parting_way(leaves: &[(TurnedBox, usize)]) -> DVec2 {
    let axis = leaves[leaves.len() / 2].0.axis;
    let spread = TurnedBox::fit(axis, leaves.iter().map(|leaf| leaf.0.centre), 0.0).half;
    let size = |way| leaves.iter().map(|leaf| leaf.0.reach(way)).sum::<f64>();
    if spread.x * size(axis.perp()) > spread.y * size(axis) { axis } else { axis.perp() }
}
