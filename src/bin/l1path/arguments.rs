//! The commands and options of `l1path`. clap prints the doc comments in this file as the text of `--help`.

use bevy_l1_path::{Floor, Site, glam::Vec2};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::{input, level_options::LevelOptions};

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

#[derive(Clone, Copy, ValueEnum)]
pub enum Style {
    /// Straight from corner to corner
    Taut,
    /// Every step along one of the metric's orientations; longer only where no staircase fits
    Oriented,
}

/// Reads the value of `--site`: `X,Y[,COST][@FLOOR]`.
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
