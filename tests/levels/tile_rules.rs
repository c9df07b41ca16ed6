//! Tile rules, cost layers and their weights, which version 3 adds.

use bevy_l1_path::{
    BuildError, NavEngine, ObstacleShape, Prices, StepCost, TileGrid, TileRules,
    glam::{uvec2, vec2},
    level::{Level, LevelObstacle},
    limits::MAX_COST,
};

use crate::{assert_refused, edit, ron};

const FIXTURE: &str = include_str!("../fixtures/version-3.nav.ron");

fn level_of(grid: TileGrid) -> Level {
    let mut level = Level::new(grid.bounds());
    level.obstacles.push(LevelObstacle::new(grid));
    level
}

fn plain_level() -> Level {
    let mut level = level_of(TileGrid::new(4, 4).unwrap());
    level.area.metric = "eight:1,0,0,1,0.5,0.5".parse().unwrap();
    level
}

fn rules_beyond_the_mesh() -> [TileRules; 3] {
    let rules = TileRules::DEFAULT;
    [rules.with_step_cost(StepCost::Entered), rules.cutting_corners(), rules.with_agent_size(2)]
}

#[test]
fn the_fixture_opens_whole_and_saves_as_it_is_written() {
    let level = ron(FIXTURE).unwrap();
    let rules = TileRules::DEFAULT;
    let expected = [
        rules.with_step_cost(StepCost::Entered),
        rules.with_engine(NavEngine::Tiles).cutting_corners().with_agent_size(2),
        rules.with_engine(NavEngine::Mesh),
    ];
    assert_eq!(Vec::from_iter(level.areas().map(|area| area.tile_rules)), expected);
    let weights = Vec::from_iter(level.area.prices.layer_weights());
    assert_eq!(weights, [("danger", 2.0), ("light", 0.0)]);
    let ObstacleShape::Tiles(grid) = level.obstacles[0].obstacle.shape() else { panic!("no grid") };
    let layers = Vec::from_iter(grid.cost_layers());
    assert_eq!((layers[0].name(), layers[0].get(uvec2(2, 2))), ("danger", 0.25));
    assert_eq!((layers[1].name(), layers[1].get(uvec2(4, 0))), ("light", 0.1));
    assert!(level.to_ron().unwrap().lines().eq(FIXTURE.lines().skip(1)));
}

#[test]
fn each_new_thing_alone_needs_version_3() {
    let with = |change: &dyn Fn(&mut Level)| {
        let mut level = plain_level();
        change(&mut level);
        level
    };
    let mut layered = TileGrid::new(1, 1).unwrap();
    layered.cost_layer_mut("a \"name\"\n");
    let mut zone = LevelObstacle::new(layered.clone());
    zone.obstacle = zone.obstacle.with_ground(2.0);
    let mut levels = vec![
        level_of(layered),
        with(&|it| it.zones.push(zone.clone())),
        with(&|it| it.area.prices = Prices::default().with_layer_weight("danger", 1.0)),
        with(&|it| it.area.tile_rules = TileRules::DEFAULT.with_engine(NavEngine::Mesh)),
    ];
    levels.extend(rules_beyond_the_mesh().map(|rules| with(&|it| it.area.tile_rules = rules)));
    for level in levels {
        let text = level.to_ron().unwrap();
        assert_eq!(ron(&text), Ok(level));
        for older in ["version: 1", "version: 2"] {
            assert_refused(ron(&edit(&text, "version: 3", older)), Some(2), "needs `version: 3`");
        }
    }
    assert!(plain_level().to_ron().unwrap().contains("version: 2"));
}

#[test]
fn values_and_weights_come_back_bit_for_bit() {
    let mut grid = TileGrid::new(257, 64).unwrap();
    let values = grid.cost_layer_mut("noise").values_mut();
    // These run through every exponent from the least `f32` up to the greatest cost.
    let stride = MAX_COST.to_bits() / values.len() as u32;
    values.iter_mut().zip(0..).for_each(|(value, i)| *value = f32::from_bits(1 + i * stride));
    // The last is read wrongly by way of an `f64`.
    let awkward = [-0.0, MAX_COST, 1.0 / 3.0, 7.038531e-26];
    values[1..5].copy_from_slice(&awkward);
    let mut level = level_of(grid);
    for (name, weight) in ["a", "b", "c", "d"].into_iter().zip(awkward) {
        level.area.prices = level.area.prices.with_layer_weight(name, weight);
    }
    assert!(ron(&level.to_ron().unwrap()).unwrap() == level);
}

#[test]
fn bad_values_name_their_line_and_cause() {
    let row = "\"0 0 4 0 0\",";
    for (old, new, line, cause) in [
        ("weight: 2.0", "weight: -1", 6, "a weight must be from 0 to 10000, but is -1"),
        ("weight: 2.0", "weight: NaN", 6, "a weight must be"),
        ("weight: 2.0", "weight: 2,5", 6, "decimals take a point"),
        ("\"light\", weight", "\"danger\", weight", 6, "`danger` has two weights"),
        ("Entered", "Left", 7, "`Dearest` or `Entered`"),
        ("Entered", "\"Entered\"", 7, "`step_cost` takes Dearest or Entered, without quotes"),
        ("step_cost", "step_costs", 7, "step_costs"),
        ("engine: Tiles", "engine: Grid", 9, "`Mesh` or `Tiles`"),
        ("cuts_corners: true", "cuts_corners: 1", 9, "`cuts_corners` takes true or false"),
        ("agent_size: 2", "agent_size: 0", 9, "must be 1 to 8 tiles"),
        ("agent_size: 2", "agent_size: 9", 9, "but is 9"),
        ("agent_size: 2", "agent_size: 1.5", 9, "`agent_size` takes a whole number"),
        ("0 4 0", "0 -4 0", 22, "the cost layer `danger`: a value must be from 0 to 10000"),
        ("0 4 0", "0 NaN 0", 22, "but is `NaN`"),
        ("0 4 0", "0 inf 0", 22, "but is `inf`"),
        ("0 4 0", "0 10001 0", 22, "but is `10001`"),
        ("0 4 0", "0 4,5 0", 22, "decimals take a point"),
        ("0 4 0", "0, 4, 0", 22, "only spaces separate"),
        ("0 4 0", "0 4", 22, "the row has 4 values, but the grid's width is 5"),
        ("0 4 0", "0 4 0 0", 22, "the row has 6 values"),
        ("0 0 0.25 0 0", "", 21, "the row has 0 values"),
        (row, "[0, 0, 4, 0, 0],", 22, "`rows` takes text in double quotes"),
        (row, "", 23, "it has 2 rows, but the grid has 3"),
        (row, &row.repeat(2), 23, "it has 4 rows"),
        ("\"light\", rows", "\"danger\", rows", 30, "the cost layer `danger` twice"),
        ("cost_layers: [", "cost_layers: [(name: \"x\", rows: []),", 30, "`x` has no rows"),
    ] {
        assert_refused(ron(&edit(FIXTURE, old, new)), Some(line), cause);
    }
    assert_eq!(ron(&edit(FIXTURE, "0 4 0", "0 x 0")).unwrap_err().column(), Some(22));
}

#[test]
fn a_level_that_would_not_load_is_not_saved() {
    let mut grid = TileGrid::new(3, 2).unwrap();
    grid.cost_layer_mut("danger").set(uvec2(1, 0), f32::NAN);
    let cause =
        "cannot be saved: the cost layer `danger`: a value must be from 0 to 10000, but is `NaN`";
    assert!(level_of(grid).to_ron().unwrap_err().cause().starts_with(cause));

    let mut level = plain_level();
    level.area.tile_rules = TileRules::DEFAULT.with_agent_size(0);
    assert!(level.to_ron().unwrap_err().cause().contains("agent_size: 0"));
}

#[test]
fn layers_past_the_size_of_a_file_are_not_saved() {
    let mut grid = TileGrid::new(2400, 2400).unwrap();
    // The least `f32` takes the most letters: 47.
    grid.cost_layer_mut("dust").values_mut().fill(f32::from_bits(1));
    let error = level_of(grid).to_ron().unwrap_err();
    assert_eq!(
        error.cause(),
        "cannot be saved: larger than the limit of 256 MiB, with 5760000 values in cost layers"
    );
}

#[test]
fn a_domain_refuses_what_the_mesh_cannot_follow() {
    let is_refused = |level: &Level| {
        let errors = [
            level.builder().build().err(),
            level.builder_for(&level.area).editor().build().err(),
            level.linked_domain(&level.area).err(),
        ];
        errors.map(|error| matches!(error, Some(BuildError::NeedsTileEngine(_))))
    };
    let mut level = plain_level();
    for rules in rules_beyond_the_mesh() {
        level.area.tile_rules = rules;
        assert_eq!(is_refused(&level), [true; 3], "{rules:?}");
    }
    level.area.tile_rules = TileRules::DEFAULT.with_engine(NavEngine::Tiles);
    assert!(level.builder().build().is_ok());

    let mut level = ron(FIXTURE).unwrap();
    level.area.tile_rules = TileRules::DEFAULT;
    assert_eq!(is_refused(&level), [true; 3]);
    // The last area gives both layers the weight 0.
    let domain = level.linked_domain(&level.more_areas[1]).unwrap();
    assert_eq!(domain.distance(vec2(0.5, 0.5), vec2(4.5, 0.5)), Ok(8.0));
}

#[test]
fn a_weight_that_matches_no_layer_gets_a_warning() {
    let warnings = |text: &str| {
        let level = ron(text).unwrap();
        Vec::from_iter(level.warnings(&level.area).iter().map(ToString::to_string))
    };
    assert!(warnings(FIXTURE).is_empty());
    let misspelt = edit(FIXTURE, "\"danger\"", "\"dagner\"");
    assert_eq!(warnings(&misspelt), ["the weight of \"dagner\" matches no cost layer"]);
}
