//! Painting callers' pixel buffers.

use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::Level;

use super::{Cue, Host, Matte, Render, Sequence, Step, Style, Turn};
use crate::error::Result;
use crate::filter::within;
use crate::image::{Depth, Image, ImageMut, Layout, Picture, PictureBuf, Sample};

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
/// assert_ne!(painting, photo);
/// # Ok::<(), kuwahara::Error>(())
/// ```
pub struct Painter<T = u8> {
    style: Style,
    next: Turn,
    cue: Cue,
    /// For the latest frame's layout. The lock is never contended: it makes a `Painter` as safe
    /// across a panic as it is across threads.
    ready: Box<Mutex<Option<Ready<T>>>>,
}

const FIRST: Turn = Turn { number: 0, afresh: true };

impl<T> std::fmt::Debug for Painter<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = f.debug_struct("Painter");
        fields.field("style", &self.style).field("frame_number", &self.next.number);
        fields.finish_non_exhaustive()
    }
}

impl<T: Sample> Painter<T> {
    /// A painter that has seen no frame yet.
    pub fn new(style: Style) -> Self {
        Self { style, next: FIRST, cue: Cue::default(), ready: Box::default() }
    }

    /// Paints the next frame, on the current rayon pool. It follows on from the frames before it,
    /// unless their size or channels differ. Alpha is copied.
    ///
    /// # Errors
    ///
    /// [`Error::Buffer`](crate::Error::Buffer) if the two pictures differ in size or channels.
    pub fn paint(&mut self, input: &Image<T>, output: &mut ImageMut<T>) -> Result<()> {
        let level = crate::simd::level()?;
        let layout = input.shared_layout(output)?;
        let slot = self.ready.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut ready = match slot.take().filter(|ready| ready.planes.input.layout == layout) {
            Some(ready) => ready,
            None => Ready::new(&self.style, level, layout),
        };
        input.split(level, &mut ready.planes.input);
        ready.planes.cue = self.cue.clone();
        let ready = slot.insert(ready.paint(self.next));
        output.merge(level, &ready.planes.output);
        self.next = Turn { number: self.next.number.wrapping_add(1), afresh: false };
        Ok(())
    }

    /// From the next frame on, paints only where `mask` is white. The paint ends in a wet edge, and
    /// beyond it the input is untouched.
    ///
    /// ```
    /// use kuwahara::{Channels, Image, ImageMut, Matte, Painter, Style};
    ///
    /// let (photo, mut painting) = (vec![90u8; 64 * 48], vec![0; 64 * 48]);
    /// let upper_half = Matte::new(&Image::new(&[255u8, 255, 0, 0], 1, 4, Channels::Grey)?)?;
    /// let mut painter = Painter::new(Style::default());
    /// painter.set_mask(Some(upper_half));
    /// painter.paint(
    ///     &Image::new(&photo, 64, 48, Channels::Grey)?,
    ///     &mut ImageMut::new(&mut painting, 64, 48, Channels::Grey)?,
    /// )?;
    /// assert_ne!(painting[..64 * 8], photo[..64 * 8]);
    /// assert_eq!(painting[64 * 40..], photo[64 * 40..]);
    /// # Ok::<(), kuwahara::Error>(())
    /// ```
    pub fn set_mask(&mut self, mask: Option<Matte>) {
        self.cue.mask = mask;
    }

    /// From the next frame on, the fine brush goes where `focus` is white, and the rest loosens.
    /// With `None` the style finds its own subject. A filter alone has only one brush.
    pub fn set_focus(&mut self, focus: Option<Matte>) {
        self.cue.focus = focus;
    }

    /// From the next frame on, goes this far from the input, at 0, to the painting, at 1.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`](crate::Error::Usage) unless it is from 0 to 1.
    pub fn set_strength(&mut self, strength: f32) -> Result<()> {
        within("strength", strength, 0.0..=1.0).map(|own| self.cue.strength = own)
    }

    /// From the next frame on, stops this far on the way from bare paper, at 0, through the drawing
    /// and the glazes, to the whole painting, at 1.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`](crate::Error::Usage) unless it is from 0 to 1.
    pub fn set_progress(&mut self, progress: f32) -> Result<()> {
        within("progress", progress, 0.0..=1.0).map(|own| self.cue.progress = own)
    }

    /// Forgets the frames so far, so that the next is painted alone, as frame 0.
    pub fn reset(&mut self) {
        self.next = FIRST;
    }

    /// The number of the next frame. It counts up from 0.
    pub fn frame_number(&self) -> u64 {
        self.next.number
    }

    /// Says which frame of the video comes next. Unless that was due anyway, the frames so far are
    /// forgotten.
    pub fn set_frame_number(&mut self, number: u64) {
        if number != self.next.number {
            self.next = Turn { number, afresh: true };
        }
    }

    /// The earliest frame that frame `number` depends on. Starting there gives frame `number`, and
    /// all after it, exactly as starting at 0 does.
    ///
    /// ```
    /// # use kuwahara::{Painter, Style};
    /// let mut painter = Painter::<u8>::new(Style::named("wash")?);
    /// painter.set_frame_number(painter.first_needed(1000));
    /// assert_eq!(painter.frame_number(), 992);
    /// # Ok::<(), kuwahara::Error>(())
    /// ```
    pub fn first_needed(&self, number: u64) -> u64 {
        self.style.first_needed(number)
    }
}

struct Planes<T> {
    input: PictureBuf<T>,
    output: PictureBuf<T>,
    cue: Cue,
}

/// A sequence that paints each frame before it returns, and the planes that it uses each time.
struct Ready<T> {
    sequence: Sequence<Planes<T>>,
    host: Arc<Inline<T>>,
    planes: Planes<T>,
}

impl<T: Depth> Ready<T> {
    fn new(style: &Style, level: Level, layout: Layout) -> Self {
        let host = Arc::new(Inline { finished: Mutex::new(None) });
        let [input, output] = [layout; 2].map(PictureBuf::new);
        let planes = Planes { input, output, cue: Cue::default() };
        Self { sequence: Sequence::new(style, level, layout, host.clone()), host, planes }
    }

    fn paint(mut self, turn: Turn) -> Self {
        self.sequence.push(self.planes, turn);
        let finished = self.host.finished.lock().unwrap_or_else(PoisonError::into_inner).take();
        Self { planes: finished.expect("every step has run"), ..self }
    }
}

/// Runs each step at once, on the caller's thread.
struct Inline<T> {
    finished: Mutex<Option<Planes<T>>>,
}

impl<T: Depth> Host<T> for Inline<T> {
    type Frame = Planes<T>;

    fn run(&self, step: Step) {
        step();
    }

    fn picture<'a>(&self, planes: &'a Planes<T>) -> Picture<'a, T> {
        planes.input.view()
    }

    fn painted_layout(&self, planes: &Planes<T>) -> Layout {
        planes.output.layout
    }

    fn cue(&self, planes: &Planes<T>) -> Cue {
        planes.cue.clone()
    }

    fn finish(&self, mut planes: Planes<T>, render: Render<T>) {
        render(&planes.input.view(), &mut planes.output.view_mut());
        *self.finished.lock().unwrap_or_else(PoisonError::into_inner) = Some(planes);
    }
}
