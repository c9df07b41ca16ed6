//! Sorts segments into small batches, so that only the pairs within each batch need a test for
//! crossing.
//!
//! All segments that come near any one point share a batch. To get there, the plane is halved again and
//! again by a *cut*. Most cuts are vertical or horizontal. Long slanted segments that lie side by side
//! would all cross such a cut, so among those the cut runs along one of the segments.

use glam::{DVec2, IVec2};

use crate::{
    base::extent::{Extent, Segment},
    mesh::threads::Threads,
};

/// A batch this small is not halved.
const BATCH: usize = 24;

/// A segment this near to a cut, in steps, goes to both sides.
const MARGIN: f64 = 2.0;

/// A cut that leaves at most this share of the pairs is taken at once. A perfect cut leaves one half.
const GOOD: f64 = 0.62;

/// A cut that leaves this share of the pairs, or more, saves nothing.
const USELESS: f64 = 0.97;

/// The part of a segment that lies in the region being halved.
#[derive(Clone, Copy)]
struct ClippedSegment {
    ends: [DVec2; 2],
    segment: u32,
}

/// The line of all points whose dot product with the unit vector `normal` is `offset`.
#[derive(Clone, Copy)]
struct CutLine {
    normal: DVec2,
    offset: f64,
}

impl CutLine {
    /// How far each end of a part lies above the line. Negative below it.
    #[inline]
    fn heights(self, part: &ClippedSegment) -> [f64; 2] {
        [self.normal.dot(part.ends[0]) - self.offset, self.normal.dot(part.ends[1]) - self.offset]
    }

    /// The share of all pairs that still have to be tested after the cut.
    fn pairs_left(self, parts: &[ClippedSegment]) -> f64 {
        // A sample of the parts is enough. The step is odd, since an even one could pick the same edge
        // of every rectangle.
        let parts = parts.iter().step_by((parts.len() / (4 * BATCH)) | 1);
        let mut low = 0;
        let mut high = 0;
        for [a, b] in parts.clone().map(|part| self.heights(part)) {
            low += u64::from((a <= MARGIN) | (b <= MARGIN));
            high += u64::from((a >= -MARGIN) | (b >= -MARGIN));
        }
        (low * low + high * high) as f64 / (parts.len() as f64).powi(2)
    }
}

/// A segment of a batch, with its box and its index.
#[derive(Clone, Copy)]
pub(super) struct BatchSegment {
    pub(super) ends: Segment,
    pub(super) extent: Extent,
    pub(super) index: u32,
}

/// A part of the plane, with what lies there of some segments.
pub(super) struct Region<'a> {
    segments: &'a [Segment],
    parts: Vec<ClippedSegment>,
}

impl<'a> Region<'a> {
    pub(super) fn whole(segments: &'a [Segment]) -> Self {
        let part = |(segment, &[a, b]): (u32, &Segment)| ClippedSegment {
            ends: [a.into(), b.into()],
            segment,
        };
        Self { segments, parts: (0..).zip(segments).map(part).collect() }
    }

    /// A region for each of two threads. For one thread, the second is empty.
    pub(super) fn halved_for(mut self, threads: Threads) -> (Self, Self) {
        let middle = (threads == Threads::Two).then(|| self.halve(0)).flatten();
        let high = Self { parts: self.parts.split_off(middle.unwrap_or(self.parts.len())), ..self };
        (self, high)
    }

    /// Gives `visit` each batch. A segment may be in several.
    pub(super) fn batches(mut self, mut visit: impl FnMut(&[BatchSegment])) {
        // Each region's parts lie at the end of the list in their turn.
        let mut starts = vec![0];
        let mut batch = Vec::new();
        while let Some(start) = starts.pop() {
            if let Some(middle) = self.halve(start) {
                starts.extend([start, middle]);
                continue;
            }
            batch.clear();
            batch.extend(self.parts.drain(start..).map(
                |ClippedSegment { segment: index, .. }| {
                    let ends = self.segments[index as usize];
                    BatchSegment { ends, extent: Extent::of(ends), index }
                },
            ));
            visit(&batch);
        }
    }

    /// Sorts the parts from `start` on to the two sides of a cut, if one is worth it. Returns where
    /// the second side starts.
    fn halve(&mut self, start: usize) -> Option<usize> {
        let cut = best_cut(&self.parts[start..], self.segments)?;
        let parts = &mut self.parts;
        let mut low = start;
        let mut high = parts.len();
        // Parts before `low` lie below the cut, and parts from `high` on lie above it.
        while low < high {
            let [a, b] = cut.heights(&parts[low]);
            if (a > MARGIN) & (b > MARGIN) {
                high -= 1;
                parts.swap(low, high);
                continue;
            }
            // This part reaches both sides, so each side gets its own share of it.
            if (a >= -MARGIN) | (b >= -MARGIN) {
                parts.push(clipped(parts[low], [-a, -b]));
                parts[low] = clipped(parts[low], [a, b]);
            }
            low += 1;
        }
        Some(low)
    }
}

/// What is left of a part below a cut, given the heights of its ends over that.
fn clipped(mut part: ClippedSegment, [a, b]: [f64; 2]) -> ClippedSegment {
    if (a > MARGIN) != (b > MARGIN) {
        part.ends[usize::from(b > MARGIN)] =
            part.ends[0].lerp(part.ends[1], (MARGIN - a) / (b - a));
    }
    part
}

fn best_cut(parts: &[ClippedSegment], segments: &[Segment]) -> Option<CutLine> {
    const SAMPLES: usize = 15;
    if parts.len() <= BATCH {
        return None;
    }
    let samples: [&ClippedSegment; SAMPLES] = std::array::from_fn(|i| {
        // The samples are spaced unevenly, since even ones could pick the same edge of every obstacle.
        &parts[(i * parts.len() + i * i * 7919 % parts.len()) / SAMPLES]
    });
    let middles = samples.map(|part| part.ends[0].midpoint(part.ends[1]));
    let through_median = |normal: DVec2| {
        let mut heights = middles.map(|middle| normal.dot(middle));
        let (_, median, _) = heights.select_nth_unstable_by(SAMPLES / 2, f64::total_cmp);
        // The cut passes just beside the median, so that segments along the median fall on one side
        // only.
        CutLine { normal, offset: *median + 2.0 * MARGIN }
    };
    let normal_of = |part: &ClippedSegment| {
        let [a, b] = segments[part.segment as usize].map(IVec2::as_dvec2);
        (b - a).perp().normalize()
    };
    let spread =
        |axis: usize| middles.iter().map(|m| (m[axis] - middles[0][axis]).abs()).sum::<f64>();
    let axes = if spread(0) > spread(1) { [DVec2::X, DVec2::Y] } else { [DVec2::Y, DVec2::X] };
    let slants = samples.into_iter().step_by(4).flat_map(|part| {
        // The first cut suits parallel segments. The second runs through the sample itself, which suits
        // segments that fan out from one point.
        let normal = normal_of(part);
        // The second cut parts the spokes of a fan.
        [through_median(normal), CutLine { normal, offset: normal.dot(part.ends[0]) }]
    });
    let mut best = None;
    let mut fewest_left = USELESS;
    for cut in axes.into_iter().map(through_median).chain(slants) {
        match cut.pairs_left(parts) {
            left if left <= GOOD => return Some(cut),
            left if left < fewest_left => {
                best = Some(cut);
                fewest_left = left;
            }
            _ => {}
        }
    }
    // Halves that share many parts pay only while the batch is large.
    best.filter(|_| parts.len() > 2 * BATCH)
}
