//! All of the sound comes out, in step, or a warning says why not.

use crate::lab::*;

/// The pitch of each half second, which is 0 where it is silent. Times are ignored, as by a player
/// that takes the samples end to end.
#[track_caller]
fn pitches(lab: &Lab, file: &str) -> Vec<f64> {
    let run = lab.ffmpeg(&format!("-i {file} -map 0:a:0 -ac 1 -ar 8000 -f s16le -"));
    assert_eq!(run.said, "", "{file}");
    let samples: Vec<i16> =
        run.out.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect();
    let pitch = |half: &[i16]| {
        let loud: Vec<i16> =
            half[1000..3000].iter().copied().filter(|s| s.unsigned_abs() > 30).collect();
        4.0 * loud.windows(2).filter(|pair| pair[0] < 0 && pair[1] > 0).count() as f64
    };
    samples.chunks(4000).filter(|half| half.len() > 3000).map(pitch).collect()
}

#[test]
fn broadcast_sound_may_change_its_layout_or_rate() {
    let lab = Lab::new();
    let tone = "-f lavfi -i sine=d=1:r=48000";
    for later in ["-ac 6", "-ac 2 -ar 24000", "-ac 2"] {
        lab.ffmpeg(&format!("{} {tone} -ac 2 -c:v libx264 -c:a aac a.ts", pattern(1.0)));
        lab.ffmpeg(&format!(
            "{} {tone} {later} -c:v libx264 -c:a aac -output_ts_offset 50 b.ts",
            pattern(1.0)
        ));
        lab.write("in.ts", [lab.read("a.ts"), lab.read("b.ts")].concat());
        for (input, output) in
            [("- < in.ts", "out.mp4"), ("in.ts", "out.mkv"), ("in.ts", "out.mp4")]
        {
            lab.shell(&format!("kuwahara {input} -y -o {output} --filter none")).ok();
            assert_close(&pitches(&lab, output), &[440.0; 4], 12.0);
        }
    }
    let size = |text: String| text.split(' ').nth(9).unwrap().parse::<i32>().unwrap();
    let [own, copied] = ["in.ts", "out.mp4"]
        .map(|file| size(lab.probe(file, "a", "packet=size:packet_side_data=")));
    assert_eq!(copied, own - 7, "steady sound is copied, less its ADTS header");
}

#[test]
fn the_last_of_many_channels_is_heard() {
    let lab = Lab::new();
    for (count, layout) in
        [(10, ""), (16, "-channel_layout hexadecagonal"), (3, "-channel_layout 2.1")]
    {
        let sample = |at: i32| {
            let level = (f64::from(at) * 80.0 / 8000.0 * std::f64::consts::TAU).sin() * 20_000.0;
            [vec![0; 2 * (count - 1)], (level as i16).to_le_bytes().into()].concat()
        };
        lab.write("pcm", (0..8000).flat_map(sample).collect::<Vec<u8>>());
        let input = if count == 10 { "in.mkv" } else { "in.avi" };
        lab.ffmpeg(&format!(
            "{} -f s16le -ar 8000 -ac {count} {layout} -i pcm -c:a copy {input}",
            pattern(1.0)
        ));
        for output in ["out.mp4", "out.webm"] {
            let run = lab.run(&format!("{input} -y -o {output} --filter none --strict")).ok();
            assert_eq!(run.said.contains("mixed down to stereo"), count > 8);
            assert_close(&pitches(&lab, output), &[80.0; 2], 5.0);
        }
    }
}

#[test]
fn ambisonic_sound_and_slow_mp3_fit_every_container() {
    let lab = Lab::new();
    let video = pattern(1.0);
    lab.ffmpeg(&format!(
        "{video} -f lavfi -i sine=d=1:r=48000,pan=4c|c0=c0 -c:a libopus -mapping_family 2 round.mkv"
    ));
    lab.ffmpeg(&format!("{video} -f lavfi -i sine=d=1 -ar 11025 -c:a libmp3lame old.flv"));
    for input in ["round.mkv", "old.flv"] {
        for output in ["out.mp4", "out.mov", "out.ts"] {
            lab.run(&format!("{input} -y -o {output} --filter none --strict")).ok();
            // Not every ffmpeg can mix ambisonic channels.
            lab.ffmpeg(&format!("-i {output} -filter_complex [0:a]pan=mono|c0=c0 heard.wav"));
            assert_close(&pitches(&lab, "heard.wav"), &[440.0; 2], 12.0);
        }
    }
}

#[test]
fn a_gap_in_uncompressed_sound_is_silence() {
    let lab = Lab::new();
    for codec in ["pcm_s16le", "pcm_u8"] {
        let gapped = "sine=d=2:r=8000:samples_per_frame=100,aselect='not(between(t,0.499,0.999))'";
        lab.ffmpeg(&format!("{} -f lavfi -i {gapped} -c:a {codec} in.mkv", pattern(2.0)));
        for output in ["out.mov", "out.avi", "out.mkv", "out.mp4"] {
            lab.run(&format!("in.mkv -y -o {output} --filter none")).ok();
            assert_close(&pitches(&lab, output), &[440.0, 0.0, 440.0, 440.0], 12.0);
        }
    }
}

#[test]
fn sound_that_starts_late_is_kept_in_its_place() {
    let lab = Lab::new();
    for (input, from) in [("in.ts", "- <"), ("in.flv", "- <"), ("in.mpg", "- <"), ("far.mpg", "")] {
        let start = if from.is_empty() { 9.0 } else { 2.0 };
        lab.ffmpeg(&format!(
            "{} -itsoffset {start} {} -ar 44100 {input}",
            pattern(start + 2.0),
            beep(2.0)
        ));
        for output in ["out.mp4", "out.avi --codec mpeg4"] {
            lab.shell(&format!("kuwahara {from} {input} -y -o {output} --filter none --strict"))
                .ok();
            assert_close(&lab.beeps(&output[..7]), &[start + 1.0], 0.06);
        }
    }
}

#[test]
fn lost_sound_is_named_with_its_cause_and_fails_a_strict_run() {
    let lab = Lab::new();
    let tone = "-f lavfi -i anoisesrc=d=2:seed=1";
    lab.ffmpeg(&format!("{} {tone} -map 0 -map 1 -map 1 two.mp4 -c:a flac flac.mkv", pattern(2.0)));
    let whole = lab.read("flac.mkv");
    let mut alien = whole.clone();
    alien[whole.windows(6).position(|name| name == b"A_FLAC").unwrap() + 2] = b'X';
    lab.write("alien.mkv", alien);
    lab.ffmpeg("-i flac.mkv -c copy -bsf:a noise=amount='between(n,5,8)' noisy.mkv");
    for (words, loss) in [
        ("two.mp4 -o out.flv", "sound track 2 (aac) is left out, because flv has room for no more"),
        ("alien.mkv -o out.mp4", "is left out, because this FFmpeg cannot decode it"),
        ("noisy.mkv -o out.webm", "part of sound track 1 (flac) is lost"),
    ] {
        lab.run(&format!("{words} --filter none --strict")).expect(3, "");
        lab.run(&format!("{words} --filter none")).expect(0, loss);
    }
}
