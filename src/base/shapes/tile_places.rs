//! Where a grid's tiles lie, before the transform that places the grid.

use glam::{DVec2, IVec2, UVec2, Vec2, ivec2};

use super::{Bounds, NavPolygon, TileGrid, tiles::Tiles};
use crate::base::tile_shape::TileShape;

fn polygon(ring: impl IntoIterator<Item = DVec2>) -> NavPolygon {
    NavPolygon::new(ring.into_iter().map(|corner| corner.as_vec2()))
}

impl TileGrid {
    /// How its tiles are shaped and numbered.
    pub fn shape(&self) -> TileShape {
        self.shape
    }

    /// The rectangle round all tiles.
    pub fn bounds(&self) -> Bounds {
        // Where rows or columns are shifted, the outermost tile may be the second or the last but one.
        let near_ends = |side: u32| [0, 1, side.max(2) - 2, side - 1].map(|it| it.min(side - 1));
        let columns = near_ends(self.size().x);
        let rows = near_ends(self.size().y);
        let tiles = columns.into_iter().flat_map(|x| rows.map(|y| UVec2::new(x, y)));
        let own = |center: Vec2| Bounds::new(center, center).grown(0.5);
        tiles.map(|tile| own(self.center(tile))).fold(own(Vec2::splat(0.5)), Bounds::union)
    }

    /// The centre of a tile.
    pub fn center(&self, tile: UVec2) -> Vec2 {
        self.shape.center(tile.min(UVec2::splat(1 << 24)).as_ivec2()).as_vec2()
    }

    /// What one tile covers.
    pub fn tile_polygon(&self, tile: UVec2) -> NavPolygon {
        polygon(self.shape.corners(IVec2::ZERO).map(|corner| corner - 0.5))
            .map(|corner| corner + self.center(tile))
    }

    /// The tile under a point, if the grid reaches there.
    pub fn tile_at(&self, point: Vec2) -> Option<UVec2> {
        self.exact_tile_at(point.into())
    }

    pub(crate) fn exact_tile_at(&self, point: DVec2) -> Option<UVec2> {
        let tile = point.is_finite().then(|| self.shape.tile_at(point))?;
        self.holds(tile).then(|| tile.as_uvec2())
    }

    /// Whether the grid has a tile in this column and row.
    pub(crate) fn holds(&self, tile: IVec2) -> bool {
        (tile.cmpge(IVec2::ZERO) & tile.cmplt(self.size().as_ivec2())).all()
    }

    /// The edge of all tiles. For a single staggered row, whose tiles only touch, it is their rectangle.
    pub(crate) fn outline(&self) -> NavPolygon {
        match &self.shape.block_outlines(IVec2::ZERO, self.size().as_ivec2())[..] {
            [ring] => polygon(ring.iter().copied()),
            _ => self.bounds().into(),
        }
    }

    /// The outlines of the blocked tiles in the chunk that starts at a tile. Each ring has the blocked tiles on its
    /// left.
    pub(crate) fn chunk_outlines(&self, first: UVec2) -> Vec<Vec<DVec2>> {
        // Chunks start on even rows and columns, so every chunk is laid out like the first. It can be outlined as
        // if it lay at the origin, and then be moved.
        let chunk = self.chunk(first);
        let shift = self.shape.center(first.as_ivec2()) - 0.5;
        if self.shape == TileShape::Rectangle {
            let ring = |ring: Vec<IVec2>| ring.iter().map(|it| it.as_dvec2() + shift).collect();
            return chunk.outlines(Tiles::Blocked).into_iter().map(ring).collect();
        }
        let size = chunk.size().as_ivec2();
        let tiles = (0..size.y).flat_map(|y| (0..size.x).map(move |x| ivec2(x, y)));
        let mut rings = self.shape.outlines(tiles, |tile| chunk.is_blocked(tile.as_uvec2()));
        rings.iter_mut().flatten().for_each(|corner| *corner += shift);
        rings
    }

    /// Polygons without holes that cover the blocked tiles, and do not overlap.
    pub(crate) fn polygons(&self) -> Vec<NavPolygon> {
        let blocks = self.rectangles().into_iter();
        if self.shape == TileShape::Rectangle {
            return blocks.map(NavPolygon::from).collect();
        }
        let rings =
            |it: Bounds| self.shape.block_outlines(it.min().as_ivec2(), it.max().as_ivec2());
        blocks.flat_map(rings).map(polygon).collect()
    }
}
