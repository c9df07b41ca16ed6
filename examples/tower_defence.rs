//! Click tiles to build and remove towers. One that would cut the creeps off is shown in orange,
//! and refused.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

const TILE: f32 = 48.0;
const SIZE: UVec2 = uvec2(23, 13);
const ENTRANCE: UVec2 = uvec2(0, 6);
const EXIT: UVec2 = uvec2(22, 6);
const SECONDS_BETWEEN_CREEPS: f32 = 0.7;

const BLUE: Color = Color::srgb(0.35, 0.7, 0.95);
const ORANGE: Color = Color::srgb(0.95, 0.55, 0.15);

/// The sprite of one tile.
#[derive(Component)]
struct Tile(UVec2);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (send_creeps, build_towers, draw))
        .add_observer(|arrival: On<NavArrived>, mut commands: Commands| {
            commands.entity(arrival.entity).despawn();
        })
        .run();
}

fn on_tile(tiles: &NavTiles, tile: UVec2, layer: f32) -> Transform {
    Transform::from_translation(tiles.tile_rect(tile).center().extend(layer))
}

fn setup(mut commands: Commands) -> Result {
    let mut tiles = NavTiles::new(SIZE.x, SIZE.y)?.with_tile_size(Vec2::splat(TILE));
    for y in 1..SIZE.y {
        tiles.set_blocked(uvec2(7, y), true);
        tiles.set_blocked(uvec2(15, y - 1), true);
    }
    for tile in (0..SIZE.x).flat_map(|x| (0..SIZE.y).map(move |y| uvec2(x, y))) {
        let sprite = Sprite::sized(Vec2::splat(TILE - 2.0));
        commands.spawn((Tile(tile), sprite, on_tile(&tiles, tile, 0.0)));
    }
    commands.spawn((Camera2d, on_tile(&tiles, SIZE / 2, 0.0)));
    let exit = Sprite::from_color(ORANGE, Vec2::splat(TILE * 0.7));
    commands.spawn((NavGoal::default(), exit, on_tile(&tiles, EXIT, 1.0)));
    // Half a tile of clearance keeps the creeps on the tiles' middle lines.
    commands.spawn(NavArea::new(tiles.rect()).with_clearance(Clearance::Square(TILE / 2.0)));
    commands.spawn(tiles);
    Ok(())
}

fn send_creeps(
    time: Res<Time>,
    mut next_at: Local<f32>,
    tiles: Single<&NavTiles>,
    exit: Single<Entity, With<NavGoal>>,
    mut commands: Commands,
) {
    if time.elapsed_secs() >= *next_at {
        *next_at = time.elapsed_secs() + SECONDS_BETWEEN_CREEPS;
        commands.spawn((
            NavAgent::new(3.0 * TILE).with_style(PathStyle::Oriented),
            NavTarget::Goal(*exit),
            Sprite::from_color(BLUE, Vec2::splat(TILE * 0.45)),
            on_tile(&tiles, ENTRANCE, 2.0),
        ));
    }
}

fn build_towers(
    (mouse, pathfinder): (Res<ButtonInput<MouseButton>>, Res<Pathfinder>),
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    mut tiles: Single<&mut NavTiles>,
    exit: Single<Entity, With<NavGoal>>,
    creeps: Query<&Transform, With<NavAgent>>,
    mut gizmos: Gizmos,
) {
    let cursor = window.cursor_position();
    let point = cursor.and_then(|cursor| camera.0.viewport_to_world_2d(camera.1, cursor).ok());
    let Some(tile) = point.and_then(|point| tiles.tile_at(point)) else { return };

    let (plot, has_tower) = (tiles.tile_rect(tile), tiles.is_blocked(tile));
    let entrance = tiles.tile_rect(ENTRANCE).center();
    let starts = creeps.iter().map(|creep| creep.translation.xy()).chain([entrance]);
    let is_allowed =
        has_tower || pathfinder.would_cut_off(*exit, NavObstacle::from(plot), starts) == Ok(false);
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
    let road = pathfinder.tile_path(*exit, tiles.tile_rect(ENTRANCE).center(), grid);
    for (Tile(tile), mut sprite) in &mut sprites {
        sprite.color = match &road {
            _ if tiles.is_blocked(*tile) => Color::srgb(0.55, 0.6, 0.7),
            Ok(road) if road.contains(tile) => Color::srgb(0.17, 0.24, 0.33),
            _ => Color::srgb(0.11, 0.12, 0.15),
        };
    }
}
