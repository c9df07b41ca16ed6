//! The list of overlays, and the pens that each is drawn with. The legend uses the same pens.

use std::{fmt, str::FromStr};

use super::{
    palette as tint,
    sketch::{Pen, PenKind},
};
use crate::{BuildError, NavEngine};

/// One thing that the inspector can draw.
///
/// An overlay prints and parses as its name in lower case. Only the [mesh](NavEngine::Mesh) has `Cells`, `Bays`,
/// `Corridors`, `Hourglasses`, `Triangulation` and `Edit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Overlay {
    /// The bounds, the united obstacles and their clearance.
    Obstacles,
    /// The distance to the goal, as colour with contour lines.
    Distance,
    /// The region nearest to each of the goal's sites.
    Voronoi,
    /// The cells of the goal's map, and their roots.
    Cells,
    /// The ocean, the bays, the canals and their gates.
    Bays,
    /// Junctions, doors and corridors.
    Corridors,
    /// Each corridor's hourglass and core.
    Hourglasses,
    /// The triangulation of free space.
    Triangulation,
    /// The shortest path tree, from each root to its parent. On the tile engine, each tile's next step.
    Tree,
    /// The way that lies ahead of each agent.
    Paths,
    /// The agents.
    Agents,
    /// The parts that the last edit rebuilt, or the bounds after a full build.
    Edit,
    /// Cheap and dear ground, and the lines where an agent's cost changes.
    Costs,
    /// The links with an end on the floor, and those that lead nowhere.
    Links,
    /// The tiles that occupants hold or have reserved, and whom each waits for.
    Occupants,
}

pub(super) const GROUND: Pen = Pen::fill(tint::GROUND);
pub(super) const SOLID: Pen = Pen::fill(tint::SOLID);
pub(super) const WALL: Pen = Pen::line(tint::WALL, 1.0);
pub(super) const CLEARANCE: Pen = Pen { kind: PenKind::Hatched, ..Pen::fill(tint::CLEARANCE) };
pub(super) const CLEARANCE_EDGE: Pen = Pen::line(tint::CLEARANCE, 1.0);
pub(super) const DISTANCE: Pen = Pen { kind: PenKind::Distance, ..GROUND };
pub(super) const TILE_DISTANCE: Pen = Pen { kind: PenKind::Band, ..GROUND };
pub(super) const NEXT_STEP: Pen = Pen::line(tint::TREE, 1.0);
/// A dark line under the bright one keeps an arrow visible on any band.
pub(super) const NEXT_STEP_SHADE: Pen = Pen::line(tint::SOLID.alpha(0.4), 2.6);
pub(super) const THIN_WALL: Pen = Pen::line(tint::BORDER, 3.0);
pub(super) const CHEAP: Pen = Pen::fill(tint::CHEAP);
pub(super) const DEAR: Pen = Pen { kind: PenKind::Hatched, ..Pen::fill(tint::DEAR) };
pub(super) const COST_BORDER: Pen = Pen::line(tint::COST_BORDER, 1.0);
pub(super) const BORDER: Pen = Pen::line(tint::BORDER, 2.0);
pub(super) const CELL_EDGE: Pen = Pen::line(tint::CELL_EDGE, 1.0);
pub(super) const ROOT: Pen = Pen::disc(tint::ROOT, 7.0);
pub(super) const OCEAN: Pen = Pen::fill(tint::OCEAN);
pub(super) const BAY: Pen = Pen::fill(tint::BAY);
pub(super) const CANAL: Pen = Pen::fill(tint::CANAL);
pub(super) const GATE: Pen = Pen::dashed(tint::GATE, 1.6);
pub(super) const CORRIDOR: Pen = Pen::fill(tint::CORRIDOR);
pub(super) const JUNCTION: Pen = Pen::fill(tint::JUNCTION);
pub(super) const DOOR: Pen = Pen::line(tint::DOOR, 1.5);
pub(super) const HOURGLASS: Pen = Pen::fill(tint::HOURGLASS);
pub(super) const HOURGLASS_SIDE: Pen = Pen::line(tint::HOURGLASS_SIDE, 1.2);
pub(super) const CORRIDOR_PATH: Pen = Pen::line(tint::CORRIDOR_PATH, 3.0);
pub(super) const CORE_EDGE: Pen = Pen::dashed(tint::CORE, 1.0);
pub(super) const CORE_VERTEX: Pen = Pen::disc(tint::CORE, 7.0);
pub(super) const DIAGONAL: Pen = Pen::line(tint::DIAGONAL, 1.0);
pub(super) const TREE: Pen = Pen::line(tint::TREE, 1.5);
pub(super) const LINK: Pen = Pen::line(tint::LINK, 2.0);
pub(super) const FLOOR_LINK: Pen = Pen::dashed(tint::FLOOR_LINK, 2.0);
pub(super) const SHUT_LINK: Pen = Pen::dashed(tint::IDLE_AGENT, 1.2);
pub(super) const PATH: Pen = Pen::line(tint::PATH.alpha(0.4), 1.0);
pub(super) const AGENT: Pen = Pen::disc(tint::AGENT, 9.0);
pub(super) const IDLE_AGENT: Pen = Pen::disc(tint::IDLE_AGENT, 7.0);
pub(super) const HELD: Pen = Pen::fill(tint::AGENT.alpha(0.22));
pub(super) const STUCK: Pen = Pen::fill(tint::SITE.alpha(0.7));
pub(super) const RESERVED: Pen = Pen::dashed(tint::LINK, 2.0);
pub(super) const WAIT: Pen = Pen::line(tint::HIGHLIGHT, 2.0);
pub(super) const EDITED: Pen = Pen::dashed(tint::HIGHLIGHT, 2.0);
pub(super) const SITE: Pen = Pen::disc(tint::SITE, 13.0);
pub(super) const OTHER_SITE: Pen = Pen::disc(tint::SITE, 9.0);
/// The rings that mark a site of the inspected goal.
pub(super) const TARGET: [Pen; 2] = [Pen::disc(tint::HIGHLIGHT, 19.0), SITE];

/// The fill for a cell or a region. It is slightly transparent, so that the distance overlay shows through.
pub(super) fn category(index: usize) -> Pen {
    Pen::fill(tint::CATEGORIES[index].alpha(0.78))
}

/// The fill for ground of some cost, or `None` if it costs the same as plain ground.
pub(super) fn ground(cost: f32, plain: f32) -> Option<Pen> {
    let doublings = (cost / if plain.is_finite() { plain } else { 1.0 }).log2();
    let (pen, strength) = if doublings < 0.0 { (CHEAP, 0.6) } else { (DEAR, 1.0) };
    // The fill gets stronger with each doubling or halving of the cost, up to three: a factor of eight.
    let alpha = strength * (0.3 + 0.7 * (doublings.abs() / 3.0).min(1.0));
    (doublings != 0.0).then_some(Pen { tint: pen.tint.alpha(alpha), ..pen })
}

impl Overlay {
    /// Every overlay, from the one drawn lowest to the one on top.
    pub const ALL: &[Self] = &[
        Self::Obstacles,
        Self::Distance,
        Self::Costs,
        Self::Voronoi,
        Self::Cells,
        Self::Bays,
        Self::Corridors,
        Self::Hourglasses,
        Self::Triangulation,
        Self::Tree,
        Self::Links,
        Self::Occupants,
        Self::Paths,
        Self::Agents,
        Self::Edit,
    ];

    /// Whether an engine has anything for the overlay to show.
    pub(super) fn exists_on(self, engine: NavEngine) -> bool {
        use Overlay::{Bays, Cells, Corridors, Edit, Hourglasses, Triangulation};
        engine == NavEngine::Mesh
            || !matches!(self, Cells | Bays | Corridors | Hourglasses | Triangulation | Edit)
    }

    /// The label of the overlay's check box.
    pub(super) fn title(self, engine: NavEngine) -> &'static str {
        let on_tiles = engine == NavEngine::Tiles;
        match self {
            Self::Obstacles if on_tiles => "Blocked tiles and walls",
            Self::Distance if on_tiles => "Distance of each tile",
            Self::Tree if on_tiles => "Next step of each tile",
            Self::Obstacles => "Obstacles and clearance",
            Self::Distance => "Distance and contours",
            Self::Voronoi => "Voronoi regions",
            Self::Cells => "Cells and roots",
            Self::Bays => "Ocean, bays and canals",
            Self::Corridors => "Junctions, doors and corridors",
            Self::Hourglasses => "Hourglasses and cores",
            Self::Triangulation => "Triangulation",
            Self::Tree => "Shortest path tree",
            Self::Paths => "Agents' paths",
            Self::Agents => "Agents",
            Self::Edit => "Last edit",
            Self::Costs => "Terrain costs",
            Self::Links => "Links",
            Self::Occupants => "Held tiles and waits",
        }
    }

    /// The overlay's entries in the legend.
    pub(super) fn legend(self, engine: NavEngine) -> Vec<(Pen, &'static str)> {
        let any = category(0);
        let on_tiles = engine == NavEngine::Tiles;
        match self {
            Self::Obstacles if on_tiles => vec![(SOLID, "blocked")],
            Self::Distance if on_tiles => vec![(TILE_DISTANCE, "distance")],
            Self::Tree if on_tiles => vec![(NEXT_STEP, "next step")],
            Self::Obstacles => vec![(SOLID, "obstacle"), (CLEARANCE, "clearance")],
            Self::Distance => vec![(DISTANCE, "distance")],
            Self::Voronoi => vec![(any, "region of a site"), (BORDER, "border")],
            Self::Cells => vec![(any, "cell"), (ROOT, "root")],
            Self::Bays => vec![(OCEAN, "ocean"), (BAY, "bay"), (CANAL, "canal"), (GATE, "gate")],
            Self::Corridors => vec![(JUNCTION, "junction"), (DOOR, "door"), (CORRIDOR, "corridor")],
            Self::Hourglasses => vec![
                (HOURGLASS, "hourglass"),
                (CORRIDOR_PATH, "corridor path"),
                (CORE_EDGE, "core"),
                (CORE_VERTEX, "core vertex"),
            ],
            Self::Triangulation => vec![(DIAGONAL, "diagonal")],
            Self::Tree => vec![(TREE, "shortest path tree")],
            Self::Paths => vec![(PATH, "path")],
            Self::Occupants => {
                vec![(HELD, "held"), (STUCK, "stuck"), (RESERVED, "reserved"), (WAIT, "waits for")]
            }
            Self::Agents => vec![(AGENT, "agent"), (IDLE_AGENT, "stopped")],
            Self::Edit => vec![(EDITED, "rebuilt by the last edit")],
            Self::Costs => vec![(CHEAP, "cheap"), (DEAR, "dear"), (COST_BORDER, "cost changes")],
            Self::Links => {
                vec![(LINK, "link"), (FLOOR_LINK, "to another floor"), (SHUT_LINK, "shut")]
            }
        }
    }

    pub(super) fn source(self) -> OverlaySource {
        match self {
            Self::Distance | Self::Voronoi | Self::Cells | Self::Tree => OverlaySource::Map,
            Self::Paths | Self::Agents | Self::Links | Self::Occupants => OverlaySource::Agents,
            _ => OverlaySource::Domain,
        }
    }
}

/// What an overlay is drawn from, which decides when it must be drawn again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OverlaySource {
    Domain,
    Map,
    Agents,
}

impl fmt::Display for Overlay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_ascii_lowercase())
    }
}

impl FromStr for Overlay {
    type Err = BuildError;

    fn from_str(text: &str) -> Result<Self, BuildError> {
        let named = |overlay: &Self| overlay.to_string().eq_ignore_ascii_case(text.trim());
        Self::ALL.iter().copied().find(named).ok_or_else(|| BuildError::Unreadable {
            text: text.to_owned(),
            expected: "obstacles, distance, voronoi, cells, bays, corridors, hourglasses, \
                       triangulation, tree, paths, agents, edit, costs, links or occupants",
        })
    }
}
