//! [`NavTiled`], the rules by which a game says what the parts of a Tiled map are to agents.

use bevy::prelude::*;
use bevy_ecs_tiled::prelude::tiled::Map;

use super::{layers, shapes::collision_objects};
use crate::plugin::integrations::{
    files::{joined, unknown},
    tilemap::NavTile,
};

/// Says which parts of a bevy_ecs_tiled map are walls, or ground with costs. Put it beside the `TiledMap` or the
/// `TiledWorld`.
///
/// Of the rules for layers and classes that match a tile or an object, the last one counts. Costs of a layer
/// cover those of the layers below it. A name that matches nothing is listed by
/// [`Pathfinder::rejected`](crate::plugin::Pathfinder::rejected), and logged with the names that there are.
///
/// Navigation follows the map's anchor and transform, its file, and tiles and objects that the game moves or
/// despawns. Hidden layers count too. [`NavLayers`](crate::plugin::NavLayers) and
/// [`NavFloor`](crate::plugin::NavFloor) on the map hold for all of it.
///
/// ```
/// use bevy_l1_path::prelude::*;
///
/// let rules = NavTiled::default()
///     .with_layer("Walls", NavTile::Wall)
///     .with_class("swamp", 4.0)
///     .with_collision_shapes("Furniture");
/// ```
#[derive(Component, Clone, Debug, Default)]
pub struct NavTiled {
    rules: Vec<(RuleSubject, NavTile)>,
    /// The layers whose tiles block with their collision shapes.
    shaped: Vec<String>,
    are_all_shaped: bool,
    /// The layers that agents keep to.
    ground: Vec<String>,
}

/// What a rule is for.
#[derive(Clone, Debug)]
enum RuleSubject {
    Layer(String),
    Class(String),
}

impl NavTiled {
    /// The collision shapes of the tiles of every layer are walls.
    pub fn collision_shapes() -> Self {
        Self { are_all_shaped: true, ..default() }
    }

    /// Adds a rule for all that a layer or a group holds: the whole cell of each tile, and the shape of each
    /// object. Polylines have no thickness. Points and texts do not count.
    #[must_use]
    pub fn with_layer(mut self, name: impl Into<String>, kind: impl Into<NavTile>) -> Self {
        self.rules.push((RuleSubject::Layer(name.into()), kind.into()));
        self
    }

    /// Adds a rule for the tiles, objects and collision shapes of a class, in any layer.
    #[must_use]
    pub fn with_class(mut self, class: impl Into<String>, kind: impl Into<NavTile>) -> Self {
        self.rules.push((RuleSubject::Class(class.into()), kind.into()));
        self
    }

    /// Makes walls of the collision shapes that the tiles and the tile objects of a layer or a group have in their
    /// tileset, flipped and scaled as they are drawn.
    #[must_use]
    pub fn with_collision_shapes(mut self, layer: impl Into<String>) -> Self {
        self.shaped.push(layer.into());
        self
    }

    /// Makes a wall of all of the map that this layer or group does not cover with its tiles' cells or its objects,
    /// nor another that is named so. An infinite map has such walls round all that is drawn.
    #[must_use]
    pub fn within_layer(mut self, layer: impl Into<String>) -> Self {
        self.ground.push(layer.into());
        self
    }

    /// What the last matching rule makes of a tile or an object. `layers` are the names of its layer and of the
    /// groups round that.
    pub(super) fn kind(&self, layers: &[String], class: &str) -> Option<&NavTile> {
        let matches = |(subject, _): &&(RuleSubject, NavTile)| match subject {
            RuleSubject::Layer(name) => layers.contains(name),
            RuleSubject::Class(name) => name == class,
        };
        self.rules.iter().rfind(matches).map(|(_, kind)| kind)
    }

    pub(super) fn uses_shapes(&self, layers: &[String]) -> bool {
        self.are_all_shaped || self.shaped.iter().any(|name| layers.contains(name))
    }

    pub(super) fn is_ground(&self, layers: &[String]) -> bool {
        self.ground.iter().any(|name| layers.contains(name))
    }

    /// A complaint about the layers and classes that the rules name and the map lacks.
    pub(super) fn unknown_names(&self, map: &Map) -> Option<String> {
        let all = layers::of_map(map);
        let layers = all.iter().map(|layer| &layer.data.name);
        let objects = all.iter().flat_map(layers::FileLayer::objects);
        let mut classes: Vec<String> = objects.map(|object| object.user_type.clone()).collect();
        for (_, tile) in layers::tilesets(map).into_iter().flat_map(|tileset| tileset.tiles()) {
            classes.push(tile.user_type.clone());
            classes.extend(collision_objects(&tile).map(|shape| shape.user_type.clone()));
        }
        classes.retain(|class| !class.is_empty());
        let mut wanted_layers = Vec::new();
        let mut wanted_classes = Vec::new();
        for (name, _) in &self.rules {
            match name {
                RuleSubject::Layer(name) => wanted_layers.push(name.as_str()),
                RuleSubject::Class(name) => wanted_classes.push(name.as_str()),
            }
        }
        wanted_layers.extend(self.shaped.iter().chain(&self.ground).map(String::as_str));
        let faults =
            [unknown("layer", wanted_layers, layers), unknown("class", wanted_classes, classes)];
        joined(faults.into_iter().flatten())
    }
}
