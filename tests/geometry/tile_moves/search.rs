//! Dijkstra on tiles of any shape. It has its own formulas for centres, and finds neighbours by their offsets.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap, HashSet},
};

use bevy_l1_path::{
    TileMoves, TileShape,
    glam::{IVec2, UVec2, Vec2, ivec2, uvec2},
};

/// In quarters of a tile, from the centre of the first.
pub fn quarters(shape: TileShape, tile: UVec2) -> IVec2 {
    let IVec2 { x, y } = tile.as_ivec2();
    match shape {
        TileShape::Rectangle => ivec2(4 * x, 4 * y),
        TileShape::Diamond => ivec2(2 * (x + y), 2 * (y - x)),
        TileShape::Staggered => ivec2(4 * x + 2 * y, 2 * y),
        TileShape::HexRow => ivec2(4 * x + 2 * y, 3 * y),
        TileShape::HexRowOdd => ivec2(4 * x + 2 * (y % 2), 3 * y),
        TileShape::HexRowEven => ivec2(4 * x - 2 * (y % 2), 3 * y),
        TileShape::HexColumn => ivec2(3 * x, 4 * y + 2 * x),
        TileShape::HexColumnOdd => ivec2(3 * x, 4 * y + 2 * (x % 2)),
        TileShape::HexColumnEven => ivec2(3 * x, 4 * y - 2 * (x % 2)),
        other => panic!("no formula for {other:?}"),
    }
}

pub fn center(shape: TileShape, tile: UVec2) -> Vec2 {
    quarters(shape, tile).as_vec2() / 4.0 + 0.5
}

pub fn all_tiles(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.element_product()).map(move |index| uvec2(index % size.x, index / size.x))
}

pub struct Board {
    shape: TileShape,
    /// Each way, and the two side steps that it passes between if it crosses a corner.
    ways: Vec<(IVec2, Option<[IVec2; 2]>)>,
    /// By the place of each tile.
    tiles: HashMap<IVec2, (UVec2, f64)>,
    /// The doubled middles of steps that a thin wall crosses.
    fences: HashSet<IVec2>,
}

impl Board {
    /// `cost` is infinite for a wall.
    pub fn new(
        shape: TileShape,
        size: UVec2,
        moves: TileMoves,
        cost: impl Fn(UVec2) -> f32,
    ) -> Self {
        let half = match shape {
            TileShape::Rectangle => vec![ivec2(4, 0), ivec2(0, 4)],
            TileShape::Diamond | TileShape::Staggered => vec![ivec2(2, -2), ivec2(2, 2)],
            TileShape::HexRow | TileShape::HexRowOdd | TileShape::HexRowEven => {
                vec![ivec2(4, 0), ivec2(2, 3), ivec2(-2, 3)]
            }
            _ => vec![ivec2(3, 2), ivec2(0, 4), ivec2(-3, 2)],
        };
        let sides: Vec<IVec2> = half.iter().copied().chain(half.iter().map(|way| -way)).collect();
        let mut ways: Vec<_> = sides.iter().map(|&way| (way, None)).collect();
        if moves == TileMoves::Eight {
            ways.extend(
                (0..4).map(|i| [sides[i], sides[(i + 1) % 4]]).map(|it| (it[0] + it[1], Some(it))),
            );
        }
        let tiles = all_tiles(size).map(|it| (quarters(shape, it), (it, cost(it).into())));
        Self { shape, ways, tiles: tiles.collect(), fences: HashSet::new() }
    }

    pub fn add_fence(&mut self, [a, b]: [UVec2; 2]) {
        self.fences.insert(quarters(self.shape, a) + quarters(self.shape, b));
    }

    fn cost(&self, place: IVec2) -> f64 {
        self.tiles.get(&place).map_or(f64::INFINITY, |it| it.1)
    }

    pub fn is_free(&self, tile: UVec2) -> bool {
        self.cost(quarters(self.shape, tile)).is_finite()
    }

    /// The tiles across a tile's sides.
    pub fn beside(&self, tile: UVec2) -> Vec<UVec2> {
        let sides = self.ways.iter().filter(|way| way.1.is_none());
        sides
            .filter_map(|way| Some(self.tiles.get(&(quarters(self.shape, tile) + way.0))?.0))
            .collect()
    }

    fn side_step(&self, from: IVec2, to: IVec2) -> f64 {
        if self.fences.contains(&(from + to)) {
            f64::INFINITY
        } else {
            self.cost(from).max(self.cost(to))
        }
    }

    /// Infinite unless it is one move.
    pub fn step(&self, from: UVec2, to: UVec2) -> f64 {
        let (from, to) = (quarters(self.shape, from), quarters(self.shape, to));
        match self.ways.iter().find(|way| from + way.0 == to) {
            None => f64::INFINITY,
            Some((_, None)) => self.side_step(from, to),
            Some((_, Some(sides))) => {
                let round = sides
                    .map(|it| self.side_step(from, from + it).max(self.side_step(from + it, to)));
                round[0].max(round[1]) * 2f64.sqrt()
            }
        }
    }

    /// Of the tiles that can reach the goal.
    pub fn distances(&self, goal: UVec2) -> HashMap<UVec2, f64> {
        let (mut known, mut pending) =
            (HashMap::new(), BinaryHeap::from([(Reverse(0), goal.to_array())]));
        while let Some((Reverse(bits), tile)) = pending.pop() {
            let (distance, tile) = (f64::from_bits(bits), UVec2::from(tile));
            if distance.is_infinite() || known.contains_key(&tile) {
                continue;
            }
            known.insert(tile, distance);
            for way in &self.ways {
                if let Some(&(next, _)) = self.tiles.get(&(quarters(self.shape, tile) + way.0)) {
                    pending
                        .push((Reverse((distance + self.step(tile, next)).to_bits()), next.into()));
                }
            }
        }
        known
    }
}
