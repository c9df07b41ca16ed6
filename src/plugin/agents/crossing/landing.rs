//! Where an agent steps off a link: never in a wall, never beyond one, and never on another body.
//!
//! If the end is taken, a search spreads from it over free ground, nearest spots first. It passes over
//! bodies, so a newcomer to a crowd that rests on the end comes out at the edge of that crowd.

use std::{cell::LazyCell, cmp::Reverse, collections::BinaryHeap};

use bevy::{ecs::entity::EntityHashSet, prelude::*};
use rustc_hash::FxHashSet;

use super::{resources::CrossingResources, traffic::entrance_of};
use crate::{
    Floor,
    base::segments::foot,
    nav::{Entrance, PendingWalls, SpaceFloor},
    plugin::{
        agents::{
            avoidance::Body,
            state::{NextTick, Stepper, StepperReadOnlyItem},
        },
        build::{Area, Destination},
        components::{NavCrossing, NavLinkMotion, NavMotion, NavStatus},
    },
};

/// A body waits this long for walkers to clear the spots near the end, before it takes a farther one.
pub const PATIENCE_SECONDS: f32 = 1.5;

/// A walker that has got no nearer to its target for this long will not clear a spot, and counts as at rest.
pub const STUCK_SECONDS: f32 = 4.0 * PATIENCE_SECONDS;

/// A spot is near the end within this many radii.
const NEAR_RADII: f32 = 4.0;

/// A body would rather wait than come out on ground that costs this many times as much as the end's.
const SWAMP: f32 = 10.0;

/// The crowd has bodies where the tick found them. Those within this many times the sum of two radii
/// may have stepped near enough to touch.
const STEP_MARGIN: f32 = 4.0;

/// Two bodies touch within this share of the sum of their radii. The rest allows for rounding.
const TOUCHING: f32 = 0.999;

/// One search looks at no more spots than this, which cover a crowd of several thousand bodies.
const MOST_SPOTS: usize = 1 << 15;

/// A search gives up after this many free spots that would send the agent back, as each may cost a path.
const MOST_WRONG_SPOTS: usize = 64;

/// An end of a crossing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LinkEnd {
    /// Where the agent entered.
    Near,
    Far,
}

/// Why an agent cannot step off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoSpot {
    /// It waits for walkers to move on, or for a build.
    NotYet,
    /// Resting bodies take all the room that there is.
    Full,
    /// A wall covers the end, and other walls bar every way out of that.
    WalledIn,
}

/// What keeps a body off a point.
#[derive(Clone, Copy)]
struct Occupant {
    radius: f32,
    is_at_rest: bool,
}

/// This tick's changes to the crowd, which was indexed before them.
pub struct Landings<'a, 'w> {
    resources: &'a CrossingResources<'w>,
    gone: EntityHashSet,
    landed: Vec<Body>,
}

/// One floor as a landing body finds it.
struct Surroundings<'a> {
    space: &'a SpaceFloor,
    pending: Option<&'a PendingWalls>,
}

impl Surroundings<'_> {
    fn allow(&self, from: Vec2, to: Vec2) -> bool {
        self.pending.is_none_or(|walls| walls.allow(from.into(), to.into()))
    }
}

/// The floor of one end of a crossing, and where that end is.
fn end_of(crossing: &NavCrossing, side: LinkEnd, own_floor: Floor) -> (Floor, Vec3) {
    match side {
        LinkEnd::Near => (own_floor, crossing.from()),
        LinkEnd::Far => (crossing.to_floor.into(), crossing.to()),
    }
}

impl StepperReadOnlyItem<'_, '_> {
    /// The body that it would be at a point, if it takes up any room.
    pub(super) fn body_at(&self, area: &Area, floor: Floor, point: Vec2) -> Option<Body> {
        let settings = self.avoidance.filter(|it| it.radius > 0.0)?;
        Some(Body::fixed(self.entity, settings, area, floor, point.into(), Vec2::ZERO))
    }
}

impl<'a, 'w> Landings<'a, 'w> {
    pub fn new(resources: &'a CrossingResources<'w>) -> Self {
        Self { resources, gone: EntityHashSet::new(), landed: Vec::new() }
    }

    pub fn note_gone(&mut self, entity: Entity) {
        self.gone.insert(entity);
    }

    /// Whether a rider could step off at its far end only if another agent were gone.
    pub fn needs_place_of(
        &mut self,
        agents: &Query<Stepper>,
        rider: Entity,
        crossing: &NavCrossing,
        other: Entity,
    ) -> bool {
        if self.find(agents, rider, crossing, LinkEnd::Far).is_ok() {
            return false;
        }
        self.gone.insert(other);
        let has_room = self.find(agents, rider, crossing, LinkEnd::Far).is_ok();
        self.gone.remove(&other);
        has_room
    }

    /// The spot at one end of its crossing where an agent can be put down now.
    pub fn find(
        &self,
        agents: &Query<Stepper>,
        entity: Entity,
        crossing: &NavCrossing,
        side: LinkEnd,
    ) -> Result<Vec2, NoSpot> {
        let agent = agents.get(entity).or(Err(NoSpot::NotYet))?;
        let (area, frame) = agent.place(self.resources).ok_or(NoSpot::NotYet)?;
        let (floor, end) = end_of(crossing, side, agent.leg.floor);
        let end = area.settings.plane.project(end);
        // A game that was just loaded knows neither its walls nor its bodies yet. A floor that the build
        // lacks has nothing on it.
        let floors = area.space.as_ref().ok_or(NoSpot::NotYet)?;
        let Ok(space) = floors.floor(floor) else { return Ok(end) };
        let around = Surroundings { space, pending: area.pending_walls(floor) };
        // If a wall has been built on the end, the agent steps off beside that wall.
        let end = match space.check(end) {
            Ok(()) => end,
            Err(_) => space.open_exit(None, end).ok_or(NoSpot::WalledIn)?,
        };
        if !around.allow(end, end) {
            return Err(NoSpot::NotYet);
        }

        // A spot must not lead back to another link than the end does. Beside the end of a short teleport, the best
        // way may be to take that teleport again.
        let destination = self.resources.destinations.get(agent.leg.slot);
        let link_from = |point| next_link(destination?, floor, point);
        // A spot in a swamp, or beyond one, will do only for an agent whose way leads through that anyway.
        let cost_from = |point| remaining_cost(destination?, floor, point);
        let cost_from_the_end = LazyCell::new(|| cost_from(end));
        let is_off_in_a_swamp = |point: Vec2| {
            let Some(terrain) = space.terrain() else { return false };
            let most = SWAMP * terrain.cost_at(end).unwrap_or(1.0);
            match cost_from(point).zip(*cost_from_the_end) {
                Some((there, usual)) => there - usual > most * space.length(end, point) as f32,
                None => terrain.cost_at(point).is_some_and(|ground| ground > most),
            }
        };
        let leads_on = |point: Vec2| {
            side == LinkEnd::Near
                || point == end
                || link_from(point).is_none_or(|link| Some(link) == link_from(end))
                    && !is_off_in_a_swamp(point)
        };
        let at = frame.position(agent.transform.translation);
        // If the game has moved the agent across by itself, the agent stays where the game has put it.
        let was_brought = side == LinkEnd::Far
            && crossing.motion == NavLinkMotion::Manual
            && at.distance(area.settings.plane.project(crossing.from())) > space.tolerance_at(at)
            && at.distance(end) <= agent.settings.speed
            && space.sees(end, at)
            && around.allow(end, at)
            && leads_on(at);
        let wanted = if was_brought { at } else { end };
        let Some(body) = agent.body_at(area, floor, wanted) else { return Ok(wanted) };
        let entrance = (side == LinkEnd::Far).then(|| entrance_of(crossing));
        let occupant = |point| self.occupant(agents, &body, point, entrance);
        nearest_spot(&around, &body, crossing.waited, occupant, leads_on)
    }

    /// Moves an agent to the spot that [`Self::find`] gave, and keeps later ones off that.
    pub fn put_down(
        &mut self,
        agents: &mut Query<Stepper>,
        entity: Entity,
        crossing: &NavCrossing,
        side: LinkEnd,
        spot: Vec2,
    ) {
        let Ok(agent) = agents.get(entity) else { return };
        let Some((area, frame)) = agent.place(self.resources) else { return };
        let (floor, end) = end_of(crossing, side, agent.leg.floor);
        self.landed.extend(agent.body_at(area, floor, spot));
        let plane = area.settings.plane;
        if let Ok(mut agent) = agents.get_mut(entity) {
            frame.put(&mut agent.transform, plane.lift(spot, plane.height(end)));
        }
    }

    /// Whether a body would touch another at a point.
    pub fn is_taken(&self, agents: &Query<Stepper>, body: &Body, point: Vec2) -> bool {
        self.occupant(agents, body, point, None).is_some()
    }

    /// A body that `own` would touch at a point, and a walking one if there is any. One that queues at the
    /// `entrance` which `own` has taken waits for `own` itself, and so counts as at rest.
    fn occupant(
        &self,
        agents: &Query<Stepper>,
        own: &Body,
        point: Vec2,
        entrance: Option<Entrance>,
    ) -> Option<Occupant> {
        let touches =
            |other: &Body, at: Vec2| at.distance(point) < TOUCHING * (own.radius + other.radius);
        // Bodies that have landed on this tick are not in the crowd yet.
        let mut landed = self.landed.iter().filter(|other| own.meets(other));
        if let Some(other) = landed.find(|other| touches(other, other.position.as_vec2())) {
            return Some(Occupant { radius: other.radius, is_at_rest: false });
        }
        let mut found = None;
        self.resources.crowd.any_at(own, point, STEP_MARGIN, |other| {
            let (step, is_at_rest) = self.next_step(agents, other);
            let nearest = if step[0] == step[1] { step[0] } else { foot(step, point) };
            if self.gone.contains(&other.entity) || !touches(other, nearest) {
                return false;
            }
            let is_behind = |it: StepperReadOnlyItem| {
                it.state.motion.is_queuing && it.state.plan.ending.entrance == entrance
            };
            let is_at_rest = is_at_rest || agents.get(other.entity).is_ok_and(is_behind);
            found = Some(Occupant { radius: other.radius, is_at_rest });
            !is_at_rest
        });
        found
    }

    /// Where a body is now and where it will be before it can see a newcomer, and whether it is at rest.
    fn next_step(&self, agents: &Query<Stepper>, body: &Body) -> ([Vec2; 2], bool) {
        let seconds = self.resources.time.delta_secs();
        let Ok(agent) = agents.get(body.entity) else {
            let at = body.position.as_vec2();
            return ([at, at + body.velocity * seconds], body.velocity == Vec2::ZERO);
        };
        let frame = self.resources.carriers.frame(agent.parent, agent.leg.plane);
        let at = frame.position(agent.transform.translation);
        let next = match agent.leg.next_tick {
            NextTick::LongStep(_) => agent.leg.end,
            _ if agent.settings.motion == NavMotion::Velocity => at + **agent.velocity * seconds,
            _ => at,
        };
        let is_walking = matches!(
            agent.status,
            NavStatus::Moving | NavStatus::MovingNear | NavStatus::Escaping | NavStatus::Pending
        );
        ([at, next], !is_walking || agent.state.motion.stalled > STUCK_SECONDS)
    }
}

/// The first link on the way from a point to a destination, if that way has any.
fn next_link(destination: &Destination, floor: Floor, point: Vec2) -> Option<Entrance> {
    if let Some(field) = destination.field_on(floor) {
        return field.nearest_site(point).ok()?.entrance;
    }
    let space = destination.space.as_ref()?;
    let site = destination.request.as_ref().ok()?.nearest(floor, point)?;
    let from = floor.at(point);
    let links = space.links_between(from, site.floor.at(site.position)).or_else(|_| {
        let nearest = space.nearest_reachable(from, site.floor.at(site.position))?;
        space.links_between(from, site.floor.at(nearest))
    });
    Some(space.entrance(*links.ok()?.first()?))
}

/// The cost from a point to a destination on the same floor, or on any if it has a field.
fn remaining_cost(destination: &Destination, floor: Floor, point: Vec2) -> Option<f32> {
    if let Some(field) = destination.field_on(floor) {
        return field.distance(point).ok();
    }
    let site = destination.request.as_ref().ok()?.nearest(floor, point)?;
    let space = destination.space_on(floor).filter(|_| site.floor == floor)?;
    Some(space.path(point, site.position).ok()?.length())
}

/// The free spot that is nearest by walking to where a body wants to be, among those that lead on.
///
/// The search steps from cell to cell of a square lattice. Steps slide along walls, so it also follows
/// a corridor that is too narrow to hold a point of the lattice.
fn nearest_spot(
    around: &Surroundings,
    body: &Body,
    waited: f32,
    occupant: impl Fn(Vec2) -> Option<Occupant>,
    leads_on: impl Fn(Vec2) -> bool,
) -> Result<Vec2, NoSpot> {
    let start = body.position.as_vec2();
    let Some(first) = occupant(start) else { return Ok(start) };
    // A mouse must not need a million steps to get out from under a giant.
    let pitch = body.radius.max(first.radius / 8.0);
    let cell_of = |point: Vec2| ((point - start) / pitch).round().as_ivec2();
    // Dearer ground counts as farther, so that nobody is put down in a swamp beside a causeway.
    let cost_at = |point| around.space.cost_at(point).unwrap_or(1.0);
    let usual_cost = cost_at(start);

    let is_narrow = |point: Vec2| {
        let is_free = |way: Vec2| around.space.sees(point, point + way * 2.0 * pitch);
        Vec2::AXES.into_iter().any(|axis| !is_free(axis) && !is_free(-axis))
    };

    let bits = |point: Vec2| point.to_array().map(f32::to_bits);
    // Distances are never negative, so their bits sort as they do. The point's bits break ties.
    let mut open = BinaryHeap::from([Reverse((0f32.to_bits(), bits(start)))]);
    let mut visited = FxHashSet::default();
    let mut has_met_a_walker = false;
    let mut wrong_spots = 0;
    while let Some(Reverse((walked, point))) = open.pop() {
        let walked = f32::from_bits(walked);
        let point = Vec2::from(point.map(f32::from_bits));
        // Walkers will soon free a spot near the end, so for a while the body waits rather than land far off.
        let must_wait =
            has_met_a_walker && waited <= PATIENCE_SECONDS && walked > NEAR_RADII * pitch;
        if must_wait || visited.len() == MOST_SPOTS || wrong_spots == MOST_WRONG_SPOTS {
            break;
        }
        let cell = cell_of(point);
        if !visited.insert(cell) {
            continue;
        }
        match occupant(point) {
            Some(Occupant { is_at_rest: true, .. }) => {}
            Some(_) => {
                has_met_a_walker = true;
                // In a corridor, a spot beyond a walker would leave the two in each other's way.
                if waited <= 2.0 * PATIENCE_SECONDS && is_narrow(point) {
                    continue;
                }
            }
            None if leads_on(point) => return Ok(point),
            None => wrong_spots += 1,
        }
        let cells = (-1..=1).flat_map(|y| (-1..=1).map(move |x| cell + ivec2(x, y)));
        for cell in cells.filter(|cell| !visited.contains(cell)) {
            let aim = start + cell.as_vec2() * pitch;
            let next = around.space.slide(point.into(), aim.into()).as_vec2();
            if around.space.check(next).is_ok() && around.allow(point, next) {
                let step = point.distance(next) * (cost_at(next) / usual_cost).max(1.0);
                open.push(Reverse(((walked + step).to_bits(), bits(next))));
            }
        }
    }
    Err(if has_met_a_walker { NoSpot::NotYet } else { NoSpot::Full })
}
