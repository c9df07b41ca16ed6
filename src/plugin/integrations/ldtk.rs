//! The IntGrid layers of bevy_ecs_ldtk as grids.
//!
//! That crate takes some frames to respawn a world whose file has changed, and agents would walk through its walls
//! meanwhile. So each level's grids go on a *stand-in*: a child of the world that keeps the level's last transform,
//! floor and layers, for as long as the level is in the world's `LevelSet`. A change of the file is then a local
//! edit too.

use std::collections::BTreeMap;

use bevy::{
    ecs::{schedule::InternedScheduleLabel, system::SystemParam},
    math::Affine2,
    prelude::*,
};
use bevy_ecs_ldtk::{
    LdtkProjectHandle, LevelIid, LevelSet,
    assets::{LdtkExternalLevel, LdtkProject, LdtkProjectData},
    ldtk::{LayerInstance, Type, loaded_level::LoadedLevel},
};

use super::{
    files::{is_loading, joined, unknown},
    tilemap::{NavTile, forget, report, tile::LayerGrid},
};
use crate::{
    Bounds, Obstacle, ShapeError, TileGrid,
    plugin::{
        build::Areas,
        components::{ImportedShapes, ImportedTiles, NavFloor, NavLayers},
        schedule::SyncStep,
        sync::Placements,
    },
};

/// Says which cells of a bevy_ecs_ldtk world's IntGrid layers are walls, or ground with costs. Put it beside the
/// `LdtkProjectHandle`.
///
/// Of the rules that match a cell, the last one counts. Costs of a layer cover those of the layers below it. A
/// layer or a value that the project lacks is listed by
/// [`Pathfinder::rejected`](crate::plugin::Pathfinder::rejected), and logged with those that there are.
///
/// A level is on the floor of its `worldDepth`, counted from the world's own [`NavFloor`]. A `NavFloor` or
/// [`NavLayers`] on a level's entity holds for that level instead.
///
/// Navigation follows the file, and each level that is loaded, wherever it lies. For cells that the game changes
/// while it runs, put a [`NavTilemap`](crate::plugin::NavTilemap) on the layer instead.
///
/// ```
/// use bevy_l1_path::prelude::*;
///
/// let rules = NavLdtk::default().with_layer("Terrain", NavTile::Wall).with_value("Terrain", 2, 4.0);
/// ```
#[derive(Component, Clone, Debug, Default)]
#[require(StandIns)]
pub struct NavLdtk {
    rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
struct Rule {
    layer: String,
    /// The value of the cells that the rule is for. `None` stands for every value but 0, which is an empty cell.
    value: Option<i32>,
    kind: NavTile,
}

impl NavLdtk {
    /// Adds a rule for every cell of a layer that is not empty.
    #[must_use]
    pub fn with_layer(mut self, layer: impl Into<String>, kind: impl Into<NavTile>) -> Self {
        self.rules.push(Rule { layer: layer.into(), value: None, kind: kind.into() });
        self
    }

    /// Adds a rule for the cells of a layer with one value. Empty cells have the value 0.
    #[must_use]
    pub fn with_value(
        mut self,
        layer: impl Into<String>,
        value: i32,
        kind: impl Into<NavTile>,
    ) -> Self {
        self.rules.push(Rule { layer: layer.into(), value: Some(value), kind: kind.into() });
        self
    }

    fn of_layer(&self, layer: &str) -> Vec<&Rule> {
        self.rules.iter().filter(|rule| rule.layer == layer).collect()
    }

    /// A complaint about the layers and values that the rules name and the project lacks.
    fn unknown_names(&self, project: &LdtkProject) -> Option<String> {
        let layers = &project.json_data().defs.layers;
        let layers = layers.iter().filter(|layer| layer.purple_type == Type::IntGrid);
        let wanted = self.rules.iter().map(|rule| rule.layer.as_str());
        let of_layers = unknown("IntGrid layer", wanted, layers.clone().map(|it| &it.identifier));
        let of_values = layers.filter_map(|layer| {
            let wanted = self.of_layer(&layer.identifier).into_iter().filter_map(|rule| rule.value);
            let wanted: Vec<String> =
                wanted.filter(|&value| value != 0).map(|it| it.to_string()).collect();
            let known = layer.int_grid_values.iter().map(|it| it.value.to_string());
            unknown(
                &format!("{} value", layer.identifier),
                wanted.iter().map(String::as_str),
                known,
            )
        });
        joined(of_layers.into_iter().chain(of_values))
    }

    /// The level's cells, and a grid for each layer that has rules. The cells are those of the finest layer that has
    /// rules, or else of the finest of all.
    fn import(
        &self,
        level: &LoadedLevel,
    ) -> Result<(Option<ImportedTiles>, Vec<Obstacle>), ShapeError> {
        let layers = level.layer_instances();
        let mut shapes = Vec::new();
        // LDtk lists the top layer first.
        for (priority, layer) in (1..).zip(layers.iter().rev()) {
            let rules = self.of_layer(&layer.identifier);
            if rules.is_empty() || layer.layer_instance_type != Type::IntGrid {
                continue;
            }
            let mut grid = LayerGrid::new(&cells_of(layer)?, priority);
            // LDtk lists the top row first too, and a grid counts rows from the bottom.
            let rows = layer.int_grid_csv.chunks(grid.size().x as usize);
            for (y, row) in (0..grid.size().y).rev().zip(rows) {
                for (x, &value) in (0..).zip(row) {
                    let rule =
                        rules.iter().rfind(|rule| rule.value.map_or(value != 0, |it| it == value));
                    grid.set(uvec2(x, y), rule.map(|rule| &rule.kind));
                }
            }
            shapes.extend(grid.obstacles());
        }
        let finest =
            layers.iter().min_by_key(|it| (self.of_layer(&it.identifier).is_empty(), it.grid_size));
        Ok((finest.map(cells_of).transpose()?, shapes))
    }
}

/// A layer's cells, all free, in the level's own space.
fn cells_of(layer: &LayerInstance) -> Result<ImportedTiles, ShapeError> {
    let grid =
        TileGrid::new(layer.c_wid.max(0).cast_unsigned(), layer.c_hei.max(0).cast_unsigned())?;
    let offset =
        ivec2(layer.px_total_offset_x, layer.px_total_offset_y).as_vec2() * vec2(1.0, -1.0);
    let size = Vec2::splat(layer.grid_size as f32);
    Ok(ImportedTiles { grid, transform: Affine2::from_scale_angle_translation(size, 0.0, offset) })
}

/// On a world: the stand-in of each level, by the iid that LDtk identifies the level with.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
struct StandIns(BTreeMap<String, StandIn>);

struct StandIn {
    entity: Entity,
    /// What the level's own entity last had.
    seen: Seen,
    floor: NavFloor,
    cells: Option<ImportedTiles>,
    fault: Option<String>,
}

/// What a level's own entity had when it was last there.
#[derive(Clone, Copy, PartialEq)]
struct Seen {
    /// The level's entity, which a reload replaces.
    level: Entity,
    transform: Transform,
    floor: Option<NavFloor>,
    layers: Option<NavLayers>,
}

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    let import = import.run_if(resource_exists::<Assets<LdtkProject>>);
    app.add_systems(schedule, import.in_set(SyncStep::Import)).add_observer(forget::<NavLdtk>);
    app.add_observer(
        |event: On<Remove, NavLdtk>, mut worlds: Query<&mut StandIns>, mut commands: Commands| {
            let all = worlds.get_mut(event.entity).map(|mut all| std::mem::take(&mut all.0));
            all.into_iter().flatten().for_each(|(_, it)| commands.entity(it.entity).try_despawn());
        },
    );
}

#[derive(SystemParam)]
struct LdtkFiles<'w, 's> {
    server: Res<'w, AssetServer>,
    projects: Res<'w, Assets<LdtkProject>>,
    levels: Res<'w, Assets<LdtkExternalLevel>>,
    project_events: MessageReader<'w, 's, AssetEvent<LdtkProject>>,
    level_events: MessageReader<'w, 's, AssetEvent<LdtkExternalLevel>>,
}

impl LdtkFiles<'_, '_> {
    fn level<'a>(&'a self, project: &'a LdtkProject, iid: &String) -> Option<LoadedLevel<'a>> {
        match project.data() {
            LdtkProjectData::Standalone(project) => project.get_loaded_level_by_iid(iid),
            LdtkProjectData::Parent(project) => {
                project.get_external_level_by_iid(&self.levels, iid)
            }
        }
    }
}

type LdtkWorld = (
    Entity,
    Ref<'static, NavLdtk>,
    (Ref<'static, LdtkProjectHandle>, &'static LevelSet, Option<&'static Children>),
    &'static mut StandIns,
);

type LdtkLevel = (
    Entity,
    &'static LevelIid,
    &'static Transform,
    Option<&'static NavFloor>,
    Option<&'static NavLayers>,
);

fn import(
    mut worlds: Query<LdtkWorld>,
    levels: Query<LdtkLevel>,
    floors: Query<&NavFloor>,
    placements: Placements,
    mut files: LdtkFiles,
    mut areas: ResMut<Areas>,
    mut commands: Commands,
) {
    let has_file_changed =
        files.project_events.read().count() + files.level_events.read().count() > 0;
    for (world, rules, (handle, wanted, children), mut stand_ins) in &mut worlds {
        // Rebuilds wait for the first level. bevy_ecs_ldtk chooses levels only later in the frame in which their file
        // arrives, so that frame waits too.
        let is_coming = has_file_changed || is_loading(&files.server, handle.handle.id().untyped());
        areas.held_back |= is_coming && stand_ins.0.is_empty();
        let Some(project) = files.projects.get(&handle.handle) else { continue };
        let is_stale = has_file_changed || rules.is_changed() || handle.is_changed();
        let children: &[Entity] = children.map_or(&[], |children| children);
        let above = placements.self_and_ancestors(world);
        let world_floor = floors.iter_many(above).next().copied().unwrap_or_default();

        // First give each newly spawned level a stand-in.
        let mut now: BTreeMap<&String, Seen> = BTreeMap::new();
        for (level, iid, &transform, floor, layers) in levels.iter_many(children) {
            let seen = Seen { level, transform, floor: floor.copied(), layers: layers.copied() };
            now.insert(iid.get(), seen);
            if wanted.iids.contains(iid)
                && !stand_ins.0.contains_key(iid.get())
                && files.level(project, iid.get()).is_some()
            {
                stand_ins.0.insert(iid.get().clone(), StandIn::new(seen));
            }
        }
        // Then drop the stand-ins of the levels that are no longer wanted, and bring the others up to date.
        let mut has_changed = is_stale;
        stand_ins.0.retain(|iid, stand_in| {
            let is_wanted = wanted.iids.contains(&LevelIid::new(iid));
            let Some(level) = files.level(project, iid).filter(|_| is_wanted) else {
                commands.entity(stand_in.entity).try_despawn();
                has_changed = true;
                return false;
            };
            // A game that clears the world's children to start a level anew takes the stand-in too.
            let is_missing = !children.contains(&stand_in.entity);
            if is_missing {
                commands.entity(stand_in.entity).try_despawn();
                let name = Name::new(format!("NavLdtk level {}", level.identifier()));
                stand_in.entity = commands.spawn((name, ChildOf(world))).id();
            }
            // While a level is being respawned it has no entity, and its stand-in stays as it was.
            let seen = now.get(iid).copied().unwrap_or(stand_in.seen);
            let floor = seen.floor.unwrap_or_else(|| floor_at(*level.world_depth(), world_floor));
            let needs_cells = is_stale || is_missing || seen.level != stand_in.seen.level;
            if needs_cells || seen != stand_in.seen || floor != stand_in.floor {
                stand_in.place(seen, floor, &mut commands);
                has_changed = true;
            }
            if needs_cells {
                stand_in.fill(&rules, &level, &mut commands);
            }
            true
        });
        if has_changed {
            let fault = stand_ins.0.values().find_map(|it| it.fault.clone());
            report(&mut commands, world, fault.or_else(|| rules.unknown_names(project)));
            let grid = grid_over(stand_ins.0.values());
            commands.entity(world).try_insert(ImportedShapes::of_map(grid.into_iter().collect()));
        }
    }
}

/// The floor of a level at this `worldDepth`, counted from the world's floor.
fn floor_at(depth: i32, world: NavFloor) -> NavFloor {
    let floor = depth.saturating_add(world.0.into());
    NavFloor(floor.clamp(i16::MIN.into(), i16::MAX.into()) as i16)
}

impl StandIn {
    /// A stand-in that has no entity yet.
    fn new(seen: Seen) -> Self {
        Self { entity: Entity::PLACEHOLDER, seen, floor: default(), cells: None, fault: None }
    }

    fn place(&mut self, seen: Seen, floor: NavFloor, commands: &mut Commands) {
        let mut entity = commands.entity(self.entity);
        entity.try_insert((seen.transform, floor));
        match seen.layers {
            Some(layers) => entity.try_insert(layers),
            None => entity.try_remove::<NavLayers>(),
        };
        self.seen = seen;
        self.floor = floor;
    }

    /// Gives the stand-in its level's grids. A level that cannot be read keeps the grids that it had.
    fn fill(&mut self, rules: &NavLdtk, level: &LoadedLevel, commands: &mut Commands) {
        let imported = rules.import(level);
        self.fault = imported.as_ref().err().map(|it| format!("level {}: {it}", level.iid()));
        let Ok((cells, shapes)) = imported else { return };
        commands.entity(self.entity).try_insert(ImportedShapes::of_map(shapes));
        if let Some(cells) = &cells {
            commands.entity(self.entity).try_insert(cells.clone());
            // A grid without walls lets a game ask for tiles by the level's own entity.
            let free = ImportedShapes::of_map(vec![cells.to_obstacle()]);
            commands.entity(self.seen.level).try_insert(free);
        }
        self.cells = cells;
    }
}

/// A grid without walls round all levels, by which a game can ask for tiles across them.
fn grid_over<'a>(levels: impl Iterator<Item = &'a StandIn>) -> Option<Obstacle> {
    let placed = levels.filter_map(|level| {
        let cells = level.cells.as_ref()?;
        let transform =
            Affine2::from_translation(level.seen.transform.translation.xy()) * cells.transform;
        Some((
            Obstacle::from(cells.grid.clone()).transformed(transform).bounds()?,
            transform.x_axis.x,
        ))
    });
    let (bounds, cell): (Bounds, f32) =
        placed.reduce(|(all, finest), (bounds, cell)| (all.union(bounds), finest.min(cell)))?;
    let size = (bounds.size() / cell).round().as_uvec2();
    let transform = Affine2::from_scale_angle_translation(Vec2::splat(cell), 0.0, bounds.min());
    Some(Obstacle::from(TileGrid::new(size.x, size.y).ok()?).transformed(transform))
}
