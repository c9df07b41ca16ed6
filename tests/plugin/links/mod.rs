//! Links and floors, as a game uses them.

mod crossing;
mod queries;
mod queues;
mod random;

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

/// The ends of the usual stairs, on floors 0 and 1.
const FOOT: Vec2 = vec2(100.0, 0.0);
const HEAD: Vec2 = vec2(160.0, 0.0);

/// The usual start on floor 0, and the usual goal above it.
const BELOW: Vec2 = vec2(-100.0, 0.0);
const ABOVE: Vec2 = vec2(-100.0, 0.0);

fn stairs() -> NavLink {
    NavLink::new(FOOT, HEAD, 70.0).between_floors(0, 1)
}

fn floor_of(game: &crate::game::Game, entity: Entity) -> i16 {
    game.world().get::<NavFloor>(entity).map_or(0, |floor| floor.0)
}
