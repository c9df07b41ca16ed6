//! Finds a unit's way. The engines find it whenever they can, and a search over tiles only if other units matter.

use std::{sync::Arc, time::Duration};

use super::{
    board::Board,
    graph::TileGraph,
    search::TileSearch,
    tile::Tile,
    unit::{Order, SharedField, UnitId},
    way::{Ending, Way},
};
use crate::{
    NavError,
    nav::{Field, FieldRequest, WantedSite},
};

/// A search that settles this many tiles takes about as long as one path by an engine, and counts as one.
const TILES_PER_SEARCH: usize = 512;

/// A unit that was pushed back plans with at least this flow cost, so that it does not take the same corridor again.
const FLOW_COST_AFTER_A_SETBACK: f32 = 0.05;

/// With a flow cost, overrating the way still to go halves the search, for a route that is at most this much dearer.
const HASTE: f32 = 1.2;

/// What a route must keep off.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Avoid {
    /// The units that it may not push, and enemies' zones of control.
    Firm,
    /// Also those within this many tiles that have stood in its way for good.
    AllNear(i32),
}

/// A route, or the reason why it is only the way that would be best without other units.
pub(super) struct Planned {
    pub route: Vec<Tile>,
    pub is_clear: bool,
    /// The work that it took, counted in searches.
    pub work: usize,
}

/// A field for one unit's question.
fn own_field(graph: &TileGraph, sites: Arc<FieldRequest>) -> Arc<Field> {
    Arc::new(Field::build(graph.space.clone(), sites, None, Duration::default))
}

/// The request for a field to one tile.
pub(super) fn request_for(graph: &TileGraph, tile: Tile) -> Arc<FieldRequest> {
    Arc::new(FieldRequest::new(vec![WantedSite::at(graph.point(tile))], false))
}

/// Where an order leads from a tile, and whether its shared field leads there.
pub(super) fn ending_of(
    graph: &TileGraph,
    order: &Order,
    from: Tile,
) -> Result<(Ending, bool), NavError> {
    let sites = order.sites.clone()?;
    let start = graph.point(from);
    let site = sites.nearest(start.floor, start.position).ok_or(NavError::Unreachable)?;
    let wanted = site.floor.at(site.position);
    let anchor = graph.tile_at(wanted, graph.size);
    let found = match &order.field {
        SharedField::Ready(field) => Ending::on_field(field.for_agents(), graph, from),
        _ if sites.sites().len() == 1 && graph.is_free(anchor) => {
            let ending = Ending { anchor, end: anchor, shortfall: None, outline: None };
            graph.space.can_reach(start, wanted)?.then_some(ending).ok_or(NavError::Unreachable)
        }
        _ => Ending::on_field(own_field(graph, sites).for_agents(), graph, from),
    };
    match found {
        Ok(Ending { shortfall: Some(cause), .. }) | Err(cause) if order.is_strict => {
            // A strict unit passes over blocked sites, if the goal has others.
            let SharedField::Ready(field) = &order.field else { return Err(cause) };
            let exact = field.of_exact_sites().ok_or(cause)?;
            Ok((Ending::on_field(exact, graph, from).or(Err(cause))?, false))
        }
        Ok(ending) => Ok((ending, true)),
        Err(cause @ NavError::Unreachable) => {
            let nearest = graph.space.nearest_to_wait_at(start, wanted)?;
            let end = graph.tile_at(site.floor.at(nearest), graph.size);
            Ok((Ending { anchor, end, shortfall: Some(cause), outline: None }, false))
        }
        Err(cause) => Err(cause),
    }
}

/// The engine's way between two tiles, which is the one that `tile_path` shows. The next tile is last.
fn engine_route(graph: &TileGraph, from: Tile, to: Tile) -> Result<Vec<Tile>, NavError> {
    let mut route = Vec::new();
    let mut at = from;
    let links = graph.space.links_between(graph.point(from), graph.point(to))?;
    let legs = links.iter().map(|link| (link.from, Some(link.to))).chain([(graph.point(to), None)]);
    for (end, beyond) in legs {
        let stairs =
            graph.space.floor(end.floor)?.staircase_between(graph.center(at), end.position)?;
        for &corner in stairs.points() {
            let corner = graph.tile_at(end.floor.at(corner), graph.size);
            while at != corner {
                at = at.plus(corner.minus(at).signum());
                route.push(at);
            }
        }
        if let Some(beyond) = beyond {
            at = graph.tile_at(beyond, graph.size);
            route.push(at);
        }
    }
    route.reverse();
    Ok(route)
}

impl Board {
    /// Brings a unit's way up to date. It does nothing if that needs a search and `searches` has run out.
    pub(super) fn plan(&mut self, id: UnitId, searches: &mut usize) {
        let graph = self.graph_of(id).clone();
        let at = self[id].at;
        let was_buried = self[id].is_buried;
        self[id].is_buried = !self[id].manner.is_fixed && !graph.is_free(at);
        if self[id].is_buried {
            return self.plan_escape(id);
        } else if was_buried {
            self.last_free.remove(&id);
            self[id].no_path = None;
            self.drop_way(id);
        }
        let Some(order) = self[id].order.clone() else {
            self[id].needs_plan = false;
            return self.rest_nearby(id);
        };
        let manner = self[id].manner;
        let may_follow_field = !manner.keeps_to_previews
            && manner.flow_cost == 0.0
            && self.zones == 0
            && !self[id].is_on_a_detour;
        match &order.field {
            SharedField::Awaited if order.sites.is_ok() => return,
            SharedField::Ready(_) if may_follow_field => {}
            _ if *searches == 0 => return,
            _ => *searches -= 1,
        }
        // A unit that has its place in a crowd keeps it, unless the site or the way from there to it has changed.
        let home = self[id].home.map(|it| it.tile).filter(|&it| graph.is_free(it));
        if let Some((home, old)) = home.zip(self[id].ending.as_ref())
            && ending_of(&graph, &order, home).is_ok_and(|new| new.0.is_same(old))
            && self.find_way_home(id)
        {
            self[id].needs_plan = false;
            return;
        }
        let (ending, is_on_field) = match ending_of(&graph, &order, at) {
            Ok(found) => found,
            Err(cause) => return self.stay_for(id, cause),
        };
        let way = match &order.field {
            SharedField::Ready(field) if may_follow_field && is_on_field => {
                Ok(Way::Field(field.clone()))
            }
            SharedField::Ready(_) if may_follow_field && *searches == 0 => return,
            _ => self.plan_route(id, &ending, Avoid::Firm).map(|planned| {
                *searches = searches.saturating_sub(planned.work);
                self[id].is_on_a_detour &= planned.work > 0;
                Way::Route(planned.route)
            }),
        };
        let way = match way {
            Ok(way) => way,
            Err(cause) => return self.stay_for(id, cause),
        };
        self.leave_home(id);
        if std::mem::take(&mut self[id].has_arrived) {
            self[id].since = (self.tick, at);
        }
        if self[id].ending.is_none() {
            self[id].effort.gained_at = self.now;
        }
        self[id].ending = Some(ending);
        self[id].no_path = None;
        self[id].needs_plan = false;
        self.set_way(id, way);
    }

    fn plan_escape(&mut self, id: UnitId) {
        let unit = &self[id];
        let graph = self.graph_of(id);
        let floor = graph.space.floor(unit.at.floor());
        let is_off_the_ground =
            floor.is_ok_and(|it| it.settings.is_off_the_ground(graph.center(unit.at)));
        self[id].needs_plan = false;
        // A unit with nowhere to go stays on a chunk that was unloaded.
        if is_off_the_ground && (self[id].order.is_none() || self[id].has_arrived) {
            return self.drop_way(id);
        }
        self.leave_home(id);
        let way_out = self.way_out(id);
        self[id].no_path = way_out.as_ref().err().copied();
        self.set_way(id, way_out.map_or(Way::Unplanned, Way::Route));
    }

    /// A unit without a way rests where it is, as an idle one does.
    fn stay_for(&mut self, id: UnitId, cause: NavError) {
        if self[id].ending.is_some() {
            self.leave_home(id);
        }
        self[id].ending = None;
        self[id].has_arrived = false;
        self[id].needs_plan = false;
        self[id].no_path = Some(cause);
        self.rest_nearby(id);
    }

    /// Whether a unit that enters a tile must stop there, because an enemy with a zone of control is beside it.
    pub(super) fn is_in_a_zone(&self, id: UnitId, tile: Tile) -> bool {
        let is_guard = |other: UnitId| {
            self[other].manner.has_zone_of_control
                && self[other].manner.team != self[id].manner.team
        };
        self.zones > 0
            && self
                .graph_of(id)
                .steps_from(tile)
                .any(|step| self.others_at(id, step.to).any(is_guard))
    }

    /// Whether a route may lead over a tile. It may end on any, since the unit stops before one that is taken.
    fn may_pass(&self, id: UnitId, tile: Tile, ending: &Ending, avoid: Avoid) -> bool {
        let unit = &self[id];
        let bars = |other: UnitId| {
            let is_slow = self.is_in_a_long_step(other, id);
            let other = &self[other];
            let is_near = matches!(avoid, Avoid::AllNear(tiles) if other.at.minus(unit.at).abs().max_element() <= tiles);
            let is_of_its_crowd = other.home.is_some() && other.anchor() == Some(ending.anchor);
            let is_on_the_end = ending
                .end
                .covered(unit.manner.size)
                .any(|it| other.at.covers(other.manner.size, it));
            (other.step.is_none() || is_slow)
                && (is_slow || is_near || other.is_firm_for(unit))
                && !is_of_its_crowd
                && !is_on_the_end
        };
        tile == ending.end || !self.others_at(id, tile).any(bars) && !self.is_in_a_zone(id, tile)
    }

    /// The cheapest route from a unit's tile. A preview and the unit itself both come here, so they agree.
    pub(super) fn plan_route(
        &self,
        id: UnitId,
        ending: &Ending,
        avoid: Avoid,
    ) -> Result<Planned, NavError> {
        let graph = self.graph_of(id);
        let unit = &self[id];
        let mut route = engine_route(graph, unit.at, ending.end)?;
        let least = if unit.effort.setbacks > 0 { FLOW_COST_AFTER_A_SETBACK } else { 0.0 };
        let flow_cost = f64::from(unit.manner.flow_cost.max(least));
        let haste = if flow_cost > 0.0 { HASTE } else { 1.0 };
        let against = |from: Tile, to: Tile| match flow_cost > 0.0 {
            true => {
                self.claims.flow.get(&[to, from]).map_or(0.0, |&count| flow_cost * f64::from(count))
            }
            false => 0.0,
        };
        let is_clear = route.iter().all(|&tile| self.may_pass(id, tile, ending, avoid));
        if is_clear && route.windows(2).all(|step| against(step[1], step[0]) == 0.0) {
            return Ok(Planned { route, is_clear, work: 0 });
        }
        // The distances without any units are the best estimate that there is.
        let field = match unit.order.as_ref().map(|it| &it.field) {
            Some(SharedField::Ready(field))
                if field.sites.len() == 1
                    && Ending::of(&field.sites[0], graph).end == ending.end =>
            {
                field.clone()
            }
            _ => own_field(graph, request_for(graph, ending.end)),
        };
        let starts = route.iter().skip(1).chain([&unit.at]);
        let steps = starts.zip(&route).filter_map(|(&from, &to)| graph.move_between(from, to));
        let dearest = steps.filter(|it| it.link.is_none()).map(|it| it.cost).fold(1.0, f32::max);
        let mut search = TileSearch::from([unit.at]);
        let mut is_clear = false;
        while let Some((tile, cost)) = search.settle() {
            if tile == ending.end {
                route = search.route_to(tile);
                is_clear = true;
                break;
            }
            for taken in graph.moves_from(tile).filter(|&it| !self.is_too_slow(id, it, dearest)) {
                let cost = cost + f64::from(taken.cost) + against(tile, taken.to);
                search.offer(tile, taken.to, cost, || {
                    self.may_pass(id, taken.to, ending, avoid)
                        .then(|| Some(haste * field.distance(graph.point(taken.to)).ok()?))?
                });
            }
        }
        Ok(Planned { route, is_clear, work: 1 + search.settled_count() / TILES_PER_SEARCH })
    }
}
