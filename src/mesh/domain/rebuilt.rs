//! Builds a domain's free space a second time, for results that must not show how its mesh came about.
//!
//! Lists of triangles or polygons come in the order of their ids, and ids depend on the edits that led to a domain.
//! Also, the mesh has *added vertices* in open ground that only serve to speed up searches, and a list of triangles
//! should not show them. Such results are read from a fresh triangulation of the same walls, which is made on first
//! use.

use std::sync::{Arc, OnceLock};

use super::{Domain, full_build::UnionEdges};
use crate::mesh::{triangulation::build::Vertices, union::walls::Walls};

impl Domain {
    /// The domain that a full build would give, which is this domain itself unless an edit made it.
    pub(crate) fn unedited(&self) -> &Self {
        match self.0.edited_parts {
            Some(_) => self.rebuilt_once(&self.0.rebuilt.unedited, self.space().mesh.vertices),
            None => self,
        }
    }

    /// [`Self::unedited`], but with no added vertex that a path could bend at.
    pub(crate) fn without_added_vertices(&self) -> &Self {
        match self.space().mesh.added().may_bend_a_path() {
            true => self.rebuilt_once(&self.0.rebuilt.without_added_vertices, Vertices::OfWalls),
            false => self.unedited(),
        }
    }

    fn rebuilt_once<'a>(
        &'a self,
        slot: &'a OnceLock<Option<Self>>,
        vertices: Vertices,
    ) -> &'a Self {
        let build = || {
            let builder = Self::builder(self.bounds()).metric(self.metric().clone());
            let builder = builder.clearance(self.clearance());
            let parts = builder.triangulate(&self.union_edges(), vertices);
            debug_assert!(parts.is_ok(), "these walls have been triangulated before");
            Some(Self(Arc::new(parts.ok()?)))
        };
        slot.get_or_init(build).as_ref().unwrap_or(self)
    }

    /// The edges that the mesh was built from, read back from the mesh.
    pub(super) fn union_edges(&self) -> UnionEdges {
        match self.has_costs() {
            true => UnionEdges::Borders(self.space().mesh.borders()),
            false => UnionEdges::Walls(self.walls()),
        }
    }

    /// The walls, read back from the mesh. Their rings come in the order of `Mesh::rings`.
    pub(crate) fn walls(&self) -> Walls {
        let mut walls = Walls::none(self.space().lattice, self.clearance());
        let mesh = &self.space().mesh;
        mesh.rings(|ring| walls.add(ring.iter().map(|&wall| mesh.point(mesh.origin(wall)))));
        walls
    }
}
