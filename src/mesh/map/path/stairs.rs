//! Turns a taut path into a staircase along the metric's orientations.
//!
//! A taut step lies between two neighbouring orientations, and any staircase along those two is as
//! long. One corner is tried on either side; if walls block both, the step is halved. Each new leg
//! is then swapped with the one before it where that saves a turn.
//!
//! ```text
//!   ┌───────●        ▒▒▒ ┌───●        A leg is one straight part of the staircase. Its heading is one of the
//!   │                ┌───┘            two directions along an orientation.
//!   ●                ●   ▒▒▒▒▒
//!   one corner       halved
//! ```

use std::ops::BitOr;

use glam::{DVec2, Vec2};
use smallvec::SmallVec;

use super::pinches::grazed;
use crate::{
    Clearance, Domain, Metric, NavError,
    base::{limits::MAX_ORIENTED_STEPS, predicates::turn},
    mesh::{
        cost::Cost,
        locate::{
            Lookup,
            line::Sight,
            nearby::Leeway,
            space::{FreeSpace, Place},
        },
    },
};

/// A stair lower than this many tolerances is not halved again. A lower one could fit in a gap
/// without width, by the tolerance alone.
const LOWEST_STAIR: f64 = 4.0;

/// A tile's width in steps if the agent may be walking from tile to tile, and otherwise zero.
pub(super) fn tile_width(domain: &Domain) -> f64 {
    match domain.clearance() {
        _ if domain.metric().tile_moves().is_some() => domain.space().lattice.steps(1.0),
        Clearance::Square(half) if [Metric::L1, Metric::OCTILE].contains(domain.metric()) => {
            domain.space().lattice.steps(2.0 * f64::from(half))
        }
        _ => 0.0,
    }
}

/// The points of a staircase that follows a taut path, and is as long. It keeps off ground that is
/// dearer than `ground`.
pub(super) fn staircase(
    domain: &Domain,
    points: &[Vec2],
    ground: Option<Cost>,
) -> Result<Vec<Vec2>, NavError> {
    let space = domain.space();
    let place = |(&point, triangle)| match space.mesh.is_free(triangle) {
        true => Ok(space.place_in(triangle, point)),
        false => domain.place(point),
    };
    let triangles = space.triangles_at(points, Lookup::Walk);
    let places = points.iter().zip(triangles).map(place).collect::<Result<Vec<_>, _>>()?;
    let mut stairs = Stairs {
        space,
        ground,
        leeway: Leeway::Usual,
        headings: domain.cores().headings(),
        start: places[0],
        legs: Vec::with_capacity(2 * places.len()),
        max_legs: MAX_ORIENTED_STEPS + places.len(),
    };
    let tile = tile_width(domain);
    let mut before = places[0].exact;
    for step in places.windows(2) {
        if let Some(leg) = stairs.legs.last_mut() {
            leg.wall_at_end = WallSides::of_turn(turn(before, step[0].exact, step[1].exact));
        }
        before = step[0].exact;
        match stairs.add_step([step[0], step[1]], tile, Leeway::Small) {
            // A step may graze a corner or run through a pinch, which its stairs must then meet exactly.
            Err(NavError::NoStaircase) => {
                let reach = 2.0 * LOWEST_STAIR * space.lattice.tolerance();
                let mut from = step[0];
                for to in grazed(space, [step[0], step[1]], reach).into_iter().chain([step[1]]) {
                    stairs.add_step([std::mem::replace(&mut from, to), to], tile, Leeway::Usual)?;
                }
            }
            other => other?,
        }
    }
    // The path's own ends stand in for the first leg's start and the last leg's end.
    stairs.legs.pop();
    let corners = stairs.legs.iter().map(|leg| space.lattice.to_world(leg.end.exact));
    Ok([points[0]].into_iter().chain(corners).chain([points[points.len() - 1]]).collect())
}

#[derive(Clone, Copy)]
struct StairLeg {
    /// An index into [`Stairs::headings`].
    heading: usize,
    end: Place,
    /// Whether a wall is known to keep this leg from sliding back along the leg before it, and from sliding on along
    /// the next.
    is_stuck: [bool; 2],
    /// The sides on which this leg touches an obstacle that the taut path turns round, before its end.
    walls_along: WallSides,
    /// The same at its end.
    wall_at_end: WallSides,
}

impl StairLeg {
    fn new(heading: usize, end: Place) -> Self {
        Self {
            heading,
            end,
            is_stuck: [false; 2],
            walls_along: WallSides::NONE,
            wall_at_end: WallSides::NONE,
        }
    }

    fn walls(&self) -> WallSides {
        self.walls_along | self.wall_at_end
    }
}

/// One bit for the left of a leg, and one for its right.
#[derive(Clone, Copy)]
struct WallSides(u8);

impl WallSides {
    const NONE: Self = Self(0);

    /// The inner side of a turn, which is positive to the left.
    fn of_turn(turn: f64) -> Self {
        Self(u8::from(turn > 0.0) | u8::from(turn < 0.0) << 1)
    }

    fn hold_inside_of(self, turn: f64) -> bool {
        self.0 & Self::of_turn(turn).0 != 0
    }
}

impl BitOr for WallSides {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The legs of one taut step.
type StairLegs = SmallVec<[StairLeg; 8]>;

struct Stairs<'a> {
    space: &'a FreeSpace,
    ground: Option<Cost>,
    /// How deep the legs that are being tried may cut into a wall. Halving closes in on any corner that a step
    /// grazes until a leg uses up all its leeway, so the leeway is kept small wherever there is another way.
    leeway: Leeway,
    /// Both ways along each orientation, counter-clockwise.
    headings: &'a [DVec2],
    start: Place,
    legs: Vec<StairLeg>,
    max_legs: usize,
}

/// A step as the sum of two neighbouring headings.
struct Split {
    /// The longer part, then the shorter.
    parts: [SplitPart; 2],
    /// How far the step strays from its longer part's heading.
    rise: f64,
}

#[derive(Clone, Copy)]
struct SplitPart {
    heading: usize,
    offset: DVec2,
}

/// A point of a taut step.
#[derive(Clone, Copy)]
struct PointOnStep {
    /// From 0 at the step's start to 1 at its end.
    along: f64,
    place: Place,
}

impl Stairs<'_> {
    fn split(&self, step: DVec2) -> Split {
        let count = self.headings.len();
        let half = self.headings.len() / 2;
        let after = |i: usize| if i + 1 == count { 0 } else { i + 1 };
        // The first half of the headings have the step on their left up to its own, and then on their
        // right, or else the other way round. Counting them takes no branch.
        let has_on_left = |heading: &&DVec2| heading.perp_dot(step) >= 0.0;
        let left = self.headings[..half].iter().filter(has_on_left).count();
        let first = if has_on_left(&&self.headings[0]) { left - 1 } else { count - 1 - left };
        let a = self.headings[first];
        let b = self.headings[after(first)];
        let off_b = step.perp_dot(b);
        let off_a = a.perp_dot(step);
        let mut parts = [
            SplitPart { heading: first, offset: a * off_b / a.perp_dot(b) },
            SplitPart { heading: after(first), offset: b * off_a / a.perp_dot(b) },
        ];
        if off_a > off_b {
            parts.reverse();
        }
        Split { parts, rise: off_a.min(off_b) }
    }

    /// Adds the legs of one taut step, or none if it fails. `tile` is a tile's width, or zero.
    fn add_step(
        &mut self,
        [from, to]: [Place; 2],
        tile: f64,
        leeway: Leeway,
    ) -> Result<(), NavError> {
        let step = to.exact - from.exact;
        let split = self.split(step);
        // A step that already runs along a heading is one leg.
        if split.rise <= self.space.tolerance {
            if step != DVec2::ZERO {
                self.push(StairLeg::new(split.parts[0].heading, to));
            }
            return Ok(());
        }
        let tiles = (step / tile).round();
        let count = tiles.abs().max_element();
        let mut legs = StairLegs::new();
        // The tile centres nearest to a free line between two centres are free, and joined.
        let by_tiles =
            |along: f64| from.exact + (tiles * (along * count).round() / count).round() * tile;
        let on_grid = step.abs_diff_eq(tiles * tile, 2.0 * self.space.lattice.tolerance());
        let ends = [PointOnStep { along: 0.0, place: from }, PointOnStep { along: 1.0, place: to }];
        self.leeway = Leeway::Usual;
        // A step between tile centres is first halved at tile centres only. If that fails, it is halved on its own
        // line.
        if !on_grid || self.climb(ends, &by_tiles, &mut legs).is_err() {
            legs.clear();
            self.leeway = leeway;
            self.climb(ends, &|along| from.exact + step * along, &mut legs)?;
        }
        legs.into_iter().for_each(|leg| self.push(leg));
        Ok(())
    }

    /// Adds the legs between two points of a step, and halves the way between them until each part has a free
    /// corner. `point_at` gives the point at a share of the step.
    fn climb(
        &self,
        [from, to]: [PointOnStep; 2],
        point_at: &dyn Fn(f64) -> DVec2,
        legs: &mut StairLegs,
    ) -> Result<(), NavError> {
        if self.legs.len() + legs.len() > self.max_legs {
            return Err(NavError::TooManySteps);
        }
        let Split { mut parts, rise } = self.split(to.place.exact - from.place.exact);
        if rise <= self.space.lattice.footprint() && self.sees(from.place, to.place) {
            legs.extend(
                (from.place.exact != to.place.exact)
                    .then_some(StairLeg::new(parts[0].heading, to.place)),
            );
            return Ok(());
        }
        // Going on along the heading of the last leg saves a turn.
        if legs.last().or(self.legs.last()).is_some_and(|leg| leg.heading == parts[1].heading) {
            parts.reverse();
        }
        if let Some(both) = self.corner(from.place, to.place, parts) {
            legs.extend(both);
            return Ok(());
        }
        let along = f64::midpoint(from.along, to.along);
        let height = parts[0].offset.perp_dot(parts[1].offset).abs()
            / from.place.exact.distance(to.place.exact);
        // A whole step may pass a corner on either side, and then needs two stairs however low.
        let is_high =
            height > LOWEST_STAIR * self.space.lattice.tolerance() || to.along - from.along == 1.0;
        let is_divisible = is_high && from.along < along && along < to.along;
        let place = self
            .place(point_at(along), self.space.tolerance)
            .filter(|_| is_divisible)
            .ok_or(NavError::NoStaircase)?;
        let middle = PointOnStep { along, place };
        self.climb([from, middle], point_at, legs)?;
        self.climb([middle, to], point_at, legs)
    }

    fn sees(&self, from: Place, to: Place) -> bool {
        match self.ground {
            Some(ground) => self.space.sees_within(from, to.exact, ground),
            None => self.space.sees_with(from, to, self.leeway),
        }
    }

    fn place(&self, point: DVec2, depth: f64) -> Option<Place> {
        self.space.place_within(point, depth, Lookup::Walk).ok()
    }

    /// The place of a point, if it is free and `from` sees it.
    fn place_in_sight(&self, from: Place, exact: DVec2) -> Option<Place> {
        if let Some(nudged) = self.space.in_frame(exact).filter(|_| self.ground.is_none()) {
            match self.space.follow_line(&from, nudged) {
                Sight::Free(triangle) => return Some(Place { triangle, exact, nudged }),
                Sight::Blocked => return None,
                Sight::Unsure => {}
            }
        }
        self.place(exact, self.space.depth(self.leeway)).filter(|&place| self.sees(from, place))
    }

    /// The place of a point, if it is free and in sight of both others.
    #[inline]
    fn corner_between(&self, from: Place, exact: DVec2, to: Place) -> Option<Place> {
        self.place_in_sight(from, exact).filter(|&corner| self.sees(corner, to))
    }

    /// Two free legs between the places: the parts in their order, or else the other way round.
    fn corner(
        &self,
        from: Place,
        to: Place,
        [first, second]: [SplitPart; 2],
    ) -> Option<[StairLeg; 2]> {
        [[first, second], [second, first]].into_iter().find_map(|[part, next]| {
            let corner = self.corner_between(from, from.exact + part.offset, to)?;
            Some([StairLeg::new(part.heading, corner), StairLeg::new(next.heading, to)])
        })
    }

    /// Adds a leg, or lengthens the last one if that has the same heading.
    fn extend(&mut self, mut leg: StairLeg) {
        if let Some(last) = self.legs.pop_if(|last| last.heading == leg.heading) {
            leg.walls_along = leg.walls_along | last.walls();
        }
        self.legs.push(leg);
    }

    /// Adds a leg, and turns right-up-right into up-right or right-up wherever that is free.
    fn push(&mut self, leg: StairLeg) {
        self.extend(leg);
        self.leeway = Leeway::Small;
        while let Some(both) = self.without_last_turn() {
            self.legs.truncate(self.legs.len() - 3);
            both.into_iter().for_each(|leg| self.extend(leg));
        }
    }

    /// Two legs in place of the last three. The middle one moves back to the start of the first, or on to
    /// the end of the last. Each way has two new lines, and is otherwise on the old legs.
    fn without_last_turn(&mut self) -> Option<[StairLeg; 2]> {
        let [ref earlier @ .., first, across, last] = self.legs[..] else { return None };
        if first.heading != last.heading {
            return None;
        }
        let from = earlier.last().map_or(self.start, |leg| leg.end);
        let index = earlier.len() + 1;
        // Right-up-right becomes up-right if the middle leg moves back, and right-up if it moves on.
        let shift = across.end.exact - first.end.exact;
        let [is_stuck_back, is_stuck_on] = across.is_stuck;
        // A move cuts off one turn. An obstacle that touches the inside of that nearly always blocks it.
        let turn = self.headings[first.heading].perp_dot(shift);
        let is_stuck_back =
            is_stuck_back | (first.walls() | across.walls_along).hold_inside_of(turn);
        let is_stuck_on = is_stuck_on | (across.walls() | last.walls_along).hold_inside_of(-turn);
        if !is_stuck_back
            && let Some(corner) = self.corner_between(from, from.exact + shift, across.end)
        {
            let last = StairLeg { walls_along: last.walls_along | across.wall_at_end, ..last };
            return Some([StairLeg::new(across.heading, corner), last]);
        }
        let corner = (!is_stuck_on)
            .then(|| self.place_in_sight(first.end, last.end.exact - shift))
            .flatten();
        // The last leg may yet grow, but what has blocked the first leg's line will block it then too.
        self.legs[index].is_stuck = [true, corner.is_none()];
        let corner = corner.filter(|&corner| self.sees(corner, last.end))?;
        let first = StairLeg { walls_along: first.walls(), ..StairLeg::new(first.heading, corner) };
        Some([first, StairLeg::new(across.heading, last.end)])
    }
}
