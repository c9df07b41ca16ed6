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
        for (index, shape) in shapes.iter().enumerate() {
            let mut mask = match &shape.form {
                Form::Tiles(grid, alignment) => alignment.covered(grid, window),
                Form::Rings(rings) => rings.covered(window),
            };
            let weight = weight_of(shape);
            if let (Form::Rings(rings), WALL) = (&shape.form, weight) {
                canvas.bar_crossed_steps(rings, index, &mut mask);
            }
            canvas.fill(&mask, weight);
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
                let is_taken =
                    (u32x4::splat(bits) & u32x4::from_array([1, 2, 4, 8])).simd_ne(u32x4::ZERO);
                *four = is_taken.select(u32x4::splat(weight), u32x4::from_array(*four)).to_array();
                bits >>= 4;
            }
        }
    }

    fn add(&mut self, placed: &PlacedLayer) {
        let Window { first, size } = self.window;
        // Rows are raised four tiles at a time. Those beyond the window are never read.
        let width = (size as usize).next_multiple_of(4);
        let mut gathered = [0.0; WINDOW];
        for y in 0..size {
            let first = first + ivec2(0, y);
            let start = placed.alignment.filter(|it| it.keeps_rows()).map(|it| it.tile(first));
            let values =
                start.and_then(|start| placed.layer.run(start, width)).unwrap_or_else(|| {
                    for (x, value) in (0..size).zip(&mut gathered) {
                        *value = self.value_at(placed, first + ivec2(x, 0));
                    }
                    &gathered[..width]
                });
            let fours = self.weights[y as usize].as_chunks_mut().0;
            for (own, values) in fours.iter_mut().zip(values.as_chunks::<4>().0) {
                *own = Scale::raised(*own, std::array::from_fn(|it| placed.weight_of(values[it])));
            }
        }
    }

    /// A layer's value on one of the floor's tiles.
    fn value_at(&self, placed: &PlacedLayer, tile: IVec2) -> f32 {
        let under_center = || {
            let center = self.frame.to_world(tile.as_dvec2() - self.frame.shift);
            placed.grid.exact_tile_at(placed.from_world.transform_point2(center.into()))
        };
        let found = placed.alignment.map(|it| it.tile(tile)).or_else(under_center);
        found.map_or(0.0, |it| placed.layer.get(it))
    }

    /// The zones that can be crossed, and have a higher priority than the impassable shape at `index`.
    fn bridges_over(&self, index: usize) -> impl Iterator<Item = &'a Shape> + use<'a> {
        self.shapes[index + 1..].iter().copied().filter(|it| weight_of(it) != WALL)
    }

    /// Bars the steps between tiles that an impassable shape crosses without covering them. Among hexagons it
    /// takes the nearer tile instead, and adds that to its `mask`.
    fn bar_crossed_steps(&mut self, rings: &Rings, index: usize, mask: &mut Mask) {
        let is_hex = self.frame.rule.moves == TileMoves::Six;
        let window = self.window;
        let covered = *mask;
        let is_free = |tile: IVec2| !window.has(&covered, tile);
        let bridges: Vec<_> = self.bridges_over(index).collect();
        let bridges_at = |point| bridges.iter().filter(move |it| contains(it, point));
        for &step in &[IVec2::X, IVec2::Y, ivec2(-1, 1)][..if is_hex { 3 } else { 2 }] {
            let point = |(start, along): (IVec2, f64)| start.as_dvec2() + step.as_dvec2() * along;
            // What bridges leave of the shape has its own edges, and those of the bridges across it.
            let own = rings.crossed(window, step).filter(|&it| bridges_at(point(it)).count() == 0);
            let of_bridges = bridges.iter().flat_map(|&bridge| {
                let is_bare = move |point| {
                    rings.contains(point) && bridges_at(point).all(|it| std::ptr::eq(*it, bridge))
                };
                let edges = if let Form::Rings(edges) = &bridge.form { Some(edges) } else { None };
                let crossed = edges.into_iter().flat_map(move |it| it.crossed(window, step));
                crossed.filter(move |&it| is_bare(point(it)))
            });
            for (start, along) in own.chain(of_bridges) {
                if !is_free(start) || !is_free(start + step) {
                    continue;
                }
                if is_hex {
                    window.add(mask, if along < 0.5 { start } else { start + step });
                } else {
                    self.bar_step(start, step);
                }
            }
        }
        // A small shape, or the tip of one beside a bridge, may lie in one cell and cross no step.
        for [vertex, _] in rings.edges_in(window).filter(|_| !is_hex) {
            let cell = vertex.floor().as_ivec2().clamp(IVec2::ZERO, IVec2::splat(1 << 20));
            let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
            if window.holds(cell)
                && corners.iter().all(|&it| is_free(cell + it))
                && bridges_at(vertex).count() == 0
            {
                self.bar(cell, barred::CELL);
            }
        }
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
