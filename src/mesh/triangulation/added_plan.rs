//! Keeps the added vertices up to date through edits, exactly as a full build would choose them.
//!
//! An edit can change added vertices in two ways: its walls come and go, and cells become near a busy
//! cell or stop being so (they *flip*; see `busy`). Only the walls and cell corners at those places are
//! looked at again.

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{
    added::{Added, AddedVertices},
    busy::{AXES, Busy, CellId, EndCounts, ends_of},
    cavity::MeshEdit,
    long_walls::{Candidate, LONG_SIDE, LongWall, MOST_WALLS, parts},
    open_ground::{CORNERS, is_open, place},
    outlines::{Divisible, Outlines},
};
use crate::{
    base::{
        extent::{Extent, Segment},
        lattice::{Lattice, pack},
    },
    mesh::{
        edit::Edit,
        union::{
            rings::{Extremes, RingId},
            wall_graph::{WallChange, WallGraph},
            walls::Walls,
        },
    },
};

type VertexEdit = Edit<(IVec2, Added)>;

pub(crate) struct AddedPlan<E: Divisible = Segment> {
    lattice: Lattice,
    nudge: i32,
    room: Extent,
    busy: Busy,
    ends: EndCounts,
    /// The places where each wall could have a stop. Walls without any are left out.
    candidates: FxHashMap<E, Vec<Candidate>>,
    /// The stops that each wall has now.
    stops: FxHashMap<E, Vec<IVec2>>,
    /// The wall of each candidate in a cell.
    by_cell: FxHashMap<CellId, SmallVec<[E; 1]>>,
    open: FxHashSet<IVec2>,
}

impl AddedPlan {
    /// `added` are those of a full build with these walls.
    pub(crate) fn new(
        walls: &Walls,
        graph: &WallGraph,
        added: &AddedVertices,
        lattice: Lattice,
    ) -> Self {
        let mut this = Self::blank(walls, Busy::new(walls, lattice), added, lattice);
        this.divide_all(graph, walls.edges());
        this
    }

    /// What the mesh has to change, now that the walls have.
    pub(crate) fn update(&mut self, graph: &WallGraph, change: &WallChange) -> MeshEdit {
        let ends = |rings: &[(RingId, Extremes)]| {
            rings.iter().flat_map(|(_, extremes)| ends_of(AXES.map(|way| extremes[way]))).collect()
        };
        let Edit { removed, added } = &change.rings.extremes;
        let ends = Edit { removed: ends(removed), added: ends(added) };
        let (walls, vertices) = self.apply(graph, &change.walls, ends, Vec::new());
        MeshEdit { walls, costs: Vec::new(), vertices }
    }
}

impl<E: Divisible> AddedPlan<E> {
    /// A plan that has yet to learn of the edges. `walls` gives the nudge and the room.
    pub(super) fn blank(
        &Walls { nudge, room, .. }: &Walls,
        (busy, ends): (Busy, Vec<u64>),
        added: &AddedVertices,
        lattice: Lattice,
    ) -> Self {
        let ends = ends.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect();
        let open =
            added.iter().filter(|(_, kind)| !kind.is_on_a_wall()).map(|(at, _)| at).collect();
        Self {
            lattice,
            nudge,
            room,
            busy,
            ends,
            candidates: FxHashMap::default(),
            stops: FxHashMap::default(),
            by_cell: FxHashMap::default(),
            open,
        }
    }

    pub(super) fn divide_all(
        &mut self,
        graph: &impl Outlines<Edge = E>,
        edges: impl Iterator<Item = E>,
    ) {
        let mut changed = Vec::new();
        edges.for_each(|wall| self.find_candidates(wall, &mut changed));
        let mut unused = Default::default();
        distinct(changed).for_each(|wall| self.divide(graph, wall, &mut unused));
    }

    /// The width of the smallest busy cells.
    pub(super) fn finest_width(&self) -> Option<i64> {
        self.busy.levels().last().map(|level| level.width())
    }

    /// The divided edges and the added vertices that change with some whole edges and their ends. The
    /// edges `beside` stay, but their stops may have become safe, or unsafe.
    pub(super) fn apply(
        &mut self,
        graph: &impl Outlines<Edge = E>,
        change: &Edit<E>,
        ends: Edit<IVec2>,
        beside: Vec<E>,
    ) -> (Edit<E>, VertexEdit) {
        let ends = ends.cancelled_by(|a, b| pack(*a).cmp(&pack(*b)));
        let flipped = self.busy.update(&mut self.ends, &ends);

        let mut changed = beside;
        changed.retain(|wall| self.candidates.contains_key(wall));
        for &wall in &change.removed {
            self.set_candidates(wall, Vec::new(), &mut changed);
        }
        // Candidates must be found for each new wall, and again for each long wall through a flipped
        // cell.
        let mut stale = change.added.clone();
        for &CellId { shift, place: cell } in &flipped {
            let level = self.busy.level(shift);
            let extent = level.extent(cell).grown(2);
            let least = LONG_SIDE * level.width();
            graph.any_near(extent, least, |wall| {
                let is_long = i64::from(Extent::of(wall.ends()).longer_side()) >= least;
                stale.extend((is_long && extent.meets_segment(wall.ends())).then_some(wall));
                false
            });
        }
        distinct(stale).for_each(|wall| self.find_candidates(wall, &mut changed));
        // `divide` replaces a wall's old parts by its new parts. For a new wall it thus "removes" the
        // whole wall, and for a removed wall it "adds" the whole wall. Appending the change itself
        // cancels those.
        let mut edit = Default::default();
        distinct(changed).for_each(|wall| self.divide(graph, wall, &mut edit));
        let (mut walls, mut vertices) = edit;
        walls.removed.extend(&change.removed);
        walls.added.extend(&change.added);
        let extent = Extent::around(change.all().flat_map(|wall| wall.ends()));
        self.update_open(graph, extent, &flipped, &mut vertices);
        let key = |&(point, kind): &(IVec2, Added)| (pack(point), kind as u8);
        (walls.cancelled_by(E::order), vertices.cancelled_by(|a, b| key(a).cmp(&key(b))))
    }

    fn find_candidates(&mut self, wall: E, changed: &mut Vec<E>) {
        let found = LongWall::new(wall, self.nudge, self.room).candidates(self.busy.levels());
        self.set_candidates(wall, found, changed);
    }

    /// Replaces a wall's candidates. Adds to `changed` each wall whose stops may differ as a result.
    fn set_candidates(&mut self, wall: E, new: Vec<Candidate>, changed: &mut Vec<E>) {
        let old = self.candidates.remove(&wall).unwrap_or_default();
        changed.extend((old.len() + new.len() > 0).then_some(wall));
        for Candidate { cell, .. } in old {
            let walls = self.by_cell.entry(cell).or_default();
            walls.retain(|other| *other != wall);
            match walls.len() {
                0 => _ = self.by_cell.remove(&cell),
                // The cell is no longer too crowded, so its other walls get their stops back.
                MOST_WALLS => changed.extend(&*walls),
                _ => {}
            }
        }
        for candidate in &new {
            let walls = self.by_cell.entry(candidate.cell).or_default();
            // If this wall makes the cell too crowded, the other walls there lose their stops.
            changed.extend(walls.iter().filter(|_| walls.len() == MOST_WALLS));
            walls.push(wall);
        }
        self.candidates.extend((!new.is_empty()).then_some((wall, new)));
    }

    /// Replaces the stops of a wall by those that it should have.
    fn divide(
        &mut self,
        graph: &impl Outlines<Edge = E>,
        edge: E,
        (walls, vertices): &mut (Edit<E>, VertexEdit),
    ) {
        let wall = LongWall::new(edge, self.nudge, self.room);
        let candidates = self.candidates.get(&edge).map_or(&[][..], Vec::as_slice);
        let mut new = wall.stops(candidates, |cell| self.by_cell[&cell].len());
        graph.keep_safe_stops(edge, &mut new);
        let old = self.stops.remove(&edge).unwrap_or_default();
        walls.removed.extend(parts(edge, &old));
        walls.added.extend(parts(edge, &new));
        vertices.removed.extend(old.iter().map(|&stop| (stop, wall.kind)));
        vertices.added.extend(new.iter().map(|&stop| (stop, wall.kind)));
        self.stops.extend((!new.is_empty()).then_some((edge, new)));
    }

    /// Looks again at the corners of the cells that flipped, and at those within a cell of `changed`.
    fn update_open(
        &mut self,
        graph: &impl Outlines,
        changed: Extent,
        flipped: &[CellId],
        edit: &mut VertexEdit,
    ) {
        let levels = self.busy.levels();
        let mut points = Vec::new();
        for &CellId { shift, place: cell } in flipped {
            let corners =
                CORNERS.map(|step| place(self.busy.level(shift), cell + step, self.lattice));
            points.extend(corners.into_iter().flatten());
        }
        // Go from large cells to small ones, and descend only into near cells close to the change.
        let mut cells: Vec<IVec2> = levels.iter().take(1).flat_map(|it| it.near_cells()).collect();
        for level in levels {
            let reach = changed.grown(level.width() as i32);
            cells.retain(|&cell| level.extent(cell).meets(reach) && level.is_near(cell));
            let corners = cells.iter().flat_map(|&cell| CORNERS.map(|step| cell + step));
            let corners = corners.filter_map(|corner| place(level, corner, self.lattice));
            points.extend(corners.filter(|&point| reach.contains(point)));
            cells = cells.iter().flat_map(|&cell| CORNERS.map(|step| 2 * cell + step)).collect();
        }
        points.sort_unstable_by_key(|&point| pack(point));
        points.dedup();
        for point in points {
            if is_open(point, graph, levels, self.lattice) {
                edit.added.extend(self.open.insert(point).then_some((point, Added::Open)));
            } else if self.open.remove(&point) {
                edit.removed.push((point, Added::Open));
            }
        }
    }
}

fn distinct<E: Divisible>(mut walls: Vec<E>) -> impl Iterator<Item = E> {
    walls.sort_unstable_by(E::order);
    walls.dedup();
    walls.into_iter()
}
