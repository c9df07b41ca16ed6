//! The ground of a grid's tiles.
//!
//! Each ground has a grid of its own, whose blocked tiles are those of that ground. So outlines and
//! the search for changed chunks serve costs just as they serve walls.

use std::sync::Arc;

use glam::UVec2;

use super::{Ground, TileGrid, TileShape, ground::is_valid_cost};
use crate::{ShapeError, limits::MAX_GRID_GROUNDS};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Layer {
    ground: Ground,
    tiles: TileGrid,
    count: usize,
}

static PLAIN: Ground = Ground::PLAIN;

fn order(ground: &Ground) -> (u32, Option<&str>) {
    (ground.cost().to_bits(), ground.name())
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
    /// grid. A blocked tile stays blocked.
    ///
    /// A build refuses a faulty cost, and more than [`MAX_GRID_GROUNDS`] kinds of ground.
    pub fn set_ground(&mut self, tile: UVec2, ground: impl Into<Ground>) -> bool {
        let (ground, size) = (ground.into(), self.size());
        if !tile.cmplt(size).all() {
            return false;
        }
        if let Some(index) = self.layer_of(tile) {
            if self.layers[index].ground == ground {
                return true;
            }
            let layer = Arc::make_mut(&mut self.layers[index]);
            layer.tiles.set_blocked(tile, false);
            layer.count -= 1;
            if layer.count == 0 {
                self.layers.remove(index);
            }
        }
        if ground != Ground::PLAIN {
            let index = self.find_layer(&ground).unwrap_or_else(|index| {
                let tiles = Self::free(size, self.shape);
                self.layers.insert(index, Arc::new(Layer { ground, tiles, count: 0 }));
                index
            });
            let layer = Arc::make_mut(&mut self.layers[index]);
            layer.tiles.set_blocked(tile, true);
            layer.count += 1;
        }
        true
    }

    /// Each ground that a tile has, other than the plain one.
    pub fn grounds(&self) -> impl ExactSizeIterator<Item = &Ground> {
        self.layers.iter().map(|layer| &layer.ground)
    }

    /// A grid whose blocked tiles are those of one ground, unless there are none.
    pub(crate) fn tiles_of(&self, ground: &Ground) -> Option<&Self> {
        self.find_layer(ground).ok().map(|index| &self.layers[index].tiles)
    }

    /// [`Self::tiles_of`] for each of [`Self::grounds`].
    pub(crate) fn layers(&self) -> impl Iterator<Item = (&Ground, &Self)> {
        self.layers.iter().map(|layer| (&layer.ground, &layer.tiles))
    }

    /// Each ground of this grid or of another, with its tiles in both. One that a grid lacks is `None`.
    pub(crate) fn layers_beside<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (&'a Ground, [Option<&'a Self>; 2])> {
        let new = other.grounds().filter(|ground| self.tiles_of(ground).is_none());
        self.grounds().chain(new).map(|it| (it, [self.tiles_of(it), other.tiles_of(it)]))
    }

    pub(super) fn validate_grounds(&self) -> Result<(), ShapeError> {
        if self.layers.len() > MAX_GRID_GROUNDS {
            return Err(ShapeError::TooManyGrounds);
        }
        let faulty = self.layers().find(|(ground, _)| !is_valid_cost(ground.cost()));
        let first = faulty.and_then(|(_, tiles)| tiles.rectangles().first().copied());
        first
            .map_or(Ok(()), |at| Err(ShapeError::BadTileCost(at.min().x as u32, at.min().y as u32)))
    }

    fn layer_of(&self, tile: UVec2) -> Option<usize> {
        self.layers.iter().position(|layer| layer.tiles.is_blocked(tile))
    }

    fn find_layer(&self, ground: &Ground) -> Result<usize, usize> {
        self.layers.binary_search_by(|layer| order(&layer.ground).cmp(&order(ground)))
    }
}
