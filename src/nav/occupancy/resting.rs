//! Where units come to rest: on their site, in the crowd round it, or wherever they were told to stop.
//!
//! A latecomer gives its crowd the free tile that is nearest to the site. If that lies beyond other members, each of
//! those moves on to the next one's home, since they are all alike:
//!
//! ```text
//!   L a b . #        . L a b #        L the latecomer
//! ```

use smallvec::SmallVec;

use super::{
    board::Board,
    search::TileSearch,
    tile::Tile,
    unit::{Home, UnitId},
    way::{Ending, Way, rounding},
};

/// Walking through a resting unit counts as this many more steps, so a short way round is preferred.
const THROUGH_A_UNIT: f32 = 2.0;

impl Board {
    /// The other units that have their home on any tile which a unit would cover on `tile`.
    pub(super) fn homes_at(&self, id: UnitId, tile: Tile) -> impl Iterator<Item = UnitId> {
        let owners = tile.covered(self[id].manner.size).filter_map(|it| self.claims.homes.get(&it));
        owners.copied().filter(move |&owner| owner != id)
    }

    /// Whether a tile is neither reserved for another, nor under a unit that will not leave it.
    fn is_open_to(&self, id: UnitId, tile: Tile) -> bool {
        let unit = &self[id];
        let is_barred =
            |tile| {
                self.claims.reserved.get(&tile).is_some_and(|&it| it != unit.tag)
                    || self.claims.holders(tile).iter().any(|&it| {
                        it != id && self[it].step.is_none() && self[it].is_firm_for(unit)
                    })
            };
        !tile.covered(unit.manner.size).any(is_barred)
    }

    /// Whether a unit can make a tile its home without taking another's.
    pub(super) fn may_rest(&self, id: UnitId, tile: Tile) -> bool {
        self.homes_at(id, tile).next().is_none() && self.is_open_to(id, tile)
    }

    /// Whether a unit can have the very tile that it was sent to. It takes that from any unit that was not sent there.
    fn may_take(&self, id: UnitId, tile: Tile) -> bool {
        let keeps_it = |owner: UnitId| {
            let other = &self[owner];
            other.ending.is_some() && other.home.is_some_and(|it| it.gap == 0.0)
                || other.manner.holds_ground
                || self[id].passes(other)
        };
        !self.homes_at(id, tile).any(keeps_it) && self.is_open_to(id, tile)
    }

    pub(super) fn take_home(&mut self, id: UnitId, tile: Tile, gap: f32) {
        self.clear_home(id);
        self.claims.homes.extend(tile.covered(self[id].manner.size).map(|it| (it, id)));
        self[id].home = Some(Home { tile, gap, reached_on: None });
        self.wake(id);
        self.changed.push(id);
    }

    fn clear_home(&mut self, id: UnitId) -> Option<Home> {
        let home = self[id].home.take()?;
        for tile in home.tile.covered(self[id].manner.size) {
            if self.claims.homes.get(&tile) == Some(&id) {
                self.claims.homes.remove(&tile);
            }
        }
        Some(home)
    }

    /// Whether two units are of one crowd, and either would be as near to its target in the other's home.
    fn are_alike(&self, a: UnitId, b: UnitId) -> bool {
        let key = |id: UnitId| {
            let unit = &self[id];
            (
                unit.ending.as_ref().map(|it| (it.anchor, it.shortfall)),
                unit.graph,
                self.sought_by(id),
                unit.order.as_ref().map(|it| it.arrival_distance),
            )
        };
        key(a) == key(b)
    }

    /// Gives up a unit's home. Its crowd closes the gap, each member moving up into the home of the one before.
    pub(super) fn leave_home(&mut self, id: UnitId) {
        let mut freed = self.clear_home(id).filter(|_| self[id].ending.is_some());
        while let Some(Home { tile, gap, .. }) = freed {
            let is_behind = |&it: &UnitId| {
                let unit = &self[it];
                self.are_alike(id, it)
                    && unit.home.is_some_and(|home| home.gap > gap + rounding(gap))
                    && unit.manner.speed > 0.0
                    && self.may_rest(it, tile)
            };
            let steps = self.graph_of(id).steps_from(tile);
            let beside: SmallVec<[UnitId; 8]> =
                steps.flat_map(|step| self.homes_at(id, step.to)).collect();
            let Some(next) =
                beside.iter().copied().filter(is_behind).min_by_key(|&it| self[it].rank(it))
            else {
                // One of them may be able to take the tile later, when this unit has stepped off it.
                return beside.into_iter().for_each(|it| self.wake(it));
            };
            freed = self[next].home;
            self.take_home(next, tile, gap);
            self.ask_for_plan(next);
        }
    }

    /// Takes a unit's home away for another, so that it looks for a new one.
    pub(super) fn evict(&mut self, id: UnitId) {
        self.clear_home(id);
        self.end_jam_of(id);
        self.ask_for_plan(id);
    }

    /// The search from a unit's tile to the first that `is_end` accepts, round firm units. `toll` may add to the cost
    /// of a tile, or bar it.
    fn search_nearby(
        &self,
        id: UnitId,
        toll: impl Fn(Tile) -> Option<f32>,
        estimate: impl Fn(Tile) -> f32,
        is_end: impl Fn(Tile) -> bool,
    ) -> (TileSearch, Option<Tile>) {
        let graph = self.graph_of(id);
        let cheapest = graph
            .steps_from(self[id].at)
            .map(|it| it.cost)
            .reduce(f32::min)
            .map_or(1.0, |it| it.max(1.0));
        let mut search = TileSearch::from([self[id].at]);
        while let Some((tile, cost)) = search.settle() {
            if is_end(tile) {
                return (search, Some(tile));
            }
            for taken in graph.moves_from(tile).filter(|&it| graph.leads_back(tile, it)) {
                if !search.has_settled(taken.to)
                    && !self.is_too_slow(id, taken, cheapest)
                    && self.firm_at(id, taken.to).next().is_none()
                    && let Some(toll) = toll(taken.to)
                {
                    let cost = cost + f64::from(taken.cost * (1.0 + toll));
                    search.offer(tile, taken.to, cost, || Some(estimate(taken.to)));
                }
            }
        }
        (search, None)
    }

    fn toll_for_homes(&self, id: UnitId, tile: Tile) -> Option<f32> {
        Some(self.homes_at(id, tile).next().map_or(0.0, |_| THROUGH_A_UNIT))
    }

    /// Gives a unit a route to its home, and returns whether there is one.
    pub(super) fn find_way_home(&mut self, id: UnitId) -> bool {
        let graph = self.graph_of(id);
        let Some(home) = self[id].home.map(|it| it.tile).filter(|&it| graph.is_free(it)) else {
            return false;
        };
        let route = if self[id].at == home {
            Vec::new()
        } else if graph.space.can_reach(graph.point(self[id].at), graph.point(home)) == Ok(true) {
            let estimate = |tile: Tile| graph.length(home.minus(tile));
            let (search, end) = self.search_nearby(
                id,
                |tile| self.toll_for_homes(id, tile),
                estimate,
                |tile| tile == home,
            );
            let Some(end) = end else { return false };
            search.route_to(end)
        } else {
            return false;
        };
        self.set_way(id, Way::Route(route));
        true
    }

    /// Lets a unit with nowhere to go keep its home, or gives it the nearest.
    pub(super) fn rest_nearby(&mut self, id: UnitId) {
        if self[id].manner.is_fixed {
            return;
        }
        if self[id].is_stuck() || !self.find_way_home(id) {
            self.clear_home(id);
            let (search, end) =
                self.search_nearby(id, |_| Some(0.0), |_| 0.0, |tile| self.may_rest(id, tile));
            self.set_way(id, Way::Route(end.map_or_else(Vec::new, |end| search.route_to(end))));
            end.into_iter().for_each(|end| self.take_home(id, end, 0.0));
        }
    }

    /// Ends the way of a standing unit that has arrived, or gives it its place in the crowd that it has come to.
    pub(super) fn look_for_rest(&mut self, id: UnitId) {
        let unit = &self[id];
        if unit.home.is_some() {
            return self.note_homecoming(id);
        }
        let is_under_way = matches!(unit.way, Way::Field(_) | Way::Route(_)) && !unit.is_buried;
        let Some(order) = unit.order.as_ref().filter(|it| is_under_way && !it.is_outdated()) else {
            return;
        };
        let arrival_distance = order.arrival_distance;
        let at = unit.at;
        let next = self.best_choice(id).map(|it| it.taken.to);
        // Most units are far from any end, and this is all that they need.
        let is_plain =
            |next: Tile| self.homes_at(id, next).next().is_none() && self.is_open_to(id, next);
        if self[id].needs_plan
            || arrival_distance == 0.0 && self.zones == 0 && next.is_some_and(is_plain)
        {
            return;
        }
        let graph = self.graph_of(id).clone();
        if let Way::Field(field) = &self[id].way
            && let Ok(ending) = Ending::on_field(field.for_agents(), &graph, at)
        {
            self[id].ending = Some(ending);
        }
        let Some(ending) = self[id].ending.clone() else { return };
        let is_in_range = arrival_distance > 0.0 && self.is_within(id, &ending, arrival_distance);
        let is_at_the_end = at == ending.end && self.may_take(id, at);
        let is_halted = self[id].since.1 != at && self.is_in_a_zone(id, at);
        if is_at_the_end || (is_in_range || is_halted) && self.may_rest(id, at) {
            let owners: Vec<UnitId> = self.homes_at(id, at).collect();
            owners.into_iter().for_each(|owner| self.evict(owner));
            let is_there = is_at_the_end || is_in_range || self.is_beside_sought(id, at);
            self.take_home(id, at, if is_there { 0.0 } else { self[id].effort.left.max(1.0) });
            self.set_way(id, Way::Route(Vec::new()));
        } else if next.is_none_or(|next| self.is_edge_of_crowd(id, next, &ending)) {
            self.join_crowd(id, &ending);
        }
        self.note_homecoming(id);
    }

    fn note_homecoming(&mut self, id: UnitId) {
        if !self[id].is_at_home() {
            return;
        }
        let unit = &mut self.units[id.0 as usize];
        unit.blocker = None;
        unit.effort.failures = 0;
        if !unit.has_arrived && unit.ending.is_some()
            || unit.home.is_some_and(|it| it.reached_on.is_none())
        {
            unit.has_arrived = unit.ending.is_some();
            unit.home.iter_mut().for_each(|home| home.reached_on = Some(self.tick));
            self.changed.push(id);
        }
        // A unit that rests beside its site takes it once the unit or the reservation there has gone.
        if self.awaits_its_end(id)
            && let Some(end) = self[id].ending.as_ref().map(|it| it.end)
            && self.may_rest(id, end)
            && self.others_at(id, end).next().is_none()
        {
            self.leave_home(id);
            self.take_home(id, end, 0.0);
            self.ask_for_plan(id);
        }
    }

    /// Whether a unit rests near an end that none of its crowd has, and so must keep looking at that.
    pub(super) fn awaits_its_end(&self, id: UnitId) -> bool {
        let unit = &self[id];
        let Some((home, ending)) = unit.home.zip(unit.ending.as_ref()) else { return false };
        home.gap > 0.0
            && unit.has_arrived
            && !unit.effort.has_settled
            && home.tile.floor() == ending.end.floor()
            && home.tile.minus(ending.end).abs().max_element() <= 2 * unit.manner.size as i32
            && !self.homes_at(id, ending.end).any(|it| self[it].anchor() == Some(ending.anchor))
            && !self.is_in_a_zone(id, home.tile)
    }

    /// Whether at most this much of a unit's way is left, in world units.
    fn is_within(&self, id: UnitId, ending: &Ending, distance: f32) -> bool {
        let graph = self.graph_of(id);
        let at = self[id].at;
        let gap = graph.in_world(ending.anchor.minus(ending.end)).length();
        let mut left = distance * (1.0 + 1e-5) - if ending.outline.is_some() { 0.0 } else { gap };
        if at.floor() != ending.end.floor() || graph.in_world(ending.end.minus(at)).length() > left
        {
            return false;
        }
        let mut last = at;
        self.way_of(id).all(|tile| {
            left -= graph.in_world(tile.minus(last)).length();
            let is_a_step = graph
                .move_between(std::mem::replace(&mut last, tile), tile)
                .is_some_and(|it| it.link.is_none());
            is_a_step && left >= 0.0
        })
    }

    fn sought_by(&self, id: UnitId) -> Option<UnitId> {
        self.find(self[id].order.as_ref()?.sought?).filter(|&it| it != id)
    }

    fn touches(&self, id: UnitId, tile: Tile, other: UnitId) -> bool {
        tile.covered(self[id].manner.size)
            .any(|it| self[other].at.covers(self[other].manner.size, it))
    }

    fn is_beside_sought(&self, id: UnitId, tile: Tile) -> bool {
        let mut steps = self.graph_of(id).steps_from(tile);
        self.sought_by(id).is_some_and(|sought| steps.any(|step| self.touches(id, step.to, sought)))
    }

    /// Whether a unit's next tile belongs to its own crowd or to the unit that it seeks, or is an end that it cannot have.
    fn is_edge_of_crowd(&self, id: UnitId, next: Tile, ending: &Ending) -> bool {
        let size = self[id].manner.size;
        let is_on_the_end = |other: UnitId| self.touches(id, ending.end, other);
        let overlaps_the_end = next.covered(size).any(|it| ending.end.covers(size, it));
        self.homes_at(id, next)
            .any(|it| self[it].anchor() == Some(ending.anchor) && !self.may_take(id, ending.end))
            || overlaps_the_end && !self.may_take(id, ending.end)
            || self.firm_at(id, next).any(|it| is_on_the_end(it) || Some(it) == self.sought_by(id))
    }

    /// The tiles that stand for a unit's site: the site itself, or those beside the building or the unit that it is.
    fn site_tiles(&self, id: UnitId, ending: &Ending) -> Vec<Tile> {
        let graph = self.graph_of(id);
        let mut tiles = vec![ending.end];
        if let Some(outline) = &ending.outline {
            tiles.extend(
                outline.corners().map(|it| graph.tile_at(ending.end.floor().at(it), graph.size)),
            );
        }
        if let Some(sought) = self.sought_by(id).filter(|&it| self[it].step.is_none()) {
            let round = self[sought].at.covered(self[sought].manner.size + 2 * graph.size + 2);
            tiles.extend(round.filter(|&it| graph.is_free(it) && self.is_beside_sought(id, it)));
        }
        tiles
    }

    /// The tiles that `accept` lets through and on which a unit may rest, as near to its site as any, with their gap.
    fn nearest_vacant(
        &self,
        id: UnitId,
        site: &[Tile],
        accept: impl Fn(Tile) -> bool,
    ) -> (SmallVec<[Tile; 8]>, f32) {
        let graph = self.graph_of(id);
        let mut search = TileSearch::from(site.iter().copied());
        let mut found = SmallVec::new();
        let mut gap = f32::INFINITY;
        while let Some((tile, cost)) =
            search.settle().filter(|it| it.1 as f32 <= gap + rounding(gap))
        {
            if self.may_rest(id, tile) && accept(tile) {
                gap = gap.min(cost as f32);
                found.push(tile);
            }
            for step in graph.steps_from(tile) {
                search.offer(tile, step.to, cost + f64::from(step.cost), || Some(0.0));
            }
        }
        (found, gap)
    }

    fn join_crowd(&mut self, id: UnitId, ending: &Ending) {
        let graph = self.graph_of(id);
        let is_member = |other: UnitId| self.are_alike(id, other);
        // A member that has arrived on the very site keeps that.
        let toll = |tile| {
            let is_barred = self.homes_at(id, tile).any(|it| {
                is_member(it) && self[it].has_exact_home() && !self[id].passes(&self[it])
            });
            self.toll_for_homes(id, tile).filter(|_| !is_barred)
        };
        let route_to = |ends: &[Tile]| {
            let estimate = |tile: Tile| {
                ends.iter().map(|end| graph.length(end.minus(tile))).fold(f32::MAX, f32::min)
            };
            self.search_nearby(id, toll, estimate, |tile| ends.contains(&tile))
        };
        let site = self.site_tiles(id, ending);
        let (mut ends, mut gap) = self.nearest_vacant(id, &site, |_| true);
        let (mut search, mut end) = route_to(&ends);
        if end.is_none() {
            (ends, gap) = self.nearest_vacant(id, &site, |tile| search.has_settled(tile));
            (search, end) = route_to(&ends);
        }
        let Some(end) = end else { return self.rest_off_the_crowd(id) };
        // From the far end on, each member on the route moves up to the home that has just come free.
        let moves_up = |tile: Tile| {
            let owner = self
                .homes_at(id, tile)
                .find(|&it| is_member(it) && !self[it].is_firm_for(&self[id]))?;
            let is_alike = self[owner].home?.tile == tile
                && self[id].manner.size == 1
                && !self[id].passes(&self[owner]);
            is_alike.then_some(owner)
        };
        let mut route = search.route_to(end);
        let members: Vec<(usize, UnitId)> = route
            .iter()
            .enumerate()
            .filter_map(|(index, &tile)| Some((index, moves_up(tile)?)))
            .collect();
        let mut free = Home { tile: end, gap, reached_on: None };
        let mut free_index = 0;
        for (index, member) in members {
            let Some(old) = self[member].home else { continue };
            self.end_jam_of(member);
            self.take_home(member, free.tile, free.gap);
            match self[member].at == old.tile {
                true => self.set_way(member, Way::Route(route[free_index..index].to_vec())),
                false => self.ask_for_plan(member),
            }
            free = old;
            free_index = index;
        }
        route.drain(..free_index);
        self.take_home(id, free.tile, free.gap);
        self.set_way(id, Way::Route(route));
    }

    /// Lets a unit rest where it is, or as near as it may, since no tile on its site's side of a link is left.
    fn rest_off_the_crowd(&mut self, id: UnitId) {
        let gap = self[id].effort.left.max(1.0);
        self.rest_nearby(id);
        if let Some(home) = &mut self[id].home {
            home.gap = gap;
            return;
        }
        let at = self[id].at;
        let beside = self.graph_of(id).steps_from(at).map(|step| step.to);
        let mut holders = [at].into_iter().chain(beside).flat_map(|it| self.claims.holders(it));
        let blocker = holders.find(|&&it| it != id).copied();
        drop(holders);
        self[id].blocker = blocker;
        self.note_failure(id);
    }

    /// Lets a unit that cannot get to its home rest where it is, or as near as it may.
    pub(super) fn settle_for_less(&mut self, id: UnitId) {
        let gap = self[id].home.map_or(0.0, |it| it.gap) + self[id].effort.left;
        self[id].effort.has_settled = self[id].home.is_some_and(|it| it.gap == 0.0);
        // Whoever means to rest on its tile could not get there either.
        let at = self[id].at;
        let is_yielded = |it: UnitId| !self[it].is_at_home() && !self[it].has_exact_home();
        let owners: Vec<UnitId> = self.homes_at(id, at).filter(|&it| is_yielded(it)).collect();
        owners.into_iter().for_each(|owner| self.evict(owner));
        self.rest_nearby(id);
        if let Some(home) = &mut self[id].home {
            home.gap = gap;
        }
    }
}
