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
    latest: Option<Latest>,
    style: Option<Style>,
}

#[derive(Clone)]
struct Latest {
    original: (Arc<Frame>, Format),
    painted: (Arc<Frame>, Format),
    /// The width over the height, as shown.
    aspect: f64,
}

/// A frame, ready for a window.
#[derive(Clone)]
#[non_exhaustive]
pub struct Snapshot {
    /// The width in pixels.
    pub width: usize,
    /// The height in pixels.
    pub height: usize,
    /// Rows of `0xAARRGGBB`, top row first.
    pub pixels: Vec<u32>,
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = f.debug_struct("Snapshot");
        fields.field("width", &self.width).field("height", &self.height).finish_non_exhaustive()
    }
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

    /// Paints the frames from now on in another style, in the output too. Live frames keep the
    /// old style until the new one is ready, and are not held up.
    pub fn set_style(&self, style: Style) {
        self.screen().style = Some(style);
    }

    /// The latest frame, painted or `original`, as large as fits `room`. `None` before the first.
    ///
    /// # Errors
    ///
    /// [`Error::Failed`](crate::Error::Failed) if FFmpeg cannot make a picture of that size.
    pub fn snapshot(&self, original: bool, room: (usize, usize)) -> Result<Option<Snapshot>> {
        let Some(latest) = self.screen().latest.clone() else { return Ok(None) };
        let (frame, format) = if original { latest.original } else { latest.painted };
        let height = (room.1 as f64).min(room.0 as f64 / latest.aspect);
        let [width, height] =
            [height * latest.aspect, height].map(|side| (side.round() as usize).max(1));
        Ok(Some(Snapshot { width, height, pixels: to_bgra(&frame, &format, (width, height))? }))
    }

    pub(super) fn take_style(&self) -> Option<Style> {
        self.screen().style.take()
    }

    pub(super) fn show(&self, route: &Route, original: Arc<Frame>, painted: Frame) {
        self.screen().latest = Some(Latest {
            original: (original, route.work),
            painted: (Arc::new(painted), route.painted),
            aspect: route.size.0 as f64 * f64::from(route.aspect) / route.size.1 as f64,
        });
    }
}
