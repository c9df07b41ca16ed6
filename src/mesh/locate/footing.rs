//! Lets an agent with tile moves stand anywhere on a free tile.
//!
//! Free space ends at the centres of the tiles beside a wall, so part of such a tile, its *rim*, lies outside
//! free space. A point there counts as its *footing*: the nearest point on a free step from its tile's centre, or else
//! that centre.
//!
//! ```text
//!   ▒▒▒▒▒▒▒▒▒▒▒▒
//!       p
//!   ·───f─·─────·      p counts as f
//! ```

use glam::{DVec2, Vec2};

use super::{
    Lookup,
    space::{FreeSpace, Place},
};

/// From a point within this many tiles of its footing, a straight line to a waypoint enters no blocked tile. The
/// limit comes from hexagons, whose corners come within 0.29 of a step that passes them.
const SAFE_GAP: f64 = 0.25;

/// A point that counts as free only by the tolerance is nearer to its footing than this, in tiles.
const TINY_GAP: f64 = 1.0 / 64.0;

impl FreeSpace {
    /// The footing of a point in steps that is not free. `None` unless it is on a free tile.
    #[cold]
    pub(crate) fn footing(&self, point: DVec2, lookup: Lookup) -> Option<Place> {
        let (tiles, center) = self.lattice.tiles.zip(self.lattice.tile_center(point))?;
        if point == center {
            return None;
        }
        let place = |point| self.place_within(point, self.tolerance, lookup).ok();
        let mut best = place(center)?;
        let mut farthest = 0.0;
        // Project the point onto each step from the centre. The free projection that is farthest along is the
        // nearest.
        for step in tiles.sides() {
            let along = tiles.moves.dot(point - center, step);
            if along > farthest
                && let Some(foot) = place(center + step * along)
            {
                best = foot;
                farthest = along;
            }
        }
        Some(best)
    }

    /// Where a point of the world has its footing, if it is on the rim of a free tile.
    pub(crate) fn footing_in_world(&self, point: Vec2) -> Option<Vec2> {
        let exact = self.lattice.tiles.and_then(|_| self.to_steps(point).ok())?;
        let is_free = self.lattice.tile_center(exact) == Some(exact)
            || self.place_within(exact, self.tolerance, Lookup::Walk).is_ok();
        let footing = (!is_free).then(|| self.footing(exact, Lookup::Walk))??;
        Some(self.lattice.to_world(footing.exact))
    }

    /// A point's footing, if it is so far from the point that a path must go there first to stay clear of blocked
    /// tiles.
    pub(crate) fn far_footing(&self, point: Vec2) -> Option<Vec2> {
        self.footing_in_world(point).filter(|&it| self.are_tiles_apart(point, it, SAFE_GAP))
    }

    /// The tile's centre, or else the footing, if the point is within [`TINY_GAP`] of it. The point may count as free.
    pub(crate) fn close_footing(&self, point: Vec2) -> Option<Vec2> {
        let exact = self.to_steps(point).ok()?;
        let nearby = [self.lattice.tile_center(exact)?, self.footing(exact, Lookup::Walk)?.exact];
        let nearby = nearby.map(|it| self.lattice.to_world(it));
        nearby.into_iter().find(|&it| !self.are_tiles_apart(point, it, TINY_GAP))
    }

    fn are_tiles_apart(&self, a: Vec2, b: Vec2, count: f64) -> bool {
        self.lattice.tiles.is_some_and(|tiles| {
            let gap = tiles.from_world.transform_vector2(a.as_dvec2() - b.as_dvec2());
            tiles.moves.dot(gap, gap) > count * count
        })
    }
}
