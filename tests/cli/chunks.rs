//! One video in pieces.

use crate::lab::*;

fn paint_in_chunks(lab: &Lab, input: &str, output: &str, options: &str) {
    let count: usize = lab
        .run(&format!("plan {input} -y -o {output} --job job --chunk-seconds 0.7 {options}"))
        .ok()
        .text()
        .parse()
        .unwrap();
    assert!(count > 2);
    for index in (0..count).rev() {
        lab.run(&format!("chunk job {index}")).ok();
    }
    lab.run("join job").ok();
}

#[test]
fn joined_chunks_equal_one_run_in_every_pixel_and_time() {
    let lab = Lab::new();
    // A noisy, nearly still scene, in which steadying reaches as far back as it can.
    let source = format!(
        "-f lavfi -i testsrc=s=96x64:r=25:d=4,format=yuv420p,noise=alls=6:allf=t {}",
        beep(4.0)
    );
    let uneven = "-vf settb=1/1000,setpts=N*40+mod(N*N\\,7)*4+gt(N\\,50)*900 -fps_mode passthrough -enc_time_base 1/1000";
    for (input, recipe, options) in [
        ("b-frames.mp4", "-g 30 -bf 3", ""),
        ("open.mkv", "-x264-params open-gop=1:keyint=12:b-adapt=0", ""),
        ("uneven.mp4", &format!("-g 20 {uneven}"), ""),
        ("late.mkv", "-g 9 -output_ts_offset 77", "--start 0.5 --duration 3"),
        (
            "broadcast.ts",
            "-c:v mpeg2video -bf 2 -g 12 -q 3 -flags +ildct+ilme -vf setfield=tff",
            "",
        ),
        ("slowed.ts", "-c:v libx264 -g 15", "--fps 10"),
    ] {
        lab.ffmpeg(&format!("{source} {recipe} {input}"));
        let options = format!("--codec ffv1 {options}");
        lab.run(&format!("{input} -y -o whole.mkv {options}")).ok();
        paint_in_chunks(&lab, input, "joined.mkv", &options);
        assert_eq!(lab.times("joined.mkv"), lab.times("whole.mkv"), "{input}");
        assert!(lab.pixels("joined.mkv", "null") == lab.pixels("whole.mkv", "null"), "{input}");
        assert_eq!(lab.beeps("joined.mkv"), lab.beeps("whole.mkv"), "{input}");
    }
    for (output, options) in
        [("joined.mp4", ""), ("joined.ts", ""), ("joined.mov", "--codec hevc"), ("joined.webm", "")]
    {
        paint_in_chunks(&lab, "uneven.mp4", output, &format!("--filter none {options}"));
        let times = lab.times(output);
        assert_close(
            &Vec::from_iter(times.iter().map(|time| time - times[0])),
            &lab.times("uneven.mp4"),
            0.001,
        );
        assert!(mean_gap(&lab.thumbnails(output), &lab.thumbnails("uneven.mp4")) < 3.0);
        assert_close(&lab.beeps(output), &[1.0], 0.02);
    }
}

#[test]
fn subtitles_and_chapters_are_added_once() {
    let lab = crate::tracks::film();
    paint_in_chunks(&lab, "in.mkv", "out.mkv", "--filter none");
    for (streams, entries) in
        [("s", "packet=pts_time,size"), ("a:1", "packet=pts_time"), ("", "chapter_tags=title")]
    {
        assert_eq!(lab.probe("out.mkv", streams, entries), lab.probe("in.mkv", streams, entries));
    }
}

#[test]
fn input_that_cannot_be_cut_exactly_is_refused_at_plan() {
    let lab = Lab::with_clip(1.0);
    lab.ffmpeg("-i in.mp4 -an -c copy bare.h264 -c copy -output_ts_offset 50 part.ts");
    lab.write("twice.ts", lab.read("part.ts").repeat(2));
    lab.run("plan bare.h264 -o out.mp4 --job job").expect(3, "its frames have no timestamps");
    lab.run("plan twice.ts -o out.mp4 --job job").expect(3, "its timestamps jump");
    lab.run("plan in.mp4 -o out.gif --job job").expect(2, "cannot be joined in this format");
    lab.run("plan in.mp4 -o out.mp4 --job job -x colour=red").expect(2, "'colour'");
    assert!(!lab.path("job").exists());
}

#[test]
fn join_names_the_chunks_that_are_wrong() {
    let lab = Lab::with_clip(2.0);
    assert_eq!(lab.run("plan in.mp4 -o out.mp4 --job job --chunk-seconds 0.32").ok().text(), "7");
    lab.run("plan in.mp4 -o out.mp4 --job job --chunk-seconds 0.32 --seed 5")
        .expect(2, "holds another job");
    lab.run("plan in.mp4 -o out.mp4 --job other --chunk-seconds 0.32 --seed 5").ok();
    lab.shell("kuwahara chunk job 0 & kuwahara chunk job 0; wait $!; kuwahara chunk job 1; kuwahara chunk other 2").ok();
    lab.run("chunk job 0").expect(0, "done already");
    lab.run("chunk job 7").expect(2, "chunks 0 to 6");
    let mut damaged = lab.read("job/00001.chunk");
    damaged[600] ^= 1;
    lab.write("job/00001.chunk", damaged);
    lab.write("job/00002.chunk", lab.read("other/00002.chunk"));
    lab.write("job/00003.chunk", lab.read("job/00000.chunk"));
    lab.run("join job").expect(3, "damaged: 1; missing: 4-6; not from this plan: 2,3");
    assert!(!lab.path("out.mp4").exists());
    lab.shell("for n in 1 2 3 4 5 6; do kuwahara chunk job $n; done; kuwahara join job").ok();
    assert_eq!(lab.times("out.mp4"), lab.times("in.mp4"));
    lab.run("join job").expect(2, "already exists");
}

#[test]
fn a_job_moves_with_its_input_and_refuses_another() {
    let lab = Lab::with_clip(1.0);
    lab.shell("mkdir a; cp in.mp4 a; cd a; kuwahara plan in.mp4 -o out.mp4 --job job; cd ..; cp -r a b; rm -r a").ok();
    lab.shell("kuwahara chunk b/job 0; cd b/job; kuwahara join .").ok();
    assert_eq!(lab.times("b/out.mp4").len(), 25);
    let mut changed = lab.read("in.mp4");
    changed[3000] ^= 1;
    lab.write("b/in.mp4", changed);
    lab.run("chunk b/job 0").expect(3, "has changed");
    lab.run("join b/job -y").expect(3, "has changed");
    lab.write("b/job/job.json", r#"{"version": 2}"#);
    lab.run("chunk b/job 0").expect(3, "needs a newer kuwahara");
}

#[test]
#[cfg(debug_assertions)]
fn a_killed_run_goes_on_where_it_stopped() {
    let lab = Lab::with_clip(6.0);
    let words = "in.mp4 -o out.mkv --codec ffv1 --resume --chunk-seconds 1 --progress json";
    let running = lab.start_with("encoding:sleep:40", words);
    wait_until("two chunks", || lab.path("out.mkv.job/00001.chunk").exists());
    running.signal("KILL");
    running.finish();
    lab.run(&format!("{words} --seed 9")).expect(2, "other settings");
    let first = events(&lab.run(words).ok().said, "progress").remove(0);
    assert!(
        first["frames"].as_u64() > Some(50) && first["fraction"].as_f64() > Some(0.33),
        "{first}"
    );
    assert_eq!(lab.list("."), ["in.mp4", "out.mkv"]);
    lab.run("in.mp4 -o whole.mkv --codec ffv1").ok();
    assert!(lab.pixels("out.mkv", "null") == lab.pixels("whole.mkv", "null"));
}

#[test]
fn the_gnu_parallel_recipe_works() {
    let lab = Lab::with_clip(2.0);
    let recipe = concat!(env!("CARGO_MANIFEST_DIR"), "/recipes/parallel.sh");
    lab.shell(&format!("kuwahara plan in.mp4 -o out.mp4 --job 'my job' --chunk-seconds 0.5 > count; HOME=$PWD '{recipe}' 'my job' $(< count)")).ok();
    assert_eq!(lab.times("out.mp4"), lab.times("in.mp4"));
}
