//! Input as people and programs send it.

use std::{
    io::{BufRead, BufReader, Write},
    sync::mpsc,
    thread,
    time::Duration,
};

use crate::{WALL, finish, output, spawn};

#[path = "../fixtures/forms.rs"]
mod text;

const QUESTIONS: &str = "2 0 3 0\n-2.5 1 -4 -1\n";
const ANSWERS: &str = "1 2 0 3 0\n3.5 -2.5 1 -4 -1\n";

#[test]
fn encodings_line_ends_spaces_and_comments_change_nothing() {
    for (form, bytes) in text::as_people_save(QUESTIONS, "#") {
        assert_eq!(output(&["path", WALL], bytes), ANSWERS, "{form}");
    }
}

#[test]
fn numbers_may_be_separated_by_commas_tabs_or_semicolons() {
    for separator in [",", ", ", " , ", "\t", ";", "   "] {
        assert_eq!(output(&["path", WALL], QUESTIONS.replace(' ', separator)), ANSWERS);
    }
    assert_eq!(output(&["path", WALL], "\"2.0\",0 +3,0e0,\n,,,\n-2.5,1\t-4,-1"), ANSWERS);
}

#[test]
fn no_input_is_no_output() {
    assert_eq!(output(&["path", WALL], ""), "");
}

#[test]
fn bulk_input_gets_every_answer_in_order() {
    let utf16: Vec<u8> =
        QUESTIONS.repeat(10_000).encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert!(output(&["path", WALL], utf16) == ANSWERS.repeat(10_000));
}

#[test]
fn each_answer_comes_before_the_next_question_is_complete() {
    let mut child = spawn(&["map", WALL, "--site=5,0"]);
    let (mut questions, answers) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(answers).lines().try_for_each(|it| sender.send(it.unwrap()))
    });
    for (sent, expected) in
        [("4 0\n", "1 0 4 0 5 0"), ("3 0\r\n2", "2 0 3 0 5 0"), (" 0\r", "3 0 2 0 5 0")]
    {
        questions.write_all(sent.as_bytes()).unwrap();
        // The wait only turns a deadlock into a failure.
        assert_eq!(lines.recv_timeout(Duration::from_secs(60)).as_deref(), Ok(expected));
    }
    drop(questions);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = spawn(&["path", WALL]);
    drop(child.stdout.take());
    let run = finish(child, QUESTIONS.repeat(50_000).as_bytes());
    assert_eq!((run.status, run.errors.as_str()), (Some(0), ""));
}
