//! Everything comes, moves and goes at random, during builds too.

use std::sync::{Arc, Weak};

use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_l1_path::{Floor, Link, LinkedDomain, ObstacleShape, prelude::*};
use fastrand::Rng;

use crate::game::*;

const MOST_OF_A_KIND: [usize; 6] = [25, 4, 6, 3, 25, 8];
const OBSTACLES: usize = 0;
const GOALS: usize = 1;
const SITES: usize = 2;
const AREAS: usize = 3;
const AGENTS: usize = 4;
const LINKS: usize = 5;

pub struct Churn {
    pub game: Game,
    rng: Rng,
    entities: [Vec<Entity>; 6],
    /// Every build holds on to its obstacles' shapes, so a leaked build keeps one of these alive.
    shapes: Vec<Weak<ObstacleShape>>,
    has_zones: bool,
    /// Whether there are links, and things on a second floor.
    has_links: bool,
}

impl Churn {
    pub fn new(rebuilds: RebuildMode, seed: u64) -> Self {
        let mut game = Game::with(rebuilds);
        (game.settings().searches_per_tick, game.settings().refreshes_per_tick) = (3, 4);
        Self {
            game,
            rng: Rng::with_seed(seed),
            entities: default(),
            shapes: Vec::new(),
            has_zones: false,
            has_links: false,
        }
    }

    pub fn agents(&self) -> &[Entity] {
        &self.entities[AGENTS]
    }

    pub fn frame(&mut self) {
        for _ in 0..self.rng.usize(..3) {
            self.change();
        }
        self.game.update();
    }

    fn pick(&mut self, kind: usize) -> Option<Entity> {
        self.rng.choice(&self.entities[kind]).copied()
    }

    fn change(&mut self) {
        let kind = [OBSTACLES, OBSTACLES, GOALS, SITES, AREAS, AGENTS, AGENTS][self.rng.usize(..7)];
        let kind = if self.has_links && self.rng.usize(..6) == 0 { LINKS } else { kind };
        if kind == AREAS && self.rng.usize(..8) > 0 {
            return;
        }
        let has_room = self.entities[kind].len() < MOST_OF_A_KIND[kind];
        let place = at(random_point(&mut self.rng, if kind == AREAS { 5.0 } else { 90.0 }));
        match (self.rng.usize(..10), self.pick(kind)) {
            (0..=2, _) if has_room => {
                let entity = self.game.spawn(place);
                self.entities[kind].push(entity);
                self.dress(kind, entity);
            }
            (3, Some(entity)) => {
                self.entities[kind].retain(|&other| other != entity);
                self.game.entity(entity).despawn();
            }
            (4, Some(entity)) => _ = self.game.entity(entity).insert(Disabled),
            (5 | 6, Some(entity)) => _ = self.game.entity(entity).remove::<Disabled>(),
            (7, Some(entity)) => self.dress(kind, entity),
            (_, Some(entity)) => _ = self.game.entity(entity).remove::<Disabled>().insert(place),
            _ => {}
        }
    }

    /// Gives the entity new random components of its kind.
    fn dress(&mut self, kind: usize, entity: Entity) {
        let area = self.pick(AREAS).filter(|_| self.rng.usize(..3) == 0);
        let goal = self.pick(GOALS).unwrap_or(entity);
        let quarry = self.pick(OBSTACLES).unwrap_or(entity);
        let (rng, mut entity) = (&mut self.rng, self.game.entity(entity));
        entity.remove::<(InNavArea, NavAvoidance)>();
        if let Some(area) = area {
            entity.insert(InNavArea(area));
        }
        if self.has_links && kind != AREAS && !entity.contains::<NavCrossing>() {
            entity.insert(NavFloor(rng.i16(0..2)));
        }
        match kind {
            OBSTACLES => {
                let corners = (0..rng.usize(2..6)).map(|_| random_point(rng, 30.0));
                let shape = Arc::new(ObstacleShape::Polygon(NavPolygon::new(corners)));
                self.shapes.push(Arc::downgrade(&shape));
                let mut obstacle = Obstacle::new(shape);
                if self.has_zones && rng.bool() {
                    let cost = rng.choice([0.4, 2.0, 9.0, f32::INFINITY]).unwrap();
                    obstacle = obstacle.with_ground(cost).with_priority(rng.i32(0..2));
                }
                entity.insert((NavObstacle::from(obstacle), NavLayers(rng.u32(1..4))))
            }
            LINKS => {
                let mut link = NavLink::new(Vec2::ZERO, random_point(rng, 60.0), rng.f32() * 40.0);
                (link.one_way, link.enabled) = (rng.bool(), rng.usize(..5) > 0);
                let link = if rng.bool() { link.instant() } else { link };
                entity.insert(link.between_floors(rng.i16(0..2), rng.i16(0..2)))
            }
            GOALS => entity.insert(NavGoal::default().with_cost(rng.f32() * 20.0)),
            SITES => entity.insert(NavSite::of(goal).with_cost(rng.f32() * 20.0)),
            AREAS => {
                let mut area = NavArea::default().with_clearance(Clearance::Round(rng.f32() * 3.0));
                area.metric = [Metric::L1, Metric::OCTILE][rng.usize(..2)].clone();
                area.bounds = rng.bool().then(|| square(80.0).into());
                entity.insert((area, NavLayers(rng.u32(1..4))))
            }
            _ => {
                let style = [PathStyle::Taut, PathStyle::Oriented][rng.usize(..4) / 3];
                let target = match rng.usize(..5) {
                    0 => NavTarget::Point(random_point(rng, 150.0)),
                    1 => NavTarget::Point(Vec2::ZERO),
                    2 => NavTarget::Entity(quarry),
                    _ => NavTarget::Goal(goal),
                };
                if rng.usize(..4) == 0 {
                    entity.insert(NavAvoidance::new(1.0));
                }
                entity.insert((NavAgent::new(200.0 + rng.f32() * 200.0).with_style(style), target))
            }
        };
    }

    fn enabled<C: Component + Clone>(&self, kind: usize) -> Vec<(Entity, C, Vec2)> {
        let world = self.game.world();
        let enabled = self.entities[kind].iter().filter(|&&e| world.get::<Disabled>(e).is_none());
        let position = |entity| self.game.get::<Transform>(entity).translation.xy();
        enabled.map(|&e| (e, self.game.get::<C>(e).clone(), position(e))).collect()
    }

    fn floor(&self, of: Entity) -> Floor {
        self.game.world().get::<NavFloor>(of).map_or(Floor::GROUND, |&floor| floor.into())
    }

    /// One floor of the entity's area, built without the plugin. `None` if it names one that is gone.
    fn fresh_domain(&self, of: Entity, floor: Floor) -> Option<Domain> {
        let areas = self.enabled::<NavArea>(AREAS);
        let area = match self.game.world().get::<InNavArea>(of) {
            Some(named) => Some(areas.iter().find(|area| area.0 == named.0)?),
            None => areas.first(),
        };
        let layers = area.map_or(NavLayers::ALL, |area| *self.game.get(area.0));
        let (_, area, shift) = area.cloned().unwrap_or((of, default(), Vec2::ZERO));
        let bounds = area.bounds.map(|b| Bounds::new(b.min() + shift, b.max() + shift));
        let obstacles = self.enabled::<NavObstacle>(OBSTACLES).into_iter();
        let obstacles = obstacles.filter(|o| self.game.get::<NavLayers>(o.0).intersects(layers));
        let obstacles = obstacles.filter(|o| self.floor(o.0) == floor);
        let builder = Domain::builder(bounds.unwrap_or(square(400.0).into()))
            .metric(area.metric)
            .clearance(area.clearance)
            .obstacles(obstacles.map(|(_, shape, place)| shape.placed(NavPlane::Xy, at(place))));
        Some(builder.build().unwrap())
    }

    fn fresh_floors(&self, of: Entity) -> Option<LinkedDomain> {
        let floors = [0, 1].map(Floor::new).map(|it| Some((it, self.fresh_domain(of, it)?)));
        let links = self.enabled::<NavLink>(LINKS).into_iter().filter(|it| it.1.enabled);
        let links = links.map(|(_, own, place)| {
            let [from, to] = own.floors.unwrap().map(Floor::from);
            let link = Link::new(from.at(place + own.from), to.at(place + own.to), own.cost);
            if own.one_way { link.one_way() } else { link }
        });
        Some(LinkedDomain::new(floors.into_iter().collect::<Option<Vec<_>>>()?, links).unwrap())
    }

    fn check_goals(&mut self) -> usize {
        let mut compared = 0;
        for (goal, settings, position) in self.enabled::<NavGoal>(GOALS) {
            let Some(domain) = self.fresh_floors(goal) else {
                assert_eq!(
                    self.game.pathfinder().distance(goal, START),
                    Err(NavError::UnknownArea)
                );
                continue;
            };
            let members =
                self.enabled::<NavSite>(SITES).into_iter().filter(|site| site.1.goal == goal);
            let sites = members.map(|(entity, site, position)| (entity, position, site.cost));
            let sites = sites.chain([(goal, position, settings.cost.unwrap())]).map(
                |(entity, position, cost)| {
                    let floor = self.floor(entity);
                    let free = domain.floor(floor).unwrap().nearest_free(position).unwrap();
                    Site::new(free).with_cost(cost).on_floor(floor)
                },
            );
            let fresh = domain.map_of(sites).unwrap();
            for _ in 0..20 {
                let point = random_point(&mut self.rng, 120.0);
                let floor = Floor::new((self.has_links && self.rng.bool()).into());
                let answer = self.game.pathfinder().on_floor(floor).distance(goal, point);
                if answer == Err(NavError::UnknownFloor) && floor != Floor::GROUND {
                    continue;
                }
                match fresh.distance(floor.at(point)) {
                    Ok(expected) => assert_length(answer, expected),
                    error => assert_eq!(answer, error),
                }
                compared += 1;
            }
        }
        compared
    }

    fn check_agents(&self) {
        for (agent, _, position) in self.enabled::<NavAgent>(AGENTS) {
            let status = self.game.status(agent);
            let Some(domain) = self.fresh_domain(agent, self.floor(agent)) else {
                assert_eq!(status, NavStatus::NoPath(NavError::UnknownArea));
                continue;
            };
            // One that was shut in where it was buried has no way out that crosses no wall.
            if status == NavStatus::NoPath(NavError::InsideObstacle) {
                assert_eq!(domain.check(position), Err(NavError::InsideObstacle));
                continue;
            }
            assert_at(domain.nearest_free(position).unwrap(), position);
            let may_be_jostled = self.game.world().get::<NavAvoidance>(agent).is_some();
            let is_done =
                status.has_arrived() || status == NavStatus::NoPath(NavError::UnknownGoal);
            let is_done =
                is_done || self.has_links && status == NavStatus::NoPath(NavError::Unreachable);
            assert!(is_done || may_be_jostled, "{agent} is {status:?} at {position}");
            if let (NavStatus::Arrived, &NavTarget::Point(point)) = (status, self.game.get(agent)) {
                assert!(may_be_jostled || position.distance(point) < SLACK);
            }
        }
    }
}

#[test]
fn after_any_churn_answers_equal_a_fresh_build_and_nothing_is_kept() {
    let after_two = RebuildMode::AfterTicks(2);
    for (rebuilds, seed, has_zones, has_links) in [
        (RebuildMode::Background, 6, false, false),
        (after_two, 7, false, false),
        (after_two, 8, true, false),
        (after_two, 9, true, true),
    ] {
        let mut churn = Churn { has_zones, has_links, ..Churn::new(rebuilds, seed) };
        let (entities_before, mut compared) = (churn.game.world().entities().count_spawned(), 0);
        for _ in 0..40 {
            (0..250).for_each(|_| churn.frame());
            churn.game.settle();
            churn.game.set_frame(0.25);
            (0..40).for_each(|_| churn.game.settle());
            churn.game.set_frame(FRAME);
            compared += churn.check_goals();
            churn.check_agents();
        }
        assert!(compared > 1000, "{compared}");

        churn.entities.concat().into_iter().for_each(|entity| churn.game.entity(entity).despawn());
        churn.game.wait_for(|_| churn.shapes.iter().all(|shape| shape.strong_count() == 0));
        assert_eq!(churn.game.world().entities().count_spawned(), entities_before);
        assert_eq!(churn.game.pathfinder().goals().count(), 0);
    }
}
