//! Brush marks: one from each seed, along the forms. They give a glaze's edge a brush's shapes.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

use crate::grid::{Grid, max, ramp, unit};
use crate::paint::glaze::state::{Seed, Snapshot};
use crate::simd::LANES;

/// Sums over the marks that cover each cell, at the plan's size.
pub(super) struct Marks {
    pub cover: Grid,
    /// How much each mark's whole length calls for paint.
    pub call: Grid,
    /// How full each brush was, from -1 to 1.
    pub load: Grid,
    /// Streaks along each mark, from -1 to 1.
    pub bristles: Grid,
}

/// One mark. Its shape is continuous in the forms' direction, so it cannot flip as that turns.
struct Mark {
    centre: [f32; 2],
    /// The unit vector along it.
    way: [f32; 2],
    half_length: f32,
    half_width: f32,
    taper: f32,
    bend: f32,
    weight: f32,
    call: f32,
    load: f32,
    phase: f32,
}

impl Marks {
    /// Lays the marks of the `brush`th set of seeds, each about twice `half_width` wide. Those whose
    /// `call` is under `least` could not show, and are left out.
    pub fn lay(
        snapshot: &Snapshot,
        brush: usize,
        half_width: f32,
        call: &Grid,
        least: f32,
    ) -> Self {
        let (level, size) = (call.level, call.size);
        let blank = || Grid::filled(level, size, 0.0);
        let mut marks = Self { cover: blank(), call: blank(), load: blank(), bristles: blank() };
        let older = snapshot.older.iter().map(|older| (older, false));
        for (generation, is_young) in older.chain([(&snapshot.younger, true)]) {
            for seed in &generation.marks[brush].all {
                // Each mark hands over in its own time, so that most are whole at any moment.
                let turn = 0.5 + 0.15 * seed.whim(0);
                let youth = ramp(turn - 0.35, turn + 0.35, snapshot.youth);
                let weight = seed.weight * if is_young { youth } else { 1.0 - youth };
                let mut mark = Mark::new(seed, snapshot, half_width, call);
                mark.weight = weight * ramp(least, least + 0.15, mark.call);
                if mark.weight > 0.0 {
                    dispatch!(level, simd => add(simd, &mut marks, &mark));
                }
            }
        }
        marks
    }
}

impl Mark {
    fn new(seed: &Seed, snapshot: &Snapshot, half_width: f32, call: &Grid) -> Self {
        let (guides, [x, y]) = (&snapshot.study.guides, seed.place);
        let scale = guides.care.size.0 as f32 / call.size.0 as f32;
        let [cos, sin] = [(&guides.along_cos, 1), (&guides.along_sin, 2)]
            .map(|(along, whim)| along.sample(x * scale, y * scale) + 0.2 * seed.whim(whim));
        let (sureness, angle) = (cos.hypot(sin).min(1.0), 0.5 * sin.atan2(cos));
        let way = [angle.cos(), angle.sin()];
        // Where the direction is unsure and may swing, the mark is a round dab.
        let drawn_out = ramp(0.0, 0.35, sureness);
        let lopsided =
            |whim| drawn_out * (2.0 * (angle - 3.0 * seed.whim(whim)).cos()).clamp(-1.0, 1.0);
        let width =
            half_width * (0.5 + 0.225 * (1.0 + seed.whim(3)).powi(2)) * (1.15 - 0.4 * sureness);
        let length = half_width * (1.5 + 3.5 * sureness) * (1.05 + 0.35 * seed.whim(4));
        let half_length = width + drawn_out * (length - width);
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
            let (along, aside) = (along * half_length, aside * width);
            call.sample(x + along * way[0] - aside * way[1], y + along * way[1] + aside * way[0])
        });
        Self {
            centre: seed.place,
            way,
            half_length,
            half_width: width,
            taper: 0.45 * lopsided(5),
            bend: 0.6 * width * lopsided(6),
            weight: 1.0,
            call: called.iter().sum::<f32>() / called.len() as f32,
            load: seed.whim(7),
            phase: 2.0 + seed.whim(8),
        }
    }

    /// The columns of a row that the mark may touch, `dy` below its centre.
    fn columns(&self, dy: f32, reach: [f32; 2]) -> [f32; 2] {
        let [cos, sin] = self.way;
        let between = |slope: f32, offset: f32, reach: f32| {
            let slope = if slope.abs() < 1e-4 { 1e-4 } else { slope };
            [-offset / slope - reach / slope.abs(), -offset / slope + reach / slope.abs()]
        };
        let (along, aside) = (between(cos, dy * sin, reach[0]), between(-sin, dy * cos, reach[1]));
        [self.centre[0] + along[0].max(aside[0]), self.centre[0] + along[1].min(aside[1])]
    }

    /// How much of a cell the mark covers, and the streak of its bristles there.
    #[inline(always)]
    fn at(&self, dx: f32, dy: f32) -> (f32, f32) {
        let [cos, sin] = self.way;
        let along = (dx * cos + dy * sin) * self.half_length.recip();
        let aside = (dy * cos - dx * sin - self.bend * along * along).abs();
        let width = self.half_width * (1.0 - along.powi(4)) * max(1.0 - self.taper * along, 0.5);
        let wave = |turns: f32| 2.0 * (turns - turns.floor() - 0.5).abs() - 0.5;
        let streak = wave(aside * 0.29 + self.phase) + wave(aside * 0.11 * self.phase);
        (self.weight * unit((width - aside) * 0.6 + 0.5), streak)
    }
}

#[simd]
fn add<S: Simd>(_: S, marks: &mut Marks, mark: &Mark) {
    let (width, height) = marks.cover.size;
    let reach = [1.12 * mark.half_length + 1.0, 1.15 * mark.half_width + mark.bend.abs() + 1.0];
    let tall = reach[0] * mark.way[1].abs() + reach[1] * mark.way[0].abs();
    let [top, bottom] = [-tall, tall + 1.0].map(|dy| ((mark.centre[1] + dy) as usize).min(height));
    for y in top..bottom {
        let dy = y as f32 + 0.5 - mark.centre[1];
        let [left, right] = mark.columns(dy, reach).map(|x| (x as usize).min(width));
        let rows = [&mut marks.cover, &mut marks.call, &mut marks.load, &mut marks.bristles];
        let [covers, calls, loads, bristles] =
            rows.map(|grid| grid.row_mut(y).as_chunks_mut::<LANES>().0);
        for run in left / LANES..right.div_ceil(LANES) {
            let first = (run * LANES) as f32 + 0.5 - mark.centre[0];
            let (mut covered, mut streaks) = ([0.0; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                (covered[lane], streaks[lane]) = mark.at(first + lane as f32, dy);
            }
            for (sums, factors) in [
                (&mut covers[run], [1.0; LANES]),
                (&mut calls[run], [mark.call; LANES]),
                (&mut loads[run], [mark.load; LANES]),
                (&mut bristles[run], streaks),
            ] {
                *sums = std::array::from_fn(|lane| sums[lane] + covered[lane] * factors[lane]);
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
            centre: [between(-15.0, 90.0), between(-15.0, 65.0)],
            way: way.unwrap_or([angle.cos(), angle.sin()]),
            half_length: half_width + between(0.0, 30.0),
            half_width,
            taper: between(-0.45, 0.45),
            bend: half_width * between(-0.6, 0.6),
            weight: between(0.1, 1.0),
            call: between(0.0, 2.0),
            load: between(-1.0, 1.0),
            phase: between(1.0, 3.0),
        }
    }

    #[test]
    fn marks_are_summed_as_if_each_were_tried_at_every_cell() {
        for ((name, level), case) in
            available().into_iter().flat_map(|set| (0..40).map(move |case| (set, case)))
        {
            let all = [0, 1, 2, 3].map(|index| any_mark(4 * case + index));
            let [cover, call, load, bristles] = [(); 4].map(|()| Grid::filled(level, SIZE, 0.0));
            let mut marks = Marks { cover, call, load, bristles };
            all.iter().for_each(|mark| dispatch!(level, simd => add(simd, &mut marks, mark)));
            for (x, y) in (0..SIZE.0 * SIZE.1).map(|at| (at % SIZE.0, at / SIZE.0)) {
                let each = all.each_ref().map(|mark| {
                    let (cover, streak) =
                        mark.at(x as f32 + 0.5 - mark.centre[0], y as f32 + 0.5 - mark.centre[1]);
                    [1.0, mark.call, mark.load, streak].map(|factor| cover * factor)
                });
                for (index, sums) in
                    [&marks.cover, &marks.call, &marks.load, &marks.bristles].iter().enumerate()
                {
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
