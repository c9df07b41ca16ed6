//! The inspector's panel, on the right of the window: what to inspect, the overlays, counts and problems.
//!
//! It also plays the wavefront, an animation that reveals the map outwards from the goal, in order of
//! distance.

use bevy::prelude::{Entity, Name, Query, Res, ResMut, With};
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, Ui},
};

use super::{
    Inspector, Overlay,
    history::History,
    layers::OverlayMeshes,
    material::DistanceScale,
    redraw::Redraw,
    widgets::{self, MARGIN, count, fact, section},
};
use crate::{
    NavEngine, StepCost,
    plugin::{NavAgent, Pathfinder},
};

const WIDTH: f32 = 216.0;

/// The width of the panel with its frame's margins.
pub(super) const OUTER_WIDTH: f32 = WIDTH + 26.0;

/// The most rejected entities that are listed. The rest are counted, and all are in the log.
const MOST_PROBLEMS: usize = 20;

pub(super) fn show(
    mut contexts: EguiContexts,
    mut inspector: ResMut<Inspector>,
    (pathfinder, redraw, history): (Res<Pathfinder>, Res<Redraw>, Res<History>),
    layers: Res<OverlayMeshes>,
    (names, agents): (Query<&Name>, Query<(), With<NavAgent>>),
) {
    let Some(context) = contexts.ctx_mut().ok().filter(|_| inspector.panel) else { return };
    let inspector = &mut *inspector;
    let name = |entity| widgets::name(&names, entity);
    let height = context.content_rect().height() - 2.0 * MARGIN - (OUTER_WIDTH - WIDTH);
    let area = egui::Area::new("l1_path_inspector".into()).fade_in(false);
    area.anchor(Align2::RIGHT_TOP, [-MARGIN, MARGIN]).show(context, |ui| {
        widgets::card(ui).show(ui, |ui| {
            ui.set_width(WIDTH);
            ui.set_height(height.max(0.0));
            egui::ScrollArea::vertical().show(ui, |ui| {
                header(ui, inspector, &pathfinder);
                subject(ui, inspector, &pathfinder, &name);
                floors(ui, inspector, &pathfinder);
                engine(ui, inspector, &pathfinder, &redraw);
                problems(ui, inspector, &pathfinder, &redraw, &name);
                section(ui, "Overlays");
                overlays(ui, inspector, inspector.engine_in(&pathfinder));
                section(ui, "Wavefront");
                wavefront(ui, inspector, layers.scale);
                section(ui, "Counts");
                counts(ui, inspector, &pathfinder, agents.count());
                section(ui, "Build time");
                history.show(ui, inspector, &pathfinder);
            });
        });
    });
}

fn header(ui: &mut Ui, inspector: &Inspector, pathfinder: &Pathfinder) {
    let state = |ui: &mut Ui| match (pathfinder.is_settled(), inspector.up_to_date) {
        (false, _) => ui.colored_label(ui.visuals().warn_fg_color, "rebuilding"),
        (true, false) => ui.colored_label(ui.visuals().warn_fg_color, "drawing"),
        (true, true) => ui.weak("up to date"),
    };
    let title = egui::RichText::new("Inspector").heading().strong();
    egui::Sides::new().show(ui, |ui| ui.label(title), state);
    ui.add_space(2.0);
}

/// The two menus that pick the area and the goal to inspect.
fn subject(
    ui: &mut Ui,
    inspector: &mut Inspector,
    pathfinder: &Pathfinder,
    name: &dyn Fn(Entity) -> String,
) {
    // Shows one menu, and returns the choice only if the user has just changed it.
    let pick = |ui: &mut Ui, noun: &str, current: Option<Entity>, choices: Vec<Entity>| {
        let mut chosen = current;
        let text = current.map_or(format!("no {noun}"), name);
        let menu = egui::ComboBox::from_id_salt(noun).selected_text(text).truncate();
        let width = (WIDTH - ui.spacing().item_spacing.x) / 2.0;
        let menu = ui.allocate_ui(egui::vec2(width, 20.0), |ui| {
            menu.width(width).show_ui(ui, |ui| {
                for choice in choices {
                    ui.selectable_value(&mut chosen, Some(choice), name(choice));
                }
            })
        });
        menu.inner.response.on_hover_text(format!("The {noun} to inspect"));
        chosen.filter(|_| chosen != current)
    };
    ui.horizontal(|ui| {
        let area = inspector.area_in(pathfinder).and_then(|area| area.entity());
        let areas = pathfinder.areas().filter_map(|area| area.entity()).collect();
        if let Some(picked) = pick(ui, "area", area, areas) {
            inspector.area = Some(picked);
            inspector.goal = None;
        }
        let goal = inspector.goal_in(pathfinder).map(|goal| goal.entity());
        let goals = inspector.goals_in(pathfinder).iter().map(|goal| goal.entity()).collect();
        if let Some(picked) = pick(ui, "goal", goal, goals) {
            inspector.goal = Some(picked);
            // Keep the area that is shown. Otherwise the inspector would switch to the area of the new goal.
            inspector.area = area;
        }
    });
}

/// A button for each floor, unless the area has only the one that is shown.
fn floors(ui: &mut Ui, inspector: &mut Inspector, pathfinder: &Pathfinder) {
    let Some(Ok(space)) = inspector.area_in(pathfinder).map(|area| area.space()) else {
        return;
    };
    if space.floors.iter().any(|&(floor, _)| floor != inspector.floor) {
        ui.horizontal_wrapped(|ui| {
            ui.weak("Floor");
            for &(floor, _) in &space.floors {
                ui.selectable_value(&mut inspector.floor, floor, floor.to_string());
            }
        });
    }
}

/// Names the area's engine, and the rules that only the tile engine follows.
fn engine(ui: &mut Ui, inspector: &Inspector, pathfinder: &Pathfinder, redraw: &Redraw) {
    let Some(floor) = inspector.built_floor_in(pathfinder) else { return };
    let rules = floor.settings.rules;
    let name = match inspector.engine_in(pathfinder) {
        NavEngine::Mesh => "mesh",
        NavEngine::Tiles => "tiles",
    };
    fact(
        ui,
        "Engine",
        if rules.engine().is_some() { format!("{name}, as set") } else { name.into() },
    );
    if rules.step_cost() == StepCost::Entered {
        fact(ui, "A step pays for", "the tile entered");
    }
    if rules.cuts_corners() {
        fact(ui, "Corners", "may be cut");
    }
    if let size @ 2.. = rules.agent_size() {
        fact(ui, "Agents cover", format!("{size} by {size} tiles"));
    }
    if let stride @ 2.. = redraw.stride() {
        ui.weak(format!("One tile in {stride} by {stride} is drawn. Zoom in to see them all."));
    }
}

/// Lists rejected entities, failed builds and overlays that could not be drawn.
fn problems(
    ui: &mut Ui,
    inspector: &Inspector,
    pathfinder: &Pathfinder,
    redraw: &Redraw,
    name: &dyn Fn(Entity) -> String,
) {
    let rejected = pathfinder.rejected().take(MOST_PROBLEMS);
    let mut lines: Vec<_> = rejected.map(|(who, why)| format!("{}: {why}", name(who))).collect();
    let unlisted = pathfinder.rejected().count() - lines.len();
    lines.extend((unlisted > 0).then(|| format!("and {} more", count(unlisted))));
    // The default area has no entity to be listed under.
    let area = inspector.area_in(pathfinder).filter(|area| area.entity().is_none());
    lines.extend(area.and_then(|area| area.error()).map(|why| format!("no new build: {why}")));
    let goal = inspector.goal_in(pathfinder).filter(|goal| !goal.is_building());
    let fault = goal.and_then(|goal| goal.field().and_then(|field| field.check()).err());
    lines.extend(fault.map(|why| format!("no map: {why}")));
    lines.extend(redraw.failure().map(|why| format!("cannot draw {why}")));
    if !lines.is_empty() {
        section(ui, "Problems");
    }
    for line in lines {
        ui.colored_label(ui.visuals().error_fg_color, line);
    }
}

fn overlays(ui: &mut Ui, inspector: &mut Inspector, engine: NavEngine) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for &overlay in Overlay::ALL.iter().filter(|it| it.exists_on(engine)) {
            let mut shown = inspector.overlays.contains(&overlay);
            if ui.checkbox(&mut shown, overlay.title(engine)).changed() {
                // The symmetric difference of the sets switches this one overlay on or off.
                inspector.overlays = &inspector.overlays ^ &[overlay].into();
            }
        }
    });
    let absent = Overlay::ALL.iter().filter(|it| !it.exists_on(engine));
    let absent: Vec<_> = absent.map(Overlay::to_string).collect();
    if !absent.is_empty() {
        ui.weak(format!("Only the mesh has these overlays: {}.", absent.join(", ")));
    }
    ui.horizontal(|ui| {
        ui.add_sized([52.0, 18.0], egui::Label::new(egui::RichText::new("Opacity").weak()));
        fraction(ui, &mut inspector.opacity, 0.0);
    });
}

fn wavefront(ui: &mut Ui, inspector: &mut Inspector, scale: DistanceScale) {
    ui.horizontal(|ui| {
        let label = if inspector.playing { "Pause" } else { "Play" };
        if ui.add_sized([52.0, 20.0], egui::Button::new(label)).clicked() {
            inspector.playing ^= true;
            // A wavefront that has reached its end, at 1, starts again from 0.
            inspector.front %= 1.0;
        }
        // Dragging the slider pauses the animation.
        inspector.playing &= !fraction(ui, &mut inspector.front, 42.0).changed();
        let reached = widgets::number(scale.at(inspector.front));
        ui.weak(if inspector.front < 1.0 { &reached } else { "all" });
    });
}

/// A slider from 0 to 1 that fills its row, apart from `spare` pixels.
fn fraction(ui: &mut Ui, value: &mut f32, spare: f32) -> egui::Response {
    ui.spacing_mut().slider_width = ui.available_width() - spare;
    ui.add(egui::Slider::new(value, 0.0..=1.0).show_value(false).smart_aim(false))
}

fn counts(ui: &mut Ui, inspector: &Inspector, pathfinder: &Pathfinder, agents: usize) {
    let Some(domain) = inspector.domain_in(pathfinder) else {
        return tile_counts(ui, inspector, pathfinder, agents);
    };
    let stats = domain.stats();
    let pair = |first, second| format!("{}  ·  {}", count(first), count(second));
    fact(ui, "Obstacles · vertices", pair(stats.obstacles, stats.vertices));
    fact(ui, "Triangles · parts", pair(stats.triangles, stats.components));
    fact(ui, "Junctions · corridors", pair(stats.junctions, stats.corridors));
    let map = inspector.map_in(pathfinder);
    if let Some(map) = map {
        fact(ui, "Sites · labels", pair(map.sites().len(), map.stats().labels));
    }
    fact(ui, "Agents", count(agents));
    fact(ui, "Memory of the area", widgets::bytes(stats.bytes));
    if let Some(map) = map {
        let name = if map.is_expanded() { "Memory of the full map" } else { "Memory of the map" };
        fact(ui, name, widgets::bytes(map.stats().bytes));
    }
}

/// The counts of the tile engine, which are those of all floors together.
fn tile_counts(ui: &mut Ui, inspector: &Inspector, pathfinder: &Pathfinder, agents: usize) {
    let space = inspector.area_in(pathfinder).and_then(|area| area.space().ok());
    let Some([tiles, bytes]) = space.and_then(|space| space.tiles_and_bytes()) else { return };
    fact(ui, "Tiles, in whole blocks", count(tiles));
    let field = inspector.field_in(pathfinder);
    if let Some(field) = field {
        fact(ui, "Sites", count(field.sites.len()));
    }
    fact(ui, "Agents", count(agents));
    fact(ui, "Memory of the area", widgets::bytes(bytes));
    if let Some(bytes) = field.and_then(|field| field.bytes()) {
        fact(ui, "Memory of the field", widgets::bytes(bytes));
    }
}
