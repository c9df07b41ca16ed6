//! Shows that each rule can fail: a scene that passes is played again by a game that cheats.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::{
    engines,
    play::{Sabotage, play, play_with},
    read,
    rules::Rule,
    shrink::{printed, shrunk},
    stage::{Part, Stage},
};

/// One agent walks from (0, 1) round a shape to (8, 1).
fn walk(shape: &str, settings: &str, more: &str) -> String {
    format!(
        "(size: (9, 5), orientations: 4, shapes: [(at: (x: 4, y: 1), {shape})], goals: [(at: (x: 8, y: 1))],
          squads: [(at: (y: 1), order: Goal(0), {settings}), {more}], probes: [])"
    )
}

const WALL: &str = "half_size: (0.02, 2.0)";
const SWAMP: &str = "half_size: (1.0, 2.0), soil: Cost(9.0)";
const LAKE: &str = "half_size: (1.0, 2.0), soil: Cost(1000.0)";

#[track_caller]
fn assert_breaks(rule: Rule, scene: &str, sabotage: Sabotage) {
    let scene = read(scene);
    play(&scene).unwrap();
    assert_eq!(play_with(&scene, sabotage).err().map(|fault| fault.rule), Some(rule));
}

#[test]
fn occupants_that_hold_no_tiles_are_found_out() {
    let squad = |from, to| format!("(at: (x: {from}), order: Point(x: {to}), holds_a_tile: true)");
    let scene =
        format!("(size: (5, 2), area: SideMoves, squads: [{}, {}])", squad(0, 4), squad(4, 0));
    assert_breaks(Rule::SharesATile, &scene, |stage| {
        _ = stage.edit(Part::Unit(0)).remove::<NavOccupant>()
    });
}

fn hide_the_shape(stage: &mut Stage) {
    stage.edit(Part::Shape(0)).insert(NavLayers::NONE);
}

/// Changes the first unit's component, once it has one.
fn change<C>(stage: &mut Stage, change: fn(&mut C))
where
    C: Component<Mutability = bevy::ecs::component::Mutable>,
{
    if let Some(mut component) = stage.edit(Part::Unit(0)).get_mut::<C>() {
        change(&mut component);
    }
}

fn announce_arrival(stage: &mut Stage) {
    // A game cannot make the message, so it takes one from an agent that is sent to where it stands.
    let mut game = crate::game::Game::new();
    let agent = game.agent(NavAgent::new(1.0), Vec2::ZERO, NavTarget::Point(Vec2::ZERO));
    game.walk(agent);
    let mut arrival = game.heard::<NavArrived>()[0];
    arrival.entity = stage.entity(Part::Unit(0));
    stage.app.world_mut().write_message(arrival);
}

fn has_arrived(stage: &Stage) -> bool {
    stage.unit(0).unwrap().get() == Some(&NavStatus::Arrived)
}

#[test]
fn a_wrong_step_is_noticed() {
    let scene = walk(WALL, "", "");
    assert_breaks(Rule::CrossesAWall, &scene, hide_the_shape);
    assert_breaks(Rule::Jumps, &scene, |it| change::<NavAgent>(it, |agent| agent.speed = 4.5));
    let scene = walk(SWAMP, "radius: 0.3", "(at: (x: 8, y: 1), radius: 0.3, is_solid: true)");
    let make_a_ghost: Sabotage =
        |it| change::<NavAvoidance>(it, |body| body.layers = Some(NavLayers::NONE));
    assert_breaks(Rule::SolidsOverlap, &scene, make_a_ghost);
    assert_breaks(Rule::RestsInAnother, &scene.replace("true", "false"), make_a_ghost);
}

#[test]
fn a_wrong_report_is_noticed() {
    let scene = walk(WALL, "", "");
    assert_breaks(Rule::ArrivesFalsely, &scene, |it| {
        change::<NavAgent>(it, |agent| agent.arrival_distance = 0.2);
    });
    assert_breaks(Rule::ArrivesTwice, &scene, |stage| {
        if has_arrived(stage) {
            announce_arrival(stage);
        }
    });
    assert_breaks(Rule::IsNotTold, &scene, |stage| {
        if stage.tick == 0 {
            let swallow = |mut all: ResMut<Messages<NavArrived>>| all.clear();
            stage.app.add_systems(Update, swallow.after(NavSystems::Move));
        }
    });
    assert_breaks(Rule::GivesUp, &scene, |it| _ = it.edit(Part::Unit(0)).remove::<NavTarget>());
    assert_breaks(Rule::RejectsSoundInput, &scene, |it| {
        change::<NavAgent>(it, |agent| agent.speed = f32::NAN);
    });
}

#[test]
fn a_slow_or_dear_trip_is_noticed() {
    let scene = walk(SWAMP, "", "");
    assert_breaks(Rule::IsLate, &scene, |it| change::<NavAgent>(it, |agent| agent.speed = 1.0));
    assert_breaks(Rule::PaysMoreThanStated, &scene, hide_the_shape);
    assert_breaks(Rule::NeverRests, &scene.replace("Goal(0)", "Stay"), |stage| {
        change::<Transform>(stage, |transform| transform.translation.y += 0.001);
    });
    let scene = walk("half_size: (1.0, 9.0), soil: Cost(2.0)", "has_speed_by_ground: true", "");
    assert_breaks(Rule::OutrunsTheGround, &scene, |it| {
        change::<NavAgent>(it, |agent| agent.speed_by_ground = false);
    });
    let scene = walk(LAKE, "radius: 0.2, arrival_distance: 4.0", "(at: (y: 4), radius: 0.2)");
    assert_breaks(Rule::RestsOnDearGround, &scene, |stage| {
        // Its trip begins with a way round the lake.
        if stage.tick > 5 {
            hide_the_shape(stage);
        }
    });
}

#[test]
fn a_wrong_answer_is_noticed() {
    let scene = walk(SWAMP, "", "").replace("probes: []", "probes: [(y: 1)]");
    assert_breaks(Rule::StatesAWrongCost, &scene, hide_the_shape);
    assert_breaks(Rule::StatesAWrongCost, &scene, |stage| {
        if stage.tick == 0 {
            stage.app.world_mut().spawn(NavObstacle::from(Rect::new(2.0, -1.0, 2.1, 6.0)));
        }
    });
    // Under L1, a site one up and one to the left is as far from the probe as the true one.
    let scene = "(size: (9, 5), goals: [(at: (x: 8, y: 1))], probes: [(y: 1)])";
    assert_breaks(Rule::WaypointsGoAstray, scene, |stage| {
        stage.edit(Part::Goal(0)).insert(Transform::from_xyz(7.5, 2.5, 0.0));
    });
}

#[test]
fn a_run_that_depends_on_entities_is_noticed() {
    assert_breaks(Rule::RunsPart, &walk(WALL, "", ""), |stage| {
        let ids: u64 =
            stage.entities.values().zip(1..).map(|(it, rank)| it.to_bits() % 97 * rank).sum();
        let speed = 4.0 - ids as f32 * 1e-5;
        let mut unit = stage.edit(Part::Unit(0));
        unit.get_mut::<NavAgent>().into_iter().for_each(|mut agent| agent.speed = speed);
    });
}

#[test]
fn a_wall_that_one_engine_misses_is_noticed() {
    let scene = read(&format!(
        "(size: (9, 5), area: SideMoves, shapes: [(at: (x: 4, y: 1), {WALL})], probes: [(y: 1), (x: 8)])"
    ));
    engines::compare(&scene, |_| {}).unwrap();
    assert_eq!(engines::compare(&scene, hide_the_shape).unwrap_err().rule, Rule::EnginesDiffer);
}

#[test]
fn a_failure_shrinks_to_what_causes_it() {
    let scene = read(&walk(WALL, "speed: 4.37, is_oriented: true", "(count: 6, radius: 0.2)"));
    let fails =
        |it: &_| play_with(it, hide_the_shape).is_err_and(|it| it.rule == Rule::CrossesAWall);
    let small = shrunk(scene, fails);
    assert!(fails(&read(&printed(&small))));
    assert_eq!((small.squads.len(), small.shapes.len(), small.orientations), (1, 1, 2));
    assert!(!small.squads[0].is_oriented && small.size.0 < 9, "{}", printed(&small));
}
