//! A grid whose tiles are the floor's own, which is painted from its bits without tracing any outline.

use glam::{DAffine2, DVec2, IVec2, UVec2, ivec2};

use super::rings::{Mask, WINDOW, Window};
use crate::{TileGrid, TileMoves, TileShape, raster::Frame};

/// A grid's centres may be this far from the floor's, in tiles, and its tiles still cover just those.
const IN_LINE: f64 = 1.0 / 32.0;

/// Takes a floor's tiles to a grid's. Both count along two steps, so that is a matrix of whole numbers.
#[derive(Clone, Copy, Debug)]
pub struct Alignment {
    shape: TileShape,
    /// The grid's steps for one of the floor's along each axis.
    axes: [IVec2; 2],
    /// The floor's tile on which the grid's tile (0, 0) lies.
    origin: IVec2,
}

impl Alignment {
    /// `None` unless every tile of the grid is one of the floor's.
    pub fn new(grid: &TileGrid, transform: DAffine2, frame: &Frame) -> Option<Self> {
        let shape = grid.shape();
        let center =
            |tile: IVec2| frame.among_tiles(transform.transform_point2(shape.center(tile)));
        let origin = center(IVec2::ZERO).round();
        let [a, b] = [IVec2::X, IVec2::Y]
            .map(|step| (center(shape.after_step(IVec2::ZERO, step)) - origin).round().as_ivec2());
        let is_hex = frame.rule.moves == TileMoves::Six;
        let sides = if is_hex { TileShape::HexRow } else { TileShape::Rectangle }.sides();
        let keeps_sides = shape.is_hex() == is_hex
            && shape.sides().iter().all(|it| {
                sides.iter().any(|side| {
                    side.as_dvec2()
                        == a.as_dvec2() * f64::from(it.x) + b.as_dvec2() * f64::from(it.y)
                })
            });
        if !keeps_sides || a.perp_dot(b).abs() != 1 || origin.abs().max_element() > 1e6 {
            return None;
        }
        let last = grid.size().as_ivec2() - 1;
        let is_in_line = |tile: IVec2| {
            let axial = shape.axial(tile);
            center(tile).abs_diff_eq(origin + DVec2::from(a * axial.x + b * axial.y), IN_LINE)
        };
        let sign = a.perp_dot(b);
        let axes = [ivec2(b.y, -a.y) * sign, ivec2(-b.x, a.x) * sign];
        let corners = [IVec2::ZERO, last, last * IVec2::X, last * IVec2::Y];
        corners.into_iter().all(is_in_line).then_some(Self {
            shape,
            axes,
            origin: origin.as_ivec2(),
        })
    }

    /// The grid's tile on one of the floor's. Outside the grid it is one that the grid does not have.
    #[inline]
    pub fn tile(&self, tile: IVec2) -> UVec2 {
        let offset = tile - self.origin;
        self.shape
            .after_step(IVec2::ZERO, self.axes[0] * offset.x + self.axes[1] * offset.y)
            .as_uvec2()
    }

    /// Whether a row of the floor is a row of the grid, in the same order.
    #[inline]
    pub fn keeps_rows(&self) -> bool {
        let is_row_shifted = !matches!(
            self.shape,
            TileShape::Staggered | TileShape::HexColumnOdd | TileShape::HexColumnEven
        );
        self.axes[0] == IVec2::X && is_row_shifted
    }

    /// The tiles of a window that are blocked in a grid.
    pub fn covered(&self, grid: &TileGrid, window: Window) -> Mask {
        let mut mask = [0; WINDOW];
        // The usual grid lies just as the floor does, so one tile tells where all its rows are.
        if self.shape == TileShape::Rectangle && self.axes == [IVec2::X, IVec2::Y] {
            for (y, row) in (0..window.size).zip(&mut mask) {
                *row = grid.blocked_from(window.first - self.origin + ivec2(0, y));
            }
            return mask;
        }
        for (y, row) in (0..window.size).zip(&mut mask) {
            let first = window.first + ivec2(0, y);
            *row = match self.keeps_rows() {
                true => grid.blocked_from(self.tile(first).as_ivec2()),
                false => (0..window.size).fold(0, |bits, x| {
                    bits | u32::from(grid.is_blocked(self.tile(first + ivec2(x, 0)))) << x
                }),
            };
        }
        mask
    }
}
