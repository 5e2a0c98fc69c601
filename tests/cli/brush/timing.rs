//! What changes from frame to frame.

use super::{WAYS, add_clip, draw, studio};
use crate::lab::{Lab, mean_gap};

/// Converts `input` losslessly, and returns each frame's luma.
#[track_caller]
fn frames(lab: &Lab, input: &str, flags: &str) -> Vec<Vec<u8>> {
    lab.run(&format!("{input} -o out.mkv -y --codec ffv1 {flags}")).ok();
    let pixels = lab.pixels("out.mkv", "format=gray");
    pixels.chunks(pixels.len() / lab.times("out.mkv").len()).map(<[u8]>::to_vec).collect()
}

/// A `#` for each frame that has paint.
fn painted_frames(lab: &Lab, flags: &str, mask: &str) -> String {
    let plain = frames(lab, "in.mkv", &format!("--filter none {flags}"));
    let masked = frames(lab, "in.mkv", &format!("--filter classic --mask {mask} {flags}"));
    plain.iter().zip(&masked).map(|(a, b)| if a == b { '.' } else { '#' }).collect()
}

#[test]
fn a_video_mask_is_matched_by_time_and_its_last_frame_holds() {
    let lab = studio();
    lab.ffmpeg("-i clip.mp4 -an -vf scale=64:36,fps=25 -t 5 -c:v ffv1 in.mkv");
    // Every third tenth of a second is white, and so is the last, which begins at 3 s.
    for mask in ["mask.mp4", "mask.ts"] {
        draw(
            &lab,
            "255*not(mod(N,3))",
            &format!("-frames:v 31 -g 4 -c:v libx264 -pix_fmt yuv420p {mask}"),
        );
        for (flags, expected) in [
            ("--duration 0.6", "###.....##....."),
            ("--start 2.6 --duration 0.8", "...##.....##########"),
            ("--start 4.6 --duration 0.2", "#####"),
        ] {
            assert_eq!(painted_frames(&lab, flags, mask), expected, "{mask} {flags}");
        }
    }
}

#[test]
fn a_mask_made_frame_by_frame_stays_with_its_frames() {
    let lab = studio();
    // Frames are dark and light by turns, and only the light ones are masked in.
    let clip = "-i clip.mp4 -an -vf scale=64:36,fps=30000/1001,format=gray";
    lab.ffmpeg(&format!("{clip},geq='p(X,Y)/3+150*mod(N,2)' -t 1 -c:v ffv1 in.mkv"));
    lab.ffmpeg(&format!("{clip},geq='255*mod(N,2)' -t 1 -c:v ffv1 mask.mkv"));
    for flags in ["", "--fps 12", "--fps 50 --start 0.21"] {
        let plain = frames(&lab, "in.mkv", &format!("--filter none {flags}"));
        let light = plain.iter().map(|frame| if frame[0] > 120 { '#' } else { '.' });
        assert_eq!(painted_frames(&lab, flags, "mask.mkv"), String::from_iter(light), "{flags}");
    }
}

#[test]
fn strength_follows_its_keyframes_in_the_output_s_time() {
    let lab = studio();
    add_clip(&lab);
    let [plain, whole, half, ramped] =
        ["--strength 0", "", "--strength 0.5", "--strength 0@0.2,1@0.6"]
            .map(|flags| frames(&lab, "in.mkv", &format!("--style wash --start 0.2 {flags}")));
    assert!(ramped[..=5] == plain[..=5] && ramped[10] == half[10]);
    assert!(ramped[15..].iter().zip(&whole[15..]).all(|(a, b)| mean_gap(a, b) < 0.1));
    let gaps = Vec::from_iter((5..=15).map(|at| mean_gap(&ramped[at], &plain[at])));
    assert!(gaps.is_sorted_by(|a, b| a < b), "{gaps:?}");
}

#[test]
fn a_photo_is_painted_in_from_bare_paper_to_its_whole_painting() {
    let lab = studio();
    let mean = |frame: &Vec<u8>| mean_gap(frame, &vec![0; frame.len()]);
    let darkest = |frame: &Vec<u8>| *frame.iter().min().unwrap();
    for way in WAYS {
        let flags = format!("{way} --scale 128x128 --steadiness 0");
        let whole = frames(&lab, "photo.png", &flags).remove(0);
        let clip = frames(&lab, "photo.png", &format!("{flags} --fps 8 --paint-in 1"));
        assert_eq!(clip.len(), 16, "{way}");
        assert!(darkest(&clip[0]) > 215, "{way}: {}", darkest(&clip[0]));
        assert!(clip[8..].iter().all(|frame| mean_gap(frame, &whole) < 0.5), "{way}");
        let means = Vec::from_iter(clip[..=8].iter().map(mean));
        assert!(means.is_sorted_by(|a, b| a + 0.1 >= *b), "{way}: {means:?}");
        // The drawing comes first, and covers little. The darks come after the first wash.
        assert!(darkest(&clip[1]) + 10 < darkest(&clip[0]) && means[0] - means[1] < 12.0, "{way}");
        let dark = |frame: &Vec<u8>| frame.iter().filter(|&&shade| shade < 100).count();
        assert!(4 * dark(&clip[2]) < dark(&whole), "{way}");
    }
}

#[test]
fn a_photo_s_clip_has_a_name_a_rate_and_a_length() {
    let lab = studio();
    lab.run("photo.png --filter mlv --paint-in 0.4").expect(0, "photo.painted.mp4");
    assert_eq!(lab.probe("photo.painted.mp4", "v", "stream=r_frame_rate,nb_frames"), "25/1,35");
    assert_eq!(frames(&lab, "photo.png", "--filter mlv --paint-in 0.4 --duration 0.6").len(), 15);
    // A video keeps its own length.
    add_clip(&lab);
    assert_eq!(frames(&lab, "in.mkv", "--filter mlv --paint-in 3").len(), 25);
}

#[test]
fn live_frames_are_masked_too() {
    let lab = studio();
    lab.ffmpeg("-loop 1 -i photo.png -t 0.4 -vf format=gray -c:v ffv1 in.mkv");
    let expected = frames(&lab, "in.mkv", "--filter mlv --mask right.png --strength 0.7").remove(0);
    let live = frames(&lab, "in.mkv", "--filter mlv --mask right.png --strength 0.7 --live");
    assert!(live.iter().all(|frame| *frame == expected));
    assert!(frames(&lab, "in.mkv", "--filter mlv")[0] != expected);
}
