//! A floor's weights, and what the ground is at one point.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, IVec2, Vec2, ivec2};

use crate::{
    Bounds, NavError, TileMoves,
    base::tile_shape::nearest_center,
    raster::{
        Frame, Scale,
        block::{Charge, StepRule, WeightBlock, barred, within_block},
        frame::{cell_of, rounded},
        scale::{WALL, Weight, across_corner},
    },
};

/// One floor as it was built. It is immutable, and clones share it. So do edited ones, block by block.
#[derive(Clone, Debug)]
pub(crate) struct TileFloor(Arc<Blocks>);

#[derive(Debug)]
struct Blocks {
    frame: Frame,
    scale: Scale,
    blocks: Vec<Arc<WeightBlock>>,
    /// The least and the greatest weight of a free tile, or bounds on those.
    weights: [Weight; 2],
    /// The number of each block's first part, and each part's number on the whole floor. See `parts.rs`.
    parts: OnceLock<(Vec<u32>, Vec<u32>)>,
}

impl TileFloor {
    pub(in crate::raster) fn new(
        frame: Frame,
        scale: Scale,
        blocks: Vec<Arc<WeightBlock>>,
        weights: [Weight; 2],
    ) -> Self {
        Self(Arc::new(Blocks { frame, scale, blocks, weights, parts: OnceLock::new() }))
    }

    #[inline]
    pub(in crate::raster) fn frame(&self) -> &Frame {
        &self.0.frame
    }

    #[inline]
    pub(crate) fn scale(&self) -> &Scale {
        &self.0.scale
    }

    pub(super) fn known_parts(&self) -> &OnceLock<(Vec<u32>, Vec<u32>)> {
        &self.0.parts
    }

    pub(in crate::raster) fn blocks(&self) -> &[Arc<WeightBlock>] {
        &self.0.blocks
    }

    #[inline]
    pub(in crate::raster) fn block(&self, index: usize) -> &WeightBlock {
        &self.0.blocks[index]
    }

    #[inline]
    pub(in crate::raster) fn block_at(&self, tile: IVec2) -> &WeightBlock {
        self.block(self.frame().block_of(tile))
    }

    /// The blocks that differ in another floor of the same frame.
    pub(in crate::raster) fn blocks_unlike<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = usize> {
        let pairs = self.0.blocks.iter().zip(&other.0.blocks).enumerate();
        pairs.filter(|(_, (own, other))| !Arc::ptr_eq(own, other) && own != other).map(|it| it.0)
    }

    pub(crate) fn ptr_eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.frame().bounds
    }

    pub(crate) fn tile_count(&self) -> usize {
        self.frame().tile_count()
    }

    /// Memory held. A block that several places share counts once.
    pub(crate) fn bytes(&self) -> usize {
        let own: rustc_hash::FxHashMap<_, _> =
            self.blocks().iter().map(|it| (Arc::as_ptr(it), it)).collect();
        let of_block = |block: &&Arc<WeightBlock>| {
            size_of::<WeightBlock>()
                + block.barred.as_deref().map_or(0, size_of_val)
                + block.small_steps.as_deref().map_or(0, size_of_val)
                + block.parts.get().map_or(0, |it| size_of_val(&**it))
        };
        let parts =
            self.0.parts.get().map_or(0, |it| size_of_val(&it.0[..]) + size_of_val(&it.1[..]));
        size_of_val(self.blocks()) + own.values().map(of_block).sum::<usize>() + parts
    }

    /// How far outside free space a point may lie and still count as in it, in the world.
    pub(crate) fn tolerance(&self) -> f32 {
        (self.frame().tolerance * self.frame().least_stretch()) as f32
    }

    /// The same as a length in steps.
    pub(crate) fn length_tolerance(&self) -> f64 {
        self.frame().tolerance
    }

    /// Whether any ground may cost other than 1.
    pub(crate) fn has_costs(&self) -> bool {
        self.0.weights != [self.scale().weight(1.0); 2]
    }

    pub(in crate::raster) fn heaviest_step(&self) -> Weight {
        across_corner(self.0.weights[1])
    }

    /// The least that a way across an offset can weigh, or a little less.
    #[inline]
    pub(in crate::raster) fn least_weight_of(&self, offset: IVec2) -> u64 {
        let lightest = u64::from(self.0.weights[0]);
        let longer = offset.abs().max_element() as u64;
        let shorter = offset.abs().min_element() as u64;
        match self.frame().rule.moves {
            TileMoves::Four => lightest * (longer + shorter),
            TileMoves::Eight => {
                lightest * (longer - shorter)
                    + u64::from(across_corner(self.0.weights[0])) * shorter
            }
            TileMoves::Six => lightest * longer,
        }
    }

    #[inline]
    pub(in crate::raster) fn weight(&self, tile: IVec2) -> Weight {
        self.block_at(tile).weight(within_block(tile))
    }

    /// The weight of the dearer end of a step across a side, or [`WALL`] if it cannot be taken.
    #[inline]
    pub(in crate::raster) fn side(&self, tile: IVec2, step: IVec2) -> Weight {
        let at = within_block(tile);
        self.block_at(tile).ground_of_step(
            at,
            at + step,
            StepRule { charge: Charge::Dearest, ..self.frame().rule },
        )
    }

    /// The weight of the ground under a straight stretch that stays in one cell, or in one triangle of hexagons.
    /// A stretch that keeps within `depth` of a step or a centre counts as on that. It may be a single point.
    #[inline]
    pub(in crate::raster) fn ground_between(&self, a: DVec2, b: DVec2, depth: f64) -> Weight {
        let middle = a.midpoint(b);
        if !self.frame().holds(middle) {
            return WALL;
        }
        let cell = cell_of(middle);
        let center = rounded(middle);
        let gaps = (a - center.as_dvec2()).abs().max((b - center.as_dvec2()).abs());
        match (gaps.x <= depth, gaps.y <= depth) {
            (true, true) => self.weight(center),
            (true, false) => self.side(ivec2(center.x, cell.y), IVec2::Y),
            (false, true) => self.side(ivec2(cell.x, center.y), IVec2::X),
            (false, false) => {
                self.ground_in_cell(cell, [a, b].map(|end| end - cell.as_dvec2()), depth)
            }
        }
    }

    /// `ends` are measured from the cell's least corner.
    #[inline]
    fn ground_in_cell(&self, cell: IVec2, ends: [DVec2; 2], depth: f64) -> Weight {
        const CORNERS: [IVec2; 4] = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
        let block = self.block_at(cell);
        let at = within_block(cell);
        let weights = CORNERS.map(|corner| block.weight(at + corner));
        let rule = self.frame().rule;
        if rule.moves == TileMoves::Six {
            let diagonal = weights[1].max(weights[2]);
            let past = ends.map(|end| end.x + end.y - 1.0);
            return match past[0] + past[1] {
                _ if past.iter().all(|it| it.abs() <= 2.0 * depth) => diagonal,
                ..0.0 => diagonal.max(weights[0]),
                _ => diagonal.max(weights[3]),
            };
        }
        let dearest = weights[0].max(weights[1]).max(weights[2]).max(weights[3]);
        if block.is_barred(at, barred::CELL) {
            return WALL;
        } else if dearest != WALL || !rule.cuts_corners {
            return dearest;
        }
        let wall = weights.iter().position(|&it| it == WALL).unwrap_or(0);
        let is_clear = |end: &DVec2| {
            (*end - CORNERS[wall].as_dvec2()).abs().element_sum() >= 1.0 - 2.0 * depth
        };
        let others = (0..4).filter(|&corner| corner != wall).map(|corner| weights[corner]);
        others.max().filter(|_| ends.iter().all(is_clear)).unwrap_or(WALL)
    }

    #[inline]
    pub(in crate::raster) fn ground_at(&self, place: DVec2) -> Weight {
        self.ground_between(place, place, self.frame().tolerance)
    }

    /// What an agent pays at a free place, given its ground. Where steps pay for the tile that they enter, that
    /// is the cost of the tile which the agent is on.
    #[inline]
    pub(in crate::raster) fn charged_at(&self, place: DVec2, ground: Weight) -> Weight {
        if self.frame().rule.charge == Charge::Dearest {
            return ground;
        }
        self.weight(self.tile_at(place)).min(ground)
    }

    /// The tile that holds a place of the frame.
    pub(in crate::raster) fn tile_at(&self, place: DVec2) -> IVec2 {
        nearest_center(place, self.frame().rule.moves == TileMoves::Six).as_ivec2()
    }

    /// A point that is in free space itself.
    #[inline]
    pub(in crate::raster) fn free_place(&self, point: Vec2) -> Result<DVec2, NavError> {
        let place = self.frame().place(point)?;
        if self.ground_at(place) == WALL { Err(self.why_blocked(point)) } else { Ok(place) }
    }

    /// A free point, or the *footing* of one on the rim of a free tile: the nearest point of a free step from
    /// the tile's centre.
    #[inline]
    pub(in crate::raster) fn place(&self, point: Vec2) -> Result<DVec2, NavError> {
        self.free_place(point)
            .or_else(|cause| self.footing(self.frame().place(point)?).ok_or(cause))
    }

    #[cold]
    fn footing(&self, place: DVec2) -> Option<DVec2> {
        let tile = self.frame().holds(place).then(|| self.tile_at(place))?;
        let tiles = self.frame().lattice.tiles.filter(|_| self.weight(tile) != WALL)?;
        let center = tile.as_dvec2();
        let mut best = (0.0, center);
        for step in tiles.sides() {
            let along = tiles.moves.dot(place - center, step);
            if along > best.0 && self.ground_at(center + step * along) != WALL {
                best = (along, center + step * along);
            }
        }
        Some(best.1)
    }

    #[cold]
    fn why_blocked(&self, point: Vec2) -> NavError {
        let is_within = self.bounds().grown(self.tolerance()).contains(point);
        if is_within { NavError::InsideObstacle } else { NavError::OutOfBounds }
    }

    pub(crate) fn check(&self, point: Vec2) -> Result<(), NavError> {
        self.free_place(point).map(drop)
    }

    /// What a unit of length costs on the step between two neighbouring centres. `None` if it is barred.
    #[inline]
    pub(crate) fn ground_of_step(&self, from: Vec2, to: Vec2) -> Option<f32> {
        let frame = self.frame();
        let [from, to] = [from, to].map(|point| frame.exact_place(point.into()));
        let tile = frame.holds(from).then(|| rounded(from))?;
        let at = within_block(tile);
        // The frame's rule is that of a search from the goal, which runs against the step.
        let weight = self.block_at(tile).ground_of_step(at + rounded(to) - tile, at, frame.rule);
        (weight != WALL).then(|| self.scale().cost(weight))
    }

    pub(crate) fn cost_at(&self, point: Vec2) -> Result<f32, NavError> {
        let place = self.free_place(point)?;
        Ok(self.scale().cost(self.charged_at(place, self.ground_at(place))))
    }
}
