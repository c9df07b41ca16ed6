//! Fits each [`NavTileArea`]'s area to its grids.

use std::collections::BTreeSet;

use bevy::{ecs::entity::EntityHashMap, math::Affine2, prelude::*};
use i_overlay::{core::fill_rule::FillRule, float::simplify::SimplifyShape};

use super::{Changes, Placements};
use crate::{
    Bounds, BuildError, Metric, NavPolygon, TileGrid, TileMoves, TileShape,
    plugin::{
        components::{ImportedTiles, NavArea, NavFloor, NavTileArea, NavTiles},
        messages::{Rejection, Role},
    },
};

/// How far a tile's centre may be from one that agents step on, in tiles.
const IN_LINE: f32 = 0.01;

/// A grid in its area's own space.
#[derive(Clone, Copy, PartialEq)]
struct Placed {
    size: UVec2,
    shape: TileShape,
    transform: Affine2,
    floor: NavFloor,
}

impl Placed {
    fn tiles(&self) -> Option<TileGrid> {
        Some(TileGrid::new(self.size.x, self.size.y).ok()?.with_shape(self.shape))
    }

    /// Its outline, counter-clockwise.
    fn ring(&self) -> Option<Vec<Vec2>> {
        let outline = self.tiles()?.outline().map(|corner| self.transform.transform_point2(corner));
        let mut ring = outline.outer().to_vec();
        if self.transform.matrix2.determinant() < 0.0 {
            ring.reverse();
        }
        Some(ring)
    }
}

/// What each area was last fitted to.
#[derive(Default)]
pub struct Fitted(EntityHashMap<(Option<TileMoves>, Vec<Placed>)>);

pub fn fit(
    mut areas: Query<(Entity, &NavTileArea, &mut NavArea)>,
    grids: Query<(Entity, AnyOf<(&NavTiles, &ImportedTiles)>)>,
    floors: Query<&NavFloor>,
    placements: Placements,
    mut fitted: Local<Fitted>,
    mut changes: ResMut<Changes>,
) {
    let Fitted(inputs) = &mut *fitted;
    let Changes { tracked, checked, .. } = &mut *changes;
    let gone = inputs.extract_if(|&area, _| !areas.contains(area));
    checked.extend(gone.map(|it| (it.0, Role::TileArea, None)));
    for (entity, settings, mut area) in &mut areas {
        let own = area.plane.flatten(placements.of(entity));
        let is_below =
            |grid: Entity| grid == entity || placements.ancestors(grid).any(|it| it == entity);
        let placed =
            grids.iter().filter(|it| is_below(it.0)).filter_map(|(grid, (tiles, imported))| {
                let tiles = tiles.map(|it| (it.grid(), Affine2::from_scale(it.tile_size())));
                let (tiles, local) = tiles.or(imported.map(|it| (&it.grid, it.transform)))?;
                let transform = relative(own, area.plane.flatten(placements.of(grid))) * local;
                // As its walls do, another crate's map takes the floor of its nearest ancestor that has one.
                let above = placements.ancestors(grid).take_while(|_| imported.is_some());
                let floor = [grid].into_iter().chain(above).find_map(|it| floors.get(it).ok());
                // A grid that is rejected as an obstacle gives no ground either.
                transform.is_finite().then_some(Placed {
                    size: tiles.size(),
                    shape: tiles.shape(),
                    transform,
                    floor: floor.copied().unwrap_or_default(),
                })
            });
        let mut placed: Vec<Placed> = placed.collect();
        // The smallest tiles first, and then by place, so that the spawn order changes nothing.
        placed.sort_by_key(|it| {
            let numbers = it.transform.to_cols_array().map(f32::to_bits);
            let tile_area = it.transform.matrix2.determinant().abs();
            (tile_area.to_bits(), numbers, it.size.to_array(), it.floor)
        });
        let input = (settings.moves(), placed);
        // A game that replaces the area, such as for other prices, has it fitted again.
        if input.1.is_empty() || !area.is_changed() && inputs.get(&entity) == Some(&input) {
            continue;
        }
        let result = fitted_area(&area, input.0, &input.1).map(|new| area.set_if_neq(new));
        if let (Ok(true), Err(index)) = (&result, tracked.binary_search(&entity)) {
            tracked.insert(index, entity);
        }
        let fault = result.err().map(Rejection::TileArea).or_else(|| out_of_line(&area, &input.1));
        checked.push((entity, Role::TileArea, fault));
        inputs.insert(entity, input);
    }
}

/// The first grid whose tiles are as small as the steps, but lie between them. Larger tiles need not share
/// centres with the steps.
fn out_of_line(area: &NavArea, grids: &[Placed]) -> Option<Rejection> {
    let steps = area.metric.tile_steps()?;
    let side = |grid: &Placed| grid.transform.matrix2.determinant().abs().sqrt();
    let slack = IN_LINE * side(&grids[0]);
    grids.iter().filter(|grid| side(grid) <= side(&grids[0]) + slack).find_map(|grid| {
        let center = grid.transform.transform_point2(grid.tiles()?.center(UVec2::ZERO));
        let offset = steps.center_near(center) - center;
        (offset.length() > slack).then_some(Rejection::GridOutOfLine { center, offset })
    })
}

/// What takes a grid's space to its area's, given both their placements.
fn relative(area: Affine2, grid: Affine2) -> Affine2 {
    if area == grid {
        Affine2::IDENTITY
    } else {
        (area.as_daffine2().inverse() * grid.as_daffine2()).as_affine2()
    }
}

fn fitted_area(
    area: &NavArea,
    moves: Option<TileMoves>,
    grids: &[Placed],
) -> Result<NavArea, BuildError> {
    let metric = match moves {
        Some(moves) => Metric::tiles(moves, grids[0].shape, grids[0].transform)?,
        None if area.metric.tile_moves().is_some() => Metric::default(),
        None => area.metric.clone(),
    };
    let outline = united(grids.iter().filter_map(Placed::ring));
    let bounds = Bounds::around(outline.outer().iter().copied()).ok_or(BuildError::BadTileSize)?;
    let floors: BTreeSet<NavFloor> = grids.iter().map(|it| it.floor).collect();
    let of_floor = |floor| {
        let own = grids.iter().filter(|it| it.floor == floor);
        (floor, united(own.filter_map(Placed::ring)))
    };
    let floor_outlines = floors.iter().copied().filter(|_| floors.len() > 1).map(of_floor);
    let is_whole = |own: &NavPolygon| *own == outline || bounds.is_filled_by(own);
    Ok(NavArea {
        bounds: Some(bounds),
        floor_outlines: floor_outlines.filter(|it| !is_whole(&it.1)).collect(),
        outline: (!bounds.is_filled_by(&outline)).then_some(outline),
        metric,
        ..area.clone()
    })
}

/// One polygon that covers what some counter-clockwise rings do.
fn united(rings: impl Iterator<Item = Vec<Vec2>>) -> NavPolygon {
    let mut rings: Vec<Vec<Vec2>> = rings.collect();
    if rings.len() > 1 {
        let exact = |ring: &Vec<Vec2>| ring.iter().map(|it| it.as_dvec2().to_array()).collect();
        let given: Vec<Vec<[f64; 2]>> = rings.iter().map(exact).collect();
        let parts = given.simplify_shape(FillRule::NonZero);
        let rounded =
            |ring: &Vec<[f64; 2]>| ring.iter().map(|&[x, y]| vec2(x as f32, y as f32)).collect();
        rings = parts.iter().flatten().map(rounded).collect();
        if let [first, ..] = &rings[..]
            && parts.len() > 1
        {
            // An outline has one outer ring. It reaches each part, and comes back, along a line without width.
            let visit = |ring: &Vec<Vec2>| [ring, &[ring[0], first[0]][..]].concat();
            return NavPolygon::new(rings.iter().flat_map(visit));
        }
    }
    NavPolygon::from_rings(rings.into_iter())
}
