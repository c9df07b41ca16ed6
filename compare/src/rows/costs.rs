//! Terrain costs: on tiles against grid searches, and how polygons scale.

use anyhow::{Context, Result, ensure};
use bevy_l1_path::{
    Clearance, Domain, DomainBuilder, Metric, NavError, NavPath, TileGrid, glam::Vec2,
};

use crate::{
    measure::{self, Timer, per_input},
    peers::{
        GridPeer,
        dijkstra::{Costs, Field},
        per_search,
    },
    scenes::{Kind, Places, terrain},
    table::{Row, Rows, Unit},
};

const GOALS_A_ROUND: usize = 8;
const PATHS_A_ROUND: usize = 64;

fn settings(grid: &TileGrid) -> DomainBuilder {
    Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5)).parallel(false)
}

fn agree(ours: f32, theirs: f32) -> bool {
    (ours - theirs).abs() <= 0.01 + 1e-4 * theirs
}

pub fn on_tiles(name: &str, grid: &TileGrid, timer: Timer) -> Rows {
    let (map_target, path_target) = match name {
        "estates" | "patches" => (Some(10.0), None),
        "costs-battleground" => (Some(1.0), Some(1.0)),
        "costs-country" => (None, Some(1.0)),
        _ => (None, None),
    };
    let costs = Costs::new(grid);
    Ok(vec![
        map::<false>(grid, &costs, timer)?.target(map_target),
        map::<true>(grid, &costs, timer)?.target(map_target),
        path(grid, &costs, timer)?.target(path_target),
        edit(grid, timer)?,
    ])
}

fn map<const IS_OCTILE: bool>(grid: &TileGrid, costs: &Costs, timer: Timer) -> Result<Row> {
    let metric = if IS_OCTILE { Metric::OCTILE } else { Metric::L1 };
    let domain = settings(grid).metric(metric).obstacle(grid.clone()).build()?;
    let places = Places::new(&domain, Kind::Grid)?;
    let mut field = Field::<IS_OCTILE>::new(costs);
    let map = domain.map(places.anchor())?;
    field.fill(places.anchor());
    for point in places.points(1, 4096) {
        let ours = map.distance(point)?;
        let theirs = field.distance(point);
        ensure!(agree(ours, theirs), "{point}: {ours}, and by the field {theirs}");
    }
    let goals = |round| places.points(round, GOALS_A_ROUND);
    let [ours, theirs] = timer
        .race([&mut |round| per_input(&goals(round), |goal| domain.map(goal)), &mut |round| {
            per_search(&goals(round), |goal| std::hint::black_box(field.fill(goal)).len())
        }])?;
    Ok(Row::new(format!("a goal's map under {}", domain.metric()), Unit::Seconds, ours)
        .against("bucket Dijkstra", theirs)
        .note(format!("{} junctions, {} labels", domain.stats().junctions, map.stats().labels))
        .note(Unit::Bytes.show(map.stats().bytes as f64)))
}

fn path(grid: &TileGrid, costs: &Costs, timer: Timer) -> Result<Row> {
    let domain = settings(grid).obstacle(grid.clone()).build()?;
    let places = Places::new(&domain, Kind::Grid)?;
    path_against_peers(grid, costs, &places, |[from, to]| domain.path(from, to), timer)
}

/// One four-way path by our `search`, against the fastest peer.
pub fn path_against_peers(
    #[cfg_attr(not(feature = "northstar"), expect(unused_variables))] grid: &TileGrid,
    costs: &Costs,
    places: &Places,
    search: impl Fn([Vec2; 2]) -> Result<NavPath, NavError>,
    timer: Timer,
) -> Result<Row> {
    let mut peers: Vec<Box<dyn GridPeer>> = Vec::new();
    #[cfg(feature = "northstar")]
    peers.extend(crate::peers::northstar::settings(grid));
    // For each peer, how much dearer its paths are than the cheapest.
    let mut excess = vec![Vec::new(); peers.len()];
    for ends @ [from, to] in places.pairs(0, PATHS_A_ROUND).into_iter().filter(|[a, b]| a != b) {
        let ours = search(ends)?.length();
        let exact = costs.a_star(ends).context("no path")?;
        ensure!(agree(ours, exact), "{from} to {to}: {ours}, and by A* {exact}");
        for (peer, excess) in peers.iter_mut().zip(&mut excess) {
            excess
                .extend(peer.path(ends)?.map(|tiles| 100.0 * (costs.price(&tiles) / exact - 1.0)));
        }
    }
    let times = timer.columns(|round| {
        let pairs = places.pairs(round, PATHS_A_ROUND);
        let own = [per_input(&pairs, &search), per_search(&pairs, |it| costs.a_star(it))];
        own.into_iter().chain(peers.iter_mut().map(|peer| peer.time(&pairs))).collect()
    })?;
    let verdict = |excess: &Vec<f32>| {
        let mean = excess.iter().sum::<f32>() / excess.len() as f32;
        let worst = excess.iter().copied().fold(0.0, f32::max);
        format!("{mean:.1}% dearer on average and {worst:.0}% at worst, on {} paths", excess.len())
    };
    let others = peers.iter().zip(&excess).map(|(peer, excess)| (peer.name(), verdict(excess)));
    let exact = ("pathfinding A\\*".to_owned(), "exact".to_owned());
    let mut all: Vec<_> = [exact].into_iter().chain(others).zip(&times[1..]).collect();
    all.sort_by(|a, b| a.1.total_cmp(b.1));
    let row = Row::new("one L1 path", Unit::Seconds, times[0]).against(&all[0].0.0, *all[0].1);
    Ok(all.iter().fold(row, |row, ((name, verdict), time)| {
        row.note(format!("{name} {} ({verdict})", Unit::Seconds.show(**time)))
    }))
}

/// A free tile turned into a road, and back.
fn edit(grid: &TileGrid, timer: Timer) -> Result<Row> {
    let builder = settings(grid).obstacle(grid.clone());
    let mut editor = settings(grid).editor();
    let id = editor.insert(grid.clone());
    let mut tiles = grid.clone();
    let places = Places::new(&editor.build()?, Kind::Grid)?;
    let [ours, whole] = timer.race([
        &mut |round| {
            let at = places.points(round, 32).into_iter().map(|point| point.as_uvec2());
            let edits: Vec<_> =
                at.flat_map(|it| [(it, 0.5), (it, grid.ground(it).cost())]).collect();
            per_input(&edits, |(tile, cost)| {
                tiles.set_ground(tile, cost);
                editor.replace(id, tiles.clone());
                editor.build()
            })
        },
        &mut |_| measure::seconds(|| builder.build()),
    ])?;
    Ok(Row::new("one tile's cost changes", Unit::Seconds, ours).against("a full build", whole))
}

/// A domain and a map among ten times as many zones.
pub fn tenfold(count: usize, timer: Timer) -> Rows {
    let builders = [count, 10 * count].map(|count| terrain::zones(count).builder().parallel(false));
    let work = |builder: &DomainBuilder| {
        let domain = builder.build()?;
        anyhow::Ok(domain.map(domain.bounds().center())?)
    };
    let [small, large] = builders.each_ref().map(|builder| measure::cold_memory(|| work(builder)));
    let maps = [small.0?, large.0?];
    for map in &maps {
        let domain = map.domain();
        let site = map.sites()[0].position();
        for point in Places::new(domain, Kind::Polygons)?.points(0, 8) {
            ensure!(agree(map.distance(point)?, domain.distance(point, site)?), "at {point}");
        }
    }
    let map = |index: usize| {
        measure::seconds(|| maps[index].domain().map_of(maps[index].sites().to_vec()))
    };
    let [small_build, large_build, small_map, large_map] = timer.race([
        &mut |_| measure::seconds(|| builders[0].build()),
        &mut |_| measure::seconds(|| builders[1].build()),
        &mut |_| map(0),
        &mut |_| map(1),
    ])?;
    let row = |name, unit, large, small| {
        Row::new(name, unit, large).over("a tenth of the zones", small).target(15.0)
    };
    Ok(vec![
        row("a domain", Unit::Seconds, large_build, small_build),
        row("a goal's L1 map", Unit::Seconds, large_map, small_map),
        row("peak memory of both", Unit::Bytes, large.1.peak as f64, small.1.peak as f64),
    ])
}
