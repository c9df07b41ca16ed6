//! Where in an expanded map a point sees a later corner of its path, so that a waypoint needs no walk.
//!
//! Each root looks away from its site, between the two orientations that hold its children: a path
//! that ties with a straight line can come from nowhere else. What it sees is followed through the
//! triangles as *wedges*. A triangle keeps a wedge if one of its routes comes from that root by another
//! way, round the other side of an obstacle.
//!
//! ```text
//!                 ╱ · · ·╲
//!       root ●──╱· · p · ·      the route from p goes by c, but p lies in a wedge of the root
//!             ╲  ▒▒▒ ╱ · ·
//!               ╲▒▒▒●  c
//! ```
//!
//! Invariant: a point of a triangle, away from its corners, sees a later corner of its path only within the outer
//! bounds of one of that triangle's wedges, and surely sees it within the inner bounds.

use glam::DVec2;

use super::{
    roots::{Branch, BranchId, Roots},
    routes::Routes,
};
use crate::{
    Domain,
    base::{lattice::GRAZE, predicates::gap_squared},
    mesh::{
        ids::{EdgeId, TriangleId},
        map::{
            front::Front,
            search::{labels::LabelId, wavefront::Seed},
        },
        triangulation::mesh::Mesh,
    },
};

/// The outer bounds pass this far behind a vertex, and the inner ones this far before it.
const MARGIN: f64 = 4.0 * GRAZE;

/// An edge this near a root does not bound its view, and a child this near an orientation lies on both
/// sides of it.
const NEAR: f64 = 32.0 * GRAZE;

/// With more orientations, paths so seldom tie with a line that they are best tested as they come.
const MOST_SECTORS: usize = u8::BITS as usize;

/// More than storing a slope as `f32` changes it.
const SLOPE_ROUNDING: f64 = 2.0 * f32::EPSILON as f64;

/// Where roots see farther than this many triangles on average, as along straight aisles, the map does
/// without wedges. That keeps expanding linear.
const STEPS_A_ROOT: usize = 32;
const FIRST_STEPS: usize = 4096;

/// Directions from a root, as the least and the greatest slope against the middle of their sector.
#[derive(Clone, Copy, Debug)]
struct Slopes<T> {
    outer: [T; 2],
    inner: [T; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wedge {
    pub(crate) root: BranchId,
    at: DVec2,
    /// The middle of its sector.
    axis: DVec2,
    slopes: Slopes<f32>,
}

impl Wedge {
    #[inline]
    pub(crate) fn may_hold(&self, point: DVec2) -> bool {
        self.is_between(self.slopes.outer, point)
    }

    #[inline]
    pub(crate) fn surely_holds(&self, point: DVec2) -> bool {
        self.is_between(self.slopes.inner, point)
    }

    #[inline]
    fn is_between(&self, [low, high]: [f32; 2], point: DVec2) -> bool {
        let offset = point - self.at;
        let ahead = self.axis.dot(offset);
        let left = self.axis.perp_dot(offset);
        (f64::from(low) * ahead <= left) & (left <= f64::from(high) * ahead) & (ahead > 0.0)
    }
}

#[derive(Debug)]
pub(crate) struct Sightlines {
    /// By triangle, where its wedges start.
    starts: Vec<u32>,
    wedges: Vec<Wedge>,
}

impl Sightlines {
    /// `None` if the map is of a kind that has none, or they would take too long to find.
    pub(crate) fn new(
        domain: &Domain,
        front: &dyn Front,
        roots: &Roots,
        seeds: &[Seed],
    ) -> Option<Self> {
        let mesh = &domain.space().mesh;
        let headings = domain.cores().headings();
        let sides = |sector: usize| [headings[sector], headings[(sector + 1) % headings.len()]];
        // Slopes across more than a right angle would outgrow the margins.
        let is_narrow = (0..headings.len()).map(sides).all(|[a, b]| a.dot(b) > -1e-9);
        let suits_metric = is_narrow && headings.len() <= MOST_SECTORS;
        if !suits_metric || !front.has_own_labels() || mesh.added().may_bend_a_path() {
            return None;
        }
        let sectors: Vec<_> = (0..headings.len()).map(sides).map(Sector::between).collect();
        let routes = &Routes::new(mesh, front, roots);
        let (found, fan, pending) = Default::default();
        let mut flood = Flood { mesh, routes, steps: FIRST_STEPS, found, fan, pending };
        for (root, wanted) in roots.ids().zip(sectors_with_islands(domain, roots, &sectors)) {
            flood.steps += STEPS_A_ROOT;
            if wanted == 0 {
                continue;
            }
            let triangle = match seeds.get(root.index()) {
                Some(seed) => seed.place.triangle,
                None => domain.corners().get(roots.branch(root).nudged)?.triangle,
            };
            let at = roots.exact(root);
            let is_sure = flood.find_fan(at, triangle)?;
            for index in bits(wanted) {
                let Sector { axis, slope, .. } = sectors[index];
                let inner = if is_sure { [-slope, slope] } else { [slope, -slope] };
                flood.look(View { root, at, axis }, Slopes { outer: [-slope, slope], inner })?;
            }
        }
        Some(Self::sorted(mesh, &flood.found))
    }

    /// Keeps each triangle's wedges in the order that they were found.
    fn sorted(mesh: &Mesh, found: &[(TriangleId, Wedge)]) -> Self {
        let mut starts = vec![0; mesh.free_slots() + 1];
        found.iter().for_each(|(triangle, _)| starts[triangle.index()] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut wedges: Vec<_> = found.iter().map(|&(_, wedge)| wedge).collect();
        for &(triangle, wedge) in found.iter().rev() {
            starts[triangle.index()] -= 1;
            wedges[starts[triangle.index()] as usize] = wedge;
        }
        Self { starts, wedges }
    }

    /// A triangle's wedges. Of two roots on one path, the one nearer to the site comes first.
    #[inline]
    pub(crate) fn wedges(&self, triangle: TriangleId) -> &[Wedge] {
        let index = triangle.index();
        &self.wedges[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.wedges[..])
    }
}

/// For each root, one bit for each sector that may hold a shortcut to it. A shortcut and the path that it
/// spares enclose an obstacle which that path turns round, so all of that obstacle is in the sector.
fn sectors_with_islands(domain: &Domain, roots: &Roots, sectors: &[Sector]) -> Vec<u8> {
    let step = |id: BranchId| roots.exact(id) - roots.exact(roots.branch(id).onward);
    let holding = |step: DVec2| {
        let holds = |sector: &Sector| sector.depths(step).min_element() >= -NEAR;
        sectors.iter().rev().fold(0u8, |bits, sector| bits << 1 | u8::from(holds(sector)))
    };
    let own: Vec<u8> = roots.ids().map(|id| holding(step(id))).collect();
    // By root, how deep behind each side of its step's sector the obstacles lie that tied paths to it turn
    // round. A step along an orientation is in two sectors, an even and an odd one.
    let mut depths = vec![[DVec2::NEG_INFINITY; 2]; roots.len()];
    let corners = domain.corners();
    let mut wanted = vec![0; roots.len()];
    for id in roots.ids().rev().filter(|&id| !roots.is_site(id)) {
        let Branch { nudged, onward, .. } = *roots.branch(id);
        let walls = corners.get(nudged).filter(|walls| !walls.blocks(step(id)));
        for index in bits(own[id.index()]) {
            let sector = &sectors[index];
            // A step too short to have a direction mixes up the depths of several sectors.
            let is_short = own[id.index()].count_ones() > 2;
            let mut depth = if is_short { DVec2::INFINITY } else { depths[id.index()][index % 2] };
            if let Some(walls) = walls {
                depth = depth.max(sector.inward.map(|side| -corners.reach(walls, -side)).into());
            }
            let fits = (depth - sector.depths(roots.exact(onward))).min_element() >= -NEAR;
            wanted[onward.index()] |= u8::from(fits) << index;
            if own[onward.index()] >> index & 1 != 0 {
                let known = &mut depths[onward.index()][index % 2];
                *known = known.max(depth);
            }
        }
    }
    wanted
}

fn bits(mut set: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// The directions between two neighbouring orientations.
struct Sector {
    /// The unit normals of its sides.
    inward: [DVec2; 2],
    axis: DVec2,
    /// The slope of its sides against the axis.
    slope: f64,
}

impl Sector {
    fn between([first, last]: [DVec2; 2]) -> Self {
        let axis = (first + last).normalize();
        let slope = axis.perp_dot(last) / axis.dot(last) + SLOPE_ROUNDING;
        Self { inward: [first.perp(), -last.perp()], axis, slope }
    }

    /// How far a point lies behind each side.
    #[inline(always)]
    fn depths(&self, point: DVec2) -> DVec2 {
        DVec2::new(self.inward[0].dot(point), self.inward[1].dot(point))
    }
}

/// A root that looks into one sector.
#[derive(Clone, Copy)]
struct View {
    root: BranchId,
    at: DVec2,
    axis: DVec2,
}

impl View {
    /// How far ahead a point is, and how far to the left.
    #[inline(always)]
    fn local(&self, point: DVec2) -> DVec2 {
        DVec2::new(self.axis.dot(point - self.at), self.axis.perp_dot(point - self.at))
    }
}

impl Slopes<f64> {
    /// The directions that have a vertex on their left, for `sign` 1, or on their right, for -1.
    #[inline(always)]
    fn passing(mut self, vertex: DVec2, sign: f64) -> Option<Self> {
        for (bounds, margin) in [(&mut self.outer, MARGIN), (&mut self.inner, -MARGIN)] {
            // They have `slope * ahead <= aside`.
            let ahead = sign * vertex.x;
            let aside = sign * vertex.y + margin;
            let limit = aside / ahead;
            if ahead.is_sign_positive() {
                bounds[1] = bounds[1].min(limit);
            } else {
                bounds[0] = bounds[0].max(limit);
            }
        }
        (self.outer[0] <= self.outer[1]).then_some(self)
    }

    fn rounded(self) -> Slopes<f32> {
        let widen = |[low, high]: [f64; 2], by: f64| [(low - by) as f32, (high + by) as f32];
        Slopes {
            outer: widen(self.outer, SLOPE_ROUNDING),
            inner: widen(self.inner, -SLOPE_ROUNDING),
        }
    }
}

/// A wedge about to enter a triangle.
struct Pending {
    entry: EdgeId,
    slopes: Slopes<f64>,
    /// The label whose route has crossed the same diagonals since the root, if one is left.
    escort: LabelId,
}

struct Flood<'a> {
    mesh: &'a Mesh,
    routes: &'a Routes,
    /// How much work it may still do.
    steps: usize,
    found: Vec<(TriangleId, Wedge)>,
    /// The triangles that the root touches, each with a bit for every side that it does not.
    fan: Vec<(TriangleId, u8)>,
    pending: Vec<Pending>,
}

impl Flood<'_> {
    /// Returns whether the root is exactly on all the edges that it is near, so that none hides anything.
    fn find_fan(&mut self, at: DVec2, start: TriangleId) -> Option<bool> {
        let mut index = 0;
        let mut is_sure = true;
        self.fan.clear();
        self.fan.push((start, 0));
        while let Some(&(triangle, _)) = self.fan.get(index) {
            self.steps = self.steps.checked_sub(self.fan.len().div_ceil(8))?;
            for edge in triangle.edges() {
                let gap = gap_squared(self.mesh.exact_segment(edge), at);
                if gap > NEAR * NEAR {
                    self.fan[index].1 |= 1 << edge.side();
                    continue;
                }
                is_sure &= gap <= 1.0;
                let next = self.mesh.open_twin(edge).map(EdgeId::triangle);
                let is_new = |&next: &TriangleId| self.fan.iter().all(|known| known.0 != next);
                self.fan.extend(next.filter(is_new).map(|next| (next, 0)));
            }
            index += 1;
        }
        Some(is_sure)
    }

    /// Finds the wedges of a root whose fan is known.
    fn look(&mut self, view: View, sector: Slopes<f64>) -> Option<()> {
        for index in 0..self.fan.len() {
            let (triangle, far_sides) = self.fan[index];
            let (escort, has_others) = self.routes.beside(view.root, triangle, &mut self.steps)?;
            if has_others {
                self.keep(view, triangle, sector);
            }
            for exit in triangle.edges().into_iter().filter(|it| far_sides >> it.side() & 1 != 0) {
                let [right, left] = self.mesh.exact_segment(exit);
                let right = view.local(right);
                let left = view.local(left);
                if left.x.max(right.x) > 0.0
                    && let Some(entry) = self.mesh.open_twin(exit)
                    && let Some(slopes) = sector.passing(left, 1.0)
                    && let Some(slopes) = slopes.passing(right, -1.0)
                {
                    self.pending.push(Pending { entry, slopes, escort });
                }
            }
        }
        while let Some(wedge) = self.pending.pop() {
            self.follow(view, wedge)?;
        }
        Some(())
    }

    /// Follows a wedge until it ends, and leaves its left part pending wherever a vertex splits it.
    fn follow(&mut self, view: View, wedge: Pending) -> Option<()> {
        let mesh = self.mesh;
        let Pending { mut entry, mut slopes, mut escort } = wedge;
        loop {
            let has_others;
            (escort, has_others) = self.routes.past(view.root, entry, escort, &mut self.steps)?;
            if has_others {
                self.keep(view, entry.triangle(), slopes);
            } else if self.routes.is_dead_end(entry.triangle()) {
                return Some(());
            }
            let apex = view.local(mesh.exact(mesh.origin(entry.previous())));
            let aside = |slope: f64| apex.y - slope * apex.x;
            let low = aside(slopes.outer[0]);
            let high = aside(slopes.outer[1]);
            let exit = if low.min(high) > MARGIN {
                entry.next()
            } else if low.max(high) < -MARGIN {
                entry.previous()
            } else {
                if let Some(entry) = mesh.open_twin(entry.previous())
                    && let Some(slopes) = slopes.passing(apex, -1.0)
                {
                    self.pending.push(Pending { entry, slopes, escort });
                }
                let Some(right) = slopes.passing(apex, 1.0) else { return Some(()) };
                slopes = right;
                entry.next()
            };
            let Some(next) = mesh.open_twin(exit) else { return Some(()) };
            entry = next;
        }
    }

    fn keep(&mut self, View { root, at, axis }: View, triangle: TriangleId, slopes: Slopes<f64>) {
        self.found.push((triangle, Wedge { root, at, axis, slopes: slopes.rounded() }));
    }
}
