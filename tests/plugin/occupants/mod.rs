//! Units that hold tiles, played out as games use them. `generated` mixes them with all other features.

mod board;
mod changes;
mod gathering;
mod passing;
mod tactics;
