//! Which vector instructions the sweeps use.

use fearless_simd::Level;

/// The widest vectors that this processor has.
#[inline]
pub fn widest() -> Level {
    #[cfg(test)]
    if tests::KEEPS_TO_BASELINE.get() {
        return Level::baseline();
    }
    Level::new()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use glam::{Affine2, UVec2, Vec2, uvec2};

    use crate::{
        Floor, Metric, Obstacle, Prices, Site, StepCost, TileGrid, TileMoves, TileRules, TileShape,
        raster::{Frame, Scale, TileEditor, TileFloors},
    };

    thread_local! {
        /// Whether sweeps use only the instructions that every processor of the target has.
        pub static KEEPS_TO_BASELINE: Cell<bool> = const { Cell::new(false) };
    }

    const SIZE: UVec2 = uvec2(40, 35);

    fn all_tiles() -> impl Iterator<Item = UVec2> {
        (0..SIZE.y).flat_map(|y| (0..SIZE.x).map(move |x| uvec2(x, y)))
    }

    /// The distances on a seeded grid whose ground costs 1 or `dear`.
    fn distances(moves: TileMoves, rules: TileRules, dear: f32) -> Vec<Option<f64>> {
        let shape =
            if moves == TileMoves::Six { TileShape::HexRowOdd } else { TileShape::Rectangle };
        let mut grid = TileGrid::new(SIZE.x, SIZE.y).unwrap().with_shape(shape);
        let mut rng = fastrand::Rng::with_seed(1);
        for tile in all_tiles() {
            grid.set_blocked(tile, tile.min_element() > 1 && rng.u8(..6) == 0);
            grid.set_ground(tile, if rng.u8(..4) == 0 { 1.0 } else { dear });
        }
        let steps = Metric::tiles(moves, shape, Affine2::IDENTITY).unwrap().tile_steps().unwrap();
        let frame = Frame::new(grid.bounds(), steps, rules).unwrap();
        let scale = Scale::new([1.0, dear].into_iter(), 0.0, frame.longest_side());
        let mut editor = TileEditor::new(frame, scale.clone(), &Prices::default(), None);
        editor.set(1, [Obstacle::from(grid.clone())].iter());
        let floor = editor.build(&scale, [1.0, dear]);
        let space = TileFloors::new([(Floor::GROUND, floor)].into_iter(), Vec::new()).unwrap();
        let field = space.field_of(&[Site::new(Vec2::splat(0.5))], None).unwrap();
        let field = field.floor(Floor::GROUND).unwrap();
        all_tiles().map(|it| Some(field.distance_and_site(grid.center(it)).ok()?.0)).collect()
    }

    #[test]
    fn the_narrowest_vectors_give_the_same_distances_as_the_widest() {
        let entered = TileRules::DEFAULT.with_step_cost(StepCost::Entered).cutting_corners();
        for moves in [TileMoves::Four, TileMoves::Six, TileMoves::Eight] {
            for rules in [TileRules::DEFAULT, entered] {
                for dear in [3.0, 1.618_034, 10_000.0] {
                    let [narrowest, widest] = [true, false].map(|is_baseline| {
                        KEEPS_TO_BASELINE.set(is_baseline);
                        distances(moves, rules, dear)
                    });
                    assert!(widest.iter().flatten().count() > 1000);
                    assert!(narrowest == widest, "{moves:?}, {rules:?}, {dear}");
                }
            }
        }
    }
}
