//! A range as the outline of its tiles, for an area whose rules or cost layers the mesh cannot follow.

use glam::{Affine2, DAffine2, DVec2, IVec2, Vec2};
use rustc_hash::FxHashSet;

use crate::{
    NavPolygon, TileGrid, TileMoves, TileShape, base::shapes::polygon::signed_area, nav::SpaceFloor,
};

impl SpaceFloor {
    /// A grid over the bounds with a tile round each place where an agent stands, and what places it in the world.
    /// Its columns and rows run along the metric's two steps. `None` without tile moves.
    pub(crate) fn standing_places(&self) -> Option<(TileGrid, Affine2)> {
        let steps = self.settings.metric.tile_steps()?;
        let is_hex = steps.moves == TileMoves::Six;
        let shape = if is_hex { TileShape::HexRow } else { TileShape::Rectangle };
        let from_world = steps.to_world().inverse();
        let corners = self.bounds().corners().map(|it| from_world.transform_point2(it.into()));
        let first = corners.into_iter().reduce(DVec2::min)?.floor();
        let last = corners.into_iter().reduce(DVec2::max)?.ceil();
        // Every grid has the centre of its first tile at (0.5, 0.5).
        let transform = steps.to_world()
            * DAffine2::from_translation(first + self.settings.rules.center_shift())
            * DAffine2::from_mat2(shape.steps().inverse())
            * DAffine2::from_translation(DVec2::splat(-0.5));
        Some((TileGrid::free((last - first).as_uvec2() + 1, shape), transform.as_affine2()))
    }
}

/// One polygon for each group of tiles that are joined by their sides, in the order of the groups' first tiles.
pub(super) fn outline_of(tiles: &[IVec2], shape: TileShape, transform: Affine2) -> Vec<NavPolygon> {
    let all: FxHashSet<IVec2> = tiles.iter().copied().collect();
    let mut ungrouped = all.clone();
    let to_world = transform.as_daffine2();
    let placed = |ring: Vec<DVec2>| -> Vec<Vec2> {
        ring.into_iter().map(|corner| to_world.transform_point2(corner).as_vec2()).collect()
    };
    let mut polygons = Vec::new();
    for &first in tiles {
        if !ungrouped.remove(&first) {
            continue;
        }
        let mut group = vec![first];
        let mut next = 0;
        while let Some(&tile) = group.get(next) {
            group.extend(shape.neighbours(tile).filter(|it| ungrouped.remove(it)));
            next += 1;
        }
        let mut rings = shape.outlines(group.into_iter(), |tile| all.contains(&tile));
        // A group has one counter-clockwise ring, which is its outer one and must come first.
        rings.sort_by_cached_key(|ring| signed_area(ring.iter().copied()) < 0.0);
        polygons.push(NavPolygon::from_rings(rings.into_iter().map(placed)));
    }
    polygons
}

#[cfg(test)]
mod tests {
    use std::{sync::Arc, time::Duration};

    use glam::{UVec2, uvec2, vec2};

    use super::*;
    use crate::{
        Floor, Metric, NavError, Obstacle, StepCost, TileRules,
        nav::{Field, FieldRequest, FloorInput, FloorSettings, SpaceEditor, Tag, WantedSite},
    };

    fn field(
        grid: &TileGrid,
        place: Affine2,
        moves: TileMoves,
        rules: TileRules,
        goal: UVec2,
    ) -> Field {
        let obstacle = Obstacle::from(grid.clone()).transformed(place);
        let metric = Metric::tiles(moves, grid.shape(), place).unwrap();
        let settings = FloorSettings {
            outline: Some(grid.outline().map(|corner| place.transform_point2(corner))),
            rules,
            ..FloorSettings::new(obstacle.bounds().unwrap(), metric)
        };
        let mut editor = SpaceEditor::default();
        editor.set(Tag::NOBODY, Floor::GROUND, [obstacle]);
        let clock = Duration::default;
        let input =
            |_| FloorInput { settings: settings.clone(), sites: None, agents: vec![], clock };
        let space = editor.build(&[Floor::GROUND].into(), input, Arc::default()).unwrap();
        let position = space.floors[0].1.tile_center(place.transform_point2(grid.center(goal)));
        let site =
            WantedSite { position, floor: Floor::GROUND, cost: 0.0, tag: None, extent: None };
        Field::build(Arc::new(space), Arc::new(FieldRequest::new(vec![site], true)), None, clock)
    }

    fn area(polygons: &[NavPolygon]) -> f32 {
        polygons.iter().map(NavPolygon::area).sum()
    }

    #[test]
    fn a_range_among_cost_layers_covers_just_its_tiles_on_every_shape_and_has_a_hole_at_a_wall() {
        let turned = Affine2::from_scale_angle_translation(vec2(-3.0, 2.0), 0.4, vec2(50.0, -7.0));
        for (&shape, place) in
            TileShape::ALL.iter().flat_map(|it| [(it, Affine2::IDENTITY), (it, turned)])
        {
            let mut grid = TileGrid::new(21, 21).unwrap().with_shape(shape);
            grid.set_blocked(uvec2(11, 10), true);
            grid.cost_layer_mut("danger").values_mut().fill(1.0);
            let moves = if shape.is_hex() { TileMoves::Six } else { TileMoves::Four };
            let field = field(&grid, place, moves, TileRules::DEFAULT, uvec2(10, 10));

            let range = field.range(Floor::GROUND, 12.0).unwrap();
            assert_eq!(range.len(), 1, "{shape:?}");
            assert_eq!(range[0].holes().len(), 1, "{shape:?}");
            let mut expected_area = 0.0;
            for tile in (0..21 * 21).map(|index| uvec2(index % 21, index / 21)) {
                let center = place.transform_point2(grid.center(tile));
                let is_in = field.distance(Floor::GROUND.at(center)).is_ok_and(|it| it < 12.5);
                let cell = grid.tile_polygon(tile).map(|corner| place.transform_point2(corner));
                for corner in cell.outer() {
                    assert_eq!(
                        range[0].contains(center.lerp(*corner, 0.95)),
                        is_in,
                        "{shape:?} {tile}"
                    );
                }
                expected_area += if is_in { cell.area() } else { 0.0 };
            }
            assert!((area(&range) / expected_area - 1.0).abs() < 1e-4, "{shape:?}");
        }
    }

    #[test]
    fn a_range_follows_a_road_whose_tiles_meet_only_at_their_corners() {
        let mut grid = TileGrid::new(12, 12).unwrap();
        (0..10).for_each(|along| _ = grid.set_ground(UVec2::splat(along), 1.0 / 3.0));
        let rules = TileRules::DEFAULT.with_step_cost(StepCost::Entered);
        let field = field(&grid, Affine2::IDENTITY, TileMoves::Eight, rules, UVec2::ZERO);
        let range = field.range(Floor::GROUND, 4.25).unwrap();
        let holds = |point| range.iter().any(|polygon| polygon.contains(point));
        assert!(holds(vec2(9.5, 9.5)));
        assert!(!holds(vec2(9.5, 8.5)) && !holds(vec2(8.5, 9.5)) && !holds(vec2(10.5, 10.5)));
    }

    #[test]
    fn the_range_of_an_agent_of_two_tiles_lies_round_the_corners_that_it_stands_on() {
        let rules = TileRules::DEFAULT.with_agent_size(2);
        let grid = TileGrid::new(6, 6).unwrap();
        let field = field(&grid, Affine2::IDENTITY, TileMoves::Four, rules, uvec2(2, 2));
        let bounds = |distance| {
            let range = field.range(Floor::GROUND, distance).unwrap();
            let bounds = crate::Bounds::around(range[0].outer().iter().copied()).unwrap();
            (bounds.min(), bounds.max(), area(&range))
        };
        assert_eq!(bounds(0.0), (Vec2::splat(2.5), Vec2::splat(3.5), 1.0));
        assert_eq!(bounds(1e9), (Vec2::splat(0.5), Vec2::splat(5.5), 25.0));
        assert_eq!(field.range(Floor::GROUND, -1.0), Ok(vec![]));
        assert_eq!(field.range(Floor::GROUND, f32::NAN), Err(NavError::NotFinite));
    }

    #[test]
    fn an_area_that_the_mesh_can_follow_has_the_same_range_on_both_engines() {
        let grid = TileGrid::new(9, 9).unwrap();
        for engine in [crate::NavEngine::Mesh, crate::NavEngine::Tiles] {
            let rules = TileRules::DEFAULT.with_engine(engine);
            let field = field(&grid, Affine2::IDENTITY, TileMoves::Four, rules, uvec2(4, 4));
            let range = field.range(Floor::GROUND, 2.0).unwrap();
            assert!((area(&range) - 8.0).abs() < 1e-3, "{engine:?}");
        }
    }
}
