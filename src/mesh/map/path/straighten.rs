//! Takes the detours out of a shortest path.
//!
//! Under L1 a path round an obstacle can be exactly as long as the straight line past it, and the
//! search keeps only one of the two. So from each corner the path goes to the last one in sight.
//!
//! ```text
//!                 ● c        a → b → c ties with a → c
//!            ╱   ╱
//!       ╱  ▒▒▒  ╱
//!   a ●────────● b
//! ```
//!
//! The straight line is never longer, so a corner can see a later one only along a *tied* part of the path,
//! which is as long as the line between its ends. Nothing else is tested, and the corners' own
//! obstacles settle most of those tests before any line is followed through the triangles.

use glam::{DVec2, Vec2};
use smallvec::SmallVec;

use super::{sight::Viewer, taut::PathPoint};
use crate::{
    Domain,
    base::{
        lattice::{GRAZE, TIE},
        predicates::{gap_squared, turn},
    },
    mesh::{
        domain::{
            cores::with_cores,
            corners::WallCorner,
            lanes::{Lanes, Packed, sum},
        },
        locate::space::Place,
    },
};

/// A waypoint query looks past at most this many corners, and enters at most this many triangles to
/// do so. That keeps its time independent of the level's size.
pub(crate) const WAYPOINT_CORNERS: usize = 16;
pub(crate) const WAYPOINT_TRIANGLES: usize = 512;

/// A path that strays less than this from a line of sight keeps its corners.
const STRAY: f64 = 2.0 * GRAZE;

/// Up to this many corners are tested one by one, and more are first tested together.
const FEW_CORNERS: usize = 8;

/// A line is tested against the obstacles of at most this many corners. With more, following the line is quicker.
const MOST_OBSTACLES: usize = 16;

/// The path's start, one of its corners, or its end.
#[derive(Clone, Copy)]
struct PathStop<'a> {
    corner: PathPoint,
    /// The walls that meet here, looked up only once they are needed. An end of the path seldom has any.
    walls: Option<&'a WallCorner>,
    /// The path's length up to here by the metric.
    length: f64,
    /// The same by Euclid.
    walked: f64,
    /// The same along each axis.
    travel: DVec2,
    /// 1 for a left turn and -1 for a right one, once the next stop is known.
    turn: f64,
}

/// How much longer than the straight line a path can be that only grazes corners.
#[inline]
fn tie_margin(domain: &Domain) -> f64 {
    with_cores!(domain.cores(), cores => cores.basis.tie_margin) * (16.0 * GRAZE / TIE)
}

/// An offset's length by the metric.
#[inline(always)]
fn measure(domain: &Domain, offset: DVec2) -> f64 {
    fn length<const P: usize>(lanes: Lanes<P>) -> f64 {
        sum::<_, P>(|pair| lanes[pair].magnitude())
    }
    with_cores!(domain.cores(), cores => length(cores.basis.lanes(offset)))
}

/// Whether a path of two steps is not tied, so that its start sees nothing past its corner.
#[inline]
pub(crate) fn exceeds_line(domain: &Domain, [from, at, to]: [DVec2; 3]) -> bool {
    measure(domain, at - from) + measure(domain, to - at)
        > measure(domain, to - from) + tie_margin(domain)
}

/// A shortest path as far as it is known: its start, its corners, and at last its end.
pub(crate) struct Stops<'a> {
    domain: &'a Domain,
    start: Place,
    stops: SmallVec<[PathStop<'a>; 64]>,
    /// The stops before this one need no more looking up.
    looked_up: usize,
    tie_margin: f64,
}

impl<'a> Stops<'a> {
    #[inline]
    pub(crate) fn new(domain: &'a Domain, start: &Place) -> Self {
        let tie_margin = tie_margin(domain);
        let mut this =
            Self { domain, start: *start, stops: SmallVec::new(), looked_up: 1, tie_margin };
        let corner = start.into();
        this.stops.push(PathStop {
            corner,
            walls: None,
            length: 0.0,
            walked: 0.0,
            travel: DVec2::ZERO,
            turn: 0.0,
        });
        this
    }

    /// How many stops follow the start.
    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.stops.len() - 1
    }

    #[inline]
    pub(crate) fn corner(&self, index: usize) -> PathPoint {
        self.stops[index].corner
    }

    #[inline]
    pub(crate) fn push(&mut self, corner: PathPoint) {
        self.stops.push(self.next_stop(corner));
    }

    /// Adds a stop if the whole path up to it is tied, and returns whether it is.
    pub(crate) fn push_if_tied(&mut self, corner: PathPoint) -> bool {
        let stop = self.next_stop(corner);
        let is_first = self.count() == 0;
        if !is_first && !self.is_tied(&self.stops[0], &stop) {
            return false;
        }
        self.stops.push(stop);
        if !is_first {
            self.prepare();
        }
        true
    }

    #[inline(always)]
    fn next_stop(&self, corner: PathPoint) -> PathStop<'a> {
        let last = &self.stops[self.count()];
        let step = corner.exact - last.corner.exact;
        let length = last.length + measure(self.domain, step);
        let walked = last.walked + step.length();
        PathStop {
            corner,
            walls: None,
            length,
            walked,
            travel: last.travel + step.abs(),
            turn: 0.0,
        }
    }

    /// Finds what [`Self::is_hidden`] needs to know of the stops that are new. Many at once overlap
    /// their cache misses.
    #[inline]
    fn prepare(&mut self) {
        let table = self.domain.corners();
        let count = self.stops.len();
        let stops = &mut self.stops[..];
        for stop in &mut stops[self.looked_up..] {
            stop.walls = table.get(stop.corner.nudged);
        }
        for at in (self.looked_up - 1).max(1)..count - 1 {
            let [before, here, after] = [at - 1, at, at + 1].map(|index| stops[index].corner.exact);
            stops[at].turn = 1f64.copysign(turn(before, here, after));
        }
        self.looked_up = count;
    }

    /// The index of the last stop that the start sees, when all were added by [`Self::push_if_tied`].
    /// If that takes more triangles than `effort`, it is an earlier stop in sight.
    #[inline]
    pub(crate) fn last_in_sight(&self, effort: usize) -> usize {
        if self.count() == 1 {
            return 1;
        }
        self.after(&mut self.viewer_at_start(effort), 0, [2, self.count()])
    }

    /// [`Self::last_in_sight`], but sooner, if the path turns round each of its corners.
    #[inline]
    pub(crate) fn last_in_sight_if_taut(&self, effort: usize) -> usize {
        let Some(first) = self.first_past_an_island(0, self.count()) else { return 1 };
        self.after(&mut self.viewer_at_start(effort), 0, [first, self.count()])
    }

    /// The points of the finished path, in which no point sees any but its neighbours.
    pub(crate) fn straightened(&mut self, [from, to]: [Vec2; 2]) -> Vec<Vec2> {
        if self.count() > 1 {
            self.prepare();
        }
        let space = self.domain.space();
        let end = self.count();
        let mut points = Vec::with_capacity(end + 1);
        points.push(from);
        let mut here = 0;
        let mut tied = 0;
        loop {
            // Every part of a tied path is tied too, so `tied` never has to move back.
            tied = tied.max(here + 1);
            while tied < end && self.is_tied(&self.stops[here], &self.stops[tied + 1]) {
                tied += 1;
            }
            let shortcut = self.first_past_an_island(here, tied).and_then(|first| {
                let mut viewer = match here {
                    0 => self.viewer_at_start(usize::MAX),
                    _ => Viewer::on_corner(
                        &space.mesh,
                        self.corner(here).exact,
                        self.stops[here].walls?,
                    ),
                };
                Some(self.after(&mut viewer, here, [first, tied]))
            });
            here = shortcut.unwrap_or(here + 1);
            if here == end {
                points.push(to);
                return points;
            }
            points.push(space.lattice.to_world(self.corner(here).exact));
        }
    }

    fn viewer_at_start(&self, effort: usize) -> Viewer<'a> {
        Viewer::new(&self.domain.space().mesh, self.start.exact, self.start.triangle, effort)
    }

    #[inline(always)]
    fn is_tied(&self, from: &PathStop, to: &PathStop) -> bool {
        to.length - from.length
            <= measure(self.domain, to.corner.exact - from.corner.exact) + self.tie_margin
    }

    /// The first stop up to `last` that `here` may see by a shortcut. A shortcut and a taut path enclose an
    /// *island*: an obstacle that the path turns round, and that has free space on all sides. An island must fit in
    /// the box round the path, which a long wall does not.
    #[inline]
    fn first_past_an_island(&self, here: usize, last: usize) -> Option<usize> {
        if last < here + 2 {
            return None;
        }
        let from = &self.stops[here];
        let to = &self.stops[last];
        let a = from.corner.exact;
        let b = to.corner.exact;
        // To leave the box between its ends, a path must go out and come back.
        let beyond = (to.travel - from.travel - (b - a).abs()) / 2.0 + 4.0 * GRAZE;
        let table = self.domain.corners();
        let around = [a.min(b) - beyond, a.max(b) + beyond];
        let may_fit = |&index: &usize| {
            index > here + MOST_OBSTACLES
                || self.stops[index].walls.is_none_or(|walls| table.fits(walls, around))
        };
        (here + 1..last).find(may_fit).map(|island| island + 1)
    }

    /// The stop to go to from the viewer's own, which is `here`. Only those in `range` may be in sight.
    fn after(&self, viewer: &mut Viewer, here: usize, range: [usize; 2]) -> usize {
        // The corners of a fine curve can be grazed too, but they are no detour and must stay.
        let is_detour = |&seen: &usize| {
            let line = [here, seen].map(|index| self.corner(index).exact);
            (here + 1..seen)
                .any(|index| gap_squared(line, self.corner(index).exact) > STRAY * STRAY)
        };
        self.last_seen(viewer, here, range).filter(is_detour).unwrap_or(here + 1)
    }

    /// The last of the stops from `first` to `last` that the viewer sees.
    fn last_seen(
        &self,
        viewer: &mut Viewer,
        here: usize,
        [first, last]: [usize; 2],
    ) -> Option<usize> {
        if last - first < FEW_CORNERS {
            for index in (first..last + 1).rev() {
                let corner = self.corner(index);
                if !viewer.rules_out([corner.exact; 2], 0.0)
                    && !self.is_hidden(here, index)
                    && viewer.sees(corner)
                {
                    return Some(index);
                }
            }
            return None;
        }
        // A string of this length between the two ends keeps within an ellipse, half as wide as this.
        let from = &self.stops[first];
        let to = &self.stops[last];
        let ends = [from.corner.exact, to.corner.exact];
        let string = to.walked - from.walked;
        let width = (string * string - ends[0].distance_squared(ends[1])).max(0.0).sqrt();
        if viewer.rules_out(ends, width / 2.0 + GRAZE) {
            return None;
        }
        // The later half goes first, because the last stop in sight is wanted.
        let middle = first.midpoint(last);
        self.last_seen(viewer, here, [middle + 1, last])
            .or_else(|| self.last_seen(viewer, here, [first, middle]))
    }

    /// Whether the obstacles that the path turns round are enough to hide one stop from another.
    #[inline]
    fn is_hidden(&self, from: usize, to: usize) -> bool {
        let start = self.corner(from).exact;
        let end = self.corner(to).exact;
        // The line must not arrive through the obstacle at its own end.
        if self.stops[to].walls.is_some_and(|walls| walls.blocks(start - end)) {
            return true;
        }
        // A free line that passes a corner on its obstacle's side has that obstacle between itself
        // and the path. So no part of the obstacle can lie beyond the line.
        let table = self.domain.corners();
        let left = (end - start).perp();
        let margin = 2.0 * GRAZE * left.abs().element_sum();
        self.stops[from + 1..to.min(from + 1 + MOST_OBSTACLES)].iter().any(|stop| {
            let inward = left * stop.turn;
            inward.dot(start - stop.corner.exact) > margin
                && stop
                    .walls
                    .is_some_and(|walls| table.reaches(walls, inward, inward.dot(start) + margin))
        })
    }
}
