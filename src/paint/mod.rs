//! Styles: a filter, the paint over it, and steadying over time.
//!
//! A frame is painted in two steps, so that frames can be painted at once and in any order.
//! [`Easel::draft`] sees one frame. [`Easel::finish`] sees its draft and those of a few frames
//! before it. Nothing else is remembered, and nothing is measured over a whole frame.
//!
//! Under paint, the filter makes a [`wash`] at about 270 lines whatever the frame's size.
//! [`pigment`] turns that into layers of optical density, and [`press`] lays those on the
//! [`Paper`] at full size.

mod painter;
mod steady;
mod style;
#[cfg(test)]
mod tests;
mod wash;

use fearless_simd::Level;

use crate::grid::{Curve, Grid, Size, shrink};
use crate::image::{Depth, Picture, PictureBuf, PictureMut, alpha};
pub use painter::Painter;
use steady::Probe;
pub use style::Style;
use wash::paper::Paper;
use wash::{Wash, pigment, press};

/// The sizes at which a frame is worked on. They follow its area, so that every size and shape of
/// frame gets the same brush and the same paper.
#[derive(Clone, Copy)]
struct Sizes {
    frame: Size,
    /// The frame's pixels to one pixel of 1080p.
    unit: f32,
    wash: Size,
    accents: Size,
    probe: Size,
}

impl Sizes {
    fn new(frame: Size) -> Self {
        let unit = ((frame.0 * frame.1) as f32 / (1920.0 * 1080.0)).sqrt();
        let lines = |lines: f32, most: f32| {
            let factor = (lines / 1080.0 / unit).min(most);
            let scale = |length: usize| ((length as f32 * factor).round() as usize).max(1);
            (scale(frame.0), scale(frame.1))
        };
        let (wash, accents, probe) = (lines(270.0, 2.0), lines(540.0, 1.0), lines(135.0, 0.34));
        Self { frame, unit, wash, accents, probe }
    }
}

/// A style, made ready for frames of one size.
pub(crate) struct Easel {
    style: Style,
    level: Level,
    sizes: Sizes,
    paper: Option<Paper>,
}

/// What one frame gives to its own painting and to the next few.
pub(crate) struct Draft<T> {
    probe: Option<Probe>,
    filtered: Option<PictureBuf<T>>,
    wash: Option<Wash>,
}

impl Easel {
    pub fn new(style: &Style, level: Level, frame: Size) -> Self {
        let sizes = Sizes::new(frame);
        let paper = style.effects.map(|effects| Paper::new(level, &sizes, &effects, style.seed));
        Self { style: style.clone(), level, sizes, paper }
    }

    pub fn history(&self) -> usize {
        self.style.history()
    }

    pub fn draft<T: Depth>(&self, input: &Picture<T>) -> Draft<T> {
        let mut draft = Draft { probe: None, filtered: None, wash: None };
        if self.paper.is_none() && self.history() == 0 {
            return draft;
        }
        let filled = alpha::hide_transparent(input);
        let visible = filled.as_ref().map_or_else(|| input.clone(), PictureBuf::view);
        let Some(effects) = &self.style.effects else {
            let mut filtered = PictureBuf::new(input.layout);
            self.filter(input, &mut filtered.view_mut());
            draft.filtered = Some(filtered);
            draft.probe = Some(Probe::new(shrink(self.level, &visible, self.sizes.probe)));
            return draft;
        };
        let small = shrink(self.level, &visible, self.sizes.wash);
        if self.history() > 0 {
            let shrink = |grid: &Grid| grid.resize(self.sizes.probe, Curve::Linear);
            draft.probe = Some(Probe::new(small.each_ref().map(shrink)));
        }
        draft.wash = Some(Wash::new(self.style.filter, effects, &self.sizes, &visible, &small));
        draft
    }

    /// Paints `input`, given its draft and then those before it, the latest first. Under paint,
    /// `out` may have another colour model; otherwise it has the input's layout.
    pub fn finish<T: Depth>(
        &self,
        input: &Picture<T>,
        drafts: &[&Draft<T>],
        out: &mut PictureMut<T>,
    ) {
        let probes: Vec<&Probe> = drafts.iter().filter_map(|draft| draft.probe.as_ref()).collect();
        let stillness = |reach| steady::stillness(&probes, self.style.steadiness, reach);
        let washes: Vec<&Wash> = drafts.iter().filter_map(|draft| draft.wash.as_ref()).collect();
        let filtered: Vec<_> =
            drafts.iter().filter_map(|d| Some(d.filtered.as_ref()?.view())).collect();
        if let (Some(effects), Some(paper)) = (&self.style.effects, &self.paper) {
            let steadied = (washes.len() > 1).then(|| Wash::blend(&stillness(1), &washes));
            let wash = steadied.as_ref().unwrap_or(washes[0]);
            press::lay(&pigment::mix(self.level, wash, effects, paper), effects, paper, out);
        } else if filtered.is_empty() {
            return self.filter(input, out);
        } else {
            let radius = self.style.filter.map_or(0, |filter| filter.radius.0.max(filter.radius.1));
            let reach = 1 + radius * self.sizes.probe.0 / self.sizes.frame.0;
            steady::blend(&stillness(reach), &filtered, out);
        }
        if let Some(alpha) = input.alpha() {
            out.fill_plane(out.layout.colours(), alpha);
        }
    }

    fn filter<T: Depth>(&self, input: &Picture<T>, out: &mut PictureMut<T>) {
        match &self.style.filter {
            Some(filter) => filter.run(self.level, input, out),
            None => (0..input.planes.len()).for_each(|at| out.fill_plane(at, input.planes[at])),
        }
    }
}
