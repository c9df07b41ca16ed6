//! Both engines on the same shapes, at centres and between them.

use std::sync::Arc;

use bevy_l1_path::{
    Floor, FloorPoint, NavError, TileMoves,
    glam::Vec2,
    nav::{Space, SpaceFloor},
};
use fastrand::Rng;

use super::world::*;
use crate::scenes::for_seeds;

struct Pair {
    world: World,
    /// On the mesh, then on the tile engine.
    spaces: [Arc<Space>; 2],
}

impl Pair {
    fn any(rng: &mut Rng, costs: &[&'static [f32]]) -> Self {
        let mut world = World::any(rng, 1, costs);
        world.shapes = (0..rng.choice([0, 2, 12]).unwrap()).map(|_| world.any_shape(rng)).collect();
        if rng.u8(..4) == 0 {
            world.settings.outline = None;
        }
        let spaces = [ON_MESH, ON_TILES].map(|rules| world.with_rules(rules).build().unwrap());
        Self { world, spaces }
    }

    fn ask<T>(&self, question: impl Fn(&Space) -> T) -> [T; 2] {
        self.spaces.each_ref().map(|space| question(space))
    }

    #[track_caller]
    fn assert_same<T: PartialEq + std::fmt::Debug>(
        &self,
        points: &[Vec2],
        question: impl Fn(&Space) -> T,
    ) {
        let [mesh, tiles] = self.ask(question);
        assert!(
            mesh == tiles,
            "{mesh:?} on the mesh, {tiles:?} on tiles, {}",
            self.describe(points)
        );
    }

    #[track_caller]
    fn assert_lengths(
        &self,
        points: &[Vec2],
        [mesh, tiles]: [Result<f32, NavError>; 2],
        slack: f32,
    ) {
        let is_near =
            mesh.ok().zip(tiles.ok()).is_some_and(|(a, b)| (a - b).abs() <= 2e-5 * a + slack);
        assert!(
            mesh == tiles || is_near,
            "{mesh:?} on the mesh, {tiles:?} on tiles, {}",
            self.describe(points)
        );
    }

    fn describe(&self, points: &[Vec2]) -> String {
        let to_grid = self.world.layout.transform.inverse();
        let points: Vec<_> = points.iter().map(|&it| to_grid.transform_point2(it)).collect();
        format!("at {points:?} of the grid, {:?}", self.world.layout)
    }

    fn any_point(&self, rng: &mut Rng) -> Vec2 {
        self.world.layout.transform.transform_point2(self.world.any_spot(rng))
    }

    fn free_centers(&self) -> Vec<FloorPoint> {
        let floor = self.spaces[0].floor(Floor::GROUND).unwrap();
        self.world.centers().into_iter().filter(|it| floor.check(it.position).is_ok()).collect()
    }

    /// The mesh takes the centre by the nearest wall, and the tile engine the nearest centre.
    #[track_caller]
    fn assert_nearest(
        &self,
        point: Vec2,
        question: impl Fn(&Space) -> Result<Vec2, NavError>,
        is_accepted: impl Fn(Vec2) -> bool,
    ) {
        let [mesh, tiles] = self.ask(question).map(Result::unwrap);
        let is_as_near = self.regular_gap(tiles, point) <= self.regular_gap(mesh, point) + 2e-3;
        assert!(is_as_near && is_accepted(tiles), "{}", self.describe(&[point, mesh, tiles]));
    }

    /// The distance between two points where the tiles are regular.
    fn regular_gap(&self, a: Vec2, b: Vec2) -> f32 {
        use bevy_l1_path::TileShape::*;
        let offset = self.world.layout.transform.inverse().transform_vector2(a - b);
        let squeeze = 2.0 / 3f32.sqrt();
        match self.world.layout.shape {
            HexRow | HexRowOdd | HexRowEven => offset.with_y(offset.y * squeeze),
            HexColumn | HexColumnOdd | HexColumnEven => offset.with_x(offset.x * squeeze),
            _ => offset,
        }
        .length()
    }

    /// Whether a point is so near an edge that the tolerance decides on which side it lies.
    fn is_on_an_edge(&self, point: Vec2) -> bool {
        let side =
            |point: Vec2| self.ask(|it| (ground(it).cost_at(point), ground(it).tile_center(point)));
        let hair = 8.0 * ground(&self.spaces[0]).tolerance();
        let stretch = self.world.layout.transform.matrix2;
        let offsets = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|it| stretch * it);
        let least = offsets[0].length().min(offsets[1].length());
        offsets.into_iter().any(|it| side(point + it * hair / least) != side(point))
    }

    /// What the rounding of a point between centres can add to a cost.
    fn slack(&self) -> f32 {
        let floor = self.spaces[0].floor(Floor::GROUND).unwrap();
        let length = self.world.settings.metric.length(Vec2::splat(floor.tolerance()));
        8.0 * length * self.world.costs.iter().copied().fold(1.0, f32::max)
    }
}

fn ground(space: &Space) -> &SpaceFloor {
    space.floor(Floor::GROUND).unwrap()
}

#[test]
fn at_centres_both_engines_have_the_same_ground_and_distances() {
    for_seeds(100, |rng| {
        let pair = Pair::any(rng, &[NO_COSTS, FRACTIONS, ODD_COSTS]);
        let centers = pair.world.centers();
        for &FloorPoint { position, .. } in &centers {
            pair.assert_same(&[position], |it| ground(it).cost_at(position));
        }
        for &FloorPoint { position, .. } in &centers {
            for step in [Vec2::X, Vec2::Y, Vec2::ONE] {
                let point = position + pair.world.layout.transform.transform_vector2(step * 0.25);
                pair.assert_same(&[point], |it| ground(it).cost_at(point).ok());
            }
        }
        let goals = any_goals(rng, &pair.free_centers());
        let fields = pair.spaces.each_ref().map(|space| field_of(space, &goals, None));
        for &point in centers.iter().filter(|_| !goals.is_empty()) {
            let distances = fields.each_ref().map(|it| it.distance(point));
            pair.assert_lengths(&[point.position], distances, 1e-4);
        }
    });
}

#[test]
fn between_centres_both_engines_have_the_same_free_space() {
    for_seeds(100, |rng| {
        let pair = Pair::any(rng, &[NO_COSTS, FRACTIONS]);
        let free = pair.free_centers();
        for _ in 0..100 {
            let point = pair.any_point(rng);
            if pair.is_on_an_edge(point) {
                continue;
            }
            // The mesh calls a point just beyond the bounds blocked.
            let is_within = pair.world.settings.bounds.unwrap().contains(point);
            let cause = |cause| is_within.then_some(cause);
            pair.assert_same(&[point], |it| ground(it).check(point).map_err(cause));
            pair.assert_same(&[point], |it| ground(it).cost_at(point).map_err(cause));
            pair.assert_same(&[point], |it| ground(it).ground_at(point));
            let Some(&from) = rng.choice(&free) else { continue };
            let near = from.position.lerp(point, 0.2);
            pair.assert_same(&[from.position, near], |it| {
                !pair.is_on_an_edge(near) && ground(it).sees(from.position, near)
            });
            pair.assert_same(&[from.position, point], |it| it.can_reach(from, point.into()).ok());
            pair.assert_nearest(
                point,
                |it| ground(it).nearest_free(point),
                |it| ground(&pair.spaces[0]).check(it).is_ok(),
            );
            let is_reached = |it: Vec2| pair.spaces[0].can_reach(from, it.into()) == Ok(true);
            pair.assert_nearest(point, |it| it.nearest_reachable(from, point.into()), is_reached);
        }
    });
}

#[test]
fn between_centres_a_way_on_tiles_is_never_cheaper_and_at_most_half_a_step_dearer_at_each_end() {
    for_seeds(60, |rng| {
        let pair = Pair::any(rng, &[NO_COSTS, FRACTIONS]);
        let Some(&goal) = rng.choice(&pair.free_centers()) else { return };
        let fields = pair.spaces.each_ref().map(|space| field_of(space, &[(goal, 0.0)], None));
        let has_costs = pair.world.costs != NO_COSTS;
        let cost = |point| ground(&pair.spaces[0]).cost_at(point);
        let mut points: Vec<_> = (0..60).map(|_| pair.any_point(rng)).collect();
        points.retain(|&it| cost(it).is_ok() && !pair.is_on_an_edge(it));
        for &ends @ [from, to] in points.array_windows() {
            let assert_within = |[mesh, tiles]: [Result<f32, NavError>; 2], most: f32| {
                let dearer = tiles.and_then(|tiles| Ok(tiles - mesh?)).unwrap_or(0.0);
                pair.assert_lengths(
                    &ends,
                    [mesh, tiles.map(|it| it - dearer.clamp(0.0, most))],
                    pair.slack(),
                );
            };
            let halves = ends.map(|it| cost(it).unwrap() / 2.0);
            let distances = fields.each_ref().map(|it| it.distance(from.into()));
            assert_within(distances, if has_costs { halves[0] } else { 0.0 });
            let lengths = pair.ask(|it| ground(it).path(from, to).map(|path| path.length()));
            let is_exact = !has_costs && pair.world.layout.moves == TileMoves::Four;
            assert_within(lengths, if is_exact { 0.0 } else { halves[0] + halves[1] });
        }
    });
}
