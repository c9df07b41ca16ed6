//! How the program reports that it cannot go on.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Write},
};

/// Why the program stops early.
pub enum Failure {
    /// The reader of the output has closed it, as `head` does. That is not an error.
    ClosedPipe,
    Message(String),
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    /// Prints the message, if there is one, to standard error.
    pub fn report(&self) {
        if let Self::Message(message) = self {
            // If standard error is closed too, only the exit status can report the failure.
            let _ = writeln!(io::stderr(), "l1path: {message}");
        }
    }
}

/// Lets `?` pass on a failed write. A failed read must not use this, because its message names the source.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::new(format_args!("cannot write the output: {error}")),
        }
    }
}
