//! Turns a domain or a goal's map into the shapes of an overlay. This runs in background tasks.
//!
//! The overlays show the structures of the mesh, such as corridors, hourglasses, bays and cells.
//! `docs/algorithm.md` explains those terms. `tile_drawing.rs` draws the other engine.

use std::{collections::HashMap, sync::OnceLock};

use bevy::prelude::*;

use super::{
    material::DistanceScale,
    overlay::{self as pen, Overlay, OverlaySource},
    palette::CATEGORIES,
    sketch::{Pen, Sketch},
};
use crate::{
    Corridor, CorridorStructure, Domain, DomainBuilder, NavError, NavPolygon, ShortestPathMap,
    Subdivision, plugin::AreaState,
};

/// An overlay with more dots than this draws them small and its lines thin, so that they do not hide the map.
const MANY_DOTS: usize = 1_000;

/// An overlay in two parts, so that no overlay's fills hide another's lines.
#[derive(Default)]
pub(super) struct Drawing {
    pub under: Sketch,
    pub over: Sketch,
}

/// A snapshot of one build of a domain or a map, which a background task can draw from. It also caches the
/// data that several overlays need.
pub(super) trait Model: Send + Sync + 'static {
    /// The plugin's live value that the snapshot is taken from.
    type Subject;
    const SOURCE: OverlaySource;

    fn new(subject: &Self::Subject) -> Self;

    /// Whether the subject is still at the build that this model was made from.
    fn shows(&self, subject: &Self::Subject) -> bool;

    fn draw(&self, overlay: Overlay) -> Result<Drawing, NavError>;

    /// The range of a map's distances. `None` for a domain, and until an overlay has been drawn.
    fn scale(&self) -> Option<DistanceScale> {
        None
    }
}

/// The model, or the subject, of whichever engine the area is on.
pub(super) enum OnEngine<M, T> {
    Mesh(M),
    Tiles(T),
}

impl<M: Model, T: Model> Model for OnEngine<M, T> {
    type Subject = OnEngine<M::Subject, T::Subject>;
    const SOURCE: OverlaySource = M::SOURCE;

    fn new(subject: &Self::Subject) -> Self {
        match subject {
            OnEngine::Mesh(subject) => Self::Mesh(M::new(subject)),
            OnEngine::Tiles(subject) => Self::Tiles(T::new(subject)),
        }
    }

    fn shows(&self, subject: &Self::Subject) -> bool {
        match (self, subject) {
            (Self::Mesh(model), OnEngine::Mesh(subject)) => model.shows(subject),
            (Self::Tiles(model), OnEngine::Tiles(subject)) => model.shows(subject),
            _ => false,
        }
    }

    fn draw(&self, overlay: Overlay) -> Result<Drawing, NavError> {
        match self {
            Self::Mesh(model) => model.draw(overlay),
            Self::Tiles(model) => model.draw(overlay),
        }
    }

    fn scale(&self) -> Option<DistanceScale> {
        match self {
            Self::Mesh(model) => model.scale(),
            Self::Tiles(model) => model.scale(),
        }
    }
}

pub(super) struct DomainModel {
    area: AreaState,
    structure: OnceLock<CorridorStructure>,
    bare: OnceLock<Option<Domain>>,
}

impl DomainModel {
    /// The domain built again without clearance and tile moves, which shows the shapes as the game placed
    /// them. `None` if the area has neither, or if that build fails.
    fn bare(&self, domain: &Domain) -> Option<&Domain> {
        let build = || {
            let bare = Domain::builder(domain.bounds()).prices(domain.prices().clone());
            let bare = bare.obstacles(self.area.obstacles().iter().cloned());
            let outline = self.area.settings().outline.iter().cloned();
            outline.fold(bare, DomainBuilder::outline).build().ok()
        };
        self.bare.get_or_init(|| self.area.settings().grows_walls().then(build).flatten()).as_ref()
    }
}

impl Model for DomainModel {
    type Subject = AreaState;
    const SOURCE: OverlaySource = OverlaySource::Domain;

    fn new(area: &AreaState) -> Self {
        Self { area: area.clone(), structure: OnceLock::new(), bare: OnceLock::new() }
    }

    fn shows(&self, area: &AreaState) -> bool {
        matches!((self.area.domain(), area.domain()), (Ok(own), Ok(other)) if own.ptr_eq(other))
    }

    fn draw(&self, overlay: Overlay) -> Result<Drawing, NavError> {
        let domain = self.area.domain()?;
        let structure = || self.structure.get_or_init(|| domain.corridor_structure());
        let mut drawing = Drawing::default();
        match overlay {
            Overlay::Obstacles => obstacles(domain, self.bare(domain), &mut drawing),
            Overlay::Costs if domain.has_costs() => costs(domain, self.bare(domain), &mut drawing),
            Overlay::Triangulation => diagonals(domain, &mut drawing.over),
            Overlay::Corridors => corridors(structure(), &mut drawing),
            Overlay::Hourglasses => hourglasses(&structure().corridors, &mut drawing),
            Overlay::Bays => ocean_bays_and_canals(structure(), &mut drawing),
            Overlay::Edit => {
                let whole = [domain.bounds()];
                let parts = domain.edited_parts().unwrap_or(&whole);
                parts.iter().for_each(|part| drawing.over.outline(pen::EDITED, &part.corners()));
            }
            _ => {}
        }
        Ok(drawing)
    }
}

pub(super) struct MapModel {
    map: ShortestPathMap,
    subdivision: OnceLock<Result<(Subdivision, DistanceScale), NavError>>,
}

impl MapModel {
    fn subdivide(&self) -> Result<(Subdivision, DistanceScale), NavError> {
        let subdivision = self.map.subdivision()?;
        let starting_costs = self.map.sites().iter().map(|site| site.cost());
        let scale = DistanceScale::new(starting_costs, subdivision.max_distance());
        Ok((subdivision, scale))
    }
}

impl Model for MapModel {
    type Subject = ShortestPathMap;
    const SOURCE: OverlaySource = OverlaySource::Map;

    fn new(map: &ShortestPathMap) -> Self {
        Self { map: map.clone(), subdivision: OnceLock::new() }
    }

    /// Compares the domain and the sites, because expanding makes a new map that is drawn just the same.
    fn shows(&self, map: &ShortestPathMap) -> bool {
        self.map.domain().ptr_eq(map.domain()) && self.map.sites() == map.sites()
    }

    fn draw(&self, overlay: Overlay) -> Result<Drawing, NavError> {
        let (subdivision, _) =
            self.subdivision.get_or_init(|| self.subdivide()).as_ref().map_err(|&e| e)?;
        let mut drawing = Drawing::default();
        match overlay {
            Overlay::Distance => {
                let facets = subdivision.facets().into_iter();
                facets.for_each(|facet| drawing.under.facet(pen::DISTANCE, facet.corners));
            }
            Overlay::Voronoi => regions(subdivision, &mut drawing),
            Overlay::Cells | Overlay::Tree if self.map.domain().has_costs() => {
                return Err(NavError::NoCellsAmongCosts);
            }
            Overlay::Cells => cells(subdivision, &mut drawing),
            Overlay::Tree => tree(subdivision, &mut drawing.over),
            _ => {}
        }
        Ok(drawing)
    }

    fn scale(&self) -> Option<DistanceScale> {
        let (_, scale) = self.subdivision.get()?.as_ref().ok()?;
        Some(*scale)
    }
}

/// A hash key for a segment, which is the same whichever way the segment runs.
pub(super) fn segment_key(ends: [Vec2; 2]) -> [[u32; 2]; 2] {
    let [a, b] = ends.map(point_key);
    [a.min(b), a.max(b)]
}

fn point_key(point: Vec2) -> [u32; 2] {
    point.to_array().map(f32::to_bits)
}

fn rings(polygons: &[NavPolygon]) -> impl Iterator<Item = &[Vec2]> {
    polygons.iter().flat_map(NavPolygon::rings)
}

fn dot_pen(pen: Pen, count: usize) -> Pen {
    if count > MANY_DOTS { Pen::line(pen.tint, 2.5) } else { pen }
}

/// Fills everything within the bounds that is not free space, so that overlapping obstacles show no seams.
fn obstacles(domain: &Domain, bare: Option<&Domain>, Drawing { under, over }: &mut Drawing) {
    let frame = domain.bounds().corners();
    under.convex(pen::GROUND, &frame);
    let mut floor = domain.free_space();
    if let Some(bare) = bare {
        // The clearance is the band between two outlines: the bare floor, and the smaller space where an
        // agent's centre may be. An even-odd fill of both covers just that band.
        let walkable = std::mem::replace(&mut floor, bare.free_space());
        under.even_odd(pen::CLEARANCE, rings(&floor).chain(rings(&walkable)));
        rings(&walkable).for_each(|ring| over.outline(pen::CLEARANCE_EDGE, ring));
    }
    over.even_odd(pen::SOLID, rings(&floor).chain([&frame[..]]));
    over.outline(pen::CLEARANCE_EDGE, &frame);
    rings(&floor).for_each(|ring| over.outline(pen::WALL, ring));
}

/// Fills the ground as the game placed it, and draws the borders at which the cost changes for an agent's
/// body.
fn costs(domain: &Domain, bare: Option<&Domain>, Drawing { under, over }: &mut Drawing) {
    for (corners, cost) in bare.unwrap_or(domain).triangle_costs() {
        pen::ground(cost, domain.prices().plain())
            .into_iter()
            .for_each(|pen| under.convex(pen, &corners));
    }
    // The first triangle at an edge records its cost. If the second has another cost, the edge is a border.
    let mut beside = HashMap::new();
    for ([a, b, c], cost) in domain.triangle_costs() {
        for edge in [[a, b], [b, c], [c, a]] {
            if beside.insert(segment_key(edge), cost).is_some_and(|other| other != cost) {
                over.segment(pen::COST_BORDER, edge);
            }
        }
    }
}

/// Draws the edges that two triangles share. An edge of only one triangle is a wall.
fn diagonals(domain: &Domain, sketch: &mut Sketch) {
    let mut sightings = HashMap::<_, u32>::new();
    for edge in domain.triangles().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]) {
        let seen = sightings.entry(segment_key(edge)).or_default();
        *seen += 1;
        // Thin triangles can round to a line, so an edge may be seen more than twice. It is drawn only once.
        if *seen == 2 {
            sketch.segment(pen::DIAGONAL, edge);
        }
    }
}

fn corridors(structure: &CorridorStructure, Drawing { under, over }: &mut Drawing) {
    for corridor in &structure.corridors {
        under.polygon(pen::CORRIDOR, &corridor.polygon);
        corridor.doors.iter().for_each(|&door| over.segment(pen::DOOR, door));
    }
    structure.junctions.iter().for_each(|junction| under.convex(pen::JUNCTION, junction));
}

fn hourglasses(corridors: &[Corridor], Drawing { under, over }: &mut Drawing) {
    for Corridor { hourglass, core_vertices, doors, .. } in corridors {
        let [left, right] = &hourglass.sides;
        let ring = left.iter().chain(right.iter().rev()).copied();
        under.polygon(pen::HOURGLASS, &NavPolygon::new(ring));
        doors.iter().for_each(|&door| over.segment(Pen::line(pen::HOURGLASS.tint, 1.0), door));
        let path = hourglass.corridor_path.as_deref().unwrap_or_default();
        for side in [left, right] {
            over.polyline(pen::HOURGLASS_SIDE, side);
            let kept = side.iter().copied().filter(|vertex| core_vertices.contains(vertex));
            // The core joins the kept vertices by straight edges. It contains the corridor path unchanged, so
            // an edge with both ends on that path is left out.
            let edges = kept.clone().zip(kept.skip(1)).map(<[Vec2; 2]>::from);
            let in_funnel = |edge: &[Vec2; 2]| !edge.iter().all(|end| path.contains(end));
            edges.filter(in_funnel).for_each(|edge| over.segment(pen::CORE_EDGE, edge));
        }
        over.polyline(pen::CORRIDOR_PATH, path);
    }
    let vertices = corridors.iter().flat_map(|corridor| &corridor.core_vertices);
    let dot = dot_pen(pen::CORE_VERTEX, vertices.clone().count());
    vertices.for_each(|&vertex| over.dot(dot, vertex));
}

fn ocean_bays_and_canals(structure: &CorridorStructure, Drawing { under, over }: &mut Drawing) {
    structure.ocean.iter().for_each(|piece| under.polygon(pen::OCEAN, piece));
    for bay in &structure.bays {
        under.polygon(pen::BAY, &bay.polygon);
        over.segment(pen::GATE, bay.gate);
    }
    for canal in &structure.canals {
        under.polygon(pen::CANAL, &canal.polygon);
        canal.gates.iter().for_each(|&gate| over.segment(pen::GATE, gate));
    }
}

/// Picks colours so that patches which share a corner differ, as long as a colour is left. For each corner it
/// keeps a bit mask of the colours that touch it.
#[derive(Default)]
struct PatchColours(HashMap<[u32; 2], u32>);

impl PatchColours {
    fn pen(&mut self, index: usize, corners: impl Iterator<Item = Vec2> + Clone) -> Pen {
        let keys = corners.map(point_key);
        let taken = keys.clone().filter_map(|key| self.0.get(&key)).fold(0, |a, b| a | b);
        // Each patch starts its search at another colour, so that all colours get used.
        let mut colours = (index..index + CATEGORIES.len()).map(|turn| turn % CATEGORIES.len());
        let colour = colours.find(|colour| taken >> colour & 1 == 0).unwrap_or(0);
        keys.for_each(|key| *self.0.entry(key).or_default() |= 1 << colour);
        pen::category(colour)
    }
}

/// Colours the Voronoi region of each site: the points to which that site is the nearest.
fn regions(subdivision: &Subdivision, Drawing { under, over }: &mut Drawing) {
    let mut facets = subdivision.facets();
    let mut colours = PatchColours::default();
    facets.sort_by_key(|facet| facet.site);
    for region in facets.chunk_by(|a, b| a.site == b.site) {
        let corners = region.iter().flat_map(|facet| &facet.corners).map(|&(point, _)| point);
        let pen = colours.pen(region[0].site.index(), corners);
        region.iter().for_each(|facet| under.facet(pen, facet.corners.iter().copied()));
    }
    subdivision.borders().iter().for_each(|border| over.segment(pen::BORDER, border.segment));
}

/// Colours the cells of the map, and marks their roots. All paths from a cell head for its root first.
fn cells(subdivision: &Subdivision, Drawing { under, over }: &mut Drawing) {
    let mut colours = PatchColours::default();
    for cell in subdivision.cells() {
        let pen = colours.pen(cell.root.index(), cell.polygon.outer().iter().copied());
        under.polygon(pen, &cell.polygon);
        cell.polygon.rings().for_each(|ring| under.outline(pen::CELL_EDGE, ring));
    }
    let dot = dot_pen(pen::ROOT, subdivision.roots().len());
    for root in subdivision.roots() {
        over.timed_segment(dot, [(root.position, root.distance); 2]);
    }
}

/// Draws a line from each root to the next root on its way to the goal.
fn tree(subdivision: &Subdivision, sketch: &mut Sketch) {
    let crowded = subdivision.roots().len() > MANY_DOTS;
    let pen = if crowded { Pen::line(pen::TREE.tint.alpha(0.35), 0.8) } else { pen::TREE };
    for root in subdivision.roots() {
        let Some(parent) = root.parent.map(|parent| subdivision.root(parent)) else { continue };
        sketch.timed_segment(pen, [parent, *root].map(|end| (end.position, end.distance)));
    }
}
