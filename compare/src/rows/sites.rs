//! Maps of many sites: crowded gates, the hall of pillars, and Voronoi diagrams.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use bevy_l1_path::{Domain, Metric, NavError, ShortestPathMap, glam::Vec2, level::Level};

use super::polygons::DELTA;
use crate::{
    measure::{self, Timer, timed},
    obstacles::polygons_of,
    scenes::{Kind, Places, pockets::Pocket, shapes},
    table::{Row, Rows, Unit},
    verify::{self, Walls},
};

/// A level with its sites, whose map is checked.
struct Crowd {
    domain: Domain,
    /// Of the obstacles as given.
    vertices: usize,
    sites: Vec<Vec2>,
    places: Places,
}

impl Crowd {
    fn new((level, sites): (Level, Vec<Vec2>), metric: &Metric) -> Result<Self> {
        let domain = level.builder().parallel(false).metric(metric.clone()).build()?;
        let vertices = polygons_of(&level).iter().flat_map(|it| it.rings()).flatten().count();
        let crowd = Self { places: Places::new(&domain, Kind::Polygons)?, domain, vertices, sites };
        let walls = Walls::of(&level);
        let map = crowd.map(0)?;
        let points = crowd.places.points(0, 8);
        verify::map(&walls, &map, &points)?;
        verify::map(&walls, &map.expand(), &points)?;
        Ok(crowd)
    }

    /// Each round shifts the sites a little, and gives them in another order.
    fn sites(&self, round: u64) -> Vec<Vec2> {
        let mut rng = fastrand::Rng::with_seed(round);
        let shift = 0.1 * Vec2::new(rng.f32(), rng.f32());
        let mut sites: Vec<Vec2> = self.sites.iter().map(|&site| site + shift).collect();
        rng.shuffle(&mut sites);
        sites
    }

    fn map(&self, round: u64) -> Result<ShortestPathMap, NavError> {
        self.domain.map_of(self.sites(round))
    }

    /// Seconds for the map, and for the map with its expansion.
    fn time(&self, round: u64) -> Result<[f64; 2]> {
        let sites = self.sites(round);
        let (map, mapping) = timed(|| self.domain.map_of(sites));
        let map = map?;
        Ok([mapping, mapping + timed(|| map.expand()).1])
    }

    /// Those of `count` random free points that lie in a [`Pocket`].
    fn behind_gates(&self, round: u64, count: usize) -> Vec<Vec2> {
        let mut points = self.places.points(round, count);
        points.retain(|&point| Pocket::inside().contains(point));
        points
    }

    fn size(&self) -> String {
        format!("n = {}, m = {}", self.vertices, self.sites.len())
    }

    fn peak_bytes(&self) -> Result<f64> {
        let (map, memory) = measure::cold_memory(|| self.map(0).map(|map| map.expand()));
        map?;
        Ok(memory.peak as f64)
    }
}

/// Time and memory of map plus expansion, for a crowd against one a tenth of its size.
fn growth(small: &Crowd, large: &Crowd, target: Option<f64>, timer: Timer) -> Result<[Row; 2]> {
    let [small_map, small_time, large_map, large_time] = timer.medians(|round| {
        let [small_map, small_time] = small.time(round)?;
        let [large_map, large_time] = large.time(round)?;
        Ok([small_map, small_time, large_map, large_time])
    })?;
    let [small_map, large_map] = [small_map, large_map].map(|time| Unit::Seconds.show(time));
    let few = small.map(0)?.stats().labels;
    let many = large.map(0)?.stats().labels;
    let row = |name: String, unit, ours, base| {
        Row::new(name, unit, ours).over(small.size(), base).target(target)
    };
    let name = format!("map and expansion, {}, {}", large.domain.metric(), large.size());
    Ok([
        row(name, Unit::Seconds, large_time, small_time)
            .note(format!("the map alone {large_map} against {small_map}")),
        row("its peak memory".to_owned(), Unit::Bytes, large.peak_bytes()?, small.peak_bytes()?)
            .note(format!("{many} labels against {few}")),
    ])
}

/// What an expanded map gives, for the same two crowds: its cells, and waypoints behind the gates.
fn answers(small: &Crowd, large: &Crowd, timer: Timer) -> Result<[Row; 2]> {
    let both = |crowd: &Crowd, round| -> Result<[f64; 2]> {
        let map = crowd.map(round)?.expand();
        let points = crowd.behind_gates(round, 4096);
        let cells = measure::seconds(|| map.subdivision().map(|parts| parts.cells()))?;
        Ok([cells, measure::per_input(&points, |point| map.next_waypoint(point))?])
    };
    let [few_cells, few_waypoints, cells, waypoints] = timer.medians(|round| {
        let [a, b] = both(small, round)?;
        let [c, d] = both(large, round)?;
        Ok([a, b, c, d])
    })?;
    let row = |name, ours, base| Row::new(name, Unit::Seconds, ours).over(small.size(), base);
    Ok([
        row("its cells as polygons", cells, few_cells).target(Some(15.0)),
        row("a waypoint behind the gates", waypoints, few_waypoints),
    ])
}

/// Ten times both the n vertices behind the gates and the m sites in front of them, from these.
pub fn crowded_gates(pocket: Pocket, [vertices, sites]: [usize; 2], timer: Timer) -> Rows {
    let mut rows = Vec::new();
    for metric in [Metric::L1, Metric::OCTILE] {
        let small = Crowd::new(pocket.build(vertices, sites), &metric)?;
        let large = Crowd::new(pocket.build(10 * vertices, 10 * sites), &metric)?;
        // The row means nothing unless the routes of most sites do pass the gates.
        let map = large.map(0)?.expand();
        let points = large.behind_gates(0, 500 * sites);
        let winners = points.into_iter().map(|point| map.nearest_site(point));
        let winners = winners.collect::<Result<HashSet<_>, _>>()?.len();
        ensure!(2 * winners > large.sites.len(), "only {winners} sites reach behind the gates");
        rows.extend(growth(&small, &large, Some(15.0), timer)?);
        rows.extend(answers(&small, &large, timer)?);
    }
    Ok(rows)
}

/// Ten times both the pillars and the sites, from `sites` of each.
pub fn hall(sites: usize, timer: Timer) -> Rows {
    let mut rows = Vec::new();
    for metric in [Metric::L1, Metric::euclidean(DELTA)?] {
        let small = Crowd::new(shapes::hall(sites / 2, sites), &metric)?;
        let large = Crowd::new(shapes::hall(5 * sites, 10 * sites), &metric)?;
        rows.extend(growth(&small, &large, None, timer)?);
    }
    Ok(rows)
}

/// 10,000 sites at random against 1,000: the map, and every site's region as polygons.
pub fn voronoi(level: &Level, timer: Timer) -> Rows {
    let domain = level.builder().parallel(false).build()?;
    let mut free = Places::new(&domain, Kind::Polygons)?.points(0, 40_000);
    let mut seen = HashSet::new();
    let stays_free = |site: Vec2| {
        shapes::square(0.1)
            .corners()
            .iter()
            .all(|&by| domain.line_of_sight(site, site + 2.0 * by) == Ok(true))
    };
    free.retain(|&site| seen.insert(site.to_array().map(f32::to_bits)) && stays_free(site));
    let crowd = |count: usize| Crowd::new((level.clone(), free[..count].to_vec()), &Metric::L1);
    let small = crowd(1_000)?;
    let large = crowd(10_000)?;
    let free_area: f64 = domain.free_space().iter().map(|part| f64::from(part.area())).sum();
    let regions = |crowd: &Crowd, round| {
        let map = crowd.map(round)?.expand();
        let (regions, seconds) = timed(|| map.subdivision().map(|parts| parts.regions()));
        let area: f64 = regions?.iter().flatten().map(|part| f64::from(part.area())).sum();
        ensure!((area / free_area - 1.0).abs() < 1e-4, "the regions cover {area} of {free_area}");
        Ok(seconds)
    };
    let [few, many] = timer.race([&mut |at| regions(&small, at), &mut |at| regions(&large, at)])?;
    let regions = Row::new("its regions as polygons", Unit::Seconds, many).over("m = 1000", few);
    Ok(growth(&small, &large, None, timer)?.into_iter().chain([regions]).collect())
}
