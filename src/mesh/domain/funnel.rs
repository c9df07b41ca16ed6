//! The funnel algorithm, which pulls a path taut through a sequence of portals.
//!
//! A *portal* is an edge that the path must cross, given by its left and its right end.
//!
//! ```text
//!            ╭── left chain ──●
//!   ●───● apex                ┊ latest portal
//!            ╰── right chain ─●
//! ```
//!
//! The path is *settled* up to the *apex*: no later portal can change that part. The two *chains* are the shortest
//! ways from the apex to the ends of the latest portal, and they bend away from each other.

use glam::IVec2;

use crate::base::predicates::orient;

/// The sign of [`orient`] for a turn to the left, which is side 0, and to the right, which is side 1.
pub(crate) const OUTWARD: [i64; 2] = [1, -1];

/// Whether a point of the triangle before a portal is on that portal. It is then in the next
/// triangle too, and no funnel opens yet.
#[inline]
pub(crate) fn is_on([left, right]: [IVec2; 2], point: IVec2) -> bool {
    orient(left, right, point) == 0
}

/// The state of the algorithm. `T` is a point, with any other data that the caller wants to get back with it.
#[derive(Debug, Default)]
pub(crate) struct Funnel<T> {
    /// The left and the right chain. Each starts at its index in `apexes`, where both hold the apex.
    chains: [Vec<T>; 2],
    apexes: [usize; 2],
    latest: [T; 2],
}

impl<T: Copy + PartialEq + Into<IVec2>> Funnel<T> {
    /// The start must be in the triangle before the first portal, or on its edge.
    pub(crate) fn reset(&mut self, start: T) {
        for chain in &mut self.chains {
            chain.clear();
            chain.push(start);
        }
        self.apexes = [0; 2];
        self.latest = [start; 2];
    }

    /// Crosses a portal, given as its left and right end. Gives `settle` each vertex that the path
    /// now must turn at, and stops with false as soon as it returns false.
    #[inline]
    pub(crate) fn cross(&mut self, portal: [T; 2], settle: &mut impl FnMut(T) -> bool) -> bool {
        // The funnel has not opened yet, and a start that lies on this portal is past it already.
        if self.latest[0] == self.latest[1]
            && is_on([portal[0].into(), portal[1].into()], self.latest[0].into())
        {
            return true;
        }
        // Neighbouring portals share an end, which is in its chain already.
        let before = std::mem::replace(&mut self.latest, portal);
        (portal[0] == before[0] || self.add::<0>(portal[0], settle))
            && (portal[1] == before[1] || self.add::<1>(portal[1], settle))
    }

    /// Settles the rest of the way to a point behind the latest portal, all but the point itself.
    pub(crate) fn finish(&mut self, end: T, settle: &mut impl FnMut(T) -> bool) -> bool {
        self.add::<0>(end, settle) && {
            let rest = self.chain(0);
            rest[..rest.len() - 1].iter().all(|&vertex| settle(vertex))
        }
    }

    /// Settles the way to the first of some corners that every path must pass in turn, and then the corners
    /// themselves. The first must be behind the latest portal or on it. The funnel starts afresh from the last.
    #[inline]
    pub(crate) fn pass_through(
        &mut self,
        corners: &[T],
        settle: &mut impl FnMut(T) -> bool,
    ) -> bool {
        let first = corners[0];
        let last = corners[corners.len() - 1];
        let stands_on_first = self.chains[0][self.apexes[0]] == first;
        let goes_on = (stands_on_first || self.finish(first, settle) && settle(first))
            && corners[1..].iter().all(|&corner| settle(corner));
        self.reset(last);
        goes_on
    }

    /// A side's chain after the apex.
    pub(crate) fn chain(&self, side: usize) -> &[T] {
        &self.chains[side][self.apexes[side] + 1..]
    }

    /// Makes a vertex the end of one chain. Returns false if `settle` did.
    #[inline(always)]
    fn add<const SIDE: usize>(&mut self, vertex: T, settle: &mut impl FnMut(T) -> bool) -> bool {
        let outward =
            |from: T, to: T| OUTWARD[SIDE] * orient(from.into(), to.into(), vertex.into());
        let [left, right] = &mut self.chains;
        let (own, other) = if SIDE == 0 { (left, right) } else { (right, left) };
        let apex = self.apexes[SIDE];
        debug_assert!(own[apex] == other[self.apexes[1 - SIDE]], "both chains start at the apex");
        // Drop the corners of this side that the string to the new vertex no longer touches.
        while let [.., before, last] = own[apex..] {
            if outward(before, last) > 0 {
                own.push(vertex);
                return true;
            }
            own.pop();
        }
        // This side is now straight from the apex. Where it crosses the other side, the path must
        // turn at that side's corners, and the apex moves past them.
        while let [from, next, ..] = other[self.apexes[1 - SIDE]..]
            && outward(from, next) < 0
        {
            self.apexes[1 - SIDE] += 1;
            own[apex] = next;
            if !settle(next) {
                return false;
            }
        }
        own.push(vertex);
        true
    }
}

#[cfg(test)]
mod tests {
    use glam::ivec2;

    use super::*;

    #[test]
    fn a_path_turns_only_at_the_portal_ends_that_are_in_its_way() {
        // The path heads along x. It must pass over (2, 1) and under (6, -1), and the middle portal is wide.
        let portals =
            [[ivec2(2, 5), ivec2(2, 1)], [ivec2(4, 5), ivec2(4, -5)], [ivec2(6, -1), ivec2(6, -5)]];
        let mut corners = Vec::new();
        let mut settle = |corner| {
            corners.push(corner);
            true
        };
        let mut funnel = Funnel::default();
        funnel.reset(IVec2::ZERO);
        assert!(portals.into_iter().all(|portal| funnel.cross(portal, &mut settle)));
        assert!(funnel.finish(ivec2(8, 0), &mut settle));
        assert_eq!(corners, [ivec2(2, 1), ivec2(6, -1)]);
    }
}
