//! The geometry of brush marks, and one stroke as a formula, which the press draws at full size.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::grid::{max, min, ramp};
use crate::simd::Aligned;
use crate::simd::math::{load, store, unit};

/// The way a brush goes. Forms have no front or back, so `way` may flip as they turn: whatever is
/// lopsided flips with it, and the mark stays the same.
pub(super) struct Heading {
    /// A unit vector.
    pub way: [f32; 2],
    /// From 0 to 1.
    pub sureness: f32,
    /// 0 where the way is unsure and may swing: there a mark is a round dab.
    pub drawn_out: f32,
}

impl Heading {
    /// From the cosine and sine of twice the angle, times the sureness.
    pub fn new([cos, sin]: [f32; 2]) -> Self {
        let length = (cos * cos + sin * sin).sqrt() + 1e-9;
        let [across, down] = [cos, -cos].map(|cos| max(0.5 + 0.5 * cos / length, 0.0).sqrt());
        Self {
            way: [across, down.copysign(sin)],
            sureness: min(length, 1.0),
            drawn_out: ramp(0.0, 0.28, length),
        }
    }

    /// From -1 to 1, and mostly one of the two, by a `whim` in that range.
    pub fn lopsided(&self, whim: f32) -> f32 {
        let toward = [1.0 - 2.0 * whim.abs(), 4.0 * whim * (1.0 - whim.abs())];
        self.drawn_out
            * (2.5 * (self.way[0] * toward[0] + self.way[1] * toward[1])).clamp(-1.0, 1.0)
    }
}

/// Where a mark lies: along a parabola.
#[derive(Clone, Copy)]
pub(super) struct Lie {
    pub centre: [f32; 2],
    /// The unit vector along it.
    pub way: [f32; 2],
    pub half_length: f32,
    pub half_width: f32,
    /// How far its ends lie to the side of its middle.
    pub bend: f32,
}

impl Lie {
    /// How far an offset from the centre is along the mark, from -1 to 1, and in cells aside.
    #[inline(always)]
    pub fn local(&self, [dx, dy]: [f32; 2]) -> [f32; 2] {
        let [cos, sin] = self.way;
        let along = (dx * cos + dy * sin) * self.half_length.recip();
        [along, dy * cos - dx * sin - self.bend * (along * along - 0.4)]
    }

    /// The place that [`local`](Self::local) describes so.
    pub fn place(&self, along: f32, aside: f32) -> [f32; 2] {
        let ([x, y], [cos, sin]) = (self.centre, self.way);
        let [along, aside] = [along * self.half_length, aside + self.bend * (along * along - 0.4)];
        [x + along * cos - aside * sin, y + along * sin + aside * cos]
    }

    /// How far any mark can reach from its centre, along and aside.
    #[inline(always)]
    fn reach(&self) -> [f32; 2] {
        [1.12 * self.half_length + 2.0, 1.4 * self.half_width + 0.85 * self.bend.abs() + 1.0]
    }

    /// The highest and the lowest place that it may touch.
    #[inline(always)]
    pub fn rows(&self) -> [f32; 2] {
        let [along, aside] = self.reach();
        let tall = along * self.way[1].abs() + aside * self.way[0].abs();
        [self.centre[1] - tall, self.centre[1] + tall]
    }

    /// Those of `all` the pixels, each `pixel` cells long, that lie between two places.
    #[inline(always)]
    pub fn pixels([from, to]: [f32; 2], pixel: f32, all: Range<usize>) -> Range<usize> {
        // Floats convert to and from `i32` in far fewer steps than they do `usize`.
        let whole = |place: f32| max(place * pixel.recip(), 0.0) as i32 as usize;
        whole(from).max(all.start)..whole(to + pixel).min(all.end)
    }

    /// The ends of what it may touch, `dy` below its centre.
    #[inline(always)]
    pub fn columns(&self, dy: f32) -> [f32; 2] {
        let ([cos, sin], reach) = (self.way, self.reach());
        let between = |slope: f32, offset: f32, reach: f32| {
            let run = 1.0 / if slope.abs() < 1e-4 { 1e-4 } else { slope };
            [-offset * run - reach * run.abs(), -offset * run + reach * run.abs()]
        };
        let (along, aside) = (between(cos, dy * sin, reach[0]), between(-sin, dy * cos, reach[1]));
        [self.centre[0] + max(along[0], aside[0]), self.centre[0] + min(along[1], aside[1])]
    }
}

/// Lengths are in cells of the plan.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub lie: Lie,
    /// From -1 to 1: toward which end it narrows, pales and runs dry.
    pub tail: f32,
    /// From -1 to 1: which side is softened with water.
    pub wet_side: f32,
    /// The width over which both edges are lost.
    pub softness: f32,
    pub dryness: f32,
    pub rim: f32,
    /// Tells its bristles from another stroke's.
    pub phase: f32,
    /// It stops where the glazes under it are weaker than this.
    pub least_tone: f32,
    pub density: [f32; 3],
}

/// One row of what strokes are drawn on.
pub(super) struct Ground<'a> {
    /// The row's place on the plan, and the cells to a pixel.
    pub y: f32,
    pub pixel: f32,
    pub tone: &'a [f32],
    pub tooth: &'a [f32],
    pub stray: &'a [f32],
}

impl Stroke {
    /// A drop: even, with a rim, on any ground.
    pub fn drop(lie: Lie, density: [f32; 3]) -> Self {
        Self {
            lie,
            tail: 0.0,
            wet_side: 0.0,
            softness: 0.0,
            dryness: 0.0,
            rim: 0.5,
            phase: 1.0,
            least_tone: -1.0,
            density,
        }
    }

    /// The share of its density that it lays on a run of pixels, unless it misses them all.
    #[inline(always)]
    fn at<S: Simd>(
        &self,
        dx: S::f32s,
        dy: f32,
        pixel: f32,
        [tone, tooth, stray]: [S::f32s; 3],
    ) -> Option<S::f32s> {
        let Lie { way: [cos, sin], half_length, half_width, bend, .. } = self.lie;
        let along = dx.mul_add(cos, dy * sin) * half_length.recip();
        let (square, late) = (along * along, along * self.tail);
        let aside = square.mul_add(-bend, dx.mul_add(-sin, dy * cos + 0.4 * bend));
        let width =
            (square * square.mul_add(-0.55, -0.45) + 1.0) * late.mul_add(-0.6, 1.0).max(0.3);
        let ragged = (stray * 0.14).max(-0.25).min(0.25) * (-square + 1.0).max(0.0);
        let (far, tooth) = (aside.abs(), tooth.max(-2.0).min(2.0));
        let depth = (width + ragged).mul_add(half_width, tooth.mul_add(0.18, -far));
        if !depth.simd_gt(0.0).any_true() {
            return None;
        }
        let water = (aside * (1.6 * self.wet_side)).max(0.0) + self.softness;
        let rim = unit::<S>(depth.mul_add(-0.55, 1.0)) * water.mul_add(-0.5, 1.0).max(0.0);
        let allowed = unit::<S>((tone - self.least_tone) * 9.0);
        let laid = unit::<S>(depth / (water + 1.4 * pixel))
            * allowed
            * (rim * rim).mul_add(self.rim, late.mul_add(-0.4, 1.0));
        if self.dryness == 0.0 {
            return Some(laid);
        }
        let bristles =
            wave::<S>(far.mul_add(0.23, self.phase)) + wave::<S>(far * (0.07 * self.phase));
        let spent = (late.mul_add(1.5, 1.9) - depth * 0.12) * self.dryness;
        Some(laid * unit::<S>((bristles.mul_add(2.6, tooth.mul_add(0.15, 1.3)) - spent) * 2.5))
    }
}

/// Rises and falls between 0 and a half, once a turn.
#[inline(always)]
fn wave<S: Simd>(turns: S::f32s) -> S::f32s {
    (turns - turns.floor() - 0.5).abs()
}

/// Adds the density of `strokes` to one row.
#[simd]
pub(super) fn draw_row<S: Simd>(
    simd: S,
    sums: &mut [Aligned<f32>; 3],
    strokes: &[&Stroke],
    ground: &Ground,
) {
    let (pixel, lanes, length) = (ground.pixel, S::f32s::LEN, ground.tone.len());
    let middles = S::f32s::from_fn(simd, |lane| (lane as f32 + 0.5) * pixel);
    let [reds, greens, blues] = sums.each_mut().map(|row| &mut row[..length]);
    let [tones, tooths, strays] = [ground.tone, &ground.tooth[..length], &ground.stray[..length]];
    for &&stroke in strokes {
        let dy = ground.y - stroke.lie.centre[1];
        let columns = Lie::pixels(stroke.lie.columns(dy), pixel, 0..length);
        let (mut x, end) = (columns.start / lanes * lanes, columns.end);
        let start = middles - stroke.lie.centre[0];
        while x < end {
            let dx = start + x as i32 as f32 * pixel;
            let under = [load(simd, tones, x), load(simd, tooths, x), load(simd, strays, x)];
            if let Some(laid) = stroke.at::<S>(dx, dy, pixel, under) {
                store(laid.mul_add(stroke.density[0], load(simd, reds, x)), reds, x);
                store(laid.mul_add(stroke.density[1], load(simd, greens, x)), greens, x);
                store(laid.mul_add(stroke.density[2], load(simd, blues, x)), blues, x);
            }
            x += lanes;
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::grid::unit;
    use crate::simd::available;
    use crate::testing::random;

    fn plain(stroke: &Stroke, [x, y]: [f32; 2], pixel: f32, [tone, tooth, stray]: [f32; 3]) -> f32 {
        let [along, aside] = stroke.lie.local([x - stroke.lie.centre[0], y - stroke.lie.centre[1]]);
        let (late, tooth) = (along * stroke.tail, tooth.clamp(-2.0, 2.0));
        let width =
            (1.0 - 0.45 * along.powi(2) - 0.55 * along.powi(4)) * max(1.0 - 0.6 * late, 0.3);
        let ragged = (0.14 * stray).clamp(-0.25, 0.25) * unit(1.0 - along * along);
        let depth = stroke.lie.half_width * (width + ragged) - aside.abs() + 0.18 * tooth;
        let water = stroke.softness + max(1.6 * aside * stroke.wet_side, 0.0);
        let rim = unit(1.0 - 0.55 * depth) * unit(1.0 - 0.5 * water);
        let wave = |turns: f32| (turns.fract() - 0.5).abs();
        let bristles =
            wave(0.23 * aside.abs() + stroke.phase) + wave(0.07 * aside.abs() * stroke.phase);
        let spent = stroke.dryness * (1.9 + 1.5 * late - 0.12 * depth);
        let caught = unit(2.5 * (1.3 + 0.15 * tooth + 2.6 * bristles - spent));
        let cover = unit(depth / (water + 1.4 * pixel)) * unit(9.0 * (tone - stroke.least_tone));
        cover * caught * (1.0 - 0.4 * late + stroke.rim * rim * rim)
    }

    fn any_stroke(mut between: impl FnMut(f32, f32) -> f32) -> Stroke {
        let half_width = between(0.9, 3.5).powi(2);
        let lie = Lie {
            centre: [between(-10.0, 60.0), between(-10.0, 40.0)],
            way: Heading::new([between(-1.0, 1.0), between(-1.0, 1.0)]).way,
            half_length: half_width + between(0.0, 30.0),
            half_width,
            bend: between(-8.0, 8.0),
        };
        Stroke {
            lie,
            tail: between(-1.0, 1.0),
            wet_side: between(-1.0, 1.0),
            softness: between(-2.0, 3.0).max(0.0),
            dryness: between(-1.0, 1.0).max(0.0),
            rim: between(0.0, 1.0),
            phase: between(1.0, 3.0),
            least_tone: between(-0.1, 0.5),
            density: [(); 3].map(|()| between(0.0, 1.0)),
        }
    }

    #[test]
    fn strokes_are_drawn_as_if_each_were_tried_at_every_pixel() {
        const WIDTH: usize = 96;
        for ((name, level), case) in
            available().into_iter().flat_map(|set| (0..30u64).map(move |case| (set, case)))
        {
            let mut random = random(case.wrapping_mul(0x2545_f491_4f6c_dd1d));
            let mut between = |least: f32, most: f32| least + (most - least) * random() as f32;
            let (strokes, pixel) = ([(); 4].map(|()| any_stroke(&mut between)), between(0.3, 1.0));
            let under = [(0.0, 1.0), (-3.0, 3.0), (-3.0, 3.0)]
                .map(|(a, b)| [(); WIDTH].map(|()| between(a, b)));
            for y in (0..32).map(|y| y as f32 + 0.5) {
                let is_near =
                    |stroke: &&Stroke| (stroke.lie.rows()[0]..stroke.lie.rows()[1]).contains(&y);
                let near = Vec::from_iter(strokes.iter().filter(is_near));
                let ([tone, tooth, stray], mut sums) =
                    (&under, [(); 3].map(|()| Aligned::new(WIDTH)));
                dispatch!(level, simd => draw_row(simd, &mut sums, &near, &Ground { y, pixel, tone, tooth, stray }));
                for (x, c) in (0..3 * WIDTH).map(|at| (at / 3, at % 3)) {
                    let (place, under) =
                        ([(x as f32 + 0.5) * pixel, y], under.each_ref().map(|row| row[x]));
                    let each =
                        strokes.iter().map(|own| own.density[c] * plain(own, place, pixel, under));
                    let (fast, plain) = (sums[c][x], each.sum::<f32>());
                    assert!(
                        (fast - plain).abs() < 2e-3,
                        "{name}, case {case}, {x}, {y}: {fast}, {plain}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_mark_keeps_its_lopsidedness_as_its_way_flips() {
        let [before, after] = [1e-4, -1e-4].map(|sin| Heading::new([-0.8, sin]));
        assert!(before.way[1] > 0.99 && after.way[1] < -0.99);
        for whim in [-0.7, -0.2, 0.4, 0.9] {
            let [a, b] = [&before, &after].map(|heading| heading.lopsided(whim) * heading.way[1]);
            assert!(a.abs() > 0.5 && (a - b).abs() < 1e-2, "{whim}: {a}, {b}");
        }
    }
}
