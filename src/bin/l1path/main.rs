//! `l1path`: shortest paths on a level file, from a shell or from another program.

mod answer;
mod arguments;
mod check;
mod input;
#[path = "../../level/text.rs"]
mod text;

use std::{
    fmt::Display,
    io::{self, BufWriter, ErrorKind, Write},
    process::ExitCode,
};

use clap::Parser;

use arguments::{Arguments, Command};

/// Why the program stops early.
enum Failure {
    /// Whoever read the answers has had enough, as `head` does. That is no error.
    ClosedPipe,
    Message(String),
}

impl Failure {
    fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    fn report(&self) {
        if let Self::Message(message) = self {
            // With standard error closed too, the exit status is all that is left.
            let _ = writeln!(io::stderr(), "l1path: {message}");
        }
    }
}

/// For writes only: reads name their own source.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::new(format_args!("cannot write the output: {error}")),
        }
    }
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let outcome = match command {
        Command::Path(options) => answer::paths(&options, &mut out),
        Command::Map(options) => answer::map(&options, &mut out),
        Command::Check(options) => check::report(&options.level, &mut out),
    };
    // The answers before a bad line still go out, ahead of its message.
    let flushed = out.flush().map_err(Failure::from);
    match outcome.and(flushed) {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(failure) => {
            failure.report();
            ExitCode::FAILURE
        }
    }
}
