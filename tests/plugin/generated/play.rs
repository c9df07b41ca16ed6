//! Plays a scene twice: once before the referee, and once more in a way that must change nothing.

use std::{
    env,
    panic::{AssertUnwindSafe, catch_unwind},
};

use bevy_l1_path::{LinkError, plugin::Rejection, prelude::*};
use fastrand::Rng;

use super::{
    engines,
    layout::Layout,
    referee::{Ending, Referee},
    rules::{Fault, Moment, Rule, Verdict, require},
    scene::Scene,
    sight::{Sight, Sights},
    stage::Stage,
    terrain::Terrain,
};

/// Does to the game, before each tick, what the scene does not say. That shows whether a rule can fail.
pub type Sabotage = fn(&mut Stage);

/// Runs are compared for this long, which takes in all changes and the whole of most scenes.
const COMPARED_TICKS: usize = 200;

pub struct Run {
    pub ending: Ending,
    /// One for each tick.
    pub sights: Vec<Sights>,
}

pub fn play(scene: &Scene) -> Verdict<Run> {
    play_with(scene, |_| {})
}

pub fn play_with(scene: &Scene, sabotage: Sabotage) -> Verdict<Run> {
    let layout = Layout::new(scene);
    let both = || {
        let run = first_run(&layout, sabotage)?;
        second_run(&layout, &run.sights, sabotage)?;
        engines::compare(scene, sabotage)?;
        Ok(run)
    };
    catch_unwind(AssertUnwindSafe(both))
        .unwrap_or_else(|_| Err(Fault { rule: Rule::Panics, story: "see above".to_owned() }))
}

fn first_run(layout: &Layout, sabotage: Sabotage) -> Verdict<Run> {
    let mut stage = Stage::new(layout, None);
    let mut terrain = Terrain::new(layout, 0);
    let mut referee = Referee::new(stage.units.len(), layout.last_change());
    let mut sights: Vec<Sights> = Vec::new();
    let nobody = vec![None; stage.units.len()];
    let is_traced = env::var_os("L1_TRACE").is_some();
    loop {
        let tick = stage.tick;
        if tick > 0 && layout.edits().any(|edit| edit == tick) {
            terrain = Terrain::new(layout, tick);
        }
        sabotage(&mut stage);
        stage.play_tick();
        let now = stage.look();
        let before = sights.last().unwrap_or(&nobody);
        if is_traced {
            trace(tick, before, &now);
        }
        let verdict = check_rejections(&mut stage).and_then(|()| {
            referee.judge(&Moment { stage: &stage, terrain: &terrain, before, now: &now })
        });
        let dated =
            |fault: Fault| Fault { story: format!("tick {tick}: {}", fault.story), ..fault };
        sights.push(now);
        if let Some(ending) = verdict.map_err(dated)? {
            return Ok(Run { ending, sights });
        }
        stage.tick += 1;
    }
}

/// All that is wrong in a scene is that links may end in walls.
fn check_rejections(stage: &mut Stage) -> Verdict {
    use LinkError::{FromBlocked, ToBlocked};
    for NavRejected { reason, .. } in stage.heard() {
        let is_right = matches!(reason, Rejection::Link(FromBlocked(_) | ToBlocked(_)));
        require!(is_right, RejectsSoundInput, "{reason}");
    }
    Ok(())
}

fn trace(tick: u32, before: &Sights, now: &Sights) {
    for (index, sight) in now.iter().enumerate().filter(|&(index, it)| *it != before[index]) {
        let Some(sight) = sight else { continue };
        let news = [
            sight.arrived.map(|exact| format!(", arrives (exact: {exact})")),
            sight.entered.map(|link| format!(", enters link {link}")),
            sight.has_lost_its_path.then(|| ", loses its path".to_owned()),
            sight.is_stuck.then(|| ", is stuck".to_owned()),
        ];
        let news: String = news.into_iter().flatten().collect();
        let spot = sight.spot;
        println!(
            "{tick}: unit {index} at {:.4} on {} {:?}{news}",
            spot.at, spot.floor, sight.status
        );
    }
}

/// The first ticks, without a referee.
pub fn opening(scene: &Scene) -> Vec<Sights> {
    let layout = Layout::new(scene);
    let mut stage = Stage::new(&layout, None);
    let play_tick = |tick| {
        stage.tick = tick;
        stage.play_tick();
        stage.look()
    };
    (0..80).map(play_tick).collect()
}

/// With another spawn order, loaded on another tick, and with components of the game's own.
fn second_run(layout: &Layout, first: &[Sights], sabotage: Sabotage) -> Verdict {
    let mut stage = Stage::new(layout, Some(Rng::with_seed(layout.variation.into())));
    for (tick, expected) in first.iter().enumerate().take(COMPARED_TICKS) {
        stage.tick = tick as u32;
        sabotage(&mut stage);
        stage.play_tick();
        let now = stage.look();
        let Some(index) = (0..now.len()).find(|&index| now[index] != expected[index]) else {
            continue;
        };
        // Of two agents with the same position, speed and target, the spawn order says which is served first.
        let unit = &stage.units[index];
        let is_twin = |other: usize| {
            // One position in the world can be two on a ship's deck, by rounding.
            let are_together = |a: Option<Sight>, b: Option<Sight>| {
                a.zip(b).is_some_and(|(a, b)| a.spot.distance(b.spot) <= layout.slack(stage.tick))
            };
            let met = |sights: &Sights| are_together(sights[other], sights[index]);
            let has_swapped = are_together(now[other], expected[index]);
            let twin = &stage.units[other];
            (twin.speed, twin.aim) == (unit.speed, unit.aim)
                && (has_swapped || first[tick.saturating_sub(1)..=tick].iter().any(met))
        };
        let has_a_twin = (0..now.len()).any(|other| other != index && is_twin(other));
        require!(
            has_a_twin,
            RunsPart,
            "tick {tick}: unit {index}: {:?}, then {:?}",
            expected[index],
            now[index]
        );
        break;
    }
    Ok(())
}
