//! Crowds on random areas of every shape, with costs, links, floors and rules, on both engines.

use std::sync::Arc;

use bevy_l1_path::{
    FloorPoint, NavEngine,
    nav::occupancy::{Manner, Order, SharedField, UnitStatus},
};

use super::yard::{SECOND, Yard, order_to};
use crate::{
    scenes::for_seeds,
    tile_engine::world::{FRACTIONS, NO_COSTS, ON_MESH, World, field_of},
};

/// An area, and the places in it on which a unit can stand.
fn any_yard(rng: &mut fastrand::Rng) -> (Yard, Vec<FloorPoint>) {
    let floors = rng.choice([1, 1, 2]).unwrap();
    let mut world = World::any(rng, floors, &[NO_COSTS, FRACTIONS]);
    world.settings.rules = if rng.bool() { ON_MESH } else { world.any_rules(rng) };
    world.add_fences(rng);
    let mut points = world.centers();
    if world.settings.rules.agent_size() == 1 {
        world.add_links(rng, &points);
        world.links.retain(|link| link.cost() < 100.0);
    }
    let yard = Yard::new(world.build().unwrap());
    let graph = yard.graph();
    points.iter_mut().for_each(|it| it.position = graph.center(yard.tile(*it)));
    points.retain(|it| {
        graph.space.floor(it.floor).is_ok_and(|floor| floor.check(it.position).is_ok())
    });
    (yard, points)
}

/// An order with a shared field, or without.
fn any_order(rng: &mut fastrand::Rng, yard: &Yard, to: FloorPoint) -> Order {
    if rng.bool() {
        return order_to(to);
    }
    let field = Arc::new(field_of(&yard.graph().space, &[(to, 0.0)], None));
    Order { field: SharedField::Ready(field.clone()), ..Order::new(field.request.clone()) }
}

#[test]
fn a_lone_unit_pays_the_cost_of_a_shortest_path() {
    for_seeds(300, |rng| {
        let (mut yard, points) = any_yard(rng);
        let [Some(&from), Some(&to)] = [(); 2].map(|()| rng.choice(&points)) else { return };
        let space = yard.graph().space.clone();
        let manner = Manner { size: yard.graph().size, speed_by_ground: true, ..Manner::new(1e4) };
        let id = yard.add(manner, from, None).unwrap();
        yard.board.give_order(id, Some(any_order(rng, &yard, to)));
        yard.board.advance(bevy_l1_path::nav::occupancy::TickInput {
            length: 0,
            searches: 1,
            new_walls: None,
        });
        let Ok(path) = space.path(from, to) else { return };
        let mut last = from;
        let mut paid = 0.0;
        for tile in yard.board.way_of(id).take(10_000) {
            let next = tile.floor().at(yard.graph().center(tile));
            paid += space.path(last, next).unwrap().length();
            last = next;
        }
        assert_eq!(last, to);
        assert!((paid - path.length()).abs() <= 1e-3 * (1.0 + paid), "{paid} of {}", path.length());
        let range = yard.board.range(id, path.length());
        let in_range = range.iter().find(|it| it.0 == yard.tile(to)).expect("the goal is in range");
        assert!((in_range.1 - path.length()).abs() <= 1e-4 * (1.0 + paid));
        assert!((0..2000).any(|_| {
            yard.advance(SECOND);
            yard.is_exactly_there(id)
        }));
    });
}

#[test]
fn a_crowd_keeps_apart_and_comes_to_rest() {
    for_seeds(100, |rng| {
        let (mut yard, points) = any_yard(rng);
        let size = yard.graph().size;
        let count =
            (points.len() / (size * size) as usize / rng.choice([4, 10, 40]).unwrap()).min(60);
        let Some(&rally) = rng.choice(&points) else { return };
        let to_rally = any_order(rng, &yard, rally);
        let tile_width = yard.graph().in_world([1, 0].into()).length();
        for _ in 0..count {
            let manner = Manner {
                size,
                ..Manner::new(tile_width * rng.choice([2.0, 5.0, 5.0, 7.3]).unwrap())
            };
            let Some(id) = yard.add(manner, *rng.choice(&points).unwrap(), None) else { continue };
            let own = *rng.choice(&points).unwrap();
            let order = [None, Some(to_rally.clone()), Some(any_order(rng, &yard, own))];
            yard.board.give_order(id, rng.choice(order).unwrap());
        }
        let mut still_ticks = 0;
        let has_come_to_rest = (0..10 * 1000).any(|_| {
            yard.advance(SECOND / 10);
            yard.check_apart();
            let is_still = yard.board.units().all(|it| it.1.step.is_none());
            still_ticks = if is_still { still_ticks + 1 } else { 0 };
            still_ticks > 500
        });
        let is_done = |status| !matches!(status, UnitStatus::Moving { .. } | UnitStatus::Pending);
        let restless = yard
            .board
            .units()
            .filter(|it| it.1.step.is_some() || !is_done(it.1.status()) && !it.1.is_stuck());
        let restless: Vec<_> = restless
            .map(|(id, it)| (id, it.at, it.status(), it.wanted_tile(), it.blocker))
            .collect();
        let engine: NavEngine = yard.graph().space.engine();
        assert!(has_come_to_rest && restless.is_empty(), "size {size} on {engine:?}: {restless:?}");
    });
}
