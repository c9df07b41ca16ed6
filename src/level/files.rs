//! Loads and saves a [`Level`]: picks the format, decodes the text, and adds the file's name to any error.

use std::path::Path;

use super::{
    Legend, Level, LevelError, disk, error::Fault, limits::check_file_size, moving_ai, read, text,
    write,
};

impl Level {
    /// Reads a file, as [`from_bytes`](Self::from_bytes) does.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or passes a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LevelError> {
        Self::load_with(path, &Legend::default())
    }

    /// [`load`](Self::load), with costs for the letters of its tiles.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn load_with(path: impl AsRef<Path>, legend: &Legend) -> Result<Self, LevelError> {
        let name = path.as_ref().to_string_lossy();
        let bytes = disk::read(path.as_ref()).map_err(|fault| fault.in_file(&name))?;
        Self::from_bytes_with(&bytes, &name, legend)
    }

    /// Reads UTF-8 or UTF-16 text. `name` appears in errors, and its extension, `.ron` or `.map`
    /// in any letter case, picks the format. With any other name the content decides.
    ///
    /// # Errors
    /// If the text is malformed or passes a limit.
    pub fn from_bytes(bytes: &[u8], name: &str) -> Result<Self, LevelError> {
        Self::from_bytes_with(bytes, name, &Legend::default())
    }

    /// [`from_bytes`](Self::from_bytes), with costs for the letters of its tiles.
    ///
    /// # Errors
    /// As for [`from_bytes`](Self::from_bytes).
    pub fn from_bytes_with(bytes: &[u8], name: &str, legend: &Legend) -> Result<Self, LevelError> {
        check_file_size(bytes.len() as u64).map_err(|fault| fault.in_file(name))?;
        let text = decode(bytes).map_err(|fault| fault.in_file(name))?;
        // The extension decides if it is `.map` or `.ron`. For any other name the first line does.
        let is_grid = has_extension(name, "map")
            || !has_extension(name, "ron") && moving_ai::has_header(&text);
        let level =
            if is_grid { moving_ai::parse(&text, legend) } else { read::parse(&text, legend) };
        level.map_err(|fault| fault.in_file(name))
    }

    /// The level as `.nav.ron` text, which loads back as an equal level.
    ///
    /// # Errors
    /// If it would not load: a number is not finite, say, or an agent's goal is missing.
    pub fn to_ron(&self) -> Result<String, LevelError> {
        write::checked_text(self).map_err(|fault| fault.in_file("level"))
    }

    /// Writes `.nav.ron` text to a file, which is replaced whole or not at all.
    ///
    /// # Errors
    /// As [`to_ron`](Self::to_ron), if the name ends in `.map`, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), LevelError> {
        let name = path.as_ref().to_string_lossy();
        if has_extension(&name, "map") {
            return Err(Fault::new("levels are saved as `.nav.ron`, not as `.map`").in_file(&name));
        }
        write::checked_text(self)
            .and_then(|text| Ok(disk::replace(path.as_ref(), text.as_bytes())?))
            .map_err(|fault| fault.in_file(&name))
    }
}

fn has_extension(name: &str, extension: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, end)| end.eq_ignore_ascii_case(extension))
}

/// Turns a file's bytes into text. Invalid bytes become U+FFFD, which is harmless in a comment and an error
/// elsewhere.
fn decode(bytes: &[u8]) -> Result<String, Fault> {
    /// Each invalid byte grows to three when it is replaced, so a binary file is refused first.
    const MOST_STRAY_BYTES: usize = 1 << 20;
    let mut decoder = text::Decoder::default();
    let mut utf8 = Vec::with_capacity(bytes.len());
    decoder.push(bytes, &mut utf8);
    decoder.finish(&mut utf8);
    String::from_utf8(utf8).or_else(|invalid| match invalid.as_bytes() {
        bytes if bytes.utf8_chunks().nth(MOST_STRAY_BYTES).is_some() => {
            Err(Fault::new("not text in UTF-8 or UTF-16"))
        }
        bytes => Ok(String::from_utf8_lossy(bytes).into_owned()),
    })
}
