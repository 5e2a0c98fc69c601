//! The sectors' weighted sums and their blend, for one vector of neighbouring pixels.
//!
//! Every lane has its own ellipse but all visit the same offsets, so loads are contiguous. An
//! offset and its opposite have the same weights on opposite sectors: they are visited together,
//! and accumulated as a sum and a difference, which halves the work. A polynomial stands for the
//! Gaussian falloff.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use super::Surroundings;
use crate::grid::Scratch;
use crate::simd::LANES;
use crate::simd::math::{exp2, load, log2, splat};

/// The cosine and squared sine of 3π/16, the angle at which a sector's weight ends on the rim.
pub(super) const RIM: (f32, f32) = (0.831_469_6, 0.308_658_3);

/// Sectors calmer than a deviation of 0.02 count as equally calm.
const LEAST_VARIANCE: f32 = 0.02 * 0.02 / 3.0;

/// Keeps rounding from pushing an offset that lies on the rim out of the ellipse.
pub(super) const RIM_SLACK: f32 = 1.000_01;

/// The offsets whose weights are worked out before any is used. They fit the first-level cache.
const BATCH: usize = 24;

/// For four pairs of opposite sectors, a sum and a difference.
type Sectors<S> = [[<S as Simd>::f32s; 2]; 4];

/// Room for the work on one vector of pixels.
pub(super) struct Taps<S: Simd> {
    /// For each row below the centre, the first and the last offset inside any lane's ellipse.
    rows: Vec<(i32, i32)>,
    /// Whether far offsets are visited like a chessboard's white squares, each counting for two.
    sparse: bool,
    batch: [Tap<S>; BATCH],
}

/// An offset and its opposite.
#[derive(Clone, Copy)]
struct Tap<S: Simd> {
    /// Where the two are in a plane. 32 bits cannot overflow a bounds check, which shortens it.
    places: [u32; 2],
    weights: Sectors<S>,
    /// What the weights still have to be multiplied by. That waits for their first use, by when
    /// the division that gives it is long done.
    scale: S::f32s,
}

impl<S: Simd> Taps<S> {
    #[inline(always)]
    pub fn new(simd: S, around: &Surroundings, sparse: bool) -> Self {
        let zero = splat(simd, 0.0);
        let batch = [Tap { places: [0; 2], weights: [[zero; 2]; 4], scale: zero }; BATCH];
        Self { rows: vec![(0, 0); around.place.margin + 1], sparse, batch }
    }
}

/// For each plane, the sectors' sums. For each pair of sectors, the total weight of either.
pub(super) struct Sums<S: Simd> {
    pub planes: [Sectors<S>; 4],
    pub totals: [S::f32s; 4],
}

/// The map from an offset to the unit disc, for each lane.
pub(super) struct Ellipse<S: Simd> {
    u: [S::f32s; 2],
    v: [S::f32s; 2],
    /// How far sectors overlap at the centre.
    overlap: S::f32s,
    /// How quickly a sector's weight falls to its sides.
    narrowing: S::f32s,
}

impl<S: Simd> Ellipse<S> {
    #[inline(always)]
    pub fn new(radius: S::f32s, [x, y]: [S::f32s; 2], stretch: S::f32s) -> Self {
        let unit = radius.recip();
        let (long, short) = (unit / stretch, unit * stretch);
        Self {
            u: [x * long, y * long],
            v: [-y * short, x * short],
            overlap: unit * 2.0,
            narrowing: unit.mul_add(2.0, RIM.0) * (1.0 / RIM.1),
        }
    }

    /// Sets the sum and the difference of the weights of four pairs of opposite sectors.
    #[inline(always)]
    fn weigh(&self, simd: S, u: S::f32s, v: S::f32s, share: f32, tap: &mut Tap<S>) {
        let zero = splat(simd, 0.0);
        let (p, q) = ((v + u) * FRAC_1_SQRT_2, (v - u) * FRAC_1_SQRT_2);
        let mut total = zero;
        for (pair, (ahead, aside)) in tap.weights.iter_mut().zip([(u, v), (p, q), (v, u), (q, p)]) {
            let base = (aside * aside).mul_add(-self.narrowing, self.overlap);
            let (front, back) = ((base + ahead).max(zero), (base - ahead).max(zero));
            let back = back * back;
            *pair = [front.mul_add(front, back), front.mul_sub(front, back)];
            total += pair[0];
        }
        let distance = u.mul_add(u, v * v);
        // Squared, this is within 0.02 of exp(-π × distance).
        let root = distance.mul_add(0.61, -1.4).mul_add(distance, 1.0);
        tap.scale = distance.simd_le(RIM_SLACK).select(root * root * share / total, zero);
    }
}

impl Surroundings {
    /// The sums for the pixels from index `at` on.
    #[inline(always)]
    pub fn sums<S: Simd>(
        &self,
        simd: S,
        at: usize,
        ellipse: &Ellipse<S>,
        taps: &mut Taps<S>,
    ) -> Sums<S> {
        let margin = self.place.margin as f32;
        // The centre gives an eighth to each sector.
        let mut totals = [splat(simd, 0.125); 4];
        let mut sums = [[[splat(simd, 0.0); 2]; 4]; 4];
        for (sums, plane) in sums.iter_mut().zip(&self.planes) {
            *sums = [[load(simd, plane, at) * 0.25, splat(simd, 0.0)]; 4];
        }

        // Row dy meets an ellipse where a dx² + 2b dx dy + c dy² = 1.
        let ([ux, uy], [vx, vy]) = (ellipse.u, ellipse.v);
        let (a, b) = (ux.mul_add(ux, vx * vx), ux.mul_add(uy, vx * vy));
        let area = ux.mul_sub(vy, uy * vx);
        let (determinant, per_a) = (area * area, a.recip());
        let tallest = (a * RIM_SLACK / determinant).reduce_max().sqrt();
        let rows = &mut taps.rows[..=tallest.min(margin) as usize];
        for (dy, row) in rows.iter_mut().enumerate() {
            let down = dy as f32;
            let room = determinant.mul_add(-down * down, a * RIM_SLACK);
            let (middle, half) = (b * per_a * -down, room.max(0.0).sqrt() * per_a);
            let (meets, far) = (room.simd_ge(0.0), splat(simd, margin));
            let first = meets.select(middle - half, far).max(-far).ceil().to_int::<S::i32s>();
            let last = meets.select(middle + half, -far).min(far).floor().to_int::<S::i32s>();
            *row = (if dy == 0 { 1 } else { first.reduce_min() }, last.reduce_max());
        }

        let mut count = 0;
        for (dy, &(first, last)) in rows.iter().enumerate() {
            let (u_start, v_start) = (uy * dy as f32, vy * dy as f32);
            for dx in first..last + 1 {
                let share = match dx.unsigned_abs() as usize + dy {
                    steps if !taps.sparse || steps < 2 => 1.0,
                    2 => 1.5,
                    steps if steps % 2 == 0 => 2.0,
                    _ => continue,
                };
                let (u, v) = (ux.mul_add(dx as f32, u_start), vx.mul_add(dx as f32, v_start));
                let offset = (dy * self.stride).wrapping_add_signed(dx as isize);
                taps.batch[count].places = [(at + offset) as u32, (at - offset) as u32];
                ellipse.weigh(simd, u, v, share, &mut taps.batch[count]);
                count += 1;
                if count == BATCH {
                    self.gather(simd, &mut taps.batch, &mut sums, &mut totals);
                    count = 0;
                }
            }
        }
        self.gather(simd, &mut taps.batch[..count], &mut sums, &mut totals);
        Sums { planes: sums, totals }
    }

    /// Adds a batch of weighted neighbours to the sums, as many planes at a time as have their sums
    /// in registers.
    #[inline(always)]
    fn gather<S: Simd>(
        &self,
        simd: S,
        taps: &mut [Tap<S>],
        sums: &mut [Sectors<S>; 4],
        totals: &mut [S::f32s; 4],
    ) {
        if S::f32s::LEN == LANES {
            let ([first, second], _) = sums.as_chunks_mut::<2>() else { unreachable!() };
            gather_planes::<S, 2, true>(simd, &self.planes[..2], taps, first, totals);
            gather_planes::<S, 2, false>(simd, &self.planes[2..], taps, second, totals);
        } else {
            let (sums, _) = sums.as_chunks_mut::<1>();
            gather_planes::<S, 1, true>(simd, &self.planes, taps, &mut sums[0], totals);
            for (plane, sums) in sums.iter_mut().enumerate().skip(1) {
                gather_planes::<S, 1, false>(simd, &self.planes[plane..], taps, sums, totals);
            }
        }
    }
}

/// The `FIRST` pass over a batch also scales its weights and adds them to the totals.
#[inline(always)]
fn gather_planes<S: Simd, const N: usize, const FIRST: bool>(
    simd: S,
    planes: &[Scratch],
    taps: &mut [Tap<S>],
    sums: &mut [Sectors<S>; N],
    totals: &mut [S::f32s; 4],
) {
    let (mut running, mut running_totals) = (*sums, *totals);
    let length = planes[0].len();
    let planes: [&[f32]; N] = std::array::from_fn(|plane| &planes[plane][..length]);
    for Tap { places, weights, scale } in taps {
        let [ahead, behind] = [places[0] as usize, places[1] as usize];
        if FIRST {
            for (total, pair) in running_totals.iter_mut().zip(&mut *weights) {
                *pair = [pair[0] * *scale, pair[1] * *scale];
                *total += pair[0];
            }
        }
        for (sums, plane) in running.iter_mut().zip(planes) {
            let (ahead, behind) = (load(simd, plane, ahead), load(simd, plane, behind));
            let (both, gap) = (ahead + behind, ahead - behind);
            for (sum, weights) in sums.iter_mut().zip(&*weights) {
                *sum = [weights[0].mul_add(both, sum[0]), weights[1].mul_add(gap, sum[1])];
            }
        }
    }
    (*sums, *totals) = (running, running_totals);
}

/// Blends the sectors' means, each by its deviation to the power of minus `sharpness`. Also gives
/// their variances.
#[inline(always)]
pub(super) fn favour_calm<S: Simd>(
    simd: S,
    Sums { planes: sums, totals }: &Sums<S>,
    sharpness: f32,
) -> ([S::f32s; 3], [S::f32s; 8]) {
    let zero = splat(simd, 0.0);
    // One short loop for each step, so that the sectors hide each other's latency.
    let (mut means, mut variances) = ([[zero; 4]; 8], [zero; 8]);
    for (pair, &total) in totals.iter().enumerate() {
        let scale = (total * 2.0).recip();
        for (plane, sums) in sums.iter().enumerate() {
            let [sum, difference] = sums[pair];
            means[2 * pair][plane] = (sum + difference) * scale;
            means[2 * pair + 1][plane] = (sum - difference) * scale;
        }
    }
    for (variance, &[r, g, b, squares]) in variances.iter_mut().zip(&means) {
        *variance = squares - r.mul_add(r, g.mul_add(g, b * b));
    }
    let (mut unrest, mut calmest) = ([zero; 8], splat(simd, f32::MAX));
    for (unrest, variance) in unrest.iter_mut().zip(&variances) {
        *unrest = log2(simd, variance.max(LEAST_VARIANCE));
        calmest = calmest.min(*unrest);
    }
    // Trust is relative to the calmest sector, so it cannot all underflow.
    let (mut colour, mut total) = ([zero; 3], zero);
    for (means, &unrest) in means.iter().zip(&unrest) {
        let trust = exp2(simd, (calmest - unrest) * (0.5 * sharpness));
        total += trust;
        for (channel, mean) in colour.iter_mut().zip(means) {
            *channel = mean.mul_add(trust, *channel);
        }
    }
    let scale = total.recip();
    ([colour[0] * scale, colour[1] * scale, colour[2] * scale], variances)
}

/// The sum of the sectors' deviations, each at least 0.02.
#[inline(always)]
pub(super) fn spread<S: Simd>(simd: S, variances: [S::f32s; 8]) -> S::f32s {
    let mut sum = splat(simd, 0.0);
    for variance in variances {
        sum += variance.max(0.02 * 0.02).sqrt();
    }
    sum
}
