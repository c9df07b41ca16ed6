//! Takes each area one step through its rebuild.

use std::{any::Any, collections::BTreeSet, mem, sync::Arc, time::Duration};

use bevy::{diagnostic::DiagnosticsStore, prelude::*};

use super::{
    Aim, Area, Areas, Destination, Destinations, area::Stage, intake::AgentPlaces, job::Job, same,
};
use crate::{
    Bounds, BuildError, Floor,
    nav::{Field, FieldRequest, Space},
    plugin::{
        diagnostics::{DOMAIN_BUILD, MAP_BUILD, MAP_EXPANSION, record},
        messages::{NavRebuilt, announce},
        settings::{NavSettings, RebuildMode},
        sync::Tick,
    },
};

/// A map is expanded after this many ticks without change, so that a goal that moves in fits and
/// starts does not pay for expansions that nobody uses.
const STILL_TICKS: u32 = 8;

/// Edits fewer than this many ticks apart count as a series. Maps then wait twice as long as the
/// longest pause so far, since the next edit would throw an expansion away.
const SERIES_TICKS: u32 = 120;

/// A point or an entity is worth an expanded map from this many agents on. A goal always is.
const AGENTS_FOR_EXPANSION: usize = 256;

/// Expanding this many triangles costs about what one agent then saves on a waypoint.
const TRIANGLES_PER_AGENT: usize = 2;

pub fn rebuild(
    (settings, now): (Res<NavSettings>, Res<Tick>),
    mut areas: ResMut<Areas>,
    mut destinations: ResMut<Destinations>,
    agents: AgentPlaces,
    mut diagnostics: ResMut<DiagnosticsStore>,
    mut commands: Commands,
) {
    let Areas { list, held_back, retired, clock, .. } = &mut *areas;
    let mut landed = Vec::new();
    for area in list {
        retired.extend(area.replaced.take().map(|old| old as _));
        let mut step = Rebuild {
            area,
            settings: &settings,
            now: *now,
            clock: *clock,
            retired,
            diagnostics: &mut diagnostics,
            landed: &mut landed,
        };
        step.check_bounds(&destinations.mapped_in(step.area.id));
        if step.area.is_idle() && step.area.wants_rebuild() && !*held_back {
            step.start_space(&mut destinations, &agents);
        }
        step.advance(&mut destinations);
    }
    stagger(&mut destinations, &settings, *now);
    for event in landed {
        announce(&mut commands, event);
    }
}

/// Spreads the agents of all maps that landed on this tick over enough ticks to keep the budget.
fn stagger(destinations: &mut Destinations, settings: &NavSettings, now: Tick) {
    let is_new = |entry: &Destination| entry.ticks.changed == now && entry.field.is_some();
    let agents: usize = destinations.mapped().filter(|d| is_new(d)).map(|d| d.agents).sum();
    let ticks = agents.div_ceil(settings.refreshes_per_tick.max(1)).next_power_of_two();
    for index in 0..destinations.mapped.len() {
        let slot = destinations.mapped[index];
        if let Some(destination) = destinations.get_mut(slot).filter(|d| is_new(d)) {
            destination.ticks.stagger = u16::try_from(ticks - 1).unwrap_or(u16::MAX);
        }
    }
}

/// One area's share of a tick.
struct Rebuild<'a> {
    area: &'a mut Area,
    settings: &'a NavSettings,
    now: Tick,
    clock: fn() -> Duration,
    retired: &'a mut Vec<Arc<dyn Any + Send + Sync>>,
    diagnostics: &'a mut DiagnosticsStore,
    landed: &'a mut Vec<NavRebuilt>,
}

/// All that a build must hold: the maps' sites, and the links' ends.
fn requests<'a>(
    area: &'a Area,
    mapped: &'a [&mut Destination],
) -> impl Iterator<Item = &'a FieldRequest> {
    let sites = mapped.iter().filter_map(|destination| destination.request.as_deref().ok());
    sites.chain([&area.link_ends])
}

fn sites_of(area: &Area, mapped: &[&mut Destination]) -> Option<Bounds> {
    requests(area, mapped).filter_map(FieldRequest::bounds).reduce(Bounds::union)
}

impl Rebuild<'_> {
    /// Asks for a rebuild if the sites need another floor, have outgrown automatic bounds, or have shrunk
    /// far inside them.
    fn check_bounds(&mut self, mapped: &[&mut Destination]) {
        let Some(space) = self.area.space.as_ref().filter(|_| self.area.is_idle()) else {
            return;
        };
        let is_new = |d: &&mut Destination| {
            !same(d.progress.made_room_for.as_ref(), d.request.as_ref().ok())
        };
        let sites = sites_of(self.area, mapped);
        // A build that failed would fail again for the same sites.
        if self.area.error.is_none() || self.area.has_new_links || mapped.iter().any(is_new) {
            let fits = requests(self.area, mapped).all(|request| space.holds(request));
            self.area.stale |= !fits || space.all().any(|floor| floor.is_too_wide(sites));
        }
    }

    fn start_space(&mut self, destinations: &mut Destinations, agents: &AgentPlaces) {
        let agents = match self.area.settings.bounds {
            None if self.area.stale || self.area.error.is_some() => {
                agents.of(self.area, destinations)
            }
            _ => Vec::new(),
        };
        let mut mapped = destinations.mapped_in(self.area.id);
        for destination in &mut mapped {
            destination.progress.made_room_for = destination.request.clone().ok();
        }
        let timing = (self.settings.rebuilds, self.now);
        let floors: BTreeSet<Floor> =
            requests(self.area, &mapped).flat_map(FieldRequest::floors).collect();
        self.area.start_space(timing, (sites_of(self.area, &mapped), floors), agents, self.clock);
    }

    fn advance(&mut self, destinations: &mut Destinations) {
        let mut mapped = destinations.mapped_in(self.area.id);
        match self.area.finish_space(self.now) {
            Some(Ok(space)) => self.map_new_area(&space, &mut mapped),
            Some(Err(error)) => self.area.error = Some(error),
            None => {}
        }
        if let Stage::Mapping(_) = self.area.stage {
            let mut jobs = mapped.iter_mut().filter_map(|d| d.progress.mapping.as_mut());
            if !jobs.all(|job| job.is_ready(self.now)) {
                return;
            }
            self.swap(destinations);
            mapped = destinations.mapped_in(self.area.id);
        }
        self.land_maps(&mut mapped);
        self.map_moved_sites(&mut mapped);
        self.expand_still_maps(&mut mapped);
        self.land_maps(&mut mapped);
    }

    fn map_new_area(&mut self, space: &Arc<Space>, mapped: &mut [&mut Destination]) {
        let wanted = mapped.iter_mut().filter_map(|destination| {
            destination.progress.mapping = None;
            destination.progress.expansion = None;
            // Sites that left the new bounds meanwhile are mapped where the domain build saw them.
            let requests =
                [destination.request.as_ref().ok(), destination.progress.made_room_for.as_ref()];
            let request = requests.into_iter().flatten().find(|r| space.holds(r))?;
            Some((request.clone(), &mut **destination))
        });
        let mode = match self.settings.rebuilds {
            RebuildMode::Background => RebuildMode::Background,
            RebuildMode::AfterTicks(_) => RebuildMode::BLOCKING,
        };
        self.start_maps(mode, space, wanted.collect());
    }

    fn map_moved_sites(&mut self, mapped: &mut [&mut Destination]) {
        let Some(space) = self.area.space.clone() else { return };
        let wanted = mapped.iter_mut().filter_map(|destination| {
            let request = destination.request.as_ref().ok()?;
            let progress = &destination.progress;
            let is_due =
                progress.mapping.is_none() && !same(progress.mapped.as_ref(), Some(request));
            let request = (is_due && space.holds(request)).then(|| request.clone())?;
            Some((request, &mut **destination))
        });
        self.start_maps(self.settings.rebuilds, &space, wanted.collect());
    }

    fn start_maps(
        &self,
        mode: RebuildMode,
        space: &Arc<Space>,
        wanted: Vec<(Arc<FieldRequest>, &mut Destination)>,
    ) {
        let work = wanted.iter().map(|(request, destination)| {
            let readers = destination.agents.min(self.settings.refreshes_per_tick);

            let pays_at_once = readers * TRIANGLES_PER_AGENT >= space.expansion_work();
            let may_expand = destination.may_expand && space.gains_by_expansion();
            let expand = may_expand && readers >= AGENTS_FOR_EXPANSION && pays_at_once;
            let space = space.clone();
            let request = request.clone();
            let clock = self.clock;
            let has_agents = destination.agents > 0;
            move || {
                BuildError::guard(|| {
                    let field = Field::build(space, request, clock);
                    if has_agents {
                        field.prepare_for_agents();
                    }
                    Arc::new(if expand { field.expanded(false, clock) } else { field })
                })
            }
        });
        let jobs = Job::start_all(mode, self.now, work.collect());
        for ((request, destination), job) in wanted.into_iter().zip(jobs) {
            destination.progress.mapping = Some(job);
            destination.progress.mapped = Some(request);
        }
    }

    /// Puts the new domain and all its maps in use, or none of them if a map failed.
    fn swap(&mut self, destinations: &mut Destinations) {
        let Stage::Mapping(space) = mem::replace(&mut self.area.stage, Stage::Idle) else {
            return;
        };
        let mut mapped = destinations.mapped_in(self.area.id);
        let results = mapped.iter_mut().map(|d| d.progress.mapping.take()?.poll(self.now));
        let results: Vec<_> = results.collect();
        let maps: Result<Vec<_>, BuildError> = results.into_iter().map(Option::transpose).collect();
        let maps = match maps {
            Ok(maps) => maps,
            Err(error) => return self.area.error = Some(error),
        };
        self.retired.extend(mapped.iter_mut().filter_map(|d| Some(d.field.take()? as _)));
        self.area.put_in_use(space.clone());
        let wait = match self.area.swapped {
            Some((last, wait)) if self.now < last.after(SERIES_TICKS.max(wait)) => {
                wait.max(2 * self.now.since(last).min(SERIES_TICKS))
            }
            _ => 0,
        };
        self.area.swapped = Some((self.now, wait));
        for destination in destinations.iter_mut().filter(|d| d.key.area == self.area.id) {
            destination.set_space(Some(space.clone()), self.now);
        }
        for (destination, field) in destinations.mapped_in(self.area.id).into_iter().zip(maps) {
            if let Some(field) = field {
                destination.progress.mapped = Some(field.request.clone());
                self.adopt(destination, field);
            }
        }
        self.area.error = None;
        let area = self.area.id;
        let earlier = self.area.replaced.as_deref();
        if earlier.is_some_and(|earlier| space.has_floors_of(earlier)) {
            let goals =
                destinations.mapped().filter(|d| d.key.area == area).filter_map(|d| {
                    match d.key.aim {
                        Aim::Goal(goal) => Some(goal),
                        _ => None,
                    }
                });
            return self.landed.extend(goals.map(|goal| NavRebuilt { area, goal: Some(goal) }));
        }
        record(self.diagnostics, &DOMAIN_BUILD, space.build_time_since(earlier));
        self.landed.push(NavRebuilt { area, goal: None });
    }

    fn adopt(&mut self, destination: &mut Destination, field: Arc<Field>) {
        record(self.diagnostics, &MAP_BUILD, field.build_time);
        destination.progress.expansion = None;
        let last = destination.progress.adopted.replace(self.now);
        field.set_short_lived(last.is_some_and(|last| self.now < last.after(STILL_TICKS)));
        destination.ticks.changed = self.now;
        self.replace_map(destination, field);
    }

    fn replace_map(&mut self, destination: &mut Destination, field: Arc<Field>) {
        if let Some(time) = field.expansion_time {
            record(self.diagnostics, &MAP_EXPANSION, time);
        }
        destination.progress.expanding = field.expansion_time.is_some();
        let old = destination.field.replace(field);
        self.retired.extend(old.filter(|old| old.expansion_time.is_some()).map(|old| old as _));
    }

    fn land_maps(&mut self, mapped: &mut [&mut Destination]) {
        let now = self.now;
        let take = |job: &mut Option<Job<_>>| job.take_if(|job| job.is_ready(now))?.poll(now);
        for destination in mapped {
            if destination.progress.adopted.is_some_and(|last| last.after(STILL_TICKS) <= now) {
                destination.field.iter().for_each(|map| map.set_short_lived(false));
            }
            match take(&mut destination.progress.expansion) {
                Some(Ok(field)) => self.replace_map(destination, field),
                Some(Err(error)) => self.area.error = Some(error),
                None => {}
            }
            match take(&mut destination.progress.mapping) {
                Some(Ok(field)) => {
                    self.adopt(destination, field);
                    if let Aim::Goal(goal) = destination.key.aim {
                        self.landed.push(NavRebuilt { area: self.area.id, goal: Some(goal) });
                    }
                }
                Some(Err(error)) => self.area.error = Some(error),
                None => {}
            }
        }
    }

    fn expand_still_maps(&mut self, mapped: &mut [&mut Destination]) {
        let expects_an_edit =
            self.area.swapped.is_some_and(|(last, wait)| self.now < last.after(wait));
        // In the background one at a time, so that a rebuild never queues behind many.
        let room = match self.settings.rebuilds {
            _ if self.area.wants_rebuild() || !self.area.is_idle() || expects_an_edit => 0,
            RebuildMode::Background => mapped.iter().all(|d| d.progress.expansion.is_none()).into(),
            RebuildMode::AfterTicks(_) => usize::MAX,
        };
        let is_due = |d: &Destination| {
            let is_worth_it = matches!(d.key.aim, Aim::Goal(_)) || d.agents >= AGENTS_FOR_EXPANSION;
            let is_still = d.ticks.changed.after(STILL_TICKS) <= self.now && !d.is_outdated();
            let gains = || d.space.as_ref().is_some_and(|space| space.gains_by_expansion());
            d.may_expand && is_worth_it && is_still && !d.progress.expanding && gains()
        };
        let due = mapped.iter_mut().filter(|destination| is_due(destination));
        let due = due.filter_map(|d| Some((d.field.clone().filter(|c| c.check().is_ok())?, d)));
        let (maps, due): (Vec<_>, Vec<_>) = due.take(room).unzip();
        let clock = self.clock;
        let work = maps
            .into_iter()
            .map(|field| move || BuildError::guard(|| Arc::new(field.expanded(true, clock))));
        let jobs = Job::start_all(self.settings.rebuilds, self.now, work.collect());
        for (destination, job) in due.into_iter().zip(jobs) {
            destination.progress.expansion = Some(job);
            destination.progress.expanding = true;
        }
    }
}
