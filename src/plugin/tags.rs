//! `nav` has no Bevy in it, and knows obstacles, sites and links by a [`Tag`]. Here a tag is the bits of an entity.

use bevy::prelude::*;

use crate::nav::Tag;

impl From<Entity> for Tag {
    fn from(entity: Entity) -> Self {
        Self(entity.to_bits())
    }
}

/// Every tag that an answer of `nav` holds was made from an entity.
impl From<Tag> for Entity {
    fn from(tag: Tag) -> Self {
        Self::from_bits(tag.0)
    }
}
