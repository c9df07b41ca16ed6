//! Small egui widgets that the panels share, and the formatting of numbers for them.

use std::time::Duration;

use bevy::prelude::{Entity, Name, Query, Vec2};
use bevy_egui::egui::{self, Ui};

/// The gap between a card and the window's edge.
pub(super) const MARGIN: f32 = 10.0;

pub(super) fn card(ui: &Ui) -> egui::Frame {
    egui::Frame::window(ui.style())
}

pub(super) fn section(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.label(egui::RichText::new(title.to_uppercase()).small().weak().extra_letter_spacing(1.0));
}

/// A name on the left and its value on the right.
pub(super) fn fact(ui: &mut Ui, name: &str, value: impl Into<String>) {
    let (_, rect) = ui.allocate_space(egui::vec2(ui.available_width(), 14.0));
    let font = egui::TextStyle::Body.resolve(ui.style());
    let visuals = ui.visuals();
    let left = egui::Align2::LEFT_CENTER;
    let right = egui::Align2::RIGHT_CENTER;
    ui.painter().text(rect.left_center(), left, name, font.clone(), visuals.weak_text_color());
    ui.painter().text(rect.right_center(), right, value.into(), font, visuals.text_color());
}

pub(super) fn name(names: &Query<&Name>, entity: Entity) -> String {
    names.get(entity).map_or_else(|_| format!("entity {entity}"), Name::to_string)
}

/// Four significant digits, or the whole part if that has more.
pub(super) fn number(value: f32) -> String {
    // 12.345 has its first digit at 10^1, so it gets 3 - 1 = 2 decimals.
    let decimals = if value == 0.0 { 0.0 } else { 3.0 - value.abs().log10().floor() };
    match decimals.clamp(0.0, 9.0) as usize {
        0 => format!("{value:.0}"),
        places => format!("{value:.places$}").trim_end_matches('0').trim_end_matches('.').into(),
    }
}

pub(super) fn point(point: Vec2) -> String {
    format!("{}, {}", number(point.x), number(point.y))
}

pub(super) fn count(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", self::count(count / 1000), count % 1000),
    }
}

pub(super) fn bytes(bytes: usize) -> String {
    match bytes {
        ..1_000 => format!("{bytes} B"),
        1_000..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

pub(super) fn time(time: Duration) -> String {
    match time.as_micros() {
        micros @ ..1_000 => format!("{micros} µs"),
        micros => format!("{:.1} ms", micros as f64 / 1e3),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_size() {
        let written = [0.0, 100.0, 12.345_678, -0.001_234_56, 1_234_567.0].map(number);
        assert_eq!(written, ["0", "100", "12.35", "-0.001235", "1234567"]);
        assert_eq!([7, 1_005, 1_000_000].map(count), ["7", "1,005", "1,000,000"]);
    }
}
