//! Shows details under the pointer: the path from the hovered point to the goal, or the status of a clicked
//! agent.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Color32, Painter, Pos2, Ui},
};

use super::{
    agents::Agents,
    camera::OverlayCamera,
    palette,
    widgets::{self, fact},
};
use crate::{
    Floor, NavEngine, NavError,
    plugin::{GoalState, NavStatus, NavTarget, Pathfinder},
};

/// Pixels within which a click picks an agent.
const REACH: f32 = 12.0;

const CARD_WIDTH: f32 = 170.0;

/// Seconds that the pointer must rest before a card shows, so that the card does not follow it around.
const CARD_DELAY: f32 = 0.2;

/// The agent that was last clicked, until a click elsewhere.
#[derive(Resource, Default)]
pub(super) struct PickedAgent(Option<Entity>);

/// Paints paths, rings and cards with egui, at points of the area's plane.
struct ProbePainter<'a> {
    context: &'a egui::Context,
    painter: Painter,
    camera: &'a OverlayCamera,
    names: &'a dyn Fn(Entity) -> String,
}

impl ProbePainter<'_> {
    /// The position of a point in egui's coordinates.
    fn at(&self, point: Vec2) -> Option<Pos2> {
        Some(Pos2::from(self.camera.to_screen(point)?.to_array()) / self.context.zoom_factor())
    }

    fn path(&self, points: &[Vec2]) {
        // A dark line under the bright one keeps the path visible on any background.
        for (width, tint) in [(4.5, palette::SOLID.alpha(0.5)), (2.0, palette::HIGHLIGHT)] {
            for ends in points.windows(2) {
                if let Some(ends) = self.at(ends[0]).zip(self.at(ends[1])) {
                    self.painter.line_segment(ends.into(), (width, Color32::from(tint)));
                }
            }
        }
    }

    fn ring(&self, point: Vec2, radius: f32) {
        if let Some(center) = self.at(point) {
            self.painter.circle_stroke(center, radius, (2.0, Color32::from(palette::HIGHLIGHT)));
        }
    }

    fn card(&self, id: &str, beside: Vec2, contents: impl FnOnce(&mut Ui)) {
        let Some(corner) = self.at(beside) else { return };
        let area = egui::Area::new(id.to_owned().into()).interactable(false).fade_in(false);
        area.fixed_pos(corner + egui::vec2(18.0, 18.0)).show(self.context, |ui| {
            widgets::card(ui).inner_margin(8).corner_radius(6).show(ui, |ui| {
                ui.set_width(CARD_WIDTH);
                contents(ui);
            });
        });
    }

    /// Draws the path from a point to the goal, and a card of facts about that path.
    fn point(&self, floor: Floor, point: Vec2, goal: &GoalState, pathfinder: &Pathfinder) {
        let view = goal.area().map_or(pathfinder.on_floor(floor), |area| pathfinder.for_area(area));
        let path = match view.on_floor(floor).path(goal.entity(), point) {
            Ok(path) => path,
            Err(error @ NavError::Unreachable) => {
                return self.card("l1_path_point", point, |ui| _ = ui.label(error.to_string()));
            }
            // A point outside free space gets no card, because the overlay already shows that it is blocked.
            Err(_) => return,
        };
        // A point's root is the first place that its path heads for: a corner, or the site itself.
        let root = path.points()[1];
        path.legs().filter(|(own, _)| *own == floor).for_each(|(_, leg)| self.path(leg.points()));
        self.ring(root, 5.0);
        if self.context.input(|input| input.pointer.time_since_last_movement()) < CARD_DELAY {
            return;
        }
        self.card("l1_path_point", point, |ui| {
            fact(ui, "Point", widgets::point(point));
            fact(ui, "Distance", widgets::number(path.length()));
            let space = goal.field().map(|field| &field.space);
            let on_tiles = space.is_ok_and(|space| space.engine() == NavEngine::Tiles);
            if let Ok(ground) = space.and_then(|space| space.floor(floor))
                && ground.terrain().is_some()
            {
                let (name, cost) = match on_tiles {
                    true => ("Cost of the tile", ground.cost_at(ground.tile_center(point)).ok()),
                    false => ("Cost here", path.step_costs().next()),
                };
                fact(ui, name, widgets::number(cost.unwrap_or(1.0)));
            }
            if let Some(site) = path.site().and_then(|site| goal.site_entity(site)) {
                fact(ui, "Nearest site", (self.names)(site));
            }
            fact(ui, if on_tiles { "Waypoint" } else { "Root" }, widgets::point(root));
            fact(ui, "Turns", widgets::count(path.points().len() - 2));
            if path.links().len() > 0 {
                fact(ui, "Links", widgets::count(path.links().len()));
            }
        });
    }

    fn agent(
        &self,
        agent: Entity,
        point: Vec2,
        status: NavStatus,
        target: Option<&NavTarget>,
        blocker: Option<Entity>,
    ) {
        self.ring(point, 9.0);
        self.card("l1_path_agent", point, |ui| {
            fact(ui, "Agent", (self.names)(agent));
            let target = match target {
                Some(&(NavTarget::Goal(entity) | NavTarget::Entity(entity))) => {
                    (self.names)(entity)
                }
                Some(&NavTarget::Point(point)) => widgets::point(point),
                Some(&NavTarget::PointOn(point, floor)) => {
                    format!("{}, floor {}", widgets::point(point), floor.0)
                }
                None => "none".into(),
            };
            fact(ui, "Target", target);
            match status {
                NavStatus::NoPath(cause) => {
                    fact(ui, "Status", "NoPath");
                    ui.label(cause.to_string());
                }
                status => fact(ui, "Status", format!("{status:?}")),
            }
            if let Some(blocker) = blocker {
                fact(ui, "Waits for", (self.names)(blocker));
            }
        });
    }
}

pub(super) fn show(
    mut contexts: EguiContexts,
    mut picked: ResMut<PickedAgent>,
    agents: Agents,
    (names, targets): (Query<&Name>, Query<&NavTarget>),
) {
    let Ok(context) = contexts.ctx_mut().map(|context| &*context) else { return };
    let Agents { inspector, pathfinder, camera, .. } = &agents;
    if !inspector.panel {
        return;
    }
    let (cursor, clicked, held) = context.input(|input| {
        (input.pointer.hover_pos(), input.pointer.primary_clicked(), input.pointer.any_down())
    });
    let cursor = cursor.filter(|_| !context.is_pointer_over_egui());
    let cursor = cursor.map(|cursor| Vec2::new(cursor.x, cursor.y) * context.zoom_factor());
    if let Some(cursor) = cursor.filter(|_| clicked) {
        let gap = |(agent, point, _)| Some((agent, camera.to_screen(point)?.distance(cursor)));
        let near = agents.iter().filter_map(gap).filter(|&(_, gap)| gap <= REACH);
        picked.0 = near.min_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(agent, _)| agent);
    }

    let painter = context.layer_painter(egui::LayerId::background());
    let probe =
        ProbePainter { context, painter, camera, names: &|entity| widgets::name(&names, entity) };
    let agent = picked.0.and_then(|picked| agents.iter().find(|&(agent, ..)| agent == picked));
    // A picked agent takes the place of the point under the pointer.
    if let Some((agent, point, status)) = agent {
        probe.path(&agents.paths.remaining(agent));
        probe.agent(agent, point, status, targets.get(agent).ok(), agents.occupants.blocker(agent));
    } else if let Some(point) = cursor.filter(|_| !held).and_then(|cursor| camera.to_plane(cursor))
        && let Some(goal) = inspector.goal_in(pathfinder)
    {
        probe.point(inspector.floor, point, goal, pathfinder);
    }
}
