//! The small values of a `.nav.ron` file: numbers, points, costs and rows of tiles.
//!
//! Each is a type that checks itself while serde reads it. RON then knows the line and column of a bad value,
//! which a check of the finished level would not.

use std::{fmt, str::FromStr};

use glam::{Affine2, Vec2};
use ron::{extensions::Extensions, value::RawValue};
use serde::{
    Deserialize, Deserializer,
    de::{self, SeqAccess, Visitor},
};

use super::{
    ALL_LAYERS, VERSION, error::Fault, fields::has_decimal_comma, limits::MAX_NESTING, rows,
};
use crate::{
    Bounds, BuildError, Floor,
    base::{
        limits::{MAX_COORDINATE, MAX_COST, MIN_COST},
        shapes::ground::is_valid_cost,
    },
};

/// How all RON is read: `Some(...)` may be left out round a value, and nesting is limited.
pub(super) fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(MAX_NESTING)
}

/// A version that this crate reads.
#[derive(Deserialize)]
#[serde(try_from = "u64")]
pub(super) struct Version(pub u32);

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(version: u64) -> Result<Self, String> {
        match version {
            0 => Err("there is no version 0: the first is 1".to_owned()),
            _ if version > VERSION.into() => Err(format!(
                "version {version} is newer than version {VERSION}, the newest that this program reads"
            )),
            _ => Ok(Self(version as u32)),
        }
    }
}

/// A finite number.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "f32")]
pub(super) struct Number(pub f32);

impl TryFrom<f32> for Number {
    type Error = String;

    fn try_from(number: f32) -> Result<Self, String> {
        if !number.is_finite() {
            return Err(format!("expected a finite number that fits an f32, found {number}"));
        }
        Ok(Self(number))
    }
}

/// A finite number that is not negative.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Number")]
pub(super) struct NonNegative(pub f32);

impl TryFrom<Number> for NonNegative {
    type Error = String;

    fn try_from(Number(size): Number) -> Result<Self, String> {
        if size < 0.0 {
            return Err(format!("expected a number that is not negative, found {size}"));
        }
        Ok(Self(size))
    }
}

/// The cost of some ground.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct GroundCost(pub f32);

impl TryFrom<f64> for GroundCost {
    type Error = String;

    fn try_from(cost: f64) -> Result<Self, String> {
        // A number too large for an `f32` must not pass as infinity.
        if !is_valid_cost(cost as f32) || cost.is_finite() != (cost as f32).is_finite() {
            return Err(format!(
                "a cost must be from {MIN_COST} to {MAX_COST}, or `inf`, but is {cost:?}"
            ));
        }
        Ok(Self(cost as f32))
    }
}

/// A point with finite coordinates, written `(x, y)`.
#[derive(Clone, Copy, Deserialize)]
#[serde(from = "(Number, Number)")]
pub(super) struct FinitePoint(pub Vec2);

impl From<(Number, Number)> for FinitePoint {
    fn from((x, y): (Number, Number)) -> Self {
        Self(Vec2::new(x.0, y.0))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Bounds")]
struct BoundsEntry {
    min: FinitePoint,
    max: FinitePoint,
}

/// Bounds that have a width and a height, and lie within the limit on coordinates.
#[derive(Deserialize)]
#[serde(try_from = "BoundsEntry")]
pub(super) struct CheckedBounds(pub Bounds);

impl TryFrom<BoundsEntry> for CheckedBounds {
    type Error = BuildError;

    fn try_from(
        BoundsEntry { min: FinitePoint(min), max: FinitePoint(max) }: BoundsEntry,
    ) -> Result<Self, BuildError> {
        let fits = min.cmplt(max).all() && min.abs().max(max.abs()).max_element() <= MAX_COORDINATE;
        fits.then_some(Self(Bounds::new(min, max))).ok_or(BuildError::BadBounds)
    }
}

/// The columns of an affine transform. A column that is left out is that of the identity.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Transform {
    x_axis: FinitePoint,
    y_axis: FinitePoint,
    translation: FinitePoint,
}

impl Default for Transform {
    fn default() -> Self {
        Self {
            x_axis: FinitePoint(Vec2::X),
            y_axis: FinitePoint(Vec2::Y),
            translation: FinitePoint(Vec2::ZERO),
        }
    }
}

impl From<Transform> for Affine2 {
    fn from(columns: Transform) -> Self {
        Self::from_cols(columns.x_axis.0, columns.y_axis.0, columns.translation.0)
    }
}

/// A mask of layers, which has every layer by default.
#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct LayerMask(pub u32);

impl Default for LayerMask {
    fn default() -> Self {
        Self(ALL_LAYERS)
    }
}

/// A floor. It is read as an `i64`, so that the error for a number out of range can state the range.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "i64")]
pub(super) struct FloorNumber(pub Floor);

impl TryFrom<i64> for FloorNumber {
    type Error = String;

    fn try_from(number: i64) -> Result<Self, String> {
        let floor = i16::try_from(number).map(|number| Self(Floor::new(number)));
        floor.map_err(|_| {
            format!("a floor must be from {} to {}, but is {number}", i16::MIN, i16::MAX)
        })
    }
}

/// A value that is written as a string, in the same form as on the command line: `"round:0.5"`, say.
#[derive(Default)]
pub(super) struct Parsed<T>(pub T);

impl<'de, T: FromStr<Err = BuildError>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map(Self).map_err(|cause| {
            let hint = if has_decimal_comma(&text) { "; decimals take a point" } else { "" };
            de::Error::custom(format_args!("{cause}{hint}"))
        })
    }
}

/// The rows of a grid. Their letters can be checked only once the legend is read too, so each row keeps its
/// slice of the file in `sources`, from which an error can work out its line.
pub(super) struct Rows<'a> {
    pub rows: Vec<String>,
    pub sources: Vec<&'a RawValue>,
}

impl<'de: 'a, 'a> Deserialize<'de> for Rows<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Rows::read(deserializer, |row| row.chars().count())
    }
}

/// Counts the tiles of a row.
type RowWidth = fn(&str) -> usize;

impl<'de> Rows<'de> {
    pub fn read<D: Deserializer<'de>>(deserializer: D, width: RowWidth) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(RowsVisitor(width))
    }
}

struct RowsVisitor(RowWidth);

impl<'de> Visitor<'de> for RowsVisitor {
    type Value = Rows<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of rows")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Rows<'de>, A::Error> {
        let mut rows = Vec::<String>::new();
        let mut sources = Vec::new();
        while let Some((row, source)) = list.next_element_seed(NextRow(&rows, self.0))? {
            rows.push(row);
            sources.push(source);
        }
        Ok(Rows { rows, sources })
    }
}

/// Reads one more row, given the rows so far.
struct NextRow<'a>(&'a [String], RowWidth);

impl<'de> de::DeserializeSeed<'de> for NextRow<'_> {
    type Value = (String, &'de RawValue);

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        let source = <&RawValue>::deserialize(deserializer)?;
        let row: String = source.into_rust().map_err(|_| {
            let found = source.trim().get_ron();
            de::Error::custom(format_args!(
                "`rows` takes text in double quotes, but found `{found:.40}`"
            ))
        })?;
        // Checking the size after every row refuses a huge grid before all of it is in memory.
        let Self(earlier, width) = self;
        rows::check_size(width(earlier.first().unwrap_or(&row)), earlier.len() + 1)
            .map_err(|fault| de::Error::custom(fault.cause))?;
        Ok((row, source))
    }
}

/// Places a fault on the line where `value` starts. A column that the fault already has is taken to count
/// from the opening quote of `value`, and is changed to count from the start of the line.
pub(super) fn fault_at(text: &str, value: &RawValue, fault: Fault) -> Fault {
    // `value` is a slice of `text`, so the difference of their addresses is its offset in the file.
    let start = value.trim().get_ron().as_ptr().addr().saturating_sub(text.as_ptr().addr());
    let before = text.get(..start).unwrap_or(text);
    let indent = before.rsplit('\n').next().map_or(0, |line| line.chars().count());
    fault.on_line(1 + before.bytes().filter(|&byte| byte == b'\n').count()).indented(indent + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_in_a_row_gets_its_line_and_its_column_in_characters() {
        let text = "[\"...\",\n/*é*/ \".x.\"]";
        let rows: Rows = options().from_str(text).unwrap();
        let error = fault_at(text, rows.sources[1], Fault::new("").at_column(2)).in_file("test");
        // Five characters of comment, a space, a quote and a dot stand before the x.
        assert_eq!((error.line(), error.column()), (Some(2), Some(9)));
    }
}
