//! Tests of whole rebuilds that need private access: to break the clock, or to count slots.

use std::{
    sync::atomic::{AtomicUsize, Ordering},
    time::Duration,
};

use bevy::prelude::*;

use super::{Areas, Destinations};
use crate::{BuildError, plugin::Rejection, prelude::*};

fn settle(app: &mut App) -> &Pathfinder {
    app.update();
    while !app.world().resource::<Pathfinder>().is_settled() {
        std::thread::yield_now();
        app.update();
    }
    app.world().resource()
}

#[test]
fn a_panic_at_any_point_of_a_rebuild_is_reported_and_the_last_good_field_answers() {
    /// The clock is read throughout the builds of a space and a field, and panics once this has run out.
    static READS_LEFT: AtomicUsize = AtomicUsize::new(usize::MAX);
    fn failing_clock() -> Duration {
        let read =
            READS_LEFT.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |left| left.checked_sub(1));
        assert!(read.is_ok(), "the clock broke");
        Duration::ZERO
    }

    let mut app = App::new();
    app.add_plugins((MinimalPlugins, L1PathPlugin::default()));
    let world = app.world_mut();
    world.resource_mut::<Areas>().clock = failing_clock;
    let area = world.spawn(NavArea::default()).id();
    let wall = world.spawn(NavObstacle::from(Rectangle::new(20.0, 100.0))).id();
    let goal = NavGoal::default().without_expansion();
    let goal = world.spawn((goal, Transform::from_xyz(50.0, 0.0, 0.0))).id();
    let distance =
        |pathfinder: &Pathfinder| pathfinder.distance(goal, vec2(-50.0, 0.0)).map(f32::round);
    assert_eq!(distance(settle(&mut app)), Ok(200.0));

    let before = READS_LEFT.load(Ordering::SeqCst);
    app.world_mut().entity_mut(wall).insert(Transform::from_xyz(0.0, 20.0, 0.0));
    settle(&mut app);
    let reads = before - READS_LEFT.load(Ordering::SeqCst);
    app.world_mut().entity_mut(wall).insert(Transform::default());
    settle(&mut app);
    assert!(reads > 2, "the field reads the clock twice, and the space the rest");
    for fuse in 0..reads {
        READS_LEFT.store(fuse, Ordering::SeqCst);
        app.world_mut().entity_mut(wall).insert(Transform::from_xyz(0.0, 20.0, 0.0));
        let pathfinder = settle(&mut app);
        assert_eq!(distance(pathfinder), Ok(200.0));
        let (entity, reason) = pathfinder.rejected().next().unwrap();
        assert_eq!(entity, area);
        assert!(
            matches!(reason, Rejection::Area(BuildError::Internal(text)) if text.contains("broke"))
        );

        READS_LEFT.store(usize::MAX, Ordering::SeqCst);
        app.world_mut().entity_mut(wall).insert(Transform::default());
        assert_eq!(settle(&mut app).rejected().count(), 0);
    }
}

#[test]
fn targets_that_were_left_free_their_slots() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, L1PathPlugin::default()));
    let agents: Vec<Entity> =
        (0..10).map(|_| app.world_mut().spawn(NavAgent::new(1.0)).id()).collect();
    for frame in 0..200 {
        for (index, &agent) in agents.iter().enumerate() {
            let target = NavTarget::Point(vec2(frame as f32, index.min(5) as f32));
            app.world_mut().entity_mut(agent).insert(target);
        }
        app.update();
    }
    // Six targets, and the six before them until the recount.
    assert_eq!(app.world().resource::<Destinations>().capacity(), 12);
}
