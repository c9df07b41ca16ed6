//! The full shortest path map as polygons: cells, Voronoi regions and ranges.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, Vec2};

use super::{
    borders::{self, Border},
    cells::{Cell, CellsAndRoots, Root, RootId},
    facets::{self, ExactFacet},
};
use crate::{
    NavError, NavPolygon,
    base::{predicates::clip_ring, shapes::polygon::ring_edges, site::SiteId},
    mesh::{
        map::{front::Front, query::ShortestPathMap},
        union::merge::{Merged, merge, to_world},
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
pub struct Subdivision(Arc<SubdivisionData>);

#[derive(Debug)]
struct SubdivisionData {
    map: ShortestPathMap,
    /// By site.
    pieces: Vec<Vec<ExactFacet>>,
    /// Only those who ask for cells or roots pay for them.
    cells: OnceLock<CellsAndRoots>,
}

/// A convex part of free space on which distance is linear.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facet {
    /// The nearest site.
    pub site: SiteId,
    /// Each corner's position and distance, counter-clockwise.
    pub corners: Vec<(Vec2, f32)>,
}

impl ShortestPathMap {
    /// The map's cells and tree of roots, from which come Voronoi regions and ranges. It is computed
    /// anew, at several times the cost of expanding.
    ///
    /// # Errors
    /// [`NavError::TooManyLabels`] if the map cannot be expanded.
    pub fn subdivision(&self) -> Result<Subdivision, NavError> {
        self.try_expand_unbundled(self.domain().unedited()).map(Subdivision::new)
    }
}

impl Subdivision {
    fn new(map: ShortestPathMap) -> Self {
        debug_assert!(map.is_expanded(), "facets need the labels of every triangle");
        let pieces = facets::cut(map.domain(), map.front(), map.sites().len());
        Self(Arc::new(SubdivisionData { map, pieces, cells: OnceLock::new() }))
    }

    fn pieces(&self) -> impl Iterator<Item = &ExactFacet> {
        self.0.pieces.iter().flatten()
    }

    fn cells_and_roots(&self) -> &CellsAndRoots {
        let SubdivisionData { map, pieces, cells } = &*self.0;
        cells.get_or_init(|| {
            // A root must be a corner of a wall, so cells come from a second map on a mesh without the vertices that
            // were added in open ground. Only if that map has too many labels do the added vertices serve as roots
            // too.
            let plain = map.domain().without_added_vertices();
            let other = (!plain.ptr_eq(map.domain())).then(|| map.try_expand_unbundled(plain));
            let other = other.and_then(Result::ok).map(Self::new);
            let (map, pieces) =
                other.as_ref().map_or((map, pieces), |it| (&it.0.map, &it.0.pieces));
            map.front()
                .as_plain()
                .map(|front| CellsAndRoots::new(map.input(), front, pieces))
                .unwrap_or_default()
        })
    }

    /// The roots of all cells and their ancestors. A parent comes before its children. Among costs there
    /// are none.
    pub fn roots(&self) -> &[Root] {
        &self.cells_and_roots().roots
    }

    /// One root.
    ///
    /// # Panics
    /// If the id comes from another subdivision with more roots.
    pub fn root(&self, id: RootId) -> Root {
        self.roots()[id.index()]
    }

    /// [`cells`](Self::cells), or why there are none.
    ///
    /// # Errors
    /// [`NavError::NoCellsAmongCosts`] if the domain has costs.
    pub fn try_cells(&self) -> Result<Vec<Cell>, NavError> {
        match self.0.map.front() {
            Front::Plain(_) => Ok(self.cells()),
            Front::AmongCosts(_) => Err(NavError::NoCellsAmongCosts),
        }
    }

    /// The cells. A root may have several, or none. Among costs there are none at all, which
    /// [`try_cells`](Self::try_cells) reports.
    pub fn cells(&self) -> Vec<Cell> {
        self.cells_and_roots().cells.clone()
    }

    /// Reachable space cut into pieces on which distance is linear, so that a mesh of them with a value
    /// at each corner shows it exactly.
    pub fn facets(&self) -> Vec<Facet> {
        let facet = |piece: &ExactFacet| {
            let corner =
                |&corner: &DVec2| (self.world(corner), self.distance(piece, corner) as f32);
            Facet { site: SiteId(piece.site), corners: piece.corners.iter().map(corner).collect() }
        };
        self.pieces().map(facet).collect()
    }

    /// For each site in order, the points that it is nearest to. That may be none.
    pub fn regions(&self) -> Vec<Vec<NavPolygon>> {
        self.merged_regions().iter().map(|region| self.polygons(region)).collect()
    }

    /// For each of `count` groups of sites, the points that one of them is nearest to.
    pub(crate) fn regions_of(
        &self,
        count: usize,
        group: impl Fn(usize) -> usize,
    ) -> Vec<Vec<NavPolygon>> {
        let mut groups = vec![Vec::new(); count];
        for (site, own) in self.0.pieces.iter().enumerate() {
            groups[group(site)].extend(own.iter().map(|piece| &piece.corners));
        }
        groups.into_iter().map(|pieces| self.polygons(&merge(pieces.into_iter()))).collect()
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
        let within = |piece: &ExactFacet| {
            clip_ring(&piece.corners, |point| self.distance(piece, point) - limit)
        };
        Ok(self.polygons(&merge(self.pieces().map(within))))
    }

    /// The part of a [`range`](Self::range)'s outline that is not wall, as segments with the range
    /// on their left. It is much quicker than the range itself.
    ///
    /// # Errors
    /// [`NavError::NotFinite`] if the distance is not.
    pub fn contour(&self, distance: f32) -> Result<Vec<[Vec2; 2]>, NavError> {
        let limit = self.limit(distance)?;
        let segment = |piece: &ExactFacet| {
            // A facet is convex and its distance is linear, so its outline leaves the range once and enters it once.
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
        Ok(self.pieces().filter_map(segment).collect())
    }

    /// The greatest distance of any reachable point, or zero if there is none.
    pub fn max_distance(&self) -> f32 {
        let pieces = self.pieces();
        let distances = pieces
            .flat_map(|piece| piece.corners.iter().map(|&corner| self.distance(piece, corner)));
        distances.reduce(f64::max).unwrap_or(0.0) as f32
    }

    /// A little past the distance, so that a point exactly that far is inside.
    fn limit(&self, distance: f32) -> Result<f64, NavError> {
        let limit = f64::from(distance) + f64::from(self.0.map.domain().tolerance());
        if limit.is_finite() { Ok(limit) } else { Err(NavError::NotFinite) }
    }

    fn distance(&self, piece: &ExactFacet, point: DVec2) -> f64 {
        self.0.map.input().in_units(piece.length.at(point), piece.site)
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
        self.0.pieces.iter().map(|own| merge(own.iter().map(|piece| &piece.corners))).collect()
    }
}
