//! Paints the weights of one block.

use glam::{DVec2, IVec2, ivec2};
use wide::u32x4;

use super::{
    rings::{Mask, Rings, WINDOW, Window},
    shapes::{Form, Paint, PlacedLayer, Shape},
};
use crate::{
    TileMoves,
    raster::{
        Frame, Scale,
        block::{WITH_RING, WeightBlock, WithRing, barred},
        frame::rounded,
        scale::{WALL, Weight},
    },
};

/// The tiles of one block, with a margin.
pub struct Canvas<'a> {
    frame: &'a Frame,
    window: Window,
    /// By rising [`Paint`].
    shapes: &'a [&'a Shape],
    weights: [[Weight; WINDOW]; WINDOW],
    /// See [`barred`]. `None` until a step is.
    barred: Option<Box<[[u8; WINDOW]; WINDOW]>>,
}

/// The tiles that a block's weights depend on. An agent of size `n` covers that many tiles along each axis, with
/// its own tile in the middle or just below that.
pub fn window_of(frame: &Frame, block: usize) -> Window {
    let first = frame.first_tile(block) - 1 - (frame.agent_size - 1) / 2;
    // Among hexagons, a crossed step from beyond the ring may block a tile of the ring.
    let margin = i32::from(frame.rule.moves == TileMoves::Six);
    Window { first: first - margin, size: WITH_RING as i32 + frame.agent_size - 1 + 2 * margin }
}

impl<'a> Canvas<'a> {
    pub fn paint(
        frame: &'a Frame,
        window: Window,
        plain: Weight,
        shapes: &'a [&'a Shape],
        layers: &[&PlacedLayer],
    ) -> WeightBlock {
        let mut canvas =
            Self { frame, window, shapes, weights: [[plain; WINDOW]; WINDOW], barred: None };
        let mut under_water = [0; WINDOW];
        for (index, shape) in shapes.iter().enumerate() {
            let mut mask = match &shape.form {
                Form::Tiles(grid, alignment) => alignment.covered(grid, window),
                Form::Rings(rings) => rings.covered(window),
            };
            let weight = weight_of(shape);
            if let (Form::Rings(rings), WALL) = (&shape.form, weight) {
                canvas.bar_crossed_steps(rings, index, &mut mask);
            }
            if weight == WALL && shape.paint != Paint::Solid {
                under_water.iter_mut().zip(mask).for_each(|(all, own)| *all |= own);
            }
            canvas.fill(&mask, weight);
        }
        if frame.rule.moves != TileMoves::Six && under_water != [0; WINDOW] {
            canvas.bar_steps_off_bridges(&under_water);
        }
        layers.iter().for_each(|layer| canvas.add(layer));
        canvas.into_block()
    }

    fn fill(&mut self, mask: &Mask, weight: Weight) {
        let whole_row = self.window.whole_row();
        let fours = (self.window.size as usize).div_ceil(4);
        for (row, bits) in self.weights.iter_mut().zip(mask).take(self.window.size as usize) {
            let mut bits = bits & whole_row;
            if bits == 0 {
                continue;
            }
            for four in &mut row.as_chunks_mut::<4>().0[..fours] {
                let is_taken = (u32x4::splat(bits) & u32x4::new([1, 2, 4, 8])).simd_ne(u32x4::ZERO);
                *four = is_taken.select(u32x4::splat(weight), u32x4::new(*four)).to_array();
                bits >>= 4;
            }
        }
    }

    fn add(&mut self, placed: &PlacedLayer) {
        let Window { first, size } = self.window;
        for (y, row) in (0..size).zip(&mut self.weights) {
            let row = &mut row[..size as usize];
            let start = placed
                .alignment
                .filter(|it| it.keeps_rows())
                .map(|it| it.tile(first + ivec2(0, y)));
            if let Some(values) = start.and_then(|start| placed.layer.run(start, row.len())) {
                row.iter_mut()
                    .zip(values)
                    .for_each(|(own, value)| *own = Scale::raised(*own, value * placed.factor));
                continue;
            }
            for (x, own) in (0..).zip(row) {
                let tile = first + ivec2(x, y);
                let under_center = || {
                    let center = self.frame.to_world(tile.as_dvec2() - self.frame.shift);
                    placed.grid.exact_tile_at(placed.from_world.transform_point2(center.into()))
                };
                let found = placed.alignment.map(|it| it.tile(tile)).or_else(under_center);
                *own = Scale::raised(
                    *own,
                    found.map_or(0.0, |it| placed.layer.get(it)) * placed.factor,
                );
            }
        }
    }

    /// Whether a zone that can be crossed lies over a point of the impassable shape at `index`.
    fn is_bridged(&self, index: usize, point: DVec2) -> bool {
        let later = self.shapes[index + 1..].iter().filter(|it| weight_of(it) != WALL);
        later.into_iter().any(|shape| contains(shape, point))
    }

    /// Bars the steps between tiles that an impassable shape crosses without covering them. Among hexagons it
    /// takes the nearer tile instead, and adds that to its `mask`.
    fn bar_crossed_steps(&mut self, rings: &Rings, index: usize, mask: &mut Mask) {
        let is_hex = self.frame.rule.moves == TileMoves::Six;
        let window = self.window;
        let covered = *mask;
        let is_free = |tile: IVec2| !window.has(&covered, tile);
        for &step in &[IVec2::X, IVec2::Y, ivec2(-1, 1)][..if is_hex { 3 } else { 2 }] {
            for (start, along) in rings.crossed(window, step) {
                let point = start.as_dvec2() + step.as_dvec2() * along;
                if !is_free(start) || !is_free(start + step) || self.is_bridged(index, point) {
                    continue;
                }
                if is_hex {
                    window.add(mask, if along < 0.5 { start } else { start + step });
                } else {
                    self.bar_step(start, step);
                }
            }
        }
        for &first in rings.firsts.iter().filter(|_| !is_hex) {
            let cell = first.floor().as_ivec2().clamp(IVec2::ZERO, IVec2::splat(1 << 20));
            let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
            if window.holds(cell)
                && corners.iter().all(|&it| is_free(cell + it))
                && !self.is_bridged(index, first)
            {
                self.bar(cell, barred::CELL);
            }
        }
    }

    /// A bridge opens the tiles whose centres it covers. A step from such a tile must still keep to the bridge.
    fn bar_steps_off_bridges(&mut self, under_water: &Mask) {
        let Window { first, size } = self.window;
        let tiles = (0..size).flat_map(|y| (0..size).map(move |x| first + ivec2(x, y)));
        for (start, step) in tiles.flat_map(|tile| [(tile, IVec2::X), (tile, IVec2::Y)]) {
            let ends = [start, start + step];
            if !ends.iter().any(|&end| self.window.has(under_water, end))
                || ends.iter().any(|&end| self.is_wall(end))
            {
                continue;
            }
            // Between two edges that cross the step, its ground is all of one kind.
            let mut cuts = vec![0.0, 0.5, 1.0];
            for shape in self.shapes {
                if let Form::Rings(rings) = &shape.form {
                    let crossed = rings.crossed(self.window, step);
                    cuts.extend(crossed.filter(|it| it.0 == start).map(|it| it.1));
                }
            }
            cuts.sort_unstable_by(f64::total_cmp);
            let is_wet = |&[from, to]: &[f64; 2]| {
                let point = start.as_dvec2() + step.as_dvec2() * from.midpoint(to);
                let mut zones = self.shapes.iter().rev().filter(|it| it.paint != Paint::Solid);
                // A bridge that only touches the step still carries it.
                let hair = step.perp().as_dvec2() * self.frame.tolerance;
                let lies_over = |it: &&&Shape| match weight_of(it) {
                    WALL => contains(it, point),
                    _ => {
                        [point, point + hair, point - hair].iter().any(|&point| contains(it, point))
                    }
                };
                to - from > 4.0 * self.frame.tolerance
                    && zones.find(lies_over).is_some_and(|top| weight_of(top) == WALL)
            };
            if cuts.array_windows().any(is_wet) {
                self.bar_step(start, step);
            }
        }
    }

    fn is_wall(&self, tile: IVec2) -> bool {
        let at = tile - self.window.first;
        !self.window.holds(tile) || self.weights[at.y as usize][at.x as usize] == WALL
    }

    fn bar_step(&mut self, start: IVec2, step: IVec2) {
        self.bar(
            start,
            barred::CELL | if step.y == 0 { barred::STEP_IN_X } else { barred::STEP_IN_Y },
        );
        self.bar(start - step.perp().abs(), barred::CELL);
    }

    fn bar(&mut self, tile: IVec2, what: u8) {
        if self.window.holds(tile) {
            let at = tile - self.window.first;
            self.barred.get_or_insert_default()[at.y as usize][at.x as usize] |= what;
        }
    }

    fn into_block(self) -> WeightBlock {
        let margin = usize::from(self.frame.rule.moves == TileMoves::Six);
        let size = self.frame.agent_size as usize;
        if size > 1 {
            return WeightBlock::new(
                std::array::from_fn(|y| std::array::from_fn(|x| self.under_agent(x, y, size))),
                None,
            );
        }
        fn cut<T: Copy>(all: &[[T; WINDOW]; WINDOW], margin: usize) -> WithRing<T> {
            std::array::from_fn(|y| std::array::from_fn(|x| all[y + margin][x + margin]))
        }
        WeightBlock::new(
            cut(&self.weights, margin),
            self.barred.map(|all| Box::new(cut(&all, margin))),
        )
    }

    /// The dearest tile under a large agent whose least tile is this one. A thin wall under it blocks it too. Any
    /// thin wall that its step would cross lies under it afterwards, so its steps need no bars of their own.
    fn under_agent(&self, x: usize, y: usize, size: usize) -> Weight {
        let is_barred = |all: &[[u8; WINDOW]; WINDOW]| {
            let is_barred = |(dx, dy): (usize, usize)| {
                let across = if dx + 1 < size { barred::STEP_IN_X } else { 0 };
                let along = if dy + 1 < size { barred::STEP_IN_Y } else { 0 };
                let cell = if across != 0 && along != 0 { barred::CELL } else { 0 };
                all[y + dy][x + dx] & (across | along | cell) != 0
            };
            (0..size).flat_map(|dy| (0..size).map(move |dx| (dx, dy))).any(is_barred)
        };
        if self.barred.as_deref().is_some_and(is_barred) {
            return WALL;
        }
        self.weights[y..y + size].iter().flat_map(|row| &row[x..x + size]).fold(0, |a, &b| b.max(a))
    }
}

fn weight_of(shape: &Shape) -> Weight {
    match shape.paint {
        Paint::Zone { weight, .. } => weight,
        Paint::Solid => WALL,
    }
}

fn contains(shape: &Shape, point: DVec2) -> bool {
    match &shape.form {
        Form::Tiles(grid, alignment) => grid.is_blocked(alignment.tile(rounded(point))),
        Form::Rings(rings) => rings.contains(point),
    }
}
