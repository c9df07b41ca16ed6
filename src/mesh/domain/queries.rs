//! The public queries about free space that need no search for a path: points, lines of sight, walls and shapes.

use glam::Vec2;

use super::Domain;
use crate::{
    NavError, NavPolygon,
    mesh::locate::{Lookup, space::Place},
};

impl Domain {
    /// Succeeds if the point is in free space.
    pub fn check(&self, point: Vec2) -> Result<(), NavError> {
        self.space().place_strictly(point).map(drop)
    }

    /// Whether any path joins two free points. It takes no search.
    pub fn connected(&self, a: Vec2, b: Vec2) -> Result<bool, NavError> {
        let component = |point| Ok(self.space().mesh.component(self.place(point)?.triangle));
        Ok(component(a)? == component(b)?)
    }

    /// Whether the straight line between two free points stays in free space. It may run along a wall.
    /// Among costs it need not be the cheapest way.
    pub fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        let space = self.space();
        Ok(space.sees(space.place_strictly(from)?, space.place_strictly(to)?))
    }

    /// The point itself if it is free, and otherwise the free point nearest to it by Euclid. With
    /// [tile moves](crate::Metric::tiles) that is the centre of a free tile nearby.
    ///
    /// # Errors
    /// [`NavError::Unreachable`] if there is no free space.
    pub fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.space().nearest(point, |_| true)
    }

    /// The point nearest to `point` by Euclid that a path joins to the free point `from`.
    pub fn nearest_reachable(&self, from: Vec2, point: Vec2) -> Result<Vec2, NavError> {
        let home = self.space().mesh.component(self.place(from)?.triangle);
        self.space().nearest(point, |component| component == home)
    }

    /// Where a step from the free point `from` toward `to` ends, if it slides along the first wall
    /// that it meets. The result is free, and never beyond a wall.
    pub fn slide(&self, from: Vec2, to: Vec2) -> Result<Vec2, NavError> {
        let space = self.space();
        let stop = space.slide(space.place_strictly(from)?, space.to_steps(to)?);
        Ok(stop.map_or(to, |stop| space.lattice.to_world(stop)))
    }

    /// The walls that can be reached from a free point without going farther than `radius` from it.
    /// Each has free space on its left. On tiles that are not square, some farther ones may come too.
    ///
    /// With [tile moves](Self::on_tiles), a point of a free tile that is outside free space always has a wall.
    /// On a tile with no free neighbour, that is one of no length at its centre.
    pub fn walls_near(&self, point: Vec2, radius: f32) -> Result<Vec<[Vec2; 2]>, NavError> {
        if !radius.is_finite() {
            return Err(NavError::NotFinite);
        }
        let space = self.space();
        let place = self.place(point)?;
        let mut walls = Vec::new();
        space.walls_in_disc(
            place.triangle,
            place.nudged.into(),
            space.lattice.radius_to_steps(radius.max(0.0).into()),
            |wall| {
                let [to, from] = space.mesh.portal(wall).map(|end| space.world(end));
                // Several nudged vertices can share one true place, and the wall between two of them has no length.
                walls.extend((from != to).then_some([from, to]));
            },
        );
        if walls.is_empty() {
            walls.extend(space.footing_in_world(point).map(|footing| [footing; 2]));
        }
        Ok(walls)
    }

    /// One polygon for each component. A gap exactly as wide as the agent has no width here.
    pub fn free_space(&self) -> Vec<NavPolygon> {
        self.unedited().space().polygons()
    }

    /// The triangles of free space, counter-clockwise. Those in a gap without width, or at a sharp
    /// corner, may have no area.
    pub fn triangles(&self) -> impl Iterator<Item = [Vec2; 3]> {
        let space = self.without_added_vertices().space();
        space.mesh.free_triangles().map(|triangle| space.world_corners(triangle))
    }

    /// Locates a free point. With tile moves, any point of a free tile counts as free.
    #[inline]
    pub(crate) fn place(&self, point: Vec2) -> Result<Place, NavError> {
        self.space().place(point, Lookup::Walk)
    }

    /// The places of two points that a path joins.
    #[inline]
    pub(crate) fn place_joined(&self, [from, to]: [Vec2; 2]) -> Result<[Place; 2], NavError> {
        let from = self.place(from)?;
        let to = self.place(to)?;
        let mesh = &self.space().mesh;
        let is_joined = mesh.component(from.triangle) == mesh.component(to.triangle);
        if is_joined { Ok([from, to]) } else { Err(NavError::Unreachable) }
    }
}
