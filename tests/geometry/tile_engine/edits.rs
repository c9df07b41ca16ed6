//! An edited space and a repaired field against fresh ones.

use bevy_l1_path::{
    FloorPoint, NavEngine, NavError, NavPath, TileRules,
    nav::{Field, SpaceEditor},
};
use fastrand::Rng;

use super::world::*;
use crate::scenes::for_seeds;

fn edit(world: &mut World, rng: &mut Rng, has_layers: bool) {
    let floor = rng.usize(..world.grids.len());
    match rng.u8(..16) {
        0 => world.settings.prices = world.any_prices(rng),
        1 if has_layers => world.settings.rules = world.any_rules(rng),
        1 => world.settings.rules = rng.choice([ON_MESH, ON_TILES, TileRules::DEFAULT]).unwrap(),
        2..5 => world.shapes.push(world.any_shape(rng)),
        5 if !world.shapes.is_empty() => {
            _ = world.shapes.swap_remove(rng.usize(..world.shapes.len()))
        }
        6 if has_layers => world.fill_a_layer(rng, floor),
        7 | 8 if has_layers => {
            let tile = world.any_tile(rng);
            let value = rng.choice([0.0, 2.5, 9000.0]).unwrap();
            world.grids[floor].cost_layer_mut(rng.choice(LAYERS).unwrap()).set(tile, value);
        }
        9 => _ = world.grids[floor].remove_cost_layer(rng.choice(LAYERS).unwrap()),
        10 => world.paint_a_patch(rng, floor, 20),
        _ => world.paint_a_patch(rng, floor, 1),
    }
}

/// The bits of every point's distance, and a few whole paths.
#[derive(PartialEq)]
struct Answers {
    distances: Vec<Result<u32, NavError>>,
    paths: Vec<Result<NavPath, NavError>>,
}

impl Answers {
    fn of(field: &Field, points: &[FloorPoint]) -> Self {
        Self {
            distances: points.iter().map(|&it| field.distance(it).map(f32::to_bits)).collect(),
            paths: points.iter().step_by(97).map(|&it| field.path(it)).collect(),
        }
    }
}

#[test]
fn an_edited_space_and_a_repaired_field_answer_as_fresh_ones_do() {
    for_seeds(60, |rng| {
        let floors = rng.choice([1, 1, 2]).unwrap();
        let mut world = World::any(rng, floors, &[NO_COSTS, FRACTIONS, ODD_COSTS, DEAR_COSTS]);
        let has_layers = rng.bool();
        world.settings.rules = if has_layers { world.any_rules(rng) } else { TileRules::DEFAULT };
        world.add_fences(rng);
        let mut points = world.centers();
        if floors > 1 {
            world.add_links(rng, &points);
        }
        let goals = any_goals(rng, &points);
        let between =
            (0..200).map(|_| world.layout.transform.transform_point2(world.any_spot(rng)));
        points.extend(between.map(FloorPoint::from));

        let mut editor = SpaceEditor::default();
        let mut field = field_of(&world.build_in(&mut editor).unwrap(), &goals, None);
        let mut answers = Answers::of(&field, &points);
        for round in 0..8 {
            (0..rng.u8(1..3)).for_each(|_| edit(&mut world, rng, has_layers));
            let edited = world.build_in(&mut editor).unwrap();
            let fresh = world.build().unwrap();
            assert_eq!(edited.engine(), fresh.engine(), "round {round}");
            let repaired = field_of(&edited, &goals, Some(&field));
            assert!(Answers::of(&field, &points) == answers, "round {round} changed the old field");
            field = repaired;
            answers = Answers::of(&field, &points);
            // The mesh's own edits have their tests, and may break ties otherwise than a fresh build.
            if fresh.engine() == NavEngine::Mesh {
                continue;
            }
            let expected = Answers::of(&field_of(&fresh, &goals, None), &points);
            assert!(answers.distances == expected.distances, "distances in round {round}");
            assert_eq!(answers.paths, expected.paths, "round {round}");
            for &point in points.iter().step_by(7) {
                let [own, expected] = [&edited, &fresh].map(|space| {
                    let cost = space.floor(point.floor).unwrap().cost_at(point.position);
                    (cost, space.can_reach(point, goals[0].0))
                });
                assert_eq!(own, expected, "{point:?} in round {round}");
            }
        }
    });
}
