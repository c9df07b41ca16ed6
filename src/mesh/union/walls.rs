//! Builds all walls of a domain without costs: rings that never cross, with free space on their left.
//!
//! The walls depend only on the set of solids, and not on their order. There are two shortcuts here,
//! for a tile grid that fills the bounds and for a solid that stands alone. Both give exactly the walls
//! that `boundary` would, which matters because a later edit uses `boundary` on them.

use std::sync::LazyLock;

use glam::{DVec2, IVec2};

use super::{
    boundary::{Boundary, Edges},
    crossings::check_crossings,
    dense, groups,
    grow::Brush,
    hairline::JOINT_REACH,
    overlay::{Ring, ring_corners},
    piece::{Piece, cell},
    piece_tree::PieceTree,
    point_tree::PointTree,
    simple::{counter_clockwise, is_plain_star},
    solid::Solid,
    whole_tiles,
};
use crate::{
    BuildError,
    base::{
        extent::{Extent, Segment},
        lattice::{Lattice, NUDGE, snap},
        limits::MAX_VERTICES,
        predicates::orient,
        shapes::{
            Clearance, NavPolygon, Obstacle, ObstacleShape, polygon::ring_edges, tiles::Tiles,
        },
        tile_shape::TileShape,
        tile_space::TileSpace,
    },
    mesh::threads::Threads,
};

/// Groups go to the two threads in runs of this many, which tend to lie together.
const RUN: usize = 32;

/// The boundary of free space, in nudged lattice coordinates.
#[derive(Debug)]
pub(crate) struct Walls {
    /// All rings, one after another.
    pub(crate) points: Vec<IVec2>,
    /// Where each ring ends in `points`.
    pub(crate) ends: Vec<usize>,
    /// How far the walls were nudged into free space: negative with a clearance.
    pub(crate) nudge: i32,
    /// The bounds less the clearance.
    pub(crate) room: Extent,
    /// How many solids meet another.
    pub(crate) united: usize,
}

impl Walls {
    /// The obstacles and outline must be valid.
    pub(crate) fn new(
        lattice: Lattice,
        obstacles: &[Obstacle],
        outline: Option<&NavPolygon>,
        clearance: Clearance,
        threads: Threads,
    ) -> Result<Self, BuildError> {
        let size = obstacles.iter().map(Obstacle::vertex_bound).sum();
        BuildError::check_limit("vertices", size, MAX_VERTICES)?;
        let mut walls = Self::none(lattice, clearance);
        let Some(brush) = Brush::new(clearance, lattice) else { return Ok(walls) };
        if let ([obstacle], None) = (obstacles, outline)
            && walls.trace_lone_grid(obstacle, lattice, &brush)
        {
            return Ok(walls);
        }
        walls.unite(
            whole_tiles::rounded(Solid::collect_all(obstacles, outline, lattice), lattice),
            lattice,
            &brush,
            threads.for_size(size),
        )?;
        Ok(walls)
    }

    /// No walls yet, for these bounds and this clearance.
    pub(crate) fn none(lattice: Lattice, clearance: Clearance) -> Self {
        let brush = Brush::new(clearance, lattice).unwrap_or(Brush::Seal);
        let nudge = if brush == Brush::Seal { NUDGE } else { -NUDGE };
        let room = Extent { min: lattice.min, max: lattice.max }.grown(-brush.inset());
        Self { points: Vec::new(), ends: Vec::new(), nudge, room, united: 0 }
    }

    pub(crate) fn rings(&self) -> impl Iterator<Item = &[IVec2]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.points[start..end])
    }

    /// Each ring's first edge is the one that ends at its first vertex.
    pub(crate) fn edges(&self) -> impl Iterator<Item = Segment> {
        self.rings().flat_map(ring_edges).map(Segment::from)
    }

    pub(crate) fn add(&mut self, ring: impl IntoIterator<Item = IVec2>) {
        let start = self.points.len();
        self.points.extend(ring);
        debug_assert!(self.points.len() >= start + 3, "a ring of walls encloses an area");
        self.ends.push(self.points.len());
    }

    /// When a grid fills the bounds and the agent is no wider than a tile, the walls are the free
    /// tiles' outlines with each corner moved in. Returns whether that is so.
    fn trace_lone_grid(&mut self, obstacle: &Obstacle, lattice: Lattice, brush: &Brush) -> bool {
        let ObstacleShape::Tiles(grid) = obstacle.shape() else { return false };
        let transform = obstacle.exact_transform();
        let place = |corner: DVec2| lattice.to_steps(transform.transform_point2(corner));
        let inset = brush.inset().max(NUDGE);
        let Extent { min, max } = match lattice.tiles {
            None => Extent { min: lattice.min, max: lattice.max },
            // The lattice of tile moves reaches beyond the bounds.
            Some(tiles) => {
                let [min, max] = [tiles.bounds.min(), tiles.bounds.max()];
                Extent::of([min, max].map(|corner| snap(lattice.to_steps(corner.into()))))
            }
        };
        let tile = (max - min).as_dvec2() / grid.size().as_dvec2();
        let matches = |corner: DVec2, bound: IVec2| {
            place(corner).abs_diff_eq(bound.as_dvec2(), 0.25 * f64::from(NUDGE))
        };
        // With tile moves its tiles must be the very ones that agents step on, which are not rounded.
        let are_the_agents_tiles = |tiles: TileSpace| {
            let axes = tiles.to_world.matrix2;
            let center = min.as_dvec2() + tile / 2.0;
            !tiles.is_hex()
                && (axes.x_axis.y, axes.y_axis.x) == (0.0, 0.0)
                && tile == DVec2::splat(lattice.steps(1.0))
                && lattice.tile_center(center) == Some(center)
        };
        // The grid must be upright, fill the bounds, and have tiles at least as wide as the agent.
        let fits = !matches!(brush, Brush::Round { .. })
            && grid.shape() == TileShape::Rectangle
            && lattice.tiles.is_none_or(are_the_agents_tiles)
            && transform.matrix2.x_axis.y == 0.0
            && transform.matrix2.y_axis.x == 0.0
            && matches(DVec2::ZERO, min)
            && matches(grid.size().as_dvec2(), max)
            && f64::from(2 * inset + NUDGE) < tile.min_element();
        if !fits {
            return false;
        }
        let room = Extent { min, max }.grown(-brush.inset());
        let size = grid.size().as_ivec2();
        for ring in grid.outlines(Tiles::Free) {
            self.add(ring_corners(&ring).map(|[before, corner, after]| {
                // The two edges' directions add up to a diagonal, and left of that diagonal is free
                // space.
                let inward = ((corner - before).signum() + (after - corner).signum()).perp();
                let point = snap(place(corner.as_dvec2())) + inward * inset;
                // A corner on the rim of the grid lies on the bounds, which move in by the clearance
                // alone.
                let point = IVec2::select(corner.cmpeq(IVec2::ZERO), room.min, point);
                IVec2::select(corner.cmpeq(size), room.max, point)
            }));
        }
        true
    }

    /// Adds the walls of all solids, in groups whose boxes do not meet.
    fn unite(
        &mut self,
        solids: Vec<Solid>,
        lattice: Lattice,
        brush: &Brush,
        threads: Threads,
    ) -> Result<(), BuildError> {
        let boxes: Vec<_> =
            solids.iter().map(|solid| solid.extent().grown(brush.reach())).collect();
        let leaders = groups::group(&boxes);
        let mut sizes = vec![0u32; boxes.len()];
        let mut is_at_bounds = vec![false; boxes.len()];
        for (&leader, &extent) in leaders.iter().zip(&boxes) {
            sizes[leader] += 1;
            is_at_bounds[leader] |= self.room.union(extent) != self.room;
        }
        // Groups that reach the bounds are all united with the outside. The other groups are
        // independent of each other, and are shared between two threads.
        let mut at_bounds = Vec::new();
        let mut halves = [Vec::new(), Vec::new()];
        for (solid, leader) in solids.into_iter().zip(leaders) {
            if is_at_bounds[leader] {
                at_bounds.push(solid);
            } else {
                halves[leader / RUN % 2].push((leader, solid));
            }
        }
        self.add_group(at_bounds, Some(Piece::outside(self.room)), lattice, brush, threads)?;
        let [first, second] = halves;
        let mut more = Self { points: Vec::new(), ends: Vec::new(), united: 0, ..*self };
        let (own, other) = threads.both(
            || self.add_groups(first, &sizes, lattice, brush),
            || more.add_groups(second, &sizes, lattice, brush),
        );
        own.and(other)?;
        more.rings().for_each(|ring| self.add(ring.iter().copied()));
        self.united += more.united;
        BuildError::check_limit("vertices", self.points.len(), MAX_VERTICES)
    }

    /// Each solid comes with the leader of its group, and `sizes` has each leader's count.
    fn add_groups(
        &mut self,
        solids: Vec<(usize, Solid)>,
        sizes: &[u32],
        lattice: Lattice,
        brush: &Brush,
    ) -> Result<(), BuildError> {
        let mut others = Vec::new();
        let mut grown = Vec::new();
        for (leader, solid) in solids {
            if sizes[leader] > 1 || !self.add_if_plain(&solid, brush, &mut grown) {
                others.push((leader, solid));
            }
            BuildError::check_limit("vertices", self.points.len(), MAX_VERTICES)?;
        }
        others.sort_unstable_by_key(|&(leader, _)| leader);
        let mut others = others.into_iter().peekable();
        while let Some(&(leader, _)) = others.peek() {
            let group = std::iter::from_fn(|| others.next_if(|&(other, _)| other == leader));
            self.add_group(
                group.map(|(_, solid)| solid).collect(),
                None,
                lattice,
                brush,
                Threads::One,
            )?;
        }
        Ok(())
    }

    /// Adds a lone solid if it grows to one ring that snapping would not change.
    fn add_if_plain(&mut self, solid: &Solid, brush: &Brush, grown: &mut Vec<Ring>) -> bool {
        let Solid::Plain(ring) = solid else { return false };
        let Some(ring) = counter_clockwise(ring) else { return false };
        let Some(ring) = dense::grow_if_sparse(brush, ring, grown) else { return false };
        if !is_plain_star(ring) {
            return false;
        }
        let start = self.points.len();
        let corners = ring_corners(ring).filter(|&[a, b, c]| orient(a, b, c) != 0);
        self.add(corners.map(|[_, corner, _]| corner));
        // The grown ring has the solid on its left, and walls have free space there.
        self.points[start..].reverse();
        true
    }

    /// Grows and unites some solids, and adds their walls. `outside` is the piece beyond the bounds,
    /// for solids that may reach it.
    fn add_group(
        &mut self,
        solids: Vec<Solid>,
        outside: Option<Piece>,
        lattice: Lattice,
        brush: &Brush,
        threads: Threads,
    ) -> Result<(), BuildError> {
        let mut solids: Vec<_> =
            solids.into_iter().map(|it| (cell(&it, brush).to_array(), it)).collect();
        // Sorting brings the solids of each cell together, and makes the result independent of their
        // order.
        solids.sort_unstable();
        solids.dedup();
        let vertices = LazyLock::new(|| {
            let owned = solids.iter().flat_map(|(_, it)| it.vertices().map(move |at| (at, it)));
            PointTree::new(owned.collect())
        });
        let is_joint = |own: &Solid, end: IVec2| {
            // The search stops, and returns false, at the first vertex that belongs to another solid.
            !vertices.near([end; 2], JOINT_REACH, &mut |_, owner| std::ptr::eq(owner, own))
        };
        let cells: Vec<_> = solids.chunk_by(|(a, _), (b, _)| a == b).collect();
        let grow = |cells: &[&[([i32; 4], Solid)]]| {
            let mut count = 0;
            let piece = |cell: &&[(_, Solid)]| {
                let piece =
                    Piece::new(cell.iter().map(|(_, it)| it), brush, lattice.hairline(), is_joint)?;
                count += piece.edges().len();
                BuildError::check_limit("vertices", count, MAX_VERTICES).map(|()| piece)
            };
            cells.iter().map(piece).collect::<Result<Vec<_>, _>>()
        };
        let (first, second) = cells.split_at(cells.len() / 2);
        let (first, second) =
            threads.for_size(8 * cells.len()).both(|| grow(first), || grow(second));
        let mut pieces = first?;
        let mut edges = Edges::default();
        pieces.extend(second?);
        (0..).zip(&pieces).for_each(|(number, piece)| edges.add_piece(piece, number));
        BuildError::check_limit("vertices", edges.all().len(), MAX_VERTICES)?;
        outside.iter().for_each(|outside| edges.add_piece(outside, u32::MAX));
        check_crossings(edges.all())?;
        let tree = PieceTree::new(&pieces);
        let mut boundary = Boundary::new(&edges, threads.for_size(edges.all().len()), |point| {
            tree.winding(point) + outside.as_ref().map_or(0, |outside| outside.winding(point))
        });
        let touching = boundary.touching();
        let is_united = |&(number, cell): &(u32, &&[_])| {
            cell.len() > 1 || touching.binary_search(&number).is_ok()
        };
        self.united += (0..).zip(&cells).filter(is_united).map(|(_, it)| it.len()).sum::<usize>();
        boundary.trace(&mut self.points, &mut self.ends);
        BuildError::check_limit("vertices", self.points.len(), MAX_VERTICES)
    }
}
