//! Works out an agent's status, and collects its news for the game and for the rest of the plugin.
//!
//! Agents step on many threads, where they cannot send events. So each adds its news to [`Reports`], and [`deliver`]
//! sends all of it afterwards, in an order that is the same on every run.

use bevy::{prelude::*, utils::Parallel};

use super::state::{Agent, Shift, Told, ToldArrival, Way};
use crate::{
    Floor, NavError,
    plugin::{
        build::Areas,
        components::NavStatus,
        messages::{NavArrived, NavPathLost, NavStuck, Rejection, Role, announce},
        query::Pathfinder,
        sync::AreaId,
    },
};

/// A body that was saved at rest is on a new trip once it has walked this many of its radii.
const LOADED_RADII: f32 = 16.0;

#[derive(Resource, Default)]
pub struct Reports(Parallel<Vec<(Entity, Vec2, News)>>);

pub enum News {
    Arrived {
        exact: bool,
    },
    PathLost(NavError),
    /// With the unit that is in an occupant's way.
    Stuck(Option<Entity>),
    Invalid(Rejection),
    ValidAgain,
    /// The agent or its target is outside this area's automatic bounds.
    Outgrew(AreaId),
    /// The agent is on a floor that this area has not built.
    NeedsFloor(AreaId, Floor),
}

impl Reports {
    pub fn add(&self, entity: Entity, position: Vec2, news: News) {
        self.0.borrow_local_mut().push((entity, position, news));
    }
}

/// The status that an agent's plan amounts to.
pub fn status_of(agent: &Agent, told: &Told) -> NavStatus {
    let is_exact = agent.plan.ending.shortfall.is_none();
    match (&agent.plan.way, told.status) {
        (Way::Idle, _) => NavStatus::Idle,
        (Way::Field(_) | Way::Route(_), _) if is_exact => NavStatus::Moving,
        (Way::Field(_) | Way::Route(_), _) => NavStatus::MovingNear,
        (Way::Rest(_), _) if is_exact && !agent.is_kept_out_of_range() => NavStatus::Arrived,
        (Way::Rest(_), _) => NavStatus::ArrivedNear,
        (Way::Blocked(cause), _) => NavStatus::NoPath(*cause),
        (Way::Escape(escape), _) => match escape.trapped {
            Some(cause) => NavStatus::NoPath(cause),
            // The agent stands in a wall and waits for the next build.
            None if escape.route.is_empty() && agent.motion.step.to == agent.motion.start => {
                NavStatus::Pending
            }
            None => NavStatus::Escaping,
        },
        // The search that the agent waits for will most often fail again, so the status does not flicker meanwhile.
        (Way::Unplanned, last @ NavStatus::NoPath(_)) => last,
        (Way::Unplanned, _) => NavStatus::Pending,
    }
}

/// Notes a status, and reports the loss of a path and an arrival at `site`, each once. `shortfall` says why the way does
/// not lead all the way there.
pub fn note_loss_or_arrival(
    told: &mut Told,
    status: NavStatus,
    site: Vec2,
    shortfall: Option<NavError>,
    report: impl Fn(News),
) {
    let is_new = status != told.status;
    told.status = status;
    // A path is lost when a way to the target itself becomes a way to near it, or when the status newly says that
    // there is none.
    let lost = match status {
        NavStatus::Moving | NavStatus::Arrived => {
            told.had_path = true;
            None
        }
        NavStatus::MovingNear | NavStatus::ArrivedNear => shortfall.filter(|_| told.had_path),
        NavStatus::NoPath(cause) => Some(cause).filter(|_| is_new),
        _ => None,
    };
    if let Some(cause) = lost {
        told.had_path = false;
        report(News::PathLost(cause));
    }

    if status.has_arrived() {
        // Whether the arrival that the game last heard of was exact.
        let loaded = told.loaded_as.take().map(|status| status == NavStatus::Arrived);
        let heard = told.arrival.map(|earlier| earlier.is_exact).or(loaded);
        let exact = status == NavStatus::Arrived;
        // The game hears of the first arrival, and once more if an arrival near the target becomes an exact one.
        if heard.is_none_or(|was_exact| exact && !was_exact) {
            report(News::Arrived { exact });
        }
        let is_exact = exact || heard == Some(true);
        told.arrival = Some(ToldArrival { site, is_exact });
    }
}

/// Reports an arrival, the loss of a path and being stuck, each once.
pub fn note_status(agent: &Agent, told: &mut Told, status: NavStatus, report: impl Fn(News)) {
    if told.loaded_as.is_some() && agent.plan.way.waypoint().is_some() {
        // A body that was loaded in a crowd shuffles a little until the crowd has settled again, which earns no second
        // arrival. An agent that walks farther has set off on a new trip.
        told.walked += agent.motion.start.distance(agent.motion.step.to) as f32;
        told.loaded_as.take_if(|_| told.walked >= LOADED_RADII * agent.radius());
    }
    let ending = agent.plan.ending;
    note_loss_or_arrival(told, status, ending.site, ending.shortfall, &report);
    told.arrival.take_if(|&mut arrival| !status.has_arrived() && is_a_new_trip(agent, arrival));

    // The time that detours take does not count. Once stuck, an agent stays so until it makes progress.
    let is_stuck = agent.settings.stuck_after.is_some_and(|most| {
        let detour_seconds =
            agent.motion.progress.detour_length / agent.speed().max(f32::MIN_POSITIVE);
        agent.motion.stalled > most + detour_seconds || told.is_stuck && agent.motion.stalled > 0.0
    });
    if is_stuck && !told.is_stuck {
        report(News::Stuck(None));
    }
    told.is_stuck = is_stuck;
}

/// Whether an agent that has left its rest is on a trip that earns another arrival. Being pushed away is no such trip,
/// and nor is keeping up with a target that creeps on.
fn is_a_new_trip(agent: &Agent, arrival: ToldArrival) -> bool {
    let creep = if agent.is_steered() { agent.jump_distance() } else { 0.0 };
    let slack = creep + agent.space.tolerance_at(arrival.site);
    let has_site_left = !agent.has_site_near(arrival.site, slack);
    has_site_left || agent.motion.shift == Shift::Teleported
}

/// Sends this tick's news as events, or acts on it.
pub fn deliver(
    mut reports: ResMut<Reports>,
    mut areas: ResMut<Areas>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    let mut all: Vec<_> = reports.0.drain().collect();
    // By position first, so that neither the threads nor the spawn order decide the order.
    all.sort_by_key(|&(entity, position, _)| (position.to_array().map(f32::to_bits), entity));
    for (entity, _, news) in all {
        match news {
            News::Arrived { exact } => announce(&mut commands, NavArrived { entity, exact }),
            News::PathLost(cause) => announce(&mut commands, NavPathLost { entity, cause }),
            News::Stuck(blocker) => announce(&mut commands, NavStuck { entity, blocker }),
            News::Invalid(reason) => pathfinder.reject(&mut commands, Some(entity), reason),
            News::ValidAgain => pathfinder.clear_rejection(Some(entity), Role::Agent),
            News::Outgrew(id) => {
                areas.list.iter_mut().filter(|area| area.id == id).for_each(|area| area.grow());
            }
            News::NeedsFloor(id, floor) => {
                areas
                    .list
                    .iter_mut()
                    .filter(|area| area.id == id)
                    .for_each(|area| area.add_floor(floor));
            }
        }
    }
}
