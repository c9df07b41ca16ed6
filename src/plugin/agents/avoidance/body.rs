//! What a body remembers between ticks, and what it shows its neighbours.

use bevy::{math::DVec2, prelude::*};

use super::kind::Kind;
use super::{
    escalation::Escalation, lanes::Lanes, right_of_way::Rank, spot::Unrest, waiting::Wait,
};
use crate::Floor;
use crate::plugin::{
    agents::state::{Agent, Way},
    build::{Aim, Area},
    components::NavAvoidance,
};

/// A body asks those in its way to clear the ground that it wants to cover in this many seconds.
const NOTICE_SECONDS: f32 = 0.1;

/// Bodies keep this share of the sum of their radii apart. The rest lets them stand on spots that
/// are exactly two radii apart.
pub const SOLID: f32 = 0.99;

/// How long an agent waits to ask for a detour again, after one was found and after none was.
const DETOUR_SECONDS: [f32; 2] = [0.5, 2.0];

#[derive(Component, Debug, Default)]
#[component(clone_behavior = Ignore)]
pub struct Steering {
    /// How it really moved on the last tick.
    pub(super) velocity: Vec2,
    /// The sideways velocity that it adds to get round others, which changes gradually.
    pub(super) swerve: Vec2,
    /// The velocity that it pressed on with in the last tick, if that was not the one it wanted.
    pub(super) pressing: Option<Vec2>,
    /// The rank that it has from the body that it gave way to in the last tick.
    pub(super) passed_on: Option<Rank>,
    pub(super) escalation: Escalation,
    pub(super) unrest: Unrest,
    pub(super) lanes: Lanes,
    pub(super) wait: Wait,
    /// How far it must look to see about ten neighbours.
    pub(super) sight: f32,
    /// For how long it has pressed on a resting crowd without moving, less the time in which it moved.
    pub(super) pressed: f32,
    /// The seconds until it may ask for a detour.
    pub(super) detour_wait: f32,
    /// For how many ticks it has stood on the very point of another body.
    pub(super) coincident: u8,
    /// Where a body that is no agent was last seen: on which deck, if any, and where on that.
    seen_at: Option<(Option<Entity>, Vec3)>,
    is_invalid: bool,
}

impl Steering {
    /// Takes the velocity of a body that the game moves from where it is now.
    pub fn watch(
        &mut self,
        (deck, on_deck): (Option<Entity>, Vec3),
        in_plane: impl Fn(Vec3) -> Vec2,
        seconds: f32,
    ) {
        if seconds > 0.0 {
            let earlier = self.seen_at.replace((deck, on_deck)).filter(|old| old.0 == deck);
            let moved = earlier.map(|old| in_plane(on_deck) - in_plane(old.1));
            self.velocity = moved.unwrap_or_default() / seconds;
        }
    }

    /// Returns whether that is news.
    pub fn set_validity(&mut self, is_valid: bool) -> bool {
        std::mem::replace(&mut self.is_invalid, !is_valid) == is_valid
    }

    /// Values from all over it, for loading it into the cache.
    pub fn sample(&self) -> impl Sized + use<> {
        (self.velocity, self.sight, self.lanes.are_on(), self.escalation.squeeze())
    }

    pub fn note_detour_search(&mut self, was_found: bool) {
        self.detour_wait = DETOUR_SECONDS[usize::from(!was_found)];
    }
}

/// A body as its neighbours see it on this tick.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub entity: Entity,
    pub position: DVec2,
    pub radius: f32,
    /// For how many seconds, this tick's included, it goes on at its velocity whatever others do.
    pub committed: f32,
    /// How long the step is that it decides on in this tick.
    pub(super) seconds: f32,
    pub goal: Option<Goal>,
    pub(super) role: Role,
    pub(super) kind: Kind,
    pub velocity: Vec2,
    /// The ground that it wants cleared, as an offset.
    pub(super) push: Vec2,
    pub(super) rank: Rank,
    /// The spot that a resting body belongs on, or where the tick found a walker.
    pub(super) spot: Vec2,
    /// Whether that is the end of its own way, rather than a place in a crowd.
    pub(super) owns_spot: bool,
    /// The direction that its way leads in.
    pub(super) heading: Vec2,
    pub(super) lanes: Lanes,
    pub(super) wait: Wait,
    /// How much of its size it gives up to squeeze past, from 0 to 1.
    pub(super) squeeze: f32,
    pub(super) is_solid: bool,
    /// See [`Escalation::is_barred`].
    pub(super) is_barred: bool,
    /// Whether its rank is its own, rather than that of a body which it gives way to.
    pub(super) has_own_rank: bool,
    /// The seconds since it made progress, and the part of those in which it had the right of way.
    pub(super) stalled: f32,
    pub tried: f32,
    /// Whether it has arrived on this order, or has none, however far it was pushed since.
    pub(super) has_arrived: bool,
    pub(super) sight: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Nobody sees it: it is malformed, or its area has no build.
    Absent,
    /// It never gives way: it is paused, escaping, without speed, or no agent.
    Fixed,
    /// It has arrived, or has nowhere to go.
    Resting,
    Walking,
}

/// Where a body's way ends, or ended.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The site as the game placed it. Bodies with one site gather round it.
    pub site: Vec2,
    pub end: Vec2,
    /// Its arrival distance.
    pub near: f32,
    /// How far it has to go. At rest, how far from the end it may be.
    pub(super) distance: f32,
    /// The entity that it seeks, which may be a body itself.
    pub(super) entity: Option<Entity>,
    /// Whether it walks to a free spot at a building, and so past the others there.
    pub(super) is_own: bool,
    /// Whether it is the entrance of a link, where no crowd ends its way.
    pub(super) is_entrance: bool,
}

impl Goal {
    fn has_range(self, radius: f32) -> bool {
        self.near > 2.0 * radius && !self.is_entrance && !self.is_own
    }
}

/// How many seconds of a body's way are cleared for it. Under two ticks, a body that gives way
/// would overshoot and come back.
pub fn notice(seconds: f32) -> f32 {
    NOTICE_SECONDS.max(2.0 * seconds)
}

impl Body {
    pub const ABSENT: Self = Self {
        entity: Entity::PLACEHOLDER,
        position: DVec2::ZERO,
        radius: 0.0,
        committed: 0.0,
        seconds: 0.0,
        goal: None,
        role: Role::Absent,
        kind: Kind::NONE,
        velocity: Vec2::ZERO,
        push: Vec2::ZERO,
        rank: Rank::FIXED,
        spot: Vec2::ZERO,
        owns_spot: false,
        heading: Vec2::ZERO,
        lanes: Lanes::NONE,
        wait: Wait::NONE,
        squeeze: 0.0,
        is_solid: false,
        is_barred: false,
        has_own_rank: true,
        stalled: 0.0,
        tried: 0.0,
        has_arrived: true,
        sight: 0.0,
    };

    /// A body that goes where it likes.
    pub fn fixed(
        entity: Entity,
        settings: &NavAvoidance,
        area: (&Area, Floor),
        position: DVec2,
        steering: &Steering,
    ) -> Self {
        Self {
            entity,
            position,
            radius: settings.radius,
            role: Role::Fixed,
            kind: Kind::new(settings, area),
            velocity: steering.velocity,
            push: (steering.velocity * NOTICE_SECONDS).clamp_length_max(2.0 * settings.radius),
            spot: position.as_vec2(),
            is_solid: settings.solid,
            sight: settings.radius,
            ..Self::ABSENT
        }
    }

    /// An agent that has chosen its step. `has_arrived` is whether it did so before, on this order.
    pub fn of_agent(
        entity: Entity,
        agent: &Agent,
        has_arrived: bool,
        steering: &mut Steering,
    ) -> Self {
        let Some(settings) = agent.avoidance else { return Self::ABSENT };
        let motion = &*agent.motion;
        let seconds = agent.seconds as f32;
        let wanted = (motion.step.to - motion.at).as_vec2();
        let wanted = if seconds > 0.0 { wanted / seconds } else { Vec2::ZERO };
        let is_escaping = matches!(agent.plan.way, Way::Escape(_));
        if agent.stride() == 0.0 || is_escaping || settings.radius == 0.0 {
            steering.velocity = wanted;
            steering.pressing = None;
            steering.passed_on = None;
            return Self::fixed(
                entity,
                settings,
                (agent.area, agent.leg.floor),
                motion.at,
                steering,
            );
        }

        let at = agent.at();
        let near = agent.arrival_distance();
        let target = match agent.destination.key.aim {
            Aim::Goal(target) | Aim::Entity(target) => Some(target),
            _ => None,
        };
        let goal = |site, end, distance| Goal {
            site,
            end,
            near,
            distance,
            entity: target,
            is_own: false,
            is_entrance: agent.entrance().is_some(),
        };
        let waypoint = agent.plan.way.waypoint();
        let spot = agent.spot_to_return_to();
        let goal = match (&agent.plan.way, waypoint) {
            (Way::Rest(rest), _) => Some(goal(agent.plan.ending.site, rest.end, rest.reach)),
            (_, Some(next)) => motion.progress.ahead.map(|beyond| {
                // On the last leg Euclid measures, so that a crowd gathers in a disc.
                let leg = if beyond.end == next {
                    at.distance(next)
                } else {
                    agent.space.length(at, next) as f32 * agent.space.reach_of_a_unit
                };
                Goal {
                    is_own: agent.plan.has_own_side,
                    ..goal(beyond.site, beyond.end, leg + beyond.length)
                }
            }),
            _ => None,
        };
        let left = match waypoint {
            Some(_) => goal.map_or(f32::MAX, |goal| (goal.distance - near).max(0.0)),
            None => spot.map_or(0.0, |spot| at.distance(spot)),
        };
        let claimed = steering.escalation.claimed_level();
        if waypoint.is_none() || claimed.is_some() {
            steering.wait = Wait::NONE;
        }
        let wanted = if steering.wait.is_on() { Vec2::ZERO } else { wanted };
        let level = match waypoint {
            Some(_) if steering.wait.is_on() || motion.is_queuing => Rank::WAITING,
            Some(_) if !has_arrived => Rank::WALKING,
            _ if wanted != Vec2::ZERO => Rank::RETURNING,
            _ => Rank::RESTING,
        };
        // Only a body that wants to move has a use for its claim.
        let level = claimed.filter(|_| level > Rank::RESTING).unwrap_or(level);
        let own_rank = Rank::new(settings.priority, level, left);
        let rank = steering.passed_on.map_or(own_rank, |passed_on| own_rank.max(passed_on));
        let push = steering.pressing.unwrap_or(wanted) * notice(seconds);
        // Archers stand on the very edge of their range, and would only creep out of the way of a slighter push.
        let has_range = goal.is_some_and(|goal| goal.has_range(settings.radius));
        let most = if has_range && left > 0.0 { left.max(settings.radius / 2.0) } else { left };
        let push = match steering.passed_on {
            Some(_) => push,
            None if has_range => {
                (push.normalize_or_zero() * agent.speed() * notice(seconds)).clamp_length_max(most)
            }
            None => push.clamp_length_max(most),
        };
        Self {
            entity,
            position: motion.at,
            radius: settings.radius,
            committed: 0.0,
            seconds,
            goal,
            role: match waypoint {
                Some(_) if steering.escalation.is_held_by_the_game() => Role::Fixed,
                Some(_) => Role::Walking,
                None => Role::Resting,
            },
            kind: Kind::new(settings, (agent.area, agent.leg.floor)),
            velocity: steering.velocity,
            push: push.clamp_length_max(2.0 * settings.radius),
            rank,
            spot: spot.unwrap_or(if waypoint.is_some() { motion.start.as_vec2() } else { at }),
            owns_spot: matches!(agent.plan.way, Way::Rest(rest) if rest.owns_end),
            heading: motion.heading,
            lanes: steering.lanes,
            wait: steering.wait,
            squeeze: steering.escalation.squeeze(),
            is_barred: steering.escalation.is_barred(),
            has_own_rank: rank == own_rank,
            stalled: motion.stalled,
            tried: steering.escalation.tried(),
            is_solid: settings.solid,
            has_arrived: has_arrived || waypoint.is_none(),
            sight: steering.sight.max(settings.radius),
        }
    }

    /// Orders bodies on one spot by what the game gave them, and only then by entity.
    pub(super) fn sort_key(&self) -> impl Ord + use<> {
        let end = self.goal.map_or(Vec2::ZERO, |goal| goal.end);
        let vectors =
            [self.push, end, self.velocity, self.spot].map(|it| it.to_array().map(f32::to_bits));
        (self.radius.to_bits(), vectors, self.entity)
    }

    /// Whether two bodies avoid each other.
    pub fn meets(&self, other: &Self) -> bool {
        self.kind.meets(other.kind)
    }

    /// How near the centres of two bodies may come.
    pub(super) fn spacing(&self, other: &Self) -> f32 {
        let squeeze = self.squeeze_past(other).max(other.squeeze_past(self));
        SOLID * (self.radius + other.radius) * (1.0 - squeeze)
    }

    /// Nobody squeezes into a solid body, or into the one that it has come for.
    fn squeeze_past(&self, other: &Self) -> f32 {
        let seeks_it = || self.goal.is_some_and(|goal| goal.entity == Some(other.entity));
        let is_firm = self.squeeze == 0.0 || self.is_solid || other.is_solid || seeks_it();
        if is_firm { 0.0 } else { self.squeeze }
    }

    /// Whether it pushes the way that it wants to go, rather than being driven back.
    pub(super) fn is_pushing_ahead(&self) -> bool {
        self.heading.dot(self.push) > 0.0
    }

    /// Whether it stays where it is unless it is pushed.
    pub(super) fn is_standing(&self) -> bool {
        self.role == Role::Resting || self.role == Role::Fixed && self.velocity == Vec2::ZERO
    }

    /// Whether it stays on its spot for a body that has come for it, or for its site.
    pub(super) fn stands_firm_for(&self, other: &Self) -> bool {
        let is_rival = |theirs: Goal| {
            // One with a range can step aside for a latecomer and still be within it.
            let holds_the_site = |own: Goal| own.site == theirs.site && !self.has_range();
            !theirs.is_entrance
                && (theirs.entity == Some(self.entity)
                    || self.owns_spot && self.goal.is_some_and(holds_the_site))
        };
        self.role == Role::Resting && other.goal.is_some_and(is_rival)
    }

    /// Whether its arrival distance leaves room for several bodies, which then spread round the target.
    pub fn has_range(&self) -> bool {
        self.goal.is_some_and(|goal| goal.has_range(self.radius))
    }

    /// Whether it looks for a way round a body, rather than joining it or waiting for it to move on.
    pub(super) fn goes_round(&self, other: &Self) -> bool {
        other.is_standing() && (self.has_range() || !other.shares_site_with(self))
    }

    /// Whether both are of one crowd: bound for one site, or at rest there.
    pub(super) fn shares_site_with(&self, other: &Self) -> bool {
        let mut goals = self.goal.zip(other.goal).into_iter();
        goals.any(|(own, other)| {
            own.site == other.site
                && own.is_entrance == other.is_entrance
                && !own.is_own
                && !other.is_own
        })
    }
}
