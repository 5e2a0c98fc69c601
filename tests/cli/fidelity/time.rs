//! Delays, rates and timecodes.

use crate::lab::*;

#[test]
fn an_animation_keeps_every_delay_and_its_number_of_plays() {
    let lab = Lab::new();
    let frames = "-f lavfi -i testsrc2=s=32x32:r=100:d=0.03,setpts=N*N*7 -fps_mode passthrough";
    let has = |file, bytes: &[u8]| lab.read(file).windows(bytes.len()).any(|own| own == bytes);
    for (input, options, plays) in [
        ("a.gif", "-final_delay 150 -loop -1", 1u8),
        ("b.gif", "-final_delay 150 -loop 2", 3),
        ("c.apng", "-final_delay 1.5 -plays 4", 4),
        ("d.apng", "-final_delay 1.5 -plays 0", 0),
    ] {
        lab.ffmpeg(&format!("{frames} {options} {input}"));
        for output in ["out.gif", "out.apng"] {
            lab.run(&format!("{input} -y -o {output} --filter none")).ok();
            let delays = lab.probe(output, "v", "packet=duration_time:packet_side_data=");
            assert_eq!(delays, "0.070000 0.210000 1.500000", "{input} to {output}");
        }
        assert!(has("out.apng", &[&b"acTL\0\0\0\x03\0\0\0"[..], &[plays]].concat()), "{input}");
        let repeats = [&b"NETSCAPE2.0\x03\x01"[..], &[plays.saturating_sub(1), 0]].concat();
        assert_eq!(has("out.gif", &repeats), plays != 1, "{input}");
    }
}

#[test]
fn a_constant_rate_that_was_rounded_is_constant_again_also_in_chunks() {
    let lab = Lab::new();
    for (rate, input) in [("24000/1001", "a.mkv"), ("60000/1001", "b.mkv"), ("30/1", "c.flv")] {
        lab.ffmpeg(&format!(
            "-f lavfi -i testsrc2=s=32x32:r={rate}:d=2.1 {} -ar 44100 {input}",
            beep(2.0)
        ));
        for options in ["", "--resume --chunk-seconds 0.8"] {
            lab.run(&format!("{input} -y -o out.mp4 --filter none {options}")).ok();
            assert_eq!(lab.probe("out.mp4", "v", "stream=avg_frame_rate"), rate);
            let steps =
                Vec::from_iter(lab.times("out.mp4").windows(2).map(|pair| pair[1] - pair[0]));
            assert_close(&steps, &vec![steps[0]; lab.times(input).len() - 1], 1e-5);
        }
    }
}

#[test]
fn a_variable_rate_with_a_declared_one_is_kept_frame_for_frame() {
    let lab = Lab::new();
    let uneven =
        "settb=1/1000,setpts=N*33+mod(N*N\\,7)*3 -fps_mode passthrough -enc_time_base 1/1000";
    lab.ffmpeg(&format!("-f lavfi -i testsrc2=s=32x32:r=30:d=1 -vf {uneven} in.mkv"));
    lab.run("in.mkv -o out.mp4 --filter none").ok();
    assert_close(&lab.times("out.mp4"), &lab.times("in.mkv"), 0.001);
}

#[test]
fn half_the_rate_is_every_second_frame() {
    let lab = Lab::new();
    for (rate, half) in [("60", "30"), ("60000/1001", "29.97"), ("48", "24")] {
        lab.ffmpeg(&format!(
            "-f lavfi -i color=s=16x16:r={rate}:d=1,geq=lum=N:cb=128:cr=128 -c:v ffv1 in.mkv"
        ));
        lab.run(&format!("in.mkv -y -o out.mkv --fps {half} {COPY}")).ok();
        let numbers: Vec<u8> = lab.pixels("out.mkv", "null").into_iter().step_by(384).collect();
        assert!(
            numbers.len() > 20 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 2),
            "{numbers:?}"
        );
    }
}

#[test]
fn a_later_start_moves_the_timecode_on() {
    let lab = Lab::new();
    for (rate, own, moved) in
        [("25", "01:00:00:00", "01:00:01:00"), ("30000/1001", "00:00:59;10", "00:01:00;12")]
    {
        lab.ffmpeg(&format!("-f lavfi -i testsrc2=s=32x32:r={rate}:d=1.2 -timecode {own} in.mov"));
        lab.run("in.mov -y -o out.mov --start 1 --filter none").ok();
        assert_eq!(lab.probe("out.mov", "v", "stream_tags=timecode"), moved);
    }
}

#[test]
fn a_job_keeps_the_times_that_it_was_planned_with() {
    let lab = Lab::new();
    lab.shell(concat!("cp -r '", env!("CARGO_MANIFEST_DIR"), "/tests/stored/2/times/.' .")).ok();
    for (output, second) in [("rounded.mp4", 0.033), ("exact.mp4", 1.0 / 30.0)] {
        lab.run(&format!("chunk {output}.job 0")).expect(0, "done already");
        lab.run(&format!("clip.mkv -o {output} --filter none --resume --chunk-seconds 0.1")).ok();
        assert_eq!(lab.thumbnails(output).len(), 6 * 192);
        assert_close(&lab.times(output)[..2], &[0.0, second], 1e-5);
    }
}
