//! Keeps all pieces of a domain, and works out which walls or borders an edit of its solids changes.
//!
//! An edit grows only the solids that changed, and finds the *windows*: boxes round the edges that
//! differ. It then traces the walls in each window twice, with the old pieces and with the new ones.
//! The difference between the two is the change. A domain with costs uses this file for its full build
//! too.

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use slab::Slab;
use smallvec::SmallVec;

use super::{
    boundary::{Boundary, CONTEXT, Edges, costs::Windings},
    crossings::check_crossings,
    groups,
    grow::Brush,
    hairline::JOINT_REACH,
    piece::{Piece, cell},
    solid::Solid,
    whole_tiles,
};
use crate::{
    BuildError, Clearance,
    base::{
        extent::{Extent, Segment},
        lattice::{Lattice, pack},
        limits::MAX_VERTICES,
    },
    mesh::{
        box_tree::BoxTree,
        cost::{Cost, CostBorder},
        edit::Edit,
        threads::Threads,
    },
};

/// Splits an edit into those that lie apart, and drops the solids that both go and come.
pub(crate) fn split(edit: Edit<Solid>, lattice: Lattice, brush: &Brush) -> Vec<Edit<Solid>> {
    let [removed, added] = [edit.removed, edit.added].map(|it| whole_tiles::rounded(it, lattice));
    let edit = Edit { removed, added };
    let edit = edit.cancelled_by(Solid::cmp);
    let reach = brush.reach();
    let boxes: Vec<Extent> = edit.all().map(|solid| solid.extent().grown(reach)).collect();
    let mut leaders = groups::group(&boxes).into_iter();
    let mut parts: Vec<_> = boxes.iter().map(|_| Edit::default()).collect();
    edit.removed.into_iter().zip(&mut leaders).for_each(|(it, at)| parts[at].removed.push(it));
    edit.added.into_iter().zip(leaders).for_each(|(it, at)| parts[at].added.push(it));
    parts.retain(|part| !part.is_empty());
    parts
}

/// The windows of an edit: boxes outside which no winding number changes.
///
/// The removed and added edges of one cost close up into loops, and winding numbers change only inside
/// those. So a box round each group of touching edges will do. That gives several small windows when a
/// large solid changes in several small places.
fn windows(changes: impl Iterator<Item = Edit<Segment>>) -> Vec<Extent> {
    /// If one edge spans a quarter of the box round all edges, separate windows gain too little.
    const SPREAD: u32 = 4;
    let mut boxes = Vec::new();
    for edges in changes {
        boxes.extend(edges.all().map(|&edge| Extent::of(edge).grown(CONTEXT / 2)));
    }
    let Some(all) = boxes.iter().copied().reduce(Extent::union) else { return Vec::new() };
    match boxes.iter().any(|it| it.longer_side() >= all.longer_side() / SPREAD) {
        true => vec![all],
        false => groups::around_groups(boxes),
    }
}

/// The fragments of all windows, each once. An edge that meets several windows has them in each.
fn joined<T>(
    mut windows: impl ExactSizeIterator<Item = Vec<T>>,
    key: impl Fn(&T) -> [i64; 2],
) -> Vec<T> {
    if windows.len() <= 1 {
        return windows.next().unwrap_or_default();
    }
    let mut all: Vec<T> = windows.flatten().collect();
    all.sort_unstable_by_key(&key);
    all.dedup_by_key(|it| key(it));
    all
}

/// The solids of one cell, and what they grow to.
struct PieceCell {
    /// Sorted. A solid that was added twice stands twice.
    solids: SmallVec<[Solid; 1]>,
    piece: Piece,
}

impl PieceCell {
    fn empty() -> Self {
        Self { solids: SmallVec::new(), piece: Piece::NONE }
    }
}

pub(crate) struct Pieces {
    brush: Brush,
    half_width: i32,
    cells: Slab<PieceCell>,
    by_box: FxHashMap<(Extent, Cost), usize>,
    /// The cells whose pieces have edges.
    tree: BoxTree<usize>,
}

impl Pieces {
    /// `None` if the agent does not fit in the bounds.
    pub(crate) fn new(
        lattice: Lattice,
        clearance: Clearance,
        room: Extent,
        solids: Vec<Solid>,
    ) -> Result<Option<Self>, BuildError> {
        let Some(brush) = Brush::new(clearance, lattice) else { return Ok(None) };
        let mut this = Self {
            brush,
            half_width: lattice.hairline(),
            cells: Slab::new(),
            by_box: FxHashMap::default(),
            tree: BoxTree::default(),
        };
        // All that lies outside the bounds is one more piece, which has no solids.
        let outside = this.cells.insert(PieceCell::empty());
        this.set_piece(outside, Piece::outside(room));
        let ids = this.move_solids(Edit {
            removed: Vec::new(),
            added: whole_tiles::rounded(solids, lattice),
        });
        for (id, piece) in this.grow_all(ids)? {
            this.set_piece(id, piece);
        }
        Ok(Some(this))
    }

    /// The fragments of all borders between costs.
    pub(crate) fn all_borders(
        &self,
        plain: Cost,
        threads: Threads,
    ) -> Result<Vec<CostBorder>, BuildError> {
        let mut edges = Edges::default();
        self.cells.iter().for_each(|(id, cell)| edges.add_piece(&cell.piece, id as u32));
        BuildError::check_limit("vertices", edges.all().len(), MAX_VERTICES)?;
        check_crossings(edges.all())?;
        Ok(self.borders(&edges, plain, threads.for_size(edges.all().len())))
    }

    /// Returns the fragments of walls that change, and how many solids were united for that. After an
    /// error the pieces are of no further use.
    pub(crate) fn apply(
        &mut self,
        edit: Edit<Solid>,
    ) -> Result<(Edit<Segment>, usize), BuildError> {
        let [before, after] = self.change(edit, Self::walls)?;
        let united = after.iter().map(|(_, united)| united).sum();
        let key = |wall: &Segment| wall.map(pack);
        let [removed, added] =
            [before, after].map(|it| joined(it.into_iter().map(|(walls, _)| walls), key));
        Ok((Edit { removed, added }.cancelled(), united))
    }

    /// [`Self::apply`] where solids have costs.
    pub(crate) fn apply_with_costs(
        &mut self,
        edit: Edit<Solid>,
        plain: Cost,
    ) -> Result<Edit<CostBorder>, BuildError> {
        let [removed, added] = self
            .change(edit, |it, edges| it.borders(edges, plain, Threads::One))?
            .map(|it| joined(it.into_iter(), |border| border.ends.map(pack)));
        Ok(Edit { removed, added }.cancelled_by(CostBorder::order))
    }

    /// Makes an edit. Returns what `trace` finds along the edges in each window that it touches, before
    /// and after.
    fn change<T>(
        &mut self,
        edit: Edit<Solid>,
        trace: impl Fn(&Self, &Edges) -> T,
    ) -> Result<[Vec<T>; 2], BuildError> {
        let reach = |solid: &Solid| solid.extent().grown(self.brush.reach());
        let around = edit.all().map(reach).fold(Extent::EMPTY, Extent::union);
        let mut ids = self.move_solids(edit);
        if self.brush == Brush::Seal {
            // An end of a wall without thickness may have become a joint, or stopped being one.
            let is_line = |id: &usize| self.cells[*id].piece.has_line();
            self.tree
                .each(|extent| extent.meets(around), |id| ids.extend(Some(id).filter(is_line)));
        }
        let grown = self.grow_all(ids)?;
        // Edges that the old and the new pieces share cancel out, and need no window.
        let mut edges = FxHashMap::<Cost, Edit<Segment>>::default();
        for (id, new) in &grown {
            let old = &self.cells[*id].piece;
            edges.entry(old.cost()).or_default().removed.extend(old.edges());
            edges.entry(new.cost()).or_default().added.extend(new.edges());
        }
        let windows = windows(edges.into_values().map(Edit::cancelled));
        let trace_all = |this: &Self| -> Result<Vec<T>, BuildError> {
            windows.iter().map(|&window| Ok(trace(this, &this.edges_through(window)?))).collect()
        };
        let before = trace_all(self)?;
        for (id, piece) in grown {
            self.set_piece(id, piece);
            if self.cells[id].solids.is_empty() {
                self.cells.remove(id);
            }
        }
        Ok([before, trace_all(self)?])
    }

    /// Adds solids to their cells and removes others, but leaves the pieces as they are. Returns the
    /// ids of the cells that changed.
    fn move_solids(&mut self, Edit { removed, added }: Edit<Solid>) -> Vec<usize> {
        let mut ids = Vec::with_capacity(removed.len() + added.len());
        for solid in added {
            let new = || self.cells.insert(PieceCell::empty());
            let id =
                *self.by_box.entry((cell(&solid, &self.brush), solid.cost())).or_insert_with(new);
            let solids = &mut self.cells[id].solids;
            solids.insert(solids.partition_point(|other| *other < solid), solid);
            ids.push(id);
        }
        for solid in removed {
            let key = (cell(&solid, &self.brush), solid.cost());
            let id = self.by_box[&key];
            let solids = &mut self.cells[id].solids;
            solids.remove(solids.binary_search(&solid).expect("only what was added is removed"));
            if solids.is_empty() {
                self.by_box.remove(&key);
            }
            ids.push(id);
        }
        ids
    }

    /// Makes a new piece for each of some cells, without storing it yet.
    fn grow_all(&self, mut ids: Vec<usize>) -> Result<Vec<(usize, Piece)>, BuildError> {
        ids.sort_unstable();
        ids.dedup();
        // `self.tree` does not have these cells' new solids yet, so a search for joints needs a second
        // tree.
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
            let meets = |other: &Solid| {
                other != own && other.cost() == Cost::BLOCKED && other.vertices().any(is_near)
            };
            [&self.tree, &*unlisted].into_iter().any(|tree| {
                tree.any(
                    0,
                    |extent| extent.meets(near),
                    |id| self.cells[id].solids.iter().any(meets),
                )
            })
        };
        let mut edges = 0;
        let grow = |&id: &usize| {
            let distinct = self.cells[id].solids.chunk_by(|a, b| a == b).map(|same| &same[0]);
            let piece = Piece::new(distinct, &self.brush, self.half_width, is_joint)?;
            edges += piece.edges().len();
            BuildError::check_limit("vertices", edges, MAX_VERTICES).map(|()| (id, piece))
        };
        ids.iter().map(grow).collect()
    }

    fn set_piece(&mut self, id: usize, piece: Piece) {
        let extent = piece.extent();
        let count = piece.edges().len();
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

    /// Collects the edges that meet a window as the wanted ones. Their context is every other edge that
    /// comes near them anywhere along their length, even outside the window.
    fn edges_through(&self, window: Extent) -> Result<Edges, BuildError> {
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
        // An edge may lie near several long ones, and must be added only once.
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
        Ok(edges)
    }

    /// Visits the pieces that may wind round a point.
    fn pieces_at(&self, point: IVec2, mut visit: impl FnMut(&Piece)) {
        self.tree.each(|extent| extent.contains(point), |id| visit(&self.cells[id].piece));
    }

    /// The walls along the wanted edges, and how many solids meet another on those.
    fn walls(&self, edges: &Edges) -> (Vec<Segment>, usize) {
        let mut boundary = Boundary::new(edges, Threads::One, |point| {
            let mut winding = 0;
            self.pieces_at(point, |piece| winding += piece.winding(point));
            winding
        });
        let united =
            boundary.touching().iter().map(|&id| self.cells[id as usize].solids.len()).sum();
        (boundary.fragments(), united)
    }

    fn borders(&self, edges: &Edges, plain: Cost, threads: Threads) -> Vec<CostBorder> {
        let cost = |id: u32| self.cells[id as usize].piece.cost();
        Boundary::cost_borders(edges, threads, plain, cost, |point| {
            let mut windings = Windings::default();
            self.pieces_at(point, |piece| windings.add(piece.cost(), piece.winding(point)));
            windings
        })
    }
}
