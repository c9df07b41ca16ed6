//! Turns RON's syntax errors into messages that the author of a level can act on.
//!
//! RON only says which character it expected: for `capacity: 1.0` it says "Expected comma". This file finds
//! the field in which the error lies, and says what kind of value that field takes.

use std::num::NonZeroU32;

use serde::de::DeserializeOwned;

/// The most characters of a value that a message quotes.
const LONGEST_QUOTE: usize = 40;

/// The values that a field takes: in words for the message, and as a test of a value's text.
struct FieldRule {
    takes: &'static str,
    accepts: fn(&str) -> bool,
}

fn reads_as<T: DeserializeOwned>(value: &str) -> bool {
    ron::from_str::<T>(value).is_ok()
}

/// The rule for the field of this name, in whichever record it stands.
fn rule_of(field: &str) -> Option<FieldRule> {
    let rule = |takes, accepts: fn(&str) -> bool| Some(FieldRule { takes, accepts });
    // These three tests see only what `first_word` gives: the value up to its first opening bracket.
    let word = |takes| rule(takes, |value| value.starts_with(|it: char| it.is_ascii_alphabetic()));
    let list = |takes| rule(takes, |value| value.starts_with('['));
    let record = |takes| rule(takes, |value| value.ends_with('('));
    match field {
        "version" | "goal" | "area" => rule("a whole number, such as 1", reads_as::<u64>),
        "agent_size" | "occupant_size" => {
            rule("a whole number of tiles, such as 2", reads_as::<u32>)
        }
        "capacity" => {
            rule("a whole number that is nonzero, from 1 to 4294967295", reads_as::<NonZeroU32>)
        }
        "priority" => rule("a whole number from -2147483648 to 2147483647", reads_as::<i32>),
        "floor" | "from_floor" | "to_floor" | "point_floor" => {
            rule("a whole number from -32768 to 32767", reads_as::<i16>)
        }
        "layers" => rule("a whole number of 32 bits, such as 5 or 0b101", reads_as::<u32>),
        "cost" | "plain_cost" => rule("a number, such as 2.5 or inf", reads_as::<f64>),
        "thickness" | "speed" | "height" | "arrival_distance" | "rise" | "radius" | "horizon"
        | "weight" => rule("a number, such as 2.5", reads_as::<f64>),
        "grows" | "blocked" | "one_way" | "enabled" | "strict" | "expand" | "paused"
        | "velocity_only" | "speed_by_ground" | "cuts_corners" => {
            rule("true or false", reads_as::<bool>)
        }
        "tile" => rule("one letter in single quotes, such as 'm'", reads_as::<char>),
        "name" => rule("text in double quotes, such as \"mud\"", reads_as::<String>),
        "metric" => rule("text in double quotes, such as \"octile\"", reads_as::<String>),
        "clearance" => rule("text in double quotes, such as \"round:0.5\"", reads_as::<String>),
        "plane" => word("Xy or Xz, without quotes"),
        "style" => word("Taut or Oriented, without quotes"),
        "motion" => word("Glide, Instant or Manual, without quotes"),
        "engine" => word("Mesh or Tiles, without quotes"),
        "step_cost" => word("Dearest or Entered, without quotes"),
        "shape" => word("a word without quotes, such as HexRowOdd"),
        "min" | "max" | "from" | "to" | "position" | "point" | "translation" | "x_axis"
        | "y_axis" => record("two numbers with decimal points in round brackets, such as (1.5, 2)"),
        "bounds" => record("corners in round brackets, such as (min: (0, 0), max: (9, 9))"),
        "outline" => record("rings in round brackets, such as (outer: [(0, 0), (9, 0), (0, 9)])"),
        "transform" => record("fields in round brackets, such as (translation: (1, 2))"),
        "avoidance" => record("fields in round brackets, such as (radius: 0.5, horizon: 1)"),
        "tile_rules" => record("fields in round brackets, such as (step_cost: Entered)"),
        "outer" | "points" => {
            list("a list of points with decimal points, such as [(0, 0), (1.5, 2)]")
        }
        "holes" => list("a list of lists of points, such as [[(0, 0), (1.5, 0), (0, 2)]]"),
        "rows" => list("a list of rows in double quotes, such as [\"..@\", \"@..\"]"),
        "obstacles" | "zones" => list("a list of shapes, such as [Polygon(...), Wall(...)]"),
        "legend" | "prices" | "areas" | "links" | "goals" | "sites" | "agents" | "cost_layers"
        | "layer_weights" => list("a list of entries in round brackets, such as [(...), (...)]"),
        _ => None,
    }
}

/// The message for a syntax error at byte `at` of `text`. `cause` is RON's own message, which is kept if no
/// known field is at fault.
pub(super) fn explain(text: &str, at: usize, cause: &str) -> String {
    let Some(FoundField { name, rest, is_open }) = field_at(text, at) else {
        return cause.to_owned();
    };
    let Some(FieldRule { takes, accepts }) = rule_of(name) else { return cause.to_owned() };
    let value = first_word(rest.strip_prefix("Some(").unwrap_or(rest).trim_start());
    if value.is_empty() {
        format!("`{name}` has no value: it takes {takes}")
    } else if has_decimal_comma(value) && accepts("0.5") {
        // A field that accepts 0.5 takes decimals, so `3,5` was probably meant as 3.5.
        format!("decimals take a point, as in 3.5, but `{name}` is `{value:.LONGEST_QUOTE$}`")
    } else if !accepts(value) {
        format!("`{name}` takes {takes}, but found `{value:.LONGEST_QUOTE$}`")
    } else if is_open {
        // The value starts well, so the error lies somewhere inside its brackets.
        format!("{cause}: `{name}` takes {takes}")
    } else {
        format!("{cause} after the value of `{name}`: fields are written `name: value,`")
    }
}

/// Whether a comma stands between two digits.
pub(super) fn has_decimal_comma(value: &str) -> bool {
    value.as_bytes().windows(3).any(|it| matches!(it, [b'0'..=b'9', b',', b'0'..=b'9']))
}

/// A field of the file, as [`field_at`] finds it.
#[derive(Clone, Copy)]
struct FoundField<'a> {
    name: &'a str,
    /// The rest of the file, from the start of the field's value.
    rest: &'a str,
    /// Whether the error lies inside a bracket of the value.
    is_open: bool,
}

/// The innermost field that has begun before byte `at`.
fn field_at(text: &str, at: usize) -> Option<FoundField<'_>> {
    // The stack has an entry for each open bracket, which holds the latest field directly inside that
    // bracket. At the end of `(a: 1, b: [(2` it is `[b, None, None]`, so the answer is `b`, with open
    // brackets.
    let mut open: Vec<Option<FoundField>> = Vec::new();
    let mut rest = without_blanks(text);
    let mut previous = "";
    while text.len() - rest.len() < at && !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        rest = without_blanks(after);
        match (token, open.last_mut()) {
            ("(" | "[" | "{", _) => open.push(None),
            (")" | "]" | "}", _) => _ = open.pop(),
            // The token before a colon is the name of a field.
            (":", Some(field)) => {
                *field = Some(FoundField { name: previous, rest, is_open: false })
            }
            _ => {}
        }
        previous = token;
    }
    let (depth, field) = open.iter().rev().enumerate().find_map(|(up, it)| Some((up, (*it)?)))?;
    Some(FoundField { is_open: depth > 0, ..field })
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

/// The length in bytes of the first token of `text`: a quoted string, a word, or one punctuation mark.
fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    if first == '"' || first == '\'' {
        let mut is_escaped = false;
        // A line end closes the string too, so that a missing quote does not swallow the rest of the file.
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

/// The start of a value, to test and to quote: `Wall(` for `Wall(points: ...)`, and `[` for a list.
fn first_word(text: &str) -> &str {
    if text.starts_with([',', ')', ']']) {
        return "";
    }
    let mut end = token_length(text);
    if text.starts_with(['(', '[', '{']) {
        return &text[..end];
    }
    // Keep `3,5` and `1/2` whole, because the author meant each as one number.
    while let [b',' | b'/', b'0'..=b'9', ..] = text.as_bytes()[end..] {
        end += 1 + token_length(&text[end + 1..]);
    }
    text[..end + usize::from(text[end..].starts_with('('))].trim_end()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_field_at_fault_is_the_innermost_one_outside_strings_and_comments() {
        let text = "(a: (x: 1), /* c: ( */ b: [\"d: )\", (2, 3)], e: 4)";
        let found = |mark: &str| {
            let field = field_at(text, text.find(mark).unwrap()).unwrap();
            (field.name, field.is_open)
        };
        assert_eq!(found("1"), ("x", false));
        assert_eq!(found(", /*"), ("a", false));
        assert_eq!(found("3"), ("b", true));
        assert_eq!(found("4"), ("e", false));
    }

    #[test]
    fn the_first_word_keeps_a_miswritten_number_whole_and_stops_at_a_bracket() {
        let values = ["3,5, x", "1/2)", "3, 5", "Wall(points", "[(1, 2)]", "\"a\\\"b\", c", ", x"];
        assert_eq!(values.map(first_word), ["3,5", "1/2", "3", "Wall(", "[", "\"a\\\"b\"", ""]);
    }
}
