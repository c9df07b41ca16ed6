//! Agents that are scattered over the level to show it at work. They are not saved.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_l1_path::{
    Floor, FloorPoint, LinkedMap, NavEngine, level::Level, plugin::AreaState, prelude::*,
};

use crate::{
    document::Document,
    editor::{Editor, walking_speed},
    options::Options,
    stage::{Home, Stage},
};

#[derive(Resource)]
pub struct Crowd {
    pub count: usize,
    pub style: PathStyle,
    pub avoidance: bool,
    pub paused: bool,
    pub looping: bool,
    restarting: bool,
    members: Vec<Entity>,
    /// The goal that the members seek, and its area.
    seeking: Option<(Entity, Entity)>,
    /// Whether the last try found nowhere to stand.
    homeless: bool,
}

impl Crowd {
    pub fn new(options: &Options) -> Self {
        Self {
            count: options.agents,
            style: options.style,
            avoidance: options.avoidance,
            paused: options.paused,
            looping: true,
            restarting: false,
            members: Vec::new(),
            seeking: None,
            homeless: false,
        }
    }

    pub fn restart(&mut self) {
        self.restarting = true;
    }

    /// Whether there are as many members as there can be.
    pub fn is_gathered(&self) -> bool {
        self.members.len() == self.count || self.homeless
    }

    fn keep(&mut self, commands: &mut Commands, count: usize) {
        let leaving = self.members.drain(count.min(self.members.len())..);
        leaving.for_each(|member| commands.entity(member).despawn());
    }
}

/// Spawns and despawns members. It runs after the plugin has seen this frame's edits.
pub fn gather(
    mut commands: Commands,
    mut crowd: ResMut<Crowd>,
    (stage, editor, document): (Res<Stage>, Res<Editor>, Res<Document>),
    pathfinder: Res<Pathfinder>,
) {
    let seeking = stage.goal(editor.goal);
    let staying = if seeking.is_some() { crowd.count } else { 0 };
    crowd.keep(&mut commands, staying);
    crowd.homeless = seeking.is_none();
    let Some((goal, area)) = seeking else { return };
    let errand = (NavTarget::Goal(goal), InNavArea(area));
    if std::mem::replace(&mut crowd.seeking, seeking) != seeking {
        commands.insert_batch(crowd.members.iter().map(|&m| (m, errand)).collect::<Vec<_>>());
    }
    if crowd.is_gathered() || !pathfinder.is_settled() {
        return;
    }
    let mut random = fastrand::Rng::with_seed(crowd.members.len() as u64);
    let missing = crowd.count - crowd.members.len();
    let homes = match pathfinder.area(area) {
        // Asking the tile engine for a map would build a whole mesh.
        Ok(area) if area.engine() == Some(NavEngine::Tiles) => {
            let reaches =
                |it: &FloorPoint| pathfinder.on_floor(it.floor).distance(goal, it.position).is_ok();
            scatter_on_tiles(area, document.level(), reaches, missing, &mut random)
        }
        _ => {
            let map = pathfinder.goal(goal).and_then(|goal| goal.linked_map());
            map.map_or(Vec::new(), |map| scatter(map, missing, &mut random))
        }
    };
    crowd.homeless = homes.is_empty();
    let speed = walking_speed(document.level());
    for home in homes {
        let agent = NavAgent::new(speed * (0.7 + 0.6 * random.f32()))
            .with_style(crowd.style)
            .with_speed_by_ground();
        crowd.members.push(commands.spawn((agent, errand, Home(home).place(), Home(home))).id());
    }
}

/// Points spread evenly over the space from which the goal can be reached.
fn scatter(map: &LinkedMap, count: usize, random: &mut fastrand::Rng) -> Vec<FloorPoint> {
    let mut total = 0.0;
    let mut triangles = Vec::new();
    let floors = map.domain().floors();
    for (floor, [a, b, c]) in
        floors.flat_map(|(floor, domain)| domain.triangles().map(move |it| (floor, it)))
    {
        let u = b - a;
        let v = c - a;
        if map.distance(floor.at(a + (u + v) / 3.0)).is_ok() {
            total += u.as_dvec2().perp_dot(v.as_dvec2()).abs();
            triangles.push((total, floor, [a, u, v]));
        }
    }
    let place = |index: usize| {
        let share = total * (index as f64 + random.f64()) / count as f64;
        let &(_, floor, [a, u, v]) = triangles.get(triangles.partition_point(|t| t.0 < share))?;
        let s = random.f32();
        let t = random.f32();
        Some(floor.at(if s + t > 1.0 {
            a + u * (1.0 - s) + v * (1.0 - t)
        } else {
            a + u * s + v * t
        }))
    };
    let mut points: Vec<FloorPoint> = (0..count).filter_map(place).collect();
    // Any first few are then spread evenly too, when the count is lowered.
    random.shuffle(&mut points);
    points
}

/// Random points of the tiles that pass `reaches`. Where those are rare, there may be fewer than `count`.
fn scatter_on_tiles(
    area: &AreaState,
    level: &Level,
    reaches: impl Fn(&FloorPoint) -> bool,
    count: usize,
    random: &mut fastrand::Rng,
) -> Vec<FloorPoint> {
    const TRIES_PER_POINT: usize = 100;
    let Some(bounds) = area.settings().bounds else { return Vec::new() };
    let of_links = level.links.iter().flat_map(|it| it.link.ends()).map(|end| end.floor);
    let of_sites = level.goals.iter().flat_map(|goal| &goal.sites).map(|site| site.floor());
    let floors: BTreeSet<Floor> = of_links.chain(of_sites).collect();
    let anywhere =
        |&floor: &Floor| floor.at(bounds.min() + bounds.size() * vec2(random.f32(), random.f32()));
    let tries = floors.iter().cycle().take(count * TRIES_PER_POINT).map(anywhere);
    // The rim of a tile beside a wall has a distance, but no agent can stand there.
    let footing =
        |it: FloorPoint| Some(it.floor.at(area.on_floor(it.floor).nearest_free(it.position).ok()?));
    tries.filter(reaches).filter_map(footing).take(count).collect()
}

/// Gives the members bodies, or takes them away. A body is as wide as the clearance, or where there
/// is none about as wide as its dot.
pub fn switch_avoidance(
    mut commands: Commands,
    (crowd, document): (Res<Crowd>, Res<Document>),
    bodies: Query<Option<&NavAvoidance>>,
) {
    let area = &document.level().area;
    let radius = match area.clearance {
        Clearance::Round(size) | Clearance::Square(size) if size > 0.0 => size,
        _ => area.bounds.size().max_element() / 240.0,
    };
    let wanted = crowd.avoidance.then(|| NavAvoidance::new(radius));
    for &member in &crowd.members {
        if bodies.get(member).is_ok_and(|body| body != wanted.as_ref()) {
            match wanted {
                Some(body) => commands.entity(member).insert(body),
                None => commands.entity(member).remove::<NavAvoidance>(),
            };
        }
    }
}

/// Applies the panel's settings to every agent, and sends home those that start again.
pub fn direct(
    mut commands: Commands,
    mut crowd: ResMut<Crowd>,
    mut time: ResMut<Time<Virtual>>,
    mut agents: Query<(Entity, &mut NavAgent, &NavStatus, &Home)>,
) {
    let restarting = std::mem::take(&mut crowd.restarting);
    if restarting {
        crowd.keep(&mut commands, 0);
    }
    let Crowd { paused, style, looping, .. } = *crowd;
    // Stopping the clock rather than the agents lets them keep planning, so their paths stay live.
    if paused {
        time.pause()
    } else {
        time.unpause()
    }
    for (entity, mut agent, status, home) in &mut agents {
        if agent.style != style {
            agent.style = style;
        }
        if restarting || looping && *status == NavStatus::Arrived {
            commands.entity(entity).try_remove::<NavCrossing>().try_insert(home.place());
        }
    }
}
