//! The wash: a frame reduced to flat shapes by the filter, and the small things worth keeping.

use fearless_simd::Level;

use crate::filter::Filter;
use crate::grid::{Curve, Grid, LUMA, cells, luma, max, min, ramp, shrink_luma};
use crate::image::{Depth, Layout, Model, Picture, PictureBuf};
use crate::paint::sizes::Sizes;
use crate::paint::steady;
use crate::paint::style::Effects;

/// Kept as integers, which halves the memory that steadying reads.
pub(super) struct Wash {
    colours: PictureBuf<u16>,
    detail: PictureBuf<u8>,
    accents: Option<PictureBuf<u8>>,
    contours: PictureBuf<u8>,
}

/// The sample that stands for no accent.
const NO_ACCENT: f32 = 128.0;

fn store<T: Depth>(grids: &[Grid], scale: f32, offset: f32) -> PictureBuf<T> {
    let (width, height) = grids[0].size;
    let model = if grids.len() == 1 { Model::Grey } else { Model::Rgb };
    let mut picture =
        PictureBuf::new(Layout { width, height, model, depth: T::DEPTH, alpha: false });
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
    /// `small` is `frame` at the wash's size. The user's `focus` replaces the search for detail.
    pub fn new<T: Depth>(
        filter: Option<Filter>,
        effects: &Effects,
        sizes: &Sizes,
        frame: &Picture<T>,
        small: &[Grid; 3],
        focus: Option<Grid>,
    ) -> Self {
        let level = small[0].level;
        let find_detail = || {
            let is_wanted = effects.detail > 0.0 || focus.is_some();
            let fine = is_wanted.then(|| shrink_luma(level, frame, sizes.accents));
            let detail = match (focus, &fine) {
                (Some(focus), _) => focus,
                (None, Some(fine)) => importance(small, fine, effects.detail),
                (None, None) => Grid::from_rows(level, sizes.wash, |_, row| row.fill(0.0)),
            };
            (fine, detail)
        };
        let ((fine, detail), (contours, mut colours)) = rayon::join(find_detail, || {
            (store(&[contours(&luma(small))], 255.0, 0.0), store(small, 65535.0, 0.0))
        });
        if let Some(filter) = filter {
            let blank = PictureBuf::new(colours.layout);
            let source = std::mem::replace(&mut colours, blank);
            let source = source.view();
            let out = &mut colours.view_mut();
            if filter.kind.blends_sectors() {
                let brush = cells!([detail] => 1.0 - 0.55 * detail);
                filter.run_tiles(level, &source, Some(brush.plane()), out);
            } else {
                filter.run(level, &source, out);
            }
        }
        let accents = fine.map(|fine| {
            let [r, g, b] = LUMA.map(|share| share / 65535.0);
            let planes = [0, 1, 2].map(|plane| colours.view().planes[plane]);
            accents(&fine, &Grid::from_samples(level, sizes.wash, planes, [r, g, b, 0.0]), &detail)
        });
        Self {
            colours,
            detail: store(&[detail], 255.0, 0.0),
            contours,
            accents: accents.map(|accents| store(&[accents], 255.0, NO_ACCENT)),
        }
    }

    /// Steadies `washes`, the current one first.
    pub fn blend(stillness: &steady::Stillness, washes: &[&Self]) -> Self {
        fn blend<'a, T: Depth>(
            stillness: &steady::Stillness,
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
            contours: blend(stillness, washes.iter().map(|wash| &wash.contours)),
            accents: washes[0].accents.is_some().then(|| blend(stillness, accents)),
        }
    }

    pub fn colour(&self, level: Level, channel: usize) -> Grid {
        fetch(level, &self.colours, channel, 65535.0, 0.0)
    }

    /// From 0 in plain areas to 1 where small things matter.
    pub fn detail(&self, level: Level) -> Grid {
        fetch(level, &self.detail, 0, 255.0, 0.0)
    }

    /// From 0 to 1 where the scene has an edge worth drawing.
    pub fn contours(&self, level: Level) -> Grid {
        fetch(level, &self.contours, 0, 255.0, 0.0)
    }

    /// Marks too fine for the wash: positive where darker than it.
    pub fn accents(&self, level: Level) -> Option<Grid> {
        self.accents.as_ref().map(|accents| fetch(level, accents, 0, 255.0, NO_ACCENT))
    }
}

/// Where small things matter. Fine marks count by how much bolder they are than those far around
/// them. They count for less on the hue of leaves, and for more on the hue of skin, which is much
/// the same for every complexion.
fn importance(colours: &[Grid; 3], fine: &Grid, strength: f32) -> Grid {
    let size = colours[0].size;
    let soft = fine.blur(0.8 * fine.size.1 as f32 / size.1 as f32);
    let marks = cells!([fine, soft] => (fine - soft).abs() / (soft + 0.4));
    let marks = marks.resize(size, Curve::Linear).blur(1.5);
    let [r, g, b] = colours;
    let weight = cells!([r, g, b] => {
        let (warmth, greenness) = ((r - b) / (r + 0.05), (g - b) / max(r - b, 0.01));
        let tint = ramp(0.08, 0.18, warmth) * ramp(0.62, 0.5, warmth) * ramp(0.2, 0.4, r);
        let skin = tint * ramp(-0.15, 0.1, greenness) * ramp(0.75, 0.55, greenness);
        let leaf = ramp(0.1, 0.3, (min(g, 1.15 * g - 0.15 * r) - b) / (g + 0.1)) * ramp(-0.25, -0.05, g - r);
        1.0 + 1.6 * skin - 0.7 * leaf
    });
    let (weight, clutter) = (weight.haze(3.0), marks.haze(20.0));
    cells!([marks, clutter, weight] => strength * ramp(0.012, 0.045, marks * weight - 0.9 * clutter))
}

/// What the wash has lost, where that matters.
fn accents(fine: &Grid, wash_luma: &Grid, detail: &Grid) -> Grid {
    let kept = wash_luma.resize(fine.size, Curve::Cubic);
    cells!([fine, kept, detail = detail.resize(fine.size, Curve::Linear)] => {
        // Faint marks are grain.
        let mark = kept - fine;
        detail * (max(mark - 0.015, 0.0) + min(mark + 0.015, 0.0))
    })
}

/// Edges are judged before the filter, which would make one out of any blur. An edge counts by its
/// sharpness, and by how it stands out: a faint one alone is drawn, and a strong one among many, as
/// in foliage, is not.
fn contours(luma: &Grid) -> Grid {
    let (sharp, broad) = (luma.slope(), luma.blur(1.3).slope());
    let edge = cells!([sharp, broad] => min(max(sharp - broad, 0.0), broad)).blur(0.7);
    cells!([edge, broad, clutter = sharp.haze(7.0), luma] => {
        // A pale subject needs its line most.
        let faintest = 0.008 - 0.0058 * ramp(0.3, 0.85, luma);
        ramp(0.4 * faintest + 0.0008, 3.0 * faintest, edge) * ramp(0.5, 1.4, broad / (clutter + 0.002))
    })
}
