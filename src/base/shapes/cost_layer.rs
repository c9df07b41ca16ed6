//! A value for each tile of a grid, which adds to the cost of its ground.

use std::sync::{Arc, OnceLock};

use glam::UVec2;

use crate::{ShapeError, base::limits::MAX_COST};

/// A number for each tile, such as danger, light or traffic, that adds to what the tile's ground costs. A game may
/// rewrite all of it on every frame. Get one from [`TileGrid::cost_layer_mut`](super::TileGrid::cost_layer_mut).
///
/// Values must be from 0 to [`MAX_COST`]. Each kind of agent multiplies them by its own
/// [weight](super::Prices::with_layer_weight), and a layer then adds at most [`MAX_COST`] to a tile. Only areas
/// with tile moves can follow a layer.
///
/// ```
/// use bevy_l1_path::{TileGrid, glam::uvec2};
///
/// let mut grid = TileGrid::new(64, 64)?;
/// let danger = grid.cost_layer_mut("danger");
/// danger.values_mut().fill(0.5);
/// danger.set(uvec2(3, 4), 20.0);
/// # Ok::<(), bevy_l1_path::ShapeError>(())
/// ```
#[derive(Clone, Debug)]
pub struct CostLayer {
    name: Arc<str>,
    size: UVec2,
    values: Arc<Values>,
}

#[derive(Clone, Debug)]
struct Values {
    all: Vec<f32>,
    /// The greatest, or `None` if any is faulty. Each build asks for it several times.
    greatest: OnceLock<Option<f32>>,
}

fn is_valid(value: f32) -> bool {
    (0.0..=MAX_COST).contains(&value)
}

impl CostLayer {
    pub(super) fn new(name: Arc<str>, size: UVec2) -> Self {
        let all = vec![0.0; size.element_product() as usize];
        Self { name, size, values: Arc::new(Values { all, greatest: OnceLock::new() }) }
    }

    /// The name that [`Prices`](super::Prices) know it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Width and height in tiles, which are those of its grid.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// A tile's value. It is 0 outside the grid.
    pub fn get(&self, tile: UVec2) -> f32 {
        self.run(tile, 1).map_or(0.0, |run| run[0])
    }

    /// Sets a tile's value. Returns `false`, and changes nothing, if it is outside the grid.
    pub fn set(&mut self, tile: UVec2, value: f32) -> bool {
        let is_inside = tile.cmplt(self.size).all();
        if is_inside {
            let index = (tile.y * self.size.x + tile.x) as usize;
            self.values_mut()[index] = value;
        }
        is_inside
    }

    /// All values, row by row from tile (0, 0).
    pub fn values(&self) -> &[f32] {
        &self.values.all
    }

    /// [`values`](Self::values), to write.
    pub fn values_mut(&mut self) -> &mut [f32] {
        let values = Arc::make_mut(&mut self.values);
        values.greatest.take();
        &mut values.all
    }

    /// Some values along a row, if all of them are in the grid.
    #[inline]
    pub(crate) fn run(&self, first: UVec2, count: usize) -> Option<&[f32]> {
        let width = self.size.x as usize;
        let row = self.values().get(first.y as usize * width..)?.get(..width)?;
        row.get(first.x as usize..)?.get(..count)
    }

    /// The greatest value, or a fault that names the first tile whose value has one.
    pub(crate) fn greatest(&self) -> Result<f32, ShapeError> {
        // The bits of valid values are ordered as they are, and those of all others are greater.
        let bits = || self.values().iter().fold(0, |most, value| (value + 0.0).to_bits().max(most));
        let greatest = self
            .values
            .greatest
            .get_or_init(|| Some(f32::from_bits(bits())).filter(|&it| is_valid(it)));
        greatest.ok_or_else(|| {
            let index = self.values().iter().position(|&it| !is_valid(it)).unwrap_or(0) as u32;
            ShapeError::BadLayerValue(index % self.size.x, index / self.size.x)
        })
    }

    /// Sets faulty values to 0, and returns a fault that names one of their tiles.
    pub(super) fn drop_faults(&mut self) -> Option<ShapeError> {
        let fault = self.greatest().err()?;
        self.values_mut().iter_mut().filter(|it| !is_valid(**it)).for_each(|it| *it = 0.0);
        Some(fault)
    }

    pub(super) fn shares_values_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.values, &other.values)
    }
}

/// Values compare by their bits, so that a faulty one still equals itself.
impl PartialEq for CostLayer {
    fn eq(&self, other: &Self) -> bool {
        let bits = |value: &f32| value.to_bits();
        (&self.name, self.size) == (&other.name, other.size)
            && (self.shares_values_with(other)
                || self.values().iter().map(bits).eq(other.values().iter().map(bits)))
    }
}

impl Eq for CostLayer {}
