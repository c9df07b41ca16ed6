//! Keeps the added vertices, through edits, just as a full build would choose them.

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{
    added::{Added, AddedVertices},
    busy::{AXES, Busy, Ends, ends_of},
    cavity::MeshEdit,
    long_walls::{Candidate, Cell, LONG_SIDE, MOST_WALLS, Wall},
    open_ground::{CORNERS, is_open, place},
};
use crate::geometry::{
    edit::Edit,
    extent::{Extent, Segment},
    lattice::{Lattice, pack},
    shapes::polygon::ring_edges,
    union::{
        rings::{Extremes, RingId},
        wall_graph::{WallChange, WallGraph},
        walls::Walls,
    },
};

pub(crate) struct AddedPlan {
    lattice: Lattice,
    nudge: i32,
    room: Extent,
    busy: Busy,
    ends: Ends,
    /// For the walls that have any.
    candidates: FxHashMap<Segment, Vec<Candidate>>,
    stops: FxHashMap<Segment, Vec<IVec2>>,
    /// The wall of each candidate in a cell.
    by_cell: FxHashMap<Cell, SmallVec<[Segment; 1]>>,
    open: FxHashSet<IVec2>,
}

impl AddedPlan {
    /// `added` are those of a full build with these walls.
    pub(crate) fn new(walls: &Walls, added: &AddedVertices, lattice: Lattice) -> Self {
        let ((busy, ends), &Walls { nudge, room, .. }) = (Busy::new(walls, lattice), walls);
        let ends = ends.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect();
        let open = added.iter().filter(|(_, kind)| !kind.is_on_a_wall()).map(|it| it.0).collect();
        let (candidates, stops, by_cell) = Default::default();
        let mut this = Self { lattice, nudge, room, busy, ends, candidates, stops, by_cell, open };
        let mut changed = Vec::new();
        for wall in walls.rings().flat_map(ring_edges).map(Segment::from) {
            this.find_candidates(wall, &mut changed);
        }
        changed.into_iter().for_each(|wall| this.divide(wall, &mut MeshEdit::default()));
        this
    }

    /// What the mesh has to change, now that the walls have.
    pub(crate) fn update(&mut self, graph: &WallGraph, change: &WallChange) -> MeshEdit {
        let ends = |rings: &[(RingId, Extremes)]| {
            rings.iter().flat_map(|(_, extremes)| ends_of(AXES.map(|way| extremes[way]))).collect()
        };
        let Edit { removed, added } = &change.rings.extremes;
        let ends: Edit<IVec2> = Edit { removed: ends(removed), added: ends(added) };
        let ends = ends.cancelled_by(|a, b| pack(*a).cmp(&pack(*b)));
        let flipped = self.busy.update(&mut self.ends, &ends);

        let (mut edit, mut changed) = (MeshEdit::default(), Vec::new());
        for &wall in &change.walls.removed {
            self.set_candidates(wall, Vec::new(), &mut changed);
        }
        let mut stale = change.walls.added.clone();
        for &(shift, cell) in &flipped {
            let size = self.busy.level(shift);
            let (extent, least) = (size.extent(cell).grown(2), LONG_SIDE * size.width());
            graph.any_near(extent, least, |wall| {
                let is_long = i64::from(Extent::of(wall).longer_side()) >= least;
                stale.extend((is_long && extent.meets_segment(wall)).then_some(wall));
                false
            });
        }
        distinct(stale).for_each(|wall| self.find_candidates(wall, &mut changed));
        // A wall that comes is divided from a whole one, and one that goes is made whole first. Those
        // whole walls cancel against the change's own.
        distinct(changed).for_each(|wall| self.divide(wall, &mut edit));
        edit.walls.removed.extend(&change.walls.removed);
        edit.walls.added.extend(&change.walls.added);
        self.update_open(graph, change.walls.extent(), &flipped, &mut edit);
        let vertices =
            edit.vertices.cancelled_by(|a, b| (pack(a.0), a.1 as u8).cmp(&(pack(b.0), b.1 as u8)));
        MeshEdit { walls: edit.walls.cancelled(), costs: Vec::new(), vertices }
    }

    fn find_candidates(&mut self, wall: Segment, changed: &mut Vec<Segment>) {
        let found = Wall::new(wall, self.nudge, self.room).candidates(self.busy.levels());
        self.set_candidates(wall, found, changed);
    }

    /// Gives `changed` the walls whose stops may differ for it.
    fn set_candidates(&mut self, wall: Segment, new: Vec<Candidate>, changed: &mut Vec<Segment>) {
        let old = self.candidates.remove(&wall).unwrap_or_default();
        changed.extend((old.len() + new.len() > 0).then_some(wall));
        for Candidate { cell, .. } in old {
            let walls = self.by_cell.entry(cell).or_default();
            walls.retain(|other| *other != wall);
            match walls.len() {
                0 => _ = self.by_cell.remove(&cell),
                MOST_WALLS => changed.extend(&*walls),
                _ => {}
            }
        }
        for candidate in &new {
            let walls = self.by_cell.entry(candidate.cell).or_default();
            changed.extend(walls.iter().filter(|_| walls.len() == MOST_WALLS));
            walls.push(wall);
        }
        self.candidates.extend((!new.is_empty()).then_some((wall, new)));
    }

    /// Replaces the stops of a wall by those that it should have.
    fn divide(&mut self, ends: Segment, edit: &mut MeshEdit) {
        let wall = Wall::new(ends, self.nudge, self.room);
        let candidates = self.candidates.get(&ends).map_or(&[][..], Vec::as_slice);
        let new = wall.stops(candidates, |cell| self.by_cell[&cell].len());
        let old = self.stops.remove(&ends).unwrap_or_default();
        let parts = |stops: &[IVec2], parts: &mut Vec<Segment>, vertices: &mut Vec<_>| {
            let points = || [ends[0]].into_iter().chain(stops.iter().copied()).chain([ends[1]]);
            parts.extend(points().zip(points().skip(1)).map(Segment::from));
            vertices.extend(stops.iter().map(|&stop| (stop, wall.kind)));
        };
        parts(&old, &mut edit.walls.removed, &mut edit.vertices.removed);
        parts(&new, &mut edit.walls.added, &mut edit.vertices.added);
        self.stops.extend((!new.is_empty()).then_some((ends, new)));
    }

    /// Looks again at the corners of the cells that flipped, and at those within a cell of `changed`.
    fn update_open(
        &mut self,
        graph: &WallGraph,
        changed: Extent,
        flipped: &[Cell],
        edit: &mut MeshEdit,
    ) {
        let (levels, mut points) = (self.busy.levels(), Vec::new());
        for &(shift, cell) in flipped {
            let corners =
                CORNERS.map(|step| place(self.busy.level(shift), cell + step, self.lattice));
            points.extend(corners.into_iter().flatten());
        }
        let mut cells: Vec<IVec2> = levels.iter().take(1).flat_map(|it| it.near_cells()).collect();
        for size in levels {
            let reach = changed.grown(size.width() as i32);
            cells.retain(|&cell| size.extent(cell).meets(reach) && size.is_near(cell));
            let corners = cells.iter().flat_map(|&cell| CORNERS.map(|step| cell + step));
            let corners = corners.filter_map(|corner| place(size, corner, self.lattice));
            points.extend(corners.filter(|&point| reach.contains(point)));
            cells = cells.iter().flat_map(|&cell| CORNERS.map(|step| 2 * cell + step)).collect();
        }
        points.sort_unstable_by_key(|&point| pack(point));
        points.dedup();
        for point in points {
            if is_open(point, graph, levels, self.lattice) {
                edit.vertices.added.extend(self.open.insert(point).then_some((point, Added::Open)));
            } else if self.open.remove(&point) {
                edit.vertices.removed.push((point, Added::Open));
            }
        }
    }
}

fn distinct(mut walls: Vec<Segment>) -> impl Iterator<Item = Segment> {
    walls.sort_unstable_by_key(|wall| wall.map(pack));
    walls.dedup();
    walls.into_iter()
}
