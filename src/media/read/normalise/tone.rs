//! From HDR to BT.709. Reference white (203 nits, BT.2408) lands a little below white, and the
//! highlights up to 1000 nits are eased into the rest. The peak is fixed, so nothing pumps.
//!
//! FFmpeg's filters do it where there is `zscale`. [`ToneMap`] does the same where there is not, as
//! in conda-forge's build.

use crate::media::av::{Primaries, Transfer};
use crate::media::negotiate::Profile;

const WHITE_NITS: f32 = 203.0;
/// Light is left as it is up to the knee, and the peak becomes white. Both are in reference whites.
const KNEE: f32 = 0.4;
const PEAK: f32 = 4.9;

pub fn filters(curve: Transfer, primaries: Primaries) -> String {
    let primaries = match primaries {
        Primaries::UNSPECIFIED => Primaries::BT2020,
        known => known,
    };
    format!(
        "setparams=color_trc={}:color_primaries={}:colorspace=gbr:range=pc,\
         zscale=t=linear:npl={WHITE_NITS}:p=bt709,format=gbrpf32,\
         tonemap=mobius:param={KNEE}:desat=0:peak={PEAK},zscale=t=bt709,format=gbrp16",
        curve.code(),
        primaries.code()
    )
}

/// The light that a signal from 0 to 1 stands for, by BT.2100. HLG is shown on a screen of 1000
/// nits, whose gamma zscale applies to each channel alone.
fn nits(curve: Transfer, signal: f64) -> f64 {
    if curve == Transfer::PQ {
        let root = signal.powf(1.0 / 78.84375);
        let ratio = (root - 0.8359375).max(0.0) / (18.8515625 - 18.6875 * root);
        return 10_000.0 * ratio.powf(16384.0 / 2610.0);
    }
    let scene = match signal <= 0.5 {
        true => signal * signal / 3.0,
        false => (((signal - 0.55991073) / 0.17883277).exp() + 0.28466892) / 12.0,
    };
    1000.0 * scene.powf(1.2)
}

pub struct ToneMap {
    /// For each 16-bit level, in reference whites.
    light: Vec<f32>,
    to_bt709: [[f32; 3]; 3],
    /// The level for each square root of light, which leaves the shadows enough steps.
    levels: Vec<u16>,
}

impl ToneMap {
    pub fn new(curve: Transfer, profile: &Profile) -> Self {
        let steps = || (0..=u16::MAX).map(|level| f64::from(level) / 65_535.0);
        let identity = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        Self {
            light: steps().map(|signal| nits(curve, signal) as f32 / WHITE_NITS).collect(),
            to_bt709: profile.matrix_to_srgb().unwrap_or(identity).map(|row| row.map(|x| x as f32)),
            // BT.1886.
            levels: steps().map(|root| (root.powf(2.0 / 2.4) * 65_535.0).round() as u16).collect(),
        }
    }

    /// Each pixel starts with red, green and blue.
    pub fn apply(&self, row: &mut [u16], channels: usize) {
        // The curve leaves the knee with a slope of one, and reaches one at the peak.
        const BEND: f32 = 1.0 / (1.0 - KNEE) - 1.0 / (PEAK - KNEE);
        for pixel in row.chunks_exact_mut(channels) {
            let [red, green, blue] = [0, 1, 2].map(|at| self.light[usize::from(pixel[at])]);
            let light = self.to_bt709.map(|row| row[0] * red + row[1] * green + row[2] * blue);
            let brightest = light.into_iter().fold(KNEE, f32::max);
            let over = brightest - KNEE;
            let gain = (KNEE + over / (1.0 + BEND * over)) / brightest;
            for (sample, light) in pixel.iter_mut().zip(light) {
                let root = (light * gain).clamp(0.0, 1.0).sqrt();
                *sample = self.levels[(root * 65_535.0 + 0.5) as usize];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::media::av::{FilterGraph, FramePool, PixelFormat};

    fn mapped(curve: Transfer, pixels: &[u16]) -> Vec<u16> {
        let mut row = pixels.to_vec();
        ToneMap::new(curve, &Profile::of_tags(Primaries::BT2020, curve)).apply(&mut row, 3);
        row
    }

    #[test]
    fn reference_white_lands_a_little_below_white() {
        // BT.2408 puts it at 58% of PQ and 75% of HLG.
        for (curve, white) in [(Transfer::PQ, 38_056), (Transfer::HLG, 49_151)] {
            assert_eq!(mapped(curve, &[0; 3]), [0; 3]);
            assert!(
                mapped(curve, &[white; 3]).iter().all(|level| (57_000..58_000).contains(level))
            );
        }
    }

    #[test]
    fn it_gives_what_the_filters_give() {
        if !FilterGraph::has_filter("zscale") {
            return;
        }
        let pixels: Vec<u16> =
            (0..192u32).map(|at| (at / 3 * 700 + at * 7919 % 6000) as u16).collect();
        for curve in [Transfer::PQ, Transfer::HLG] {
            let pool = FramePool::new(PixelFormat::DEEP_RGB, (64, 1)).unwrap();
            let mut frame = pool.take().unwrap();
            frame.packed_samples(0).copy_from_slice(&pixels);
            let text = format!("format=gbrp16,{},format=rgb48", filters(curve, Primaries::BT2020));
            let mut frame = FilterGraph::video(&frame, &text, 1).unwrap().convert(frame).unwrap();
            frame.make_writable().unwrap();
            let gaps = frame.packed_samples::<u16>(0).iter().zip(mapped(curve, &pixels));
            let worst = gaps.map(|(theirs, ours)| theirs.abs_diff(ours)).max().unwrap();
            assert!(worst < 512, "{curve:?}: off by {worst} of 65535");
        }
    }
}
