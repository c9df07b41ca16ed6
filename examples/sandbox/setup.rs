//! The part of the app that runs with or without a window.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::{crowd, document::Document, editor, links, options::Options, stage};

/// Adds the level and its agents, and the systems that keep them in step with the document.
pub fn add_level(app: &mut App, document: Document, options: &Options) {
    let sync_stage = stage::sync_stage.run_if(resource_changed::<Document>);
    app.insert_resource(document)
        .insert_resource(crowd::Crowd::new(options))
        .init_resource::<editor::Editor>()
        .init_resource::<stage::Stage>()
        .add_systems(Update, (sync_stage, crowd::direct, crowd::switch_avoidance).chain())
        .add_systems(Update, links::finish_manual_crossings)
        .add_systems(PostUpdate, crowd::gather.after(NavSystems::Move));
}
