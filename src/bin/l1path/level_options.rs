//! The options that name a level file and override its settings, and how they load the level.
//!
//! clap prints the doc comments of the fields of `LevelOptions` as the text of `--help`.

use std::path::PathBuf;

use bevy_l1_path::{
    Clearance, Metric, Site,
    level::{Legend, Level, LevelArea, LevelWarning},
    limits::{MAX_COST, MIN_COST},
};
use clap::Args;

use crate::{built::BuiltArea, failure::Failure, tile_options::TileOptions};

#[derive(Args)]
pub struct LevelOptions {
    /// A `.nav.ron` file or a Moving AI `.map` file
    #[arg(value_name = "LEVEL")]
    pub file: PathBuf,
    /// l1, octile, hex, euclid:DELTA, angles:DEG,DEG,... or tile moves such as four:1,0,0,1,0.5,0.5 [default: the level's own, or l1]
    #[arg(long)]
    metric: Option<Metric>,
    /// square:HALF_WIDTH, round:RADIUS or none [default: the level's own, or none]
    #[arg(long)]
    clearance: Option<Clearance>,
    /// Makes a letter of the tiles walkable at a cost, or prices named ground. Repeat it for more
    #[arg(long = "cost", value_name = "LETTER=COST", value_parser = parse_cost, allow_hyphen_values = true)]
    costs: Vec<(String, f32)>,
    /// Which of the level's areas, from 0 [default: 0, and all for `check`]
    #[arg(long, value_name = "NUMBER")]
    pub area: Option<usize>,
    #[command(flatten)]
    tiles: TileOptions,
}

impl LevelOptions {
    /// Reads the level file, with the letters of `--cost` as its legend.
    pub fn load(&self) -> Result<Level, Failure> {
        let mut legend = Legend::default();
        for (name, cost) in &self.costs {
            // A name of one character may be a tile's letter. A longer name can only be that of a ground.
            if let Ok(letter) = name.parse() {
                legend = legend.with(letter, *cost).map_err(Failure::new)?;
            }
        }
        let level = Level::load_with(&self.file, &legend).map_err(Failure::new)?;
        let names = level.ground_names();
        // A longer name that no ground has is probably misspelt, so it is refused and not ignored.
        let is_unknown = |name: &str| name.chars().count() > 1 && !names.contains(name);
        match self.costs.iter().find(|(name, _)| is_unknown(name)) {
            Some((name, _)) => Err(self.failure(format_args!(
                "--cost: no ground is named `{name}`; the names are {names:?}"
            ))),
            None => Ok(level),
        }
    }

    /// One of the level's areas, with the options in place of its own settings.
    pub fn area(&self, level: &Level, number: usize) -> Result<LevelArea, Failure> {
        let mut area = level.areas().nth(number).cloned().ok_or_else(|| {
            let last = level.more_areas.len();
            self.failure(format_args!("there is no area {number}: the last is area {last}"))
        })?;
        let of_moves = self.tiles.metric(level, &area);
        let of_moves = of_moves.map_err(|cause| self.failure(format_args!("--moves: {cause}")))?;
        area.metric = of_moves.or(self.metric.clone()).unwrap_or(area.metric);
        area.tile_rules = self.tiles.rules(area.tile_rules);
        area.clearance = self.clearance.unwrap_or(area.clearance);
        for (name, cost) in &self.costs {
            area.prices = area.prices.with(name.as_str(), *cost);
        }
        Ok(area)
    }

    /// The level's warnings for one area, under the chosen metric. The prices from `--cost` are left out,
    /// because a tile's letter need not be the name of any ground.
    pub fn warnings(&self, level: &Level, number: usize) -> Vec<LevelWarning> {
        let Some(mut area) = level.areas().nth(number).cloned() else { return Vec::new() };
        area.metric = self.area(level, number).map_or(area.metric, |chosen| chosen.metric);
        let warnings = level.warnings(&area);
        // `--cost=m=2` replaces the named ground of the letter `m` by unnamed ground, so the file's price for
        // that name would seem unused. To avoid a false warning, read the file again as it is written. A pipe
        // cannot be read twice, so this needs a regular file.
        let may_be_unnamed = !warnings.is_empty() && !self.costs.is_empty() && self.file.is_file();
        let as_written = may_be_unnamed.then(|| Level::load(&self.file).ok()).flatten();
        as_written.map_or(warnings, |level| level.warnings(&area))
    }

    /// Loads the level, prints its warnings, and builds the chosen area for paths to `sites`, or between points if
    /// there are none.
    pub fn build(&self, sites: &[Site]) -> Result<BuiltArea, Failure> {
        let level = self.load()?;
        let number = self.area.unwrap_or(0);
        let area = self.area(&level, number)?;
        for warning in self.warnings(&level, number) {
            self.failure(format_args!("warning: {warning}")).report();
        }
        let built = BuiltArea::new(&level, &area).map_err(|error| self.failure(error))?;
        // Unless someone has asked for an engine, no answer may depend on which was chosen.
        let is_asked_for = self.tiles.names_an_engine() || area.tile_rules.engine().is_some();
        Ok(if is_asked_for { built } else { built.with_answers_of_the_mesh(sites) })
    }

    /// A failure whose message starts with the level's file name.
    pub fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::new(format_args!("{}: {cause}", self.file.display()))
    }
}

/// Reads the value of `--cost`: `LETTER=COST` or `NAME=COST`.
fn parse_cost(text: &str) -> Result<(String, f32), String> {
    let parts = text.rsplit_once('=').filter(|(name, _)| !name.is_empty());
    let (name, number) = parts.ok_or("expected LETTER=COST or NAME=COST")?;
    let cost: f64 = number.trim().parse().map_err(|_| {
        let hint = if number.contains(',') { ": decimals take a point" } else { "" };
        format!("`{number}` is not a number{hint}")
    })?;
    // The cost was read as an `f64`, so that a number too large for an `f32` does not pass as `inf`.
    if !(MIN_COST..=MAX_COST).contains(&(cost as f32)) && cost != f64::INFINITY {
        return Err(format!("a cost must be from {MIN_COST} to {MAX_COST}, or `inf`"));
    }
    Ok((name.to_owned(), cost as f32))
}
