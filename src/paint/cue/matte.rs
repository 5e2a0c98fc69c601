//! A grey picture that says where something applies.

use std::sync::Arc;

use fearless_simd::Level;

use crate::error::{Error, Result};
use crate::grid::{Grid, Size, cells, ramp, shrink_luma, unit};
use crate::image::{Depth, Image, Layout, Model, Picture, PictureBuf, Sample};

/// No technique plans more finely than this.
const LONGEST_SIDE: usize = 1024;

/// Lossy codecs leave black and white this far from pure.
const NOISE: f32 = 0.03;

/// Says where a mask or a focus applies: fully where it is white, and not at all where it is black.
/// It is stretched over the frame, whatever the size of either. Cloning it is cheap.
#[derive(Clone)]
pub struct Matte {
    shape: Shape,
    inverted: bool,
    /// The shares of the frame that lie beyond it: left and right, then above and below.
    margins: [[f32; 2]; 2],
}

#[derive(Clone)]
enum Shape {
    Picture(Arc<PictureBuf<u8>>),
    Spot(f32, f32),
}

impl std::fmt::Debug for Matte {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Matte").field("inverted", &self.inverted).finish_non_exhaustive()
    }
}

impl From<Shape> for Matte {
    fn from(shape: Shape) -> Self {
        Self { shape, inverted: false, margins: Default::default() }
    }
}

impl Matte {
    /// A picture's alpha, if any of it is transparent, and otherwise its lightness.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if `KUWAHARA_SIMD` is wrong.
    pub fn new<T: Sample>(image: &Image<T>) -> Result<Self> {
        let level = crate::simd::level()?;
        let mut planes = PictureBuf::new(image.layout());
        image.split(level, &mut planes);
        Ok(Self::of(level, &planes.view(), false))
    }

    /// A round, soft spot, about half as wide as the frame is high. Its middle is given in shares
    /// of the frame, from the top left.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] unless both are from 0 to 1.
    pub fn spot(x: f32, y: f32) -> Result<Self> {
        if [x, y].iter().all(|share| (0.0..=1.0).contains(share)) {
            return Ok(Shape::Spot(x, y).into());
        }
        Err(Error::Usage(format!(
            "a point is two shares of the frame from 0 to 1, like 0.5,0.4, and not {x},{y}"
        )))
    }

    /// The same, with black and white swapped.
    #[must_use]
    pub fn inverted(self) -> Self {
        Self { inverted: !self.inverted, ..self }
    }

    /// With `always_alpha`, even alpha that is opaque all over counts.
    pub(crate) fn of<T: Depth>(level: Level, picture: &Picture<T>, always_alpha: bool) -> Self {
        let layout = picture.layout;
        let is_faint = |alpha: &T| alpha.to_float() < (1.0 - NOISE) * layout.peak() as f32;
        let alpha = picture.alpha().filter(|alpha| {
            always_alpha || (0..layout.height).any(|y| alpha.row(y).iter().any(is_faint))
        });
        let alpha = alpha.map(|_| picture.single(layout.colours()));
        let (width, height) = (layout.width.min(LONGEST_SIDE), layout.height.min(LONGEST_SIDE));
        let shades = shrink_luma(level, alpha.as_ref().unwrap_or(picture), (width, height));
        let mut grey =
            PictureBuf::new(Layout { width, height, model: Model::Grey, depth: 8, alpha: false });
        let scale = 255.0 / (1.0 - 2.0 * NOISE);
        shades.to_samples(&mut grey.view_mut().planes[0], scale, -NOISE * scale);
        Shape::Picture(Arc::new(grey)).into()
    }

    /// Keeps it off bars, given as shares of the frame: left and right, then above and below.
    pub(crate) fn between(self, margins: [[f32; 2]; 2]) -> Self {
        Self { margins, ..self }
    }

    /// From 0 to 1, over a whole frame of this size.
    pub(super) fn grid(&self, level: Level, size: Size) -> Grid {
        let [(left, width), (top, height)] = [(size.0, self.margins[0]), (size.1, self.margins[1])]
            .map(|(length, shares)| {
                let [before, after] = shares.map(|share| (share * length as f32).round() as usize);
                (before, length.saturating_sub(before + after).max(1))
            });
        let inner = match self.shape {
            Shape::Picture(ref grey) => shrink_luma(level, &grey.view(), (width, height)),
            Shape::Spot(x, y) => {
                let [across, down] = Grid::places(level, (width, height));
                let (x, y) = (x * width as f32, y * height as f32);
                let side = ((width * height) as f32).sqrt();
                cells!([across, down] => {
                    let (across, down) = (across - x, down - y);
                    ramp(0.27, 0.12, (across * across + down * down).sqrt() / side)
                })
            }
        };
        Grid::from_rows(level, size, |y, out| {
            let row = inner.row(y.saturating_sub(top).min(height - 1));
            for (x, out) in out.iter_mut().enumerate() {
                let shade = unit(row[x.saturating_sub(left).min(width - 1)]);
                *out = if self.inverted { 1.0 - shade } else { shade };
            }
        })
    }
}
