//! The `l1path` program, run as a user runs it.

mod answers;
mod failures;
mod streams;
mod tiles;

use std::{
    fs,
    io::Write,
    process::{Child, Command, Stdio},
    thread,
};

const WALL: &str = "tests/fixtures/wall.nav.ron";
const ROOM: &str = "tests/fixtures/room.map";
const VERSION_1: &str = "tests/fixtures/version-1.nav.ron";
const VERSION_2: &str = "tests/fixtures/version-2.nav.ron";
const LINKS: &str = "tests/fixtures/version-2-links.nav.ron";

struct Run {
    status: Option<i32>,
    out: String,
    errors: String,
}

fn spawn(arguments: &[&str]) -> Child {
    Command::new(env!("CARGO_BIN_EXE_l1path"))
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn finish(mut child: Child, input: &[u8]) -> Run {
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // The program may rightly stop before it has read everything.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), out: text(output.stdout), errors: text(output.stderr) }
}

fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(spawn(arguments), input.as_ref())
}

/// The output of a run that must succeed without a word on standard error.
#[track_caller]
fn output(arguments: &[&str], input: impl AsRef<[u8]>) -> String {
    let run = run(arguments, input);
    assert_eq!((run.status, run.errors.as_str()), (Some(0), ""), "{arguments:?}");
    run.out
}

/// Writes a fixture with one edit to a scratch file, and returns its path.
fn edited(fixture: &str, name: &str, old: &str, new: &str) -> String {
    let (text, path) =
        (fs::read_to_string(fixture).unwrap(), format!("{}/{name}", env!("CARGO_TARGET_TMPDIR")));
    assert!(text.contains(old));
    fs::write(&path, text.replacen(old, new, 1)).unwrap();
    path
}
