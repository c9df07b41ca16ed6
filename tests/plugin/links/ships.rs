//! Links on a parent that moves and turns.

use bevy::prelude::*;
use bevy_l1_path::{plugin::capture_level, prelude::*};

use super::*;
use crate::{crowds::yard::*, game::*};

struct Ship {
    game: Game,
    hull: Entity,
    link: Entity,
    goal: Entity,
    step: Vec3,
    turn: f32,
}

const CABIN: Vec2 = vec2(160.0, 80.0);

impl Ship {
    fn new(link: NavLink, step: Vec3, turn: f32) -> Self {
        let mut game = Game::new();
        let hull = game.spawn(Transform::default());
        game.spawn((Yard::area(), ChildOf(hull)));
        let link = game.spawn((link.with_rise(3.0), ChildOf(hull)));
        let goal = game.spawn((NavGoal::default(), NavFloor(1), at(CABIN), ChildOf(hull)));
        game.add_systems(Update, climb);
        Self { game, hull, link, goal, step, turn }
    }

    fn sailor(&mut self, place: Vec2, parts: impl Bundle) -> Entity {
        self.game.spawn((agent(), parts, at(place), ChildOf(self.hull)))
    }

    fn sail(&mut self) {
        let mut transform = self.game.edit::<Transform>(self.hull);
        transform.translation += self.step;
        transform.rotate_z(self.turn);
        self.game.update();
    }

    fn on_deck(&self, sailor: Entity) -> Vec3 {
        self.game.get::<Transform>(sailor).translation
    }
}

/// The game's own way across a manual link.
fn climb(time: Res<Time>, mut agents: Query<(&mut NavCrossing, &mut Transform, &NavStatus)>) {
    for (mut crossing, mut transform, status) in &mut agents {
        if *status == NavStatus::HandedOver {
            let end = crossing.local_to();
            transform.translation =
                transform.translation.move_towards(end, SPEED * time.delta_secs());
            if transform.translation.distance(end) < SLACK {
                crossing.finish();
            }
        }
    }
}

/// Along the stairs, against them, and turning while it rises; slower than a sailor walks, and faster.
const COURSES: [(Vec3, f32); 4] = [
    (vec3(0.7, -0.2, 0.0), 0.0),
    (vec3(2.0, 0.0, 0.0), 0.0),
    (vec3(-2.0, 0.0, 0.0), 0.0),
    (vec3(0.5, 1.0, 0.1), 0.004),
];

#[test]
fn a_sailor_crosses_every_kind_of_link_as_on_land() {
    for link in [stairs(), stairs().instant(), stairs().manual()] {
        for ((step, turn), kind) in COURSES.into_iter().flat_map(|it| (0..4).map(move |k| (it, k)))
        {
            let mut ship = Ship::new(link, step, turn);
            let target = [NavTarget::Goal(ship.goal), NavTarget::Entity(ship.goal)][kind % 2];
            let sailor = ship.sailor(vec2(40.0, 0.0), target);
            if kind >= 2 {
                ship.game.entity(sailor).insert(body());
            }
            let case = format!("{:?}, {step}, {kind}", link.motion);
            for _ in 0..240 {
                ship.sail();
                let place = ship.on_deck(sailor);
                assert!(
                    !is_on_a_link(&ship.game, sailor) || place.y.abs() < 2.5,
                    "{case}: {place}"
                );
            }
            let place = ship.on_deck(sailor);
            assert!(place.distance(CABIN.extend(3.0)) < 0.02, "{case}: {place}");
            assert_eq!(ship.game.status(sailor), NavStatus::Arrived, "{case}");
            assert_eq!(ship.game.heard::<NavLinkEntered>().len(), 1, "{case}");
        }
    }
}

#[test]
fn a_crew_queues_for_a_link_on_a_ship() {
    for link in [stairs(), stairs().instant(), stairs().manual().with_capacity(2)] {
        for (step, turn) in [COURSES[1], COURSES[3]] {
            let mut ship = Ship::new(link, step, turn);
            let parts = (body().solid(), NavTarget::Goal(ship.goal));
            let starts = block_of(vec2(50.0, 0.0), uvec2(2, 4), 16.0);
            let crew: Vec<Entity> = starts.map(|start| ship.sailor(start, parts)).collect();
            let is_up = |ship: &Ship, sailor| {
                floor_of(&ship.game, sailor) == 1
                    && ship.on_deck(sailor).xy().distance(CABIN) < 40.0
            };
            let mut ticks = 0;
            while !crew.iter().all(|&sailor| is_up(&ship, sailor)) {
                assert!(ticks < 800, "{:?}, {step}", link.motion);
                ship.sail();
                ticks += 1;
            }
            assert_eq!(ship.game.heard::<NavLinkEntered>().len(), crew.len());
        }
    }
}

#[test]
fn a_crossing_stays_on_its_ship_when_it_is_saved_and_when_its_link_goes() {
    let (step, turn) = COURSES[3];
    let mut ship = Ship::new(stairs(), step, turn);
    let sailor = ship.sailor(FOOT, NavTarget::Goal(ship.goal));
    (0..30).for_each(|_| ship.sail());
    ship.game.edit::<Transform>(ship.hull).translation.x += 50.0;
    let level = capture_level(ship.game.world_mut());
    assert_at(level.agents[0].position, level.links[0].link.ends()[0].position);

    ship.game.entity(ship.link).despawn();
    while is_on_a_link(&ship.game, sailor) {
        ship.sail();
    }
    assert!(ship.on_deck(sailor).distance(HEAD.extend(3.0)) < 0.02);
    assert_eq!(floor_of(&ship.game, sailor), 1);
}
