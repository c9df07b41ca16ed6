//! Shortest paths by a visibility graph, sharing no code with the engine.
//!
//! Obstacles are closed sets that a path may not even touch. Nodes stand a hair off the corners, so
//! paths run beside walls and never pass where two obstacles meet.

use std::f64::consts::{PI, TAU};

use bevy_l1_path::{NavPolygon, glam::DVec2};

const HAIR: f64 = 1e-7;

/// Squares shrink by this much, which opens gaps exactly as wide as the agent.
const SLACK: f64 = 4e-6;

type Segment = [DVec2; 2];

pub struct Oracle {
    size: f64,
    /// Each is an outer ring and its holes.
    solids: Vec<Vec<Vec<DVec2>>>,
    edges: Vec<Segment>,
    inset: f64,
    /// Both ways along each orientation, counter-clockwise.
    headings: Vec<DVec2>,
    nodes: Vec<DVec2>,
    /// The shortest length between every two nodes.
    lengths: Vec<Vec<f64>>,
}

/// Where a query point stands.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    Blocked,
    /// On a point where separate parts of free space touch, so that it could belong to either.
    Pinched,
    /// The point, or one a hair off the wall that it is on.
    Free(DVec2),
}

pub fn edges_of(ring: &[DVec2]) -> impl Iterator<Item = Segment> {
    (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]])
}

pub fn gap([a, b]: Segment, point: DVec2) -> f64 {
    let along = if a == b { 0.0 } else { (point - a).dot(b - a) / a.distance_squared(b) };
    a.lerp(b, along.clamp(0.0, 1.0)).distance(point)
}

pub fn covers(ring: &[DVec2], point: DVec2) -> bool {
    let crossing = |[a, b]: Segment| {
        let crosses = (a.y > point.y) != (b.y > point.y)
            && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y);
        if crosses { (b.y - a.y).signum() } else { 0.0 }
    };
    edges_of(ring).map(crossing).sum::<f64>() != 0.0
}

fn meets([a, b]: Segment, [c, d]: Segment) -> bool {
    let parts = |a: DVec2, b: DVec2, c: DVec2, d: DVec2| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) <= 0.0
    };
    a.min(b).cmple(c.max(d)).all()
        && c.min(d).cmple(a.max(b)).all()
        && parts(a, b, c, d)
        && parts(c, d, a, b)
}

/// What a square covers as it moves along a segment.
fn swept([a, b]: Segment, half_width: f64) -> Vec<DVec2> {
    let corner = DVec2::splat(half_width).copysign(b - a);
    vec![
        a + corner.perp(),
        a - corner,
        a - corner.perp(),
        b - corner.perp(),
        b + corner,
        b + corner.perp(),
    ]
}

impl Oracle {
    /// The scene is the square from the origin to `size`. `degrees` must be sorted.
    pub fn new(size: f32, obstacles: &[NavPolygon], half_width: f32, degrees: &[f32]) -> Self {
        let mut this = Self::for_sight(size, obstacles, half_width, degrees);
        this.connect();
        this
    }

    /// An oracle without the graph, which is quick to build and knows no distance round a corner.
    pub fn for_sight(
        size: f32,
        obstacles: &[NavPolygon],
        half_width: f32,
        degrees: &[f32],
    ) -> Self {
        let rings = |polygon: &NavPolygon| {
            polygon.rings().map(|ring| ring.iter().map(|p| p.as_dvec2()).collect()).collect()
        };
        let mut solids: Vec<Vec<Vec<DVec2>>> = obstacles.iter().map(rings).collect();
        let all_edges = |solids: &[Vec<Vec<DVec2>>]| {
            solids.iter().flatten().flat_map(|ring| edges_of(ring)).collect()
        };
        let mut edges: Vec<Segment> = all_edges(&solids);
        let inset = (f64::from(half_width) - SLACK).max(0.0);
        if inset > 0.0 {
            let strips: Vec<_> = edges.iter().map(|&edge| vec![swept(edge, inset)]).collect();
            edges = all_edges(&strips);
            solids.extend(strips);
        }
        let (size, low, high) = (f64::from(size), inset, f64::from(size) - inset);
        edges.extend(edges_of(
            &[[low, low], [high, low], [high, high], [low, high]].map(DVec2::from),
        ));
        let angles = [0.0, PI]
            .into_iter()
            .flat_map(|half| degrees.iter().map(move |&d| f64::from(d).to_radians() + half));
        let headings = angles.map(DVec2::from_angle).collect();
        Self { size, solids, edges, inset, headings, nodes: Vec::new(), lengths: Vec::new() }
    }

    fn connect(&mut self) {
        let mut corners: Vec<DVec2> = self.edges.iter().map(|edge| edge[0]).collect();
        corners.sort_by(|a, b| a.to_array().partial_cmp(&b.to_array()).unwrap());
        corners.dedup();
        let sectors = corners.iter().flat_map(|&corner| self.free_sectors(corner));
        let wide = sectors.filter(|&(angle, _)| angle > PI + 1e-9);
        // A very sharp tip needs a node on either side.
        let both_sides = |(angle, [a, middle, b]): (f64, [DVec2; 3])| {
            if angle > 0.99 * TAU { vec![a, middle, b] } else { vec![middle] }
        };
        self.nodes = wide.flat_map(both_sides).collect();
        let mut lengths: Vec<Vec<f64>> =
            self.nodes.iter().map(|&node| self.steps_from(node)).collect();
        for via in 0..lengths.len() {
            for a in 0..lengths.len() {
                for b in 0..lengths.len() {
                    lengths[a][b] = lengths[a][b].min(lengths[a][via] + lengths[via][b]);
                }
            }
        }
        self.lengths = lengths;
    }

    /// Each free angle between the edges at a point, with three points spread a hair into it.
    fn free_sectors(&self, point: DVec2) -> Vec<(f64, [DVec2; 3])> {
        let ends = self.edges.iter().filter(|&&edge| gap(edge, point) < 1e-11).flatten();
        let mut angles: Vec<f64> = ends
            .filter(|end| end.distance(point) > 1e-11)
            .map(|&end| (end - point).to_angle())
            .collect();
        angles.sort_by(f64::total_cmp);
        angles.push(angles.first().map_or(0.0, |first| first + TAU));
        let sector = |from: f64, angle: f64| {
            (
                angle,
                [0.26, 0.5001, 0.74]
                    .map(|share| point + HAIR * DVec2::from_angle(from + share * angle)),
            )
        };
        let mut sectors: Vec<_> =
            angles.windows(2).map(|pair| sector(pair[0], pair[1] - pair[0])).collect();
        if sectors.is_empty() {
            sectors.push(sector(0.1, TAU));
        }
        sectors.retain(|&(angle, points)| angle > 1e-9 && !self.is_blocked(points[1]));
        sectors
    }

    pub fn is_blocked(&self, point: DVec2) -> bool {
        let in_solid = |rings: &Vec<Vec<DVec2>>| {
            covers(&rings[0], point) && !rings[1..].iter().any(|hole| covers(hole, point))
        };
        point.min_element() < self.inset
            || point.max_element() > self.size - self.inset
            || self.solids.iter().any(in_solid)
    }

    pub fn gap_to_walls(&self, point: DVec2) -> f64 {
        self.edges.iter().map(|&edge| gap(edge, point)).fold(f64::MAX, f64::min)
    }

    pub fn spot(&self, point: DVec2) -> Spot {
        match self.free_sectors(point)[..] {
            [] => Spot::Blocked,
            // The tip of a wall without thickness is inside the hairline that the engine gives it.
            [(angle, _)] if angle > TAU - 1e-9 && self.gap_to_walls(point) < 1e-11 => Spot::Pinched,
            [(_, points)] => Spot::Free(points[1]),
            _ => Spot::Pinched,
        }
    }

    /// The two neighbouring orientations that span the offset, and how far along each it goes.
    pub fn length(&self, offset: DVec2) -> f64 {
        let pairs = self.headings.iter().zip(self.headings.iter().cycle().skip(1));
        let spanned =
            pairs.map(|(&a, &b)| (offset.perp_dot(b) + a.perp_dot(offset)) / a.perp_dot(b));
        spanned.fold(0.0, f64::max)
    }

    pub fn sees(&self, a: DVec2, b: DVec2) -> bool {
        !self.edges.iter().any(|&edge| meets(edge, [a, b]))
    }

    /// Whether one point sees another, directly or by way of the corners that lie on the line.
    pub fn sees_past_corners(&self, a: DVec2, b: DVec2) -> bool {
        let corners = self.edges.iter().map(|edge| edge[0]);
        let on_line = corners.filter(|&corner| gap([a, b], corner) < 2.0 * HAIR);
        let sectors = on_line.flat_map(|corner| self.free_sectors(corner));
        let mut stops: Vec<DVec2> = sectors.map(|(_, points)| points[1]).collect();
        stops.sort_by(|p, q| p.distance(a).total_cmp(&q.distance(a)));
        let mut reached = vec![a];
        for stop in stops {
            if reached.iter().any(|&from| self.sees(from, stop)) {
                reached.push(stop);
            }
        }
        reached.iter().any(|&from| self.sees(from, b))
    }

    /// Whether a segment passes within `reach` of a corner.
    pub fn grazes(&self, segment: Segment, reach: f64) -> bool {
        self.edges.iter().any(|edge| gap(segment, edge[0]) < reach)
    }

    fn step(&self, a: DVec2, b: DVec2) -> f64 {
        if self.sees(a, b) { self.length(b - a) } else { f64::INFINITY }
    }

    fn steps_from(&self, point: DVec2) -> Vec<f64> {
        self.nodes.iter().map(|&node| self.step(point, node)).collect()
    }

    /// Between two points that are off the walls. Infinite if no path joins them.
    pub fn distance(&self, from: DVec2, to: DVec2) -> f64 {
        let (first, last) = (self.steps_from(from), self.steps_from(to));
        let through = first
            .iter()
            .zip(&self.lengths)
            .flat_map(|(first, row)| row.iter().zip(&last).map(move |(a, b)| first + a + b));
        through.fold(self.step(from, to), f64::min)
    }

    /// Whether a polyline, sampled closely, is never deeper in a wall than `depth`.
    pub fn allows(&self, points: &[DVec2], depth: f64) -> bool {
        let samples = points
            .windows(2)
            .flat_map(|step| (0..=24).map(|i| step[0].lerp(step[1], f64::from(i) / 24.0)));
        samples
            .into_iter()
            .all(|point| !self.is_blocked(point) || self.gap_to_walls(point) <= depth)
    }
}
