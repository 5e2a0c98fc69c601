//! Writing a file, a stream or a device.

use std::ffi::c_int;
use std::io::{Cursor, Write};
use std::ptr;
use std::sync::Arc;

use super::{AvError, StreamIo, ViewMark, call, compat, ffi, slice, string};
use super::{
    AvResult, Chapter, CodecParameters, Dictionary, Interrupt, Packet, Rational, allocated,
    c_string,
};

#[derive(Clone, Copy)]
pub struct OutputFormat(&'static ffi::AVOutputFormat);

// SAFETY: formats are static and never change.
unsafe impl Send for OutputFormat {}
// SAFETY: as above.
unsafe impl Sync for OutputFormat {}

impl OutputFormat {
    pub fn named(name: &str) -> Option<Self> {
        super::init();
        // SAFETY: the result is null or static.
        unsafe {
            ffi::av_guess_format(c_string(name).as_ptr(), ptr::null(), ptr::null())
                .as_ref()
                .map(Self)
        }
    }

    pub fn for_extension(extension: &str) -> Option<Self> {
        super::init();
        let name = c_string(format!("a.{extension}"));
        // SAFETY: the result is null or static.
        unsafe { ffi::av_guess_format(ptr::null(), name.as_ptr(), ptr::null()).as_ref().map(Self) }
    }

    pub fn name(self) -> String {
        // SAFETY: the name is static.
        unsafe { string(self.0.name) }
    }

    pub fn needs_global_header(self) -> bool {
        self.0.flags & ffi::AVFMT_GLOBALHEADER != 0
    }

    pub fn needs_number(self) -> bool {
        self.0.flags & ffi::AVFMT_NEEDNUMBER != 0
    }

    pub fn opens_its_own_files(self) -> bool {
        self.0.flags & ffi::AVFMT_NOFILE != 0
    }

    pub fn has_timestamps(self) -> bool {
        self.0.flags & ffi::AVFMT_NOTIMESTAMPS == 0
    }

    /// Whether two packets of a stream may have one time.
    pub fn allows_ties(self) -> bool {
        self.0.flags & ffi::AVFMT_TS_NONSTRICT != 0
    }

    /// Its usual codec for video.
    pub fn video_codec(self) -> ffi::AVCodecID {
        self.0.video_codec
    }

    pub fn audio_codec(self) -> ffi::AVCodecID {
        self.0.audio_codec
    }

    pub fn holds_h264(self) -> bool {
        self.holds(ffi::AVCodecID::AV_CODEC_ID_H264) == Some(true)
    }

    /// `None` if the format does not say.
    pub fn holds(self, codec: ffi::AVCodecID) -> Option<bool> {
        // SAFETY: the format is static.
        let answer = unsafe { ffi::avformat_query_codec(self.0, codec, 0) };
        (answer >= 0).then_some(answer > 0)
    }

    /// Tries a header with just this stream, since a muxer may take a codec only at some rates or
    /// in some layouts. One that cannot be tried so is taken at its word.
    pub fn accepts(self, parameters: &CodecParameters, time_base: Rational) -> bool {
        let tags = &Dictionary::default();
        let trial = || {
            let memory = StreamIo::from_write_seek(Cursor::new(Vec::new()));
            let mut output = OutputContext::with_io(memory, self)?;
            output.add_stream(&NewStream {
                parameters,
                time_base,
                rate: None,
                tags,
                disposition: 0,
                view_marks: &[],
            })?;
            output.write_header(tags, &mut Dictionary::default())
        };
        self.opens_its_own_files() || trial().is_ok()
    }
}

pub struct NewStream<'a> {
    pub parameters: &'a CodecParameters,
    pub time_base: Rational,
    /// Given for video.
    pub rate: Option<Rational>,
    pub tags: &'a Dictionary,
    pub disposition: c_int,
    pub view_marks: &'a [ViewMark],
}

pub struct OutputContext {
    context: *mut ffi::AVFormatContext,
    // These two are used by the context, and dropped after it.
    io: Option<StreamIo>,
    interrupt: Option<Arc<Interrupt>>,
}

// SAFETY: a context may move between threads, and is used by one at a time.
unsafe impl Send for OutputContext {}

impl OutputContext {
    /// Opens `url`. Leaves in `options` those that its protocol did not take.
    pub fn open(
        url: &[u8],
        format: OutputFormat,
        options: &mut Dictionary,
        interrupt: Arc<Interrupt>,
    ) -> AvResult<Self> {
        let url = c_string(url);
        let mut this = Self::new(&url, format)?;
        let callback = this.interrupt.insert(interrupt).callback();
        // SAFETY: the context is freed on drop, also after a failure here, before the interrupt is.
        unsafe {
            (*this.context).interrupt_callback = callback;
            if !format.opens_its_own_files() {
                let io = &raw mut (*this.context).pb;
                options.offer(|options| {
                    call(|| {
                        ffi::avio_open2(io, url.as_ptr(), ffi::AVIO_FLAG_WRITE, &callback, options)
                    })
                })?;
            }
        }
        Ok(this)
    }

    pub fn over(bytes: impl Write + Send + 'static, format: OutputFormat) -> AvResult<Self> {
        Self::with_io(StreamIo::from_write(bytes), format)
    }

    fn with_io(io: Result<StreamIo, ffmpeg_next::Error>, format: OutputFormat) -> AvResult<Self> {
        let io = io.map_err(|error| AvError { code: error.into(), logged: None })?;
        let mut this = Self::new(c"", format)?;
        // SAFETY: the stream outlives the context, which is never left to close it.
        unsafe { (*this.context).pb = this.io.insert(io).as_mut_ptr() };
        Ok(this)
    }

    fn new(url: &std::ffi::CStr, format: OutputFormat) -> AvResult<Self> {
        let mut context = ptr::null_mut();
        // SAFETY: the format is static, and the URL is copied.
        call(|| unsafe {
            ffi::avformat_alloc_output_context2(&mut context, format.0, ptr::null(), url.as_ptr())
        })?;
        Ok(Self { context, io: None, interrupt: None })
    }

    fn restart_interrupt(&self) {
        self.interrupt.iter().for_each(|interrupt| interrupt.restart());
    }

    pub fn add_stream(&mut self, new: &NewStream) -> AvResult {
        // SAFETY: the new stream belongs to the context.
        unsafe {
            let stream = &mut *allocated(ffi::avformat_new_stream(self.context, ptr::null()))?;
            call(|| ffi::avcodec_parameters_copy(stream.codecpar, &**new.parameters))?;
            stream.time_base = new.time_base.into();
            stream.disposition = new.disposition;
            if let Some(rate) = new.rate {
                stream.avg_frame_rate = rate.into();
                stream.sample_aspect_ratio = new.parameters.sample_aspect_ratio;
            }
            new.tags.write(&mut stream.metadata);
            for ViewMark { kind, bytes } in new.view_marks {
                compat::add_side_data(stream, *kind, bytes)?;
            }
        }
        Ok(())
    }

    pub fn add_chapter(&mut self, chapter: &Chapter) -> AvResult {
        // SAFETY: a chapter may start as zeros, and the context frees it with its list.
        unsafe {
            let raw =
                allocated(ffi::av_mallocz(size_of::<ffi::AVChapter>()))?.cast::<ffi::AVChapter>();
            let context = &mut *self.context;
            let time_base = Rational(1, 1000);
            let time = |time| super::rescale(time, super::MICROSECONDS, time_base);
            (*raw).id = i64::from(context.nb_chapters) + 1;
            (*raw).time_base = time_base.into();
            (*raw).start = time(chapter.times.start);
            (*raw).end = time(chapter.times.end);
            chapter.tags.write(&mut (*raw).metadata);
            let (list, count) =
                ((&raw mut context.chapters).cast(), (&raw mut context.nb_chapters).cast());
            call(|| ffi::av_dynarray_add_nofree(list, count, raw.cast())).map(drop)
        }
    }

    /// Leaves in `options` those that nothing took. Returns each stream's time base, which the
    /// format may have changed.
    pub fn write_header(
        &mut self,
        tags: &Dictionary,
        options: &mut Dictionary,
    ) -> AvResult<Vec<Rational>> {
        self.restart_interrupt();
        // SAFETY: the context is open, and its list of streams has the stated length.
        unsafe {
            tags.write(&mut (*self.context).metadata);
            options.offer(|options| call(|| ffi::avformat_write_header(self.context, options)))?;
            let streams = slice((*self.context).streams, (*self.context).nb_streams as usize);
            Ok(streams.iter().map(|&stream| (*stream).time_base.into()).collect())
        }
    }

    /// With `interleave`, FFmpeg holds packets back to put the streams in order of time.
    pub fn write(&mut self, mut packet: Packet, interleave: bool) -> AvResult {
        self.restart_interrupt();
        let write = if interleave { ffi::av_interleaved_write_frame } else { ffi::av_write_frame };
        // SAFETY: the header is written, and the packet gives up its data.
        call(|| unsafe { write(self.context, &mut *packet) }).map(drop)
    }

    /// Ends the current cluster or fragment.
    pub fn flush(&mut self) -> AvResult {
        // SAFETY: the header is written.
        call(|| unsafe { ffi::av_write_frame(self.context, ptr::null_mut()) }).map(drop)
    }

    /// Changes one of the format's own options, if it has it.
    pub fn change_option(&mut self, name: &str, value: &str) {
        let name = c_string(name);
        let value = c_string(value);
        let search = ffi::AV_OPT_SEARCH_CHILDREN;
        // SAFETY: the context is open, and the strings outlive the call.
        unsafe { ffi::av_opt_set(self.context.cast(), name.as_ptr(), value.as_ptr(), search) };
    }

    /// Writes the trailer and closes the file. Unlike dropping, it reports errors.
    pub fn finish(&mut self) -> AvResult {
        self.restart_interrupt();
        // SAFETY: the header is written.
        call(|| unsafe { ffi::av_write_trailer(self.context) })?;
        self.close_file()
    }

    fn close_file(&mut self) -> AvResult {
        // SAFETY: a file that FFmpeg opened is ours to close, which sets its pointer to null.
        let close = || unsafe { ffi::avio_closep(&mut (*self.context).pb) };
        if self.io.is_some() { Ok(()) } else { call(close).map(drop) }
    }
}

impl Drop for OutputContext {
    fn drop(&mut self) {
        // Only an output that is being given up is still open.
        let _ = self.close_file();
        // SAFETY: the context is ours.
        unsafe { ffi::avformat_free_context(self.context) }
    }
}
