//! The resource that holds the board, and keeps its graphs in step with the areas' builds.

use std::sync::Arc;

use bevy::prelude::*;
use slab::Slab;

use crate::{
    nav::occupancy::{Board, GraphId, TileGraph},
    plugin::{
        build::{Area, Areas},
        components::NavPlane,
        sync::AreaId,
    },
};

#[derive(Resource, Default)]
pub struct TileBoard {
    pub board: Board,
    /// The area of each graph, and its plane.
    graphs: Slab<(AreaId, NavPlane)>,
    /// Whether any graph's tiles have other names or places than on the last tick, or any graph came or went.
    pub(super) is_rearranged: bool,
    /// Whether any graph was replaced on this tick.
    pub(super) is_rebuilt: bool,
    /// The entities that have stopped being occupants since the last tick.
    pub(super) gone: Vec<Entity>,
    /// The turns that the game has triggered, and that wait for all their units to be on the board.
    pub(super) turns: u32,
}

impl TileBoard {
    pub(super) fn is_in_use(&self) -> bool {
        !self.graphs.is_empty() || !self.gone.is_empty() || self.turns > 0
    }

    /// `None` unless the area is built, and has tile moves.
    pub fn graph_of(&self, area: AreaId) -> Option<(GraphId, &Arc<TileGraph>)> {
        let id = GraphId(self.graphs.iter().find(|it| it.1.0 == area)?.0);
        Some((id, self.board.graph(id)?))
    }

    pub(super) fn area_of(&self, graph: GraphId) -> AreaId {
        self.graphs[graph.0].0
    }

    pub fn graphs(&self) -> impl Iterator<Item = &Arc<TileGraph>> {
        self.graphs.iter().filter_map(|it| self.board.graph(GraphId(it.0)))
    }

    /// Where an occupant is, and then the centre of each tile up to the end of its way or its next link.
    pub fn centers_ahead(&self, entity: Entity) -> Option<impl Iterator<Item = Vec2>> {
        let id = self.board.find(entity.into())?;
        let unit = &self.board[id];
        let graph = self.board.graph(unit.graph)?;
        let is_riding = unit.step.is_some_and(|step| step.link.is_some());
        let mut last = unit.at;
        let way = self.board.way_of(id).take_while(move |&tile| {
            graph.are_neighbours(std::mem::replace(&mut last, tile), tile)
        });
        let tiles =
            unit.step.map(|_| unit.at).into_iter().chain(way).take_while(move |_| !is_riding);
        Some([self.board.position(id)].into_iter().chain(tiles.map(|tile| graph.center(tile))))
    }

    /// Takes an entity off the board, if it is on it.
    pub(super) fn remove(&mut self, entity: Entity) {
        self.board.find(entity.into()).into_iter().for_each(|id| self.board.remove(id));
    }

    /// An area shares its tiles with the oldest of the `earlier` ones that has the same grid, a plane and a layer in common.
    fn new_graph(&self, area: &Area, id: GraphId, earlier: &[Area]) -> Option<TileGraph> {
        let space = area.space.as_ref()?;
        let is_near = |it: &&Area| {
            it.settings.plane == area.settings.plane && it.layers.intersects(area.layers)
        };
        let shared = earlier
            .iter()
            .filter(is_near)
            .find_map(|it| self.graph_of(it.id)?.1.on_same_grid(space.clone()));
        shared.or_else(|| TileGraph::new(space.clone(), u8::try_from(id.0).ok()?))
    }
}

pub fn follow_builds(
    areas: Res<Areas>,
    mut board: ResMut<TileBoard>,
    occupants: Query<(), With<super::Holding>>,
) {
    let board = &mut *board;
    std::mem::take(&mut board.gone).into_iter().for_each(|entity| board.remove(entity));
    board.is_rearranged = false;
    board.is_rebuilt = false;
    // A graph holds its whole space, which must not outlive the last occupant.
    let is_wanted = |area: &Area| {
        !occupants.is_empty() && area.space.as_ref().is_some_and(|it| it.has_tile_moves())
    };
    board.graphs.retain(|id, &mut (area, plane)| {
        let stays = areas.get(area).is_some_and(|it| is_wanted(it) && it.settings.plane == plane);
        if !stays {
            board.board.remove_graph(GraphId(id));
            board.is_rearranged = true;
        }
        stays
    });
    for (index, area) in areas.list.iter().enumerate().filter(|it| is_wanted(it.1)) {
        let old = board.graph_of(area.id).map(|(id, graph)| (id, graph.clone()));
        let is_current = old
            .as_ref()
            .zip(area.space.as_ref())
            .is_some_and(|(old, new)| Arc::ptr_eq(&old.1.space, new));
        if is_current && !board.is_rearranged && !areas.rearranged {
            continue;
        }
        let id = old.as_ref().map_or(GraphId(board.graphs.vacant_key()), |it| it.0);
        let Some(graph) = board.new_graph(area, id, &areas.list[..index]) else { continue };
        board.is_rearranged |= old.as_ref().is_none_or(|old| !graph.has_names_of(&old.1));
        board.is_rebuilt = true;
        if old.is_none() {
            board.graphs.insert((area.id, area.settings.plane));
        }
        board.board.set_graph(id, graph);
    }
}
