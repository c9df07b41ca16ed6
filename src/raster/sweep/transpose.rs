//! Swaps the rows and the columns of a block, in vectors.

use fearless_simd::{Simd, prelude::*, u16x8, u16x16, u32x4, u32x8};

use crate::raster::{
    block::{SIDE, WITH_RING, WithRing},
    scale::Weight,
};

/// Interleaves the low halves of two vectors, and apart from those the high halves. Every kind of vector has an
/// instruction for that. The compiler finds it, since the moves of halves here cancel those within `interleave`.
macro_rules! zip_halves {
    ($a:expr, $b:expr) => {{
        let (low, high) = $a.interleave($b);
        let (first, second) = low.split();
        let (third, fourth) = high.split();
        (first.combine(third), second.combine(fourth))
    }};
}

#[inline(always)]
pub fn transpose_u16<S: Simd>(simd: S, from: &[[u16; SIDE]; SIDE], to: &mut [[u16; SIDE]; SIDE]) {
    for x in [0, 8] {
        let mut rows = [u16x16::splat(simd, 0); 8];
        for y in 0..8 {
            let low = u16x8::from_slice(simd, &from[y][x..x + 8]);
            rows[y] = low.combine(u16x8::from_slice(simd, &from[y + 8][x..x + 8]));
        }
        // Three perfect shuffles of eight rows turn them into the eight columns.
        for _ in 0..3 {
            let before = rows;
            for y in 0..4 {
                (rows[2 * y], rows[2 * y + 1]) = zip_halves!(before[y], before[y + 4]);
            }
        }
        for y in 0..8 {
            rows[y].store_array(&mut to[x + y]);
        }
    }
}

#[inline(always)]
pub fn transpose_u32<S: Simd>(simd: S, from: &[[u32; SIDE]; SIDE], to: &mut [[u32; SIDE]; SIDE]) {
    for y in [0, 8] {
        for x in [0, 4, 8, 12] {
            transpose_strip(simd, from, to, x, y);
        }
    }
}

/// Transposes a block's weights. Of the ring it takes the two columns, but of the rows only the two tiles at each
/// end: steps along a column need no more, and neither do diagonals that leave the block.
#[inline(always)]
pub fn transpose_weights<S: Simd>(simd: S, from: &WithRing<Weight>, to: &mut WithRing<Weight>) {
    // The last strip overlaps the one before it, since 18 is no multiple of four.
    for x in [0, 4, 8, 12, WITH_RING - 4] {
        transpose_strip(simd, from, to, x, 1);
        transpose_strip(simd, from, to, x, 9);
    }
    for x in [0, 1, SIDE, SIDE + 1] {
        to[x][0] = from[0][x];
        to[x][SIDE + 1] = from[SIDE + 1][x];
    }
}

/// Transposes a strip that is four values wide and eight high.
#[inline(always)]
fn transpose_strip<S: Simd, const N: usize>(
    simd: S,
    from: &[[u32; N]; N],
    to: &mut [[u32; N]; N],
    x: usize,
    y: usize,
) {
    let mut rows = [u32x8::splat(simd, 0); 4];
    for index in 0..4 {
        let low = u32x4::from_slice(simd, &from[y + index][x..x + 4]);
        rows[index] = low.combine(u32x4::from_slice(simd, &from[y + index + 4][x..x + 4]));
    }
    for _ in 0..2 {
        let before = rows;
        (rows[0], rows[1]) = zip_halves!(before[0], before[2]);
        (rows[2], rows[3]) = zip_halves!(before[1], before[3]);
    }
    for index in 0..4 {
        rows[index].store_slice(&mut to[x + index][y..y + 8]);
    }
}
