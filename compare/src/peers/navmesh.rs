//! polyanya's any-angle search.

use anyhow::{Context, Result};
use bevy_l1_path::{NavPolygon, glam::Vec2, level::Level};
use i_overlay::{
    core::{fill_rule::FillRule, overlay_rule::OverlayRule},
    float::{simplify::SimplifyShape, single::SingleFloatOverlay},
};
use polyanya::{Mesh, Path, Triangulation};

use super::triangulators::rings;
use crate::{obstacles::polygons_of, verify::Answer};

pub struct Navmesh(Mesh);

impl Navmesh {
    /// Its best mesh: the largest part of free space with no edge inside an obstacle, merged until
    /// nothing changes, and baked.
    pub fn for_queries(level: &Level) -> Result<Self> {
        let mut mesh = input(largest_free_part(level)?.rings()).as_navmesh();
        while mesh.merge_polygons() {}
        mesh.bake();
        Ok(Self(mesh))
    }

    /// What a game gives it: the bounds and the obstacles, unless they have holes, which it lacks.
    pub fn obstacles(level: &Level) -> Option<Triangulation> {
        let bounds = level.area.bounds.corners();
        let polygons = polygons_of(level);
        let rings = [&bounds[..]].into_iter().chain(polygons.iter().map(NavPolygon::outer));
        polygons.iter().all(|polygon| polygon.holes().is_empty()).then(|| input(rings))
    }

    /// The build that its documentation recommends: one merge, then baking.
    pub fn build(obstacles: &Triangulation) -> Self {
        let mut mesh = obstacles.as_navmesh();
        mesh.merge_polygons();
        mesh.bake();
        Self(mesh)
    }

    pub fn search(&self, [from, to]: [Vec2; 2]) -> Option<Path> {
        self.0.path(theirs(from), theirs(to))
    }

    pub fn path(&self, ends: [Vec2; 2]) -> Answer {
        let ours = |path: Path| path.path.into_iter().map(|point| Vec2::new(point.x, point.y));
        Ok(self.search(ends).map(|path| [ends[0]].into_iter().chain(ours(path)).collect()))
    }
}

fn theirs(point: Vec2) -> polyanya_glam::Vec2 {
    point.to_array().into()
}

/// The first ring is the outer edge, and the others are obstacles.
fn input<'a>(rings: impl Iterator<Item = &'a [Vec2]>) -> Triangulation {
    let mut rings = rings.map(|ring| ring.iter().copied().map(theirs).collect::<Vec<_>>());
    let mut triangulation = Triangulation::from_outer_edges(&rings.next().unwrap_or_default());
    triangulation.add_obstacles(rings);
    triangulation
}

/// Clipped here, so that polyanya's answers owe nothing to a `Domain`.
fn largest_free_part(level: &Level) -> Result<NavPolygon> {
    let tidy = |polygon: &NavPolygon| rings(polygon).simplify_shape(FillRule::EvenOdd);
    let obstacles: Vec<_> = polygons_of(level).iter().flat_map(tidy).collect();
    let bounds = rings(&level.area.bounds.into());
    let polygon = |shape: &Vec<Vec<[f64; 2]>>| {
        let ring = |ring: &Vec<[f64; 2]>| -> Vec<_> {
            ring.iter().map(|&[x, y]| Vec2::new(x as f32, y as f32)).collect()
        };
        shape[1..].iter().map(ring).fold(NavPolygon::new(ring(&shape[0])), NavPolygon::with_hole)
    };
    let free = bounds.overlay(&obstacles, OverlayRule::Difference, FillRule::NonZero);
    let largest = free.iter().map(polygon).max_by(|a, b| a.area().total_cmp(&b.area()));
    largest.context("there is no free space")
}
