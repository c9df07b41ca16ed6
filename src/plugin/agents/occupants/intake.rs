//! Tells the board what the game has done to its agents: spawned, loaded, moved or disabled them, or given orders.

use std::sync::Arc;

use bevy::{
    ecs::{query::QueryData, system::SystemParam},
    prelude::*,
};

use super::{areas::TileBoard, holding::Holding};
use crate::{
    Floor, NavError, PathStyle,
    base::limits::MAX_OCCUPANT_SIZE,
    nav::occupancy::{GraphId, Manner, Order, SharedField, Tile, TileGraph, UnitId},
    plugin::{
        agents::{
            crossing::{self, Entries},
            movement::Carriers,
            reports::{News, Reports},
            state::{Leg, NextTick, Stepper, StepperItem},
        },
        build::{Aim, Area, Areas, Destination, Destinations},
        components::{NavAgent, NavMotion, NavOccupant, NavStatus, NavVelocity},
        messages::{Rejection, Role},
        query::Pathfinder,
        sync::{Changes, Tick},
    },
};

/// An agent that is found this many tiles from where it should be was moved by the game.
const MOVED_TILES: f32 = 0.05;

/// The same for an agent whose controller follows its velocity, and so lags.
const LAGGING_TILES: f32 = 1.0;

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Occupying {
    pub agent: Stepper,
    pub occupant: &'static NavOccupant,
    pub holding: &'static mut Holding,
}

/// All that it takes to tell that nothing has happened to an agent.
type Watched =
    (Entity, &'static Holding, &'static Leg, &'static Transform, Ref<'static, NavOccupant>);

#[derive(SystemParam)]
pub struct OccupantResources<'w> {
    pub now: Res<'w, Tick>,
    pub areas: Res<'w, Areas>,
    pub destinations: Res<'w, Destinations>,
    pub carriers: Res<'w, Carriers>,
    pub entries: Res<'w, Entries>,
    pub reports: Res<'w, Reports>,
}

/// An agent that must be put on the board.
struct Newcomer {
    entity: Entity,
    graph: GraphId,
    manner: Manner,
    tile: Tile,
    /// How much of its step it has taken, if it was saved in one.
    share: Option<f32>,
    /// Orders newcomers by what the game gave them, so that the spawn order decides nothing.
    order: [u32; 6],
}

/// What is wrong with an occupant in its area, if anything.
pub(super) fn fault_of(
    occupant: &NavOccupant,
    area: Option<&Area>,
    is_an_agent: bool,
    position: Vec2,
) -> Option<Rejection> {
    let is_sound = (1..=MAX_OCCUPANT_SIZE).contains(&occupant.size)
        && (0.0..f32::INFINITY).contains(&occupant.flow_cost);
    let space = area.and_then(|it| it.space.as_ref());
    let agent_size = area.map_or(u32::MAX, |it| it.settings.tile_rules.agent_size());
    match () {
        () if !is_sound || !position.is_finite() => Some(Rejection::Occupant),
        () if space.is_some_and(|it| !it.has_tile_moves())
            && area?.settings.metric.tile_moves().is_none() =>
        {
            Some(Rejection::OccupantWithoutTiles)
        }
        () if is_an_agent && space.is_some() && occupant.size > agent_size => {
            Some(Rejection::OccupantTooLarge { size: occupant.size, agent_size })
        }
        () => None,
    }
}

pub(super) fn manner_of(occupant: &NavOccupant, agent: &NavAgent, size: u32) -> Manner {
    Manner {
        size,
        speed_by_ground: agent.speed_by_ground,
        team: occupant.team,
        priority: occupant.priority,
        holds_ground: occupant.holds_ground,
        passes_allies: occupant.passes_allies,
        has_zone_of_control: occupant.has_zone_of_control,
        flow_cost: occupant.flow_cost,
        moves_by_turns: occupant.moves_by_turns,
        keeps_to_previews: agent.style == PathStyle::Oriented || occupant.moves_by_turns,
        ..Manner::new(if agent.paused { 0.0 } else { agent.speed })
    }
}

fn address_of_sites(destination: &Destination) -> usize {
    destination.request.as_ref().map_or(0, |sites| Arc::as_ptr(sites).addr())
}

fn order_of(destination: &Destination, agent: &NavAgent) -> Option<Order> {
    let sought = match destination.key.aim {
        Aim::Nowhere => return None,
        Aim::Goal(entity) | Aim::Entity(entity) => Some(entity.into()),
        Aim::Point(..) => None,
    };
    let field = match &destination.field {
        Some(field) if !destination.is_inherited() => SharedField::Ready(field.clone()),
        _ if destination.is_mapped => SharedField::Awaited,
        _ => SharedField::None,
    };
    Some(Order {
        sites: destination.request.clone(),
        field,
        sought,
        is_strict: agent.strict,
        arrival_distance: agent.arrival_distance,
    })
}

type WatchedAgents<'w, 's> = Query<'w, 's, Watched, With<NavAgent>>;

pub fn read_agents(
    mut queries: ParamSet<(WatchedAgents, Query<Occupying>)>,
    occupants: Query<Has<NavAgent>, With<NavOccupant>>,
    mut changes: ResMut<Changes>,
    resources: OccupantResources,
    mut board: ResMut<TileBoard>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    let board = &mut *board;
    // A disabled occupant holds nothing.
    let noted = std::mem::take(&mut changes.occupants);
    noted.iter().filter(|&&it| !occupants.contains(it)).for_each(|&entity| board.remove(entity));
    let are_all_due =
        board.is_rearranged || resources.areas.list.iter().any(|area| !area.parked.is_empty());
    let mut due = Vec::new();
    queries.p0().iter().for_each(|(entity, holding, leg, transform, occupant)| {
        let is_current = |it: &Destination| {
            leg.planned >= it.ticks.changed && address_of_sites(it) == holding.live.sites
        };
        let is_undisturbed = leg.next_tick == NextTick::Stand
            && transform.translation == holding.live.translation
            && !occupant.is_changed()
            && resources.destinations.get(leg.slot).is_some_and(is_current);
        if are_all_due || !is_undisturbed {
            due.push(entity);
        }
    });
    due.extend(noted.iter().filter(|&&it| occupants.get(it) == Ok(true)));

    let mut agents = queries.p1();
    let mut newcomers = Vec::new();
    let mut awaits_a_build = false;
    let mut ordered = Vec::new();
    for &entity in &due {
        let Ok(mut item) = agents.get_mut(entity) else { continue };
        match item.read(board, &resources, pathfinder.bypass_change_detection(), &mut commands) {
            Ok(None) => ordered.push(entity),
            Ok(Some(newcomer)) => newcomers.push(newcomer),
            Err(status) => {
                awaits_a_build |= status == NavStatus::Pending && item.occupant.moves_by_turns;
                item.stay_off_the_board(board, status, &resources.reports);
            }
        }
    }
    // All who have left their tiles are off the board by now, so two can be put in each other's places.
    newcomers.sort_unstable_by_key(|it| (it.share.is_none(), it.tile, it.order, it.entity));
    newcomers.dedup_by_key(|it| it.entity);
    let ids: Vec<_> = newcomers
        .iter()
        .map(|it| board.board.add(it.entity.into(), it.graph, it.manner, it.tile))
        .collect();
    for (newcomer, id) in newcomers.iter().zip(ids) {
        let Ok(mut item) = agents.get_mut(newcomer.entity) else { continue };
        match id {
            Some(id) => item.resume(board, id, newcomer),
            None => item.stay_off_the_board(board, NavStatus::Pending, &resources.reports),
        }
        ordered.extend(id.map(|_| newcomer.entity));
    }
    // A unit that leaves its home lets its crowd move up, so the order matters.
    ordered
        .sort_by_cached_key(|&entity| board.board.find(entity.into()).map(|id| board.board[id].at));
    for entity in ordered {
        agents
            .get_mut(entity)
            .into_iter()
            .for_each(|mut item| item.pass_on_order(board, &resources));
    }
    if !awaits_a_build {
        board.board.add_turns(std::mem::take(&mut board.turns));
    }
}

impl OccupyingItem<'_, '_> {
    /// Brings the board up to date for an agent that is where the board has it. Gives any other as a newcomer, or the
    /// status of one that cannot be on the board.
    fn read(
        &mut self,
        board: &mut TileBoard,
        resources: &OccupantResources,
        pathfinder: &mut Pathfinder,
        commands: &mut Commands,
    ) -> Result<Option<Newcomer>, NavStatus> {
        let StepperItem { entity, settings, parent, crossing, .. } = self.agent;
        let destination =
            resources.destinations.get(self.agent.leg.slot).ok_or(NavStatus::Pending)?;
        let area = resources.areas.get(destination.key.area);
        let frame = resources.carriers.frame(parent, destination.plane);
        let position = frame.position(self.agent.transform.translation);
        self.agent.leg.plane = destination.plane;
        if !(frame.is_sound() && position.is_finite() && settings.is_valid()) {
            pathfinder.reject(commands, Some(entity), Rejection::Agent);
            return Err(NavStatus::Invalid);
        }
        if *self.agent.status == NavStatus::Invalid {
            pathfinder.clear_rejection(Some(entity), Role::Agent);
        }
        if let Some(fault) = fault_of(self.occupant, area, true, position) {
            pathfinder.reject(commands, Some(entity), fault);
            return Err(NavStatus::Invalid);
        }
        pathfinder.clear_rejection(Some(entity), Role::Occupant);
        let area = area.ok_or(NavStatus::NoPath(NavError::UnknownArea))?;
        let floor = self.agent.leg.floor;
        let waiting =
            if destination.key.aim == Aim::Nowhere { NavStatus::Idle } else { NavStatus::Pending };
        let (graph_id, graph) =
            board.graph_of(area.id).map(|(id, graph)| (id, graph.clone())).ok_or(waiting)?;
        if graph.space.floor(floor).is_err() {
            resources.reports.add(entity, position, News::NeedsFloor(area.id, floor));
            return Err(waiting);
        }
        let mut manner = manner_of(self.occupant, settings, graph.size);
        // An agent that is an obstacle stands inside its own shape, which it must not try to leave.
        if let Some(&status) = area.parked.get(&entity) {
            manner = Manner { speed: 0.0, is_fixed: true, ..manner };
            self.agent.status.set_if_neq(status);
        }
        let known = board.board.find(entity.into()).filter(|&id| {
            let unit = &board.board[id];
            Some(id) == self.holding.live.unit
                && (unit.graph, unit.manner.size, unit.manner.is_fixed)
                    == (graph_id, manner.size, manner.is_fixed)
        });
        if let Some(id) = known.filter(|&id| self.is_in_its_place(board, id, &graph, position)) {
            board.board.set_manner(id, manner);
            return Ok(None);
        }
        board.remove(entity);
        let (tile, share) = match crossing {
            Some(it) => (
                graph.tile_at(
                    Floor::from(it.to_floor()).at(destination.plane.project(it.to())),
                    graph.size,
                ),
                Some(0.0),
            ),
            None => self.place_at(&graph, floor, position),
        };
        let target = destination
            .request
            .iter()
            .find_map(|it| it.sites().first())
            .map_or(Vec2::NAN, |it| it.position);
        let order = [
            graph.center(tile).distance(position),
            position.x,
            position.y,
            settings.speed,
            target.x,
            target.y,
        ];
        Ok(Some(Newcomer {
            entity,
            graph: graph_id,
            manner,
            tile,
            share,
            order: order.map(f32::to_bits),
        }))
    }

    /// Whether the agent is where the board has it. If it has just come to the end of a ride, that ends.
    fn is_in_its_place(
        &self,
        board: &mut TileBoard,
        id: UnitId,
        graph: &TileGraph,
        position: Vec2,
    ) -> bool {
        let unit = &board.board[id];
        let most = if self.agent.settings.motion == NavMotion::Velocity {
            LAGGING_TILES
        } else {
            MOVED_TILES
        };
        let is_at = |tile: Tile, point: Vec2| {
            tile.floor() == self.agent.leg.floor && graph.tiles_in(position - point) <= most
        };
        match unit.step {
            Some(step) if step.link.is_some() => match self.agent.crossing {
                Some(_) => true,
                // A crossing leaves its agent without a leg.
                None if self.agent.leg.end.is_nan() => is_at(unit.at, graph.center(unit.at))
                    .then(|| board.board.end_ride(id))
                    .is_some(),
                // The link that it waits for may have gone.
                None => !board.is_rebuilt && is_at(step.from, graph.center(step.from)),
            },
            _ if self.agent.crossing.is_some() => false,
            _ => is_at(unit.at, board.board.position(id)),
        }
    }

    /// The tile of an agent at a point, and the share of its step that it has taken if the point fits that.
    fn place_at(&self, graph: &TileGraph, floor: Floor, position: Vec2) -> (Tile, Option<f32>) {
        let Holding { offset, share, .. } = *self.holding;
        let end = position + (1.0 - share) * graph.in_world(offset);
        let tile = graph.tile_at(floor.at(end), graph.size);
        let is_in_a_step = graph.are_neighbours(tile, tile.plus(offset.signum()))
            && offset == offset.signum()
            && (0.0..=1.0).contains(&share)
            && graph.tiles_in(end - graph.center(tile)) <= MOVED_TILES;
        if is_in_a_step {
            (tile, Some(share))
        } else {
            (graph.tile_at(floor.at(position), graph.size), None)
        }
    }

    /// Takes up what a newcomer was doing when it was saved.
    fn resume(&mut self, board: &mut TileBoard, id: UnitId, newcomer: &Newcomer) {
        let is_rearranged = board.is_rearranged;
        let board = &mut board.board;
        let is_undisturbed = board[id].at == newcomer.tile;
        match (
            self.agent.crossing,
            newcomer.share.filter(|_| is_undisturbed),
            board.graph(newcomer.graph),
        ) {
            (Some(crossing), _, Some(graph)) => {
                let from = self.agent.leg.floor.at(self.agent.leg.plane.project(crossing.from()));
                board.resume_ride(
                    id,
                    graph.tile_at(from, graph.size),
                    crossing::entrance_of(crossing),
                );
            }
            (_, Some(share), _) => {
                board.resume_step(id, self.holding.offset, share, self.holding.length)
            }
            _ => {}
        }
        // A unit that the game has moved belongs where it is now, and may arrive again.
        let is_loaded = self.holding.live.unit.replace(id).is_none();
        if !is_loaded && !is_rearranged {
            self.holding.home = None;
            self.agent.state.told.arrival.take_if(|it| {
                board
                    .graph(newcomer.graph)
                    .is_some_and(|graph| graph.center(newcomer.tile) != it.site)
            });
        }
        self.agent.state.told.is_on_the_board = false;
    }

    fn pass_on_order(&mut self, board: &mut TileBoard, resources: &OccupantResources) {
        let Some((id, destination)) =
            self.holding.live.unit.zip(resources.destinations.get(self.agent.leg.slot))
        else {
            return;
        };
        let order =
            order_of(destination, self.agent.settings).filter(|_| !board.board[id].manner.is_fixed);
        if !std::mem::replace(&mut self.agent.state.told.is_on_the_board, true) {
            let saved_home = self
                .holding
                .home
                .take()
                .filter(|_| order.is_none() && board.board[id].has_no_order());
            board.board.give_order(id, order);
            if let Some((offset, floor)) = saved_home {
                board.board.resume_home(id, offset, floor.into());
            }
        } else if let Some(order) = order {
            board.board.update_order(id, order);
        }
        self.holding.live.sites = address_of_sites(destination);
        self.agent.leg.planned = *resources.now;
        self.holding.live.translation = self.agent.transform.translation;
        self.agent.leg.next_tick = NextTick::Stand;
        board.board.note_change(id);
    }

    fn stay_off_the_board(&mut self, board: &mut TileBoard, status: NavStatus, reports: &Reports) {
        board.remove(self.agent.entity);
        self.holding.live = default();
        self.agent.leg.next_tick = NextTick::FullStep;
        self.agent.velocity.set_if_neq(NavVelocity::default());
        let is_paused = self.agent.settings.paused && status != NavStatus::Invalid;
        if self.agent.status.set_if_neq(if is_paused { NavStatus::Paused } else { status })
            && let NavStatus::NoPath(cause) = *self.agent.status
        {
            reports.add(
                self.agent.entity,
                self.agent.transform.translation.xy(),
                News::PathLost(cause),
            );
        }
    }
}
