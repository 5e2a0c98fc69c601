//! Steadying: each pixel is averaged over as many past frames as the source has stood still there.
//!
//! The source decides, not the painting, so that a filter's own jumps are smoothed while anything
//! that moves is left alone. A change ends the run: no frame from before it is used.

use std::sync::Arc;

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::cue::Cue;
use super::sizes::Sizes;
use super::technique::{Memory, Technique};
use crate::filter::Filter;
use crate::grid::{Curve, Grid, Resampler, Size, cells, luma, max, min, ramp, shrink, unit};
use crate::image::rows::to_sample;
use crate::image::{Depth, Layout, Picture, PictureBuf, PictureMut, alpha};

/// The past frames used at full steadiness.
const LONGEST: f32 = 8.0;

pub(super) fn history(steadiness: f32) -> usize {
    (steadiness * LONGEST).ceil() as usize
}

/// The current frame and those before it, the latest first.
pub(super) type Recent<A> = Vec<Arc<A>>;

/// Adds a frame to at most `history` earlier ones, and returns them all.
pub(super) fn remember<A>(recent: &mut Recent<A>, now: &Arc<A>, history: usize) -> Recent<A> {
    recent.truncate(history);
    recent.insert(0, now.clone());
    recent.clone()
}

/// A filter with no paint, steadied at the frame's own size.
pub(super) struct SteadyFilter {
    level: Level,
    layout: Layout,
    filter: Option<Filter>,
    steadiness: f32,
    sizes: Sizes,
}

pub(super) struct Filtered<T> {
    picture: PictureBuf<T>,
    probe: Probe,
}

impl SteadyFilter {
    pub fn new(level: Level, layout: Layout, filter: Option<Filter>, steadiness: f32) -> Self {
        Self { level, layout, filter, steadiness, sizes: Sizes::new((layout.width, layout.height)) }
    }
}

impl<T: Depth> Technique<T> for SteadyFilter {
    type Analysis = Filtered<T>;
    type Motion = ();
    type State = Recent<Filtered<T>>;
    type Snapshot = Recent<Filtered<T>>;
    type Held = ();

    fn analyse(&self, frame: &Picture<T>, _: &Cue) -> Filtered<T> {
        let mut picture = PictureBuf::new(frame.layout);
        Filter::run_or_copy(self.filter, self.level, frame, &mut picture.view_mut());
        let small = alpha::with_visible(frame, |own| shrink(self.level, own, self.sizes.probe));
        Filtered { picture, probe: Probe::new(small) }
    }

    fn motion(&self, _: &Filtered<T>, _: &Filtered<T>) {}

    fn advance(
        &self,
        recent: &mut Self::State,
        _: u64,
        now: &Arc<Filtered<T>>,
        motion: Option<&()>,
    ) -> Self::Snapshot {
        remember(recent, now, motion.map_or(0, |()| history(self.steadiness)))
    }

    fn render(&self, recent: &Self::Snapshot, _: &Cue, out: &mut PictureMut<T>) {
        let probes: Vec<&Probe> = recent.iter().map(|frame| &frame.probe).collect();
        let pictures: Vec<_> = recent.iter().map(|frame| frame.picture.view()).collect();
        let radius = self.filter.map_or(0, |filter| filter.radius.0.max(filter.radius.1));
        let reach = 1 + radius * self.sizes.probe.0 / self.sizes.frame.0;
        blend(&stillness(&probes, self.steadiness, reach), &pictures, out);
    }

    fn memory(&self) -> Memory {
        let frame = self.layout.samples() * size_of::<T>() + Probe::bytes(self.sizes.probe);
        Memory { frame, state: frame * history(self.steadiness) }
    }
}

/// A source frame, small enough to be free of most noise.
pub(super) struct Probe([Grid; 3]);

impl Probe {
    pub fn new(colours: [Grid; 3]) -> Self {
        let luma = luma(&colours);
        // Chroma is the noisier, and counts for half.
        let [red, blue] = [0, 2].map(|c| cells!([c = colours[c], luma] => 0.5 * (c - luma)));
        Self([luma, red, blue])
    }

    pub fn bytes((width, height): Size) -> usize {
        3 * size_of::<f32>() * width * height
    }
}

/// How much each frame counts at each place.
pub(super) struct Stillness {
    /// For how many past frames the place has stood still.
    age: Grid,
    /// The current frame's weight. It is 0 where that only repeats the frame before, as in
    /// animation and converted rates: counting it would move a painting whose source is held.
    own: Grid,
}

/// `probes` has the current frame first. A change counts for `reach` cells around it.
pub(super) fn stillness(probes: &[&Probe], steadiness: f32, reach: usize) -> Stillness {
    let noise = (1.5 + 2.25 * steadiness) / 255.0;
    let change_since = |Probe([old_y, old_u, old_v]): &Probe| {
        let [y, u, v] = &probes[0].0;
        cells!([y, u, v, old_y, old_u, old_v] => max((y - old_y).abs(), max((u - old_u).abs(), (v - old_v).abs())))
    };
    let mut age = change_since(probes[0]);
    let mut open = cells!([age] => 1.0 - age);
    let mut repeats = None;
    for change in probes[1..].iter().copied().map(change_since) {
        open = cells!([open, change] => min(open, ramp(2.5 * noise, noise, change)));
        age = cells!([age, open] => age + open);
        repeats.get_or_insert_with(
            || cells!([change = change.blur(1.0)] => ramp(0.16 * noise, 0.08 * noise, change)),
        );
    }
    let longest = steadiness * LONGEST;
    let age = (0..reach).fold(cells!([age] => min(age, longest)), |age, _| age.least());
    let own =
        cells!([age, repeats = repeats.as_ref().unwrap_or(&age)] => 1.0 - repeats * unit(age));
    Stillness { age, own }
}

/// Averages `frames`, the current one first, over the ages in `stillness`.
pub(super) fn blend<T: Depth>(
    stillness: &Stillness,
    frames: &[Picture<T>],
    out: &mut PictureMut<T>,
) {
    let layout = out.layout;
    let Stillness { age, own } = stillness;
    for plane in 0..layout.colours() {
        let resampler = Resampler::new(age.size, layout.plane_size(plane), Curve::Linear);
        out.single(plane).bands(136).into_par_iter().for_each(|(top, mut band)| {
            let rows = top..top + band.layout.height;
            let [mut ages, mut owns] = [age, own].map(|grid| resampler.band(grid, rows.clone()));
            let mut past = Vec::new();
            for y in rows {
                past.clear();
                past.extend(frames.iter().map(|frame| frame.planes[plane].row(y)));
                let weights = [ages.row(y), owns.row(y)];
 let out = band.planes[0].row(y - top);
                dispatch!(age.level, simd => average_row(simd, out, &past, weights, layout.peak() as f32));
            }
        });
    }
}

/// The pixels whose sums stay in registers while the frames go by.
const RUN: usize = 32;

#[simd]
fn average_row<S: Simd, T: Depth>(
    _: S,
    out: &mut [T],
    rows: &[&[T]],
    weights: [&[f32]; 2],
    peak: f32,
) {
    let (runs, rest) = out.as_chunks_mut::<RUN>();
    for (index, out) in runs.iter_mut().enumerate() {
        average_run(out, index * RUN, rows, weights, peak);
    }
    average_run(rest, runs.len() * RUN, rows, weights, peak);
}

#[inline(always)]
fn average_run<T: Depth>(
    out: &mut [T],
    x: usize,
    rows: &[&[T]],
    [ages, owns]: [&[f32]; 2],
    peak: f32,
) {
    let length = out.len();
    let (ages, owns) = (&ages[x..][..length], &owns[x..][..length]);
    let mut sums = [0.0; RUN];
    for ((sum, &sample), own) in sums.iter_mut().zip(&rows[0][x..][..length]).zip(owns) {
        *sum = sample.to_float() * own;
    }
    for (index, row) in rows[1..].iter().enumerate() {
        for ((sum, &sample), age) in sums.iter_mut().zip(&row[x..][..length]).zip(ages) {
            *sum += sample.to_float() * unit(age - index as f32);
        }
    }
    for (((out, sum), age), own) in out.iter_mut().zip(sums).zip(ages).zip(owns) {
        *out = to_sample(sum / (age + own), peak);
    }
}
