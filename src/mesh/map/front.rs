//! The two kinds of finished wavefront: one on plain ground, and one among terrain costs.
//!
//! The kind is decided once, when a map is built. Each method here only hands its query to that kind.

use glam::Vec2;

use super::{
    choice::Choice,
    cost_front::CostFront,
    formula::LengthFormula,
    input::MapInput,
    plain::{front::PlainFront, wavefront::Wavefront},
    search::{network::NodeId, wavefront::Seed},
};
use crate::{
    Domain, NavError, NavPath,
    mesh::{domain::cores::with_cores, locate::space::Place},
};

#[expect(
    clippy::large_enum_variant,
    reason = "a map has one front, and a box would cost each query a read"
)]
pub(super) enum Front {
    Plain(PlainFront),
    AmongCosts(CostFront),
}

/// Evaluates an expression with whichever kind of front this is.
macro_rules! with_kind {
    ($front:expr, $kind:ident => $body:expr) => {
        match $front {
            Front::Plain($kind) => $body,
            Front::AmongCosts($kind) => $body,
        }
    };
}

impl Front {
    /// Runs the wavefront over the junctions, and the few triangles that the seeds open.
    pub(super) fn over_junctions(
        domain: &Domain,
        seeds: &[Seed],
        may_bundle: bool,
    ) -> Result<Self, NavError> {
        with_cores!(domain.cores(), cores => match domain.has_costs() {
            true => CostFront::over_junctions(domain, cores, seeds).map(Self::AmongCosts),
            false => Wavefront::over_junctions(domain, cores, seeds, may_bundle).map(Self::plain),
        })
    }

    pub(super) fn plain<const P: usize>(wavefront: Wavefront<P>) -> Self {
        Self::Plain(PlainFront::new(wavefront))
    }

    /// The front of the same seeds in which every triangle has labels.
    pub(super) fn expand(
        &self,
        input: &MapInput,
        wants_sightlines: bool,
    ) -> Result<Self, NavError> {
        match self {
            Self::Plain(front) => front.expand(input, wants_sightlines).map(Self::Plain),
            Self::AmongCosts(front) => front.expand(input).map(Self::AmongCosts),
        }
    }

    /// What only a plain front has, such as roots and bundles, is reached through this.
    pub(super) fn as_plain(&self) -> Option<&PlainFront> {
        match self {
            Self::Plain(front) => Some(front),
            Self::AmongCosts(_) => None,
        }
    }

    #[inline]
    pub(super) fn choose(&self, input: &MapInput, place: &Place) -> Result<Choice, NavError> {
        with_kind!(self, front => front.choose(input, place))
    }

    #[inline]
    pub(super) fn path(&self, input: &MapInput, point: Vec2) -> Result<NavPath, NavError> {
        with_kind!(self, front => front.path(input, point))
    }

    #[inline]
    pub(super) fn next_waypoint(&self, input: &MapInput, point: Vec2) -> Result<Vec2, NavError> {
        with_kind!(self, front => front.next_waypoint(input, point))
    }

    #[inline]
    pub(super) fn walking_waypoint(&self, input: &MapInput, point: Vec2) -> Result<Vec2, NavError> {
        match self {
            Self::Plain(front) => front.walking_waypoint(input, point),
            // Walkers cross a border each at a place of their own, so they have no waypoints to share.
            Self::AmongCosts(front) => front.next_waypoint(input, point),
        }
    }

    #[inline]
    pub(super) fn first_corner(
        &self,
        input: &MapInput,
        point: Vec2,
    ) -> Result<Option<Vec2>, NavError> {
        with_kind!(self, front => front.first_corner(input, point))
    }

    pub(super) fn distances(
        &self,
        input: &MapInput,
        points: &[Vec2],
        out: &mut Vec<Result<f32, NavError>>,
    ) {
        with_kind!(self, front => front.distances(input, points, out));
    }

    pub(super) fn next_waypoints(
        &self,
        input: &MapInput,
        points: &[Vec2],
        out: &mut Vec<Result<Vec2, NavError>>,
    ) {
        with_kind!(self, front => front.next_waypoints(input, points, out));
    }

    /// The lengths of all labels at a node.
    pub(super) fn formulas_at(&self, node: NodeId) -> Vec<LengthFormula> {
        with_kind!(self, front => front.formulas_at(node))
    }

    /// How many routes it stores. A bundle counts as one.
    pub(super) fn route_count(&self) -> usize {
        with_kind!(self, front => front.route_count())
    }

    pub(super) fn bytes(&self) -> usize {
        with_kind!(self, front => front.bytes())
    }
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;
    use crate::{Bounds, Obstacle};

    #[test]
    fn each_kind_of_front_measures_and_turns_in_its_own_way() {
        let field = || Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(10.0)));
        let wall = Bounds::new(vec2(4.0, 0.0), vec2(6.0, 8.0));
        let swamp = Obstacle::from(Bounds::new(vec2(4.0, 0.0), vec2(6.0, 10.0))).with_ground(3.0);
        // Round the wall it is 8 across and twice 7 up and down. Through the swamp it is 3 + 2 * 3 + 3.
        let cases = [
            (field().obstacle(wall), true, 22.0, vec2(4.0, 8.0)),
            (field().obstacle(swamp), false, 12.0, vec2(4.0, 1.0)),
        ];
        for (builder, is_plain, distance, corner) in cases {
            let map = builder.build().unwrap().map(vec2(9.0, 1.0)).unwrap();
            assert_eq!(map.expand().stats().roots > 0, is_plain);
            for map in [map.expand(), map] {
                assert_eq!(map.front().as_plain().is_some(), is_plain);
                assert_eq!(map.distance(Vec2::ONE), Ok(distance));
                assert_eq!(map.first_corner(Vec2::ONE), Ok(Some(corner)));
                assert_eq!(map.walking_waypoint(Vec2::ONE), Ok(corner));
                assert_eq!(map.first_corner(vec2(8.0, 2.0)), Ok(None));
            }
        }
    }
}
