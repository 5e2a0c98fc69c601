//! The wash: a frame reduced to flat shapes by the filter, and the small things worth keeping.

use fearless_simd::Level;

use super::effects::Effects;
use super::grid::{Grid, Size, cells, luma, max, min, ramp, unit};
use super::resample::{Curve, Resampler};
use super::{Sizes, steady};
use crate::filter::Filter;
use crate::image::{Depth, Layout, Model, Picture, PictureBuf, colour};

/// Kept as integers, which halves the memory that steadying reads.
pub(super) struct Wash {
    colours: PictureBuf<u16>,
    detail: PictureBuf<u8>,
    accents: Option<PictureBuf<u8>>,
}

/// The samples to one unit of an accent, and the sample for none.
const ACCENT: (f32, f32) = (400.0, 128.0);

/// Red, green and blue in 0..1, at another size.
pub(super) fn shrink<T: Depth>(level: Level, picture: &Picture<T>, size: Size) -> [Grid; 3] {
    let layout = picture.layout;
    let planes: Vec<Grid> =
        (0..layout.colours()).map(|at| resize(level, picture, at, size)).collect();
    let [a, b, c] = [0, 1, 2].map(|plane| &planes[plane % planes.len()]);
    colour::to_rgb(&layout).map(|row| cells!([a, b, c] => unit(colour::apply(row, [a, b, c]))))
}

fn resize<T: Depth>(level: Level, picture: &Picture<T>, plane: usize, size: Size) -> Grid {
    let from = picture.layout.plane_size(plane);
    let curve = if from.1 < size.1 { Curve::Cubic } else { Curve::Linear };
    Resampler::new(from, size, curve).apply(level, picture.planes[plane])
}

fn store<T: Depth>(grids: &[Grid], scale: f32, offset: f32) -> PictureBuf<T> {
    let ((width, height), grey) = (grids[0].size, grids.len() == 1);
    let model = if grey { Model::Grey } else { Model::Rgb };
    let mut picture =
        PictureBuf::new(Layout { width, height, model, depth: T::BITS, alpha: false });
    for (grid, plane) in grids.iter().zip(&mut picture.view_mut().planes) {
        grid.to_samples(plane, scale, offset);
    }
    picture
}

fn fetch<T: Depth>(
    level: Level,
    from: &PictureBuf<T>,
    plane: usize,
    scale: f32,
    offset: f32,
) -> Grid {
    let factors = [1.0 / scale, 0.0, 0.0, -offset / scale];
    Grid::from_samples(
        level,
        from.layout.plane_size(plane),
        [from.view().planes[plane]; 3],
        factors,
    )
}

impl Wash {
    /// `small` is `frame` at the wash's size.
    pub fn new<T: Depth>(
        filter: Option<Filter>,
        effects: &Effects,
        sizes: &Sizes,
        frame: &Picture<T>,
        small: &[Grid; 3],
    ) -> Self {
        let level = small[0].level;
        let detail = importance(small, effects.detail);
        let mut colours = store(small, 65535.0, 0.0);
        if let Some(filter) = filter {
            let blank = PictureBuf::new(colours.layout);
            let source = std::mem::replace(&mut colours, blank);
            let (source, out) = (source.view(), &mut colours.view_mut());
            if filter.kind.blends_sectors() {
                let brush = cells!([detail] => 1.0 - 0.7 * detail);
                filter.run_tiles(level, &source, Some(brush.plane()), out);
            } else {
                filter.run(level, &source, out);
            }
        }
        let accents = (effects.detail > 0.0).then(|| accents(frame, sizes.accents, &detail));
        Self {
            colours,
            detail: store(&[detail], 255.0, 0.0),
            accents: accents.map(|accents| store(&[accents], ACCENT.0, ACCENT.1)),
        }
    }

    /// Steadies `washes`, the current one first.
    pub fn blend(stillness: &Grid, washes: &[&Self]) -> Self {
        fn blend<'a, T: Depth>(
            stillness: &Grid,
            parts: impl Iterator<Item = &'a PictureBuf<T>>,
        ) -> PictureBuf<T> {
            let frames: Vec<_> = parts.map(PictureBuf::view).collect();
            let mut out = PictureBuf::new(frames[0].layout);
            steady::blend(stillness, &frames, &mut out.view_mut());
            out
        }
        let accents = washes.iter().filter_map(|wash| wash.accents.as_ref());
        Self {
            colours: blend(stillness, washes.iter().map(|wash| &wash.colours)),
            detail: blend(stillness, washes.iter().map(|wash| &wash.detail)),
            accents: washes[0].accents.is_some().then(|| blend(stillness, accents)),
        }
    }

    pub fn colours(&self, level: Level) -> [Grid; 3] {
        [0, 1, 2].map(|plane| fetch(level, &self.colours, plane, 65535.0, 0.0))
    }

    /// From 0 in plain areas to 1 where small things matter.
    pub fn detail(&self, level: Level) -> Grid {
        fetch(level, &self.detail, 0, 255.0, 0.0)
    }

    /// Marks too fine for the wash: positive where darker than their surroundings.
    pub fn accents(&self, level: Level) -> Option<Grid> {
        self.accents.as_ref().map(|accents| fetch(level, accents, 0, ACCENT.0, ACCENT.1))
    }
}

/// Where small things matter. Fine marks must be bold to count, as lettering is, except on the
/// hue of skin, which is much the same for every complexion.
fn importance(colours: &[Grid; 3], strength: f32) -> Grid {
    let luma = luma(colours);
    let soft = luma.blur(1.2);
    let marks = cells!([luma, soft] => {
        let mark = (luma - soft) / (soft + 0.35);
        mark * mark
    });
    let [r, g, b] = colours;
    let skin = cells!([r, g, b] => {
        let (warmth, greenness) = ((r - b) / (r + 0.05), (g - b) / max(r - b, 0.01));
        let tint = ramp(0.08, 0.18, warmth) * ramp(0.8, 0.62, warmth);
        tint * ramp(-0.15, 0.1, greenness) * ramp(0.75, 0.55, greenness)
    });
    let (marks, skin) = (marks.blur(2.0), skin.haze(3.0));
    cells!([marks, skin] => strength * ramp(0.03, 0.11, marks.sqrt() * (1.0 + 2.5 * skin)))
}

fn accents<T: Depth>(frame: &Picture<T>, size: Size, detail: &Grid) -> Grid {
    let layout = frame.layout;
    // Green stands in for the luma of RGB.
    let plane = usize::from(layout.model == Model::Rgb);
    let scale = colour::to_rgb(&layout)[1][plane];
    let sharp = resize(detail.level, frame, plane, size);
    let soft = sharp.blur(size.1 as f32 / detail.size.1 as f32 * 0.9);
    let detail = detail.resize(size, Curve::Linear);
    cells!([sharp, soft, detail] => {
        let mark = (soft - sharp) * scale;
        // Faint marks are grain, and light ones count for less: watercolor has no white.
        detail * (max(mark - 0.012, 0.0) + 0.6 * min(mark + 0.012, 0.0))
    })
}
