//! The containers that can be written, and what each holds.

use super::{Access, Animation, Container, RawPixels, Timing};
use crate::media::av::Rational;

pub const PLAIN: Container = Container {
    names: &[],
    muxer: "",
    other: None,
    timing: Timing::Timed,
    access: Access::Bytes,
    common: false,
    joinable: false,
    video: &[],
    raw_pixels: RawPixels::AsPainted,
    square_pixels: false,
    names_matrix: false,
    holds_profile: false,
    holds_details: false,
    animation: None,
    fastest: None,
    copied_sound: &[],
    sound: &[],
    sound_tracks: usize::MAX,
    subtitles: &[],
    chapters: false,
    attachments: false,
    edit_lists: false,
    clusters: false,
    options: &[],
    streamed_options: &[],
};

const MP4_FAMILY: Container = Container {
    common: true,
    joinable: true,
    sound: &["aac"],
    subtitles: &["mov_text"],
    chapters: true,
    edit_lists: true,
    names_matrix: true,
    holds_details: true,
    options: &[("movflags", "+faststart")],
    streamed_options: &[
        ("movflags", "+empty_moov+delay_moov+default_base_moof"),
        ("frag_duration", "250000"),
    ],
    ..PLAIN
};

const MATROSKA_FAMILY: Container = Container {
    common: true,
    joinable: true,
    chapters: true,
    clusters: true,
    names_matrix: true,
    holds_details: true,
    ..PLAIN
};

const ANIMATION: Container = Container { common: true, square_pixels: true, ..PLAIN };

const PICTURE: Container = Container {
    muxer: "image2pipe",
    timing: Timing::Picture,
    holds_profile: true,
    holds_details: true,
    ..ANIMATION
};

#[rustfmt::skip]
pub const TABLE: &[Container] = &[
    Container {
        names: &["mp4", "m4v", "fmp4"],
        muxer: "mp4",
        video: &["h264", "hevc", "av1", "vp9", "mpeg4", "mpeg2video", "mjpeg", "png", "vvc"],
        copied_sound: &["aac", "mp3", "ac3", "eac3", "alac", "opus"],
        ..MP4_FAMILY
    },
    Container {
        names: &["mov"],
        muxer: "mov",
        video: &[
            "h264", "hevc", "prores", "ffv1", "dnxhd", "mpeg4", "mpeg2video", "mjpeg", "png",
            "qtrle", "cfhd", "hap", "v210",
        ],
        copied_sound: &[
            "aac", "mp3", "ac3", "eac3", "alac", "pcm_s16le", "pcm_s16be", "pcm_s24*", "pcm_s32*",
            "pcm_f32*", "pcm_u8",
        ],
        ..MP4_FAMILY
    },
    Container {
        names: &["mkv", "matroska"],
        muxer: "matroska",
        video: &[
            "h264", "hevc", "vp9", "av1", "prores", "ffv1", "vp8", "mpeg4", "mpeg2video", "mjpeg",
            "png", "huffyuv", "ffvhuff", "utvideo", "theora", "rawvideo", "vvc",
        ],
        raw_pixels: RawPixels::Yuv420,
        copied_sound: &[
            "aac", "mp3", "mp2", "ac3", "eac3", "dts", "truehd", "alac", "flac", "opus", "vorbis",
            "pcm_s16le", "pcm_s16be", "pcm_s24le", "pcm_s24be", "pcm_s32le", "pcm_f32le", "pcm_u8",
        ],
        sound: &["aac"],
        subtitles: &["subrip", "ass", "webvtt", "dvd_subtitle", "dvb_subtitle", "hdmv_pgs_subtitle"],
        attachments: true,
        ..MATROSKA_FAMILY
    },
    Container {
        names: &["webm"],
        muxer: "webm",
        video: &["vp9", "av1", "vp8"],
        copied_sound: &["opus", "vorbis"],
        sound: &["libopus", "libvorbis"],
        subtitles: &["webvtt"],
        ..MATROSKA_FAMILY
    },
    Container {
        names: &["ts", "mpegts"],
        muxer: "mpegts",
        joinable: true,
        video: &["h264", "hevc", "mpeg2video", "mpeg4"],
        copied_sound: &["aac", "mp3", "mp2", "ac3", "eac3", "dts"],
        sound: &["aac"],
        ..PLAIN
    },
    Container {
        names: &["m3u8", "hls"],
        muxer: "hls",
        access: Access::Playlist,
        video: &["h264", "hevc"],
        copied_sound: &["aac", "mp3"],
        sound: &["aac"],
        // Every segment stays, and each appears only when it is whole.
        options: &[("hls_time", "2"), ("hls_list_size", "0"), ("hls_flags", "temp_file")],
        ..PLAIN
    },
    Container {
        names: &["nut"],
        muxer: "nut",
        joinable: true,
        copied_sound: &["*"],
        sound: &["flac"],
        chapters: true,
        ..PLAIN
    },
    Container {
        names: &["flv"],
        muxer: "flv",
        joinable: true,
        video: &["h264", "flv1"],
        copied_sound: &["aac"],
        sound: &["aac"],
        sound_tracks: 1,
        streamed_options: &[("flvflags", "no_duration_filesize")],
        ..PLAIN
    },
    Container {
        names: &["rtsp"],
        muxer: "rtsp",
        access: Access::Url,
        video: &["h264", "hevc", "mjpeg"],
        copied_sound: &["aac"],
        sound: &["aac"],
        options: &[("rtsp_transport", "tcp")],
        ..PLAIN
    },
    Container {
        names: &["avi"],
        muxer: "avi",
        timing: Timing::Gridded,
        copied_sound: &["mp3", "ac3", "pcm_s16le"],
        sound: &["ac3"],
        ..PLAIN
    },
    Container {
        names: &["gif"],
        muxer: "gif",
        video: &["gif"],
        animation: Some(Animation::Gif),
        // Browsers slow down a faster one.
        fastest: Some(Rational(50, 1)),
        ..ANIMATION
    },
    Container {
        names: &["apng"],
        muxer: "apng",
        video: &["apng"],
        animation: Some(Animation::Apng),
        holds_profile: true,
        options: &[("plays", "0")],
        ..ANIMATION
    },
    Container {
        names: &["y4m", "yuv4mpegpipe"],
        muxer: "yuv4mpegpipe",
        timing: Timing::Bare,
        common: true,
        video: &["wrapped_avframe"],
        raw_pixels: RawPixels::Planar,
        // More than 8 bits is an extension of the format.
        options: &[("strict", "-1")],
        ..PLAIN
    },
    Container {
        names: &["raw", "rawvideo", "yuv", "rgb"],
        muxer: "rawvideo",
        timing: Timing::Bare,
        video: &["rawvideo"],
        raw_pixels: RawPixels::AsInput,
        ..PLAIN
    },
    Container {
        names: &["v4l2"],
        muxer: "v4l2",
        timing: Timing::Bare,
        access: Access::Device,
        video: &["rawvideo"],
        raw_pixels: RawPixels::Yuv420,
        square_pixels: true,
        ..PLAIN
    },
    Container { names: &["null"], muxer: "null", access: Access::Nowhere, ..PLAIN },
    Container { names: &["png"], video: &["png"], ..PICTURE },
    Container { names: &["jpg", "jpeg"], video: &["mjpeg"], ..PICTURE },
    Container { names: &["webp"], video: &["webp"], ..PICTURE },
    Container { names: &["tiff", "tif"], video: &["tiff"], ..PICTURE },
    Container {
        names: &["bmp"],
        video: &["bmp"],
        holds_profile: false,
        holds_details: false,
        ..PICTURE
    },
];
