//! What links and floors add to the time for a map and for one path.

use anyhow::{Result, ensure};
use bevy_l1_path::{Domain, Floor, Link, LinkedDomain};

use crate::{
    measure::{self, Timer, per_input},
    scenes::{Kind, Places, shapes},
    table::{Row, Rows, Unit},
};

const GOALS_A_ROUND: usize = 4;
const PATHS_A_ROUND: usize = 64;

fn among(obstacles: usize) -> Result<(Domain, Places)> {
    let domain = shapes::rounds(obstacles, 6).builder().parallel(false).build()?;
    let places = Places::new(&domain, Kind::Polygons)?;
    Ok((domain, places))
}

/// 1,000 links among 10,000 obstacles, half of them one-way. Each spans at most `span` times the level's
/// width, and costs `rate` times that way.
pub fn on_one_floor(span: f32, rate: f32, timer: Timer) -> Rows {
    let (plain, places) = among(10_000)?;
    let longest = span * plain.bounds().size().x;
    let ends = places.pairs(u64::MAX, 1000).into_iter().enumerate();
    let links = ends.map(|(index, [from, toward])| {
        let to = plain.nearest_free(from.move_towards(toward, longest))?;
        let link = Link::new(from, to, rate * from.distance(to));
        Ok(if index % 2 == 0 { link } else { link.one_way() })
    });
    let links = links.collect::<Result<Vec<_>>>()?;
    let linked = LinkedDomain::from(plain.clone()).with_links(links.clone())?;
    let map = linked.map(places.anchor())?;
    for point in places.points(0, 16) {
        let by_map = map.distance(point)?;
        let by_search = linked.distance(point, places.anchor())?;
        ensure!((by_map - by_search).abs() <= 1e-4 * by_map, "{point}: {by_map} and {by_search}");
    }
    let goals = |round| places.points(round, GOALS_A_ROUND);
    let pairs = |round| places.pairs(round, PATHS_A_ROUND);
    let [map, plain_map, path, plain_path, switch] = timer.race([
        &mut |round| per_input(&goals(round), |goal| linked.map(goal)),
        &mut |round| per_input(&goals(round), |goal| plain.map(goal)),
        &mut |round| per_input(&pairs(round), |[from, to]| linked.path(from, to)),
        &mut |round| per_input(&pairs(round), |[from, to]| plain.path(from, to)),
        &mut |_| {
            measure::seconds(|| anyhow::Ok(linked.with_links(links.clone())?.map(places.anchor())?))
        },
    ])?;
    Ok(vec![
        Row::new("a goal's L1 map", Unit::Seconds, map).over("no links", plain_map).target(2.0),
        Row::new("one L1 path", Unit::Seconds, path).over("no links", plain_path).target(3.0),
        Row::new("new links and a map", Unit::Seconds, switch).over("the map alone", map),
    ])
}

/// Ten floors of 1,000 obstacles each, with four stairs between each two.
pub fn ten_floors(timer: Timer) -> Rows {
    let (one, places) = among(1000)?;
    let builder = shapes::rounds(1000, 6).builder().parallel(false);
    let build = || {
        let floors = (0..10).map(|number| Ok((Floor::new(number), builder.build()?)));
        let stairs = (0..36).zip(places.points(u64::MAX, 36)).map(|(index, at)| {
            Link::new(Floor::new(index / 4).at(at), Floor::new(index / 4 + 1).at(at), 10.0)
        });
        anyhow::Ok(LinkedDomain::new(floors.collect::<Result<Vec<_>>>()?, stairs)?)
    };
    let tower = build()?;
    let top = Floor::new(9);
    let goals = |round| places.points(round, GOALS_A_ROUND);
    let pairs = |round| places.pairs(round, PATHS_A_ROUND);
    let [builds, one_build, maps, one_map, apart, path, one_path] = timer.race([
        &mut |_| measure::seconds(build),
        &mut |_| measure::seconds(|| builder.build()),
        &mut |round| per_input(&goals(round), |goal| tower.map(goal)),
        &mut |round| per_input(&goals(round), |goal| one.map(goal)),
        &mut |round| {
            per_input(&goals(round), |goal| {
                tower.floors().map(|it| it.1.map(goal)).collect::<Result<Vec<_>, _>>()
            })
        },
        &mut |round| per_input(&pairs(round), |[from, to]| tower.path(from, top.at(to))),
        &mut |round| per_input(&pairs(round), |[from, to]| one.path(from, to)),
    ])?;
    let row =
        |name, ours, base| Row::new(name, Unit::Seconds, ours).over("one floor", base).target(12.0);
    Ok(vec![
        row("the domains", builds, one_build),
        row("a goal's L1 map", maps, one_map),
        // One floor stays in the cache from map to map, and ten do not.
        Row::new("a goal's L1 map", Unit::Seconds, maps).over("a map on each floor", apart),
        row("one L1 path from bottom to top", path, one_path),
    ])
}
