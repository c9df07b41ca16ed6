//! The full shortest path map as polygons: cells, Voronoi regions and ranges.

use std::sync::Arc;

use glam::{DVec2, Vec2};

use super::{
    ShortestPathMap, SiteId, borders,
    facets::{Cutter, Piece},
    roots::{BranchId, Roots},
};
use crate::{
    NavError, NavPolygon,
    geometry::{
        merge::{Merged, merge, to_world},
        polygon::ring_edges,
        predicates::clip_ring,
    },
};

/// A map's reachable space, divided by where the shortest path turns first.
///
/// Its polygons tile that space, ties included, and follow the walls to within
/// [`Domain::tolerance`](crate::Domain::tolerance). A gap exactly as wide as the agent is about that
/// wide in them. It is immutable, and clones share it.
///
/// - The paper's map: [`cells`](Self::cells), [`roots`](Self::roots)
/// - The geodesic Voronoi diagram: [`regions`](Self::regions), [`borders`](Self::borders)
/// - Distance: [`range`](Self::range), [`contour`](Self::contour), [`facets`](Self::facets)
///
/// ```
/// use bevy_l1_path::{Bounds, Domain, glam::vec2};
///
/// let field = Domain::builder(Bounds::new(vec2(0.0, 0.0), vec2(10.0, 10.0))).build()?;
/// let moves = field.map(vec2(5.0, 5.0))?.subdivision()?.range(3.0)?;
/// assert!(moves[0].contains(vec2(6.0, 6.5)) && !moves[0].contains(vec2(7.0, 7.0)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Subdivision(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    map: ShortestPathMap,
    /// In order of their roots.
    pieces: Vec<(RootId, Piece)>,
    roots: Vec<Root>,
}

/// Which of a subdivision's roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RootId(u32);

impl RootId {
    /// Its place in [`Subdivision::roots`].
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

/// A convex part of a cell on which distance is linear.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facet {
    /// The cell's root.
    pub root: RootId,
    /// Each corner's position and distance, counter-clockwise.
    pub corners: Vec<(Vec2, f32)>,
}

/// A straight piece of the line between two Voronoi regions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Border {
    /// The site on the segment's left, which is the earlier one, and the site on its right.
    pub sites: [SiteId; 2],
    /// Its ends.
    pub segment: [Vec2; 2],
}

impl Subdivision {
    /// Every triangle of the map must be open, and `roots` must be its roots.
    pub(super) fn new(map: &ShortestPathMap, roots: &Roots) -> Self {
        let (domain, front) = (map.domain(), &*map.0.front);
        let (mesh, normals) = (&domain.space().mesh, domain.metric().lane_normals());
        let mut cutter = Cutter { front, roots, normals: &normals, pieces: Vec::new() };
        for triangle in mesh.free_triangles() {
            if let Some(node) = front.opened().node(domain.hierarchy(), triangle) {
                cutter.cut_triangle(node, mesh.nudged_corners(triangle));
            }
        }
        let mut tree =
            Tree { map, roots, normals: &normals, ids: vec![None; roots.len()], kept: Vec::new() };
        let mut pieces: Vec<_> =
            cutter.pieces.into_iter().map(|piece| (tree.keep(piece.root), piece)).collect();
        pieces.sort_by_key(|&(root, _)| root);
        Self(Arc::new(Shared {
            map: map.clone(),
            pieces,
            roots: tree.kept.into_iter().map(|(root, _)| root).collect(),
        }))
    }

    /// The roots of all cells and their ancestors. A parent comes before its children.
    pub fn roots(&self) -> &[Root] {
        &self.0.roots
    }

    /// One root.
    ///
    /// # Panics
    /// If the id comes from another subdivision with more roots.
    pub fn root(&self, id: RootId) -> Root {
        self.0.roots[id.index()]
    }

    /// The cells, in order of their roots.
    pub fn cells(&self) -> Vec<Cell> {
        let cells_of = |pieces: &[(RootId, Piece)]| {
            let (root, merged) =
                (pieces[0].0, merge(pieces.iter().map(|(_, piece)| &piece.corners)));
            self.polygons(&merged).into_iter().map(move |polygon| Cell { root, polygon })
        };
        self.0.pieces.chunk_by(|a, b| a.0 == b.0).flat_map(cells_of).collect()
    }

    /// The cells cut into pieces on which distance is linear, so that a mesh of them with a value
    /// at each corner shows it exactly.
    pub fn facets(&self) -> Vec<Facet> {
        let facet = |(root, piece): &(RootId, Piece)| {
            let corner =
                |&corner: &DVec2| (self.world(corner), self.distance(piece, corner) as f32);
            Facet { root: *root, corners: piece.corners.iter().map(corner).collect() }
        };
        self.0.pieces.iter().map(facet).collect()
    }

    /// For each site in order, the points that it is nearest to. That may be none.
    pub fn regions(&self) -> Vec<Vec<NavPolygon>> {
        self.merged_regions().iter().map(|region| self.polygons(region)).collect()
    }

    /// The lines between regions, each given once. Walls are not borders.
    pub fn borders(&self) -> Vec<Border> {
        borders::borders(&self.0.map, &self.merged_regions())
    }

    /// Everything whose distance is at most `distance`: a movement range. The polygons' rings are
    /// its whole outline.
    ///
    /// # Errors
    /// [`NavError::NotFinite`] if the distance is not.
    pub fn range(&self, distance: f32) -> Result<Vec<NavPolygon>, NavError> {
        let limit = self.limit(distance)?;
        let within = |(_, piece): &(RootId, Piece)| {
            clip_ring(&piece.corners, |point| self.distance(piece, point) - limit)
        };
        Ok(self.polygons(&merge(self.0.pieces.iter().map(within))))
    }

    /// The part of a [`range`](Self::range)'s outline that is not wall, as segments with the range
    /// on their left. It is much quicker than the range itself.
    ///
    /// # Errors
    /// [`NavError::NotFinite`] if the distance is not.
    pub fn contour(&self, distance: f32) -> Result<Vec<[Vec2; 2]>, NavError> {
        let limit = self.limit(distance)?;
        let segment = |(_, piece): &(RootId, Piece)| {
            let mut ends = [None; 2];
            for (from, to) in ring_edges(&piece.corners) {
                let [before, after] = [from, to].map(|corner| self.distance(piece, corner) - limit);
                if (before > 0.0) != (after > 0.0) {
                    ends[usize::from(before > 0.0)] =
                        Some(self.world(from.lerp(to, before / (before - after))));
                }
            }
            Some([ends[0]?, ends[1]?]).filter(|[from, to]| from != to)
        };
        Ok(self.0.pieces.iter().filter_map(segment).collect())
    }

    /// The greatest distance of any reachable point, or zero if there is none.
    pub fn max_distance(&self) -> f32 {
        let pieces = self.0.pieces.iter();
        let distances = pieces.flat_map(|(_, piece)| {
            piece.corners.iter().map(|&corner| self.distance(piece, corner))
        });
        distances.reduce(f64::max).unwrap_or(0.0) as f32
    }

    /// A little past the distance, so that a point exactly that far is inside.
    fn limit(&self, distance: f32) -> Result<f64, NavError> {
        let limit = f64::from(distance) + f64::from(self.0.map.domain().tolerance());
        if limit.is_finite() { Ok(limit) } else { Err(NavError::NotFinite) }
    }

    fn distance(&self, piece: &Piece, point: DVec2) -> f64 {
        self.0.map.in_units(piece.length.at(point), piece.site)
    }

    fn world(&self, point: DVec2) -> Vec2 {
        self.0.map.domain().space().lattice.to_world(point)
    }

    fn polygons(&self, merged: &[Merged]) -> Vec<NavPolygon> {
        merged
            .iter()
            .filter_map(|polygon| to_world(self.0.map.domain().space().lattice, polygon))
            .collect()
    }

    fn merged_regions(&self) -> Vec<Vec<Merged>> {
        let mut by_site = vec![Vec::new(); self.0.map.sites().len()];
        for (_, piece) in &self.0.pieces {
            by_site[piece.site as usize].push(&piece.corners);
        }
        by_site.into_iter().map(|pieces| merge(pieces.into_iter())).collect()
    }
}

/// Numbers the branches that cells need, and measures them.
struct Tree<'a> {
    map: &'a ShortestPathMap,
    roots: &'a Roots,
    normals: &'a [DVec2],
    ids: Vec<Option<RootId>>,
    /// Each root, with its distance before rounding.
    kept: Vec<(Root, f64)>,
}

impl Tree<'_> {
    fn keep(&mut self, branch: BranchId) -> RootId {
        let (mut missing, mut at) = (Vec::new(), branch);
        let mut id = loop {
            match self.ids[at.index()] {
                Some(id) => break id,
                None if self.roots.is_site(at) => {
                    let site = self.map.sites()[at.index()];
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
        let lattice = self.map.domain().space().lattice;
        for branch in missing.into_iter().rev() {
            let (parent, distance) = self.kept[id.index()];
            let here = self.roots.exact(branch);
            let step = here - self.roots.exact(self.roots.branch(branch).parent);
            if step == DVec2::ZERO {
                self.ids[branch.index()] = Some(id);
                continue;
            }
            let length: f64 = self.normals.iter().map(|normal| normal.dot(step).abs()).sum();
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
        self.kept.push((Root { position, distance: distance as f32, parent, site }, distance));
        self.ids[branch.index()] = Some(id);
        id
    }
}
