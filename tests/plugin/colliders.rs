//! What the tests of avian's and rapier's colliders share: how a collider is mounted, scaled and sampled.

use bevy::{app::Plugins, prelude::*};
use bevy_l1_path::prelude::*;

use crate::{game::*, obstacles::COLLIDER_SCALES};

/// The corners of the segments and polylines that are tried.
pub const LINE: [Vec2; 3] = [vec2(-20.0, -10.0), vec2(25.0, -15.0), vec2(5.0, 20.0)];

/// The heights of the height fields that are tried.
pub const HEIGHTS: [f32; 4] = [0.0, 12.0, -4.0, 7.0];

/// A line covers no points, so lines are tried in an area with this clearance.
pub const LINE_CLEARANCE: f32 = 4.0;

/// A game with a physics engine, and one square area.
pub fn game_with<M>(physics: impl Plugins<M>, half_size: f32) -> Game {
    let mut app = App::new();
    let plugin = L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING);
    app.add_plugins((MinimalPlugins, TransformPlugin, physics, plugin));
    let mut game = Game::around(app);
    game.spawn(NavArea::new(square(half_size)));
    game
}

/// Where a collider is in relation to its rigid body, and which of the two is scaled.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    not(feature = "rapier2d"),
    allow(dead_code, reason = "only rapier is tried on every mount")
)]
pub enum Mount {
    Alone,
    OnABody,
    BelowAScaledBody,
    ScaledBelowABody,
}

/// How the colliders of one physics engine are set up.
pub struct Rig<Body> {
    /// The engine's component for a body that stands still.
    pub body: Body,
    /// By how many radians each entity is turned against its parent.
    pub angle: f32,
    pub mounts: &'static [Mount],
}

impl<Body: Component + Copy> Rig<Body> {
    /// Returns the topmost entity, and the one that has the collider.
    pub fn spawn(
        &self,
        game: &mut Game,
        collider: impl Component,
        scale: Vec2,
        mount: Mount,
    ) -> (Entity, Entity) {
        let turned = at(vec2(12.0, -7.0)).with_rotation(Quat::from_rotation_z(self.angle));
        let scaled = turned.with_scale(scale.extend(1.0));
        let top = match mount {
            Mount::Alone => game.spawn(scaled),
            Mount::OnABody | Mount::BelowAScaledBody => game.spawn((self.body, scaled)),
            Mount::ScaledBelowABody => game.spawn((self.body, turned)),
        };
        let entity = match mount {
            Mount::Alone | Mount::OnABody => top,
            Mount::BelowAScaledBody => game.spawn((turned, ChildOf(top))),
            Mount::ScaledBelowABody => game.spawn((scaled, ChildOf(top))),
        };
        game.entity(entity).insert((collider, NavCollider));
        (top, entity)
    }

    /// Tries each collider at each scale and on each mount. `check` is called once physics has caught up.
    pub fn try_each(
        &self,
        game: &mut Game,
        colliders: &[impl Component + Clone],
        check: impl Fn(&mut Game, Entity, &str),
    ) {
        for (index, collider) in colliders.iter().enumerate() {
            for scale in COLLIDER_SCALES {
                for &mount in self.mounts {
                    let (top, entity) = self.spawn(game, collider.clone(), scale, mount);
                    game.run(4);
                    check(game, entity, &format!("shape {index} at {scale}, {mount:?}"));
                    game.entity(top).despawn();
                }
            }
        }
    }

    /// [`Self::try_each`] in an area with [`LINE_CLEARANCE`].
    pub fn try_each_line(
        &self,
        game: &mut Game,
        lines: &[impl Component + Clone],
        check: impl Fn(&mut Game, Entity, &str),
    ) {
        let area = game.all::<NavArea>()[0];
        game.edit::<NavArea>(area).clearance = Clearance::Round(LINE_CLEARANCE);
        self.try_each(game, lines, check);
    }
}
