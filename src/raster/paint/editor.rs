//! Keeps a floor's obstacles sorted into blocks, and makes each [`TileFloor`] from the last.

use std::sync::Arc;

use glam::{IVec2, UVec2};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{
    canvas::{Canvas, window_of},
    shapes::{Palette, Shape, Shapes, extent_of},
};
use crate::{
    NavPolygon, Obstacle, Prices,
    base::shapes::tiles::CHUNK,
    raster::{
        Frame, Scale, TileFloor,
        block::{SmallSteps, WITH_RING, WeightBlock},
        scale::{WALL, Weight},
    },
};

/// The caller's name for an obstacle: that of its owner, and which of the owner's it is.
type Key = (u64, usize);

/// An editor serves one frame, scale, outline and list of prices. Other settings need a new one.
#[derive(Debug)]
pub(crate) struct TileEditor {
    frame: Frame,
    scale: Scale,
    prices: Prices,
    outline: Option<NavPolygon>,
    /// What lies outside the bounds and the outline.
    outside: Vec<Shape>,
    entries: FxHashMap<Key, (Obstacle, Shapes)>,
    /// For each block, the obstacles that may reach it.
    near: Vec<SmallVec<[Key; 1]>>,
    /// The blocks that must be painted again. `None` stands for all.
    stale: Option<FxHashSet<usize>>,
    last: Option<TileFloor>,
    /// Blocks of one even ground, by its weight. Sharing them saves memory, and lets a sweep reuse its steps.
    even: FxHashMap<Weight, Arc<WeightBlock>>,
}

impl TileEditor {
    pub(crate) fn new(
        frame: Frame,
        scale: Scale,
        prices: &Prices,
        outline: Option<&NavPolygon>,
    ) -> Self {
        let palette = Palette { frame: &frame, scale: &scale, prices };
        let bounds = NavPolygon::from(frame.bounds);
        let outside =
            outline.into_iter().chain([&bounds]).flat_map(|it| palette.outside(it)).collect();
        Self {
            near: vec![SmallVec::new(); frame.block_count()],
            frame,
            scale,
            prices: prices.clone(),
            outline: outline.cloned(),
            outside,
            entries: FxHashMap::default(),
            stale: None,
            last: None,
            even: FxHashMap::default(),
        }
    }

    pub(crate) fn serves(
        &self,
        frame: &Frame,
        scale: &Scale,
        prices: &Prices,
        outline: Option<&NavPolygon>,
    ) -> bool {
        (&self.frame, self.scale.per_unit(), &self.prices, self.outline.as_ref())
            == (frame, scale.per_unit(), prices, outline)
            && SmallSteps::unit(frame.rule, &self.scale) == SmallSteps::unit(frame.rule, scale)
    }

    fn palette(&self) -> Palette<'_> {
        Palette { frame: &self.frame, scale: &self.scale, prices: &self.prices }
    }

    /// Replaces all of one owner's obstacles. They must be valid.
    pub(crate) fn set<'a>(
        &mut self,
        owner: u64,
        mut obstacles: impl Iterator<Item = &'a Obstacle>,
    ) {
        for index in 0.. {
            let key = (owner, index);
            let old = self.entries.remove(&key).map(|it| it.0);
            let new = obstacles.next();
            if old.is_none() && new.is_none() {
                return;
            }
            if let Some((old, new)) =
                old.as_ref().zip(new).filter(|(old, new)| old.grids_in_one_place(new).is_some())
            {
                self.note_changed_tiles(old, new);
            } else {
                for block in old.iter().flat_map(|it| self.blocks_under(it)).collect::<Vec<_>>() {
                    self.near[block].retain(|it| *it != key);
                    self.stale.iter_mut().for_each(|stale| _ = stale.insert(block));
                }
                for block in new.iter().flat_map(|it| self.blocks_under(it)).collect::<Vec<_>>() {
                    self.near[block].push(key);
                    self.stale.iter_mut().for_each(|stale| _ = stale.insert(block));
                }
            }
            if let Some(new) = new {
                self.entries.insert(key, (new.clone(), self.palette().shapes_of(new)));
            }
        }
    }

    /// The blocks whose weights can depend on some tiles.
    fn blocks_over(&self, [min, max]: [IVec2; 2]) -> impl Iterator<Item = usize> + use<> {
        let margin = self.frame.agent_size;
        self.frame.blocks_over(min - margin, max + margin)
    }

    fn blocks_under(&self, obstacle: &Obstacle) -> impl Iterator<Item = usize> + use<> {
        let corners = obstacle.bounds().into_iter().flat_map(|bounds| bounds.corners());
        self.blocks_over(extent_of(corners.map(|it| self.frame.among_tiles(it.into()))))
    }

    /// Of a grid that stays in its place, only the chunks that differ are painted again.
    fn note_changed_tiles(&mut self, old: &Obstacle, new: &Obstacle) {
        let Some([before, after]) = old.grids_in_one_place(new) else { return };
        let Some(mut stale) = self.stale.take() else { return };
        let mut chunks = before.changed_chunks(after);
        let all_chunks = after.size().map(|side| side.div_ceil(CHUNK)).element_product() as usize;
        // Placing a chunk takes a good part of the time of painting it, so a rewritten layer is painted whole.
        if 4 * chunks.len() > 3 * all_chunks {
            chunks.clear();
            stale.extend(self.blocks_under(new));
        }
        for first in chunks {
            let last = (first + CHUNK - 1).min(after.size() - 1);
            let tiles = [first, last, UVec2::new(first.x, last.y), UVec2::new(last.x, first.y)];
            // A row of hexagons juts out by half a tile, and a tile may be far larger than the floor's.
            let corners = tiles.into_iter().flat_map(|tile| {
                let center = after.center(tile);
                crate::Bounds::new(center, center).grown(1.0).corners()
            });
            let corners: SmallVec<[_; 16]> = corners.collect();
            stale.extend(
                self.blocks_over(extent_of(self.palette().placed(&corners, new.exact_transform()))),
            );
        }
        self.stale = Some(stale);
    }

    /// The floor as it is now. `costs` are the least and the greatest that any free tile can have.
    pub(crate) fn build(&mut self, scale: &Scale, costs: [f32; 2]) -> TileFloor {
        self.scale = scale.clone();
        let stale: Vec<usize> = match self.stale.replace(FxHashSet::default()) {
            Some(stale) => stale.into_iter().collect(),
            None => self.frame.blocks_over(IVec2::ZERO, IVec2::MAX).collect(),
        };
        let mut blocks = match &self.last {
            Some(last) if stale.is_empty() && last.scale() == scale => return last.clone(),
            Some(last) => last.blocks().to_vec(),
            None => vec![
                self.shared(WeightBlock::new([[WALL; WITH_RING]; WITH_RING], None));
                self.frame.block_count()
            ],
        };
        for index in stale {
            let block = self.paint(index);
            if block != *blocks[index] {
                blocks[index] = self.shared(block);
            }
        }
        self.even.retain(|_, block| Arc::strong_count(block) > 1);
        let weights = costs.map(|cost| scale.weight(cost).min(WALL - 1));
        self.last.insert(TileFloor::new(self.frame.clone(), scale.clone(), blocks, weights)).clone()
    }

    fn shared(&mut self, block: WeightBlock) -> Arc<WeightBlock> {
        let unit = SmallSteps::unit(self.frame.rule, &self.scale);
        let finished = |mut block: WeightBlock| {
            block.small_steps = unit.and_then(|unit| SmallSteps::new(&block, unit));
            Arc::new(block)
        };
        let first = block.weights[0][0];
        if block.barred.is_some() || block.weights != [[first; WITH_RING]; WITH_RING] {
            return finished(block);
        }
        self.even.entry(first).or_insert_with(|| finished(block)).clone()
    }

    fn paint(&self, block: usize) -> WeightBlock {
        let window = window_of(&self.frame, block);
        let entries = || self.near[block].iter().map(|key| &self.entries[key].1);
        let is_near = |shape: &&Shape| {
            (shape.extent[0].cmple(window.last()) & shape.extent[1].cmpge(window.first)).all()
        };
        let mut shapes: SmallVec<[&Shape; 16]> =
            entries().flat_map(|it| &it.shapes).chain(&self.outside).filter(is_near).collect();
        shapes.sort_unstable_by_key(|shape| shape.paint);
        // Each layer's share is rounded on its own, so their order changes no sum.
        let layers: SmallVec<[_; 4]> = entries().flat_map(|it| &it.layers).collect();
        Canvas::paint(&self.frame, window, self.scale.weight(self.prices.plain()), &shapes, &layers)
    }
}
