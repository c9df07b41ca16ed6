//! The taut path along a route, one corner at a time, leaping over long runs.
//!
//! From each corner a cone of sight narrows portal by portal until one side passes the other. The
//! vertex passed is the next corner. Blocks of portals that leave the cone open are crossed at once.

use glam::{DVec2, IVec2};

use super::path::Corners;
use crate::{
    Domain,
    domain::{
        funnel::{OUTWARD, is_on},
        hierarchy::{Portal, Way},
        hulls::SMALLEST_BLOCK,
    },
    geometry::{lattice::unnudged, predicates::orient, space::Place},
};

/// A vertex, and a portal of the route that it is an end of.
#[derive(Clone, Copy)]
struct Post {
    vertex: IVec2,
    way: usize,
    /// How many of the way's portals come before that one.
    crossed: usize,
}

/// Gives `accept` the corners strictly between two places along a route, until it wants no more.
pub(super) fn pull_taut(
    domain: &Domain,
    [from, to]: [&Place; 2],
    route: &[Way],
    accept: impl FnMut(DVec2) -> bool,
) {
    let mut corners = Corners::new(domain, from.exact, accept);
    let mut eye = Post { vertex: from.nudged, way: 0, crossed: 0 };
    while let Err(corner) = look(domain, eye, route, to.nudged) {
        if !corners.add(unnudged(corner.vertex).as_dvec2()) {
            return;
        }
        eye = corner;
    }
    corners.add(to.exact);
}

/// Succeeds if the end is in sight, and otherwise fails with the corner that hides it.
fn look(domain: &Domain, eye: Post, route: &[Way], end: IVec2) -> Result<(), Post> {
    let mut cone = Cone { domain, eye: eye.vertex, sides: None };
    for (index, &way) in route.iter().enumerate().skip(eye.way) {
        cone.cross_way(way, index, if index == eye.way { eye.crossed } else { 0 })?;
    }
    cone.cross([end; 2], route.len(), 0)
}

struct Cone<'a> {
    domain: &'a Domain,
    eye: IVec2,
    /// Left and right. None while the eye is on every portal so far.
    sides: Option<[Post; 2]>,
}

impl Cone<'_> {
    fn cross_way(&mut self, way: Way, index: usize, mut crossed: usize) -> Result<(), Post> {
        let (hierarchy, mesh) = (self.domain.hierarchy(), &self.domain.space().mesh);
        let (len, mut longest) = (hierarchy.len(way), usize::MAX);
        while crossed < len {
            let block = hierarchy.stored(way).and_then(|(stored, reversed)| {
                let boundary = if reversed { stored.end - crossed } else { stored.start + crossed };
                let size = 1 << (len - crossed).min(longest).ilog2().min(boundary.trailing_zeros());
                let start = if reversed { boundary - size } else { boundary };
                let before = move |portal: usize| {
                    if reversed { stored.end - 1 - portal } else { portal - stored.start }
                };
                (size >= SMALLEST_BLOCK).then_some((start, size, reversed, before))
            });
            if let Some(((start, size, reversed, before), sides)) = block.zip(self.sides) {
                let post = |vertex, portal| Post { vertex, way: index, crossed: before(portal) };
                match self.narrowed(sides, start, size, reversed, post) {
                    Some(sides) => (self.sides, crossed) = (Some(sides), crossed + size),
                    None => longest = size / 2,
                }
            } else {
                self.cross(hierarchy.portal(mesh, way, crossed), index, crossed)?;
                crossed += 1;
            }
        }
        Ok(())
    }

    /// Whether a point is strictly on the cone's side of the ray through `post`, if that were `side`.
    fn is_within(&self, post: Post, side: usize, point: IVec2) -> bool {
        OUTWARD[side] * orient(self.eye, post.vertex, point) < 0
    }

    fn cross(&mut self, portal: Portal, way: usize, crossed: usize) -> Result<(), Post> {
        let posts = portal.map(|vertex| Post { vertex, way, crossed });
        let Some(mut sides) = self.sides else {
            self.sides = (!is_on(portal, self.eye)).then_some(posts);
            return Ok(());
        };
        for (side, post) in posts.into_iter().enumerate() {
            if self.is_within(sides[side], side, post.vertex) {
                if self.is_within(sides[1 - side], side, post.vertex) {
                    return Err(sides[1 - side]);
                }
                sides[side] = post;
            }
        }
        self.sides = Some(sides);
        Ok(())
    }

    /// The sides after a block of stored portals, unless the cone closes within it.
    fn narrowed(
        &self,
        mut sides: [Post; 2],
        start: usize,
        size: usize,
        reversed: bool,
        post: impl Fn(IVec2, usize) -> Post,
    ) -> Option<[Post; 2]> {
        for side in 0..2 {
            loop {
                let ray = [self.eye, sides[side].vertex];
                let inward = [ray[side], ray[1 - side]];
                let (vertex, portal) = self.domain.hulls().rightmost(
                    start,
                    size,
                    side ^ usize::from(reversed),
                    inward,
                );
                if !self.is_within(sides[side], side, vertex) {
                    break;
                }
                if self.is_within(sides[1 - side], side, vertex) {
                    return None;
                }
                sides[side] = post(vertex, portal as usize);
            }
        }
        Some(sides)
    }
}
