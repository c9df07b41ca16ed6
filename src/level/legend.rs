//! The legend of a tile grid: which letters in its rows are free, which are blocked, and what each costs.

use std::collections::BTreeMap;

use crate::{Ground, ShapeError, base::shapes::ground::is_valid_cost};

/// The letters that are free by default. `E` marks an endpoint in the maps of the League of Robot Runners.
pub(super) const FREE: &str = ".GSE";
/// The letters that are blocked by default.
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
pub struct Legend(BTreeMap<char, LetterMeaning>);

/// The kind of tile that one letter stands for.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct LetterMeaning {
    pub ground: Ground,
    pub is_blocked: bool,
}

impl Legend {
    /// Adds a letter that stands for free tiles of this cost, or of this named ground. The same letter
    /// in the other case gets the same meaning, unless the legend has an entry for that case too.
    ///
    /// # Errors
    /// [`ShapeError::BadCost`] if the cost is faulty.
    pub fn with(mut self, letter: char, ground: impl Into<Ground>) -> Result<Self, ShapeError> {
        let ground = ground.into();
        if !is_valid_cost(ground.cost()) {
            return Err(ShapeError::BadCost);
        }
        // Prices change only named ground, so unnamed ground of infinite cost can never be entered. Such
        // tiles become blocked tiles, which are quicker to search among than costs.
        let is_blocked = ground == Ground::new(f32::INFINITY);
        self.0.insert(
            letter,
            LetterMeaning { ground: if is_blocked { Ground::PLAIN } else { ground }, is_blocked },
        );
        Ok(self)
    }

    /// Sets the meaning of a letter, and returns whether the letter is new.
    pub(super) fn insert(&mut self, letter: char, tile: LetterMeaning) -> bool {
        self.0.insert(letter, tile).is_none()
    }

    pub(super) fn entries(&self) -> impl ExactSizeIterator<Item = (char, &LetterMeaning)> + Clone {
        self.0.iter().map(|(&letter, tile)| (letter, tile))
    }

    /// Both legends together. Where both have a letter, `other` wins.
    pub(super) fn overridden_by(mut self, other: &Self) -> Self {
        self.0.extend(other.0.clone());
        self
    }

    /// What a letter stands for: its own entry, or else the entry of its other case, or else its default.
    pub(super) fn tile(&self, letter: char) -> Option<&LetterMeaning> {
        static DEFAULTS: [(&str, LetterMeaning); 2] = [
            (FREE, LetterMeaning { ground: Ground::PLAIN, is_blocked: false }),
            (BLOCKED, LetterMeaning { ground: Ground::PLAIN, is_blocked: true }),
        ];
        let upper = letter.to_ascii_uppercase();
        let default = || {
            let (_, meaning) = DEFAULTS.iter().find(|(letters, _)| letters.contains(upper))?;
            Some(meaning)
        };
        let cases = [letter, upper, letter.to_ascii_lowercase()];
        cases.iter().find_map(|letter| self.0.get(letter)).or_else(default)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_takes_its_own_entry_then_its_other_case_then_its_default() {
        let legend = Legend::default().with('T', 3.0).unwrap();
        let legend = legend.with('m', 2.0).unwrap().with('M', 5.0).unwrap();
        let meaning = |letter| legend.tile(letter).map(|it| (it.ground.cost(), it.is_blocked));
        assert_eq!(meaning('m'), Some((2.0, false)));
        assert_eq!(meaning('M'), Some((5.0, false)));
        assert_eq!(meaning('t'), Some((3.0, false)));
        assert_eq!(meaning('w'), Some((1.0, true)));
        assert_eq!(meaning('x'), None);
    }
}
