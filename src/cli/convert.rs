//! The command with no subcommand.

use std::io::IsTerminal;

use kuwahara::{Controls, Error, Result, Source, Target};

use super::args::ConvertArgs;
use super::reporter::Reporter;

pub fn run(args: &ConvertArgs, controls: &Controls, reporter: &Reporter) -> Result<()> {
    let source = Source::parse(args.input.as_deref().unwrap_or_default());
    let mut settings = args.settings.build()?;
    let preview = args.preview
        || matches!(source, Source::Camera(_))
            && args.output.is_none()
            && settings.format.is_none();
    // A window alone plays a file at its own speed.
    settings.live = args.live || preview && args.output.is_none();
    settings.microphone = args.microphone.clone();
    settings.timeout = Some(args.timeout).filter(|time| !time.is_zero());

    let no_name = || {
        Error::Usage(format!(
            "name an output for {source} with -o FILE, or -o - for standard output"
        ))
    };
    let target = match &args.output {
        _ if settings.format.as_deref() == Some("null") => Target::Discard,
        Some(output) => Target::parse(output),
        None if preview => Target::Discard,
        None => Target::beside(&source, &settings).ok_or_else(no_name)?,
    };
    if target == Target::Stdout && std::io::stdout().is_terminal() {
        return Err(Error::Usage(
            "standard output is a terminal; pipe it to a program, or name a file with -o".into(),
        ));
    } else if source == Source::Stdin && std::io::stdin().is_terminal() {
        return Err(Error::Usage(
            "standard input is a terminal; pipe a video into it, or name a file".into(),
        ));
    }

    let on_event = |event| reporter.event(event);
    let report = match (&source, &target) {
        (Source::File(input), Target::File(output)) if args.resume => {
            let outcome = kuwahara::convert_resumably(
                input,
                output,
                args.chunk_seconds,
                &settings,
                controls,
                on_event,
            );
            if let Err(Error::Cancelled { .. }) = outcome {
                reporter.say("The finished chunks are kept; the same command goes on from there");
            }
            outcome
        }
        _ if args.resume => {
            Err(Error::Usage("--resume needs a video file to read and one to write".into()))
        }
        _ if preview => show(&source, &target, &settings, controls, reporter),
        _ => kuwahara::convert(source, target.clone(), &settings, controls, on_event),
    }?;
    match report.abandoned {
        true => reporter.clear(),
        false => reporter.done("Painted", &target, &report),
    }
    Ok(())
}

#[cfg(feature = "preview")]
use super::preview::show;

#[cfg(not(feature = "preview"))]
fn show(
    _: &Source,
    _: &Target,
    _: &kuwahara::Settings,
    _: &Controls,
    _: &Reporter,
) -> Result<kuwahara::Report> {
    Err(Error::Usage("this kuwahara was built without its window; name an output with -o".into()))
}
