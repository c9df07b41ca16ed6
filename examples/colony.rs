//! Three hundred workers haul between stockpiles, through doors and over roads. Each holds its tile. Drag with the left
//! button to build walls, and with the right to take them away. The inspector shows who holds and who waits for what.

use bevy::prelude::*;
use bevy_l1_path::{inspector::InspectorPlugin, prelude::*};

const SIZE: UVec2 = uvec2(72, 52);
const TILE: f32 = 13.0;
const WORKERS: usize = 300;

/// Each room's least corner. A stockpile lies in its middle.
const ROOMS: [UVec2; 6] =
    [uvec2(4, 5), uvec2(29, 5), uvec2(54, 5), uvec2(4, 35), uvec2(29, 35), uvec2(54, 35)];
const ROOM: UVec2 = uvec2(13, 11);

const GRASS: Color = Color::srgb(0.16, 0.22, 0.18);
const ROAD: Color = Color::srgb(0.36, 0.33, 0.27);
const WALL: Color = Color::srgb(0.55, 0.58, 0.66);

/// The stockpile that a worker is bound for.
#[derive(Component)]
struct Hauling(usize);

#[derive(Component)]
struct TileSprite(UVec2);

#[derive(Resource)]
struct Colony {
    stockpiles: Vec<Entity>,
    rng: fastrand::Rng,
}

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default(), InspectorPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (build_walls, paint_tiles, haul).chain())
        .run();
}

fn all_tiles(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| uvec2(x, y)))
}

fn colour_of(stockpile: usize) -> Color {
    Color::hsl(60.0 * stockpile as f32, 0.75, 0.62)
}

fn ground() -> Result<NavTiles> {
    let mut tiles = NavTiles::new(SIZE.x, SIZE.y)?.with_tile_size(Vec2::splat(TILE));
    let is_on_a_street =
        |tile: &UVec2| tile.y.abs_diff(25) <= 1 || tile.x % 25 == 10 && (3..48).contains(&tile.y);
    for tile in all_tiles(SIZE).filter(is_on_a_street) {
        tiles.set_ground(tile, 0.5);
    }
    for (room, tile) in
        ROOMS.into_iter().flat_map(|room| all_tiles(ROOM).map(move |tile| (room, tile)))
    {
        let is_on_the_rim = tile.cmpeq(UVec2::ZERO).any() || tile.cmpeq(ROOM - 1).any();
        let is_a_door = tile.cmpeq(ROOM / 2).any();
        tiles.set_blocked(room + tile, is_on_the_rim && !is_a_door);
    }
    Ok(tiles)
}

fn setup(mut commands: Commands) -> Result {
    let tiles = ground()?;
    let at =
        |tile: UVec2, z: f32| Transform::from_translation(tiles.tile_rect(tile).center().extend(z));
    commands.spawn((Camera2d, at(SIZE / 2 + uvec2(9, 0), 0.0)));
    for tile in all_tiles(SIZE) {
        commands.spawn((
            TileSprite(tile),
            Sprite::from_color(GRASS, Vec2::splat(TILE)),
            at(tile, -2.0),
        ));
    }
    let stockpile = |(index, room): (usize, &UVec2)| {
        // A stockpile is an obstacle, so workers take the tiles beside it.
        let size = Vec2::splat(3.0 * TILE);
        let shape = NavObstacle::from(Rectangle::from_size(size - 1.0));
        let sprite = Sprite::from_color(colour_of(index).darker(0.1), size);
        let name = Name::new(format!("stockpile {}", index + 1));
        commands.spawn((name, NavGoal::default(), shape, sprite, at(room + ROOM / 2, -1.0))).id()
    };
    let stockpiles: Vec<Entity> = ROOMS.iter().enumerate().map(stockpile).collect();

    let mut rng = fastrand::Rng::with_seed(1);
    for number in 1..=WORKERS {
        let to = rng.usize(..stockpiles.len());
        commands.spawn((
            Name::new(format!("worker {number}")),
            NavAgent::new(TILE * (3.0 + rng.f32())).with_speed_by_ground(),
            NavOccupant::default().with_flow_cost(0.3),
            NavTarget::Goal(stockpiles[to]),
            Hauling(to),
            Sprite::from_color(colour_of(to), Vec2::splat(0.7 * TILE)),
            // Workers that are spawned on one tile take the free tiles round it.
            at(uvec2(rng.u32(..SIZE.x), rng.u32(18..33)), 0.0),
        ));
    }
    commands.insert_resource(Colony { stockpiles, rng });
    commands.spawn((tiles, NavTileArea::new(TileMoves::Four)));
    Ok(())
}

/// Sends each worker that has arrived on to another stockpile.
fn haul(
    mut workers: Query<(&NavStatus, &mut NavTarget, &mut Hauling, &mut Sprite)>,
    mut colony: ResMut<Colony>,
) {
    let count = colony.stockpiles.len();
    for (_, mut target, mut hauling, mut sprite) in
        workers.iter_mut().filter(|it| it.0.has_arrived())
    {
        hauling.0 = (hauling.0 + colony.rng.usize(1..count)) % count;
        *target = NavTarget::Goal(colony.stockpiles[hauling.0]);
        sprite.color = colour_of(hauling.0);
    }
}

fn build_walls(
    mouse: Res<ButtonInput<MouseButton>>,
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut tiles: Single<&mut NavTiles>,
) {
    let builds = mouse.pressed(MouseButton::Left);
    if (builds || mouse.pressed(MouseButton::Right))
        && let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
        && let Some(tile) = tiles.tile_at(point).filter(|&tile| tiles.is_blocked(tile) != builds)
    {
        tiles.set_blocked(tile, builds);
    }
}

fn paint_tiles(
    tiles: Single<&NavTiles, Changed<NavTiles>>,
    mut sprites: Query<(&TileSprite, &mut Sprite)>,
) {
    for (&TileSprite(tile), mut sprite) in &mut sprites {
        sprite.color = match tiles.ground(tile).cost() {
            _ if tiles.is_blocked(tile) => WALL,
            ..1.0 => ROAD,
            _ => GRASS,
        };
    }
}
