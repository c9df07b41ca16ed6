//! Measures bevy_l1_path beside its peers, checks every answer, and prints a Markdown table.

mod measure;
mod obstacles;
mod peers;
mod rows;
mod scenes;
mod table;
mod verify;

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
    process::ExitCode,
    time::Duration,
};

use anyhow::{Result, anyhow, ensure};
use clap::Parser;

use measure::Timer;
use table::Table;

/// Measures bevy_l1_path beside its peers, checks every answer, and prints a Markdown table.
#[derive(Parser)]
struct Arguments {
    /// Run only the rows whose name holds one of these, such as `goal/` or `path/Cauldron`
    filters: Vec<String>,
    /// A folder of levels, each with a `.cases` file [default: a generated set]
    #[arg(long, value_name = "FOLDER")]
    levels: Option<PathBuf>,
    /// A folder of `.map` grids with terrain costs, each with a `.cases` file that names those
    #[arg(long, value_name = "FOLDER")]
    costs: Option<PathBuf>,
    /// How long to repeat each measurement, beyond its least number of rounds
    #[arg(long, default_value_t = 0.5)]
    seconds: f64,
    /// Print the rows' names and run nothing
    #[arg(long)]
    list: bool,
}

fn main() -> Result<ExitCode> {
    let Arguments { filters, levels, costs, seconds, list } = Arguments::parse();
    let scenes =
        levels.map_or_else(|| Ok(scenes::generated()), |folder| scenes::in_folder(&folder))?;
    let with_costs = costs.map_or(Ok(Vec::new()), |folder| scenes::terrain::in_folder(&folder))?;
    let mut jobs = rows::jobs(&scenes, &with_costs);
    for filter in &filters {
        let matches = jobs.iter().any(|job| job.name.contains(filter));
        ensure!(matches, "no row's name holds `{filter}`; --list prints them");
    }
    jobs.retain(|job| filters.is_empty() || filters.iter().any(|part| job.name.contains(part)));
    if list {
        jobs.iter().for_each(|job| println!("{}", job.name));
        return Ok(ExitCode::SUCCESS);
    }
    ensure!(!cfg!(debug_assertions), "times from a debug build mean nothing: pass --release");

    let timer = Timer::new(Duration::try_from_secs_f64(seconds)?);
    let mut table = Table::start();
    for job in jobs {
        let outcome = catch_unwind(AssertUnwindSafe(|| (job.run)(timer)));
        table.add(&job.name, outcome.unwrap_or_else(|_| Err(anyhow!("panicked"))));
    }
    Ok(table.finish())
}
