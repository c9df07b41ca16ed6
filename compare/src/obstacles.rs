//! A level's obstacles in the forms that peers and checks take: one grid, or polygons.

use bevy_l1_path::{NavPolygon, ObstacleShape, TileGrid, level::Level};

pub fn grid_of(level: &Level) -> Option<&TileGrid> {
    match level.obstacles.first()?.obstacle.shape() {
        ObstacleShape::Tiles(grid) if level.obstacles.len() == 1 => Some(grid),
        _ => None,
    }
}

pub fn polygons_of(level: &Level) -> Vec<NavPolygon> {
    level.obstacles.iter().flat_map(|entry| entry.obstacle.polygons()).collect()
}
