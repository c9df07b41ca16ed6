//! Cells and the tree of roots, from the edges that bound the facets. A *root* is a site or a corner that paths turn
//! at, and its *cell* is the points whose paths go straight to it.
//!
//! A ray between two cells may cross thousands of triangles, so no ray is traced. Facets of one
//! label and of its children continue each other, and the edges between them are dropped. The rest
//! are walls and bisectors. Each is shared out among its roots, and the signed triangles from a root
//! to its shares add up to its cell: the rays, which pass through the root, add nothing.

use glam::{DVec2, IVec2, Vec2};
use rustc_hash::FxHashMap;

use super::facets::ExactFacet;
use crate::{
    NavPolygon,
    base::{metric::length_in_lanes, predicates::turn, shapes::polygon::ring_edges, site::SiteId},
    mesh::{
        map::{
            input::MapInput,
            plain::{
                front::PlainFront,
                roots::{BranchId, Fork, Roots},
            },
            search::labels::LabelId,
        },
        union::merge::{Merged, merge, to_world},
    },
};

/// Which of a subdivision's roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RootId(u32);

impl RootId {
    /// Its place in [`Subdivision::roots`](super::Subdivision::roots).
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A site, or a corner that shortest paths turn at.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Root {
    /// Where it is.
    pub position: Vec2,
    /// The length of its path, with the site's starting cost.
    pub distance: f32,
    /// The next root on its path. A site has none.
    pub parent: Option<RootId>,
    /// Where its path ends.
    pub site: SiteId,
}

/// A part of free space whose shortest paths all go straight to one root.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// The root, which sees the whole cell.
    pub root: RootId,
    /// The cell.
    pub polygon: NavPolygon,
}

#[derive(Debug, Default)]
pub(super) struct CellsAndRoots {
    pub(super) cells: Vec<Cell>,
    pub(super) roots: Vec<Root>,
}

impl CellsAndRoots {
    pub(super) fn new(input: &MapInput, front: &PlainFront, by_site: &[Vec<ExactFacet>]) -> Self {
        let Some(roots) = front.roots() else { return Self::default() };
        let normals = input.domain.metric().lane_normals();
        let mut tree =
            RootNumbering { input, roots, normals, ids: vec![None; roots.len()], kept: Vec::new() };
        let mut cells = Vec::new();
        // No cell spans two sites, and one site's edges fit in the cache.
        for pieces in by_site {
            let mut shares = Vec::new();
            for (label, edge) in bounding_edges(front, pieces) {
                let fork = roots.fork(label);
                fork.into_iter().for_each(|fork| share_out(roots, fork, edge, &mut shares));
            }
            shares.sort_by_key(|&(root, _)| root);
            for shares in shares.chunk_by(|a, b| a.0 == b.0) {
                let branch = shares[0].0;
                let edges = shares.iter().map(|&(_, edge)| edge).collect();
                let polygons = fan(roots.branch(branch).nudged.into(), edges);
                let lattice = input.domain.space().lattice;
                for polygon in polygons.iter().filter_map(|merged| to_world(lattice, merged)) {
                    cells.push(Cell { root: tree.keep(branch), polygon });
                }
            }
        }
        Self { cells, roots: tree.kept.into_iter().map(|(root, _)| root).collect() }
    }
}

/// What the signed triangles from a point to some edges add up to.
fn fan(centre: DVec2, mut edges: Vec<[DVec2; 2]>) -> Vec<Merged> {
    edges.extend(along_rays(centre, &edges));
    merge(edges.iter().map(|&[from, to]| [centre, from, to]))
}

/// The facets' edges, less those where one label or its child goes on on the other side.
fn bounding_edges(front: &PlainFront, pieces: &[ExactFacet]) -> Vec<(LabelId, [DVec2; 2])> {
    let parent = |label| front.parent(label);
    let mut edges = Vec::<Option<(LabelId, _)>>::new();
    // Each edge waits here for the same edge in the other direction, which the facet beside it has.
    let mut unmatched = FxHashMap::<[IVec2; 2], usize>::default();
    for &ExactFacet { ref corners, label, .. } in pieces {
        for (from, to) in ring_edges(corners) {
            let [start, end] = [from, to].map(|point| point.round().as_ivec2());
            let continues = |&mut (other, _): &mut (LabelId, _)| {
                other == label || other == parent(label) || parent(other) == label
            };
            if unmatched
                .remove(&[end, start])
                .and_then(|twin| edges[twin].take_if(continues))
                .is_none()
            {
                unmatched.insert([start, end], edges.len());
                edges.push(Some((label, [from, to])));
            }
        }
    }
    edges.into_iter().flatten().collect()
}

/// Edges from where one share ends to where another starts on the same ray. They add no area, and
/// spare the union all the spokes that would otherwise cross each other at the root.
fn along_rays(centre: DVec2, shares: &[[DVec2; 2]]) -> Vec<[DVec2; 2]> {
    let key = |point: DVec2| point.round().as_ivec2().to_array();
    let mut points: Vec<_> =
        shares.iter().flat_map(|&[from, to]| [(key(from), 1), (key(to), -1)]).collect();
    points.sort_unstable();
    // Shares that follow each other need no edge. Left in, those along one ray would pair at random,
    // and the union could take minutes to untangle the edges between them.
    let mut ends = Vec::new();
    for same in points.chunk_by(|a, b| a.0 == b.0) {
        let point = IVec2::from(same[0].0).as_dvec2();
        let starts = same.iter().map(|it| it.1).sum::<isize>();
        let angle = libm::atan2(point.y - centre.y, point.x - centre.x);
        ends.extend(std::iter::repeat_n((angle, point, starts > 0), starts.unsigned_abs()));
    }
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    // In the order of their angles, a start and an end on the same ray come next to each other.
    let mut unpaired = Vec::new();
    let mut edges = Vec::new();
    for (_, point, is_start) in ends {
        let pairs = |&mut (other, starts): &mut (DVec2, bool)| {
            starts != is_start
                && turn(centre, point, other).abs()
                    <= centre.distance(point).max(centre.distance(other))
        };
        match unpaired.pop_if(pairs) {
            Some((other, _)) => edges.push(if is_start { [other, point] } else { [point, other] }),
            None => unpaired.push((point, is_start)),
        }
    }
    edges
}

/// Cuts an edge wherever the first root of its points changes, and adds each part with its root to `shares`.
fn share_out(
    roots: &Roots,
    fork: Fork,
    edge: [DVec2; 2],
    shares: &mut Vec<(BranchId, [DVec2; 2])>,
) {
    /// Ends are sampled this many steps in, so that an end on a ray counts for the side that the edge is on.
    const INSET: f64 = 0.25;
    let root_at = |point| {
        roots.root(fork, |from: IVec2, to: IVec2| turn(from.into(), to.into(), point) as i64)
    };
    let mut pending = vec![edge];
    while let Some([from, to]) = pending.pop() {
        let inset = (INSET / from.distance(to)).min(0.5);
        let first = root_at(from.lerp(to, inset));
        let last = root_at(to.lerp(from, inset));
        // Of two roots, the one with the higher id is not the apex. The ray from its parent through it parts their
        // cells.
        let later = roots.branch(first.max(last));
        let side =
            |point| turn(roots.branch(later.parent).nudged.into(), later.nudged.into(), point);
        let along = side(from) / (side(from) - side(to));
        if first != last && inset / 2.0 < along && along < 1.0 - inset / 2.0 {
            let cut = from.lerp(to, along);
            pending.extend([[from, cut], [cut, to]]);
        } else {
            shares.push((root_at(from.midpoint(to)), [from, to]));
        }
    }
}

/// Numbers the branches that cells need, and measures them.
struct RootNumbering<'a> {
    input: &'a MapInput,
    roots: &'a Roots,
    normals: Vec<DVec2>,
    ids: Vec<Option<RootId>>,
    /// Each root, with its distance before rounding.
    kept: Vec<(Root, f64)>,
}

impl RootNumbering<'_> {
    /// The root of a branch. If it is new, its new ancestors are added first.
    fn keep(&mut self, branch: BranchId) -> RootId {
        let mut missing = Vec::new();
        let mut at = branch;
        // Go up to the first ancestor that has a number, or else to the site.
        let mut id = loop {
            match self.ids[at.index()] {
                Some(id) => break id,
                None if self.roots.is_site(at) => {
                    let site = self.input.sites[at.index()];
                    break self.add(
                        at,
                        site.position(),
                        site.cost().into(),
                        None,
                        SiteId(at.index() as u32),
                    );
                }
                None => {
                    missing.push(at);
                    at = self.roots.branch(at).parent;
                }
            }
        };
        let lattice = self.input.domain.space().lattice;
        // Then come back down, adding each step to the distance.
        for branch in missing.into_iter().rev() {
            let (parent, distance) = self.kept[id.index()];
            let here = self.roots.exact(branch);
            let step = here - self.roots.exact(self.roots.branch(branch).parent);
            // The nudged vertices of one sharp corner are one root.
            if step == DVec2::ZERO {
                self.ids[branch.index()] = Some(id);
                continue;
            }
            let length = length_in_lanes(&self.normals, step);
            id = self.add(
                branch,
                lattice.to_world(here),
                distance + lattice.units(length),
                Some(id),
                parent.site,
            );
        }
        id
    }

    fn add(
        &mut self,
        branch: BranchId,
        position: Vec2,
        distance: f64,
        parent: Option<RootId>,
        site: SiteId,
    ) -> RootId {
        let id = RootId(self.kept.len() as u32);
        debug_assert!(parent < Some(id), "a parent comes before its children");
        self.kept.push((Root { position, distance: distance as f32, parent, site }, distance));
        self.ids[branch.index()] = Some(id);
        id
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_that_follow_each_other_along_a_ray_get_one_edge_back() {
        let on_ray = |step: u32| DVec2::from_angle(1.0) * 1e6 * f64::from(step);
        let shares: Vec<_> = (1..200).map(|step| [on_ray(step), on_ray(step + 1)]).collect();
        assert_eq!(along_rays(DVec2::ZERO, &shares), [[on_ray(200).round(), on_ray(1).round()]]);
    }
}
