//! Keeps the plugin's entities in step with the document, touching only those that changed.

use bevy::prelude::*;
use bevy_l1_path::{
    Floor, FloorPoint,
    inspector::Inspector,
    level::{Level, LevelAgent, LevelArea, LevelGoal, LevelLink, LevelObstacle},
    prelude::*,
};

use crate::{document::Document, editor::Editor};

/// Where an agent starts, and starts again.
#[derive(Component)]
pub struct Home(pub FloorPoint);

impl Home {
    pub fn place(&self) -> (Transform, NavFloor) {
        (at(self.0.position), self.0.floor.into())
    }
}

/// One entity for each item of a list, and the item that it last showed.
struct Mirror<T>(Vec<(T, Entity)>);

impl<T> Default for Mirror<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone + PartialEq> Mirror<T> {
    fn sync<'a>(
        &mut self,
        commands: &mut Commands,
        noun: &str,
        items: impl IntoIterator<Item = &'a T>,
        dress: impl Fn(&T, &mut EntityCommands),
    ) where
        T: 'a,
    {
        let mut count = 0;
        for item in items {
            match self.0.get_mut(count) {
                Some((shown, _)) if shown == item => {}
                Some((shown, entity)) => {
                    *shown = item.clone();
                    dress(item, &mut commands.entity(*entity));
                }
                None => {
                    let mut entity = commands.spawn(Name::new(format!("{noun} {count}")));
                    dress(item, &mut entity);
                    self.0.push((item.clone(), entity.id()));
                }
            }
            count += 1;
        }
        self.0.drain(count..).for_each(|(_, entity)| commands.entity(entity).despawn());
    }

    fn entity(&self, index: usize) -> Option<Entity> {
        self.0.get(index).map(|&(_, entity)| entity)
    }
}

#[derive(Resource, Default)]
pub struct Stage {
    areas: Mirror<LevelArea>,
    obstacles: Mirror<LevelObstacle>,
    links: Mirror<LevelLink>,
    /// Each goal with its area.
    goals: Mirror<(NavGoal, Option<Entity>)>,
    sites: Mirror<(Entity, Site)>,
    agents: Mirror<LevelAgent>,
}

impl Stage {
    /// A goal, or the last one if the number is too high, with the area that it is in.
    pub fn goal(&self, index: usize) -> Option<(Entity, Entity)> {
        let &((_, area), goal) = self.goals.0.get(index).or(self.goals.0.last())?;
        Some((goal, area?))
    }

    fn sync(&mut self, commands: &mut Commands, level: &Level) {
        let Self { areas, obstacles, links, goals, sites, agents } = self;
        areas.sync(commands, "area", level.areas(), |area, entity| {
            let mut nav = NavArea::new(area.bounds)
                .with_clearance(area.clearance)
                .with_prices(area.prices.clone());
            nav.metric = area.metric.clone();
            nav.outline = area.outline.clone();
            nav.tile_rules = area.tile_rules;
            entity.insert((nav, NavLayers(area.layers)));
        });
        obstacles.sync(commands, "obstacle", &level.obstacles, |entry, entity| {
            entity.insert((
                NavObstacle::from(entry.obstacle.clone()),
                NavLayers(entry.layers),
                NavFloor::from(entry.floor),
            ));
        });
        links.sync(commands, "link", &level.links, |entry, entity| {
            entity.insert((NavLink::from(entry), NavLayers(entry.layers)));
        });
        let settings = |goal: &LevelGoal| {
            let mut nav = NavGoal::group();
            nav.strict = goal.strict;
            nav.expand = goal.expand;
            (nav, areas.entity(goal.area))
        };
        let all_goals: Vec<_> = level.goals.iter().map(settings).collect();
        goals.sync(commands, "goal", &all_goals, |&(nav, area), entity| {
            entity.insert(nav);
            set(entity, area.map(InNavArea));
        });
        let owned = |(goal, &(_, entity)): (&LevelGoal, &(_, Entity))| {
            goal.sites.clone().into_iter().map(move |site| (entity, site))
        };
        let all_sites: Vec<_> = level.goals.iter().zip(&goals.0).flat_map(owned).collect();
        sites.sync(commands, "site", &all_sites, |&(goal, site), entity| {
            entity.insert((
                NavSite::of(goal).with_cost(site.cost()),
                at(site.position()),
                NavFloor::from(site.floor()),
            ));
        });
        agents.sync(commands, "agent", &level.agents, |agent, entity| {
            let mut nav = NavAgent::new(agent.speed).with_arrival_distance(agent.arrival_distance);
            nav.strict = agent.strict;
            nav.paused = agent.paused;
            nav.speed_by_ground = agent.speed_by_ground;
            let home = Home(agent.floor.at(agent.position));
            entity.remove::<NavCrossing>().insert((nav, home.place(), home));
            let goal = agent.goal.and_then(|goal| goals.entity(goal)).map(NavTarget::Goal);
            let floor = agent.point_floor.unwrap_or(agent.floor).into();
            set(entity, goal.or(agent.point.map(|point| NavTarget::PointOn(point, floor))));
            set(entity, areas.entity(agent.area).map(InNavArea));
            let avoidance = |(radius, horizon)| NavAvoidance::new(radius).with_horizon(horizon);
            set(entity, agent.avoidance.map(avoidance));
            set(entity, agent.occupant_size.map(|size| NavOccupant::default().with_size(size)));
        });
    }
}

fn at(point: Vec2) -> Transform {
    Transform::from_translation(point.extend(0.0))
}

fn set<C: Component>(entity: &mut EntityCommands, component: Option<C>) {
    match component {
        Some(component) => entity.insert(component),
        None => entity.remove::<C>(),
    };
}

pub fn sync_stage(mut commands: Commands, mut stage: ResMut<Stage>, document: Res<Document>) {
    stage.sync(&mut commands, document.level());
}

/// The editor and the inspector attend to one goal, whichever of them picked it last.
pub fn share_goal(
    stage: Res<Stage>,
    mut editor: ResMut<Editor>,
    mut inspector: ResMut<Inspector>,
    mut shared: Local<Option<Entity>>,
) {
    let edited = stage.goal(editor.goal).map(|(goal, _)| goal);
    if edited != *shared {
        *shared = edited;
        // Picking a goal again would drop the area that was picked with it.
        if inspector.goal() != edited {
            inspector.select_goal(edited);
        }
    }
    if let Some(index) = stage.goals.0.iter().position(|&(_, g)| Some(g) == inspector.goal()) {
        editor.goal = index;
    }
}

/// The same for the floor. The one in view is built even while it is empty, so that it can be drawn on.
pub fn share_floor(
    mut commands: Commands,
    (mut editor, mut document): (ResMut<Editor>, ResMut<Document>),
    mut inspector: ResMut<Inspector>,
    mut shared: Local<(Floor, Option<Entity>)>,
) {
    let floor = if editor.floor == shared.0 { inspector.floor() } else { editor.floor };
    if floor == shared.0 {
        return;
    }
    editor.go_to_floor(floor, &mut document);
    inspector.select_floor(floor);
    let marker = *shared.1.get_or_insert_with(|| commands.spawn_empty().id());
    // A grid of one free tile blocks nothing.
    commands
        .entity(marker)
        .insert((NavTiles::new(1, 1).expect("a grid may have one tile"), NavFloor::from(floor)));
    shared.0 = floor;
}
