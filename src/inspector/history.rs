//! Records how long each stage of the recent builds took, and plots those times in the panel.

use std::{collections::VecDeque, time::Duration};

use bevy::prelude::{MessageReader, Res, ResMut, Resource};
use bevy_egui::egui::{self, Rect, Ui, pos2, vec2};

use super::{Inspector, palette, widgets};
use crate::{
    NavEngine,
    plugin::{NavRebuilt, Pathfinder},
};

const STAGES: [&str; 5] = ["Union", "Triangulation", "Point location", "Corridors", "Goal's map"];

/// The tile engine has only a first and a last stage.
const TILE_STAGES: [&str; STAGES.len()] = ["Painting tiles", "", "", "", "Goal's field"];

/// How many builds are kept. Each is one bar of the plot.
const KEPT: usize = 36;

const PLOT_HEIGHT: f32 = 40.0;

type Times = [Duration; STAGES.len()];

/// The times of recent builds, oldest first.
#[derive(Resource, Default)]
pub(super) struct History(VecDeque<Times>);

/// The stage times of the domain and the map that are in use now.
fn current(inspector: &Inspector, pathfinder: &Pathfinder) -> Option<Times> {
    let map = inspector.goal_in(pathfinder).and_then(|goal| goal.build_time()).unwrap_or_default();
    let Some(domain) = inspector.domain_in(pathfinder) else {
        let painting = inspector.built_floor_in(pathfinder)?.build_time;
        return Some([painting, Duration::ZERO, Duration::ZERO, Duration::ZERO, map]);
    };
    let stats = domain.stats();
    Some([
        stats.union_time,
        stats.triangulation_time,
        stats.location_time,
        stats.corridor_time,
        map,
    ])
}

pub(super) fn record(
    mut history: ResMut<History>,
    mut rebuilds: MessageReader<NavRebuilt>,
    (inspector, pathfinder): (Res<Inspector>, Res<Pathfinder>),
) {
    let area = inspector.area_in(&pathfinder).map(|area| area.entity());
    let goal = inspector.goal_in(&pathfinder).map(|goal| goal.entity());
    for rebuilt in rebuilds.read().filter(|rebuilt| Some(rebuilt.area) == area) {
        let Some(mut times) = current(&inspector, &pathfinder) else { continue };
        match rebuilt.goal {
            None => {}
            // Only the inspected goal's map was rebuilt, so the domain's stages took no time.
            rebuilt if rebuilt == goal => times[..STAGES.len() - 1].fill(Duration::ZERO),
            Some(_) => continue,
        }
        if history.0.len() == KEPT {
            history.0.pop_front();
        }
        history.0.push_back(times);
    }
}

impl History {
    pub fn show(&self, ui: &mut Ui, inspector: &Inspector, pathfinder: &Pathfinder) {
        let Some(times) = current(inspector, pathfinder) else { return };
        let on_tiles = inspector.engine_in(pathfinder) == NavEngine::Tiles;
        let stages = if on_tiles { TILE_STAGES } else { STAGES }.into_iter().zip(palette::STAGES);
        for ((stage, tint), time) in stages.zip(times).filter(|((stage, _), _)| !stage.is_empty()) {
            let corner = ui.cursor().min + vec2(0.0, 3.0);
            ui.painter().rect_filled(Rect::from_min_size(corner, vec2(8.0, 8.0)), 2, tint);
            widgets::fact(ui, &format!("     {stage}"), widgets::time(time));
        }
        self.plot(ui);
    }

    /// Draws a bar for each build, with its stages stacked from the bottom up.
    fn plot(&self, ui: &mut Ui) {
        let (_, frame) = ui.allocate_space(vec2(ui.available_width(), PLOT_HEIGHT + 18.0));
        let painter = ui.painter();
        painter.rect_filled(frame, 4, ui.visuals().extreme_bg_color);
        let Some(longest) = self.0.iter().map(|times| times.iter().sum::<Duration>()).max() else {
            return;
        };
        let inner = frame.shrink(4.0);
        let pitch = inner.width() / KEPT as f32;
        for (place, times) in self.0.iter().enumerate() {
            let mut foot = pos2(inner.left() + place as f32 * pitch, inner.bottom());
            for (time, tint) in times.iter().zip(palette::STAGES) {
                let share = time.as_secs_f32() / longest.as_secs_f32().max(f32::MIN_POSITIVE);
                // The height is negative because y runs down the screen.
                let size = vec2(pitch - 1.5, -share * (PLOT_HEIGHT - 4.0));
                painter.rect_filled(Rect::from_two_pos(foot, foot + size), 0, tint);
                foot.y += size.y;
            }
        }
        let caption = format!("recent builds, up to {}", widgets::time(longest));
        let font = egui::FontId::proportional(10.5);
        let color = ui.visuals().weak_text_color();
        painter.text(inner.right_top(), egui::Align2::RIGHT_TOP, caption, font, color);
    }
}
