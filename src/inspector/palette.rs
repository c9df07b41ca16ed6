//! Every colour of the inspector, and its egui theme.
//!
//! Floors are lit and solids are dark. Hues run along the blue to yellow axis, which all common
//! kinds of colour blindness keep, and things that meet also differ in lightness or in shape.

use bevy_egui::egui::{self, Color32, CornerRadius, FontId, Margin, Stroke, TextStyle, vec2};

/// An sRGB colour with straight alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tint(pub [u8; 4]);

impl Tint {
    const fn hex(rgb: u32) -> Self {
        Self((rgb << 8 | 0xff).to_be_bytes())
    }

    pub const fn alpha(self, alpha: f32) -> Self {
        let [red, green, blue, _] = self.0;
        Self([red, green, blue, (alpha * 255.0) as u8])
    }
}

impl From<Tint> for Color32 {
    fn from(Tint([red, green, blue, alpha]): Tint) -> Self {
        Self::from_rgba_unmultiplied(red, green, blue, alpha)
    }
}

pub(super) const GROUND: Tint = Tint::hex(0x2c3849);
pub(super) const SOLID: Tint = Tint::hex(0x151b25);
pub(super) const WALL: Tint = Tint::hex(0x93a4bd);
pub(super) const CLEARANCE: Tint = Tint::hex(0x4a586e);
pub(super) const CHEAP: Tint = Tint::hex(0xe9eef5);
pub(super) const DEAR: Tint = Tint::hex(0xe0913f);
pub(super) const COST_BORDER: Tint = Tint::hex(0xffe2a3).alpha(0.55);
pub(super) const DIAGONAL: Tint = Tint::hex(0xc5d3e8).alpha(0.22);
pub(super) const CORRIDOR: Tint = Tint::hex(0x33608c);
pub(super) const JUNCTION: Tint = Tint::hex(0xb98a3e);
pub(super) const DOOR: Tint = Tint::hex(0xffe2a3);
pub(super) const HOURGLASS: Tint = Tint::hex(0x2f7383);
pub(super) const HOURGLASS_SIDE: Tint = Tint::hex(0x8fe0dc);
pub(super) const CORRIDOR_PATH: Tint = Tint::hex(0xffb45e);
pub(super) const CORE: Tint = Tint::hex(0xffffff);
pub(super) const OCEAN: Tint = Tint::hex(0x2b5688);
pub(super) const BAY: Tint = Tint::hex(0x6fb9b6);
pub(super) const CANAL: Tint = Tint::hex(0xc9813f);
pub(super) const GATE: Tint = Tint::hex(0xffffff);
pub(super) const CELL_EDGE: Tint = SOLID.alpha(0.75);
pub(super) const ROOT: Tint = Tint::hex(0xffffff);
pub(super) const TREE: Tint = Tint::hex(0xffe2a3);
pub(super) const BORDER: Tint = Tint::hex(0xffffff);
pub(super) const LINK: Tint = Tint::hex(0xc79bff);
pub(super) const FLOOR_LINK: Tint = Tint::hex(0x62e0a8);
pub(super) const PATH: Tint = Tint::hex(0xfff1d0);
pub(super) const AGENT: Tint = Tint::hex(0xffc453);
pub(super) const IDLE_AGENT: Tint = Tint::hex(0xaab6c8);
pub(super) const SITE: Tint = Tint::hex(0xff7a59);
pub(super) const HIGHLIGHT: Tint = Tint::hex(0xffffff);

/// From near to far. Lightness falls all the way, so it reads in greyscale too.
pub(super) const DISTANCE: [Tint; 5] = [
    Tint::hex(0x8fd6b4),
    Tint::hex(0x45a8a4),
    Tint::hex(0x2f7c9b),
    Tint::hex(0x34548a),
    Tint::hex(0x363363),
];

/// The stages of a build, in order.
pub(super) const STAGES: [Tint; 5] = [
    Tint::hex(0x5468b3),
    Tint::hex(0x3f97b5),
    Tint::hex(0x8fd6b4),
    Tint::hex(0xe9eef5),
    Tint::hex(0xffc453),
];

/// For neighbours that need only be told apart: cells and regions. Borders are always drawn too.
pub(super) const CATEGORIES: [Tint; 7] = [
    Tint::hex(0x3b6ea5),
    Tint::hex(0xb58a48),
    Tint::hex(0x4c9f98),
    Tint::hex(0x7a5f9e),
    Tint::hex(0x6d9bc3),
    Tint::hex(0xa5645f),
    Tint::hex(0x35706f),
];

/// The look of the panels.
pub(super) fn apply_theme(style: &mut egui::Style) {
    let grey = |rgb| Color32::from(Tint::hex(rgb));
    style.text_styles.extend([
        (TextStyle::Small, FontId::proportional(11.0)),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Heading, FontId::proportional(17.0)),
        (TextStyle::Monospace, FontId::monospace(11.0)),
    ]);
    style.spacing.item_spacing = vec2(6.0, 4.0);
    style.spacing.button_padding = vec2(7.0, 2.0);
    style.spacing.window_margin = Margin::same(12);
    style.spacing.slider_rail_height = 4.0;
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    *visuals = egui::Visuals::dark();
    visuals.window_fill = grey(0x1a212d);
    visuals.window_stroke = Stroke::new(1.0, grey(0x2a3444));
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.window_shadow = egui::Shadow::NONE;
    visuals.window_highlight_topmost = false;
    visuals.extreme_bg_color = grey(0x11161e);
    visuals.weak_text_color = Some(grey(0x93a1b5));
    visuals.warn_fg_color = AGENT.into();
    visuals.error_fg_color = grey(0xff9c85);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    visuals.selection.bg_fill = grey(0x2c7288);
    visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke = visuals.window_stroke;
    for (widget, fill, text) in [
        (&mut widgets.noninteractive, 0x1a212d, 0xd5deeb),
        (&mut widgets.inactive, 0x283242, 0xdde5f0),
        (&mut widgets.open, 0x283242, 0xffffff),
        (&mut widgets.hovered, 0x364459, 0xffffff),
        (&mut widgets.active, 0x41536d, 0xffffff),
    ] {
        widget.bg_fill = grey(fill);
        widget.weak_bg_fill = grey(fill);
        widget.fg_stroke.color = grey(text);
        widget.corner_radius = CornerRadius::same(4);
    }
}
