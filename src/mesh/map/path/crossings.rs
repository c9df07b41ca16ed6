//! Finds where a route crosses each border between costs, and pulls it taut from one to the next.
//!
//! From a point, a plain label goes to the route's next border, where the label behind it knows the cost
//! of the rest. The path crosses where their sum is least. If a whole range of the border ties, the path
//! takes the place that bends it least.
//!
//! ```text
//!   ●╲      │▒▒▒▒│              Under L1 the path crosses the swamp level, at any height
//!     ╲─────●────●╲             between its ends. The straightest has equal slopes on
//!           │▒▒▒▒│ ╲────●       both sides.
//! ```

use glam::{DVec2, IVec2};
use smallvec::SmallVec;

use super::{stairs::tile_width, steps::Steps, taut::PathPoint};
use crate::{
    Domain,
    base::{lattice::NUDGE, predicates::orient},
    mesh::{
        domain::{
            core::Label,
            cores::Cores,
            funnel::Funnel,
            hierarchy::{Portal, Stretch},
            release::Release,
        },
        locate::space::Place,
        map::{
            refraction::{
                kinks::{Kinks, Places, Row},
                labels::CostLabels,
            },
            search::{door::Door, labels::LabelId},
        },
    },
};

/// To choose in a tied range, a path looks past at most this many borders, and then this many diagonals.
const BORDERS_AHEAD: usize = 4;
const DIAGONALS_AHEAD: usize = 48;

/// The funnel stays this many diagonals behind, so that those at a crossing can still be left out.
const HELD_BACK: usize = 8;

/// Places this near each other, in steps, are one.
const NARROW: f64 = 4.0 * NUDGE as f64;

/// The way from a point to a site: up some shortcuts to a label's triangle, then along its parents.
#[derive(Clone, Copy)]
pub(crate) struct CostRoute<'a> {
    pub(crate) to_gate: &'a [Stretch],
    pub(crate) label: LabelId,
    pub(crate) site: &'a Place,
}

/// The places on a border where a route is cheapest.
struct Crossing<'a> {
    portal: Portal,
    /// The portal's true ends.
    exact: [DVec2; 2],
    /// From 0 at the portal's left end to 1 at its right.
    range: [f64; 2],
    rest: CostRoute<'a>,
}

impl Crossing<'_> {
    fn corner(&self, along: f64) -> PathPoint {
        let [left, right] = self.portal;
        let exact = self.exact[0].lerp(self.exact[1], along);
        PathPoint { exact, nudged: DVec2::from(left).lerp(right.into(), along).round().as_ivec2() }
    }

    fn ends(&self) -> [DVec2; 2] {
        self.range.map(|along| self.corner(along).exact)
    }

    /// The one cheapest place. `None` if a whole range ties.
    fn only(&self) -> Option<DVec2> {
        let [first, last] = self.ends();
        first.abs_diff_eq(last, NARROW).then_some(first)
    }
}

/// One stretch of a route.
#[derive(Clone, Copy)]
struct RouteStretch {
    stretch: Stretch,
    /// Whether the stretch is a border between costs.
    is_border: bool,
    /// The label on the site's side of the stretch.
    behind: LabelId,
}

struct Tracer<'a, const P: usize> {
    domain: &'a Domain,
    cores: &'a Cores<P>,
    labels: &'a CostLabels<P>,
}

/// Adds a route's corners and crossings to `steps`, and at last its site, until `steps` has enough.
pub(crate) fn trace<const P: usize>(
    domain: &Domain,
    cores: &Cores<P>,
    labels: &CostLabels<P>,
    route: CostRoute,
    steps: &mut Steps,
) {
    let tracer = Tracer { domain, cores, labels };
    let mut from = steps.start();
    let mut route = route;
    let mut funnel = Funnel::default();
    while let Some((end, rest)) = tracer.pull_taut(from, route, &mut funnel, steps) {
        from = end;
        route = rest;
    }
}

impl<'a, const P: usize> Tracer<'a, P> {
    /// The stretches of a route up to its site.
    fn stretches(&self, route: CostRoute<'a>) -> impl Iterator<Item = RouteStretch> {
        let mut id = route.label;
        let to_site = std::iter::from_fn(move || {
            let label = self.labels.get(id);
            label.arrival.port.side()?;
            id = label.arrival.parent;
            let is_border = self.labels.get(id).ground != label.ground;
            Some(RouteStretch { stretch: label.arrival.stretch.reversed(), is_border, behind: id })
        });
        route
            .to_gate
            .iter()
            .map(move |&stretch| RouteStretch { stretch, is_border: false, behind: route.label })
            .chain(to_site)
    }

    fn cross(&self, stretch: Stretch, visit: impl FnMut(Portal) -> bool) -> bool {
        self.domain.hierarchy().cross(&self.domain.space().mesh, stretch, visit)
    }

    /// Only the mesh knows a vertex's true place: among hexagons it may be several nudges away.
    fn corner_at(&self, vertex: IVec2) -> PathPoint {
        PathPoint { exact: self.domain.space().mesh.true_place(vertex).into(), nudged: vertex }
    }

    /// The funnel may turn at an added vertex, but the path does not.
    fn is_added(&self, vertex: IVec2) -> bool {
        self.domain.space().mesh.added().at(vertex).is_some()
    }

    /// Adds the steps up to the next border. Returns the crossing and the rest, if more steps are wanted.
    fn pull_taut(
        &self,
        from: PathPoint,
        route: CostRoute<'a>,
        funnel: &mut Funnel<IVec2>,
        steps: &mut Steps,
    ) -> Option<(PathPoint, CostRoute<'a>)> {
        let ground = self.labels.get(route.label).ground;
        let mut held = SmallVec::<[Portal; 16]>::new();
        let mut has_left = false;
        let mut last = from.exact;
        funnel.reset(from.nudged);
        let mut release = Release::on_ground(self.domain.space(), from.nudged, ground);
        let mut pass = |vertex: IVec2| {
            let corner = &mut |vertex| steps.add_corner(self.corner_at(vertex), ground);
            match &mut release {
                Some(release) => release.add(vertex, corner),
                None => corner(vertex),
            }
        };
        let mut settle = |vertex: IVec2| {
            if !self.is_added(vertex) {
                last = self.corner_at(vertex).exact;
            }
            pass(vertex)
        };
        // A crossing is rounded to the lattice, which may put it just past the diagonals beside it. The
        // funnel would turn back for those, so they are left out.
        let ahead = |[left, right]: Portal, point| orient(left, right, point).signum();
        let is_wanted = self.stretches(route).take_while(|it| !it.is_border).all(
            |RouteStretch { stretch, .. }| {
                self.cross(stretch, |portal| {
                    has_left |= ahead(portal, from.nudged) < 0;
                    held.extend(has_left.then_some(portal));
                    held.len() <= HELD_BACK || funnel.cross(held.remove(0), &mut settle)
                })
            },
        );
        if !is_wanted {
            return None;
        }
        let crossing = self.next_crossing(from.exact, route);
        let end = crossing.as_ref().map_or(route.site.into(), |crossing| {
            crossing.corner(self.straightest(crossing, last))
        });
        while held.last().is_some_and(|&portal| ahead(portal, end.nudged) <= 0) {
            held.pop();
        }
        if !(held.into_iter().all(|it| funnel.cross(it, &mut pass))
            && funnel.finish(end.nudged, &mut pass)
            && release.is_none_or(|release| {
                release.finish(end.nudged, &mut |it| steps.add_corner(self.corner_at(it), ground))
            }))
        {
            return None;
        }
        let Some(crossing) = crossing else {
            steps.add_end(end, ground);
            return None;
        };
        steps.add_crossing(end, ground).then_some((end, crossing.rest))
    }

    /// `None` if the route reaches its site on the ground that it starts on.
    fn next_crossing(&self, from: DVec2, route: CostRoute<'a>) -> Option<Crossing<'a>> {
        let mesh = &self.domain.space().mesh;
        let basis = &self.cores.basis;
        let mut plain = Label::start(basis, from);
        let RouteStretch { stretch, behind, .. } =
            self.stretches(route).find(|&RouteStretch { stretch, is_border, .. }| {
                plain = self.cores.apply(mesh, stretch, plain);
                is_border
            })?;
        let mut portal = [IVec2::ZERO; 2];
        self.cross(stretch, |found| {
            portal = found;
            true
        });
        let exact = portal.map(|end| DVec2::from(mesh.true_place(end)));
        let door = Door::new(&exact.map(|end| basis.lanes(end)));
        let ground = self.labels.get(route.label).ground;
        let rest = self.labels.get(behind);
        // The cost by way of a place on the border is the way there plus the rest. That sum is convex and straight
        // between its bends, so its least value lies at a bend.
        let mut rows = SmallVec::<[Row<P>; 4]>::from_slice(self.labels.kinks(rest).rows);
        rows.push(Row::at_point(plain.at, ground.to_f64()));
        let sum = Kinks { base: 0.0, rows: &rows };
        let mut places = Places::new();
        sum.bends(&door, &mut places);
        let costs: Places<f64> =
            places.iter().map(|&along| sum.cost_to(&door.point(along))).collect();
        // Costs tie if they differ by no more than one lattice step on the cheaper ground, plus the rounding of the
        // sum.
        let least = costs.iter().copied().fold(f64::MAX, f64::min);
        let is_tied =
            |&cost: &f64| cost <= least * (1.0 + 1e-13) + ground.min(rest.ground).to_f64();
        let range = [costs.iter().position(is_tied)?, costs.iter().rposition(is_tied)?];
        let rest = CostRoute { to_gate: &[], label: behind, site: route.site };
        Some(Crossing { portal, exact, range: range.map(|index| places[index]), rest })
    }

    /// The place in a crossing's range that bends the path from `before` least.
    fn straightest(&self, crossing: &Crossing<'a>, before: DVec2) -> f64 {
        let [low, high] = crossing.range;
        let [first, last] = crossing.ends();
        if crossing.only().is_some() {
            return low;
        }
        // The path aims at the next point that stays put when this crossing slides. Later crossings may slide along
        // with it, and the steps between those keep their shape, so the aim leaves them out.
        let mut ends = [first, last];
        let mut route = crossing.rest;
        let mut aim = None;
        for _ in 0..BORDERS_AHEAD {
            let [Some(a), Some(b)] = ends.map(|end| self.next_crossing(end, route)) else { break };
            let (Some(first), Some(last)) = (a.only(), b.only()) else { break };
            if first.abs_diff_eq(last, NARROW) {
                aim = Some(first);
                break;
            }
            ends = [first, last];
            route = a.rest;
        }
        let middle = ends[0].midpoint(ends[1]);
        let aim = self.first_corner(middle, route, aim) - (middle - first.midpoint(last));
        // The straight line from `before` to the aim gives the crossing. Using only their distances from the border
        // mirrors an aim on the near side, which changes no length and serves a route that turns back.
        let along = last - first;
        let before = before - first;
        let aim = aim - first;
        let [near, far] = [before, aim].map(|point| along.perp_dot(point).abs());
        let foot = before.lerp(aim, if near + far > 0.0 { near / (near + far) } else { 0.5 });
        let mut share = (foot.dot(along) / along.length_squared()).clamp(0.0, 1.0);
        // Between tile centres, a path must cross at a centre to have a tile path.
        let tiles = along.length() / tile_width(self.domain);
        if tiles > 0.5 && (tiles - tiles.round()).abs() < 1e-3 {
            share = (share * tiles).round() / tiles.round();
        }
        low + (high - low) * share
    }

    /// Roughly where a route first turns if it ignores costs. `crossing` is that of its next border.
    fn first_corner(&self, from: DVec2, route: CostRoute<'a>, crossing: Option<DVec2>) -> DVec2 {
        let end = crossing.unwrap_or(route.site.exact);
        let mut funnel = Funnel::default();
        let mut corner = None;
        let mut count = 0;
        let mut settle = |vertex: IVec2| {
            corner = Some(DVec2::from(vertex))
                .filter(|at| !at.abs_diff_eq(from, NARROW) && !self.is_added(vertex));
            corner.is_none()
        };
        funnel.reset(from.as_ivec2());
        self.stretches(route).take_while(|it| !(it.is_border && crossing.is_some())).all(
            |RouteStretch { stretch, .. }| {
                self.cross(stretch, |portal| {
                    count += 1;
                    funnel.cross(portal, &mut settle) && count < DIAGONALS_AHEAD
                })
            },
        );
        if corner.is_none() {
            funnel.finish(end.as_ivec2(), &mut |vertex| {
                self.is_added(vertex) || corner.replace(vertex.into()).is_some()
            });
        }
        corner.unwrap_or(end)
    }
}
