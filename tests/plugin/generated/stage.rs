//! A scene as a running game: what a game's own code would spawn, change and move.

use std::{collections::BTreeMap, time::Duration};

use bevy::{ecs::schedule::SingleThreadedExecutor, prelude::*};
use bevy_l1_path::{Floor, Ground, Prices, prelude::*};
use fastrand::Rng;

use super::{
    layout::{Layout, Spot},
    saving,
    scene::*,
    terrain::Terrain,
    units::{self, Aim, Unit},
};

/// An entity, by its part in the scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Ship,
    Area,
    Grid(u32),
    Shape(usize),
    Link(usize),
    Goal(usize),
    Site(usize, usize),
    Unit(usize),
}

/// A component of the game's own, which moves an entity to another table.
#[derive(Component)]
struct Selected;

pub struct Stage<'a> {
    pub layout: &'a Layout,
    pub app: App,
    pub units: Vec<Unit<'a>>,
    /// The one that is being played, or was last.
    pub tick: u32,
    pub entities: BTreeMap<Part, Entity>,
    /// When each part changes.
    script: Vec<(u32, Part)>,
    /// Draws what must not matter. The first run has none.
    variation: Option<Rng>,
}

impl<'a> Stage<'a> {
    pub fn new(layout: &'a Layout, mut variation: Option<Rng>) -> Self {
        let units = units::of(&Terrain::new(layout, 0));
        let mut stage = Self {
            layout,
            app: started_app(layout, variation.as_mut()),
            script: script(layout, &units),
            units,
            tick: 0,
            entities: BTreeMap::new(),
            variation,
        };
        for part in stage.due_parts() {
            stage.entity(part);
        }
        stage
    }

    fn due_parts(&mut self) -> Vec<Part> {
        let due = self.script.iter().filter(|it| it.0 == self.tick);
        let mut parts: Vec<Part> = due.map(|it| it.1).collect();
        if let Some(rng) = &mut self.variation {
            rng.shuffle(&mut parts);
        }
        parts
    }

    /// Plays the tick that [`Self::tick`] names.
    pub fn play_tick(&mut self) {
        if self.tick > 0 && self.layout.saves.contains(&self.tick) {
            let mut loaded = started_app(self.layout, self.variation.as_mut());
            let mut saved: Vec<&mut Entity> = self.entities.values_mut().collect();
            if let Some(rng) = &mut self.variation {
                rng.shuffle(&mut saved);
            }
            saving::copy(self.app.world(), loaded.world_mut(), saved);
            self.app = loaded;
        }
        for part in self.due_parts() {
            self.update(part);
        }
        if self.layout.ship.is_some() {
            let transform = self.layout.transform_at(self.tick);
            self.edit(Part::Ship).get_mut::<Transform>().unwrap().set_if_neq(transform);
        }
        self.vary_components();
        run_tick(&mut self.app, self.layout);
        for index in 0..self.units.len() {
            self.drive(index);
        }
    }

    fn vary_components(&mut self) {
        let Some(rng) = self.variation.as_mut().filter(|_| self.tick.is_multiple_of(8)) else {
            return;
        };
        let entity = *rng.choice(self.entities.values()).unwrap();
        let mut entity = self.app.world_mut().entity_mut(entity);
        match rng.u8(..3) {
            0 => entity.insert(Name::new("named")),
            1 => entity.insert(Selected),
            _ => entity.remove::<(Name, Selected)>(),
        };
    }

    pub fn entity(&mut self, part: Part) -> Entity {
        *self.entities.entry(part).or_insert_with(|| self.app.world_mut().spawn_empty().id())
    }

    pub fn edit(&mut self, part: Part) -> EntityWorldMut<'_> {
        let entity = self.entity(part);
        self.app.world_mut().entity_mut(entity)
    }

    pub fn despawn(&mut self, part: Part) {
        if let Some(entity) = self.entities.remove(&part) {
            self.app.world_mut().despawn(entity);
        }
    }

    pub fn part_of(&self, entity: Entity) -> Option<Part> {
        self.entities.iter().find(|it| *it.1 == entity).map(|it| *it.0)
    }

    pub fn pathfinder(&self) -> &Pathfinder {
        self.app.world().resource()
    }

    /// Puts a part on a spot, aboard the ship if there is one.
    pub fn put(&mut self, part: Part, spot: Spot) -> EntityWorldMut<'_> {
        let layout = self.layout;
        let own = Transform::from_translation(layout.plane().lift(spot.at * layout.scale, 0.0));
        let ship = layout.ship.is_some().then(|| self.entity(Part::Ship));
        let mut entity = self.edit(part);
        if spot.floor > 0 || entity.contains::<NavFloor>() {
            entity.insert(NavFloor(spot.floor as i16));
        }
        match ship {
            Some(ship) => entity.insert((own, ChildOf(ship))),
            None => entity.insert(layout.transform_at(0) * own),
        };
        entity
    }

    pub fn spot_of(&self, unit: EntityRef) -> Spot {
        let point = self.layout.plane().project(unit.get::<Transform>().unwrap().translation);
        let floor = unit.get::<NavFloor>().map_or(0, |floor| floor.0);
        match self.layout.ship {
            Some(_) => Spot { floor: floor as u32, at: point / self.layout.scale },
            None => self.layout.in_scene(Floor::new(floor).at(point), self.tick),
        }
    }

    pub fn unit(&self, index: usize) -> Option<EntityRef<'_>> {
        Some(self.app.world().entity(*self.entities.get(&Part::Unit(index))?))
    }

    /// The spots that an aim stands for now, each with its starting cost.
    pub fn sites(&self, aim: Aim) -> Vec<(Spot, f32)> {
        let layout = self.layout;
        let own = |goal: usize| (layout.spot(layout.goals[goal].place(self.tick)), 0.0);
        match aim {
            Aim::Nothing => Vec::new(),
            Aim::Spot(spot) => vec![(spot, 0.0)],
            Aim::Entity(goal) => vec![own(goal)],
            Aim::Goal(goal) => {
                let more = layout.goals[goal].more_sites.iter();
                more.map(|site| (layout.spot(site.at), site.cost)).chain([own(goal)]).collect()
            }
            Aim::Unit(leader) => {
                self.unit(leader).map(|it| (self.spot_of(it), 0.0)).into_iter().collect()
            }
        }
    }

    /// Makes a part what the scene says that it is on this tick.
    fn update(&mut self, part: Part) {
        let layout = self.layout;
        let origin = Spot { floor: 0, at: Vec2::ZERO };
        match part {
            Part::Ship => _ = self.edit(part).insert(layout.transform_at(0)),
            Part::Area => insert_area(self.put(part, origin), layout),
            Part::Grid(floor) => {
                let bundle = (tiles(layout, floor, self.tick), NavFloor(floor as i16));
                let area = self.entity(Part::Area);
                self.edit(part).insert((bundle, ChildOf(area)));
            }
            Part::Shape(index) if !layout.shapes[index].span.holds(self.tick) => self.despawn(part),
            Part::Shape(index) => {
                let shape = &layout.shapes[index];
                let outline =
                    NavObstacle::polygon(shape.outline().iter().map(|it| it * layout.scale));
                let mut entity = self.put(part, layout.spot(shape.at));
                match ground(shape.soil) {
                    Some(ground) => entity
                        .insert(NavZone::new(outline, ground).with_priority(shape.priority as i32)),
                    None => entity.insert(outline),
                };
            }
            Part::Link(index) => match link(layout, &layout.links[index], self.tick) {
                link if link.enabled || layout.links[index].is_switched => {
                    self.put(part, origin).insert(link);
                }
                _ => self.despawn(part),
            },
            Part::Goal(index) => {
                let goal = &layout.goals[index];
                let mut settings = NavGoal::default();
                settings.expand = goal.is_expanded;
                self.put(part, layout.spot(goal.place(self.tick))).insert_if_new(settings);
            }
            Part::Site(goal, index) => {
                let site = &layout.goals[goal].more_sites[index];
                let settings = NavSite::of(self.entity(Part::Goal(goal)));
                let settings = settings.with_cost(site.cost * layout.cost_unit());
                self.put(part, layout.spot(site.at)).insert(settings);
            }
            Part::Unit(index) => self.update_unit(index),
        }
    }
}

fn script(layout: &Layout, units: &[Unit]) -> Vec<(u32, Part)> {
    let mut script = vec![(0, Part::Area)];
    script.extend(layout.ship.iter().map(|_| (0, Part::Ship)));
    script.extend((0..=layout.upper_floors).map(|floor| (0, Part::Grid(floor))));
    for tile in &layout.tiles {
        script.extend(tile.span.ends().map(|tick| (tick, Part::Grid(layout.tile(tile.at).0))));
    }
    for (index, shape) in layout.shapes.iter().enumerate() {
        script.extend(shape.span.ends().map(|tick| (tick, Part::Shape(index))));
    }
    for (index, link) in layout.links.iter().enumerate() {
        script.extend(link.span.ends().chain([0]).map(|tick| (tick, Part::Link(index))));
    }
    for (index, goal) in layout.goals.iter().enumerate() {
        script.extend(goal.moves_at.into_iter().chain([0]).map(|tick| (tick, Part::Goal(index))));
        script.extend((0..goal.more_sites.len()).map(|site| (0, Part::Site(index, site))));
    }
    for (index, unit) in units.iter().enumerate() {
        script.extend(unit.changes().map(|tick| (tick, Part::Unit(index))));
    }
    script.sort();
    script.dedup();
    script
}

/// Only the plugin's own schedule is ever run. In a variation the game has run for some ticks already, and
/// has used up some entities.
fn started_app(layout: &Layout, variation: Option<&mut Rng>) -> App {
    let mut app = App::new();
    let rebuilds = RebuildMode::AfterTicks(layout.rebuild_delay());
    app.add_plugins(L1PathPlugin::new(Update).with_rebuilds(rebuilds));
    app.finish();
    app.edit_schedule(Update, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()));
    if let Some(rng) = variation {
        let world = app.world_mut();
        let used: Vec<Entity> = (0..rng.u8(..6)).map(|_| world.spawn(Selected).id()).collect();
        used.into_iter().for_each(|entity| _ = world.despawn(entity));
        (0..rng.u8(..8)).for_each(|_| run_tick(&mut app, layout));
    }
    app
}

fn run_tick(app: &mut App, layout: &Layout) {
    let world = app.world_mut();
    world.resource_mut::<Time>().advance_by(Duration::from_secs_f32(layout.tick_seconds()));
    world.run_schedule(Update);
    world.clear_trackers();
}

fn insert_area(mut entity: EntityWorldMut, layout: &Layout) {
    let prices = Prices::default().with_plain(layout.plain_price);
    let mut area = NavArea::default().with_plane(layout.plane()).with_prices(prices);
    if layout.water_price.is_finite() {
        area.prices = area.prices.with("water", layout.water_price);
    }
    if !layout.has_tile_moves() {
        area.metric = match layout.orientations {
            ..=2 => Metric::L1,
            3 => Metric::HEX,
            4 => Metric::OCTILE,
            count => {
                Metric::from_degrees((0..count).map(|it| 180.0 * it as f32 / count as f32)).unwrap()
            }
        };
        area.clearance = match layout.clearance * layout.scale {
            0.0 => Clearance::None,
            size if layout.has_square_clearance => Clearance::Square(size),
            size => Clearance::Round(size),
        };
    }
    let Rect { min, max } = layout.bounds();
    let stepped = |moves| NavTileArea::new(moves).with_rules(layout.tile_rules());
    match layout.area {
        Area::Unbounded => {}
        Area::Bounded => area.bounds = Some(Bounds::new(min * layout.scale, max * layout.scale)),
        Area::OnTiles => _ = entity.insert(NavTileArea::FREE),
        _ if layout.grid.shape().is_hex() => _ = entity.insert(stepped(TileMoves::Six)),
        Area::SideMoves => _ = entity.insert(stepped(TileMoves::Four)),
        Area::CornerMoves => _ = entity.insert(stepped(TileMoves::Eight)),
    }
    entity.insert(area);
}

fn ground(soil: Soil) -> Option<Ground> {
    match soil {
        Soil::Wall => None,
        Soil::Cost(cost) => Some(cost.into()),
        Soil::Water => Some(Ground::named("water", f32::INFINITY)),
    }
}

fn tiles(layout: &Layout, floor: u32, tick: u32) -> NavTiles {
    let size = layout.grid_size(floor);
    let tiles = NavTiles::new(size.x, size.y).unwrap().with_shape(layout.grid.shape());
    let mut tiles = tiles.with_tile_size(layout.tile_size() * layout.scale);
    for tile in layout.tiles.iter().filter(|tile| tile.span.holds(tick)) {
        let (own_floor, at) = layout.tile(tile.at);
        if own_floor == floor {
            tiles.set_blocked(at.as_uvec2(), tile.soil == Soil::Wall);
            tiles.set_ground(at.as_uvec2(), ground(tile.soil).unwrap_or_default());
        }
    }
    tiles
}

fn link(layout: &Layout, link: &Link, tick: u32) -> NavLink {
    let [from, to] = [link.from, link.to].map(|end| layout.spot(end));
    let cost = link.cost * layout.cost_unit();
    let mut settings = NavLink::new(from.at * layout.scale, to.at * layout.scale, cost)
        .between_floors(from.floor as i16, to.floor as i16)
        .with_capacity(link.capacity);
    settings.one_way = link.is_one_way;
    settings.enabled = link.span.holds(tick);
    match link.ride {
        Ride::Instant => settings.instant(),
        Ride::Glide => settings,
        Ride::Manual(_) => settings.manual(),
    }
}
