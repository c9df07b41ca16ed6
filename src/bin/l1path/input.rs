//! Reads questions from standard input. A question is a line of numbers: the coordinates of one or two
//! points.

// The library keeps its decoder private, so this program compiles the same file for itself.
#[path = "../../level/text.rs"]
mod text;

use std::io::{self, ErrorKind, Read, Write};

use bevy_l1_path::{Floor, FloorPoint, glam::Vec2};

use crate::failure::Failure;
use text::Decoder;

/// The most bytes in one line, so that input without line ends cannot fill the memory.
const MAX_LINE_BYTES: usize = 1 << 20;

/// Characters of a bad word that an error quotes.
const LONGEST_QUOTE: usize = 40;

/// What a spreadsheet writes for a failed formula. These start with `#`, but are errors and not comments,
/// because skipping such a line would shift every later answer.
const FAILED_CELLS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];

/// The `N` points of one line.
pub struct Question<const N: usize> {
    pub line: usize,
    pub points: [FloorPoint; N],
}

/// A failure whose message names a line of the input.
pub fn failure(line: usize, cause: impl std::fmt::Display) -> Failure {
    Failure::new(format_args!("standard input, line {line}: {cause}"))
}

/// Calls `answer` for each question. `out` is flushed only before waiting for more input: a
/// program that asks one question gets its answer at once, and a file costs few writes.
pub fn for_each_question<const N: usize, W: Write>(
    has_floors: bool,
    out: &mut W,
    mut answer: impl FnMut(Question<N>, &mut W) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut lines = LineReader { has_floors, ..LineReader::default() };
    let mut decoder = Decoder::default();
    let mut piece = vec![0; 1 << 16];
    loop {
        out.flush()?;
        match io::stdin().read(&mut piece) {
            Ok(0) => break,
            Ok(count) => decoder.push(&piece[..count], &mut lines.unread),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(failure(lines.count + 1, error)),
        }
        lines.take_complete(|question| answer(question, out))?;
    }
    decoder.finish(&mut lines.unread);
    // The last line may lack its line end.
    lines.unread.push(b'\n');
    lines.take_complete(|question| answer(question, out))
}

/// Splits the decoded input into lines, and counts them.
#[derive(Default)]
struct LineReader {
    /// Decoded text that has not been answered yet.
    unread: Vec<u8>,
    /// The lines that have been read.
    count: usize,
    /// Whether each point has a third number.
    has_floors: bool,
}

impl LineReader {
    /// Answers every complete line, and keeps an unfinished last line for the next call.
    fn take_complete<const N: usize>(
        &mut self,
        mut answer: impl FnMut(Question<N>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let complete = self.unread.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let mut numbers = Vec::new();
        for text in String::from_utf8_lossy(&self.unread[..complete]).lines() {
            self.count += 1;
            let line = self.count;
            if let Some(points) =
                parse_line(text, self.has_floors, &mut numbers).map_err(|why| failure(line, why))?
            {
                answer(Question { line, points })?;
            }
        }
        self.unread.drain(..complete);
        if self.unread.len() > MAX_LINE_BYTES {
            let cause = format_args!("the line is longer than the limit of {MAX_LINE_BYTES} bytes");
            return Err(failure(self.count + 1, cause));
        }
        Ok(())
    }
}

/// The points on a line, or `None` for a blank line or a comment. `numbers` is a buffer to reuse.
fn parse_line<const N: usize>(
    line: &str,
    has_floors: bool,
    numbers: &mut Vec<f32>,
) -> Result<Option<[FloorPoint; N]>, String> {
    let (text, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
    if let Some(cell) = FAILED_CELLS.into_iter().find(|cell| comment.starts_with(cell)) {
        return Err(format!("`{cell}` is not a finite number"));
    }
    parse_numbers(text, numbers)?;
    let (width, form) = if has_floors { (3, "x y floor") } else { (2, "x y") };
    if numbers.is_empty() {
        return Ok(None);
    } else if numbers.len() != width * N {
        let expected = width * N;
        let found = numbers.len();
        return Err(format!(
            "expected {expected} numbers, `{}`, found {found}",
            [form; N].join(" ")
        ));
    }
    let mut points = [FloorPoint::from(Vec2::ZERO); N];
    for (point, numbers) in points.iter_mut().zip(numbers.chunks(width)) {
        let floor = numbers.get(2).copied().unwrap_or(0.0);
        // Only a whole number within the range of a floor survives the cast unchanged.
        if f32::from(floor as i16) != floor {
            return Err(format!("`{floor}` is not the number of a floor"));
        }
        *point = Floor::new(floor as i16).at(Vec2::from_slice(numbers));
    }
    Ok(Some(points))
}

/// Fills `numbers` from text that separates them by spaces, tabs, commas or semicolons.
pub fn parse_numbers(text: &str, numbers: &mut Vec<f32>) -> Result<(), String> {
    numbers.clear();
    // Files that were joined have a byte-order mark at the start of each part.
    let is_space = |character: char| character.is_whitespace() || character == '\u{FEFF}';
    let text = text.trim_end_matches(|character| is_space(character) || ",;".contains(character));
    // `1,5;2,5` comes from a spreadsheet with decimal commas, and must not be read as four numbers.
    if text.contains(',') && text.contains(';') {
        return Err("commas and semicolons are mixed; decimals take a point".to_owned());
    }
    for cell in text.split_terminator([',', ';']) {
        let before = numbers.len();
        for word in cell.split(is_space).filter(|word| !word.is_empty()) {
            numbers.push(parse_number(word)?);
        }
        if numbers.len() == before {
            return Err("a number is missing before a separator".to_owned());
        }
    }
    Ok(())
}

fn parse_number(word: &str) -> Result<f32, String> {
    // A CSV file may put quotes round its cells.
    let word = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word);
    word.parse().ok().filter(|number: &f32| number.is_finite()).ok_or_else(|| {
        let quote: String = word.chars().take(LONGEST_QUOTE).flat_map(char::escape_debug).collect();
        format!("`{quote}` is not a finite number")
    })
}
