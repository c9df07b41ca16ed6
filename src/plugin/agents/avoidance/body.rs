//! [`Body`], which is all that an entity with `NavAvoidance` shows its neighbours on one tick.

use bevy::{math::DVec2, prelude::*};

use super::{
    kind::BodyKind,
    lane_pattern::LanePattern,
    rank::Rank,
    tuning::{MOST_PUSH_RADII, NOTICE_SECONDS, NOTICE_TICKS, RANGE_RADII, SPACING_SHARE},
    wait::Wait,
};
use crate::{
    Floor,
    plugin::{build::Area, components::NavAvoidance},
};

/// A body's place in this tick's [`Crowd`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BodyId(pub u32);

impl BodyId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A body as its neighbours see it on this tick.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub entity: Entity,
    pub position: DVec2,
    pub radius: f32,
    /// For how many seconds, this tick included, it is in a long step and keeps its velocity whatever others do.
    pub committed: f32,
    /// How many seconds the step lasts that it decides on in this tick.
    pub(super) seconds: f32,
    pub goal: Option<BodyGoal>,
    pub(super) role: BodyRole,
    pub(super) kind: BodyKind,
    pub velocity: Vec2,
    /// How far and in which direction it asks lower ranks to clear the ground, as an offset from its position.
    pub(super) push: Vec2,
    pub(super) rank: Rank,
    /// The point that a resting body belongs on. No rule reads the spot of any other body.
    ///
    /// A walker puts the start of its tick here, only to break ties in [`Self::sort_key`]: two walkers that have left
    /// a wall by the same exit have one position, but came from different points.
    pub(super) spot: Vec2,
    /// Whether the spot is the end of its own way, rather than a place in a crowd.
    pub(super) owns_spot: bool,
    /// The direction that its way leads in.
    pub(super) heading: Vec2,
    pub(super) lanes: LanePattern,
    pub(super) wait: Wait,
    /// Whether it stands in the queue at a link.
    pub(super) waits_for_a_link: bool,
    /// How much of its size it gives up to squeeze past, from 0 to 1.
    pub(super) squeeze: f32,
    pub(super) is_solid: bool,
    /// Whether solid bodies stop it. See `Escalation::is_barred`.
    pub(super) is_barred: bool,
    /// Whether its rank is its own, rather than that of a body which it gives way to.
    pub(super) has_own_rank: bool,
    /// The seconds since it last made progress.
    pub(super) stalled: f32,
    /// The part of `stalled` in which it had the right of way.
    pub tried: f32,
    /// Whether it has arrived on this order, or has none, however far it was pushed since.
    pub(super) has_arrived: bool,
    /// How far it looks for neighbours, which sets the size of the grid's cells.
    pub(super) sight: f32,
}

/// How a body takes part in avoidance on this tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyRole {
    /// Nobody sees it: it is malformed or on a link, or its area has no build.
    Absent,
    /// It never gives way: it is paused, escaping, without speed, or no agent.
    Fixed,
    /// It has arrived, or has nowhere to go.
    Resting,
    Walking,
}

/// Where a body's way ends, or ended.
#[derive(Clone, Copy, Debug)]
pub struct BodyGoal {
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

impl BodyGoal {
    /// Whether the arrival distance is a *range*: wide enough for several bodies, like archers round their target.
    pub(super) fn has_range(self, radius: f32) -> bool {
        self.near > RANGE_RADII * radius && !self.is_entrance && !self.is_own
    }
}

/// For how many seconds ahead others clear a body's way, if its step lasts `seconds`.
pub fn notice(seconds: f32) -> f32 {
    NOTICE_SECONDS.max(NOTICE_TICKS * seconds)
}

impl Body {
    pub const ABSENT: Self = Self {
        entity: Entity::PLACEHOLDER,
        position: DVec2::ZERO,
        radius: 0.0,
        committed: 0.0,
        seconds: 0.0,
        goal: None,
        role: BodyRole::Absent,
        kind: BodyKind::NONE,
        velocity: Vec2::ZERO,
        push: Vec2::ZERO,
        rank: Rank::FIXED,
        spot: Vec2::ZERO,
        owns_spot: false,
        heading: Vec2::ZERO,
        lanes: LanePattern::NONE,
        wait: Wait::NONE,
        waits_for_a_link: false,
        squeeze: 0.0,
        is_solid: false,
        is_barred: false,
        has_own_rank: true,
        stalled: 0.0,
        tried: 0.0,
        has_arrived: true,
        sight: 0.0,
    };

    /// A body that never gives way, and that all others must avoid.
    pub fn fixed(
        entity: Entity,
        settings: &NavAvoidance,
        area: &Area,
        floor: Floor,
        position: DVec2,
        velocity: Vec2,
    ) -> Self {
        Self {
            entity,
            position,
            radius: settings.radius,
            role: BodyRole::Fixed,
            kind: BodyKind::new(settings, area, floor),
            velocity,
            push: (velocity * NOTICE_SECONDS).clamp_length_max(MOST_PUSH_RADII * settings.radius),
            spot: position.as_vec2(),
            is_solid: settings.solid,
            sight: settings.radius,
            ..Self::ABSENT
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
        SPACING_SHARE * (self.radius + other.radius) * (1.0 - squeeze)
    }

    /// The share of its size that this body gives up toward another. No body squeezes into a solid body, or into the
    /// one that it has come for.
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
        self.role == BodyRole::Resting
            || self.role == BodyRole::Fixed && self.velocity == Vec2::ZERO
    }

    /// Whether this resting body refuses to give way to `other`, because `other` has come for this body or for the
    /// site that it holds.
    pub(super) fn stands_firm_for(&self, other: &Self) -> bool {
        let is_rival = |theirs: BodyGoal| {
            // A body with a range can step aside for a latecomer and still be within its range.
            let holds_the_site = |own: BodyGoal| own.site == theirs.site && !self.has_range();
            !theirs.is_entrance
                && (theirs.entity == Some(self.entity)
                    || self.owns_spot && self.goal.is_some_and(holds_the_site))
        };
        self.role == BodyRole::Resting && other.goal.is_some_and(is_rival)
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
