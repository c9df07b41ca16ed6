//! What any straight step costs, by the rule itself, sharing no code with the engine.
//!
//! Upright lines through all vertices and crossings cut the ground into trapezoids of one cost each. A
//! square agent overlaps one while its centre is in that trapezoid grown by the square, which is convex.

use bevy_l1_path::{
    Bounds, Domain, Metric, NavPolygon, Prices,
    glam::{DVec2, Vec2, dvec2, vec2},
};

use crate::{
    oracle::{covers, edges_of},
    scenes::for_seeds,
};

/// A polygon with its priority and cost. An obstacle has the highest priority and no finite cost.
pub type Zone = (NavPolygon, i32, f32);

/// The points whose product with each normal is under its bound.
struct Piece {
    sides: Vec<(DVec2, f64)>,
    /// Of the trapezoid before it was grown.
    corners: [DVec2; 4],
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

/// The stretch of a step, from 0 to 1, whose points have a product with each normal under its bound.
fn stretch_within(
    sides: impl Iterator<Item = (DVec2, f64)>,
    from: DVec2,
    to: DVec2,
) -> Option<[f64; 2]> {
    let mut low = 0.0_f64;
    let mut high = 1.0_f64;
    for (normal, bound) in sides {
        let room = bound - normal.dot(from);
        let pace = normal.dot(to - from);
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
    Some([low, high])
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
        self.pieces.push(Piece { sides: normals.map(bound).to_vec(), corners, cost });
        let square = [DVec2::ONE, DVec2::ONE.perp(), DVec2::NEG_ONE, DVec2::NEG_ONE.perp()];
        self.corners.extend(corners.iter().flat_map(|&at| square.map(|way| at + way * half_width)));
    }

    /// The stretches of a step that overlap each piece, with its cost.
    fn overlaps(&self, from: DVec2, to: DVec2, shrink: f64) -> Vec<([f64; 2], f64)> {
        let overlap = |piece: &Piece| {
            let sides = piece.sides.iter().map(|&(normal, bound)| (normal, bound - shrink));
            Some((stretch_within(sides, from, to)?, piece.cost))
        };
        self.pieces.iter().filter_map(overlap).collect()
    }

    /// The stretches of a point's step that have each piece at most `slack` to their left or right.
    ///
    /// Those points make up the piece swept sideways by `slack` both ways. A convex piece swept along a line
    /// is convex. Its sides are the piece's own, moved out by the sweep, and two that run along the sweep.
    fn passes(&self, from: DVec2, to: DVec2, slack: f64) -> Vec<([f64; 2], f64)> {
        let ahead = (to - from).normalize_or_zero();
        let aside = ahead.perp() * slack;
        let pass = |piece: &Piece| {
            let moved = piece
                .sides
                .iter()
                .map(|&(normal, bound)| (normal, bound + normal.dot(aside).abs()));
            let along_sweep = [ahead, -ahead].into_iter().map(|normal| {
                let reach = piece.corners.iter().map(|corner| corner.dot(normal));
                (normal, reach.fold(f64::MIN, f64::max) + 1e-7)
            });
            Some((stretch_within(moved.chain(along_sweep), from, to)?, piece.cost))
        };
        self.pieces.iter().filter_map(pass).collect()
    }

    /// A step's cost. With some `slack`, a point pays for the cheapest ground that is at most that far to its
    /// left or right, a square shrinks by it, and a stretch of a few times that length costs nothing in a wall.
    pub fn price(&self, from: DVec2, to: DVec2, slack: f64) -> f64 {
        let may_move_aside = self.half_width == 0.0 && slack > 0.0;
        let stretches = if may_move_aside {
            self.passes(from, to, slack)
        } else {
            self.overlaps(from, to, slack)
        };
        let mut cuts: Vec<f64> = stretches.iter().flat_map(|it| it.0).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let part = |cut: &[f64]| {
            let held =
                stretches.iter().filter(|([low, high], _)| *low <= cut[0] && cut[1] <= *high);
            let costs = held.map(|it| it.1);
            let cost = if may_move_aside {
                costs.fold(f64::INFINITY, f64::min)
            } else {
                costs.fold(0.0, f64::max)
            };
            match cost {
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

/// Ground of cost 8 with a wedge of cost 1/4, whose tip is its first corner.
fn with_wedge(corners: [Vec2; 3]) -> PriceList {
    PriceList::new(16.0, &[(NavPolygon::new(corners), 0, 0.25)], 8.0, 0.0, Metric::L1)
}

#[test]
fn a_wedge_counts_up_to_its_tip_within_the_slack_and_not_at_all_beyond() {
    // The wedge is narrower than the slack all along, so a line that is moved by the whole slack misses it.
    let prices = with_wedge([vec2(2.0, 4.0), vec2(14.0, 4.0), vec2(14.0, 4.0 + 1e-5)]);
    let price = |y| prices.price(dvec2(1.0, y), dvec2(14.0, y), 6e-5);
    for below in [1e-6, 3e-5, 5.9e-5] {
        assert!((price(4.0 - below) - (8.0 + 12.0 * 0.25)).abs() < 1e-5);
    }
    assert!((price(4.0 - 6.1e-5) - 13.0 * 8.0).abs() < 1e-5);
}

#[test]
fn a_price_with_slack_is_that_of_the_cheapest_ground_beside_each_point() {
    for_seeds(40, |rng| {
        let mut point = || vec2(3.0 + 10.0 * rng.f32(), 3.0 + 10.0 * rng.f32());
        let corners = [point(), point(), point()];
        let [from, to] = [point(), point()].map(DVec2::from);
        let aside = (to - from).perp().normalize();
        // The line across the step meets the wedge if one of its ends is inside, or if it crosses an edge.
        let ring = corners.map(DVec2::from);
        let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
            (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
        };
        let is_beside = |index: &u32| {
            let at = from.lerp(to, (f64::from(*index) + 0.5) / 1000.0);
            let across = [at - aside, at + aside];
            covers(&ring, across[0])
                || edges_of(&ring)
                    .into_iter()
                    .any(|edge| parts(edge, across) && parts(across, edge))
        };
        let share = (0..1000).filter(is_beside).count() as f64 / 1000.0;
        let rate = with_wedge(corners).price(from, to, 1.0) / (to - from).abs().element_sum();
        assert!((rate - (0.25 * share + 8.0 * (1.0 - share))).abs() < 0.01);
    });
}

/// A path that rides a wedge's edge is rounded to `f32`, and may then lie just outside the wedge. It is right
/// all the same: with no more slack than the domain's own tolerance, it costs what it says.
#[test]
fn a_path_along_a_thin_wedge_keeps_within_the_tolerance_of_it() {
    for_seeds(40, |rng| {
        let tip = vec2(1.0, 1.0 + 6.0 * rng.f32());
        let base = vec2(15.0, 8.0 + 6.0 * rng.f32());
        let corners = [tip, base, base + Vec2::Y / rng.choice([16.0, 256.0, 1024.0]).unwrap()];
        let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(16.0));
        let builder = Domain::builder(bounds).metric(Metric::L1);
        let builder = builder.prices(Prices::default().with_plain(8.0));
        let domain = builder.zone(NavPolygon::new(corners), 0.25).build().unwrap();
        let path = domain.path(tip + vec2(0.1 * rng.f32(), -0.5), base - Vec2::Y).unwrap();
        assert!(path.step_costs().any(|cost| cost == 0.25));
        let prices = with_wedge(corners);
        let price =
            |step: &[Vec2]| prices.price(step[0].into(), step[1].into(), domain.tolerance().into());
        let paid: f64 = path.points().windows(2).map(price).sum();
        assert!((paid - f64::from(path.length())).abs() < 1e-3, "{path:?} costs {paid}");
    });
}
