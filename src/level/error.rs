//! The error for a level that does not load or save: its cause, and the place in the file.

use std::{fmt, io};

/// The most characters that a cause keeps. Causes quote the file, which may be one endless word.
const LONGEST_CAUSE: usize = 240;

/// Why a level does not load or save. Prints as `file:line:column: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelError {
    file: String,
    fault: Fault,
}

impl LevelError {
    /// The path or name that was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line of the fault, from 1, if it has one.
    pub fn line(&self) -> Option<usize> {
        self.fault.line
    }

    /// The character in that line, from 1, if it is known.
    pub fn column(&self) -> Option<usize> {
        self.fault.column
    }

    /// What is wrong, for a person.
    pub fn cause(&self) -> &str {
        &self.fault.cause
    }

    /// What the system said, if the fault lies with the file rather than its content.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.fault.io_kind
    }
}

impl fmt::Display for LevelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        for place in [self.line(), self.column()].into_iter().flatten() {
            write!(f, ":{place}")?;
        }
        write!(f, ": {}", self.cause())
    }
}

impl std::error::Error for LevelError {}

/// A [`LevelError`] before the file's name is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fault {
    pub line: Option<usize>,
    column: Option<usize>,
    pub cause: String,
    io_kind: Option<io::ErrorKind>,
}

impl Fault {
    pub fn new(cause: impl fmt::Display) -> Self {
        Self { line: None, column: None, cause: printable(&cause.to_string()), io_kind: None }
    }

    /// Puts what is at fault before the cause.
    pub fn about(self, subject: impl fmt::Display) -> Self {
        Self { cause: printable(&format!("{subject}: {}", self.cause)), ..self }
    }

    pub fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn at_column(self, column: usize) -> Self {
        Self { column: Some(column), ..self }
    }

    /// Moves the column to the right, for a fault that was found in a piece of text that starts within a
    /// line.
    pub fn indented(self, characters: usize) -> Self {
        Self { column: self.column.map(|column| column + characters), ..self }
    }

    pub fn in_file(self, file: &str) -> LevelError {
        LevelError { file: file.to_owned(), fault: self }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self { io_kind: Some(error.kind()), ..Self::new(error) }
    }
}

/// Makes a cause one short line: control characters are escaped, and a long cause is cut off.
fn printable(cause: &str) -> String {
    let mut line = String::new();
    for (index, character) in cause.chars().enumerate() {
        if index == LONGEST_CAUSE {
            return line + "...";
        } else if character.is_control() {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}
