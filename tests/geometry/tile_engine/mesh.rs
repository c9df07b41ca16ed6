//! Both engines on the same shapes, at centres and between them.

use std::sync::Arc;

use bevy_l1_path::{Floor, FloorPoint, NavError, glam::Vec2, nav::Space};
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
        let World { layout, shapes, .. } = &self.world;
        let near = |it: &&bevy_l1_path::Obstacle| {
            it.bounds().is_some_and(|it| it.grown(1.0).contains(points[0]))
        };
        let shapes: Vec<_> = shapes
            .iter()
            .filter(near)
            .map(|it| {
                (
                    it.ground().map(|it| self.world.settings.prices.of(it)),
                    it.priority(),
                    match it.shape() {
                        bevy_l1_path::ObstacleShape::Tiles(_) => {
                            format!("grid {}", it.transform().matrix2.x_axis)
                        }
                        other => format!("{other:?}").chars().take(5).collect(),
                    },
                )
            })
            .collect();
        format!("at {points:?}, {:?}, {:?}, near {shapes:?}", layout.shape, layout.moves)
    }

    fn any_point(&self, rng: &mut Rng) -> Vec2 {
        self.world.layout.transform.transform_point2(self.world.any_spot(rng))
    }

    fn free_centers(&self) -> Vec<FloorPoint> {
        let floor = self.spaces[0].floor(Floor::GROUND).unwrap();
        self.world.centers().into_iter().filter(|it| floor.check(it.position).is_ok()).collect()
    }

    /// What the rounding of a point between centres can add to a cost.
    fn slack(&self) -> f32 {
        let floor = self.spaces[0].floor(Floor::GROUND).unwrap();
        let length = self.world.settings.metric.length(Vec2::splat(floor.tolerance()));
        8.0 * length * self.world.costs.iter().copied().fold(1.0, f32::max)
    }
}

fn ground(space: &Space) -> &bevy_l1_path::nav::SpaceFloor {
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
            // The mesh calls a point just beyond the bounds blocked.
            let is_within = pair.world.settings.bounds.unwrap().contains(point);
            let cause = |cause| is_within.then_some(cause);
            pair.assert_same(&[point], |it| ground(it).check(point).map_err(cause));
            pair.assert_same(&[point], |it| ground(it).cost_at(point).map_err(cause));
            pair.assert_same(&[point], |it| ground(it).ground_at(point));
            let Some(&from) = rng.choice(&free) else { continue };
            let near = from.position.lerp(point, 0.2);
            pair.assert_same(&[from.position, near], |it| {
                ground(it).line_of_sight(from.position, near).ok()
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

impl Pair {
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
}

#[test]
#[ignore]
fn measure() {
    let all = std::sync::Mutex::new(std::collections::BTreeMap::<
        String,
        (u32, u32, u32, f32, f32, String),
    >::new());
    for_seeds(400, |rng| {
        let seed = rng.get_seed();
        let pair = Pair::any(rng, &[NO_COSTS, FRACTIONS]);
        if !pair.world.shapes.is_empty() {
            return;
        }
        let Some(&goal) = rng.choice(&pair.free_centers()) else { return };
        let fields = pair.spaces.each_ref().map(|space| field_of(space, &[(goal, 0.0)], None));
        for _ in 0..100 {
            let point = pair.any_point(rng);
            let other = pair.any_point(rng);
            let d = fields.each_ref().map(|it| it.distance(point.into()));
            let p = pair.ask(|it| it.path(point.into(), other.into()).map(|it| it.length()));
            for (name, [m, t]) in [("field", d), ("path", p)] {
                if m.is_ok() != t.is_ok() {
                    println!("ERR {seed} {name} {m:?} {t:?} {}", pair.describe(&[point, other]));
                }
                let (Ok(m), Ok(t)) = (m, t) else { continue };
                let mut all = all.lock().unwrap();
                let e = all
                    .entry(format!(
                        "{name} {:?} costs {}",
                        pair.world.layout.moves,
                        pair.world.costs.len() > 1
                    ))
                    .or_default();
                let s = pair.slack() + 2e-5 * m;
                e.0 += 1;
                e.1 += u32::from(t > m + s);
                e.2 += u32::from(t < m - s);
                let c = |p| ground(&pair.spaces[0]).cost_at(p).unwrap_or(7.0);
                let x = (t - m) / (c(point) + if name == "path" { c(other) } else { 0.0 });
                if x > e.3 {
                    e.3 = x;
                    e.5 = format!("seed {seed}");
                }
                e.4 = e.4.max(m - t);
            }
        }
    });
    for (k, v) in all.lock().unwrap().iter() {
        println!("{k}: {v:?}");
    }
}
