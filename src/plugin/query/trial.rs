//! Whether obstacles that the game has in mind would cut anybody off from a goal.
//!
//! A point whose present path passes nowhere near the obstacles is safe. Only if other points remain is a copy of the
//! area built with the obstacles in it.

use std::sync::Arc;

use bevy::{
    math::bounding::{Aabb2d, RayCast2d},
    prelude::*,
};

use super::{AreaState, FloorView, Pathfinder, floor_view::Asker};
use crate::{
    Bounds, Floor, FloorPoint, NavError, NavPath, Obstacle,
    nav::{Field, Space},
    plugin::components::NavLayers,
};

/// Tries obstacles out before the game builds them, for every kind of agent at once. Start with
/// [`Pathfinder::trial`].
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
    obstacles: Vec<TrialObstacle>,
    spawn_points: Vec<FloorPoint>,
    agents: Vec<(Entity, Vec2)>,
}

#[derive(Clone, Debug)]
struct TrialObstacle {
    floor: Floor,
    layers: NavLayers,
    shape: Obstacle,
}

impl Pathfinder {
    /// Starts to check whether some obstacles would cut agents of any area off from a goal.
    pub fn trial(&self, goal: Entity) -> Trial<'_> {
        self.on_floor(Floor::GROUND).trial(goal)
    }

    /// Whether adding an obstacle, given in world space, would leave any of the points without a
    /// path to the goal in the goal's own area. Covering a point, or the goal's last site, cuts it off too.
    /// [`trial`](Self::trial) asks about several obstacles, and for all areas.
    ///
    /// A point off the map or in a wall's clearance counts from the nearest free point, and one that has no
    /// path anyway is ignored. Obstacles that are still being built in count. It
    /// is cheap enough to ask about the pointer in every frame: an obstacle near one of the paths costs
    /// one edit of a copy of the area. The first two such calls make that copy, at a full build each.
    ///
    /// # Errors
    /// If the goal has no map, if a point is not finite or the obstacle is malformed
    /// ([`NavError::NotFinite`]), or if the area would fail to build ([`NavError::NotBuilt`]).
    pub fn would_cut_off(
        &self,
        goal: Entity,
        obstacle: impl Into<Obstacle>,
        points: impl IntoIterator<Item = Vec2>,
    ) -> Result<bool, NavError> {
        self.on_floor(Floor::GROUND).would_cut_off(
            goal,
            obstacle,
            points.into_iter().map(FloorPoint::from),
        )
    }
}

impl<'a> FloorView<'a> {
    /// As [`Pathfinder::would_cut_off`], for an obstacle on this floor and points on any. Covering an end
    /// of a link shuts it. The links count as they were last built.
    pub fn would_cut_off(
        &self,
        goal: Entity,
        obstacle: impl Into<Obstacle>,
        points: impl IntoIterator<Item = FloorPoint>,
    ) -> Result<bool, NavError> {
        let trial = self.trial(goal).with_obstacles([obstacle], NavLayers::ALL);
        trial.with_floor_points(points).cuts_off_in_one_area()
    }

    /// As [`Pathfinder::trial`], starting on this floor. If an area was chosen, it checks that one alone.
    pub fn trial(&self, goal: Entity) -> Trial<'a> {
        Trial::new(*self, goal)
    }
}

impl<'a> Trial<'a> {
    fn new(view: FloorView<'a>, goal: Entity) -> Self {
        Self { view, goal, obstacles: Vec::new(), spawn_points: Vec::new(), agents: Vec::new() }
    }

    /// The trial with obstacles in world space, which count in the areas that share one of these layers.
    pub fn with_obstacles(
        mut self,
        obstacles: impl IntoIterator<Item = impl Into<Obstacle>>,
        layers: NavLayers,
    ) -> Self {
        let floor = self.view.floor;
        self.obstacles.extend(obstacles.into_iter().map(|it| TrialObstacle {
            floor,
            layers,
            shape: it.into(),
        }));
        self
    }

    /// The trial with points from which agents of any area may set out.
    pub fn with_spawn_points(self, points: impl IntoIterator<Item = Vec2>) -> Self {
        let floor = self.view.floor;
        self.with_floor_points(points.into_iter().map(|point| floor.at(point)))
    }

    fn with_floor_points(mut self, points: impl IntoIterator<Item = FloorPoint>) -> Self {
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
    /// [`Pathfinder::would_cut_off`] does.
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

    /// [`cuts_off`](Self::cuts_off) for the area that the view names, or else for the goal's own.
    fn cuts_off_in_one_area(&self) -> Result<bool, NavError> {
        let goal = self.view.goal(self.goal)?;
        let field = goal.field()?;
        field.check()?;
        self.validate()?;
        self.obstacles.iter().try_for_each(|it| field.floor(it.floor).map(drop))?;
        self.cuts_off_in(self.view.pathfinder.named_area(goal.area)?, field)
    }

    fn validate(&self) -> Result<(), NavError> {
        let spawn_points = self.spawn_points.iter().map(|point| point.position);
        let is_sound = self.obstacles.iter().all(|it| it.shape.validate().is_ok())
            && spawn_points
                .chain(self.agents.iter().map(|&(_, position)| position))
                .all(Vec2::is_finite);
        if is_sound { Ok(()) } else { Err(NavError::NotFinite) }
    }

    fn obstacles_in(&self, area: &AreaState) -> impl Iterator<Item = (Floor, &Obstacle)> + Clone {
        let counted = self.obstacles.iter().filter(|it| it.layers.intersects(area.layers));
        counted.map(|it| (it.floor, &it.shape))
    }

    /// The spawn points, and the positions of the agents of one area.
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
        // First drop the points whose paths miss the obstacles. While the area is being rebuilt, the paths in use
        // prove nothing, since they may cross other new walls.
        if !area.building {
            let covered = self.covered_in(area, &field.space);
            points.retain(|&point| {
                ways_to(field).any(|field| may_lose_its_path(field, point, &covered))
            });
        }
        if points.is_empty() {
            return Ok(false);
        }
        // Then drop the points that reach the goal with the obstacles built in.
        let after = self.built_with(area, field, self.obstacles_in(area))?;
        let goals: Vec<Vec<FloorPoint>> = ways_to(field).map(sites_of).collect();
        points.retain(|&point| !goals.iter().all(|sites| reaches(&after, point, sites)));
        if points.is_empty() {
            return Ok(false);
        }
        // A remaining point is cut off only if it has a path without the obstacles on trial. During a rebuild the
        // space in use lacks other changes, so the comparison needs a space that has them.
        let before = match area.building {
            true => Arc::new(self.built_with(area, field, std::iter::empty())?),
            false => field.space.clone(),
        };
        // Starts and sites are moved to free ground as it is without the obstacles, so covering one cuts it off.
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

    /// The area's space with all of the world's obstacles as they are now, and with `added` too.
    fn built_with<'o>(
        &self,
        area: &AreaState,
        field: &Field,
        added: impl Iterator<Item = (Floor, &'o Obstacle)> + Clone,
    ) -> Result<Space, NavError> {
        let pathfinder = self.view.pathfinder;
        let ends = field.space.links.iter().flat_map(|(_, link)| link.ends());
        let held = Bounds::around(sites_of(field).into_iter().chain(ends).map(|it| it.position));
        let mut floors = field.space.floors.clone();
        for (floor, space) in &mut floors {
            let own = added.clone().filter(|(own, _)| own == floor).map(|(_, shape)| shape.clone());
            let own: Vec<Obstacle> = own.collect();
            // A floor that gains nothing and has not changed is shared with the space in use.
            if !own.is_empty() || area.building && pathfinder.trial_areas.may_be_outdated(*floor) {
                let tried = pathfinder.trial_areas.build(
                    area,
                    &field.space,
                    *floor,
                    &pathfinder.obstacles,
                    own,
                    held,
                );
                *space = Arc::new(tried.or(Err(NavError::NotBuilt))?);
            }
        }
        Space::new(floors, field.space.links.clone()).or(Err(NavError::NotBuilt))
    }
}

/// The field that questions use, and the field that agents follow if that is another. Neither may be cut off.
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

/// Whether a point has a path that meets one of the rectangles.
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
        // A step without length has no heading, and is tested as a point.
        Err(_) => !bounds.contains(step[0]),
    };
    path.legs().all(|(own, leg)| own != floor || leg.points().windows(2).all(is_clear))
}
