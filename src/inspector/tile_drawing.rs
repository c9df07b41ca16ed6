//! Turns a floor or a goal's field on the tile engine into the shapes of an overlay. This runs in background tasks.
//!
//! It asks about each tile's centre as an agent would, so the overlays show walls and costs with the area's cost
//! layers and its agents' size already in them.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;

use super::{
    drawing::{Drawing, Model},
    material::DistanceScale,
    overlay::{self as pen, Overlay, OverlaySource},
    palette::CATEGORIES,
    sketch::{FAR, Sketch},
    tile_window::TileWindow,
};
use crate::{
    Floor, NavError,
    nav::{FieldFloor, SpaceFloor},
    plugin::GoalState,
};

/// More arrows than this would be too small to read.
const MOST_ARROWS: u64 = 10_000;

/// Neighbours get a line between them if one costs this many times the other. A smooth cost layer gets none.
const COST_JUMP: f32 = 1.2;

/// One build of a floor, and the part of it to draw.
#[derive(Clone)]
pub(super) struct FloorModel {
    pub floor: Arc<SpaceFloor>,
    pub window: TileWindow,
}

impl Model for FloorModel {
    type Subject = Self;
    const SOURCE: OverlaySource = OverlaySource::Domain;

    fn new(subject: &Self) -> Self {
        subject.clone()
    }

    fn shows(&self, subject: &Self) -> bool {
        self.floor.is_same_build(&subject.floor) && self.window == subject.window
    }

    fn draw(&self, overlay: Overlay) -> Result<Drawing, NavError> {
        let mut drawing = Drawing::default();
        match overlay {
            Overlay::Obstacles => obstacles(&self.floor, &self.window, &mut drawing),
            Overlay::Costs if self.floor.terrain().is_some() => {
                costs(&self.floor, &self.window, &mut drawing);
            }
            _ => {}
        }
        Ok(drawing)
    }
}

/// One build of a goal's field, and the part of it to draw.
#[derive(Clone)]
pub(super) struct FieldModel {
    goal: GoalState,
    floor: Floor,
    window: TileWindow,
    scale: OnceLock<DistanceScale>,
}

impl FieldModel {
    pub fn of(goal: &GoalState, floor: Floor, window: TileWindow) -> Self {
        Self { goal: goal.clone(), floor, window, scale: OnceLock::new() }
    }
}

impl Model for FieldModel {
    type Subject = Self;
    const SOURCE: OverlaySource = OverlaySource::Map;

    fn new(subject: &Self) -> Self {
        subject.clone()
    }

    fn shows(&self, subject: &Self) -> bool {
        let fields = (self.goal.field(), subject.goal.field());
        matches!(fields, (Ok(own), Ok(other)) if std::ptr::eq(own, other))
            && (self.floor, self.window) == (subject.floor, subject.window)
    }

    fn draw(&self, overlay: Overlay) -> Result<Drawing, NavError> {
        let field = self.goal.field()?.floor(self.floor)?;
        self.scale.get_or_init(|| scale_of(field));
        let mut drawing = Drawing::default();
        match overlay {
            Overlay::Distance => self.window.fill(&mut drawing.under, |center| {
                Some((pen::TILE_DISTANCE, field.distance(center).ok()?))
            }),
            Overlay::Voronoi => regions(field, &self.window, &mut drawing),
            Overlay::Tree => arrows(field, self.window.thinned(MOST_ARROWS), &mut drawing.over),
            _ => {}
        }
        Ok(drawing)
    }

    fn scale(&self) -> Option<DistanceScale> {
        self.scale.get().copied()
    }
}

/// The range of the whole floor's distances, so that colours stay as they are while the camera moves.
fn scale_of(field: &FieldFloor) -> DistanceScale {
    let whole = TileWindow::whole(&field.space);
    let centers = whole.iter().flat_map(TileWindow::centers);
    let far = centers.filter_map(|center| field.distance(center).ok()).fold(0.0, f32::max);
    DistanceScale::new(field.sites.iter().map(|site| site.wanted.cost), far)
}

fn obstacles(floor: &SpaceFloor, window: &TileWindow, Drawing { under, over }: &mut Drawing) {
    let is_free = |center| floor.check(center).is_ok();
    // Tiles whose centres lie on the very edge of the bounds would fringe them.
    let inside = floor.bounds().grown(-floor.tolerance());
    let is_solid = |center| inside.contains(center) && !is_free(center);
    window.fill(under, |center| is_free(center).then_some((pen::GROUND, -FAR)));
    window.fill(over, |center| is_solid(center).then_some((pen::SOLID, -FAR)));
    over.outline(pen::CLEARANCE_EDGE, &floor.bounds().corners());
    if window.is_close() {
        window.borders(over, pen::WALL, |[a, b]| is_free(a) != is_free(b));
        window
            .borders(over, pen::THIN_WALL, |[a, b]| is_free(a) && is_free(b) && !floor.sees(a, b));
    }
}

fn costs(floor: &SpaceFloor, window: &TileWindow, Drawing { under, over }: &mut Drawing) {
    let plain = floor.settings.prices.plain();
    window.fill(under, |center| Some((pen::ground(floor.cost_at(center).ok()?, plain)?, -FAR)));
    if window.is_close() {
        window.borders(over, pen::COST_BORDER, |centers| {
            let costs = centers.map(|center| floor.cost_at(center));
            matches!(costs, [Ok(a), Ok(b)] if a.max(b) >= COST_JUMP * a.min(b))
        });
    }
}

/// Colours each tile by the site that its way ends at.
fn regions(field: &FieldFloor, window: &TileWindow, Drawing { under, over }: &mut Drawing) {
    let site = |center| field.nearest_site_index(center);
    window.fill(under, |center| {
        Some((pen::category(site(center).ok()? % CATEGORIES.len()), field.distance(center).ok()?))
    });
    window.borders(
        over,
        pen::BORDER,
        |centers| matches!(centers.map(site), [Ok(a), Ok(b)] if a != b),
    );
}

/// Draws an arrow on each tile, toward the neighbour that its way goes on to.
fn arrows(field: &FieldFloor, window: TileWindow, sketch: &mut Sketch) {
    for center in window.centers() {
        let (Some(next), Ok(distance)) = (field.next_tile(center), field.distance(center)) else {
            continue;
        };
        let half = 0.28 * (next - center) * window.stride as f32;
        let tip = center + half;
        let barb = |side: f32| tip - 0.7 * half + 0.45 * side * half.perp();
        for pen in [pen::NEXT_STEP_SHADE, pen::NEXT_STEP] {
            for start in [center - half, barb(1.0), barb(-1.0)] {
                sketch.timed_segment(pen, [(start, distance), (tip, distance)]);
            }
        }
    }
}
