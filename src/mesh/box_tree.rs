//! A spatial index that finds things by their bounding boxes, and lets them be added and removed one by one.
//!
//! It is a loose quadtree. A thing is stored in a square that holds the middle of its box and is at least as wide
//! as the box, so the box sticks out by at most half a square. Large things therefore stay near the root, and a
//! search that wants only large things need not go deep.

use glam::{I64Vec2, IVec2};

use crate::base::extent::Extent;

/// A square with more things than this is cut into quarters.
const CAPACITY: usize = 16;

#[derive(Debug)]
pub(crate) struct BoxTree<T> {
    things: Vec<(Extent, T)>,
    quarters: Option<Box<[Self; 4]>>,
    /// The things here and below.
    count: usize,
}

impl<T> Default for BoxTree<T> {
    fn default() -> Self {
        Self { things: Vec::new(), quarters: None, count: 0 }
    }
}

#[derive(Clone, Copy)]
struct LooseSquare {
    middle: I64Vec2,
    half_side: i64,
}

impl LooseSquare {
    const ROOT: Self = Self { middle: I64Vec2::ZERO, half_side: 1 << 30 };

    /// Bit 0 of the index chooses the right half, and bit 1 the upper half.
    #[inline]
    fn quarter(self, index: usize) -> Self {
        let way = I64Vec2::new(index as i64 & 1, index as i64 >> 1);
        let half_side = self.half_side / 2;
        Self { middle: self.middle + (2 * way - 1) * half_side, half_side }
    }

    /// The quarter for a box, unless the box is wider than a quarter.
    #[inline]
    fn quarter_for(self, extent: Extent) -> Option<usize> {
        let middle = (extent.min.as_i64vec2() + extent.max.as_i64vec2()) / 2;
        let fits = i64::from(extent.longer_side()) <= self.half_side && self.half_side > 4;
        fits.then(|| middle.cmpge(self.middle).bitmask() as usize)
    }

    /// A box round all things that can be stored in this square or below it.
    #[inline]
    fn reach(self) -> Extent {
        let corner = |at: I64Vec2| at.clamp(IVec2::MIN.into(), IVec2::MAX.into()).as_ivec2();
        let reach = 2 * self.half_side + 1;
        Extent { min: corner(self.middle - reach), max: corner(self.middle + reach) }
    }
}

impl<T: Copy + PartialEq> BoxTree<T> {
    pub(crate) fn insert(&mut self, extent: Extent, thing: T) {
        self.insert_in(LooseSquare::ROOT, extent, thing);
    }

    fn insert_in(&mut self, square: LooseSquare, extent: Extent, thing: T) {
        self.count += 1;
        if let (Some(quarters), Some(index)) = (&mut self.quarters, square.quarter_for(extent)) {
            return quarters[index].insert_in(square.quarter(index), extent, thing);
        }
        self.things.push((extent, thing));
        if self.quarters.is_none() && self.count > CAPACITY {
            self.quarters = Some(Box::default());
            // Inserting the things again counts them again, and moves those that fit into the new quarters.
            self.count = 0;
            for (extent, thing) in std::mem::take(&mut self.things) {
                self.insert_in(square, extent, thing);
            }
        }
    }

    /// The box must be the one that the thing was inserted with.
    pub(crate) fn remove(&mut self, extent: Extent, thing: T) {
        self.remove_in(LooseSquare::ROOT, extent, thing);
    }

    fn remove_in(&mut self, square: LooseSquare, extent: Extent, thing: T) {
        self.count -= 1;
        if let (Some(quarters), Some(index)) = (&mut self.quarters, square.quarter_for(extent)) {
            quarters[index].remove_in(square.quarter(index), extent, thing);
        } else {
            let index = self.things.iter().position(|&(_, other)| other == thing);
            self.things.swap_remove(index.expect("the thing was inserted with this box"));
        }
        // Merging only at half the capacity keeps one thing that comes and goes from cutting and merging each time.
        // Quarters with so few things have no quarters of their own.
        if let Some(quarters) = self.quarters.take_if(|_| self.count <= CAPACITY / 2) {
            self.things.extend(quarters.into_iter().flat_map(|quarter| quarter.things));
        }
    }

    /// Visits the things whose boxes pass `is_near`. If a box passes, every box that contains it must pass too.
    pub(crate) fn each(&self, is_near: impl Fn(Extent) -> bool, mut visit: impl FnMut(T)) {
        self.any(0, is_near, |thing| {
            visit(thing);
            false
        });
    }

    /// Whether `accept` holds for any thing that [`Self::each`] would visit. Things with a longer side
    /// under `least_side` may be left out.
    pub(crate) fn any(
        &self,
        least_side: i64,
        is_near: impl Fn(Extent) -> bool,
        mut accept: impl FnMut(T) -> bool,
    ) -> bool {
        self.any_in(LooseSquare::ROOT, least_side, &is_near, &mut accept)
    }

    fn any_in(
        &self,
        square: LooseSquare,
        least_side: i64,
        is_near: &impl Fn(Extent) -> bool,
        accept: &mut impl FnMut(T) -> bool,
    ) -> bool {
        if self.things.iter().any(|&(extent, thing)| is_near(extent) && accept(thing)) {
            return true;
        }
        let quarters = self.quarters.iter().filter(|_| square.half_side >= least_side);
        quarters.flat_map(|quarters| quarters.iter().enumerate()).any(|(index, quarter)| {
            let square = square.quarter(index);
            quarter.count > 0
                && is_near(square.reach())
                && quarter.any_in(square, least_side, is_near, accept)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_list_finds_and_ends_as_small_as_it_began() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut extent = || {
            let corner = IVec2::new(rng.i32(..), rng.i32(..)) >> 3;
            let side = 1 << rng.u8(..29);
            Extent::of([corner, corner + IVec2::new(rng.i32(0..side), rng.i32(0..side))])
        };
        let boxes: Vec<Extent> = (0..2000).map(|_| extent()).collect();
        let mut tree = BoxTree::default();
        boxes.iter().enumerate().for_each(|(index, &extent)| tree.insert(extent, index));
        for first in 0..boxes.len() {
            let probe = extent();
            let mut found = Vec::new();
            tree.each(|extent| extent.meets(probe), |index| found.push(index));
            found.sort_unstable();
            assert!(found.into_iter().eq((first..boxes.len()).filter(|&i| boxes[i].meets(probe))));
            tree.remove(boxes[first], first);
        }
        assert!(tree.quarters.is_none());
    }
}
