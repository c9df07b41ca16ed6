//! Remembers the hourglasses of the runs that searches keep crossing, so that pulling a path taut skips their
//! other vertices. A *run* is a chain of diagonals along a corridor, and its *hourglass* is the part of it that
//! taut paths can use. A *funnel* is what pulls a path taut, one diagonal at a time.
//!
//! A taut path through a run can turn only on two strings: the taut path between the left ends of the
//! run's first and last diagonal, and that between the right ends. A ragged wall has far more vertices.
//!
//! ```text
//!   ●╲_        _╱●        ●╲               ╱●
//!   ┊  ╲●────●╱  ┊        ┊  ●──●╲___ ●──●╱ ┊       open, and closed with a *waist*
//!   ┊  _●────●_  ┊        ┊ ╱              ╲┊       that every path follows
//!   ●╱          ╲●        ●                 ●
//! ```
//!
//! Invariant: a funnel settles the same corners with an hourglass as without, so no path depends on
//! the searches before it.

use glam::IVec2;
use rustc_hash::FxHashMap;

use crate::{
    Domain,
    base::predicates::orient,
    mesh::domain::{
        funnel::Funnel,
        hierarchy::{Portal, Stretch},
    },
};

/// Crossing a run of fewer diagonals takes less time than looking up its hourglass.
const LEAST_DIAGONALS: usize = 6;

/// Past this many runs, about 10 MB, all are forgotten.
const MOST_RUNS: usize = 1 << 16;

#[derive(Debug)]
enum KnownRun {
    /// Finding an hourglass takes as long as three crossings, so the first crossing does without.
    CrossedOnce,
    /// Corners exactly in line leave no room for diagonals between the strings.
    Irreducible,
    Reduced(RunHourglass),
}

#[derive(Debug)]
struct RunHourglass {
    /// Diagonals between the strings: first those before the waist, and then those after it.
    portals: Box<[Portal]>,
    before_waist: usize,
    waist: Box<[IVec2]>,
}

#[derive(Debug, Default)]
pub(crate) struct Hourglasses(FxHashMap<Stretch, KnownRun>);

impl Hourglasses {
    /// Takes a funnel across a stretch. `settle` and the result are as for [`Funnel::cross`].
    #[inline]
    pub(crate) fn cross(
        &mut self,
        domain: &Domain,
        stretch: Stretch,
        funnel: &mut Funnel<IVec2>,
        settle: &mut impl FnMut(IVec2) -> bool,
    ) -> bool {
        let Some(RunHourglass { portals, before_waist, waist }) = self.get(domain, stretch) else {
            let cross = |portal| funnel.cross(portal, settle);
            return domain.hierarchy().cross(&domain.space().mesh, stretch, cross);
        };
        for (index, &portal) in portals.iter().enumerate() {
            if index == *before_waist && !funnel.pass_through(waist, settle)
                || !funnel.cross(portal, settle)
            {
                return false;
            }
        }
        true
    }

    /// A stretch's hourglass, which is computed when the stretch is crossed for the second time.
    #[inline]
    fn get(&mut self, domain: &Domain, stretch: Stretch) -> Option<&RunHourglass> {
        if domain.hierarchy().len(stretch) < LEAST_DIAGONALS {
            return None;
        }
        if self.0.len() >= MOST_RUNS {
            self.0.clear();
        }
        let learn = |known: &mut KnownRun| {
            if let KnownRun::CrossedOnce = known {
                *known = RunHourglass::new(domain, stretch)
                    .map_or(KnownRun::Irreducible, KnownRun::Reduced);
            }
        };
        match self.0.entry(stretch).and_modify(learn).or_insert(KnownRun::CrossedOnce) {
            KnownRun::Reduced(hourglass) => Some(hourglass),
            _ => None,
        }
    }
}

/// A vertex of a run. A run can wind round an obstacle and touch one vertex twice, so each visit has a number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Visit {
    point: IVec2,
    /// Even on the left side of the run and odd on the right. It rises along the run.
    number: usize,
}

impl From<Visit> for IVec2 {
    fn from(visit: Visit) -> Self {
        visit.point
    }
}

impl RunHourglass {
    #[inline(never)]
    fn new(domain: &Domain, stretch: Stretch) -> Option<Self> {
        let [left, right] = strings(domain, stretch);
        let mut portals = Vec::new();
        // Strings that never meet make an open hourglass, which has no waist.
        let Some([left_start, right_start]) = first_shared(&left, &right) else {
            join([&left, &right], None, &mut portals)?;
            let before_waist = portals.len();
            return Some(Self { portals: portals.into(), before_waist, waist: Box::default() });
        };
        let pairs = left[left_start..].iter().zip(&right[right_start..]);
        let waist: Box<[IVec2]> = pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.point).collect();
        match [&left[..left_start], &right[..right_start]] {
            // The waist starts at an end of the first diagonal, and the other string runs along that.
            [[], [_]] | [[_], []] => portals.push([left[0].point, right[0].point]),
            before => join(before, Some(waist[0]), &mut portals)?,
        }
        let before_waist = portals.len();
        let last = waist[waist.len() - 1];
        // After the waist the strings part again. If one of them ends there, the last diagonal is all that is
        // left.
        match [&left[left_start + waist.len()..], &right[right_start + waist.len()..]] {
            [[], [right]] => portals.push([last, right.point]),
            [[left], []] => portals.push([left.point, last]),
            after @ [[left, ..], [right, ..]] if orient(left.point, right.point, last) < 0 => {
                join(after, None, &mut portals)?;
            }
            _ => return None,
        }
        Some(Self { portals: portals.into(), before_waist, waist })
    }
}

/// The taut paths between the left ends, and between the right ends, of a run's outer diagonals.
fn strings(domain: &Domain, stretch: Stretch) -> [Vec<Visit>; 2] {
    let mut portals = Vec::<[Visit; 2]>::with_capacity(domain.hierarchy().len(stretch));
    domain.hierarchy().cross(&domain.space().mesh, stretch, |portal| {
        let visit = |side: usize| {
            let earlier =
                portals.last().map(|last| last[side]).filter(|it| it.point == portal[side]);
            earlier.unwrap_or(Visit { point: portal[side], number: 2 * portals.len() + side })
        };
        portals.push([visit(0), visit(1)]);
        true
    });
    let mut funnel = Funnel::default();
    [0, 1].map(|side| {
        let start = portals[0][side];
        let end = portals[portals.len() - 1][side];
        let mut string = vec![start];
        let settle = &mut |corner| {
            string.push(corner);
            true
        };
        funnel.reset(start);
        portals.iter().for_each(|&portal| _ = funnel.cross(portal, settle));
        funnel.finish(end, settle);
        string.push(end);
        string.dedup();
        string
    })
}

/// Where two strings first meet, as an index into each.
fn first_shared(left: &[Visit], right: &[Visit]) -> Option<[usize; 2]> {
    // Until they meet, each string has only vertices of its own side, whose numbers rise. So the
    // first that they share is the first that one of them has from the other side.
    let crossing = |own: &[Visit], side: usize, other: &[Visit]| {
        let index = own.iter().position(|visit| visit.number % 2 != side)?;
        Some((index, other.iter().position(|&visit| visit == own[index])?))
    };
    let by_left = crossing(left, 0, right).map(|(left, right)| [left, right]);
    let by_right = crossing(right, 1, left).map(|(right, left)| [left, right]);
    by_left.into_iter().chain(by_right).min()
}

/// Adds the diagonals of a triangulation between two chains that bend away from each other. Both may go
/// on to one `tip`. `None` if that would take a triangle without area.
fn join(chains: [&[Visit]; 2], tip: Option<IVec2>, portals: &mut Vec<Portal>) -> Option<()> {
    let [mut left, mut right] = chains;
    loop {
        let portal = [left.first()?.point, right.first()?.point];
        portals.push(portal);
        let is_ahead = |point| orient(portal[0], portal[1], point) > 0;
        let next = |chain: &[Visit]| chain.get(1).map(|visit| visit.point).or(tip);
        // One end of the diagonal steps along its chain, if the new diagonal does not cut the other chain.
        if let [_, Visit { point: step, .. }, ..] = *left
            && is_ahead(step)
            && next(right).is_none_or(|next| orient(portal[1], next, step) > 0)
        {
            left = &left[1..];
        } else if let [_, Visit { point: step, .. }, ..] = *right
            && is_ahead(step)
            && next(left).is_none_or(|next| orient(portal[0], next, step) < 0)
        {
            right = &right[1..];
        } else {
            return (left.len() + right.len() == 2 && tip.is_none_or(is_ahead)).then_some(());
        }
    }
}
