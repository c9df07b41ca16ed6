//! Fitting into Bevy: plugin order, schedules, sets, diagnostics and reflection.

use bevy::{
    diagnostic::DiagnosticsStore,
    prelude::*,
    reflect::serde::{ReflectDeserializer, ReflectSerializer},
};
use bevy_l1_path::{plugin::diagnostics, prelude::*};
use serde::de::DeserializeSeed;

use crate::game::*;

#[derive(Resource)]
struct Answer(Result<f32, NavError>);

#[test]
fn the_shortest_example_works_in_any_plugin_order() {
    fn setup(mut commands: Commands) {
        commands.spawn((NavObstacle::from(Rectangle::new(20.0, 100.0)), Transform::default()));
        commands.spawn(NavObstacle::polygon([vec2(0.0, 80.0), vec2(9.0, 80.0), vec2(0.0, 90.0)]));
        let goal = commands.spawn((NavGoal::default(), Transform::from_xyz(50.0, 0.0, 0.0))).id();
        let start = Transform::from_xyz(-50.0, 0.0, 0.0);
        commands.spawn((NavAgent::new(120.0), NavTarget::Goal(goal), start));
    }
    fn ask(
        pathfinder: Res<Pathfinder>,
        goal: Single<Entity, With<NavGoal>>,
        mut commands: Commands,
    ) {
        commands.insert_resource(Answer(pathfinder.distance(*goal, START)));
    }

    let orders: [fn(&mut App) -> &mut App; 3] = [
        |app| app.add_plugins((MinimalPlugins, TransformPlugin, L1PathPlugin::default())),
        |app| app.add_plugins((L1PathPlugin::default(), TransformPlugin, MinimalPlugins)),
        |app| app.add_plugins((MinimalPlugins, L1PathPlugin::default())),
    ];
    for add_plugins in orders {
        // As in many a game's tests, nothing calls `App::finish`.
        let mut game = Game(App::new());
        add_plugins(&mut game).add_systems(Startup, setup).add_systems(Update, ask);
        game.set_frame(FRAME);
        game.update();
        assert_eq!(game.world().resource::<Answer>().0, Err(NavError::NotBuilt));
        let agent = game.all::<NavAgent>()[0];
        game.wait_for(|game| game.status(agent).has_arrived());
        assert_length(game.world().resource::<Answer>().0, 200.0);
        assert_eq!(game.get::<Transform>(agent).translation.xy(), GOAL);
    }
}

#[test]
fn an_observer_of_a_rebuild_sees_its_result() {
    let mut game = Game::new();
    let goal = game.goal(GOAL);
    game.add_observer(
        move |_: On<NavRebuilt>, pathfinder: Res<Pathfinder>, mut commands: Commands| {
            commands.insert_resource(Answer(pathfinder.distance(goal, START)));
        },
    );
    game.update();
    assert_length(game.world().resource::<Answer>().0, 100.0);
}

#[test]
fn entities_spawned_before_the_plugin_count() {
    let mut game = Game(App::new());
    game.spawn(NavArea::default().with_clearance(Clearance::Square(5.0)));
    game.block(WALL);
    let goal = game.goal(GOAL);
    game.add_plugins((MinimalPlugins, L1PathPlugin::default()));
    assert_length(game.distance(goal, START), 210.0);
}

#[test]
fn in_fixed_update_the_frame_rate_changes_nothing() {
    #[derive(Resource, Default)]
    struct Trail(Vec<Vec3>);

    let trail = |frame: f32| {
        let mut app = App::new();
        let plugin = L1PathPlugin::new(FixedUpdate).with_rebuilds(RebuildMode::BLOCKING);
        app.add_plugins((MinimalPlugins, TransformPlugin, plugin)).init_resource::<Trail>();
        let slide = |mut wall: Single<&mut Transform, With<Children>>| wall.translation.y += 0.2;
        let record = |agent: Single<&Transform, With<NavAgent>>, mut trail: ResMut<Trail>| {
            trail.0.push(agent.translation);
        };
        app.add_systems(
            FixedUpdate,
            (slide.before(NavSystems::Sync), record.after(NavSystems::Move)),
        );
        let mut game = Game::around(app);
        game.spawn((Transform::default(), children![NavObstacle::from(WALL)]));
        let goal = game.goal(GOAL);
        game.agent(NavAgent::new(64.0), START, NavTarget::Goal(goal));
        game.set_frame(frame);
        game.run((3.0 / frame) as usize);
        game.world().resource::<Trail>().0[..160].to_vec()
    };
    let steady = trail(FRAME);
    assert_eq!(steady.last(), Some(&GOAL.extend(0.0)));
    assert!(steady == trail(FRAME / 8.0) && steady == trail(FRAME * 5.0));
}

#[test]
fn a_removal_is_not_missed_while_the_sets_do_not_run() {
    #[derive(Resource)]
    struct Menu;

    let (mut game, wall, goal) = Game::walled();
    let sets = (NavSystems::Sync, NavSystems::Build, NavSystems::Move);
    game.configure_sets(PostUpdate, sets.run_if(not(resource_exists::<Menu>)));
    game.insert_resource(Menu);
    game.entity(wall).despawn();
    game.run(10);
    assert_length(game.pathfinder().distance(goal, START), 200.0);
    game.world_mut().remove_resource::<Menu>();
    assert_length(game.distance(goal, START), 100.0);
}

#[test]
fn build_times_go_to_the_diagnostics() {
    let (mut game, _, goal) = Game::walled();
    game.put(goal, GOAL + Vec2::X);
    game.run(20);
    let store = game.world().resource::<DiagnosticsStore>();
    let paths = [diagnostics::DOMAIN_BUILD, diagnostics::MAP_BUILD, diagnostics::MAP_EXPANSION];
    assert_eq!(paths.map(|path| store.get(&path).unwrap().history_len()), [1, 2, 1]);
    assert!(store.get(&diagnostics::DOMAIN_BUILD).unwrap().value().unwrap() > 0.0);
}

#[test]
fn components_survive_a_trip_through_reflection() {
    fn check<C: Component + Reflect + FromReflect + PartialEq + std::fmt::Debug>(
        game: &Game,
        value: C,
    ) {
        let registry = game.world().resource::<AppTypeRegistry>().read();
        assert!(registry.get_type_data::<ReflectComponent>(std::any::TypeId::of::<C>()).is_some());
        let text = ron::to_string(&ReflectSerializer::new(&value, &registry)).unwrap();
        let mut reader = ron::Deserializer::from_str(&text).unwrap();
        let read = ReflectDeserializer::new(&registry).deserialize(&mut reader).unwrap();
        assert_eq!(C::from_reflect(&*read), Some(value));
    }

    let game = Game::new();
    let mut tiles = NavTiles::new(3, 2).unwrap().with_tile_size(vec2(2.0, 3.0));
    tiles.set_blocked(uvec2(2, 0), true);
    check(&game, tiles);
    check(&game, NavObstacle::from(Annulus::new(1.0, 2.0)));
    let wall = NavObstacle::wall([START, GOAL], 2.0).placed(NavPlane::Xy, at(GOAL));
    check(&game, NavObstacle::from(wall));
    let area = NavArea::new(WALL).with_metric(Metric::HEX).with_clearance(Clearance::Round(2.0));
    check(&game, area.with_outline(Bounds::from(WALL).into()).with_plane(NavPlane::Xz));
    check(&game, NavAgent::new(3.0).with_style(PathStyle::Oriented).strict());
    check(&game, NavStatus::NoPath(NavError::Unreachable));
    check(&game, NavTarget::Point(GOAL));
    check(&game, NavGoal::group());
    check(&game, NavLayers(5));
    check(&game, NavAvoidance::new(2.0));
}

#[test]
fn a_cloned_agent_walks_for_itself() {
    let (mut game, _, goal) = Game::walled();
    let agent = game.agent(NavAgent::new(200.0), START, NavTarget::Goal(goal));
    game.run(5);
    let clone = game.entity(agent).clone_and_spawn();
    game.entity(agent).despawn();
    assert_eq!(game.walk(clone).last(), Some(&GOAL));
}
