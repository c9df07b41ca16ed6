//! Draws the overlays that are made anew in every frame: agents, their paths, links and the goals' sites.

use std::collections::HashMap;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    Inspector,
    camera::OverlayCamera,
    drawing::segment_key,
    layers::{MeshSlot, OverlayMeshes},
    links, occupants,
    overlay::{self as pen, Overlay},
    sketch::{Pen, Sketch},
};
use crate::plugin::{AgentPaths, GoalState, InNavArea, NavFloor, NavStatus, Occupants, Pathfinder};

/// With more agents than this in view, they shrink to small dots. So do the sites of a goal with more.
const MOST_LARGE_DOTS: usize = 1_000;

/// With more agents than this in view, each is a single pixel.
const MOST_SMALL_DOTS: usize = 12_000;

/// The most paths that are drawn, and the most segments in all. More would only blur and slow the frame.
const MOST_PATHS: usize = 200;
const MOST_SEGMENTS: usize = 3_000;

/// The agents of the inspected area and floor.
#[derive(SystemParam)]
pub(super) struct Agents<'w, 's> {
    pub inspector: Res<'w, Inspector>,
    pub pathfinder: Res<'w, Pathfinder>,
    pub camera: Res<'w, OverlayCamera>,
    pub paths: AgentPaths<'w, 's>,
    pub occupants: Occupants<'w>,
    query: Query<'w, 's, AgentData>,
}

type AgentData = (
    Entity,
    &'static GlobalTransform,
    &'static NavStatus,
    Option<&'static InNavArea>,
    Option<&'static NavFloor>,
);

impl Agents<'_, '_> {
    /// Each agent with its position in the area's plane, and its status.
    pub fn iter(&self) -> impl Iterator<Item = (Entity, Vec2, NavStatus)> {
        let inspected = self.inspector.area_in(&self.pathfinder).and_then(|area| area.entity());
        let default = self.pathfinder.default_area().ok().and_then(|area| area.entity());
        self.query.iter().filter_map(move |(entity, transform, &status, area, floor)| {
            let point = self.camera.plane.project(transform.translation());
            let is_on_the_floor = self.inspector.floor == floor.copied().unwrap_or_default().into();
            // An agent without `InNavArea` is in the default area.
            (is_on_the_floor && area.map(|area| area.0).or(default) == inspected)
                .then_some((entity, point, status))
        })
    }

    /// A dot for each agent in view. The more there are, the smaller the dots.
    fn dots(&self) -> Sketch {
        let view = self.camera.viewport.inflate(pen::AGENT.width);
        let in_view =
            |point| self.camera.to_screen(point).is_some_and(|pixel| view.contains(pixel));
        let seen: Vec<_> = self.iter().filter(|&(_, point, _)| in_view(point)).collect();
        let mut sketch = Sketch::default();
        for &(_, point, status) in &seen {
            let pen = if is_under_way(status) { pen::AGENT } else { pen::IDLE_AGENT };
            match seen.len() {
                count if count > MOST_SMALL_DOTS => sketch.speck(pen.tint, point),
                count if count > MOST_LARGE_DOTS => sketch.dot(Pen::line(pen.tint, 3.0), point),
                _ => sketch.dot(pen, point),
            }
        }
        sketch
    }

    /// The agents' remaining paths. A segment that several paths share is drawn once, and bolder.
    fn routes(&self) -> Sketch {
        // `segments` holds each segment with the number of paths that use it, and `places` finds its index.
        let mut places = HashMap::new();
        let mut segments = Vec::new();
        let under_way = self.iter().filter(|&(_, _, status)| is_under_way(status));
        for (agent, ..) in under_way.take(MOST_PATHS) {
            for ends in self.paths.remaining(agent).windows(2).map(|ends| [ends[0], ends[1]]) {
                let place = *places.entry(segment_key(ends)).or_insert(segments.len());
                match segments.get_mut(place) {
                    Some((_, uses)) => *uses += 1.0,
                    None => segments.push((ends, 1f32)),
                }
            }
            if segments.len() > MOST_SEGMENTS {
                break;
            }
        }
        let mut sketch = Sketch::default();
        for (ends, uses) in segments {
            // Boldness runs from 0 for one path to 1 for about twenty, since ln 20 is about 3.
            let boldness = (uses.ln() / 3.0).min(1.0);
            let tint = pen::PATH.tint.alpha(0.35 + 0.6 * boldness);
            sketch.segment(Pen::line(tint, pen::PATH.width + 1.4 * boldness), ends);
        }
        sketch
    }

    /// A dot for each site of the area's goals. The sites of the inspected goal get a ring.
    fn sites(&self) -> Sketch {
        let inspected = self.inspector.goal_in(&self.pathfinder);
        let is_inspected =
            |goal: &GoalState| inspected.is_some_and(|it| it.entity() == goal.entity());
        let area = self.inspector.area_in(&self.pathfinder).map(|area| area.entity());
        let goals = self.inspector.goals_in(&self.pathfinder).into_iter();
        let others = goals.filter(|goal| Some(goal.area()) == area && !is_inspected(goal));
        let mut sketch = Sketch::default();
        // The inspected goal comes last, so that its sites are drawn on top.
        for goal in others.chain(inspected) {
            let field = goal.field().ok().filter(|field| field.check().is_ok());
            let sites = field.map_or(&[][..], |field| &field.sites);
            let stands_out = is_inspected(goal) && sites.len() <= MOST_LARGE_DOTS;
            let pens: &[Pen] = if stands_out { &pen::TARGET } else { &[pen::OTHER_SITE] };
            for site in sites.iter().filter(|site| site.wanted.floor == self.inspector.floor) {
                pens.iter().for_each(|&pen| sketch.dot(pen, site.position));
            }
        }
        sketch
    }
}

fn is_under_way(status: NavStatus) -> bool {
    use NavStatus::{Crossing, Escaping, Moving, MovingNear, Pending};
    matches!(status, Moving | MovingNear | Escaping | Pending | Crossing)
}

pub(super) fn draw(agents: Agents, mut layers: ResMut<OverlayMeshes>) {
    let mut put = |overlay, sketch: &dyn Fn() -> Sketch| {
        let mesh = agents.inspector.shows(overlay).then(sketch).and_then(Sketch::into_mesh);
        layers.put(MeshSlot::Over(overlay), mesh);
    };
    put(Overlay::Agents, &|| agents.dots());
    put(Overlay::Occupants, &|| {
        occupants::sketch(agents.occupants.board(), agents.inspector.floor, &agents.camera)
    });
    put(Overlay::Paths, &|| agents.routes());
    let space = agents.inspector.area_in(&agents.pathfinder).and_then(|area| area.space().ok());
    put(Overlay::Links, &|| {
        space
            .map(|it| links::sketch(it, agents.inspector.floor, &agents.camera))
            .unwrap_or_default()
    });
    layers.put(MeshSlot::Sites, agents.sites().into_mesh());
}
