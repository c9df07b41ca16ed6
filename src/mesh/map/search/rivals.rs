//! Tests a label against all its *rivals*: the other labels and bundles at its node.
//!
//! This file finds the best rival at a point. [`dominance`](super::dominance) chooses the points to ask about.

use std::borrow::Borrow;

use super::{
    dominance::{tie_margin, wins_at_a_kink, wins_on_door},
    ports::Port,
    record::LabelId,
    workspace::Workspace,
};
use crate::mesh::domain::{
    core::Label,
    lanes::{Basis, Lanes},
};

/// Whether the label `id` beats all other labels at its node somewhere on its door.
#[inline]
pub(super) fn wins_among_labels<const P: usize>(
    space: &Workspace<P>,
    basis: &Basis<P>,
    label: &Label<P>,
    port: Port,
    id: LabelId,
) -> bool {
    let labels = &space.labels;
    wins(space, basis, label, port, |point, limit| {
        let rival = labels.shortest(port.node(), point, limit, id);
        Some(&labels.records.get(rival.index())?.label)
    })
}

/// Whether a label beats all labels but `except`, and all bundles, somewhere on its door.
#[inline(never)]
pub(super) fn wins_among_bundles<const P: usize>(
    space: &Workspace<P>,
    basis: &Basis<P>,
    label: &Label<P>,
    port: Port,
    except: LabelId,
) -> bool {
    let Workspace { labels, bundles, .. } = space;
    let node = port.node();
    wins(space, basis, label, port, |point, limit| {
        let single = labels.records.get(labels.shortest(node, point, limit, except).index());
        let single = single.map(|record| record.label);
        // A member of a bundle is the best rival only if it also beats the best single label.
        let limit = single.map_or(limit, |rival| rival.length_to(point));
        bundles.rival(node, Label { at: *point, cost: 0.0, ..*label }, limit).or(single)
    })
}

/// `rival_under` gives the best rival at a point, if that rival is shorter than a limit.
#[inline(always)]
fn wins<const P: usize, R: Borrow<Label<P>>>(
    space: &Workspace<P>,
    basis: &Basis<P>,
    label: &Label<P>,
    port: Port,
    rival_under: impl Fn(&Lanes<P>, f64) -> Option<R>,
) -> bool {
    // A site's first label came in by no door, so it is tested at the site itself.
    let ends =
        space.network.door(port).map_or([label.at; 2], |[a, b]| [basis.lanes(a), basis.lanes(b)]);
    let margin = tie_margin(basis, label.cost);
    let rival_at = |point: &_| rival_under(point, label.length_to(point) + margin);
    space.labels.tree(port.node()).is_some() && wins_at_a_kink(label, &ends, rival_at)
        || wins_on_door(label, &ends, margin, rival_at)
}
