//! Whether a build that the game has in mind would cut anybody off from a goal.

use std::sync::Arc;

use bevy::{
    math::bounding::{Aabb2d, RayCast2d},
    prelude::*,
};

use super::{AreaState, FloorView, floor_view::Asker};
use crate::{
    Bounds, Floor, FloorPoint, NavError, NavPath, Obstacle,
    nav::{Field, Space},
    plugin::components::NavLayers,
};

/// Tries obstacles out before the game builds them, for every kind of agent at once. Start with
/// [`Pathfinder::trial`](super::Pathfinder::trial).
///
/// Obstacles that the last tick saw count, built in or not. Those that the game has added since must be
/// given here, with the new ones. Covering an end of a link shuts it, and the links count as last built.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// /// Flyers have an area on another layer.
/// const GROUND: NavLayers = NavLayers(0b01);
///
/// fn may_build(
///     pathfinder: &Pathfinder,
///     exit: Entity,
///     plots: &[Rect],
///     creeps: &Query<(Entity, &Transform), With<NavAgent>>,
/// ) -> bool {
///     let trial = pathfinder
///         .trial(exit)
///         .with_obstacles(plots.iter().map(|&plot| NavObstacle::from(plot)), GROUND)
///         .with_spawn_points([vec2(-20.0, 100.0)])
///         .with_agents(creeps.iter().map(|(creep, at)| (creep, at.translation.xy())));
///     trial.cuts_off() == Ok(false)
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Trial<'a> {
    view: FloorView<'a>,
    goal: Entity,
    obstacles: Vec<(Floor, NavLayers, Obstacle)>,
    spawn_points: Vec<FloorPoint>,
    agents: Vec<(Entity, Vec2)>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(view: FloorView<'a>, goal: Entity) -> Self {
        Self { view, goal, obstacles: Vec::new(), spawn_points: Vec::new(), agents: Vec::new() }
    }

    /// The trial with obstacles in world space, which count in the areas that share one of these layers.
    pub fn with_obstacles(
        mut self,
        obstacles: impl IntoIterator<Item = impl Into<Obstacle>>,
        layers: NavLayers,
    ) -> Self {
        self.obstacles.extend(obstacles.into_iter().map(|it| (self.view.floor, layers, it.into())));
        self
    }

    /// The trial with points from which agents of any area may set out.
    pub fn with_spawn_points(self, points: impl IntoIterator<Item = Vec2>) -> Self {
        let floor = self.view.floor;
        self.with_floor_points(points.into_iter().map(|point| floor.at(point)))
    }

    pub(super) fn with_floor_points(
        mut self,
        points: impl IntoIterator<Item = FloorPoint>,
    ) -> Self {
        self.spawn_points.extend(points);
        self
    }

    /// The trial with agents and their positions. Each counts in its own area and on its own floor.
    pub fn with_agents(mut self, agents: impl IntoIterator<Item = (Entity, Vec2)>) -> Self {
        self.agents.extend(agents);
        self
    }

    /// The trial, with the obstacles and spawn points that are given from now on lying on this floor.
    pub fn on_floor(self, floor: impl Into<Floor>) -> Self {
        Self { view: self.view.on_floor(floor), ..self }
    }

    /// Whether the obstacles together would take the path to the goal from any spawn point or agent, in any
    /// area of the goal's plane. Covering a point, or the goal's last site, cuts it off too.
    ///
    /// A point off the map or in a wall's clearance counts from the nearest free point, as agents walk from
    /// there. One that has no path anyway is ignored. Each area that the obstacles count in takes as long as
    /// [`Pathfinder::would_cut_off`](super::Pathfinder::would_cut_off) does.
    ///
    /// # Errors
    /// As for that question, and if an entity that was given as an agent is none.
    pub fn cuts_off(&self) -> Result<bool, NavError> {
        let pathfinder = self.view.pathfinder;
        self.validate()?;
        if self.view.asker != Asker::GoalsArea {
            return self.cuts_off_in_one_area();
        }
        let home = pathfinder.named_area(pathfinder.goal(self.goal)?.area)?;
        for area in pathfinder.areas().filter(|area| area.plane() == home.plane()) {
            if self.obstacles_in(area).next().is_none() {
                continue;
            }
            let field = pathfinder.goal_in(self.goal, area)?.field()?;
            // A strict goal may have no site on which this area's agents could stand.
            if field.check().is_ok() && self.cuts_off_in(area, field)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For the area that the view names, or else the goal's own.
    pub(super) fn cuts_off_in_one_area(&self) -> Result<bool, NavError> {
        let goal = self.view.goal(self.goal)?;
        let field = goal.field()?;
        field.check()?;
        self.validate()?;
        self.obstacles.iter().try_for_each(|it| field.floor(it.0).map(drop))?;
        self.cuts_off_in(self.view.pathfinder.named_area(goal.area)?, field)
    }

    fn validate(&self) -> Result<(), NavError> {
        let spawn_points = self.spawn_points.iter().map(|point| point.position);
        let is_sound = self.obstacles.iter().all(|it| it.2.validate().is_ok())
            && spawn_points.chain(self.agents.iter().map(|it| it.1)).all(Vec2::is_finite);
        if is_sound { Ok(()) } else { Err(NavError::NotFinite) }
    }

    fn obstacles_in(&self, area: &AreaState) -> impl Iterator<Item = (Floor, &Obstacle)> + Clone {
        let counted = self.obstacles.iter().filter(|it| it.1.intersects(area.layers));
        counted.map(|(floor, _, obstacle)| (*floor, obstacle))
    }

    fn points_in(&self, area: &AreaState) -> Result<Vec<FloorPoint>, NavError> {
        let mut points = self.spawn_points.clone();
        for &(agent, position) in &self.agents {
            let view = self.view.pathfinder.for_agent(agent);
            if view.area_state()?.entity == area.entity {
                points.push(view.floor.at(position));
            }
        }
        Ok(points)
    }

    fn cuts_off_in(&self, area: &AreaState, field: &Field) -> Result<bool, NavError> {
        let mut points = self.points_in(area)?;
        if !area.building {
            let covered = self.covered_in(area, &field.space);
            points.retain(|&point| {
                ways_to(field).any(|field| may_lose_its_path(field, point, &covered))
            });
        }
        if points.is_empty() {
            return Ok(false);
        }
        let after = self.built_with(area, field, self.obstacles_in(area))?;
        let goals: Vec<Vec<FloorPoint>> = ways_to(field).map(sites_of).collect();
        points.retain(|&point| !goals.iter().all(|sites| reaches(&after, point, sites)));
        if points.is_empty() {
            return Ok(false);
        }
        // Only the obstacles on trial are to blame, and the build in use may lack others.
        let before = match area.building {
            true => Arc::new(self.built_with(area, field, std::iter::empty())?),
            false => field.space.clone(),
        };
        let starts: Vec<_> = points.iter().filter_map(|&point| free_near(&before, point)).collect();
        Ok(goals.iter().any(|sites| {
            let sites: Vec<_> = sites.iter().filter_map(|&site| free_near(&before, site)).collect();
            starts.iter().any(|&it| reaches(&before, it, &sites) && !reaches(&after, it, &sites))
        }))
    }

    /// Rectangles outside which the obstacles change nothing.
    fn covered_in(&self, area: &AreaState, space: &Space) -> Vec<(Floor, Bounds)> {
        let covered = self.obstacles_in(area).filter_map(|(floor, obstacle)| {
            let own = space.floor(floor).ok()?;
            Some((
                floor,
                obstacle.bounds()?.grown(2.0 * (own.settings.wall_reach() + own.tolerance())),
            ))
        });
        covered.collect()
    }

    /// The area with all of the world's obstacles, built in or not, and some more.
    fn built_with<'o>(
        &self,
        area: &AreaState,
        field: &Field,
        added: impl Iterator<Item = (Floor, &'o Obstacle)> + Clone,
    ) -> Result<Space, NavError> {
        let pathfinder = self.view.pathfinder;
        let ends = field.space.links.iter().flat_map(|it| it.1.ends());
        let held = Bounds::around(sites_of(field).into_iter().chain(ends).map(|it| it.position));
        let mut floors = field.space.floors.clone();
        for (floor, space) in &mut floors {
            let own = added.clone().filter(|it| it.0 == *floor).map(|it| it.1.clone());
            let own: Vec<Obstacle> = own.collect();
            if !own.is_empty() || area.building && pathfinder.trial_areas.may_be_outdated(*floor) {
                let tried =
                    pathfinder.trial_areas.build((area, *floor), &pathfinder.obstacles, own, held);
                *space = Arc::new(tried.or(Err(NavError::NotBuilt))?);
            }
        }
        Space::new(floors, field.space.links.clone()).or(Err(NavError::NotBuilt))
    }
}

/// The map that questions use, and the one that agents follow if that is another. Neither may be cut off.
fn ways_to(field: &Field) -> impl Iterator<Item = &Field> {
    let walked = Some(field.for_agents()).filter(|&walked| !std::ptr::eq(walked, field));
    [field].into_iter().chain(walked)
}

fn sites_of(field: &Field) -> Vec<FloorPoint> {
    field.sites.iter().map(|site| site.wanted.floor.at(site.position)).collect()
}

/// Where an agent that is put at a point starts to walk.
fn free_near(space: &Space, point: FloorPoint) -> Option<FloorPoint> {
    Some(point.floor.at(space.floor(point.floor).ok()?.nearest_free(point.position).ok()?))
}

fn reaches(space: &Space, from: FloorPoint, sites: &[FloorPoint]) -> bool {
    sites.iter().any(|&site| space.can_reach(from, site) == Ok(true))
}

/// Whether a point has a path, and that meets one of the rectangles.
fn may_lose_its_path(field: &Field, point: FloorPoint, covered: &[(Floor, Bounds)]) -> bool {
    let path = free_near(&field.space, point).and_then(|start| field.path(start).ok());
    path.is_some_and(|path| !covered.iter().all(|&(floor, bounds)| misses(&path, floor, bounds)))
}

/// Whether the path stays out of a rectangle on one floor.
fn misses(path: &NavPath, floor: Floor, bounds: Bounds) -> bool {
    let rectangle = Aabb2d { min: bounds.min(), max: bounds.max() };
    let is_clear = |step: &[Vec2]| match Dir2::new_and_length(step[1] - step[0]) {
        Ok((heading, length)) => {
            RayCast2d::new(step[0], heading, length).aabb_intersection_at(&rectangle).is_none()
        }
        Err(_) => !bounds.contains(step[0]),
    };
    path.legs().all(|(own, leg)| own != floor || leg.points().windows(2).all(is_clear))
}
