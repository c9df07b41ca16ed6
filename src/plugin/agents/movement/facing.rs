//! Turns agents with [`NavFacing`] toward where they move.

use bevy::prelude::*;

use super::Carriers;
use crate::plugin::{
    agents::state::Leg,
    components::{NavFacing, NavPlane, NavVelocity},
};

type Turning = (
    &'static NavFacing,
    &'static NavVelocity,
    &'static Leg,
    Option<&'static ChildOf>,
    &'static mut Transform,
);

pub fn turn_to_face(time: Res<Time>, carriers: Res<Carriers>, mut agents: Query<Turning>) {
    for (facing, velocity, leg, parent, mut transform) in &mut agents {
        let most = facing.rate * time.delta_secs();
        if **velocity == Vec2::ZERO || most.is_nan() || most <= 0.0 {
            continue;
        }
        let plane = leg.plane;
        let frame = carriers.frame(parent, leg.plane);
        let usual_front = if plane == NavPlane::Xy { Dir3::Y } else { Dir3::NEG_Z };
        // A negative scale mirrors the front, as it does a flipped sprite's.
        let front = transform.rotation * (*facing.front.unwrap_or(usual_front) * transform.scale);
        // The rotation is relative to the parent, so the velocity and the plane are brought into the parent's space.
        let [wanted, beside] =
            [**velocity, velocity.perp()].map(|v| frame.to_local(plane.lift(v, 0.0)));
        // Turning about the plane's normal keeps whatever tilt the entity has.
        let Some(normal) = wanted.cross(beside).try_normalize() else { continue };
        let angle = ops::atan2(front.cross(wanted).dot(normal), front.dot(wanted));
        // An agent that already faces the right way is not marked as changed.
        if angle.abs() > f32::EPSILON.sqrt() {
            let turn = Quat::from_axis_angle(normal, angle.clamp(-most, most));
            transform.rotation = (turn * transform.rotation).normalize();
        }
    }
}
