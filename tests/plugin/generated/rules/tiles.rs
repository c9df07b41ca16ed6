//! Occupants share no tile, pass through each other only as allies, and rest on centres.

use super::{Fault, Moment, Rule, Verdict, require};

/// Two that pass on diagonals, or follow each other round a corner, are farther apart than this many steps.
const NEAREST: f32 = 0.7;

pub fn check(moment: &Moment, is_at_rest: bool) -> Verdict {
    let layout = moment.stage.layout;
    let all: Vec<_> = moment.units().filter(|it| it.1.holds_a_tile && !it.2.is_on_a_link).collect();
    for (rank, &(index, unit, now)) in all.iter().enumerate() {
        for &(other, theirs, there) in
            all[..rank].iter().filter(|it| it.2.spot.floor == now.spot.floor)
        {
            let may_pass = (unit.passes_allies || theirs.passes_allies)
                && unit.team == theirs.team
                && !is_at_rest;
            let gap = layout.length(now.spot.at - there.spot.at, moment.stage.tick);
            require!(
                may_pass || gap >= NEAREST - moment.slack(),
                SharesATile,
                "units {other} and {index} are {gap} apart at {:?}",
                now.spot
            );
        }
        let steps = layout.steps_to(now.spot.at);
        let is_on_a_center = (steps - steps.round()).length() <= 4.0 * moment.slack();
        require!(
            !is_at_rest || is_on_a_center,
            RestsBetweenTiles,
            "unit {index} at {:?}",
            now.spot
        );
    }
    Ok(())
}
