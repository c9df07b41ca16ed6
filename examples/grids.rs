//! Moves from tile to tile on grids of every shape. The dots are the unit's range, and the line is its path to
//! the pointer. Click to walk there, and press space for the next shape. The swamps put these grids on the
//! tile engine, and the inspector's panel can show each tile's distance and next step.

use bevy::{math::Affine2, prelude::*};
use bevy_l1_path::{inspector::InspectorPlugin, prelude::*};

const MOVEMENT: f32 = 6.0;

const GRIDS: [(TileShape, Vec2, TileMoves); 6] = [
    (TileShape::HexRowOdd, vec2(45.0, 52.0), TileMoves::Six),
    (TileShape::Diamond, vec2(64.0, 40.0), TileMoves::Four),
    (TileShape::Rectangle, vec2(52.0, 36.0), TileMoves::Eight),
    (TileShape::HexColumnEven, vec2(52.0, 45.0), TileMoves::Six),
    (TileShape::Staggered, vec2(40.0, 48.0), TileMoves::Eight),
    (TileShape::HexRow, vec2(38.0, 44.0), TileMoves::Six),
];

/// `#` is a wall, and `~` costs three steps.
const LEVEL: [&str; 10] = [
    "..............",
    "..###....~~~..",
    "....#...~~~~..",
    "....#....~~...",
    "..............",
    ".......#......",
    ".~~....#..###.",
    ".~~~...#....#.",
    "....####......",
    "..............",
];

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default(), InspectorPlugin::default()))
        .add_systems(Startup, |mut commands: Commands| _ = commands.spawn(Camera2d))
        .add_systems(Update, (next_grid, draw_tiles, give_orders).chain())
        .run();
}

type OnBoard = Or<(With<NavTiles>, With<NavAgent>)>;

fn next_grid(
    keys: Res<ButtonInput<KeyCode>>,
    old: Query<Entity, OnBoard>,
    mut shown: Local<usize>,
    mut commands: Commands,
) -> Result {
    if !old.is_empty() && !keys.just_pressed(KeyCode::Space) {
        return Ok(());
    }
    old.iter().for_each(|entity| commands.entity(entity).despawn());
    let (shape, size, moves) = GRIDS[*shown % GRIDS.len()];
    *shown += 1;

    let mut tiles = NavTiles::new(14, 10)?.with_shape(shape).with_tile_size(size);
    for (y, row) in (0..).zip(LEVEL.iter().rev()) {
        for (x, letter) in (0..).zip(row.chars()) {
            tiles.set_blocked(uvec2(x, y), letter == '#');
            if letter == '~' {
                tiles.set_ground(uvec2(x, y), 3.0);
            }
        }
    }
    let origin = vec2(-130.0, 0.0) - tiles.rect().center();
    let start = origin + tiles.tile_rect(uvec2(5, 4)).center();
    commands.spawn((
        tiles,
        NavTileArea::new(moves),
        Transform::from_translation(origin.extend(0.0)),
    ));
    commands.spawn((
        NavAgent::new(220.0).with_style(PathStyle::Oriented).with_speed_by_ground(),
        NavGoal::default(),
        Sprite::from_color(Color::srgb(0.95, 0.7, 0.2), Vec2::splat(18.0)),
        Transform::from_translation(start.extend(1.0)),
    ));
    Ok(())
}

fn draw_tiles(grid: Single<(&NavTiles, &Transform)>, mut gizmos: Gizmos) {
    let (tiles, transform) = *grid;
    let place =
        Affine2::from_scale_angle_translation(tiles.tile_size(), 0.0, transform.translation.xy());
    let size = tiles.grid().size();
    for tile in (0..size.y).flat_map(|y| (0..size.x).map(move |x| uvec2(x, y))) {
        let outline = tiles.grid().tile_polygon(tile).map(|corner| place.transform_point2(corner));
        gizmos.lineloop_2d(outline.outer().iter().copied(), Color::srgba(1.0, 1.0, 1.0, 0.1));
    }
}

fn give_orders(
    (mouse, pathfinder): (Res<ButtonInput<MouseButton>>, Res<Pathfinder>),
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    (unit, tiles): (Single<Entity, With<NavAgent>>, Single<Entity, With<NavTiles>>),
    mut gizmos: Gizmos,
    mut commands: Commands,
) {
    let center = |tile| pathfinder.tile_center(*tiles, tile).ok();
    for (tile, _) in pathfinder.tile_range(*unit, MOVEMENT, *tiles).unwrap_or_default() {
        center(tile)
            .into_iter()
            .for_each(|at| _ = gizmos.circle_2d(at, 4.0, Color::srgb(0.35, 0.7, 0.95)));
    }
    if let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
        && let Ok(path) = pathfinder.tile_path(*unit, point, *tiles)
    {
        gizmos.linestrip_2d(path.into_iter().filter_map(center), Color::WHITE);
        if mouse.just_pressed(MouseButton::Left) {
            commands.entity(*unit).insert(NavTarget::Point(point));
        }
    }
}
