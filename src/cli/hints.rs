//! The library's remedies, in the command's own flags.

use kuwahara::Hint;

pub fn wording(hint: Hint) -> Option<String> {
    let advice = match hint {
        Hint::Name(field) => return Some(format!("--{}", field.replace('_', "-"))),
        Hint::Overwrite => "add -y to replace it",
        Hint::StartAgain => "add -y to start again",
        Hint::ListCameras => "'kuwahara devices' lists those that are plugged in",
        Hint::ListCameraModes => "'kuwahara devices' lists its sizes and rates",
        Hint::NameMicrophone => "name one as in --microphone alsa:hw:1",
        Hint::UseBatch => "'kuwahara batch' paints folders",
        Hint::UseBase => "rename one, or keep their folders apart with --base",
        Hint::OtherFolder => "choose another --out-dir",
        Hint::Plan => "'kuwahara plan' makes one",
        Hint::PaintChunks => "paint these with 'kuwahara chunk'",
        Hint::DescribeRawFrames => {
            "add them as in --input-option video_size=1280x720 --input-option pixel_format=rgb24"
        }
        Hint::LookAhead => {
            "to look ten minutes ahead, add --input-option analyzeduration=600M --input-option probesize=1G"
        }
        Hint::NameFormat => "add one, or name the container with --format",
        Hint::UsePipe => "pipe '-o -' into ffmpeg to make it",
        Hint::OtherCodec => "choose another with --codec",
        Hint::DefaultCodec => "leave out --codec, or write .mkv",
        Hint::SoftwareCodec => "leave out --codec to encode in software",
        Hint::EncoderOptions => "set its own options with -x KEY=VALUE",
        Hint::ColourPixelFormat => "--pixel-format keeps it",
        Hint::LowerRate => "lower --fps",
        Hint::RaiseRate => "raise it with --fps, or write H.264 in MP4",
        Hint::OtherFrame => "choose another with --start",
        _ => return None,
    };
    Some(advice.into())
}
