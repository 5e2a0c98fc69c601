//! What the press does to each row, in the order that it does it.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::paint::glaze::pencil::PENCIL;
use crate::paint::glaze::plan::STEPS;
use crate::paint::sheet::{INK, SheetRow, ground};
use crate::paint::style::Effects;
use crate::simd::Aligned;
use crate::simd::math::{exp2, load, splat, store, unit};

/// Fainter ridges get no mark.
const LEAST_RIDGE: f32 = 0.85;
/// How much less grey the rigger's colour is than that of the place. A grey mark would read as ink.
const PURITY: f32 = 0.3;

/// One row of all that the rigger goes by.
pub(super) struct RiggerRow<'a> {
    pub ridges: &'a [f32],
    pub tooth: &'a [f32],
    pub load: &'a [f32],
    pub lift: &'a [f32],
    pub around: &'a [f32],
    pub hue: [&'a [f32]; 3],
}

/// One row of all that acts on the paint as a whole.
pub(super) struct Finish<'a> {
    pub tone: &'a [f32],
    pub tooth: &'a [f32],
    pub relief: &'a [f32],
    pub settling: &'a [f32],
    pub line: &'a [f32],
    pub pressure: &'a [f32],
    pub sketch: &'a [f32],
    pub sheet: &'a SheetRow,
}

/// Sets the density of all the glazes, and their summed strength.
#[simd]
pub(super) fn glaze_row<S: Simd, const N: usize>(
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
pub(super) fn step_row<S: Simd>(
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
pub(super) fn touch_row<S: Simd, const N: usize>(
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

/// Adds what the glazes, whose strength is `tone`, still lack of each ridge.
#[simd]
pub(super) fn rigger_row<S: Simd>(
    simd: S,
    colours: &mut [Aligned<f32>; 3],
    tone: &[f32],
    row: &RiggerRow,
) {
    for x in (0..tone.len()).step_by(S::f32s::LEN) {
        let ridge = load(simd, row.ridges, x) * load(simd, row.tooth, x).mul_add(0.06, 1.0);
        if !ridge.abs().simd_gt(LEAST_RIDGE).any_true() {
            continue;
        }
        let dark = unit::<S>((ridge - LEAST_RIDGE) * 3.0)
            * ridge.min(3.0).mul_add(0.25, 0.6)
            * load(simd, row.load, x);
        let lifted = unit::<S>(ridge.mul_add(-3.0, -2.85)) * load(simd, row.lift, x);
        let around = load(simd, row.around, x).max(0.0);
        let lead = load(simd, tone, x) - around;
        let added = lead.max(0.0).mul_add(-0.6, dark).max(0.0);
        let left = (-lifted - lead.min(0.0) / (around + 0.1)).min(0.0) + 1.0;
        for (out, hue) in colours.iter_mut().zip(row.hue) {
            let hue = load(simd, hue, x).mul_add(1.0 + PURITY, -PURITY);
            store(load(simd, out, x).mul_add(left, added * hue), out, x);
        }
    }
}

/// Turns the paint's density into light.
#[simd]
pub(super) fn dry_row<S: Simd>(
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
            * load(simd, row.tone, x).mul_add(0.13, -1.0).min(-0.8);

        let (pressure, distance) = (load(simd, row.pressure, x), load(simd, row.line, x).abs());
        let contour = unit::<S>(distance.mul_add(-fineness, 1.1)) * pressure;
        let graphite = contour.mul_add(0.7 * effects.pencil, load(simd, row.sketch, x))
            * tooth.mul_add(0.2, 1.0);
        let nib = pressure.mul_add(1.15, -0.2) - distance;
        let ink = unit::<S>(nib.mul_add(zoom.max(1.0), 0.3))
            * unit::<S>(pressure.mul_add(5.0, -0.5))
            * effects.ink;

        // On bare paper a bold relief looks embossed.
        let bare = unit::<S>(load(simd, row.tone, x).mul_add(-3.0, 1.0));
        let carried = load(simd, row.relief, x) * bare.mul_add(-0.2, 1.0);
        let lit = relief.mul_add(0.0044, carried.mul_add(0.0145 * effects.paper, 1.0));
        for (channel, out) in colours.iter_mut().enumerate() {
            let drawn = graphite.mul_add(PENCIL[channel], ink * INK[channel]);
            let density = load(simd, out, x).mul_add(settled + 1.0, drawn).max(splat(simd, 0.0));
            // The tooth shows in a dark too, where the paint lies thinner on its peaks.
            let sheen = (lit - 1.0) * 0.14 * density.min(3.0);
            store(exp2(simd, -density).mul_add(lit, sheen) * ground[channel], out, x);
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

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
    fn ridges_are_stated_as_the_plain_formula_says() {
        for (case, level, mut row) in cases() {
            let (mut ridges, tooth) = (row(-3.0, 4.0), row(-3.0, 3.0));
            ridges[10..40].fill(0.3);
            let (before, tone, around) = (row(0.0, 3.0), row(0.0, 2.0), row(0.0, 2.0));
            let (load, lift, hue) = (row(0.0, 1.0), row(0.0, 0.7), [(); 3].map(|()| row(0.0, 1.4)));
            let mut colours = [(); 3].map(|()| Aligned::new(WIDTH));
            colours.iter_mut().for_each(|out| out.copy_from_slice(&before));
            let rigger = RiggerRow {
                ridges: &ridges,
                tooth: &tooth,
                load: &load,
                lift: &lift,
                around: &around,
                hue: hue.each_ref().map(|row| &row[..]),
            };
            dispatch!(level, simd => rigger_row(simd, &mut colours, &tone, &rigger));
            for (x, c) in (0..3 * WIDTH).map(|at| (at / 3, at % 3)) {
                let (ridge, lead) = (ridges[x] * (1.0 + 0.06 * tooth[x]), tone[x] - around[x]);
                let dark = load[x] * unit(3.0 * (ridge - 0.85)) * (0.6 + 0.25 * ridge.min(3.0));
                let lifted = lift[x] * unit(3.0 * (-ridge - 0.95));
                let left = 1.0 - (lifted - (-lead).max(0.0) / (around[x] + 0.1)).max(0.0);
                let plain = before[x] * left
                    + mix(hue[c][x], 1.0, -0.3) * (dark - 0.6 * lead.max(0.0)).max(0.0);
                assert!((colours[c][x] - plain).abs() < 1e-4, "{case}, {x}");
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
