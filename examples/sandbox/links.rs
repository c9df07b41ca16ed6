//! Makes and changes links, and stands in for a game on the manual ones.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use bevy_l1_path::{
    FloorPoint, Link,
    level::{LevelLink, LevelLinkMotion},
    limits::MAX_LINK_COST,
    prelude::*,
};

use crate::{document::Document, picking::Selection};

/// Adds a link that costs as much as walking between its ends, unless they are one point.
pub fn add(document: &mut Document, [from, to]: [FloorPoint; 2]) -> Option<Selection> {
    if from == to {
        return None;
    }
    let level = document.edit();
    let cost = level.area.metric.length(to.position - from.position).ceil().min(MAX_LINK_COST);
    level.links.push(LevelLink::new(Link::new(from, to, cost)));
    let link = level.links.len() - 1;
    document.commit();
    Some(Selection::Link { link, end: 1 })
}

fn link([from, to]: [FloorPoint; 2], cost: f32, is_one_way: bool) -> Link {
    let link = Link::new(from, to, cost);
    if is_one_way { link.one_way() } else { link }
}

pub fn move_end(entry: &mut LevelLink, end: usize, to: Vec2) {
    let mut ends = entry.link.ends();
    ends[end].position = to;
    entry.link = link(ends, entry.link.cost(), entry.link.is_one_way());
}

/// The settings of the selected link.
pub fn show_settings(ui: &mut Ui, document: &mut Document, index: usize) {
    let mut entry = document.level().links[index].clone();
    let mut cost = entry.link.cost();
    let mut is_one_way = entry.link.is_one_way();
    let mut is_instant = entry.motion == LevelLinkMotion::Instant;
    ui.horizontal(|ui| {
        let field = egui::DragValue::new(&mut cost).range(0.0..=MAX_LINK_COST).prefix("cost ");
        ui.add(field.speed(0.2).clamp_existing_to_range(false).update_while_editing(false));
        ui.checkbox(&mut entry.enabled, "Open");
    });
    ui.horizontal(|ui| {
        ui.checkbox(&mut is_one_way, "One way");
        if ui.checkbox(&mut is_instant, "Instant").changed() {
            entry.motion =
                if is_instant { LevelLinkMotion::Instant } else { LevelLinkMotion::Glide };
        }
    });
    entry.link = link(entry.link.ends(), cost, is_one_way);
    if entry != document.level().links[index] {
        document.edit().links[index] = entry;
    }
}

/// No game runs a lift here, so agents are handed back at once.
pub fn finish_manual_crossings(mut agents: Query<(&mut NavCrossing, &NavStatus)>) {
    for (mut crossing, _) in agents.iter_mut().filter(|it| *it.1 == NavStatus::HandedOver) {
        crossing.finish();
    }
}
