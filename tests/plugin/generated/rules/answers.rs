//! The `Pathfinder`'s costs agree with the oracle and with each other, and its waypoints lead to the goal.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::{Fault, Moment, Rule, Verdict, require};
use crate::generated::{
    layout::Spot,
    oracle::Oracle,
    stage::{Part, Stage},
    terrain::Hull,
    units::Aim,
};

/// Far more than the corners of any scene.
const MOST_WAYPOINTS: usize = 500;

/// The way that a single search finds to the best of some sites, with its cost in tile widths.
pub fn cheapest_way(stage: &Stage, from: Spot, sites: &[(Spot, f32)]) -> Option<(NavPath, f32)> {
    let area = stage.pathfinder().default_area().ok()?;
    let in_world = |spot| stage.layout.in_world(spot, stage.tick);
    let ways = sites.iter().filter_map(|&(site, own)| {
        let mut site = in_world(site);
        site.position = area.settings().metric.tile_center(site.position);
        let path = area.path_across(in_world(from), site).ok()?;
        let cost = path.length() / stage.layout.cost_unit() + own;
        Some((path, cost))
    });
    ways.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// Whether an agent can stand on each of them.
pub fn are_free(stage: &Stage, sites: &[(Spot, f32)]) -> bool {
    sites.iter().all(|site| cheapest_way(stage, site.0, &[*site]).is_some())
}

/// How far two sums of one cost may differ: each border that the way meets is rounded.
pub fn cost_slack(moment: &Moment, cost: f32) -> f32 {
    1e-3 * cost + 4.0 * moment.slack() * moment.terrain.costs().fold(1.0, f32::max)
}

pub fn check(moment: &Moment) -> Verdict {
    let stage = moment.stage;
    let layout = stage.layout;
    let oracle = Oracle::new(moment.terrain, stage.tick);

    let points = stage.units.iter().map(|unit| unit.aim).filter(|aim| matches!(aim, Aim::Spot(_)));
    for aim in (0..layout.goals.len()).map(Aim::Goal).chain(points.take(1)) {
        let sites = stage.sites(aim);
        let known_cost = oracle.costs_to(&sites);
        for from in layout.probes.iter().map(|&probe| layout.spot(probe)) {
            let way = cheapest_way(stage, from, &sites);
            let stated = way.as_ref().map_or(f32::INFINITY, |way| way.1);
            let known = known_cost(from);
            let slack = cost_slack(moment, known.min(stated));
            let agrees = stated <= known + slack && (!oracle.is_exact() || known <= stated + slack);
            require!(agrees, StatesAWrongCost, "{stated}, not {known}, from {from:?} to {sites:?}");
            if let Some((path, _)) = &way {
                check_path(moment, path)?;
            }
            if let Aim::Goal(goal) = aim {
                check_goal(moment, goal, from, stated)?;
            }
        }
    }
    Ok(())
}

/// What a straight step costs at the least. It is infinite through a wall.
fn least_cost_of(moment: &Moment, from: Spot, to: Vec2) -> f32 {
    let Moment { stage, terrain, .. } = moment;
    let middle = Spot { at: from.at.midpoint(to), ..from };
    if terrain.walls.iter().any(|wall| wall.meets(from, to, Hull::POINT, -moment.slack())) {
        return f32::INFINITY;
    }
    // A step keeps to one ground.
    terrain.least_cost(middle, stage.tick) * stage.layout.length(to - from.at, stage.tick)
}

fn check_path(moment: &Moment, path: &NavPath) -> Verdict {
    let Stage { layout, tick, .. } = *moment.stage;
    let points = path.floors().zip(path.points());
    let spots: Vec<Spot> = points.map(|(floor, &at)| layout.in_scene(floor.at(at), tick)).collect();
    let walked = spots.windows(2).zip(path.step_links()).filter(|it| it.1.is_none());
    let least: f32 = walked.map(|(step, _)| least_cost_of(moment, step[0], step[1].at)).sum();
    let stated = path.length() / layout.cost_unit();
    let is_covered = least <= stated + cost_slack(moment, stated);
    require!(is_covered, StatesAWrongCost, "{stated} for a path of {least}: {spots:?}");
    Ok(())
}

fn check_goal(moment: &Moment, goal: usize, from: Spot, searched: f32) -> Verdict {
    let stage = moment.stage;
    let layout = stage.layout;
    let entity = stage.entities[&Part::Goal(goal)];
    let sites = stage.sites(Aim::Goal(goal));
    let mut here = layout.in_world(from, stage.tick);
    let distance = stage.pathfinder().on_floor(here.floor).distance(entity, here.position);
    let mapped = distance.map_or(f32::INFINITY, |distance| distance / layout.cost_unit());
    // A site in a wall counts from the nearest free point, which a search does not go to.
    let are_free = are_free(stage, &sites);
    let slack = cost_slack(moment, mapped.min(searched));
    let agrees = mapped <= searched + slack && (!are_free || searched <= mapped + slack);
    require!(agrees, StatesAWrongCost, "the map has {mapped} and a search {searched} at {from:?}");
    if distance.is_err() {
        return Ok(());
    }
    let mut trail = vec![from];
    loop {
        let next = stage.pathfinder().on_floor(here.floor).next_waypoint(entity, here.position);
        let goes_on = next.is_ok() && trail.len() < MOST_WAYPOINTS;
        require!(goes_on, WaypointsGoAstray, "{next:?} after {:?}", &trail[..trail.len().min(12)]);
        if next == Ok(here) {
            break;
        }
        here = next.unwrap();
        trail.push(layout.in_scene(here, stage.tick));
    }
    let end = layout.in_scene(here, stage.tick);
    let is_at_a_site = sites.iter().any(|site| site.0.distance(end) <= 2.0 * moment.slack());
    require!(is_at_a_site || !are_free, WaypointsGoAstray, "they end short: {trail:?}");
    let least: f32 = trail.windows(2).map(|step| least_cost_of_hop(moment, step[0], step[1])).sum();
    let is_cheapest = least <= mapped + cost_slack(moment, mapped);
    require!(is_cheapest, WaypointsGoAstray, "they cost {least}, not {mapped}: {trail:?}");
    Ok(())
}

/// From one waypoint to the next, on foot or by a link.
fn least_cost_of_hop(moment: &Moment, from: Spot, to: Spot) -> f32 {
    let layout = moment.stage.layout;
    let reach = 2.0 * (layout.clearance + moment.slack());
    let joins =
        |a, b| layout.spot(a).distance(from) <= reach && layout.spot(b).distance(to) <= reach;
    let links = layout.links.iter().filter(|link| link.span.holds(moment.stage.tick));
    let links = links.filter(|it| joins(it.from, it.to) || !it.is_one_way && joins(it.to, it.from));
    let on_foot =
        if from.floor == to.floor { least_cost_of(moment, from, to.at) } else { f32::INFINITY };
    links.map(|link| link.cost).fold(on_foot, f32::min)
}
