//! Writes a level as `.nav.ron` text.
//!
//! The text is laid out by hand, for people and for version control: each shape, link, goal, agent and row of
//! tiles gets one line, and a field that holds its default is left out.

use std::fmt::{self, Display, Formatter, Write};

use glam::{Affine2, Vec2};

use super::{
    ALL_LAYERS, Legend, Level, LevelAgent, LevelArea, LevelGoal, LevelLink, LevelLinkMotion,
    LevelObstacle, LevelPlane, error::Fault, limits::check_file_size, read, rows,
};
use crate::{
    Clearance, CostLayer, Floor, Ground, Metric, NavPolygon, ObstacleShape, PathStyle, Site,
    StepCost, TileRules, TileShape,
};

/// The text of a level, or an error if that text would not load.
pub(super) fn checked_text(level: &Level) -> Result<String, Fault> {
    let mut draft = LimitedText::default();
    // Only the limit makes a write fail, and the check below then reports it.
    let _ = write!(draft, "{}", Ron(level));
    let text = draft.0;
    check_file_size(text.len() as u64).map_err(|fault| {
        let values: usize = level.cost_layers().map(|layer| layer.values().len()).sum();
        let layers = format!(", with {values} values in cost layers");
        let layers = if values > 0 { &layers } else { "" };
        Fault::new(format!("cannot be saved: {}{layers}", fault.cause))
    })?;
    // The rules for a valid level are stated only in the reader, so reading the text back is the check.
    read::parse(&text, &Legend::default()).map_err(|fault| {
        // The caller never sees this text, so the error quotes the faulty line and does not give its number.
        let line = fault.line.and_then(|line| text.lines().nth(line - 1));
        let place = line.map(|line| format!(", in `{}`", line.trim())).unwrap_or_default();
        Fault::new(format!("cannot be saved: {}{place}", fault.cause))
    })?;
    Ok(text)
}

/// Text that stops growing once it is past the limit of a file. Cost layers could otherwise fill gigabytes.
#[derive(Default)]
struct LimitedText(String);

impl Write for LimitedText {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.0.push_str(piece);
        check_file_size(self.0.len() as u64).or(Err(fmt::Error))
    }
}

/// Wraps a value so that it displays as RON.
struct Ron<'a, T: ?Sized>(&'a T);

/// Writes `, name: value` if `given`, which callers set when the value is not the default.
fn optional(f: &mut Formatter<'_>, name: &str, value: impl Display, given: bool) -> fmt::Result {
    if given { write!(f, ", {name}: {value}") } else { Ok(()) }
}

/// Writes `, layers: 0b101` unless the mask has every layer.
fn layer_mask(f: &mut Formatter<'_>, layers: u32) -> fmt::Result {
    optional(f, "layers", format_args!("{layers:#b}"), layers != ALL_LAYERS)
}

/// Writes `, name: value` if there is a value.
fn if_some(f: &mut Formatter<'_>, name: &str, value: Option<impl Display>) -> fmt::Result {
    value.map_or(Ok(()), |value| optional(f, name, value, true))
}

/// Writes `, name: floor` unless it is the ground floor.
fn floor(f: &mut Formatter<'_>, name: &str, floor: Floor) -> fmt::Result {
    optional(f, name, floor, floor != Floor::GROUND)
}

/// Writes a top-level list with a line for each item, unless it is empty.
fn section<T>(f: &mut Formatter<'_>, name: &str, items: &[T]) -> fmt::Result
where
    for<'a> Ron<'a, T>: Display,
{
    if items.is_empty() {
        return Ok(());
    }
    writeln!(f, "    {name}: [")?;
    items.iter().try_for_each(|item| writeln!(f, "        {},", Ron(item)))?;
    writeln!(f, "    ],")
}

/// Displays as `[a, b, c]`.
fn list<T: Display>(items: impl Iterator<Item = T> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_str("[")?;
        for (index, item) in items.clone().enumerate() {
            write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
        }
        f.write_str("]")
    })
}

fn ring(points: &[Vec2]) -> impl Display {
    list(points.iter().map(Ron))
}

/// The text in double quotes, with the escapes that RON reads.
fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

/// Writes an area's fields with `separator` between them.
fn area_fields(f: &mut Formatter<'_>, area: &LevelArea, separator: &str) -> fmt::Result {
    write!(f, "bounds: (min: {}, max: {})", Ron(&area.bounds.min()), Ron(&area.bounds.max()))?;
    if let Some(outline) = &area.outline {
        write!(f, "{separator}outline: ({})", Ron(outline))?;
    }
    if area.metric != Metric::L1 {
        write!(f, "{separator}metric: \"{}\"", area.metric)?;
    }
    if area.clearance != Clearance::None {
        write!(f, "{separator}clearance: \"{}\"", area.clearance)?;
    }
    if area.layers != ALL_LAYERS {
        write!(f, "{separator}layers: {:#b}", area.layers)?;
    }
    if area.grows {
        write!(f, "{separator}grows: true")?;
    }
    if area.plane != LevelPlane::Xy {
        write!(f, "{separator}plane: {:?}", area.plane)?;
    }
    if area.prices.plain() != Ground::PLAIN.cost() {
        write!(f, "{separator}plain_cost: {:?}", area.prices.plain())?;
    }
    let price = |(name, cost)| format!("(name: {}, cost: {cost:?})", quoted(name));
    let prices: Vec<String> = area.prices.named().map(price).collect();
    if !prices.is_empty() {
        write!(f, "{separator}prices: {}", list(prices.iter()))?;
    }
    let weight = |(name, weight)| format!("(name: {}, weight: {weight:?})", quoted(name));
    let weights: Vec<String> = area.prices.layer_weights().map(weight).collect();
    if !weights.is_empty() {
        write!(f, "{separator}layer_weights: {}", list(weights.iter()))?;
    }
    if area.tile_rules != TileRules::DEFAULT {
        write!(f, "{separator}tile_rules: {}", Ron(&area.tile_rules))?;
    }
    Ok(())
}

impl Display for Ron<'_, TileRules> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let step_cost = self.0.step_cost();
        let size = self.0.agent_size();
        let fields = [
            self.0.engine().map(|engine| format!("engine: {engine:?}")),
            (step_cost != StepCost::Dearest).then(|| format!("step_cost: {step_cost:?}")),
            self.0.cuts_corners().then(|| "cuts_corners: true".to_owned()),
            (size != 1).then(|| format!("agent_size: {size}")),
        ];
        write!(f, "({})", Vec::from_iter(fields.into_iter().flatten()).join(", "))
    }
}

impl Display for Ron<'_, CostLayer> {
    /// `{}` prints the fewest digits that read back as the same `f32`, and a whole number without a point.
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "(name: {}, rows: [", quoted(self.0.name()))?;
        for row in self.0.values().rchunks(self.0.size().x as usize) {
            write!(f, "                \"{}", row[0])?;
            row[1..].iter().try_for_each(|value| write!(f, " {value}"))?;
            writeln!(f, "\",")?;
        }
        f.write_str("            ])")
    }
}

impl Display for Ron<'_, Level> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "(\n    version: {},\n    ", self.0.least_version())?;
        area_fields(f, &self.0.area, ",\n    ")?;
        writeln!(f, ",")?;
        section(f, "areas", &self.0.more_areas)?;
        section(f, "obstacles", &self.0.obstacles)?;
        section(f, "zones", &self.0.zones)?;
        section(f, "links", &self.0.links)?;
        section(f, "goals", &self.0.goals)?;
        section(f, "agents", &self.0.agents)?;
        writeln!(f, ")")
    }
}

impl Display for Ron<'_, LevelArea> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        area_fields(f, self.0, ", ")?;
        f.write_str(")")
    }
}

impl Display for Ron<'_, LevelObstacle> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let LevelObstacle { obstacle, layers, .. } = self.0;
        match obstacle.shape() {
            ObstacleShape::Polygon(polygon) => write!(f, "Polygon({}", Ron(polygon))?,
            ObstacleShape::Wall { points, thickness } => {
                write!(f, "Wall(points: {}, thickness: {thickness:?}", ring(points))?;
            }
            ObstacleShape::Tiles(grid) => {
                let (rows, legend) = rows::from_grid(grid);
                writeln!(f, "Tiles(rows: [")?;
                rows.iter().try_for_each(|row| writeln!(f, "            \"{row}\","))?;
                // Each further list closes the one before it. The `]` below closes whichever is last.
                if legend.entries().len() > 0 {
                    writeln!(f, "        ], legend: [")?;
                }
                for (letter, tile) in legend.entries() {
                    write!(f, "            (tile: '{letter}', {}", Ron(&tile.ground))?;
                    optional(f, "blocked", true, tile.is_blocked)?;
                    writeln!(f, "),")?;
                }
                if grid.cost_layers().len() > 0 {
                    writeln!(f, "        ], cost_layers: [")?;
                }
                grid.cost_layers().try_for_each(|it| writeln!(f, "            {},", Ron(it)))?;
                f.write_str("        ]")?;
                let shape = grid.shape();
                optional(f, "shape", format_args!("{shape:?}"), shape != TileShape::Rectangle)?;
            }
        }
        obstacle.ground().map_or(Ok(()), |ground| write!(f, ", {}", Ron(ground)))?;
        optional(f, "priority", obstacle.priority(), obstacle.priority() != 0)?;
        let transform = obstacle.transform();
        optional(f, "transform", Ron(&transform), transform != Affine2::IDENTITY)?;
        layer_mask(f, *layers)?;
        floor(f, "floor", self.0.floor)?;
        f.write_str(")")
    }
}

impl Display for Ron<'_, LevelLink> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let &LevelLink { link, layers, enabled, motion, rise, capacity } = self.0;
        let [from, to] = link.ends();
        write!(
            f,
            "(from: {}, to: {}, cost: {:?}",
            Ron(&from.position),
            Ron(&to.position),
            link.cost()
        )?;
        optional(f, "one_way", true, link.is_one_way())?;
        floor(f, "from_floor", from.floor)?;
        floor(f, "to_floor", to.floor)?;
        layer_mask(f, layers)?;
        optional(f, "enabled", false, !enabled)?;
        optional(f, "motion", format_args!("{motion:?}"), motion != LevelLinkMotion::Glide)?;
        optional(f, "rise", format_args!("{rise:?}"), rise != 0.0)?;
        if_some(f, "capacity", capacity)?;
        f.write_str(")")
    }
}

impl Display for Ron<'_, Ground> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "cost: {:?}", self.0.cost())?;
        self.0.name().map_or(Ok(()), |name| write!(f, ", name: {}", quoted(name)))
    }
}

impl Display for Ron<'_, NavPolygon> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let holes = self.0.holes();
        write!(f, "outer: {}", ring(self.0.outer()))?;
        optional(f, "holes", list(holes.iter().map(|hole| ring(hole))), !holes.is_empty())
    }
}

impl Display for Ron<'_, Affine2> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Affine2 { matrix2, translation } = self.0;
        write!(f, "(translation: {}", Ron(translation))?;
        optional(f, "x_axis", Ron(&matrix2.x_axis), matrix2.x_axis != Vec2::X)?;
        optional(f, "y_axis", Ron(&matrix2.y_axis), matrix2.y_axis != Vec2::Y)?;
        f.write_str(")")
    }
}

impl Display for Ron<'_, LevelGoal> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let LevelGoal { sites, area, strict, expand } = self.0;
        write!(f, "(sites: {}", list(sites.iter().map(Ron)))?;
        optional(f, "area", area, *area != 0)?;
        optional(f, "strict", strict, *strict)?;
        optional(f, "expand", expand, !expand)?;
        f.write_str(")")
    }
}

impl Display for Ron<'_, Site> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let cost = self.0.cost();
        write!(f, "(position: {}", Ron(&self.0.position()))?;
        optional(f, "cost", format_args!("{cost:?}"), cost != 0.0)?;
        floor(f, "floor", self.0.floor())?;
        f.write_str(")")
    }
}

impl Display for Ron<'_, LevelAgent> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let agent = self.0;
        let LevelAgent { goal, point, height, arrival_distance: near, style, .. } = *agent;
        write!(f, "(position: {}, speed: {:?}", Ron(&agent.position), agent.speed)?;
        if_some(f, "goal", goal)?;
        if_some(f, "point", point.as_ref().map(Ron))?;
        floor(f, "floor", agent.floor)?;
        if_some(f, "point_floor", agent.point_floor)?;
        optional(f, "area", agent.area, agent.area != 0)?;
        optional(f, "height", format_args!("{height:?}"), height != 0.0)?;
        optional(f, "arrival_distance", format_args!("{near:?}"), near != 0.0)?;
        optional(f, "style", format_args!("{style:?}"), style != PathStyle::Taut)?;
        optional(f, "strict", true, agent.strict)?;
        optional(f, "paused", true, agent.paused)?;
        optional(f, "velocity_only", true, agent.velocity_only)?;
        optional(f, "speed_by_ground", true, agent.speed_by_ground)?;
        if_some(f, "occupant_size", agent.occupant_size)?;
        if let Some((radius, horizon)) = agent.avoidance {
            write!(f, ", avoidance: (radius: {radius:?}, horizon: {horizon:?})")?;
        }
        f.write_str(")")
    }
}

impl Display for Ron<'_, Vec2> {
    /// `{:?}` prints the fewest digits that read back as the same `f32`.
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "({:?}, {:?})", self.0.x, self.0.y)
    }
}
