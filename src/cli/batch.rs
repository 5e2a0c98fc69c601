//! The `batch` command: its progress, its summary and its report.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use kuwahara::{Batch, BatchFile, Controls, Error, Event, Outcome, Result};
use serde::Serialize;
use serde_json::json;

use super::args::{BatchArgs, RunFlags};
use super::reporter::{Reporter, clock, counted};
use super::worker;

/// What one job is allowed: a 1080p conversion, with room to spare.
const MEMORY_FOR_A_JOB: u64 = 1 << 30;

/// Millions of paths. It stops a video given by mistake from being read whole.
const LONGEST_LIST: u64 = 256 << 20;

/// What became of a file, as the report and the `file` event give it.
#[derive(Serialize, Default)]
struct Entry {
    input: String,
    output: String,
    status: &'static str,
    frames: Option<u64>,
    elapsed: Option<f64>,
    error: Option<String>,
    code: Option<u8>,
    warnings: Vec<String>,
}

/// A file that is under way.
#[derive(Default)]
struct Running {
    frames: u64,
    fraction: f64,
    warnings: Vec<String>,
}

#[derive(Default)]
struct Tally {
    running: HashMap<PathBuf, Running>,
    /// Kept only for a report, and for failures.
    entries: HashMap<PathBuf, Entry>,
    frames: u64,
    painted: u64,
    up_to_date: u64,
    failed: u64,
}

pub fn run(
    args: &BatchArgs,
    flags: &RunFlags,
    controls: &Controls,
    reporter: &Reporter,
) -> Result<ExitCode> {
    let started = Instant::now();
    let settings = args.settings.build()?;
    let inputs =
        [args.inputs.clone(), args.from.as_deref().map(read_list).transpose()?.unwrap_or_default()]
            .concat();
    let batch = Batch::new(&inputs, args.base.as_deref(), &args.out_dir, &settings)?;
    let total = batch.files().len();
    if total == 0 {
        return Err(Error::Input("there are no videos or pictures among the inputs".into()));
    }
    std::fs::create_dir_all(batch.folder()).map_err(|error| unwritable(batch.folder(), &error))?;
    if let Some(report) = &args.report {
        let files = batch.files().iter().flat_map(|file| [&file.input, &file.output]);
        check_apart(report, files.chain(&args.from))?;
    }
    let report_file =
        args.report.as_deref().map(|path| reserve(path, controls.overwrite)).transpose()?;
    let jobs = jobs(args.jobs, controls);
    reporter.emit(&json!({"event": "start", "files": total, "jobs": jobs}), None);
    if batch.changes_look(controls) {
        let text = "this style has a new look, so the files in its earlier one are painted again";
        reporter.warn(&format!("{text}; the earlier default is --style wash"), None);
    }

    if let [first, rest @ ..] = batch.passed_over() {
        let files = counted(rest.len() as u64 + 1, "file");
        let example = if rest.is_empty() { ":" } else { ", such as" };
        reporter.say(&format!("Passing over {files}{example} {}", first.display()));
    }

    let tally = Mutex::new(Tally::default());
    let lock = || tally.lock().unwrap_or_else(PoisonError::into_inner);
    let paint = |file: &BatchFile, to: &Path, share: &Controls| {
        worker::delegate(
            (&file.input, to),
            &batch.settings_for(file),
            share,
            flags.verbose,
            |event| lock().hear(file, event, total, reporter),
        )
    };
    batch.run(jobs, controls, paint, |file, outcome| {
        lock().close(file, outcome, args.report.is_some(), total, reporter)
    });

    let mut tally = lock();
    let Tally { painted, up_to_date, failed, .. } = *tally;
    let not_done = total as u64 - painted - up_to_date - failed;
    let entry = |file: &BatchFile| {
        tally
            .entries
            .remove(&file.output)
            .or((args.report.is_some()).then(|| Entry::new(file, "not_done")))
    };
    let entries: Vec<Entry> = batch.files().iter().filter_map(entry).collect();
    let failures: Vec<&str> =
        entries.iter().filter(|entry| entry.error.is_some()).map(|entry| &*entry.input).collect();
    let mut summary = json!({"painted": painted, "up_to_date": up_to_date, "failed": failed, "not_done": not_done, "elapsed": started.elapsed().as_secs_f64()});
    let report = report_file.zip(args.report.as_ref()).map(|(file, path)| {
        (file, path, json!({"version": 1, "summary": summary, "files": entries}))
    });

    let mut text = format!(
        "Painted {} in {}; {up_to_date} up to date, {failed} failed",
        counted(painted, "file"),
        clock(started.elapsed())
    );
    failures.iter().for_each(|input| text += &format!("\n  failed: {input}"));
    summary["event"] = json!("summary");
    summary["failures"] = json!(failures);
    reporter.clear();
    reporter.emit(&summary, if failed > 0 { Some(&text) } else { reporter.aloud(&text) });
    if let Some((mut file, path, report)) = report {
        writeln!(file, "{report:#}").map_err(|error| unwritable(path, &error))?;
        file.disable_cleanup(true);
        file.persist(path).map_err(|refusal| {
            let cause =
                format!("{}; the result is in {}", refusal.error, refusal.file.path().display());
            unwritable(path, &std::io::Error::other(cause))
        })?;
    }
    match (not_done, failed) {
        (1.., _) => Err(Error::Cancelled { partial: None }),
        (_, 1..) => Ok(ExitCode::FAILURE),
        _ => Ok(ExitCode::SUCCESS),
    }
}

impl Entry {
    fn new(file: &BatchFile, status: &'static str) -> Self {
        Self {
            input: file.input.to_string_lossy().into(),
            output: file.output.to_string_lossy().into(),
            status,
            ..Self::default()
        }
    }
}

impl Tally {
    fn hear(&mut self, file: &BatchFile, event: Event, total: usize, reporter: &Reporter) {
        let own = self.running.entry(file.output.clone()).or_default();
        let input = file.input.to_string_lossy();
        match event {
            Event::Progress(progress) => {
                own.frames = progress.frames;
                own.fraction = progress.fraction.unwrap_or(0.0);
            }
            Event::Warning(text) => {
                let name =
                    if text.starts_with(&*input) { String::new() } else { format!("{input}: ") };
                reporter.warn(&format!("{name}{text}"), Some(&input));
                own.warnings.push(text);
            }
            _ => {}
        }
        self.show(total, reporter);
    }

    fn close(
        &mut self,
        file: &BatchFile,
        outcome: Outcome,
        keep: bool,
        total: usize,
        reporter: &Reporter,
    ) {
        let Running { frames, warnings, .. } =
            self.running.remove(&file.output).unwrap_or_default();
        let (mut entry, count) = match outcome {
            Outcome::Painted(report) => {
                let frames = Some(report.frames);
                let elapsed = Some(report.elapsed.as_secs_f64());
                (Entry { frames, elapsed, ..Entry::new(file, "painted") }, &mut self.painted)
            }
            Outcome::Failed(error) => {
                let code = Some(super::exit_code(&error));
                let error = Some(error.to_string());
                (Entry { error, code, ..Entry::new(file, "failed") }, &mut self.failed)
            }
            _ => (Entry::new(file, "up_to_date"), &mut self.up_to_date),
        };
        *count += 1;
        self.frames += frames;
        entry.warnings = warnings;
        let mut event = json!(entry);
        event["event"] = json!("file");
        let named = |error: &String| {
            if error.contains(&entry.input) {
                format!("kuwahara: {error}")
            } else {
                format!("kuwahara: {}: {error}", entry.input)
            }
        };
        reporter.emit(&event, entry.error.as_ref().map(named).as_deref());
        if keep || entry.error.is_some() {
            self.entries.insert(file.output.clone(), entry);
        }
        self.show(total, reporter);
    }

    fn show(&self, total: usize, reporter: &Reporter) {
        let done = self.painted + self.up_to_date + self.failed;
        let frames = self.frames + self.running.values().map(|own| own.frames).sum::<u64>();
        let files = done as f64 + self.running.values().map(|own| own.fraction).sum::<f64>();
        // Files that were up to date take no time, and would make the rest look quick.
        if frames > 0 {
            let fields = json!({"files_done": done, "files": total});
            reporter.progress(
                frames,
                Some(files / total as f64),
                fields,
                &format!("{done} of {total} files"),
            );
        }
    }
}

fn unwritable(path: &Path, error: &std::io::Error) -> Error {
    Error::Io(format!("cannot write {}: {error}", path.display()))
}

/// Not even `-y` lets the report replace one of the batch's own files.
fn check_apart<'a>(report: &Path, files: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let place = |path: &Path| {
        let in_folder =
            || Some(path.with_file_name(".").canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder)
    };
    match place(report)
        .is_some_and(|own| files.flat_map(|file| place(file)).any(|other| other == own))
    {
        true => Err(Error::Usage(format!(
            "{} is one of the batch's own files; name another for the report",
            report.display()
        ))),
        false => Ok(()),
    }
}

/// Makes the report's temporary file now, so that a wrong path is not found hours later. An earlier
/// report is replaced; any other file needs `-y`.
fn reserve(path: &Path, overwrite: bool) -> Result<tempfile::NamedTempFile> {
    let is_report = |file| {
        serde_json::from_reader::<_, serde_json::Value>(std::io::BufReader::new(file))
            .is_ok_and(|old| old["files"].is_array() && old["summary"].is_object())
    };
    if path.exists()
        && !(path.is_file()
            && (overwrite
                || path.metadata().is_ok_and(|facts| facts.len() == 0)
                || std::fs::File::open(path).is_ok_and(is_report)))
    {
        return Err(Error::Usage(format!(
            "{} exists and is not a report; name another file, or add -y",
            path.display()
        )));
    }
    let made = tempfile::Builder::new()
        .prefix(".kuwahara-report")
        .make_in(path.with_file_name("."), |path| std::fs::File::create_new(path));
    made.map_err(|error| unwritable(path, &error))
}

fn read_list(path: &Path) -> Result<Vec<PathBuf>> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        Error::Usage(format!("cannot read the list {}: {cause}", path.display()))
    };
    let file: Box<dyn Read> = match path.as_os_str() == "-" {
        true => Box::new(std::io::stdin()),
        false => Box::new(std::fs::File::open(path).map_err(|error| unreadable(&error))?),
    };
    let mut list = Vec::new();
    if file.take(LONGEST_LIST).read_to_end(&mut list).map_err(|error| unreadable(&error))? as u64
        == LONGEST_LIST
    {
        return Err(unreadable(&"it is too long to be one"));
    }
    Batch::parse_list(&list, &path.with_file_name(""))
}

/// As many as were asked for, within the cores and the memory that this process may use.
fn jobs(asked: Option<NonZeroUsize>, controls: &Controls) -> NonZeroUsize {
    let cores = controls
        .threads
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get);
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let memory = system
        .cgroup_limits()
        .map_or(u64::MAX, |limits| limits.total_memory)
        .min(system.total_memory());
    let room = if memory == 0 { cores } else { (memory / MEMORY_FOR_A_JOB) as usize };
    NonZeroUsize::new(asked.map_or(cores.div_ceil(2), NonZeroUsize::get).min(cores).min(room))
        .unwrap_or(NonZeroUsize::MIN)
}
