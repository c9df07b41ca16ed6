//! Guests go up a hotel of three floors and down again: by stairs, a teleporter, and a lift that the game runs.
//!
//! The hotel stands in the XZ plane, and is drawn as seen from the front and above. Space switches the lift off and on.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

const STOREY: f32 = 7.0;
const HALF_SIZE: Vec2 = vec2(12.0, 5.0);
const WALL: Vec2 = vec2(0.4, 6.0);
const RADIUS: f32 = 0.35;
const LIFT_AT: Vec2 = vec2(10.0, 3.0);
const LIFT_SPEED: f32 = 6.0;

/// The cabin of the lift between the ground floor and the top. It is also the link.
#[derive(Component, Default)]
struct Lift {
    height: f32,
    /// The seconds for which its doors have been open.
    open_for: f32,
}

/// A guest who is in the cabin, rather than waiting for it.
#[derive(Component)]
struct Riding;

/// The places that guests visit in turn.
#[derive(Resource)]
struct Errands([Entity; 4]);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default()))
        .add_systems(Startup, (build_hotel, invite_guests))
        .add_systems(Update, (switch_lift, run_lift, draw))
        .add_observer(go_on)
        .run();
}

fn on(floor: i16, point: Vec2) -> (Transform, NavFloor) {
    (Transform::from_xyz(point.x, f32::from(floor) * STOREY, point.y), NavFloor(floor))
}

fn build_hotel(mut commands: Commands) {
    commands.spawn(Camera2d);
    let area = NavArea::new(Rect::from_center_half_size(Vec2::ZERO, HALF_SIZE));
    commands.spawn(
        area.with_plane(NavPlane::Xz)
            .with_metric(Metric::OCTILE)
            .with_clearance(Clearance::Round(RADIUS)),
    );
    for floor in 0..3 {
        for x in [-3.0, 4.0] {
            let side = if (floor == 1) == (x < 0.0) { 2.0 } else { -2.0 };
            commands
                .spawn((NavObstacle::from(Rectangle::from_size(WALL)), on(floor, vec2(x, side))));
        }
    }
    // Agents glide up and down stairs by themselves, and `rise` gives them their new height.
    for floor in 0..2 {
        let stairs = NavLink::new(vec2(-6.0, 3.5), vec2(-10.0, 0.0), 10.0);
        commands.spawn(stairs.between_floors(floor, floor + 1).with_rise(STOREY));
    }
    let teleporter = NavLink::new(vec2(-10.0, -3.5), vec2(-7.0, -3.5), 14.0);
    commands.spawn(teleporter.between_floors(2, 0).with_rise(-2.0 * STOREY).instant().one_way());
    let lift = NavLink::new(LIFT_AT, LIFT_AT, 30.0).between_floors(0, 2).with_rise(2.0 * STOREY);
    commands.spawn((lift.manual().with_capacity(3), Lift::default()));
}

fn invite_guests(mut commands: Commands) {
    let errands =
        [(0, vec2(7.0, -3.0)), (2, vec2(7.0, -3.0)), (1, vec2(0.5, 0.0)), (2, vec2(-6.0, -3.0))];
    let errands =
        errands.map(|(floor, point)| commands.spawn((NavGoal::default(), on(floor, point))).id());
    for index in 0..16u8 {
        let start = on(i16::from(index % 3), vec2(f32::from(index) * 1.4 - 11.0, 0.0));
        let agent = NavAgent::new(3.0 + f32::from(index % 5) / 4.0).with_arrival_distance(1.5);
        commands.spawn((
            agent,
            NavAvoidance::new(RADIUS),
            NavTarget::Goal(errands[usize::from(index % 4)]),
            start,
        ));
    }
    commands.insert_resource(Errands(errands));
}

fn go_on(arrival: On<NavArrived>, errands: Res<Errands>, mut targets: Query<&mut NavTarget>) {
    if let Ok(mut target) = targets.get_mut(arrival.entity) {
        let last = errands.0.iter().position(|&goal| *target == NavTarget::Goal(goal)).unwrap_or(0);
        *target = NavTarget::Goal(errands.0[(last + 1) % errands.0.len()]);
    }
}

fn switch_lift(keys: Res<ButtonInput<KeyCode>>, mut link: Single<&mut NavLink, With<Lift>>) {
    if keys.just_pressed(KeyCode::Space) {
        link.enabled ^= true;
    }
}

/// The plugin hands guests over at the lift's door. They wait there, ride, and are handed back.
fn run_lift(
    mut commands: Commands,
    time: Res<Time>,
    lift: Single<(Entity, &mut Lift)>,
    mut guests: Query<(Entity, &mut NavCrossing, &mut Transform, &NavStatus, Has<Riding>)>,
) {
    let (link, mut lift) = lift.into_inner();
    let storey = |position: Vec3| (position.y / STOREY).round() * STOREY;
    let mut bound_for = None;
    let mut called_to = None;
    let mut places = [Vec2::X, Vec2::NEG_X, Vec2::Y].into_iter();
    for (guest, mut crossing, mut transform, status, is_riding) in &mut guests {
        if crossing.link() != link || *status != NavStatus::HandedOver {
            continue;
        }
        let from = storey(crossing.from());
        let to = storey(crossing.to());
        if is_riding && lift.height == to {
            crossing.finish();
            commands.entity(guest).remove::<Riding>();
        } else if is_riding {
            let place = LIFT_AT + 0.6 * places.next().unwrap_or_default();
            let point = transform.translation.xz().move_towards(place, 2.0 * time.delta_secs());
            transform.translation = vec3(point.x, crossing.from().y - from + lift.height, point.y);
            bound_for = Some(to);
        } else if lift.height == from {
            commands.entity(guest).insert(Riding);
            bound_for = Some(to);
        } else {
            called_to = Some(from);
        }
    }
    lift.open_for += time.delta_secs();
    if let Some(stop) = bound_for.or(called_to).filter(|_| lift.open_for > 1.0) {
        let most = LIFT_SPEED * time.delta_secs();
        let is_there = (stop - lift.height).abs() <= most;
        lift.height = if is_there { stop } else { lift.height + most.copysign(stop - lift.height) };
        lift.open_for = if is_there { 0.0 } else { lift.open_for };
    }
}

fn on_screen(position: Vec3) -> Vec2 {
    vec2(position.x - 0.5 * position.z, position.y - STOREY - 0.6 * position.z) * 32.0
}

fn draw(
    walls: Query<&Transform, With<NavObstacle>>,
    goals: Query<&Transform, With<NavGoal>>,
    links: Query<(&NavLink, Option<&Lift>)>,
    guests: Query<(&Transform, &NavStatus)>,
    mut gizmos: Gizmos,
) {
    let outline = |center: Vec3, half: Vec2| {
        Bounds::new(-half, half)
            .corners()
            .map(|corner| on_screen(center + vec3(corner.x, 0.0, corner.y)))
    };
    for floor in 0..3 {
        gizmos.lineloop_2d(
            outline(on(floor, Vec2::ZERO).0.translation, HALF_SIZE),
            Color::srgb(0.45, 0.5, 0.6),
        );
    }
    walls
        .iter()
        .for_each(|wall| gizmos.lineloop_2d(outline(wall.translation, WALL / 2.0), Color::WHITE));
    goals.iter().for_each(|goal| {
        gizmos.lineloop_2d(outline(goal.translation, Vec2::ONE), Color::srgb(1.0, 0.5, 0.35))
    });
    for (link, lift) in &links {
        let [from, to] = link.floors.unwrap_or_default();
        let ends = [on(from.0, link.from), on(to.0, link.to)].map(|end| end.0.translation);
        let color = match link.motion {
            _ if !link.enabled => Color::srgb(0.4, 0.4, 0.4),
            NavLinkMotion::Glide => Color::srgb(0.4, 0.85, 0.6),
            NavLinkMotion::Instant => Color::srgb(0.75, 0.5, 1.0),
            _ => Color::srgb(0.95, 0.7, 0.2),
        };
        gizmos.linestrip_2d(ends.map(on_screen), color);
        ends.iter().for_each(|&end| gizmos.lineloop_2d(outline(end, Vec2::splat(0.5)), color));
        if let Some(lift) = lift {
            gizmos.lineloop_2d(outline(ends[0].with_y(lift.height), Vec2::splat(1.2)), color);
        }
    }
    for (guest, status) in &guests {
        let is_on_a_link = matches!(status, NavStatus::Crossing | NavStatus::HandedOver);
        let color = if is_on_a_link { Color::WHITE } else { Color::srgb(0.35, 0.7, 0.95) };
        gizmos.circle_2d(on_screen(guest.translation), 7.0, color);
    }
}
