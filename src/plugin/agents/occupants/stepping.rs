//! Moves the board on by a tick, and writes what came of that into the agents' components.

use bevy::prelude::*;

use super::{
    areas::TileBoard,
    holding::Holding,
    intake::{OccupantResources, Occupying, OccupyingItem},
};
use crate::{
    nav::occupancy::{Board, GraphId, Nanos, TickInput, Tile, UnitId, UnitStatus},
    plugin::{
        agents::{
            crossing,
            reports::{self, News},
            state::{Leg, NextTick},
        },
        build::Aim,
        components::{NavAgent, NavMotion, NavStatus, NavVelocity},
        settings::NavSettings,
    },
};

/// Without `stuck_after`, a unit says that it is stuck once its searches have failed and it has gained nothing for this
/// many seconds. An enemy that only passes by is gone sooner.
const STUCK_SECONDS: f32 = 1.0;

type Moved = (&'static mut Holding, &'static mut Transform, &'static Leg, Option<&'static ChildOf>);

type MovedAgents<'w, 's> = Query<'w, 's, Moved, With<NavAgent>>;

pub fn advance(
    time: Res<Time>,
    settings: Res<NavSettings>,
    resources: OccupantResources,
    mut board: ResMut<TileBoard>,
    mut queries: ParamSet<(Query<Occupying>, MovedAgents)>,
) {
    let with_new_walls =
        resources.areas.list.iter().filter(|area| !area.all_pending_walls().is_empty());
    let with_new_walls: Vec<_> = with_new_walls
        .filter_map(|area| board.graph_of(area.id).map(|(id, graph)| (id, graph.clone(), area)))
        .collect();
    let allows = |id: GraphId, from: Tile, to: Tile| {
        let Some((_, graph, area)) = with_new_walls.iter().find(|it| it.0 == id) else {
            return true;
        };
        let step = [from, to].map(|tile| graph.center(tile));
        area.pending_walls(from.floor()).is_none_or(|walls| graph.keeps_clear_of(walls, step))
    };
    let board = &mut board.board;
    board.advance(TickInput {
        length: time.delta().as_nanos() as Nanos,
        searches: settings.searches_per_tick.max(1),
        new_walls: (!with_new_walls.is_empty()).then_some(&allows),
    });

    let mut agents = queries.p0();
    for id in board.take_changed() {
        if let Ok(mut item) = agents.get_mut(board[id].tag.into()) {
            item.copy_step(board, id, time.delta_secs(), &resources);
            item.report(board, id, &resources);
        }
    }
    let now = board.now();
    queries.p1().iter_mut().for_each(|(mut holding, mut transform, leg, parent)| {
        if holding.live.is_moving {
            let holding = holding.bypass_change_detection();
            let position = holding.advance_to(now);
            resources.carriers.frame(parent, leg.plane).move_to(&mut transform, position);
            holding.live.translation = transform.translation;
            holding.live.is_moving = holding.length > 0;
        }
    });
}

impl OccupyingItem<'_, '_> {
    fn copy_step(
        &mut self,
        board: &Board,
        id: UnitId,
        seconds: f32,
        resources: &OccupantResources,
    ) {
        let unit = &board[id];
        let Some(graph) = board.graph(unit.graph) else { return };
        let holding = &mut *self.holding;
        let agent = &mut self.agent;
        let walked = unit.step.filter(|step| step.link.is_none());
        holding.offset = walked.map_or(IVec2::ZERO, |step| unit.at.minus(step.from));
        holding.length = walked.map_or(0, |step| step.end.wrapping_sub(step.start));
        holding.home = unit.away_from().map(|home| (home.minus(unit.at), home.floor().into()));
        holding.live.start = walked.map_or(0, |step| step.start);
        // A unit that waits for its ride stands on the tile that it leaves.
        let from = unit.step.map_or(unit.at, |step| step.from);
        holding.live.ends =
            [from, if walked.is_some() { unit.at } else { from }].map(|tile| graph.center(tile));
        let has_controller = agent.settings.motion == NavMotion::Velocity;
        holding.live.is_moving = !has_controller && agent.crossing.is_none();
        let entrance = unit.step.and_then(|step| step.link);
        // A ride and a controller need a look on every tick.
        if entrance.is_some() || has_controller {
            agent.leg.next_tick = NextTick::FullStep;
        }
        if agent.crossing.is_some() {
            return;
        }
        agent.leg.end = holding.live.ends[1];
        if let Some(entrance) = entrance {
            agent.state.plan.ending.site = agent.leg.end;
            resources.entries.ask_at_entrance(agent.entity, entrance, agent.leg.end);
        }
        let velocity = if has_controller {
            let position = resources
                .carriers
                .frame(agent.parent, agent.leg.plane)
                .position(agent.transform.translation);
            let offset = holding.advance_to(board.now()) - position;
            let is_there = offset.length()
                <= graph.space.all().map(|it| it.tolerance_at(position)).fold(0.0, f32::max);
            if is_there || seconds == 0.0 { Vec2::ZERO } else { offset / seconds }
        } else {
            graph.in_world(holding.offset) / (holding.length.max(1) as f32 * 1e-9)
        };
        agent.velocity.set_if_neq(NavVelocity(velocity));
    }

    /// Sets the agent's status, and reports an arrival, the loss of a path and being stuck, each once.
    fn report(&mut self, board: &Board, id: UnitId, resources: &OccupantResources) {
        let unit = &board[id];
        let agent = &mut self.agent;
        if let Some(crossing) = agent.crossing {
            agent.status.set_if_neq(crossing::status(crossing, agent.settings));
            return;
        } else if unit.manner.is_fixed {
            return;
        } else if agent.settings.paused {
            agent.status.set_if_neq(NavStatus::Paused);
            return;
        }
        let (status, shortfall) = match unit.status() {
            UnitStatus::Idle => (NavStatus::Idle, None),
            UnitStatus::Pending => (NavStatus::Pending, None),
            UnitStatus::Escaping => (NavStatus::Escaping, None),
            UnitStatus::NoPath(cause) => (NavStatus::NoPath(cause), None),
            UnitStatus::Moving { shortfall: None } => (NavStatus::Moving, None),
            UnitStatus::Moving { shortfall } => (NavStatus::MovingNear, shortfall),
            UnitStatus::Arrived { is_exact: true, .. } => (NavStatus::Arrived, None),
            UnitStatus::Arrived { shortfall, .. } => (NavStatus::ArrivedNear, shortfall),
        };
        // A unit that has got to where the one that it follows will step off a link has not arrived until that has.
        let awaits_a_rider = matches!(agent.state.key.map(|it| it.aim), Some(Aim::Entity(it)) if resources.entries.is_a_rider(it));
        if awaits_a_rider {
            agent.leg.next_tick = NextTick::FullStep;
        }
        let status =
            if awaits_a_rider && status.has_arrived() { NavStatus::Moving } else { status };
        agent.status.set_if_neq(status);
        let at = self.holding.live.ends[1];
        let report = |news| resources.reports.add(agent.entity, at, news);
        let told = &mut agent.state.told;
        let is_under_way = matches!(status, NavStatus::Moving | NavStatus::MovingNear);
        // Following a site that has moved is a new trip, which earns another arrival.
        if is_under_way
            && self.holding.live.arrived_at.take_if(|it| Some(*it) != unit.anchor()).is_some()
        {
            told.arrival = None;
        } else if status.has_arrived() {
            self.holding.live.arrived_at = unit.anchor();
        }
        reports::note_loss_or_arrival(told, status, at, shortfall, report);

        let stalled = board.now().saturating_sub(unit.gained_at()) as f32 * 1e-9;
        let has_waited = match agent.settings.stuck_after {
            Some(most) => stalled > most,
            None => unit.is_stuck() && (stalled > STUCK_SECONDS || unit.manner.moves_by_turns),
        };
        let is_stuck =
            is_under_way && (has_waited || told.is_stuck && (stalled > 0.0 || unit.is_stuck()));
        // A unit that is being pushed about has nobody in its way just now, so it waits until it can name one.
        if is_stuck && !told.is_stuck {
            let Some(blocker) = unit.blocker.and_then(|it| board.get(it)) else { return };
            report(News::Stuck(Some(blocker.tag.into())));
        }
        told.is_stuck = is_stuck;
    }
}
