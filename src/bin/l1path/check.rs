//! The command `l1path check`: builds a level, and prints its counts, build times and problems for a person.
//!
//! This is the only command that looks at the insides of the engine, such as triangles and corridors.

use std::{
    fmt::Display,
    io::{self, Write},
    time::{Duration, Instant},
};

use bevy_l1_path::{
    Domain, Floor,
    level::{Level, LevelArea},
    nav::{SpaceFloor, TileCounts},
};

use crate::{
    built::{BuiltArea, GoalMap, place},
    failure::Failure,
    level_options::LevelOptions,
};

/// The most notes, and the most problems, that are listed. The rest are only counted.
const MOST_LISTED: usize = 20;

#[derive(Default)]
struct Findings {
    /// What is allowed but may be a slip.
    notes: Vec<String>,
    /// What keeps a goal, an agent or a setting of the level from working.
    problems: Vec<String>,
}

/// Prints the report, and fails if the level has any problem.
pub fn report(options: &LevelOptions, out: &mut impl Write) -> Result<(), Failure> {
    let start = Instant::now();
    let level = options.load()?;
    writeln!(out, "{}", options.file.display())?;
    row(out, "read in", milliseconds(start.elapsed()))?;
    if !level.zones.is_empty() {
        row(out, "zones", level.zones.len())?;
    }
    if !level.links.is_empty() {
        row(out, "links", level.links.len())?;
    }
    row(out, "goals", level.goals.len())?;
    row(out, "agents", level.agents.len())?;
    let mut findings = Findings::default();
    // Without `--area`, every area is checked.
    for number in options.area.map_or(0..=level.more_areas.len(), |number| number..=number) {
        let area = options.area(&level, number)?;
        let built = BuiltArea::new(&level, &area);
        let built =
            built.map_err(|error| options.failure(format_args!("area {number}: {error}")))?;
        for (name, components) in describe(&built, number, out)? {
            findings.inspect_space(&name, components, !level.links.is_empty());
        }
        for warning in options.warnings(&level, number) {
            let kind =
                if warning.is_mistake() { &mut findings.problems } else { &mut findings.notes };
            kind.push(format!("area {number}: {warning}"));
        }
        findings.inspect_shapes(&level, &area, number);
        findings.inspect_links(&level, &area, number, &built);
        let maps = findings.inspect_goals(&level, number, &built);
        findings.inspect_agents(&level, number, &built, &maps);
    }
    list(out, "note", &findings.notes)?;
    list(out, "problem", &findings.problems)?;
    match findings.problems.len() {
        0 => Ok(writeln!(out, "no problems")?),
        1 => Err(options.failure("1 problem")),
        count => Err(options.failure(format_args!("{count} problems"))),
    }
}

/// Prints each floor of an area under its name. Returns the names, and how many separate parts each floor has.
fn describe(
    built: &BuiltArea,
    number: usize,
    out: &mut impl Write,
) -> io::Result<Vec<(String, usize)>> {
    let name = |floor: Floor, floors: usize| match floors {
        1 => format!("area {number}"),
        _ => format!("area {number}, floor {floor}"),
    };
    let mut described = Vec::new();
    match built {
        BuiltArea::Mesh(domain) => {
            for (floor, part) in domain.floors() {
                let name = name(floor, domain.floors().len());
                writeln!(out, "{name}")?;
                describe_mesh(part, out)?;
                described.push((name, part.stats().components));
            }
        }
        BuiltArea::Tiles(space) => {
            for (floor, part) in &space.floors {
                let name = name(*floor, space.floors.len());
                let counts = part.tile_counts().unwrap_or_default();
                writeln!(out, "{name}")?;
                describe_tiles(part, counts, out)?;
                described.push((name, counts.components));
            }
        }
    }
    Ok(described)
}

/// Prints the settings, counts and build time of one floor on the tile engine.
fn describe_tiles(floor: &SpaceFloor, counts: TileCounts, out: &mut impl Write) -> io::Result<()> {
    let bounds = floor.bounds();
    let rules = floor.settings.rules;
    row(out, "engine", "tiles")?;
    row(out, "bounds", format_args!("{} to {}", bounds.min(), bounds.max()))?;
    row(out, "metric", &floor.settings.metric)?;
    row(out, "step cost", format!("{:?}", rules.step_cost()).to_lowercase())?;
    row(out, "cuts corners", rules.cuts_corners())?;
    row(out, "agent size", rules.agent_size())?;
    row(out, "obstacles", floor.obstacles().len())?;
    row(out, "stored tiles", counts.tiles)?;
    row(out, "components", counts.components)?;
    row(out, "memory", kilobytes(counts.bytes))?;
    row(out, "built in", milliseconds(floor.build_time))
}

/// Prints the settings, counts and build times of one floor on the mesh.
fn describe_mesh(domain: &Domain, out: &mut impl Write) -> io::Result<()> {
    let stats = domain.stats();
    let bounds = domain.bounds();
    row(out, "engine", "mesh")?;
    row(out, "bounds", format_args!("{} to {}", bounds.min(), bounds.max()))?;
    row(out, "metric", domain.metric())?;
    row(out, "clearance", domain.clearance())?;
    row(out, "obstacles", stats.obstacles)?;
    row(out, "vertices", stats.vertices)?;
    row(out, "triangles", stats.triangles)?;
    row(out, "junctions", stats.junctions)?;
    row(out, "corridors", stats.corridors)?;
    row(out, "components", stats.components)?;
    row(out, "memory", kilobytes(stats.bytes))?;
    row(out, "built in", milliseconds(stats.total_time()))?;
    row(out, "  union", milliseconds(stats.union_time))?;
    row(out, "  triangulation", milliseconds(stats.triangulation_time))?;
    row(out, "  point location", milliseconds(stats.location_time))?;
    row(out, "  corridors", milliseconds(stats.corridor_time))
}

impl Findings {
    /// Notes a floor whose free space is empty or falls into separate parts.
    fn inspect_space(&mut self, name: &str, components: usize, has_links: bool) {
        let joins = if has_links { "only links can join" } else { "no path joins" };
        match components {
            0 => self.notes.push(format!("{name} has no free space")),
            1 => {}
            count => self.notes.push(format!("{name} has {count} parts that {joins}")),
        }
    }

    /// Lists the area's broken links as problems.
    fn inspect_links(&mut self, level: &Level, area: &LevelArea, number: usize, built: &BuiltArea) {
        for (link, cause) in built.broken_links() {
            if level.links[link].layers & area.layers != 0 {
                self.problems.push(format!("link {link} in area {number}: {cause}"));
            }
        }
    }

    /// Notes the obstacles and zones that lie wholly outside the area's bounds.
    fn inspect_shapes(&mut self, level: &Level, area: &LevelArea, number: usize) {
        // Shapes grow by the clearance, so a shape just outside the bounds still has an effect.
        let reach = area.bounds.grown(area.clearance.size());
        for (noun, entries) in [("obstacle", &level.obstacles), ("zone", &level.zones)] {
            for (index, entry) in entries.iter().enumerate() {
                let is_outside = entry.obstacle.bounds().is_some_and(|bounds| {
                    bounds.min().cmpgt(reach.max()).any() || bounds.max().cmplt(reach.min()).any()
                });
                if is_outside && entry.layers & area.layers != 0 {
                    self.notes.push(format!("{noun} {index} lies outside area {number}"));
                }
            }
        }
    }

    /// Lists blocked sites as problems. Returns a map for each goal of the level, or `None` if the goal is in
    /// another area or does not build.
    fn inspect_goals(
        &mut self,
        level: &Level,
        area: usize,
        built: &BuiltArea,
    ) -> Vec<Option<GoalMap>> {
        let mut maps = Vec::from_iter(level.goals.iter().map(|_| None));
        for (index, goal) in level.goals.iter().enumerate().filter(|(_, goal)| goal.area == area) {
            let known = self.problems.len();
            for (number, site) in goal.sites.iter().enumerate() {
                let at = site.position();
                if let Err(error) = built.check(place(site)) {
                    self.problems.push(format!("goal {index}, site {number} at {at}: {error}"));
                }
            }
            match built.map_of(&goal.sites) {
                Ok(map) => maps[index] = Some(map),
                // A blocked site was listed above, and explains this error already.
                Err(_) if self.problems.len() > known => {}
                Err(error) => self.problems.push(format!("goal {index}: {error}")),
            }
        }
        maps
    }

    /// Lists as problems the agents that stand outside free space or cannot reach their goal.
    fn inspect_agents(
        &mut self,
        level: &Level,
        area: usize,
        built: &BuiltArea,
        maps: &[Option<GoalMap>],
    ) {
        for (index, agent) in level.agents.iter().enumerate().filter(|(_, it)| it.area == area) {
            let at = agent.position;
            if let Err(error) = built.check(agent.floor.at(at)) {
                self.problems.push(format!("agent {index} at {at}: {error}"));
            } else if let Some(goal) = agent.goal
                && let Some(Err(error)) =
                    maps[goal].as_ref().map(|map| map.distance(agent.floor.at(at)))
            {
                self.problems.push(format!("agent {index} at {at} and goal {goal}: {error}"));
            }
        }
    }
}

fn list(out: &mut impl Write, kind: &str, findings: &[String]) -> io::Result<()> {
    findings.iter().take(MOST_LISTED).try_for_each(|finding| writeln!(out, "{kind}: {finding}"))?;
    if findings.len() > MOST_LISTED {
        writeln!(out, "{kind}: and {} more", findings.len() - MOST_LISTED)?;
    }
    Ok(())
}

fn row(out: &mut impl Write, name: &str, value: impl Display) -> io::Result<()> {
    writeln!(out, "  {name:<18}{value}")
}

fn kilobytes(bytes: usize) -> String {
    format!("{:.1} kB", bytes as f64 / 1000.0)
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1000.0)
}
