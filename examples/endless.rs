//! An endless world. Chunks of tiles come and go round a walker, and each costs only its own size.
//!
//! Click to send the walker somewhere, or leave it to roam. Scroll out to see what each edit rebuilds.

use bevy::{input::mouse::AccumulatedMouseScroll, platform::collections::HashMap, prelude::*};
use bevy_l1_path::prelude::*;

const TILE: f32 = 12.0;

/// The side of a chunk, in tiles and in the world.
const TILES: u32 = 16;
const CHUNK: f32 = TILES as f32 * TILE;

/// Chunks are loaded this many away from the walker's.
const REACH: i32 = 5;

#[derive(Resource, Default)]
struct Chunks(HashMap<IVec2, Entity>);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default()))
        .insert_resource(ClearColor(Color::srgb(0.17, 0.22, 0.28)))
        .init_resource::<Chunks>()
        .add_systems(Startup, setup)
        .add_systems(Update, (stream, steer, follow, draw))
        .run();
}

fn setup(mut commands: Commands) {
    commands.spawn(Camera2d);
    // An area without bounds keeps them round whatever is loaded.
    commands.spawn(NavArea::default().with_clearance(Clearance::Square(TILE / 2.0)));
    commands.spawn((
        NavAgent::new(160.0),
        NavTarget::Point(Vec2::ZERO),
        Sprite::from_color(Color::srgb(0.35, 0.7, 0.95), Vec2::splat(TILE)),
        Transform::from_xyz(0.0, 0.0, 1.0),
    ));
}

/// The same rocks whenever a chunk comes back. Its edges stay free, so there is always a way on.
fn rocks(chunk: IVec2) -> Vec<URect> {
    let mut rng =
        fastrand::Rng::with_seed(u64::from(chunk.x as u32) << 32 | u64::from(chunk.y as u32));
    let rock = |_| {
        let corner = uvec2(rng.u32(1..TILES - 1), rng.u32(1..TILES - 1));
        let size = uvec2(rng.u32(1..6), rng.u32(1..6));
        URect::from_corners(corner, (corner + size).min(UVec2::splat(TILES - 1)))
    };
    (0..5).map(rock).collect()
}

fn stream(
    mut commands: Commands,
    mut chunks: ResMut<Chunks>,
    walker: Single<&Transform, With<NavAgent>>,
) -> Result {
    let home = (walker.translation.truncate() / CHUNK).floor().as_ivec2();
    let is_far = |chunk: &IVec2, _: &mut Entity| (*chunk - home).abs().max_element() > REACH + 1;
    chunks.0.extract_if(is_far).for_each(|(_, entity)| commands.entity(entity).despawn());
    let near = (-REACH..=REACH).flat_map(|y| (-REACH..=REACH).map(move |x| home + ivec2(x, y)));
    for chunk in near {
        if chunks.0.contains_key(&chunk) {
            continue;
        }
        let mut tiles = NavTiles::new(TILES, TILES)?.with_tile_size(Vec2::splat(TILE));
        let place = Transform::from_translation((chunk.as_vec2() * CHUNK).extend(0.0));
        let mut entity = commands.spawn((place, Visibility::default()));
        for rock in rocks(chunk) {
            for y in rock.min.y..rock.max.y {
                (rock.min.x..rock.max.x).for_each(|x| _ = tiles.set_blocked(uvec2(x, y), true));
            }
            entity.with_child((
                Sprite::from_color(Color::srgb(0.45, 0.5, 0.6), rock.size().as_vec2() * TILE),
                Transform::from_translation((rock.as_rect().center() * TILE).extend(0.0)),
            ));
        }
        chunks.0.insert(chunk, entity.insert(tiles).id());
    }
    Ok(())
}

fn steer(
    mouse: Res<ButtonInput<MouseButton>>,
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut walker: Single<(&Transform, &NavStatus, &mut NavTarget)>,
) {
    let clicked = window.cursor_position().filter(|_| mouse.pressed(MouseButton::Left));
    if let Some(point) = clicked.and_then(|at| camera.0.viewport_to_world_2d(camera.1, at).ok()) {
        *walker.2 = NavTarget::Point(point);
    } else if *walker.1 != NavStatus::Moving {
        // To a corner of a chunk, on toward the lower left, where coordinates are negative.
        let corner = (walker.0.translation.truncate() / CHUNK).round() - vec2(3.0, 1.0);
        walker.2.set_if_neq(NavTarget::Point(corner * CHUNK));
    }
}

fn follow(
    scroll: Res<AccumulatedMouseScroll>,
    walker: Single<&Transform, With<NavAgent>>,
    mut camera: Single<&mut Transform, (With<Camera>, Without<NavAgent>)>,
) {
    camera.translation = walker.translation.with_z(camera.translation.z);
    let zoom = (camera.scale.x * 0.9f32.powf(scroll.delta.y.clamp(-1.0, 1.0))).clamp(0.5, 5.0);
    camera.scale = vec3(zoom, zoom, 1.0);
}

fn draw(
    walker: Single<Entity, With<NavAgent>>,
    paths: AgentPaths,
    pathfinder: Res<Pathfinder>,
    mut gizmos: Gizmos,
) {
    gizmos.linestrip_2d(paths.remaining(*walker), Color::WHITE);
    let domain = pathfinder.default_area().and_then(|area| area.domain());
    for part in domain.ok().and_then(Domain::edited_parts).unwrap_or_default() {
        gizmos.rect_2d(part.center(), part.size(), Color::srgb(0.95, 0.7, 0.2));
    }
}
