//! [`Steering`], which is what avoidance remembers about a body from one tick to the next.

use bevy::prelude::*;

use super::{
    escalation::Escalation,
    lane_pattern::LanePattern,
    rank::Rank,
    spot::Unrest,
    tuning::{DETOUR_PAUSE_SECONDS, NO_DETOUR_PAUSE_SECONDS},
    wait::Wait,
};

/// A body's private state. Neighbours see only what `publish.rs` copies from it.
#[derive(Component, Debug, Default)]
#[component(clone_behavior = Ignore)]
pub struct Steering {
    /// How it really moved on the last tick.
    pub velocity: Vec2,
    /// The sideways velocity that it adds to get round others, which changes gradually.
    pub(super) swerve: Vec2,
    /// The velocity that it pressed on with in the last tick, if that was not the one it wanted.
    pub(super) pressing: Option<Vec2>,
    /// The rank that it has from the body that it gave way to in the last tick.
    pub(super) passed_on: Option<Rank>,
    pub(super) escalation: Escalation,
    pub(super) unrest: Unrest,
    pub(super) lanes: LanePattern,
    pub(super) wait: Wait,
    /// How far it must look to see about ten neighbours.
    pub(super) sight: f32,
    /// For how long it has pressed on a resting crowd without moving, less the time in which it moved.
    pub(super) pressed: f32,
    /// The seconds until it may ask for a detour.
    pub(super) detour_wait: f32,
    /// For how many ticks it has stood on the very point of another body.
    pub(super) coincident: u8,
    /// Where a body that is no agent was on the last tick.
    seen_at: Option<Sighting>,
    is_invalid: bool,
}

/// A position relative to a ship's deck, or to the world if there is no deck.
#[derive(Clone, Copy, Debug)]
struct Sighting {
    deck: Option<Entity>,
    on_deck: Vec3,
}

impl Steering {
    /// Works out the velocity of a body that the game moves, from where it was and where it is now.
    pub fn watch(
        &mut self,
        deck: Option<Entity>,
        on_deck: Vec3,
        in_plane: impl Fn(Vec3) -> Vec2,
        seconds: f32,
    ) {
        if seconds > 0.0 {
            // Positions on different decks cannot be compared, so a body that changes decks stands still for a tick.
            let earlier =
                self.seen_at.replace(Sighting { deck, on_deck }).filter(|old| old.deck == deck);
            let moved = earlier.map(|old| in_plane(on_deck) - in_plane(old.on_deck));
            self.velocity = moved.unwrap_or_default() / seconds;
        }
    }

    /// Notes whether the body is well formed, and returns whether that has changed.
    pub fn set_validity(&mut self, is_valid: bool) -> bool {
        std::mem::replace(&mut self.is_invalid, !is_valid) == is_valid
    }

    /// Values from all over this struct. Reading them loads it into the processor's cache.
    pub fn sample(&self) -> impl Sized + use<> {
        (self.velocity, self.sight, self.lanes.are_on(), self.escalation.squeeze())
    }

    /// Starts the pause before the body may search for a detour again.
    pub fn note_detour_search(&mut self, was_found: bool) {
        self.detour_wait = if was_found { DETOUR_PAUSE_SECONDS } else { NO_DETOUR_PAUSE_SECONDS };
    }
}
