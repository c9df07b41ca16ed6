//! Areas, the plane that they lie in, and the layers that choose their obstacles.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy::{
    math::{Affine2, Affine3A},
    prelude::*,
};

use super::{NavFloor, Tracked};
use crate::{
    Bounds, Clearance, Floor, Metric, NavPolygon, Obstacle, Prices, TileRules, nav::FloorSettings,
};

/// Where agents of one size may walk, and how their paths are measured.
///
/// A world without one behaves as if it held `NavArea::default()`: L1, no clearance, the XY plane,
/// and bounds that grow to hold everything. Spawn several for agent sizes or teams, choose
/// their obstacles with [`NavLayers`], and put goals and agents in them with [`InNavArea`].
///
/// The entity's transform places the bounds, the outline and any [tile moves](Metric::tiles). Other metrics,
/// the clearance and all positions stay in world space.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, Tracked, AreaOrder)]
#[non_exhaustive]
pub struct NavArea {
    /// Free space stays inside this rectangle. With neither bounds nor an outline it has no edge.
    pub bounds: Option<Bounds>,
    /// Free space stays inside this polygon too.
    pub outline: Option<NavPolygon>,
    /// How length is measured.
    pub metric: Metric,
    /// The agents' shape, which they keep clear of walls.
    pub clearance: Clearance,
    /// The plane that agents walk in.
    pub plane: NavPlane,
    /// What its agents pay for named and for plain ground.
    #[reflect(default)]
    pub prices: Prices,
    /// The floors that have an outline of their own, in the place of [`outline`](Self::outline).
    #[reflect(default)]
    pub floor_outlines: Vec<(NavFloor, NavPolygon)>,
    /// With tile moves: the engine, what a step costs, and the agents' size. A [`NavTileArea`](super::NavTileArea)
    /// sets this field to its own rules.
    #[reflect(default)]
    pub tile_rules: TileRules,
}

impl NavArea {
    /// An area inside a rectangle: a [`Bounds`] or a [`Rect`].
    pub fn new(bounds: impl Into<Bounds>) -> Self {
        Self { bounds: Some(bounds.into()), ..default() }
    }

    /// The area, kept inside a polygon.
    #[must_use]
    pub fn with_outline(self, outline: NavPolygon) -> Self {
        Self { outline: Some(outline), ..self }
    }

    /// The area with another metric.
    #[must_use]
    pub fn with_metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// The area for agents of another shape.
    #[must_use]
    pub fn with_clearance(self, clearance: Clearance) -> Self {
        Self { clearance, ..self }
    }

    /// The area in another plane.
    #[must_use]
    pub fn with_plane(self, plane: NavPlane) -> Self {
        Self { plane, ..self }
    }

    /// The area with other prices for the ground.
    #[must_use]
    pub fn with_prices(self, prices: Prices) -> Self {
        Self { prices, ..self }
    }

    /// The area with other rules for its tile moves.
    #[must_use]
    pub fn with_tile_rules(self, tile_rules: TileRules) -> Self {
        Self { tile_rules, ..self }
    }

    /// Where an agent stands that is sent to a point: with tile moves the middle of its tiles. The area must be in
    /// world space.
    pub(in crate::plugin) fn tile_center(&self, point: Vec2) -> Vec2 {
        self.tile_rules.center_near(&self.metric, point)
    }

    /// Whether agents keep some way off the shapes.
    #[cfg(feature = "inspector")]
    pub(crate) fn grows_walls(&self) -> bool {
        self.clearance.size() > 0.0 || self.metric.tile_moves().is_some()
    }

    /// The settings that one floor is built with. The area must be in world space.
    pub(in crate::plugin) fn on_floor(&self, floor: Floor) -> FloorSettings {
        let own = self
            .floor_outlines
            .iter()
            .find(|(own, _)| *own == floor.into())
            .map(|(_, outline)| outline);
        FloorSettings {
            bounds: self.bounds.or_else(|| own.map(bounds_round)),
            outline: own.or(self.outline.as_ref()).cloned(),
            metric: self.metric.clone(),
            prices: self.prices.clone(),
            clearance: self.clearance,
            rules: self.tile_rules,
        }
    }

    /// Obstacles that fill what lies outside the floors' own outlines, for a level file, which has one
    /// outline for all floors. The area must be in world space.
    pub(in crate::plugin) fn walls_round_floors(&self) -> impl Iterator<Item = (Floor, Obstacle)> {
        self.floor_outlines.iter().flat_map(|(floor, outline)| {
            let own = bounds_round(outline);
            let all = self.bounds.map_or(own, |bounds| bounds.union(own));
            // The wall is a rectangle a little larger than the area, with the outline as its hole. Each hole of the
            // outline becomes a wall too.
            let frame = all.grown(all.size().max_element() / 16.0);
            let outside = NavPolygon::from(frame).with_hole(outline.outer().iter().copied());
            let holes = outline.holes().iter().map(|hole| NavPolygon::new(hole.iter().copied()));
            [outside].into_iter().chain(holes).map(|wall| (Floor::from(*floor), wall.into()))
        })
    }

    /// The same area in world space. Bounds that end up askew become an outline.
    pub(in crate::plugin) fn placed(&self, placement: Affine3A) -> Self {
        let transform = self.plane.flatten(placement);
        let place = |point| transform.transform_point2(point);
        let mut outline = self.outline.as_ref().map(|outline| outline.map(place));
        let mut floor_outlines: Vec<_> =
            self.floor_outlines.iter().map(|(floor, own)| (*floor, own.map(place))).collect();
        // Bounds that are inside out or not finite stay so, for the build to refuse.
        let bounds = self.bounds.map(|bounds| {
            let corners = NavPolygon::from(bounds).map(place);
            let Some(around) = Bounds::around(corners.outer().iter().copied()) else {
                return bounds;
            };
            if !bounds.min().cmplt(bounds.max()).all() {
                return bounds;
            }
            // Bounds must be upright. If the placed corners are not those of an upright rectangle, the rectangle
            // round them becomes the bounds, and the outlines cut off the rest.
            if !corners.outer().iter().all(|corner| around.corners().contains(corner)) {
                floor_outlines.iter_mut().for_each(|(_, own)| *own = within(own, &corners, around));
                outline = Some(match &outline {
                    Some(outline) => within(outline, &corners, around),
                    None => corners,
                });
            }
            around
        });
        let bounds = bounds.or_else(|| outline.as_ref().map(bounds_round));
        let metric = self.metric.placed(transform);
        Self { bounds, outline, floor_outlines, metric, ..self.clone() }
    }
}

/// An outline without vertices gets bounds that the build refuses.
fn bounds_round(outline: &NavPolygon) -> Bounds {
    Bounds::around(outline.outer().iter().copied()).unwrap_or(Bounds::new(Vec2::ZERO, Vec2::ZERO))
}

/// The part of an outline that is inside a parallelogram, made by adding a large hole beyond each of its sides.
/// `around` is a rectangle that holds the parallelogram.
fn within(outline: &NavPolygon, parallelogram: &NavPolygon, around: Bounds) -> NavPolygon {
    let corners = parallelogram.outer();
    let reach = around.size().length();
    (0..4).fold(outline.clone(), |outline, side| {
        let from = corners[side];
        let to = corners[(side + 1) % 4];
        let along = (to - from).normalize_or_zero() * reach;
        // Away from the centre, whichever way the parallelogram winds.
        let out = along.perp() * along.perp().dot(from - around.center()).signum();
        outline.with_hole([from - along, to + along, to + along + out, from - along + out])
    })
}

impl From<Rect> for Bounds {
    fn from(rect: Rect) -> Self {
        Self::new(rect.min, rect.max)
    }
}

/// The plane that agents walk in. They keep their third coordinate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq, Hash)]
pub enum NavPlane {
    /// For 2D games: a point `(a, b)` is `x = a, y = b`.
    #[default]
    Xy,
    /// For 3D games: a point `(a, b)` is `x = a, z = b`.
    ///
    /// A shape lies in its entity's XZ plane. If the entity is tipped over so that its XY plane is
    /// the more level one, as for a 2D mesh laid on the ground, the shape lies in that.
    Xz,
}

impl NavPlane {
    /// The point of the plane under a position.
    #[inline]
    pub fn project(self, position: Vec3) -> Vec2 {
        match self {
            Self::Xy => position.xy(),
            Self::Xz => position.xz(),
        }
    }

    /// The coordinate that [`project`](Self::project) drops.
    #[inline]
    pub fn height(self, position: Vec3) -> f32 {
        match self {
            Self::Xy => position.z,
            Self::Xz => position.y,
        }
    }

    /// The position at a height over a point of the plane.
    #[inline]
    pub fn lift(self, point: Vec2, height: f32) -> Vec3 {
        match self {
            Self::Xy => point.extend(height),
            Self::Xz => Vec3::new(point.x, height, point.y),
        }
    }

    /// Moves a position to a point of the plane, at its height.
    #[inline]
    pub(in crate::plugin) fn place(self, position: &mut Vec3, point: Vec2) {
        position.x = point.x;
        match self {
            Self::Xy => position.y = point.y,
            Self::Xz => position.z = point.y,
        }
    }

    /// What an entity's placement does to a shape, seen from above.
    pub(in crate::plugin) fn flatten(self, placement: Affine3A) -> Affine2 {
        let [x, y, z, origin] = placement.to_cols_array_2d().map(Vec3::from);
        // A shape's first axis is always the entity's X. In the XZ plane its second is the entity's Z, unless the
        // entity's Y lies more level, as for a 2D mesh that was laid on the ground.
        let steepness = |axis: Vec3| axis.normalize_or(Vec3::Y).y.abs();
        let is_level = self == Self::Xz && (y == Vec3::ZERO || steepness(z) <= steepness(y));
        let second = if is_level { z } else { y };
        Affine2::from_cols(self.project(x), self.project(second), self.project(origin))
    }
}

/// An area's place among the areas, the oldest first. Scenes hold it, since they spawn their
/// entities in another order than the game did.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
pub(in crate::plugin) struct AreaOrder(pub u64);

/// A number that sorts after those of all areas so far, in any world. The next tick numbers a world's areas from
/// zero.
impl Default for AreaOrder {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1 << 32);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Puts a goal, an agent or a [`NavAvoidance`](super::NavAvoidance) body in a [`NavArea`].
///
/// Without it they are in the default area: the oldest `NavArea`. An agent may seek a goal of
/// another area, and then gets a map of that goal for its own.
#[derive(Component, FromTemplate, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
pub struct InNavArea(#[entities] pub Entity);

/// A mask of 32 layers, on obstacles, zones, links and areas. Each of the former counts in the areas that share a
/// layer with it. Without this component an entity is on every layer.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Hash, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, Hash)]
pub struct NavLayers(pub u32);

impl NavLayers {
    /// Every layer.
    pub const ALL: Self = Self(u32::MAX);
    /// No layer: an obstacle that stops nobody, such as an open door.
    pub const NONE: Self = Self(0);

    /// Whether the two share a layer.
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Default for NavLayers {
    fn default() -> Self {
        Self::ALL
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_that_are_turned_askew_become_an_outline() {
        let area = NavArea::new(Rect::new(-1.0, -1.0, 1.0, 1.0));
        let moved = area.placed(Affine3A::from_translation(vec3(5.0, 0.0, 0.0)));
        assert_eq!(moved, NavArea::new(Rect::new(4.0, -1.0, 6.0, 1.0)));

        let turned = area.placed(Affine3A::from_rotation_z(std::f32::consts::FRAC_PI_4));
        assert!(turned.bounds.unwrap().max().abs_diff_eq(Vec2::splat(2f32.sqrt()), 1e-6));
        let outline = turned.outline.unwrap();
        assert!(outline.contains(vec2(1.3, 0.05)));
        assert!(!outline.contains(vec2(0.8, 0.8)));
    }
}
