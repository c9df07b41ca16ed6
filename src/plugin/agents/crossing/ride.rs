//! How an agent steps onto a link, and moves while it is on it.

use bevy::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    landing::{Landings, LinkEnd},
    resources::CrossingResources,
    traffic::{SPACING, entrance_of, is_under_way},
};
use crate::{
    nav::Entrance,
    plugin::{
        agents::{
            avoidance::Body,
            movement::Frame,
            state::{NextTick, Stepper, StepperItem, StepperReadOnlyItem},
        },
        build::Area,
        components::{NavCrossing, NavFloor, NavLinkMotion, NavMotion, NavStatus, NavVelocity},
    },
};

/// A link may have moved as far as an agent walks in this long since its field was built.
const DRIFT_SECONDS: f32 = 0.25;

/// A gliding body waits this long for the far end itself, since a spot beside that is a visible jump.
const SIDESTEP_SECONDS: f32 = 0.3;

/// An agent that is on a link during this tick.
pub struct Rider {
    pub entity: Entity,
    pub crossing: NavCrossing,
    /// Whether it entered on this tick, and so does not have the component yet.
    pub is_new: bool,
}

/// Where a tick's move has left a rider.
pub enum RideProgress {
    GoesOn,
    /// The game has taken it off the link.
    MovedAway,
    /// It wants to step off.
    At(LinkEnd),
}

/// For each entrance, the bodies that have glided from it on this tick, the foremost first, each with how far it has
/// to go.
#[derive(Default)]
pub struct Gliders(FxHashMap<Entrance, Vec<(Body, f32)>>);

impl Gliders {
    /// How far a body that has `left` to go may glide before it runs into the one ahead.
    fn room(&self, entrance: Entrance, own: &Body, left: f32) -> f32 {
        let mut line = self.0.get(&entrance).into_iter().flatten().rev();
        let ahead = line.find(|(other, theirs)| *theirs <= left && own.meets(other));
        ahead.map_or(f32::INFINITY, |(other, theirs)| {
            (left - theirs - SPACING * (own.radius + other.radius)).max(0.0)
        })
    }
}

impl StepperReadOnlyItem<'_, '_> {
    /// The crossing that the agent would make. `None` if the link has closed or moved since the way was planned, and
    /// the agent then waits for a new way.
    pub(super) fn crossing_of(
        &self,
        entrance: Entrance,
        resources: &CrossingResources,
    ) -> Option<NavCrossing> {
        let link = Entity::from(entrance.link);
        let is_backward = entrance.is_backward;
        let (area, frame) = self.place(resources)?;
        let placed = resources.links.get(&link)?;
        let plane = area.settings.plane;
        let settings = placed.settings;
        let ends = area.ends_of(link, placed.in_area(&area.settings));
        let near = ends[usize::from(is_backward)];
        let far = ends[usize::from(!is_backward)];
        let is_open = settings.enabled
            && settings.cost.is_finite()
            && !(is_backward && settings.one_way)
            && placed.layers.intersects(area.layers);
        let has_stayed = near.floor == self.leg.floor
            && near.position.distance(self.state.plan.ending.site)
                <= DRIFT_SECONDS * self.settings.speed;
        let start = self.transform.translation;
        let from = frame.to_world(start);
        let height = plane.height(from) + if is_backward { -settings.rise } else { settings.rise };
        let to = plane.lift(far.position, height);
        (is_open && has_stayed).then(|| NavCrossing {
            link,
            is_backward,
            motion: settings.motion,
            ends: [from, to],
            deck: self.parent.map(ChildOf::parent),
            ends_on_deck: [start, start + frame.to_local(to - from)],
            to_floor: NavFloor::from(far.floor),
            glided: 0.0,
            waited: 0.0,
            is_finished: false,
        })
    }
}

impl Rider {
    /// Makes this tick's move along the link, which lasts `seconds`.
    pub(super) fn ride(
        &mut self,
        agents: &mut Query<Stepper>,
        seconds: f32,
        gliders: &mut Gliders,
        landings: &Landings,
        resources: &CrossingResources,
    ) -> RideProgress {
        // A malformed agent stands still, as it does anywhere.
        let agent = agents.get(self.entity).ok().filter(|it| *it.status != NavStatus::Invalid);
        let Some(agent) = agent else { return RideProgress::GoesOn };
        let Some((area, frame)) = agent.place(resources) else { return RideProgress::GoesOn };
        let at = frame.to_world(agent.transform.translation);
        let crossing = &mut self.crossing;
        let left_at = crossing.from().move_towards(crossing.to(), crossing.glided);
        let link = resources.links.get(&crossing.link);
        // The far end may be on another ship than the agent, so it is read from the link on every tick.
        let ends = link.map(|link| area.ends_of(crossing.link, link.in_area(&area.settings)));
        let far = ends.map(|ends| ends[usize::from(!crossing.is_backward)]);
        if let Some(far) = far.filter(|far| NavFloor::from(far.floor) == crossing.to_floor) {
            area.settings.plane.place(&mut crossing.ends[1], far.position);
            if agent.parent.map(ChildOf::parent) == crossing.deck {
                let across = frame.to_local(crossing.to() - crossing.from());
                crossing.ends_on_deck[1] = crossing.ends_on_deck[0] + across;
            }
        }
        let speed = agent.settings.speed;
        match crossing.motion {
            _ if crossing.is_finished => RideProgress::At(LinkEnd::Far),
            NavLinkMotion::Manual if link.is_some() => RideProgress::GoesOn,
            // The link is gone while the game moves the agent across, so the agent steps off at the nearer end.
            NavLinkMotion::Manual if at.distance(crossing.from()) <= at.distance(crossing.to()) => {
                RideProgress::At(LinkEnd::Near)
            }
            NavLinkMotion::Manual | NavLinkMotion::Instant => {
                crossing.finish();
                RideProgress::At(LinkEnd::Far)
            }
            // The game has moved the rider by more than a second's walk, which takes it off the link.
            NavLinkMotion::Glide if at.distance(left_at) > speed && speed > 0.0 => {
                RideProgress::MovedAway
            }
            NavLinkMotion::Glide if agent.settings.paused || seconds == 0.0 => RideProgress::GoesOn,
            NavLinkMotion::Glide => self.glide(agents, area, frame, seconds, gliders, landings),
        }
    }

    /// Moves a rider straight toward the far end at its own speed, keeping behind the body ahead.
    fn glide(
        &mut self,
        agents: &mut Query<Stepper>,
        area: &Area,
        frame: Frame,
        seconds: f32,
        gliders: &mut Gliders,
        landings: &Landings,
    ) -> RideProgress {
        let Ok(agent) = agents.get(self.entity) else { return RideProgress::GoesOn };
        let crossing = &mut self.crossing;
        let plane = area.settings.plane;
        let [from, to] = crossing.ends;
        let length = from.distance(to);
        let mut stride = agent.settings.speed * seconds;
        let mut is_barred = false;
        if let Some(body) = agent.body_at(area, crossing.to_floor.into(), plane.project(to)) {
            let entrance = entrance_of(crossing);
            stride = stride.min(gliders.room(entrance, &body, crossing.left()));
            // It stops short of a body that stands on the far end, rather than waiting inside that.
            let next = from.move_towards(to, crossing.glided + stride);
            is_barred = stride > 0.0
                && next.distance(to) <= SPACING * 2.0 * body.radius
                && landings.is_taken(agents, &body, plane.project(next));
            stride = if is_barred { 0.0 } else { stride };
            if is_under_way(agent.settings) {
                gliders.0.entry(entrance).or_default().push((body, crossing.left() - stride));
            }
        }
        crossing.glided = (crossing.glided + stride).min(length);

        let Ok(mut agent) = agents.get_mut(self.entity) else { return RideProgress::GoesOn };
        let at = frame.to_world(agent.transform.translation);
        let next = from.move_towards(to, crossing.glided);
        frame.put(&mut agent.transform, next);
        if agent.settings.motion != NavMotion::Velocity {
            agent.velocity.set_if_neq(NavVelocity(plane.project(next - at) / seconds));
        }
        if is_barred && crossing.waited <= SIDESTEP_SECONDS {
            crossing.waited += seconds;
            RideProgress::GoesOn
        } else if is_barred || crossing.glided >= length {
            RideProgress::At(LinkEnd::Far)
        } else {
            RideProgress::GoesOn
        }
    }
}

impl StepperItem<'_, '_> {
    /// Forgets the agent's way and position, so that its next full step starts from wherever it then is.
    pub(super) fn start_afresh(&mut self, status: NavStatus) {
        self.state.plan = default();
        self.state.motion.room = default();
        self.leg.follows_field = false;
        self.state.motion.is_queuing = false;
        self.state.motion.is_carried = false;
        // It keeps its pace beyond the link, but has no course there to skid along.
        self.state.motion.velocity = Vec2::ZERO;
        self.leg.stand_at(Vec2::NAN, NextTick::FullStep);
        self.status.set_if_neq(status);
        if self.settings.motion == NavMotion::Velocity || status == NavStatus::HandedOver {
            self.velocity.set_if_neq(NavVelocity::default());
        }
    }
}
