//! Says in a level's own terms what is wrong with a value that RON could not read.
//!
//! RON tells only which character it missed, as "Expected comma" for `capacity: 1.0`. So this finds the field
//! that the fault lies in, and says what that field takes.

use std::num::NonZeroU32;

use serde::de::DeserializeOwned;

/// The most characters of a value that a message quotes.
const LONGEST_QUOTE: usize = 40;

/// What a field takes, in words, and a test of a value's text.
struct Kind {
    takes: &'static str,
    accepts: fn(&str) -> bool,
}

fn reads_as<T: DeserializeOwned>(value: &str) -> bool {
    ron::from_str::<T>(value).is_ok()
}

fn kind_of(field: &str) -> Option<Kind> {
    let kind = |takes, accepts: fn(&str) -> bool| Some(Kind { takes, accepts });
    let word = |takes| kind(takes, |value| value.starts_with(|it: char| it.is_ascii_alphabetic()));
    let list = |takes| kind(takes, |value| value.starts_with('['));
    let record = |takes| kind(takes, |value| value.ends_with('('));
    match field {
        "version" | "goal" | "area" => kind("a whole number, such as 1", reads_as::<u64>),
        "capacity" => {
            kind("a whole number that is nonzero, from 1 to 4294967295", reads_as::<NonZeroU32>)
        }
        "priority" => kind("a whole number from -2147483648 to 2147483647", reads_as::<i32>),
        "floor" | "from_floor" | "to_floor" | "point_floor" => {
            kind("a whole number from -32768 to 32767", reads_as::<i16>)
        }
        "layers" => kind("a whole number of 32 bits, such as 5 or 0b101", reads_as::<u32>),
        "cost" | "plain_cost" => kind("a number, such as 2.5 or inf", reads_as::<f64>),
        "thickness" | "speed" | "height" | "arrival_distance" | "rise" | "radius" | "horizon" => {
            kind("a number, such as 2.5", reads_as::<f64>)
        }
        "grows" | "blocked" | "one_way" | "enabled" | "strict" | "expand" | "paused"
        | "velocity_only" | "speed_by_ground" => kind("true or false", reads_as::<bool>),
        "tile" => kind("one letter in single quotes, such as 'm'", reads_as::<char>),
        "name" => kind("text in double quotes, such as \"mud\"", reads_as::<String>),
        "metric" => kind("text in double quotes, such as \"octile\"", reads_as::<String>),
        "clearance" => kind("text in double quotes, such as \"round:0.5\"", reads_as::<String>),
        "plane" => word("Xy or Xz, without quotes"),
        "style" => word("Taut or Oriented, without quotes"),
        "motion" => word("Glide, Instant or Manual, without quotes"),
        "shape" => word("a word without quotes, such as HexRowOdd"),
        "min" | "max" | "from" | "to" | "position" | "point" | "translation" | "x_axis"
        | "y_axis" => record("two numbers with decimal points in round brackets, such as (1.5, 2)"),
        "bounds" => record("corners in round brackets, such as (min: (0, 0), max: (9, 9))"),
        "outline" => record("rings in round brackets, such as (outer: [(0, 0), (9, 0), (0, 9)])"),
        "transform" => record("fields in round brackets, such as (translation: (1, 2))"),
        "avoidance" => record("fields in round brackets, such as (radius: 0.5, horizon: 1)"),
        "outer" | "points" => {
            list("a list of points with decimal points, such as [(0, 0), (1.5, 2)]")
        }
        "holes" => list("a list of lists of points, such as [[(0, 0), (1.5, 0), (0, 2)]]"),
        "rows" => list("a list of rows in double quotes, such as [\"..@\", \"@..\"]"),
        "obstacles" | "zones" => list("a list of shapes, such as [Polygon(...), Wall(...)]"),
        "legend" | "prices" | "areas" | "links" | "goals" | "sites" | "agents" => {
            list("a list of entries in round brackets, such as [(...), (...)]")
        }
        _ => None,
    }
}

/// The cause of a fault of syntax at a byte of the text, given RON's own words for it.
pub(super) fn explain(text: &str, at: usize, cause: &str) -> String {
    let Some(Field { name, rest, is_open }) = field_at(text, at) else { return cause.to_owned() };
    let Some(Kind { takes, accepts }) = kind_of(name) else { return cause.to_owned() };
    let value = first_word(rest.strip_prefix("Some(").unwrap_or(rest).trim_start());
    if value.is_empty() {
        format!("`{name}` has no value: it takes {takes}")
    } else if has_decimal_comma(value) && accepts("0.5") {
        format!("decimals take a point, as in 3.5, but `{name}` is `{value:.LONGEST_QUOTE$}`")
    } else if !accepts(value) {
        format!("`{name}` takes {takes}, but found `{value:.LONGEST_QUOTE$}`")
    } else if is_open {
        format!("{cause}: `{name}` takes {takes}")
    } else {
        format!("{cause} after the value of `{name}`: fields are written `name: value,`")
    }
}

/// Whether a comma stands between two digits.
pub(super) fn has_decimal_comma(value: &str) -> bool {
    value.as_bytes().windows(3).any(|it| matches!(it, [b'0'..=b'9', b',', b'0'..=b'9']))
}

#[derive(Clone, Copy)]
struct Field<'a> {
    name: &'a str,
    /// The text from its value on.
    rest: &'a str,
    /// Whether a bracket of its value is still open.
    is_open: bool,
}

/// The innermost field that has begun before a byte.
fn field_at(text: &str, at: usize) -> Option<Field<'_>> {
    // The latest field within each open bracket.
    let mut open: Vec<Option<Field>> = Vec::new();
    let mut rest = without_blanks(text);
    let mut previous = "";
    while text.len() - rest.len() < at && !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        rest = without_blanks(after);
        match (token, open.last_mut()) {
            ("(" | "[" | "{", _) => open.push(None),
            (")" | "]" | "}", _) => _ = open.pop(),
            (":", Some(field)) => *field = Some(Field { name: previous, rest, is_open: false }),
            _ => {}
        }
        previous = token;
    }
    let (depth, field) = open.iter().rev().enumerate().find_map(|(up, it)| Some((up, (*it)?)))?;
    Some(Field { is_open: depth > 0, ..field })
}

/// The text after any spaces and comments.
fn without_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.get(..2) {
            Some("//") => "\n",
            Some("/*") => "*/",
            _ => return text,
        };
        text = text[2..].split_once(end).map_or("", |(_, after)| after);
    }
}

/// The bytes of the quoted text, the word or the single sign that some text starts with.
fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    if first == '"' || first == '\'' {
        let mut is_escaped = false;
        let closes = |letter: char| {
            let closes = letter == first && !is_escaped || letter == '\n';
            is_escaped = letter == '\\' && !is_escaped;
            closes
        };
        return text[1..].find(closes).map_or(text.len(), |end| end + 2);
    }
    let is_sign = |letter: char| letter.is_whitespace() || "()[]{},:;/\"'".contains(letter);
    text.find(is_sign).unwrap_or(text.len()).max(first.len_utf8())
}

/// A value up to its first opening bracket, with any digits that a comma or a slash joins to it.
fn first_word(text: &str) -> &str {
    if text.starts_with([',', ')', ']']) {
        return "";
    }
    let mut end = token_length(text);
    if text.starts_with(['(', '[', '{']) {
        return &text[..end];
    }
    while let [b',' | b'/', b'0'..=b'9', ..] = text.as_bytes()[end..] {
        end += 1 + token_length(&text[end + 1..]);
    }
    text[..end + usize::from(text[end..].starts_with('('))].trim_end()
}
