//! Writing a file, a stream or a device.

use std::ffi::c_int;
use std::ptr;
use std::sync::Arc;

use super::{
    AvResult, Chapter, CodecParameters, Dictionary, Interrupt, Packet, Rational, allocated,
    c_string,
};
use super::{call, ffi, slice, string};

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
}

pub struct OutputContext {
    context: *mut ffi::AVFormatContext,
    /// Used by the context, and dropped after it.
    interrupt: Arc<Interrupt>,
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
        let (url, mut context) = (c_string(url), ptr::null_mut());
        // SAFETY: the context is freed on drop, also after a failure here. The interrupt outlives it.
        unsafe {
            call(|| {
                ffi::avformat_alloc_output_context2(
                    &mut context,
                    format.0,
                    ptr::null(),
                    url.as_ptr(),
                )
            })?;
            let this = Self { context, interrupt };
            (*context).interrupt_callback = this.interrupt.callback();
            if !format.opens_its_own_files() {
                let (io, interrupt) =
                    (&raw mut (*context).pb, &raw const (*context).interrupt_callback);
                options.offer(|options| {
                    call(|| {
                        ffi::avio_open2(io, url.as_ptr(), ffi::AVIO_FLAG_WRITE, interrupt, options)
                    })
                })?;
            }
            Ok(this)
        }
    }

    /// `rate` is given for video.
    pub fn add_stream(
        &mut self,
        parameters: &CodecParameters,
        (time_base, rate): (Rational, Option<Rational>),
        tags: &Dictionary,
        disposition: c_int,
    ) -> AvResult<usize> {
        // SAFETY: the new stream belongs to the context.
        unsafe {
            let stream = &mut *allocated(ffi::avformat_new_stream(self.context, ptr::null()))?;
            call(|| ffi::avcodec_parameters_copy(stream.codecpar, &**parameters))?;
            (stream.time_base, stream.disposition) = (time_base.into(), disposition);
            if let Some(rate) = rate {
                (stream.avg_frame_rate, stream.sample_aspect_ratio) =
                    (rate.into(), parameters.sample_aspect_ratio);
            }
            tags.write(&mut stream.metadata);
            Ok(stream.index as usize)
        }
    }

    pub fn add_chapter(&mut self, chapter: &Chapter) -> AvResult {
        // SAFETY: a chapter may start as zeros, and the context frees it with its list.
        unsafe {
            let raw =
                allocated(ffi::av_mallocz(size_of::<ffi::AVChapter>()))?.cast::<ffi::AVChapter>();
            let (context, time_base) = (&mut *self.context, Rational(1, 1000));
            let time = |time| super::rescale(time, super::MICROSECONDS, time_base);
            ((*raw).id, (*raw).time_base) = (i64::from(context.nb_chapters) + 1, time_base.into());
            ((*raw).start, (*raw).end) = (time(chapter.times.start), time(chapter.times.end));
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
        self.interrupt.restart();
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
        self.interrupt.restart();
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
        let (name, value, search) = (c_string(name), c_string(value), ffi::AV_OPT_SEARCH_CHILDREN);
        // SAFETY: the context is open, and the strings outlive the call.
        unsafe { ffi::av_opt_set(self.context.cast(), name.as_ptr(), value.as_ptr(), search) };
    }

    /// Writes the trailer and closes the file. Unlike dropping, it reports errors.
    pub fn finish(&mut self) -> AvResult {
        self.interrupt.restart();
        // SAFETY: the header is written. Closing sets the pointer to null.
        unsafe {
            call(|| ffi::av_write_trailer(self.context))?;
            call(|| ffi::avio_closep(&mut (*self.context).pb)).map(drop)
        }
    }
}

impl Drop for OutputContext {
    fn drop(&mut self) {
        // SAFETY: the context and its file are ours.
        unsafe {
            ffi::avio_closep(&mut (*self.context).pb);
            ffi::avformat_free_context(self.context);
        }
    }
}
