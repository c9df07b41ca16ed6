//! What the letters in a grid's rows stand for.

use std::collections::BTreeMap;

use crate::{Ground, ShapeError, base::shapes::ground::is_valid_cost};

/// `E` marks an endpoint in the maps of the League of Robot Runners.
pub(super) const FREE: &str = ".GSE";
pub(super) const BLOCKED: &str = "@OTW";

/// Costs for the letters of a level's tiles, in place of what they mean otherwise. See
/// [`Level::load_with`](super::Level::load_with).
///
/// ```
/// use bevy_l1_path::{glam::vec2, level::{Legend, Level}};
///
/// let legend = Legend::default().with('T', 3.0)?;
/// let level = Level::from_bytes_with(b"height 1\nwidth 3\nmap\n.T.", "wood.map", &legend)?;
/// assert_eq!(level.builder().build()?.distance(vec2(0.0, 0.5), vec2(3.0, 0.5))?, 5.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Legend(BTreeMap<char, Tile>);

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Tile {
    pub ground: Ground,
    pub is_blocked: bool,
}

impl Legend {
    /// The legend with a letter that stands for free tiles of this cost, or of this named ground. So
    /// does the letter in the other case, unless that has its own.
    ///
    /// # Errors
    /// [`ShapeError::BadCost`] if the cost is faulty.
    pub fn with(mut self, letter: char, ground: impl Into<Ground>) -> Result<Self, ShapeError> {
        let ground = ground.into();
        if !is_valid_cost(ground.cost()) {
            return Err(ShapeError::BadCost);
        }
        // Nothing can reprice ground without a name, and a plain wall is quicker to search.
        let is_blocked = ground == Ground::new(f32::INFINITY);
        self.0.insert(
            letter,
            Tile { ground: if is_blocked { Ground::PLAIN } else { ground }, is_blocked },
        );
        Ok(self)
    }

    /// Returns whether the letter is new.
    pub(super) fn insert(&mut self, letter: char, tile: Tile) -> bool {
        self.0.insert(letter, tile).is_none()
    }

    pub(super) fn entries(&self) -> impl ExactSizeIterator<Item = (char, &Tile)> + Clone {
        self.0.iter().map(|(&letter, tile)| (letter, tile))
    }

    /// This legend with another's letters in place of its own.
    pub(super) fn overridden_by(mut self, other: &Self) -> Self {
        self.0.extend(other.0.clone());
        self
    }

    /// What a letter stands for, here or by default.
    pub(super) fn tile(&self, letter: char) -> Option<&Tile> {
        static DEFAULTS: [(&str, Tile); 2] = [
            (FREE, Tile { ground: Ground::PLAIN, is_blocked: false }),
            (BLOCKED, Tile { ground: Ground::PLAIN, is_blocked: true }),
        ];
        let cases = [letter, letter.to_ascii_uppercase(), letter.to_ascii_lowercase()];
        let default = || Some(&DEFAULTS.iter().find(|(letters, _)| letters.contains(cases[1]))?.1);
        cases.iter().find_map(|letter| self.0.get(letter)).or_else(default)
    }
}
