//! Click tiles to build and remove towers. Small, big and flying creeps share one exit. A tower that
//! would cut any kind off is shown in orange, and refused.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

const TILE: f32 = 48.0;
const SIZE: UVec2 = uvec2(23, 13);
/// Creeps come from off the map.
const ENTRANCE: Vec2 = vec2(-TILE, 6.5 * TILE);
const EXIT: UVec2 = uvec2(21, 6);
const SECONDS_BETWEEN_CREEPS: f32 = 0.7;

/// Towers are on the first layer only, so flyers pass over them.
const GROUND: NavLayers = NavLayers(0b01);
const AIR: NavLayers = NavLayers(0b10);

const BLUE: Color = Color::srgb(0.35, 0.7, 0.95);
const GREEN: Color = Color::srgb(0.45, 0.8, 0.5);
const ORANGE: Color = Color::srgb(0.95, 0.55, 0.15);

/// The sprite of one tile.
#[derive(Component)]
struct Tile(UVec2);

/// How the creeps of one area look.
#[derive(Component)]
struct Kind(Sprite);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (send_creeps, build_towers, draw))
        .add_observer(|arrival: On<NavArrived>, mut commands: Commands| {
            // A creep that is cut off arrives too, at the nearest point that it can reach.
            if arrival.exact {
                commands.entity(arrival.entity).despawn();
            }
        })
        .run();
}

fn on_tile(tiles: &NavTiles, tile: UVec2, layer: f32) -> Transform {
    Transform::from_translation(tiles.tile_rect(tile).center().extend(layer))
}

fn setup(mut commands: Commands) -> Result {
    let mut tiles = NavTiles::new(SIZE.x, SIZE.y)?.with_tile_size(Vec2::splat(TILE));
    for y in 3..SIZE.y {
        tiles.set_blocked(uvec2(7, y), true);
        tiles.set_blocked(uvec2(15, y - 3), true);
    }
    for tile in (0..SIZE.x).flat_map(|x| (0..SIZE.y).map(move |y| uvec2(x, y))) {
        let sprite = Sprite::sized(Vec2::splat(TILE - 2.0));
        commands.spawn((Tile(tile), sprite, on_tile(&tiles, tile, 0.0)));
    }
    commands.spawn((Camera2d, on_tile(&tiles, SIZE / 2, 0.0)));
    let exit = Sprite::from_color(ORANGE, Vec2::splat(TILE * 0.7));
    commands.spawn((NavGoal::default(), exit, on_tile(&tiles, EXIT, 1.0)));
    // Each kind has an area. Half a tile of clearance keeps small creeps on the tiles' middle lines.
    let kinds = [
        ("small", 1.0, GROUND, BLUE),
        ("big", 2.0, GROUND, GREEN),
        ("flying", 1.0, AIR, Color::WHITE),
    ];
    for (name, tiles_wide, layers, color) in kinds {
        let width = tiles_wide * TILE;
        commands.spawn((
            Name::new(name),
            NavArea::new(tiles.rect()).with_clearance(Clearance::Square(width / 2.0)),
            layers,
            Kind(Sprite::from_color(color, Vec2::splat(width * 0.45))),
        ));
    }
    commands.spawn((tiles, GROUND));
    Ok(())
}

fn send_creeps(
    time: Res<Time>,
    mut sent: Local<usize>,
    kinds: Query<(Entity, &Kind)>,
    exit: Single<Entity, With<NavGoal>>,
    mut commands: Commands,
) {
    if time.elapsed_secs() >= *sent as f32 * SECONDS_BETWEEN_CREEPS
        && let Some((area, Kind(sprite))) = kinds.iter().nth(*sent % kinds.count())
    {
        *sent += 1;
        commands.spawn((
            NavAgent::new(3.0 * TILE).with_style(PathStyle::Oriented),
            NavTarget::Goal(*exit),
            InNavArea(area),
            sprite.clone(),
            Transform::from_translation(ENTRANCE.extend(2.0)),
        ));
    }
}

fn build_towers(
    (mouse, pathfinder): (Res<ButtonInput<MouseButton>>, Res<Pathfinder>),
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    mut tiles: Single<&mut NavTiles>,
    exit: Single<Entity, With<NavGoal>>,
    creeps: Query<(Entity, &Transform), With<NavAgent>>,
    mut gizmos: Gizmos,
) {
    let cursor = window.cursor_position();
    let point = cursor.and_then(|cursor| camera.0.viewport_to_world_2d(camera.1, cursor).ok());
    let Some(tile) = point.and_then(|point| tiles.tile_at(point)) else { return };

    let plot = tiles.tile_rect(tile);
    let has_tower = tiles.is_blocked(tile);
    let trial = pathfinder
        .trial(*exit)
        .with_obstacles([NavObstacle::from(plot)], GROUND)
        .with_spawn_points([ENTRANCE])
        .with_agents(creeps.iter().map(|(creep, at)| (creep, at.translation.xy())));
    let is_allowed = has_tower || trial.cuts_off() == Ok(false);
    gizmos.rect_2d(plot.center(), plot.size(), if is_allowed { Color::WHITE } else { ORANGE });
    if is_allowed && mouse.just_pressed(MouseButton::Left) {
        tiles.set_blocked(tile, !has_tower);
    }
}

fn draw(
    pathfinder: Res<Pathfinder>,
    grid: Single<(Entity, &NavTiles)>,
    exit: Single<Entity, With<NavGoal>>,
    mut sprites: Query<(&Tile, &mut Sprite)>,
) {
    let (grid, tiles) = *grid;
    let first_tile = pathfinder.nearest_free(ENTRANCE);
    let road = first_tile.and_then(|start| pathfinder.tile_path(*exit, start, grid));
    for (Tile(tile), mut sprite) in &mut sprites {
        sprite.color = match &road {
            _ if tiles.is_blocked(*tile) => Color::srgb(0.55, 0.6, 0.7),
            Ok(road) if road.contains(tile) => Color::srgb(0.17, 0.24, 0.33),
            _ => Color::srgb(0.11, 0.12, 0.15),
        };
    }
}
