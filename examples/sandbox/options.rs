//! The command line.

use std::{ffi::OsString, fmt::Display, path::PathBuf, str::FromStr};

use bevy::prelude::*;
use bevy_l1_path::{inspector::Overlay, prelude::*};

use crate::document::{Origin, SAMPLES};

pub const USAGE: &str = "\
Usage: sandbox [LEVEL] [OPTIONS]

LEVEL is a .nav.ron or .map file, or one of: town, marsh, keep, dungeon, maze, lagoon, exits, islands.

  --overlays A,B,...   what to draw besides obstacles: distance, voronoi, cells, bays, corridors,
                       hourglasses, triangulation, tree, paths, agents, edit, costs, links
  --floor NUMBER       the floor to show first (default 0)
  --agents COUNT       agents to scatter, up to 100000 (default 60)
  --metric METRIC      l1, octile, hex, euclid:DELTA or angles:DEG,DEG,...
  --clearance SHAPE    none, square:HALF_WIDTH or round:RADIUS
  --style STYLE        taut or oriented
  --avoidance          give the agents bodies that keep out of each other's way
  --paused             start with the agents standing
  --no-panels          show only the map and its legend
  --size WIDTHxHEIGHT  the window's size (default 1440x860)
  --screenshot FILE    draw the level into a .png file and exit
  --headless           open no window: walk the agents to their goal and print a summary
  --help               print this";

/// The most agents that the command line or the panel may ask for.
pub const MAX_CROWD: usize = 100_000;

/// A window's sides: room for a legend, and within what every GPU can draw.
const WINDOW_SIDES: std::ops::RangeInclusive<u32> = 320..=8192;

#[derive(Clone, Debug)]
pub struct Options {
    pub level: Origin,
    pub overlays: Vec<Overlay>,
    pub floor: i16,
    pub agents: usize,
    pub metric: Option<Metric>,
    pub clearance: Option<Clearance>,
    pub style: PathStyle,
    pub avoidance: bool,
    pub paused: bool,
    pub panels: bool,
    pub size: UVec2,
    pub screenshot: Option<PathBuf>,
    pub headless: bool,
    pub help: bool,
}

impl Options {
    pub fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Self, String> {
        let mut options = Self {
            level: Origin::Sample(SAMPLES[0]),
            overlays: vec![
                Overlay::Distance,
                Overlay::Costs,
                Overlay::Links,
                Overlay::Paths,
                Overlay::Occupants,
                Overlay::Agents,
            ],
            floor: 0,
            agents: 60,
            metric: None,
            clearance: None,
            style: PathStyle::Taut,
            avoidance: false,
            paused: false,
            panels: true,
            size: UVec2::new(1440, 860),
            screenshot: None,
            headless: false,
            help: false,
        };
        let mut level = None;
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            match &*argument.to_string_lossy() {
                "--avoidance" => options.avoidance = true,
                "--paused" => options.paused = true,
                "--no-panels" => options.panels = false,
                "--headless" => options.headless = true,
                "--help" | "-h" => options.help = true,
                text if text.starts_with('-') => {
                    let (name, value) = match text.split_once('=') {
                        Some((name, value)) => (name, Some(value.into())),
                        None => (text, arguments.next()),
                    };
                    options.set(name, value).map_err(|cause| format!("{name}: {cause}"))?;
                }
                text if level.is_some() => return Err(format!("{text}: only one level can open")),
                text => {
                    let sample = SAMPLES.into_iter().find(|sample| sample.name == text);
                    level = Some(sample.map_or(Origin::File((&argument).into()), Origin::Sample));
                }
            }
        }
        if options.headless && options.screenshot.is_some() {
            return Err("--screenshot needs a window, and --headless opens none".into());
        }
        options.level = level.unwrap_or(options.level);
        Ok(options)
    }

    fn set(&mut self, name: &str, value: Option<OsString>) -> Result<(), String> {
        let value = value.ok_or("a value must follow");
        let text = value.clone().map(|value| value.to_string_lossy().into_owned());
        match name {
            "--overlays" => self.overlays = text?.split(',').map(read).collect::<Result<_, _>>()?,
            "--agents" => {
                let count = text?.parse().ok().filter(|&count| count <= MAX_CROWD);
                self.agents = count.ok_or(format!("expected a number from 0 to {MAX_CROWD}"))?;
            }
            "--floor" => self.floor = read(&text?)?,
            "--metric" => self.metric = Some(read(&text?)?),
            "--clearance" => self.clearance = Some(read(&text?)?),
            "--style" => {
                self.style = match text?.as_str() {
                    "taut" => PathStyle::Taut,
                    "oriented" => PathStyle::Oriented,
                    _ => return Err("expected taut or oriented".into()),
                };
            }
            "--size" => {
                self.size = window_size(&text?)
                    .ok_or(format!("expected WIDTHxHEIGHT, each in {WINDOW_SIDES:?}"))?;
            }
            "--screenshot" if text?.to_lowercase().ends_with(".png") => {
                self.screenshot = Some(value?.into());
            }
            "--screenshot" => return Err("the file's name must end in .png".into()),
            _ => return Err("no such option".into()),
        }
        Ok(())
    }
}

fn read<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

fn window_size(text: &str) -> Option<UVec2> {
    let side = |text: &str| text.parse().ok().filter(|side| WINDOW_SIDES.contains(side));
    let (width, height) = text.split_once('x')?;
    Some(UVec2::new(side(width)?, side(height)?))
}
