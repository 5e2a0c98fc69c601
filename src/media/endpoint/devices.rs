//! The cameras and microphones of macOS and Windows. This builds everywhere, so that it is tested.

use crate::cancel::Cancel;
use crate::media::av::{Blocking, Capture, Dictionary, InputContext, InputFormat};
use crate::media::av::{Interrupt, Patience, transcript};

/// The number and the name of each camera that `driver` has.
#[cfg_attr(target_os = "linux", expect(dead_code, reason = "V4L2 is asked directly"))]
pub fn cameras(driver: InputFormat) -> Vec<(u32, String)> {
    if driver.name() == "avfoundation" {
        // It has no list of devices, but prints one when asked to, and then fails.
        return cameras_in_log(&log_of_opening(driver, "", &[("list_devices", "true")]));
    }
    (0..).zip(driver.devices(Capture::Video)).map(|(number, (_, name))| (number, name)).collect()
}

fn log_of_opening(driver: InputFormat, device: &str, options: &[(&str, &str)]) -> String {
    let (mut all, interrupt) =
        (Dictionary::default(), Interrupt::new(Cancel::new(), Patience::Endless));
    all.extend(options);
    let device = device.as_bytes();
    transcript(|| {
        drop(InputContext::open(device, None, Some(driver), &mut all, interrupt, Blocking::Yes))
    })
}

/// Reads avfoundation's list. It counts screens among its video devices, after the cameras.
fn cameras_in_log(log: &str) -> Vec<(u32, String)> {
    let entry = |line: &str| {
        let (number, name) = line.strip_prefix('[')?.split_once("] ")?;
        Some((number.parse().ok()?, name.trim().to_string()))
    };
    let lines = log.lines().skip_while(|line| !line.contains("video devices:"));
    let entries = lines.take_while(|line| !line.contains("audio devices:")).filter_map(entry);
    entries.filter(|(_, name)| !name.starts_with("Capture screen")).collect()
}

/// What `driver` calls the microphone `name`. `first` finds the first that the driver lists.
pub fn microphone(driver: &str, name: &str, first: impl FnOnce() -> Option<String>) -> String {
    match driver {
        "avfoundation" if !name.contains(':') => format!("none:{name}"),
        // It knows no default.
        "dshow" => match name.strip_prefix("audio=").unwrap_or(name) {
            "default" => format!("audio={}", first().as_deref().unwrap_or("default")),
            name => format!("audio={name}"),
        },
        _ => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn avfoundation_s_list_gives_its_cameras_and_neither_screens_nor_microphones() {
        let log = "AVFoundation video devices:\n[0] FaceTime HD Camera\n[1] Cam [4K] Pro\n\
                   [2] Capture screen 0\nAVFoundation audio devices:\n[0] Built-in Microphone\n";
        let expected = [(0, "FaceTime HD Camera".into()), (1, "Cam [4K] Pro".into())];
        assert_eq!(cameras_in_log(log), expected);
        assert_eq!(
            cameras_in_log("AVFoundation video devices:\nAVFoundation audio devices:\n[0] A"),
            []
        );
    }

    #[test]
    fn what_a_driver_prints_while_it_opens_is_heard_without_its_prefix() {
        let log = log_of_opening(InputFormat::named("lavfi").unwrap(), "color,showinfo", &[]);
        assert!(log.lines().any(|line| line.starts_with("config in time_base")), "{log}");
    }

    #[test]
    fn each_driver_gets_a_microphone_s_name_in_its_own_form() {
        for (driver, name, expected) in [
            ("dshow", "default", "audio=@device_cm_1"),
            ("dshow", "audio=default", "audio=@device_cm_1"),
            ("dshow", "Headset (USB)", "audio=Headset (USB)"),
            ("avfoundation", "default", "none:default"),
            ("avfoundation", ":1", ":1"),
            ("alsa", "hw:1", "hw:1"),
            ("pulse", "default", "default"),
        ] {
            assert_eq!(microphone(driver, name, || Some("@device_cm_1".into())), expected);
        }
    }
}
