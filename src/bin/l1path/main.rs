//! `l1path`: shortest paths on a level file, from a shell or from another program.

mod answer;
mod arguments;
mod built;
mod check;
mod failure;
mod input;
mod level_options;
mod tile_options;

use std::{
    io::{self, BufWriter, Write},
    process::ExitCode,
};

use clap::Parser;

use arguments::{Arguments, Command};
use failure::Failure;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let outcome = match command {
        Command::Path(options) => answer::paths(&options, &mut out),
        Command::Map(options) => answer::map(&options, &mut out),
        Command::Check(options) => check::report(&options.level, &mut out),
    };
    // If a bad line stopped the run, the answers to the earlier lines still go out before its message.
    let flushed = out.flush().map_err(Failure::from);
    match outcome.and(flushed) {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(failure) => {
            failure.report();
            ExitCode::FAILURE
        }
    }
}
