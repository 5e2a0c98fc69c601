//! The commands that only print.

use std::io::{ErrorKind, Write};

use clap::CommandFactory;
use kuwahara::{Error, Result, Style};

use super::args::Cli;
use super::reporter::Reporter;

/// Unlike `print!`, this does not panic when the reader has gone.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Io(format!("cannot write standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn styles(name: Option<&str>) -> Result<()> {
    match name {
        Some(name) => print(Style::named(name)?.to_toml()),
        None => {
            Style::built_in().try_for_each(|(name, summary)| print(format!("{name:12}{summary}\n")))
        }
    }
}

pub fn devices(reporter: &Reporter) -> Result<()> {
    let cameras = kuwahara::cameras();
    if cameras.is_empty() {
        reporter.say("No camera was found");
    }
    for camera in cameras {
        let path = if cfg!(target_os = "linux") {
            format!("  /dev/video{}", camera.number)
        } else {
            String::new()
        };
        print(format!("camera:{}{path}  {}\n", camera.number, camera.name))?;
        for mode in camera.modes {
            let rates: Vec<String> = mode
                .rates
                .iter()
                .map(|rate| ((rate * 100.0).round() / 100.0).to_string())
                .collect();
            print(format!(
                "  {:8} {:>4}x{:<4}  {} fps\n",
                mode.format,
                mode.width,
                mode.height,
                rates.join(", ")
            ))?;
        }
    }
    Ok(())
}

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "kuwahara", &mut script);
    print(script)
}

pub fn man() -> Result<()> {
    let mut page = Vec::new();
    let command = Cli::command();
    // A manual page has its examples at the end.
    let [examples, codes] = [command.get_before_help(), command.get_after_help()]
        .map(|text| text.cloned().unwrap_or_default());
    let command =
        command.after_long_help(format!("{examples}\n\n{codes}").replace("\n  ", "\n\n  "));
    clap_mangen::Man::new(command)
        .render(&mut page)
        .map_err(|error| Error::Failed(error.to_string()))?;
    print(page)
}
