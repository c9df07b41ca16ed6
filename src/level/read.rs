//! Reads a `.nav.ron` file into a [`Level`].
//!
//! Serde first reads the text into private "entry" structs, which mirror the file. Their serde names appear
//! in error messages. A second step resolves what depends on other parts of the file, such as the number of
//! an agent's goal. An unknown field is an error, so that a misspelling never changes a level quietly.

use ron::error::SpannedError;
use serde::Deserialize;

use super::{
    Legend, Level, LevelArea, LevelPlane, MAX_BRACKETS, MAX_NESTING,
    agents::{AgentEntry, GoalEntry, References},
    cost_layers::WeightList,
    error::Fault,
    fields,
    links::LinkEntry,
    shapes::{CheckedOutline, CheckedShape},
    tile_rules::TileRulesEntry,
    values::{CheckedBounds, GroundCost, LayerMask, Parsed, Version, options},
};
use crate::{Clearance, Metric, Prices};

/// Declares a struct that has the fields of an area, between two lists of its own fields.
///
/// The main area's fields stand at the top level of a file, and those of further areas in `areas`.
/// `#[serde(flatten)]` cannot share them, because it does not work with `deny_unknown_fields`.
macro_rules! struct_with_area_fields {
    (
        $(#[$attribute:meta])*
        struct $name:ident $(<$text:lifetime>)?
        before { $($before:tt)* }
        after { $($after:tt)* }
    ) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        $(#[$attribute])*
        struct $name $(<$text>)? {
            $($before)*
            bounds: CheckedBounds,
            outline: Option<CheckedOutline>,
            #[serde(default)]
            metric: Parsed<Metric>,
            #[serde(default)]
            clearance: Parsed<Clearance>,
            #[serde(default)]
            layers: LayerMask,
            #[serde(default)]
            grows: bool,
            #[serde(default, with = "PlaneName")]
            plane: LevelPlane,
            plain_cost: Option<GroundCost>,
            #[serde(default)]
            prices: PriceList,
            #[serde(default)]
            layer_weights: WeightList,
            #[serde(default)]
            tile_rules: TileRulesEntry,
            $($after)*
        }

        impl $(<$text>)? $name $(<$text>)? {
            /// Moves the area's fields out, and leaves the struct's own fields as they are.
            fn take_area(&mut self) -> LevelArea {
                let plain_cost = self.plain_cost.map_or(1.0, |cost| cost.0);
                let prices = std::mem::take(&mut self.prices.0).with_plain(plain_cost);
                LevelArea {
                    bounds: self.bounds.0,
                    outline: self.outline.take().map(|outline| outline.0),
                    metric: std::mem::take(&mut self.metric.0),
                    clearance: self.clearance.0,
                    layers: self.layers.0,
                    grows: self.grows,
                    plane: self.plane,
                    prices: self.layer_weights.added_to(prices),
                    tile_rules: self.tile_rules.rules(),
                }
            }
        }
    };
}

struct_with_area_fields! {
    /// A whole file.
    #[serde(rename = "Level")]
    struct LevelEntry<'a>
    before {
        version: Version,
    }
    after {
        #[serde(default)]
        areas: Vec<AreaEntry>,
        #[serde(default, borrow)]
        obstacles: Vec<CheckedShape<'a, false>>,
        #[serde(default, borrow)]
        zones: Vec<CheckedShape<'a, true>>,
        #[serde(default)]
        links: Vec<LinkEntry>,
        #[serde(default, borrow)]
        goals: Vec<GoalEntry<'a>>,
        #[serde(default, borrow)]
        agents: Vec<AgentEntry<'a>>,
    }
}

struct_with_area_fields! {
    /// An entry of `areas`.
    #[serde(rename = "Area")]
    struct AreaEntry
    before {}
    after {}
}

/// A file of any version. Every field but `version` is skipped.
#[derive(Deserialize)]
#[serde(rename = "Level")]
struct VersionOnly {
    #[serde(rename = "version")]
    _version: Version,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Price")]
struct PriceEntry {
    name: String,
    cost: GroundCost,
}

/// The prices of an area, in which no name stands twice.
#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<PriceEntry>")]
struct PriceList(Prices);

impl TryFrom<Vec<PriceEntry>> for PriceList {
    type Error = String;

    fn try_from(list: Vec<PriceEntry>) -> Result<Self, String> {
        let mut prices = Prices::default();
        for (count, PriceEntry { name, cost }) in list.iter().enumerate() {
            prices = prices.with(name.as_str(), cost.0);
            // If the list did not grow, this price replaced an earlier one of the same name.
            if prices.named().len() == count {
                return Err(format!("`{name:.60}` has two prices"));
            }
        }
        Ok(Self(prices))
    }
}

/// Lets serde read a [`LevelPlane`], which does not implement `Deserialize` itself.
#[derive(Deserialize)]
#[serde(remote = "LevelPlane", rename = "Plane")]
enum PlaneName {
    Xy,
    Xz,
}

/// Reads a whole file. The letters of `legend` override those of every grid in the file.
pub(super) fn parse(text: &str, legend: &Legend) -> Result<Level, Fault> {
    // Every point and list claims memory, so count their brackets before anything is allocated.
    let brackets = text.bytes().filter(|byte| matches!(byte, b'(' | b'[')).count();
    if brackets > MAX_BRACKETS {
        let cause =
            format!("too many points and lists: {brackets}, and the limit is {MAX_BRACKETS}");
        return Err(Fault::new(cause));
    }
    if text.trim().is_empty() {
        return Err(Fault::new("the file is empty").on_line(1));
    }
    let mut file: LevelEntry = options().from_str(text).map_err(|error| explain(error, text))?;
    // The main area is number 0, and is not listed in `areas`.
    let areas = References { text, noun: "area", count: 1 + file.areas.len() };
    let goals = References { text, noun: "goal", count: file.goals.len() };
    // This is asked of the entries and not of the level, because a legend that no tile uses needs version 2
    // too.
    let has_new_shapes =
        !file.zones.is_empty() || file.obstacles.iter().any(|it| it.is_of_version_2());
    let level = Level {
        area: file.take_area(),
        more_areas: file.areas.iter_mut().map(AreaEntry::take_area).collect(),
        obstacles: file
            .obstacles
            .into_iter()
            .map(|it| it.resolve(text, legend))
            .collect::<Result<_, _>>()?,
        zones: file
            .zones
            .into_iter()
            .map(|it| it.resolve(text, legend))
            .collect::<Result<_, _>>()?,
        links: file.links.into_iter().map(Into::into).collect(),
        goals: file.goals.into_iter().map(|goal| goal.resolve(&areas)).collect::<Result<_, _>>()?,
        agents: file
            .agents
            .into_iter()
            .map(|agent| agent.resolve(&areas, &goals))
            .collect::<Result<_, _>>()?,
    };
    if file.version.0 < 3 && level.needs_version_3() {
        return Err(too_old(text, "occupants, tile rules, cost layers or layer weights", 3));
    }
    if file.version.0 < 2 && (has_new_shapes || level.has_settings_of_version_2()) {
        return Err(too_old(text, "terrain costs, links, floors, tile shapes or tile moves", 2));
    }
    Ok(level)
}

/// The fault of a file that has `content` of a later version than it states.
fn too_old(text: &str, content: &str, needed: u32) -> Fault {
    // Point at the first line that has the word `version` outside a `//` comment.
    let line = text
        .lines()
        .position(|line| line.split("//").take(1).any(|it| it.contains("version")))
        .unwrap_or(0);
    Fault::new(format!("a level with {content} needs `version: {needed}`")).on_line(line + 1)
}

/// Turns an error from RON into a fault, with the most helpful cause that can be found.
fn explain(error: SpannedError, text: &str) -> Fault {
    // A file from a newer program may fail on a new field before the reader has come to its `version`. The
    // version is then the real cause, so read the file again for the version alone.
    let is_unknown_name = matches!(
        error.code,
        ron::Error::NoSuchStructField { .. } | ron::Error::NoSuchEnumVariant { .. }
    );
    let mut unread = text.lines().skip(error.span.end.line.saturating_sub(1));
    let may_be_newer = is_unknown_name && unread.any(|line| line.contains("version"));
    let error = match may_be_newer.then(|| options().from_str::<VersionOnly>(text)) {
        Some(Err(version @ SpannedError { code: ron::Error::Message(_), .. })) => version,
        _ => error,
    };
    let fault = match error.code {
        ron::Error::ExceededRecursionLimit => {
            Fault::new(format!("values nest deeper than the limit of {MAX_NESTING}"))
        }
        // These messages already name what is wrong.
        code @ (ron::Error::Message(_)
        | ron::Error::NoSuchStructField { .. }
        | ron::Error::NoSuchEnumVariant { .. }
        | ron::Error::MissingStructField { .. }
        | ron::Error::DuplicateStructField { .. }
        | ron::Error::UnclosedBlockComment
        | ron::Error::TrailingCharacters) => Fault::new(code),
        code => {
            // RON counts lines and characters from 1, but `fields::explain` needs an offset in bytes.
            let lines = text.split_inclusive('\n');
            let before: usize = lines.take(error.span.end.line - 1).map(str::len).sum();
            let letters = text[before..].chars().take(error.span.end.col - 1);
            let at = before + letters.map(char::len_utf8).sum::<usize>();
            Fault::new(fields::explain(text, at, &code.to_string()))
        }
    };
    fault.on_line(error.span.end.line).at_column(error.span.end.col)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cause(fields: &str) -> String {
        let text = format!("(version: 2, bounds: (min: (0, 0), max: (9, 9)), {fields})");
        parse(&text, &Legend::default()).unwrap_err().cause
    }

    #[test]
    fn errors_use_the_names_of_the_format_and_not_those_of_private_types() {
        for (fields, expected) in [
            ("x: 1", "`Level`, expected one of `version`, `bounds`, `outline`"),
            ("areas: [(x: 1)]", "`Area`, expected one of `bounds`, `outline`"),
            ("prices: [(x: 1)]", "`Price`"),
            ("plane: X", "`Plane`"),
            ("obstacles: [X()]", "`Obstacle`"),
            ("zones: [Wall(x: 1)]", "`points`, `thickness`, `transform`, `layers`, `cost`"),
            ("links: [(motion: X)]", "`Motion`"),
            ("goals: [(x: 1)]", "`Goal`"),
            ("agents: [(x: 1)]", "`Agent`"),
            ("agents: [(style: X)]", "`Style`"),
            ("agents: [(avoidance: (x: 1))]", "`Avoidance`"),
        ] {
            assert!(cause(fields).contains(expected), "{fields}: {}", cause(fields));
        }
    }

    #[test]
    fn a_newer_version_is_blamed_even_if_an_unknown_field_comes_first() {
        let read = |version| parse(&format!("(x: 1,\nversion: {version})"), &Legend::default());
        let newer = read(99).unwrap_err();
        assert_eq!(newer.line, Some(2));
        assert!(newer.cause.starts_with("version 99 is newer"), "{newer:?}");
        assert_eq!(read(1).unwrap_err().line, Some(1));
    }
}
