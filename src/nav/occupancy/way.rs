//! [`Way`]: how one unit means to go, and where that ends.

use std::sync::Arc;

use super::{
    graph::{Move, TileGraph},
    tile::Tile,
};
use crate::{
    NavError,
    nav::{Field, FieldSite, Outline},
};

/// A unit that is pushed off its route rejoins it at any of this many tiles ahead.
const REJOIN_TILES: usize = 6;

#[derive(Debug, Default)]
pub(super) enum Way {
    /// It has none yet.
    #[default]
    Unplanned,
    /// Downhill on a field that it shares with others.
    Field(Arc<Field>),
    /// Along these tiles, the next one last.
    Route(Vec<Tile>),
}

/// What a way leads to.
#[derive(Clone, Debug)]
pub(super) struct Ending {
    /// The tile of the site as the game placed it.
    pub anchor: Tile,
    /// The tile that stands for the site.
    pub end: Tile,
    /// Why the two differ, if they do.
    pub shortfall: Option<NavError>,
    /// The tiles beside the building that the site is.
    pub outline: Option<Arc<Outline>>,
}

impl Ending {
    /// Whether both lead to one site for one reason. All sides of a building count as the same.
    pub fn is_same(&self, other: &Self) -> bool {
        (self.anchor, self.shortfall) == (other.anchor, other.shortfall)
            && (self.end == other.end || self.outline.is_some() && other.outline.is_some())
    }

    pub fn of(site: &FieldSite, graph: &TileGraph) -> Self {
        let tile = |position| graph.tile_at(site.wanted.floor.at(position), graph.size);
        Self {
            anchor: tile(site.wanted.position),
            end: tile(site.position),
            shortfall: site.shortfall,
            outline: site.outline.clone(),
        }
    }

    /// Where a field leads from a tile, beyond any links.
    pub fn on_field(field: &Field, graph: &TileGraph, from: Tile) -> Result<Self, NavError> {
        Ok(Self::of(field.last_site(graph.point(from))?, graph))
    }
}

impl Way {
    /// How far it is from a tile to the end: a cost on a field, and a count of tiles on a route.
    pub fn left(&self, graph: &TileGraph, from: Tile) -> f32 {
        match self {
            Self::Field(field) => {
                field.for_agents().distance(graph.point(from)).unwrap_or(f32::MAX)
            }
            Self::Route(route) => route.len() as f32,
            _ => 0.0,
        }
    }

    /// The tiles that it leads over from a unit's own, if nobody is in the way.
    pub fn tiles_after<'a>(
        &'a self,
        graph: &'a TileGraph,
        from: Tile,
    ) -> impl Iterator<Item = Tile> {
        let mut passed = 0;
        let next = move |&tile: &Tile| match self {
            Self::Field(field) => Some(downhill(field.for_agents(), graph, tile)?.to),
            Self::Route(route) => {
                passed += 1;
                route.len().checked_sub(passed).map(|index| route[index])
            }
            _ => None,
        };
        std::iter::successors(Some(from), next).skip(1)
    }

    /// Keeps a route leading on from the tile that its unit has moved to, whether that was its next or not. Returns
    /// whether the route now leads back the way that the unit came.
    pub fn note_move(&mut self, graph: &TileGraph, from: Tile, to: Tile) -> bool {
        let Self::Route(route) = self else { return false };
        let near = route.len().saturating_sub(REJOIN_TILES);
        if let Some(index) = route[near..].iter().position(|&tile| tile == to) {
            route.truncate(near + index);
            return false;
        }
        // A shortcut over dear ground would be no gain.
        let usual = graph.move_between(from, to).map_or(0.0, |taken| taken.cost);
        let joins = |&tile: &Tile| {
            graph
                .move_between(to, tile)
                .is_some_and(|it| it.link.is_none() && it.cost <= 1.5 * usual)
        };
        let joined = route[near..].iter().position(joins);
        match joined {
            Some(index) => route.truncate(near + index + 1),
            None => route.push(from),
        }
        joined.is_none()
    }
}

/// The ride that a field's way takes from this very tile, if it takes any. Distances cannot tell, since a link may
/// cost nothing.
pub(super) fn ride_on_field(field: &Field, graph: &TileGraph, from: Tile) -> Option<Move> {
    graph.rides_from(from).next()?;
    let site = field.floor(from.floor()).ok()?.nearest_site(graph.center(from)).ok()?;
    graph.rides_from(from).find(|ride| ride.link == site.entrance)
}

/// The first move of a cheapest way on a field. `None` where the way ends.
pub(super) fn downhill(field: &Field, graph: &TileGraph, from: Tile) -> Option<Move> {
    if let Some(ride) = ride_on_field(field, graph, from) {
        return Some(ride);
    }
    let floor = field.floor(from.floor()).ok()?;
    let own = floor.distance(graph.center(from)).ok()?;
    let totals = graph.offsets().iter().filter_map(|&offset| {
        let rest = floor.distance(graph.center(from.plus(offset))).ok().filter(|&it| it < own)?;
        graph.step(from, offset).map(|step| (step, step.cost + rest))
    });
    // On a site that has a starting cost, a neighbour may be nearer to another site and still be no gain.
    let best = totals.min_by(|a, b| a.1.total_cmp(&b.1))?;
    (best.1 - own <= rounding(own)).then_some(best.0)
}

/// Two sums of about this size count as equal if they differ by no more than this.
#[inline]
pub(super) fn rounding(cost: f32) -> f32 {
    1e-4 + 1e-5 * cost
}
