//! Laying the plan at full size. It is enlarged a row at a time, and every edge, stroke and line is
//! cut after that, so it is sharp at any size.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::Glazing;
use super::brush::{Ground, PENCIL, draw_row};
use super::plan::Plan;
use super::study::Bars;
use super::{Analysis, Stroke};
use crate::grid::{Curve, Resampler};
use crate::image::rows::RgbRows;
use crate::image::{Depth, PictureMut};
use crate::paint::sheet::{INK, SheetRow, ground};
use crate::paint::style::Effects;
use crate::simd::math::{exp2, load, splat, store, unit};
use crate::simd::{Aligned, LANES};

/// How many steps lie under a strength of 1. They are even in its square root.
const STEPS: f32 = 4.1;

/// One row of all that acts on the paint as a whole.
struct Finish<'a> {
    tone: &'a [f32],
    tooth: &'a [f32],
    relief: &'a [f32],
    settling: &'a [f32],
    line: &'a [f32],
    pressure: &'a [f32],
    sheet: &'a SheetRow,
}

struct Press<'a> {
    glazing: &'a Glazing,
    plan: &'a Plan,
    now: &'a Analysis,
    /// From the plan's size, from half of it, and from half of it to every second row.
    cubic: Resampler,
    linear: Resampler,
    half_cubic: Resampler,
    paired: Resampler,
}

pub(super) fn lay<T: Depth>(
    glazing: &Glazing,
    plan: &Plan,
    now: &Analysis,
    out: &mut PictureMut<T>,
) {
    let (sizes, frame) = (&glazing.sizes, glazing.sizes.frame);
    let press = Press {
        glazing,
        plan,
        now,
        cubic: Resampler::new(sizes.plan, frame, Curve::Cubic),
        linear: Resampler::new(sizes.plan, frame, Curve::Linear),
        half_cubic: Resampler::new(sizes.half_plan, frame, Curve::Cubic),
        paired: Resampler::new(sizes.half_plan, (frame.0, frame.1.div_ceil(2)), Curve::Linear),
    };
    let rows = ((72.0 * glazing.zoom()) as usize).max(16);
    out.bands(rows).into_par_iter().for_each(|(top, mut band)| press.band(top, &mut band));
}

/// The strokes that may touch those rows.
fn crossing<'a>(
    strokes: impl IntoIterator<Item = &'a Stroke>,
    rows: &Range<usize>,
    pixel: f32,
) -> Vec<&'a Stroke> {
    let touches = |stroke: &&Stroke| {
        let [top, bottom] = stroke.lie.rows();
        top < rows.end as f32 * pixel && bottom > rows.start as f32 * pixel
    };
    strokes.into_iter().filter(touches).collect()
}

impl Press<'_> {
    /// `top` is even.
    fn band<T: Depth>(&self, top: usize, out: &mut PictureMut<T>) {
        let Self { glazing, plan, now, cubic, linear, .. } = self;
        let (level, sizes) = (glazing.level, &glazing.sizes);
        let pixel = [
            sizes.plan.0 as f32 / sizes.frame.0 as f32,
            sizes.plan.1 as f32 / sizes.frame.1 as f32,
        ];
        let rows = top..top + out.layout.height;
        let pairs = rows.start / 2..rows.end.div_ceil(2);
        let mut edges = plan.layers.each_ref().map(|layer| cubic.band(&layer.edge, rows.clone()));
        let mut strengths =
            plan.layers.each_ref().map(|layer| linear.band(&layer.strength, rows.clone()));
        let mut relief = linear.band(&plan.relief, rows.clone());
        let mut tooth = linear.band(&plan.tooth, rows.clone());
        let mut line = self.half_cubic.band(&plan.drawing.line, rows.clone());
        let mut lettering = now.bars.lettering.as_ref().map(|grid| linear.band(grid, rows.clone()));
        let mut touches =
            plan.touches.edges.each_ref().map(|edge| self.half_cubic.band(edge, rows.clone()));
        let in_pairs = |grid| self.paired.band(grid, pairs.clone());
        let mut hues = plan.hues.each_ref().map(|hue| hue.each_ref().map(in_pairs));
        let mut smooth = [
            &plan.settling,
            &plan.stray,
            &plan.drawing.pressure,
            &plan.touches.amount,
            &plan.touches.between,
            &plan.steps,
        ]
        .map(in_pairs);
        let (in_band, mut strokes) = (
            crossing(plan.strokes.iter().chain(&plan.drawing.sketch), &rows, pixel[1]),
            Vec::new(),
        );

        let span = sizes.frame.0.next_multiple_of(LANES);
        let (mut sheet, mut painted, mut tone) =
            (SheetRow::new(span), RgbRows::new(span), Aligned::new(span));
        for pair in pairs.clone() {
            if (pair - pairs.start) % 4 == 0 {
                strokes = crossing(in_band.iter().copied(), &(2 * pair..2 * pair + 8), pixel[1]);
            }
            let hues = hues.each_mut().map(|hue| hue.each_mut().map(|band| band.row(pair)));
            let [settling, stray, pressure, amount, between, steps] =
                smooth.each_mut().map(|band| band.row(pair));
            for y in 2 * pair..rows.end.min(2 * pair + 2) {
                let (colours, tooth) = (painted.row(y), tooth.row(y));
                let edges = edges.each_mut().map(|band| band.row(y));
                let strengths = strengths.each_mut().map(|band| band.row(y));
                dispatch!(level, simd => glaze_row(simd, colours, &mut tone, edges, strengths, hues));
                dispatch!(level, simd => step_row(simd, colours, [&tone, steps, tooth]));
                let touches = touches.each_mut().map(|band| band.row(y));
                dispatch!(level, simd => touch_row(simd, colours, touches, &plan.touches.tints, [amount, between, tooth]));
                let ground = Ground {
                    y: (y as f32 + 0.5) * pixel[1],
                    pixel: pixel[0],
                    tone: &tone,
                    tooth,
                    stray,
                };
                dispatch!(level, simd => draw_row(simd, colours, &strokes, &ground));
                glazing.sheet.read(level, y, &mut sheet);
                let finish = Finish {
                    tone: &tone,
                    tooth,
                    relief: relief.row(y),
                    settling,
                    line: line.row(y),
                    pressure,
                    sheet: &sheet,
                };
                dispatch!(level, simd => dry_row(simd, colours, &finish, &glazing.effects, glazing.zoom(), now.fade));
                restore_bars(colours, &now.bars, y, lettering.as_mut().map(|band| band.row(y)));
                dispatch!(level, simd => painted.write(simd, out, y - top));
            }
        }
    }
}

fn restore_bars(colours: &mut [Aligned<f32>; 3], bars: &Bars, y: usize, lettering: Option<&[f32]>) {
    let ([columns, rows], span) = (&bars.inside, colours[0].len());
    let inside = if rows.contains(&y) { columns.clone() } else { 0..0 };
    for bar in [0..inside.start, inside.end..span].into_iter().filter(|_| bars.exist()) {
        for row in colours.iter_mut() {
            match lettering {
                Some(lettering) => row[bar.clone()].copy_from_slice(&lettering[bar.clone()]),
                None => row[bar.clone()].fill(0.0),
            }
        }
    }
}

/// Sets the density of all the glazes, and their summed strength.
#[simd]
fn glaze_row<S: Simd, const N: usize>(
    simd: S,
    colours: &mut [Aligned<f32>; 3],
    tone: &mut [f32],
    edges: [&[f32]; N],
    strengths: [&[f32]; N],
    [first_hue, later_hue]: [[&[f32]; 3]; 2],
) {
    for x in (0..tone.len()).step_by(S::f32s::LEN) {
        let mut sums = [splat(simd, 0.0); 2];
        for layer in 0..N {
            let inside = unit::<S>(load(simd, edges[layer], x).mul_add(0.5, 0.5));
            let cover = inside * inside * inside.mul_add(-2.0, 3.0);
            sums[layer.min(1)] += cover * load(simd, strengths[layer], x);
        }
        store(sums[0] + sums[1], tone, x);
        for (c, out) in colours.iter_mut().enumerate() {
            store(
                load(simd, first_hue[c], x).mul_add(sums[0], load(simd, later_hue[c], x) * sums[1]),
                out,
                x,
            );
        }
    }
}

/// Draws the glazes toward the nearest of a few tones. Each step begins with a dried rim.
#[simd]
fn step_row<S: Simd>(
    simd: S,
    colours: &mut [Aligned<f32>; 3],
    [tone, firmness, tooth]: [&[f32]; 3],
) {
    for x in (0..tone.len()).step_by(S::f32s::LEN) {
        let firmness = load(simd, firmness, x);
        if !firmness.simd_gt(0.0).any_true() {
            continue;
        }
        let smooth = (load(simd, tone, x).max(0.0) + 0.02).sqrt() * STEPS;
        let level = load(simd, tooth, x).mul_add(0.035, smooth);
        let rest = level - level.floor();
        let rise = unit::<S>(rest.mul_add(7.0, -3.0)) * rest.mul_add(-0.3, 1.3);
        let ratio = (level.floor() + rise) / smooth;
        let share = (ratio * ratio - 1.0).mul_add(firmness, 1.0);
        for out in colours.iter_mut() {
            store(load(simd, out, x) * share, out, x);
        }
    }
}

/// Lays the touches over the glazes. Each dries with a rim.
#[simd]
fn touch_row<S: Simd, const N: usize>(
    simd: S,
    colours: &mut [Aligned<f32>; 3],
    edges: [&[f32]; N],
    tints: &[[f32; 3]; N],
    [amount, between, tooth]: [&[f32]; 3],
) {
    for x in (0..colours[0].len()).step_by(S::f32s::LEN) {
        let (amount, tooth) = (load(simd, amount, x), load(simd, tooth, x));
        let mut shares = [load(simd, between, x); 3];
        for (edge, tint) in edges.iter().zip(tints) {
            let depth = tooth.mul_add(0.15, load(simd, edge, x));
            let rim = unit::<S>(depth.mul_add(-0.2, 1.0));
            let laid = unit::<S>(depth.mul_add(0.5, 0.5)) * (rim * rim).mul_add(0.9, 1.0) * amount;
            for (share, &tint) in shares.iter_mut().zip(tint) {
                *share = laid.mul_add(tint, *share);
            }
        }
        for (out, share) in colours.iter_mut().zip(shares) {
            store(load(simd, out, x) * share, out, x);
        }
    }
}

/// Turns the paint's density into light.
#[simd]
fn dry_row<S: Simd>(
    simd: S,
    colours: &mut [Aligned<f32>; 3],
    row: &Finish,
    effects: &Effects,
    zoom: f32,
    fade: f32,
) {
    let ground = ground(effects.tint).map(|light| light * fade);
    // Nothing is drawn thinner than a pixel, or it would be jagged.
    let fineness = 1.0 / (0.8f32).max(0.9 / zoom);
    for x in (0..colours[0].len()).step_by(S::f32s::LEN) {
        let (relief, tooth) = (load(simd, &row.sheet.relief, x), load(simd, row.tooth, x));
        let settled = tooth
            * load(simd, row.settling, x)
            * load(simd, row.tone, x).mul_add(0.13, -1.0).min(-0.4);

        let (pressure, distance) = (load(simd, row.pressure, x), load(simd, row.line, x).abs());
        let graphite = unit::<S>(distance.mul_add(-fineness, 1.1))
            * pressure
            * tooth.mul_add(0.2, 1.0)
            * (0.7 * effects.pencil);
        let nib = pressure.mul_add(1.15, -0.2) - distance;
        let ink = unit::<S>(nib.mul_add(zoom.max(1.0), 0.3))
            * unit::<S>(pressure.mul_add(5.0, -0.5))
            * effects.ink;

        let lit =
            relief.mul_add(0.0044, load(simd, row.relief, x).mul_add(0.0145 * effects.paper, 1.0));
        for (channel, out) in colours.iter_mut().enumerate() {
            let drawn = graphite.mul_add(PENCIL[channel], ink * INK[channel]);
            let density = load(simd, out, x).mul_add(settled + 1.0, drawn).max(splat(simd, 0.0));
            // The tooth shows in a dark too, where the paint lies thinner on its peaks.
            let sheen = (lit - 1.0) * 0.13 * density.min(3.0);
            store(exp2(simd, -density).mul_add(lit, sheen) * ground[channel], out, x);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::{mix, unit};
    use crate::simd::available;
    use crate::testing::random;

    const WIDTH: usize = 64;

    /// A few cases for each instruction set: a name, and what draws random rows between two values.
    fn cases()
    -> impl Iterator<Item = (String, fearless_simd::Level, impl FnMut(f32, f32) -> [f32; WIDTH])>
    {
        available().into_iter().flat_map(|(name, level)| {
            (1..9u64).map(move |case| {
                let mut random = random(case.wrapping_mul(0x2545_f491_4f6c_dd1d));
                let row = move |least: f32, most: f32| {
                    [(); WIDTH].map(|()| least + (most - least) * random() as f32)
                };
                (format!("{name}, case {case}"), level, row)
            })
        })
    }

    #[test]
    fn steps_are_cut_as_the_plain_formula_says() {
        for (case, level, mut row) in cases() {
            let (before, tone, tooth) = (row(0.0, 3.0), row(-0.1, 4.0), row(-3.0, 3.0));
            let mut firmness = row(0.0, 1.0);
            firmness[10..40].fill(0.0);
            let mut colours = [(); 3].map(|()| Aligned::new(WIDTH));
            colours.iter_mut().for_each(|out| out.copy_from_slice(&before));
            dispatch!(level, simd => step_row(simd, &mut colours, [&tone, &firmness, &tooth]));
            for (x, c) in (0..3 * WIDTH).map(|at| (at / 3, at % 3)) {
                let tone = tone[x].max(0.0) + 0.02;
                let place = STEPS * tone.sqrt() + 0.035 * tooth[x];
                let rise = unit(7.0 * place.fract() - 3.0) * (1.3 - 0.3 * place.fract());
                let stepped = ((place.floor() + rise) / STEPS).powi(2);
                let plain = before[x] * mix(1.0, stepped / tone, firmness[x]);
                assert!((colours[c][x] - plain).abs() < 1e-3, "{case}, {x}");
            }
        }
    }

    #[test]
    fn touches_are_laid_as_the_plain_formula_says() {
        for (case, level, mut row) in cases() {
            let (edges, before) =
                ([(); 2].map(|()| row(-3.0, 8.0)), [(); 3].map(|()| row(0.0, 3.0)));
            let (amount, between, tooth) = (row(0.0, 0.4), row(0.3, 1.0), row(-3.0, 3.0));
            let (tints, mut colours) =
                ([[0.8, 1.0, 1.3], [1.4, 0.9, 0.6]], [(); 3].map(|()| Aligned::new(WIDTH)));
            colours.iter_mut().zip(&before).for_each(|(out, row)| out.copy_from_slice(row));
            dispatch!(level, simd => touch_row(simd, &mut colours, [&edges[0], &edges[1]], &tints, [&amount, &between, &tooth]));
            for (x, c) in (0..3 * WIDTH).map(|at| (at / 3, at % 3)) {
                let laid = edges.iter().zip(tints).map(|(edge, tint)| {
                    let depth = edge[x] + 0.15 * tooth[x];
                    tint[c]
                        * unit(0.5 + 0.5 * depth)
                        * (1.0 + 0.9 * unit(1.0 - 0.2 * depth).powi(2))
                });
                let plain = before[c][x] * (between[x] + amount[x] * laid.sum::<f32>());
                assert!((colours[c][x] - plain).abs() < 1e-4, "{case}, {x}");
            }
        }
    }
}
