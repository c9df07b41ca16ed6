//! Draws an overlay again in the background when, and only when, its domain or map has changed. On the
//! tile engine it is also drawn again when other tiles come into view.
//!
//! The domain and the map each have at most one task. A task is never cancelled for a newer build, so in a
//! world that changes every frame the overlays still get updated, and work does not pile up.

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
    camera::OverlayCamera,
    drawing::{DomainModel, MapModel, Model, OnEngine},
    layers::{MeshSlot, OverlayMeshes},
    overlay::OverlaySource,
    tile_drawing::{FieldModel, FloorModel},
    tile_window::TileWindow,
};
use crate::{NavEngine, plugin::Pathfinder};

/// The lower and the upper mesh of an overlay, or why it could not be drawn.
type Meshes = Result<[Option<Mesh>; 2], String>;

/// The state of all drawing in the background.
#[derive(Resource, Default)]
pub(super) struct Redraw {
    domain: BackgroundDrawer<OnEngine<DomainModel, FloorModel>>,
    map: BackgroundDrawer<OnEngine<MapModel, FieldModel>>,
    /// The tiles that are drawn. `None` on the mesh.
    window: Option<TileWindow>,
}

impl Redraw {
    /// How many tiles along each axis one drawn tile stands for. It is 1 on the mesh.
    pub fn stride(&self) -> u32 {
        self.window.map_or(1, |window| window.stride)
    }

    /// Why an overlay could not be drawn.
    pub fn failure(&self) -> Option<&str> {
        self.domain.failure.as_deref().or(self.map.failure.as_deref())
    }
}

/// Keeps up to date the overlays of one source: the domain or the map.
struct BackgroundDrawer<M> {
    model: Option<Arc<M>>,
    /// The overlays that show this model, or will once the task ends.
    current: BTreeSet<Overlay>,
    task: Option<Task<Vec<(Overlay, Meshes)>>>,
    failure: Option<String>,
}

impl<M> Default for BackgroundDrawer<M> {
    fn default() -> Self {
        Self { model: None, current: BTreeSet::new(), task: None, failure: None }
    }
}

impl<M: Model> BackgroundDrawer<M> {
    /// Shows a finished task's meshes. Returns whether there was one.
    fn collect(&mut self, layers: &mut OverlayMeshes) -> bool {
        let Some(drawn) = self.task.as_mut().and_then(check_ready) else { return false };
        self.task = None;
        self.failure = None;
        for (overlay, meshes) in drawn {
            let meshes = meshes.map_err(|cause| self.failure = Some(format!("{overlay}: {cause}")));
            put(layers, overlay, meshes.unwrap_or_default());
        }
        true
    }

    /// Removes the overlays that are not wanted. Then, unless a task is running, starts one for the wanted
    /// overlays that are out of date.
    fn start(
        &mut self,
        subject: Option<&M::Subject>,
        wanted: &[Overlay],
        layers: &mut OverlayMeshes,
    ) {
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
            // No overlay needs the snapshot any more, so free its memory.
            return *self = Self::default();
        };
        // A new build needs a new snapshot, and makes every overlay out of date.
        let model = self.model.take().filter(|model| model.shows(subject)).unwrap_or_else(|| {
            self.current.clear();
            Arc::new(M::new(subject))
        });
        // `insert` is true only for an overlay that was not current yet.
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
        // A panic while drawing is reported in the panel, because a debugging aid must not crash the game.
        let drawing = catch_unwind(AssertUnwindSafe(|| model.draw(overlay)));
        let meshes = match drawing {
            Ok(Ok(drawing)) => Ok([drawing.under.into_mesh(), drawing.over.into_mesh()]),
            Ok(Err(error)) => Err(error.to_string()),
            Err(_) => Err("internal fault; please report it with the level".to_owned()),
        };
        drawn.push((overlay, meshes));
        // The plugin's rebuilds run on the same pool, so give them a turn between overlays.
        yield_now().await;
    }
    drawn
}

fn put(layers: &mut OverlayMeshes, overlay: Overlay, [under, over]: [Option<Mesh>; 2]) {
    layers.put(MeshSlot::Under(overlay), under);
    layers.put(MeshSlot::Over(overlay), over);
}

pub(super) fn refresh(
    mut redraw: ResMut<Redraw>,
    mut layers: ResMut<OverlayMeshes>,
    mut inspector: ResMut<Inspector>,
    (pathfinder, camera): (Res<Pathfinder>, Res<OverlayCamera>),
) {
    let Redraw { domain, map, window } = &mut *redraw;
    domain.collect(&mut layers);
    if map.collect(&mut layers) {
        layers.scale = map.model.as_ref().and_then(|model| model.scale()).unwrap_or(layers.scale);
    }
    let engine = inspector.engine_in(&pathfinder);
    let is_drawn_here = |it: &Overlay| it.source() != OverlaySource::Agents && it.exists_on(engine);
    let wanted: Vec<_> = inspector.shown().filter(is_drawn_here).collect();
    let tiles = inspector.built_floor_in(&pathfinder).filter(|_| engine == NavEngine::Tiles);
    *window = tiles.and_then(|floor| TileWindow::in_view(floor, &camera));
    let (area, goal) = match tiles.zip(*window) {
        Some((floor, window)) => {
            let goal = inspector.field_in(&pathfinder).and(inspector.goal_in(&pathfinder));
            let field = goal.map(|goal| FieldModel::of(goal, inspector.floor, window));
            (
                Some(OnEngine::Tiles(FloorModel { floor: floor.clone(), window })),
                field.map(OnEngine::Tiles),
            )
        }
        None => {
            let area = inspector.domain_in(&pathfinder).and(inspector.floor_in(&pathfinder));
            (area.map(OnEngine::Mesh), inspector.map_in(&pathfinder).cloned().map(OnEngine::Mesh))
        }
    };
    domain.start(area.as_ref(), &wanted, &mut layers);
    map.start(goal.as_ref(), &wanted, &mut layers);
    let up_to_date = domain.task.is_none() && map.task.is_none();
    // `Inspector` is marked as changed only if the flag really changes.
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
        let slots = app.world_mut().resource_mut::<OverlayMeshes>().take_redrawn().into_iter();
        let overlays = slots.filter_map(|slot| match slot {
            MeshSlot::Under(overlay) | MeshSlot::Over(overlay) => Some(overlay),
            MeshSlot::Sites => None,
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
            .init_resource::<OverlayCamera>()
            .init_resource::<OverlayMeshes>()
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

    /// Spawns nine by nine tiles with a wall and a swamp, and a goal on the first. Every overlay is switched on.
    fn spawn_tiles(app: &mut App, shape: TileShape, area: NavTileArea) -> Entity {
        let mut tiles = NavTiles::new(9, 9).unwrap().with_shape(shape);
        tiles.set_blocked(uvec2(4, 4), true);
        tiles.set_ground(uvec2(6, 2), 3.0);
        let at_goal =
            Transform::from_translation(tiles.tile_rect(UVec2::ZERO).center().extend(0.0));
        app.insert_resource(Inspector::default().with_overlays(Overlay::ALL.iter().copied()));
        app.world_mut().spawn((NavGoal::default(), at_goal));
        app.world_mut().spawn((tiles, area)).id()
    }

    const ON_TILES: [Overlay; 5] =
        [Overlay::Obstacles, Overlay::Distance, Overlay::Voronoi, Overlay::Tree, Overlay::Costs];

    #[test]
    fn an_area_that_can_have_no_mesh_is_drawn_on_every_shape_and_again_after_an_edit() {
        for &shape in TileShape::ALL {
            let mut app = inspected_app();
            let moves = if shape.is_hex() { TileMoves::Six } else { TileMoves::Eight };
            let rules = TileRules::DEFAULT.with_step_cost(StepCost::Entered);
            let tiles = spawn_tiles(&mut app, shape, NavTileArea::new(moves).with_rules(rules));
            assert_eq!(redrawn(&mut app), ON_TILES, "{shape:?}");
            assert_eq!(redrawn(&mut app), []);
            let mut edited = app.world_mut().get_mut::<NavTiles>(tiles).unwrap();
            edited.cost_layer_mut("danger").set(uvec2(2, 2), 5.0);
            assert_eq!(redrawn(&mut app), ON_TILES, "{shape:?}");
            assert_eq!(app.world().resource::<Redraw>().failure(), None);
        }
    }

    #[test]
    fn the_overlays_follow_an_area_from_the_tile_engine_to_the_mesh() {
        let on = |engine| {
            NavTileArea::new(TileMoves::Four).with_rules(TileRules::DEFAULT.with_engine(engine))
        };
        let has_domain_and_map = |app: &App| {
            let inspector = app.world().resource::<Inspector>();
            let pathfinder = app.world().resource();
            [inspector.domain_in(pathfinder).is_some(), inspector.map_in(pathfinder).is_some()]
        };
        let mut app = inspected_app();
        let tiles = spawn_tiles(&mut app, TileShape::Rectangle, on(NavEngine::Tiles));
        assert_eq!(redrawn(&mut app), ON_TILES);
        assert_eq!(has_domain_and_map(&app), [false; 2]);
        // The farthest tile is eight columns and eight rows away.
        assert_eq!(app.world().resource::<OverlayMeshes>().scale.far, 16.0);

        app.world_mut().entity_mut(tiles).insert(on(NavEngine::Mesh));
        assert!(redrawn(&mut app).contains(&Overlay::Triangulation));
        assert_eq!(has_domain_and_map(&app), [true; 2]);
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
