//! Where a scene's places lie: in its own plane, in tile widths, and in the game's world.

use bevy::{math::DVec2, prelude::*};
use bevy_l1_path::{Floor, FloorPoint, prelude::*};

use super::scene::{Scene, *};

/// A point of the scene's own plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub floor: u32,
    pub at: Vec2,
}

impl Spot {
    /// Infinite between floors.
    pub fn distance(self, other: Self) -> f32 {
        if self.floor == other.floor { self.at.distance(other.at) } else { f32::INFINITY }
    }
}

#[derive(Deref)]
pub struct Layout {
    #[deref]
    pub scene: Scene,
    pub grid: TileGrid,
    /// From an offset to the numbers of steps along the grid's two axes.
    to_steps: Mat2,
}

impl Layout {
    pub fn new(scene: &Scene) -> Self {
        let shape = scene.tile_shape();
        let steps = Mat2::from_cols_array(&match shape {
            TileShape::Rectangle => [1.0, 0.0, 0.0, 1.0],
            TileShape::Diamond | TileShape::Staggered => [0.5, -0.5, 0.5, 0.5],
            TileShape::HexRow | TileShape::HexRowOdd | TileShape::HexRowEven => {
                [1.0, 0.0, 0.5, 0.75]
            }
            _ => [0.75, 0.5, 0.0, 1.0],
        });
        let grid = TileGrid::new(scene.size.0.max(1), scene.size.1.max(1)).unwrap();
        let to_steps = (Mat2::from_diagonal(vec2(1.0, scene.tile_height)) * steps).inverse();
        let mut scene = scene.clone();
        let has_tile_moves = scene.has_tile_moves();
        scene.squads.iter_mut().for_each(|squad| squad.holds_a_tile &= has_tile_moves);
        Self { scene, grid: grid.with_shape(shape), to_steps }
    }

    pub fn tile_size(&self) -> Vec2 {
        vec2(1.0, self.tile_height)
    }

    pub fn grid_size(&self, floor: u32) -> UVec2 {
        let inset = if floor > 0 { self.upper_inset } else { 0 };
        self.grid.size().saturating_sub(uvec2(inset, 0)).max(UVec2::ONE)
    }

    pub fn bounds(&self) -> Rect {
        let bounds = self.grid.bounds();
        Rect::from_corners(bounds.min() * self.tile_size(), bounds.max() * self.tile_size())
    }

    /// Also of tiles up to two outside the grid. Shifted rows and columns repeat after two.
    pub fn center(&self, tile: IVec2) -> Vec2 {
        let from_first = self.grid.center((tile + 2).as_uvec2()) - self.grid.center(uvec2(2, 2));
        (from_first + 0.5) * self.tile_size()
    }

    pub fn tile(&self, place: Place) -> (u32, IVec2) {
        let floor = place.floor.min(self.upper_floors);
        (floor, uvec2(place.x, place.y).min(self.grid_size(floor) - 1).as_ivec2())
    }

    pub fn spot(&self, place: Place) -> Spot {
        let (floor, tile) = self.tile(place);
        let off = if self.has_tile_moves() { Vec2::ZERO } else { place.off.into() };
        Spot { floor, at: self.center(tile) + off }
    }

    /// The steps from the first tile's centre.
    pub fn steps_to(&self, point: Vec2) -> Vec2 {
        self.to_steps * (point - 0.5 * self.tile_size())
    }

    /// Under 1 for an offset from a tile's centre that stays short of the ring of its neighbours' centres.
    pub fn rings(&self, steps: Vec2) -> f32 {
        let across = if self.grid.shape().is_hex() { steps.element_sum().abs() } else { 0.0 };
        steps.abs().max_element().max(across)
    }

    /// By the area's metric, which only turns with a ship if it has tile moves.
    pub fn length(&self, offset: Vec2, tick: u32) -> f32 {
        let steps = self.to_steps * offset;
        let (offset, orientations) = match self.area {
            _ if !self.has_tile_moves() => {
                (Vec2::from_angle(self.angle_at(tick)).rotate(offset), self.orientations.max(2))
            }
            _ if self.grid.shape().is_hex() => return self.rings(steps),
            Area::SideMoves => (steps, 2),
            _ => (steps, 4),
        };
        let gap = std::f32::consts::PI / orientations as f32;
        let off_the_middle = offset.to_angle().rem_euclid(gap) - gap / 2.0;
        offset.length() * off_the_middle.cos() / (gap / 2.0).cos()
    }

    pub fn angle_at(&self, tick: u32) -> f32 {
        let turned = |ship: &Ship| ship.turn * tick.min(ship.turning_ticks) as f32;
        self.angle + self.ship.as_ref().map_or(0.0, turned)
    }

    pub fn origin_at(&self, tick: u32) -> Vec2 {
        let velocity = self.ship.as_ref().map_or(Vec2::ZERO, |ship| ship.velocity.into());
        Vec2::from(self.origin) + velocity * self.scale * self.tick_seconds() * tick as f32
    }

    pub fn plane(&self) -> NavPlane {
        if self.is_in_xz { NavPlane::Xz } else { NavPlane::Xy }
    }

    /// What takes the scene's plane, scaled already, to the world.
    pub fn transform_at(&self, tick: u32) -> Transform {
        let axis = if self.is_in_xz { Vec3::NEG_Y } else { Vec3::Z };
        Transform::from_translation(self.plane().lift(self.origin_at(tick), 0.0))
            .with_rotation(Quat::from_axis_angle(axis, self.angle_at(tick)))
    }

    pub fn in_world(&self, spot: Spot, tick: u32) -> FloorPoint {
        let turn = DVec2::from_angle(self.angle_at(tick).into());
        let turned = turn.rotate(spot.at.as_dvec2() * f64::from(self.scale));
        Floor::new(spot.floor as i16).at((turned + self.origin_at(tick).as_dvec2()).as_vec2())
    }

    pub fn in_scene(&self, point: FloorPoint, tick: u32) -> Spot {
        let turn = DVec2::from_angle((-self.angle_at(tick)).into());
        let turned = turn.rotate(point.position.as_dvec2() - self.origin_at(tick).as_dvec2());
        Spot { floor: point.floor.number() as u32, at: (turned / f64::from(self.scale)).as_vec2() }
    }

    /// How far rounding may put a point off: the plugin's tolerance is a millionth of the area, and `f32`
    /// rounds the point, the wall and the transforms of both.
    pub fn slack(&self, tick: u32) -> f32 {
        let magnitude = self.origin_at(tick).abs().max_element() / self.scale;
        1e-3 + 8.0 * f32::EPSILON * magnitude
    }
}
