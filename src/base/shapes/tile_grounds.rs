//! The ground of a grid's tiles.
//!
//! Each kind of ground has a *layer*: a second grid, whose blocked tiles stand for the tiles of that ground. The
//! code that outlines blocked tiles and finds changed chunks then works for costs just as it does for walls.

use std::{cmp::Reverse, sync::Arc};

use glam::UVec2;

use super::{Ground, TileGrid, ground::is_valid_cost, tiles::GroundLayer};
use crate::{
    ShapeError,
    base::{limits::MAX_GRID_GROUNDS, tile_shape::TileShape},
};

impl GroundLayer {
    /// An error that names the column and the row of the layer's first tile.
    fn fault(&self, kind: fn(u32, u32) -> ShapeError) -> ShapeError {
        let first = self.tiles.rectangles().first().map_or(UVec2::ZERO, |it| it.min().as_uvec2());
        kind(first.x, first.y)
    }
}

static PLAIN: Ground = Ground::PLAIN;

/// The key that a grid's layers are sorted by. A cost of 1 without a name comes first, so that
/// [`TileGrid::grounds`] can skip it.
fn order(ground: &Ground) -> (bool, u32, Option<&str>) {
    (*ground != Ground::PLAIN, ground.cost().to_bits(), ground.name())
}

impl TileGrid {
    /// The same tiles in another shape.
    #[must_use]
    pub fn with_shape(mut self, shape: TileShape) -> Self {
        self.layers.iter_mut().for_each(|layer| Arc::make_mut(layer).tiles.shape = shape);
        self.shape = shape;
        self
    }

    /// A tile's ground, whether it is blocked or not. It is plain outside the grid.
    pub fn ground(&self, tile: UVec2) -> &Ground {
        self.layer_of(tile).map_or(&PLAIN, |index| &self.layers[index].ground)
    }

    /// Gives a tile a cost, or named ground. Returns `false`, and changes nothing, if it is outside the
    /// grid. A blocked tile stays blocked. [`Ground::PLAIN`] takes a tile's cost away again.
    ///
    /// A build refuses a faulty cost, and more than [`MAX_GRID_GROUNDS`] kinds of ground.
    pub fn set_ground(&mut self, tile: UVec2, ground: impl Into<Ground>) -> bool {
        let ground = ground.into();
        let size = self.size();
        if !tile.cmplt(size).all() {
            return false;
        }
        // A tile is in at most one layer, so take it out of its old one first.
        if let Some(index) = self.layer_of(tile) {
            if self.layers[index].ground == ground && !ground.is_plain() {
                return true;
            }
            let layer = Arc::make_mut(&mut self.layers[index]);
            layer.tiles.set_blocked(tile, false);
            layer.count -= 1;
            if layer.count == 0 {
                self.layers.remove(index);
            }
        }
        if !ground.is_plain() {
            let index = self.find_layer(&ground).unwrap_or_else(|index| {
                let tiles = Self::free(size, self.shape);
                self.layers.insert(index, Arc::new(GroundLayer { ground, tiles, count: 0 }));
                index
            });
            let layer = Arc::make_mut(&mut self.layers[index]);
            layer.tiles.set_blocked(tile, true);
            layer.count += 1;
        }
        true
    }

    /// Each ground that a tile has, other than the plain one and a cost of 1 without a name.
    pub fn grounds(&self) -> impl ExactSizeIterator<Item = &Ground> {
        // Tiles of cost 1 alone change no length, so they must not put a domain on the slower search.
        let has_ones = self.layers.first().is_some_and(|layer| layer.ground == Ground::PLAIN);
        self.layers[usize::from(has_ones)..].iter().map(|layer| &layer.ground)
    }

    /// A grid whose blocked tiles are those of one ground, unless there are none.
    pub(crate) fn tiles_of(&self, ground: &Ground) -> Option<&Self> {
        let index = self.find_layer(ground).ok().filter(|_| !ground.is_plain())?;
        Some(&self.layers[index].tiles)
    }

    /// [`Self::tiles_of`] for each ground that a tile has been given, a cost of 1 included.
    pub(crate) fn layers(&self) -> impl Iterator<Item = (&Ground, &Self)> {
        self.layers.iter().map(|layer| (&layer.ground, &layer.tiles))
    }

    /// Each ground of this grid or of another, with its tiles in both. One that a grid lacks is `None`.
    pub(crate) fn layers_beside<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (&'a Ground, [Option<&'a Self>; 2])> {
        let new = other.layers().filter(|(ground, _)| self.tiles_of(ground).is_none());
        self.layers().chain(new).map(|(it, _)| (it, [self.tiles_of(it), other.tiles_of(it)]))
    }

    pub(super) fn validate_grounds(&self) -> Result<(), ShapeError> {
        self.cost_layers().try_for_each(|layer| layer.greatest().map(drop))?;
        if self.grounds().len() > MAX_GRID_GROUNDS {
            return Err(ShapeError::TooManyGrounds);
        }
        let faulty = self.layers.iter().find(|layer| !is_valid_cost(layer.ground.cost()));
        faulty.map_or(Ok(()), |layer| Err(layer.fault(ShapeError::BadTileCost)))
    }

    /// Makes plain the tiles whose ground a build would refuse, and returns a fault that names one of them.
    /// Of too many kinds of ground it keeps those that block, then the commonest, then the cheapest.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    pub(crate) fn drop_faulty_grounds(&mut self) -> Option<ShapeError> {
        let bad_value = self.cost_layers.iter_mut().filter_map(|it| it.drop_faults()).last();
        let (mut sound, faulty): (Vec<_>, Vec<_>) =
            self.layers.drain(..).partition(|layer| is_valid_cost(layer.ground.cost()));
        // The layer for a cost of 1 does not count toward the limit, and has to stay first.
        self.layers.extend(sound.extract_if(.., |layer| layer.ground == Ground::PLAIN));
        // The sort is stable and the layers were in order of cost, so among equally common grounds the cheapest are
        // kept.
        sound.sort_by_key(|layer| (layer.ground.cost().is_finite(), Reverse(layer.count)));
        let excess = sound.split_off(sound.len().min(MAX_GRID_GROUNDS));
        sound.sort_by(|a, b| order(&a.ground).cmp(&order(&b.ground)));
        self.layers.extend(sound);
        let bad_cost = faulty.first().map(|layer| layer.fault(ShapeError::BadTileCost));
        bad_cost
            .or(bad_value)
            .or_else(|| excess.first().map(|layer| layer.fault(ShapeError::ExtraGround)))
    }

    fn layer_of(&self, tile: UVec2) -> Option<usize> {
        self.layers.iter().position(|layer| layer.tiles.is_blocked(tile))
    }

    /// The index of a ground's layer, or else the index at which to insert one.
    fn find_layer(&self, ground: &Ground) -> Result<usize, usize> {
        self.layers.binary_search_by(|layer| order(&layer.ground).cmp(&order(ground)))
    }
}
