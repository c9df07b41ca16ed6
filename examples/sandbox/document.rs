//! The level being edited, with its history and its file.

use std::{
    fs,
    hash::{DefaultHasher, Hasher},
    io::Read,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use bevy_l1_path::{
    level::{Level, LevelError, LevelGoal, MAX_FILE_BYTES},
    prelude::*,
};

/// Steps that can be undone. Shapes are shared between steps, so each is small.
const UNDO_DEPTH: usize = 200;

/// A level from `assets/`, compiled in so that the sandbox runs from any folder.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub name: &'static str,
    pub shows: &'static str,
    text: &'static str,
}

macro_rules! sample {
    ($name:literal, $shows:literal) => {
        Sample {
            name: $name,
            shows: $shows,
            text: include_str!(concat!("../../assets/", $name, ".nav.ron")),
        }
    };
}

pub const SAMPLES: [Sample; 8] = [
    sample!("town", "streets, a river and its bridges"),
    sample!("marsh", "roads, swamps and a ford"),
    sample!("keep", "three floors, with stairs and teleports"),
    sample!("dungeon", "tiles, with half a tile of clearance"),
    sample!("maze", "thin walls in rings"),
    sample!("lagoon", "bays and canals"),
    sample!("exits", "one goal with several sites"),
    sample!("islands", "few shapes, to study the algorithm"),
];

/// Where a level comes from.
#[derive(Clone, Debug)]
pub enum Origin {
    Blank,
    Sample(Sample),
    File(PathBuf),
}

/// Tells one content of a file from another. Its time cannot: that may stay the same, or change for nothing.
#[derive(Clone, Copy, PartialEq)]
struct Fingerprint(u64);

impl Fingerprint {
    /// `None` if there is no file to read.
    fn of(path: &Path) -> Option<Self> {
        let file = path.is_file().then(|| fs::File::open(path))?.ok()?;
        let mut bytes = Vec::new();
        file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).ok()?;
        let mut hasher = DefaultHasher::new();
        hasher.write(&bytes);
        Some(Self(hasher.finish()))
    }
}

#[derive(Resource)]
pub struct Document {
    /// Its zones are among its obstacles, so that one set of tools serves both.
    level: Level,
    /// The level after the last finished edit. A drag moves `level` away from it.
    committed: Level,
    saved: Level,
    undo: Vec<Level>,
    redo: Vec<Level>,
    editing: bool,
    unsaved: bool,
    origin: Origin,
    /// Of its file, when that was last opened or saved.
    on_disk: Option<Fingerprint>,
}

impl Document {
    pub fn open(origin: Origin) -> Result<Self, LevelError> {
        // Taken first, so that a change while the level loads counts as a later one.
        let on_disk = if let Origin::File(path) = &origin { Fingerprint::of(path) } else { None };
        let mut level = match &origin {
            Origin::Blank => Level::new(Bounds::new(Vec2::ZERO, Vec2::new(120.0, 90.0))),
            Origin::Sample(sample) => Level::from_bytes(sample.text.as_bytes(), sample.name)?,
            Origin::File(path) => Level::load(path)?,
        };
        level.obstacles.append(&mut level.zones);
        if level.goals.is_empty() {
            level.goals.extend(central_point(&level).map(|point| LevelGoal::new([point])));
        }
        Ok(Self {
            committed: level.clone(),
            saved: level.clone(),
            level,
            undo: Vec::new(),
            redo: Vec::new(),
            editing: false,
            unsaved: false,
            origin,
            on_disk,
        })
    }

    /// The document with another metric or clearance, which does not count as an edit.
    pub fn measured_by(mut self, metric: Option<Metric>, clearance: Option<Clearance>) -> Self {
        let area = &mut self.saved.area;
        area.metric = metric.unwrap_or(area.metric.clone());
        area.clearance = clearance.unwrap_or(area.clearance);
        self.settle_on(self.saved.clone());
        self
    }

    pub fn level(&self) -> &Level {
        &self.level
    }

    /// The level as it was before the edit in progress.
    pub fn committed(&self) -> &Level {
        &self.committed
    }

    /// All changes up to the next [`commit`](Self::commit) are one step of history.
    pub fn edit(&mut self) -> &mut Level {
        self.editing = true;
        &mut self.level
    }

    pub fn is_editing(&self) -> bool {
        self.editing
    }

    pub fn commit(&mut self) {
        if std::mem::take(&mut self.editing) && self.level != self.committed {
            self.undo.push(self.committed.clone());
            self.undo.drain(..self.undo.len().saturating_sub(UNDO_DEPTH));
            self.redo.clear();
            self.settle_on(self.level.clone());
        }
    }

    /// Drops the edit in progress.
    pub fn cancel(&mut self) {
        self.settle_on(self.committed.clone());
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.commit();
        if let Some(level) = self.undo.pop() {
            self.redo.push(self.committed.clone());
            self.settle_on(level);
        }
    }

    pub fn redo(&mut self) {
        self.commit();
        if let Some(level) = self.redo.pop() {
            self.undo.push(self.committed.clone());
            self.settle_on(level);
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.unsaved
    }

    pub fn name(&self) -> String {
        match &self.origin {
            Origin::Blank => "untitled".into(),
            Origin::Sample(sample) => sample.name.into(),
            Origin::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            _ => None,
        }
    }

    /// Whether a path leads to the level's own file, and another program has changed that since it was opened or
    /// saved. A file that is gone has nothing to lose.
    pub fn has_changed_on_disk(&self, path: &Path) -> bool {
        let real = |path: &Path| fs::canonicalize(path).ok();
        let is_own = self.path().and_then(real).is_some_and(|own| Some(own) == real(path));
        is_own && Fingerprint::of(path) != self.on_disk
    }

    pub fn save(&mut self, path: &Path) -> Result<(), LevelError> {
        self.commit();
        let mut level = self.level.clone();
        level
            .zones
            .extend(level.obstacles.extract_if(.., |entry| entry.obstacle.ground().is_some()));
        level.save(path)?;
        self.on_disk = Fingerprint::of(path);
        self.saved = self.level.clone();
        self.unsaved = false;
        self.origin = Origin::File(path.to_owned());
        Ok(())
    }

    fn settle_on(&mut self, level: Level) {
        self.editing = false;
        self.unsaved = level != self.saved;
        self.committed = level.clone();
        self.level = level;
    }
}

/// A point near the middle of the largest room, for a level that brings no goal.
fn central_point(level: &Level) -> Option<Vec2> {
    // A level with tile moves may have no mesh, so its goal is left to find the nearest free tile.
    if level.area.metric.tile_moves().is_some() {
        return Some(level.area.bounds.center());
    }
    let domain = level.builder().build().ok()?;
    let largest = domain.free_space().into_iter().max_by(|a, b| a.area().total_cmp(&b.area()))?;
    let middle = Bounds::around(largest.outer().iter().copied())?.center();
    if largest.contains(middle) {
        return Some(middle);
    }
    let centroids = domain.triangles().map(|[a, b, c]| a + ((b - a) + (c - a)) / 3.0);
    let mut centroids: Vec<Vec2> = centroids.collect();
    centroids.sort_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)));
    centroids.into_iter().find(|&point| largest.contains(point))
}
