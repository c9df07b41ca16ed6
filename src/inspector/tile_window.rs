//! Chooses the tiles that the overlays show of a floor on the tile engine.
//!
//! A floor may have millions of tiles, which no mesh could hold and no screen could show. So the overlays draw only
//! a *window* round the camera's view. If that has too many tiles, they draw every second, fourth or eighth tile of
//! each column and row, enlarged to fill the gaps.

use bevy::{math::Affine2, prelude::*};

use super::{
    camera::OverlayCamera,
    sketch::{Pen, Sketch},
};
use crate::{Bounds, TileShape, nav::SpaceFloor};

/// The most tiles that one overlay fills.
const MOST_FILLS: u64 = 150_000;

/// With more tiles than this in the window, lines between them would hide their fills.
const MOST_OUTLINED: u64 = 40_000;

/// A window ends on multiples of this many drawn tiles, so that most moves of the camera leave it as it is.
const SNAP: u32 = 16;

/// The view is measured at so many points along each side of the screen, since in 3D some of them show the sky.
const VIEW_POINTS: u32 = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TileWindow {
    shape: TileShape,
    /// What places the grid of the floor's standing places in the area's plane.
    transform: Affine2,
    /// The first tile, and the one after the last.
    first: UVec2,
    end: UVec2,
    /// One tile in this many is drawn, along each axis.
    pub stride: u32,
}

impl TileWindow {
    /// `None` without tile moves.
    pub fn whole(floor: &SpaceFloor) -> Option<Self> {
        let (grid, transform) = floor.standing_places()?;
        let all = Self {
            shape: grid.shape(),
            transform,
            first: UVec2::ZERO,
            end: grid.size(),
            stride: 1,
        };
        Some(all.thinned(MOST_FILLS))
    }

    /// The part that the camera sees, or the whole floor if the camera does not look at its plane.
    pub fn in_view(floor: &SpaceFloor, camera: &OverlayCamera) -> Option<Self> {
        let pixel = |index: u32| {
            let share = uvec2(index % VIEW_POINTS, index / VIEW_POINTS).as_vec2();
            camera.viewport.min + camera.viewport.size() * share / (VIEW_POINTS - 1) as f32
        };
        let seen = (0..VIEW_POINTS * VIEW_POINTS).filter_map(|index| camera.to_plane(pixel(index)));
        Some(Self::whole(floor)?.around(seen))
    }

    /// The part of a whole floor's window that holds some points of the plane.
    pub fn around(self, points: impl Iterator<Item = Vec2>) -> Self {
        let to_grid = self.transform.as_daffine2().inverse();
        let tile =
            |point: Vec2| self.shape.tile_at(to_grid.transform_point2(point.into())).as_vec2();
        let Some(seen) = Bounds::around(points.filter(|it| it.is_finite()).map(tile)) else {
            return self;
        };
        let first = (seen.min() - 1.0).as_uvec2().min(self.end);
        let end = (seen.max() + 2.0).as_uvec2().min(self.end);
        let tight = Self { first, end, stride: 1, ..self }.thinned(MOST_FILLS);
        let snap = SNAP * tight.stride;
        let end = end.map(|it| it.next_multiple_of(snap)).min(self.end);
        Self { first: first / snap * snap, end, ..tight }
    }

    /// The window with a stride that leaves at most so many tiles.
    pub fn thinned(mut self, most: u64) -> Self {
        while self.size().as_u64vec2().element_product() > most {
            self.stride *= 2;
        }
        self
    }

    /// Whether single tiles are large enough on the screen for lines between them.
    pub fn is_close(&self) -> bool {
        self.stride == 1 && self.size().as_u64vec2().element_product() <= MOST_OUTLINED
    }

    /// How many tiles are drawn along each axis.
    fn size(&self) -> UVec2 {
        (self.end - self.first).map(|tiles| tiles.div_ceil(self.stride))
    }

    /// The centre of a drawn tile, counted from the window's first.
    fn center(&self, drawn: IVec2) -> Vec2 {
        let tile = self.first.as_ivec2() + drawn * self.stride as i32;
        self.transform.as_daffine2().transform_point2(self.shape.center(tile)).as_vec2()
    }

    fn drawn(&self) -> impl Iterator<Item = IVec2> + use<> {
        let size = self.size().as_ivec2();
        (0..size.y).flat_map(move |y| (0..size.x).map(move |x| ivec2(x, y)))
    }

    /// The centres of the drawn tiles, row by row.
    pub fn centers(&self) -> impl Iterator<Item = Vec2> {
        self.drawn().map(|drawn| self.center(drawn))
    }

    /// From a drawn tile's centre to its corners. Each corner ends the side of the same index.
    fn corners(&self) -> Vec<Vec2> {
        let offsets = self.shape.corners(IVec2::ZERO).map(|corner| (corner - 0.5).as_vec2());
        offsets.map(|it| self.transform.transform_vector2(it) * self.stride as f32).collect()
    }

    /// Fills each tile for whose centre `look` gives a pen and a distance from the goal.
    pub fn fill(&self, sketch: &mut Sketch, look: impl Fn(Vec2) -> Option<(Pen, f32)>) {
        let corners = self.corners();
        for center in self.centers() {
            if let Some((pen, distance)) = look(center) {
                sketch.facet(pen, corners.iter().map(|&corner| (center + corner, distance)));
            }
        }
    }

    /// Draws the side between each two neighbours whose centres `are_apart`.
    pub fn borders(&self, sketch: &mut Sketch, pen: Pen, are_apart: impl Fn([Vec2; 2]) -> bool) {
        let corners = self.corners();
        let sides = self.shape.sides();
        for drawn in self.drawn() {
            let center = self.center(drawn);
            for (side, &step) in sides.iter().enumerate() {
                let other = drawn + step;
                let is_drawn =
                    (other.cmpge(IVec2::ZERO) & other.cmplt(self.size().as_ivec2())).all();
                // The first half of a tile's sides are the second half of its neighbours'.
                let is_own = side < sides.len() / 2 || !is_drawn;
                if is_own && are_apart([center, self.center(other)]) {
                    let start = corners[(side + sides.len() - 1) % sides.len()];
                    sketch.segment(pen, [center + start, center + corners[side]]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_floor_is_thinned_out_until_the_camera_comes_near() {
        for shape in [TileShape::Rectangle, TileShape::HexRow] {
            let transform = Affine2::from_scale(Vec2::splat(16.0));
            let all = TileWindow {
                shape,
                transform,
                first: UVec2::ZERO,
                end: UVec2::splat(1000),
                stride: 1,
            };
            let all = all.thinned(MOST_FILLS);
            assert_eq!((all.stride, all.centers().count(), all.is_close()), (4, 250 * 250, false));

            let point = all.center(ivec2(100, 150));
            let near = all.around([point - 300.0, point + 300.0].into_iter());
            assert!(near.is_close() && near.centers().any(|center| center == point));
            assert_eq!(all.around([Vec2::splat(-1e30)].into_iter()).centers().count(), 0);
        }
    }
}
