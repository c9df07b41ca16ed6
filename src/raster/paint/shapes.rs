//! What one obstacle paints: its shapes among the floor's tiles, each with its weight.

use glam::{DAffine2, DVec2, IVec2, Vec2};
use i_overlay::{
    core::{fill_rule::FillRule, overlay_rule::OverlayRule},
    float::single::SingleFloatOverlay,
};

use super::{grids::Alignment, rings::Rings};
use crate::{
    CostLayer, Ground, NavPolygon, Obstacle, ObstacleShape, Prices, TileGrid,
    base::shapes::obstacle::wall_pieces,
    limits::MAX_COST,
    raster::{Frame, Scale, scale::Weight},
};

#[derive(Debug)]
pub enum Form {
    /// The blocked tiles of a grid.
    Tiles(TileGrid, Alignment),
    Rings(Rings),
}

/// What a shape does to the tiles that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Paint {
    /// A later zone in this order replaces an earlier one.
    Zone { priority: i32, weight: Weight },
    /// Blocks, whatever zones there are.
    Solid,
}

#[derive(Debug)]
pub struct Shape {
    pub form: Form,
    pub paint: Paint,
    /// Round the tiles that it can change.
    pub extent: [IVec2; 2],
}

/// A cost layer, and the weight that it adds for a value of 1.
#[derive(Debug)]
pub struct PlacedLayer {
    pub layer: CostLayer,
    /// Only its size and shape count.
    pub grid: TileGrid,
    factor: f32,
    /// The weight of [`MAX_COST`].
    most: f32,
    /// `None` if its tiles are not the floor's. Each of those then takes the value under its centre.
    pub alignment: Option<Alignment>,
    pub from_world: DAffine2,
}

impl PlacedLayer {
    /// The weight that a value adds. Without a cap, one dear tile would leave no precision for all others.
    #[inline]
    pub fn weight_of(&self, value: f32) -> f32 {
        let weight = value * self.factor;
        if weight < self.most { weight } else { self.most }
    }
}

#[derive(Debug, Default)]
pub struct Shapes {
    pub shapes: Vec<Shape>,
    pub layers: Vec<PlacedLayer>,
}

/// All that shapes depend on, besides their obstacle.
#[derive(Clone, Copy)]
pub struct Palette<'a> {
    pub frame: &'a Frame,
    pub scale: &'a Scale,
    pub prices: &'a Prices,
}

/// The tiles within one of some points, which may lie far outside the frame.
pub fn extent_of(points: impl Iterator<Item = DVec2>) -> [IVec2; 2] {
    let [min, max] =
        points.fold([DVec2::MAX, DVec2::MIN], |[min, max], it| [min.min(it), max.max(it)]);
    [min - 1.0, max + 2.0]
        .map(|corner| corner.clamp(DVec2::splat(-64.0), DVec2::splat(1e6)).as_ivec2())
}

impl Palette<'_> {
    pub fn shapes_of(self, obstacle: &Obstacle) -> Shapes {
        let transform = obstacle.exact_transform();
        let zone = |ground: &Ground| Paint::Zone {
            priority: obstacle.priority(),
            weight: self.scale.weight(self.prices.of(ground)),
        };
        let own = obstacle.ground().map_or(Paint::Solid, zone);
        let mut all = Shapes::default();
        match obstacle.shape() {
            ObstacleShape::Polygon(polygon) => {
                all.shapes.push(self.polygon(polygon, transform, own))
            }
            ObstacleShape::Wall { points, thickness } => {
                let pieces = wall_pieces(points, *thickness).map(NavPolygon::new);
                all.shapes.extend(pieces.map(|piece| self.polygon(&piece, transform, own)));
            }
            ObstacleShape::Tiles(grid) => {
                let alignment = Alignment::new(grid, transform, self.frame);
                let grounds = grid.layers().map(|(ground, tiles)| (tiles, zone(ground)));
                for (tiles, paint) in grounds.chain([(grid, own)]) {
                    let Some(alignment) = alignment else {
                        all.shapes.push(self.traced(tiles, transform, paint));
                        continue;
                    };
                    let extent = extent_of(self.placed(&grid.bounds().corners(), transform));
                    all.shapes.push(Shape {
                        form: Form::Tiles(tiles.clone(), alignment),
                        paint,
                        extent,
                    });
                }
                for layer in
                    grid.cost_layers().filter(|it| self.prices.layer_weight(it.name()) > 0.0)
                {
                    all.layers.push(PlacedLayer {
                        layer: layer.clone(),
                        grid: grid.clone(),
                        factor: self.prices.layer_weight(layer.name())
                            * self.scale.per_unit() as f32,
                        most: MAX_COST * self.scale.per_unit() as f32,
                        alignment,
                        from_world: transform.inverse(),
                    });
                }
            }
        }
        all
    }

    /// Everything outside an outline, and the outline's holes.
    pub fn outside(self, outline: &NavPolygon) -> impl Iterator<Item = Shape> {
        let outer = [self.placed(outline.outer(), DAffine2::IDENTITY).collect()];
        let form = Form::Rings(self.rings(&outer, true));
        let holes = outline.holes().iter().map(|hole| NavPolygon::new(hole.iter().copied()));
        let holes = holes.map(move |hole| self.polygon(&hole, DAffine2::IDENTITY, Paint::Solid));
        holes.chain([Shape {
            form,
            paint: Paint::Solid,
            extent: [IVec2::ZERO, IVec2::splat(1 << 20)],
        }])
    }

    /// Points among the tiles, rounded as the mesh rounds them, so that both engines settle a tie alike.
    pub fn placed(self, points: &[Vec2], transform: DAffine2) -> impl Iterator<Item = DVec2> {
        points
            .iter()
            .map(move |point| self.frame.snapped(transform.transform_point2(point.as_dvec2())))
    }

    /// The outlines of a grid whose tiles are not the floor's. They are one shape, as they are on the mesh.
    fn traced(self, grid: &TileGrid, transform: DAffine2, paint: Paint) -> Shape {
        let polygons = grid.polygons();
        let rings = polygons.iter().flat_map(NavPolygon::rings);
        let rings: Vec<Vec<DVec2>> = rings.map(|it| self.placed(it, transform).collect()).collect();
        let extent = extent_of(self.placed(&grid.bounds().corners(), transform));
        Shape { form: Form::Rings(self.rings(&rings, false)), paint, extent }
    }

    fn polygon(self, polygon: &NavPolygon, transform: DAffine2, paint: Paint) -> Shape {
        let mut rings: Vec<Vec<DVec2>> =
            polygon.rings().map(|ring| self.placed(ring, transform).collect()).collect();
        let extent = extent_of(rings[0].iter().copied());
        if rings.len() > 1 {
            // Holes may wind either way, overlap, and reach out of the polygon.
            let exact = |ring: &Vec<DVec2>| ring.iter().map(DVec2::to_array).collect::<Vec<_>>();
            let mut left = vec![vec![exact(&rings[0])]];
            for hole in &rings[1..] {
                left = left.overlay(&exact(hole), OverlayRule::Difference, FillRule::NonZero);
            }
            rings = left
                .into_iter()
                .flatten()
                .map(|ring| ring.into_iter().map(DVec2::from).collect())
                .collect();
        }
        Shape { form: Form::Rings(self.rings(&rings, false)), paint, extent }
    }

    fn rings(self, rings: &[Vec<DVec2>], is_outside: bool) -> Rings {
        Rings::new(rings, is_outside, 2.0 * self.frame.tolerance, self.frame.blocks.y)
    }
}
