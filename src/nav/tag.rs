//! The game's own names for the things that it puts into a space.

/// Names an obstacle, a link or a site, so that an answer can say which one it means. The plugin keeps an
/// entity's bits in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u64);

impl Tag {
    /// For obstacles that belong to nothing, such as those that a game only tries out. No entity has these bits.
    pub const NOBODY: Self = Self(0);
}
