//! The marks of a wide brush: one from each seed, along the forms. They shape a wash's edge.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::scene::Scene;
use crate::grid::{Grid, max, unit};
use crate::paint::glaze::brush::Lie;
use crate::paint::glaze::state::Seed;
use crate::simd::LANES;

/// Sums over the marks that cover each cell, at half the plan's size.
pub(super) struct Marks {
    pub cover: Grid,
    /// How much each mark's whole length calls for paint.
    pub call: Grid,
    /// How full each brush was, from -1 to 1.
    pub load: Grid,
}

/// One mark. Its shape is continuous in the forms' direction, so it cannot flip as that turns.
struct Mark {
    lie: Lie,
    taper: f32,
    weight: f32,
    call: f32,
    load: f32,
}

impl Marks {
    /// Lays the marks of one set of seeds, each about twice `half_width` wide on the full plan.
    pub fn lay(scene: &Scene, set: usize, half_width: f32, call: &Grid) -> Self {
        let [cover, called, load] = [(); 3].map(|()| Grid::filled(call.level, call.size, 0.0));
        let mut marks = Self { cover, call: called, load };
        for (seed, weight) in scene.snapshot.marks(set) {
            let mark = Mark { weight, ..Mark::new(seed, scene, half_width, call) };
            dispatch!(call.level, simd => add(simd, &mut marks, &mark));
        }
        marks
    }
}

impl Mark {
    fn new(seed: &Seed, scene: &Scene, half_width: f32, call: &Grid) -> Self {
        let scale = call.size.0 as f32 / scene.glazing.sizes.plan.0 as f32;
        let size = half_width * scene.glazing.fineness * scale;
        let heading = scene.heading(seed);
        let half_width =
            size * (0.5 + 0.225 * (1.0 + seed.whim(3)).powi(2)) * (1.15 - 0.4 * heading.sureness);
        let length = size * (1.5 + 3.5 * heading.sureness) * (1.05 + 0.35 * seed.whim(4));
        let lie = Lie {
            centre: seed.place.map(|place| place * scale),
            way: heading.way,
            half_length: half_width + heading.drawn_out * (length - half_width),
            half_width,
            bend: 0.6 * half_width * heading.lopsided(seed.whim(6)),
        };
        let spots = [
            (0.0, 0.0),
            (-0.6, 0.0),
            (0.6, 0.0),
            (-0.3, 0.4),
            (0.3, -0.4),
            (-0.3, -0.4),
            (0.3, 0.4),
        ];
        let called = spots.map(|(along, aside)| {
            let [x, y] = lie.place(along, aside * half_width);
            call.sample(x, y)
        });
        Self {
            lie,
            taper: 0.45 * heading.lopsided(seed.whim(5)),
            weight: 1.0,
            call: called.iter().sum::<f32>() / called.len() as f32,
            load: seed.whim(7),
        }
    }

    /// How much of a cell the mark covers.
    #[inline(always)]
    fn at(&self, offset: [f32; 2]) -> f32 {
        let [along, aside] = self.lie.local(offset);
        let width =
            self.lie.half_width * (1.0 - along.powi(4)) * max(1.0 - self.taper * along, 0.5);
        self.weight * unit((width - aside.abs()) * 0.8 + 0.5)
    }
}

#[simd]
fn add<S: Simd>(_: S, marks: &mut Marks, mark: &Mark) {
    let ((width, height), lie) = (marks.cover.size, mark.lie);
    let [top, bottom] = lie.rows();
    for y in top as usize..((bottom + 1.0) as usize).min(height) {
        let dy = y as f32 + 0.5 - lie.centre[1];
        let [left, right] = lie.columns(dy).map(|x| (x as usize).min(width));
        let [covers, calls, loads] = [&mut marks.cover, &mut marks.call, &mut marks.load]
            .map(|grid| grid.row_mut(y).as_chunks_mut::<LANES>().0);
        for run in left / LANES..right.div_ceil(LANES) {
            let first = (run * LANES) as f32 + 0.5 - lie.centre[0];
            let mut covered = [0.0; LANES];
            for (lane, covered) in covered.iter_mut().enumerate() {
                *covered = mark.at([first + lane as f32, dy]);
            }
            for (sums, factor) in [
                (&mut covers[run], 1.0),
                (&mut calls[run], mark.call),
                (&mut loads[run], mark.load),
            ] {
                *sums = std::array::from_fn(|lane| sums[lane] + covered[lane] * factor);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::available;
    use crate::testing::random;

    const SIZE: (usize, usize) = (75, 50);

    /// A mark of any shape that a brush makes, on the plan or partly off it.
    fn any_mark(seed: u64) -> Mark {
        let mut random = random(seed.wrapping_mul(0x2545_f491_4f6c_dd1d));
        let mut between = |least: f32, most: f32| least + (most - least) * random() as f32;
        let half_width = between(1.3, 4.0).powi(2);
        // Level and upright marks are a case of their own in `columns`.
        let angle = between(-1.6, 1.6);
        let way = [[1.0, 0.0], [0.0, 1.0]].get(seed as usize % 8).copied();
        Mark {
            lie: Lie {
                centre: [between(-15.0, 90.0), between(-15.0, 65.0)],
                way: way.unwrap_or([angle.cos(), angle.sin()]),
                half_length: half_width + between(0.0, 30.0),
                half_width,
                bend: half_width * between(-0.6, 0.6),
            },
            taper: between(-0.45, 0.45),
            weight: between(0.1, 1.0),
            call: between(0.0, 2.0),
            load: between(-1.0, 1.0),
        }
    }

    #[test]
    fn marks_are_summed_as_if_each_were_tried_at_every_cell() {
        for ((name, level), case) in
            available().into_iter().flat_map(|set| (0..40).map(move |case| (set, case)))
        {
            let all = [0, 1, 2, 3].map(|index| any_mark(4 * case + index));
            let [cover, call, load] = [(); 3].map(|()| Grid::filled(level, SIZE, 0.0));
            let mut marks = Marks { cover, call, load };
            all.iter().for_each(|mark| dispatch!(level, simd => add(simd, &mut marks, mark)));
            for (x, y) in (0..SIZE.0 * SIZE.1).map(|at| (at % SIZE.0, at / SIZE.0)) {
                let each = all.each_ref().map(|mark| {
                    let [left, top] = mark.lie.centre;
                    let cover = mark.at([x as f32 + 0.5 - left, y as f32 + 0.5 - top]);
                    [1.0, mark.call, mark.load].map(|factor| cover * factor)
                });
                for (index, sums) in [&marks.cover, &marks.call, &marks.load].iter().enumerate() {
                    let (fast, plain) =
                        (sums.row(y)[x], each.iter().map(|own| own[index]).sum::<f32>());
                    assert!(
                        (fast - plain).abs() < 1e-3,
                        "{name}, case {case}, {x}, {y}: {fast}, {plain}"
                    );
                }
            }
        }
    }
}
