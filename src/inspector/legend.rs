//! The legend: a strip at the bottom of the window that explains the colours of the overlays.

use bevy::prelude::Res;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, Color32, Rect, Shape, Stroke, pos2, vec2},
};

use super::{
    Inspector,
    layers::OverlayMeshes,
    material::DistanceScale,
    overlay::{self as pen, Overlay, OverlaySource},
    palette, panel,
    sketch::{Pen, PenKind},
    widgets::{self, MARGIN},
};
use crate::plugin::Pathfinder;

const SWATCH: egui::Vec2 = vec2(18.0, 12.0);
const RAMP_WIDTH: f32 = 84.0;
const ROW_HEIGHT: f32 = 18.0;
const GAP: f32 = 14.0;

pub(super) fn show(
    mut contexts: EguiContexts,
    (inspector, pathfinder, layers): (Res<Inspector>, Res<Pathfinder>, Res<OverlayMeshes>),
) {
    let Ok(context) = contexts.ctx_mut() else { return };
    let has_goal = inspector.field_in(&pathfinder).is_some();
    let engine = inspector.engine_in(&pathfinder);
    let area = inspector.area_in(&pathfinder);
    let has_clearance = area.is_some_and(|area| area.settings().grows_walls());
    // Leave out the entries for what the level lacks: a goal, costs, links or clearance.
    let overlays =
        inspector.shown().filter(|overlay| has_goal || overlay.source() != OverlaySource::Map);
    let has_costs = inspector.built_floor_in(&pathfinder).is_some_and(|it| it.terrain().is_some());
    let overlays = overlays.filter(|&overlay| has_costs || overlay != Overlay::Costs);
    let has_links = area.is_some_and(|area| area.space().is_ok_and(|it| !it.links.is_empty()));
    let overlays = overlays.filter(|&overlay| has_links || overlay != Overlay::Links);
    let (drawn, absent): (Vec<_>, Vec<_>) = overlays.partition(|it| it.exists_on(engine));
    let entries = drawn
        .into_iter()
        .flat_map(|overlay| overlay.legend(engine))
        .chain(has_goal.then_some((pen::SITE, "goal")));
    let entries = entries.filter(|&(pen, _)| has_clearance || pen != pen::CLEARANCE);
    let notes = absent.into_iter().map(|overlay| (None, format!("{overlay}: only on the mesh")));
    let entries = entries.map(|(pen, label)| (Some(pen), label.to_owned())).chain(notes);
    // The legend is centred, so it leaves the panel's width free on both sides.
    let side = if inspector.panel { panel::OUTER_WIDTH + MARGIN } else { 0.0 };
    strip(context, context.content_rect().width() - 2.0 * (side + MARGIN), entries, layers.scale);
}

/// Lays the entries out in centred rows no wider than `room`.
fn strip(
    context: &egui::Context,
    room: f32,
    entries: impl Iterator<Item = (Option<Pen>, String)>,
    scale: DistanceScale,
) {
    let area = egui::Area::new("l1_path_legend".into()).fade_in(false).interactable(false);
    area.anchor(Align2::CENTER_BOTTOM, [0.0, -MARGIN]).show(context, |ui| {
        widgets::card(ui).inner_margin(egui::Margin::symmetric(14, 6)).show(ui, |ui| {
            // Each row holds the width that it has used, and its entries with their offsets from the left.
            let mut rows = vec![(0.0, Vec::new())];
            for (pen, label) in entries {
                let (width, shapes) = entry(ui, pen, label, scale);
                if rows.last().is_some_and(|(used, _)| used + width > room - 2.0 * GAP) {
                    rows.push((0.0, Vec::new()));
                }
                let Some((used, row)) = rows.last_mut() else { return };
                row.push((*used, shapes));
                *used += width + GAP;
            }
            for (used, row) in rows {
                let (_, rect) = ui.allocate_space(vec2((used - GAP).max(0.0), ROW_HEIGHT));
                for (offset, mut shape) in row {
                    shape.translate(rect.left_center().round().to_vec2() + vec2(offset, 0.0));
                    ui.painter().add(shape);
                }
            }
        });
    });
}

/// An entry's width, and its picture with the middle of its left side at the origin. Without a pen it is only text.
fn entry(ui: &egui::Ui, pen: Option<Pen>, label: String, scale: DistanceScale) -> (f32, Shape) {
    let [near, far, step] = [scale.near, scale.far, scale.step()].map(widgets::number);
    let (width, label) = match pen.map(|pen| (pen.kind, pen.width)) {
        Some((PenKind::Distance, _)) => {
            (RAMP_WIDTH, format!("{label} {near} to {far}, lines {step} apart"))
        }
        Some((PenKind::Band, _)) => {
            (RAMP_WIDTH, format!("{label} {near} to {far}, in bands of {step}"))
        }
        Some((PenKind::Disc, width)) => (width, label),
        Some(_) => (SWATCH.x, label),
        None => (0.0, label),
    };
    let color = ui.visuals().text_color();
    let text = ui.painter().layout_no_wrap(label, egui::FontId::proportional(12.5), color);
    let start = pos2(width + 5.0, -text.size().y / 2.0);
    let right = (start.x + text.size().x).ceil();
    let rect = Rect::from_min_size(pos2(0.0, -SWATCH.y / 2.0), vec2(width, SWATCH.y));
    let sample = pen.map_or(Shape::Noop, |pen| swatch(pen, rect));
    (right, Shape::Vec(vec![sample, Shape::galley(start, text, color)]))
}

/// A small sample of what a pen draws, which fills `rect`.
pub(super) fn swatch(pen: Pen, rect: Rect) -> Shape {
    let color = Color32::from(pen.tint.alpha(1.0));
    let across = [rect.left_center(), rect.right_center()];
    let stroke = Stroke::new(pen.width, color);
    let slices = |count: usize| {
        let size = vec2(rect.width() / count as f32, rect.height());
        (0..count).map(move |i| Rect::from_min_size(rect.min + vec2(size.x * i as f32, 0.0), size))
    };
    match pen.kind {
        PenKind::Flat if pen == pen::SOLID => {
            let edge = Stroke::new(1.0, pen::WALL.tint);
            egui::epaint::RectShape::new(rect, 2, color, edge, egui::StrokeKind::Inside).into()
        }
        PenKind::Flat => Shape::rect_filled(rect, 2, color),
        PenKind::Hatched => {
            let stripe = |slice: Rect| [slice.left_bottom(), slice.right_top() + vec2(3.0, 0.0)];
            let stripes = slices(4).map(|slice| Shape::line_segment(stripe(slice), (1.5, color)));
            Shape::Vec(stripes.collect())
        }
        PenKind::Distance | PenKind::Band => {
            let bands = slices(palette::DISTANCE.len()).zip(palette::DISTANCE);
            Shape::Vec(bands.map(|(band, tint)| Shape::rect_filled(band, 0, tint)).collect())
        }
        PenKind::Line => Shape::line_segment(across, stroke),
        PenKind::Dashed => Shape::Vec(Shape::dashed_line(&across, stroke, 4.0, 3.0)),
        PenKind::Disc => Shape::circle_filled(rect.center(), pen.width / 2.0 - 0.5, color),
    }
}
