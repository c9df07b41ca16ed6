//! Keeps a tilemap's grid in step with its tiles.
//!
//! It goes by the tiles' entities, as the renderer does, and not by the `TileStorage`, which a game may leave stale.

use bevy::{
    ecs::{
        component::ComponentId,
        entity::{EntityHashMap, EntityHashSet},
        entity_disabling::Disabled,
        schedule::InternedScheduleLabel,
        world::DeferredWorld,
    },
    platform::collections::HashMap,
    prelude::*,
};
use bevy_ecs_tilemap::{
    map::TilemapId,
    tiles::{TilePos, TileTextureIndex},
};
use smallvec::SmallVec;

use super::{NavTilemap, rules::RuleIndex, tile::LayerGrid};
use crate::plugin::{
    changed::observe_add_and_remove,
    components::{ImportedShapes, ImportedTiles},
    schedule::SyncStep,
};

/// The tiles on one place, with the rule that each matches. A tile that is being replaced shares its place.
type Stack = SmallVec<[(Entity, Option<RuleIndex>); 1]>;

/// On a tilemap: its rules, and the grid that they make of its tiles.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub struct TileLayer {
    rules: NavTilemap,
    grid: LayerGrid,
    /// The tiles on each place. A tile is left out if the place would be the same without it.
    stacks: HashMap<UVec2, Stack>,
    /// The place of each of those tiles.
    places: EntityHashMap<UVec2>,
    /// If it was asked for: a grid that is blocked wherever there is a tile.
    cover: Option<ImportedTiles>,
    /// Whether its tiles are yet to be found.
    is_new: bool,
}

impl TileLayer {
    pub fn new(rules: NavTilemap, tiles: &ImportedTiles) -> Self {
        let mut grid = LayerGrid::new(tiles, rules.priority);
        if let Some(empty) = &rules.empty {
            let size = grid.size();
            let places = (0..size.y).flat_map(|y| (0..size.x).map(move |x| uvec2(x, y)));
            places.for_each(|place| grid.set(place, Some(empty)));
        }
        Self { rules, grid, stacks: default(), places: default(), cover: None, is_new: true }
    }

    /// The layer, keeping track of which of these cells have a tile at all.
    #[cfg(feature = "tiled")]
    pub fn with_cover(self, cells: ImportedTiles) -> Self {
        Self { cover: Some(cells), ..self }
    }

    #[cfg(feature = "tiled")]
    pub fn cover(&self) -> Option<&ImportedTiles> {
        self.cover.as_ref()
    }

    /// Forgets a tile, and returns whether the grid may have changed.
    fn remove(&mut self, tile: Entity) -> bool {
        let Some(place) = self.places.remove(&tile) else { return false };
        self.stacks.entry(place).or_default().retain(|(other, _)| *other != tile);
        self.settle(place);
        true
    }

    /// Notes a tile, and returns whether the grid may have changed.
    fn add(&mut self, tile: Entity, place: UVec2, rule: Option<RuleIndex>) -> bool {
        let makes_a_difference =
            rule.is_some() || self.rules.empty.is_some() || self.cover.is_some();
        if makes_a_difference {
            self.places.insert(tile, place);
            self.stacks.entry(place).or_default().push((tile, rule));
            self.settle(place);
        }
        makes_a_difference
    }

    /// Writes into the grid what the tiles on one place make of it. Of several, a wall or else the dearest wins.
    fn settle(&mut self, place: UVec2) {
        let stack = &self.stacks[&place];
        if let Some(cover) = &mut self.cover {
            cover.grid.set_blocked(place, !stack.is_empty());
        }
        if stack.is_empty() {
            self.stacks.remove(&place);
            return self.grid.set(place, self.rules.empty.as_ref());
        }
        let kinds = stack.iter().filter_map(|&(_, rule)| Some(self.rules.kind(rule?)));
        self.grid.set(place, kinds.max_by_key(|kind| kind.rank()));
    }
}

#[derive(Resource, Default)]
struct TileWatch {
    /// The tiles that were despawned, or lost or gained a component, since the last tick, each with its tilemap then.
    noted: Vec<(Entity, Entity)>,
    /// The marker components of rules that have observers already.
    markers: Vec<ComponentId>,
}

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<TileWatch>().add_systems(schedule, follow_tiles.in_set(SyncStep::Tilemaps));
    app.add_observer(|on: On<Discard, (TilePos, TilemapId)>, world: DeferredWorld| {
        note(on.entity, world)
    });
}

fn note(tile: Entity, mut world: DeferredWorld) {
    if let Some(&TilemapId(map)) = world.get(tile)
        && world.get::<TileLayer>(map).is_some()
        && let Some(mut watch) = world.get_resource_mut::<TileWatch>()
    {
        watch.noted.push((tile, map));
    }
}

fn watch_marker(world: &mut World, marker: ComponentId) {
    if !world.resource::<TileWatch>().markers.contains(&marker) {
        observe_add_and_remove(world, marker, note);
        world.resource_mut::<TileWatch>().markers.push(marker);
    }
}

type TileEdits = Or<(Changed<TilePos>, Changed<TilemapId>, Changed<TileTextureIndex>)>;
type TileAndMap = (Entity, Ref<'static, TilemapId>);

/// Reads the tiles that have changed into their layers. The system is exclusive, because a rule may ask about any
/// component.
pub fn follow_tiles(
    world: &mut World,
    layers: &mut QueryState<(Entity, &TileLayer), Allow<Disabled>>,
    all_tiles: &mut QueryState<TileAndMap, Allow<Disabled>>,
    edited: &mut QueryState<TileAndMap, (TileEdits, Allow<Disabled>)>,
) {
    let mut pending = std::mem::take(&mut world.resource_mut::<TileWatch>().noted);
    let maps: Vec<Entity> = layers.iter(world).map(|(map, _)| map).collect();
    if maps.is_empty() {
        return;
    }
    let new = layers.iter(world).filter(|(_, layer)| layer.is_new);
    let (mut changed, markers): (EntityHashSet, Vec<Vec<_>>) =
        new.map(|(map, layer)| (map, layer.rules.markers().collect())).unzip();
    for register in markers.into_iter().flatten() {
        let marker = register(world);
        watch_marker(world, marker);
    }
    // So far `changed` holds only the new layers, which must read all their tiles.
    if !changed.is_empty() {
        let own = all_tiles.iter(world).filter(|(_, map)| changed.contains(&map.0));
        pending.extend(own.map(|(tile, map)| (tile, map.0)));
    }
    for (tile, map) in edited.iter(world) {
        // A tile that was handed to another tilemap may have left any of them.
        let is_handed = map.is_changed() && !map.is_added();
        if !is_handed && changed.contains(&map.0) {
            continue;
        }
        let asked = if is_handed { &maps[..] } else { std::slice::from_ref(&map.0) };
        pending.extend(asked.iter().map(|&map| (tile, map)));
    }

    for (tile, map) in pending {
        let Some(layer) = world.get::<TileLayer>(map) else { continue };
        // A tile that was despawned, or is in another tilemap by now, is only removed from this layer.
        let own = world.get_entity(tile).ok().filter(|it| it.get() == Some(&TilemapId(map)));
        let now =
            own.and_then(|it| Some((UVec2::from(it.get::<TilePos>()?), layer.rules.rule_for(it))));
        let Some(mut layer) = world.get_mut::<TileLayer>(map) else { continue };
        // `|` rather than `||`, since the tile must be added again even if it was removed.
        if layer.remove(tile) | now.is_some_and(|(place, rule)| layer.add(tile, place, rule)) {
            changed.insert(map);
        }
    }
    for map in changed {
        let mut map = world.entity_mut(map);
        let Some(mut layer) = map.get_mut::<TileLayer>() else { continue };
        layer.is_new = false;
        let shapes = ImportedShapes::of_map(layer.grid.obstacles());
        map.insert(shapes);
    }
}
