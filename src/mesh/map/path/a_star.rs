//! One path between two points, by A*: the same wavefront that builds a map, but it takes the labels nearest to its
//! target first and stops there.

use glam::Vec2;

use super::{
    cheapest,
    straighten::Stops,
    taut::{pull_taut, stretches_to_site},
};
use crate::{
    Domain, NavError, NavPath,
    mesh::{
        domain::{
            core::Label,
            cores::{Cores, with_cores},
            hierarchy::Stretch,
            lanes::{Basis, TieLanes, breaks_ties, distance},
        },
        ids::EdgeId,
        locate::space::Place,
        map::search::{
            hourglasses::Hourglasses,
            labels::{LabelId, Labels},
            network::{Network, Node, NodeId, Port},
            queue::Heap,
            wavefront::{Guide, HASTE, Seed},
            workspace::{Nodes, Workspace},
        },
    },
};

/// Steers a wavefront to one point, which lies in `node`.
struct Toward<const P: usize> {
    target: Label<P>,
    node: NodeId,
}

impl<const P: usize> Guide<P> for Toward<P> {
    type Queue = Heap;

    #[inline]
    fn key(&self, label: &Label<P>) -> (u64, u32) {
        let to_go = distance(&label.at, &self.target.at);
        // Of equally short routes, the straightest goes first. With no lanes to break ties, the one nearest to the
        // target does.
        let tie = if breaks_ties(P) {
            label.tie_cost + HASTE * distance(&label.tie_at, &self.target.tie_at)
        } else {
            to_go as f32
        };
        let length = (label.cost + to_go + Heap::ROUNDING) as i64;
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
        Ok(self.by_far_footings(self.straight_path(from, to)?))
    }

    /// [`Self::path`], which leaves and enters the rim of a tile in a straight line.
    #[inline]
    fn straight_path(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        if self.has_costs() {
            return cheapest::path(self, [from, to]);
        }
        self.search(from, to, &mut |length, [start, end], route, hourglasses| {
            let mut stops = Stops::new(self, start);
            pull_taut(self, [start, end], route, Some(hourglasses), |corner| {
                stops.push(corner);
                true
            });
            stops.push(end.into());
            NavPath::new(stops.straightened([from, to]), length, None)
        })
    }

    /// The length of [`path`](Self::path), without its corners.
    pub fn distance(&self, from: Vec2, to: Vec2) -> Result<f32, NavError> {
        if self.has_costs() {
            return cheapest::cost(self, [from, to]);
        }
        self.search(from, to, &mut |length, _, _, _| length)
    }

    fn search<T>(&self, from: Vec2, to: Vec2, report: Report<T>) -> Result<T, NavError> {
        let [from, to] = self.place_joined([from, to])?;
        with_cores!(self.cores(), cores => search(self, cores, [&from, &to], report))
    }
}

/// Turns a length, the two ends and the route between them into a result.
type Report<'a, T> =
    &'a mut dyn FnMut(f32, [&Place; 2], &mut dyn Iterator<Item = Stretch>, &mut Hourglasses) -> T;

fn search<const P: usize, T>(
    domain: &Domain,
    cores: &Cores<P>,
    ends: [&Place; 2],
    report: Report<T>,
) -> Result<T, NavError> {
    Workspace::borrow(domain, Nodes::Pairs, |space| {
        // The start's triangle becomes a node of its corridor, so that labels come down to it from the junctions.
        let node = space.network.splice(domain, ends[0].triangle);
        let (length, id) = run(domain, cores, space, ends, node)?.ok_or(NavError::Unreachable)?;
        Ok(report(length as f32, ends, &mut route(&space.labels, id), &mut space.hourglasses))
    })
}

/// For each pair of ends that is still joined, the corners of the shortest taut path that crosses none of
/// some diagonals. It searches triangle by triangle, so its time follows the domain's size.
pub(super) fn corners_avoiding<'a>(
    domain: &Domain,
    pairs: impl Iterator<Item = [&'a Place; 2]>,
    shut: &[EdgeId],
) -> Result<Vec<Vec<Vec2>>, NavError> {
    let mesh = &domain.space().mesh;
    let mut network = Network::of_all_triangles(mesh);
    // A diagonal is shut by taking away the hop across it, from both sides.
    for edge in shut.iter().flat_map(|&exit| [exit, mesh.twin(exit)]) {
        network.nodes[edge.triangle().index()].hops[edge.side()].to = Port::NONE;
    }
    let mut routes: Vec<(_, Vec<Stretch>)> = Vec::new();
    with_cores!(domain.cores(), cores => {
        let mut space = Workspace::new(network, domain.label_limit());
        for ends in pairs {
            let found = run(domain, cores, &mut space, ends, NodeId::of(ends[0].triangle))?;
            routes.extend(found.map(|(_, id)| (ends, route(&space.labels, id).collect())));
            space.clear_labels();
        }
    });
    let corners = |(ends, route): (_, Vec<Stretch>)| {
        let mut corners = Vec::new();
        pull_taut(domain, ends, route.into_iter(), None, |corner| {
            corners.push(domain.space().lattice.to_world(corner.exact));
            true
        });
        corners
    };
    Ok(routes.into_iter().map(corners).collect())
}

/// Searches from the end to the start's node, so that following parents gives the route from the
/// start. Returns the length in the world, and the last label.
fn run<const P: usize>(
    domain: &Domain,
    cores: &Cores<P>,
    space: &mut Workspace<P>,
    [from, to]: [&Place; 2],
    node: NodeId,
) -> Result<Option<(f64, LabelId)>, NavError> {
    let guide = Toward { target: Label::start(&cores.basis, from.exact), node };
    let found = space.run(domain, cores, &[Seed { place: *to, cost: 0.0 }], &guide)?;
    let length = |id| space.labels.label(id).length_to(&guide.target.at);
    Ok(found.map(|id| (domain.space().lattice.units(length(id)), id)))
}

fn route<const P: usize>(labels: &Labels<P>, id: LabelId) -> impl Iterator<Item = Stretch> {
    stretches_to_site(id, |label| labels.arrival(label))
}
