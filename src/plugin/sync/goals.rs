//! Reads goals and their sites. A *site* is a place at which paths to a goal may end: the goal's own position, or
//! that of an entity with a `NavSite`.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::{Changes, Obstacles, Placements};
use crate::{
    Floor, NavError,
    nav::{FieldRequest, WantedSite},
    plugin::{
        components::{InNavArea, NavArea, NavFloor, NavGoal, NavSite},
        messages::{Rejection, Role},
    },
};

/// The goals and their sites, as of this tick.
#[derive(Resource, Default)]
pub struct Goals {
    goals: EntityHashMap<KnownGoal>,
    /// By goal, then by site. A site may name an entity that is not a goal yet.
    members: EntityHashMap<EntityHashMap<KnownSite>>,
    /// The goal that each site names.
    goal_of: EntityHashMap<Entity>,
    /// The goals whose sites or settings may differ on this tick.
    pub changed: EntityHashSet,
    /// Whether a goal came, went or named another area on this tick.
    pub relocated: bool,
}

struct KnownGoal {
    settings: NavGoal,
    /// The area that its `InNavArea` names.
    area: Option<Entity>,
    own_site: Option<KnownSite>,
}

#[derive(Clone, Copy)]
struct KnownSite {
    position: Vec3,
    floor: Floor,
    cost: f32,
}

impl KnownSite {
    fn is_finite(&self) -> bool {
        self.position.is_finite() && self.cost.is_finite()
    }
}

impl Goals {
    /// Each goal with its *home*: the area that it names, or `None` for the default area.
    pub fn homes(&self) -> impl Iterator<Item = (Entity, Option<Entity>)> {
        self.goals.iter().map(|(&entity, goal)| (entity, goal.area))
    }

    /// The home of one goal. The outer `None` means that the entity is no goal.
    pub fn home(&self, goal: Entity) -> Option<Option<Entity>> {
        Some(self.goals.get(&goal)?.area)
    }

    pub fn may_expand(&self, goal: Entity) -> bool {
        self.goals.get(&goal).is_some_and(|goal| goal.settings.expand)
    }

    /// A goal's sites as points of one area, which need not be the goal's home.
    pub fn request(
        &self,
        entity: Entity,
        area: &NavArea,
        obstacles: &Obstacles,
    ) -> Result<FieldRequest, NavError> {
        let goal = self.goals.get(&entity).ok_or(NavError::UnknownGoal)?;
        let members = self.members.get(&entity).into_iter().flatten();
        let spots = members.chain(goal.own_site.as_ref().map(|spot| (&entity, spot)));
        let finite = spots.clone().filter(|(_, spot)| spot.is_finite());
        let sites: Vec<_> = finite
            .map(|(&site, &KnownSite { position, floor, cost })| WantedSite {
                floor,
                position: area.tile_center(area.plane.project(position)),
                cost,
                tag: Some(site.into()),
                extent: obstacles.extent(site, area.plane),
            })
            .collect();
        // Faulty sites are left out. If that leaves none, the fault is the answer.
        if sites.is_empty() && spots.count() > 0 {
            return Err(NavError::NotFinite);
        }
        Ok(FieldRequest::new(sites, goal.settings.strict))
    }

    fn set_goal(&mut self, entity: Entity, goal: Option<KnownGoal>) {
        let area = goal.as_ref().map(|goal| goal.area);
        let before = self.goals.remove(&entity).map(|goal| goal.area);
        self.relocated |= area != before;
        // Every tracked entity comes through here, and only one that is or was a goal counts as changed.
        self.changed.extend(area.or(before).map(|_| entity));
        self.goals.extend(goal.map(|goal| (entity, goal)));
    }

    /// Takes a site from the goal that it named before, and adds it to the goal that it names now, if any.
    fn set_site(&mut self, entity: Entity, site: Option<(Entity, KnownSite)>) {
        if let Some(goal) = self.goal_of.remove(&entity)
            && let Some(members) = self.members.get_mut(&goal)
        {
            members.remove(&entity);
            if members.is_empty() {
                self.members.remove(&goal);
            }
            self.changed.insert(goal);
        }
        if let Some((goal, spot)) = site {
            self.goal_of.insert(entity, goal);
            self.members.entry(goal).or_default().insert(entity, spot);
            self.changed.insert(goal);
        }
    }
}

pub fn read(
    mut changes: ResMut<Changes>,
    components: Query<(Option<&NavGoal>, Option<&NavSite>, Option<&InNavArea>)>,
    floors: Query<&NavFloor>,
    placements: Placements,
    mut goals: ResMut<Goals>,
) {
    goals.changed.clear();
    goals.relocated = false;
    let Changes { tracked, checked, .. } = &mut *changes;
    for &entity in &*tracked {
        // A despawned or disabled entity reads as one without components, and so is removed below.
        let (goal, site, area) = components.get(entity).unwrap_or_default();
        let spot = |cost| KnownSite {
            position: placements.position(entity),
            floor: NavFloor::of(floors.get(entity).ok()),
            cost,
        };
        let own_site = goal.and_then(|goal| goal.cost).map(spot);
        let site = site.map(|site| (site.goal, spot(site.cost)));

        let is_sound =
            own_site.iter().chain(site.iter().map(|(_, spot)| spot)).all(KnownSite::is_finite);
        checked.push((entity, Role::Site, (!is_sound).then_some(Rejection::Site)));
        let area = area.map(|area| area.0);
        goals.set_goal(entity, goal.map(|&settings| KnownGoal { settings, area, own_site }));
        goals.set_site(entity, site);
    }
}
