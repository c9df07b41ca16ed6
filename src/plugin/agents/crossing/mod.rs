//! Takes agents across links.
//!
//! ```text
//!  walking --at the entrance--> asks --the link has room--> NavCrossing --far end has room--> walking
//!                                 '--- queues                glides, or waits for the game
//! ```
//!
//! All that a crossing needs is in its [`NavCrossing`], so it outlives its link and a saved game. How full
//! a link is, is counted from those anew on each tick, so no despawn can leave a link shut.

mod entries;
mod landing;

use bevy::{ecs::system::SystemParam, prelude::*};

use entries::Traffic;
pub use entries::{Entries, Entry, entrance_reached, join_queue};
use landing::Landings;

use super::{
    avoidance::Crowd,
    movement::{Carriers, Frame},
    state::{NextTick, Stepper, StepperItem},
};
use crate::plugin::{
    build::{Area, Areas, Destinations, Entrance},
    components::{
        NavAgent, NavCrossing, NavFloor, NavLinkMotion, NavMotion, NavStatus, NavVelocity,
    },
    messages::{NavLinkEntered, NavLinkLeft, announce},
    sync::Links,
};

/// The status of an agent on a link.
pub fn status(crossing: &NavCrossing, agent: &NavAgent) -> NavStatus {
    match crossing.motion {
        NavLinkMotion::Manual if !crossing.is_finished => NavStatus::HandedOver,
        _ if agent.paused => NavStatus::Paused,
        _ => NavStatus::Crossing,
    }
}

#[derive(SystemParam)]
pub struct Shared<'w> {
    time: Res<'w, Time>,
    areas: Res<'w, Areas>,
    destinations: Res<'w, Destinations>,
    links: Res<'w, Links>,
    carriers: Res<'w, Carriers>,
    crowd: Res<'w, Crowd>,
}

/// How a tick on a link ends.
enum Outcome {
    GoesOn,
    /// It is at the far end, where other bodies leave it no room.
    Blocked,
    Left {
        crossed: bool,
    },
}

pub fn cross_links(
    mut queries: ParamSet<(Query<Stepper>, Query<&mut NavCrossing>)>,
    crossers: Query<Entity, With<NavCrossing>>,
    mut entries: ResMut<Entries>,
    shared: Shared,
    mut commands: Commands,
) {
    let (mut agents, mut traffic) = (queries.p0(), Traffic::default());
    let mut on_links: Vec<(Entity, NavCrossing, bool)> = Vec::new();
    for entity in &crossers {
        if let Ok(agent) = agents.get(entity)
            && let Some(crossing) = agent.crossing
        {
            traffic.add(crossing, agent.avoidance);
            on_links.push((entity, *crossing, false));
        }
    }
    // Those that have waited longest land first, and the spawn order decides nothing.
    on_links.sort_by_key(|(entity, it, _)| {
        (!it.waited.to_bits(), it.ends[0].to_array().map(f32::to_bits), *entity)
    });
    let mut landings = Landings::new(&shared.crowd, shared.time.delta_secs());
    for Entry { entity, entrance, .. } in entries.take() {
        if let Ok(mut agent) = agents.get_mut(entity)
            && entries.admits(entrance, &traffic, &shared.links)
            && let Some(crossing) = agent.enter(entrance, &shared)
        {
            traffic.add(&crossing, agent.avoidance);
            landings.note_gone(entity);
            on_links.push((entity, crossing, true));
        }
    }

    let mut after = Traffic::default();
    for (entity, mut crossing, is_new) in on_links {
        let mut agents = queries.p0();
        let Ok(mut agent) = agents.get_mut(entity) else { continue };
        // An agent that has just entered has used this tick's stride to get there.
        let seconds = if is_new { 0.0 } else { shared.time.delta_secs() };
        let (outcome, link) =
            (agent.go_on(&mut crossing, seconds, &shared, &mut landings), crossing.link);
        if is_new {
            // An observer of the entry must find the component, unless the agent is across already.
            if !matches!(outcome, Outcome::Left { .. }) {
                commands.entity(entity).try_insert(crossing);
            }
            announce(&mut commands, NavLinkEntered { entity, link });
        }
        if let Outcome::Left { crossed } = outcome {
            agent.start_afresh(if agent.settings.paused {
                NavStatus::Paused
            } else {
                NavStatus::Moving
            });
            commands.entity(entity).try_remove::<NavCrossing>();
            if crossed && agent.leg.floor != crossing.to_floor.into() {
                commands.entity(entity).try_insert(crossing.to_floor);
            }
            announce(&mut commands, NavLinkLeft { entity, link, crossed });
            continue;
        }
        after.add(&crossing, agent.avoidance);
        if matches!(outcome, Outcome::Blocked) {
            after.block(&crossing);
        }
        if is_new {
            agent.start_afresh(status(&crossing, agent.settings));
        } else if let Ok(mut own) = queries.p1().get_mut(entity) {
            own.set_if_neq(crossing);
        }
    }
    entries.note_full_links(&after, &shared.links);
}

impl StepperItem<'_, '_> {
    fn place<'a>(&self, shared: &'a Shared) -> Option<(&'a Area, Frame<'a>)> {
        let area = shared.areas.get(shared.destinations.get(self.leg.slot)?.key.area)?;
        Some((area, shared.carriers.frame(self.parent, area.settings.plane)))
    }

    /// Its crossing, if the link is still as its way has it. If not, it waits for the maps to catch up.
    fn enter(
        &mut self,
        Entrance { link, is_backward }: Entrance,
        shared: &Shared,
    ) -> Option<NavCrossing> {
        let ((area, frame), placed) = (self.place(shared)?, shared.links.get(&link)?);
        let (plane, settings) = (area.settings.plane, placed.settings);
        let ends = placed.in_area(&area.settings).ends();
        let (near, far) = (ends[usize::from(is_backward)], ends[usize::from(!is_backward)]);
        let is_open = settings.enabled
            && settings.cost.is_finite()
            && !(is_backward && settings.one_way)
            && placed.layers.intersects(area.layers);
        let has_stayed = near.floor == self.leg.floor
            && near.position.distance(self.state.plan.ending.site)
                <= entries::DRIFT_SECONDS * self.settings.speed;
        let from = frame.to_world(self.transform.translation);
        let height = plane.height(from) + if is_backward { -settings.rise } else { settings.rise };
        (is_open && has_stayed).then(|| NavCrossing {
            link,
            is_backward,
            motion: settings.motion,
            ends: [from, plane.lift(far.position, height)],
            to_floor: NavFloor::from(far.floor),
            glided: 0.0,
            waited: 0.0,
            is_finished: false,
        })
    }

    fn go_on(
        &mut self,
        crossing: &mut NavCrossing,
        seconds: f32,
        shared: &Shared,
        landings: &mut Landings,
    ) -> Outcome {
        // A malformed agent stands still, as it does anywhere.
        let Some((area, frame)) = self.place(shared).filter(|_| *self.status != NavStatus::Invalid)
        else {
            return Outcome::GoesOn;
        };
        let (plane, at, speed) =
            (area.settings.plane, frame.to_world(self.transform.translation), self.settings.speed);
        let ([from, planned], link) = (crossing.ends, shared.links.get(&crossing.link));
        if let Some(link) = link {
            // The far end may ride on something.
            let far = link.in_area(&area.settings).ends()[usize::from(!crossing.is_backward)];
            if NavFloor::from(far.floor) == crossing.to_floor {
                plane.place(&mut crossing.ends[1], far.position);
            }
        }
        let to = crossing.ends[1];
        match crossing.motion {
            _ if crossing.is_finished => {}
            NavLinkMotion::Manual if link.is_some() => return Outcome::GoesOn,
            NavLinkMotion::Manual if at.distance(from) <= at.distance(to) => {
                frame.put(&mut self.transform, from);
                return Outcome::Left { crossed: false };
            }
            NavLinkMotion::Manual | NavLinkMotion::Instant => crossing.finish(),
            NavLinkMotion::Glide => {
                let is_moved_away =
                    at.distance(from.move_towards(planned, crossing.glided)) > speed;
                if is_moved_away && speed > 0.0 {
                    return Outcome::Left { crossed: false };
                } else if self.settings.paused || seconds == 0.0 {
                    return Outcome::GoesOn;
                }
                crossing.glided = (crossing.glided + speed * seconds).min(from.distance(to));
                let next = from.move_towards(to, crossing.glided);
                frame.put(&mut self.transform, next);
                if self.settings.motion != NavMotion::Velocity {
                    self.velocity.set_if_neq(NavVelocity(plane.project(next - at) / seconds));
                }
                if crossing.glided < from.distance(to) {
                    return Outcome::GoesOn;
                }
            }
        }
        let lander = (self.entity, self.settings, self.avoidance);
        match landings.find(lander, crossing, area, plane.project(at)) {
            Some(point) => {
                frame.put(&mut self.transform, plane.lift(point, plane.height(to)));
                Outcome::Left { crossed: true }
            }
            None => {
                crossing.waited += seconds;
                Outcome::Blocked
            }
        }
    }

    /// Drops the way, and where the agent was, so that its next full step takes it as it finds it.
    fn start_afresh(&mut self, status: NavStatus) {
        (self.state.plan, self.state.motion.room, self.leg.follows_map) = default();
        self.leg.stand_at(Vec2::NAN, NextTick::FullStep);
        self.status.set_if_neq(status);
        if self.settings.motion == NavMotion::Velocity || status == NavStatus::HandedOver {
            self.velocity.set_if_neq(NavVelocity::default());
        }
    }
}
