//! Watching a conversion, and changing its style while it runs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::media::{Format, Frame, Route, to_bgra};
use crate::paint::Style;

/// A view into a running conversion, for a preview. Its clones are the same view.
#[derive(Clone, Default)]
pub struct Monitor(Arc<Mutex<Screen>>);

#[derive(Default)]
struct Screen {
    /// The latest frame, as it came and as it was painted.
    frames: Option<[(Arc<Frame>, Format); 2]>,
    /// The width over the height, as shown.
    shape: f64,
    style: Option<Style>,
}

/// A frame, ready for a window.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Snapshot {
    /// The width in pixels.
    pub width: usize,
    /// The height in pixels.
    pub height: usize,
    /// Rows of `0xAARRGGBB`, top row first.
    pub pixels: Vec<u32>,
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}

impl Monitor {
    /// A view with nothing in it yet.
    pub fn new() -> Self {
        Self::default()
    }

    fn screen(&self) -> MutexGuard<'_, Screen> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Paints the frames from now on in another style, in the output too.
    pub fn set_style(&self, style: Style) {
        self.screen().style = Some(style);
    }

    /// The latest frame, painted or `original`, as large as fits `room`. `None` before the first.
    ///
    /// # Errors
    ///
    /// [`Error::Failed`](crate::Error::Failed) if FFmpeg cannot make a picture of that size.
    pub fn snapshot(&self, original: bool, room: (usize, usize)) -> Result<Option<Snapshot>> {
        let screen = self.screen();
        let Some(frames) = &screen.frames else { return Ok(None) };
        let ((frame, format), shape) = (frames[usize::from(!original)].clone(), screen.shape);
        drop(screen);
        let height = (room.1 as f64).min(room.0 as f64 / shape);
        let [width, height] = [height * shape, height].map(|side| (side.round() as usize).max(1));
        Ok(Some(Snapshot { width, height, pixels: to_bgra(&frame, &format, (width, height))? }))
    }

    pub(super) fn take_style(&self) -> Option<Style> {
        self.screen().style.take()
    }

    pub(super) fn show(&self, route: &Route, original: Arc<Frame>, painted: Frame) {
        let mut screen = self.screen();
        screen.frames = Some([(original, route.work), (Arc::new(painted), route.painted)]);
        screen.shape = route.size.0 as f64 * f64::from(route.aspect) / route.size.1 as f64;
    }
}
