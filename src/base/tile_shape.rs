//! The shapes that a grid's tiles can have, where each tile then lies, and the moves between tiles.
//!
//! Whatever the shape, every tile's centre is reached from that of tile `(0, 0)` by whole multiples of two fixed
//! steps. Those two multiples are the tile's *axial* coordinates. They equal its column and row unless rows or
//! columns are shifted, as in [`TileShape::HexRowOdd`]:
//!
//! ```text
//!    column, row          axial
//!   0,2   1,2          -1,2   0,2
//!      0,1   1,1           0,1   1,1
//!   0,0   1,0           0,0   1,0
//! ```

use std::fmt;

use glam::{DMat2, DVec2, IVec2, dvec2, ivec2};
use rustc_hash::FxHashSet;

/// Which tiles an agent may step to. A step across a side has length 1, whatever the tiles' size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TileMoves {
    /// Across the sides of rectangles or isometric tiles.
    Four,
    /// Across their corners too, with length √2, where all four tiles at the corner are free.
    Eight,
    /// Across the sides of hexagons.
    Six,
}

impl TileMoves {
    /// The word for these moves in the text form of a [`Metric`](crate::Metric).
    fn name(self) -> &'static str {
        match self {
            Self::Four => "four",
            Self::Eight => "eight",
            Self::Six => "six",
        }
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        [Self::Four, Self::Eight, Self::Six].into_iter().find(|moves| moves.name() == name)
    }

    pub(super) fn is_hex(self) -> bool {
        self == Self::Six
    }

    /// The axial steps to all of a tile's neighbours. Those across corners come first.
    pub(crate) fn steps(self) -> &'static [IVec2] {
        #[rustfmt::skip]
        static STEPS: [IVec2; 8] = [
            ivec2(1, 1), ivec2(-1, -1), ivec2(-1, 1), ivec2(1, -1),
            IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y,
        ];
        match self {
            Self::Eight => &STEPS,
            Self::Six => &STEPS[2..],
            Self::Four => &STEPS[4..],
        }
    }

    /// The length of an axial offset, in steps across sides.
    #[inline]
    pub(crate) fn length(self, offset: DVec2) -> f64 {
        let size = offset.abs();
        match self {
            Self::Four => size.x + size.y,
            Self::Eight => size.max_element() + (2f64.sqrt() - 1.0) * size.min_element(),
            Self::Six => size.max_element().max((offset.x + offset.y).abs()),
        }
    }

    /// The dot product of two axial offsets, as it is where the tiles are regular and a step is 1 long.
    #[inline]
    pub(crate) fn dot(self, a: DVec2, b: DVec2) -> f64 {
        // The two axial steps of regular hexagons are 60° apart, so their dot product is a half.
        a.dot(b) + if self.is_hex() { (a.x * b.y + a.y * b.x) / 2.0 } else { 0.0 }
    }

    /// The axial steps across a tile's sides. Eight ways have four, because the others cross corners.
    pub(crate) fn sides(self) -> &'static [IVec2] {
        if self.is_hex() { &SIX_SIDES } else { &FOUR_SIDES }
    }
}

impl fmt::Display for TileMoves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// How a [`TileGrid`](crate::TileGrid)'s tiles are shaped and numbered. These are the map types of
/// `bevy_ecs_tilemap`.
///
/// Every tile is one unit wide and one high, and tile `(0, 0)` has its centre at `(0.5, 0.5)`. Scale the
/// grid for other sizes: hexagons are regular when they are √3/2 as long across their sides as across
/// their corners.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Deserialize)]
#[non_exhaustive]
pub enum TileShape {
    /// Squares or oblongs, with `x` to the right and `y` up.
    #[default]
    Rectangle,
    /// Isometric, with `x` down to the right and `y` up to the right.
    Diamond,
    /// Isometric, with `x` to the right and `y` up to the right.
    Staggered,
    /// Pointy hexagons. Each row starts half a tile to the right of the one below.
    HexRow,
    /// Pointy hexagons. Odd rows are shifted half a tile to the right.
    HexRowOdd,
    /// Pointy hexagons. Odd rows are shifted half a tile to the left.
    HexRowEven,
    /// Flat hexagons. Each column starts half a tile above the one to its left.
    HexColumn,
    /// Flat hexagons. Odd columns are shifted half a tile up.
    HexColumnOdd,
    /// Flat hexagons. Odd columns are shifted half a tile down.
    HexColumnEven,
}

/// The axial steps across each side of a tile, counter-clockwise.
const FOUR_SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
const SIX_SIDES: [IVec2; 6] =
    [IVec2::X, IVec2::Y, ivec2(-1, 1), IVec2::NEG_X, IVec2::NEG_Y, ivec2(1, -1)];

impl TileShape {
    /// Every shape.
    pub const ALL: &[Self] = &[
        Self::Rectangle,
        Self::Diamond,
        Self::Staggered,
        Self::HexRow,
        Self::HexRowOdd,
        Self::HexRowEven,
        Self::HexColumn,
        Self::HexColumnOdd,
        Self::HexColumnEven,
    ];

    /// Whether its tiles have six sides rather than four.
    pub fn is_hex(self) -> bool {
        !matches!(self, Self::Rectangle | Self::Diamond | Self::Staggered)
    }

    /// The two axial steps, as columns. The second is to the left of the first.
    pub(crate) fn steps(self) -> DMat2 {
        DMat2::from_cols_array(&match self {
            Self::Rectangle => [1.0, 0.0, 0.0, 1.0],
            Self::Diamond | Self::Staggered => [0.5, -0.5, 0.5, 0.5],
            Self::HexRow | Self::HexRowOdd | Self::HexRowEven => [1.0, 0.0, 0.5, 0.75],
            Self::HexColumn | Self::HexColumnOdd | Self::HexColumnEven => [0.75, 0.5, 0.0, 1.0],
        })
    }

    /// What to add to a tile's column and row to get its axial coordinates. It changes one coordinate and depends
    /// only on the other, so subtracting it from axial coordinates leads back.
    fn shift(self, IVec2 { x, y }: IVec2) -> IVec2 {
        match self {
            Self::Staggered => ivec2(0, x),
            Self::HexRowOdd => ivec2(-(y >> 1), 0),
            Self::HexRowEven => ivec2(-((y + 1) >> 1), 0),
            Self::HexColumnOdd => ivec2(0, -(x >> 1)),
            Self::HexColumnEven => ivec2(0, -((x + 1) >> 1)),
            _ => IVec2::ZERO,
        }
    }

    pub(crate) fn axial(self, tile: IVec2) -> IVec2 {
        tile + self.shift(tile)
    }

    pub(crate) fn sides(self) -> &'static [IVec2] {
        if self.is_hex() { &SIX_SIDES } else { &FOUR_SIDES }
    }

    /// The tile that an axial step leads to.
    pub(crate) fn after_step(self, tile: IVec2, step: IVec2) -> IVec2 {
        let axial = self.axial(tile) + step;
        axial - self.shift(axial)
    }

    /// The tiles that share a side with this one.
    pub(crate) fn neighbours(self, tile: IVec2) -> impl Iterator<Item = IVec2> {
        self.sides().iter().map(move |&step| self.after_step(tile, step))
    }

    pub(crate) fn center(self, tile: IVec2) -> DVec2 {
        self.steps() * self.axial(tile).as_dvec2() + 0.5
    }

    /// The tile under a finite point. One on a border belongs to the tile to its right or above.
    pub(crate) fn tile_at(self, point: DVec2) -> IVec2 {
        // Far beyond any grid, and near enough that shifting cannot overflow.
        const FARTHEST: DVec2 = DVec2::splat(1e8);
        let axial = self.steps().inverse() * (point.clamp(-FARTHEST, FARTHEST) - 0.5);
        let axial = nearest_center(axial, self.is_hex()).as_ivec2();
        axial - self.shift(axial)
    }

    /// From a tile's centre to the corner at which a side ends.
    fn corner(self, side: usize) -> DVec2 {
        let sides = self.sides();
        // The corner is the middle between the centres of the tiles that meet there: three hexagons, or four
        // others.
        let between = self.steps() * (sides[side] + sides[(side + 1) % sides.len()]).as_dvec2();
        between / if self.is_hex() { 3.0 } else { 2.0 }
    }

    /// A tile's corners, counter-clockwise.
    pub(crate) fn corners(self, tile: IVec2) -> impl Iterator<Item = DVec2> {
        (0..self.sides().len()).map(move |side| self.center(tile) + self.corner(side))
    }

    /// The outlines of the tiles that `holds` accepts. Each ring has those tiles on its left. Tiles that touch only
    /// at a corner are kept apart. `starts` must include every accepted tile that lies on an outline.
    pub(crate) fn outlines(
        self,
        starts: impl Iterator<Item = IVec2>,
        holds: impl Fn(IVec2) -> bool,
    ) -> Vec<Vec<DVec2>> {
        let sides = self.sides();
        let mut traced = FxHashSet::default();
        let mut rings = Vec::new();
        let across = |tile, side: usize| self.after_step(tile, sides[side]);
        let is_border = |&(tile, side): &(IVec2, usize)| holds(tile) && !holds(across(tile, side));
        // Every outline includes side 0 of some tile, so starting only from such sides finds all the rings.
        for start in starts.map(|tile| (tile, 0)).filter(is_border) {
            let (mut tile, mut side) = start;
            let mut ring = Vec::new();
            while side != 0 || traced.insert(tile) {
                let left = (side + 1) % sides.len();
                let right = (side + sides.len() - 1) % sides.len();
                let ahead = across(tile, left);
                // At the end of a side, the outline turns left round the same tile if the tile ahead is not
                // accepted. Otherwise it turns right onto a neighbour, or among four-sided tiles it may go straight
                // on.
                let (next_tile, next_side) = match (holds(ahead), self.is_hex()) {
                    (false, _) => (tile, left),
                    (true, true) => (ahead, right),
                    (true, false) if holds(across(ahead, side)) => (across(ahead, side), right),
                    (true, false) => (ahead, side),
                };
                ring.extend((next_side != side).then(|| self.center(tile) + self.corner(side)));
                tile = next_tile;
                side = next_side;
            }
            rings.extend((!ring.is_empty()).then_some(ring));
        }
        rings
    }

    /// The outlines of all tiles from `min` to just before `end`. Only a single staggered row has several.
    pub(crate) fn block_outlines(self, min: IVec2, end: IVec2) -> Vec<Vec<DVec2>> {
        let rows = (min.x..end.x).flat_map(|x| [ivec2(x, min.y), ivec2(x, end.y - 1)]);
        let columns = (min.y..end.y).flat_map(|y| [ivec2(min.x, y), ivec2(end.x - 1, y)]);
        self.outlines(rows.chain(columns), |tile| (tile.cmpge(min) & tile.cmplt(end)).all())
    }
}

/// The whole axial coordinates of the tile that holds a point, given in axial coordinates.
pub(crate) fn nearest_center(axial: DVec2, is_hex: bool) -> DVec2 {
    let rounded = (axial + 0.5).floor();
    let off = axial - rounded;
    // Rounding gives a rhombus round the centre, whose two sharp ends belong to neighbouring hexagons.
    let toward = dvec2(2.0 * off.x + off.y, off.x + 2.0 * off.y);
    match toward.abs() {
        gaps if !is_hex || gaps.max_element() <= 1.0 => rounded,
        gaps if gaps.x > gaps.y => rounded + DVec2::X * toward.x.signum(),
        _ => rounded + DVec2::Y * toward.y.signum(),
    }
}
