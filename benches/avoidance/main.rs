//! Two blocks of avoiding agents walk through each other, here and in RVO2 and landmass.
//!
//! `cargo bench --bench avoidance --features bevy/multi_threaded [-- NAME...]` runs the rows whose
//! names hold one of the words, or all. `compare/README.md` has the method.
//!
//! Each row is a process that reads the scene and answers with frames, so that all are judged by the
//! same code. The processes take turns, a second of game time each, and so meet the same load.

mod ours;

use std::{
    env,
    hash::{DefaultHasher, Hash, Hasher},
    io::{self, BufReader, Read, Write},
    process::{Child, ChildStdout, Command, Stdio},
};

use bevy::{platform::collections::HashMap, prelude::*};

const SIDE: u16 = 70;
const SPACING: f32 = 20.0;
const RADIUS: f32 = 6.0;
const SPEED: f32 = 60.0;
const TICKS_A_SECOND: usize = 60;

/// With the way clear, the walk takes 24 seconds.
const SECONDS: usize = 60;

/// The seconds in which half or more of each block is within the other, and frames are timed.
const MINGLING: std::ops::Range<usize> = 6..18;

const PEERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/compare/crowds");

/// Each agent's start and end. The blocks swap places, and meet a little off centre.
fn scene() -> Vec<[Vec2; 2]> {
    let width = f32::from(SIDE) * SPACING + 2.0 * SPACING;
    let cells = (0..SIDE * SIDE).map(|i| vec2((i % SIDE).into(), (i / SIDE).into()) * SPACING);
    let pair = |cell: Vec2| {
        let left = cell - Vec2::X * width;
        let right = cell + Vec2::Y;
        [[left, cell], [right, right - Vec2::X * width]]
    };
    cells.flat_map(pair).collect()
}

struct Row {
    name: &'static str,
    process: Child,
    frames: BufReader<ChildStdout>,
    /// Milliseconds, for each frame.
    times: Vec<f64>,
    deepest: f32,
    positions: Vec<Vec2>,
}

impl Row {
    /// The request is one line of numbers: radius, speed and tick, then four for each agent.
    fn start(name: &'static str, mut command: Command, scene: &[[Vec2; 2]]) -> io::Result<Self> {
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let frames = BufReader::new(process.stdout.take().unwrap());
        let numbers = [RADIUS, SPEED, 1.0 / TICKS_A_SECOND as f32].into_iter();
        let numbers = numbers.chain(scene.as_flattened().iter().flat_map(Vec2::to_array));
        let line: Vec<String> = numbers.map(|number| number.to_string()).collect();
        writeln!(process.stdin.as_ref().unwrap(), "{}", line.join(" "))?;
        let positions = vec![Vec2::ZERO; scene.len()];
        Ok(Self { name, process, frames, times: Vec::new(), deepest: 0.0, positions })
    }

    /// A line with a count asks for that many frames. They come only once all are computed, each as
    /// little-endian `f32`s: its milliseconds, then every position.
    fn play_a_second(&mut self) -> io::Result<()> {
        writeln!(self.process.stdin.as_ref().unwrap(), "{TICKS_A_SECOND}")?;
        let mut bytes = vec![0; 4 + 8 * self.positions.len()];
        for _ in 0..TICKS_A_SECOND {
            self.frames.read_exact(&mut bytes)?;
            let numbers: Vec<f32> =
                bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
            self.times.push(numbers[0].into());
            self.positions = numbers[1..].chunks(2).map(Vec2::from_slice).collect();
            self.deepest = self.deepest.max(deepest_overlap(&self.positions));
        }
        Ok(())
    }

    fn median_time(&self) -> f64 {
        let mut times =
            self.times[MINGLING.start * TICKS_A_SECOND..MINGLING.end * TICKS_A_SECOND].to_vec();
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    }
}

/// As a share of a body's width.
fn deepest_overlap(positions: &[Vec2]) -> f32 {
    let mut cells: HashMap<IVec2, Vec<Vec2>> = HashMap::new();
    let mut least = 2.0 * RADIUS;
    for &position in positions {
        let corner = (position / (4.0 * RADIUS) - 0.5).floor().as_ivec2();
        let around = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|offset| corner + offset);
        let others = around.iter().filter_map(|cell| cells.get(cell)).flatten();
        least = others.map(|other| other.distance(position)).fold(least, f32::min);
        cells.entry((position / (4.0 * RADIUS)).floor().as_ivec2()).or_default().push(position);
    }
    1.0 - least / (2.0 * RADIUS)
}

fn commands() -> [(&'static str, Command); 4] {
    let ours = |cores: &str| {
        let mut command = Command::new(env::current_exe().unwrap());
        command.env(ours::CORES, cores);
        command
    };
    let mut rvo2 = Command::new("python3");
    let mut landmass = Command::new(env!("CARGO"));
    rvo2.arg("rvo2.py").current_dir(PEERS).env("OMP_NUM_THREADS", "1");
    landmass.args(["run", "--release", "--quiet"]).current_dir(PEERS);
    [
        ("ours, one core", ours("1")),
        ("ours, two cores", ours("2")),
        ("RVO2", rvo2),
        ("landmass", landmass),
    ]
}

fn main() -> Result<(), String> {
    if let Ok(cores) = env::var(ours::CORES) {
        return ours::serve(&cores).map_err(|error| error.to_string());
    }
    let words: Vec<String> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    let failed = |name, error| format!("{name} did not run, see compare/README.md: {error}");
    let scene = scene();
    let mut rows = Vec::new();
    for (name, command) in commands().into_iter().filter(|(name, _)| is_wanted(name)) {
        rows.push(Row::start(name, command, &scene).map_err(|error| failed(name, error))?);
    }
    for _ in 0..SECONDS {
        for row in &mut rows {
            row.play_a_second().map_err(|error| failed(row.name, error))?;
        }
    }

    println!(
        "| {} agents | a frame | against the first | mean | slowest | arrived in {SECONDS} s | deepest overlap | end state |",
        scene.len()
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: | --- |");
    for row in &rows {
        let ends = row.positions.iter().zip(&scene);
        let arrived = ends.filter(|(at, [_, end])| at.distance(*end) <= RADIUS).count();
        let mut hasher = DefaultHasher::new();
        row.positions.iter().for_each(|at| at.to_array().map(f32::to_bits).hash(&mut hasher));
        println!(
            "| {} | {:.2} ms | {:.2}× | {:.2} ms | {:.1} ms | {:.1}% | {:.1}% | {:08x} |",
            row.name,
            row.median_time(),
            row.median_time() / rows[0].median_time(),
            row.times.iter().sum::<f64>() / row.times.len() as f64,
            row.times[1..].iter().copied().fold(0.0, f64::max),
            100.0 * arrived as f32 / scene.len() as f32,
            100.0 * row.deepest,
            hasher.finish() as u32,
        );
    }
    // Waiting closes a process's input, which ends it.
    rows.iter_mut().for_each(|row| _ = row.process.wait());
    Ok(())
}
