//! One path between two points among terrain costs, by A* over the labels of
//! [`refraction`](crate::mesh::map::refraction).

use glam::Vec2;

use super::{
    crossings::{CostRoute, trace},
    steps::Steps,
};
use crate::{
    Domain, NavError, NavPath,
    mesh::{
        domain::{
            core::Label,
            cores::{Cores, with_cores},
        },
        locate::space::Place,
        map::{
            refraction::wavefront::{CostWorkspace, Target},
            search::wavefront::Seed,
        },
    },
};

pub(super) fn path(domain: &Domain, ends: [Vec2; 2]) -> Result<NavPath, NavError> {
    let places = domain.place_joined(ends)?;
    let mut steps = Steps::new(domain, &places[0]);
    let cost =
        with_cores!(domain.cores(), cores => search(domain, cores, places, Some(&mut steps)))?;
    Ok(steps.into_path(ends, cost, None))
}

pub(super) fn cost(domain: &Domain, ends: [Vec2; 2]) -> Result<f32, NavError> {
    let places = domain.place_joined(ends)?;
    with_cores!(domain.cores(), cores => search(domain, cores, places, None))
}

/// Returns the path's cost, and fills `steps` if they are given. The search runs from the end to the start, so that
/// following parents gives the route from the start.
fn search<const P: usize>(
    domain: &Domain,
    cores: &Cores<P>,
    [from, to]: [Place; 2],
    steps: Option<&mut Steps>,
) -> Result<f32, NavError> {
    CostWorkspace::borrow(domain, |space| {
        let node = space.network.splice(domain, from.triangle);
        let target = Target { label: Label::start(&cores.basis, from.exact), node };
        let found = space.run(domain, cores, &[Seed { place: to, cost: 0.0 }], Some(&target))?;
        let (label, cost) = found.ok_or(NavError::Unreachable)?;
        if let Some(steps) = steps {
            trace(
                domain,
                cores,
                &space.labels,
                CostRoute { to_gate: &[], label, site: &to },
                steps,
            );
        }
        Ok(domain.space().lattice.units(cost.max(0.0)) as f32)
    })
}
