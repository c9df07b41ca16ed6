//! Reads the cost layers of a grid in a `.nav.ron` file, and the weights that an area gives them.
//!
//! A layer is written like its grid's tiles: one string for each row, top row first. Spaces separate the numbers.

use ron::value::RawValue;
use serde::{Deserialize, Deserializer};

use super::{
    error::Fault,
    fields::has_decimal_comma,
    values::{Rows, fault_at},
};
use crate::{Prices, TileGrid, base::limits::MAX_COST};

/// An entry of a grid's `cost_layers`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "CostLayer")]
pub(super) struct LayerEntry<'a> {
    name: String,
    #[serde(borrow, deserialize_with = "rows_of_numbers")]
    rows: Rows<'a>,
}

fn count_numbers(row: &str) -> usize {
    row.split_whitespace().count()
}

fn rows_of_numbers<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Rows<'de>, D::Error> {
    // An empty row counts as one tile here, so that its error comes later and names the layer.
    Rows::read(deserializer, |row| count_numbers(row).max(1))
}

/// The cost layers of one grid, sorted by name. No name stands twice, and each layer has a row.
#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<LayerEntry<'a>>", bound(deserialize = "'de: 'a"))]
pub(super) struct LayerList<'a>(Vec<LayerEntry<'a>>);

impl<'a> TryFrom<Vec<LayerEntry<'a>>> for LayerList<'a> {
    type Error = String;

    fn try_from(mut layers: Vec<LayerEntry<'a>>) -> Result<Self, String> {
        layers.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some(pair) = layers.windows(2).find(|pair| pair[0].name == pair[1].name) {
            return Err(format!("the grid has the cost layer `{:.60}` twice", pair[0].name));
        }
        match layers.iter().find(|layer| layer.rows.rows.is_empty()) {
            Some(layer) => Err(format!("the cost layer `{:.60}` has no rows", layer.name)),
            None => Ok(Self(layers)),
        }
    }
}

impl LayerList<'_> {
    /// Gives the layers to their grid. `text` is the whole file.
    pub fn add_to(&self, grid: &mut TileGrid, text: &str) -> Result<(), Fault> {
        for layer in &self.0 {
            let place = |source: &RawValue, fault: Fault| {
                let title = format_args!("the cost layer `{:.60}`", layer.name);
                fault_at(text, source, fault.about(title))
            };
            let Rows { rows, sources } = &layer.rows;
            let [width, height] = grid.size().to_array().map(|side| side as usize);
            if rows.len() != height {
                let cause = format!("it has {} rows, but the grid has {height}", rows.len());
                return Err(place(sources[height.min(rows.len() - 1)], Fault::new(cause)));
            }
            // The values grow row by row, so that a few short rows cannot claim the memory of a large grid.
            let mut values = Vec::new();
            for (row, source) in rows.iter().zip(sources) {
                read_row(row, width, &mut values).map_err(|fault| place(source, fault))?;
            }
            // Text runs from the top down, but a grid counts y from the bottom up.
            let own_rows = grid.cost_layer_mut(&layer.name).values_mut().chunks_mut(width);
            own_rows.zip(values.rchunks(width)).for_each(|(own, read)| own.copy_from_slice(read));
        }
        Ok(())
    }
}

/// Appends the numbers of one row to `values`.
fn read_row(row: &str, width: usize, values: &mut Vec<f32>) -> Result<(), Fault> {
    for word in row.split_whitespace().take(width) {
        let Some(value) = word.parse().ok().filter(|value| (0.0..=MAX_COST).contains(value)) else {
            let hint = match word.contains(',') {
                true if has_decimal_comma(word) => "; decimals take a point",
                true => "; only spaces separate the values",
                false => "",
            };
            let cause = format!("a value must be from 0 to {MAX_COST}, but is `{word:.40}`{hint}");
            // `word` is a slice of `row`, so the difference of their addresses is its offset.
            let before = &row[..word.as_ptr().addr() - row.as_ptr().addr()];
            return Err(Fault::new(cause).at_column(before.chars().count() + 1));
        };
        values.push(value);
    }
    match count_numbers(row) {
        count if count == width => Ok(()),
        count => {
            Err(Fault::new(format!("the row has {count} values, but the grid's width is {width}")))
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "LayerWeight")]
pub(super) struct WeightEntry {
    name: String,
    weight: Weight,
}

#[derive(Deserialize)]
#[serde(try_from = "f32")]
struct Weight(f32);

impl TryFrom<f32> for Weight {
    type Error = String;

    fn try_from(weight: f32) -> Result<Self, String> {
        if !(0.0..=MAX_COST).contains(&weight) {
            return Err(format!("a weight must be from 0 to {MAX_COST}, but is {weight:?}"));
        }
        Ok(Self(weight))
    }
}

/// The `layer_weights` of an area, in which no name stands twice.
#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<WeightEntry>")]
pub(super) struct WeightList(Vec<WeightEntry>);

impl TryFrom<Vec<WeightEntry>> for WeightList {
    type Error = String;

    fn try_from(mut list: Vec<WeightEntry>) -> Result<Self, String> {
        list.sort_by(|a, b| a.name.cmp(&b.name));
        match list.windows(2).find(|pair| pair[0].name == pair[1].name) {
            Some(pair) => Err(format!("`{:.60}` has two weights", pair[0].name)),
            None => Ok(Self(list)),
        }
    }
}

impl WeightList {
    pub fn added_to(&self, prices: Prices) -> Prices {
        self.0.iter().fold(prices, |prices, it| prices.with_layer_weight(&*it.name, it.weight.0))
    }
}
