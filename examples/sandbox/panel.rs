//! The editor's card on the left: file menu, tools, settings and shortcuts.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Button, Ui},
};
use bevy_l1_path::{
    Ground, ObstacleShape,
    limits::{MAX_COST, MIN_COST},
    prelude::*,
};

use crate::{
    browser::Purpose,
    crowd::Crowd,
    document::{Document, Origin, SAMPLES},
    editor::Tool,
    files::{Desk, Leave},
    links,
    options::MAX_CROWD,
    picking::Selection,
    shapes,
};

const WIDTH: f32 = 216.0;

pub struct ToolEntry {
    pub tool: Tool,
    pub key: &'static str,
    hint: &'static str,
}

pub const TOOLS: [ToolEntry; 9] = {
    const fn entry(tool: Tool, key: &'static str, hint: &'static str) -> ToolEntry {
        ToolEntry { tool, key, hint }
    }
    [
        entry(Tool::Select, "V", "Drag an obstacle, a vertex or a goal. The knob rotates."),
        entry(Tool::Rectangle, "R", "Drag from corner to corner."),
        entry(Tool::Polygon, "P", "Click each corner, then the first again or press Enter."),
        entry(Tool::Wall, "W", "Click along the wall, then its end again or press Enter."),
        entry(Tool::Tiles, "T", "Drag from a free tile to fill, or from a full one to clear."),
        entry(Tool::Goal, "G", "Click to place another goal, with a map of its own."),
        entry(Tool::Site, "S", "Click to add a site to the goal. Agents seek the nearest."),
        entry(Tool::Agent, "A", "Click to place an agent that is saved with the level."),
        entry(Tool::Link, "L", "Click one end, change floor if you like, and click the other."),
    ]
};

const SHORTCUTS: [(&str, &str); 10] = [
    ("Pan", "drag the ground"),
    ("Zoom, fit", "wheel, F"),
    ("Floor", "PgUp, PgDn"),
    ("Rotate", "Q, E"),
    ("Delete, cancel", "Del, Esc"),
    ("Undo, redo", "Ctrl+Z, Ctrl+Y"),
    ("Open, save", "Ctrl+O, Ctrl+S"),
    ("New, quit", "Ctrl+N, Ctrl+Q"),
    ("Pause agents", "Space"),
    ("Hide the panels", "H"),
];

pub fn show_panel(mut contexts: EguiContexts, mut desk: Desk) -> Result {
    let context = contexts.ctx_mut()?;
    let height = context.content_rect().height() - 46.0;
    egui::Area::new("editor".into()).fixed_pos([10.0, 10.0]).fade_in(false).show(context, |ui| {
        egui::Frame::window(ui.style()).show(ui, |ui| {
            ui.set_width(WIDTH);
            ui.set_height(height.max(0.0));
            egui::ScrollArea::vertical().show(ui, |ui| {
                header(ui, &mut desk);
                section(ui, "Tools");
                tools(ui, &mut desk);
                ground(ui, &mut desk);
                selection(ui, &mut desk);
                section(ui, "Metric");
                metric(ui, &mut desk.document);
                section(ui, "Clearance");
                clearance(ui, &mut desk.document);
                section(ui, "Agents");
                crowd(ui, &mut desk.crowd);
                section(ui, "Shortcuts");
                shortcuts(ui);
            });
        });
    });
    Ok(())
}

fn section(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.label(egui::RichText::new(title.to_uppercase()).small().weak().extra_letter_spacing(1.0));
}

fn header(ui: &mut Ui, desk: &mut Desk) {
    let mark = if desk.document.is_unsaved() { "• " } else { "" };
    let title = egui::RichText::new(format!("{mark}{}", desk.document.name())).heading().strong();
    ui.add(egui::Label::new(title).truncate());
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        ui.menu_button("File", |ui| file_menu(ui, desk));
        ui.menu_button("Levels", |ui| {
            for sample in SAMPLES {
                if ui.add(Button::new(sample.name).shortcut_text(sample.shows)).clicked() {
                    desk.leave(Leave::Open(Origin::Sample(sample)));
                }
            }
        });
        if ui.add_enabled(desk.document.can_undo(), Button::new("Undo")).clicked() {
            desk.editor.travel(&mut desk.document, Document::undo);
        }
        if ui.add_enabled(desk.document.can_redo(), Button::new("Redo")).clicked() {
            desk.editor.travel(&mut desk.document, Document::redo);
        }
    });
}

fn file_menu(ui: &mut Ui, desk: &mut Desk) {
    let mut item = |label, keys| ui.add(Button::new(label).shortcut_text(keys)).clicked();
    if item("New", "Ctrl+N") {
        desk.leave(Leave::Open(Origin::Blank));
    }
    if item("Open…", "Ctrl+O") {
        desk.browse(Purpose::Open);
    }
    if item("Save", "Ctrl+S") {
        desk.save();
    }
    if item("Save as…", "Ctrl+Shift+S") {
        desk.browse(Purpose::Save);
    }
    if item("Quit", "Ctrl+Q") {
        desk.leave(Leave::Quit);
    }
}

fn tools(ui: &mut Ui, desk: &mut Desk) {
    let size = egui::vec2((WIDTH - ui.spacing().item_spacing.x) / 2.0, 23.0);
    for pair in TOOLS.chunks(2) {
        ui.horizontal(|ui| {
            for &ToolEntry { tool, key, .. } in pair {
                let button = Button::new(format!("{tool:?}")).shortcut_text(key).min_size(size);
                if ui.add(button.selected(desk.editor.tool == tool)).clicked() {
                    desk.editor.choose(tool, &mut desk.document);
                }
            }
            let mut floor = desk.editor.floor.number();
            if pair.len() == 1
                && ui
                    .add_sized(size, egui::DragValue::new(&mut floor).speed(0.02).prefix("floor "))
                    .changed()
            {
                desk.editor.go_to_floor(floor.into(), &mut desk.document);
            }
        });
    }
    let hint = TOOLS.iter().find(|entry| entry.tool == desk.editor.tool).map(|entry| entry.hint);
    ui.scope(|ui| {
        ui.set_min_height(32.0);
        ui.weak(hint.unwrap_or_default());
    });
}

/// The cost and priority of the selected zone, or else what the tools draw.
fn ground(ui: &mut Ui, Desk { editor, document, .. }: &mut Desk) {
    let selected = editor
        .selected_obstacle()
        .map(|index| (index, document.level().obstacles[index].obstacle.clone()));
    let Some((index, zone, old)) = selected
        .and_then(|(index, it)| Some((index, it.clone(), it.ground()?.clone())))
        .filter(|_| editor.tool == Tool::Select)
    else {
        ui.horizontal(|ui| {
            ui.checkbox(&mut editor.material.is_ground, "Draw ground (C)");
            editor.material.cost = cost_field(ui, editor.material.cost);
        });
        return;
    };
    let mut cost = old.cost();
    let mut priority = zone.priority();
    ui.horizontal(|ui| {
        cost = cost_field(ui, cost);
        ui.add(egui::DragValue::new(&mut priority).speed(0.05).prefix("priority "));
    });
    if (cost, priority) != (old.cost(), zone.priority()) {
        let ground = old.name().map_or(Ground::new(cost), |name| Ground::named(name, cost));
        document.edit().obstacles[index].obstacle =
            zone.with_ground(ground).with_priority(priority);
    }
}

fn cost_field(ui: &mut Ui, old: f32) -> f32 {
    let mut cost = old;
    let field = egui::DragValue::new(&mut cost).range(MIN_COST..=f32::INFINITY).prefix("cost ");
    ui.add(field.speed(0.01 * old.min(MAX_COST)).max_decimals(3).update_while_editing(false));
    if cost.is_infinite() { cost } else { cost.min(MAX_COST) }
}

/// The settings of the selection that no handle sets, if it has any.
fn selection(ui: &mut Ui, Desk { editor, document, .. }: &mut Desk) {
    let level = document.level();
    let size = level.area.bounds.size().max_element();
    if let Some(index) = editor.selected_obstacle()
        && let old = &level.obstacles[index].obstacle
        && let ObstacleShape::Wall { points, thickness } = old.shape()
    {
        if let Some(thickness) = number(ui, "Thickness", *thickness, size) {
            let wall = shapes::in_place_of(old, Obstacle::wall(points.clone(), thickness));
            document.edit().obstacles[index].obstacle = wall;
        }
    } else if let Some(Selection::Link { link, .. }) = editor.selection {
        links::show_settings(ui, document, link);
    } else if let Some(Selection::Site { goal, site }) = editor.selection {
        let old = level.goals[goal].sites[site];
        if let Some(cost) = number(ui, "Starting cost", old.cost(), 10.0 * size) {
            document.edit().goals[goal].sites[site] = old.with_cost(cost);
        }
    } else if let Some(Selection::Agent(index)) = editor.selection
        && let Some(speed) = number(ui, "Speed", level.agents[index].speed, 2.0 * size)
    {
        document.edit().agents[index].speed = speed;
    }
}

/// A field for a number from zero to `most`. Returns its new value, if it has one.
fn number(ui: &mut Ui, label: &str, old: f32, most: f32) -> Option<f32> {
    let mut value = old;
    let field = egui::DragValue::new(&mut value).range(0.0..=most).speed(most / 2000.0);
    ui.horizontal(|ui| {
        ui.label(label);
        ui.add(field.clamp_existing_to_range(false).update_while_editing(false));
    });
    (value != old && value.is_finite()).then_some(value)
}

/// A row of equal buttons, with the current one lit. Returns the one that was clicked.
fn choice<T: PartialEq, const N: usize>(
    ui: &mut Ui,
    current: &T,
    choices: [(&str, T); N],
) -> Option<T> {
    let width = (WIDTH - 3.0 * (N - 1) as f32) / N as f32;
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 2.0;
        let mut chosen = None;
        for (label, value) in choices {
            if ui.add_sized([width, 21.0], Button::new(label).selected(value == *current)).clicked()
            {
                chosen = Some(value);
            }
        }
        chosen
    });
    row.inner
}

fn metric(ui: &mut Ui, document: &mut Document) {
    let current = &document.level().area.metric;
    let Ok(euclid) = Metric::euclidean(0.01) else { return };
    let choices =
        [("L1", Metric::L1), ("Hex", Metric::HEX), ("Octile", Metric::OCTILE), ("Euclid", euclid)];
    if choices.iter().all(|(_, metric)| metric != current) {
        ui.weak(current.to_string());
    }
    if let Some(metric) = choice(ui, current, choices) {
        document.edit().area.metric = metric;
    }
}

fn clearance(ui: &mut Ui, document: &mut Document) {
    let area = &document.level().area;
    let current = area.clearance;
    let span = area.bounds.size().max_element();
    // Half a tile on a grid, and about as much on a level of any other scale.
    let usual = (span / 256.0).log2().round().exp2();
    let usual = if (16.0..=4096.0).contains(&span) { 0.5 } else { usual };
    let size = if current == Clearance::None { usual } else { current.size() };
    let square = Clearance::Square(size);
    let round = Clearance::Round(size);
    let shape =
        choice(ui, &current, [("None", Clearance::None), ("Square", square), ("Round", round)]);
    let resized = match current {
        Clearance::Square(_) => number(ui, "Half width", size, span / 8.0).map(Clearance::Square),
        Clearance::Round(_) => number(ui, "Radius", size, span / 8.0).map(Clearance::Round),
        _ => None,
    };
    if let Some(clearance) = shape.or(resized) {
        document.edit().area.clearance = clearance;
    }
}

fn crowd(ui: &mut Ui, crowd: &mut Crowd) {
    let styles = [("Taut paths", PathStyle::Taut), ("Oriented paths", PathStyle::Oriented)];
    crowd.style = choice(ui, &crowd.style, styles).unwrap_or(crowd.style);
    ui.spacing_mut().slider_width = WIDTH - 68.0;
    let count = egui::Slider::new(&mut crowd.count, 0..=MAX_CROWD).logarithmic(true);
    ui.add(count.update_while_editing(false)).on_hover_text("How many agents to scatter");
    ui.horizontal(|ui| {
        let label = if crowd.paused { "Walk" } else { "Pause" };
        crowd.paused ^= ui.add_sized([56.0, 21.0], Button::new(label)).clicked();
        if ui.add_sized([56.0, 21.0], Button::new("Restart")).clicked() {
            crowd.restart();
        }
        ui.checkbox(&mut crowd.looping, "Loop").on_hover_text("Agents that arrive start again");
    });
    ui.checkbox(&mut crowd.avoidance, "Avoid each other");
}

fn shortcuts(ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 0.0;
    for (action, keys) in SHORTCUTS {
        egui::Sides::new().show(ui, |ui| ui.weak(action), |ui| ui.label(keys));
    }
}
