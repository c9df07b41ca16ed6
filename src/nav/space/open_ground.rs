//! Automatic bounds: the rectangle that is built for a floor on which the game set none.

use std::sync::OnceLock;

use glam::Vec2;

use crate::{Bounds, limits::MAX_COORDINATE};

/// Automatic bounds grow for an agent up to this many times the size of the obstacles and goals
/// away. One that strays farther is served from outside, as its distance would cost all others
/// their precision.
const AGENT_REACH: f32 = 16.0;

/// Automatic bounds this many times wider than the obstacles and goals need are rebuilt. Fresh ones
/// stay well under it, agents included.
const TOO_WIDE: f32 = 256.0;

/// What stands in for the endless plane of an area without bounds.
#[derive(Debug)]
pub struct OpenGround {
    /// Holds all obstacles and sites. Its edge, and everything outside, is free.
    pub inner: Bounds,
    /// How far `inner` would grow for an agent.
    reach: Bounds,
    obstacles: Option<Bounds>,
    /// The vertices at which a path may bend, listed on first use.
    pub corners: OnceLock<Vec<Vec2>>,
}

impl OpenGround {
    /// Bounds on a coarse power-of-two grid, so that they seldom change as things move: a change costs
    /// a full build. Agents count only within reach of the obstacles and sites.
    pub fn around(
        obstacles: Option<Bounds>,
        sites: Option<Bounds>,
        agents: &[Vec2],
        clearance: f32,
    ) -> (Bounds, Self) {
        let padding = 2.0 * clearance;
        let obstacles = obstacles.map(|bounds| bounds.grown(padding));
        let core = obstacles.into_iter().chain(sites).reduce(Bounds::union);
        let core = core.unwrap_or(Bounds::new(Vec2::ZERO, Vec2::ZERO));
        let reach = core.grown(AGENT_REACH * extent(core));
        let agents = agents.iter().copied().filter(|&point| reach.contains(point));
        let held = Bounds::around(agents).map_or(core, |agents| core.union(agents));

        // Content 100 wide gives cells of 32. One cell is added for free ground round the obstacles, and one so that
        // the edge of `inner` is no wall.
        let cell = libm::exp2f(libm::log2f(extent(held)).ceil()) / 4.0;
        let min = (held.min() / cell).floor();
        let max = (held.max() / cell).ceil();
        let inner = Bounds::new(min * cell, max * cell).grown(cell);
        let outer = inner.grown(cell + padding);
        let limit = Vec2::splat(MAX_COORDINATE);
        let outer = Bounds::new(outer.min().max(-limit), outer.max().min(limit));
        (outer, Self { inner, reach, obstacles, corners: OnceLock::new() })
    }

    /// Whether a new build would take in an agent at this point.
    pub(super) fn would_grow_for(&self, point: Vec2) -> bool {
        self.reach.contains(point)
    }

    /// Whether the bounds grew for a far site that is not among `sites` any more.
    pub(super) fn is_too_wide(&self, sites: Option<Bounds>) -> bool {
        self.obstacles.is_some_and(|obstacles| {
            let needed = sites.map_or(obstacles, |sites| sites.union(obstacles));
            extent(self.inner) > TOO_WIDE * extent(needed)
        })
    }

    /// The part of a segment that is inside.
    pub(super) fn clip(&self, from: Vec2, to: Vec2) -> Option<[Vec2; 2]> {
        let min = self.inner.min();
        let max = self.inner.max();
        if from.max(to).cmplt(min).any() || from.min(to).cmpgt(max).any() {
            return None;
        }
        // Measuring from the far end keeps an end that is inside exact.
        let entry = |outer: Vec2, other: Vec2| {
            let offset = outer.as_dvec2() - other.as_dvec2();
            let inside = outer.clamp(min, max);
            let fractions = (inside.as_dvec2() - other.as_dvec2()) / offset;
            let crossed = (0..2).filter(|&axis| inside[axis] != outer[axis]);
            let Some(fraction) = crossed.map(|axis| fractions[axis]).reduce(f64::min) else {
                return Some(outer);
            };
            let point = (other.as_dvec2() + offset * fraction).as_vec2();
            let inside = point.clamp(min, max);
            (point.distance(inside) <= self.inner.size().max_element() * 1e-4).then_some(inside)
        };
        Some([entry(from, to)?, entry(to, from)?])
    }
}

/// The longer side, or more where an `f32` could not tell a fraction of that from the corners.
fn extent(bounds: Bounds) -> f32 {
    let magnitude = bounds.min().abs().max(bounds.max().abs()).max_element();
    let side = bounds.size().max_element();
    (if side > 0.0 { side } else { 1.0 }).max(magnitude * 1e-4)
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;

    fn round_a_square(agents: &[Vec2]) -> OpenGround {
        OpenGround::around(Some(Bounds::new(Vec2::ZERO, Vec2::splat(100.0))), None, agents, 0.0).1
    }

    #[test]
    fn bounds_take_in_a_near_agent_and_leave_out_a_far_one() {
        let open = round_a_square(&[vec2(500.0, 0.0), vec2(0.0, 1e6)]);
        assert!(open.inner.contains(vec2(500.0, 0.0)));
        assert!(!open.inner.contains(vec2(0.0, 1e6)) && !open.would_grow_for(vec2(0.0, 1e6)));
    }

    #[test]
    fn clipping_keeps_an_inner_end_exact_and_drops_a_segment_that_passes_a_corner() {
        let open = round_a_square(&[]);
        assert_eq!(open.inner, Bounds::new(Vec2::splat(-32.0), Vec2::splat(160.0)));
        let inner_end = vec2(0.1, 0.3);
        assert_eq!(open.clip(vec2(-1e5, 0.3), inner_end), Some([vec2(-32.0, 0.3), inner_end]));
        assert_eq!(open.clip(vec2(-100.0, 0.0), vec2(0.0, -100.0)), None);
    }
}
