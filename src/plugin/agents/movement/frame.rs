//! Reads and writes an agent's position in the world, through its parents if it has any.
//!
//! A *carrier* is a parent that moves, turns or scales its children, such as a ship. A carried agent's translation is
//! not its position.

use bevy::{ecs::entity::EntityHashMap, math::Affine3A, prelude::*};

use crate::plugin::{
    agents::state::{Leg, NextTick},
    components::NavPlane,
    sync::Placements,
};

/// Each parent of an agent on this tick, with `None` if the parent leaves its children where they are.
#[derive(Resource, Default)]
pub struct Carriers(EntityHashMap<Option<Carrier>>);

pub struct Carrier {
    to_world: Affine3A,
    to_local: Mat3A,
}

impl Carriers {
    /// Whether an entity is a parent that moves, turns or scales any agent.
    pub fn carries(&self, parent: Entity) -> bool {
        self.0.get(&parent).is_some_and(Option::is_some)
    }

    pub fn frame(&self, parent: Option<&ChildOf>, plane: NavPlane) -> Frame<'_> {
        Frame { carrier: parent.and_then(|parent| self.0.get(&parent.0)?.as_ref()), plane }
    }
}

impl Carrier {
    fn new(to_world: Affine3A) -> Self {
        // 2D games often scale the unused axis to zero, which must not make the inverse infinite.
        let Mat3A { x_axis: x, y_axis: y, z_axis: z } = to_world.matrix3;
        let or =
            |axis: Vec3A, a: Vec3A, b: Vec3A| if axis == Vec3A::ZERO { a.cross(b) } else { axis };
        let to_local = Mat3A::from_cols(or(x, y, z), or(y, z, x), or(z, x, y)).inverse();
        Self { to_world, to_local }
    }
}

/// How an agent's translation relates to the plane.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    carrier: Option<&'a Carrier>,
    plane: NavPlane,
}

impl Frame<'_> {
    pub fn is_carried(self) -> bool {
        self.carrier.is_some()
    }

    /// Whether a move in the world can be turned into a translation. It cannot under a parent that is scaled to
    /// nothing.
    pub fn is_sound(self) -> bool {
        self.carrier.is_none_or(|carrier| carrier.to_local.is_finite())
    }

    pub fn position(self, translation: Vec3) -> Vec2 {
        self.plane.project(self.to_world(translation))
    }

    pub fn to_world(self, translation: Vec3) -> Vec3 {
        self.carrier.map_or(translation, |carrier| carrier.to_world.transform_point3(translation))
    }

    /// Moves the agent to a position in the world, whatever its height was.
    pub fn put(self, transform: &mut Mut<Transform>, position: Vec3) {
        let offset = position - self.to_world(transform.translation);
        if offset != Vec3::ZERO {
            transform.translation =
                self.carrier.map_or(position, |it| transform.translation + it.to_local * offset);
        }
    }

    /// A direction of the world, in the space that the agent's transform is in.
    pub fn to_local(self, direction: Vec3) -> Vec3 {
        self.carrier.map_or(direction, |carrier| carrier.to_local * direction)
    }

    /// Moves the agent to a point, at its height. It is not marked as changed if it is there.
    pub fn move_to(self, transform: &mut Mut<Transform>, point: Vec2) {
        let plane = self.plane;
        let translation = transform.translation;
        let offset = point - self.position(translation);
        if offset != Vec2::ZERO {
            transform.translation = match self.carrier {
                None => plane.lift(point, plane.height(translation)),
                Some(carrier) => translation + carrier.to_local * plane.lift(offset, 0.0),
            };
        }
    }
}

/// Notes this tick's carriers, and sends their agents to the full step, since the fast step takes a translation for a
/// position.
pub fn find_carriers(
    mut carriers: ResMut<Carriers>,
    mut agents: Query<(&ChildOf, &mut Leg)>,
    placements: Placements,
) {
    carriers.0.clear();
    // Siblings mostly follow each other, so remembering the last parent saves most lookups.
    let mut last_parent = Entity::PLACEHOLDER;
    let mut is_carried = false;
    agents.iter_mut().for_each(|(&ChildOf(parent), mut leg)| {
        if parent != last_parent {
            let carrier = carriers.0.entry(parent).or_insert_with(|| {
                Some(placements.of(parent)).filter(|&at| at != Affine3A::IDENTITY).map(Carrier::new)
            });
            last_parent = parent;
            is_carried = carrier.is_some();
        }
        if is_carried {
            leg.next_tick = NextTick::FullStep;
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parent_whose_unused_axis_is_scaled_to_zero_still_carries_agents() {
        let carrier = Carrier::new(Affine3A::from_scale(vec3(2.0, 4.0, 0.0)));
        let frame = Frame { carrier: Some(&carrier), plane: NavPlane::Xy };
        assert!(frame.is_sound());
        assert_eq!(frame.position(vec3(1.0, 1.0, 7.0)), vec2(2.0, 4.0));
        assert_eq!(frame.to_local(vec3(2.0, 4.0, 0.0)), vec3(1.0, 1.0, 0.0));
    }
}
