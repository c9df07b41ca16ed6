//! Where in an expanded map a point sees a later corner of its path, so that a waypoint needs no walk.
//!
//! A *sector* is the directions between two neighbouring orientations of the metric. Each root looks away from its
//! site, into the sectors that hold its children: a path that ties with a straight line can come from nowhere else.
//! What the root sees is followed through the triangles as [wedges](super::wedges). A triangle keeps a wedge if one
//! of its routes comes from that root by another way, round the other side of an obstacle.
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
    wedges::{NEAR, RootView, SLOPE_ROUNDING, Wedge, WedgeSearch},
};
use crate::{
    Domain,
    mesh::{ids::TriangleId, map::search::wavefront::Seed, triangulation::mesh::Mesh},
};

/// With more orientations, paths so seldom tie with a line that they are best tested as they come.
const MOST_SECTORS: usize = u8::BITS as usize;

/// Where roots see farther than this many triangles on average, as along straight aisles, the map does
/// without wedges. That keeps expanding linear.
const STEPS_A_ROOT: usize = 32;
const FIRST_STEPS: usize = 4096;

#[derive(Debug)]
pub(crate) struct Sightlines {
    /// By triangle, where its wedges start.
    starts: Vec<u32>,
    wedges: Vec<Wedge>,
}

impl Sightlines {
    /// Whether a domain's metric and mesh allow sightlines.
    pub(super) fn suit(domain: &Domain) -> bool {
        let headings = domain.cores().headings();
        // Slopes across more than a right angle would outgrow the margins.
        let is_narrow = sector_sides(headings).all(|[a, b]| a.dot(b) > -1e-9);
        is_narrow
            && headings.len() <= MOST_SECTORS
            && !domain.space().mesh.added().may_bend_a_path()
    }

    /// `None` if they would take too long to find. They must [suit](Self::suit) the domain.
    pub(super) fn new(
        domain: &Domain,
        routes: &Routes,
        roots: &Roots,
        seeds: &[Seed],
    ) -> Option<Self> {
        let mesh = &domain.space().mesh;
        let sectors: Vec<_> =
            sector_sides(domain.cores().headings()).map(Sector::between).collect();
        let mut search = WedgeSearch::new(mesh, routes, FIRST_STEPS);
        for (root, wanted) in roots.ids().zip(sectors_with_shortcuts(domain, roots, &sectors)) {
            search.steps += STEPS_A_ROOT;
            if wanted == 0 {
                continue;
            }
            let triangle = match seeds.get(root.index()) {
                Some(seed) => seed.place.triangle,
                None => domain.corners().get(roots.branch(root).nudged)?.triangle,
            };
            let at = roots.exact(root);
            let is_sure = search.find_fan(at, triangle)?;
            for index in bits(wanted) {
                let Sector { axis, slope, .. } = sectors[index];
                search.look(RootView { root, at, axis }, slope, is_sure)?;
            }
        }
        Some(Self::sorted(mesh, &search.found))
    }

    /// Keeps each triangle's wedges in the order that they were found.
    fn sorted(mesh: &Mesh, found: &[(TriangleId, Wedge)]) -> Self {
        // A counting sort: each entry first becomes the end of its triangle's wedges, and then counts down to their
        // start.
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
fn sectors_with_shortcuts(domain: &Domain, roots: &Roots, sectors: &[Sector]) -> Vec<u8> {
    let step = |id: BranchId| roots.exact(id) - roots.exact(roots.branch(id).onward);
    let holding = |step: DVec2| {
        let holds = |sector: &Sector| sector.depths(step).min_element() >= -NEAR;
        sectors.iter().rev().fold(0u8, |bits, sector| bits << 1 | u8::from(holds(sector)))
    };
    // By root, one bit for each sector that holds the root's own step toward the site.
    let own: Vec<u8> = roots.ids().map(|id| holding(step(id))).collect();
    // By root, how far behind each side of a sector the obstacles stay that tied paths to that root turn round. A
    // step along an orientation is in two sectors, an even and an odd one, so each root has two entries.
    let mut depths = vec![[DVec2::NEG_INFINITY; 2]; roots.len()];
    let corners = domain.corners();
    let mut wanted = vec![0; roots.len()];
    // Children have higher ids, so going backward hands their depths on before their parent is read.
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
            // The obstacle is wholly inside the sector, as the next root sees it, if it lies behind both sides.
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

/// Each pair of neighbouring headings, counter-clockwise.
fn sector_sides(headings: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> {
    (0..headings.len()).map(|sector| [headings[sector], headings[(sector + 1) % headings.len()]])
}

/// The indices of the bits that are set, the lowest first.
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
