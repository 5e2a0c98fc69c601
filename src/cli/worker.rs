//! Painting one file of a batch in a process of its own, so that a crash ends only that file.
//!
//! The task goes in on standard input and the answers come back on standard output, as lines of
//! JSON. Closing standard input cancels, so a worker never outlives its batch.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use kuwahara::{Controls, Error, ErrorKind, Event, Report, Result, Settings};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Task {
    input: OsString,
    output: OsString,
    settings: Settings,
    threads: Option<NonZeroUsize>,
    verbose: bool,
}

#[derive(Serialize, Deserialize)]
enum Answer {
    Event(Event),
    Done(Report),
    Failed(ErrorKind, String),
}

fn line(message: &impl Serialize) -> String {
    serde_json::to_string(message).unwrap_or_default() + "\n"
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::Failed(format!("cannot run a worker process: {cause}"))
}

/// The worker's side.
pub fn serve(controls: &Controls) -> Result<()> {
    let mut text = String::new();
    std::io::stdin().read_line(&mut text).map_err(broken)?;
    let task: Task = serde_json::from_str(&text).map_err(broken)?;
    let mut controls = controls.clone();
    controls.threads = task.threads;
    controls.overwrite = true;
    controls.discard_partial = true;
    if task.verbose {
        kuwahara::set_ffmpeg_log(Some(|text| drop(std::io::stderr().write_all(text.as_bytes()))));
    }
    let cancel = controls.cancel.clone();
    std::thread::spawn(move || {
        let _ = std::io::stdin().read(&mut [0]);
        cancel.cancel();
    });
    let answer = |answer| super::info::print(line(&answer));
    // If the batch has gone, so has standard input, which cancels.
    let on_event = |event| drop(answer(Answer::Event(event)));
    answer(match kuwahara::convert(task.input, task.output, &task.settings, &controls, on_event) {
        Ok(report) => Answer::Done(report),
        Err(error) => Answer::Failed(error.kind(), error.to_string()),
    })
}

/// The batch's side.
pub fn delegate(
    (input, output): (&Path, &Path),
    settings: &Settings,
    controls: &Controls,
    verbose: bool,
    mut on_event: impl FnMut(Event),
) -> Result<Report> {
    // This name still works if the program is upgraded while the batch runs.
    let own = Some(Path::new("/proc/self/exe").to_owned()).filter(|own| own.exists());
    let mut command = Command::new(own.map_or_else(std::env::current_exe, Ok).map_err(broken)?);
    command.arg("batch-worker").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut worker = command
        .stderr(if verbose { Stdio::inherit() } else { Stdio::null() })
        .spawn()
        .map_err(broken)?;
    let task = Task {
        input: input.into(),
        output: output.into(),
        settings: settings.clone(),
        threads: controls.threads,
        verbose,
    };
    // If this fails the worker has died, which shows below.
    let mut lifeline =
        worker.stdin.take().filter(|mut stdin| stdin.write_all(line(&task).as_bytes()).is_ok());
    let (sender, answers) = mpsc::sync_channel(16);
    let lines = worker
        .stdout
        .take()
        .into_iter()
        .flat_map(|out| BufReader::new(out).lines().map_while(|line| line.ok()));
    std::thread::spawn(move || {
        lines
            .filter_map(|line| serde_json::from_str(&line).ok())
            .try_for_each(|answer| sender.send(answer).ok())
    });

    let mut outcome = None;
    loop {
        lifeline.take_if(|_| controls.cancel.is_cancelled());
        match answers.recv_timeout(Duration::from_millis(50)) {
            Ok(Answer::Event(event)) => on_event(event),
            Ok(Answer::Done(report)) => outcome = Some(Ok(report)),
            Ok(Answer::Failed(kind, text)) => {
                outcome = Some(Err(match kind {
                    ErrorKind::Usage => Error::Usage(text),
                    ErrorKind::Input => Error::Input(text),
                    ErrorKind::Io => Error::Io(text),
                    _ => Error::Failed(text),
                }))
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let status = worker.wait().map_err(broken)?;
    let outcome = outcome.unwrap_or_else(|| {
        Err(Error::Failed(format!("painting {} crashed ({status})", input.display())))
    });
    if matches!(outcome, Err(Error::Failed(_))) {
        // Ctrl-C reaches a worker at once, and the batch a moment later.
        std::thread::sleep(Duration::from_millis(100));
    }
    outcome.map_err(|error| {
        if controls.cancel.is_cancelled() { Error::Cancelled { partial: None } } else { error }
    })
}
