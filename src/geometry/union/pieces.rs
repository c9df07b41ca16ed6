//! All pieces of a domain that is being edited, and the walls that an edit of them changes.

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use slab::Slab;
use smallvec::SmallVec;

use super::{
    boundary::{Boundary, CONTEXT, Edges},
    crossings::check_crossings,
    groups,
    grow::Brush,
    hairline::JOINT_REACH,
    piece::{Piece, cell},
    solid::Solid,
};
use crate::{
    BuildError, Clearance,
    geometry::{
        box_tree::BoxTree,
        edit::Edit,
        extent::{Extent, Segment},
        lattice::Lattice,
        threads::Threads,
    },
};

/// Splits an edit into those that lie apart, and drops the solids that both go and come. `None` if the
/// agent does not fit in the bounds.
pub(crate) fn split(
    edit: Edit<Solid>,
    lattice: Lattice,
    clearance: Clearance,
) -> Option<Vec<Edit<Solid>>> {
    let (edit, reach) = (edit.cancelled_by(Solid::cmp), Brush::new(clearance, lattice)?.reach());
    let boxes: Vec<Extent> = edit.all().map(|solid| solid.extent().grown(reach)).collect();
    let mut leaders = groups::group(&boxes).into_iter();
    let mut parts: Vec<_> = boxes.iter().map(|_| Edit::default()).collect();
    edit.removed.into_iter().zip(&mut leaders).for_each(|(it, at)| parts[at].removed.push(it));
    edit.added.into_iter().zip(leaders).for_each(|(it, at)| parts[at].added.push(it));
    parts.retain(|part| !part.is_empty());
    Some(parts)
}

/// The solids of one cell, and what they grow to.
struct Cell {
    /// Sorted. A solid that was added twice stands twice.
    solids: SmallVec<[Solid; 1]>,
    piece: Piece,
}

pub(crate) struct Pieces {
    brush: Brush,
    half_width: i32,
    cells: Slab<Cell>,
    by_box: FxHashMap<Extent, usize>,
    /// The cells whose pieces have edges.
    tree: BoxTree<usize>,
}

impl Pieces {
    /// `None` if the agent does not fit in the bounds, or a limit is passed.
    pub(crate) fn new(
        lattice: Lattice,
        clearance: Clearance,
        room: Extent,
        solids: Vec<Solid>,
    ) -> Option<Self> {
        let brush = Brush::new(clearance, lattice)?;
        let (cells, by_box, tree) = Default::default();
        let half_width = lattice.hairline();
        let mut this = Self { brush, half_width, cells, by_box, tree };
        let outside = this.cells.insert(Cell { solids: SmallVec::new(), piece: Piece::NONE });
        this.set_piece(outside, Piece::outside(room));
        let ids = this.sort_in(Edit { removed: Vec::new(), added: solids });
        for (id, piece) in this.grow_all(ids).ok()? {
            this.set_piece(id, piece);
        }
        Some(this)
    }

    /// Returns the fragments of walls that change, and how many solids were united for that. After an
    /// error the pieces are of no further use.
    pub(crate) fn apply(
        &mut self,
        edit: Edit<Solid>,
    ) -> Result<(Edit<Segment>, usize), BuildError> {
        let reach = |solid: &Solid| solid.extent().grown(self.brush.reach());
        let around = edit.all().map(reach).fold(Extent::EMPTY, Extent::union);
        let mut ids = self.sort_in(edit);
        if self.brush == Brush::Seal {
            // An end of a wall without thickness may have become a joint, or stopped being one.
            let is_line = |id: &usize| self.cells[*id].piece.has_line();
            self.tree
                .each(|extent| extent.meets(around), |id| ids.extend(Some(id).filter(is_line)));
        }
        let grown = self.grow_all(ids)?;
        let mut edges = Edit::<Segment>::default();
        for (id, piece) in &grown {
            edges.removed.extend(self.cells[*id].piece.edges());
            edges.added.extend(piece.edges());
        }
        // The edges that change close up into rings, so winding numbers change only in their box.
        let window = edges.cancelled().extent().grown(CONTEXT / 2);
        let (removed, _) = self.walls_through(window)?;
        for (id, piece) in grown {
            self.set_piece(id, piece);
            if self.cells[id].solids.is_empty() {
                self.cells.remove(id);
            }
        }
        let (added, united) = self.walls_through(window)?;
        Ok((Edit { removed, added }.cancelled(), united))
    }

    /// Changes the cells' solids, but not yet their pieces. Returns those cells.
    fn sort_in(&mut self, Edit { removed, added }: Edit<Solid>) -> Vec<usize> {
        let mut ids = Vec::with_capacity(removed.len() + added.len());
        for solid in added {
            let new = || self.cells.insert(Cell { solids: SmallVec::new(), piece: Piece::NONE });
            let id = *self.by_box.entry(cell(&solid, &self.brush)).or_insert_with(new);
            let solids = &mut self.cells[id].solids;
            solids.insert(solids.partition_point(|other| *other < solid), solid);
            ids.push(id);
        }
        for solid in removed {
            let key = cell(&solid, &self.brush);
            let (id, solids) = (self.by_box[&key], &mut self.cells[self.by_box[&key]].solids);
            solids.remove(solids.binary_search(&solid).expect("only what was added is removed"));
            if solids.is_empty() {
                self.by_box.remove(&key);
            }
            ids.push(id);
        }
        ids
    }

    fn grow_all(&self, mut ids: Vec<usize>) -> Result<Vec<(usize, Piece)>, BuildError> {
        ids.sort_unstable();
        ids.dedup();
        // The tree has yet to learn of these cells' new solids.
        let unlisted = std::cell::LazyCell::new(|| {
            let mut tree = BoxTree::default();
            for (&id, solid) in
                ids.iter().flat_map(|id| self.cells[*id].solids.first().map(|it| (id, it)))
            {
                tree.insert(solid.extent(), id);
            }
            tree
        });
        let is_joint = |own: &Solid, end: IVec2| {
            let near = Extent::of([end; 2]).grown(JOINT_REACH as i32);
            let is_near =
                |at: IVec2| at.as_dvec2().distance_squared(end.into()) <= JOINT_REACH.powi(2);
            let meets = |other: &Solid| other != own && other.vertices().any(is_near);
            [&self.tree, &*unlisted].into_iter().any(|tree| {
                tree.any(
                    0,
                    |extent| extent.meets(near),
                    |id| self.cells[id].solids.iter().any(meets),
                )
            })
        };
        let grow = |&id: &usize| {
            let distinct = self.cells[id].solids.chunk_by(|a, b| a == b).map(|same| &same[0]);
            Ok((id, Piece::new(distinct, &self.brush, self.half_width, is_joint)?))
        };
        ids.iter().map(grow).collect()
    }

    fn set_piece(&mut self, id: usize, piece: Piece) {
        let (extent, count) = (piece.extent(), piece.edges().len());
        let old = std::mem::replace(&mut self.cells[id].piece, piece);
        if !old.edges().is_empty() {
            self.tree.remove(old.extent(), id);
        }
        if count > 0 {
            self.tree.insert(extent, id);
        }
    }

    /// Visits the edges whose boxes pass `is_near`, each with its cell and its index there.
    fn edges_near(
        &self,
        is_near: impl Fn(Extent) -> bool,
        mut visit: impl FnMut(usize, usize, Segment),
    ) {
        self.tree.each(&is_near, |id| {
            self.cells[id].piece.edges_near(&is_near, &mut |index, edge| visit(id, index, edge));
        });
    }

    /// The walls along all edges that meet a box, over their whole length, and how many solids meet
    /// another on those edges.
    fn walls_through(&self, window: Extent) -> Result<(Vec<Segment>, usize), BuildError> {
        if window.is_empty() {
            return Ok((Vec::new(), 0));
        }
        let mut edges = Edges::default();
        self.edges_near(
            |extent| extent.meets(window),
            |id, _, edge| {
                if window.meets_segment(edge) {
                    edges.add_wanted(edge, &self.cells[id].piece, id as u32);
                }
            },
        );
        // Edges that end near the window share one search for their context. Long ones have their own.
        let near = window.grown((window.longer_side() / 2) as i32);
        let (short, long): (Vec<Segment>, Vec<Segment>) =
            edges.wanted().iter().partition(|&&edge| near.union(Extent::of(edge)) == near);
        let around = Extent::around(short.into_iter().flatten()).grown(CONTEXT);
        let is_wanted_or_near = |edge| window.meets_segment(edge) || around.meets(Extent::of(edge));
        self.edges_near(
            |extent| extent.meets(around),
            |id, _, edge| {
                if !window.meets_segment(edge) {
                    edges.add_context(edge, &self.cells[id].piece, id as u32);
                }
            },
        );
        let mut seen = FxHashSet::default();
        for wanted in long {
            self.edges_near(
                |extent| extent.grown(CONTEXT).meets_segment(wanted),
                |id, index, edge| {
                    if !is_wanted_or_near(edge) && seen.insert((id, index)) {
                        edges.add_context(edge, &self.cells[id].piece, id as u32);
                    }
                },
            );
        }
        check_crossings(edges.all())?;
        let mut boundary = Boundary::new(&edges, Threads::One, |point| {
            let mut winding = 0;
            let add = |id: usize| winding += self.cells[id].piece.winding(point);
            self.tree.each(|extent| extent.contains(point), add);
            winding
        });
        let united =
            boundary.touching().iter().map(|&id| self.cells[id as usize].solids.len()).sum();
        Ok((boundary.fragments(), united))
    }
}
