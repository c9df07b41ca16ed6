//! Results, printed as a Markdown table as they come.

use std::{fmt, process::ExitCode};

use anyhow::Result;

#[derive(Clone, Copy)]
pub enum Unit {
    Seconds,
    Bytes,
    Count,
    Percent,
}

impl Unit {
    pub fn show(self, value: f64) -> String {
        let steps: &[(f64, &str)] = match self {
            Self::Seconds => &[(1e-9, " ns"), (1e-6, " µs"), (1e-3, " ms"), (1.0, " s")],
            Self::Bytes => &[(1.0, " B"), (1e3, " kB"), (1e6, " MB"), (1e9, " GB")],
            Self::Count => return format!("{value:.0}"),
            Self::Percent => return format!("{value:.2}%"),
        };
        let (size, name) = steps.iter().rfind(|(size, _)| value >= *size).unwrap_or(&steps[0]);
        three_digits(value / size) + name
    }
}

fn three_digits(value: f64) -> String {
    let decimals =
        if value == 0.0 { 0 } else { [100.0, 10.0].iter().filter(|&&step| value < step).count() };
    format!("{value:.decimals$}")
}

/// How a row's figures make the one that its target bounds.
enum Reading {
    /// Theirs over ours, at least the target.
    Lead(String, f64),
    /// Ours over a baseline, at most the target.
    Cost(String, f64),
    /// Ours, at most the target.
    Alone,
}

/// The rows that one job adds to the table, or why the job failed.
pub type Rows = Result<Vec<Row>>;

pub struct Row {
    measure: String,
    unit: Unit,
    ours: f64,
    reading: Reading,
    target: Option<f64>,
    notes: Vec<String>,
}

impl Row {
    pub fn new(measure: impl Into<String>, unit: Unit, ours: f64) -> Self {
        let measure = measure.into();
        Self { measure, unit, ours, reading: Reading::Alone, target: None, notes: Vec::new() }
    }

    /// Shows how many times better ours is than a peer's.
    pub fn against(self, peer: impl Into<String>, theirs: f64) -> Self {
        Self { reading: Reading::Lead(peer.into(), theirs), ..self }
    }

    /// Shows ours as a multiple of a baseline.
    pub fn over(self, baseline: impl Into<String>, base: f64) -> Self {
        Self { reading: Reading::Cost(baseline.into(), base), ..self }
    }

    pub fn target(self, target: impl Into<Option<f64>>) -> Self {
        Self { target: target.into(), ..self }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    fn is_met(&self) -> Option<bool> {
        self.target.map(|target| match self.reading {
            Reading::Lead(_, theirs) => theirs / self.ours >= target,
            Reading::Cost(_, base) => self.ours / base <= target,
            Reading::Alone => self.ours <= target,
        })
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { measure, unit, ours, reading, target, notes } = self;
        write!(f, "{measure} | {} | ", unit.show(*ours))?;
        let target = match reading {
            Reading::Lead(peer, theirs) => {
                let (ratio, word) = if theirs >= ours {
                    (theirs / ours, "better")
                } else {
                    (ours / theirs, "worse")
                };
                write!(f, "{peer} | {} | {}× {word}", unit.show(*theirs), three_digits(ratio))?;
                target.map(|target| match target {
                    ..1.0 => format!("≤ {}× worse", three_digits(target.recip())),
                    _ => format!("≥ {target}× better"),
                })
            }
            Reading::Cost(baseline, base) => {
                write!(f, "{baseline} | {} | {}×", unit.show(*base), three_digits(ours / base))?;
                target.map(|target| format!("≤ {target}×"))
            }
            Reading::Alone => {
                f.write_str(" |  | ")?;
                target.map(|target| format!("≤ {}", unit.show(target)))
            }
        };
        let met = self.is_met().map_or("", |met| if met { "yes" } else { "**no**" });
        write!(f, " | {} | {met} | {}", target.unwrap_or_default(), notes.join("; "))
    }
}

#[derive(Default)]
pub struct Table {
    met: usize,
    missed: usize,
    failed: usize,
}

impl Table {
    pub fn start() -> Self {
        println!("| row | measure | ours | against | theirs | ratio | target | met | notes |");
        println!("| --- | --- | ---: | --- | ---: | ---: | --- | --- | --- |");
        Self::default()
    }

    pub fn add(&mut self, name: &str, outcome: Rows) {
        let rows = outcome.unwrap_or_else(|error| {
            self.failed += 1;
            println!("| {name} | **failed** |  |  |  |  |  |  | {error:#} |");
            Vec::new()
        });
        for row in rows {
            self.met += usize::from(row.is_met() == Some(true));
            self.missed += usize::from(row.is_met() == Some(false));
            println!("| {name} | {row} |");
        }
    }

    /// A wrong answer fails the run. A missed target does not, because times depend on the machine.
    pub fn finish(self) -> ExitCode {
        let Self { met, missed, failed } = self;
        println!("\nTargets met: {met}. Targets missed: {missed}. Rows failed: {failed}.");
        if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
