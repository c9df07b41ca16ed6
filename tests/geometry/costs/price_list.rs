//! What any straight step costs, by the rule itself, sharing no code with the engine.
//!
//! Upright lines through all vertices and crossings cut the ground into trapezoids of one cost each. A
//! square agent overlaps one while its centre is in that trapezoid grown by the square, which is convex.

use bevy_l1_path::{Metric, NavPolygon, glam::DVec2};

use crate::oracle::{covers, edges_of};

/// A polygon with its priority and cost. An obstacle has the highest priority and no finite cost.
pub type Zone = (NavPolygon, i32, f32);

/// The points whose product with each normal is under its bound.
struct Piece {
    sides: Vec<(DVec2, f64)>,
    cost: f64,
}

pub struct PriceList {
    pieces: Vec<Piece>,
    size: f64,
    half_width: f64,
    metric: Metric,
    /// Corners of the grown trapezoids.
    pub corners: Vec<DVec2>,
}

fn rings(polygon: &NavPolygon) -> Vec<Vec<DVec2>> {
    polygon.rings().map(|ring| ring.iter().map(|&point| point.into()).collect()).collect()
}

impl PriceList {
    /// The ground is a square from the origin, with walls round it.
    pub fn new(size: f64, zones: &[Zone], plain: f32, half_width: f64, metric: Metric) -> Self {
        let shapes: Vec<_> = zones.iter().map(|zone| rings(&zone.0)).collect();
        let mut edges: Vec<[DVec2; 2]> =
            shapes.iter().flatten().flat_map(|it| edges_of(it)).collect();
        edges.extend(
            [-9.0, 0.0, size, size + 9.0].map(|y| [-9.0, size + 9.0].map(|x| DVec2::new(x, y))),
        );
        let mut xs = vec![0.0, size];
        for (&[a, b], &[c, d]) in
            edges.iter().flat_map(|it| edges.iter().map(move |other| (it, other)))
        {
            let [s, t] = [d - c, b - a].map(|way| (c - a).perp_dot(way) / (b - a).perp_dot(d - c));
            xs.extend([a.x, b.x]);
            xs.extend((s > 0.0 && s < 1.0 && t > 0.0 && t < 1.0).then(|| a.lerp(b, s).x));
        }
        xs.sort_by(f64::total_cmp);
        xs.dedup_by(|a, b| (*a - *b).abs() < 1e-9);
        let cost_at = |point: DVec2| {
            let holds = |rings: &[Vec<DVec2>]| {
                covers(&rings[0], point) && !rings[1..].iter().any(|hole| covers(hole, point))
            };
            let found =
                zones.iter().zip(&shapes).filter(|it| holds(it.1)).map(|it| (it.0.1, it.0.2));
            let top = found.reduce(|a, b| if a > b { a } else { b }).map_or(plain, |top| top.1);
            let is_inside = point.min_element() > 0.0 && point.max_element() < size;
            if is_inside { f64::from(top) } else { f64::INFINITY }
        };
        let mut this = Self { pieces: Vec::new(), size, half_width, metric, corners: Vec::new() };
        for slab in xs.windows(2) {
            let middle = slab[0].midpoint(slab[1]);
            let spans = edges.iter().filter(|[a, b]| (a.x < middle) != (b.x < middle));
            let at = |[a, b]: &[DVec2; 2], x: f64| a.lerp(*b, (x - a.x) / (b.x - a.x));
            let mut cuts: Vec<_> =
                spans.map(|edge| [at(edge, slab[0]), at(edge, slab[1])]).collect();
            cuts.sort_by(|a, b| (a[0].y + a[1].y).total_cmp(&(b[0].y + b[1].y)));
            cuts.dedup_by(|a, b| (a[0].y + a[1].y - b[0].y - b[1].y).abs() < 1e-9);
            for pair in cuts.windows(2) {
                let corners = [pair[0][0], pair[0][1], pair[1][1], pair[1][0]];
                this.add(corners, half_width, cost_at(corners.into_iter().sum::<DVec2>() / 4.0));
            }
        }
        this
    }

    fn add(&mut self, corners: [DVec2; 4], half_width: f64, cost: f64) {
        let slanted =
            [corners[0] - corners[1], corners[2] - corners[3]].map(|it| it.perp().normalize());
        let bound = |normal: DVec2| {
            let reach = corners.iter().map(|corner| corner.dot(normal)).fold(f64::MIN, f64::max);
            // A point agent cannot slip between pieces that touch. A square fits a gap of its own width.
            let slack = if half_width == 0.0 { 1e-7 } else { -1e-7 };
            (normal, reach + half_width * normal.abs().element_sum() + slack)
        };
        let normals = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y, slanted[0], slanted[1]];
        self.pieces.push(Piece { sides: normals.map(bound).to_vec(), cost });
        let square = [DVec2::ONE, DVec2::ONE.perp(), DVec2::NEG_ONE, DVec2::NEG_ONE.perp()];
        self.corners.extend(corners.iter().flat_map(|&at| square.map(|way| at + way * half_width)));
    }

    /// The stretches of a step that overlap each piece, with its cost.
    fn overlaps(&self, from: DVec2, to: DVec2, shrink: f64) -> Vec<([f64; 2], f64)> {
        let overlap = |piece: &Piece| {
            let (mut low, mut high) = (0.0_f64, 1.0_f64);
            for &(normal, bound) in &piece.sides {
                let (room, pace) = (bound - shrink - normal.dot(from), normal.dot(to - from));
                match pace {
                    0.0 if room < 0.0 => return None,
                    0.0 => {}
                    ..0.0 => low = low.max(room / pace),
                    _ => high = high.min(room / pace),
                }
                if low >= high {
                    return None;
                }
            }
            Some(([low, high], piece.cost))
        };
        self.pieces.iter().filter_map(overlap).collect()
    }

    /// A step's cost. With some `slack`, a point may move that far aside to cheaper ground, a square
    /// shrinks by it, and a stretch of a few times that length costs nothing in a wall.
    pub fn price(&self, from: DVec2, to: DVec2, slack: f64) -> f64 {
        let aside = (to - from).perp().normalize_or_zero() * slack;
        let lines = match self.half_width == 0.0 && slack > 0.0 {
            // Near its tip a wedge of cheap ground is narrower than the slack.
            true => [0.0, 1.0, -1.0, 0.125, -0.125]
                .map(|share| self.overlaps(from + share * aside, to + share * aside, 0.0))
                .to_vec(),
            false => vec![self.overlaps(from, to, slack)],
        };
        let mut cuts: Vec<f64> = lines.iter().flatten().flat_map(|it| it.0).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let part = |cut: &[f64]| {
            let dearest = |line: &Vec<([f64; 2], f64)>| {
                let held = line.iter().filter(|([low, high], _)| *low <= cut[0] && cut[1] <= *high);
                held.map(|it| it.1).fold(0.0, f64::max)
            };
            match lines.iter().map(dearest).fold(f64::INFINITY, f64::min) {
                f64::INFINITY if (cut[1] - cut[0]) * from.distance(to) < 16.0 * slack => 0.0,
                cost => (cut[1] - cut[0]) * cost,
            }
        };
        let length = f64::from(self.metric.length((to - from).as_vec2()));
        if length == 0.0 { 0.0 } else { length * cuts.windows(2).map(part).sum::<f64>() }
    }

    /// Whether the agent fits at a point with room to spare.
    pub fn is_free(&self, point: DVec2) -> bool {
        point.clamp(DVec2::ZERO, DVec2::splat(self.size)) == point
            && [DVec2::X, DVec2::Y].iter().all(|way| {
                self.overlaps(point - way * 1e-4, point + way * 1e-4, 0.0)
                    .iter()
                    .all(|it| it.1.is_finite())
            })
    }
}
