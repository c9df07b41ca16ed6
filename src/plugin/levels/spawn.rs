//! Turns a [`Level`] into entities. A reload reuses them, so the entities that a game holds stay valid.

use bevy::{math::Affine2, prelude::*};

use super::{
    PointFloor,
    conversions::{plane_for_layers, plane_of_area},
};
use crate::{
    Floor, Obstacle, ObstacleShape,
    base::limits::MAX_VERTICES,
    level::{Level, LevelAgent, LevelArea, LevelLink, LevelObstacle},
    plugin::components::{
        InNavArea, NavAgent, NavArea, NavAvoidance, NavCrossing, NavFloor, NavGoal, NavLayers,
        NavLink, NavMotion, NavObstacle, NavOccupant, NavPlane, NavSite, NavTarget, NavTiles,
        NavZone,
    },
};

/// Spawns a level's areas, obstacles, zones, links, goals and agents as the children of a new entity, and returns
/// that. Upright tile grids become [`NavTiles`]. For a file, see [`NavLevel`](super::NavLevel).
pub fn spawn_level(commands: &mut Commands, level: &Level) -> Entity {
    let root = commands.spawn(Transform::default()).id();
    LevelEntities::default().update(commands, root, None, level);
    root
}

/// The entities of a level, each list in the level's order.
#[derive(Default)]
pub struct LevelEntities {
    areas: Vec<Entity>,
    obstacles: Vec<Entity>,
    zones: Vec<Entity>,
    links: Vec<Entity>,
    goals: Vec<Entity>,
    sites: Vec<Entity>,
    agents: Vec<Entity>,
}

/// Which entry of its parent's level an entity stands for. Scenes and clones hold this, so that a
/// [`NavLevel`](super::NavLevel) knows the children that it comes with.
#[derive(Component, Clone, Copy, Debug, Reflect)]
#[reflect(Component, Clone, Debug)]
pub enum LevelPart {
    Area(usize),
    Obstacle(usize),
    Goal(usize),
    Site(usize),
    Agent(usize),
    Zone(usize),
    Link(usize),
}

impl LevelEntities {
    /// Collects the entities that say which parts they are. A part that was despawned leaves a placeholder.
    pub fn found<'a>(parts: impl Iterator<Item = (Entity, &'a LevelPart)>) -> Self {
        let mut found = Self::default();
        for (entity, &part) in parts {
            let (list, index) = match part {
                LevelPart::Area(index) => (&mut found.areas, index),
                LevelPart::Obstacle(index) => (&mut found.obstacles, index),
                LevelPart::Zone(index) => (&mut found.zones, index),
                LevelPart::Link(index) => (&mut found.links, index),
                LevelPart::Goal(index) => (&mut found.goals, index),
                LevelPart::Site(index) => (&mut found.sites, index),
                LevelPart::Agent(index) => (&mut found.agents, index),
            };
            // A damaged save must not make the list as long as it likes.
            if index < MAX_VERTICES {
                list.resize(list.len().max(index + 1), Entity::PLACEHOLDER);
                list[index] = entity;
            }
        }
        found
    }

    fn all(&self) -> impl Iterator<Item = Entity> {
        let Self { areas, obstacles, zones, links, goals, sites, agents } = self;
        [areas, obstacles, zones, links, goals, sites, agents].into_iter().flatten().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.all().next().is_none()
    }

    /// Makes the entities stand for `level` rather than `before`, reusing them in order.
    pub fn update(
        &mut self,
        commands: &mut Commands,
        root: Entity,
        before: Option<&Level>,
        level: &Level,
    ) {
        // A goal with exactly one site stands on that site itself. Any other goal gets an entity for each site.
        let groups = level.goals.iter().filter(|goal| goal.sites.len() != 1);
        let site_count = groups.map(|goal| goal.sites.len()).sum();
        resize(commands, root, LevelPart::Area, &mut self.areas, level.areas().count());
        resize(commands, root, LevelPart::Obstacle, &mut self.obstacles, level.obstacles.len());
        resize(commands, root, LevelPart::Zone, &mut self.zones, level.zones.len());
        resize(commands, root, LevelPart::Link, &mut self.links, level.links.len());
        resize(commands, root, LevelPart::Goal, &mut self.goals, level.goals.len());
        resize(commands, root, LevelPart::Site, &mut self.sites, site_count);
        let kept = resize(commands, root, LevelPart::Agent, &mut self.agents, level.agents.len());

        for (&entity, area) in self.areas.iter().zip(level.areas()) {
            commands.entity(entity).insert((nav_area(area), NavLayers(area.layers)));
        }
        for (&entity, entry) in
            self.obstacles.iter().zip(&level.obstacles).chain(self.zones.iter().zip(&level.zones))
        {
            insert_obstacle(commands.entity(entity), entry, plane_for_layers(level, entry.layers));
        }
        for (&entity, entry) in self.links.iter().zip(&level.links) {
            commands.entity(entity).insert((NavLink::from(entry), NavLayers(entry.layers)));
        }
        self.insert_goals(commands, level);
        for (index, (&entity, agent)) in self.agents.iter().zip(&level.agents).enumerate() {
            // An agent whose entry has not changed walks on from where it is.
            if !kept[index] || before.and_then(|level| level.agents.get(index)) != Some(agent) {
                self.insert_agent(commands.entity(entity), agent, plane_of_area(level, agent.area));
            }
        }
    }

    pub fn despawn(self, commands: &mut Commands) {
        for entity in self.all() {
            commands.entity(entity).try_despawn();
        }
    }

    /// A number past the last area names no area, which the goal or agent then reports.
    fn area(&self, index: usize) -> InNavArea {
        InNavArea(self.areas.get(index).copied().unwrap_or(Entity::PLACEHOLDER))
    }

    fn insert_goals(&self, commands: &mut Commands, level: &Level) {
        let mut site_entities = self.sites.iter();
        for (&entity, goal) in self.goals.iter().zip(&level.goals) {
            let plane = plane_of_area(level, goal.area);
            let at = |point| Transform::from_translation(plane.lift(point, 0.0));
            let own = goal.sites.first().filter(|_| goal.sites.len() == 1);
            commands.entity(entity).insert((
                NavGoal {
                    cost: own.map(|site| site.cost()),
                    strict: goal.strict,
                    expand: goal.expand,
                },
                at(own.map_or(Vec2::ZERO, |site| site.position())),
                self.area(goal.area),
            ));
            set_floor(&mut commands.entity(entity), own.map_or(Floor::GROUND, |site| site.floor()));
            let members = goal.sites.iter().filter(|_| own.is_none());
            for (site, &member) in members.zip(&mut site_entities) {
                let component = NavSite::of(entity).with_cost(site.cost());
                set_floor(
                    commands.entity(member).insert((component, at(site.position()))),
                    site.floor(),
                );
            }
        }
    }

    fn insert_agent(&self, mut entity: EntityCommands, agent: &LevelAgent, plane: NavPlane) {
        let &LevelAgent { speed, arrival_distance, style, strict, paused, speed_by_ground, .. } =
            agent;
        let motion = if agent.velocity_only { NavMotion::Velocity } else { NavMotion::Transform };
        set_floor(&mut entity, agent.floor);
        // A reused entity must lose what its earlier entry, or its walk so far, has given it.
        entity.remove::<(NavTarget, NavAvoidance, NavCrossing, PointFloor)>().insert((
            NavAgent {
                speed,
                arrival_distance,
                style,
                motion,
                strict,
                paused,
                speed_by_ground,
                ..default()
            },
            Transform::from_translation(plane.lift(agent.position, agent.height)),
            self.area(agent.area),
        ));
        let goal =
            agent.goal.map(|goal| self.goals.get(goal).copied().unwrap_or(Entity::PLACEHOLDER));
        let point = |point| {
            agent
                .point_floor
                .map_or(NavTarget::Point(point), |floor| NavTarget::PointOn(point, floor.into()))
        };
        if let Some(target) = goal.map(NavTarget::Goal).or(agent.point.map(point)) {
            entity.insert(target);
        }
        match agent.occupant_size {
            Some(size) => entity.insert(NavOccupant::default().with_size(size)),
            None => entity.remove::<NavOccupant>(),
        };
        if let Some((radius, horizon)) = agent.avoidance {
            entity.insert(NavAvoidance::new(radius).with_horizon(horizon));
        }
    }
}

/// Brings the list to `count` living children of `root`, and tells for each whether it was there before.
fn resize(
    commands: &mut Commands,
    root: Entity,
    part: fn(usize) -> LevelPart,
    list: &mut Vec<Entity>,
    count: usize,
) -> Vec<bool> {
    for surplus in list.drain(count.min(list.len())..) {
        commands.entity(surplus).try_despawn();
    }
    list.resize(count, Entity::PLACEHOLDER);
    let keep_or_spawn = |(index, entity): (usize, &mut Entity)| {
        let is_alive = commands.get_spawned_entity(*entity).is_ok();
        if !is_alive {
            *entity = commands.spawn((Transform::default(), ChildOf(root), part(index))).id();
        }
        is_alive
    };
    list.iter_mut().enumerate().map(keep_or_spawn).collect()
}

/// What is on the ground floor gets no component, as in a world without floors.
fn set_floor(entity: &mut EntityCommands, floor: Floor) {
    match floor {
        Floor::GROUND => entity.remove::<NavFloor>(),
        _ => entity.insert(NavFloor::from(floor)),
    };
}

/// The link, for an entity at the origin.
impl From<&LevelLink> for NavLink {
    fn from(entry: &LevelLink) -> Self {
        let [from, to] = entry.link.ends();
        Self {
            one_way: entry.link.is_one_way(),
            floors: Some([from.floor.into(), to.floor.into()]),
            enabled: entry.enabled,
            motion: entry.motion.into(),
            rise: entry.rise,
            ..Self::new(from.position, to.position, entry.link.cost())
                .with_capacity(entry.capacity.unwrap_or(0))
        }
    }
}

fn nav_area(area: &LevelArea) -> NavArea {
    NavArea {
        bounds: (!area.grows).then_some(area.bounds),
        outline: area.outline.clone(),
        metric: area.metric.clone(),
        clearance: area.clearance,
        plane: area.plane.into(),
        prices: area.prices.clone(),
        tile_rules: area.tile_rules,
        ..default()
    }
}

/// Makes the entity a zone, a grid or an obstacle. The entry's translation goes to the `Transform`. The rest of its
/// transform stays with the shape, since a `Transform` cannot hold a shear.
fn insert_obstacle(mut entity: EntityCommands, entry: &LevelObstacle, plane: NavPlane) {
    let Affine2 { matrix2, translation } = entry.obstacle.transform();
    let scale = Vec2::new(matrix2.x_axis.x, matrix2.y_axis.y);
    entity.insert((
        Transform::from_translation(plane.lift(translation, 0.0)),
        NavLayers(entry.layers),
    ));
    set_floor(&mut entity, entry.floor);
    let shape = entry.obstacle.shape();
    let priority = entry.obstacle.priority();
    let local = || {
        Obstacle::new(shape.clone())
            .transformed(Affine2::from_mat2(matrix2))
            .with_priority(priority)
    };
    match (shape, entry.obstacle.ground()) {
        (_, Some(ground)) => {
            entity.remove::<(NavObstacle, NavTiles)>().insert(NavZone::new(local(), ground.clone()))
        }
        // `NavTiles` can scale a grid but not turn it, so a turned grid becomes a plain obstacle.
        (ObstacleShape::Tiles(grid), None) if matrix2 == Mat2::from_diagonal(scale) => {
            let tiles = NavTiles::from(grid.clone()).with_tile_size(scale).with_priority(priority);
            entity.remove::<(NavObstacle, NavZone)>().insert(tiles)
        }
        _ => entity.remove::<(NavTiles, NavZone)>().insert(NavObstacle::from(local())),
    };
}
