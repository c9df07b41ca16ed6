//! A polygon among the tiles: which centres it covers, and which steps its edges cross.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use crate::base::{shapes::polygon::ring_edges, tile_space::crossed_steps};

/// The side of the square that is painted for one block: the block, its ring, and room for a large agent.
pub const WINDOW: usize = 32;

/// A bit for each tile of a window, row by row.
pub type Mask = [u32; WINDOW];

/// The tiles that are painted for one block.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub first: IVec2,
    pub size: i32,
}

impl Window {
    pub fn last(self) -> IVec2 {
        self.first + self.size - 1
    }

    pub fn holds(self, tile: IVec2) -> bool {
        tile.clamp(self.first, self.last()) == tile
    }

    pub fn has(self, mask: &Mask, tile: IVec2) -> bool {
        self.holds(tile)
            && mask[(tile.y - self.first.y) as usize] >> (tile.x - self.first.x) & 1 == 1
    }

    pub fn add(self, mask: &mut Mask, tile: IVec2) {
        if self.holds(tile) {
            mask[(tile.y - self.first.y) as usize] |= 1 << (tile.x - self.first.x);
        }
    }

    pub fn whole_row(self) -> u32 {
        u32::MAX >> (WINDOW as i32 - self.size)
    }

    /// The bits of a row's centres from one coordinate to another.
    fn run(self, start: f64, end: f64) -> u32 {
        let first = (start - f64::from(self.first.x)).ceil().max(0.0);
        let last = (end - f64::from(self.first.x)).floor().min(f64::from(self.size - 1));
        if first > last { 0 } else { u32::MAX >> (31 - (last - first) as u32) << first as u32 }
    }
}

type Edge = [DVec2; 2];

#[derive(Debug)]
pub struct Rings {
    /// The edges that come near each row of blocks. A long outline is then no slower to paint than a short one.
    bands: FxHashMap<i32, Vec<Edge>>,
    /// Whether it is the ground outside the rings, as round an area's outline.
    is_outside: bool,
    /// An edge this near a centre touches it.
    touch: f64,
}

impl Rings {
    /// `bands` is how many rows of blocks there are.
    pub fn new(rings: &[Vec<DVec2>], is_outside: bool, touch: f64, bands: i32) -> Self {
        let mut edges: Vec<Edge> =
            rings.iter().flat_map(|ring| ring_edges(ring)).map(Edge::from).collect();
        if is_outside {
            // An outline of several parts joins them by lines without width, which enclose and block nothing.
            let bits = |edge: Edge| edge.map(|end| end.to_array().map(f64::to_bits));
            let all: rustc_hash::FxHashSet<_> = edges.iter().copied().map(bits).collect();
            edges.retain(|&[from, to]| !all.contains(&bits([to, from])));
        }
        let mut by_band: FxHashMap<i32, Vec<Edge>> = FxHashMap::default();
        for edge @ [from, to] in edges {
            let band = |y: f64| (y / 16.0).floor().clamp(0.0, bands.into()) as i32;
            let margin = (WINDOW / 4) as f64;
            for band in band(from.y.min(to.y) - margin)..=band(from.y.max(to.y) + margin) {
                by_band.entry(band).or_default().push(edge);
            }
        }
        Self { bands: by_band, is_outside, touch }
    }

    fn edges_by(&self, y: f64) -> &[Edge] {
        self.bands.get(&((y / 16.0) as i32)).map_or(&[], Vec::as_slice)
    }

    fn edges_across(&self, window: Window) -> &[Edge] {
        self.edges_by(f64::from(window.first.y + window.size / 2))
    }

    /// The edges that come within a tile of a window.
    pub fn edges_in(&self, window: Window) -> impl Iterator<Item = Edge> {
        let [min, max] = [window.first - 1, window.last() + 1].map(DVec2::from);
        let is_near = move |[a, b]: &Edge| (a.min(*b).cmple(max) & a.max(*b).cmpge(min)).all();
        self.edges_across(window).iter().copied().filter(is_near)
    }

    /// The centres that the rings wind round or touch.
    pub fn covered(&self, window: Window) -> Mask {
        let mut mask = [0; WINDOW];
        // Most windows lie far from every edge, and then one centre speaks for all.
        if self.edges_in(window).next().is_none() {
            if self.contains((window.first + window.size / 2).into()) {
                mask[..window.size as usize].fill(window.whole_row());
            }
            return mask;
        }
        let mut crossings = Vec::new();
        let rows = |low: f64, high: f64| {
            (low.ceil().max(window.first.y.into()) as i32)
                ..=(high.floor().min(window.last().y.into()) as i32)
        };
        let x_at =
            |[low, high]: Edge, y: f64| low.x + (high.x - low.x) * ((y - low.y) / (high.y - low.y));
        let upward = |[from, to]: Edge| if from.y < to.y { [from, to] } else { [to, from] };
        for &edge in self.edges_across(window) {
            let rising @ [low, high] = upward(edge);
            let turn = if edge[0].y < edge[1].y { 1 } else { -1 };
            let crossed = rows(low.y, high.y).filter(|&row| f64::from(row) < high.y);
            crossings.extend(crossed.map(|row| (row, x_at(rising, row.into()), turn)));
        }
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        // Each row's turns add up to zero, so no run reaches from one row into the next.
        let mut winding = 0;
        for &[(row, start, turn), (_, end, _)] in crossings.array_windows() {
            winding += turn;
            if winding != 0 {
                mask[(row - window.first.y) as usize] |= window.run(start, end);
            }
        }
        if self.is_outside {
            mask = mask.map(|row| !row);
        }
        for rising @ [low, high] in self.edges_in(window).map(upward) {
            for row in rows(low.y - self.touch, high.y + self.touch) {
                let y = f64::from(row);
                let start =
                    if y - self.touch <= low.y { low.x } else { x_at(rising, y - self.touch) };
                let end =
                    if y + self.touch >= high.y { high.x } else { x_at(rising, y + self.touch) };
                mask[(row - window.first.y) as usize] |=
                    window.run(start.min(end) - self.touch, start.max(end) + self.touch);
            }
        }
        mask
    }

    /// Whether the rings wind round a point of the frame.
    pub fn contains(&self, point: DVec2) -> bool {
        let turn = |&[from, to]: &Edge| match (from.y <= point.y, to.y <= point.y) {
            (true, false) => i32::from((to - from).perp_dot(point - from) > 0.0),
            (false, true) => -i32::from((to - from).perp_dot(point - from) < 0.0),
            _ => 0,
        };
        (self.edges_by(point.y).iter().map(turn).sum::<i32>() != 0) != self.is_outside
    }

    /// The steps of one direction within a window that an edge crosses: where each starts, and how far along it.
    pub fn crossed(&self, window: Window, step: IVec2) -> impl Iterator<Item = (IVec2, f64)> {
        let lines = [window.first, window.last()].map(|corner| step.perp_dot(corner));
        let lines = lines[0].min(lines[1])..=lines[0].max(lines[1]);
        let all = self
            .edges_in(window)
            .flat_map(move |[from, to]| crossed_steps((from, to), step, self.touch, lines.clone()));
        all.filter(move |&(start, _)| window.holds(start) && window.holds(start + step))
    }
}
