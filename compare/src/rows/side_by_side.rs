//! Levels where many routes run side by side past separate obstacles, at two sizes.

use anyhow::{Result, ensure};
use bevy_l1_path::{
    Bounds, DomainBuilder, Metric, NavPolygon, ShortestPathMap, glam::Vec2, level::Level,
};

use super::polygons::DELTA;
use crate::{
    measure::{self, Timer, timed},
    scenes::{Kind, Places, shapes},
    table::{Row, Rows, Unit},
    verify::{self, Walls},
};

/// Makes a level of about this many obstacles, and its sites.
pub type Layout = fn(usize) -> (Level, Vec<Vec2>);

pub const LAYOUTS: [(&str, Layout); 4] = [
    ("posts", |count| posts(count, 0.0)),
    ("slanted-posts", |count| posts(count, 30.0)),
    ("hall", |count| shapes::hall(count / 2, count)),
    ("field", field),
];

fn block(corner: Vec2, side: f32) -> NavPolygon {
    Bounds::new(corner, corner + side).into()
}

/// One straight row at an angle across open ground, and one site.
fn posts(count: usize, degrees: f32) -> (Level, Vec<Vec2>) {
    let bounds = shapes::square(3.0 * count as f32 + 8.0);
    let step = 3.0 * Vec2::from_angle(degrees.to_radians());
    let post = |index| block(bounds.center() + step * (index as f32 - count as f32 / 2.0), 1.0);
    (shapes::level(bounds, (0..count).map(post)), vec![Vec2::splat(0.5)])
}

/// A square grid of pillars, and as many sites along one of its edges.
fn field(count: usize) -> (Level, Vec<Vec2>) {
    let side = (count as f32).sqrt().round() as usize;
    let width = 10.0 * side as f32 + 10.0;
    let pillar = |index: usize| {
        block(10.0 * Vec2::new((index % side) as f32, (index / side) as f32) + 8.0, 4.0)
    };
    let site = |index| Vec2::new(1.0, width * (index as f32 + 0.5) / count as f32);
    let level = shapes::level(shapes::square(width), (0..side * side).map(pillar));
    (level, (0..count).map(site).collect())
}

/// A level with its sites, whose map is checked.
struct Case {
    builder: DomainBuilder,
    sites: Vec<Vec2>,
}

impl Case {
    fn new((level, sites): (Level, Vec<Vec2>), metric: &Metric) -> Result<Self> {
        let case = Self { builder: level.builder().parallel(false).metric(metric.clone()), sites };
        let map = case.map()?;
        let walls = Walls::of(&level);
        let expanded = map.expand();
        let points = Places::new(map.domain(), Kind::Polygons)?.points(0, 8);
        ensure!(expanded.is_expanded(), "the map is too large to expand");
        verify::map(&walls, &map, &points)?;
        verify::map(&walls, &expanded, &points)?;
        Ok(case)
    }

    /// From a new domain, since the first expansion also prepares its point location.
    fn map(&self) -> Result<ShortestPathMap> {
        Ok(self.builder.build()?.map_of(self.sites.iter().copied())?)
    }

    /// Seconds for the domain and the map, and for those with the expansion.
    fn time(&self) -> Result<[f64; 2]> {
        let (map, mapping) = timed(|| self.map());
        let map = map?;
        Ok([mapping, mapping + timed(|| map.expand()).1])
    }

    fn peak_bytes(&self) -> Result<f64> {
        let (map, memory) = measure::cold_memory(|| self.map().map(|map| map.expand()));
        map?;
        Ok(memory.peak as f64)
    }
}

/// 10,000 obstacles against 1,000.
pub fn tenfold(layout: Layout, timer: Timer) -> Rows {
    let mut rows = Vec::new();
    for metric in [Metric::L1, Metric::OCTILE, Metric::euclidean(DELTA)?] {
        let small = Case::new(layout(1_000), &metric)?;
        let large = Case::new(layout(10_000), &metric)?;
        let [small_map, small_all, large_map, large_all] = timer.medians(|_| {
            let [a, b] = small.time()?;
            let [c, d] = large.time()?;
            Ok([a, b, c, d])
        })?;
        let few = small.map()?.stats().labels;
        let many = large.map()?.stats().labels;
        let row = |name: String, unit: Unit, ours: f64, base: f64| {
            Row::new(name, unit, ours).over("a tenth of the level", base).target(15.0)
        };
        let peak = large.peak_bytes()?;
        let small_peak = small.peak_bytes()?;
        rows.extend([
            row(format!("a domain and a map, {metric}"), Unit::Seconds, large_map, small_map)
                .note(format!("{many} labels against {few}")),
            row("with the expansion".to_owned(), Unit::Seconds, large_all, small_all),
            row("their peak memory".to_owned(), Unit::Bytes, peak, small_peak),
        ]);
    }
    Ok(rows)
}
