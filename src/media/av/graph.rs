//! Filter graphs with one input and one output. Their text is built from numbers and from
//! FFmpeg's own names, never from users' text.

use std::ptr;

use super::compat::colour_arguments;
use super::{AvResult, Frame, Rational, allocated, c_string, call, ffi, received};

pub struct FilterGraph {
    graph: *mut ffi::AVFilterGraph,
    source: *mut ffi::AVFilterContext,
    sink: *mut ffi::AVFilterContext,
}

// SAFETY: a graph may move between threads, and is used by one at a time.
unsafe impl Send for FilterGraph {}

impl FilterGraph {
    pub fn has_filter(name: &str) -> bool {
        // SAFETY: the name is terminated.
        unsafe { !ffi::avfilter_get_by_name(c_string(name).as_ptr()).is_null() }
    }

    /// A graph for pictures like `frame`.
    pub fn video(frame: &Frame, filters: &str, threads: usize) -> AvResult<Self> {
        let width = frame.width;
        let height = frame.height;
        let pixel = frame.format;
        let colour = colour_arguments(frame);
        let source = format!(
            "video_size={width}x{height}:pix_fmt={pixel}:time_base=1/25:pixel_aspect=1/1{colour}"
        );
        Self::new(&format!("buffer@in={source},{filters},buffersink@out"), "", threads)
    }

    /// A graph for sound like `frame`, with timestamps in `time_base`.
    pub fn audio(frame: &Frame, time_base: Rational, filters: &str) -> AvResult<Self> {
        let source = format!("{}:time_base={}/{}", frame.sound_format(), time_base.0, time_base.1);
        Self::new(&format!("abuffer@in={source},{filters},abuffersink@out"), "a", 1)
    }

    fn new(text: &str, prefix: &str, threads: usize) -> AvResult<Self> {
        // SAFETY: the graph owns its filters, and is freed on drop, also after a failure here.
        unsafe {
            let graph = allocated(ffi::avfilter_graph_alloc())?;
            let mut this = Self { graph, source: ptr::null_mut(), sink: ptr::null_mut() };
            (*graph).nb_threads = threads as i32;
            let none = ptr::null_mut();
            call(|| {
                ffi::avfilter_graph_parse_ptr(
                    graph,
                    c_string(text).as_ptr(),
                    none,
                    none,
                    none.cast(),
                )
            })?;
            call(|| ffi::avfilter_graph_config(graph, none.cast()))?;
            let find = |name| {
                allocated(ffi::avfilter_graph_get_filter(
                    graph,
                    c_string(format!("{prefix}{name}")).as_ptr(),
                ))
            };
            this.source = find("buffer@in")?;
            this.sink = find("buffersink@out")?;
            Ok(this)
        }
    }

    /// Makes sound come out in frames of this many samples.
    pub fn set_frame_size(&mut self, samples: u32) {
        // SAFETY: the sink is configured.
        unsafe { ffi::av_buffersink_set_frame_size(self.sink, samples) }
    }

    /// `None` ends the stream.
    pub fn push(&mut self, mut frame: Option<Frame>) -> AvResult {
        let raw = frame.as_mut().map_or(ptr::null_mut(), |frame| &mut **frame);
        // SAFETY: the frame is null or valid, and gives up its pixels.
        call(|| unsafe { ffi::av_buffersrc_add_frame(self.source, raw) }).map(drop)
    }

    pub fn pull(&mut self) -> AvResult<Option<Frame>> {
        let mut frame = Frame::empty()?;
        // SAFETY: both are valid.
        let outcome = call(|| unsafe { ffi::av_buffersink_get_frame(self.sink, &mut *frame) });
        Ok(received(outcome)?.then_some(frame))
    }

    /// For graphs that give each frame back at once.
    pub fn convert(&mut self, frame: Frame) -> AvResult<Frame> {
        self.push(Some(frame))?;
        self.pull()?.ok_or(super::AvError { code: ffi::AVERROR_BUG, logged: None })
    }
}

impl Drop for FilterGraph {
    fn drop(&mut self) {
        // SAFETY: the graph is ours.
        unsafe { ffi::avfilter_graph_free(&mut self.graph) }
    }
}
