//! Distances, paths and ranges under every rule, against Dijkstra.

use std::collections::BTreeMap;

use bevy_l1_path::{
    Floor, FloorPoint, NavError, NavPath,
    glam::{IVec2, Vec2},
    nav::{Field, Space},
};
use fastrand::Rng;

use super::{
    dijkstra::{Graph, Place},
    world::*,
};
use crate::{scenes::for_seeds, tile_moves::search::all_tiles};

struct Check<'a> {
    world: &'a World,
    graph: Graph<'a>,
    space: &'a Space,
    /// The share by which a cost may be off.
    slack: f64,
}

fn distance_at(distances: &BTreeMap<Place, f64>, place: Place) -> f64 {
    *distances.get(&place).unwrap_or(&f64::INFINITY)
}

impl Check<'_> {
    #[track_caller]
    fn assert_costs(&self, found: f64, expected: f64, what: impl std::fmt::Debug) {
        assert!(
            found == expected || (found - expected).abs() <= self.slack * found.min(expected),
            "{found}, not {expected}: {what:?}, {:?}, {:?}",
            self.world.layout,
            self.world.settings.rules,
        );
    }

    /// Each step of a path must be free and cost what it states, and each of its staircase must be a move.
    fn path(&self, path: &NavPath, ends: [FloorPoint; 2], expected: f64) {
        let stairs = self.space.staircase(path).unwrap_or_else(|error| panic!("{error}: {path:?}"));
        for (path, is_stairs) in [(path, false), (&stairs, true)] {
            let points: Vec<_> =
                path.floors().zip(path.points()).map(|it| it.0.at(*it.1)).collect();
            let places: Vec<_> = points.iter().map(|&it| self.graph.place(it)).collect();
            assert_eq!([places[0], places[places.len() - 1]], ends.map(|it| self.graph.place(it)));
            let mut stated = 0.0;
            let mut walked = 0.0;
            for (index, (link, cost)) in path.step_links().zip(path.step_costs()).enumerate() {
                let [from, to] = [points[index], points[index + 1]];
                if let Some(link) = link.map(|it| self.world.links[it.index()]) {
                    assert!(
                        link.ends() == [from, to]
                            || link.ends() == [to, from] && !link.is_one_way()
                    );
                    stated += f64::from(link.cost());
                    walked += f64::from(link.cost());
                    continue;
                }
                let floor = self.space.floor(from.floor).unwrap();
                assert!(floor.sees(from.position, to.position), "step {index} of {path:?}");
                // Far from the origin, the points themselves are too coarse to measure.
                let exact = |place: Place| {
                    let offset = IVec2::from(place.1) - IVec2::from(places[index].1);
                    self.world.layout.transform.transform_vector2(offset.as_vec2() / 4.0)
                };
                stated +=
                    f64::from(cost * self.world.settings.metric.length(exact(places[index + 1])));
                walked += self.graph.run(places[index], places[index + 1]);
            }
            self.assert_costs(stated, expected, ("stated", is_stairs, path));
            if is_stairs {
                self.assert_costs(walked, expected, ("walked", path));
            }
        }
    }

    fn field(&self, field: &Field, goals: &[Goal], rng: &mut Rng) {
        let distances = self.graph.distances(goals, false);
        for place in self.graph.places() {
            let point = self.graph.point(place);
            let cost = self.space.floor(point.floor).unwrap().cost_at(point.position);
            self.assert_costs(cost.map_or(f64::INFINITY, f64::from), self.graph.cost(place), place);
            let found = field.distance(point).map_or(f64::INFINITY, f64::from);
            self.assert_costs(found, distance_at(&distances, place), place);
        }
        for _ in 0..6 {
            let (&place, &distance) = rng.choice(&distances).unwrap();
            let from = self.graph.point(place);
            let (goal, start) = goals[field.nearest_site(from).unwrap().unwrap().0 as usize];
            let path = field.path(from).unwrap();
            self.assert_costs(path.length().into(), distance, &path);
            self.path(&path, [from, goal], distance - f64::from(start));
            assert_eq!(self.end_of_waypoints(field, from), goal, "the waypoints of {path:?}");
        }
    }

    fn pairs(&self, to: FloorPoint, free: &[FloorPoint], rng: &mut Rng) {
        let distances = self.graph.distances(&[(to, 0.0)], false);
        for _ in 0..6 {
            let from = *rng.choice(free).unwrap();
            let expected = distance_at(&distances, self.graph.place(from));
            assert_eq!(self.space.can_reach(from, to), Ok(expected.is_finite()));
            let path = self.space.path(from, to);
            let length = path.as_ref().map_or(f64::INFINITY, |it| it.length().into());
            self.assert_costs(length, expected, &path);
            path.iter().for_each(|path| self.path(path, [from, to], expected));
        }
    }

    /// From and to points between centres, ways must be free, cost what they state, and come to an end.
    fn between_centers(&self, field: &Field, goals: &[Goal], rng: &mut Rng) {
        let floor = self.space.floor(Floor::GROUND).unwrap();
        let mut any = || self.world.layout.transform.transform_point2(self.world.any_spot(rng));
        let free: Vec<_> = (0..12).map(|_| any()).filter(|&it| floor.check(it).is_ok()).collect();
        for &[from, to] in free.array_windows() {
            let path = floor.path(from, to);
            assert!(path.is_ok() || path == Err(NavError::Unreachable));
            assert_eq!(
                self.space.can_reach(from.into(), to.into()),
                Ok(self.space.path(from.into(), to.into()).is_ok())
            );
            let own = field.floor(Floor::GROUND).unwrap();
            let to_site =
                own.path(from).map(|it| (it, own.nearest_site(from).unwrap().wanted.cost));
            for (path, start) in path.map(|it| (it, 0.0)).into_iter().chain(to_site) {
                let stairs = floor.staircase(&path).unwrap_or_else(|error| {
                    panic!(
                        "{error}: {path:?}, {:?}, {:?}",
                        self.world.layout, self.world.settings.rules
                    )
                });
                for &[a, b] in path.points().array_windows().chain(stairs.points().array_windows())
                {
                    assert!(floor.sees(a, b), "{a} to {b} in {path:?}, {:?}", self.world.layout);
                }
                let steps = || path.points().array_windows().zip(path.step_costs().map(f64::from));
                let stated: f64 = steps().map(|(&[a, b], cost)| cost * floor.length(a, b)).sum();
                let hair = floor.length(Vec2::ZERO, Vec2::splat(4.0 * floor.tolerance()));
                let slack = steps().map(|it| it.1 * hair).sum::<f64>()
                    + self.slack * f64::from(path.length());
                assert!(
                    (stated + f64::from(start) - f64::from(path.length())).abs() <= slack,
                    "{stated} by its steps: {path:?}, {:?}, {:?}",
                    self.world.layout,
                    self.world.settings.rules
                );
            }
            // On the way to the first centre, a tie between two goals may fall otherwise.
            if field.distance(from.into()).is_ok() {
                let end = self.end_of_waypoints(field, from.into());
                assert!(goals.iter().any(|goal| goal.0 == end), "the waypoints from {from}");
            }
        }
    }

    fn end_of_waypoints(&self, field: &Field, from: FloorPoint) -> FloorPoint {
        let next =
            |&here: &FloorPoint| Some(field.next_waypoint(here).unwrap()).filter(|&it| it != here);
        std::iter::successors(Some(from), next).take(10_000).last().unwrap()
    }

    fn range(&self, field: &Field, goals: &[Goal], rng: &mut Rng) {
        let distances = self.graph.distances(goals, true);
        let budget = *rng.choice(&distances).unwrap().1;
        for (floor, grid) in self.world.grids.iter().enumerate() {
            let range =
                field.tile_range(floor_at(floor), budget as f32, grid, self.world.layout.transform);
            let range = range.unwrap_or_default();
            let expected = |tile| distance_at(&distances, self.graph.place_on(floor, tile));
            for &(tile, distance) in &range {
                self.assert_costs(distance.into(), expected(tile), ("range", tile));
            }
            let within = |share: f64| {
                all_tiles(grid.size()).filter(|&it| expected(it) <= budget * share).count()
            };
            let counts = within(1.0 - self.slack)..=within(1.0002 + self.slack);
            assert!(
                counts.contains(&range.len()),
                "{} in range, not {counts:?}, {:?}",
                range.len(),
                self.world.settings.rules
            );
        }
    }
}

fn check(mut world: World, rng: &mut Rng) {
    world.add_fences(rng);
    let graph = Graph::new(&world);
    let places = graph.places();
    let all: Vec<_> = places.iter().map(|&it| graph.point(it)).collect();
    let free: Vec<_> = places
        .iter()
        .filter(|&&it| graph.cost(it).is_finite())
        .map(|&it| graph.point(it))
        .collect();
    if world.grids.len() > 1 || rng.u8(..4) == 0 {
        world.add_links(rng, &all);
        world.add_links(rng, &free);
    }
    let space = world.build().unwrap();
    let goals = any_goals(rng, &free);
    let Some(&(first, _)) = goals.first() else { return };
    // A tile's ground and each of its layers are rounded to 2⁻³⁰ of the dearest cost.
    let parts = 1 + world.grids.iter().map(|it| it.cost_layers().len()).max().unwrap();
    let dearest = world.costs.iter().copied().fold(0.0, f32::max);
    let cheapest = world.costs.iter().copied().fold(1.0, f32::min);
    let slack = 1e-5 + parts as f64 * f64::from(dearest / cheapest) / f64::from(1 << 30);
    let check = Check { world: &world, graph: Graph::new(&world), space: &space, slack };
    let field = field_of(&space, &goals, None);
    check.field(&field, &goals, rng);
    check.pairs(first, &free, rng);
    check.between_centers(&field, &goals, rng);
    check.range(&field, &goals, rng);
}

#[test]
fn under_the_default_rules_lengths_equal_dijkstra() {
    for_seeds(100, |rng| {
        let floors = rng.choice([1, 1, 2, 3]).unwrap();
        let costs = [NO_COSTS, FRACTIONS, ODD_COSTS, DEAR_COSTS, EXTREME_COSTS];
        check(World::any(rng, floors, &costs), rng);
    });
}

#[test]
fn under_any_rules_and_with_layers_lengths_equal_dijkstra() {
    for_seeds(200, |rng| {
        let floors = rng.choice([1, 1, 2]).unwrap();
        let mut world = World::any(rng, floors, &[NO_COSTS, FRACTIONS, ODD_COSTS, DEAR_COSTS]);
        world.settings.rules = world.any_rules(rng);
        for _ in 0..rng.choice([0, 0, 1, 3]).unwrap() {
            let floor = rng.usize(..floors);
            world.fill_a_layer(rng, floor);
        }
        check(world, rng);
    });
}
