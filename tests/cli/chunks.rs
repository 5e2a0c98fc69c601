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
    lab.shell("kuwahara chunk job 0; kuwahara chunk job 1; kuwahara chunk other 2").ok();
    lab.run("chunk job 0").expect(0, "done already");
    lab.run("chunk job 7").expect(2, "chunks 0 to 6");
    let mut damaged = lab.read("job/00001.chunk");
    damaged[600] ^= 1;
    lab.write("job/00001.chunk", damaged);
    lab.write("job/00002.chunk", lab.read("other/00002.chunk"));
    lab.write("job/00003.chunk", lab.read("job/00000.chunk"));
    lab.run("join job").expect(3, "damaged: 1; missing: 4-6; not from this plan: 2,3");
    assert!(!lab.path("out.mp4").exists());
    assert_eq!(
        kuwahara::Job::open(lab.path("job")).unwrap().missing().unwrap(),
        [1, 2, 3, 4, 5, 6]
    );
    lab.shell("for n in 1 2 3 4 5 6; do kuwahara chunk job $n; done; kuwahara join job").ok();
    assert_eq!(lab.times("out.mp4"), lab.times("in.mp4"));
    lab.run("join job").expect(2, "already exists");
}

#[test]
fn one_chunk_can_be_painted_twice_at_once() {
    let lab = Lab::with_clip(2.0);
    lab.run("plan in.mp4 -o out.mp4 --job job").ok();
    let mut first = lab.start_with("encoding:sleep:40", "chunk job 0 --progress json");
    first.wait_for_frames(1);
    first.signal("STOP");
    lab.run("chunk job 0").expect(0, "Painted 50 frames");
    assert!(lab.path("job/00000.chunk.0.kuwahara-part").exists(), "the two did not overlap");
    first.signal("CONT");
    first.finish().ok();
    assert_eq!(lab.list("job"), ["00000.chunk", "job.json"]);
    lab.run("join job").ok();
    assert_eq!(lab.times("out.mp4"), lab.times("in.mp4"));
}

#[test]
fn what_comes_beside_a_packet_is_joined_with_it() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i testsrc2=s=64x64:r=3:d=2,format=rgba,colorchannelmixer=aa=0.5 -c:v ffv1 in.mkv");
    for output in ["out.webm", "out.mkv", "out.mp4"] {
        paint_in_chunks(&lab, "in.mkv", output, "--filter none --codec libaom-av1");
        assert_eq!(lab.thumbnails(output).len(), 6 * 192);
    }
    paint_in_chunks(&lab, "in.mkv", "out.webm", "--filter none");
    let alpha = lab.ffmpeg("-c:v libvpx-vp9 -i out.webm -vf alphaextract -f rawvideo -").out;
    assert!(mean_gap(&alpha, &[128; 6 * 64 * 64]) < 2.0);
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
    lab.write("b/job/job.json", r#"{"version": 4}"#);
    lab.run("chunk b/job 0").expect(3, "needs a newer kuwahara");
}

#[test]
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

/// Runs a recipe with a program that only notes its arguments, and returns those.
fn calls_of(program: &str, exit: &str, recipe: &str) -> String {
    let lab = Lab::new();
    lab.write(
        program,
        format!("#!/bin/sh\necho \"$*\" >> '{}'\n{exit}", lab.path("calls").display()),
    );
    let recipes = concat!(env!("CARGO_MANIFEST_DIR"), "/recipes");
    lab.shell(&format!("chmod +x {program}; HOME=$PWD PATH=$PWD:$PATH '{recipes}'/{recipe}"));
    String::from_utf8(lab.read("calls")).unwrap()
}

#[test]
fn the_gnu_parallel_recipe_retries_only_what_may_pass() {
    for (code, tries) in [(2, 1), (3, 1), (4, 3)] {
        let calls = calls_of("kuwahara", &format!("exit {code}"), "parallel.sh . 1");
        assert_eq!(calls.lines().filter(|call| call.starts_with("chunk")).count(), tries, "{code}");
    }
}

#[test]
fn the_slurm_recipe_joins_once_whatever_array_is_asked_for() {
    for array in ["--array=2,5", "--array 2,5", "-a 2,5", "-a2,5"] {
        let calls = calls_of("sbatch", "echo 7", &format!("slurm.sh . 9 {array} --partition big"));
        let (tasks, join) = calls.split_once('\n').unwrap();
        assert!(tasks.contains("2,5") && !join.contains("2,5") && join.contains("big"), "{calls}");
    }
}
