//! `--style`, and a flag for each of a style's settings, made from the library's own list.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, value_parser};
use kuwahara::{Result, Style};

pub struct PaintFlags {
    style: Option<PathBuf>,
    /// In the library's order, which has the filter first.
    settings: Vec<(&'static str, String)>,
}

/// A built-in name in its own spelling is never a file; in another case, only if there is one.
fn is_file(style: &Path) -> bool {
    match Style::built_in().find(|(name, _)| style.as_os_str().eq_ignore_ascii_case(name)) {
        Some((name, _)) => style.as_os_str() != name && style.is_file(),
        None => style.exists() || style.extension().is_some(),
    }
}

impl PaintFlags {
    pub fn style(&self) -> Result<Style> {
        let mut style = match &self.style {
            Some(path) if is_file(path) => Style::load(path)?,
            Some(name) => Style::named(&name.to_string_lossy())?,
            None if self.settings.iter().any(|setting| setting.0 == "filter") => Style::unpainted(),
            None => Style::default(),
        };
        self.settings.iter().try_for_each(|(name, value)| style.set(name, value)).map(|()| style)
    }
}

impl Args for PaintFlags {
    fn augment_args(command: Command) -> Command {
        let names: Vec<&str> = Style::built_in().map(|style| style.0).collect();
        let style = Arg::new("style")
            .long("style")
            .value_name("NAME|FILE.toml")
            .value_parser(value_parser!(PathBuf));
        let style = style.help(format!("{}, or a file [default: {}]", names.join(", "), names[0]));
        let flags = Style::settings().map(|(name, help)| {
            let flag = Arg::new(name).long(name).allow_negative_numbers(true);
            match name {
                "filter" => {
                    flag.value_name("NAME").help(help + ". Without --style: that filter alone")
                }
                "palette" => flag.value_name("NAME|COLOURS").help(help),
                "effort" => flag.value_name("LEVEL").help(help),
                "guide" => flag.value_name("NAME").help(help).hide_short_help(true),
                _ => flag
                    .value_name("N")
                    .help(help)
                    .hide_short_help(!["radius", "steadiness"].contains(&name)),
            }
        });
        command.args(std::iter::once(style).chain(flags).map(|flag| flag.help_heading("Painting")))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for PaintFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |(name, _)| Some((name, matches.get_one::<String>(name)?.clone()));
        Ok(Self {
            style: matches.get_one("style").cloned(),
            settings: Style::settings().filter_map(given).collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
