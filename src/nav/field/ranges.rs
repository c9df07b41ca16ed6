//! Everywhere within some cost of a goal, as polygons or as tiles. One-way links count as they lead from the goal.

use glam::{Affine2, UVec2};

use super::{Field, tile_outline::outline_of};
use crate::{
    Bounds, Floor, NavError, NavPolygon, TileGrid,
    nav::{FloorEditor, SpaceFloor, engines::on_either},
};

impl Field {
    /// The tiles of one floor within `distance`, each with its own, the nearest first. `transform` places the grid.
    pub fn tile_range(
        &self,
        floor: Floor,
        distance: f32,
        grid: &TileGrid,
        transform: Affine2,
    ) -> Result<Vec<(UVec2, f32)>, NavError> {
        let field = self.outward().floor(floor)?;
        let map = field.map()?;
        let settings = &field.space.settings;
        let transform = settings.rules.placed_for_agents(&settings.metric, grid, transform);
        grid.tiles_within(
            distance,
            transform,
            map.sites(),
            |point| on_either!(map, it => it.distance(point)),
        )
    }

    /// The part of one floor that can be reached from the sites at a cost of at most `distance`. Where the mesh
    /// cannot follow the area's rules or cost layers, it is the outline of the tiles in range.
    pub fn range(&self, floor: Floor, distance: f32) -> Result<Vec<NavPolygon>, NavError> {
        let field = self.outward().floor(floor)?;
        if !distance.is_finite() {
            return Err(NavError::NotFinite);
        }
        let map = field.map()?;
        let sites = map.sites();
        if self.space.all().any(|floor| is_beyond_the_mesh(floor))
            && let Some((grid, transform)) = field.space.standing_places()
        {
            let distance_of = |point| on_either!(map, it => it.distance(point));
            let tiles = grid.tiles_within(distance, transform, sites, distance_of)?;
            let tiles: Vec<_> = tiles.iter().map(|(tile, _)| tile.as_ivec2()).collect();
            return Ok(outline_of(&tiles, grid.shape(), transform));
        }
        let Some(domain) = field.space.engine.mesh() else {
            return field.subdivision()?.range(distance);
        };
        // No metric is shorter than Euclid, so these squares hold the range.
        let cheapest = domain.least_cost();
        let squares = sites.iter().map(|site| {
            let reach = (distance - site.cost()).max(0.0) / cheapest;
            Bounds::new(site.position(), site.position()).grown(reach)
        });
        // Cheap ground lies within the bounds, and beyond those the range spreads over plain ground.
        let budget = sites.iter().map(|site| distance - site.cost()).fold(0.0, f32::max);
        let farthest = field.space.bounds().grown(budget / field.space.settings.prices.plain());
        let within =
            |it: Bounds| Bounds::new(it.min().max(farthest.min()), it.max().min(farthest.max()));
        let covered = squares.reduce(Bounds::union).map(within);
        if field.space.holds(covered) {
            return field.subdivision()?.range(distance);
        }
        let space = &field.space;
        let wider = FloorEditor::build_once(
            space.settings.clone(),
            space.obstacles(),
            covered,
            &self.space,
        );
        let wider = wider.or(Err(NavError::OutOfBounds))?;
        wider.mesh()?.map_of(sites.iter().copied())?.subdivision()?.range(distance)
    }
}

/// Whether a floor has rules or cost layers that only the tile engine follows.
fn is_beyond_the_mesh(floor: &SpaceFloor) -> bool {
    let has_layers =
        || floor.obstacles().iter().any(|it| it.refuse_layers(&floor.settings.prices).is_err());
    floor.engine.tiles().is_some()
        && (floor.settings.rules.beyond_the_mesh().is_some() || has_layers())
}
