//! Arguments in, an exit code out.

mod args;
mod batch;
mod convert;
mod hints;
mod info;
mod paint_flags;
#[cfg(feature = "preview")]
mod preview;
mod reporter;
mod signals;
mod worker;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use args::{Cli, Command, RunFlags};
use clap::Parser;
use clap::error::{ContextKind, ErrorKind};
use kuwahara::{Controls, Error, Job, Result, Source};
use reporter::Reporter;

pub fn main() -> ExitCode {
    let cli = Cli::try_parse_from(std::env::args_os().map(shield_dash))
        .unwrap_or_else(|error| explain_extra_word(error).exit());
    let flags = cli.run_flags();
    if !flags.verbose && std::env::var_os("SVT_LOG").is_none() {
        // SAFETY: no other thread exists yet. SVT-AV1 prints by itself, and has no other switch.
        unsafe { std::env::set_var("SVT_LOG", "0") };
    }
    kuwahara::set_hints(hints::wording);
    let reporter = Reporter::new(&flags);
    let mut controls = Controls::default();
    controls.threads = flags.threads;
    controls.overwrite = flags.overwrite;
    match signals::listen(&controls.cancel).and_then(|()| run(cli, &flags, &controls, &reporter)) {
        Ok(code) => code,
        Err(error) => {
            reporter.error(&error);
            exit_code(&error).into()
        }
    }
}

/// Lets a file called `-x.mp4` be named as it is.
fn shield_dash(argument: OsString) -> OsString {
    let path = Path::new(&argument);
    let is_file = argument.as_encoded_bytes().starts_with(b"-")
        && path.extension().is_some()
        && path.is_file();
    if is_file { Path::new(".").join(path).into() } else { argument }
}

/// clap takes any second word for a misplaced command.
fn explain_extra_word(error: clap::Error) -> clap::Error {
    let word = error.get(ContextKind::InvalidSubcommand);
    let Some(word) = word.filter(|_| error.kind() == ErrorKind::ArgumentConflict) else {
        return error;
    };
    let text = format!(
        "'{word}' is one word too many: name the output with -o, paint many files with 'kuwahara batch', \
         and put a command such as 'gallery' first\n"
    );
    clap::Error::raw(ErrorKind::UnknownArgument, text)
}

fn exit_code(error: &Error) -> u8 {
    match error {
        Error::Usage(_) => 2,
        Error::Input(_) => 3,
        Error::Io(_) => 4,
        Error::Cancelled { .. } => signals::exit_code(),
        _ => 1,
    }
}

fn run(cli: Cli, flags: &RunFlags, controls: &Controls, reporter: &Reporter) -> Result<ExitCode> {
    let on_event = |event| reporter.event(event);
    match cli.command {
        None => convert::run(&cli.convert, controls, reporter)?,
        Some(Command::Batch(args)) => return batch::run(&args, flags, controls, reporter),
        Some(Command::BatchWorker) => worker::serve(controls)?,
        Some(Command::Gallery { input, output, settings, .. }) => {
            let source = Source::parse(&input);
            let sheet = output.unwrap_or_else(|| match &source {
                Source::File(path) if path.is_file() => path.with_extension("gallery.png"),
                _ => "gallery.png".into(),
            });
            kuwahara::gallery(source, &sheet, &settings.build()?, controls)?;
            reporter.say(&format!("Wrote {}", sheet.display()));
        }
        Some(Command::Plan { input, output, job, chunk_seconds, settings, .. }) => {
            let settings = settings.build()?;
            let job = Job::plan(input, output, job, chunk_seconds, &settings, controls)?;
            if let Some(warning) = job.look_warning(&settings.style) {
                reporter.warn(&warning, None);
            }
            info::print(format!("{}\n", job.chunks()))?;
        }
        Some(Command::Chunk { job, index, .. }) => {
            match Job::open(job)?.paint(index, controls, on_event)? {
                Some(report) => reporter.done("Painted", &format!("chunk {index}"), &report),
                None => reporter.say(&format!("Chunk {index} is done already")),
            }
        }
        Some(Command::Join { job, .. }) => {
            let job = Job::open(job)?;
            reporter.done("Joined", &job.output().display(), &job.join(controls, on_event)?);
        }
        Some(Command::Styles { name }) => info::styles(name.as_deref())?,
        Some(Command::Devices) => info::devices(reporter)?,
        Some(Command::Completions { shell }) => info::completions(shell)?,
        Some(Command::Man) => info::man()?,
    }
    Ok(ExitCode::SUCCESS)
}
