//! Painting callers' pixel buffers.

use std::collections::VecDeque;

use super::{Draft, Easel, Style};
use crate::error::Result;
use crate::image::{Image, ImageMut, Layout, Sample};

/// Paints a picture, or the frames of a video one after another.
///
/// ```
/// use kuwahara::{Channels, Image, ImageMut, Painter, Style};
///
/// let (width, height) = (64, 48);
/// let photo = vec![90u8; width * height * 3];
/// let mut painting = vec![0u8; photo.len()];
/// let mut painter = Painter::new(Style::default());
/// painter.paint(
///     &Image::new(&photo, width, height, Channels::Rgb)?,
///     &mut ImageMut::new(&mut painting, width, height, Channels::Rgb)?,
/// )?;
/// assert!(painting[3 * (24 * width + 32)] > 90, "watercolor is light");
/// # Ok::<(), kuwahara::Error>(())
/// ```
pub struct Painter<T = u8> {
    style: Style,
    easel: Option<(Layout, Easel)>,
    /// The latest first.
    drafts: VecDeque<Draft<T>>,
}

impl<T> std::fmt::Debug for Painter<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Painter").field("style", &self.style).finish_non_exhaustive()
    }
}

impl<T: Sample> Painter<T> {
    /// A painter that has seen no frame yet.
    pub fn new(style: Style) -> Self {
        Self { style, easel: None, drafts: VecDeque::new() }
    }

    /// Paints the next frame, on the current rayon pool. It is steadied against the frames before
    /// it, unless their size or channels differ. Alpha is copied.
    ///
    /// # Errors
    ///
    /// [`Error::Buffer`](crate::Error::Buffer) if the two pictures differ in size or channels.
    pub fn paint(&mut self, input: &Image<T>, output: &mut ImageMut<T>) -> Result<()> {
        let level = crate::simd::level()?;
        Ok(input.redraw(level, output, |before, after| {
            let (layout, before) = (before.layout, before.view());
            self.easel.take_if(|easel| easel.0 != layout);
            let (_, easel) = self.easel.get_or_insert_with(|| {
                self.drafts.clear();
                (layout, Easel::new(&self.style, level, (layout.width, layout.height)))
            });
            self.drafts.push_front(easel.draft(&before));
            easel.finish(&before, &Vec::from_iter(&self.drafts), &mut after.view_mut());
            self.drafts.truncate(easel.history());
        })?)
    }

    /// Forgets the frames so far, so that the next is painted alone.
    pub fn reset(&mut self) {
        self.drafts.clear();
    }
}
