//! Finding cameras, and choosing a size and a rate for one.

use std::path::Path;

use super::Request;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::av::{AvError, Capture, Cause, InputFormat};
use crate::settings::Settings;

/// A camera that is plugged in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// What [`Source::Camera`](crate::Source::Camera) takes.
    pub number: u32,
    /// Its maker's name for it, or why it cannot be opened.
    pub name: String,
    /// What it can deliver. Only Linux tells.
    pub modes: Vec<CameraMode>,
}

/// A format and size that a camera delivers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CameraMode {
    /// FFmpeg's name for the format.
    pub format: &'static str,
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// Frames a second.
    pub rates: Vec<f32>,
}

/// What a camera is asked for: it keeps up on two cores, and is what calls use.
const WANTED: (u32, u32, f32) = (1280, 720, 30.0);

/// The cameras on this machine.
#[cfg(not(target_os = "linux"))]
pub fn cameras() -> Vec<Camera> {
    let names = InputFormat::named(DRIVER).map(super::devices::cameras).unwrap_or_default();
    names.into_iter().map(|(number, name)| Camera { number, name, modes: Vec::new() }).collect()
}

/// The cameras on this machine.
#[cfg(target_os = "linux")]
pub fn cameras() -> Vec<Camera> {
    let entries = std::fs::read_dir("/dev").into_iter().flatten().flatten();
    let mut cameras: Vec<Camera> =
        entries.filter_map(|entry| describe(number_of(&entry.path())?)).collect();
    cameras.sort_by_key(|camera| camera.number);
    cameras
}

/// `None` for a device that captures no pictures, such as a camera's metadata node.
#[cfg(target_os = "linux")]
fn describe(number: u32) -> Option<Camera> {
    use linuxvideo::format::{FrameIntervals, FrameSizes, PixelFormat};
    use linuxvideo::{BufType, CapabilityFlags, Device, Fract};

    let device = match Device::open(format!("/dev/video{number}")) {
        Ok(device) => device,
        Err(error) => {
            return Some(Camera { number, name: format!("({error})"), modes: Vec::new() });
        }
    };
    let about = device.capabilities().ok()?;
    about.device_capabilities().contains(CapabilityFlags::VIDEO_CAPTURE).then_some(())?;
    let offered: Vec<_> = device
        .formats(BufType::VIDEO_CAPTURE)
        .map_while(|f| Some(f.ok()?.pixel_format()))
        .collect();
    let usable = [
        (b"YU12", "yuv420p"),
        (b"NV12", "nv12"),
        (b"YUYV", "yuyv422"),
        (b"UYVY", "uyvy422"),
        (b"MJPG", "mjpeg"),
    ];
    let mut modes = Vec::new();
    for (code, format) in usable.map(|(code, format)| (PixelFormat::from_fourcc(*code), format)) {
        let sizes = match device.frame_sizes(code) {
            _ if !offered.contains(&code) => continue,
            Ok(FrameSizes::Discrete(sizes)) => {
                sizes.iter().map(|size| (size.width(), size.height())).collect()
            }
            Ok(any) => vec![(WANTED.0.min(any.max_width()), WANTED.1.min(any.max_height()))],
            Err(_) => continue,
        };
        for (width, height) in sizes {
            let rate = |interval: &Fract| interval.as_f32().recip();
            let rates = match device.frame_intervals(code, width, height) {
                Ok(FrameIntervals::Discrete(all)) => {
                    all.iter().map(|interval| rate(interval.fract())).collect()
                }
                Ok(any) => vec![rate(&any.min()).min(WANTED.2)],
                Err(_) => Vec::new(),
            };
            modes.push(CameraMode { format, width, height, rates });
        }
    }
    Some(Camera {
        number,
        name: name_in(format!("/sys/class/video4linux/video{number}").as_ref()),
        modes,
    })
}

/// The kernel cuts a name at 31 bytes, even within a letter, and `linuxvideo` would panic on that.
#[cfg(target_os = "linux")]
fn name_in(folder: &Path) -> String {
    let bytes = std::fs::read(folder.join("name")).unwrap_or_else(|_| "(no name)".into());
    String::from_utf8_lossy(&bytes).trim_end().trim_end_matches(char::REPLACEMENT_CHARACTER).into()
}

/// The N of `/dev/videoN`, also through a link.
pub fn number_of(path: &Path) -> Option<u32> {
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    path.to_str()?.strip_prefix("/dev/video")?.parse().ok()
}

const DRIVER: &str = match (cfg!(target_os = "macos"), cfg!(windows)) {
    (true, _) => "avfoundation",
    (_, true) => "dshow",
    _ => "v4l2",
};

/// A fluent rate first, then the size nearest to the wanted one, then raw frames before MJPEG,
/// which is only there because USB cannot carry large raw frames quickly.
fn best_mode<'a>(modes: impl Iterator<Item = &'a CameraMode>) -> Option<(&'a CameraMode, f32)> {
    let choices = modes.flat_map(|mode| mode.rates.iter().map(move |&rate| (mode, rate)));
    choices.min_by_key(|&(mode, rate)| {
        let size = mode.width as f32 * mode.height as f32 / (WANTED.0 * WANTED.1) as f32;
        let slowness = (24.0 - rate).max(0.0) as u32;
        let misfit = (size.ln().abs() * 100.0) as u32;
        (slowness, misfit, (rate - WANTED.2).abs().round() as u32, mode.format == "mjpeg")
    })
}

pub fn request(number: Option<u32>, settings: &Settings) -> Result<Request> {
    let format = InputFormat::named(DRIVER);
    let driver = format
        .ok_or_else(|| Error::Input(format!("this FFmpeg was built without cameras ({DRIVER})")))?;
    let all = cameras();
    let camera = all.iter().find(|camera| number.is_none_or(|number| number == camera.number));
    let mut request = Request { format, ..Request::default() };
    let missing = || {
        Error::Input(Hint::ListCameras.after(match number {
            Some(number) => format!("there is no camera {number}"),
            None => "no camera was found".into(),
        }))
    };
    request.url = match DRIVER {
        "avfoundation" => {
            request.options.extend(&[
                ("video_size", "1280x720"),
                ("framerate", "30"),
                ("pixel_format", "nv12"),
            ]);
            format!("{}:none", number.unwrap_or(0))
        }
        "dshow" => format!(
            "video={}",
            driver.devices(Capture::Video).get(number.unwrap_or(0) as usize).ok_or_else(missing)?.0
        ),
        _ => {
            request.options.set("timestamps", "abs");
            format!("/dev/video{}", camera.ok_or_else(missing)?.number)
        }
    }
    .into();
    let asked = |key: &str, value: &str| {
        settings.input_options.iter().all(|option| option.0 != key || option.1 == value)
    };
    let modes = camera.into_iter().flat_map(|camera| &camera.modes);
    let size = |mode: &CameraMode| format!("{}x{}", mode.width, mode.height);
    let modes =
        modes.filter(|mode| asked("video_size", &size(mode)) && asked("input_format", mode.format));
    if let Some((mode, rate)) = best_mode(modes) {
        request.options.set("input_format", mode.format);
        request.options.extend(&[("video_size", size(mode)), ("framerate", rate.to_string())]);
    }
    Ok(request)
}

pub fn explain(camera: &dyn std::fmt::Display, error: &AvError) -> Error {
    Error::Io(match error.cause() {
        Cause::Busy => format!("{camera} is busy; close the program that is using it"),
        Cause::Denied => format!(
            "{camera} may not be used; join the 'video' group, or allow camera access in the system's settings"
        ),
        Cause::Gone => format!("{camera} was unplugged or stopped answering; plug it in again"),
        _ => Hint::ListCameraModes.after(format!("cannot use {camera}: {error}")),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(target_os = "linux")]
    fn a_name_that_is_cut_within_a_letter_loses_only_that() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("name"), b"Cam\xc3\xa9ra int\xc3\n").unwrap();
        assert_eq!(name_in(folder.path()), "Caméra int");
    }

    #[test]
    fn mjpeg_is_taken_only_where_raw_would_be_slow() {
        let mode = |format, height, rate| CameraMode {
            format,
            width: height * 16 / 9,
            height,
            rates: vec![5.0, rate],
        };
        let choose = |modes: &[CameraMode]| {
            best_mode(modes.iter()).map(|(m, rate)| (m.format, m.height, rate))
        };
        let mut usb2 = vec![mode("yuyv422", 360, 30.0), mode("yuyv422", 720, 10.0)];
        assert_eq!(choose(&usb2), Some(("yuyv422", 360, 30.0)));
        usb2.extend([mode("mjpeg", 1080, 30.0), mode("mjpeg", 720, 30.0)]);
        assert_eq!(choose(&usb2), Some(("mjpeg", 720, 30.0)));
        usb2.push(mode("yuyv422", 720, 30.0));
        assert_eq!(choose(&usb2), Some(("yuyv422", 720, 30.0)));
    }
}
