//! Levels with their true answers, from a folder or generated.

pub mod pockets;
pub mod roads;
pub mod shapes;
mod stand_ins;
pub mod terrain;

use std::{
    cell::OnceCell,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use bevy_l1_path::{Clearance, Domain, Metric, TileGrid, glam::Vec2, level::Level};
use fastrand::Rng;

use crate::{
    obstacles::grid_of,
    peers::{bfs::Field, navmesh::Navmesh},
    verify::{Case, Judge, Ruler, Walls},
};
pub use stand_ins::generated;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Grid,
    Polygons,
}

enum Source {
    Files { level: PathBuf, cases: PathBuf },
    Generated(fn() -> Level),
}

/// A level, which is read only when a row needs it.
pub struct Scene {
    pub name: String,
    pub kind: Kind,
    /// The name of the level whose targets apply: its own, or the one that it stands in for.
    pub role: String,
    source: Source,
    level: OnceCell<Level>,
}

pub fn in_folder(folder: &Path) -> Result<Vec<Scene>> {
    let mut scenes = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let cases = entry?.path();
        let file_name = cases.file_name().unwrap_or_default().to_string_lossy();
        let Some(name) = file_name.strip_suffix(".cases").map(str::to_owned) else { continue };
        let levels = [("map", Kind::Grid), ("nav.ron", Kind::Polygons)];
        let (level, kind) = levels
            .map(|(extension, kind)| (cases.with_extension(extension), kind))
            .into_iter()
            .find(|(level, _)| level.exists())
            .with_context(|| {
                format!("{} has no `.map` or `.nav.ron` beside it", cases.display())
            })?;
        let source = Source::Files { level, cases };
        scenes.push(Scene { role: name.clone(), name, kind, source, level: OnceCell::new() });
    }
    ensure!(!scenes.is_empty(), "{} holds no `.cases` file", folder.display());
    scenes.sort_by_key(|scene| scene.name.to_lowercase());
    Ok(scenes)
}

impl Scene {
    /// The target that is listed for this level, if any.
    pub fn target(&self, targets: &[(&str, f64)]) -> Option<f64> {
        targets.iter().find(|(name, _)| self.role == *name).map(|&(_, target)| target)
    }

    /// A grid gets half a tile of square clearance, which makes its lengths those of a grid search.
    pub fn level(&self) -> Result<&Level> {
        if let Some(level) = self.level.get() {
            return Ok(level);
        }
        let mut level = match &self.source {
            Source::Files { level, .. } => Level::load(level)?,
            Source::Generated(generate) => generate(),
        };
        level.area.metric = Metric::L1;
        if self.kind == Kind::Grid {
            level.area.clearance = Clearance::Square(0.5);
        }
        Ok(self.level.get_or_init(|| level))
    }

    pub fn grid(&self) -> Result<&TileGrid> {
        grid_of(self.level()?).context("the level is not a grid")
    }

    pub fn domain(&self, metric: Metric) -> Result<Domain> {
        Ok(self.level()?.builder().parallel(false).metric(metric).build()?)
    }

    pub fn places(&self, domain: &Domain) -> Result<Places> {
        Places::new(domain, self.kind)
    }

    /// The cases come shuffled, so that any first few are a fair sample.
    pub fn judge(&self, ruler: Ruler) -> Result<Judge<'_>> {
        let mut cases = match &self.source {
            Source::Files { cases, .. } => read_cases(cases)?,
            Source::Generated(_) => self.cases_from_peers()?,
        };
        Rng::with_seed(0).shuffle(&mut cases);
        Ok(Judge { walls: Walls::of(self.level()?), cases, ruler })
    }

    /// Nobody has published a generated level's lengths, so they come from an exact peer.
    fn cases_from_peers(&self) -> Result<Vec<Case>> {
        let places = self.places(&self.domain(Metric::L1)?)?;
        let starts = places.points(u64::MAX, 8);
        let ends = places.points(u64::MAX - 1, 32);
        let mut cases = Vec::new();
        if self.kind == Kind::Grid {
            let mut field = Field::new(self.grid()?);
            for from in starts {
                field.fill(from);
                let case =
                    |&to| Case { ends: [from, to], l1: Some(field.distance(to)), euclid: None };
                cases.extend(ends.iter().map(case));
            }
        } else {
            let navmesh = Navmesh::for_queries(self.level()?)?;
            for ends in starts.iter().flat_map(|&from| ends.iter().map(move |&to| [from, to])) {
                let euclid = navmesh.search(ends).map_or(f32::INFINITY, |path| path.length);
                cases.push(Case { ends, l1: None, euclid: Some(euclid) });
            }
        }
        Ok(cases)
    }
}

/// Reads lines of `from_x from_y to_x to_y l1 octile euclid`, with `-` for an unknown length.
fn read_cases(file: &Path) -> Result<Vec<Case>> {
    let parse = |line: &str| -> Result<Case> {
        let words =
            line.split_whitespace().map(|word| (word != "-").then(|| word.parse()).transpose());
        match words.collect::<Result<Vec<Option<f32>>, _>>()?[..] {
            [Some(a), Some(b), Some(c), Some(d), l1, _octile, euclid] => {
                Ok(Case { ends: [Vec2::new(a, b), Vec2::new(c, d)], l1, euclid })
            }
            _ => bail!("expected four coordinates and three lengths"),
        }
    };
    let text = fs::read_to_string(file).with_context(|| file.display().to_string())?;
    text.lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty() && !line.starts_with('#'))
        .map(|(line, number)| parse(line).with_context(|| format!("{}:{number}", file.display())))
        .collect()
}

/// Random points in a level's largest connected part, on tile centres for a grid. Unreachable
/// ends would only show who gives up first.
pub struct Places(Vec<Vec2>);

impl Places {
    const COUNT: usize = 1 << 16;

    pub fn new(domain: &Domain, kind: Kind) -> Result<Self> {
        let mut rng = Rng::with_seed(0);
        let bounds = domain.bounds();
        let mut points: Vec<Vec2> = (0..100 * Self::COUNT)
            .map(|_| shapes::point_in(bounds, &mut rng))
            .map(|point| if kind == Kind::Grid { point.floor() + 0.5 } else { point })
            .filter(|&point| domain.check(point).is_ok())
            .take(Self::COUNT)
            .collect();
        let joined = |a: Vec2, b: Vec2| domain.connected(a, b) == Ok(true);
        let sample = &points[..points.len().min(64)];
        let neighbours = |&&a: &&Vec2| sample.iter().filter(|&&b| joined(a, b)).count();
        let anchor = *sample.iter().max_by_key(neighbours).context("there is no free space")?;
        points.retain(|&point| joined(anchor, point));
        Ok(Self(points))
    }

    /// The same for everyone in one round, and different in the next.
    pub fn points(&self, round: u64, count: usize) -> Vec<Vec2> {
        let mut rng = Rng::with_seed(round);
        (0..count).map(|_| self.0[rng.usize(..self.0.len())]).collect()
    }

    pub fn pairs(&self, round: u64, count: usize) -> Vec<[Vec2; 2]> {
        self.points(round, 2 * count).as_chunks().0.to_vec()
    }

    pub fn anchor(&self) -> Vec2 {
        self.0[0]
    }
}
