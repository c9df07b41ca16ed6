//! What only the tile engine offers, played as a game would: cost layers, other rules for steps, and large agents.

use bevy::prelude::*;
use bevy_l1_path::{BuildError, NavEngine, Prices, prelude::*};
use fastrand::Rng;

use crate::{game::*, tile_areas::all_tiles};

const EIGHT: NavTileArea = NavTileArea::new(TileMoves::Eight);
const FOUR: NavTileArea = NavTileArea::new(TileMoves::Four);

fn center(x: u32, y: u32) -> Vec2 {
    uvec2(x, y).as_vec2() + 0.5
}

/// Rows of tiles, the top one first, with `#` for a wall.
fn drawn(rows: &[&str]) -> NavTiles {
    let mut tiles = NavTiles::new(rows[0].len() as u32, rows.len() as u32).unwrap();
    for (y, row) in (0..).zip(rows.iter().rev()) {
        (0..).zip(row.chars()).for_each(|(x, it)| _ = tiles.set_blocked(uvec2(x, y), it == '#'));
    }
    tiles
}

fn engine(game: &mut Game) -> Option<NavEngine> {
    game.settle();
    game.pathfinder().default_area().unwrap().engine()
}

#[test]
fn the_content_chooses_the_engine_unless_a_setting_does() {
    let mut game = Game::new();
    let tiles = game.spawn((NavTiles::new(64, 64).unwrap(), EIGHT));
    let goal = game.goal(center(0, 0));
    assert_eq!(engine(&mut game), Some(NavEngine::Mesh));

    for tile in all_tiles(uvec2(20, 20)) {
        game.edit::<NavTiles>(tiles).set_ground(3 * tile + 1, 5.0);
    }
    assert_eq!(engine(&mut game), Some(NavEngine::Tiles));
    let on_tiles = game.distance(goal, center(63, 40)).unwrap();
    // The released types answer on either engine.
    assert_length(
        game.pathfinder().goal(goal).unwrap().map().unwrap().distance(center(63, 40)),
        on_tiles,
    );

    let post = game.block(Rect::from_center_size(center(62, 40), Vec2::ONE));
    game.settle();
    let domain = game.pathfinder().default_area().unwrap().domain().unwrap();
    assert!(domain.edited_parts().is_some() && domain.check(center(62, 40)).is_err());
    game.entity(post).despawn();
    game.settle();
    assert_eq!(
        game.pathfinder().default_area().unwrap().domain().unwrap().check(center(62, 40)),
        Ok(())
    );

    game.entity(tiles).insert(EIGHT.with_rules(TileRules::DEFAULT.with_engine(NavEngine::Mesh)));
    assert_eq!(engine(&mut game), Some(NavEngine::Mesh));
    assert_length(game.distance(goal, center(63, 40)), on_tiles);
}

#[test]
fn a_diagonal_road_is_one_where_steps_pay_for_the_tile_that_they_enter() {
    for (step_cost, cost) in [(StepCost::Dearest, 12.728), (StepCost::Entered, 4.243)] {
        let mut game = Game::new();
        let mut tiles = NavTiles::new(10, 10).unwrap();
        (0..10).for_each(|at| _ = tiles.set_ground(UVec2::splat(at), 1.0 / 3.0));
        game.spawn((tiles, EIGHT.with_rules(TileRules::DEFAULT.with_step_cost(step_cost))));
        let goal = game.goal(center(9, 9));
        assert_length(game.distance(goal, center(0, 0)), cost);

        // At a speed of one, the walk takes as many seconds as it costs.
        let agent = game.agent(
            NavAgent::new(1.0).with_speed_by_ground(),
            center(0, 0),
            NavTarget::Goal(goal),
        );
        let seconds = game.walk(agent).len() as f32 * FRAME;
        assert!((seconds - cost).abs() < 0.1, "{seconds} s for {cost}");
    }
}

#[test]
fn a_range_pays_for_the_tiles_that_it_enters_and_not_for_the_first() {
    let mut game = Game::new();
    let mut tiles = drawn(&["...."]);
    tiles.set_ground(uvec2(0, 0), 9.0);
    let tiles =
        game.spawn((tiles, FOUR.with_rules(TileRules::DEFAULT.with_step_cost(StepCost::Entered))));
    let goal = game.goal(center(0, 0));
    assert_length(game.distance(goal, center(2, 0)), 10.0);
    let range = game.pathfinder().tile_range(goal, 2.0, tiles).unwrap();
    assert_eq!(range, [(uvec2(0, 0), 0.0), (uvec2(1, 0), 1.0), (uvec2(2, 0), 2.0)]);
    assert_eq!(game.pathfinder().goal(goal).unwrap().map().err(), Some(NavError::NoMesh));
}

#[test]
fn a_step_cuts_past_one_wall_and_never_between_two() {
    let mut game = Game::new();
    let tiles =
        game.spawn((drawn(&["..", ".#"]), EIGHT.with_rules(TileRules::DEFAULT.cutting_corners())));
    let goal = game.goal(center(1, 1));
    assert_length(game.distance(goal, center(0, 0)), 2f32.sqrt());
    let path = game.pathfinder().tile_path(goal, center(0, 0), tiles).unwrap();
    assert_eq!(path.len(), 2);
    game.edit::<NavTiles>(tiles).set_blocked(uvec2(0, 1), true);
    assert_eq!(game.distance(goal, center(0, 0)), Err(NavError::Unreachable));
}

#[test]
fn a_large_agent_passes_only_gaps_of_its_size() {
    let rows = [
        "....#....",
        ".........",
        ".........",
        ".........",
        "....#....",
        ".........",
        ".........",
        "....#....",
        ".........",
    ];
    // Each starts in the bottom left corner, and goes to the bottom right one.
    for (size, cost, row) in [(1, 8.0, 0), (2, 11.0, 2), (3, 16.0, 6)] {
        let mut game = Game::new();
        let tiles = game.spawn((drawn(&rows), FOUR.with_agent_size(size)));
        let half = size as f32 / 2.0;
        let [start, end] = [vec2(half, half), vec2(9.0 - half, half)];
        let goal = game.goal(end);
        assert_length(game.distance(goal, start), cost);
        let pathfinder = game.pathfinder();
        let own = pathfinder.tile_at(tiles, start).unwrap();
        assert_eq!(own, UVec2::splat((size - 1) / 2));
        assert_eq!(pathfinder.tile_center(tiles, own), Ok(start));
        let path = pathfinder.tile_path(goal, start, tiles).unwrap();
        assert_eq!(path.len(), cost as usize + 1);
        assert!(path.contains(&uvec2(4, row)), "{path:?}");
        assert_eq!(pathfinder.tile_range(goal, 1.0, tiles).unwrap().len(), 3);

        let agent = game.agent(
            NavAgent::new(8.0).with_style(PathStyle::Oriented),
            start,
            NavTarget::Point(end),
        );
        assert_length(Ok(length(&game.walk(agent))), cost);
        assert_at(game.position(agent), end);
    }
}

#[test]
fn kinds_of_agent_weigh_one_layer_differently() {
    let mut game = Game::new();
    let mut tiles = drawn(&[".....", ".###.", "....."]);
    tiles.cost_layer_mut("danger").set(uvec2(2, 0), 1.5);
    let tiles = game.spawn(tiles);
    let metric = Metric::tiles(TileMoves::Four, TileShape::Rectangle, default()).unwrap();
    // The dangerous tile is in two steps, and the way round is four steps longer.
    let goals = [(0.0, 4.0), (1.0, 7.0), (2.0, 8.0)].map(|(weight, cost)| {
        let area = NavArea::new(Rect::new(0.0, 0.0, 5.0, 3.0)).with_metric(metric.clone());
        let area =
            game.spawn(area.with_prices(Prices::default().with_layer_weight("danger", weight)));
        (game.spawn((NavGoal::default(), InNavArea(area), at(center(4, 0)))), cost)
    });
    for (goal, cost) in goals {
        assert_length(game.distance(goal, center(0, 0)), cost);
    }
    game.edit::<NavTiles>(tiles).remove_cost_layer("danger");
    assert_length(game.distance(goals[2].0, center(0, 0)), 4.0);
}

#[test]
fn a_layer_that_an_area_cannot_follow_is_named_and_the_last_map_stays() {
    let mut game = Game::new();
    let tiles = game.spawn((drawn(&["....."]), NavTileArea::FREE));
    let goal = game.goal(center(4, 0));
    assert_length(game.distance(goal, center(0, 0)), 4.0);
    game.edit::<NavTiles>(tiles).cost_layer_mut("light").values_mut().fill(1.0);
    game.run(3);
    let error = game.pathfinder().default_area().unwrap().error().unwrap();
    assert!(
        matches!(error, BuildError::NeedsTileEngine(what) if what.contains("`light`")),
        "{error}"
    );
    assert_eq!(game.pathfinder().distance(goal, center(0, 0)), Ok(4.0));
    game.entity(tiles).insert(FOUR);
    assert_length(game.distance(goal, center(0, 0)), 8.0);
}

#[test]
fn a_faulty_value_is_reported_with_its_tile() {
    let mut game = Game::new();
    let tiles = game.spawn((drawn(&["....."]), FOUR));
    let goal = game.goal(center(4, 0));
    game.edit::<NavTiles>(tiles).cost_layer_mut("light").values_mut().copy_from_slice(&[
        1.0,
        1.0,
        1.0,
        f32::NAN,
        1.0,
    ]);
    assert_length(game.distance(goal, center(0, 0)), 8.0);
    let reasons: Vec<String> =
        game.heard::<NavRejected>().iter().map(|it| it.reason.to_string()).collect();
    assert!(matches!(&reasons[..], [reason] if reason.contains("(3, 0)")), "{reasons:?}");
}

/// A colony with posts and patches of mud, under random rules. A layer is rewritten on every frame for a while, and
/// posts come and go. Whoever has a way then arrives, and nobody's square ever covers a wall that stood from the start.
fn play_a_colony(seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let size = rng.u32(1..=3);
    let step_cost = [StepCost::Dearest, StepCost::Entered][rng.usize(..2)];
    let rules = TileRules::DEFAULT.with_agent_size(size).with_step_cost(step_cost);
    let rules = if rng.bool() { rules.cutting_corners() } else { rules };
    let mut game = Game::with(RebuildMode::AfterTicks(rng.u32(0..3)));
    let tile = |rng: &mut Rng| uvec2(rng.u32(..24), rng.u32(..20));
    let mut tiles = NavTiles::new(24, 20).unwrap();
    (0..150).for_each(|_| _ = tiles.set_ground(tile(&mut rng), [0.5, 2.0, 4.0][rng.usize(..3)]));
    let posts: Vec<UVec2> = (0..60 / size / size).map(|_| tile(&mut rng)).collect();
    posts.iter().for_each(|&post| _ = tiles.set_blocked(post, true));
    let tiles = game.spawn((tiles, [FOUR, EIGHT][rng.usize(..2)].with_rules(rules)));
    game.settle();

    let free_place = |game: &Game, rng: &mut Rng| loop {
        let point = game.pathfinder().tile_center(tiles, tile(rng)).unwrap();
        if game.pathfinder().default_area().unwrap().cost_at(point).is_ok() {
            break point;
        }
    };
    let end = free_place(&game, &mut rng);
    let goal = game.goal(end);
    let has_bodies = rng.bool();
    let agents: Vec<Entity> = (0..6)
        .map(|_| {
            let settings = NavAgent::new(8.0)
                .with_style([PathStyle::Taut, PathStyle::Oriented][rng.usize(..2)]);
            let settings = if rng.bool() { settings.with_speed_by_ground() } else { settings };
            let start = free_place(&game, &mut rng);
            let agent = game.agent(
                settings,
                start,
                [NavTarget::Goal(goal), NavTarget::Point(end)][rng.usize(..2)],
            );
            if has_bodies {
                game.entity(agent).insert(NavAvoidance::new(0.3));
            }
            agent
        })
        .collect();

    let gate = Some(tile(&mut rng)).filter(|it| !posts.contains(it));
    // An agent that cuts a corner comes as near as half a step across it.
    let least_gap = (size + 1) as f32 / 2.0 - if rules.cuts_corners() { 0.5 } else { 0.0 };
    for frame in 0..3000 {
        if frame < 100 {
            let mut tiles = game.edit::<NavTiles>(tiles);
            tiles.cost_layer_mut("traffic").values_mut().fill_with(|| rng.f32());
            gate.iter().for_each(|&gate| _ = tiles.set_blocked(gate, (20..60).contains(&frame)));
        }
        game.run(1);
        for &agent in &agents {
            let point = game.position(agent);
            let gaps =
                posts.iter().map(|post| (center(post.x, post.y) - point).abs().max_element());
            assert!(
                gaps.fold(f32::MAX, f32::min) >= least_gap - SLACK,
                "seed {seed}: {point} on frame {frame}"
            );
        }
        if frame > 110 && agents.iter().all(|&agent| game.status(agent).has_arrived()) {
            break;
        }
    }
    for agent in agents {
        let point = game.position(agent);
        let has_a_way = game.pathfinder().distance(goal, point).is_ok();
        let status = game.status(agent);
        assert_eq!(
            status == NavStatus::Arrived,
            has_a_way,
            "seed {seed}: {status:?} at {point}, {rules:?}"
        );
        assert!(!has_a_way || has_bodies || point.distance(end) < SLACK, "seed {seed}: {point}");
    }
}

#[test]
fn a_colony_gets_home_under_any_rules_while_its_layer_changes() {
    crate::generated::seeds(0..24).for_each(play_a_colony);
}
