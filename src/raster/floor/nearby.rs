//! What lies round a point: free tiles, walls and cheaper ground.

use glam::{DVec2, IVec2, Vec2, dvec2, ivec2};
use rustc_hash::FxHashSet;

use super::{Part, TileFloor};
use crate::{
    NavError, TileMoves,
    base::predicates::{gap_squared, nearest_on},
    raster::{
        block::SIDE,
        frame::cell_of,
        scale::{WALL, Weight},
    },
};

/// The search for the nearest wall ends this many tiles away. An agent that has more room only asks again sooner.
const MOST_ROOM: i32 = 6;

/// The cells of a square ring, `ring` cells out from one.
fn ring_round(center: IVec2, ring: i32) -> impl Iterator<Item = IVec2> {
    (-ring..=ring).flat_map(move |y| {
        let spacing = if y.abs() == ring { 1 } else { 2 * ring as usize };
        (-ring..=ring).step_by(spacing).map(move |x| center + ivec2(x, y))
    })
}

/// A square, or with hexagons one of its two triangles: the corners, counter-clockwise.
type Face = ([IVec2; 4], usize);

impl TileFloor {
    pub(crate) fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.nearest(point, None::<fn(Part) -> bool>)
    }

    /// The point itself if it is free and in an accepted part. Otherwise the nearest centre that is.
    pub(in crate::raster) fn nearest(
        &self,
        point: Vec2,
        accept: Option<impl Fn(Part) -> bool>,
    ) -> Result<Vec2, NavError> {
        let frame = self.frame();
        let place = frame.place(point)?;
        let is_accepted = |tile| accept.as_ref().is_none_or(|accept| accept(self.part_of(tile)));
        if self.ground_at(place) != WALL && (accept.is_none() || is_accepted(self.tile_by(place))) {
            return Ok(point);
        }
        // From farther off, rounding would hide which tile is the nearest.
        let place = place.clamp_length_max(1e7);
        let last = (frame.blocks - 1) * SIDE as i32 - 1;
        let first_block = place.as_ivec2().clamp(IVec2::splat(SIDE as i32), last) >> 4i32;
        let mut best: Option<(f64, IVec2)> = None;
        for ring in 0..frame.blocks.max_element() {
            let mut may_be_nearer = false;
            let blocks = ring_round(first_block, ring)
                .filter(|it| (it.cmpge(IVec2::ONE) & it.cmplt(frame.blocks - 1)).all());
            for first in blocks.map(|block| block * SIDE as i32) {
                let corners = [first, first + (SIDE as i32 - 1)].map(|it| it.as_dvec2());
                let least = place.distance_squared(place.clamp(corners[0], corners[1]));
                if best.is_some_and(|best| least >= best.0) {
                    continue;
                }
                may_be_nearer = true;
                let block = self.block_at(first);
                for at in
                    (0..(SIDE * SIDE) as i32).map(|it| ivec2(it % SIDE as i32, it / SIDE as i32))
                {
                    let gap = self.gap_squared(place, (first + at).as_dvec2());
                    if block.weight(at) != WALL
                        && best.is_none_or(|best| gap < best.0)
                        && is_accepted(first + at)
                    {
                        best = Some((gap, first + at));
                    }
                }
            }
            if !may_be_nearer {
                break;
            }
        }
        best.map(|(_, tile)| frame.to_world(tile.as_dvec2())).ok_or(NavError::Unreachable)
    }

    /// Measured where the tiles are regular, and scaled so that it is never less than the plain square of the offset.
    fn gap_squared(&self, a: DVec2, b: DVec2) -> f64 {
        let moves = self.frame().rule.moves;
        moves.dot(a - b, a - b) * if moves == TileMoves::Six { 2.0 } else { 1.0 }
    }

    fn faces_of(&self, cell: IVec2) -> impl Iterator<Item = Face> + use<> {
        let [a, b, c, d] =
            [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y].map(|corner| cell + corner);
        match self.frame().rule.moves {
            TileMoves::Six => [Some(([a, b, d, d], 3)), Some(([b, c, d, d], 3))],
            _ => [Some(([a, b, c, d], 4)), None],
        }
        .into_iter()
        .flatten()
    }

    /// The weight of a whole face. One with a cut corner counts as a wall.
    fn ground_of(&self, (corners, count): Face) -> Weight {
        let [first, opposite] = [corners[0], corners[2]].map(|it| it.as_dvec2());
        let middle = if count == 3 {
            (first + opposite + corners[1].as_dvec2()) / 3.0
        } else {
            first + dvec2(0.5, 0.5)
        };
        let ground = self.ground_between(middle, middle, 0.0);
        let has_a_wall = || corners.iter().any(|&corner| self.weight(corner) == WALL);
        if ground != WALL && self.frame().rule.cuts_corners && has_a_wall() { WALL } else { ground }
    }

    fn sides_of((corners, count): Face) -> impl Iterator<Item = [IVec2; 2]> {
        (0..count).map(move |index| [corners[index], corners[(index + 1) % count]])
    }

    /// A distance from a point within which there is no wall. Zero if the point is not free. With `similar`,
    /// ground whose cost differs from the point's by more than that factor counts as a wall.
    pub(crate) fn distance_to_wall(&self, point: Vec2, similar: Option<f32>) -> f32 {
        let Ok(place) = self.free_place(point) else { return 0.0 };
        let own = self.ground_at(place) as f32;
        let is_open = |ground: Weight| {
            let ratio = ground as f32 / own;
            ground != WALL && similar.is_none_or(|factor| ratio.max(ratio.recip()) <= factor)
        };
        let mut least = f64::from(MOST_ROOM * MOST_ROOM);
        for ring in 0..=MOST_ROOM {
            if f64::from((ring - 1).max(0).pow(2)) >= least {
                break;
            }
            for face in ring_round(cell_of(place), ring).flat_map(|cell| self.faces_of(cell)) {
                if !is_open(self.ground_of(face)) {
                    let sides =
                        Self::sides_of(face).map(|side| gap_squared(side.map(DVec2::from), place));
                    // The point may lie in the free half of a cell with a cut corner.
                    let is_within = ring == 0 && face.1 == 4;
                    least = if is_within { 0.0 } else { sides.fold(least, f64::min) };
                }
            }
        }
        (least.sqrt() * self.frame().least_stretch()) as f32
    }

    /// The steps round a place whose ground weighs at most `most`, and each such centre as a step of no length.
    pub(in crate::raster) fn steps_near(
        &self,
        place: DVec2,
        rings: i32,
        most: Weight,
    ) -> impl Iterator<Item = [DVec2; 2]> {
        let faces = (0..=rings)
            .flat_map(move |ring| ring_round(cell_of(place), ring))
            .flat_map(|it| self.faces_of(it));
        faces.flat_map(Self::sides_of).filter_map(move |[from, to]| {
            let end = if self.side(from, to - from) <= most { to } else { from };
            (self.weight(from) <= most).then(|| [from.as_dvec2(), end.as_dvec2()])
        })
    }

    /// For a point on ground that costs more than `most`, the nearest point of ground that does not, if that is
    /// within a tile.
    pub(crate) fn nearest_cheaper(&self, point: DVec2, most: f32) -> Option<DVec2> {
        let frame = self.frame();
        let place = frame.exact_place(point);
        let most = self.scale().weight(most).min(WALL - 1);
        // Ground a hair inside the border would count as cheap by the tolerance, and steps could creep in from there.
        let ground = self.ground_between(place, place, frame.tolerance / 4.0);
        if ground == WALL || self.charged_at(place, ground) <= most {
            return None;
        }
        let feet = self.steps_near(place, 1, most).map(|step| nearest_on(step, place));
        let border =
            feet.min_by(|a, b| a.distance_squared(place).total_cmp(&b.distance_squared(place)))?;
        Some(point + frame.offset_to_world(border - place))
    }

    /// The walls within `radius` of a blocked point that bound the solid ground which it is in, and whether those
    /// are all the walls of that ground. A free centre without a free step there is a wall of no length.
    pub(crate) fn walls_around(&self, point: Vec2, radius: f32) -> (Vec<[Vec2; 2]>, bool) {
        let frame = self.frame();
        let mut walls = Vec::new();
        let mut are_all = true;
        let Ok(place) = frame.place(point) else { return (walls, are_all) };
        let limit = (f64::from(radius) / frame.least_stretch()).powi(2);
        // One cell beyond the bounds is enough to get round them, and the ring of blocks has far more.
        let [min, max] = [IVec2::splat(SIDE as i32 - 2), (frame.blocks - 1) * SIDE as i32];
        let face_at = |place: DVec2| {
            let cell = cell_of(place).clamp(min, max);
            let is_upper =
                frame.rule.moves == TileMoves::Six && (place - cell.as_dvec2()).element_sum() > 1.0;
            self.faces_of(cell).nth(is_upper.into())
        };
        // A point on a step that a thin wall bars has solid ground on both sides, and one that is a hair inside
        // a wall has it on one.
        let mut pending: Vec<Face> =
            face_at(place).into_iter().filter(|&it| self.ground_of(it) == WALL).collect();
        let mut seen: FxHashSet<Face> = pending.iter().copied().collect();
        while let Some(face) = pending.pop() {
            for ends @ [from, to] in Self::sides_of(face) {
                let side = ends.map(DVec2::from);
                are_all &= side.iter().all(|end| end.distance_squared(place) <= limit);
                if gap_squared(side, place) > limit {
                    continue;
                }
                if self.side(from, to - from) != WALL {
                    walls.push([side[1], side[0]].map(|end| frame.to_world(end)));
                    continue;
                }
                if self.weight(from) != WALL {
                    walls.push([frame.to_world(side[0]); 2]);
                }
                let beyond = side[0].midpoint(side[1]) - (side[1] - side[0]).perp() / 8.0;
                pending.extend(face_at(beyond).filter(|&next| seen.insert(next)));
            }
        }
        (walls, are_all)
    }
}
