//! What agents have to tell the rest of the plugin and the game, gathered from all threads.

use bevy::{prelude::*, utils::Parallel};

use crate::plugin::{sync::AreaId, sync::Tick};
use crate::{
    NavError,
    plugin::{
        NavArrived, NavPathLost, Pathfinder, Rejection,
        build::Areas,
        messages::{Role, announce},
    },
};

#[derive(Resource, Default)]
pub struct Reports {
    pub news: Parallel<Vec<Report>>,
    pub searches: Parallel<Vec<SearchOrder>>,
}

pub struct Report {
    pub entity: Entity,
    pub position: Vec2,
    pub news: News,
}

pub enum News {
    Arrived {
        exact: bool,
    },
    PathLost(NavError),
    Invalid,
    ValidAgain,
    /// The agent or its target is outside this area's automatic bounds.
    Outgrew(AreaId),
}

pub struct SearchOrder {
    pub entity: Entity,
    pub since: Tick,
    pub from: Vec2,
    pub to: Vec2,
}

/// Sorts points in some order that depends on nothing else.
pub fn sort_key(point: Vec2) -> [u32; 2] {
    point.to_array().map(f32::to_bits)
}

pub fn deliver(
    mut reports: ResMut<Reports>,
    mut areas: ResMut<Areas>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    let mut all: Vec<Report> = reports.news.drain().collect();
    all.sort_by_key(|report| (sort_key(report.position), report.entity));
    for Report { entity, news, .. } in all {
        match news {
            News::Arrived { exact } => announce(&mut commands, NavArrived { entity, exact }),
            News::PathLost(cause) => announce(&mut commands, NavPathLost { entity, cause }),
            News::Invalid => pathfinder.reject(&mut commands, Some(entity), Rejection::Agent),
            News::ValidAgain => pathfinder.clear_rejection(Some(entity), Role::Agent),
            News::Outgrew(id) => {
                areas.list.iter_mut().filter(|area| area.id == id).for_each(|area| area.grow());
            }
        }
    }
}
