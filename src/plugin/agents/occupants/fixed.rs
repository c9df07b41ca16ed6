//! Reads what the game places itself: occupants that are no agents, and reservations.

use bevy::prelude::*;

use super::{
    areas::TileBoard,
    intake::{fault_of, manner_of},
};
use crate::{
    nav::{
        Tag,
        occupancy::{Manner, Tile},
    },
    plugin::{
        build::Areas,
        components::{InNavArea, NavAgent, NavFloor, NavOccupant, NavReservation},
        messages::Role,
        query::Pathfinder,
        sync::Placements,
    },
};

type FixedOccupant =
    (Entity, &'static NavOccupant, Option<&'static InNavArea>, Option<&'static NavFloor>);

pub fn read_fixed(
    fixed: Query<FixedOccupant, Without<NavAgent>>,
    areas: Res<Areas>,
    placements: Placements,
    mut board: ResMut<TileBoard>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    let mut moved = Vec::new();
    for (entity, occupant, area, floor) in &fixed {
        let area = areas.get(areas.resolve(area.map(|it| it.0)));
        let position =
            area.map_or(Vec2::ZERO, |it| it.settings.plane.project(placements.position(entity)));
        let fault = fault_of(occupant, area, false, position);
        let place = area.and_then(|it| board.graph_of(it.id)).filter(|_| fault.is_none());
        let place = place.map(|(id, graph)| {
            (id, graph.tile_at(NavFloor::of(floor).at(position), occupant.size))
        });
        let manner =
            Manner { is_fixed: true, ..manner_of(occupant, &NavAgent::new(0.0), occupant.size) };
        let known = board.board.find(entity.into()).map(|id| &board.board[id]);
        if known.is_some_and(|unit| (Some((unit.graph, unit.at)), unit.manner) == (place, manner)) {
            continue;
        }
        match fault {
            Some(fault) => {
                pathfinder.bypass_change_detection().reject(&mut commands, Some(entity), fault)
            }
            None => {
                pathfinder.bypass_change_detection().clear_rejection(Some(entity), Role::Occupant)
            }
        }
        board.remove(entity);
        moved.extend(place.map(|(graph, tile)| (tile, manner, entity, graph)));
    }
    moved.sort_unstable_by_key(|&(tile, manner, entity, _)| {
        (tile, manner.size, manner.team, entity)
    });
    for (tile, manner, entity, graph) in moved {
        board.board.add(entity.into(), graph, manner, tile);
    }
}

pub fn read_reservations(
    reservations: Query<(Entity, &NavReservation, Option<&NavFloor>)>,
    areas: Res<Areas>,
    placements: Placements,
    mut board: ResMut<TileBoard>,
    mut known: Local<Vec<(Tile, Tag)>>,
) {
    let place = |(entity, reservation, floor): (Entity, &NavReservation, _)| {
        let unit = &board.board[board.board.find(reservation.unit.into())?];
        let plane = areas.get(board.area_of(unit.graph))?.settings.plane;
        let position =
            Some(plane.project(placements.position(entity))).filter(|it| it.is_finite())?;
        let tile = board
            .board
            .graph(unit.graph)?
            .tile_at(NavFloor::of(floor).at(position), unit.manner.size);
        // Of two new reservations for one tile, the nearer unit's counts. An old one always does.
        let is_new = board.board.reserved_for(tile) != Some(unit.tag);
        Some((
            (is_new, tile.minus(unit.at).abs().element_sum(), unit.at),
            tile,
            unit.manner.size,
            unit.tag,
        ))
    };
    let mut placed: Vec<_> = reservations.iter().filter_map(place).collect();
    placed.sort_unstable();
    let mut tiles: Vec<(Tile, Tag)> = placed
        .into_iter()
        .flat_map(|(_, tile, size, tag)| tile.covered(size).map(move |it| (it, tag)))
        .collect();
    tiles.sort_by_key(|it| it.0);
    tiles.dedup_by_key(|it| it.0);
    if tiles != *known {
        board.board.set_reserved(&tiles);
        *known = tiles;
    }
}
