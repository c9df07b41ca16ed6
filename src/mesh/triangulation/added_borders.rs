//! Chooses the added vertices of a mesh with costs, for a full build and through edits.
//!
//! This is called *grading* the mesh. The added vertices are the same open vertices and stops as in any
//! mesh (see `open_ground` and `long_walls`), with two differences. First, routes can branch at every
//! vertex of a border, so each such vertex counts toward making a cell busy. Second, a stop bends its
//! border by a few steps. A wall can bend into its own obstacle, but a border has free ground on both
//! sides, where it might then cross another border.

use std::cell::LazyCell;

use glam::IVec2;
use rustc_hash::FxHashMap;

use super::{
    added::{Added, AddedVertices, Vertices},
    added_plan::AddedPlan,
    busy::Busy,
    cavity::MeshEdit,
    long_walls::{LONG_SIDE, parts, stops_of},
    open_ground::open_vertices,
    outlines::Outlines,
};
use crate::{
    Clearance,
    base::{
        extent::{Extent, Segment},
        lattice::{Lattice, pack, unnudged},
    },
    mesh::{
        box_tree::BoxTree,
        cost::{Cost, CostBorder},
        edit::Edit,
        union::walls::Walls,
    },
};

/// A stop lies within 12 steps of its slanted border. Two borders this far apart can both have stops.
const ROOM_FOR_STOPS: i32 = 64;

/// An edge of a curved border counts this many times toward a busy cell. Each such edge bends the paths
/// that cross it by a different angle, so even a small fan of triangles there is worth dividing.
const CURVE_WEIGHT: usize = 3;

/// What the added vertices depend on, besides the borders.
pub(crate) struct Grading {
    pub(super) lattice: Lattice,
    pub(super) vertices: Vertices,
    /// Holds no walls. It only supplies the nudge and the room that walls would have.
    blank: Walls,
    /// A point that the corners of the cells should line up with, so that they line up with tiles.
    anchor: Option<IVec2>,
}

/// The borders divided at their stops, and all added vertices.
pub(super) struct Graded {
    pub(super) borders: Vec<CostBorder>,
    pub(super) stops: Vec<(IVec2, Added)>,
    pub(super) open: Vec<IVec2>,
}

impl Vertices {
    /// A path between tile centres must cross each border at a centre, and a vertex off the centres could
    /// hold it away from them. So where agents may walk from tile to tile, tiles add no vertices.
    pub(crate) fn among_costs(lattice: Lattice, clearance: Clearance, has_grid: bool) -> Self {
        match lattice.tiles {
            Some(_) => Self::OfWalls,
            None if has_grid && may_fill_a_tile(clearance) => Self::AddedBesideSlants,
            None => Self::WithAdded,
        }
    }
}

fn may_fill_a_tile(clearance: Clearance) -> bool {
    matches!(clearance, Clearance::Square(half_width) if half_width > 0.0)
}

fn is_slanted([from, to]: Segment) -> bool {
    from.cmpne(to).all()
}

/// Whether an edge lies at no multiple of 15°. The edges of tiles and of rounded corners do lie at such
/// multiples, so any other edge may be part of a curve.
fn may_be_of_a_curve([from, to]: Segment) -> bool {
    /// The tangents of 0°, 15°, 30° and 45°, and how far the lattice may turn a short edge off one.
    const SLOPES: [f64; 4] = [0.0, 0.267_949, 0.577_350, 1.0];
    const NOISE: f64 = 2e-3;
    let step = (to - from).as_dvec2().abs();
    let slope = step.min_element() / step.max_element();
    SLOPES.iter().all(|regular| (slope - regular).abs() > NOISE)
}

impl Grading {
    pub(crate) fn new(lattice: Lattice, clearance: Clearance, vertices: Vertices) -> Self {
        let blank = Walls::none(lattice, clearance);
        // Rectangles may stand for tiles too. The corner of the room is then the centre of one.
        let anchor = may_fill_a_tile(clearance).then(|| unnudged(blank.room.min));
        Self { lattice, vertices, blank, anchor }
    }

    /// `None` if no vertex is added.
    pub(super) fn grade(&self, borders: &[CostBorder]) -> Option<Graded> {
        let (busy, _) = self.busy(borders, &mut Tally::default());
        let busy = Some(busy.levels()).filter(|levels| !levels.is_empty())?;
        let tree = LazyCell::new(|| tree_of(borders));
        let mut divided =
            stops_of(borders.iter().copied(), &self.blank, busy).into_iter().peekable();
        let starts: Vec<IVec2> = borders.iter().map(|border| border.ends[0]).collect();
        let open = open_vertices(&starts, borders.iter().map(|it| it.ends), busy, self.lattice);
        let mut graded =
            Graded { borders: Vec::with_capacity(borders.len()), stops: Vec::new(), open };
        for (index, &border) in borders.iter().enumerate() {
            let Some((_, kind, mut stops)) = divided.next_if(|&(edge, ..)| edge == index) else {
                graded.borders.push(border);
                continue;
            };
            if is_slanted(border.ends) {
                tree.keep_safe_stops(border, &mut stops);
            }
            graded.borders.extend(parts(border, &stops));
            graded.stops.extend(stops.into_iter().map(|stop| (stop, kind)));
        }
        Some(graded)
    }

    fn busy(&self, borders: &[CostBorder], tally: &mut Tally) -> (Busy, Vec<u64>) {
        let ends = self.counted(borders).filter_map(|border| tally.count(border, 1));
        Busy::of_ends(ends, self.lattice, self.anchor)
    }

    /// The borders that may make a cell busy.
    fn counted<'a>(&self, borders: &'a [CostBorder]) -> impl Iterator<Item = &'a CostBorder> {
        borders.iter().filter(|border| match self.vertices {
            Vertices::OfWalls => false,
            Vertices::AddedBesideSlants => is_slanted(border.ends),
            Vertices::WithAdded => true,
        })
    }
}

/// Finds the *ends* that make cells busy: one or more for each border between costs, and two for each leftmost
/// tip of a wall. The other vertices of walls make no junctions.
#[derive(Default)]
struct Tally {
    /// How many walls have their left end at a point. Two make a tip.
    left_ends: FxHashMap<IVec2, i32>,
}

impl Tally {
    /// The end that comes with a border if `change` is 1, or that goes with it if that is -1, and how many
    /// times it counts.
    fn count(&mut self, border: &CostBorder, change: i32) -> Option<(IVec2, usize)> {
        let [from, to] = border.ends;
        if border.costs[1] != Cost::BLOCKED {
            return Some((from, if may_be_of_a_curve(border.ends) { CURVE_WEIGHT } else { 1 }));
        }
        let left = if pack(from) < pack(to) { from } else { to };
        let count = self.left_ends.entry(left).or_default();
        // Every second wall with its left end at this point completes a tip.
        let is_tip = *count / 2 != (*count + change) / 2;
        *count += change;
        if *count == 0 {
            self.left_ends.remove(&left);
        }
        is_tip.then_some((left, 2))
    }
}

fn tree_of(borders: &[CostBorder]) -> BoxTree<CostBorder> {
    let mut tree = BoxTree::default();
    borders.iter().for_each(|&border| tree.insert(Extent::of(border.ends), border));
    tree
}

impl Outlines for BoxTree<CostBorder> {
    type Edge = CostBorder;

    fn any_near(&self, near: Extent, least: i64, accept: impl FnMut(CostBorder) -> bool) -> bool {
        self.any(least, |extent| extent.meets(near), accept)
    }

    /// Bending a border can cross another only if that ends close beside it, or passes close by a stop.
    fn keep_safe_stops(&self, border: CostBorder, stops: &mut Vec<IVec2>) {
        if stops.is_empty() || !is_slanted(border.ends) {
            return;
        }
        let around = |point: IVec2| Extent::of([point; 2]).grown(ROOM_FOR_STOPS);
        let is_close =
            |end: &IVec2| !border.ends.contains(end) && around(*end).meets_segment(border.ends);
        let is_beside = |extent: Extent| extent.grown(ROOM_FOR_STOPS).meets_segment(border.ends);
        // Another border ends close beside this one, so any bend might cross it.
        if self.any(0, is_beside, |other| other.ends.iter().any(is_close)) {
            return stops.clear();
        }
        stops.retain(|&stop| {
            let passes =
                |other: CostBorder| other != border && around(stop).meets_segment(other.ends);
            !self.any_near(around(stop), 0, passes)
        });
    }
}

/// Keeps the added vertices, through edits, just as [`Grading::grade`] would choose them.
pub(crate) struct BorderPlan {
    grading: Grading,
    tally: Tally,
    tree: BoxTree<CostBorder>,
    plan: AddedPlan<CostBorder>,
}

impl BorderPlan {
    /// `added` are those of a full build with these borders.
    pub(crate) fn new(grading: Grading, borders: &[CostBorder], added: &AddedVertices) -> Self {
        let mut tally = Tally::default();
        let busy = grading.busy(borders, &mut tally);
        let tree = tree_of(borders);
        let mut plan = AddedPlan::blank(&grading.blank, busy, added, grading.lattice);
        plan.divide_all(&tree, borders.iter().copied());
        Self { grading, tally, tree, plan }
    }

    /// What the mesh has to change, now that the borders have.
    pub(crate) fn update(&mut self, change: &Edit<CostBorder>) -> MeshEdit {
        let Self { grading, tally, tree, plan } = self;
        change.removed.iter().for_each(|&border| tree.remove(Extent::of(border.ends), border));
        change.added.iter().for_each(|&border| tree.insert(Extent::of(border.ends), border));
        let mut ends_of = |borders: &[CostBorder], change: i32| -> Vec<IVec2> {
            let ends = grading.counted(borders).filter_map(|border| tally.count(border, change));
            ends.flat_map(|(end, count)| std::iter::repeat_n(end, count)).collect()
        };
        let ends = Edit { removed: ends_of(&change.removed, -1), added: ends_of(&change.added, 1) };
        // The slanted borders that the change may have taken room from, or given room to.
        let mut beside = Vec::new();
        if let Some(finest) = plan.finest_width() {
            let near =
                Extent::around(change.all().flat_map(|it| it.ends)).grown(2 * ROOM_FOR_STOPS);
            tree.any_near(near, LONG_SIDE * finest, |border| {
                beside.extend(
                    (is_slanted(border.ends) && near.meets_segment(border.ends)).then_some(border),
                );
                false
            });
        }
        let (borders, vertices) = plan.apply(tree, change, ends, beside);
        MeshEdit { vertices, ..MeshEdit::of_borders(&borders) }
    }
}
