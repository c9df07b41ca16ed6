//! Redraws an overlay in the background when, and only when, its domain or map has changed.
//!
//! Each of the two has one task at most. A task always finishes and is shown, so a world that
//! changes every frame neither starves the overlays nor piles up work.

use std::{
    collections::BTreeSet,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready, futures_lite::future::yield_now},
};

use super::{
    Inspector, Overlay,
    drawing::{DomainModel, MapModel, Model},
    layers::{Layers, Slot},
    material::DistanceScale,
    overlay::Source,
};
use crate::plugin::Pathfinder;

type Meshes = Result<[Option<Mesh>; 2], String>;

#[derive(Resource, Default)]
pub(super) struct Redraw {
    domain: Redrawn<DomainModel>,
    map: Redrawn<MapModel>,
    pub scale: DistanceScale,
}

impl Redraw {
    /// Why an overlay could not be drawn.
    pub fn failure(&self) -> Option<&str> {
        self.domain.failure.as_deref().or(self.map.failure.as_deref())
    }
}

struct Redrawn<M> {
    model: Option<Arc<M>>,
    /// The overlays that show this model, or will once the task ends.
    current: BTreeSet<Overlay>,
    task: Option<Task<Vec<(Overlay, Meshes)>>>,
    failure: Option<String>,
}

impl<M> Default for Redrawn<M> {
    fn default() -> Self {
        Self { model: None, current: BTreeSet::new(), task: None, failure: None }
    }
}

impl<M: Model> Redrawn<M> {
    /// Shows a finished task's meshes. Returns whether there was one.
    fn collect(&mut self, layers: &mut Layers) -> bool {
        let Some(drawn) = self.task.as_mut().and_then(check_ready) else { return false };
        self.task = None;
        self.failure = None;
        for (overlay, meshes) in drawn {
            let meshes = meshes.map_err(|cause| self.failure = Some(format!("{overlay}: {cause}")));
            put(layers, overlay, meshes.unwrap_or_default());
        }
        true
    }

    /// Starts on whatever is stale, unless busy, and takes down what is not wanted.
    fn start(&mut self, subject: Option<&M::Subject>, wanted: &[Overlay], layers: &mut Layers) {
        let wanted = |overlay: &Overlay| subject.is_some() && wanted.contains(overlay);
        let own = Overlay::ALL.iter().copied().filter(|overlay| overlay.source() == M::SOURCE);
        for overlay in own.clone().filter(|overlay| !wanted(overlay)) {
            self.current.remove(&overlay);
            put(layers, overlay, default());
        }
        if self.task.is_some() {
            return;
        }
        let Some(subject) = subject.filter(|_| own.clone().any(|overlay| wanted(&overlay))) else {
            return *self = Self::default();
        };
        let model = self.model.take().filter(|model| model.shows(subject)).unwrap_or_else(|| {
            self.current.clear();
            Arc::new(M::new(subject))
        });
        let stale: Vec<_> = own.filter(|o| wanted(o) && self.current.insert(*o)).collect();
        if !stale.is_empty() {
            self.task = Some(AsyncComputeTaskPool::get().spawn(draw(model.clone(), stale)));
        }
        self.model = Some(model);
    }
}

async fn draw(model: Arc<impl Model>, overlays: Vec<Overlay>) -> Vec<(Overlay, Meshes)> {
    let mut drawn = Vec::new();
    for overlay in overlays {
        // A debugging aid must not take the game down with it.
        let drawing = catch_unwind(AssertUnwindSafe(|| model.draw(overlay)));
        let meshes = match drawing {
            Ok(Ok(drawing)) => Ok([drawing.under.into_mesh(), drawing.over.into_mesh()]),
            Ok(Err(error)) => Err(error.to_string()),
            Err(_) => Err("internal fault; please report it with the level".to_owned()),
        };
        drawn.push((overlay, meshes));
        // The plugin's own rebuilds share this pool.
        yield_now().await;
    }
    drawn
}

fn put(layers: &mut Layers, overlay: Overlay, [under, over]: [Option<Mesh>; 2]) {
    layers.put(Slot::Under(overlay), under);
    layers.put(Slot::Over(overlay), over);
}

pub(super) fn refresh(
    mut redraw: ResMut<Redraw>,
    mut layers: ResMut<Layers>,
    mut inspector: ResMut<Inspector>,
    pathfinder: Res<Pathfinder>,
) {
    let Redraw { domain, map, scale } = &mut *redraw;
    domain.collect(&mut layers);
    if map.collect(&mut layers) {
        *scale = map.model.as_ref().and_then(|model| model.scale()).unwrap_or(*scale);
    }
    let wanted: Vec<_> = inspector.shown().filter(|o| o.source() != Source::Agents).collect();
    let area = inspector.floor_in(&pathfinder).filter(|area| area.domain().is_ok());
    domain.start(area.as_ref(), &wanted, &mut layers);
    map.start(inspector.map_in(&pathfinder), &wanted, &mut layers);
    let up_to_date = domain.task.is_none() && map.task.is_none();
    inspector.reborrow().map_unchanged(|own| &mut own.up_to_date).set_if_neq(up_to_date);
}

pub(super) fn clear(mut redraw: ResMut<Redraw>) {
    *redraw = Redraw::default();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;

    /// Runs until all is drawn, and returns the overlays that got new meshes.
    fn redrawn(app: &mut App) -> Vec<Overlay> {
        app.update();
        while !app.world().resource::<Inspector>().is_up_to_date() {
            app.update();
        }
        let slots = app.world_mut().resource_mut::<Layers>().take_redrawn().into_iter();
        let overlays = slots.filter_map(|slot| match slot {
            Slot::Under(overlay) | Slot::Over(overlay) => Some(overlay),
            Slot::Sites => None,
        });
        overlays.collect::<BTreeSet<_>>().into_iter().collect()
    }

    const BOTH: [Overlay; 2] = [Overlay::Obstacles, Overlay::Distance];

    fn inspected_app() -> App {
        let plugin = L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING);
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin, plugin))
            .insert_resource(Inspector::default().with_overlays(BOTH))
            .init_resource::<Redraw>()
            .init_resource::<Layers>()
            .add_systems(Last, refresh);
        app
    }

    #[test]
    fn a_goal_shows_its_map_for_whichever_area_is_picked() {
        let mut app = inspected_app();
        let world = app.world_mut();
        let area = NavArea::new(Rect::new(-50.0, -50.0, 50.0, 50.0));
        let ground = world.spawn((area.clone(), NavLayers(0b01))).id();
        let air = world.spawn((area, NavLayers(0b10))).id();
        world.spawn((NavObstacle::from(Rectangle::new(10.0, 40.0)), NavLayers(0b01)));
        let at_goal = Transform::from_xyz(30.0, 0.0, 0.0);
        let goal = world.spawn((NavGoal::default(), at_goal, InNavArea(ground))).id();
        let mut shown_after = |pick: &dyn Fn(&mut Inspector)| {
            pick(&mut app.world_mut().resource_mut::<Inspector>());
            assert_eq!(redrawn(&mut app), BOTH);
            assert_eq!(redrawn(&mut app), []);
            let map = app.world().resource::<Inspector>().map_in(app.world().resource());
            map.unwrap().distance(vec2(-30.0, 0.0))
        };
        assert_eq!(shown_after(&|it| it.select_goal(Some(goal))), Ok(100.0));
        assert_eq!(shown_after(&|it| it.select_area(Some(air))), Ok(60.0));
        assert_eq!(shown_after(&|it| it.select_goal(Some(goal))), Ok(100.0));
    }

    #[test]
    fn an_overlay_is_redrawn_only_when_its_source_changes() {
        let mut app = inspected_app();
        let world = app.world_mut();
        world.spawn(NavArea::new(Rect::new(-50.0, -50.0, 50.0, 50.0)));
        let wall = world.spawn(NavObstacle::from(Rectangle::new(10.0, 40.0))).id();
        let goal = world.spawn((NavGoal::default(), Transform::from_xyz(30.0, 0.0, 0.0))).id();
        assert_eq!(redrawn(&mut app), BOTH);

        let is_expanded = |app: &App| {
            app.world().resource::<Pathfinder>().goal(goal).unwrap().map().unwrap().is_expanded()
        };
        for _ in 0..200 {
            assert_eq!(redrawn(&mut app), []);
        }
        assert!(is_expanded(&app), "the wait should have seen the map expand");

        app.world_mut().resource_mut::<Inspector>().overlays.insert(Overlay::Tree);
        assert_eq!(redrawn(&mut app), [Overlay::Tree]);
        app.world_mut().entity_mut(goal).insert(Transform::from_xyz(30.0, 5.0, 0.0));
        assert_eq!(redrawn(&mut app), [Overlay::Distance, Overlay::Tree]);
        app.world_mut().entity_mut(wall).insert(Transform::from_xyz(1.0, 0.0, 0.0));
        assert_eq!(redrawn(&mut app), [Overlay::Obstacles, Overlay::Distance, Overlay::Tree]);
    }
}
