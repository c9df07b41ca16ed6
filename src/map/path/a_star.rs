//! One path between two points, by A* over labels.

use glam::Vec2;

use super::{
    NavPath,
    taut::{collect_points, pull_taut},
};
use crate::{
    Domain, NavError,
    domain::{
        core::Label,
        cores::{Cores, with_cores},
        hierarchy::Stretch,
        lanes::{Basis, TieLanes, breaks_ties, distance},
    },
    geometry::locate::space::Place,
    map::search::{
        network::{Node, NodeId},
        queue::Heap,
        wavefront::{Guide, Seed, Workspace},
    },
};

/// Under few lanes whole fields of labels tie. Among those, overrating the way still to go finds
/// the target after a narrow band of them, at a small price in straightness and none in length.
const HASTE: f32 = 1.5;

struct Toward<const P: usize> {
    target: Label<P>,
    node: NodeId,
}

impl<const P: usize> Guide<P> for Toward<P> {
    type Queue = Heap;

    #[inline]
    fn key(&self, label: &Label<P>) -> (u64, u32) {
        let to_go = distance(&label.at, &self.target.at);
        let tie = if breaks_ties(P) {
            label.tie_cost + HASTE * distance(&label.tie_at, &self.target.tie_at)
        } else {
            to_go as f32
        };
        // Whole steps, so that rounding noise does not hide a tie.
        let length = (label.cost + to_go + 0.3) as i64;
        (length as u64, tie.to_bits())
    }

    #[inline]
    fn is_goal(&self, node: NodeId) -> bool {
        node == self.node
    }

    #[inline]
    fn tie_point(&self, _: &Basis<P>, _: &Node) -> TieLanes {
        self.target.tie_at
    }
}

impl Domain {
    /// The shortest taut path between two points, by A*. For many paths to one goal, use a
    /// [`map`](Self::map).
    ///
    /// # Errors
    /// [`NavError::Unreachable`] if no path joins them, and the cause if either is not free.
    pub fn path(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        self.search(from, to, &mut |length, [start, end], route| {
            let points = collect_points(self, [from, to], |accept| {
                pull_taut(self, [start, end], route, accept)
            });
            NavPath { points, length, site: None }
        })
    }

    /// The length of [`path`](Self::path), without its corners.
    pub fn distance(&self, from: Vec2, to: Vec2) -> Result<f32, NavError> {
        self.search(from, to, &mut |length, _, _| length)
    }

    fn search<T>(&self, from: Vec2, to: Vec2, report: Report<T>) -> Result<T, NavError> {
        let (from, to, mesh) = (self.place(from)?, self.place(to)?, &self.space().mesh);
        if mesh.component(from.triangle) != mesh.component(to.triangle) {
            return Err(NavError::Unreachable);
        }
        with_cores!(self.cores(), cores => search(self, cores, [&from, &to], report))
    }
}

/// Turns a length, the two ends and the route between them into a result.
type Report<'a, T> = &'a mut dyn FnMut(f32, [&Place; 2], &mut dyn Iterator<Item = Stretch>) -> T;

/// Searches from the end, so that following parents gives the route from the start.
fn search<const P: usize, T>(
    domain: &Domain,
    cores: &Cores<P>,
    [from, to]: [&Place; 2],
    report: Report<T>,
) -> Result<T, NavError> {
    Workspace::borrow(domain, |space| {
        let node = space.network.splice(domain, from.triangle);
        let guide = Toward { target: Label::start(&cores.basis, from.exact), node };
        let found = space.run(domain, cores, &[Seed { place: *to, cost: 0.0 }], &guide)?;
        let mut id = found.ok_or(NavError::Unreachable)?;
        let length =
            domain.space().lattice.units(space.labels.label(id).length_to(&guide.target.at));
        let mut route = std::iter::from_fn(|| {
            let arrival = space.labels.arrival(id);
            id = arrival.parent;
            arrival.port.side().map(|_| arrival.stretch.reversed())
        });
        Ok(report(length as f32, [from, to], &mut route))
    })
}
