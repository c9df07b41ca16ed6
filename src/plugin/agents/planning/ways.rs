//! Turns a field's or a search's answer into an agent's way.

use std::sync::Arc;

use bevy::prelude::*;

use crate::{
    NavError, NavPath, PathStyle,
    base::segments::walked_length,
    nav::{FieldFloor, Outline, SpaceFloor},
    plugin::agents::state::{Agent, Ending, Order, Plan, Rest, Shift, Way},
};

/// A new way of the same length replaces the old one only if it is this much shorter by Euclid.
/// Otherwise every rebuild could send an agent round the other side of a tie.
const WORTH_A_CHANGE: f32 = 0.999;

/// A taut path from an agent to its target, or to as near as it can get.
pub struct Found {
    pub points: Vec<Vec2>,
    pub ending: Ending,
    pub outline: Option<Arc<Outline>>,
}

impl Found {
    /// A path that ends on the target itself.
    pub fn exact(points: Vec<Vec2>) -> Self {
        let ending = Ending { site: points[points.len() - 1], ..default() };
        Self { points, ending, outline: None }
    }

    pub fn on_field(field: &FieldFloor, from: Vec2) -> Result<Self, NavError> {
        let site = field.nearest_site(from)?;
        let mut points = field.path(from)?.into_points();
        if let Some(outline) = &site.outline {
            end_at_nearest_side(&field.space, outline, &mut points);
        }
        Ok(Self { points, ending: site.into(), outline: site.outline.clone() })
    }
}

/// Shortens a path to a building. A field knows an outline by a few of its points only, so the start or one of the
/// last two corners may see a nearer point.
fn end_at_nearest_side(space: &SpaceFloor, outline: &Outline, points: &mut Vec<Vec2>) {
    let last = points.len() - 1;
    for index in [0].into_iter().chain(last.saturating_sub(2).max(1)..last) {
        let side = outline.nearest(points[index]);
        if space.is_a_shortcut(&points[index..], side) {
            points.truncate(index + 1);
            return points.push(side);
        }
    }
}

/// Gives an agent the way that a field shows from where it stands.
pub fn take_from_field(agent: &mut Agent, field: &FieldFloor) -> Result<(), NavError> {
    let at = agent.at();
    let order = agent.order();
    // Where all sites are exact and none is a link, the agent need not know its site until it arrives, which saves a
    // query.
    let site = (!field.is_plain).then(|| field.nearest_site(at)).transpose()?;
    // A strict agent refuses a site that had to be moved, and takes the nearest exact site instead.
    if let Some(cause) = site.and_then(|site| site.shortfall).filter(|_| agent.settings.strict) {
        let exact = agent.destination.field.as_ref().and_then(|fields| fields.of_exact_sites());
        let found =
            exact.and_then(|fields| Found::on_field(fields.floor(agent.leg.floor).ok()?, at).ok());
        adopt(agent.plan, agent.space, found.ok_or(cause)?, order);
        return Ok(());
    }
    // These agents need the whole path: to make a staircase of it, to measure it, or to move its end along a building.
    // All others need only the next waypoint.
    let is_resting = matches!(agent.plan.way, Way::Rest(_));
    if order.style != PathStyle::Taut
        || is_resting
        || site.is_some_and(|site| site.outline.is_some())
    {
        adopt(agent.plan, agent.space, Found::on_field(field, at)?, order);
        return Ok(());
    }
    if !may_walk_on(agent, field) {
        let next = field.walking_waypoint(at)?;
        let keeps = |old| {
            old == next || field.is_as_good_a_waypoint(at, [old, next], WORTH_A_CHANGE) == Ok(true)
        };
        if !matches!(agent.plan.way, Way::Field(old) if keeps(old)) {
            agent.plan.way = Way::Field(next);
        }
    }
    agent.plan.ending =
        site.map_or(Ending { site: agent.plan.ending.site, ..default() }, Ending::from);
    agent.plan.outline = None;
    agent.plan.has_own_side = false;
    Ok(())
}

/// Whether an undisturbed agent may keep its waypoint. The fast step makes the same check for plain agents.
fn may_walk_on(agent: &Agent, field: &FieldFloor) -> bool {
    let Way::Field(old) = agent.plan.way else { return false };
    agent.motion.shift == Shift::None
        && agent.plan.made_for == Some(agent.order())
        && field.keeps(agent.at(), old, || field.distance_and_site(&field.locate(old)?))
        && (!agent.is_way_in_doubt() || agent.sees(old))
}

/// Takes a path in the given style, unless the agent may stay at rest or its route is as good.
pub fn adopt(plan: &mut Plan, space: &SpaceFloor, found: Found, order: Order) {
    let Found { points, ending, outline } = found;
    let end = points[points.len() - 1];
    let old_ending = plan.ending;
    plan.ending = ending;
    plan.outline = outline;
    plan.has_own_side = false;
    // An agent at rest stays so while the new path is no longer than its reach.
    if let Way::Rest(rest) = plan.way
        && ending.entrance.is_none()
        && ending.shortfall.is_some() == old_ending.shortfall.is_some()
    {
        let leeway = if ending.site == old_ending.site { rest.leeway } else { 0.0 };
        // A target that has stepped deeper into the clearance is that much farther than the way's end.
        let range = plan.made_for.map_or(0.0, |order| order.arrival_distance);
        let reach = rest.reach - (old_ending.near(range) - ending.near(range)).max(0.0);
        let rest = Rest { reach, ..rest };
        if walked_length(&points) <= rest.reach + leeway + space.tolerance_at(end) {
            let owns_end = rest.owns_end && points.len() == 2;
            return plan.way = Way::Rest(Rest { end, owns_end, ..rest });
        }
    }
    let mut points = in_style(space, points, order);
    // An old route to the same end is kept if it is as good, so that the agent does not waver between ties.
    if let Way::Route(route) = &mut plan.way
        && let Some(old_end) = route.first_mut()
        && old_end.distance(end) <= space.tolerance_at(end)
    {
        *old_end = end;
        let old: Vec<Vec2> = [points[0]].into_iter().chain(route.iter().rev().copied()).collect();
        if is_as_good_a_path(space, &old, &points) {
            return;
        }
    }
    // A route is stored end first, and without the point where the agent stands.
    points.reverse();
    points.pop();
    plan.way = Way::Route(points);
}

fn in_style(space: &SpaceFloor, taut: Vec<Vec2>, order: Order) -> Vec<Vec2> {
    let taut = NavPath::new(taut, 0.0, None);
    let oriented = (order.style == PathStyle::Oriented)
        .then(|| space.staircase_for(&taut, order.is_steered).ok());
    oriented.flatten().unwrap_or_else(|| taut.into_points())
}

/// Whether an old path is still clear, and the new one from the same start gains nothing on it.
fn is_as_good_a_path(space: &SpaceFloor, old: &[Vec2], new: &[Vec2]) -> bool {
    let cost = |path: &[Vec2]| path.windows(2).map(|s| space.leg_cost(s[0], s[1])).sum::<f64>();
    space.ties(cost(old), cost(new))
        && walked_length(new) >= WORTH_A_CHANGE * walked_length(old)
        && old.windows(2).all(|step| space.sees(step[0], step[1]))
}
