//! Fits each [`NavTileArea`]'s area to the grids at and below its entity: the bounds, the outline and the metric.
//!
//! The grids are gathered only on ticks on which a grid or an area may have changed.

use std::collections::BTreeSet;

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    math::Affine2,
    prelude::*,
};
use i_overlay::{core::fill_rule::FillRule, float::simplify::SimplifyShape};

use super::{Changes, Placements};
use crate::{
    Bounds, BuildError, Metric, NavPolygon, TileGrid, TileShape,
    plugin::{
        components::{ImportedTiles, NavArea, NavFloor, NavPlane, NavTileArea, NavTiles},
        messages::{Rejection, Role},
        rings::{from_overlay, to_overlay},
    },
};

/// How far a tile's centre may be from one that agents step on, in tiles.
const IN_LINE: f32 = 0.01;

/// A grid in its area's own space.
#[derive(Clone, Copy, PartialEq)]
struct PlacedGrid {
    size: UVec2,
    shape: TileShape,
    transform: Affine2,
    floor: NavFloor,
}

impl PlacedGrid {
    fn tiles(&self) -> Option<TileGrid> {
        Some(TileGrid::new(self.size.x, self.size.y).ok()?.with_shape(self.shape))
    }

    /// Its outline, counter-clockwise.
    fn ring(&self) -> Option<Vec<Vec2>> {
        let outline = self.tiles()?.outline().map(|corner| self.transform.transform_point2(corner));
        let mut ring = outline.outer().to_vec();
        // A mirrored grid would wind clockwise.
        if self.transform.matrix2.determinant() < 0.0 {
            ring.reverse();
        }
        Some(ring)
    }
}

/// All that an area is fitted to.
#[derive(PartialEq)]
struct FitInput {
    settings: NavTileArea,
    grids: Vec<PlacedGrid>,
}

/// What [`fit`] saw when it last gathered the grids.
#[derive(Default)]
pub struct Fitted {
    inputs: EntityHashMap<FitInput>,
    /// Every entity that had a grid. Once it is despawned or disabled, no query can tell that it had one.
    grids: EntityHashSet,
}

type Grids<'w, 's> = Query<'w, 's, (Entity, AnyOf<(&'static NavTiles, &'static ImportedTiles)>)>;

pub fn fit(
    mut areas: Query<(Entity, Ref<NavTileArea>, &mut NavArea)>,
    grids: Grids,
    floors: Query<&NavFloor>,
    placements: Placements,
    mut fitted: Local<Fitted>,
    mut changes: ResMut<Changes>,
) {
    let Changes { tracked, checked, .. } = &mut *changes;
    // An area that is gone takes its fault along.
    let gone = fitted.inputs.extract_if(|&area, _| !areas.contains(area));
    checked.extend(gone.map(|(area, _)| (area, Role::TileArea, None)));
    if areas.is_empty() {
        return;
    }

    // Areas and grids are tracked. So `tracked` lists one whenever it comes or goes, and whenever its tiles or the
    // transform, parent or floor of it or an ancestor change. Besides those, a fit reads only the area's settings.
    let has_new_settings =
        areas.iter_mut().any(|(_, settings, area)| settings.is_changed() || area.is_changed());
    let matters = |&entity: &Entity| {
        areas.contains(entity) || grids.contains(entity) || fitted.grids.contains(&entity)
    };
    if !has_new_settings && !tracked.iter().any(matters) {
        return;
    }
    fitted.grids.clear();
    fitted.grids.extend(grids.iter().map(|(grid, _)| grid));

    for (entity, settings, mut area) in &mut areas {
        let own_grids = grids_below(entity, area.plane, &grids, &floors, &placements);
        let input = FitInput { settings: *settings, grids: own_grids };
        // A game that replaces the area, such as for other prices, has it fitted again.
        let is_fitted = !area.is_changed() && fitted.inputs.get(&entity) == Some(&input);
        if input.grids.is_empty() || is_fitted {
            continue;
        }
        let result =
            fitted_area(&area, input.settings, &input.grids).map(|new| area.set_if_neq(new));
        // The changes of this tick have been listed already, and the new area must be read on this tick too.
        if let (Ok(true), Err(index)) = (&result, tracked.binary_search(&entity)) {
            tracked.insert(index, entity);
        }
        let fault =
            result.err().map(Rejection::TileArea).or_else(|| out_of_line(&area, &input.grids));
        checked.push((entity, Role::TileArea, fault));
        fitted.inputs.insert(entity, input);
    }
}

/// The grids on an area's entity and below it, with the smallest tiles first.
fn grids_below(
    area: Entity,
    plane: NavPlane,
    grids: &Grids,
    floors: &Query<&NavFloor>,
    placements: &Placements,
) -> Vec<PlacedGrid> {
    let area_placement = plane.flatten(placements.of(area));
    let below =
        grids.iter().filter(|&(grid, _)| placements.self_and_ancestors(grid).any(|it| it == area));
    let placed = below.filter_map(|(grid, (tiles, imported))| {
        let tiles = tiles.map(|it| (it.grid(), Affine2::from_scale(it.tile_size())));
        let (tiles, local) = tiles.or(imported.map(|it| (&it.grid, it.transform)))?;
        let transform = relative(area_placement, plane.flatten(placements.of(grid))) * local;
        // As its walls do, another crate's map takes the floor of its nearest ancestor that has one.
        let above = placements.ancestors(grid).take_while(|_| imported.is_some());
        let floor = [grid].into_iter().chain(above).find_map(|it| floors.get(it).ok());
        // A grid that is rejected as an obstacle gives no ground either.
        transform.is_finite().then_some(PlacedGrid {
            size: tiles.size(),
            shape: tiles.shape(),
            transform,
            floor: floor.copied().unwrap_or_default(),
        })
    });
    let mut placed: Vec<PlacedGrid> = placed.collect();
    // Grids with tiles of one size are sorted by place, so that the spawn order changes nothing.
    placed.sort_by_key(|it| {
        let numbers = it.transform.to_cols_array().map(f32::to_bits);
        let tile_area = it.transform.matrix2.determinant().abs();
        (tile_area.to_bits(), numbers, it.size.to_array(), it.floor)
    });
    placed
}

/// The fault of the first grid whose tiles are as small as the area's steps, but whose centres lie between those that
/// agents step on. Larger tiles need not share centres with the steps.
fn out_of_line(area: &NavArea, grids: &[PlacedGrid]) -> Option<Rejection> {
    let steps = area.metric.tile_steps()?;
    let side = |grid: &PlacedGrid| grid.transform.matrix2.determinant().abs().sqrt();
    let slack = IN_LINE * side(&grids[0]);
    grids.iter().filter(|grid| side(grid) <= side(&grids[0]) + slack).find_map(|grid| {
        let center = grid.transform.transform_point2(grid.tiles()?.center(UVec2::ZERO));
        let offset = steps.center_near(center) - center;
        (offset.length() > slack).then_some(Rejection::GridOutOfLine { center, offset })
    })
}

/// What takes a grid's space to its area's, given both their placements.
fn relative(area: Affine2, grid: Affine2) -> Affine2 {
    // A grid on the area's own entity gets an exact identity, so moving both does not change the fit by rounding.
    if area == grid {
        Affine2::IDENTITY
    } else {
        (area.as_daffine2().inverse() * grid.as_daffine2()).as_affine2()
    }
}

/// The area with the bounds, outlines and metric that its grids give it. The first grid gives the steps.
fn fitted_area(
    area: &NavArea,
    settings: NavTileArea,
    grids: &[PlacedGrid],
) -> Result<NavArea, BuildError> {
    let metric = match settings.moves() {
        Some(moves) => Metric::tiles(moves, grids[0].shape, grids[0].transform)?,
        // The area has stopped moving by tiles, so the metric of an earlier fit must go.
        None if area.metric.tile_moves().is_some() => Metric::default(),
        None => area.metric.clone(),
    };
    let outline = united(grids.iter().filter_map(PlacedGrid::ring));
    let bounds = Bounds::around(outline.outer().iter().copied()).ok_or(BuildError::BadTileSize)?;
    let floors: BTreeSet<NavFloor> = grids.iter().map(|it| it.floor).collect();
    let of_floor = |floor| {
        let own = grids.iter().filter(|it| it.floor == floor);
        (floor, united(own.filter_map(PlacedGrid::ring)))
    };
    // A floor needs an outline of its own only if there are several floors, and it covers less than all do together.
    let floor_outlines = floors.iter().copied().filter(|_| floors.len() > 1).map(of_floor);
    let is_whole = |own: &NavPolygon| *own == outline || bounds.is_filled_by(own);
    Ok(NavArea {
        bounds: Some(bounds),
        floor_outlines: floor_outlines.filter(|(_, own)| !is_whole(own)).collect(),
        outline: (!bounds.is_filled_by(&outline)).then_some(outline),
        metric,
        tile_rules: settings.rules(),
        ..area.clone()
    })
}

/// One polygon that covers what some counter-clockwise rings do.
fn united(rings: impl Iterator<Item = Vec<Vec2>>) -> NavPolygon {
    let mut rings: Vec<Vec<Vec2>> = rings.collect();
    if rings.len() > 1 {
        let given: Vec<_> = rings.iter().map(|ring| to_overlay(ring)).collect();
        let parts = given.simplify_shape(FillRule::NonZero);
        rings = parts.iter().flatten().map(|ring| from_overlay(ring)).collect();
        if let [first, ..] = &rings[..]
            && parts.len() > 1
        {
            // An outline has only one outer ring. That ring goes round each part, and travels there and back along
            // a line without width:
            //
            //   +---+     +---+
            //   |   |     |   |
            //   +===+=====+---+
            let visit = |ring: &Vec<Vec2>| [ring, &[ring[0], first[0]][..]].concat();
            return NavPolygon::new(rings.iter().flat_map(visit));
        }
    }
    NavPolygon::from_rings(rings.into_iter())
}

#[cfg(test)]
mod tests {
    use bevy::ecs::entity_disabling::Disabled;

    use super::*;
    use crate::{TileMoves, plugin::L1PathPlugin};

    #[test]
    fn grids_that_lie_apart_unite_into_an_outline_without_the_gap() {
        let square = |x: f32| Bounds::new(vec2(x, 0.0), vec2(x + 2.0, 2.0)).corners().to_vec();
        let outline = united([square(0.0), square(1.0), square(6.0)].into_iter());
        let inside = [0.5, 1.5, 2.5, 4.5, 7.0, 8.5].map(|x| outline.contains(vec2(x, 0.7)));
        assert_eq!(inside, [true, true, true, false, true, false]);
    }

    #[test]
    fn each_kind_of_change_after_quiet_ticks_fits_the_area_again() {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, L1PathPlugin::default()));
        let tiles = || NavTiles::new(2, 2).unwrap();
        let world = app.world_mut();
        let area = world.spawn((NavTileArea::FREE, tiles())).id();
        let parent = world.spawn((Transform::from_xyz(2.0, 0.0, 0.0), ChildOf(area))).id();
        let chunk = world.spawn((tiles(), ChildOf(parent))).id();
        let mut after = |entity, change: &dyn Fn(EntityWorldMut)| {
            app.update();
            app.update();
            change(app.world_mut().entity_mut(entity));
            app.update();
            app.world().get::<NavArea>(area).unwrap().clone()
        };
        let width = |area: NavArea| area.bounds.unwrap().size().x;

        assert_eq!(
            width(after(parent, &|mut it| _ = it.insert(Transform::from_xyz(4.0, 0.0, 0.0)))),
            6.0
        );
        assert_eq!(width(after(chunk, &|mut it| _ = it.insert(Disabled))), 2.0);
        assert_eq!(width(after(chunk, &|mut it| _ = it.remove::<Disabled>())), 6.0);
        assert_eq!(width(after(parent, &|mut it| _ = it.remove::<ChildOf>())), 2.0);
        assert_eq!(width(after(parent, &|mut it| _ = it.insert(ChildOf(area)))), 6.0);
        assert_eq!(after(chunk, &|mut it| _ = it.insert(NavFloor(1))).floor_outlines.len(), 2);
        assert_eq!(width(after(chunk, &|it| it.despawn())), 2.0);
        let stepped = after(area, &|mut it| _ = it.insert(NavTileArea::new(TileMoves::Four)));
        assert_eq!(stepped.metric.tile_moves(), Some(TileMoves::Four));
    }
}
