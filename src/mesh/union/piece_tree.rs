//! Finds the pieces that may wind round a point, without testing every piece of a full build.
//!
//! Each node of the tree splits its pieces into two halves along one direction, and stores how far each
//! half reaches in that direction. For long slanted pieces it picks the direction across them, because
//! upright boxes round such pieces would all overlap.

use glam::{DVec2, IVec2};

use super::piece::Piece;

/// A node with this few pieces is not halved.
const FEW: usize = 8;

pub(super) struct PieceTree<'a> {
    /// A node is a range of this list, and its halves are those of the range.
    pieces: Vec<BoxedPiece<'a>>,
    /// By the index that a node's second half starts at.
    splits: Vec<PieceSplit>,
}

/// A piece and a rectangle round it, which may be turned.
struct BoxedPiece<'a> {
    piece: &'a Piece,
    /// The middle of the rectangle.
    middle: DVec2,
    /// The offsets from the middle to the middles of two neighbouring sides.
    arms: [DVec2; 2],
}

#[derive(Clone, Copy, Default)]
struct PieceSplit {
    normal: DVec2,
    /// The greatest dot product of the normal with the first half, and the least with the second.
    limits: [f64; 2],
}

impl<'a> BoxedPiece<'a> {
    /// The rectangle lies along the longest edge.
    fn new(piece: &'a Piece) -> Option<Self> {
        let [from, to] = *piece.edges().iter().max_by_key(|[a, b]| a.chebyshev_distance(*b))?;
        let along = (to - from).as_dvec2().normalize();
        let mut min = DVec2::MAX;
        let mut max = DVec2::MIN;
        for point in piece.edges().iter().map(|edge| edge[0].as_dvec2()) {
            let turned = DVec2::new(along.dot(point), along.perp_dot(point));
            min = min.min(turned);
            max = max.max(turned);
        }
        let half = (max - min) / 2.0 + 2.0;
        Some(Self {
            piece,
            middle: along.rotate(min.midpoint(max)),
            arms: [along * half.x, along.perp() * half.y],
        })
    }

    /// How far the rectangle reaches from its middle in a direction.
    fn reach(&self, normal: DVec2) -> f64 {
        normal.dot(self.arms[0]).abs() + normal.dot(self.arms[1]).abs()
    }
}

impl<'a> PieceTree<'a> {
    pub(super) fn new(pieces: &'a [Piece]) -> Self {
        let mut pieces: Vec<_> = pieces.iter().filter_map(BoxedPiece::new).collect();
        let mut splits = vec![PieceSplit::default(); pieces.len()];
        halve(&mut pieces, &mut splits);
        Self { pieces, splits }
    }

    /// The sum of [`Piece::winding`] over all pieces.
    pub(super) fn winding(&self, point: IVec2) -> i32 {
        winding(&self.pieces, &self.splits, point)
    }
}

fn halve(pieces: &mut [BoxedPiece], splits: &mut [PieceSplit]) {
    if pieces.len() <= FEW {
        return;
    }
    let middle = pieces.len() / 2;
    let samples = pieces.iter().step_by(pieces.len() / FEW);
    // The best direction is the one in which the pieces are narrow compared with how far apart they
    // lie.
    let overlap = |normal: &DVec2| {
        let apart = samples.clone().map(|it| normal.dot(it.middle - pieces[middle].middle).abs());
        samples.clone().map(|it| it.reach(*normal)).sum::<f64>() / apart.sum::<f64>()
    };
    let normals = [DVec2::X, DVec2::Y, pieces[middle].arms[1].normalize()];
    let normal =
        normals.into_iter().min_by(|a, b| overlap(a).total_cmp(&overlap(b))).unwrap_or(DVec2::X);
    pieces.select_nth_unstable_by(middle, |a, b| {
        normal.dot(a.middle).total_cmp(&normal.dot(b.middle))
    });
    let (low, high) = pieces.split_at_mut(middle);
    let limits = [
        low.iter().map(|it| normal.dot(it.middle) + it.reach(normal)).fold(f64::MIN, f64::max),
        high.iter().map(|it| normal.dot(it.middle) - it.reach(normal)).fold(f64::MAX, f64::min),
    ];
    splits[middle] = PieceSplit { normal, limits };
    halve(low, &mut splits[..middle]);
    halve(high, &mut splits[middle..]);
}

fn winding(pieces: &[BoxedPiece], splits: &[PieceSplit], point: IVec2) -> i32 {
    if pieces.len() <= FEW {
        let near = pieces.iter().filter(|it| it.piece.extent().contains(point));
        return near.map(|it| it.piece.winding(point)).sum();
    }
    let middle = pieces.len() / 2;
    let PieceSplit { normal, limits } = splits[middle];
    // The halves may overlap, so a point can lie within the reach of both.
    let mut sum = 0;
    if normal.dot(point.into()) <= limits[0] {
        sum += winding(&pieces[..middle], &splits[..middle], point);
    }
    if normal.dot(point.into()) >= limits[1] {
        sum += winding(&pieces[middle..], &splits[middle..], point);
    }
    sum
}
