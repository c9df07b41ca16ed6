//! Turns the world's entities back into a [`Level`], which a game or an editor can save.

use bevy::{
    ecs::{entity::EntityHashMap, query::QueryData, system::SystemParam},
    prelude::*,
};

use super::{
    PointFloor,
    conversions::{plane_for_layers, plane_of_area},
};
use crate::{
    Bounds, Floor, Site,
    level::{Level, LevelAgent, LevelArea, LevelGoal, LevelLink, LevelObstacle},
    plugin::{
        components::{
            InNavArea, NavAgent, NavArea, NavAvoidance, NavCrossing, NavFloor, NavGoal, NavLayers,
            NavLink, NavMotion, NavOccupant, NavSite, NavTarget,
        },
        sync::{Inherited, LinkParts, ObstacleParts, Placements, WantedAreas},
    },
};

/// The world's enabled areas, obstacles, zones, links, goals and agents as a level, in world space.
///
/// An agent that follows an entity gets that entity's present position as its target, and one on
/// a link is put back at its entrance. A malformed
/// obstacle is kept, so that [`Level::save`] names it rather than losing it.
///
/// An area with a [`NavTileArea`](crate::plugin::NavTileArea) is saved as it was last fitted to its grids, with
/// the bounds, moves and tile rules that this gave it.
pub fn capture_level(world: &mut World) -> Level {
    let mut state = bevy::ecs::system::SystemState::<LevelSource>::new(world);
    state.get(world).expect("queries and optional resources are always valid").level()
}

/// All that a level is read from.
#[derive(SystemParam)]
struct LevelSource<'w, 's> {
    known_areas: Option<Res<'w, WantedAreas>>,
    placements: Placements<'w, 's>,
    areas: Query<'w, 's, (Entity, (&'static NavArea, Option<&'static NavLayers>))>,
    obstacles: Query<'w, 's, (Entity, ObstacleParts)>,
    links: Query<'w, 's, (Entity, LinkParts)>,
    floors: Query<'w, 's, &'static NavFloor>,
    crossings: Query<'w, 's, &'static NavCrossing>,
    goals: Query<'w, 's, (Entity, (&'static NavGoal, Option<&'static InNavArea>))>,
    sites: Query<'w, 's, (Entity, &'static NavSite)>,
    agents: Query<'w, 's, (Entity, CapturedAgent)>,
    placed: Query<'w, 's, (), With<Transform>>,
    inherited: Inherited<'w, 's>,
}

#[derive(QueryData)]
struct CapturedAgent {
    agent: &'static NavAgent,
    target: Option<&'static NavTarget>,
    avoidance: Option<&'static NavAvoidance>,
    occupant: Option<&'static NavOccupant>,
    area: Option<&'static InNavArea>,
    point_floor: Option<&'static PointFloor>,
}

/// Sorted by entity, which keeps the order of a file from one save to the next.
fn in_order<T>(items: impl Iterator<Item = (Entity, T)>) -> Vec<(Entity, T)> {
    let mut items: Vec<_> = items.collect();
    items.sort_unstable_by_key(|(entity, _)| entity.index_u32());
    items
}

/// Each entity's place in a list. A level names areas and goals by such numbers.
fn numbered<T>(items: &[(Entity, T)]) -> EntityHashMap<usize> {
    items.iter().map(|&(entity, _)| entity).zip(0..).collect()
}

impl LevelSource<'_, '_> {
    fn level(&self) -> Level {
        let mut areas = in_order(self.areas.iter());
        // The oldest area is the default one, and so must become the level's main area.
        let ages = self.known_areas.as_ref().map_or(&[][..], |known| &known.spawned);
        areas.sort_by_key(|(entity, _)| ages.iter().position(|area| area == entity));
        let area_numbers = numbered(&areas);
        let area_number = |area: Option<&InNavArea>| {
            area.and_then(|area| area_numbers.get(&area.0).copied()).unwrap_or(0)
        };
        let mut areas = areas.into_iter().map(|(entity, (area, layers))| {
            level_area(area.placed(self.placements.of(entity)), layers.copied().unwrap_or_default())
        });
        let main = areas.next().unwrap_or_else(|| level_area(NavArea::default(), NavLayers::ALL));
        let mut level = Level::new(main.bounds);
        level.area = main;
        level.more_areas = areas.collect();

        self.add_obstacles(&mut level);
        self.add_links(&mut level);

        let goals = in_order(self.goals.iter());
        let goal_numbers = numbered(&goals);
        for &(entity, (goal, area)) in &goals {
            let area = area_number(area);
            let sites = Vec::new();
            level.goals.push(LevelGoal { sites, area, strict: goal.strict, expand: goal.expand });
            if let Some(cost) = goal.cost {
                self.add_site(&mut level, goal_numbers[&entity], entity, cost);
            }
        }
        for (entity, site) in in_order(self.sites.iter()) {
            if let Some(&goal) = goal_numbers.get(&site.goal) {
                self.add_site(&mut level, goal, entity, site.cost);
            }
        }

        for (entity, parts) in in_order(self.agents.iter()) {
            let agent = self.agent(&level, entity, &parts, area_number(parts.area), &goal_numbers);
            level.agents.push(agent);
        }
        fit_growing_bounds(&mut level);
        level
    }

    fn add_obstacles(&self, level: &mut Level) {
        for (entity, parts) in in_order(self.obstacles.iter()) {
            let placed = parts.placed(entity, &self.placements, &self.inherited);
            let layers = placed.layers.0;
            let obstacles = placed.in_plane(plane_for_layers(level, layers));
            for obstacle in obstacles {
                let list = if obstacle.ground().is_some() {
                    &mut level.zones
                } else {
                    &mut level.obstacles
                };
                list.push(LevelObstacle { obstacle, layers, floor: placed.floor });
            }
        }

        // A level has one outline for all floors, so the outlines of single floors are saved as walls.
        for (entity, (area, layers)) in in_order(self.areas.iter()) {
            let layers = layers.copied().unwrap_or_default().0;
            let area = area.placed(self.placements.of(entity));
            let walls = area.walls_round_floors();
            level.obstacles.extend(walls.map(|(floor, obstacle)| LevelObstacle {
                obstacle,
                layers,
                floor,
            }));
        }
    }

    fn add_links(&self, level: &mut Level) {
        for (entity, parts) in in_order(self.links.iter()) {
            let placed = parts.placed(entity, &self.placements);
            let NavLink { enabled, motion, rise, capacity, .. } = placed.settings;
            let layers = placed.layers.0;
            let link = placed.in_plane(plane_for_layers(level, layers));
            let capacity = capacity.map(Into::into);
            level.links.push(LevelLink {
                link,
                layers,
                enabled,
                motion: motion.into(),
                rise,
                capacity,
            });
        }
    }

    fn add_site(&self, level: &mut Level, goal: usize, entity: Entity, cost: f32) {
        let plane = plane_of_area(level, level.goals[goal].area);
        let position = plane.project(self.placements.position(entity));
        level.goals[goal]
            .sites
            .push(Site::new(position).with_cost(cost).on_floor(self.floor(entity)));
    }

    fn floor(&self, entity: Entity) -> Floor {
        NavFloor::of(self.floors.get(entity).ok())
    }

    fn agent(
        &self,
        level: &Level,
        entity: Entity,
        parts: &CapturedAgentItem,
        area: usize,
        goal_numbers: &EntityHashMap<usize>,
    ) -> LevelAgent {
        let plane = plane_of_area(level, area);
        let floor = self.floor(entity);
        let ends = |crossing: &NavCrossing| crossing.carried_ends(|deck| self.placements.of(deck));
        // A level cannot hold a crossing, so an agent on a link is saved where it entered.
        let position = match self.crossings.get(entity) {
            Ok(crossing) => ends(crossing)[0],
            Err(_) => self.placements.position(entity),
        };
        let (goal, point) = match parts.target {
            Some(NavTarget::Goal(goal)) => (goal_numbers.get(goal).copied(), None),
            Some(target @ &NavTarget::Point(point)) => {
                let noted = parts.point_floor.and_then(|noted| noted.of(target));
                (None, Some(noted.unwrap_or(floor).at(point)))
            }
            Some(&NavTarget::PointOn(point, floor)) => (None, Some(Floor::from(floor).at(point))),
            Some(&NavTarget::Entity(quarry)) if self.placed.contains(quarry) => {
                // An entity on a link is sought where it will step off.
                let (floor, position) = match self.crossings.get(quarry) {
                    Ok(crossing) => (crossing.to_floor().into(), ends(crossing)[1]),
                    Err(_) => (self.floor(quarry), self.placements.position(quarry)),
                };
                (None, Some(floor.at(plane.project(position))))
            }
            _ => (None, None),
        };
        let &NavAgent { speed, arrival_distance, style, motion, strict, paused, .. } = parts.agent;
        LevelAgent {
            position: plane.project(position),
            height: plane.height(position),
            velocity_only: motion == NavMotion::Velocity,
            avoidance: parts.avoidance.map(|avoidance| (avoidance.radius, avoidance.horizon)),
            speed,
            goal,
            point: point.map(|point| point.position),
            point_floor: point.map(|point| point.floor).filter(|&own| own != floor),
            floor,
            area,
            arrival_distance,
            style,
            strict,
            paused,
            speed_by_ground: parts.agent.speed_by_ground,
            occupant_size: parts.occupant.map(|occupant| occupant.size),
        }
    }
}

fn level_area(area: NavArea, layers: NavLayers) -> LevelArea {
    LevelArea {
        bounds: area.bounds.unwrap_or(Bounds::new(Vec2::NEG_ONE, Vec2::ONE)),
        grows: area.bounds.is_none(),
        outline: area.outline,
        metric: area.metric,
        clearance: area.clearance,
        layers: layers.0,
        plane: area.plane.into(),
        prices: area.prices,
        tile_rules: area.tile_rules,
    }
}

/// Gives areas without bounds ones that hold the whole level, for readers that need some.
fn fit_growing_bounds(level: &mut Level) {
    let corners =
        level.obstacles.iter().chain(&level.zones).filter_map(|entry| entry.obstacle.bounds());
    let sites = level.goals.iter().flat_map(|goal| &goal.sites).map(|site| site.position());
    let agents =
        level.agents.iter().flat_map(|agent| [agent.position].into_iter().chain(agent.point));
    let ends = level.links.iter().flat_map(|entry| entry.link.ends()).map(|end| end.position);
    let points = corners.flat_map(Bounds::corners).chain(sites).chain(agents).chain(ends);
    let Some(content) = Bounds::around(points.filter(|point| point.is_finite())) else { return };
    let side = content.size().max_element();
    // A level that is a single point has no size to take a margin from.
    let margin = if side > 0.0 { side / 4.0 } else { content.max().abs().max_element().max(1.0) };
    for area in [&mut level.area].into_iter().chain(&mut level.more_areas).filter(|area| area.grows)
    {
        area.bounds = content.grown(margin + 2.0 * area.clearance.size());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        TileMoves,
        plugin::{L1PathPlugin, NavTileArea, NavTiles, spawn_level},
    };

    fn captured_after(spawn: impl FnOnce(&mut Commands)) -> Level {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, L1PathPlugin::default()));
        spawn(&mut app.world_mut().commands());
        app.world_mut().flush();
        app.update();
        capture_level(app.world_mut())
    }

    #[test]
    fn tile_rules_cost_layers_and_weights_survive_a_world() {
        let text = include_bytes!("../../../tests/fixtures/version-3.nav.ron");
        let level = Level::from_bytes(text, "a.nav.ron").unwrap();
        let captured = captured_after(|commands| _ = spawn_level(commands, &level));
        assert!(captured.areas().eq(level.areas()));
        assert_eq!(captured.obstacles, level.obstacles);
    }

    #[test]
    fn a_tile_area_is_saved_with_its_own_rules() {
        let area = NavTileArea::new(TileMoves::Four).with_agent_size(2);
        let tiles = NavTiles::new(4, 4).unwrap();
        let captured = captured_after(|commands| _ = commands.spawn((area, tiles)));
        assert_eq!(captured.area.tile_rules.agent_size(), 2);
        let again = captured_after(|commands| _ = spawn_level(commands, &captured));
        assert_eq!(again.area, captured.area);
    }
}
