//! Finds the walls and the borders between costs of a domain that has costs, in a full build or an
//! edit.
//!
//! A *border* is an edge with a different cost on each side. A wall is a border whose dearer side is
//! blocked.
//!
//! ```text
//! Obstacle ─zones→ solids with costs ─pieces→ fragments ─border_graph→ borders
//! ```

use super::{
    border_graph::BorderGraph,
    pieces::Pieces,
    solid::Solid,
    walls::Walls,
    zones::{Zone, Zones},
};
use crate::{
    BuildError,
    base::{
        lattice::{Lattice, pack},
        limits::{MAX_BORDER_VERTICES, MAX_VERTICES},
        shapes::{Clearance, NavPolygon, Obstacle, Prices, TileGrid},
    },
    mesh::{
        cost::{Cost, CostBorder},
        edit::Edit,
        threads::Threads,
    },
};

/// What the borders were made from, which an edit needs in order to redo a part of them.
pub(crate) struct Borders {
    pub(crate) zones: Zones,
    pieces: Pieces,
    graph: BorderGraph,
}

impl Borders {
    /// Also returns all borders. `None` if the agent does not fit in the bounds. All input must be valid.
    pub(crate) fn new(
        lattice: Lattice,
        obstacles: &[Obstacle],
        outline: Option<&NavPolygon>,
        (clearance, prices): (Clearance, &Prices),
        threads: Threads,
    ) -> Result<Option<(Self, Vec<CostBorder>)>, BuildError> {
        let size = obstacles.iter().map(Obstacle::vertex_bound).sum();
        BuildError::check_limit("vertices", size, MAX_VERTICES)?;
        // Refuse a level that is plainly too large before any time is spent on it.
        if size > MAX_BORDER_VERTICES {
            check_border_vertices(obstacles.iter().map(|it| passable_vertices(it, prices)).sum())?;
        }
        let mut zones = Edit::default();
        obstacles
            .iter()
            .for_each(|it| Zone::collect_edit([None, Some(it)], prices, lattice, &mut zones));
        let (zones, mut solids) = Zones::new(zones.added, Cost::new(prices.plain()), lattice)?;
        solids.extend(Solid::collect_all(obstacles, outline, lattice));
        let room = Walls::none(lattice, clearance).room;
        let Some(pieces) = Pieces::new(lattice, clearance, room, solids)? else { return Ok(None) };
        let (graph, borders) = BorderGraph::new(&pieces.all_borders(zones.plain, threads)?);
        BuildError::check_limit("vertices", borders.len(), MAX_VERTICES / 2)?;
        // Each border has two ends, so fewer borders than this cannot exceed the limit.
        if borders.len() > MAX_BORDER_VERTICES / 2 {
            let passable = borders.iter().filter(|border| border.costs[1] != Cost::BLOCKED);
            let mut ends: Vec<i64> = passable.flat_map(|border| border.ends.map(pack)).collect();
            ends.sort_unstable();
            check_border_vertices(ends.chunk_by(|a, b| a == b).count())?;
        }
        Ok(Some((Self { zones, pieces, graph }, borders)))
    }

    /// The borders that an edit of the solids changes. After `None`, `self` is half changed and must be
    /// dropped.
    pub(crate) fn apply(&mut self, solids: Edit<Solid>) -> Option<Edit<CostBorder>> {
        self.graph.apply(&self.pieces.apply_with_costs(solids, self.zones.plain).ok()?)
    }
}

fn check_border_vertices(count: usize) -> Result<(), BuildError> {
    BuildError::check_limit("vertices of borders between costs", count, MAX_BORDER_VERTICES)
}

/// About how many vertices an obstacle's passable ground has, found without tracing a grid.
fn passable_vertices(obstacle: &Obstacle, prices: &Prices) -> usize {
    if obstacle.ground().is_some_and(|ground| prices.of(ground).is_finite()) {
        return obstacle.vertex_bound();
    }
    let layers = obstacle.grid().into_iter().flat_map(TileGrid::layers);
    let passable = layers.filter(|(ground, _)| prices.of(ground).is_finite());
    TileGrid::shared_corners(passable.map(|(_, tiles)| tiles))
}
