//! Takes each area one step through its rebuild.

use std::{any::Any, mem, sync::Arc, time::Duration};

use bevy::{diagnostic::DiagnosticsStore, prelude::*};

use super::{Aim, Area, Areas, Destination, Destinations, Tick, area::Stage, job::Job};
use crate::{
    Bounds, BuildError,
    plugin::{
        NavRebuilt, NavSettings, RebuildMode,
        agents::Visitors,
        diagnostics::{DOMAIN_BUILD, MAP_BUILD, MAP_EXPANSION, record},
        messages::announce,
        query::{Chart, Request, Terrain, same},
    },
};

/// A map is expanded after this many ticks without change, so that a goal that moves in fits and
/// starts does not pay for expansions that nobody uses.
const STILL_TICKS: u32 = 8;

/// A point or an entity is worth an expanded map from this many agents on. A goal always is.
const AGENTS_FOR_EXPANSION: usize = 256;

/// Expanding this many triangles costs about what one agent then saves on a waypoint.
const TRIANGLES_PER_AGENT: usize = 2;

pub fn rebuild(
    (settings, now): (Res<NavSettings>, Res<Tick>),
    mut areas: ResMut<Areas>,
    mut destinations: ResMut<Destinations>,
    visitors: Visitors,
    mut diagnostics: ResMut<DiagnosticsStore>,
    mut commands: Commands,
) {
    let Areas { list, held_back, retired, clock } = &mut *areas;
    let mut landed = Vec::new();
    for area in list {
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
        if step.area.is_idle() && step.area.stale && !*held_back {
            step.start_survey(&mut destinations, &visitors);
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
    let is_new = |entry: &Destination| entry.pulse.changed == now && entry.chart.is_some();
    let agents: usize = destinations.mapped().filter(|d| is_new(d)).map(|d| d.agents).sum();
    let ticks = agents.div_ceil(settings.refreshes_per_tick.max(1)).next_power_of_two();
    for index in 0..destinations.mapped.len() {
        let slot = destinations.mapped[index];
        if let Some(destination) = destinations.get_mut(slot).filter(|d| is_new(d)) {
            destination.pulse.stagger = u16::try_from(ticks - 1).unwrap_or(u16::MAX);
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

fn sites_of(mapped: &[&mut Destination]) -> Option<Bounds> {
    let requests = mapped.iter().filter_map(|destination| destination.request.as_ref().ok());
    requests.filter_map(|request| request.bounds()).reduce(Bounds::union)
}

impl Rebuild<'_> {
    /// Asks for a rebuild if the sites have outgrown automatic bounds, or shrunk far inside them.
    fn check_bounds(&mut self, mapped: &[&mut Destination]) {
        let Some(terrain) = self.area.terrain.as_ref().filter(|_| self.area.is_idle()) else {
            return;
        };
        let is_new =
            |d: &&mut Destination| !same(d.progress.surveyed.as_ref(), d.request.as_ref().ok());
        let sites = sites_of(mapped);
        // A build that failed would fail again for the same sites.
        if self.area.error.is_none() || mapped.iter().any(is_new) {
            self.area.stale |= !terrain.holds(sites) || terrain.is_too_wide(sites);
        }
    }

    fn start_survey(&mut self, destinations: &mut Destinations, visitors: &Visitors) {
        let visitors = match self.area.settings.bounds {
            Some(_) => Vec::new(),
            None => visitors.of(self.area, destinations),
        };
        let mut mapped = destinations.mapped_in(self.area.id);
        for destination in &mut mapped {
            destination.progress.surveyed = destination.request.clone().ok();
        }
        let timing = (self.settings.rebuilds, self.now);
        self.area.start_survey(timing, sites_of(&mapped), visitors, self.clock);
    }

    fn advance(&mut self, destinations: &mut Destinations) {
        let mut mapped = destinations.mapped_in(self.area.id);
        match self.area.finish_survey(self.now) {
            Some(Ok(terrain)) => self.map_new_terrain(&terrain, &mut mapped),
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

    fn map_new_terrain(&mut self, terrain: &Arc<Terrain>, mapped: &mut [&mut Destination]) {
        let wanted = mapped.iter_mut().filter_map(|destination| {
            (destination.progress.mapping, destination.progress.expansion) = (None, None);
            // Sites that left the new bounds meanwhile are mapped where the survey saw them.
            let requests =
                [destination.request.as_ref().ok(), destination.progress.surveyed.as_ref()];
            let request = requests.into_iter().flatten().find(|r| terrain.holds(r.bounds()))?;
            Some((request.clone(), &mut **destination))
        });
        let mode = match self.settings.rebuilds {
            RebuildMode::Background => RebuildMode::Background,
            RebuildMode::AfterTicks(_) => RebuildMode::BLOCKING,
        };
        self.start_maps(mode, terrain, wanted.collect());
    }

    fn map_moved_sites(&mut self, mapped: &mut [&mut Destination]) {
        let Some(terrain) = self.area.terrain.clone() else { return };
        let wanted = mapped.iter_mut().filter_map(|destination| {
            let (request, progress) = (destination.request.as_ref().ok()?, &destination.progress);
            let is_due =
                progress.mapping.is_none() && !same(progress.mapped.as_ref(), Some(request));
            let request = (is_due && terrain.holds(request.bounds())).then(|| request.clone())?;
            Some((request, &mut **destination))
        });
        self.start_maps(self.settings.rebuilds, &terrain, wanted.collect());
    }

    fn start_maps(
        &self,
        mode: RebuildMode,
        terrain: &Arc<Terrain>,
        wanted: Vec<(Arc<Request>, &mut Destination)>,
    ) {
        let work = wanted.iter().map(|(request, destination)| {
            let readers = destination.agents.min(self.settings.refreshes_per_tick);
            let pays_at_once = readers * TRIANGLES_PER_AGENT >= terrain.domain.stats().triangles;
            let expand = destination.may_expand && readers >= AGENTS_FOR_EXPANSION && pays_at_once;
            let (terrain, request, clock) = (terrain.clone(), request.clone(), self.clock);
            move || {
                BuildError::guard(|| {
                    let chart = Chart::build(terrain, request, clock);
                    Arc::new(if expand { chart.expanded(clock) } else { chart })
                })
            }
        });
        let jobs = Job::start_all(mode, self.now, work.collect());
        for ((request, destination), job) in wanted.into_iter().zip(jobs) {
            destination.progress.mapping = Some(job);
            destination.progress.mapped = Some(request);
        }
    }

    /// Puts the new terrain and all its maps in use, or none of them if a map failed.
    fn swap(&mut self, destinations: &mut Destinations) {
        let Stage::Mapping(terrain) = mem::replace(&mut self.area.stage, Stage::Idle) else {
            return;
        };
        let mut mapped = destinations.mapped_in(self.area.id);
        let results = mapped.iter_mut().map(|d| d.progress.mapping.take()?.poll(self.now));
        let results: Vec<_> = results.collect();
        let charts: Result<Vec<_>, BuildError> =
            results.into_iter().map(Option::transpose).collect();
        let charts = match charts {
            Ok(charts) => charts,
            Err(error) => return self.area.error = Some(error),
        };
        self.retired.extend(mapped.iter_mut().filter_map(|d| Some(d.chart.take()? as _)));
        self.retired.extend(self.area.terrain.replace(terrain.clone()).map(|old| old as _));
        for destination in destinations.iter_mut().filter(|d| d.key.area == self.area.id) {
            destination.set_terrain(Some(terrain.clone()), self.now);
        }
        for (destination, chart) in destinations.mapped_in(self.area.id).into_iter().zip(charts) {
            if let Some(chart) = chart {
                destination.progress.mapped = Some(chart.request.clone());
                self.adopt(destination, chart);
            }
        }
        self.area.error = None;
        record(self.diagnostics, &DOMAIN_BUILD, terrain.domain.stats().total_time());
        self.landed.push(NavRebuilt { area: self.area.id, goal: None });
    }

    fn adopt(&mut self, destination: &mut Destination, chart: Arc<Chart>) {
        record(self.diagnostics, &MAP_BUILD, chart.build_time);
        destination.progress.expansion = None;
        destination.pulse.changed = self.now;
        self.replace_chart(destination, chart);
    }

    fn replace_chart(&mut self, destination: &mut Destination, chart: Arc<Chart>) {
        if let Some(time) = chart.expansion_time {
            record(self.diagnostics, &MAP_EXPANSION, time);
        }
        destination.progress.expanding = chart.expansion_time.is_some();
        let old = destination.chart.replace(chart);
        self.retired.extend(old.filter(|old| old.expansion_time.is_some()).map(|old| old as _));
    }

    fn land_maps(&mut self, mapped: &mut [&mut Destination]) {
        let now = self.now;
        let take = |job: &mut Option<Job<_>>| job.take_if(|job| job.is_ready(now))?.poll(now);
        for destination in mapped {
            match take(&mut destination.progress.expansion) {
                Some(Ok(chart)) => self.replace_chart(destination, chart),
                Some(Err(error)) => self.area.error = Some(error),
                None => {}
            }
            match take(&mut destination.progress.mapping) {
                Some(Ok(chart)) => {
                    self.adopt(destination, chart);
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
        // In the background one at a time, so that a rebuild never queues behind many.
        let room = match self.settings.rebuilds {
            _ if self.area.stale || !self.area.is_idle() => 0,
            RebuildMode::Background => mapped.iter().all(|d| d.progress.expansion.is_none()).into(),
            RebuildMode::AfterTicks(_) => usize::MAX,
        };
        let is_due = |d: &Destination| {
            let is_worth_it = matches!(d.key.aim, Aim::Goal(_)) || d.agents >= AGENTS_FOR_EXPANSION;
            let is_still = d.pulse.changed.after(STILL_TICKS) <= self.now && !d.is_outdated();
            d.may_expand && is_worth_it && is_still && !d.progress.expanding
        };
        let due = mapped.iter_mut().filter(|destination| is_due(destination));
        let due = due.filter_map(|d| Some((d.chart.clone().filter(|c| c.map.is_ok())?, d)));
        let (charts, due): (Vec<_>, Vec<_>) = due.take(room).unzip();
        let clock = self.clock;
        let work = charts
            .into_iter()
            .map(|chart| move || BuildError::guard(|| Arc::new(chart.expanded(clock))));
        let jobs = Job::start_all(self.settings.rebuilds, self.now, work.collect());
        for (destination, job) in due.into_iter().zip(jobs) {
            destination.progress.expansion = Some(job);
            destination.progress.expanding = true;
        }
    }
}
