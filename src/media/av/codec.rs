//! Decoders and encoders.

use std::ptr;

use ffi::AVCodecID;

use super::compat::{Support, set_frame_duration, supported};
use super::{
    AvResult, Dictionary, Frame, PixelFormat, Rational, allocated, c_string, call, expose, ffi,
};
use super::{Packet, received, slice, string};

pub type CodecId = AVCodecID;

#[derive(Clone, Copy, PartialEq)]
pub enum Threading {
    /// Threads share one frame.
    Slices,
    /// They may also take a frame each, which holds that many frames back.
    Frames,
}

pub fn codec_name(id: AVCodecID) -> String {
    // SAFETY: the name is static.
    unsafe { string(ffi::avcodec_get_name(id)) }
}

pub fn is_text_subtitle(id: AVCodecID) -> bool {
    // SAFETY: descriptors are static.
    let descriptor = unsafe { ffi::avcodec_descriptor_get(id).as_ref() };
    descriptor.is_some_and(|descriptor| descriptor.props & ffi::AV_CODEC_PROP_TEXT_SUB != 0)
}

/// A copy for FFmpeg to own, followed by the zeros that its readers run into.
fn padded_copy(bytes: &[u8]) -> AvResult<*mut u8> {
    // SAFETY: the new buffer is longer than what is copied.
    unsafe {
        let copy =
            allocated(ffi::av_mallocz(bytes.len() + ffi::AV_INPUT_BUFFER_PADDING_SIZE as usize))?
                .cast();
        ptr::copy_nonoverlapping(bytes.as_ptr(), copy, bytes.len());
        Ok(copy)
    }
}

/// A stream's codec and its settings, owned apart from any file.
pub struct CodecParameters(ffmpeg_next::codec::Parameters);
expose!(CodecParameters, ffi::AVCodecParameters);

impl CodecParameters {
    pub fn copy(from: &ffi::AVCodecParameters) -> AvResult<Self> {
        let mut copy = Self(ffmpeg_next::codec::Parameters::new());
        // SAFETY: both are valid.
        call(|| unsafe { ffi::avcodec_parameters_copy(&mut *copy, from) }).map(|_| copy)
    }

    pub fn extradata(&self) -> &[u8] {
        // SAFETY: the header has the stated length.
        unsafe { slice(self.extradata, self.extradata_size as usize) }
    }

    /// FFmpeg's name for each channel of sound, which is empty if the layout does not say.
    pub fn channels(&self) -> Vec<String> {
        super::frame::channel_names(&self.ch_layout)
    }

    /// For sound that is not compressed. Otherwise 0.
    pub fn bits_per_sample(&self) -> usize {
        // SAFETY: it takes only a number.
        unsafe { ffi::av_get_exact_bits_per_sample(self.codec_id) as usize }
    }

    pub fn set_extradata(&mut self, header: &[u8]) -> AvResult {
        let copy = padded_copy(header)?;
        // SAFETY: the old header is FFmpeg's, and the parameters free the new one.
        unsafe { ffi::av_free(self.extradata.cast()) };
        (self.extradata, self.extradata_size) = (copy, header.len() as i32);
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct Codec(&'static ffi::AVCodec);

// SAFETY: codecs are static and never change.
unsafe impl Send for Codec {}
// SAFETY: as above.
unsafe impl Sync for Codec {}

impl Codec {
    pub fn decoder(id: AVCodecID) -> Option<Self> {
        // SAFETY: the result is null or static.
        unsafe { ffi::avcodec_find_decoder(id).as_ref().map(Self) }
    }

    pub fn decoder_named(name: &str) -> Option<Self> {
        // SAFETY: the result is null or static.
        unsafe { ffi::avcodec_find_decoder_by_name(c_string(name).as_ptr()).as_ref().map(Self) }
    }

    pub fn encoder(id: AVCodecID) -> Option<Self> {
        // SAFETY: the result is null or static.
        unsafe { ffi::avcodec_find_encoder(id).as_ref().map(Self) }
    }

    pub fn encoder_named(name: &str) -> Option<Self> {
        // SAFETY: the result is null or static.
        unsafe { ffi::avcodec_find_encoder_by_name(c_string(name).as_ptr()).as_ref().map(Self) }
    }

    pub fn name(self) -> String {
        // SAFETY: the name is static.
        unsafe { string(self.0.name) }
    }

    pub fn id(self) -> AVCodecID {
        self.0.id
    }

    pub fn is_video(self) -> bool {
        self.0.type_ == ffi::AVMediaType::AVMEDIA_TYPE_VIDEO
    }

    pub fn is_hardware(self) -> bool {
        let named = ["_v4l2m2m", "_omx", "_mf", "_videotoolbox"]
            .iter()
            .any(|end| self.name().ends_with(end));
        // The constants' type differs between platforms.
        let hardware = i64::from(ffi::AV_CODEC_CAP_HARDWARE | ffi::AV_CODEC_CAP_HYBRID);
        named || i64::from(self.0.capabilities) & hardware != 0
    }

    /// Empty if it takes any.
    pub fn pixels(self) -> Vec<PixelFormat> {
        supported(self.0, Support::Pixels).into_iter().filter_map(PixelFormat::from_code).collect()
    }

    /// Empty if it takes any.
    pub fn sample_rates(self) -> Vec<i32> {
        supported(self.0, Support::SampleRates)
    }
}

/// A decoder or an encoder at work.
pub struct CodecContext(ffmpeg_next::codec::Context, Codec);
expose!(CodecContext, ffi::AVCodecContext);

impl CodecContext {
    pub fn set_frame_duration(&mut self, ticks: i64) {
        set_frame_duration(self, ticks);
    }

    pub fn new(codec: Codec) -> AvResult<Self> {
        // SAFETY: the pointer is new, and the wrapper frees it.
        unsafe {
            let context = allocated(ffi::avcodec_alloc_context3(codec.0))?;
            Ok(Self(ffmpeg_next::codec::Context::wrap(context, None), codec))
        }
    }

    /// A decoder that is not yet open.
    pub fn for_stream(
        codec: Codec,
        stream: &CodecParameters,
        time_base: Rational,
    ) -> AvResult<Self> {
        let mut context = Self::new(codec)?;
        // SAFETY: both are valid.
        call(|| unsafe { ffi::avcodec_parameters_to_context(&mut *context, &**stream) })?;
        context.pkt_timebase = time_base.into();
        Ok(context)
    }

    /// Leaves in `options` those that nothing took.
    pub fn open(&mut self, options: &mut Dictionary) -> AvResult {
        let codec = self.1.0;
        // SAFETY: the context was made for this codec.
        options
            .offer(|options| call(|| unsafe { ffi::avcodec_open2(&mut **self, codec, options) }))
            .map(drop)
    }

    pub fn set_threads(&mut self, count: usize, threading: Threading) {
        self.thread_count = count as i32;
        self.thread_type = match threading {
            Threading::Slices => ffi::FF_THREAD_SLICE,
            Threading::Frames => ffi::FF_THREAD_SLICE | ffi::FF_THREAD_FRAME,
        };
    }

    /// Makes an encoder put its header in the extradata, and not in its packets.
    pub fn use_global_header(&mut self) {
        self.flags |= ffi::AV_CODEC_FLAG_GLOBAL_HEADER as i32;
    }

    /// Sets what a video encoder's frames are, which is never interlaced.
    pub fn set_picture(&mut self, (width, height): (usize, usize), pixel: PixelFormat) {
        (self.width, self.height) = (width as i32, height as i32);
        self.pix_fmt = pixel.0;
        self.field_order = ffi::AVFieldOrder::AV_FIELD_PROGRESSIVE;
    }

    pub fn takes(&self, pixel: PixelFormat) -> bool {
        self.pix_fmt == pixel.0
    }

    /// Sets a sound encoder's rate and channels, and returns its format as `aformat` takes it.
    pub fn set_sound(&mut self, rate: i32, channels: &str) -> AvResult<String> {
        let format = supported(self.1.0, Support::SampleFormats).first().copied().unwrap_or(1);
        self.sample_rate = rate;
        self.time_base = Rational(1, rate).into();
        // SAFETY: the format is one of the encoder's own, and the name is terminated.
        let format = unsafe {
            *(&raw mut self.sample_fmt).cast() = format;
            call(|| {
                ffi::av_channel_layout_from_string(&mut self.ch_layout, c_string(channels).as_ptr())
            })?;
            string(ffi::av_get_sample_fmt_name(self.sample_fmt))
        };
        Ok(format!("sample_fmts={format}:sample_rates={rate}:channel_layouts={channels}"))
    }

    pub fn parameters(&self) -> AvResult<CodecParameters> {
        let mut parameters = CodecParameters(ffmpeg_next::codec::Parameters::new());
        // SAFETY: both are valid.
        call(|| unsafe { ffi::avcodec_parameters_from_context(&mut *parameters, &**self) })
            .map(|_| parameters)
    }

    /// `None` ends the stream.
    pub fn send_packet(&mut self, packet: Option<&Packet>) -> AvResult {
        let packet = packet.map_or(ptr::null(), |packet| &**packet);
        // SAFETY: the packet is null or valid.
        call(|| unsafe { ffi::avcodec_send_packet(&mut **self, packet) }).map(drop)
    }

    pub fn receive_frame(&mut self) -> AvResult<Option<Frame>> {
        let mut frame = Frame::empty()?;
        // SAFETY: both are valid.
        if !received(call(|| unsafe { ffi::avcodec_receive_frame(&mut **self, &mut *frame) }))? {
            return Ok(None);
        }
        frame.clear_unknown_colours();
        let drawable =
            frame.width > 0 && frame.height > 0 && PixelFormat::from_code(frame.format).is_some();
        call(|| if drawable || !self.1.is_video() { 0 } else { ffi::AVERROR_INVALIDDATA })?;
        Ok(Some(frame))
    }

    /// `None` ends the stream.
    pub fn send_frame(&mut self, frame: Option<&Frame>) -> AvResult {
        let frame = frame.map_or(ptr::null(), |frame| &**frame);
        // SAFETY: the frame is null or valid.
        call(|| unsafe { ffi::avcodec_send_frame(&mut **self, frame) }).map(drop)
    }

    pub fn receive_packet(&mut self) -> AvResult<Option<Packet>> {
        let mut packet = Packet::empty();
        // SAFETY: both are valid.
        let outcome = call(|| unsafe { ffi::avcodec_receive_packet(&mut **self, &mut *packet) });
        Ok(received(outcome)?.then_some(packet))
    }

    /// Forgets what was decoded, as after a seek.
    pub fn flush(&mut self) {
        // SAFETY: the decoder is open.
        unsafe { ffi::avcodec_flush_buffers(&mut **self) }
    }

    /// Gives a subtitle encoder the styles that `decoder` found.
    pub fn copy_subtitle_styles(&mut self, decoder: &Self) -> AvResult {
        // SAFETY: the header has the stated length.
        let styles =
            unsafe { slice(decoder.subtitle_header, decoder.subtitle_header_size as usize) };
        (self.subtitle_header, self.subtitle_header_size) =
            (padded_copy(styles)?, styles.len() as i32);
        Ok(())
    }

    /// The text of `cue` in `encoder`'s format, with no times. `None` if it has no text.
    pub fn recode_subtitle(
        &mut self,
        cue: &mut Packet,
        encoder: &mut Self,
    ) -> AvResult<Option<Packet>> {
        let mut found = 0;
        let mut text = vec![0; 4096 + 16 * cue.bytes().len().min(1 << 20)];
        // SAFETY: a subtitle may start as zeros, and is freed here. The buffer is as long as stated.
        let length = unsafe {
            let mut subtitle: ffi::AVSubtitle = std::mem::zeroed();
            call(|| {
                ffi::avcodec_decode_subtitle2(&mut **self, &mut subtitle, &mut found, &mut **cue)
            })?;
            subtitle.start_display_time = 0;
            let length = call(|| match found != 0 && subtitle.num_rects > 0 {
                true => ffi::avcodec_encode_subtitle(
                    &mut **encoder,
                    text.as_mut_ptr(),
                    text.len() as i32,
                    &subtitle,
                ),
                false => 0,
            });
            ffi::avsubtitle_free(&mut subtitle);
            length? as usize
        };
        (length > 0).then(|| Packet::new(&text[..length])).transpose()
    }
}
