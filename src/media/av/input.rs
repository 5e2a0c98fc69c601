//! Reading a file, a stream or a device.

use std::ffi::c_int;
use std::ptr;
use std::sync::Arc;

use super::{AvError, AvResult, CodecParameters, Dictionary, Interrupt, Packet, Rational, Stream};
use ffi::AVPacketSideDataType::*;

use super::packet::side_named;
use super::{
    StreamIo, ViewMark, allocated, c_string, call, compat, ffi, known, positive, slice, string,
};

#[derive(Clone, Copy)]
pub struct InputFormat(&'static ffi::AVInputFormat);

impl InputFormat {
    pub fn named(name: &str) -> Option<Self> {
        super::init();
        // SAFETY: the result is null or static.
        unsafe { ffi::av_find_input_format(c_string(name).as_ptr()).as_ref().map(Self) }
    }

    pub fn name(self) -> String {
        // SAFETY: the name is static.
        unsafe { string(self.0.name) }
    }

    /// Whether its input is the name of a device and not of a file.
    pub fn is_device(self) -> bool {
        self.0.flags & ffi::AVFMT_NOFILE != 0 && self.name() != "image2"
    }

    pub fn may_jump(self) -> bool {
        self.0.flags & ffi::AVFMT_TS_DISCONT != 0
    }

    /// The name and description of each device of one kind that it can list.
    pub fn devices(self, kind: Capture) -> Vec<(String, String)> {
        let mut list = ptr::null_mut();
        // SAFETY: the list is read only if it was made, and is freed here.
        unsafe {
            ffi::avdevice_list_input_sources(self.0, ptr::null(), ptr::null_mut(), &mut list);
            let devices =
                list.as_ref().map_or(&[][..], |list| slice(list.devices, list.nb_devices as usize));
            let kind = match kind {
                Capture::Video => ffi::AVMediaType::AVMEDIA_TYPE_VIDEO,
                Capture::Sound => ffi::AVMediaType::AVMEDIA_TYPE_AUDIO,
            };
            let devices = devices.iter().map(|&device| &*device);
            let devices =
                devices.filter(|d| slice(d.media_types, d.nb_media_types as usize).contains(&kind));
            let names =
                devices.map(|d| (string(d.device_name), string(d.device_description))).collect();
            ffi::avdevice_free_list_devices(&mut list);
            names
        }
    }
}

/// What a device delivers.
#[derive(Clone, Copy)]
pub enum Capture {
    Video,
    Sound,
}

#[derive(Clone)]
pub struct Chapter {
    /// In microseconds.
    pub times: std::ops::Range<i64>,
    pub tags: Dictionary,
}

/// Whether a read from a device waits for its next frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Blocking {
    Yes,
    No,
}

pub struct InputContext {
    context: *mut ffi::AVFormatContext,
    // These two are used by the context, and dropped after it.
    _io: Option<StreamIo>,
    interrupt: Arc<Interrupt>,
}

// SAFETY: a context may move between threads, and is used by one at a time.
unsafe impl Send for InputContext {}

impl std::ops::Deref for InputContext {
    type Target = ffi::AVFormatContext;
    fn deref(&self) -> &Self::Target {
        // SAFETY: the context is open.
        unsafe { &*self.context }
    }
}

impl InputContext {
    /// Reads from `io` if there is one. Leaves in `options` those that nothing took.
    pub fn open(
        url: &[u8],
        mut io: Option<StreamIo>,
        format: Option<InputFormat>,
        options: &mut Dictionary,
        interrupt: Arc<Interrupt>,
        blocking: Blocking,
    ) -> AvResult<Self> {
        super::init();
        let url = c_string(url);
        let format = format.map_or(ptr::null(), |format| format.0);
        // SAFETY: the stream and the interrupt outlive the context, which FFmpeg frees if it fails.
        unsafe {
            let mut context = allocated(ffi::avformat_alloc_context())?;
            (*context).interrupt_callback = interrupt.callback();
            (*context).pb = io.as_mut().map_or(ptr::null_mut(), StreamIo::as_mut_ptr);

            if blocking == Blocking::No {
                (*context).flags |= ffi::AVFMT_FLAG_NONBLOCK;
            }
            let opened = options.offer(|options| {
                call(|| ffi::avformat_open_input(&mut context, url.as_ptr(), format, options))
            });
            // Some protocols report being interrupted as bad data.
            opened.map_err(|error| match interrupt.has_expired() {
                true => AvError { code: ffi::AVERROR_EXIT, ..error },
                false => error,
            })?;
            Ok(Self { context, _io: io, interrupt })
        }
    }

    pub fn change_option(&mut self, name: &str, value: &str) {
        let (name, value) = (c_string(name), c_string(value));
        // SAFETY: the context is open, and the strings outlive the call.
        unsafe { ffi::av_opt_set(self.context.cast(), name.as_ptr(), value.as_ptr(), 0) };
    }

    /// Decodes a little to learn about the streams, giving each decoder `options`.
    pub fn probe(&mut self, options: &Dictionary) -> AvResult<Option<String>> {
        let mut each = vec![ptr::null_mut(); self.nb_streams as usize];
        let first = if each.is_empty() { ptr::null_mut() } else { each.as_mut_ptr() };
        self.interrupt.restart();
        // SAFETY: there is one dictionary for each stream, and all are freed here.
        unsafe {
            each.iter_mut().for_each(|dictionary| options.write(dictionary));
            let outcome = call(|| ffi::avformat_find_stream_info(self.context, first));
            each.iter_mut().for_each(|dictionary| ffi::av_dict_free(dictionary));
            outcome.map(|_| super::log::take_error())
        }
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    pub fn format(&self) -> InputFormat {
        // SAFETY: an open context has a static format.
        InputFormat(unsafe { &*self.iformat })
    }

    fn raw_streams(&self) -> &[*mut ffi::AVStream] {
        // SAFETY: the list has the stated length.
        unsafe { slice(self.streams, self.nb_streams as usize) }
    }

    pub fn describe_streams(&self) -> AvResult<Vec<Stream>> {
        // SAFETY: streams and all that they point to live as long as the context.
        let describe = |(index, &raw): (usize, &*mut ffi::AVStream)| unsafe {
            let likely_rate =
                positive(ffi::av_guess_frame_rate(self.context, raw, ptr::null_mut()));
            let stream = &*raw;
            let side = |kind| compat::side_data(stream, kind).map(<[u8]>::to_vec);
            let mark = |kind| Some(ViewMark { kind, bytes: side(kind)? });
            // FFmpeg has this from 7.1 on.
            let cropping = side_named("Frame Cropping").and_then(side);
            Ok(Stream {
                index,
                parameters: CodecParameters::copy(&*stream.codecpar)?,
                time_base: positive(stream.time_base).unwrap_or(Rational(1, 90_000)),
                tags: Dictionary::read(stream.metadata),
                disposition: stream.disposition,
                frames: stream.nb_frames,
                start: known(stream.start_time),
                duration: known(stream.duration),
                likely_rate,
                mean_rate: positive(stream.avg_frame_rate),
                aspect: positive(stream.sample_aspect_ratio),
                display_matrix: side(AV_PKT_DATA_DISPLAYMATRIX),
                colour_profile: side(AV_PKT_DATA_ICC_PROFILE),
                view_marks: [AV_PKT_DATA_SPHERICAL, AV_PKT_DATA_STEREO3D]
                    .into_iter()
                    .filter_map(mark)
                    .collect(),
                cropping: cropping.and_then(|bytes| {
                    Some(
                        bytes
                            .as_chunks()
                            .0
                            .first_chunk()?
                            .map(|edge| u32::from_le_bytes(edge) as usize),
                    )
                }),
            })
        };
        self.raw_streams().iter().enumerate().map(describe).collect()
    }

    /// Saves reading a stream that is not wanted.
    pub fn ignore(&mut self, stream: usize) {
        // SAFETY: the stream is alive.
        unsafe { (*self.raw_streams()[stream]).discard = ffi::AVDiscard::AVDISCARD_ALL }
    }

    pub fn tags(&self) -> Dictionary {
        // SAFETY: the dictionary belongs to the context.
        unsafe { Dictionary::read(self.metadata) }
    }

    pub fn describe_chapters(&self) -> Vec<Chapter> {
        // SAFETY: the list has the stated length, and its chapters are alive.
        unsafe {
            let describe = |&chapter: &*mut ffi::AVChapter| {
                let time = |time| super::rescale(time, (*chapter).time_base, super::MICROSECONDS);
                Chapter {
                    times: time((*chapter).start)..time((*chapter).end),
                    tags: Dictionary::read((*chapter).metadata),
                }
            };
            slice(self.chapters, self.nb_chapters as usize).iter().map(describe).collect()
        }
    }

    pub fn read(&mut self) -> AvResult<Packet> {
        let mut packet = Packet::empty();
        // SAFETY: both are valid.
        call(|| unsafe { ffi::av_read_frame(self.context, &mut *packet) })?;
        // A camera's packet points into its driver's memory, which goes when the device is closed,
        // and a raw frame only refers to its packet. A trusted packet holds pointers, and owns them.
        let is_borrowed = self.format().is_device() && packet.flags & ffi::AV_PKT_FLAG_TRUSTED == 0;
        if is_borrowed { packet.detached() } else { Ok(packet) }
    }

    /// Goes to a keyframe at or before `time`, as far as the format can tell.
    pub fn seek(&mut self, stream: usize, time: i64) -> AvResult {
        self.interrupt.restart();
        // SAFETY: the context is open.
        call(|| unsafe {
            ffi::av_seek_frame(self.context, stream as c_int, time, ffi::AVSEEK_FLAG_BACKWARD)
        })
        .map(drop)
    }

    fn io(&self) -> Option<&ffi::AVIOContext> {
        // SAFETY: the pointer is null or alive.
        unsafe { self.pb.as_ref() }
    }

    pub fn has_bytes(&self) -> bool {
        self.io().is_some()
    }

    pub fn is_seekable(&self) -> bool {
        self.io().is_some_and(|io| io.seekable & ffi::AVIO_SEEKABLE_NORMAL != 0)
    }

    /// The error of a failed read, which most demuxers report as the end of the file.
    pub fn read_failure(&self) -> Option<AvError> {
        let code = self.io()?.error;
        (code < 0 && code != ffi::AVERROR_EOF).then_some(AvError { code, logged: None })
    }

    /// How many bytes have been read.
    pub fn position(&self) -> Option<i64> {
        // SAFETY: there is a byte stream, and a seek by nothing from here only tells the place.
        self.io().map(|_| unsafe { ffi::avio_seek(self.pb, 0, 1) })
    }

    pub fn size(&self) -> Option<i64> {
        // SAFETY: there is a byte stream.
        self.is_seekable().then(|| unsafe { ffi::avio_size(self.pb) }).filter(|&length| length > 0)
    }
}

impl Drop for InputContext {
    fn drop(&mut self) {
        // SAFETY: the context is ours. Packets that are still queued from probing go first, because
        // freeing a camera's packet hands it back to the open device.
        unsafe {
            ffi::avformat_flush(self.context);
            ffi::avformat_close_input(&mut self.context);
        }
    }
}
