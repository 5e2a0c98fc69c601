//! A scratch folder, and the ways to make and judge files in it.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_kuwahara");

/// Leaves the pixels alone, and loses none of them.
pub const COPY: &str = "--filter none --codec ffv1";

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Lab(tempfile::TempDir);

pub struct Run {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub out: Vec<u8>,
    pub said: String,
}

/// A process that is killed if its test fails first.
pub struct Running {
    pub child: Child,
    logs: tempfile::TempDir,
}

pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let logs = tempfile::tempdir().unwrap();
        let log = |name| fs::File::create(logs.path().join(name)).unwrap();
        Self { child: command.stdout(log("out")).stderr(log("said")).spawn().unwrap(), logs }
    }

    pub fn said(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.logs.path().join("said")).unwrap()).into()
    }

    pub fn out(&self) -> Vec<u8> {
        fs::read(self.logs.path().join("out")).unwrap()
    }

    /// Waits for `--progress json` to count this many frames.
    pub fn wait_for_frames(&mut self, frames: u64) {
        wait_until("progress", || {
            assert!(self.child.try_wait().unwrap().is_none(), "it ended: {}", self.said());
            events(&self.said(), "progress")
                .iter()
                .any(|event| event["frames"].as_u64() >= Some(frames))
        });
    }

    pub fn signal(&self, name: &str) {
        assert!(
            Command::new("bash")
                .args(["-c", &format!("kill -{name} {}", self.child.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn finish(mut self) -> Run {
        wait_until("a process to end", || self.child.try_wait().unwrap().is_some());
        Run { code: self.child.wait().unwrap().code(), out: self.out(), said: self.said() }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Run {
    #[track_caller]
    pub fn expect(self, code: i32, words: &str) -> Self {
        assert!(
            self.code == Some(code) && self.said.contains(words),
            "wanted {code} and '{words}', got {:?}: {}",
            self.code,
            self.said
        );
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.expect(0, "")
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.out).trim().into()
    }
}

/// The events of one kind among whole lines, all of which must be JSON.
pub fn events(said: &str, kind: &str) -> Vec<serde_json::Value> {
    let lines = said.split_inclusive('\n').filter(|line| line.ends_with('\n'));
    let all = lines.map(|line| {
        serde_json::from_str::<serde_json::Value>(line)
            .unwrap_or_else(|_| panic!("not JSON: {line}"))
    });
    all.filter(|event| event["event"] == kind).collect()
}

/// Calls `answer` with the head of each request, and returns the server's address.
pub fn serve(answer: impl Fn(&str, &mut BufReader<TcpStream>) + Send + 'static) -> String {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", server.local_addr().unwrap());
    std::thread::spawn(move || {
        for client in server.incoming() {
            let mut client = BufReader::new(client.unwrap());
            let lines = client.by_ref().lines().map_while(Result::ok);
            let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            answer(&head.join("\n"), &mut client);
        }
    });
    address
}

pub fn mean_gap(a: &[u8], b: &[u8]) -> f64 {
    assert!(a.len() == b.len() && !a.is_empty(), "{} bytes and {}", a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], slack: f64) {
    let close = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= slack);
    assert!(close, "{found:?} is not {expected:?}");
}

/// Arguments for a moving test picture.
pub fn pattern(seconds: f64) -> String {
    format!("-f lavfi -i testsrc2=s=96x64:r=25:d={seconds}")
}

/// Arguments for silence with a beep from 1.0 to 1.1 s.
pub fn beep(seconds: f64) -> String {
    format!("-f lavfi -i aevalsrc='between(t,1,1.1)*0.8*sin(4000*t)':s=48000:d={seconds}")
}

impl Lab {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `in.mp4`: H.264 with B-frames, and the beep in AAC.
    pub fn with_clip(seconds: f64) -> Self {
        let lab = Self::new();
        lab.ffmpeg(&format!("{} {} -g 12 in.mp4", pattern(seconds), beep(seconds)));
        lab
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// The names in a folder, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<String> = self
            .path(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into())
            .collect();
        names.sort();
        names
    }

    pub fn tool(&self, program: &str, words: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn command(&self, words: &str) -> Command {
        self.tool(PROGRAM, words)
    }

    pub fn run(&self, words: &str) -> Run {
        Running::start(&mut self.command(words)).finish()
    }

    /// Starts it with a failure or a delay planted in one stage.
    pub fn start_with(&self, fault: &str, words: &str) -> Running {
        Running::start(self.command(words).env("KUWAHARA_TEST_FAULT", fault))
    }

    /// Runs a script in which `kuwahara` is the program.
    pub fn shell(&self, script: &str) -> Run {
        self.start_shell(script).finish()
    }

    pub fn start_shell(&self, script: &str) -> Running {
        let path = format!(
            "{}:{}",
            Path::new(PROGRAM).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        Running::start(self.tool("bash", "-o pipefail -ec").arg(script).env("PATH", path))
    }

    #[track_caller]
    pub fn ffmpeg(&self, words: &str) -> Run {
        Running::start(&mut self.tool("ffmpeg", &format!("-v error -y {words}"))).finish().ok()
    }

    #[track_caller]
    pub fn exiftool(&self, words: &str) -> String {
        Running::start(&mut self.tool("exiftool", &format!("-q -n {words}"))).finish().ok().text()
    }

    /// Copies in a file of `tests/photos`.
    pub fn add_photo(&self, name: &str) {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/photos");
        fs::copy(folder.join(name), self.path(name)).unwrap();
    }

    /// The values of `entries` for the `streams`, joined by commas and spaces.
    pub fn probe(&self, file: &str, streams: &str, entries: &str) -> String {
        let select =
            if streams.is_empty() { String::new() } else { format!("-select_streams {streams}") };
        let words = format!("-v error {select} -show_entries {entries} -of csv=p=0 {file}");
        let text = Running::start(&mut self.tool("ffprobe", &words)).finish().ok().text();
        text.lines()
            .map(|line| line.trim_end_matches(','))
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The time of each frame that a player shows.
    pub fn times(&self, file: &str) -> Vec<f64> {
        let times = self.probe(file, "v:0", "frame=best_effort_timestamp_time:side_data=");
        times.split_whitespace().map(|time| time.parse().unwrap()).collect()
    }

    /// Every frame as a player shows it, after `filters`. Decoding must give no error.
    #[track_caller]
    pub fn pixels(&self, file: &str, filters: &str) -> Vec<u8> {
        let run = self.ffmpeg(&format!("-i {file} -map 0:v:0 -vf {filters} -fps_mode passthrough -enc_time_base 1/90000 -f rawvideo -"));
        assert_eq!(run.said, "", "{file}");
        run.out
    }

    /// A few pixels of each frame, in RGB.
    #[track_caller]
    pub fn thumbnails(&self, file: &str) -> Vec<u8> {
        self.pixels(file, "scale=8:8:flags=area+accurate_rnd+full_chroma_int,format=rgb24")
    }

    /// When the sound turns loud, counted from the first frame.
    pub fn beeps(&self, file: &str) -> Vec<f64> {
        let sound = self.ffmpeg(&format!("-copyts -i {file} -map 0:a:0 -af aresample=8000:async=1:min_hard_comp=0.005:first_pts=0 -ac 1 -f s8 -")).out;
        let loud = sound
            .iter()
            .enumerate()
            .filter(|(_, sample)| (**sample as i8).unsigned_abs() > 25)
            .map(|(at, _)| at as f64 / 8000.0);
        let (loud, first): (Vec<f64>, f64) = (loud.collect(), self.times(file)[0]);
        loud.chunk_by(|a, b| b - a < 0.2).map(|beep| beep[0] - first).collect()
    }
}
