//! Seeking, repeating, changing parameters and running side by side, through the C interface.

use std::ffi::{CStr, c_char};

use kuwahara_frei0r::*;

use crate::lab::Lab;

/// Not the multiples of 8 that frei0r promises, since hosts do not keep to that.
const SIZE: (u32, u32) = (99, 57);

const STYLE: i32 = 0;
const STRENGTH: i32 = 2;

struct Plugin(*mut Instance);

// SAFETY, for all of this: the instance lives until it is dropped, and frames have its size.
impl Plugin {
    fn new() -> Self {
        Self(f0r_construct(SIZE.0, SIZE.1))
    }

    fn set<T>(&self, index: i32, mut value: T) {
        unsafe { f0r_set_param_value(self.0, (&raw mut value).cast(), index) };
    }

    fn get<T>(&self, index: i32, mut value: T) -> T {
        unsafe { f0r_get_param_value(self.0, (&raw mut value).cast(), index) };
        value
    }

    /// Paints in place.
    fn paint(&self, time: f64, frame: &[u32]) -> Vec<u32> {
        let mut frame = frame.to_vec();
        let pixels = frame.as_mut_ptr();
        unsafe { f0r_update(self.0, time, pixels, pixels) };
        frame
    }

    fn play(&self, from: f64, frames: &[Vec<u32>]) -> Vec<Vec<u32>> {
        (0..)
            .zip(frames)
            .map(|(at, frame)| self.paint(from + 0.04 * f64::from(at), frame))
            .collect()
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        unsafe { f0r_destruct(self.0) };
    }
}

fn footage() -> Vec<Vec<u32>> {
    let clip = std::path::absolute("samples/clip.mp4").unwrap();
    let lab = Lab::new();
    lab.write("clip.mp4", std::fs::read(clip).unwrap());
    let filters =
        format!("trim=end_frame=4,scale={}:{},noise=alls=6:allf=t,format=rgba", SIZE.0, SIZE.1);
    let bytes = lab.pixels("clip.mp4", &filters);
    let pixels = Vec::from_iter(bytes.as_chunks().0.iter().map(|own| u32::from_ne_bytes(*own)));
    pixels.chunks((SIZE.0 * SIZE.1) as usize).map(<[u32]>::to_vec).collect()
}

#[test]
fn a_jump_starts_afresh_and_a_repeat_changes_nothing() {
    let frames = footage();
    let (played, alone) = (Plugin::new().play(0.0, &frames), Plugin::new().paint(0.0, &frames[3]));
    assert!(played[3] != alone);
    for jump in [-0.5, 0.6, 900.0, f64::NAN] {
        let plugin = Plugin::new();
        plugin.play(1.0, &frames[..3]);
        assert!(plugin.paint(1.08 + jump, &frames[3]) == alone, "{jump}");
    }
    let plugin = Plugin::new();
    for at in [0, 1, 1, 1, 2, 2, 3] {
        assert!(plugin.paint(0.04 * at as f64, &frames[at]) == played[at], "frame {at}");
    }
    // An effect before this one has been changed, with the editor paused.
    assert!(plugin.paint(0.04 * 3.0, &frames[0]) == played[0]);
}

#[test]
fn parameters_take_effect_between_frames_and_while_paused() {
    let (frames, plugin) = (footage(), Plugin::new());
    let played = Plugin::new().play(0.0, &frames);
    plugin.set(STRENGTH, -3.0);
    assert!(plugin.play(0.0, &frames[..3]) == frames[..3] && plugin.get(STRENGTH, 9.0) == 0.0);
    plugin.set(STRENGTH, 1.0);
    assert!(plugin.paint(0.12, &frames[3]) == played[3], "the paint went on underneath");

    let other = Plugin::new();
    [&plugin, &other].iter().for_each(|own| own.set(STYLE, c"wash".as_ptr()));
    let restyled = plugin.paint(0.12, &frames[3]);
    assert!(restyled == other.paint(0.0, &frames[3]) && restyled != played[3]);
    let name = plugin.get(STYLE, std::ptr::null::<c_char>());
    assert_eq!(unsafe { CStr::from_ptr(name) }, c"wash");
}

#[test]
fn instances_run_side_by_side() {
    let frames = footage();
    let play = |style: &CStr| {
        let plugin = Plugin::new();
        plugin.set(STYLE, style.as_ptr());
        plugin.play(0.0, &frames)
    };
    let styles = [c"watercolor", c"wash", c"ink", c"watercolor"];
    let together = std::thread::scope(|scope| {
        styles.map(|style| scope.spawn(|| play(style))).map(|thread| thread.join().unwrap())
    });
    assert!(together == styles.map(play));
}

#[test]
fn what_makes_no_sense_is_left_out() {
    assert!(f0r_construct(0, 8).is_null() && f0r_construct(u32::MAX, u32::MAX).is_null());
    let (frame, plugin) = (footage().remove(0), Plugin::new());
    [-1, 99, STRENGTH].into_iter().for_each(|index| plugin.set(index, f64::NAN));
    plugin.set(STYLE, std::ptr::null::<c_char>());
    plugin.set(STYLE, c"\xff/none.toml".as_ptr());
    assert!(plugin.paint(0.0, &frame) == Plugin::new().paint(0.0, &frame));
}
