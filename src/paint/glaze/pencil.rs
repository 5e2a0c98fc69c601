//! One line of the pencil sketch as a formula, which the press draws at full size.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::brush::Lie;
use crate::simd::math::{load, store, unit};

/// The density of a soft, warm pencil.
pub(super) const PENCIL: [f32; 3] = [0.95, 1.1, 1.1];

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub lie: Lie,
    /// From -1 to 1: toward which end it lifts off.
    pub tail: f32,
    pub pressure: f32,
}

/// Sets `out`, which holds those `rows` of pixels, to the graphite that `lines` leave. `pixel` is
/// the cells to a pixel, across and down.
#[simd]
pub(super) fn draw_rows<S: Simd>(
    simd: S,
    out: &mut [f32],
    rows: Range<usize>,
    lines: &[&Line],
    pixel: [f32; 2],
) {
    let (span, lanes) = (out.len() / rows.len(), S::f32s::LEN);
    let middles = S::f32s::from_fn(simd, |lane| (lane as f32 + 0.5) * pixel[0]);
    out.fill(0.0);
    for &&Line { lie, tail, pressure } in lines {
        let (Lie { centre, way: [cos, sin], half_length, half_width, bend }, keenness) =
            (lie, 0.7 / pixel[0]);
        for y in Lie::pixels(lie.rows(), pixel[1], rows.clone()) {
            let (dy, out) = (
                (y as i32 as f32 + 0.5) * pixel[1] - centre[1],
                &mut out[(y - rows.start) * span..][..span],
            );
            let columns = Lie::pixels(lie.columns(dy), pixel[0], 0..span);
            for x in (columns.start / lanes * lanes..columns.end).step_by(lanes) {
                let dx = middles + (x as i32 as f32 * pixel[0] - centre[0]);
                let along = dx.mul_add(cos, dy * sin) * half_length.recip();
                let (square, late) = (along * along, along * tail);
                let aside = square.mul_add(-bend, dx.mul_add(-sin, dy * cos + 0.4 * bend));
                let width = (square * square.mul_add(-0.55, -0.45) + 1.0)
                    * late.mul_add(-0.3, 1.0).max(0.3);
                let cover = unit::<S>(width.mul_add(half_width, -aside.abs()) * keenness);
                store(
                    cover.mul_add(late.mul_add(-0.2 * pressure, pressure), load(simd, out, x)),
                    out,
                    x,
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::paint::glaze::brush::Heading;
    use crate::simd::available;
    use crate::testing::random;

    fn plain(Line { lie, tail, pressure }: &Line, [x, y]: [f32; 2], pixel: f32) -> f32 {
        let [along, aside] = lie.local([x - lie.centre[0], y - lie.centre[1]]);
        let width = (1.0 - 0.45 * along.powi(2) - 0.55 * along.powi(4))
            * (1.0 - 0.3 * along * tail).max(0.3);
        let cover = 0.7 * (lie.half_width * width - aside.abs()) / pixel;
        pressure * cover.clamp(0.0, 1.0) * (1.0 - 0.2 * along * tail)
    }

    #[test]
    fn lines_are_drawn_as_if_each_were_tried_at_every_pixel() {
        const SPAN: usize = 96;
        for ((name, level), case) in
            available().into_iter().flat_map(|set| (1..30u64).map(move |case| (set, case)))
        {
            let mut random = random(case.wrapping_mul(0x2545_f491_4f6c_dd1d));
            let mut between = |least: f32, most: f32| least + (most - least) * random() as f32;
            let lines = [(); 8].map(|()| Line {
                lie: Lie {
                    centre: [between(-10.0, 60.0), between(-10.0, 40.0)],
                    way: Heading::new([between(-1.0, 1.0), between(-1.0, 1.0)]).way,
                    half_length: between(5.0, 40.0),
                    half_width: 0.76,
                    bend: between(-6.0, 6.0),
                },
                tail: between(-1.0, 1.0),
                pressure: between(0.1, 1.0),
            });
            let (pixel, rows, mut out) = (between(0.3, 1.0), 7..47, vec![9.0; 40 * SPAN]);
            dispatch!(level, simd => draw_rows(simd, &mut out, rows.clone(), &lines.each_ref(), [pixel; 2]));
            for (at, fast) in out.into_iter().enumerate() {
                let place = [at % SPAN, rows.start + at / SPAN].map(|at| (at as f32 + 0.5) * pixel);
                let plain: f32 = lines.iter().map(|line| plain(line, place, pixel)).sum();
                assert!(
                    (fast - plain).abs() < 2e-3,
                    "{name}, case {case}, {place:?}: {fast}, {plain}"
                );
            }
        }
    }
}
