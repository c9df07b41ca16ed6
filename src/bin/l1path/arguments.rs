//! The command line.

use std::path::PathBuf;

use bevy_l1_path::{
    Clearance, Floor, LinkedDomain, Metric, Site,
    glam::Vec2,
    level::{Legend, Level, LevelArea, LevelWarning},
    limits::{MAX_COST, MIN_COST},
};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::{Failure, input};

/// Exact shortest paths on a level file.
#[derive(Parser)]
#[command(name = "l1path", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Read `x y x y` lines, write `length x y x y ...`
    ///
    /// No path is the line `inf`. An end inside an obstacle or out of bounds is the line `blocked`.
    Path(Options),
    /// Read `x y` lines, write `length site x y x y ...` to the nearest site
    ///
    /// No path is the line `inf`. A point inside an obstacle or out of bounds is the line `blocked`.
    Map(MapOptions),
    /// Print counts, build times and problems
    Check(Options),
}

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    pub level: LevelOptions,
    /// The shape of the paths
    #[arg(long, value_enum, default_value = "taut", ignore_case = true)]
    pub style: Style,
    /// Read and write each point as `x y floor`. Otherwise questions are about floor 0
    #[arg(long)]
    pub floors: bool,
}

#[derive(Args)]
pub struct MapOptions {
    /// A site, with an optional starting cost and floor. Repeat it for more; they count from 0
    #[arg(
        long = "site",
        value_name = "X,Y[,COST][@FLOOR]",
        required = true,
        allow_hyphen_values = true
    )]
    #[arg(value_parser = parse_site)]
    pub sites: Vec<Site>,
    /// Answer from the expanded map
    #[arg(long)]
    pub expand: bool,
    #[command(flatten)]
    pub common: Options,
}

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
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Style {
    /// Straight from corner to corner
    Taut,
    /// Every step along one of the metric's orientations; longer only where no staircase fits
    Oriented,
}

impl LevelOptions {
    pub fn load(&self) -> Result<Level, Failure> {
        let mut legend = Legend::default();
        for (name, cost) in &self.costs {
            if let Ok(letter) = name.parse() {
                legend = legend.with(letter, *cost).map_err(Failure::new)?;
            }
        }
        let level = Level::load_with(&self.file, &legend).map_err(Failure::new)?;
        let names = level.ground_names();
        match self
            .costs
            .iter()
            .find(|(name, _)| name.chars().count() > 1 && !names.contains(&**name))
        {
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
        area.metric = self.metric.clone().unwrap_or(area.metric);
        area.clearance = self.clearance.unwrap_or(area.clearance);
        for (name, cost) in &self.costs {
            area.prices = area.prices.with(name.as_str(), *cost);
        }
        Ok(area)
    }

    /// The level's warnings for one area, under the chosen metric. The prices of `--cost` have none, because
    /// a letter need be no name.
    pub fn warnings(&self, level: &Level, number: usize) -> Vec<LevelWarning> {
        let Some(mut area) = level.areas().nth(number).cloned() else { return Vec::new() };
        area.metric = self.metric.clone().unwrap_or(area.metric);
        let warnings = level.warnings(&area);
        // `--cost=m=2` takes the name from the ground of that letter, which is no slip of the file's.
        let may_be_unnamed = !warnings.is_empty() && !self.costs.is_empty() && self.file.is_file();
        let as_written = may_be_unnamed.then(|| Level::load(&self.file).ok()).flatten();
        as_written.map_or(warnings, |level| level.warnings(&area))
    }

    pub fn domain(&self) -> Result<LinkedDomain, Failure> {
        let level = self.load()?;
        let area = self.area(&level, self.area.unwrap_or(0))?;
        for warning in self.warnings(&level, self.area.unwrap_or(0)) {
            self.failure(format_args!("warning: {warning}")).report();
        }
        level.linked_domain(&area).map_err(|error| self.failure(error))
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::new(format_args!("{}: {cause}", self.file.display()))
    }
}

fn parse_cost(text: &str) -> Result<(String, f32), String> {
    let parts = text.rsplit_once('=').filter(|(name, _)| !name.is_empty());
    let (name, number) = parts.ok_or("expected LETTER=COST or NAME=COST")?;
    let cost: f64 = number.trim().parse().map_err(|_| {
        let hint = if number.contains(',') { ": decimals take a point" } else { "" };
        format!("`{number}` is not a number{hint}")
    })?;
    if !(MIN_COST..=MAX_COST).contains(&(cost as f32)) && cost != f64::INFINITY {
        return Err(format!("a cost must be from {MIN_COST} to {MAX_COST}, or `inf`"));
    }
    Ok((name.to_owned(), cost as f32))
}

fn parse_site(text: &str) -> Result<Site, String> {
    let (text, floor) = text.split_once('@').unwrap_or((text, "0"));
    let mut numbers = Vec::new();
    input::parse_numbers(text, &mut numbers)?;
    let site = match numbers[..] {
        [x, y] => Site::new(Vec2::new(x, y)),
        [x, y, cost] => Site::new(Vec2::new(x, y)).with_cost(cost),
        _ => return Err("expected X,Y or X,Y,COST".to_owned()),
    };
    let floor =
        floor.trim().parse().map_err(|_| format!("`{floor}` is not the number of a floor"))?;
    Ok(site.on_floor(Floor::new(floor)))
}
