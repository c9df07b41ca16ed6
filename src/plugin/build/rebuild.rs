//! Takes each area one step through its rebuild: starts and lands its space and its fields, and swaps them in.
//!
//! It also *expands* the fields that hold still. An expanded field takes more memory and gives waypoints much faster.

use std::{any::Any, collections::BTreeSet, mem, sync::Arc, time::Duration};

use bevy::{diagnostic::DiagnosticsStore, prelude::*};

use super::{
    Aim, Area, Areas, Destination, Destinations, area::Stage, intake::AgentPlaces, job::Job,
    last_swap::LastSwap, same,
};
use crate::{
    Bounds, BuildError, Floor, NavEngine,
    nav::{Field, FieldRequest, Space},
    plugin::{
        diagnostics::{DOMAIN_BUILD, MAP_BUILD, MAP_EXPANSION, record},
        messages::{NavRebuilt, announce},
        settings::{NavSettings, RebuildMode},
        sync::Tick,
    },
};

/// A field is expanded after this many ticks without change, so that a goal that moves in fits and
/// starts does not pay for expansions that nobody uses.
const STILL_TICKS: u32 = 8;

/// A point or an entity is worth an expanded field from this many agents on. A goal always is.
const AGENTS_FOR_EXPANSION: usize = 256;

/// Expanding this many triangles costs about what one agent then saves on a waypoint.
const TRIANGLES_PER_AGENT: usize = 2;

pub fn rebuild(
    settings: Res<NavSettings>,
    now: Res<Tick>,
    mut areas: ResMut<Areas>,
    mut destinations: ResMut<Destinations>,
    agents: AgentPlaces,
    mut diagnostics: ResMut<DiagnosticsStore>,
    mut commands: Commands,
) {
    let Areas { list, held_back, retired, clock, .. } = &mut *areas;
    let mut landed = Vec::new();
    for area in list {
        // Agents have had the tick of the swap to look at the replaced space.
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
        step.check_bounds(&destinations.with_fields_in(step.area.id));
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

/// Spreads the agents of all fields that landed on this tick over enough ticks to keep the budget. With 10,000 agents
/// and 4,096 refreshes a tick, three ticks are needed, which is rounded up to four.
fn stagger(destinations: &mut Destinations, settings: &NavSettings, now: Tick) {
    let is_new = |entry: &Destination| entry.ticks.changed == now && entry.field.is_some();
    let agents: usize = destinations.with_fields().filter(|d| is_new(d)).map(|d| d.agents).sum();
    let ticks = agents.div_ceil(settings.refreshes_per_tick.max(1)).next_power_of_two();
    for index in 0..destinations.with_fields.len() {
        let slot = destinations.with_fields[index];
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

/// All that a space must have room for: the fields' sites, and the links' ends.
fn requests<'a>(
    area: &'a Area,
    with_fields: &'a [&mut Destination],
) -> impl Iterator<Item = &'a FieldRequest> {
    let sites = with_fields.iter().filter_map(|destination| destination.request.as_deref().ok());
    sites.chain([&area.link_ends])
}

/// The rectangle round all [`requests`].
fn sites_of(area: &Area, with_fields: &[&mut Destination]) -> Option<Bounds> {
    requests(area, with_fields).filter_map(FieldRequest::bounds).reduce(Bounds::union)
}

impl Rebuild<'_> {
    /// Asks for a rebuild if the sites need another floor, have outgrown automatic bounds, or have shrunk
    /// far inside them.
    fn check_bounds(&mut self, with_fields: &[&mut Destination]) {
        let Some(space) = self.area.space.as_ref().filter(|_| self.area.is_idle()) else {
            return;
        };
        let is_new = |d: &&mut Destination| {
            !same(d.progress.made_room_for.as_ref(), d.request.as_ref().ok())
        };
        let sites = sites_of(self.area, with_fields);
        // A rebuild that failed would fail again for the same sites, so only new sites or links ask for another.
        if self.area.error.is_none() || self.area.has_new_links || with_fields.iter().any(is_new) {
            let fits = requests(self.area, with_fields).all(|request| space.holds(request));
            self.area.stale |= !fits || space.all().any(|floor| floor.is_too_wide(sites));
        }
    }

    fn start_space(&mut self, destinations: &mut Destinations, agents: &AgentPlaces) {
        // Finding the agents takes a pass over all of them. Only automatic bounds need that, and only if the floors
        // are built anew.
        let agents = match self.area.settings.bounds {
            None if self.area.stale || self.area.error.is_some() => {
                agents.of(self.area, destinations)
            }
            _ => Vec::new(),
        };
        let mut with_fields = destinations.with_fields_in(self.area.id);
        for destination in &mut with_fields {
            destination.progress.made_room_for = destination.request.clone().ok();
        }
        let floors: BTreeSet<Floor> =
            requests(self.area, &with_fields).flat_map(FieldRequest::floors).collect();
        let sites = sites_of(self.area, &with_fields);
        self.area.start_space(self.settings.rebuilds, self.now, sites, floors, agents, self.clock);
    }

    /// Lands whatever has finished, and starts what can follow from it.
    fn advance(&mut self, destinations: &mut Destinations) {
        let mut with_fields = destinations.with_fields_in(self.area.id);
        match self.area.finish_space(self.now) {
            Some(Ok(space)) => self.start_fields_on_new_space(&space, &mut with_fields),
            Some(Err(error)) => self.area.error = Some(error),
            None => {}
        }
        if let Stage::BuildingFields(_) = self.area.stage {
            // The swap waits for the slowest field. No other field starts meanwhile, since it would be built on the
            // old space.
            let mut jobs = with_fields.iter_mut().filter_map(|d| d.progress.field_job.as_mut());
            if !jobs.all(|job| job.is_ready(self.now)) {
                return;
            }
            self.swap(destinations);
            with_fields = destinations.with_fields_in(self.area.id);
        }
        self.land_fields(&mut with_fields);
        self.start_fields_for_moved_sites(&mut with_fields);
        self.expand_still_fields(&mut with_fields);
        // Blocking jobs that were just started land on this very tick.
        self.land_fields(&mut with_fields);
    }

    /// Starts all fields on a space that has just been built.
    fn start_fields_on_new_space(
        &mut self,
        space: &Arc<Space>,
        with_fields: &mut [&mut Destination],
    ) {
        let wanted = with_fields.iter_mut().filter_map(|destination| {
            // Work on the old space is of no more use. Dropping a job cancels it.
            destination.progress.field_job = None;
            destination.progress.expansion = None;
            // If the sites have left the new bounds meanwhile, the field is for the sites that the space made room
            // for.
            let requests =
                [destination.request.as_ref().ok(), destination.progress.made_room_for.as_ref()];
            let request = requests.into_iter().flatten().find(|r| space.holds(r))?;
            Some((request.clone(), &mut **destination))
        });
        // The space has used up the fixed number of ticks, so its fields must land at once.
        let mode = match self.settings.rebuilds {
            RebuildMode::Background => RebuildMode::Background,
            RebuildMode::AfterTicks(_) => RebuildMode::BLOCKING,
        };
        self.start_fields(mode, space, wanted.collect());
    }

    /// Starts a field on the space in use for each destination whose sites have changed.
    fn start_fields_for_moved_sites(&mut self, with_fields: &mut [&mut Destination]) {
        let Some(space) = self.area.space.clone() else { return };
        let wanted = with_fields.iter_mut().filter_map(|destination| {
            let request = destination.request.as_ref().ok()?;
            let progress = &destination.progress;
            let is_due =
                progress.field_job.is_none() && !same(progress.started_for.as_ref(), Some(request));
            // Sites for which the space has no room wait for the rebuild that `check_bounds` asks for.
            let request = (is_due && space.holds(request)).then(|| request.clone())?;
            Some((request, &mut **destination))
        });
        self.start_fields(self.settings.rebuilds, &space, wanted.collect());
    }

    fn start_fields(
        &self,
        mode: RebuildMode,
        space: &Arc<Space>,
        wanted: Vec<(Arc<FieldRequest>, &mut Destination)>,
    ) {
        let work = wanted.iter().map(|(request, destination)| {
            // A field is expanded with its build if the agents that read it on its first tick save more than the
            // expansion costs.
            let readers = destination.agents.min(self.settings.refreshes_per_tick);
            let pays_at_once = readers * TRIANGLES_PER_AGENT >= space.expansion_work();
            let may_expand = destination.may_expand && space.gains_by_expansion();
            let expand = may_expand && readers >= AGENTS_FOR_EXPANSION && pays_at_once;
            let space = space.clone();
            let request = request.clone();
            let clock = self.clock;
            let has_agents = destination.agents > 0;
            // Only the tile engine repairs a field. Holding a mesh's would keep its old domain alive for nothing.
            let earlier = destination.field.clone().filter(|_| space.engine() == NavEngine::Tiles);
            move || {
                BuildError::guard(|| {
                    let field = Field::build(space, request, earlier.as_deref(), clock);
                    if has_agents {
                        field.prepare_for_agents();
                    }
                    Arc::new(if expand { field.expanded(false, clock) } else { field })
                })
            }
        });
        let jobs = Job::start_all(mode, self.now, work.collect());
        for ((request, destination), job) in wanted.into_iter().zip(jobs) {
            destination.progress.field_job = Some(job);
            destination.progress.started_for = Some(request);
        }
    }

    /// Puts the new space and all its fields in use, or none of them if a field failed.
    fn swap(&mut self, destinations: &mut Destinations) {
        let Stage::BuildingFields(space) = mem::replace(&mut self.area.stage, Stage::Idle) else {
            return;
        };
        let mut with_fields = destinations.with_fields_in(self.area.id);
        let results = with_fields.iter_mut().map(|d| d.progress.field_job.take()?.poll(self.now));
        // Every job is taken before the first error can end the collecting, so none lands later on the old space.
        let results: Vec<_> = results.collect();
        let fields: Result<Vec<_>, BuildError> =
            results.into_iter().map(Option::transpose).collect();
        let fields = match fields {
            Ok(fields) => fields,
            Err(error) => return self.area.error = Some(error),
        };
        self.retired.extend(with_fields.iter_mut().filter_map(|d| Some(d.field.take()? as _)));
        self.area.put_in_use(space.clone());
        self.area.last_swap = Some(LastSwap::new(self.now, self.area.last_swap));
        for destination in destinations.iter_mut().filter(|d| d.key.area == self.area.id) {
            destination.set_space(Some(space.clone()), self.now);
        }
        for (destination, field) in
            destinations.with_fields_in(self.area.id).into_iter().zip(fields)
        {
            if let Some(field) = field {
                destination.progress.started_for = Some(field.request.clone());
                self.adopt(destination, field);
            }
        }
        self.area.error = None;
        let area = self.area.id;
        let earlier = self.area.replaced.as_deref();
        // If only links have changed, the game hears of new fields for the goals and not of a new area.
        if earlier.is_some_and(|earlier| space.has_floors_of(earlier)) {
            let goals = destinations.with_fields().filter(|d| d.key.area == area).filter_map(|d| {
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

    /// Puts a field for new sites or a new space in use, and so has its agents plan again.
    fn adopt(&mut self, destination: &mut Destination, field: Arc<Field>) {
        record(self.diagnostics, &MAP_BUILD, field.build_time);
        destination.progress.expansion = None;
        // A field that follows closely on the one before will probably be replaced as soon.
        let last = destination.progress.adopted.replace(self.now);
        field.set_short_lived(last.is_some_and(|last| self.now < last.after(STILL_TICKS)));
        destination.ticks.changed = self.now;
        self.replace_field(destination, field);
    }

    /// Puts a field in use without a word to its agents. That is all that an expansion needs.
    fn replace_field(&mut self, destination: &mut Destination, field: Arc<Field>) {
        if let Some(time) = field.expansion_time {
            record(self.diagnostics, &MAP_EXPANSION, time);
        }
        destination.progress.expanding = field.expansion_time.is_some();
        let old = destination.field.replace(field);
        self.retired.extend(old.filter(|old| old.expansion_time.is_some()).map(|old| old as _));
    }

    /// Puts the finished fields and expansions in use.
    fn land_fields(&mut self, with_fields: &mut [&mut Destination]) {
        let now = self.now;
        let take = |job: &mut Option<Job<_>>| job.take_if(|job| job.is_ready(now))?.poll(now);
        for destination in with_fields {
            // A field that has lasted this long was not short-lived after all.
            if destination.progress.adopted.is_some_and(|last| last.after(STILL_TICKS) <= now) {
                destination.field.iter().for_each(|field| field.set_short_lived(false));
            }
            match take(&mut destination.progress.expansion) {
                Some(Ok(field)) => self.replace_field(destination, field),
                Some(Err(error)) => self.area.error = Some(error),
                None => {}
            }
            match take(&mut destination.progress.field_job) {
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

    /// Starts to expand the fields that have not changed for a while.
    fn expand_still_fields(&mut self, with_fields: &mut [&mut Destination]) {
        let expects_an_edit =
            self.area.last_swap.is_some_and(|swap| swap.expects_an_edit(self.now));
        // No expansion starts that a coming swap would throw away. In the background only one runs at a time, so that
        // a rebuild never queues behind many.
        let room = match self.settings.rebuilds {
            _ if self.area.wants_rebuild() || !self.area.is_idle() || expects_an_edit => 0,
            RebuildMode::Background => {
                with_fields.iter().all(|d| d.progress.expansion.is_none()).into()
            }
            RebuildMode::AfterTicks(_) => usize::MAX,
        };
        let is_due = |d: &Destination| {
            let is_worth_it = matches!(d.key.aim, Aim::Goal(_)) || d.agents >= AGENTS_FOR_EXPANSION;
            let is_still = d.ticks.changed.after(STILL_TICKS) <= self.now && !d.is_outdated();
            let gains = || d.space.as_ref().is_some_and(|space| space.gains_by_expansion());
            d.may_expand && is_worth_it && is_still && !d.progress.expanding && gains()
        };
        let due = with_fields.iter_mut().filter(|destination| is_due(destination));
        let due =
            due.filter_map(|d| Some((d.field.clone().filter(|field| field.check().is_ok())?, d)));
        let (fields, due): (Vec<_>, Vec<_>) = due.take(room).unzip();
        let clock = self.clock;
        let work = fields
            .into_iter()
            .map(|field| move || BuildError::guard(|| Arc::new(field.expanded(true, clock))));
        let jobs = Job::start_all(self.settings.rebuilds, self.now, work.collect());
        for (destination, job) in due.into_iter().zip(jobs) {
            destination.progress.expansion = Some(job);
            destination.progress.expanding = true;
        }
    }
}
