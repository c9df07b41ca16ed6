//! Keeps walls on all of a map that the layers of [`within_layer`](super::NavTiled::within_layer) do not cover.
//!
//! While those are tiles on the map's own cells, the walls are one grid, and a tile that goes is a local edit.
//! Objects and shifted layers are cut out of that grid, which leaves polygons.

use bevy::{ecs::schedule::InternedScheduleLabel, math::Affine2, prelude::*};
use i_overlay::{
    core::{fill_rule::FillRule, overlay_rule::OverlayRule},
    float::{simplify::SimplifyShape, single::SingleFloatOverlay},
    mesh::float::{
        outline::offset::OutlineOffset,
        style::{LineJoin, OutlineStyle},
    },
};

use crate::{
    NavPolygon, Obstacle,
    plugin::{
        components::{ImportedShapes, ImportedTiles, NavPlane},
        integrations::tilemap::layer::{TileLayer, follow_tiles},
        rings::{from_overlay, to_overlay},
        schedule::SyncStep,
        sync::Placements,
    },
};

/// Shapes that are drawn edge to edge leave gaps by rounding. A gap of fewer pixels than this is no wall.
const HAIRLINE: f32 = 1.0 / 64.0;

/// Corners that are sharper than this, in radians, lose their tips with the hairlines.
const SHARPEST_CORNER: f64 = 0.05;

/// What an object covers, or the tiles of a layer that have no entities, in the entity's own space.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub struct CoveredShape(pub Obstacle);

/// On a map that has layers which agents keep to.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub struct Within {
    /// Those layers' entities with a [`CoveredShape`], and their tilemaps.
    parts: Vec<Entity>,
    /// What they covered when the walls were last made, in the map's space.
    covered: Option<Vec<Obstacle>>,
}

impl Within {
    pub fn new(parts: Vec<Entity>) -> Self {
        Self { parts, covered: None }
    }
}

pub fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.add_systems(schedule, follow_covers.after(follow_tiles).in_set(SyncStep::Tilemaps));
}

/// Makes a map's walls anew whenever what those layers cover has changed.
fn follow_covers(
    mut maps: Query<(Entity, &mut Within, &ImportedTiles, &mut ImportedShapes)>,
    parts: Query<(Entity, Option<&CoveredShape>, Option<&TileLayer>)>,
    transforms: Query<&Transform>,
    placements: Placements,
) {
    for (map, mut within, cells, mut walls) in &mut maps {
        let covered = parts.iter_many(&within.parts).filter_map(|(part, cover, tiles)| {
            let shape = match cover {
                Some(CoveredShape(shape)) => shape.clone(),
                None => tiles?.cover()?.to_obstacle(),
            };
            // Only the transforms below the map count, so a map that moves keeps its walls.
            let chain = placements.self_and_ancestors(part);
            let steps = transforms.iter_many(chain.take_while(|&it| it != map));
            let steps = steps.map(|it| NavPlane::Xy.flatten(it.compute_affine()));
            Some(shape.transformed(steps.fold(Affine2::IDENTITY, |inner, outer| outer * inner)))
        });
        let covered: Vec<Obstacle> = covered.collect();
        if within.covered.as_ref() != Some(&covered) {
            walls.shapes = walls_round(&covered, cells);
            within.covered = Some(covered);
        }
    }
}

/// Walls on all of the cells that `covered` leaves out. The first obstacle is always a grid of the map's cells, by
/// which a game asks for tiles.
fn walls_round(covered: &[Obstacle], cells: &ImportedTiles) -> Vec<Obstacle> {
    let mut on_tiles = cells.grid.clone();
    let mut others = Vec::new();
    for shape in covered {
        match shape.grid().filter(|_| shape.transform().abs_diff_eq(cells.transform, HAIRLINE)) {
            Some(grid) => on_tiles = on_tiles.united(grid),
            None if shape.validate().is_ok() => others.extend(shape.polygons()),
            None => {}
        }
    }
    let off_tiles = Obstacle::from(on_tiles.inverted()).transformed(cells.transform);
    if others.is_empty() {
        return vec![off_tiles];
    }
    let whole = cells.grid.outline().map(|corner| cells.transform.transform_point2(corner));
    others.extend(Obstacle::from(on_tiles).transformed(cells.transform).polygons());
    let walls = difference(&whole, &others).into_iter().map(Obstacle::from);
    [cells.to_obstacle()].into_iter().chain(walls).collect()
}

/// What is left of `whole` without `parts`, less any hairlines.
fn difference(whole: &NavPolygon, parts: &[NavPolygon]) -> Vec<NavPolygon> {
    // This winds all polygons the same way, so that those which overlap do not cancel.
    let rings = |polygon: &NavPolygon| {
        let given: Vec<_> = polygon.rings().map(to_overlay).collect();
        given.simplify_shape(FillRule::EvenOdd)
    };
    let parts: Vec<_> = parts.iter().flat_map(rings).collect();
    let rest = rings(whole).overlay(&parts, OverlayRule::Difference, FillRule::NonZero);
    let grown_by = |pixels: f32| {
        OutlineStyle::new(f64::from(pixels)).line_join(LineJoin::Miter(SHARPEST_CORNER))
    };
    // Shrinking and growing again by the same amount removes whatever is thinner than a hairline.
    let rest = rest.outline(&grown_by(-HAIRLINE / 2.0)).outline(&grown_by(HAIRLINE / 2.0));
    rest.iter()
        .map(|polygon| NavPolygon::from_rings(polygon.iter().map(|ring| from_overlay(ring))))
        .collect()
}
