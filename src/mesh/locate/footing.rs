//! Points on the rim of a free tile, in a domain for tile moves.
//!
//! Free space ends at the centres of the tiles beside a wall, so part of such a tile lies outside it. A point
//! there counts as its *footing*: the nearest point of a free step from its tile's centre, or that centre.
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

/// From this near its footing, in tiles, a straight line to a waypoint enters no blocked tile. The corner
/// of a hexagon comes within 0.29 of a step that passes it.
const SAFE_GAP: f64 = 0.25;

/// A point that counts as free only by the tolerance is nearer to its footing than this, in tiles.
const HAIR: f64 = 1.0 / 64.0;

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
        for step in tiles.sides() {
            let along = tiles.dot(point - center, step);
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

    /// A point's footing, if it is so far away that a way must lead by it.
    pub(crate) fn far_footing(&self, point: Vec2) -> Option<Vec2> {
        self.footing_in_world(point).filter(|&it| self.are_tiles_apart(point, it, SAFE_GAP))
    }

    /// The centre, or else the footing, that a point misses by a hair, even if the point counts as free.
    pub(crate) fn close_footing(&self, point: Vec2) -> Option<Vec2> {
        let exact = self.to_steps(point).ok()?;
        let nearby = [self.lattice.tile_center(exact)?, self.footing(exact, Lookup::Walk)?.exact];
        let nearby = nearby.map(|it| self.lattice.to_world(it));
        nearby.into_iter().find(|&it| !self.are_tiles_apart(point, it, HAIR))
    }

    fn are_tiles_apart(&self, a: Vec2, b: Vec2, count: f64) -> bool {
        self.lattice.tiles.is_some_and(|tiles| {
            let gap = tiles.from_world.transform_vector2(a.as_dvec2() - b.as_dvec2());
            tiles.dot(gap, gap) > count * count
        })
    }
}
