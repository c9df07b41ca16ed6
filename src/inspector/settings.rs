//! The [`Inspector`] resource: which overlays are on, and which area, goal and floor they show.

use std::{collections::BTreeSet, sync::Arc};

use bevy::prelude::*;

use super::Overlay;
use crate::{
    Domain, Floor, NavEngine, ShortestPathMap,
    nav::{Field, SpaceFloor},
    plugin::{AreaState, GoalState, Pathfinder},
};

/// What the inspector shows. Its panel changes the same settings.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::inspector::{Inspector, Overlay};
///
/// let mut inspector = Inspector::default().with_overlays([Overlay::Obstacles, Overlay::Cells]);
/// inspector.set_visible(false);
/// App::new().insert_resource(inspector);
/// ```
#[derive(Resource, Clone, Debug)]
pub struct Inspector {
    pub(super) visible: bool,
    pub(super) panel: bool,
    pub(super) overlays: BTreeSet<Overlay>,
    pub(super) opacity: f32,
    toggle_key: Option<KeyCode>,
    pub(super) area: Option<Entity>,
    pub(super) goal: Option<Entity>,
    pub(super) floor: Floor,
    /// How far the wavefront has spread, from 0 at the goal to 1 at the farthest point.
    pub(super) front: f32,
    pub(super) playing: bool,
    pub(super) up_to_date: bool,
}

/// Visible, with the panel, obstacles, costs, links, agents and their paths.
impl Default for Inspector {
    fn default() -> Self {
        Self {
            visible: true,
            panel: true,
            overlays: [
                Overlay::Obstacles,
                Overlay::Costs,
                Overlay::Links,
                Overlay::Occupants,
                Overlay::Paths,
                Overlay::Agents,
            ]
            .into(),
            opacity: 0.7,
            toggle_key: Some(KeyCode::F12),
            area: None,
            goal: None,
            floor: Floor::GROUND,
            front: 1.0,
            playing: false,
            up_to_date: false,
        }
    }
}

impl Inspector {
    /// The inspector with these overlays and no others.
    #[must_use]
    pub fn with_overlays(self, overlays: impl IntoIterator<Item = Overlay>) -> Self {
        Self { overlays: overlays.into_iter().collect(), ..self }
    }

    /// Without its panel the inspector shows overlays and their legend, and ignores the pointer.
    #[must_use]
    pub fn with_panel(self, panel: bool) -> Self {
        Self { panel, ..self }
    }

    /// How much fills cover the game, from 0 to 1. The default is 0.7.
    #[must_use]
    pub fn with_opacity(self, opacity: f32) -> Self {
        Self { opacity: opacity.clamp(0.0, 1.0), ..self }
    }

    /// The key that hides and shows the inspector, instead of F12.
    #[must_use]
    pub fn with_toggle_key(self, toggle_key: Option<KeyCode>) -> Self {
        Self { toggle_key, ..self }
    }

    /// Whether it is shown.
    pub fn is_visible(&self) -> bool {
        self.visible
    }

    /// Shows or hides it. Hidden, it holds no meshes and does no work.
    pub fn set_visible(&mut self, visible: bool) {
        self.visible = visible;
    }

    /// The goal that was picked, here or in the panel.
    pub fn goal(&self) -> Option<Entity> {
        self.goal
    }

    /// Picks the goal to inspect, and switches to its area. With `None` the inspector takes the first goal of
    /// the inspected area, or else any goal.
    pub fn select_goal(&mut self, goal: Option<Entity>) {
        self.goal = goal;
        self.area.take_if(|_| goal.is_some());
    }

    /// Picks the area to inspect. The picked goal stays, and shows its map for this area.
    pub fn select_area(&mut self, area: Option<Entity>) {
        self.area = area;
    }

    /// The floor that was picked, here or in the panel.
    pub fn floor(&self) -> Floor {
        self.floor
    }

    /// Picks the floor that the overlays show.
    pub fn select_floor(&mut self, floor: impl Into<Floor>) {
        self.floor = floor.into();
    }

    /// Whether the overlays show the latest builds. They are drawn in the background, so wait for
    /// this before taking a picture.
    pub fn is_up_to_date(&self) -> bool {
        self.up_to_date
    }

    /// Whether an overlay is drawn. The wavefront is part of the distance overlay, so that overlay is also
    /// drawn while the wavefront is under way.
    pub(super) fn shows(&self, overlay: Overlay) -> bool {
        self.overlays.contains(&overlay) || overlay == Overlay::Distance && self.front < 1.0
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = Overlay> {
        Overlay::ALL.iter().copied().filter(|&overlay| self.shows(overlay))
    }

    /// The inspected area: the picked one, or else that of the picked goal, or else the default or first
    /// area.
    pub(super) fn area_in<'a>(&self, pathfinder: &'a Pathfinder) -> Option<&'a AreaState> {
        let goal = self.goal.and_then(|goal| pathfinder.goal(goal).ok());
        let picked = self.area.or(goal.and_then(GoalState::area));
        pathfinder.areas().find(|area| area.entity() == picked).or(pathfinder.areas().next())
    }

    /// The inspected goal, with its map for the inspected area.
    pub(super) fn goal_in<'a>(&self, pathfinder: &'a Pathfinder) -> Option<&'a GoalState> {
        let picked = self.goal.and_then(|goal| pathfinder.goal(goal).ok());
        let goal = picked.or_else(|| self.goals_in(pathfinder).into_iter().next())?;
        pathfinder.goal_in(goal.entity(), self.area_in(pathfinder)?).ok()
    }

    /// The inspected area on the inspected floor.
    pub(super) fn floor_in(&self, pathfinder: &Pathfinder) -> Option<AreaState> {
        Some(self.area_in(pathfinder)?.on_floor(self.floor))
    }

    /// The engine of the inspected area. Before the first build, the panel is that of the mesh.
    pub(super) fn engine_in(&self, pathfinder: &Pathfinder) -> NavEngine {
        self.area_in(pathfinder).and_then(AreaState::engine).unwrap_or(NavEngine::Mesh)
    }

    /// The inspected floor as it was built, on either engine.
    pub(super) fn built_floor_in<'a>(
        &self,
        pathfinder: &'a Pathfinder,
    ) -> Option<&'a Arc<SpaceFloor>> {
        self.area_in(pathfinder)?.space().ok()?.floor(self.floor).ok()
    }

    /// The inspected goal's field on either engine, unless it leads nowhere.
    pub(super) fn field_in<'a>(&self, pathfinder: &'a Pathfinder) -> Option<&'a Field> {
        self.goal_in(pathfinder)?.field().ok().filter(|field| field.check().is_ok())
    }

    /// The inspected floor's domain. `None` on the tile engine, where asking for one would build a whole mesh.
    pub(super) fn domain_in<'a>(&self, pathfinder: &'a Pathfinder) -> Option<&'a Domain> {
        let area = self.area_in(pathfinder).filter(|it| it.engine() == Some(NavEngine::Mesh))?;
        area.linked_domain().ok()?.floor(self.floor).ok()
    }

    /// The inspected floor's part of the inspected goal's map. `None` on the tile engine, as the domain is.
    pub(super) fn map_in<'a>(&self, pathfinder: &'a Pathfinder) -> Option<&'a ShortestPathMap> {
        let field = self.field_in(pathfinder).filter(|it| it.space.engine() == NavEngine::Mesh)?;
        field.mesh().ok()?.floor(self.floor).ok()
    }

    /// All goals in a stable order, those of the inspected area first. The others are listed too, because an
    /// agent may seek a goal of any area.
    pub(super) fn goals_in<'a>(&self, pathfinder: &'a Pathfinder) -> Vec<&'a GoalState> {
        let area = self.area_in(pathfinder).map(AreaState::entity);
        let mut goals: Vec<_> = pathfinder.goals().collect();
        goals.sort_by_key(|goal| (Some(goal.area()) != area, goal.entity().index_u32()));
        goals
    }
}

/// Hides or shows the inspector when its key is pressed.
pub(super) fn toggle(keys: Res<ButtonInput<KeyCode>>, mut inspector: ResMut<Inspector>) {
    if inspector.toggle_key.is_some_and(|key| keys.just_pressed(key)) {
        inspector.visible ^= true;
    }
}
