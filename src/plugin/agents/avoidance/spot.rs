//! Where a resting body belongs, and when it gives that up.
//!
//! The body that reached its way's end owns that spot. Any other, such as an idle one or one in a
//! crowd, has a *post*: where it stood when it was first asked to give way.

use super::{Crowd, body::Body, patience::Patience};
use crate::plugin::agents::state::{Agent, Way};

/// A body stops trying to get back to its post after disturbing others for this many seconds.
const POST_SECONDS: f32 = 1.5;

/// A controller seldom stops on the very point, so it is at its post within this share of its radius.
const CONTROLLER_SLACK: f32 = 0.25;

/// `leader` is the body that this one gives way to on this tick.
pub fn hold(
    crowd: &Crowd,
    own: &Body,
    agent: &mut Agent,
    patience: &Patience,
    leader: Option<&Body>,
) {
    let at = agent.at();
    if let Way::Rest(rest) = &mut agent.plan.way
        && rest.owns_end
        && patience.should_stop_returning()
    {
        let reach = rest.reach.max(rest.end.distance(at) + 2.0 * own.radius);
        (rest.owns_end, rest.reach) = (false, reach);
    }
    let is_done_with = |post| {
        let slack = match agent.has_controller() {
            true => CONTROLLER_SLACK * own.radius,
            false => agent.built.tolerance_at(at),
        };
        at.distance(post) <= slack || patience.restless() > POST_SECONDS || !agent.sees(post)
    };
    agent.motion.post = match leader {
        // One that shuffles along for a latecomer to its own crowd belongs where that leaves it.
        Some(leader) if leader.shares_site_with(own) => None,
        Some(_) => agent.motion.post.or(Some(at)),
        None => agent.motion.post.filter(|&post| !is_done_with(post)),
    };
    agent.motion.is_spot_taken =
        agent.spot_to_return_to().is_some_and(|spot| crowd.is_taken(own, spot));
}
