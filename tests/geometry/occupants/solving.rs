//! Every puzzle that has a solution is solved, whatever the units' speeds.

use bevy_l1_path::nav::occupancy::Manner;

use super::{
    puzzles::Puzzle,
    yard::{SECOND, Yard, center},
};
use crate::scenes::for_seeds;

#[test]
fn solvable_puzzles_are_solved() {
    for_seeds(150, |rng| {
        let puzzle = Puzzle::any_solvable(rng);
        let mut yard = Yard::on_squares(&puzzle.grid);
        let has_one_speed = rng.bool();
        for (&start, &goal) in puzzle.starts.iter().zip(&puzzle.goals) {
            let speed = if has_one_speed { 4.0 } else { 1.0 + 6.0 * rng.f32() };
            // A unit that starts on its goal may as well be idle.
            let goal = Some(center(goal)).filter(|_| start != goal || rng.bool());
            yard.add(Manner::new(speed), center(start), goal);
        }
        let is_solved = (0..20 * 1000).any(|_| {
            yard.advance(SECOND / 20);
            yard.check_apart();
            let mut units = yard.units.iter().zip(&puzzle.goals);
            units.all(|(&id, &goal)| {
                yard.board[id].at == yard.tile(center(goal)) && yard.board[id].step.is_none()
            })
        });
        assert!(
            is_solved,
            "\n{puzzle}{:#?}",
            yard.board
                .units()
                .map(|it| (it.1.at, it.1.status(), it.1.is_stuck()))
                .collect::<Vec<_>>()
        );
    });
}
