//! Our own parsers, fed with seeded mutations of good input. Each must answer without a panic, a
//! hang or a large allocation. `make fuzz` runs them for minutes.
#![cfg(feature = "ffmpeg")]

use std::alloc::System;
use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use kuwahara::{Batch, Controls, Error, FrameRate, Job, Scale, Settings, Source, Style, Target};

#[global_allocator]
static MEMORY: cap::Cap<System> = cap::Cap::new(System, 256 << 20);

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored");

/// Values at which parsers and arithmetic go wrong.
#[rustfmt::skip]
const AWKWARD: [&str; 24] = [
    "0", "-1", "1e308", "nan", "inf", "4294967295", "2147483647", "9223372036854775807",
    "576460752303423487", "null", "[]", "\"", "'", "%", "%09d", "://", "@", "=", "/", "x", "é", "\n",
    "\0", "\u{feff}",
];

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }

    fn mutate(&mut self, bytes: &mut Vec<u8>) {
        let at = self.below(bytes.len() + 1);
        let end = bytes.len().min(at + self.below(9));
        let awkward = AWKWARD[self.below(AWKWARD.len())].as_bytes().to_vec();
        let digit = bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |found| at + found);
        let digits = bytes[digit..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (place, new) = match self.below(7) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..end, (at..end).map(|_| self.below(256) as u8).collect()),
            2 => (at..end, vec![[0, 0x7f, 0xff][self.below(3)]; end - at]),
            3 => (at..at, bytes[at..end].repeat(self.below(300))),
            4 => (at..end, awkward),
            _ => (digit..digit + digits, awkward),
        };
        bytes.splice(place, new);
    }
}

/// `parse` says whether it took its input. It must take the seeds, and refuse some mutations.
fn fuzz(seeds: Vec<Vec<u8>>, rounds: u64, parse: impl Fn(&[u8]) -> bool + Send + 'static) {
    let seconds = std::env::var("KUWAHARA_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let (announce, inputs) = mpsc::sync_channel(0);
    let worker = std::thread::spawn(move || {
        assert!(seeds.iter().all(|seed| parse(seed)), "a seed was refused");
        let (started, mut random) = (Instant::now(), Random(1976));
        let (mut tried, mut refused) = (0, 0);
        while tried < rounds || started.elapsed().as_secs() < seconds {
            let mut bytes = seeds[random.below(seeds.len())].clone();
            (0..1 + random.below(3)).for_each(|_| random.mutate(&mut bytes));
            announce.send(bytes.clone()).unwrap();
            refused += u64::from(!parse(&bytes));
            tried += 1;
        }
        println!("{tried} inputs, {refused} refused");
        assert!(refused > 0);
    });
    let mut last = Vec::new();
    loop {
        match inputs.recv_timeout(Duration::from_secs(120)) {
            Ok(bytes) => last = bytes,
            Err(RecvTimeoutError::Timeout) => panic!("hung on {}", last.escape_ascii()),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(worker.join().is_ok(), "failed on {}", last.escape_ascii());
}

fn texts(seeds: &[&str]) -> Vec<Vec<u8>> {
    seeds.iter().map(|seed| seed.as_bytes().into()).collect()
}

/// A refusal must be of the input, and say something.
fn is_taken<T>(result: Result<T, Error>) -> bool {
    result
        .inspect_err(|error| {
            assert!(!error.is_retryable() && error.to_string().len() > 9, "{error}")
        })
        .is_ok()
}

fn copy_of_specimens() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let copy = std::process::Command::new("cp")
        .arg("-r")
        .arg(format!("{STORED}/1/."))
        .arg(folder.path())
        .status();
    assert!(copy.unwrap().success());
    folder
}

#[test]
fn chunk_files() {
    let folder = copy_of_specimens();
    let job = Job::open(folder.path().join("job")).unwrap();
    let path = folder.path().join("job/00000.chunk");
    let first = fs::read(&path).unwrap();
    fs::remove_file(&path).unwrap();
    job.paint(0, &Controls::default(), |_| {}).unwrap();
    let seeds = vec![first, fs::read(&path).unwrap()];
    fuzz(seeds.clone(), 1000, move |bytes| {
        fs::write(folder.path().join("job/00000.chunk"), bytes).unwrap();
        let is_whole = job.missing().unwrap() == [1];
        assert_eq!(is_whole, seeds.iter().any(|seed| bytes.starts_with(seed)));
        is_whole
    });
}

#[test]
fn job_files() {
    let folder = copy_of_specimens();
    let seed = fs::read(folder.path().join("job/job.json")).unwrap();
    fuzz(vec![seed], 300, move |bytes| {
        let path = folder.path().join("job");
        fs::write(path.join("job.json"), bytes).unwrap();
        let Some(job) = Job::open(&path).ok() else { return is_taken(Job::open(&path)) };
        let _ = fs::remove_file(path.join("00001.chunk"));
        job.paint(job.chunks() - 1, &Controls::default(), |_| {}).is_ok()
    });
}

#[test]
fn batch_records() {
    let folder = copy_of_specimens();
    let painted = folder.path().join("painted");
    let record =
        painted.join(".kuwahara-batch").read_dir().unwrap().next().unwrap().unwrap().path();
    let mut settings = Settings::default();
    settings.style = Style::load(folder.path().join("style.toml")).unwrap();
    let batch = Batch::new(&[folder.path().join("clip.mkv")], None, painted, &settings).unwrap();
    fuzz(vec![fs::read(&record).unwrap()], 500, move |bytes| {
        fs::write(folder.path().join(&record), bytes).unwrap();
        let (tell, outcomes) = mpsc::channel();
        let paint = |_: &_, _: &Path, _: &_| Err(Error::Failed("not painted".into()));
        batch.run(NonZeroUsize::MIN, &Controls::default(), paint, |_, outcome| {
            tell.send(outcome).unwrap()
        });
        outcomes.recv().unwrap() == kuwahara::Outcome::UpToDate
    });
}

#[test]
fn style_files_and_lists() {
    let folder = tempfile::tempdir().unwrap();
    let seeds = Style::built_in().map(|(name, _)| Style::named(name).unwrap().to_toml().into());
    fuzz(seeds.collect(), 1000, move |bytes| {
        is_taken(Batch::parse_list(bytes, folder.path()));
        fs::write(folder.path().join("a.toml"), bytes).unwrap();
        is_taken(Style::load(folder.path().join("a.toml")).inspect(|style| {
            assert_eq!(Style::from_toml(&style.to_toml()).as_ref(), Ok(style));
        }))
    });
}

#[test]
fn patterns_and_urls() {
    let seeds = [
        "a/f%04d.png",
        "50%/%d.jpg",
        "rtmp://me:pw@host/live/key?token=1",
        "file://localhost/a%20b/%03d.png",
    ];
    fuzz(texts(&seeds), 5000, |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let (source, target) = (Source::parse(&*text), Target::parse(&*text));
        let shown =
            format!("{source} {target} {:?}", Target::beside(&source, &Settings::default()));
        let is_url = matches!(source, Source::Url(_));
        assert!(
            !(is_url && text.starts_with("rtmp://me:pw@") && shown.contains(":pw@")),
            "{shown}"
        );
        is_url || matches!(source, Source::Sequence(_))
    });
}

#[test]
fn sizes_and_rates() {
    fuzz(texts(&["720p", "1280x720", "29.97", "30000/1001"]), 5000, |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let size =
            text.parse().inspect(|size: &Scale| assert_eq!(size.to_string().parse(), Ok(*size)));
        let rate = text
            .parse()
            .inspect(|rate: &FrameRate| assert_eq!(rate.to_string().parse(), Ok(*rate)));
        is_taken(size) | is_taken(rate)
    });
}
