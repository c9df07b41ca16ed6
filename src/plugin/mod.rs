//! The Bevy plugin.

/// What the crate prelude takes from the plugin.
pub(crate) mod prelude {}
