//! Everything that depends on FFmpeg's version, from 5.1 to 8, or on the platform's C.

use std::ffi::c_int;

use super::{AvResult, Frame, allocated, ffi, slice};

/// `va_list`, as a function receives it.
#[cfg(all(target_arch = "x86_64", not(windows)))]
pub type Arguments = *mut ffi::__va_list_tag;
#[cfg(not(all(target_arch = "x86_64", not(windows))))]
pub type Arguments = ffi::va_list;

impl Frame {
    /// How long the frame lasts, in the time base of its timestamp, or 0.
    pub fn duration(&self) -> i64 {
        #[cfg(ffmpeg_6_0)]
        return self.duration;
        #[cfg(not(ffmpeg_6_0))]
        return self.pkt_duration;
    }

    pub fn is_interlaced(&self) -> bool {
        #[cfg(ffmpeg_6_1)]
        return self.flags & ffi::AV_FRAME_FLAG_INTERLACED != 0;
        #[cfg(not(ffmpeg_6_1))]
        return self.interlaced_frame != 0;
    }
}

/// Before 6.1, libvpx and libaom take each frame to last one tick, and share out a bit rate by that.
pub fn set_frame_duration(_context: &mut ffi::AVCodecContext, _ticks: i64) {
    #[cfg(not(ffmpeg_6_1))]
    {
        _context.ticks_per_frame = _ticks.clamp(1, 1 << 24) as i32;
    }
}

/// What a graph's source must be told about its frames' colour.
pub fn colour_arguments(frame: &Frame) -> String {
    match cfg!(ffmpeg_7_0) {
        true => {
            format!(":colorspace={}:range={}", frame.colorspace as i32, frame.color_range as i32)
        }
        false => String::new(),
    }
}

pub fn add_side_data(
    stream: &mut ffi::AVStream,
    kind: ffi::AVPacketSideDataType,
    bytes: &[u8],
) -> AvResult {
    // SAFETY: the stream owns the new side data, which has the length that is copied into it.
    unsafe {
        #[cfg(ffmpeg_6_1)]
        let data = {
            let own = &mut *stream.codecpar;
            let (list, count) = (&mut own.coded_side_data, &mut own.nb_coded_side_data);
            (*allocated(ffi::av_packet_side_data_new(list, count, kind, bytes.len(), 0))?).data
        };
        #[cfg(not(ffmpeg_6_1))]
        let data = allocated(ffi::av_stream_new_side_data(stream, kind, bytes.len()))?;
        std::ptr::copy_nonoverlapping(bytes.as_ptr(), data, bytes.len());
    }
    Ok(())
}

pub fn side_data(stream: &ffi::AVStream, wanted: ffi::AVPacketSideDataType) -> Option<&[u8]> {
    // SAFETY: the lists belong to the stream, with the stated lengths.
    unsafe {
        #[cfg(ffmpeg_6_1)]
        let (first, count) =
            ((*stream.codecpar).coded_side_data, (*stream.codecpar).nb_coded_side_data);
        #[cfg(not(ffmpeg_6_1))]
        let (first, count) = (stream.side_data, stream.nb_side_data);

        let found = slice(first, count as usize).iter().find(|data| data.type_ == wanted)?;
        Some(slice(found.data, found.size))
    }
}

pub enum Support {
    Pixels,
    SampleFormats,
    SampleRates,
}

/// What an encoder takes. An empty list means anything.
pub fn supported(codec: &ffi::AVCodec, what: Support) -> Vec<c_int> {
    #[cfg(ffmpeg_7_1)]
    {
        use ffi::AVCodecConfig::*;
        let config = match what {
            Support::Pixels => AV_CODEC_CONFIG_PIX_FORMAT,
            Support::SampleFormats => AV_CODEC_CONFIG_SAMPLE_FORMAT,
            Support::SampleRates => AV_CODEC_CONFIG_SAMPLE_RATE,
        };
        let (mut first, mut count) = (std::ptr::null(), 0);
        // SAFETY: each of these lists is static and holds ints. A failure leaves it empty.
        unsafe {
            ffi::avcodec_get_supported_config(
                std::ptr::null(),
                codec,
                config,
                0,
                &mut first,
                &mut count,
            );
            slice(first.cast::<c_int>(), count as usize).to_vec()
        }
    }
    #[cfg(not(ffmpeg_7_1))]
    {
        let (first, end): (*const c_int, c_int) = match what {
            Support::Pixels => (codec.pix_fmts.cast(), -1),
            Support::SampleFormats => (codec.sample_fmts.cast(), -1),
            Support::SampleRates => (codec.supported_samplerates, 0),
        };
        // SAFETY: each list is null, or holds ints up to its end mark.
        let item = |index| if first.is_null() { end } else { unsafe { *first.add(index) } };
        (0..).map(item).take_while(|&item| item != end).collect()
    }
}
