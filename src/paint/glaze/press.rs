//! The only pass at full size. The plan is enlarged a row at a time, and every edge and line is cut
//! after that, so it is sharp at any size.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::Glazing;
use super::plan::Plan;
use super::state::Snapshot;
use super::study::Bars;
use crate::grid::{Curve, Resampler};
use crate::image::rows::RgbRows;
use crate::image::{Depth, PictureMut};
use crate::paint::sheet::{INK, SheetRow, ground};
use crate::paint::style::Effects;
use crate::simd::math::{exp2, load, splat, store};
use crate::simd::{Aligned, LANES};

/// The density of a soft, warm pencil.
const PENCIL: [f32; 3] = [0.95, 1.1, 1.1];

/// One row of all that acts on the glazes together.
struct Finish<'a> {
    settling: &'a [f32],
    relief: &'a [f32],
    line: &'a [f32],
    pressure: &'a [f32],
    gaps: &'a [f32],
    sheet: &'a SheetRow,
}

pub(super) fn lay<T: Depth>(
    glazing: &Glazing,
    plan: &Plan,
    snapshot: &Snapshot,
    out: &mut PictureMut<T>,
) {
    let (level, sizes, now) = (glazing.level, &glazing.sizes, &snapshot.now);
    let [cubic, linear] =
        [Curve::Cubic, Curve::Linear].map(|curve| Resampler::new(sizes.plan, sizes.frame, curve));
    let (zoom, span) =
        (sizes.frame.1 as f32 / sizes.plan.1 as f32, sizes.frame.0.next_multiple_of(LANES));
    out.bands(((54.0 * zoom) as usize).max(16)).into_par_iter().for_each(|(top, mut band)| {
        let (rows, drawing) = (top..top + band.layout.height, &plan.drawing);
        let mut layers = Vec::from_iter(plan.layers.iter().map(|layer| {
            (cubic.band(&layer.edge, rows.clone()), layer.density.each_ref().map(|grid| linear.band(grid, rows.clone())))
        }));
        let mut smooth = [&drawing.line, &drawing.gaps].map(|grid| cubic.band(grid, rows.clone()));
        let mut rough = [&plan.settling, &plan.relief, &drawing.pressure].map(|grid| linear.band(grid, rows.clone()));
        let mut lettering = now.bars.lettering.as_ref().map(|grid| linear.band(grid, rows.clone()));
        let (mut sheet, mut painted) = (SheetRow::new(span), RgbRows::new(span));
        for y in rows {
            let colours = painted.row(y);
            colours.iter_mut().for_each(|row| row.fill(0.0));
            for (edge, density) in &mut layers {
                let (edge, density) = (edge.row(y), density.each_mut().map(|band| band.row(y)));
                dispatch!(level, simd => add_glaze(simd, colours, edge, density));
            }
            glazing.sheet.read(level, y, &mut sheet);
            let [line, gaps] = smooth.each_mut().map(|band| band.row(y));
            let [settling, relief, pressure] = rough.each_mut().map(|band| band.row(y));
            let finish = Finish { settling, relief, line, pressure, gaps, sheet: &sheet };
            dispatch!(level, simd => dry_row(simd, colours, &finish, &glazing.effects, zoom, now.fade));
            restore_bars(colours, &now.bars, y, lettering.as_mut().map(|band| band.row(y)));
            dispatch!(level, simd => painted.write(simd, &mut band, y - top));
        }
    });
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

#[inline(always)]
fn unit<S: Simd>(x: S::f32s) -> S::f32s {
    x.max(0.0).min(1.0)
}

/// Rises smoothly from 0 at -1 to 1 at 1.
#[inline(always)]
fn step<S: Simd>(x: S::f32s) -> S::f32s {
    let t = unit::<S>(x.mul_add(0.5, 0.5));
    t * t * t.mul_add(-2.0, 3.0)
}

#[simd]
fn add_glaze<S: Simd>(simd: S, sums: &mut [Aligned<f32>; 3], edge: &[f32], density: [&[f32]; 3]) {
    for x in (0..edge.len()).step_by(S::f32s::LEN) {
        let cover = step::<S>(load(simd, edge, x));
        for (sum, density) in sums.iter_mut().zip(density) {
            store(load(simd, density, x).mul_add(cover, load(simd, sum, x)), sum, x);
        }
    }
}

/// Turns the glazes' density into light.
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
        let tooth = load(simd, &row.sheet.relief, x);
        let margin = load(simd, &row.sheet.cover, x).mul_add(1.5, tooth * 0.5);
        let covered = unit::<S>(margin * 1.5);
        let margin_rim = unit::<S>(margin.mul_add(-0.4, 1.0)).mul_add(0.3, 1.0);
        let settling = load(simd, row.settling, x);
        let amount =
            settling * step::<S>(load(simd, row.gaps, x)).mul_add(-0.9, 1.0) * covered * margin_rim;

        let (pressure, distance) =
            (load(simd, row.pressure, x) * covered, load(simd, row.line, x).abs());
        let graphite = unit::<S>(distance.mul_add(-fineness, 1.1)) * pressure * effects.pencil;
        let nib = pressure.mul_add(1.15, -0.2) - distance;
        let ink = unit::<S>(nib.mul_add(zoom.max(1.0), 0.3))
            * unit::<S>(pressure.mul_add(5.0, -0.5))
            * effects.ink;

        let lit = tooth.mul_add(0.011, load(simd, row.relief, x));
        for (channel, out) in colours.iter_mut().enumerate() {
            let drawn = graphite.mul_add(PENCIL[channel], ink * INK[channel]);
            let density = load(simd, out, x).mul_add(amount, drawn).max(splat(simd, 0.0));
            store(exp2(simd, -density) * lit * ground[channel], out, x);
        }
    }
}
