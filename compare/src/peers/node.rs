//! npm's l1-path-finder, in one Node.js process for each level. See `js/serve.js`.

use std::{
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{Child, ChildStdout, Command, Stdio},
};

use anyhow::{Context, Result, ensure};
use bevy_l1_path::{
    TileGrid,
    glam::{UVec2, Vec2},
};

use super::grid::GridPeer;
use crate::verify::Answer;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/js");

pub struct L1PathFinder {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl L1PathFinder {
    pub fn start(grid: &TileGrid) -> Result<Self> {
        install()?;
        let mut process = Command::new("node")
            .arg("serve.js")
            .current_dir(FOLDER)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .context("l1-path-finder needs Node.js")?;
        let answers = BufReader::new(process.stdout.take().context("no pipe from node")?);
        let mut peer = Self { process, answers };
        let UVec2 { x: width, y: height } = grid.size();
        let tiles = (0..width).flat_map(|x| (0..height).map(move |y| UVec2::new(x, y)));
        let digits: String =
            tiles.map(|tile| if grid.is_blocked(tile) { '1' } else { '0' }).collect();
        peer.ask(format!("grid {width} {height} {digits}"))?;
        Ok(peer)
    }

    /// Builds the planner anew, and returns the seconds that it took.
    pub fn build(&mut self) -> Result<f64> {
        Ok(self.ask("build".to_owned())?.parse()?)
    }

    fn ask(&mut self, request: String) -> Result<String> {
        let requests = self.process.stdin.as_mut().context("no pipe to node")?;
        requests.write_all((request + "\n").as_bytes())?;
        let mut answer = String::new();
        ensure!(self.answers.read_line(&mut answer)? > 0, "node stopped");
        Ok(answer.trim().to_owned())
    }
}

fn install() -> Result<()> {
    if !Path::new(FOLDER).join("node_modules").exists() {
        let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        npm.args(["ci", "--ignore-scripts", "--no-audit"])
            .current_dir(FOLDER)
            .stdout(Stdio::null());
        ensure!(npm.status().context("l1-path-finder needs npm")?.success(), "`npm ci` failed");
    }
    Ok(())
}

fn tile_words(pairs: &[[Vec2; 2]]) -> String {
    pairs.as_flattened().iter().map(|end| format!(" {} {}", end.x as u32, end.y as u32)).collect()
}

impl GridPeer for L1PathFinder {
    fn name(&self) -> String {
        "l1-path-finder".to_owned()
    }

    fn path(&mut self, ends: [Vec2; 2]) -> Answer {
        let answer = self.ask(format!("path{}", tile_words(&[ends])))?;
        let numbers = answer.split_whitespace().map(str::parse).collect::<Result<Vec<f32>, _>>()?;
        let centers = numbers.as_chunks().0.iter().map(|&tile| Vec2::from_array(tile) + 0.5);
        Ok((!numbers.is_empty()).then(|| centers.collect()))
    }

    fn time(&mut self, pairs: &[[Vec2; 2]]) -> Result<f64> {
        let seconds: f64 = self.ask(format!("time{}", tile_words(pairs)))?.parse()?;
        Ok(seconds / pairs.len() as f64)
    }
}

impl Drop for L1PathFinder {
    /// Waiting closes the process's input, which ends it.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}
