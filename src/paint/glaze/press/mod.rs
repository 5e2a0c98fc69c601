//! Laying the plan at full size. It is enlarged a row at a time, and every edge, stroke and line is
//! cut after that, so it is sharp at any size.

mod rows;

use std::ops::Range;

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::Glazing;
use super::brush::{Ground, Lie, draw_row};
use super::plan::Plan;
use super::study::Bars;
use super::{Analysis, pencil};
use crate::grid::{Curve, Grid, Resampler, Scratch};
use crate::image::rows::RgbRows;
use crate::image::{Depth, PictureMut};
use crate::paint::sheet::SheetRow;
use crate::simd::{Aligned, LANES};
use rows::{Finish, RiggerRow, dry_row, glaze_row, rigger_row, step_row, touch_row};

/// For how many rows at a time the marks are sorted out, and the sketch is drawn.
const STRIP: usize = 12;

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

/// The marks that may touch those rows.
fn crossing<'a, M>(
    marks: impl IntoIterator<Item = &'a M>,
    lie: impl Fn(&M) -> &Lie,
    rows: &Range<usize>,
    pixel: f32,
) -> Vec<&'a M> {
    let touches = |mark: &&M| !Lie::pixels(lie(mark).rows(), pixel, rows.clone()).is_empty();
    marks.into_iter().filter(touches).collect()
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
        let in_pairs = |grid| self.paired.band(grid, pairs.clone());
        let mut ridges = cubic.band(&now.details.ridges, rows.clone());
        // Most rows have no skin, and so neither steps nor touches.
        let is_felt = |grid: &Grid| self.paired.reaches(grid, pairs.clone());
        let mut steps = plan.steps.as_ref().filter(|steps| is_felt(steps)).map(in_pairs);
        let mut touches = plan.touches.as_ref().filter(|own| is_felt(&own.amount)).map(|own| {
            let edges = own.edges.each_ref().map(|edge| self.half_cubic.band(edge, rows.clone()));
            (edges, [&own.amount, &own.between].map(in_pairs), &own.tints)
        });
        let mut hues = plan.hues.each_ref().map(|hue| hue.each_ref().map(in_pairs));
        let mut smooth = [
            &plan.settling,
            &plan.stray,
            &plan.drawing.pressure,
            &plan.rigger.load,
            &plan.rigger.lift,
            &plan.rigger.around,
        ]
        .map(in_pairs);
        let all_strokes = crossing(&plan.strokes, |own| &own.lie, &rows, pixel[1]);
        let all_lines = crossing(&plan.drawing.sketch, |own| &own.lie, &rows, pixel[1]);

        let span = sizes.frame.0.next_multiple_of(LANES);
        let (mut sheet, mut painted, mut tone) =
            (SheetRow::new(span), RgbRows::new(span), Aligned::new(span));
        let (mut strokes, mut sketch) = (Vec::new(), Scratch::new(STRIP * span));
        for pair in pairs.clone() {
            if (2 * pair - top).is_multiple_of(STRIP) {
                let strip = 2 * pair..2 * pair + STRIP;
                strokes = crossing(all_strokes.iter().copied(), |own| &own.lie, &strip, pixel[1]);
                let lines = crossing(all_lines.iter().copied(), |own| &own.lie, &strip, pixel[1]);
                dispatch!(level, simd => pencil::draw_rows(simd, &mut sketch, strip, &lines, pixel));
            }
            let hues = hues.each_mut().map(|hue| hue.each_mut().map(|band| band.row(pair)));
            let [settling, stray, pressure, load, lift, around] =
                smooth.each_mut().map(|band| band.row(pair));
            let steps = steps.as_mut().map(|band| band.row(pair));
            let mut touches = touches.as_mut().map(|(edges, shares, tints)| {
                (edges, shares.each_mut().map(|band| band.row(pair)), *tints)
            });
            for y in 2 * pair..rows.end.min(2 * pair + 2) {
                let (colours, tooth) = (painted.row(y), tooth.row(y));
                let edges = edges.each_mut().map(|band| band.row(y));
                let strengths = strengths.each_mut().map(|band| band.row(y));
                dispatch!(level, simd => glaze_row(simd, colours, &mut tone, edges, strengths, hues));
                if let Some(steps) = steps {
                    dispatch!(level, simd => step_row(simd, colours, [&tone, steps, tooth]));
                }
                if let Some((edges, [amount, between], tints)) = &mut touches {
                    let edges = edges.each_mut().map(|band| band.row(y));
                    dispatch!(level, simd => touch_row(simd, colours, edges, tints, [amount, between, tooth]));
                }
                let rigger =
                    RiggerRow { ridges: ridges.row(y), tooth, load, lift, around, hue: hues[1] };
                dispatch!(level, simd => rigger_row(simd, colours, &tone, &rigger));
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
                    sketch: &sketch[(y - top) % STRIP * span..],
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
