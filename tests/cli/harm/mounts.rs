//! File systems that lack something. `strace` makes the calls fail as theirs do.

use std::collections::HashSet;

use crate::lab::*;

const NO_LINKS: &str = "renameat2:error=EINVAL link,linkat:error=EPERM";

/// Each kind of work that writes files, and the video that it leaves.
const WORK: [(&str, &str); 3] = [
    ("in.mp4 -o a.mp4", "a.mp4"),
    ("in.mp4 -o b.mp4 --resume --chunk-seconds 0.1", "b.mp4"),
    ("batch in.mp4 --out-dir c --report r.json", "c/in.mp4"),
];

fn run_failing(lab: &Lab, failures: &str, words: &str) -> Run {
    let injected: String = failures.split(' ').map(|call| format!(" -e inject={call}")).collect();
    lab.shell(&format!("strace -f -o /dev/null{injected} kuwahara {words} --filter none"))
}

#[test]
fn work_is_done_without_links_fsync_or_locks() {
    for failures in [
        NO_LINKS,
        "fsync,fdatasync:error=EOPNOTSUPP",
        "fsync,fdatasync:error=EINVAL",
        "flock:error=ENOLCK fchmod:error=EPERM",
    ] {
        let lab = Lab::with_clip(0.2);
        for (words, output) in WORK {
            run_failing(&lab, failures, words).ok();
            assert_eq!(lab.times(output).len(), 5, "{failures}");
        }
        assert_eq!(lab.list("."), ["a.mp4", "b.mp4", "c", "in.mp4", "r.json"], "{failures}");
    }
}

#[test]
fn a_whole_file_that_cannot_take_its_name_is_kept_and_named() {
    let lab = Lab::with_clip(0.2);
    let no_renames = "rename,renameat,renameat2,link,linkat:error=EPERM";
    for (failures, kept) in
        [(no_renames, "a.mp4.0.kuwahara-part"), ("fsync:error=EIO", "a.partial.mp4")]
    {
        run_failing(&lab, failures, "in.mp4 -o a.mp4")
            .expect(4, &format!("the result is in {kept}"));
    }
    lab.run("in.mp4 -o a.mp4").ok();
    assert!(
        ["a.mp4.0.kuwahara-part", "a.partial.mp4"].iter().all(|kept| lab.times(kept).len() == 5)
    );

    // A batch that cannot store its record.
    lab.shell("mkdir out; ln -s absent out/.kuwahara-batch").ok();
    lab.run("batch in.mp4 --out-dir out").expect(1, "the result is in out/in.partial.mp4");
    assert_eq!(lab.times("out/in.partial.mp4").len(), 5);
}

/// On SMB, a lock bars every other descriptor of its file.
#[test]
fn no_file_that_is_locked_is_read_or_written() {
    let lab = Lab::with_clip(0.2);
    for (words, _) in WORK {
        lab.shell(&format!("strace -f -y -o calls -e trace=flock,read,write kuwahara {words}"))
            .ok();
        let calls = String::from_utf8_lossy(&lab.read("calls")).into_owned();
        let files = |call: &str| -> HashSet<&str> {
            calls.split(call).skip(1).filter_map(|rest| rest.split(['<', '>']).nth(1)).collect()
        };
        let locked = files(" flock(");
        assert!(!locked.is_empty() && files(" write(").iter().any(|file| file.ends_with("-part")));
        assert!(locked.is_disjoint(&files(" read(")) && locked.is_disjoint(&files(" write(")));
    }
}
